//! Draws and clears for one framebuffer, with copies of all that the caller may change.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use tepui_backend::{Invocation, Program};
use tepui_lanes::Isa;
use tepui_sampler::{BoundTexture, Memory};

use super::BlankTiles;
use crate::geometry::Listed;
use crate::link::Pipeline;
use crate::{Clear, Draw, Framebuffer, IndexType, Source, StageInputs, Topology, VertexFormat};

#[derive(Clone, Debug, Default)]
pub(crate) struct StageData {
    uniforms: Range<u32>,
    textures: Range<u32>,
}

/// Where a draw's bytes are.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Data {
    /// With as many bytes as had been written when the draw was made.
    Buffer {
        index: u32,
        len: usize,
    },
    Copied {
        start: usize,
        len: usize,
    },
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct QueuedArray {
    pub attribute: u8,
    pub data: Data,
    pub offset: i64,
    pub stride: u32,
    pub format: VertexFormat,
    pub divisor: u32,
}

#[derive(Clone, Debug)]
pub(crate) enum Primitives {
    InOrder,
    Indexed {
        data: Data,
        offset: usize,
        kind: IndexType,
    },
    /// Already assembled, for primitive restart.
    Listed(Range<usize>),
}

pub(crate) struct QueuedDraw {
    pipeline: u32,
    pub vertex: StageData,
    pub geometry: StageData,
    pub fragment: StageData,
    arrays: Range<u32>,
    pub topology: Topology,
    pub primitives: Primitives,
    pub first: i32,
    pub vertex_count: u32,
    pub primitive_count: u32,
    pub instances: u32,
    pub base_instance: u32,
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
pub(crate) struct Scene {
    pub isa: Isa,
    pub framebuffer: Option<Arc<Framebuffer>>,
    /// For each of the framebuffer's images.
    pub blank_tiles: Vec<Option<BlankTiles>>,
    pub commands: Vec<Command>,
    pub listed: Vec<Listed>,
    id: u64,
    pipelines: Vec<Arc<Pipeline>>,
    uniforms: Vec<u32>,
    textures: Vec<Arc<BoundTexture>>,
    /// Runs of `textures` by a hash of their addresses: programs go back and forth among a few.
    recent_textures: Vec<Range<u32>>,
    arrays: Vec<QueuedArray>,
    buffers: Vec<Arc<Memory>>,
    copied: Vec<u8>,
    /// Everything whose count of readers this scene has raised.
    read: Vec<Arc<Memory>>,
}

impl Scene {
    /// Fetching loads whole vectors, so it may read this far past an element.
    pub const SLACK: usize = 32;
    const RECENT_TEXTURES: usize = 64;
    /// Together with the limit on scenes in flight, these bound what a program that never flushes can queue.
    const MOST_COMMANDS: usize = 8192;
    const MOST_BYTES: usize = 16 << 20;

    pub fn open(&mut self, isa: Isa, framebuffer: Option<Arc<Framebuffer>>) {
        static NEXT_ID: AtomicU64 = AtomicU64::new(1);
        self.id = NEXT_ID.fetch_add(1, Ordering::Relaxed);
        self.recent_textures.resize(Self::RECENT_TEXTURES, 0..0);
        for image in framebuffer.iter().flat_map(|framebuffer| framebuffer.images()) {
            image.memory().pending.writers.fetch_add(1, Ordering::Relaxed);
        }
        (self.isa, self.framebuffer) = (isa, framebuffer);
    }

    /// Lets go of everything, and keeps the allocations for another scene.
    pub fn release(&mut self) {
        for image in self.framebuffer.take().iter().flat_map(|framebuffer| framebuffer.images()) {
            image.memory().pending.writers.fetch_sub(1, Ordering::Release);
        }
        for memory in self.read.drain(..) {
            memory.pending.readers.fetch_sub(1, Ordering::Release);
        }
        self.blank_tiles.clear();
        self.commands.clear();
        self.listed.clear();
        self.pipelines.clear();
        self.uniforms.clear();
        self.textures.clear();
        self.recent_textures.clear();
        self.arrays.clear();
        self.buffers.clear();
        self.copied.clear();
    }

    pub fn is_full(&self) -> bool {
        let bytes = self.copied.len() + size_of_val(&self.uniforms[..]) + size_of_val(&self.listed[..]);
        self.commands.len() >= Self::MOST_COMMANDS || bytes >= Self::MOST_BYTES
    }

