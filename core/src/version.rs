//! The version that a context reports.

use once_cell::sync::Lazy;

use crate::debug::print_line;
use crate::{Api, Features};

/// `TEPUI_GL_VERSION` grants a later version to programs that ask for more than they use.
static GRANTED: Lazy<Option<(u32, u32)>> = Lazy::new(|| {
    let text = std::env::var("TEPUI_GL_VERSION").ok().filter(|text| !text.is_empty())?;
    let granted = grantable(&text);
    if granted.is_none() {
        print_line(&format!("TEPUI_GL_VERSION is \"{text}\", but must be 3.3 or from 4.0 to 4.6; using 3.3"));
    }
    granted
});

fn grantable(text: &str) -> Option<(u32, u32)> {
    let (major, minor) = text.split_once('.')?;
    let version = (major.parse().ok()?, minor.parse().ok()?);
    (version >= Api::Core.implemented() && Api::Core.versions().contains(&version)).then_some(version)
}

/// What a context of this API has. Its version is the most that a program may ask for.
pub fn features(api: Api) -> Features {
    let granted = if api == Api::Es { None } else { *GRANTED };
    granted.and_then(|version| Features::new(api, version)).unwrap_or(Features::of(api))
}

#[cfg(test)]
mod tests {
    use super::grantable;

    #[test]
    fn only_real_versions_from_ours_up_can_be_granted() {
        assert_eq!(["3.3", "4.1"].map(grantable), [Some((3, 3)), Some((4, 1))]);
        assert_eq!(["2.1", "3.4", "4.7", "4", "4.1.0", "four"].map(grantable), [None; 6]);
    }
}
