//! Moves a tile's pixels between the framebuffer's images and tile memory, and only when it must: a clear is just
//! noted, and an attachment that no draw needs is never loaded.

use super::layer::{Layer, TILE, offset_of};
use crate::queue::BlankTiles;
use crate::{Framebuffer, MAX_DRAW_BUFFERS, Rect};
use std::cell::Cell;
use tepui_lanes::{I32, Simd, kernel};
use tepui_sampler::{Channel, Image};

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    InImage,
    /// In the image, where every pixel is known to have this word.
    Blank(u32),
    /// Every pixel has these words, which are neither in the image nor in the layers yet.
    Cleared([u32; 4]),
    Loaded,
    Changed,
}

pub(super) struct Attachment<'a> {
    image: &'a Image,
    layer: u32,
    /// The part of the tile that the image has.
    rect: Rect,
    /// Depth or stencil; colours have whole words.
    field: Option<Channel>,
    words: usize,
    /// For each sample, each word.
    pub layers: &'a [Layer],
    state: Cell<State>,
    /// With the tile's number.
    notes: Option<(&'a BlankTiles, usize)>,
}

pub(super) struct Attachments<'a> {
    pub colors: [Option<Attachment<'a>>; MAX_DRAW_BUFFERS],
    pub depth: Option<Attachment<'a>>,
    pub stencil: Option<Attachment<'a>>,
}

impl<'a> Attachments<'a> {
    pub fn new(
        framebuffer: &'a Framebuffer,
        notes: &'a [Option<BlankTiles>],
        tile: Rect,
        layer: u32,
        layers: &'a mut Vec<Layer>,
    ) -> Self {
        let samples = if framebuffer.samples > 1 { crate::MAX_SAMPLES } else { 1 };
        let needed = samples * framebuffer.images().map(|image| image.format().layout().words()).sum::<usize>();
        if layers.len() < needed {
            layers.resize_with(needed, Layer::default);
        }
        let (mut free, mut notes) = (&layers[..], notes.iter());
        let number =
            tile.bottom as usize / TILE * (framebuffer.width as usize).div_ceil(TILE) + tile.left as usize / TILE;
        let mut attach = |image: &'a Image, field: Option<Channel>| {
            let words = if field.is_some() { 1 } else { image.format().layout().words() };
            let rect = tile.intersection(Rect::new(0, 0, image.size().width as i32, image.size().height as i32));
            let layers = free.split_off(..samples * words).unwrap_or_default();
            let notes = notes.next().and_then(Option::as_ref).map(|notes| (notes, number));
            let state = Cell::new(notes.and_then(|(notes, tile)| notes.get(tile)).map_or(State::InImage, State::Blank));
            Attachment { image, layer, rect, field, words, layers, state, notes }
        };
        Self {
            colors: std::array::from_fn(|index| {
                framebuffer.colors.get(index).map(|target| attach(&target.image, None))
            }),
            depth: framebuffer.depth.as_ref().map(|image| attach(image, Some(image.format().layout().channels[0]))),
            stencil: framebuffer.stencil.as_ref().map(|image| attach(image, Some(image.format().layout().stencil))),
        }
    }

    pub fn store<S: Simd>(&self) {
        for attachment in self.colors.iter().chain([&self.depth, &self.stencil]).flatten() {
            let blank = match attachment.state.get() {
                State::Cleared(words) => Some(words[0]),
                State::Changed => None,
                _ => continue,
            };
            kernel!(S, attachment.store::<S>());
            attachment.notes.inspect(|(notes, tile)| notes.set(*tile, blank));
        }
    }
}

/// One word of each pixel of a row.
type Row = [u32; TILE];

