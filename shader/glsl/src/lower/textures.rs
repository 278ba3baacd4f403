//! Texture lookups.

use rustc_hash::FxHashMap;
use tepui_ir::{Op, Value};
use tepui_sampler::{Operands, Operation};

use super::{Lowerer, Values};
use crate::limits;
use crate::link::{Binding, LinkedStage};
use crate::log::{Result, refuse};
use crate::program::TextureSlot;
use crate::tree::{ExpressionId, Lookup, Method};
use crate::types::{Sampler, Scalar, Type};

fn first_three(values: &[Value]) -> [Option<Value>; 3] {
    std::array::from_fn(|axis| values.get(axis).copied())
}

/// The words of the stage's samplers of each type, in order.
pub(super) fn sampler_words(stage: &LinkedStage<'_>) -> FxHashMap<Sampler, Vec<u32>> {
    let mut words = FxHashMap::<_, Vec<_>>::default();
    for global in stage.globals.iter().filter(|global| global.active && global.variable.ty.contains_sampler()) {
        let Binding::Uniform(mut word) = global.binding else { continue };
        global.variable.ty.for_each_leaf(&mut |leaf| {
            if let Type::Sampler(sampler) = leaf {
                words.entry(*sampler).or_default().push(word);
            }
            word += leaf.components();
        });
    }
    words.values_mut().for_each(|words| words.sort_unstable());
    words
}

impl Lowerer<'_> {
    pub(super) fn texture(&mut self, lookup: Lookup, arguments: &[ExpressionId], result: &Type) -> Result<Values> {
        let Type::Sampler(sampler) = self.frame.unit[arguments[0]].ty else { return Ok(Values::new()) };
        let arguments = self.values(arguments)?;
        let operands = self.operands(lookup, sampler, &arguments);
        let operation = match lookup.method {
            Method::Implicit | Method::Bias => Operation::Sample,
            Method::Lod => Operation::SampleLod,
            Method::Gradient => Operation::SampleGradient,
            Method::Fetch => Operation::Fetch,
            Method::Gather => Operation::Gather(0),
            Method::Size => Operation::Size,
            Method::Levels => Operation::Levels,
            Method::QueryLod => Operation::QueryLod,
        };
        let scalar_comparison = sampler.shadow && !lookup.classic;
        let lookup =
            tepui_sampler::Lookup { operation, target: sampler.target, integer: sampler.result != Scalar::Float };
        let sample = |lowerer: &mut Self, word| -> Result<Values> {
            let texture = lowerer.texture_number(TextureSlot { word, sampler, scalar_comparison })?;
            Ok(lowerer.builder.texture(texture, lookup, operands)[..result.components() as usize].into())
        };
        let word = arguments[0][0];
        let candidates = self.samplers.get(&sampler).map_or(&[][..], Vec::as_slice);
        if let Some(word) = self.builder.constant_of(word).filter(|word| candidates.binary_search(word).is_ok()) {
            return sample(self, word);
        }
        // An array of samplers was indexed at run time.
        let candidates = candidates.to_vec();
        let texel = self.allocate(result.clone(), false, None)?;
        for candidate in candidates {
            let lanes = self.builder.with_bits(Op::IntEqual, word, candidate);
            self.when(lanes, |lowerer| sample(lowerer, candidate).and_then(|values| lowerer.store(&texel, &values)))?;
        }
        self.load(&texel)
    }

    fn texture_number(&mut self, slot: TextureSlot) -> Result<u32> {
        if let Some(number) = self.textures.iter().position(|&known| known == slot) {
            return Ok(number as u32);
        }
        // The stage's own limit counts only the lookups that turn out to be used.
        if self.textures.len() >= limits::COMBINED_TEXTURE_UNITS as usize {
            refuse!(
                "the {} shader uses more than {} samplers",
                self.frame.unit.language.stage,
                limits::STAGE_TEXTURE_UNITS
            );
        }
        self.textures.push(slot);
        Ok(self.textures.len() as u32 - 1)
    }

    fn operands(&mut self, lookup: Lookup, sampler: Sampler, arguments: &[Values]) -> Operands<Value> {
        let scalar = |index: usize| arguments.get(index).map(|argument| argument[0]);
        let mut point = match lookup.method {
            Method::Size | Method::Levels => return Operands { lod: scalar(1), ..Operands::default() },
            Method::QueryLod => return Operands::at(&arguments[1]),
            Method::Implicit | Method::Bias | Method::Lod | Method::Gradient | Method::Fetch | Method::Gather => {
                arguments[1].clone()
            }
        };
        if lookup.projective
            && let Some(divisor) = point.pop()
        {
            let scale = self.builder.reciprocal(divisor);
            point.iter_mut().for_each(|coordinate| *coordinate = self.builder.mul(*coordinate, scale));
        }
        let count = sampler.target.coordinates();
        let mut operands = Operands::at(&point[..count]);
        if sampler.shadow {
            operands.reference = point.get(count.max(2)).copied().or(scalar(2));
        }
        match lookup.method {
            Method::Bias => operands.lod = scalar(arguments.len() - 1),
            Method::Lod => operands.lod = scalar(2),
            Method::Fetch if sampler.has_levels() || sampler.is_multisample() => operands.lod = scalar(2),
            Method::Gradient => operands.gradients = [first_three(&arguments[2]), first_three(&arguments[3])],
            Method::Implicit | Method::Fetch | Method::Gather | Method::Size | Method::Levels | Method::QueryLod => {}
        }
        if let Some(index) = lookup.offset_argument(arguments.len()) {
            operands.offset = first_three(&arguments[index]);
        }
        operands
    }
}
