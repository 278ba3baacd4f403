//! What the last draw worked out from GL state. The dirty flags say which parts the next one must work out again.

use std::hash::Hash;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use tepui_backend::{BufferRange, Resources};
use tepui_fixed::{FixedShader, FragmentKey, PixelSource, VertexKey, fragment_shader, vertex_shader};
use tepui_glsl as glsl;
use tepui_ir::{Input, Output, Primitive, Shader, Slot, Stage, StateUniform};
use tepui_raster::{Attributes, Draw, DrawState, Framebuffer, StageInputs};
use tepui_sampler::BoundTexture;

use super::DrawCall;
use crate::error::Result;
use crate::fixed::keys::Needs;
use crate::limits::{MAX_DRAW_BUFFERS, MAX_DUAL_SOURCE_DRAW_BUFFERS, MAX_TEXTURE_UNITS};
use crate::program::{self, SamplerBinding, StageBinding};
use crate::texture::{Expectation, SampleKind, incomplete_texture};
use crate::transform::matrix::Vector;
use crate::{Context, Dirty, Feature, gl, invalid_operation};

const STAGES: [glsl::Stage; 3] = [glsl::Stage::Vertex, glsl::Stage::Geometry, glsl::Stage::Fragment];
const VERTEX: usize = 0;
const GEOMETRY: usize = 1;
pub(super) const FRAGMENT: usize = 2;

/// Shaders by key, with the last one at hand. It starts afresh when full, so endless variants take bounded memory.
pub(super) struct ShaderCache<K, S> {
    shaders: FxHashMap<K, S>,
    last: Option<(K, S)>,
}

impl<K, S> Default for ShaderCache<K, S> {
    fn default() -> Self {
        Self { shaders: FxHashMap::default(), last: None }
    }
}

impl<K: Copy + Eq + Hash, S: Clone> ShaderCache<K, S> {
    const CAPACITY: usize = 1024;

    pub fn get(&mut self, key: &K, build: impl FnOnce(&K) -> S) -> &S {
        self.last.take_if(|(last, _)| last != key);
        let (_, shader) = self.last.get_or_insert_with(|| {
            if self.shaders.len() == Self::CAPACITY {
                self.shaders.clear();
            }
            (*key, self.shaders.entry(*key).or_insert_with(|| build(key)).clone())
        });
        shader
    }
}

#[derive(Default)]
pub(super) struct StageData {
    pub shader: Option<FixedShader>,
    is_program: bool,
    reads_matrices: bool,
    state: Vec<Vector>,
    buffers: Vec<BufferRange>,
    pub textures: Vec<Arc<BoundTexture>>,
}

impl StageData {
    fn inputs<'a>(&'a self, program: Option<&'a StageBinding>) -> StageInputs<'a> {
        let default = program.map_or(&[][..], |program| &program.uniforms);
        let uniforms = Resources { default, state: bytemuck::cast_slice(&self.state), buffers: &self.buffers };
        StageInputs { uniforms, textures: &self.textures }
    }

    /// Says whether that is a change.
    fn set_shader(&mut self, shader: Option<&FixedShader>) -> bool {
        let changed = self.shader.as_ref().map(|old| old.shader.id()) != shader.map(|new| new.shader.id());
        if changed {
            let is_matrix = |uniform: &StateUniform| {
                matches!(
                    uniform,
                    StateUniform::Matrix { .. } | StateUniform::NormalMatrix(_) | StateUniform::NormalScale
                )
            };
            self.reads_matrices = shader.is_some_and(|shader| shader.state.iter().any(is_matrix));
            self.shader = shader.cloned();
        }
        changed
    }
}

#[derive(Default)]
pub struct Snapshot {
    pub(super) state: Option<Arc<DrawState>>,
    pub(super) stages: [StageData; 3],
    pub(super) framebuffer: Arc<Framebuffer>,
    /// The geometry shader's input, as a GL enum, and its output.
    pub(super) geometry: Option<(u32, Primitive)>,
    /// By unit, as [`StateUniform::TexEnvFormat`] has them.
    pub(crate) texture_formats: [Vector; MAX_TEXTURE_UNITS],
    pub(crate) draws_to_floats: bool,
    fragment_key: FragmentKey,
    fragment_needs: Needs,
    reads_identifiers: bool,
    /// The user clip planes are in clip space, so they follow the projection.
    projects_clip_planes: bool,
    varying_materials: u16,
    traces: bool,
    vertex_shaders: ShaderCache<VertexKey, FixedShader>,
    fragment_shaders: ShaderCache<FragmentKey, FixedShader>,
    pub(super) last_rectangle: Option<super::rectangle::LastRectangle>,
    pub(super) rectangle_shaders: ShaderCache<(u64, PixelSource, u32), Arc<Shader>>,
}

impl Snapshot {
    /// Whether a shader could tell merged primitives from separate ones.
    pub fn tells_primitives_apart(&self) -> bool {
        self.reads_identifiers
    }

