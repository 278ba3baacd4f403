//! Versions, profiles and extensions: which dialect of GLSL a shader is written in.

use std::fmt;

pub(crate) use tepui_features::ShaderExtensions as Extensions;

/// The kind of a shader object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Stage {
    Vertex,
    Geometry,
    Fragment,
}

impl Stage {
    pub const ALL: [Stage; 3] = [Stage::Vertex, Stage::Geometry, Stage::Fragment];
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["vertex", "geometry", "fragment"][*self as usize])
    }
}

/// The extensions that are on without `#extension`, each with the first desktop version in which they are.
/// Rectangle textures are older than the directive, and programs use them without asking.
const IMPLIED: [(u16, Extensions); 4] = [
    (110, Extensions::ARB_texture_rectangle),
    (
        400,
        Extensions::ARB_texture_cube_map_array
            .union(Extensions::ARB_texture_gather)
            .union(Extensions::ARB_texture_query_lod)
            .union(Extensions::ARB_shading_language_packing),
    ),
    (420, Extensions::ARB_shading_language_420pack),
    (430, Extensions::ARB_explicit_uniform_location.union(Extensions::ARB_texture_query_levels)),
];

pub(crate) fn implied_extensions(desktop_version: u16) -> Extensions {
    IMPLIED.iter().filter(|row| row.0 <= desktop_version).map(|row| row.1).collect()
}

/// Stands for the version of something that a family of GLSL never has.
pub(crate) const NEVER: u16 = u16::MAX;

/// Where a feature exists: in a range of desktop versions, in a range of ES versions, or through an extension.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Since {
    desktop: u16,
    es: u16,
    extensions: Extensions,
    /// Absent from the core profile.
    compatibility: bool,
    /// Absent from GLSL ES 3.00.
    dropped_by_es3: bool,
}

pub(crate) const fn since(desktop: u16, es: u16) -> Since {
    Since { desktop, es, extensions: Extensions::empty(), compatibility: false, dropped_by_es3: false }
}

pub(crate) const fn with(extensions: Extensions) -> Since {
    since(NEVER, NEVER).or(extensions)
}

impl Since {
    pub const ALWAYS: Since = since(110, 100);
    pub const DESKTOP: Since = since(110, NEVER);
    pub const V120: Since = since(120, 300);
    pub const V130: Since = since(130, 300);
    pub const COMPATIBILITY: Since = Since::DESKTOP.compatibility_only();
    pub const PACK_420: Since = with(Extensions::ARB_shading_language_420pack);
    pub const UNIFORM_BLOCKS: Since = since(140, 300).or(Extensions::ARB_uniform_buffer_object);

    pub const fn or(self, extensions: Extensions) -> Self {
        Self { extensions: self.extensions.union(extensions), ..self }
    }

    pub const fn compatibility_only(self) -> Self {
        Self { compatibility: true, ..self }
    }

    pub const fn until_es3(self) -> Self {
        Self { dropped_by_es3: true, ..self }
    }
}

/// The dialect of one shader.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Language {
    pub stage: Stage,
    pub version: u16,
    pub es: bool,
    /// The fixed-function variables exist.
    pub compatibility: bool,
    /// Those that are on, and those that `#extension` may name.
    pub extensions: Extensions,
    pub available: Extensions,
}

impl Language {
    pub fn has(&self, feature: Since) -> bool {
        if self.es {
            let offered = self.version >= feature.es || self.extensions.intersects(feature.extensions);
            offered && !(feature.dropped_by_es3 && self.version >= 300)
        } else {
            let offered = self.version >= feature.desktop || self.extensions.intersects(feature.extensions);
            let compatible = self.compatibility || self.extensions.contains(Extensions::ARB_compatibility);
            offered && (compatible || !feature.compatibility)
        }
    }

    /// Says what a shader would need to have `feature`, to follow the feature's name in a message.
    pub fn lacks(&self, feature: Since) -> String {
        let first = if self.es { feature.es } else { feature.desktop };

        let mut ways = Vec::new();
        if first != NEVER && first > self.version {
            ways.push(format!("`#version {first}{}`", if self.es { " es" } else { "" }));
        }
        let extensions = feature.extensions.intersection(self.available).difference(self.extensions);
        ways.extend(extensions.iter_names().take(1).map(|(name, _)| format!("`#extension GL_{name} : enable`")));
        if !self.es && feature.compatibility && !self.compatibility {
            ways = vec!["the compatibility profile".to_owned()];
        }
        if ways.is_empty() || (self.es && self.version >= 300 && feature.dropped_by_es3) {
            format!("is not part of {self}")
        } else {
            format!("is not part of {self}: it needs {}", ways.join(" or "))
        }
    }
}

impl fmt::Display for Language {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "GLSL {}{}.{:02}", if self.es { "ES " } else { "" }, self.version / 100, self.version % 100)
    }
}
