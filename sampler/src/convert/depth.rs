//! Depth in 32-bit pixels, from one form to another. Robots and simulators read it back for every frame.

use super::Packing;
use super::number::{from_wide_unorm, held, to_wide_unorm};
use crate::Encoding;
use tepui_lanes::Isa;

/// Floats are held to 0..=1.
pub struct DepthConverter {
    from: Packing,
    to: Packing,
}

impl DepthConverter {
    /// `None` for other pixels, and for a plain copy.
    pub fn new(from: Packing, to: Packing) -> Option<Self> {
        let suits = |packing: Packing| {
            packing.bytes == 4
                && matches!(
                    (packing.encoding, packing.channels[0].bits),
                    (Encoding::Unorm, 24..) | (Encoding::Float, 32)
                )
        };
        let is_copy =
            from.encoding == Encoding::Unorm && (from.encoding, from.channels[0]) == (to.encoding, to.channels[0]);
        (suits(from) && suits(to) && (!is_copy || to.keeps_other_bits)).then_some(Self { from, to })
    }

    pub fn row(&self, source: &[u8], destination: &mut [u8]) {
        Isa::current().run(
            #[inline(always)]
            || self.convert(source, destination),
        );
    }

    #[inline(always)]
    fn convert(&self, source: &[u8], destination: &mut [u8]) {
        let (from, to) = (self.from.channels[0], self.to.channels[0]);
        let kept = if self.to.keeps_other_bits { !(to.max() << to.shift()) } else { 0 };
        let fixed = |word: u32| from_wide_unorm(word >> from.shift() & from.max(), from.max());
        let float = |word: u32| held(f32::from_bits(word), 0.0, 1.0);
        let store = |depth: f32| to_wide_unorm(depth, to.max()) << to.shift();
        match (self.from.encoding, self.to.encoding) {
            (Encoding::Unorm, Encoding::Unorm) => map_words(source, destination, kept, |word| store(fixed(word))),
            (Encoding::Unorm, _) => map_words(source, destination, kept, |word| fixed(word).to_bits()),
            (_, Encoding::Unorm) => map_words(source, destination, kept, |word| store(float(word))),
            _ => map_words(source, destination, kept, |word| float(word).to_bits()),
        }
    }
}

#[inline(always)]
fn map_words(source: &[u8], destination: &mut [u8], kept: u32, convert: impl Fn(u32) -> u32) {
    for (&from, to) in source.as_chunks().0.iter().zip(destination.as_chunks_mut().0) {
        *to = (u32::from_ne_bytes(*to) & kept | convert(u32::from_ne_bytes(from))).to_ne_bytes();
    }
}

#[cfg(test)]
mod tests {
    use super::{DepthConverter, Encoding, Packing};
    use crate::Format;
    use crate::convert::convert_through;

    #[test]
    fn it_agrees_with_the_general_way() {
        let stored = [Format::Depth24, Format::Depth24Stencil8, Format::Depth32Float].map(Packing::of);
        let packings = [stored[0], stored[1], stored[2], Packing::array(Encoding::Unorm, 32, &[0])];
        let depths: Vec<_> = (0..=100).map(|n| [(n as f32 / 100.0).to_bits(); 4]).collect();
        let pairs = packings.into_iter().flat_map(|from| packings.map(|to| (from, to)));
        let converters: Vec<_> = pairs.filter_map(|(from, to)| DepthConverter::new(from, to)).collect();
        assert_eq!(converters.len(), 13);
        for converter in converters {
            let [mut source, mut actual, mut expected] = [0; 3].map(|_| vec![0x5a; 4 * depths.len()]);
            converter.from.encode(&depths, false, &mut source);
            converter.row(&source, &mut actual);
            convert_through(converter.from, converter.to, &source, &mut expected, &|_, _| {});
            assert_eq!(actual, expected);
        }
    }
}
