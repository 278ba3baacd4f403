//! The kinds of context, one for each API and version. A feature is the set of kinds that have it.

/// The flavours of OpenGL that one state machine serves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Api {
    #[default]
    Compatibility,
    Core,
    Es,
}

/// Major and minor.
pub type Version = (u32, u32);

#[rustfmt::skip]
const DESKTOP_VERSIONS: &[Version] = &[
    (1, 0), (1, 1), (1, 2), (1, 3), (1, 4), (1, 5), (2, 0), (2, 1), (3, 0), (3, 1), (3, 2), (3, 3),
    (4, 0), (4, 1), (4, 2), (4, 3), (4, 4), (4, 5), (4, 6),
];
const ES_VERSIONS: &[Version] = &[(2, 0), (3, 0), (3, 1), (3, 2)];

impl Api {
    pub const ALL: [Self; 3] = [Self::Compatibility, Self::Core, Self::Es];

    /// The versions that Khronos has defined, oldest first.
    pub const fn versions(self) -> &'static [Version] {
        match self {
            Self::Compatibility | Self::Core => DESKTOP_VERSIONS,
            Self::Es => ES_VERSIONS,
        }
    }

    /// The latest version that is implemented.
    pub const fn implemented(self) -> Version {
        match self {
            Self::Compatibility | Self::Core => (3, 3),
            Self::Es => (3, 0),
        }
    }

    const fn first_kind(self) -> usize {
        self as usize * DESKTOP_VERSIONS.len()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Feature(pub(crate) u64);

impl Feature {
    pub const NOWHERE: Self = Self(0);
    pub const COMPATIBILITY: Self = Self::since(Api::Compatibility, (1, 0));
    pub const CORE: Self = Self::since(Api::Core, (1, 0));
    pub const ES: Self = Self::since(Api::Es, (2, 0));
    pub const DESKTOP: Self = Self::COMPATIBILITY.or(Self::CORE);
    pub const NOT_CORE: Self = Self::COMPATIBILITY.or(Self::ES);
    pub const EVERYWHERE: Self = Self::DESKTOP.or(Self::ES);

    /// What a version brings, and the later ones keep.
    pub const fn since(api: Api, (major, minor): Version) -> Self {
        let (versions, mut kinds, mut index) = (api.versions(), 0, 0);
        while index < versions.len() {
            let is_later = versions[index].0 * 10 + versions[index].1 >= major * 10 + minor;
            kinds |= (is_later as u64) << (api.first_kind() + index);
            index += 1;
        }
        Self(kinds)
    }

    pub const fn since_desktop(version: Version) -> Self {
        Self::since(Api::Compatibility, version).or(Self::since(Api::Core, version))
    }

    pub const fn or(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub const fn and(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    pub const fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

/// All that one context has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Features(u64);

impl Features {
    /// None unless Khronos has defined that version.
    pub fn new(api: Api, version: Version) -> Option<Self> {
        let index = api.versions().iter().position(|&defined| defined == version)?;
        Some(Self(1 << (api.first_kind() + index)))
    }

    /// Those of the latest version that is implemented.
    pub const fn of(api: Api) -> Self {
        let kinds = Feature::since(api, api.implemented()).0;
        Self(kinds & kinds.wrapping_neg())
    }

    #[inline(always)]
    pub const fn has(self, feature: Feature) -> bool {
        self.0 & feature.0 != 0
    }

    /// For naming the context to a program. What it can do is for [`Self::has`] to say.
    pub fn api(self) -> Api {
        Api::ALL[self.0.trailing_zeros() as usize / DESKTOP_VERSIONS.len()]
    }

    pub fn version(self) -> Version {
        self.api().versions()[self.0.trailing_zeros() as usize - self.api().first_kind()]
    }
}
