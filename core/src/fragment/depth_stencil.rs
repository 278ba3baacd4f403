//! The depth and stencil tests.

use tepui_raster::{DepthState, StencilFace, StencilOp};
use tepui_sampler::Comparison;

use super::{COMPARISONS, Fragments};
use crate::error::Result;
use crate::get::{Value, state_rows};
use crate::rasterization::FACES;
use crate::scalar::{Scalar, unit_range};
use crate::{Dirty, gl};

const OPERATIONS: &[(u32, StencilOp)] = &[
    (gl::KEEP, StencilOp::Keep),
    (gl::ZERO, StencilOp::Zero),
    (gl::REPLACE, StencilOp::Replace),
    (gl::INCR, StencilOp::Increment),
    (gl::DECR, StencilOp::Decrement),
    (gl::INVERT, StencilOp::Invert),
    (gl::INCR_WRAP, StencilOp::IncrementWrap),
    (gl::DECR_WRAP, StencilOp::DecrementWrap),
];

/// What `GL_DEPTH_BUFFER_BIT` saves.
#[derive(Clone)]
pub(super) struct Depth {
    enabled: bool,
    comparison: Comparison,
    write: bool,
    pub(super) clear: f64,
}

impl Default for Depth {
    fn default() -> Self {
        Self { enabled: false, comparison: Comparison::Less, write: true, clear: 1.0 }
    }
}

#[derive(Clone, Copy, PartialEq)]
struct Face {
    comparison: Comparison,
    reference: i32,
    value_mask: u32,
    write_mask: u32,
    /// When the stencil test fails, when the depth test fails, and when both pass.
    operations: [StencilOp; 3],
}

const FRONT: usize = 0;
const BACK: usize = 1;
/// EXT_stencil_two_side has back-face state of its own, beside OpenGL 2.0's.
const TWO_SIDE_BACK: usize = 2;

/// What `GL_STENCIL_BUFFER_BIT` saves.
#[derive(Clone)]
pub(super) struct Stencil {
    enabled: bool,
    faces: [Face; 3],
    pub(super) clear: i32,
    two_side: bool,
    active_face: usize,
}

impl Default for Stencil {
    fn default() -> Self {
        let operations = [StencilOp::Keep; 3];
        let face = Face {
            comparison: Comparison::Always,
            reference: 0,
            value_mask: u32::MAX,
            write_mask: u32::MAX,
            operations,
        };
        Self { enabled: false, faces: [face; 3], clear: 0, two_side: false, active_face: FRONT }
    }
}

impl Face {
    fn clamped_reference(&self) -> u8 {
        self.reference.clamp(0, u8::MAX.into()) as u8
    }

    fn operation(&self, index: usize) -> u32 {
        gl::unparse(self.operations[index], OPERATIONS)
    }
}

impl Stencil {
    fn for_draw(&self) -> Option<[StencilFace; 2]> {
        let convert = |face: &Face| StencilFace {
            comparison: face.comparison,
            reference: face.clamped_reference(),
            value_mask: face.value_mask as u8,
            write_mask: face.write_mask as u8,
            on_stencil_fail: face.operations[0],
            on_depth_fail: face.operations[1],
            on_pass: face.operations[2],
        };
        self.enabled
            .then(|| [FRONT, if self.two_side { TWO_SIDE_BACK } else { BACK }].map(|side| convert(&self.faces[side])))
    }

    fn active(&self) -> &Face {
        &self.faces[self.active_face]
    }
}

impl Fragments {
    pub fn depth_state(&self) -> Option<DepthState> {
        self.depth.enabled.then_some(DepthState { comparison: self.depth.comparison, write: self.depth.write })
    }

    pub fn stencil_state(&self) -> Option<[StencilFace; 2]> {
        self.stencil.for_draw()
    }

    pub fn writes_depth(&self) -> bool {
        self.depth.write
    }

    /// The mask of clears and pixel rectangles, which is the front faces'.
    pub fn stencil_write_mask(&self) -> u8 {
        self.stencil.faces[FRONT].write_mask as u8
    }

    /// `glDepthFunc`
    pub fn depth_function(&mut self, function: u32) -> Result<()> {
        self.changes.assign(&mut self.depth.comparison, gl::parse("func", function, COMPARISONS)?, Dirty::PIPELINE);
        Ok(())
    }

    /// `glDepthMask`
    pub fn depth_mask(&mut self, write: bool) {
        self.changes.assign(&mut self.depth.write, write, Dirty::PIPELINE);
    }

    /// `glClearDepth{,f}`
    pub fn set_clear_depth<T: Scalar>(&mut self, depth: T) {
        self.depth.clear = unit_range(depth.to_f64());
    }

    /// `glClearStencil`
    pub fn set_clear_stencil(&mut self, value: i32) {
        self.stencil.clear = value;
    }

