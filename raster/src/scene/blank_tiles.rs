//! Remembers from scene to scene which tiles of an image hold nothing but a clear value.
//!
//! The background of most frames is cleared to what it already is. With this it is neither written nor read. The image
//! itself is always up to date, so forgetting is always safe.

use crate::Framebuffer;
use crate::tiling::Tiling;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Weak};
use tepui_sampler::{Image, Memory, Size};

/// For one attachment with a word a pixel.
#[derive(Clone)]
pub(crate) struct BlankTiles(Arc<[AtomicU64]>);

impl BlankTiles {
    const IS_BLANK: u64 = 1 << 32;

    pub fn get(&self, tile: usize) -> Option<u32> {
        let note = self.0.get(tile)?.load(Ordering::Relaxed);
        (note & Self::IS_BLANK != 0).then_some(note as u32)
    }

    pub fn set(&self, tile: usize, word: Option<u32>) {
        let value = word.map_or(0, |word| Self::IS_BLANK | u64::from(word));
        self.0.get(tile).inspect(|note| note.store(value, Ordering::Relaxed));
    }
}

/// What must be the same for notes to apply, besides the memory.
#[derive(PartialEq, Eq)]
struct Shape {
    start: usize,
    size: Size,
    drawn: [u32; 2],
    is_stencil: bool,
}

struct Entry {
    memory: Weak<Memory>,
    shape: Shape,
    /// The memory's count of changes after the last scene that kept these notes.
    changes: u64,
    tiles: BlankTiles,
}

/// The most recently used last.
#[derive(Default)]
pub struct Notebook(Vec<Entry>);

impl Notebook {
    const MOST_IMAGES: usize = 24;

    /// Gives a scene the notes of its images. Call this once, as it is submitted, which counts as a change.
    pub fn open(&mut self, scene: &mut super::Scene) {
        let (Some(framebuffer), notes) = (&scene.framebuffer, &mut scene.blank_tiles) else { return };
        let stencil = framebuffer.stencil.as_ref();
        let is_stencil = |image: &Image| stencil.is_some_and(|stencil| std::ptr::eq(stencil, image));
        notes.extend(framebuffer.images().map(|image| self.notes_for(framebuffer, image, is_stencil(image))));
        for image in framebuffer.images() {
            image.memory().pending.changes.fetch_add(1, Ordering::Relaxed);
        }
    }

    fn notes_for(&mut self, framebuffer: &Framebuffer, image: &Image, is_stencil: bool) -> Option<BlankTiles> {
        let layout = image.format().layout();
        if framebuffer.layers > 1 || layout.words() > 1 && !layout.has_depth {
            return None;
        }
        let (memory, drawn) = (image.memory(), [framebuffer.width, framebuffer.height]);
        let shape = Shape { start: image.bytes().start, size: image.size(), drawn, is_stencil };
        let changes = memory.pending.changes.load(Ordering::Relaxed);
        let known =
            self.0.iter().position(|entry| entry.memory.as_ptr() == Arc::as_ptr(memory) && entry.shape == shape);
        let tiles = match known.map(|index| self.0.remove(index)).filter(|entry| entry.changes == changes) {
            Some(entry) => entry.tiles,
            None => {
                // Our own memory is zeros until it first changes, and reading it would only fault its pages in.
                let note = if changes == 0 && memory.has_slack() { BlankTiles::IS_BLANK } else { 0 };
                BlankTiles((0..Tiling::of(framebuffer).count()).map(|_| note.into()).collect())
            }
        };
        if self.0.len() == Self::MOST_IMAGES {
            self.0.remove(0);
        }
        let own_changes = framebuffer.images().filter(|other| Arc::ptr_eq(other.memory(), memory)).count() as u64;
        self.0.push(Entry {
            memory: Arc::downgrade(memory),
            shape,
            changes: changes + own_changes,
            tiles: tiles.clone(),
        });
        Some(tiles)
    }
}
