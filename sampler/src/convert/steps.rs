//! Takes rows of pixels between layouts, field by field, through the pixel transfer operations if any are on.

use std::sync::Arc;

use super::{Converter, DepthConverter, Packing, Plane, Texel, Transfer, convert_through};
use crate::{Channel, Encoding};

/// What a pixel holds, and where. Both a program's pixels and our images are described so.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Fields {
    pub color: Option<Packing>,
    pub index: Option<Packing>,
    pub depth: Option<Packing>,
    pub stencil: Option<Packing>,
}

impl Fields {
    /// Between two such layouts, pixels are copied bit for bit.
    pub fn raw(bytes: usize) -> Self {
        Self { color: Some(Packing::single(bytes as u8, Encoding::Uint, Channel::default(), false)), ..Self::default() }
    }
}

/// What happens to pixels on their way. By default, nothing.
#[derive(Clone, Default)]
pub struct Steps {
    pub transfer: Option<Arc<Transfer>>,
    /// Luminance is the sum of red, green and blue, as `glReadPixels` has it.
    pub sums_luminance: bool,
    pub clamps_color: bool,
}

type Pass = Box<dyn Fn(&[u8], &mut [u8]) + Send + Sync>;

/// Fills those fields of the destination that the source has too.
pub struct RowConversion {
    passes: Vec<Pass>,
    /// Some pixels go one at a time.
    pub is_slow: bool,
}

impl RowConversion {
    #[inline]
    pub fn row(&self, source: &[u8], destination: &mut [u8]) {
        self.passes.iter().for_each(|pass| pass(source, destination));
    }

    fn plain(&mut self, from: Packing, to: Packing) {
        let converter = Converter::new(from, to);
        self.is_slow |= converter.is_general();
        self.passes.push(Box::new(move |source, row| converter.row(source, row)));
    }

    /// `edit` gets the channels of each run, and its length.
    fn edited_in_runs(
        &mut self,
        from: Packing,
        to: Packing,
        edit: impl Fn(&mut [Plane; 4], usize) + Send + Sync + 'static,
    ) {
        self.is_slow = true;
        self.passes.push(Box::new(move |source, row| convert_through(from, to, source, row, &edit)));
    }

    fn edited(&mut self, from: Packing, to: Packing, edit: impl Fn(Texel) -> Texel + Send + Sync + 'static) {
        self.edited_in_runs(from, to, move |[red, green, blue, alpha], count| {
            for (((red, green), blue), alpha) in red[..count].iter_mut().zip(green).zip(blue).zip(alpha) {
                [*red, *green, *blue, *alpha] = edit([*red, *green, *blue, *alpha]);
            }
        });
    }
}

fn to_index(bits: u32, from: Packing) -> i64 {
    match from.encoding {
        Encoding::Float => f32::from_bits(bits) as i64,
        Encoding::Sint => (bits as i32).into(),
        Encoding::Unorm | Encoding::Srgb | Encoding::Snorm | Encoding::Uint | Encoding::SharedExponent => bits.into(),
    }
}

impl Steps {
    pub fn between(&self, from: Fields, to: Fields) -> RowConversion {
        let mut conversion = RowConversion { passes: Vec::new(), is_slow: false };
        let is_plain = self.depth_factors().is_none() && self.stencil_transfer().is_none();
        if let Some((from, to)) =
            depth_shift_beside_stencil(from).zip(depth_shift_beside_stencil(to)).filter(|_| is_plain)
        {
            conversion.passes.push(Box::new(move |source, row| rotate_words(source, row, (32 + to - from) % 32)));
            return conversion;
        }
        if let Some((from, to)) = from.color.zip(to.color) {
            self.add_color(from, to, &mut conversion);
        }
        if let Some(((from, to), transfer)) =
            from.index.zip(to.color).and_then(|pair| Some((pair, self.transfer.clone()?)))
        {
            conversion
                .edited(from, to, move |[index, ..]| transfer.color_of_index(to_index(index, from)).map(f32::to_bits));
        }
        if let Some((from, to)) = from.depth.zip(to.depth) {
            self.add_depth(from, to, &mut conversion);
        }
        if let Some((from, to)) = from.stencil.zip(to.stencil) {
            self.add_stencil(from, to, &mut conversion);
        }
        conversion
    }

