//! The list of `extensions.rs`, as types.

use std::ffi::CStr;

use crate::{Feature, Features};

#[derive(Clone, Copy, Debug)]
pub struct Extension {
    /// With its `GL_`.
    pub name: &'static CStr,
    feature: Feature,
    /// Empty unless a shader can name it.
    pub in_shaders: ShaderExtensions,
}

const fn terminated(name: &'static str) -> &'static CStr {
    match CStr::from_bytes_with_nul(name.as_bytes()) {
        Ok(name) => name,
        Err(_) => c"",
    }
}

macro_rules! extensions {
    ($($kinds:ident { $($name:ident $(($glsl:ident))?)* })*) => {
        const EXTENSIONS: &[Extension] = &[$($(Extension {
            name: terminated(concat!("GL_", stringify!($name), "\0")),
            feature: Feature::$kinds,
            in_shaders: ShaderExtensions::empty()$(.union(extensions!(@$glsl $name)))?,
        },)*)*];

        #[allow(non_upper_case_globals)]
        impl Feature {
            $($(pub const $name: Self = Self::$kinds;)*)*
        }

        #[allow(non_camel_case_types)]
        enum ShaderBit {
            $($($(#[doc = stringify!($glsl)] $name,)?)*)*
        }

        bitflags::bitflags! {
            /// A set of the extensions that change GLSL. A flag's name is the extension's, without `GL_`.
            #[derive(Clone, Copy, Debug, PartialEq, Eq)]
            pub struct ShaderExtensions: u128 {
                $($($(#[doc = stringify!($glsl)] const $name = 1 << ShaderBit::$name as u32;)?)*)*
            }
        }
    };
    (@glsl $name:ident) => { ShaderExtensions::$name };
}

include!("extensions.rs");

impl Features {
    pub fn extensions(self) -> impl Iterator<Item = &'static Extension> {
        EXTENSIONS.iter().filter(move |extension| self.has(extension.feature))
    }

    pub fn shader_extensions(self) -> ShaderExtensions {
        self.extensions().map(|extension| extension.in_shaders).collect()
    }

    /// Whether it has a version or an extension, by the registry's name for it.
    pub fn offers(self, name: &str) -> bool {
        let prefix = if self.has(Feature::ES) { "GL_ES_VERSION_" } else { "GL_VERSION_" };
        let is_named = |(major, minor): &&(u32, u32)| name == format!("{prefix}{major}_{minor}");
        match self.api().versions().iter().find(is_named) {
            Some(&version) => version <= self.version(),
            None => self.extensions().any(|extension| extension.name.to_bytes() == name.as_bytes()),
        }
    }
}
