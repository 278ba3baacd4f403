//! The batch: quads that wait to be shaded, packed together, and where each came from.

use super::layer::{LANE_X, LANE_Y};
use crate::MAX_SAMPLES;
use crate::geometry::Triangle;
use tepui_lanes::{BATCH, I32, Mask, Plane, Simd};

/// Every patch and every run has at least a quad.
const MOST: usize = BATCH / 4;

/// A quantity that is linear on the screen: its value at the triangle's origin, and its change a pixel.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Gradient {
    pub at_origin: f32,
    pub along_x: f32,
    pub along_y: f32,
}

/// The lanes of one triangle.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Run {
    pub triangle: Triangle,
    pub chunk: usize,
    /// A pixel of the tile near the triangle.
    pub origin: [i32; 2],
    /// Of each vertex, on the screen.
    pub weights: [Gradient; 3],
    pub depth: Gradient,
    /// The lane after its last.
    pub end: usize,
}

/// One vector's worth of the tile.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Patch {
    pub offset: u16,
    /// Where its quads start in the batch, and a bit for each that is there.
    pub lane: u8,
    pub quads: u8,
    pub is_back: bool,
    /// For each sample, a bit for each pixel.
    pub covered: [u16; MAX_SAMPLES],
}

#[derive(Default)]
pub(super) struct Storage {
    /// Each lane's x and y in the tile, a byte each, then a bit for each sample that the triangle covers.
    pub pixels: Plane,
    /// The first and last pixels of each row of patches, for a wide triangle.
    pub spans: [[u32; super::TILE / 2]; 2],
    runs: [Run; MOST],
    patches: [Patch; MOST],
    /// Each patch's depths, if they are tested late.
    pub depths: [[[i32; 16]; MAX_SAMPLES]; MOST],
}

pub(super) struct Quads<'a> {
    pub storage: &'a mut Storage,
    pub lanes: usize,
    runs: usize,
    patches: usize,
    /// Where the open run starts.
    run_start: usize,
}

/// By a patch's set of quads: the lane of the patch that each packed lane takes. The last quad repeats to the end.
const PACK: [[i32; 16]; 16] = table(Table::Pack);
/// The places of those lanes.
const PACKED_PIXELS: [[i32; 16]; 16] = table(Table::Pixels);
/// The packed lane that each lane of the patch takes back.
const UNPACK: [[i32; 16]; 16] = table(Table::Unpack);

#[derive(Clone, Copy)]
enum Table {
    Pack,
    Pixels,
    Unpack,
}

const fn table(kind: Table) -> [[i32; 16]; 16] {
    let mut table = [[0; 16]; 16];
    let mut index = 16;
    while index < 256 {
        let (quads, lane) = (index as u32 / 16, index % 16);
        let (mut rest, mut skipped) = (quads, 0);
        while skipped < lane / 4 && !rest.is_power_of_two() {
            (rest, skipped) = (rest & (rest - 1), skipped + 1);
        }
        let source = rest.trailing_zeros() as usize * 4 + lane % 4;
        table[quads as usize][lane] = match kind {
            Table::Pack => source as i32,
            Table::Pixels => LANE_X[source] | LANE_Y[source] << 8,
            Table::Unpack => ((quads & ((1 << (lane / 4)) - 1)).count_ones() * 4) as i32 + lane as i32 % 4,
        };
        index += 1;
    }
    table
}

/// A bit for each quad that has a bit in `pixels`.
#[inline(always)]
fn quads_of(pixels: u32) -> u32 {
    let pairs = pixels | pixels >> 1;
    ((pairs | pairs >> 2) & 0x1111).wrapping_mul(0x1248) >> 12 & 0xf
}

impl Patch {
    /// The patch's lanes of a plane, back in their places.
    #[inline(always)]
    pub fn unpack<S: Simd>(&self, plane: &Plane) -> I32<S> {
        plane.ints_from::<S>(self.lane.into()).permute(I32::from_table(&UNPACK[usize::from(self.quads % 16)]))
    }
}

impl<'a> Quads<'a> {
    pub fn new(storage: &'a mut Storage) -> Self {
        Self { storage, lanes: 0, runs: 0, patches: 0, run_start: 0 }
    }

    pub fn clear(&mut self) {
        (self.lanes, self.runs, self.patches, self.run_start) = (0, 0, 0, 0);
    }

    #[inline(always)]
    pub fn is_full<S: Simd>(&self) -> bool {
        self.lanes > BATCH - S::LANES
    }

    #[inline(always)]
    pub fn runs(&self) -> &[Run] {
        &self.storage.runs[..self.runs]
    }

    #[inline(always)]
    pub fn patches(&self) -> &[Patch] {
        &self.storage.patches[..self.patches]
    }

    #[inline(always)]
    pub fn patch_mut(&mut self, index: usize) -> &mut Patch {
        &mut self.storage.patches[index % MOST]
    }

    #[inline(always)]
    pub fn open_run(&mut self) -> &mut Run {
        &mut self.storage.runs[self.runs % MOST]
    }

    /// A run that got no lanes is dropped.
    #[inline(always)]
    pub fn close_run(&mut self) {
        self.open_run().end = self.lanes;
        self.runs += usize::from(self.lanes > self.run_start);
        self.run_start = self.lanes;
    }

    /// Where the next patch's depths go.
    #[inline(always)]
    pub fn next_depths(&mut self) -> &mut [[i32; 16]; MAX_SAMPLES] {
        &mut self.storage.depths[self.patches % MOST]
    }

    /// `inside` is the triangle's own coverage, before any test.
    #[inline(always)]
    pub fn push<S: Simd, const SAMPLES: usize>(
        &mut self,
        [x, y]: [i32; 2],
        is_back: bool,
        passed: [u32; SAMPLES],
        inside: [u32; SAMPLES],
    ) {
        let (mut covered, mut any) = ([0; MAX_SAMPLES], 0);
        for sample in 0..SAMPLES {
            (covered[sample], any) = (passed[sample] as u16, any | passed[sample]);
        }
        let quads = quads_of(any);
        let mut pixels = I32::<S>::from_table(&PACKED_PIXELS[quads as usize]) + (x | y << 8);
        if SAMPLES > 1 {
            let mut samples = I32::<S>::splat(0);
            for (sample, inside) in inside.into_iter().enumerate() {
                samples = Mask::from_bits(inside).select(samples | (0x1_0000 << sample), samples);
            }
            pixels = pixels | samples.permute(I32::from_table(&PACK[quads as usize]));
        }
        self.storage.pixels.set_ints_from(self.lanes, pixels);
        let offset = super::layer::offset_of(x, y) as u16;
        self.storage.patches[self.patches % MOST] =
            Patch { offset, lane: self.lanes as u8, quads: quads as u8, is_back, covered };
        self.patches += 1;
        self.lanes += 4 * quads.count_ones() as usize;
    }

    /// Repeats the last quad to the end of its vector, so that the shader never sees leftovers.
    #[inline(always)]
    pub fn pad<S: Simd>(&mut self) {
        let (pixels, end) = (&self.storage.pixels, self.lanes.next_multiple_of(S::LANES));
        for quad in self.lanes / 4..end / 4 {
            pixels.set_quad(quad, pixels.quad(self.lanes / 4 - 1));
        }
        self.storage.runs[self.runs.wrapping_sub(1) % MOST].end = end;
    }
}
