//! The matrix stacks, and the calls that change them.

use std::array::from_fn;
use std::cell::OnceCell;

use tepui_ir::MatrixKind;

use super::Transform;
use super::matrix::Matrix;
use crate::error::Result;
use crate::get::state_rows;
use crate::limits::{
    MAX_MODELVIEW_STACK_DEPTH, MAX_PROGRAM_MATRICES, MAX_PROGRAM_MATRIX_STACK_DEPTH, MAX_PROJECTION_STACK_DEPTH,
    MAX_TEXTURE_COORDS, MAX_TEXTURE_STACK_DEPTH,
};
use crate::parameters::coordinate_unit;
use crate::scalar::Scalar;
use crate::{Dirty, gl, invalid_value, stack_overflow, stack_underflow};

pub struct Stack {
    top: Matrix,
    below: Vec<Matrix>,
    inverse: OnceCell<Matrix>,
    limit: usize,
}

impl Stack {
    fn new(limit: usize) -> Self {
        Self { top: Matrix::IDENTITY, below: Vec::new(), inverse: OnceCell::new(), limit }
    }

    pub fn top(&self) -> &Matrix {
        &self.top
    }

    pub fn inverse(&self) -> &Matrix {
        self.inverse.get_or_init(|| self.top.inverse())
    }

    pub fn depth(&self) -> usize {
        self.below.len() + 1
    }
}

pub struct Matrices {
    pub(super) modelview: Stack,
    projection: Stack,
    texture: [Stack; MAX_TEXTURE_COORDS],
    program: [Stack; MAX_PROGRAM_MATRICES],
    combined: OnceCell<Matrix>,
}

impl Default for Matrices {
    fn default() -> Self {
        Self {
            modelview: Stack::new(MAX_MODELVIEW_STACK_DEPTH),
            projection: Stack::new(MAX_PROJECTION_STACK_DEPTH),
            texture: from_fn(|_| Stack::new(MAX_TEXTURE_STACK_DEPTH)),
            program: from_fn(|_| Stack::new(MAX_PROGRAM_MATRIX_STACK_DEPTH)),
            combined: OnceCell::new(),
        }
    }
}

impl Matrices {
    pub fn stack(&self, kind: MatrixKind) -> &Stack {
        match kind {
            MatrixKind::ModelView | MatrixKind::ModelViewProjection => &self.modelview,
            MatrixKind::Projection => &self.projection,
            MatrixKind::Texture(unit) => &self.texture[usize::from(unit) % MAX_TEXTURE_COORDS],
            MatrixKind::Program(index) => &self.program[usize::from(index) % MAX_PROGRAM_MATRICES],
        }
    }

    fn stack_mut(&mut self, kind: MatrixKind) -> &mut Stack {
        match kind {
            MatrixKind::ModelView | MatrixKind::ModelViewProjection => &mut self.modelview,
            MatrixKind::Projection => &mut self.projection,
            MatrixKind::Texture(unit) => &mut self.texture[usize::from(unit) % MAX_TEXTURE_COORDS],
            MatrixKind::Program(index) => &mut self.program[usize::from(index) % MAX_PROGRAM_MATRICES],
        }
    }

    #[inline]
    pub fn get(&self, kind: MatrixKind) -> &Matrix {
        match kind {
            MatrixKind::ModelViewProjection => self.combined.get_or_init(|| &self.projection.top * &self.modelview.top),
            MatrixKind::ModelView | MatrixKind::Projection | MatrixKind::Texture(_) | MatrixKind::Program(_) => {
                &self.stack(kind).top
            }
        }
    }

    pub fn inverse(&self, kind: MatrixKind) -> Matrix {
        match kind {
            MatrixKind::ModelViewProjection => self.get(kind).inverse(),
            MatrixKind::ModelView | MatrixKind::Projection | MatrixKind::Texture(_) | MatrixKind::Program(_) => {
                *self.stack(kind).inverse()
            }
        }
    }
}

const MODES: [u32; 3 + MAX_PROGRAM_MATRICES] = [
    gl::MODELVIEW,
    gl::PROJECTION,
    gl::TEXTURE,
    gl::MATRIX0_ARB,
    gl::MATRIX1_ARB,
    gl::MATRIX2_ARB,
    gl::MATRIX3_ARB,
    gl::MATRIX4_ARB,
    gl::MATRIX5_ARB,
    gl::MATRIX6_ARB,
    gl::MATRIX7_ARB,
];

impl Transform {
    /// `glMatrixMode`
    pub fn matrix_mode(&mut self, mode: u32) -> Result<()> {
        gl::one_of("mode", mode, &MODES)?;
        self.settings.matrix_mode = mode;
        Ok(())
    }

    #[inline]
    fn current_kind(&self, unit: usize) -> Result<MatrixKind> {
        Ok(match self.settings.matrix_mode {
            gl::MODELVIEW => MatrixKind::ModelView,
            gl::PROJECTION => MatrixKind::Projection,
            gl::TEXTURE => MatrixKind::Texture(coordinate_unit(unit)? as u8),
            program => MatrixKind::Program((program - gl::MATRIX0_ARB) as u8),
        })
    }

    pub fn current_stack(&self, unit: usize) -> Result<&Stack> {
        Ok(self.matrices.stack(self.current_kind(unit)?))
    }
}

/// The matrix that the matrix mode and the active texture unit choose.
pub struct CurrentMatrix<'a> {
    pub(crate) transform: &'a mut Transform,
    pub(crate) unit: usize,
}

