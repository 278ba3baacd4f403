//! From vertex arrays to the planes of a vertex shader's inputs.

use crate::scene::QueuedArray;
use crate::{ComponentType, Conversion, VertexFormat};
use std::array::from_fn;
use tepui_lanes::{F32, I32, Plane, Simd, Staging, Vectors};
use tepui_sampler::{Channel, Codec, Encoding, RawBytes};

pub(super) struct Array<'a> {
    pub queued: &'a QueuedArray,
    pub bytes: RawBytes<'a>,
}

impl Array<'_> {
    /// Fills the planes of the wanted components. The rest of the last vector repeats the last element.
    #[inline(always)]
    pub fn fetch<S: Simd>(&self, elements: &[u32], planes: [Option<&Plane>; 4], staging: &mut Staging) {
        let (format, vectors) = (self.queued.format, Vectors::covering::<S>(elements.len()));
        let staged = &mut staging.0[..elements.len().next_multiple_of(S::LANES)];
        if format.component == ComponentType::F64 {
            self.stage::<32>(elements, staged, |bytes| {
                from_fn(|index| (f64::from_ne_bytes(bytes.as_chunks().0[index]) as f32).to_bits())
            });
        } else {
            self.stage::<16>(elements, staged, |bytes| from_fn(|index| u32::from_ne_bytes(bytes.as_chunks().0[index])));
        }
        let [red, green, blue, alpha] = planes;
        let planes = if format.bgra { [blue, green, red, alpha] } else { planes };
        let is_float = matches!(format.component, ComponentType::F32 | ComponentType::F64);
        for vector in vectors {
            let words = staging.words::<S>(vector);
            for (component, plane) in planes.into_iter().enumerate() {
                if let Some(plane) = plane {
                    plane.set_ints(
                        vector,
                        if is_float { words[component] } else { decode(format, component, words).bits() },
                    );
                }
            }
        }
    }

    /// Copies four words of each element.
    #[inline(always)]
    fn stage<const BYTES: usize>(
        &self,
        elements: &[u32],
        staged: &mut [[u32; 4]],
        words_of: impl Fn(&[u8; BYTES]) -> [u32; 4],
    ) {
        let QueuedArray { offset, stride, .. } = *self.queued;
        let mut last = [0; 4];
        for (staged, &element) in staged.iter_mut().zip(elements) {
            let start = offset.wrapping_add((u64::from(element) * u64::from(stride)) as i64) as usize;
            last = match self.bytes.load(start) {
                Some(bytes) => words_of(&bytes),
                None => words_of(&self.near_end(start)),
            };
            *staged = last;
        }
        staged[elements.len()..].fill(last);
    }

    /// An element with no room for a whole load after its start, or outside.
    #[cold]
    fn near_end<const BYTES: usize>(&self, start: usize) -> [u8; BYTES] {
        let mut bytes = [0; BYTES];
        self.bytes.copy_to(start, &mut bytes[..self.queued.format.bytes()]);
        bytes
    }
}

#[inline(always)]
fn decode<S: Simd>(format: VertexFormat, component: usize, words: [I32<S>; 4]) -> F32<S> {
    use ComponentType as C;
    let place = component as u8;
    let each = |bits: u8| Channel { offset: place * bits, bits };
    let packed = Channel { offset: place * 10, bits: if component == 3 { 2 } else { 10 } };
    let (channel, encoding) = match format.component {
        C::U8 => (each(8), Encoding::Uint),
        C::I8 => (each(8), Encoding::Sint),
        C::U16 => (each(16), Encoding::Uint),
        C::I16 => (each(16), Encoding::Sint),
        C::U32 => (each(32), Encoding::Uint),
        C::I32 | C::Fixed => (each(32), Encoding::Sint),
        C::F16 => (each(16), Encoding::Float),
        C::F32 | C::F64 => (each(32), Encoding::Float),
        C::U2_10_10_10 => (packed, Encoding::Uint),
        C::I2_10_10_10 => (packed, Encoding::Sint),
        C::F10_11_11 => {
            (Channel { offset: place.min(2) * 11, bits: if component < 2 { 11 } else { 10 } }, Encoding::Float)
        }
    };
    let raw = Codec::new(channel, encoding).decode(words[channel.word() % 4]);
    if encoding == Encoding::Float || format.conversion == Conversion::Integer {
        return raw;
    }
    let number = if format.component == C::U32 { raw.bits().unsigned_to_float() } else { raw.bits().to_float() };
    match (format.conversion, encoding) {
        _ if format.component == C::Fixed => number / 65536.0,
        (Conversion::Float, _) => number,
        (_, Encoding::Uint) => number / channel.max() as f32,
        (Conversion::Normalized, _) => (number / (channel.max() / 2) as f32).max(F32::splat(-1.0)),
        _ => (number * 2.0 + 1.0) / channel.max() as f32,
    }
}
