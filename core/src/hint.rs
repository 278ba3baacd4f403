//! `glHint`. Every hint is kept for `glGet`; rendering always takes its one exact path.

use crate::error::Result;
use crate::get::Row;
use crate::{Feature, Features, gl, invalid_enum};

macro_rules! hints {
    ($($name:ident)*) => {
        const TARGETS: &[(u32, Feature)] = &[$((gl::$name, Feature::of_enum(gl::$name))),*];
        pub const STATE_ROWS: &[Row<Hints>] = &[$(Row::new(gl::$name, |c| c.mode(gl::$name).into())),*];
    };
}

hints! {
    PERSPECTIVE_CORRECTION_HINT
    POINT_SMOOTH_HINT
    LINE_SMOOTH_HINT
    POLYGON_SMOOTH_HINT
    FOG_HINT
    GENERATE_MIPMAP_HINT
    TEXTURE_COMPRESSION_HINT
    FRAGMENT_SHADER_DERIVATIVE_HINT
}

#[derive(Clone)]
pub struct Hints {
    features: Features,
    modes: [u32; TARGETS.len()],
}

impl Hints {
    pub fn new(features: Features) -> Self {
        Self { features, modes: [gl::DONT_CARE; TARGETS.len()] }
    }

    fn mode(&self, target: u32) -> u32 {
        TARGETS.iter().position(|row| row.0 == target).map_or(gl::DONT_CARE, |index| self.modes[index])
    }
}

impl Hints {
    /// `glHint`
    pub fn hint(&mut self, target: u32, mode: u32) -> Result<()> {
        let index = TARGETS.iter().position(|&(name, feature)| name == target && self.features.has(feature));
        let index =
            index.ok_or_else(|| invalid_enum!("target is {}, which is no hint of this API", gl::name(target)))?;
        gl::one_of("mode", mode, &[gl::DONT_CARE, gl::FASTEST, gl::NICEST])?;
        self.modes[index] = mode;
        Ok(())
    }
}