impl Attachment<'_> {
    #[inline(always)]
    pub fn sample(&self, sample: usize) -> &[Layer] {
        &self.layers[sample * self.words..][..self.words]
    }

    pub fn is_covered_by(&self, rect: Rect) -> bool {
        rect.intersection(self.rect) == self.rect
    }

    pub fn clear(&self, words: [u32; 4]) {
        let is_so_already = self.notes.is_some_and(|(notes, tile)| notes.get(tile) == Some(words[0]));
        self.state.set(if is_so_already { State::Blank(words[0]) } else { State::Cleared(words) });
    }

    /// Makes the layers hold the pixels.
    #[inline(always)]
    pub fn prepare<S: Simd>(&self, will_change: bool) {
        let state = self.state.get();
        if !matches!(state, State::Loaded | State::Changed) {
            kernel!(S, self.load::<S>());
        }
        self.state.set(if will_change || matches!(state, State::Cleared(_) | State::Changed) {
            State::Changed
        } else {
            State::Loaded
        });
    }

    /// The tile's part of a row of the image; empty if it has none.
    #[inline(always)]
    #[expect(clippy::mut_from_ref, reason = "the bytes are the image's, and this tile's alone")]
    fn image_row(&self, y: usize, sample: usize) -> &mut [u8] {
        let (y, bytes) = (self.rect.bottom + y as i32, self.image.format().bytes());
        let row = self.image.row(y as u32, self.layer, sample as u32);
        if y >= self.rect.top || row.is_empty() || self.rect.is_empty() {
            return &mut [];
        }
        let (start, len) =
            (row.start + self.rect.left as usize * bytes, (self.rect.right - self.rect.left) as usize * bytes);
        // SAFETY: the row is inside the image's memory, and `rect` inside the row. Only this task has the tile, and the
        // caller waits for the scene before it touches the image.
        unsafe { std::slice::from_raw_parts_mut(self.image.memory().as_ptr().add(start), len) }
    }

    /// Whether the image's rows are just like rows of a layer, so that they need no pass of their own.
    fn is_direct(&self) -> bool {
        let layout = self.image.format().layout();
        layout.bytes == 4 && !layout.stencil.is_present() && self.rect.right - self.rect.left == TILE as i32
    }

    /// Where word `word` of the attachment is in a texel.
    fn field_of(&self, word: usize) -> Channel {
        self.field.unwrap_or(Channel { offset: 32 * word as u8, bits: 32 })
    }

    /// The bits that storing may overwrite: depth takes its padding with it, so that nothing need be read.
    fn stored_field(&self, word: usize) -> Channel {
        let field = self.field_of(word);
        if self.image.format().layout().stencil.is_present() { field } else { Channel { bits: 32, ..field } }
    }

    #[inline(always)]
    fn load<S: Simd>(&self) {
        let mut staged = [[0; TILE]; 4];
        for (index, layer) in self.layers.iter().enumerate() {
            let (sample, word) = (index / self.words, index % self.words);
            match self.state.get() {
                State::Cleared(words) => layer.fill::<S>(words[word]),
                State::Blank(word) => layer.fill::<S>(word),
                _ => self.load_layer::<S>(layer, sample, word, &mut staged),
            }
        }
    }

    #[inline(always)]
    fn load_layer<S: Simd>(&self, layer: &Layer, sample: usize, word: usize, staged: &mut [Row; 4]) {
        let is_direct = self.is_direct();
        let field = self.field_of(word);
        for y in (0..(self.rect.top - self.rect.bottom).max(0) as usize).step_by(4) {
            let mut rows: [&[u8]; 4] = [&[]; 4];
            for (dy, (row, staged)) in rows.iter_mut().zip(&mut *staged).enumerate() {
                *row = self.image_row(y + dy, sample);
                if !is_direct || row.is_empty() {
                    widen(row, self.image.format().bytes(), field, staged);
                    *row = bytes_of(staged);
                }
            }
            for x in (0..TILE).step_by(S::LANES) {
                let mut pixels = [I32::<S>::splat(0); 4];
                for (pixels, row) in pixels.iter_mut().zip(rows) {
                    *pixels = I32::load_bytes(&row[4 * x..]) & field.max() as i32;
                }
                for (part, block) in I32::rows_to_blocks(pixels).into_iter().enumerate() {
                    layer.set(offset_of::<S>(x as i32, y as i32) + part * S::LANES, block);
                }
            }
        }
    }

    #[inline(always)]
    fn store<S: Simd>(&self) {
        let (bytes, height) = (self.image.format().bytes(), (self.rect.top - self.rect.bottom).max(0) as usize);
        let (mut staged, is_direct) = ([[0; TILE]; 4], self.is_direct());
        for (index, layer) in self.layers.iter().enumerate() {
            let (sample, word) = (index / self.words, index % self.words);
            if let State::Cleared(words) = self.state.get() {
                staged[0].fill(words[word]);
                for y in 0..height {
                    narrow(&staged[0], bytes, self.stored_field(word), self.image_row(y, sample));
                }
                continue;
            }
            for y in (0..height).step_by(4) {
                let is_direct = is_direct && !self.image_row(y + 3, sample).is_empty();
                let mut rows: [&mut [u8]; 4] = [&mut [], &mut [], &mut [], &mut []];
                for (dy, (row, staged)) in rows.iter_mut().zip(&mut staged).enumerate() {
                    *row = if is_direct { self.image_row(y + dy, sample) } else { bytes_of(staged) };
                }
                for x in (0..TILE).step_by(S::LANES) {
                    let (first, n) = (offset_of::<S>(x as i32, y as i32), S::LANES);
                    let blocks = [
                        layer.get::<S>(first),
                        layer.get(first + n),
                        layer.get(first + 2 * n),
                        layer.get(first + 3 * n),
                    ];
                    for (row, pixels) in rows.iter_mut().zip(I32::blocks_to_rows(blocks)) {
                        pixels.store_bytes(&mut row[4 * x..]);
                    }
                }
                for (dy, staged) in staged.iter().enumerate().filter(|_| !is_direct) {
                    narrow(staged, bytes, self.stored_field(word), self.image_row(y + dy, sample));
                }
            }
        }
    }
}

