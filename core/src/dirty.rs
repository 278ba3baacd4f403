//! What has changed since the last draw, so that a draw rebuilds only that part of its snapshot. Each part of a
//! context notes its own changes, and a draw collects them.

use std::ops::BitOr;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Dirty(u32);

impl Dirty {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(u32::MAX);
    /// A binding, parameter or image of a texture or sampler, or the unit that a sampler uniform reads.
    pub const TEXTURES: Self = Self(1 << 0);
    /// Which shaders run: the program in use, its link, or an ARB program or its enable.
    pub const PROGRAM: Self = Self(1 << 1);
    /// The values of a program's own uniforms, ARB program parameters, or uniform block bindings.
    pub const UNIFORMS: Self = Self(1 << 2);
    /// The draw framebuffer: its binding, attachments, size or draw buffers.
    pub const FRAMEBUFFER: Self = Self(1 << 3);
    /// State that decides the shaders which stand for fixed function.
    pub const FIXED_FUNCTION: Self = Self(1 << 4);
    /// State of the rasterizer and of the per-fragment operations.
    pub const PIPELINE: Self = Self(1 << 5);
    /// The modelview, projection, texture and program matrices.
    pub const MATRICES: Self = Self(1 << 6);
    /// Built-in uniforms other than matrices: lights, materials, fog, planes, environment colours.
    pub const BUILT_INS: Self = Self(1 << 7);

    #[inline]
    pub fn set(&mut self, changed: Self) {
        self.0 |= changed.0;
    }

    pub fn clear(&mut self, done: Self) {
        self.0 &= !done.0;
    }

    /// Stores `value`, and notes `changed` only if that is a change.
    #[inline]
    pub fn assign<T: PartialEq>(&mut self, field: &mut T, value: T, changed: Self) {
        if *field != value {
            *field = value;
            self.set(changed);
        }
    }

    #[inline]
    pub fn any(self, of: Self) -> bool {
        self.0 & of.0 != 0
    }
}

impl BitOr for Dirty {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// For a part with a field `changes`.
macro_rules! notes_changes {
    ($part:ty) => {
        impl $part {
            #[inline(always)]
            pub(crate) fn take_changes(&mut self) -> $crate::Dirty {
                std::mem::take(&mut self.changes)
            }
        }
    };
}

pub(crate) use notes_changes;
