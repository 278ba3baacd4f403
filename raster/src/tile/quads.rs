//! The batch: quads that wait to be shaded, packed together, and where each came from.

use tepui_lanes::{BATCH, F32, I32, Mask, Plane, Simd};

use super::sheet::{LANE_X, LANE_Y};
use crate::MAX_SAMPLES;

/// Every patch has at least a quad.
const MOST: usize = BATCH / 4;

/// One vector's worth of the tile.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(16))]
pub(super) struct Patch {
    pub offset: u16,
    /// Where its quads start in the batch, and a bit for each that is there.
    pub lane: u8,
    pub quads: u8,
    pub is_back: bool,
    /// For each sample, a bit for each pixel.
    pub covered: [u16; MAX_SAMPLES],
}

pub(super) struct QuadMemory {
    /// Each lane's pixel as a candidate's word, with a bit from 4 up for each sample that the triangle covers.
    pub pixels: Plane,
    /// In its stead, for the lanes of a patch that joined unpacked: their x and y from the triangle's origin.
    pub places: [Plane; 2],
    patches: [Patch; MOST],
    /// Each patch's depths, if they are tested late.
    pub depths: [[[u32; 16]; MAX_SAMPLES]; MOST],
}

impl Default for QuadMemory {
    fn default() -> Self {
        Self {
            pixels: Plane::default(),
            places: Default::default(),
            patches: [Patch::default(); MOST],
            depths: [[[0; 16]; MAX_SAMPLES]; MOST],
        }
    }
}

pub(super) struct Quads<'a> {
    pub memory: &'a mut QuadMemory,
    pub lanes: usize,
    /// The lanes whose inputs are filled in.
    pub interpolated: usize,
    patches: usize,
}

/// Appends with its counts in registers.
pub(super) struct Appender<'a> {
    pub memory: &'a mut QuadMemory,
    pub lanes: usize,
    patches: usize,
    counts: [&'a mut usize; 2],
}

/// By a patch's set of quads: the lane of the patch that each packed lane takes. The last quad repeats to the end.
const PACK: [[i32; 16]; 16] = table(Table::Pack);
/// The places of those lanes.
const PACKED_PIXELS: [[i32; 16]; 16] = table(Table::Pixels);
pub(super) const PIXELS: [i32; 16] = PACKED_PIXELS[15];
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
            Table::Pixels => LANE_X[source] << 8 | LANE_Y[source] << 16,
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
    #[inline(always)]
    pub fn new<const SAMPLES: usize>(offset: usize, is_back: bool, passed: [u16; SAMPLES]) -> Self {
        let mut covered = [0; MAX_SAMPLES];
        covered[..SAMPLES].copy_from_slice(&passed);
        Self { offset: offset as u16, lane: 0, quads: 15, is_back, covered }
    }

    /// The pixels with any sample covered.
    #[inline(always)]
    pub fn pixels(&self) -> u16 {
        self.covered.iter().fold(0, |pixels, bits| pixels | bits)
    }

    /// Undoes [`Patch::unpack`].
    #[inline(always)]
    pub fn pack<S: Simd>(&self, words: I32<S>) -> I32<S> {
        words.permute(I32::from_table(&PACK[usize::from(self.quads % 16)]))
    }

    /// The patch's lanes of a plane, back in their places.
    #[inline(always)]
    pub fn unpack<S: Simd>(&self, plane: &Plane) -> I32<S> {
        plane.ints_from::<S>(self.lane.into()).permute(I32::from_table(&UNPACK[usize::from(self.quads % 16)]))
    }
}

impl<'a> Quads<'a> {
    pub fn new(memory: &'a mut QuadMemory) -> Self {
        Self { memory, lanes: 0, interpolated: 0, patches: 0 }
    }

    pub fn clear(&mut self) {
        (self.lanes, self.interpolated, self.patches) = (0, 0, 0);
    }

    #[inline(always)]
    pub fn is_full<S: Simd>(&self) -> bool {
        self.lanes > BATCH - S::LANES
    }

