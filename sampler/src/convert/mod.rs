//! Rows of pixels from one layout to another, for uploads, read-backs and copies.

mod depth;
mod number;
mod packing;
mod planes;
mod shuffle;
mod steps;
mod transfer;

pub use depth::DepthConverter;
pub use packing::{Packing, Texel};
pub(crate) use planes::{PixelRun, Plane};
pub use steps::{Fields, RowConversion, Steps};
pub use transfer::Transfer;

use crate::{Channel, Encoding};
use half::f16;
use half::slice::HalfFloatSliceExt;
use shuffle::Shuffle;
use tepui_lanes::{F32, I32, Isa, Simd, dispatch};

/// Pixels are staged in runs of this many, which stay in the first-level cache.
pub const RUN: usize = 128;

/// A change of number type that treats every component alike.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Cast {
    ByteToShort,
    ByteToFloat,
    FloatToByte,
    HalfToFloat,
    FloatToHalf,
}

#[derive(Debug)]
enum Kernel {
    Copy,
    Shuffle(Shuffle),
    /// Into the destination's order, if that differs, and then into its type.
    Cast(Option<Shuffle>, Cast),
    General,
}

#[derive(Debug)]
pub struct Converter {
    from: Packing,
    to: Packing,
    kernel: Kernel,
}

impl Converter {
    pub fn new(from: Packing, to: Packing) -> Self {
        Self { from, to, kernel: Self::choose(from, to).unwrap_or(Kernel::General) }
    }

    fn choose(from: Packing, to: Packing) -> Option<Kernel> {
        if to.keeps_other_bits {
            return None;
        }
        let covers = |(from, to): (&Channel, &Channel)| !to.is_present() || from == to;
        if (from.bytes, from.encoding) == (to.bytes, to.encoding) && from.channels.iter().zip(&to.channels).all(covers)
        {
            return Some(Kernel::Copy);
        }
        let (from_bits, to_bits) = (from.element_bits()?, to.element_bits()?);
        let cast = match (from.encoding, from_bits, to.encoding, to_bits) {
            _ if (from.encoding, from_bits) == (to.encoding, to_bits) => {
                return Shuffle::new(from, to).map(Kernel::Shuffle);
            }
            (Encoding::Unorm, 8, Encoding::Unorm, 16) => Cast::ByteToShort,
            (Encoding::Unorm, 8, Encoding::Float, 32) => Cast::ByteToFloat,
            (Encoding::Float, 32, Encoding::Unorm, 8) => Cast::FloatToByte,
            (Encoding::Float, 16, Encoding::Float, 32) => Cast::HalfToFloat,
            (Encoding::Float, 32, Encoding::Float, 16) => Cast::FloatToHalf,
            _ => return None,
        };
        let scale = |value: u8| (u32::from(value) * u32::from(from_bits) / u32::from(to_bits)) as u8;
        let channels = to.channels.map(|channel| Channel { offset: scale(channel.offset), bits: scale(channel.bits) });
        let ordered = Packing { bytes: scale(to.bytes), channels, ..from };
        Some(Kernel::Cast(if ordered == from { None } else { Some(Shuffle::new(from, ordered)?) }, cast))
    }

    fn is_general(&self) -> bool {
        matches!(self.kernel, Kernel::General)
    }

    /// Converts as many whole pixels as both rows hold.
    pub fn row(&self, source: &[u8], destination: &mut [u8]) {
        let (from_bytes, to_bytes) = (usize::from(self.from.bytes), usize::from(self.to.bytes));
        let count = (source.len() / from_bytes).min(destination.len() / to_bytes);
        let (source, destination) = (&source[..count * from_bytes], &mut destination[..count * to_bytes]);
        match &self.kernel {
            Kernel::Copy => destination.copy_from_slice(source),
            Kernel::Shuffle(shuffle) => shuffle.row(source, destination),
            Kernel::Cast(shuffle, cast) => {
                let mut staged = [0; RUN * 16];
                for (source, destination) in source.chunks(RUN * from_bytes).zip(destination.chunks_mut(RUN * to_bytes))
                {
                    let ordered = shuffle.as_ref().map_or(source, |shuffle| {
                        let staged = &mut staged[..source.len() / from_bytes * shuffle.to_bytes()];
                        shuffle.row(source, staged);
                        staged
                    });
                    cast.run(ordered, destination);
                }
            }
            Kernel::General => convert_through(self.from, self.to, source, destination, &|_, _| {}),
        }
    }
}

