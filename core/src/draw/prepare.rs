//! Brings the snapshot up to date with what the parts have changed.

use std::sync::Arc;

use tepui_backend::BufferRange;
use tepui_fixed::{FixedShader, fragment_shader, vertex_shader};
use tepui_glsl as glsl;
use tepui_ir::{Input, MatrixKind, Output, Slot, Stage};
use tepui_raster::DrawState;
use tepui_sampler::{BoundTexture, Target};

use crate::error::Result;
use crate::fixed::keys::Needs;
use crate::limits::{MAX_DRAW_BUFFERS, MAX_DUAL_SOURCE_DRAW_BUFFERS, MAX_TEXTURE_UNITS};
use crate::program::SamplerBinding;
use crate::snapshot::{FRAGMENT, GEOMETRY, STAGES, VERTEX};
use crate::texture::{Expectation, SampleKind, Sampled, incomplete_texture};
use crate::transform::matrix::Vector;
use crate::{Context, Dirty, Feature, gl, invalid_operation};

/// The parts of a colour that a texture of this base format gives.
fn environment_format(base: u32) -> Vector {
    match base {
        gl::ALPHA => [0.0, 1.0, 0.0, 0.0],
        gl::INTENSITY => [1.0, 1.0, 1.0, 0.0],
        gl::RGBA | gl::LUMINANCE_ALPHA => [1.0, 1.0, 0.0, 0.0],
        _ => [1.0, 0.0, 0.0, 0.0],
    }
}

impl Context {
    /// Brings the snapshot up to date. After an error the flags stay set, so the next draw meets it again.
    pub(super) fn prepare(&mut self, varying_materials: u16, traces: bool) -> Result<()> {
        self.collect_changes();
        self.snapshot.stale.assign(&mut self.snapshot.varying_materials, varying_materials, Dirty::FIXED_FUNCTION);
        self.snapshot.stale.assign(&mut self.snapshot.traces, traces, Dirty::FIXED_FUNCTION);
        if self.snapshot.stale.any(Dirty::FRAMEBUFFER) {
            if self.messages.is_listening() {
                // Have the textures looked at again: one of them may now be drawn to.
                self.snapshot.stale.set(Dirty::TEXTURES);
            }
            self.snapshot.framebuffer = self.framebuffers.bound_for_drawing(self.fragments.converts_srgb())?;
            // It may just have found that the window has another size, which is now taken in.
            self.snapshot.stale.set(self.framebuffers.take_changes());
            self.snapshot.draws_to_floats = self.framebuffers.draws_to_floats();
            self.snapshot.stale.clear(Dirty::FRAMEBUFFER);
            self.snapshot.stale.set(Dirty::PIPELINE | Dirty::FIXED_FUNCTION | Dirty::BUILT_INS);
        }
        if self.snapshot.stale.any(Dirty::PROGRAM | Dirty::UNIFORMS) {
            self.programs.prepare_programs()?;
            self.update_programs();
        }
        if self.snapshot.stale.any(Dirty::PROGRAM | Dirty::FIXED_FUNCTION) {
            self.update_fixed_shaders();
        }
        if self.snapshot.stale.any(Dirty::TEXTURES) {
            self.update_textures();
        }
        if self.snapshot.stale.any(Dirty::PIPELINE)
            || (self.snapshot.projects_clip_planes && self.snapshot.stale.any(Dirty::MATRICES))
        {
            self.update_pipeline()?;
        }
        self.update_uniforms();
        self.snapshot.stale = Dirty::NONE;
        Ok(())
    }

    #[inline]
    fn collect_changes(&mut self) {
        self.textures.notice_shared_images();
        self.snapshot.stale.set(
            self.transform.take_changes()
                | self.rasterization.take_changes()
                | self.fragments.take_changes()
                | self.buffers.take_changes()
                | self.textures.take_changes()
                | self.framebuffers.take_changes()
                | self.programs.take_changes()
                | self.immediate.take_changes()
                | self.fixed_function.take_changes()
                | self.queries.take_changes(),
        );
    }