    /// Whether a texture that is new to this scene is one of the images that it draws to.
    pub fn draws_to_any(&self, textures: &[Arc<BoundTexture>]) -> bool {
        let is_target = |memory: &Arc<Memory>| {
            let mut images = self.framebuffer.iter().flat_map(|framebuffer| framebuffer.images());
            memory.pending.is_written() && images.any(|image| Arc::ptr_eq(image.memory(), memory))
        };
        self.recent(textures).is_err()
            && textures.iter().flat_map(|texture| texture.levels()).any(|level| is_target(level.memory()))
    }

    /// `false` if there was no memory for a copy of the client's data.
    pub fn push_draw(&mut self, draw: &Draw, pipeline: &Arc<Pipeline>) -> bool {
        let Some((primitives, vertex_count, primitive_count)) = self.push_indices(draw) else { return false };
        if primitive_count == 0 {
            return true;
        }
        let Some(arrays) = self.push_arrays(draw, pipeline.programs.attributes) else { return false };
        if !self.pipelines.last().is_some_and(|last| Arc::ptr_eq(last, pipeline)) {
            self.pipelines.push(Arc::clone(pipeline));
        }
        let (programs, own) = (&pipeline.programs, [&pipeline.words[..], draw.attributes.current.as_flattened()]);
        let queued = QueuedDraw {
            pipeline: self.pipelines.len() as u32 - 1,
            vertex: self.push_stage(Some(&programs.vertex), &draw.vertex, own),
            geometry: self.push_stage(programs.geometry.as_ref().map(|stage| &stage.program), &draw.geometry, own),
            fragment: self.push_stage(programs.fragment.as_ref().map(|stage| &stage.program), &draw.fragment, own),
            arrays,
            topology: draw.topology,
            primitives,
            first: draw.first,
            vertex_count,
            primitive_count,
            instances: draw.instances,
            base_instance: draw.base_instance,
            dropped: AtomicBool::new(false),
        };
        self.commands.push(Command::Draw(queued));
        true
    }

    #[inline]
    fn push_stage(&mut self, program: Option<&Program>, inputs: &StageInputs, own: [&[u32]; 2]) -> StageData {
        let Some(program) = program else { return StageData::default() };
        let start = self.uniforms.len() as u32;
        program.append_uniforms(&inputs.uniforms, own, &mut self.uniforms);
        StageData { uniforms: start..self.uniforms.len() as u32, textures: self.push_textures(inputs.textures) }
    }

