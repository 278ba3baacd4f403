//! Makes rows of one size from rows of another, for blits and mipmaps.

use tepui_lanes::Isa;

use crate::convert::{Packing, Texel, between, mix};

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

/// A linear filter along each axis, in floats.
pub struct Resampler {
    from: Packing,
    to: Packing,
    taps: [Vec<Tap>; 3],
    /// If few columns are read, just those are decoded, and the taps count among them.
    picked: Option<Vec<u32>>,
    decoded_width: usize,
}

/// What one thread keeps from row to row.
#[derive(Default)]
pub struct RowCache {
    /// Source rows at the new width, by row and layer: the lower and the upper of each of two layers.
    rows: [(Option<[u32; 2]>, Vec<Texel>); 4],
    picked: Vec<u8>,
    decoded: Vec<Texel>,
    mixed: [Vec<Texel>; 2],
}

impl Resampler {
    pub fn new(from: Packing, to: Packing, mut taps: [Vec<Tap>; 3]) -> Self {
        let width = taps[0].iter().flat_map(|tap| tap.pair).max().map_or(0, |last| last as usize + 1);
        let picked: Option<Vec<u32>> =
            (width > 3 * taps[0].len()).then(|| taps[0].iter().flat_map(|tap| tap.pair).collect());
        if picked.is_some() {
            (0..).zip(&mut taps[0]).for_each(|(place, tap)| tap.pair = [2 * place, 2 * place + 1]);
        }
        Self { from, to, taps, decoded_width: picked.as_ref().map_or(width, Vec::len), picked }
    }

    /// `source` gives a row by its number and layer.
    pub fn row<'a>(
        &self,
        source: impl Fn(u32, u32) -> &'a [u8],
        [y, z]: [u32; 2],
        cache: &mut RowCache,
        destination: &mut [u8],
    ) {
        let (up, deep) = (self.taps[1][y as usize], self.taps[2][z as usize]);
        for (side, layer) in deep.pair.into_iter().enumerate().take(1 + usize::from(deep.weight != 0.0)) {
            let (lower, upper) = (2 * side, 2 * side + 1);
            if cache.rows[upper].0 == Some([up.pair[0], layer]) || cache.rows[lower].0 == Some([up.pair[1], layer]) {
                cache.rows.swap(lower, upper);
            }
            for (slot, row) in [lower, upper].into_iter().zip(up.pair) {
                if cache.rows[slot].0.replace([row, layer]) != Some([row, layer]) {
                    self.filter_across(source(row, layer), slot, cache);
                }
            }
            cache.mixed[side].clone_from(&cache.rows[lower].1);
            mix(&mut cache.mixed[side], &cache.rows[upper].1, up.weight);
        }
        let [near, far] = &mut cache.mixed;
        if deep.weight != 0.0 {
            mix(near, far, deep.weight);
        }
        self.to.encode(near, false, destination);
    }

    fn filter_across(&self, source: &[u8], slot: usize, cache: &mut RowCache) {
        let RowCache { rows, picked, decoded, .. } = cache;
        let source = self.picked.as_ref().map_or(source, |columns| {
            picked.resize(columns.len() * usize::from(self.from.bytes), 0);
            pick(source, self.from.bytes.into(), columns, picked);
            picked
        });
        decoded.resize(self.decoded_width, [0; 4]);
        self.from.decode(source, decoded);
        rows[slot].1.resize(self.taps[0].len(), [0; 4]);
        let (decoded, row, taps) = (&decoded[..], &mut rows[slot].1[..], &self.taps[0][..]);
        Isa::current().run(
            #[inline(always)]
            || {
                for (texel, tap) in row.iter_mut().zip(taps) {
                    let (left, right) = (decoded[tap.pair[0] as usize], decoded[tap.pair[1] as usize]);
                    for channel in 0..4 {
                        texel[channel] = between(left[channel], right[channel], tap.weight);
                    }
                }
            },
        );
    }
}
