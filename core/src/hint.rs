//! `glHint`. Every hint is kept for `glGet`; rendering always takes its one exact path.

use crate::error::Result;
use crate::get::Row;
use crate::{Apis, Context, gl, invalid_enum};

macro_rules! hints {
    ($($name:ident, $apis:ident;)*) => {
        const TARGETS: &[(u32, Apis)] = &[$((gl::$name, Apis::$apis)),*];
        pub const STATE_ROWS: &[Row] = &[$(Row::new(gl::$name, Apis::$apis, |c| c.hints.mode(gl::$name).into())),*];
    };
}

hints! {
    PERSPECTIVE_CORRECTION_HINT, COMPATIBILITY;
    POINT_SMOOTH_HINT, COMPATIBILITY;
    LINE_SMOOTH_HINT, DESKTOP;
    POLYGON_SMOOTH_HINT, DESKTOP;
    FOG_HINT, COMPATIBILITY;
    GENERATE_MIPMAP_HINT, NOT_CORE;
    TEXTURE_COMPRESSION_HINT, DESKTOP;
    FRAGMENT_SHADER_DERIVATIVE_HINT, ALL;
}

#[derive(Clone)]
pub struct Hints([u32; TARGETS.len()]);

impl Default for Hints {
    fn default() -> Self {
        Self([gl::DONT_CARE; TARGETS.len()])
    }
}

impl Hints {
    fn mode(&self, target: u32) -> u32 {
        TARGETS.iter().position(|row| row.0 == target).map_or(gl::DONT_CARE, |index| self.0[index])
    }
}

impl Context {
    /// `glHint`
    pub fn hint(&mut self, target: u32, mode: u32) -> Result<()> {
        let index = TARGETS.iter().position(|&(name, apis)| name == target && apis.contains(self.api));
        let index =
            index.ok_or_else(|| invalid_enum!("target is {}, which is no hint of this API", gl::name(target)))?;
        gl::one_of("mode", mode, &[gl::DONT_CARE, gl::FASTEST, gl::NICEST])?;
        self.hints.0[index] = mode;
        Ok(())
    }
}