    /// The run that holds just these textures, or the place in `recent_textures` for one.
    #[inline]
    fn recent(&self, textures: &[Arc<BoundTexture>]) -> Result<Range<u32>, usize> {
        if textures.is_empty() {
            return Ok(0..0);
        }
        let mix = |hash: u64, texture: &Arc<BoundTexture>| {
            (hash ^ Arc::as_ptr(texture).addr() as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        };
        let place = (textures.iter().fold(0, mix) >> 40) as usize % Self::RECENT_TEXTURES;
        let run = self.recent_textures.get(place).cloned().unwrap_or_default();
        let held = &self.textures[run.start as usize..run.end as usize];
        let is_same = held.len() == textures.len() && held.iter().zip(textures).all(|(a, b)| Arc::ptr_eq(a, b));
        if is_same { Ok(run) } else { Err(place) }
    }

    #[inline]
    fn push_textures(&mut self, textures: &[Arc<BoundTexture>]) -> Range<u32> {
        self.recent(textures).unwrap_or_else(|place| {
            textures
                .iter()
                .flat_map(|texture| texture.levels())
                .for_each(|level| self.hold_for_reading(level.memory()));
            let start = self.textures.len() as u32;
            self.textures.extend_from_slice(textures);
            self.recent_textures[place] = start..self.textures.len() as u32;
            start..self.textures.len() as u32
        })
    }

    fn hold_for_reading(&mut self, memory: &Arc<Memory>) {
        if memory.pending.last_reader.load(Ordering::Relaxed) != self.id {
            memory.pending.last_reader.store(self.id, Ordering::Relaxed);
            memory.pending.readers.fetch_add(1, Ordering::Relaxed);
            self.read.push(Arc::clone(memory));
        }
    }

    #[inline]
    fn push_data(&mut self, source: Source) -> Option<Data> {
        match source {
            Source::Buffer(memory) => {
                let known = self.buffers.iter().rev().take(4).position(|buffer| Arc::ptr_eq(buffer, memory));
                if known.is_none() {
                    self.hold_for_reading(memory);
                    self.buffers.push(Arc::clone(memory));
                }
                Some(Data::Buffer {
                    index: (self.buffers.len() - 1 - known.unwrap_or(0)) as u32,
                    len: memory.written(),
                })
            }
            Source::Client(bytes) => {
                // The slack after the last copy is the start of the next.
                self.copied.try_reserve(bytes.len() + Self::SLACK).ok()?;
                let start = self.copied.len().saturating_sub(Self::SLACK);
                self.copied.truncate(start);
                self.copied.extend_from_slice(bytes);
                self.copied.extend_from_slice(&[0; Self::SLACK]);
                Some(Data::Copied { start, len: bytes.len() })
            }
        }
    }

    fn push_arrays(&mut self, draw: &Draw, wanted: u64) -> Option<Range<u32>> {
        let start = self.arrays.len();
        let used = draw.attributes.arrays.iter().filter(|(attribute, _)| wanted >> attribute & 1 != 0);
        for (position, &(attribute, array)) in used.clone().enumerate() {
            let shares = |(_, earlier): &(u8, crate::VertexArray)| match (earlier.source, array.source) {
                (Source::Client(a), Source::Client(b)) => std::ptr::eq(a, b),
                _ => false,
            };
            let data = match used.clone().take(position).position(shares) {
                Some(earlier) => self.arrays[start + earlier].data,
                None => self.push_data(array.source)?,
            };
            let crate::VertexArray { offset, stride, format, divisor, .. } = array;
            self.arrays.push(QueuedArray { attribute, data, offset, stride, format, divisor });
        }
        Some(start as u32..self.arrays.len() as u32)
    }

    /// Also the numbers of vertices and of primitives.
    fn push_indices(&mut self, draw: &Draw) -> Option<(Primitives, u32, u32)> {
        let Some(indices) = draw.indices else {
            return Some((Primitives::InOrder, draw.count, draw.topology.primitive_count(draw.count)));
        };
        let data = self.push_data(indices.source)?;
        let available = self.bytes(data).1.saturating_sub(indices.offset) / indices.kind as usize;
        let count = available.min(draw.count as usize) as u32;
        if let Some(restart) = indices.restart.filter(|_| count > 0) {
            let (start, mut listed) = (self.listed.len(), std::mem::take(&mut self.listed));
            let bytes = &self.bytes(data).0[indices.offset..][..count as usize * indices.kind as usize];
            let restarts = crate::geometry::list_between_restarts(draw, bytes, indices.kind, restart, &mut listed);
            self.listed = listed;
            if restarts? {
                return Some((Primitives::Listed(start..self.listed.len()), count, (self.listed.len() - start) as u32));
            }
        }
        Some((
            Primitives::Indexed { data, offset: indices.offset, kind: indices.kind },
            count,
            draw.topology.primitive_count(count),
        ))
    }

    /// The bytes with [`Scene::SLACK`] after them, and how many they are without it.
    #[inline]
    pub fn bytes(&self, data: Data) -> (&[u8], usize) {
        match data {
            Data::Copied { start, len } => (&self.copied[start..start + len + Self::SLACK], len),
            Data::Buffer { index, len } if self.buffers[index as usize].has_slack() => {
                let memory = &self.buffers[index as usize];
                // SAFETY: the memory has `len` bytes and this slack for SIMD loads, and those bytes are not written
                // while a scene counts as its reader.
                (unsafe { std::slice::from_raw_parts(memory.as_ptr(), len + Self::SLACK) }, len)
            }
            Data::Buffer { .. } => (&[0; Self::SLACK], 0),
        }
    }

    /// The command that a triangle is from.
    #[inline]
    pub fn draw(&self, command: u16) -> &QueuedDraw {
        let Command::Draw(draw) = &self.commands[usize::from(command)] else {
            unreachable!("only draws make triangles")
        };
        draw
    }

    pub fn clear(&self, command: u16) -> &Clear {
        let Command::Clear(clear) = &self.commands[usize::from(command)] else { unreachable!("binned as a clear") };
        clear
    }

    #[inline]
    pub fn pipeline(&self, draw: &QueuedDraw) -> &Pipeline {
        &self.pipelines[draw.pipeline as usize]
    }

    #[inline]
    pub fn arrays(&self, draw: &QueuedDraw) -> &[QueuedArray] {
        &self.arrays[draw.arrays.start as usize..draw.arrays.end as usize]
    }

    #[inline]
    pub fn invocation<'a>(&'a self, draw: &'a QueuedDraw, stage: &StageData) -> Invocation<'a> {
        Invocation {
            uniforms: &self.uniforms[stage.uniforms.start as usize..stage.uniforms.end as usize],
            textures: &self.textures[stage.textures.start as usize..stage.textures.end as usize],
            emitter: None,
            covered: None,
            dropped: &draw.dropped,
        }
    }
}

impl Drop for Scene {
    fn drop(&mut self) {
        self.release();
    }
}
