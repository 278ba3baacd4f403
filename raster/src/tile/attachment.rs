//! Moves a tile's pixels between the framebuffer's images and tile memory, and only when it must: a clear is just
//! noted, a band that no draw needs is never loaded, and one that none changes is never stored.

use std::cell::Cell;

use tepui_lanes::{Simd, kernel};
use tepui_sampler::{Channel, Image};

use super::rows;
use super::sheet::{BAND_ROWS, Bands, LANE_X, Sheet};
use crate::scene::BlankTiles;
use crate::tiling::{TILE, Tile};
use crate::{Framebuffer, MAX_DRAW_BUFFERS, Rect};

/// Where the pixels of the bands that are not loaded are.
#[derive(Clone, Copy)]
enum Source {
    InImage,
    /// In the image, where every pixel is known to have this word.
    Blank(u32),
    /// Every pixel has these words, which are not in the image yet.
    Cleared([u32; 4]),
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
    pub sheets: &'a [Sheet],
    source: Cell<Source>,
    loaded: Cell<Bands>,
    changed: Cell<Bands>,
    /// Whose lines of the image have been read, or asked for.
    cached: Cell<Bands>,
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
        Tile { number, rect: tile }: Tile,
        layer: u32,
        sheets: &'a mut Vec<Sheet>,
    ) -> Self {
        let samples = if framebuffer.samples > 1 { crate::MAX_SAMPLES } else { 1 };
        let needed = samples * framebuffer.images().map(|image| image.format().layout().words()).sum::<usize>();
        if sheets.len() < needed {
            sheets.resize_with(needed, Sheet::default);
        }
        let (mut free, mut notes) = (&sheets[..], notes.iter());
        let mut attach = |image: &'a Image, field: Option<Channel>| {
            let words = if field.is_some() { 1 } else { image.format().layout().words() };
            let rect = tile.intersection(Rect::new(0, 0, image.size().width as i32, image.size().height as i32));
            let sheets = free.split_off(..samples * words).unwrap_or_default();
            let notes = notes.next().and_then(Option::as_ref).map(|notes| (notes, number));
            let source =
                Cell::new(notes.and_then(|(notes, tile)| notes.get(tile)).map_or(Source::InImage, Source::Blank));
            let first_row = image.row(rect.bottom as u32, layer, samples as u32 - 1);
            let rect = if first_row.is_empty() || rect.is_empty() { Rect::new(0, 0, 0, 0) } else { rect };
            let (bytes, pitch) = (image.format().bytes(), image.pitch() as isize);
            let start = image.row(rect.bottom as u32, layer, 0).start + rect.left as usize * bytes;
            let start = image.memory().as_ptr().wrapping_add(start);
            let (step, row_bytes) =
                (if image.is_top_down() { -pitch } else { pitch }, (rect.right - rect.left) as usize * bytes);
            let (loaded, changed, cached) = Default::default();
            Attachment {
                image,
                start,
                step,
                row_bytes,
                rect,
                field,
                words,
                samples,
                sheets,
                source,
                loaded,
                changed,
                cached,
                notes,
            }
        };
        Self {
            colors: std::array::from_fn(|index| {
                framebuffer.colors.get(index).map(|target| attach(&target.image, None))
            }),
            depth: framebuffer.depth.as_ref().map(|image| attach(image, Some(image.format().layout().channels[0]))),
            stencil: framebuffer.stencil.as_ref().map(|image| attach(image, Some(image.format().layout().stencil))),
        }
    }

    /// Asks for a few more of the rows that the tile will be stored to. Waiting for them all at the end took a seventh
    /// of a plain textured frame.
    #[inline(always)]
    pub fn prefetch<S: Simd>(&self) {
        for attachment in [&self.colors[0], &self.depth].into_iter().flatten() {
            attachment.prefetch::<S>();
        }
    }

    pub fn store<S: Simd>(&self) {
        for attachment in self.colors.iter().chain([&self.depth, &self.stencil]).flatten() {
            let blank = match attachment.source.get() {
                _ if !attachment.changed.get().is_empty() => None,
                Source::Cleared(words) => Some(words[0]),
                Source::InImage | Source::Blank(_) => continue,
            };
            attachment.store::<S>();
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
    /// For no attachment, lines that are at hand anyway.
    #[inline(always)]
    pub fn of(attachment: Option<&Attachment>, y: usize) -> Self {
        let Some(attachment) = attachment else { return Self { first: LANE_X.as_ptr().cast(), step: 0 } };
        attachment.cached.update(|cached| cached.with(Bands::between(y, y)));
        Self { first: attachment.address(y, 0), step: attachment.step }
    }

    /// Half of them: all 16 at once would stall.
    #[inline(always)]
    pub fn prefetch<S: Simd>(self, half: isize) {
        for row in [2 * half, 2 * half + 1] {
            for line in 0..4 {
                S::prefetch(self.first.wrapping_offset(row * self.step).wrapping_add(line * 64));
            }
        }
    }
}

/// Runs a method as a kernel for the attachment's number of words.
macro_rules! by_words {
    ($S:ident, $attachment:ident.$method:ident($($argument:expr),*)) => {
        match $attachment.words {
            1 => kernel!($S, $attachment.$method::<$S, 1>($($argument),*)),
            2 => kernel!($S, $attachment.$method::<$S, 2>($($argument),*)),
            3 => kernel!($S, $attachment.$method::<$S, 3>($($argument),*)),
            _ => kernel!($S, $attachment.$method::<$S, 4>($($argument),*)),
        }
    };
}

impl Attachment<'_> {
    #[inline(always)]
    pub fn sample(&self, sample: usize) -> &[Sheet] {
        &self.sheets[sample * self.words..][..self.words]
    }

    pub fn is_covered_by(&self, rect: Rect) -> bool {
        self.rect.is_empty() || rect.intersection(self.rect) == self.rect
    }

    pub fn clear(&self, words: [u32; 4]) {
        let is_so_already = self.notes.is_some_and(|(notes, tile)| notes.get(tile) == Some(words[0]));
        self.source.set(if is_so_already { Source::Blank(words[0]) } else { Source::Cleared(words) });
        self.loaded.take();
        self.changed.take();
    }

    /// Makes the sheets hold the pixels of these bands.
    #[inline(always)]
    pub fn prepare<S: Simd>(&self, bands: Bands, will_change: bool) {
        let missing = bands.without(self.loaded.get());
        if !missing.is_empty() {
            kernel!(S, self.load::<S>(missing));
        }
        if will_change {
            self.changed.update(|changed| changed.with(bands));
        }
    }

    /// As [`Attachment::prepare`], for bands in which every bit is about to be replaced.
    #[inline(always)]
    pub fn discard(&self, bands: Bands) {
        self.loaded.update(|loaded| loaded.with(bands));
        self.changed.update(|changed| changed.with(bands));
    }

    /// Whether [`Attachment::prepare`] has nothing left to do.
    #[inline(always)]
    pub fn is_all_changed(&self) -> bool {
        self.changed.get() == self.bands()
    }

    #[inline(always)]
    fn bands(&self) -> Bands {
        self.height().checked_sub(1).map_or(Bands::default(), |last| Bands::between(0, last))
    }

    #[inline(always)]
    fn address(&self, y: usize, sample: usize) -> *mut u8 {
        self.start.wrapping_add(sample * self.image.sample_pitch()).wrapping_offset(y as isize * self.step)
    }

    #[inline(always)]
    fn prefetch<S: Simd>(&self) {
        let Some(y) = self.changed.get().without(self.cached.get()).rows().next() else { return };
        self.cached.update(|cached| cached.with(Bands::between(y, y)));
        for sample in 0..self.samples {
            let lines = Lines { first: self.address(y, sample), step: self.step };
            lines.prefetch::<S>(0);
            lines.prefetch::<S>(1);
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

    /// Whether the image's rows are just like rows of a sheet, so that they need no pass of their own.
    fn is_direct(&self) -> bool {
        let layout = self.image.format().layout();
        layout.bytes == 4 && !layout.stencil.is_present() && self.rect.right - self.rect.left == TILE as i32
    }

    /// The part of a texel that a one-word attachment has.
    fn field(&self) -> Channel {
        self.field.unwrap_or(Channel { offset: 0, bits: 32 })
    }

    /// The bits that storing may overwrite: depth takes its padding with it, so that nothing need be read.
    fn stored_field(&self) -> Channel {
        if self.image.format().layout().stencil.is_present() {
            self.field()
        } else {
            Channel { bits: 32, ..self.field() }
        }
    }

    #[inline(always)]
    fn load<S: Simd>(&self, bands: Bands) {
        self.loaded.update(|loaded| loaded.with(bands));
        let words = match self.source.get() {
            Source::Cleared(words) => words,
            Source::Blank(word) => [word; 4],
            Source::InImage => {
                self.cached.update(|cached| cached.with(bands));
                return by_words!(S, self.read(bands));
            }
        };
        for (sheet, &word) in self.sheets.iter().zip(words[..self.words].iter().cycle()) {
            for y in bands.rows() {
                sheet.fill_band::<S>(y, word);
            }
        }
    }

    #[inline(always)]
    fn store<S: Simd>(&self) {
        by_words!(S, self.write(self.changed.get()));
    }

    #[inline(always)]
    fn read<S: Simd, const WORDS: usize>(&self, bands: Bands) {
        let (is_direct, field, bytes) = (self.is_direct(), self.field(), self.image.format().bytes());
        for (sample, sheets) in self.sheets.as_chunks::<WORDS>().0.iter().enumerate() {
            let image_row = self.rows(sample);
            for y in bands.rows() {
                if is_direct && y + BAND_ROWS <= self.height() {
                    let rows = [&*image_row(y), image_row(y + 1), image_row(y + 2), image_row(y + 3)];
                    sheets[0].set_rows::<S>(y, rows, field.max());
                    continue;
                }
                let mut staged = [[[0; TILE]; WORDS]; BAND_ROWS];
                for (dy, staged) in staged.iter_mut().enumerate() {
                    rows::split(image_row(y + dy), bytes, field, staged);
                }
                for (word, sheet) in sheets.iter().enumerate() {
                    sheet.set_rows::<S>(y, staged.each_mut().map(|row| &*rows::bytes_of(&mut row[word])), field.max());
                }
            }
        }
    }

    /// Writes these bands from the sheets, and a pending clear to the others.
    #[inline(always)]
    fn write<S: Simd, const WORDS: usize>(&self, bands: Bands) {
        if let Source::Cleared(words) = self.source.get() {
            self.fill::<WORDS>(self.bands().without(bands), words);
        }
        let (is_direct, field, bytes) = (self.is_direct(), self.stored_field(), self.image.format().bytes());
        let mut staged = [[[0; TILE]; WORDS]; BAND_ROWS];
        for (sample, sheets) in self.sheets.as_chunks::<WORDS>().0.iter().enumerate() {
            let image_row = self.rows(sample);
            for y in bands.rows() {
                if is_direct && y + BAND_ROWS <= self.height() {
                    sheets[0].get_rows::<S>(y, [image_row(y), image_row(y + 1), image_row(y + 2), image_row(y + 3)]);
                    continue;
                }
                for (word, sheet) in sheets.iter().enumerate() {
                    sheet.get_rows::<S>(y, staged.each_mut().map(|row| rows::bytes_of(&mut row[word])));
                }
                for (dy, staged) in staged.iter().enumerate() {
                    rows::join(staged, bytes, field, image_row(y + dy));
                }
            }
        }
    }

    #[inline(always)]
    fn fill<const WORDS: usize>(&self, bands: Bands, words: [u32; 4]) {
        let (field, bytes) = (self.stored_field(), self.image.format().bytes());
        let row: [rows::Row; WORDS] = std::array::from_fn(|word| [words[word]; TILE]);
        for sample in 0..self.samples {
            let image_row = self.rows(sample);
            for y in bands.rows() {
                for dy in 0..BAND_ROWS {
                    rows::join(&row, bytes, field, image_row(y + dy));
                }
            }
        }
    }
}