    /// Whether some patch lacks a quad, so that lanes are not in their places.
    #[inline(always)]
    pub fn is_packed<S: Simd>(&self) -> bool {
        self.lanes != self.patches * S::LANES
    }

    #[inline(always)]
    pub fn patches(&self) -> &[Patch] {
        &self.memory.patches[..self.patches]
    }

    /// Whether a lane of the batch has a covered sample.
    #[cold]
    pub fn covers(&self, lane: usize) -> bool {
        let Some(patch) = self.patches().iter().rfind(|patch| usize::from(patch.lane) <= lane) else { return false };
        let packed = lane - usize::from(patch.lane);
        let place = PACK[usize::from(patch.quads % 16)][packed % 16];
        lane < self.lanes && patch.pixels() >> place & 1 != 0
    }

    #[inline(always)]
    pub fn patch_mut(&mut self, index: usize) -> &mut Patch {
        &mut self.memory.patches[index % MOST]
    }

    #[inline(always)]
    pub fn appender(&mut self) -> Appender<'_> {
        Appender {
            memory: self.memory,
            lanes: self.lanes,
            patches: self.patches,
            counts: [&mut self.lanes, &mut self.patches],
        }
    }
}

impl Appender<'_> {
    #[inline(always)]
    pub fn is_full<S: Simd>(&self) -> bool {
        self.lanes > BATCH - S::LANES
    }

    /// Of the next patch.
    #[inline(always)]
    pub fn keep_depths<S: Simd, const SAMPLES: usize>(&mut self, depths: [I32<S>; SAMPLES]) {
        for (kept, depth) in self.memory.depths[self.patches % MOST].iter_mut().zip(depths) {
            depth.store(kept);
        }
    }

    #[inline(always)]
    fn add(&mut self, patch: Patch, lanes: usize) {
        self.memory.patches[self.patches % MOST] = Patch { lane: self.lanes as u8, ..patch };
        self.patches += 1;
        self.lanes += lanes;
    }

    /// With all its lanes, covered or not. That takes half the instructions of packing.
    #[inline(always)]
    pub fn push_unpacked<S: Simd>(&mut self, patch: Patch, [x, y]: [F32<S>; 2]) {
        self.memory.places[0].set_ints_from(self.lanes, x.bits());
        self.memory.places[1].set_ints_from(self.lanes, y.bits());
        self.add(patch, S::LANES);
    }

    /// As [`Appender::push_packed`], for a patch with every sample covered.
    #[inline(always)]
    pub fn push_whole<S: Simd>(&mut self, candidate: i32, patch: Patch) {
        self.memory.pixels.set_ints_from(self.lanes, I32::<S>::from_table(&PIXELS) + (candidate | 0xf0));
        self.add(patch, S::LANES);
    }

    /// `inside` is the triangle's own coverage, if centroids are wanted.
    #[inline(always)]
    pub fn push_packed<S: Simd, const SAMPLES: usize>(
        &mut self,
        candidate: i32,
        patch: Patch,
        inside: Option<[u16; SAMPLES]>,
    ) {
        let quads = quads_of(patch.pixels().into());
        let mut pixels = I32::<S>::from_table(&PACKED_PIXELS[quads as usize]) + candidate;
        if let Some(inside) = inside {
            let mut samples = I32::<S>::splat(0);
            for (sample, inside) in inside.into_iter().enumerate() {
                samples = Mask::from_bits(inside.into()).select(samples | (0x10 << sample), samples);
            }
            pixels = pixels | samples.permute(I32::from_table(&PACK[quads as usize]));
        }
        self.memory.pixels.set_ints_from(self.lanes, pixels);
        self.add(Patch { quads: quads as u8, ..patch }, 4 * quads.count_ones() as usize);
    }
}

impl Drop for Appender<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        (*self.counts[0], *self.counts[1]) = (self.lanes, self.patches);
    }
}
