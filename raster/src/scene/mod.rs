//! The data of one pass: draws and clears for one framebuffer, with copies of all that the caller may change.

mod blank_tiles;
mod indices;
mod uses;
mod vertices;

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use tepui_backend::{Invocation, Program};
use tepui_lanes::Isa;
use tepui_sampler::{BoundTexture, Image, Memory};

pub(crate) use blank_tiles::BlankTiles;
pub use blank_tiles::Notebook;
pub(crate) use indices::IndexList;
pub use uses::Role;
pub(crate) use vertices::QueuedArray;

use crate::pipeline::Pipeline;
use crate::{Capture, Clear, Draw, Framebuffer, Recording, Source, StageInputs, Topology};
use indices::Strip;
use uses::Uses;
use vertices::Vertices;

#[derive(Clone, Debug, Default)]
pub(crate) struct StageData {
    uniforms: Range<u32>,
    textures: Range<u32>,
}

pub(crate) struct QueuedDraw {
    pipeline: u32,
    pub vertex: StageData,
    pub geometry: StageData,
    pub fragment: StageData,
    pub topology: Topology,
    pub vertices: Vertices,
    pub instances: u32,
    pub base_instance: u32,
    pub recording: Option<u32>,
    /// Set once a shader has passed the limit on loops.
    dropped: AtomicBool,
}

impl QueuedDraw {
    #[inline]
    pub fn is_dropped(&self) -> bool {
        self.dropped.load(Ordering::Relaxed)
    }
}

pub(crate) enum Command {
    Draw(QueuedDraw),
    Clear(Box<Clear>),
}

#[derive(Default)]
pub struct Scene {
    pub(crate) isa: Isa,
    pub(crate) framebuffer: Option<Arc<Framebuffer>>,
    /// For each of the framebuffer's images.
    pub(crate) blank_tiles: Vec<Option<BlankTiles>>,
    pub(crate) commands: Vec<Command>,
    pub(crate) recordings: Vec<Recording>,
    strips: Vec<Strip>,
    pipelines: Vec<Arc<Pipeline>>,
    uniforms: Vec<u32>,
    textures: Vec<Arc<BoundTexture>>,
    /// Runs of `textures` by a hash of their addresses: programs go back and forth among a few.
    recent_textures: Vec<(Range<u32>, Role)>,
    arrays: Vec<QueuedArray>,
    copied: Vec<u8>,
    uses: Uses,
}

impl Scene {
    const RECENT_TEXTURES: usize = 64;
    const MOST_COMMANDS: usize = 8192;
    const MOST_BYTES: usize = 16 << 20;

    pub fn open(&mut self, isa: Isa, framebuffer: Option<Arc<Framebuffer>>) {
        self.recent_textures.resize(Self::RECENT_TEXTURES, (0..0, Role::FragmentInput));
        for image in framebuffer.iter().flat_map(|framebuffer| framebuffer.images()) {
            self.uses.add(image.memory(), image.bytes(), Role::Target);
        }
        (self.isa, self.framebuffer) = (isa, framebuffer);
    }

    /// Lets go of everything, and keeps the allocations for another scene.
    pub fn release(&mut self) {
        self.framebuffer = None;
        self.uses.clear();
        self.blank_tiles.clear();
        self.commands.clear();
        self.recordings.clear();
        self.strips.clear();
        self.pipelines.clear();
        self.uniforms.clear();
        self.textures.clear();
        self.recent_textures.clear();
        self.arrays.clear();
        self.copied.clear();
    }

    #[inline]
    pub fn command_count(&self) -> usize {
        self.commands.len()
    }

    /// About how many it has of its own.
    #[inline]
    pub fn bytes(&self) -> usize {
        self.copied.len() + size_of_val(&self.uniforms[..]) + size_of_val(&self.strips[..])
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.commands.len() >= Self::MOST_COMMANDS || self.bytes() >= Self::MOST_BYTES
    }

    #[inline]
    pub fn draws_to(&self, framebuffer: &Arc<Framebuffer>) -> bool {
        self.framebuffer.as_ref().is_some_and(|own| Arc::ptr_eq(own, framebuffer) || own.is_same(framebuffer))
    }

    pub fn uses(&self) -> &Uses {
        &self.uses
    }

    pub fn captures(&self) -> impl DoubleEndedIterator<Item = &Capture> + Clone {
        self.recordings.iter().filter_map(|recording| recording.capture.as_ref())
    }