impl CurrentMatrix<'_> {
    #[inline]
    fn change_matrix(&mut self, change: impl FnOnce(&mut Stack) -> Result<Matrix>) -> Result<()> {
        let kind = self.transform.current_kind(self.unit)?;
        let stack = self.transform.matrices.stack_mut(kind);
        let changed = change(stack)?;
        if matches!(kind, MatrixKind::Texture(_)) {
            self.transform.changes.set(Dirty::FIXED_FUNCTION);
        }
        stack.top = changed;
        stack.inverse.take();
        self.transform.matrices.combined.take();
        self.transform.changes.set(Dirty::MATRICES);
        Ok(())
    }

    fn load(&mut self, matrix: &Matrix) -> Result<()> {
        self.change_matrix(|_| Ok(*matrix))
    }

    fn multiply(&mut self, matrix: &Matrix) -> Result<()> {
        self.change_matrix(|stack| Ok(&stack.top * matrix))
    }

    /// `glPushMatrix`
    pub fn push_matrix(&mut self) -> Result<()> {
        let stack = self.transform.matrices.stack_mut(self.transform.current_kind(self.unit)?);
        if stack.depth() == stack.limit {
            return Err(stack_overflow!("this stack holds {} matrices", stack.limit));
        }
        stack.below.push(stack.top);
        Ok(())
    }

    /// `glPopMatrix`
    pub fn pop_matrix(&mut self) -> Result<()> {
        self.change_matrix(|stack| stack.below.pop().ok_or_else(|| stack_underflow!("no matrix has been pushed")))
    }

    /// `glLoadIdentity`
    pub fn load_identity(&mut self) -> Result<()> {
        self.load(&Matrix::IDENTITY)
    }

    /// `glLoadMatrix{f,d}`
    pub fn load_matrix<T: Scalar>(&mut self, elements: [T; 16]) -> Result<()> {
        self.load(&Matrix::from_elements(elements.map(T::to_f32)))
    }

    /// `glLoadTransposeMatrix{f,d}`
    pub fn load_transpose_matrix<T: Scalar>(&mut self, elements: [T; 16]) -> Result<()> {
        self.load(&Matrix::from_elements(elements.map(T::to_f32)).transposed())
    }

    /// `glMultMatrix{f,d}`
    pub fn multiply_matrix<T: Scalar>(&mut self, elements: [T; 16]) -> Result<()> {
        self.multiply(&Matrix::from_elements(elements.map(T::to_f32)))
    }

    /// `glMultTransposeMatrix{f,d}`
    pub fn multiply_transpose_matrix<T: Scalar>(&mut self, elements: [T; 16]) -> Result<()> {
        self.multiply(&Matrix::from_elements(elements.map(T::to_f32)).transposed())
    }

    /// `glTranslate{f,d}`
    pub fn translate<T: Scalar>(&mut self, offset: [T; 3]) -> Result<()> {
        let [x, y, z] = offset.map(T::to_f32);
        self.change_matrix(|stack| {
            let [a, b, c, _] = stack.top.0;
            Ok(Matrix([a, b, c, stack.top.transform([x, y, z, 1.0])]))
        })
    }

    /// `glScale{f,d}`
    pub fn scale<T: Scalar>(&mut self, factors: [T; 3]) -> Result<()> {
        self.multiply(&Matrix::scaling(factors.map(T::to_f32)))
    }

    /// `glRotate{f,d}`
    pub fn rotate<T: Scalar>(&mut self, degrees: T, axis: [T; 3]) -> Result<()> {
        self.multiply(&Matrix::rotation(degrees.to_f64(), axis.map(T::to_f64)))
    }

    /// `glOrtho`
    pub fn orthographic(&mut self, planes: [f64; 6]) -> Result<()> {
        check_volume(planes)?;
        self.multiply(&Matrix::orthographic(planes))
    }

    /// `glFrustum`
    pub fn frustum(&mut self, planes: [f64; 6]) -> Result<()> {
        let [.., near, far] = planes;
        if near <= 0.0 || far <= 0.0 {
            return Err(invalid_value!("zNear and zFar are {near} and {far}, but both must be positive"));
        }
        check_volume(planes)?;
        self.multiply(&Matrix::frustum(planes))
    }
}

fn check_volume([left, right, bottom, top, near, far]: [f64; 6]) -> Result<()> {
    if left == right || bottom == top || near == far {
        return Err(invalid_value!(
            "opposite planes coincide: x {left} to {right}, y {bottom} to {top}, z {near} to {far}"
        ));
    }
    Ok(())
}

state_rows! { |c: Transform|
    values {
        MATRIX_MODE => c.settings.matrix_mode;
        MODELVIEW_MATRIX => c.matrices.modelview.top.elements();
        PROJECTION_MATRIX => c.matrices.projection.top.elements();
        TRANSPOSE_MODELVIEW_MATRIX => c.matrices.modelview.top.transposed().elements();
        TRANSPOSE_PROJECTION_MATRIX => c.matrices.projection.top.transposed().elements();
        MODELVIEW_STACK_DEPTH => c.matrices.modelview.depth();
        PROJECTION_STACK_DEPTH => c.matrices.projection.depth();
        MAX_MODELVIEW_STACK_DEPTH => MAX_MODELVIEW_STACK_DEPTH;
        MAX_PROJECTION_STACK_DEPTH => MAX_PROJECTION_STACK_DEPTH;
        MAX_TEXTURE_STACK_DEPTH => MAX_TEXTURE_STACK_DEPTH;
        MAX_PROGRAM_MATRICES_ARB => MAX_PROGRAM_MATRICES;
        MAX_PROGRAM_MATRIX_STACK_DEPTH_ARB => MAX_PROGRAM_MATRIX_STACK_DEPTH;
    }
}
