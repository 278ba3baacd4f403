//! A builder with vectors and built-in uniforms.

use std::array::from_fn;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use tepui_ir::{Block, Builder, Input, Interpolation, MatrixKind, Output, Shader, Slot, Stage, StateUniform, Value};

pub type Vec3 = [Value; 3];
pub type Vec4 = [Value; 4];

#[derive(Clone, Debug)]
pub struct FixedShader {
    pub shader: Arc<Shader>,
    /// What [`Block::STATE`] must hold, four words each.
    pub state: Arc<[StateUniform]>,
}

pub struct Emitter {
    builder: Builder,
    state: Vec<StateUniform>,
}

pub fn xyz([x, y, z, _]: Vec4) -> Vec3 {
    [x, y, z]
}

impl Emitter {
    pub fn new(stage: Stage) -> Self {
        Self { builder: Builder::new(stage), state: Vec::new() }
    }

    pub fn finish(self) -> FixedShader {
        FixedShader { shader: Arc::new(self.builder.finish()), state: self.state.into() }
    }

    pub fn state(&mut self, uniform: StateUniform) -> Vec4 {
        let index = self.state.iter().position(|&known| known == uniform).unwrap_or_else(|| {
            self.state.push(uniform);
            self.state.len() - 1
        });
        from_fn(|component| self.builder.uniform(Block::STATE, (index * 4 + component) as u32))
    }

    pub fn attribute(&mut self, index: u8) -> Vec4 {
        from_fn(|component| self.input(Input::Attribute { index, component: component as u8 }))
    }

    pub fn varying(&mut self, first: Slot, interpolation: Interpolation) -> Vec4 {
        from_fn(|component| self.input(Input::varying(first.plus(component), interpolation)))
    }

    pub fn write(&mut self, first: Slot, values: &[Value]) {
        for (component, &value) in values.iter().enumerate() {
            self.output(Output::Slot(first.plus(component)), value);
        }
    }

    pub fn transform(&mut self, kind: MatrixKind, vector: Vec4) -> Vec4 {
        let columns: [Vec4; 4] = from_fn(|index| {
            self.state(StateUniform::Matrix { kind, inverse: false, transpose: false, index: index as u8 })
        });
        from_fn(|row| self.dot(&columns.map(|column| column[row]), &vector))
    }

    pub fn zip(&mut self, a: Vec3, b: Vec3, operation: fn(&mut Builder, Value, Value) -> Value) -> Vec3 {
        from_fn(|axis| operation(&mut self.builder, a[axis], b[axis]))
    }

    pub fn scaled(&mut self, vector: Vec3, factor: Value) -> Vec3 {
        self.zip(vector, [factor; 3], Builder::mul)
    }

    /// `sum + vector * factor`.
    pub fn add_scaled(&mut self, sum: Vec3, vector: Vec3, factor: Value) -> Vec3 {
        let product = self.scaled(vector, factor);
        self.zip(sum, product, Builder::add)
    }

    /// One over the square root, and finite for zero, so that a zero vector stays zero.
    pub fn inverse_length(&mut self, length_squared: Value) -> Value {
        let smallest = self.float(f32::MIN_POSITIVE);
        let positive = self.max(length_squared, smallest);
        self.inverse_sqrt(positive)
    }

    pub fn normalized(&mut self, vector: Vec3) -> Vec3 {
        let length_squared = self.dot(&vector, &vector);
        let scale = self.inverse_length(length_squared);
        self.scaled(vector, scale)
    }
}

impl Deref for Emitter {
    type Target = Builder;

    fn deref(&self) -> &Builder {
        &self.builder
    }
}

impl DerefMut for Emitter {
    fn deref_mut(&mut self) -> &mut Builder {
        &mut self.builder
    }
}

/// The builder shares equal expressions, so this is computed once however often it is asked for.
pub(super) fn eye_position(e: &mut Emitter) -> Vec4 {
    let object = e.attribute(tepui_ir::attribute::POSITION);
    e.transform(MatrixKind::ModelView, object)
}