    fn depth_factors(&self) -> Option<(f32, f32)> {
        self.transfer
            .as_ref()
            .map(|transfer| (transfer.depth_scale, transfer.depth_bias))
            .filter(|&factors| factors != (1.0, 0.0))
    }

    fn stencil_transfer(&self) -> Option<&Arc<Transfer>> {
        self.transfer
            .as_ref()
            .filter(|transfer| transfer.maps_stencil || (transfer.index_shift, transfer.index_offset) != (0, 0))
    }

    fn add_color(&self, from: Packing, to: Packing, conversion: &mut RowConversion) {
        let Self { sums_luminance, clamps_color, .. } = *self;
        if from.is_integer() {
            return if sums_luminance {
                conversion.edited(from, to, move |texel| sum_integers(texel, from))
            } else {
                conversion.plain(from, to)
            };
        }
        let transfer = self.transfer.as_ref().filter(|transfer| transfer.changes_color()).cloned();
        let may_exceed = !matches!(from.encoding, Encoding::Unorm | Encoding::Srgb) && to.encoding != Encoding::Unorm;
        if !(transfer.is_some() || sums_luminance || clamps_color && may_exceed) {
            return conversion.plain(from, to);
        }
        conversion.edited_in_runs(from, to, move |channels, count| {
            let float = f32::from_bits;
            transfer.as_ref().inspect(|transfer| transfer.change_colors(channels, count));
            if sums_luminance {
                let [red, green, blue, _] = channels;
                for ((red, &green), &blue) in red[..count].iter_mut().zip(&*green).zip(&*blue) {
                    *red = (float(*red) + (float(green) + float(blue))).to_bits();
                }
            }
            for plane in channels.iter_mut().filter(|_| clamps_color) {
                plane[..count].iter_mut().for_each(|value| *value = float(*value).clamp(0.0, 1.0).to_bits());
            }
        });
    }

    fn add_depth(&self, from: Packing, to: Packing, conversion: &mut RowConversion) {
        let factors = self.depth_factors();
        if let Some(converter) = DepthConverter::new(from, to).filter(|_| factors.is_none()) {
            return conversion.passes.push(Box::new(move |source, row| converter.row(source, row)));
        }
        if factors.is_none() && (from.encoding == Encoding::Unorm || to.encoding == Encoding::Unorm) {
            return conversion.plain(from, to);
        }
        let (scale, bias) = factors.unwrap_or((1.0, 0.0));
        conversion
            .edited(from, to, move |[depth, ..]| [(f32::from_bits(depth) * scale + bias).clamp(0.0, 1.0).to_bits(); 4]);
    }

    fn add_stencil(&self, from: Packing, to: Packing, conversion: &mut RowConversion) {
        let (transfer, mask) =
            (self.stencil_transfer().cloned(), to.channels[0].max() >> u32::from(to.encoding == Encoding::Sint));
        if transfer.is_none() && [from.encoding, to.encoding] == [Encoding::Uint; 2] && from.channels[0].max() <= mask {
            return conversion.plain(from, to);
        }
        conversion.edited(from, to, move |[bits, ..]| {
            let index = to_index(bits, from);
            let index = transfer.as_ref().map_or(index, |transfer| transfer.stencil(index));
            [if to.encoding == Encoding::Float { (index as f32).to_bits() } else { index as u32 & mask }; 4]
        });
    }
}

/// For pixels of 24 bits of depth and 8 of stencil.
fn depth_shift_beside_stencil(fields: Fields) -> Option<u32> {
    let depth =
        fields.depth.filter(|depth| fields.stencil.is_some() && (depth.bytes, depth.channels[0].bits) == (4, 24))?;
    Some(depth.channels[0].offset.into())
}

fn rotate_words(source: &[u8], destination: &mut [u8], bits: u32) {
    tepui_lanes::Isa::current().run(
        #[inline(always)]
        || {
            for (to, &from) in destination.as_chunks_mut().0.iter_mut().zip(source.as_chunks().0) {
                *to = u32::from_le_bytes(from).rotate_left(bits).to_le_bytes();
            }
        },
    );
}

fn sum_integers(mut texel: Texel, from: Packing) -> Texel {
    let range = if from.encoding == Encoding::Sint { (i32::MIN.into(), i32::MAX.into()) } else { (0, u32::MAX.into()) };
    texel[0] = texel[..3].iter().map(|&bits| to_index(bits, from)).sum::<i64>().clamp(range.0, range.1) as u32;
    texel
}