#[inline(always)]
fn bytes_of(row: &mut Row) -> &mut [u8] {
    // SAFETY: tile memory's words have no padding, and any bytes make a word.
    unsafe { std::slice::from_raw_parts_mut(row.as_mut_ptr().cast(), size_of::<Row>()) }
}

/// Copies one field of each texel.
#[inline(always)]
fn widen(texels: &[u8], bytes: usize, field: Channel, row: &mut Row) {
    #[inline(always)]
    fn wide<const WORDS: usize>(texels: &[u8], field: Channel, row: &mut Row) {
        for (word, texel) in row.iter_mut().zip(texels.as_chunks::<4>().0.as_chunks::<WORDS>().0) {
            *word = u32::from_le_bytes(texel[field.word() % WORDS]) >> field.shift();
        }
    }
    match bytes {
        1 => row.iter_mut().zip(texels).for_each(|(word, &texel)| *word = texel.into()),
        2 => {
            row.iter_mut().zip(texels.as_chunks().0).for_each(|(word, &texel)| *word = u16::from_le_bytes(texel).into())
        }
        4 => wide::<1>(texels, field, row),
        8 => wide::<2>(texels, field, row),
        12 => wide::<3>(texels, field, row),
        _ => wide::<4>(texels, field, row),
    }
}

/// Replaces one field of each texel.
#[inline(always)]
fn narrow(row: &Row, bytes: usize, field: Channel, texels: &mut [u8]) {
    #[inline(always)]
    fn wide<const WORDS: usize>(row: &Row, field: Channel, texels: &mut [u8]) {
        let (kept, texels) =
            (!(field.max() << field.shift()), texels.as_chunks_mut::<4>().0.as_chunks_mut::<WORDS>().0);
        for (&word, texel) in row.iter().zip(texels) {
            let old = &mut texel[field.word() % WORDS];
            *old = if kept == 0 { word } else { u32::from_le_bytes(*old) & kept | word << field.shift() }.to_le_bytes();
        }
    }
    match bytes {
        1 => row.iter().zip(texels).for_each(|(&word, texel)| *texel = word as u8),
        2 => row.iter().zip(texels.as_chunks_mut().0).for_each(|(&word, texel)| *texel = (word as u16).to_le_bytes()),
        4 => wide::<1>(row, field, texels),
        8 => wide::<2>(row, field, texels),
        12 => wide::<3>(row, field, texels),
        _ => wide::<4>(row, field, texels),
    }
}