/// Converts a row by way of floats or integers. `edit` may change the channels of each run, and is told its length.
fn convert_through(
    from: Packing,
    to: Packing,
    source: &[u8],
    destination: &mut [u8],
    edit: &dyn Fn(&mut [Plane; 4], usize),
) {
    let (from_bytes, to_bytes, mut run) = (usize::from(from.bytes), usize::from(to.bytes), PixelRun::default());
    for (source, destination) in source.chunks(RUN * from_bytes).zip(destination.chunks_mut(RUN * to_bytes)) {
        let count = source.len() / from_bytes;
        run.decode(&from, &source[..count * from_bytes]);
        edit(&mut run.channels, count);
        run.encode(&to, from.encoding == Encoding::Sint, &mut destination[..count * to_bytes]);
    }
}

impl Cast {
    fn run(self, source: &[u8], destination: &mut [u8]) {
        Isa::current().run(
            #[inline(always)]
            || match self {
                Self::ByteToShort => {
                    for (&byte, short) in source.iter().zip(destination.as_chunks_mut().0) {
                        *short = (u16::from(byte) * 257).to_ne_bytes();
                    }
                }
                Self::ByteToFloat => {
                    for (&byte, float) in source.iter().zip(destination.as_chunks_mut().0) {
                        *float = (f32::from(byte) / 255.0).to_ne_bytes();
                    }
                }
                Self::FloatToByte => {
                    for (&float, byte) in source.as_chunks().0.iter().zip(destination) {
                        *byte = number::to_narrow_unorm(f32::from_ne_bytes(float), 255.0) as u8;
                    }
                }
                Self::HalfToFloat => {
                    let (mut halves, mut floats) = ([f16::ZERO; RUN * 4], [0.0; RUN * 4]);
                    let count = source.len() / 2;
                    halves
                        .iter_mut()
                        .zip(source.as_chunks().0)
                        .for_each(|(half, &bytes)| *half = f16::from_ne_bytes(bytes));
                    halves[..count].convert_to_f32_slice(&mut floats[..count]);
                    destination.copy_from_slice(bytemuck::cast_slice(&floats[..count]));
                }
                Self::FloatToHalf => {
                    let (mut halves, mut floats) = ([f16::ZERO; RUN * 4], [0.0_f32; RUN * 4]);
                    let count = source.len() / 4;
                    bytemuck::cast_slice_mut(&mut floats[..count]).copy_from_slice(source);
                    halves[..count].convert_from_f32_slice(&floats[..count]);
                    destination.copy_from_slice(bytemuck::cast_slice(halves[..count].reinterpret_cast()));
                }
            },
        );
    }
}

