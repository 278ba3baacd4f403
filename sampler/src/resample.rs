//! Makes rows of one size from rows of another, for blits and mipmaps.

use crate::convert::{Packing, Plane, RUN, Run, mix};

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
    /// The left and the right source column of each new one, and its weight, in runs.
    columns: [Vec<u32>; 2],
    weights: Vec<[f32; RUN]>,
    up: Vec<Tap>,
    deep: Vec<Tap>,
}

/// A source row at the new width.
#[derive(Default)]
struct Filtered {
    row_and_layer: Option<[u32; 2]>,
    runs: Vec<[Plane; 4]>,
}

/// What one thread keeps from row to row.
#[derive(Default)]
pub struct RowCache {
    /// The lower and the upper row of each of two layers.
    rows: [[Filtered; 2]; 2],
    picked: Vec<u8>,
    runs: Option<Box<[Run; 2]>>,
}

impl Resampler {
    pub fn new(from: Packing, to: Packing, [across, up, deep]: [Vec<Tap>; 3]) -> Self {
        let columns = [0, 1].map(|side| across.iter().map(|tap| tap.pair[side]).collect());
        let weights =
            across.chunks(RUN).map(|taps| std::array::from_fn(|index| taps.get(index).map_or(0.0, |tap| tap.weight)));
        Self { from, to, columns, weights: weights.collect(), up, deep }
    }

    /// `source` gives a row by its number and layer.
    pub fn row<'a>(
        &self,
        source: impl Fn(u32, u32) -> &'a [u8],
        [y, z]: [u32; 2],
        cache: &mut RowCache,
        destination: &mut [u8],
    ) {
        let (up, deep) = (self.up[y as usize], self.deep[z as usize]);
        let (layers, runs) = (1 + usize::from(deep.weight != 0.0), &mut **cache.runs.get_or_insert_default());
        for (rows, layer) in cache.rows.iter_mut().zip(deep.pair).take(layers) {
            if rows[1].row_and_layer == Some([up.pair[0], layer]) || rows[0].row_and_layer == Some([up.pair[1], layer])
            {
                rows.swap(0, 1);
            }
            for (filtered, row) in rows.iter_mut().zip(up.pair) {
                if filtered.row_and_layer.replace([row, layer]) != Some([row, layer]) {
                    self.filter_across(source(row, layer), &mut cache.picked, runs, &mut filtered.runs);
                }
            }
        }
        let (up_weights, deep_weights) = ([up.weight; RUN], [deep.weight; RUN]);
        for (number, pixels) in destination.chunks_mut(RUN * usize::from(self.to.bytes)).enumerate() {
            for (run, [lower, upper]) in runs.iter_mut().zip(&cache.rows).take(layers) {
                copy_present(&self.to, &lower.runs[number], &mut run.channels);
                mix(&self.to, &mut run.channels, &upper.runs[number], &up_weights);
            }
            let [near, far] = runs;
            if layers > 1 {
                mix(&self.to, &mut near.channels, &far.channels, &deep_weights);
            }
            near.encode(&self.to, false, pixels);
        }
    }

    fn filter_across(&self, source: &[u8], picked: &mut Vec<u8>, runs: &mut [Run; 2], filtered: &mut Vec<[Plane; 4]>) {
        let bytes = usize::from(self.from.bytes);
        picked.resize(RUN * bytes, 0);
        filtered.resize(self.weights.len(), [[0; RUN]; 4]);
        for (number, (filtered, weights)) in filtered.iter_mut().zip(&self.weights).enumerate() {
            for (run, columns) in runs.iter_mut().zip(&self.columns) {
                let columns = &columns[number * RUN..columns.len().min((number + 1) * RUN)];
                pick(source, bytes, columns, picked);
                run.decode(&self.from, &picked[..columns.len() * bytes]);
            }
            copy_present(&self.to, &runs[0].channels, filtered);
            mix(&self.to, filtered, &runs[1].channels, weights);
        }
    }
}

fn copy_present(packing: &Packing, from: &[Plane; 4], to: &mut [Plane; 4]) {
    for channel in (0..4).filter(|&channel| packing.channels[channel].is_present()) {
        to[channel] = from[channel];
    }
}
