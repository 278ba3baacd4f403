//! Moves a block of pixels between layouts, through the pixel transfer operations if any are on.

use std::sync::Arc;

use tepui_sampler::Encoding;
use tepui_sampler::convert::{Converter, DepthConverter, Packing, Texel, convert_through};

use super::format::Fields;
use super::rows::Rows;
use super::transfer::Transfer;
use super::unpack::Pixels;

pub struct Destination<'a> {
    pub bytes: &'a mut [u8],
    pub rows: Rows,
    pub fields: Fields,
}

/// What happens to pixels on their way. By default, nothing.
#[derive(Default)]
pub struct Steps {
    pub transfer: Option<Arc<Transfer>>,
    /// Luminance is the sum of red, green and blue, as `glReadPixels` has it.
    pub sums_luminance: bool,
    pub clamps_color: bool,
}

type Convert<'a> = &'a (dyn Fn(&[u8], &mut [u8]) + Sync);
type Edit<'a> = &'a (dyn Fn(&mut [Texel]) + Sync);

fn edit_floats(texels: &mut [Texel], edit: impl Fn([f32; 4]) -> [f32; 4]) {
    texels.iter_mut().for_each(|texel| *texel = edit(texel.map(f32::from_bits)).map(f32::to_bits));
}

fn to_index(bits: u32, from: Packing) -> i64 {
    match from.encoding {
        Encoding::Float => f32::from_bits(bits) as i64,
        Encoding::Sint => (bits as i32).into(),
        _ => bits.into(),
    }
}

impl Steps {
    /// Fills those fields of the destination that the source has too.
    pub fn run(&self, pixels: &Pixels<'_>, Destination { bytes, rows, fields }: Destination<'_>) {
        let mut each_row = |convert: Convert<'_>| {
            pixels.with_bytes(|source| {
                rows.fill(bytes, pixels.extent, &|y, z, row| convert(&source[pixels.rows.row(y, z)], row));
            });
        };
        let transfer = self.transfer.as_deref();
        let (scale, bias) = transfer.map_or((1.0, 0.0), |transfer| (transfer.depth_scale, transfer.depth_bias));
        let mut depths = pixels.fields.depth.zip(fields.depth);
        if let Some(converter) =
            depths.filter(|_| (scale, bias) == (1.0, 0.0)).and_then(|(from, to)| DepthConverter::new(from, to))
        {
            each_row(&|source, row| converter.row(source, row));
            depths = None;
        }
        let mut pass = |from: Packing, to: Packing, edit: Option<Edit<'_>>| {
            let converter = Converter::new(from, to);
            each_row(&|source, row| match edit {
                Some(edit) => convert_through(from, to, source, row, edit),
                None => converter.row(source, row),
            });
        };
        if let (Some(from), Some(to)) = (pixels.fields.color, fields.color) {
            if from.is_integer() {
                pass(from, to, self.sums_luminance.then_some(&|texels| sum_integers(texels, from)));
            } else {
                let transfer = transfer.filter(|transfer| transfer.changes_color());
                let may_exceed = transfer.is_some() || !matches!(from.encoding, Encoding::Unorm | Encoding::Srgb);
                let edits = transfer.is_some()
                    || self.sums_luminance
                    || (self.clamps_color && may_exceed && to.encoding != Encoding::Unorm);
                pass(
                    from,
                    to,
                    edits.then_some(&|texels| {
                        edit_floats(texels, |color| self.finish(transfer.map_or(color, |t| t.color(color))))
                    }),
                );
            }
        }
        if let (Some(from), Some(to), Some(transfer)) = (pixels.fields.index, fields.color, transfer) {
            let look_up =
                |texel: &mut Texel| *texel = transfer.color_of_index(to_index(texel[0], from)).map(f32::to_bits);
            pass(from, to, Some(&|texels| texels.iter_mut().for_each(look_up)));
        }
        if let Some((from, to)) = depths {
            let edits =
                (scale, bias) != (1.0, 0.0) || (from.encoding != Encoding::Unorm && to.encoding != Encoding::Unorm);
            pass(
                from,
                to,
                edits.then_some(&|texels| {
                    edit_floats(texels, |[depth, ..]| [(depth * scale + bias).clamp(0.0, 1.0); 4])
                }),
            );
        }
        if let (Some(from), Some(to)) = (pixels.fields.stencil, fields.stencil) {
            let mask = to.channels[0].max() >> u32::from(to.encoding == Encoding::Sint);
            let index = |texel: &mut Texel| {
                let index = to_index(texel[0], from);
                let index = transfer.map_or(index, |transfer| transfer.stencil(index));
                texel[0] = if to.encoding == Encoding::Float { (index as f32).to_bits() } else { index as u32 & mask };
            };
            pass(from, to, Some(&|texels| texels.iter_mut().for_each(index)));
        }
    }

    fn finish(&self, mut color: [f32; 4]) -> [f32; 4] {
        if self.sums_luminance {
            color[0] += color[1] + color[2];
        }
        if self.clamps_color { color.map(|value| value.clamp(0.0, 1.0)) } else { color }
    }
}

fn sum_integers(texels: &mut [Texel], from: Packing) {
    let range = if from.encoding == Encoding::Sint { (i32::MIN.into(), i32::MAX.into()) } else { (0, u32::MAX.into()) };
    for texel in texels {
        texel[0] = texel[..3].iter().map(|&bits| to_index(bits, from)).sum::<i64>().clamp(range.0, range.1) as u32;
    }
}