    fn update_programs(&mut self) {
        let mut changed = false;
        for (stage, binding) in self.snapshot.stages.iter_mut().zip(STAGES.map(|stage| self.programs.executable(stage)))
        {
            changed |= std::mem::replace(&mut stage.is_program, binding.is_some()) != binding.is_some();
            if let Some(binding) =
                binding.filter(|new| stage.shader.as_ref().is_none_or(|old| old.shader.id() != new.shader.id()))
            {
                changed |= stage.set_shader(Some(&FixedShader {
                    shader: Arc::clone(&binding.shader),
                    state: Arc::clone(&binding.state),
                }));
            }
        }
        if !changed {
            return;
        }
        let snapshot = &mut self.snapshot;
        if !snapshot.stages[GEOMETRY].is_program {
            snapshot.stages[GEOMETRY].set_shader(None);
        }
        let shaders = snapshot
            .stages
            .each_ref()
            .map(|stage| stage.shader.as_ref().filter(|_| stage.is_program).map(|each| &each.shader));
        snapshot.geometry = match (self.programs.geometry_input(), shaders[GEOMETRY].map(|shader| shader.stage())) {
            (Some(input), Some(Stage::Geometry(layout))) => Some((input, layout.output)),
            _ => None,
        };
        // Only `glBegin` and fixed function ask, so other profiles are spared the scans.
        if self.features.has(Feature::FIXED_FUNCTION) {
            let mut inputs = shaders.into_iter().flatten().flat_map(|shader| shader.inputs());
            snapshot.reads_identifiers = inputs.any(|input| matches!(input, Input::PrimitiveId | Input::VertexId));
            if shaders[VERTEX].is_none() {
                snapshot.fragment_needs = shaders[FRAGMENT].map(|shader| Needs::of_shader(shader)).unwrap_or_default();
            }
        }
        self.snapshot.stale.set(Dirty::FIXED_FUNCTION | Dirty::PIPELINE | Dirty::TEXTURES | Dirty::BUILT_INS);
    }

    fn update_fixed_shaders(&mut self) {
        let [fixed_vertex, no_geometry, fixed_fragment] =
            self.snapshot.stages.each_ref().map(|stage| !stage.is_program);
        let mut needs = self.snapshot.fragment_needs;
        if fixed_fragment {
            let key = self.built_ins(self.snapshot.draws_to_floats).fragment_key(fixed_vertex && no_geometry);
            needs = Needs::of_key(&key);
            let snapshot = &mut self.snapshot;
            snapshot.fragment_key = key;
            if snapshot.stages[FRAGMENT].set_shader(Some(snapshot.fragment_shaders.get(&key, fragment_shader))) {
                self.snapshot.stale.set(Dirty::PIPELINE | Dirty::TEXTURES | Dirty::BUILT_INS);
            }
        }
        if fixed_vertex {
            let needs = if self.snapshot.traces || !no_geometry { Needs::ALL } else { needs };
            let key = self.built_ins(self.snapshot.draws_to_floats).vertex_key(needs, self.snapshot.varying_materials);
            let snapshot = &mut self.snapshot;
            if snapshot.stages[VERTEX].set_shader(Some(snapshot.vertex_shaders.get(&key, vertex_shader))) {
                self.snapshot.stale.set(Dirty::PIPELINE | Dirty::BUILT_INS);
            }
        }
    }

    fn update_textures(&mut self) {
        for index in [VERTEX, GEOMETRY, FRAGMENT] {
            let mut textures = std::mem::take(&mut self.snapshot.stages[index].textures);
            textures.clear();
            if self.snapshot.stages[index].is_program {
                while let Some(sampler) = self
                    .programs
                    .executable(STAGES[index])
                    .and_then(|stage| stage.samplers.get(textures.len()).copied())
                {
                    textures.push(sampler.map_or_else(incomplete_texture, |sampler| self.texture_for_sampler(sampler)));
                }
            } else if index == FRAGMENT {
                for unit in 0..MAX_TEXTURE_UNITS {
                    let Some(target) = self.snapshot.fragment_key.units[unit].map(|key| key.target) else { continue };
                    let (texture, format) = match self.sampled(unit, target, None) {
                        Some((texture, base)) => (texture, environment_format(base as u32)),
                        None => (incomplete_texture(), [0.0; 4]),
                    };
                    textures.push(texture);
                    self.snapshot.stale.assign(&mut self.snapshot.texture_formats[unit], format, Dirty::BUILT_INS);
                }
            }
            self.snapshot.stages[index].textures = textures;
        }
    }