/// The mean of four rows of samples. Integers take the first sample.
pub fn average_rows(packing: Packing, rows: [&[u8]; 4], destination: &mut [u8]) {
    if packing.is_integer() {
        return destination.copy_from_slice(rows[0]);
    }
    if packing.encoding == Encoding::Unorm && packing.element_bits() == Some(8) {
        return Isa::current().run(
            #[inline(always)]
            || {
                let [a, b, c, d] = rows.map(|row| &row[..destination.len()]);
                for (index, mean) in destination.iter_mut().enumerate() {
                    let sum = u16::from(a[index]) + u16::from(b[index]) + u16::from(c[index]) + u16::from(d[index]);
                    *mean = ((sum + 2) / 4) as u8;
                }
            },
        );
    }
    let (run_bytes, mut runs) = (RUN * usize::from(packing.bytes), None);
    for (number, destination) in destination.chunks_mut(run_bytes).enumerate() {
        let parts = rows.map(|row| &row[number * run_bytes..][..destination.len()]);
        // Most pixels are inside one triangle.
        if parts[1..].iter().all(|part| *part == parts[0]) {
            destination.copy_from_slice(parts[0]);
            continue;
        }
        let [mean, half, other] = runs.get_or_insert_with(<[PixelRun; 3]>::default);
        for (run, pair) in [&mut *mean, half].into_iter().zip(parts.as_chunks::<2>().0) {
            run.decode(&packing, pair[0]);
            other.decode(&packing, pair[1]);
            halve_gap(&packing, &mut run.channels, &other.channels);
        }
        halve_gap(&packing, &mut mean.channels, &half.channels);
        mean.encode(&packing, false, destination);
    }
}

/// Floats that are `weight` of the way from one to another. Equal values stay exact, infinite ones too.
#[inline(always)]
pub(crate) fn between<S: Simd>(value: F32<S>, other: F32<S>, weight: F32<S>) -> F32<S> {
    let stays = value.bits().equal(other.bits()) | weight.equal(F32::splat(0.0));
    stays.select_floats(value, value * (F32::splat(1.0) - weight) + other * weight)
}

/// Moves the float channels that a packing has half way to `other`.
fn halve_gap(packing: &Packing, channels: &mut [Plane; 4], other: &[Plane; 4]) {
    for ((values, other), _) in
        channels.iter_mut().zip(other).zip(packing.channels).filter(|(_, channel)| channel.is_present())
    {
        dispatch!(Isa::current(), S => {
            for (values, other) in values.chunks_exact_mut(S::LANES).zip(other.chunks_exact(S::LANES)) {
                between::<S>(I32::load(values).as_floats(), I32::load(other).as_floats(), F32::splat(0.5)).bits().store(values);
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use super::{Converter, Kernel, Packing, convert_through};
    use crate::{Encoding, Format};

    #[test]
    fn fast_kernels_agree_with_the_general_one() {
        let rgb = Packing::array(Encoding::Unorm, 8, &[0, 1, 2]);
        let formats =
            [Format::Rgba8, Format::Bgra8, Format::Rg8, Format::Rgba16Float, Format::Rgb32Float, Format::Rgba32Float];
        let packings: Vec<_> = formats.into_iter().map(Packing::of).chain([rgb, Packing::of(Format::Rgba16)]).collect();
        let texels: Vec<_> = (0..301_u32)
            .map(|n| [n * 7, n * 13, n * 29, n * 3].map(|v| ((v % 311) as f32 / 256.0 - 0.1).to_bits()))
            .collect();
        let mut fast_kernels = 0;
        for (&from, &to) in packings.iter().flat_map(|from| packings.iter().map(move |to| (from, to))) {
            let mut source = vec![0; texels.len() * usize::from(from.bytes)];
            from.encode(&texels, false, &mut source);
            let mut expected = vec![0; texels.len() * usize::from(to.bytes)];
            let mut actual = expected.clone();
            convert_through(from, to, &source, &mut expected, &|_, _| {});
            let converter = Converter::new(from, to);
            converter.row(&source, &mut actual);
            assert_eq!(actual, expected, "{converter:?}");
            fast_kernels += usize::from(!matches!(converter.kernel, Kernel::General));
        }
        assert!(fast_kernels > 35);
    }

    #[test]
    fn small_floats_and_shared_exponents_round_trip() {
        for format in [Format::Rg11B10Float, Format::Rgb9E5] {
            let texel = [1.5, 0.25, 24.0, 1.0].map(f32::to_bits);
            let (mut bytes, mut back) = ([0; 4], [[0; 4]]);
            Packing::of(format).encode(&[texel], false, &mut bytes);
            Packing::of(format).decode(&bytes, &mut back);
            assert_eq!(back[0], texel, "{format:?}");
        }
    }
}
