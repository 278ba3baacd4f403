//! Filters 8-bit unsigned normalised channels in 16-bit fixed point, two channels to a lane.
//!
//! The result keeps its 16 bits. It is within 0.6/255 of the exact one, and exact where the texels agree.

use super::address::Footprint;
use super::{Channels, Job};
use tepui_lanes::{F32, I32, Plane, Simd, Vectors};

#[inline(always)]
fn in_both_halves<S: Simd>(value: I32<S>) -> I32<S> {
    value | (value << 16)
}

impl<'a> Job<'a> {
    /// The plane for each byte of a texel.
    #[inline(always)]
    fn planes_by_byte(&self, channels: Channels<'a>) -> [&'a Plane; 4] {
        let mut planes = [&self.scratch.unwanted; 4];
        for (codec, plane) in self.texture.codecs.iter().zip(channels) {
            if let Some(plane) = plane {
                planes[usize::from(codec.channel.offset / 8 % 4)] = plane;
            }
        }
        planes
    }

    #[inline(always)]
    pub(super) fn widen_bytes<S: Simd>(&self, channels: Channels<'a>, vectors: Vectors) {
        let planes = self.planes_by_byte(channels);
        for vector in vectors {
            let texel = self.scratch.texels.words[0][0].ints::<S>(vector);
            for (plane, byte) in
                planes.into_iter().zip([texel & 0xff, (texel >> 8) & 0xff, (texel >> 16) & 0xff, texel >> 24])
            {
                plane.set_floats(vector, byte.to_float() * (1.0 / 255.0));
            }
        }
    }

    #[inline(always)]
    pub(super) fn filter_bytes<S: Simd>(
        &self,
        border: u32,
        footprint: Footprint,
        channels: Channels<'a>,
        vectors: Vectors,
    ) {
        let (planes, bytes) = (self.planes_by_byte(channels), self.texture.texel_bytes);
        for (plane, byte) in planes.into_iter().zip(border.to_le_bytes()) {
            plane.fill::<S>(footprint.all_border, (f32::from(byte) * (1.0 / 255.0)).to_bits());
        }
        let (addresses, texels) = (&self.scratch.addresses, &self.scratch.texels);
        for vector in vectors {
            let ([a, b], [c, d]) =
                (texels.pair::<S>(0, bytes, footprint, vector), texels.pair::<S>(1, bytes, footprint, vector));
            let mut corners = [a, b, c, d];
            if footprint.bordered.0 >> vector & 1 != 0 {
                let stand_in = if self.texture.state.seamless {
                    self.mean_of_three(corners, vector)
                } else {
                    I32::splat(border as i32)
                };
                for (corner, texel) in corners.iter_mut().enumerate() {
                    *texel = addresses.is_outside(corner, vector).select(stand_in, *texel);
                }
            }
            let right = in_both_halves((addresses.weights[0].floats::<S>(vector) * 256.0).round_to_int() & 0xffff);
            let left = I32::splat(0x0100_0100).sub_u16(right);
            let up = in_both_halves((addresses.weights[1].floats::<S>(vector) * 65535.0).round_to_int() & 0xffff);
            let [a, b, c, d] = corners;
            let even = [a.low_bytes(), b.low_bytes(), c.low_bytes(), d.low_bytes()];
            let odd = [a.high_bytes(), b.high_bytes(), c.high_bytes(), d.high_bytes()];
            for (byte, [a, b, c, d]) in [even, odd].into_iter().enumerate() {
                let lower = a.mul_u16(left).add_u16(b.mul_u16(right));
                let upper = c.mul_u16(left).add_u16(d.mul_u16(right));
                let mixed = lower.sub_u16(lower.mul_high_u16(up)).add_u16(upper.mul_high_u16(up));
                let step = F32::splat(1.0 / 255.0 / 256.0);
                planes[byte].set_floats(vector, (mixed & 0xffff).to_float() * step);
                planes[byte + 2].set_floats(vector, (mixed >> 16).to_float() * step);
            }
        }
    }

    /// What stands in for the texel that the corner of a cube lacks.
    #[inline(always)]
    fn mean_of_three<S: Simd>(&self, corners: [I32<S>; 4], vector: usize) -> I32<S> {
        let (mut even, mut odd) = (I32::<S>::splat(0x0001_0001), I32::<S>::splat(0x0001_0001));
        for (corner, texel) in corners.into_iter().enumerate() {
            let texel = self.scratch.addresses.is_outside(corner, vector).select(I32::splat(0), texel);
            (even, odd) = (even + texel.low_bytes(), odd + texel.high_bytes());
        }
        let third = I32::splat(0x5556_5556);
        even.mul_high_u16(third) | (odd.mul_high_u16(third) << 8)
    }
}