    fn texture_for_sampler(
        &mut self,
        SamplerBinding { unit, kind: sampler, scalar_comparison }: SamplerBinding,
    ) -> Arc<BoundTexture> {
        let kind = match sampler.result {
            glsl::Scalar::Int => SampleKind::Signed,
            glsl::Scalar::Uint => SampleKind::Unsigned,
            glsl::Scalar::Float | glsl::Scalar::Bool => SampleKind::Float,
        };
        let expects = Expectation { shadow: sampler.shadow, kind, scalar_comparison };
        self.sampled(unit, sampler.target, Some(expects)).map_or_else(incomplete_texture, |(texture, _)| texture)
    }

    /// None if the texture is incomplete: a shader then reads (0, 0, 0, 1), and for fixed function the unit is off.
    fn sampled(&mut self, unit: usize, target: Target, expects: Option<Expectation>) -> Option<Sampled> {
        let result = self.textures.sampled(unit, target, self.fixed_function.unit_lod_bias(unit), expects);
        if self.messages.is_listening() {
            let drawn = self.framebuffers.attached_images();
            let told = self.textures.explain_sampling(unit, target, result.as_ref().err(), expects, &drawn);
            told.inspect(|(id, text)| self.messages.explain(*id, text));
        }
        result.ok()
    }

    fn update_pipeline(&mut self) -> Result<()> {
        let extra_targets = MAX_DUAL_SOURCE_DRAW_BUFFERS..MAX_DRAW_BUFFERS;
        if self.snapshot.framebuffer.colors.iter().any(|target| extra_targets.contains(&target.buffer.into()))
            && self.fragments.blends_second_source()
        {
            return Err(invalid_operation!(
                "dual-source blending works with only {MAX_DUAL_SOURCE_DRAW_BUFFERS} draw buffer"
            ));
        }
        let [vertex, geometry, fragment] =
            self.snapshot.stages.each_ref().map(|stage| stage.shader.as_ref().map(|each| Arc::clone(&each.shader)));
        let (Some(vertex), Some(fragment)) = (vertex, fragment) else { return Ok(()) };
        // An ARB program's positions are clipped as fixed function's would be. GLSL leaves it undefined without
        // `gl_ClipVertex`, and programs expect the planes to apply to the position as they are.
        let is_glsl = self.snapshot.has_vertex_program() && self.programs.current_name() != 0;
        let projects = !is_glsl
            && self.transform.clip_mask() != 0
            && !geometry.as_ref().unwrap_or(&vertex).writes(Output::Slot(Slot::CLIP_VERTEX));
        let mut state = DrawState { geometry, ..self.draw_state(vertex, fragment) };
        if projects {
            let unprojection = self.transform.matrices().inverse(MatrixKind::Projection);
            state.clip.planes = state.clip.planes.map(|plane| unprojection.transform_row(plane));
        }
        (self.snapshot.state, self.snapshot.projects_clip_planes) = (Some(Arc::new(state)), projects);
        Ok(())
    }

    fn update_uniforms(&mut self) {
        let changed = self.snapshot.stale;
        for (index, binding) in STAGES.map(|stage| self.programs.executable(stage)).into_iter().enumerate() {
            let stage = &mut self.snapshot.stages[index];
            // A buffer's memory can be replaced at any time, from any context.
            stage.buffers.clear();
            stage.buffers.extend(binding.iter().flat_map(|binding| &binding.blocks).map(|&point| {
                let Some(bound) = self.buffers.uniform_binding(point as usize) else { return BufferRange::default() };
                let memory = bound.buffer.as_ref().map(|buffer| buffer.memory());
                BufferRange { bytes: bound.range_within(memory.as_ref().map_or(0, |memory| memory.len())), memory }
            }));
            // `glColor` sets no flag, though a program sees it through the materials that follow it.
            let stale = changed.any(Dirty::BUILT_INS)
                || (stage.reads_matrices && changed.any(Dirty::MATRICES))
                || (stage.is_program && self.fixed_function.tracked_properties() != 0);
            if stale {
                let mut values = std::mem::take(&mut stage.state);
                let uniforms = self.snapshot.stages[index].shader.as_ref().map_or(&[][..], |shader| &shader.state);
                values.clear();
                let built_ins = self.built_ins(self.snapshot.draws_to_floats);
                values.extend(uniforms.iter().map(|&uniform| built_ins.state_uniform(uniform)));
                self.snapshot.stages[index].state = values;
            }
        }
    }
}
