//! The version that a context reports.

use once_cell::sync::Lazy;

use crate::Api;
use crate::debug::print_line;

const DESKTOP: (u32, u32) = (3, 3);

/// `TEPUI_GL_VERSION` grants a later version to programs that ask for more than they use.
static GRANTED: Lazy<(u32, u32)> = Lazy::new(|| match std::env::var("TEPUI_GL_VERSION") {
    Ok(text) if !text.is_empty() => grantable(&text).unwrap_or_else(|| {
        print_line(&format!("TEPUI_GL_VERSION is \"{text}\", but must be 3.3 or from 4.0 to 4.6; using 3.3"));
        DESKTOP
    }),
    _ => DESKTOP,
});

fn grantable(text: &str) -> Option<(u32, u32)> {
    parse(text, '.').filter(|version| matches!(*version, DESKTOP | (4, 0..=6)))
}

pub(crate) fn parse(text: &str, separator: char) -> Option<(u32, u32)> {
    let (major, minor) = text.split_once(separator)?;
    Some((major.parse().ok()?, minor.parse().ok()?))
}

pub(crate) fn implemented(api: Api) -> (u32, u32) {
    match api {
        Api::Compatibility | Api::Core => DESKTOP,
        Api::Es => (3, 0),
    }
}

/// What a context of this API reports, and the most that a program may ask of it.
pub fn highest(api: Api) -> (u32, u32) {
    if api.is_es() { implemented(api) } else { *GRANTED }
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
