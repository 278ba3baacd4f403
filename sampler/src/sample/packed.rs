//! Lookups whose result is four bytes in one word, ready for an 8-bit target. For formats of bytes these never become
//! floats, which halves the cost of a plain textured pixel.

use tepui_lanes::{F32, I32, Plane, Simd, Vectors, kernel};

#[derive(Clone, Copy)]
pub(super) struct Packer<'a> {
    pub result: &'a Plane,
    /// `None` for white.
    pub tint: Option<&'a Plane>,
    pub ignored: u32,
}

impl Packer<'_> {
    /// For other formats, from the four components as floats.
    pub fn pack_floats<'a, S: Simd>(self, mut components: [&'a Plane; 4], ones: &'a Plane, vectors: Vectors) {
        for (component, ignored) in components.iter_mut().zip(self.ignored.to_le_bytes()) {
            *component = if ignored != 0 { ones } else { component };
        }
        kernel!(
            S,
            for vector in vectors {
                let mut scales = [F32::<S>::splat(255.0); 4];
                if let Some(tints) = self.tint {
                    for (scale, shift) in scales.iter_mut().zip([0, 8, 16, 24]) {
                        *scale = ((tints.ints::<S>(vector) >> shift) & 0xff).to_float();
                    }
                }
                let mut texel = I32::<S>::splat(0);
                for ((component, scale), shift) in components.into_iter().zip(scales).zip([0, 8, 16, 24]) {
                    texel = texel | ((component.floats(vector) * scale).clamp(0.0, 255.0).round_to_int() << shift);
                }
                self.result.set_ints(vector, texel);
            }
        );
    }
}
