//! What a shader asks of a texture.

use crate::Target;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    /// Level of detail from the quad, plus `lod` as a bias if it is given.
    Sample,
    /// At the level of detail `lod`. Outside fragment shaders every plain lookup is this, with no `lod`.
    SampleLod,
    SampleGradient,
    /// Integer coordinates; `lod` is the level, or the sample of a multisample texture.
    Fetch,
    /// This component of the four texels that a linear filter would weigh.
    Gather(u8),
    /// Integer sizes at level `lod`, one for each axis and then the number of array elements.
    Size,
    Levels,
    /// The level that would be read, and the level of detail before clamping.
    QueryLod,
}

/// The part of a lookup that is known when the shader is compiled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Lookup {
    pub operation: Operation,
    pub target: Target,
    /// The shader expects integers, so that 1 is not 1.0.
    pub integer: bool,
}

/// The part that varies by lane: IR values while compiling, planes while running. What is absent is zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Operands<T> {
    /// As many as [`Target::coordinates`], after any projection.
    pub coordinates: [Option<T>; 4],
    /// Compared with depth texels, if the texture's compare mode is on.
    pub reference: Option<T>,
    pub lod: Option<T>,
    /// Along x, then along y.
    pub gradients: [[Option<T>; 3]; 2],
    /// Integers, in texels.
    pub offset: [Option<T>; 3],
    /// Makes the lookup *packed*: its one result holds red to alpha as bytes from the low end, each multiplied by the
    /// byte of this word.
    pub tint: Option<T>,
    /// The same in all lanes. Where one of its bytes is all ones, a packed lookup takes one for that component.
    pub ignored: Option<T>,
}

impl<T> Default for Operands<T> {
    fn default() -> Self {
        Self {
            coordinates: [None, None, None, None],
            reference: None,
            lod: None,
            gradients: [[None, None, None], [None, None, None]],
            offset: [None, None, None],
            tint: None,
            ignored: None,
        }
    }
}

impl<T: Copy> Operands<T> {
    pub fn at(coordinates: &[T]) -> Self {
        Self { coordinates: std::array::from_fn(|axis| coordinates.get(axis).copied()), ..Self::default() }
    }

    #[inline(always)]
    pub fn map<U>(&self, mut convert: impl FnMut(T) -> U) -> Operands<U> {
        Operands {
            coordinates: self.coordinates.map(|operand| operand.map(&mut convert)),
            reference: self.reference.map(&mut convert),
            lod: self.lod.map(&mut convert),
            gradients: self.gradients.map(|gradient| gradient.map(|operand| operand.map(&mut convert))),
            offset: self.offset.map(|operand| operand.map(&mut convert)),
            tint: self.tint.map(&mut convert),
            ignored: self.ignored.map(&mut convert),
        }
    }
}