    /// Whether a draw reads what this scene writes, or captures into what it uses.
    #[inline]
    pub fn must_end_before(&self, draw: &Draw, capture: Option<&Capture>) -> bool {
        let writes = |memory: &Memory, bytes| memory.pending.is_written() && self.uses.conflicts(memory, &bytes, false);
        let samples_result = |stage: &StageInputs, role| {
            let mut levels = stage.textures.iter().flat_map(|texture| texture.levels());
            self.recent(stage.textures, role).is_err()
                && levels.any(|level: &Image| writes(level.memory(), level.bytes()))
        };
        let mut sources =
            draw.attributes.arrays.iter().map(|array| array.1.source).chain(draw.indices.map(|indices| indices.source));
        samples_result(&draw.fragment, Role::FragmentInput)
            || samples_result(&draw.vertex, Role::GeometryInput)
            || samples_result(&draw.geometry, Role::GeometryInput)
            || !self.recordings.is_empty()
                && sources.any(|source| matches!(source, Source::Buffer(memory) if writes(memory, 0..memory.len())))
            || capture.is_some_and(|capture| self.uses_buffers_of(capture))
    }

    /// Other than for earlier vertices of the same capture.
    fn uses_buffers_of(&self, capture: &Capture) -> bool {
        let goes_on = self.captures().next_back().is_some_and(|last| Arc::ptr_eq(&last.vertices, &capture.vertices));
        let roles = [Role::GeometryInput, Role::FragmentInput].into_iter().chain((!goes_on).then_some(Role::Captured));
        capture
            .buffers
            .iter()
            .any(|buffer| roles.clone().any(|role| self.uses.has(&buffer.memory, &buffer.bytes, role)))
    }

    pub fn push_clear(&mut self, clear: &Clear) {
        self.commands.push(Command::Clear(Box::new(*clear)));
    }

    /// `false` if there was no memory for its copies. Nothing may be writing its uniform buffers, nor indices that have
    /// a restart.
    pub fn push_draw(&mut self, draw: &Draw, pipeline: &Arc<Pipeline>, recording: Option<Recording>) -> bool {
        let Some(vertices) = self.push_vertices(draw, pipeline.programs.attributes) else { return false };
        if vertices.primitives == 0 {
            return true;
        }
        if self.commands.try_reserve(1).is_err() || self.uniforms.try_reserve(self.uniforms.len().min(1 << 18)).is_err()
        {
            return false;
        }
        if !self.pipelines.last().is_some_and(|last| Arc::ptr_eq(last, pipeline)) {
            self.pipelines.push(Arc::clone(pipeline));
        }
        let (programs, own) = (&pipeline.programs, [&pipeline.words[..], draw.attributes.current.as_flattened()]);
        let (geometry, fragment) = (
            programs.geometry.as_ref().map(|stage| &stage.program),
            programs.fragment.as_ref().map(|stage| &stage.program),
        );
        let queued = QueuedDraw {
            pipeline: self.pipelines.len() as u32 - 1,
            vertex: self.push_stage(Some(&programs.vertex), &draw.vertex, own, Role::GeometryInput),
            geometry: self.push_stage(geometry, &draw.geometry, own, Role::GeometryInput),
            fragment: self.push_stage(fragment, &draw.fragment, own, Role::FragmentInput),
            topology: draw.topology,
            vertices,
            instances: draw.instances,
            base_instance: draw.base_instance,
            recording: recording.map(|recording| self.push_recording(recording)),
            dropped: AtomicBool::new(false),
        };
        self.commands.push(Command::Draw(queued));
        true
    }

    /// Makes the last two draws one, if they are whole triangles that differ only in their vertices. Their numbers then
    /// run on, so no shader may care about those.
    pub fn join_last_draws(&mut self) {
        let [.., Command::Draw(first), Command::Draw(second)] = &self.commands[..] else { return };
        let words = |stage: &StageData| &self.uniforms[stage.uniforms.start as usize..stage.uniforms.end as usize];
        let is_same = |a: &StageData, b: &StageData| a.textures == b.textures && words(a) == words(b);
        let is_plain = |draw: &QueuedDraw| {
            (draw.topology, draw.instances, draw.recording, draw.vertices.count % 3)
                == (Topology::Triangles, 1, None, 0)
        };
        let can_join = first.pipeline == second.pipeline
            && is_plain(first)
            && is_plain(second)
            && is_same(&first.vertex, &second.vertex)
            && is_same(&first.geometry, &second.geometry)
            && is_same(&first.fragment, &second.fragment)
            && self.vertices_run_on(&first.vertices, &second.vertices);
        if can_join
            && let (Some(Command::Draw(second)), Some(Command::Draw(first))) =
                (self.commands.pop(), self.commands.last_mut())
        {
            self.uniforms.truncate(second.vertex.uniforms.start as usize);
            Self::join_vertices(&mut self.arrays, &mut first.vertices, &second.vertices);
        }
    }

