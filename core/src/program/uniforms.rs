//! The values of a linked program's uniforms, and the bindings of its blocks.

use std::sync::Arc;

use tepui_glsl::{Basic, Program, Scalar, Type, Uniform, UniformLocation};

use super::Programs;
use crate::error::{GlError, Result, below, non_negative};
use crate::get::Value;
use crate::{Dirty, invalid_operation, limits};

pub(super) struct Values {
    /// The default block.
    pub words: Vec<u32>,
    pub block_bindings: Vec<u32>,
}

impl Values {
    pub fn new(program: &Program) -> Self {
        Self {
            words: program.initial_words.clone(),
            block_bindings: program.blocks.iter().map(|block| block.initial_binding).collect(),
        }
    }
}

/// The type that a `glUniform` call's suffix names.
pub trait UniformScalar: Copy {
    const KIND: Scalar;

    fn to_word(self) -> u32;

    /// By its bits, so that the caller's floating-point mode plays no part.
    #[inline]
    fn is_true(self) -> bool {
        self.to_word() << u32::from(Self::KIND == Scalar::Float) != 0
    }
}

macro_rules! uniform_scalars {
    ($($type:ty: $kind:ident, $to_word:expr;)*) => {$(
        impl UniformScalar for $type {
            const KIND: Scalar = Scalar::$kind;

            #[inline]
            fn to_word(self) -> u32 {
                $to_word(self)
            }
        }
    )*};
}

uniform_scalars! {
    f32: Float, f32::to_bits;
    i32: Int, i32::cast_unsigned;
    u32: Uint, u32::from;
}

/// The uniform at a location, its first word there, and the elements from there on. `None` if it is not active.
#[inline]
fn locate(program: &Program, location: i32) -> Result<Option<(&Uniform, usize, usize)>> {
    match program.locations.get(location as u32 as usize) {
        Some(&UniformLocation::Active { uniform, word, elements }) => {
            Ok(Some((&program.uniforms[uniform as usize], word as usize, elements as usize)))
        }
        Some(UniformLocation::Inactive) => Ok(None),
        _ if location == -1 => Ok(None),
        _ => Err(invalid_operation!("location is {location}, which is no uniform's in this program")),
    }
}

#[cold]
fn mismatch(uniform: &Uniform, given: Basic) -> GlError {
    invalid_operation!(
        "the uniform `{}` is `{}`, but this call sets `{}`",
        uniform.name,
        uniform.ty,
        Type::Basic(given)
    )
}

impl Programs {
    /// Sets `count` uniforms of `COLUMNS` by `ROWS` components, in `program` or else in the one in use. `read` is
    /// asked for as many numbers as are needed.
    #[inline(always)]
    pub fn set_uniform<T: UniformScalar, V: AsRef<[T]>, const COLUMNS: usize, const ROWS: usize>(
        &mut self,
        program: Option<u32>,
        location: i32,
        count: i32,
        transposed: bool,
        read: impl FnOnce(usize) -> Result<V>,
    ) -> Result<()> {
        let named = program.map(|name| self.linked(name)).transpose()?;
        let in_use = self.in_use.as_ref().map(|in_use| &in_use.linked);
        let Some(linked) = named.as_ref().or(in_use) else { return Err(invalid_operation!("no program is in use")) };
        let count = non_negative("count", count)?;
        let Some((uniform, first, elements)) = locate(&linked.program, location)? else { return Ok(()) };
        let given = Basic { scalar: T::KIND, columns: COLUMNS as u8, rows: ROWS as u8 };
        let (is_bool, is_sampler) = match uniform.ty {
            Type::Basic(basic) if basic == given => (false, false),
            Type::Basic(basic) if basic == given.of(Scalar::Bool) => (true, false),
            Type::Sampler(_) if given == Basic::vector(Scalar::Int, 1) => (false, true),
            Type::Void | Type::Basic(_) | Type::Sampler(_) | Type::Struct(_) | Type::Array(..) => {
                return Err(mismatch(uniform, given));
            }
        };
        if count > 1 && uniform.length.is_none() {
            return Err(invalid_operation!("count is {count}, but the uniform `{}` is not an array", uniform.name));
        }
        let size = COLUMNS * ROWS;
        let numbers = read(count.min(elements) * size)?;
        let numbers = numbers.as_ref();
        if is_sampler {
            numbers.iter().try_for_each(|unit| {
                below("the texture unit", unit.to_word(), limits::MAX_COMBINED_TEXTURE_IMAGE_UNITS).map(drop)
            })?;
        }
        let range = first..first + numbers.len();
        let mut values = linked.values.lock();
        let mut changed = false;
        let elements = values.words[range.clone()].as_chunks_mut::<ROWS>().0.as_chunks_mut::<COLUMNS>().0;
        for (words, numbers) in elements.iter_mut().zip(numbers.as_chunks::<ROWS>().0.as_chunks::<COLUMNS>().0) {
            let (words, numbers) = (words.as_flattened_mut(), numbers.as_flattened());
            for (index, word) in words.iter_mut().enumerate() {
                let number = numbers[if transposed { index % ROWS * COLUMNS + index / ROWS } else { index }];
                let new = if is_bool { u32::from(number.is_true()).wrapping_neg() } else { number.to_word() };
                changed |= std::mem::replace(word, new) != new && is_sampler;
            }
        }
        if !in_use.is_some_and(|in_use| Arc::ptr_eq(in_use, linked)) {
            return Ok(());
        }
        // Another context that shares the program may have left this one's copy behind, whatever changed here.
        self.prepared.forget_words(range);
        self.changes.set(Dirty::UNIFORMS);
        if is_sampler && changed {
            self.prepared.forget_values();
            self.changes.set(Dirty::TEXTURES);
        }
        Ok(())
    }

    pub fn uniform_value(&self, program: u32, location: i32) -> Result<Value> {
        let linked = self.linked(program)?;
        let Some((uniform, first, _)) = locate(&linked.program, location)? else {
            return Err(invalid_operation!("location is {location}, which is no active uniform's"));
        };
        let number = |&word: &u32| match uniform.ty.scalar() {
            Some(Scalar::Float) => f64::from(f32::from_bits(word)),
            Some(Scalar::Bool) => f64::from(word & 1),
            Some(Scalar::Uint) => f64::from(word),
            Some(Scalar::Int) | None => f64::from(word as i32),
        };
        let values = linked.values.lock();
        Ok(Value::list(values.words[first..][..uniform.ty.components() as usize].iter().map(number)))
    }

    /// `glUniformBlockBinding`
    pub fn set_uniform_block_binding(&mut self, program: u32, block: u32, binding: u32) -> Result<()> {
        let linked = self.linked_if_any(program)?;
        let block = below("uniformBlockIndex", block, linked.as_ref().map_or(0, |linked| linked.program.blocks.len()))?;
        below("uniformBlockBinding", binding, limits::MAX_UNIFORM_BUFFER_BINDINGS)?;
        if let Some(linked) = linked {
            linked.values.lock().block_bindings[block] = binding;
        }
        self.prepared.forget_values();
        self.changes.set(Dirty::UNIFORMS);
        Ok(())
    }
}
