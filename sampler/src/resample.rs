//! Makes rows of one size from rows of another, for blits and mipmaps.

use tepui_lanes::{F32, I32, Isa, Simd, dispatch};

use crate::convert::{Packing, PixelRun, RUN, between};

/// The two texels that a new one lies between, and the weight of the second.
#[derive(Clone, Copy, Debug)]
pub struct Tap {
    pub pair: [u32; 2],
    pub weight: f32,
}

impl Tap {
    pub fn on(texel: u32) -> Self {
        Self { pair: [texel; 2], weight: 0.0 }
    }
}

/// Copies the texels of some columns.
pub fn pick(source: &[u8], texel_bytes: usize, columns: &[u32], destination: &mut [u8]) {
    fn sized<const BYTES: usize>(source: &[u8], columns: &[u32], destination: &mut [u8]) {
        let source = source.as_chunks::<BYTES>().0;
        for (texel, &column) in destination.as_chunks_mut().0.iter_mut().zip(columns) {
            *texel = source[column as usize];
        }
    }
    match texel_bytes {
        1 => sized::<1>(source, columns, destination),
        2 => sized::<2>(source, columns, destination),
        4 => sized::<4>(source, columns, destination),
        8 => sized::<8>(source, columns, destination),
        12 => sized::<12>(source, columns, destination),
        _ => sized::<16>(source, columns, destination),
    }
}

/// The most lanes of any vector.
const LANES: usize = 16;

/// A whole row of each channel, as the bits of floats.
type Planes = [Vec<u32>; 4];

/// A linear filter along each axis, in floats.
///
/// A source row is decoded once. A vector of new columns then finds its texels within two vectors of that.
pub struct Resampler {
    from: Packing,
    to: Packing,
    /// If the columns are too far apart for that, just these are decoded, and the rest counts among them.
    picked: Option<Vec<u32>>,
    decoded_width: usize,
    /// The left and the right source column of each new one, and its weight's bits, for whole runs.
    columns: [Vec<u32>; 2],
    weights: Vec<u32>,
    up: Vec<Tap>,
    deep: Vec<Tap>,
}

/// A source row at the new width.
#[derive(Default)]
struct Filtered {
    row_and_layer: Option<[u32; 2]>,
    planes: Planes,
}

/// What one thread keeps from row to row.
#[derive(Default)]
pub struct RowCache {
    /// The lower and the upper row of each of two layers.
    rows: [[Filtered; 2]; 2],
    picked: Vec<u8>,
    decoded: Planes,
    run: Option<Box<PixelRun>>,
}

/// `columns` rise or fall, by less than two vectors.
#[inline(always)]
fn take<S: Simd>(plane: &[u32], columns: &[u32]) -> F32<S> {
    let first = columns[0].min(columns[S::LANES - 1]);
    let (window, places) = (&plane[first as usize..][..2 * S::LANES], I32::<S>::load(columns) - first as i32);
    let order = places & (S::LANES as i32 - 1);
    places
        .equal(order)
        .select(I32::load(window).permute(order), I32::load(&window[S::LANES..]).permute(order))
        .as_floats()
}

impl Resampler {
    pub fn new(from: Packing, to: Packing, [across, up, deep]: [Vec<Tap>; 3]) -> Self {
        let lanes = Isa::current().lanes();
        let is_wide = |taps: &[Tap]| {
            (0..2).any(|side| taps[0].pair[side].abs_diff(taps[taps.len() - 1].pair[side]) as usize >= 2 * lanes)
        };
        let picked: Option<Vec<u32>> =
            across.chunks(lanes).any(is_wide).then(|| across.iter().flat_map(|tap| tap.pair).collect());
        let places = || (0..across.len().next_multiple_of(RUN)).map(|place| place.min(across.len() - 1));
        let column = |place: usize, side: usize| {
            if picked.is_some() { (2 * place + side) as u32 } else { across[place].pair[side] }
        };
        let columns: [Vec<u32>; 2] = [0, 1].map(|side| places().map(|place| column(place, side)).collect());
        let (decoded_width, weights) = (
            columns[1].iter().max().map_or(0, |&last| last as usize + 1),
            places().map(|place| across[place].weight.to_bits()).collect(),
        );
        Self { from, to, picked, decoded_width, columns, weights, up, deep }
    }

    fn channels(&self) -> impl Iterator<Item = usize> {
        (0..4).filter(|&channel| self.to.channels[channel].is_present())
    }

