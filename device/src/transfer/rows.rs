//! Gives each task of a transfer its own rows.

use std::marker::PhantomData;
use std::ops::Range;
use std::sync::Arc;

use tepui_sampler::{Extent, Memory, Rows};

use super::{Bytes, BytesMut, Destination, Kernel, Pixels};

/// Bands start at multiples of this many rows, so that they hold whole compressed blocks.
const GRANULE: u32 = 4;

/// A block that has been checked to lie inside its bytes.
pub(super) struct Place {
    pub memory: Option<Arc<Memory>>,
    pub start: *mut u8,
    pub span: Range<usize>,
    rows: Rows,
    extent: Extent,
}

impl Place {
    fn new(memory: Option<&Arc<Memory>>, bytes: *mut [u8], rows: Rows, extent: Extent) -> Self {
        let span = if extent[1..].contains(&0) { 0..0 } else { rows.span(extent) };
        assert!(span.start <= span.end && span.end <= bytes.len(), "a block lies outside its bytes");
        Self { memory: memory.cloned(), start: bytes.cast(), span, rows, extent }
    }

    pub fn of_source(source: &Pixels) -> Self {
        match &source.bytes {
            Bytes::Borrowed(bytes) => {
                Self::new(None, std::ptr::from_ref(*bytes).cast_mut(), source.rows, source.extent)
            }
            Bytes::Shared(memory) => Self::new(Some(memory), memory.part(0..memory.len()), source.rows, source.extent),
        }
    }

    pub fn of_target(target: &mut Destination) -> Self {
        match &mut target.bytes {
            BytesMut::Borrowed(bytes) => Self::new(None, std::ptr::from_mut(*bytes), target.rows, target.extent),
            BytesMut::Shared(memory) => {
                Self::new(Some(memory), memory.part(0..memory.len()), target.rows, target.extent)
            }
        }
    }

    pub fn addresses(&self) -> Range<usize> {
        self.start.addr() + self.span.start..self.start.addr() + self.span.end
    }

    pub fn bytes(&self) -> usize {
        self.rows.row_bytes.saturating_mul(self.extent[1] as usize * self.extent[2] as usize)
    }
}

/// All the rows that a transfer reads.
pub struct SourceRows<'a> {
    pub(super) start: *const u8,
    pub(super) span: Range<usize>,
    pub(super) rows: Rows,
    pub(super) _bytes: PhantomData<&'a [u8]>,
}

impl<'a> SourceRows<'a> {
    #[inline]
    pub fn row(&self, y: u32, z: u32) -> &'a [u8] {
        let row = self.rows.row(y, z);
        assert!(self.span.start <= row.start && row.start <= row.end && row.end <= self.span.end);
        // SAFETY: the row is inside the span, which nothing writes while this value lives.
        unsafe { std::slice::from_raw_parts(self.start.add(row.start), row.len()) }
    }
}

/// The rows that one task writes.
pub struct Band<'a> {
    bands: &'a Bands,
    granules: Range<usize>,
}

impl Band<'_> {
    /// Calls `fill` with up to four rows at a time, and the number and layer of the first.
    #[inline]
    pub fn each_strip(&mut self, mut fill: impl FnMut(u32, u32, &mut [&mut [u8]])) {
        assert!(self.bands.are_apart);
        for (rows, z) in self.strips() {
            let mut strip: [&mut [u8]; GRANULE as usize] = Default::default();
            for (row, y) in strip.iter_mut().zip(rows.clone()) {
                // SAFETY: the rows are this band's, which is borrowed, and apart.
                *row = unsafe { &mut *self.bands.row(y, z) };
            }
            fill(rows.start, z, &mut strip[..rows.len()]);
        }
    }

    /// Calls `fill` with the number, layer and bytes of each row.
    #[inline]
    pub fn each_row(&mut self, mut fill: impl FnMut(u32, u32, &mut [u8])) {
        for (rows, z) in self.strips() {
            for y in rows {
                // SAFETY: the row is this band's, which is borrowed, and only one is lent at a time.
                fill(y, z, unsafe { &mut *self.bands.row(y, z) });
            }
        }
    }

    fn strips(&self) -> impl Iterator<Item = (Range<u32>, u32)> + use<> {
        let height = self.bands.extent[1];
        let each_layer = height.div_ceil(GRANULE) as usize;
        self.granules.clone().map(move |granule| {
            let y = (granule % each_layer) as u32 * GRANULE;
            (y..height.min(y + GRANULE), (granule / each_layer) as u32)
        })
    }
}

pub(super) struct Bands {
    source: SourceRows<'static>,
    start: *mut u8,
    rows: Rows,
    extent: Extent,
    /// A program may ask for rows that overlap. Those are one band.
    are_apart: bool,
    granules: usize,
    count: usize,
}

// SAFETY: the pointers are followed only by `run`, whose callers vouch for them.
unsafe impl Send for Bands {}
// SAFETY: as above.
unsafe impl Sync for Bands {}

impl Bands {
    pub fn new(source: Option<&Place>, target: &Place, tasks: usize) -> Self {
        let (start, span, rows) =
            source.map_or((target.start, 0..0, target.rows), |source| (source.start, source.span.clone(), source.rows));
        let source = SourceRows { start, span, rows, _bytes: PhantomData };
        let Place { start, rows, extent, .. } = *target;
        let (are_apart, granules) = (rows.are_apart(extent), extent[1].div_ceil(GRANULE) as usize * extent[2] as usize);
        Self {
            source,
            start,
            rows,
            extent,
            are_apart,
            granules,
            count: if are_apart { tasks.min(granules) } else { 1 },
        }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    #[inline]
    fn row(&self, y: u32, z: u32) -> *mut [u8] {
        std::ptr::slice_from_raw_parts_mut(self.start.wrapping_add(self.rows.row(y, z).start), self.rows.row_bytes)
    }

    /// # Safety
    /// Both places must be alive and apart. Nothing else may use the band's rows, nor write the source's.
    pub unsafe fn run(&self, band: usize, kernel: &Kernel) {
        let granules = self.granules * band / self.count..self.granules * (band + 1) / self.count;
        kernel(&self.source, &mut Band { bands: self, granules });
    }
}