    pub(crate) fn draw<'a>(
        &'a self,
        programs: &'a program::State,
        call: &DrawCall<'a>,
        attributes: Attributes<'a>,
    ) -> Option<Draw<'a>> {
        let DrawCall { topology, first, count, indices, instances, base_instance } = *call;
        let [vertex, geometry, fragment] =
            std::array::from_fn(|index| self.stages[index].inputs(programs.executable(STAGES[index])));
        let state = self.state.as_ref()?;
        Some(Draw {
            state,
            vertex,
            geometry,
            fragment,
            attributes,
            topology,
            first,
            count,
            indices,
            instances,
            base_instance,
        })
    }

    /// Whether fixed function leaves a fragment's colour as it is.
    pub(super) fn passes_colors(&self) -> bool {
        let key = &self.fragment_key;
        !self.stages[FRAGMENT].is_program
            && key.units.iter().all(Option::is_none)
            && !key.color_sum
            && key.fog.is_none()
    }

    pub fn has_vertex_program(&self) -> bool {
        self.stages[VERTEX].is_program
    }
}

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
        self.notice_shared_images();
        self.dirty.assign(&mut self.snapshot.varying_materials, varying_materials, Dirty::FIXED_FUNCTION);
        self.dirty.assign(&mut self.snapshot.traces, traces, Dirty::FIXED_FUNCTION);
        if self.dirty.any(Dirty::FRAMEBUFFER) {
            self.snapshot.framebuffer = self.draw_framebuffer()?;
            self.snapshot.draws_to_floats = self.draws_to_floats();
            self.dirty.clear(Dirty::FRAMEBUFFER);
            self.dirty.set(Dirty::PIPELINE | Dirty::FIXED_FUNCTION | Dirty::BUILT_INS);
        }
        if self.dirty.any(Dirty::PROGRAM | Dirty::UNIFORMS) {
            self.prepare_programs()?;
            self.update_programs();
        }
        if self.dirty.any(Dirty::PROGRAM | Dirty::FIXED_FUNCTION) {
            self.update_fixed_shaders();
        }
        if self.dirty.any(Dirty::TEXTURES) {
            self.update_textures();
        }
        if self.dirty.any(Dirty::PIPELINE) || (self.snapshot.projects_clip_planes && self.dirty.any(Dirty::MATRICES)) {
            self.update_pipeline()?;
        }
        self.update_uniforms();
        self.dirty = Dirty::NONE;
        Ok(())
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
        self.dirty.set(Dirty::FIXED_FUNCTION | Dirty::PIPELINE | Dirty::TEXTURES | Dirty::BUILT_INS);
    }

    fn update_fixed_shaders(&mut self) {
        let [fixed_vertex, no_geometry, fixed_fragment] =
            self.snapshot.stages.each_ref().map(|stage| !stage.is_program);
        let mut needs = self.snapshot.fragment_needs;
        if fixed_fragment {
            let key = self.fragment_key(fixed_vertex && no_geometry);
            needs = Needs::of_key(&key);
            let snapshot = &mut self.snapshot;
            snapshot.fragment_key = key;
            if snapshot.stages[FRAGMENT].set_shader(Some(snapshot.fragment_shaders.get(&key, fragment_shader))) {
                self.dirty.set(Dirty::PIPELINE | Dirty::TEXTURES | Dirty::BUILT_INS);
            }
        }
        if fixed_vertex {
            let needs = if self.snapshot.traces || !no_geometry { Needs::ALL } else { needs };
            let key = self.vertex_key(needs, self.snapshot.varying_materials);
            let snapshot = &mut self.snapshot;
            if snapshot.stages[VERTEX].set_shader(Some(snapshot.vertex_shaders.get(&key, vertex_shader))) {
                self.dirty.set(Dirty::PIPELINE | Dirty::BUILT_INS);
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
                    let (texture, format) = match self.texture_for_fixed_function(unit, target) {
                        Some((texture, base)) => (texture, environment_format(base)),
                        None => (incomplete_texture(), [0.0; 4]),
                    };
                    textures.push(texture);
                    self.dirty.assign(&mut self.snapshot.texture_formats[unit], format, Dirty::BUILT_INS);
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
            _ => SampleKind::Float,
        };
        self.texture_for_shader(
            unit,
            sampler.target,
            Some(Expectation { shadow: sampler.shadow, kind, scalar_comparison }),
        )
    }

    fn update_pipeline(&mut self) -> Result<()> {
        let extra_targets = MAX_DUAL_SOURCE_DRAW_BUFFERS..MAX_DRAW_BUFFERS;
        if self.snapshot.framebuffer.colors.iter().any(|target| extra_targets.contains(&target.buffer.into()))
            && (0..MAX_DRAW_BUFFERS).any(|buffer| self.color.reads_second_source(buffer))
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
            state.clip.planes = state.clip.planes.map(|plane| self.matrices.projection.inverse().transform_row(plane));
        }
        (self.snapshot.state, self.snapshot.projects_clip_planes) = (Some(Arc::new(state)), projects);
        Ok(())
    }

    fn update_uniforms(&mut self) {
        for (index, binding) in STAGES.map(|stage| self.programs.executable(stage)).into_iter().enumerate() {
            let stage = &mut self.snapshot.stages[index];
            // A buffer's memory can be replaced at any time, from any context.
            stage.buffers.clear();
            stage.buffers.extend(binding.iter().flat_map(|binding| &binding.blocks).map(|&point| {
                let Some(bound) = self.buffers.uniform.get(point as usize) else { return BufferRange::default() };
                let memory = bound.buffer.as_ref().map(|buffer| buffer.memory());
                BufferRange { bytes: bound.range_within(memory.as_ref().map_or(0, |memory| memory.len())), memory }
            }));
            // `glColor` sets no flag, though a program sees it through the materials that follow it.
            let stale = self.dirty.any(Dirty::BUILT_INS)
                || (stage.reads_matrices && self.dirty.any(Dirty::MATRICES))
                || (stage.is_program && self.lighting.tracked_properties() != 0);
            if stale {
                let mut values = std::mem::take(&mut stage.state);
                let uniforms = self.snapshot.stages[index].shader.as_ref().map_or(&[][..], |shader| &shader.state);
                values.clear();
                values.extend(uniforms.iter().map(|&uniform| self.state_uniform(uniform)));
                self.snapshot.stages[index].state = values;
            }
        }
    }
}
