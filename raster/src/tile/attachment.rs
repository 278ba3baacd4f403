//! Moves a tile's pixels between the framebuffer's images and tile memory, and only when it must: a clear is just
//! noted, and an attachment that no draw needs is never loaded.

use super::layer::{BAND_ROWS, LANE_X, Layer, TILE};
use crate::queue::BlankTiles;
use crate::tiling::Tile;
use crate::{Framebuffer, MAX_DRAW_BUFFERS, Rect};
use std::cell::Cell;
use tepui_lanes::{Simd, kernel};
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
    /// The tile's first row, and the bytes to the next. Samples follow each other.
    start: *mut u8,
    step: isize,
    row_bytes: usize,
    /// The part of the tile that the image has.
    pub rect: Rect,
    /// Depth or stencil; colours have whole words.
    field: Option<Channel>,
    words: usize,
    samples: usize,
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
    /// The rows that have been asked for.
    prefetched: Cell<usize>,
}

impl<'a> Attachments<'a> {
    pub fn new(
        framebuffer: &'a Framebuffer,
        notes: &'a [Option<BlankTiles>],
        Tile { number, rect: tile }: Tile,
        layer: u32,
        layers: &'a mut Vec<Layer>,
    ) -> Self {
        let samples = if framebuffer.samples > 1 { crate::MAX_SAMPLES } else { 1 };
        let needed = samples * framebuffer.images().map(|image| image.format().layout().words()).sum::<usize>();
        if layers.len() < needed {
            layers.resize_with(needed, Layer::default);
        }
        let (mut free, mut notes) = (&layers[..], notes.iter());
        let mut attach = |image: &'a Image, field: Option<Channel>| {
            let words = if field.is_some() { 1 } else { image.format().layout().words() };
            let rect = tile.intersection(Rect::new(0, 0, image.size().width as i32, image.size().height as i32));
            let layers = free.split_off(..samples * words).unwrap_or_default();
            let notes = notes.next().and_then(Option::as_ref).map(|notes| (notes, number));
            let state = Cell::new(notes.and_then(|(notes, tile)| notes.get(tile)).map_or(State::InImage, State::Blank));
            let first_row = image.row(rect.bottom as u32, layer, samples as u32 - 1);
            let rect = if first_row.is_empty() || rect.is_empty() { Rect::new(0, 0, 0, 0) } else { rect };
            let (bytes, pitch) = (image.format().bytes(), image.pitch() as isize);
            let start = image.row(rect.bottom as u32, layer, 0).start + rect.left as usize * bytes;
            let start = image.memory().as_ptr().wrapping_add(start);
            let (step, row_bytes) =
                (if image.is_top_down() { -pitch } else { pitch }, (rect.right - rect.left) as usize * bytes);
            Attachment { image, start, step, row_bytes, rect, field, words, samples, layers, state, notes }
        };
        Self {
            colors: std::array::from_fn(|index| {
                framebuffer.colors.get(index).map(|target| attach(&target.image, None))
            }),
            depth: framebuffer.depth.as_ref().map(|image| attach(image, Some(image.format().layout().channels[0]))),
            stencil: framebuffer.stencil.as_ref().map(|image| attach(image, Some(image.format().layout().stencil))),
            prefetched: Cell::new(0),
        }
    }

    /// Asks for a few more of the rows that the tile will be stored to. Waiting for them all at the end took a seventh
    /// of a plain textured frame.
    #[inline(always)]
    pub fn prefetch<S: Simd>(&self) {
        let first = self.prefetched.replace(self.prefetched.get() + BAND_ROWS);
        if first >= TILE {
            return;
        }
        if let Some(color) = &self.colors[0] {
            color.prefetch::<S>(first);
        }
        if let Some(depth) = &self.depth {
            depth.prefetch::<S>(first);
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

/// The cache lines that a band will be stored to.
#[derive(Clone, Copy)]
pub(super) struct Lines {
    first: *const u8,
    step: isize,
}

impl Lines {
    /// For an attachment that will not be stored, lines that are at hand anyway.
    #[inline(always)]
    pub fn of(attachment: Option<&Attachment>, y: usize) -> Self {
        match attachment.filter(|attachment| matches!(attachment.state.get(), State::Changed)) {
            Some(attachment) => Self { first: attachment.address(y, 0), step: attachment.step },
            None => Self { first: LANE_X.as_ptr().cast(), step: 0 },
        }
    }

    /// One of the 16.
    #[inline(always)]
    pub fn prefetch<S: Simd>(self, line: usize) {
        S::prefetch(self.first.wrapping_offset((line / 4) as isize * self.step).wrapping_add(line % 4 * 64));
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
        self.rect.is_empty() || rect.intersection(self.rect) == self.rect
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

    #[inline(always)]
    fn address(&self, y: usize, sample: usize) -> *mut u8 {
        self.start.wrapping_add(sample * self.image.sample_pitch()).wrapping_offset(y as isize * self.step)
    }

    #[inline(always)]
    fn prefetch<S: Simd>(&self, first: usize) {
        for sample in 0..if matches!(self.state.get(), State::Changed) { self.samples } else { 0 } {
            let lines = Lines { first: self.address(first, sample), step: self.step };
            for line in 0..4 * BAND_ROWS {
                lines.prefetch::<S>(line);
            }
        }
    }

    #[inline(always)]
    fn height(&self) -> usize {
        (self.rect.top - self.rect.bottom) as usize
    }

    /// The tile's part of each row of one sample; empty past the image.
    #[inline(always)]
    fn rows<'r>(&'r self, sample: usize) -> impl Fn(usize) -> &'r mut [u8] {
        let (first, step, len) = (self.address(0, sample), self.step, self.row_bytes);
        let height = if sample < self.samples { self.height() } else { 0 };
        move |y| {
            if y >= height {
                return &mut [];
            }
            // SAFETY: `rect` is inside the image, which has this sample. Only this task has the tile, it takes each row
            // once at a time, and the caller waits for the scene before it touches the image.
            unsafe { std::slice::from_raw_parts_mut(first.offset(y as isize * step), len) }
        }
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
        let (is_direct, field, image_row) = (self.is_direct(), self.field_of(word), self.rows(sample));
        for y in (0..self.height()).step_by(4) {
            if is_direct && y + 4 <= self.height() {
                let rows = [&*image_row(y), image_row(y + 1), image_row(y + 2), image_row(y + 3)];
                layer.set_rows::<S>(y, rows, field.max());
                continue;
            }
            for (dy, staged) in staged.iter_mut().enumerate() {
                widen(image_row(y + dy), self.image.format().bytes(), field, staged);
            }
            layer.set_rows::<S>(y, staged.each_mut().map(|row| &*bytes_of(row)), field.max());
        }
    }

    #[inline(always)]
    fn store<S: Simd>(&self) {
        let (bytes, height, is_direct) = (self.image.format().bytes(), self.height(), self.is_direct());
        let mut staged = [[0; TILE]; 4];
        for (index, layer) in self.layers.iter().enumerate() {
            let (image_row, word) = (self.rows(index / self.words), index % self.words);
            let field = self.stored_field(word);
            if let State::Cleared(words) = self.state.get() {
                staged[0].fill(words[word]);
                for y in 0..height {
                    narrow(&staged[0], bytes, field, image_row(y));
                }
                continue;
            }
            for y in (0..height).step_by(4) {
                if is_direct && y + 4 <= height {
                    layer.get_rows::<S>(y, [image_row(y), image_row(y + 1), image_row(y + 2), image_row(y + 3)]);
                    continue;
                }
                layer.get_rows::<S>(y, staged.each_mut().map(bytes_of));
                for (dy, staged) in staged.iter().enumerate() {
                    narrow(staged, bytes, field, image_row(y + dy));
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
