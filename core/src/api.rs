//! The flavours of OpenGL that one state machine serves.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Api {
    #[default]
    Compatibility,
    Core,
    /// OpenGL ES 3.0, which also serves requests for 2.0.
    Es,
}

impl Api {
    pub const fn is_es(self) -> bool {
        matches!(self, Self::Es)
    }

    pub const fn is_compatibility(self) -> bool {
        matches!(self, Self::Compatibility)
    }
}

/// The APIs in which a row of some table exists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Apis(u8);

impl Apis {
    pub const COMPATIBILITY: Self = Self::only(Api::Compatibility);
    pub const CORE: Self = Self::only(Api::Core);
    pub const DESKTOP: Self = Self::COMPATIBILITY.and(Self::CORE);
    pub const ES: Self = Self::only(Api::Es);
    pub const NOT_CORE: Self = Self::COMPATIBILITY.and(Self::ES);
    pub const ALL: Self = Self::DESKTOP.and(Self::ES);

    pub const fn only(api: Api) -> Self {
        Self(1 << api as u8)
    }

    pub const fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub const fn contains(self, api: Api) -> bool {
        self.0 & Self::only(api).0 != 0
    }
}
