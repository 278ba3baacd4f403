//! Which contexts have each enum and each call, as the build found from the registry.

use std::cmp::Ordering;

use crate::{Feature, Features};

include!(concat!(env!("OUT_DIR"), "/availability.rs"));

const fn compare(one: &[u8], other: &[u8]) -> Ordering {
    match (one, other) {
        ([], []) => Ordering::Equal,
        ([a, one @ ..], [b, other @ ..]) if *a == *b => compare(one, other),
        ([], _) => Ordering::Less,
        ([a, ..], [b, ..]) if *a < *b => Ordering::Less,
        _ => Ordering::Greater,
    }
}

/// A binary search that constants can use, so that no table is left in the library for them.
macro_rules! search {
    ($table:ident, |$key:ident| $ordering:expr) => {{
        let (mut low, mut high) = (0, $table.len());
        while low < high {
            let middle = (low + high) / 2;
            let ($key, kinds) = $table[middle];
            match $ordering {
                Ordering::Equal => return Feature(kinds),
                Ordering::Less => low = middle + 1,
                Ordering::Greater => high = middle,
            }
        }
        Feature::NOWHERE
    }};
}

impl Feature {
    /// Having an enum of this value, for any purpose. Where a call takes it in fewer contexts, a rule says so.
    pub const fn of_enum(value: u32) -> Self {
        search!(ENUMS, |key| compare(&key.to_be_bytes(), &value.to_be_bytes()))
    }

    /// Having this call, under any of its names.
    pub const fn of_call(name: &str) -> Self {
        search!(CALLS, |key| compare(key.as_bytes(), name.as_bytes()))
    }

    /// The contexts in which a call runs if it is implemented: those of each API that has it in any version. Programs
    /// make later calls without asking for the version, since other drivers always have it.
    pub const fn accepting(name: &str) -> Self {
        let (had, mut accepting, mut index) = (Self::of_call(name), Self::NOWHERE, 0);
        let apis = [Self::COMPATIBILITY, Self::CORE, Self::ES];
        while index < apis.len() {
            if had.and(apis[index]).0 != 0 {
                accepting = accepting.or(apis[index]);
            }
            index += 1;
        }
        accepting
    }
}

impl Features {
    #[inline(always)]
    pub const fn has_enum<const VALUE: u32>(self) -> bool {
        self.has(const { Feature::of_enum(VALUE) })
    }
}

#[cfg(test)]
mod tests {
    use crate::{Api, Feature, Features, gl};

    fn apis(feature: Feature) -> [bool; 3] {
        Api::ALL.map(|api| Features::of(api).has(feature))
    }

    #[test]
    fn what_the_core_profile_removed_stays_out_of_it_whatever_an_extension_lists() {
        // ARB_point_sprite and ARB_vertex_shader are on offer there.
        assert_eq!(apis(Feature::of_enum(gl::POINT_SPRITE)), [true, false, false]);
        assert_eq!(apis(Feature::of_enum(gl::VERTEX_PROGRAM_TWO_SIDE)), [true, false, false]);
        assert_eq!(apis(Feature::of_call("glBegin")), [true, false, false]);
    }

    #[test]
    fn what_was_removed_can_return_under_another_name_or_in_a_later_version() {
        assert_eq!(apis(Feature::of_enum(gl::CLIP_PLANE0)), [true, true, false]);
        assert_eq!(apis(Feature::of_call("glGetPointerv")), [true, true, true]);
    }

    #[test]
    fn a_call_is_had_under_all_its_names() {
        assert_eq!(Feature::of_call("glMapBufferOES"), Feature::of_call("glMapBuffer"));
        assert_eq!(apis(Feature::of_call("glMapBuffer")), [true, true, true]);
        assert_eq!(apis(Feature::of_call("glGetTexImage")), [true, true, false]);
        assert_eq!(Feature::of_call("glNoSuchCall"), Feature::NOWHERE);
    }

    #[test]
    fn a_version_brings_its_enums() {
        let has = |version| Features::new(Api::Es, version).unwrap().has_enum::<{ gl::COMPUTE_SHADER }>();
        assert_eq!([(2, 0), (3, 0), (3, 1), (3, 2)].map(has), [false, false, true, true]);
    }

    #[test]
    fn every_kind_of_context_knows_its_api_and_version() {
        for api in Api::ALL {
            for &version in api.versions() {
                let features = Features::new(api, version).unwrap();
                assert_eq!((features.api(), features.version()), (api, version));
            }
            assert_eq!(Features::new(api, api.implemented()), Some(Features::of(api)));
            assert_eq!(Features::new(api, (3, 4)), None);
        }
    }
}
