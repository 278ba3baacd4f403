//! What the last draw worked out from GL state. Only `draw` changes it.

use std::hash::Hash;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use tepui_backend::{BufferRange, Resources};
use tepui_fixed::{FixedShader, FragmentKey, PixelSource, VertexKey};
use tepui_glsl as glsl;
use tepui_ir::{Primitive, Shader, StateUniform};
use tepui_raster::{Attributes, Draw, DrawState, Framebuffer, Indices, StageInputs, Topology};
use tepui_sampler::BoundTexture;

use crate::Dirty;
use crate::fixed::keys::Needs;
use crate::limits::MAX_TEXTURE_UNITS;
use crate::pixel::Atlas;
use crate::program::{Programs, StageBinding};
use crate::transform::matrix::Vector;

/// Which vertices to draw, as what.
#[derive(Clone, Copy)]
pub struct DrawCall<'a> {
    pub topology: Topology,
    /// The first vertex; with indices, the base vertex.
    pub first: i32,
    pub count: u32,
    pub indices: Option<Indices<'a>>,
    pub instances: u32,
    pub base_instance: u32,
}

impl DrawCall<'_> {
    pub fn arrays(topology: Topology, first: i32, count: u32) -> Self {
        Self { topology, first, count, indices: None, instances: 1, base_instance: 0 }
    }
}

pub const STAGES: [glsl::Stage; 3] = [glsl::Stage::Vertex, glsl::Stage::Geometry, glsl::Stage::Fragment];
pub const VERTEX: usize = 0;
pub const GEOMETRY: usize = 1;
pub const FRAGMENT: usize = 2;

/// Shaders by key, with the last one at hand. It starts afresh when full, so endless variants take bounded memory.
pub struct ShaderCache<K, S> {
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
pub struct StageData {
    pub shader: Option<FixedShader>,
    pub is_program: bool,
    pub reads_matrices: bool,
    pub state: Vec<Vector>,
    pub buffers: Vec<BufferRange>,
    pub textures: Vec<Arc<BoundTexture>>,
}

impl StageData {
    fn inputs<'a>(&'a self, program: Option<&'a StageBinding>) -> StageInputs<'a> {
        let default = program.map_or(&[][..], |program| &program.uniforms);
        let uniforms = Resources { default, state: bytemuck::cast_slice(&self.state), buffers: &self.buffers };
        StageInputs { uniforms, textures: &self.textures }
    }

    /// Says whether that is a change.
    pub fn set_shader(&mut self, shader: Option<&FixedShader>) -> bool {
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

/// Text is thousands of rectangles in one state.
pub struct LastRectangle {
    pub base: Arc<DrawState>,
    /// With the number of textures and the depth's bits.
    pub key: (PixelSource, u32, u32),
    pub state: Arc<DrawState>,
}

#[derive(Default)]
pub struct Snapshot {
    /// What has changed since, as collected from the parts.
    pub stale: Dirty,
    pub state: Option<Arc<DrawState>>,
    pub stages: [StageData; 3],
    pub framebuffer: Arc<Framebuffer>,
    /// The geometry shader's input, as a GL enum, and its output.
    pub geometry: Option<(u32, Primitive)>,
    /// By unit, as [`StateUniform::TexEnvFormat`] has them.
    pub texture_formats: [Vector; MAX_TEXTURE_UNITS],
    pub draws_to_floats: bool,
    pub fragment_key: FragmentKey,
    pub fragment_needs: Needs,
    pub reads_identifiers: bool,
    /// The user clip planes are in clip space, so they follow the projection.
    pub projects_clip_planes: bool,
    pub varying_materials: u16,
    pub traces: bool,
    pub vertex_shaders: ShaderCache<VertexKey, FixedShader>,
    pub fragment_shaders: ShaderCache<FragmentKey, FixedShader>,
    pub last_rectangle: Option<LastRectangle>,
    pub glyphs: Atlas,
    pub rectangle_shaders: ShaderCache<(u64, PixelSource, u32), Arc<Shader>>,
}

impl Snapshot {
    /// Whether a shader could tell merged primitives from separate ones.
    pub fn tells_primitives_apart(&self) -> bool {
        self.reads_identifiers
    }

    pub fn draw<'a>(
        &'a self,
        programs: &'a Programs,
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
    pub fn passes_colors(&self) -> bool {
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
