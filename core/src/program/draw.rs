//! What a draw asks of programs: for each stage, its code and the context's own copy of its uniforms.

use std::ops::Range;
use std::sync::Arc;

use tepui_arb as arb;
use tepui_glsl::{Executable, Program, Sampler, Scalar, Stage};
use tepui_ir::{Shader, StateUniform};

use super::Programs;
use super::uniforms::Values;
use crate::error::Result;
use crate::{Dirty, invalid_operation, limits};

#[derive(Clone, Copy, Debug)]
pub struct SamplerBinding {
    pub unit: usize,
    pub kind: Sampler,
    /// See [`tepui_glsl::TextureSlot::scalar_comparison`].
    pub scalar_comparison: bool,
}

pub struct StageBinding {
    pub shader: Arc<Shader>,
    /// What `Block::STATE` holds.
    pub state: Arc<[StateUniform]>,
    /// `Block::DEFAULT`.
    pub uniforms: Vec<u32>,
    /// For each `Block::buffer`, the index of its `GL_UNIFORM_BUFFER` binding.
    pub blocks: Vec<u32>,
    /// By the shader's texture numbers; None where it reads nothing.
    pub samplers: Vec<Option<SamplerBinding>>,
}

#[derive(Default)]
pub(super) struct Prepared {
    /// By stage. A stage's vectors are kept for the next program, even while fixed function runs in its place.
    bindings: [Option<StageBinding>; 3],
    programmable: [bool; 3],
    /// The bindings match the program in use, but for `stale_words`.
    current: bool,
    stale_words: Option<Range<usize>>,
}

impl Prepared {
    pub fn forget_values(&mut self) {
        self.current = false;
    }

    #[inline]
    pub fn forget_words(&mut self, words: Range<usize>) {
        let stale = self.stale_words.get_or_insert(words.clone());
        *stale = stale.start.min(words.start)..stale.end.max(words.end);
    }

    fn bind(&mut self, stage: usize, shader: &Arc<Shader>, state: &Arc<[StateUniform]>) -> &mut StageBinding {
        let slot = &mut self.bindings[stage];
        let (uniforms, mut blocks, mut samplers) =
            slot.take().map(|old| (old.uniforms, old.blocks, old.samplers)).unwrap_or_default();
        blocks.clear();
        samplers.clear();
        self.programmable[stage] = true;
        slot.insert(StageBinding { shader: Arc::clone(shader), state: Arc::clone(state), uniforms, blocks, samplers })
    }

    fn bind_glsl(&mut self, stage: usize, executable: &Executable, values: &Values) {
        let binding = self.bind(stage, &executable.shader, &executable.state);
        binding.uniforms.clone_from(&values.words);
        binding.blocks.extend(executable.blocks.iter().map(|&block| values.block_bindings[block]));
        let unit = |word: u32| values.words[word as usize] as usize;
        binding.samplers.extend(executable.textures.iter().map(|slot| {
            slot.map(|slot| SamplerBinding {
                unit: unit(slot.word),
                kind: slot.sampler,
                scalar_comparison: slot.scalar_comparison,
            })
        }));
    }

    fn bind_arb(&mut self, stage: Stage, target: &super::arb::Target) -> Result<()> {
        let contents = target.bound.contents.lock();
        let Some(program) = &contents.program else {
            return Err(invalid_operation!("the ARB {stage} program is enabled, but no valid program is loaded"));
        };
        let binding = self.bind(stage as usize, &program.shader, &program.state);
        let [environment, locals] = program.parameters_read.map(|count| count as usize);
        let first_local = 4 * arb::ENVIRONMENT_PARAMETERS as usize;
        binding.uniforms.resize(first_local + 4 * locals, 0);
        for (first, count, vectors) in [(0, environment, &target.environment), (first_local, locals, &contents.locals)]
        {
            let numbers = vectors.0.iter().flatten().copied().chain(std::iter::repeat(0.0));
            binding.uniforms[first..][..4 * count]
                .iter_mut()
                .zip(numbers)
                .for_each(|(word, number)| *word = number.to_bits());
        }
        binding.samplers.extend(program.textures.iter().map(|texture| {
            Some(SamplerBinding {
                unit: texture.unit as usize,
                scalar_comparison: false,
                kind: Sampler { target: texture.target, result: Scalar::Float, shadow: texture.shadow },
            })
        }));
        Ok(())
    }
}

/// Samplers of different types must not read the same unit.
pub(super) fn check_samplers(program: &Program, values: &Values) -> Result<()> {
    let mut kinds = [None; limits::MAX_COMBINED_TEXTURE_IMAGE_UNITS];
    for slot in program.stages.iter().flatten().flat_map(|stage| stage.textures.iter().flatten()) {
        let unit = values.words[slot.word as usize];
        if let Some(other) =
            kinds[unit as usize].replace(slot.sampler).filter(|other| other.target != slot.sampler.target)
        {
            return Err(invalid_operation!(
                "a `{other}` and a `{}` both read texture unit {unit}; give each its own with glUniform1i",
                slot.sampler
            ));
        }
    }
    Ok(())
}

impl Programs {
    /// What runs for a stage, as of the latest [`Programs::prepare_programs`]. `None` leaves it to fixed function.
    pub fn executable(&self, stage: Stage) -> Option<&StageBinding> {
        self.prepared.bindings[stage as usize].as_ref().filter(|_| self.prepared.programmable[stage as usize])
    }

    fn prepare_glsl(&mut self) -> Result<()> {
        let prepared = &mut self.prepared;
        let stale = prepared.stale_words.take();
        let Some(in_use) = &self.in_use else {
            prepared.programmable = [false; 3];
            return Ok(());
        };
        let (program, values) = (&in_use.linked.program, in_use.linked.values.lock());
        if !prepared.current {
            check_samplers(program, &values)?;
        }
        for (stage, executable) in program.stages.iter().enumerate() {
            match (executable, &mut prepared.bindings[stage], &stale) {
                (None, ..) => prepared.programmable[stage] = false,
                (Some(executable), ..) if !prepared.current => prepared.bind_glsl(stage, executable, &values),
                (_, Some(binding), Some(stale)) => {
                    binding.uniforms[stale.clone()].copy_from_slice(&values.words[stale.clone()])
                }
                _ => {}
            }
        }
        prepared.current = true;
        Ok(())
    }
}

impl Programs {
    pub(super) fn change_programs(&mut self) {
        self.prepared.forget_values();
        self.changes.set(Dirty::PROGRAM | Dirty::UNIFORMS | Dirty::TEXTURES);
    }

    /// Brings [`Programs::executable`] up to date, or says why nothing can be drawn.
    pub fn prepare_programs(&mut self) -> Result<()> {
        self.prepare_glsl()?;
        for (stage, target) in [(Stage::Vertex, &self.arb.vertex), (Stage::Fragment, &self.arb.fragment)] {
            if target.enabled && !self.prepared.programmable[stage as usize] {
                self.prepared.bind_arb(stage, target)?;
            }
        }
        Ok(())
    }
}