    fn push_recording(&mut self, recording: Recording) -> u32 {
        if let Some(capture) = &recording.capture {
            for buffer in &capture.buffers {
                buffer.memory.note_written(buffer.bytes.end);
                self.uses.add(&buffer.memory, buffer.bytes.clone(), Role::Captured);
            }
        }
        self.recordings.push(recording);
        self.recordings.len() as u32 - 1
    }

    #[inline]
    fn push_stage(
        &mut self,
        program: Option<&Program>,
        inputs: &StageInputs,
        own: [&[u32]; 2],
        role: Role,
    ) -> StageData {
        let Some(program) = program else { return StageData::default() };
        let start = self.uniforms.len() as u32;
        program.append_uniforms(&inputs.uniforms, own, &mut self.uniforms);
        StageData { uniforms: start..self.uniforms.len() as u32, textures: self.push_textures(inputs.textures, role) }
    }

    /// The run that holds just these textures, or the place in `recent_textures` for one.
    #[inline]
    fn recent(&self, textures: &[Arc<BoundTexture>], role: Role) -> Result<Range<u32>, usize> {
        if textures.is_empty() {
            return Ok(0..0);
        }
        let mix = |hash: u64, texture: &Arc<BoundTexture>| {
            (hash ^ Arc::as_ptr(texture).addr() as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        };
        let place = (textures.iter().fold(role as u64, mix) >> 40) as usize % Self::RECENT_TEXTURES;
        let run = self.recent_textures.get(place).filter(|run| run.1 == role).map_or(0..0, |run| run.0.clone());
        let held = &self.textures[run.start as usize..run.end as usize];
        let is_same = held.len() == textures.len() && held.iter().zip(textures).all(|(a, b)| Arc::ptr_eq(a, b));
        if is_same { Ok(run) } else { Err(place) }
    }

    #[inline]
    fn push_textures(&mut self, textures: &[Arc<BoundTexture>], role: Role) -> Range<u32> {
        self.recent(textures, role).unwrap_or_else(|place| {
            for level in textures.iter().flat_map(|texture| texture.levels()) {
                // A kernel may load more than the last texel.
                self.uses.add(level.memory(), level.bytes().start..level.bytes().end + Memory::SLACK, role);
            }
            let start = self.textures.len() as u32;
            self.textures.extend_from_slice(textures);
            self.recent_textures[place] = (start..self.textures.len() as u32, role);
            start..self.textures.len() as u32
        })
    }

    /// The command that a triangle is from.
    #[inline]
    pub(crate) fn draw(&self, command: u16) -> &QueuedDraw {
        let Command::Draw(draw) = &self.commands[usize::from(command)] else {
            unreachable!("only draws make triangles")
        };
        draw
    }

    pub(crate) fn clear(&self, command: u16) -> &Clear {
        let Command::Clear(clear) = &self.commands[usize::from(command)] else { unreachable!("binned as a clear") };
        clear
    }

    #[inline]
    pub(crate) fn pipeline(&self, draw: &QueuedDraw) -> &Pipeline {
        &self.pipelines[draw.pipeline as usize]
    }

    #[inline]
    pub(crate) fn arrays(&self, draw: &QueuedDraw) -> &[QueuedArray] {
        &self.arrays[draw.vertices.arrays.start as usize..draw.vertices.arrays.end as usize]
    }

    #[inline]
    pub(crate) fn strips(&self, draw: &QueuedDraw) -> &[Strip] {
        &self.strips[draw.vertices.strips.start as usize..draw.vertices.strips.end as usize]
    }

    #[inline]
    pub(crate) fn invocation<'a>(&'a self, draw: &'a QueuedDraw, stage: &StageData) -> Invocation<'a> {
        Invocation {
            uniforms: &self.uniforms[stage.uniforms.start as usize..stage.uniforms.end as usize],
            textures: &self.textures[stage.textures.start as usize..stage.textures.end as usize],
            emitter: None,
            covered: None,
            dropped: &draw.dropped,
        }
    }
}