    /// `face` is `None` for the calls without that argument.
    fn change_stencil(&mut self, face: Option<u32>, change: impl Fn(Face) -> Face) -> Result<()> {
        let chosen = match face {
            Some(face) => gl::parse("face", face, FACES).map(|[front, back]| [front, back, false])?,
            None if self.stencil.active_face == TWO_SIDE_BACK => [false, false, true],
            None => [true, true, false],
        };
        for (face, _) in self.stencil.faces.iter_mut().zip(chosen).filter(|(_, chosen)| *chosen) {
            self.changes.assign(face, change(*face), Dirty::PIPELINE);
        }
        Ok(())
    }

    fn set_stencil_function(
        &mut self,
        face: Option<u32>,
        function: u32,
        reference: i32,
        value_mask: u32,
    ) -> Result<()> {
        let comparison = gl::parse("func", function, COMPARISONS)?;
        self.change_stencil(face, |old| Face { comparison, reference, value_mask, ..old })
    }

    fn set_stencil_operations(&mut self, face: Option<u32>, [fail, depth_fail, pass]: [u32; 3]) -> Result<()> {
        let parse = |argument, value| gl::parse(argument, value, OPERATIONS);
        let operations = [parse("sfail", fail)?, parse("dpfail", depth_fail)?, parse("dppass", pass)?];
        self.change_stencil(face, |old| Face { operations, ..old })
    }

    /// `glStencilFunc`
    pub fn stencil_function(&mut self, function: u32, reference: i32, mask: u32) -> Result<()> {
        self.set_stencil_function(None, function, reference, mask)
    }

    /// `glStencilFuncSeparate`
    pub fn stencil_function_separate(&mut self, face: u32, function: u32, reference: i32, mask: u32) -> Result<()> {
        self.set_stencil_function(Some(face), function, reference, mask)
    }

    /// `glStencilOp`
    pub fn stencil_operations(&mut self, operations: [u32; 3]) -> Result<()> {
        self.set_stencil_operations(None, operations)
    }

    /// `glStencilOpSeparate`
    pub fn stencil_operations_separate(&mut self, face: u32, operations: [u32; 3]) -> Result<()> {
        self.set_stencil_operations(Some(face), operations)
    }

    /// `glStencilMask`
    pub fn stencil_mask(&mut self, write_mask: u32) -> Result<()> {
        self.change_stencil(None, |old| Face { write_mask, ..old })
    }

    /// `glStencilMaskSeparate`
    pub fn stencil_mask_separate(&mut self, face: u32, write_mask: u32) -> Result<()> {
        self.change_stencil(Some(face), |old| Face { write_mask, ..old })
    }

    /// `glActiveStencilFaceEXT`
    pub fn active_stencil_face(&mut self, face: u32) -> Result<()> {
        self.stencil.active_face = gl::parse("face", face, &[(gl::FRONT, FRONT), (gl::BACK, TWO_SIDE_BACK)])?;
        Ok(())
    }
}

state_rows! { |c: Fragments|
    values {
        DEPTH_FUNC => gl::unparse(c.depth.comparison, COMPARISONS);
        DEPTH_WRITEMASK => c.depth.write;
        DEPTH_CLEAR_VALUE => Value::normalized([c.depth.clear]);
        STENCIL_CLEAR_VALUE => c.stencil.clear;
        STENCIL_FUNC => gl::unparse(c.stencil.active().comparison, COMPARISONS);
        STENCIL_REF => i32::from(c.stencil.active().clamped_reference());
        STENCIL_VALUE_MASK => c.stencil.active().value_mask;
        STENCIL_WRITEMASK => c.stencil.active().write_mask;
        STENCIL_FAIL => c.stencil.active().operation(0);
        STENCIL_PASS_DEPTH_FAIL => c.stencil.active().operation(1);
        STENCIL_PASS_DEPTH_PASS => c.stencil.active().operation(2);
        STENCIL_BACK_FUNC => gl::unparse(c.stencil.faces[BACK].comparison, COMPARISONS);
        STENCIL_BACK_REF => i32::from(c.stencil.faces[BACK].clamped_reference());
        STENCIL_BACK_VALUE_MASK => c.stencil.faces[BACK].value_mask;
        STENCIL_BACK_WRITEMASK => c.stencil.faces[BACK].write_mask;
        STENCIL_BACK_FAIL => c.stencil.faces[BACK].operation(0);
        STENCIL_BACK_PASS_DEPTH_FAIL => c.stencil.faces[BACK].operation(1);
        STENCIL_BACK_PASS_DEPTH_PASS => c.stencil.faces[BACK].operation(2);
        ACTIVE_STENCIL_FACE_EXT => if c.stencil.active_face == FRONT { gl::FRONT } else { gl::BACK };
    }
    capabilities {
        DEPTH_TEST => c.depth.enabled, PIPELINE;
        STENCIL_TEST => c.stencil.enabled, PIPELINE;
        STENCIL_TEST_TWO_SIDE_EXT => c.stencil.two_side, PIPELINE;
    }
}