    /// `source` gives a row by its number and layer.
    pub fn row<'a>(
        &self,
        source: impl Fn(u32, u32) -> &'a [u8],
        [y, z]: [u32; 2],
        cache: &mut RowCache,
        destination: &mut [u8],
    ) {
        let (up, deep, run) = (self.up[y as usize], self.deep[z as usize], &mut **cache.run.get_or_insert_default());
        for (rows, layer) in cache.rows.iter_mut().zip(deep.pair).take(1 + usize::from(deep.weight != 0.0)) {
            if rows[1].row_and_layer == Some([up.pair[0], layer]) || rows[0].row_and_layer == Some([up.pair[1], layer])
            {
                rows.swap(0, 1);
            }
            for (filtered, row) in rows.iter_mut().zip(up.pair) {
                if filtered.row_and_layer.replace([row, layer]) != Some([row, layer]) {
                    self.decode(source(row, layer), &mut cache.picked, run, &mut cache.decoded);
                    self.filter_across(&cache.decoded, &mut filtered.planes);
                }
            }
        }
        self.filter_between(&cache.rows, [up.weight, deep.weight], run, destination);
    }

    fn decode(&self, source: &[u8], picked: &mut Vec<u8>, run: &mut PixelRun, decoded: &mut Planes) {
        let bytes = usize::from(self.from.bytes);
        let source = self.picked.as_ref().map_or(source, |columns| {
            picked.resize(columns.len() * bytes, 0);
            pick(source, bytes, columns, picked);
            picked
        });
        self.channels()
            .for_each(|channel| decoded[channel].resize(self.decoded_width.next_multiple_of(RUN) + 2 * LANES, 0));
        for (start, pixels) in (0..).step_by(RUN).zip(source[..self.decoded_width * bytes].chunks(RUN * bytes)) {
            run.decode(&self.from, pixels);
            self.channels()
                .for_each(|channel| decoded[channel][start..start + RUN].copy_from_slice(&run.channels[channel]));
        }
    }

    fn filter_across(&self, decoded: &Planes, filtered: &mut Planes) {
        for channel in self.channels() {
            filtered[channel].resize(self.weights.len(), 0);
            dispatch!(Isa::current(), S => self.filter_plane::<S>(&decoded[channel], &mut filtered[channel]));
        }
    }

    #[inline(always)]
    fn filter_plane<S: Simd>(&self, decoded: &[u32], filtered: &mut [u32]) {
        let columns = self.columns[0].chunks_exact(S::LANES).zip(self.columns[1].chunks_exact(S::LANES));
        for ((values, (left, right)), weights) in
            filtered.chunks_exact_mut(S::LANES).zip(columns).zip(self.weights.chunks_exact(S::LANES))
        {
            between(take::<S>(decoded, left), take(decoded, right), I32::load(weights).as_floats())
                .bits()
                .store(values);
        }
    }

    fn filter_between(&self, rows: &[[Filtered; 2]; 2], weights: [f32; 2], run: &mut PixelRun, destination: &mut [u8]) {
        for (start, pixels) in (0..).step_by(RUN).zip(destination.chunks_mut(RUN * usize::from(self.to.bytes))) {
            for channel in self.channels() {
                dispatch!(Isa::current(), S => mix_rows::<S>(rows, channel, start, weights, &mut run.channels[channel]));
            }
            run.encode(&self.to, false, pixels);
        }
    }
}

#[inline(always)]
fn load_floats<S: Simd>(row: &Filtered, channel: usize, place: usize) -> F32<S> {
    I32::load(&row.planes[channel][place..]).as_floats()
}

#[inline(always)]
fn mix_rows<S: Simd>(
    [near, far]: &[[Filtered; 2]; 2],
    channel: usize,
    start: usize,
    [up, deep]: [f32; 2],
    run: &mut [u32; RUN],
) {
    for (number, values) in run.chunks_exact_mut(S::LANES).enumerate() {
        let place = start + number * S::LANES;
        let mut value =
            between::<S>(load_floats(&near[0], channel, place), load_floats(&near[1], channel, place), F32::splat(up));
        if deep != 0.0 {
            let other =
                between(load_floats(&far[0], channel, place), load_floats(&far[1], channel, place), F32::splat(up));
            value = between(value, other, F32::splat(deep));
        }
        value.bits().store(values);
    }
}

#[cfg(test)]
mod tests {
    use super::{Packing, Resampler, RowCache, Tap};
    use crate::Format;

    #[test]
    fn a_ramp_stays_a_ramp_at_every_scale_and_direction() {
        const WIDTH: u32 = 701;
        let packing = Packing::of(Format::Rg32Float);
        let rows: Vec<Vec<[f32; 2]>> = (0..4).map(|row| (0..WIDTH).map(|x| [x as f32, row as f32]).collect()).collect();
        for (width, is_reversed) in
            [1, 5, 130, 340, 350, 351, 700, 2000].into_iter().flat_map(|width| [(width, false), (width, true)])
        {
            let position =
                |x: u32| (if is_reversed { width - 1 - x } else { x }) as f32 * (WIDTH - 1) as f32 / width as f32;
            let tap = |at: f32| Tap { pair: [at as u32, at as u32 + 1], weight: at.fract() };
            let resampler = Resampler::new(
                packing,
                packing,
                [(0..width).map(|x| tap(position(x))).collect(), vec![tap(0.25)], vec![tap(0.5)]],
            );
            let mut row = vec![[0.0_f32; 2]; width as usize];
            let source = |y: u32, z: u32| bytemuck::cast_slice(&rows[(y + 2 * z) as usize]);
            resampler.row(source, [0, 0], &mut RowCache::default(), bytemuck::cast_slice_mut(&mut row));
            assert!(
                (0..).zip(row).all(|(x, [red, green])| (red - position(x)).abs() < 1e-3 && green == 1.25),
                "{width}"
            );
        }
    }
}
