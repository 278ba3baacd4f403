//! Lookups whose result is four bytes in one word, ready for an 8-bit target. For formats of bytes these never become
//! floats, which halves the cost of a plain textured pixel.

use tepui_lanes::{I32, Plane, Simd, Vectors, kernel};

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
        match self.tint {
            None => kernel!(S, pack::<S>(components, None, self.result, vectors)),
            Some(tints) => kernel!(S, pack::<S>(components, Some(tints), self.result, vectors)),
        }
    }
}

#[inline(always)]
fn pack<S: Simd>(components: [&Plane; 4], tints: Option<&Plane>, result: &Plane, vectors: Vectors) {
    for vector in vectors {
        let (tint, mut texel) = (tints.map_or(I32::<S>::splat(-1), |tints| tints.ints(vector)), I32::<S>::splat(0));
        for (component, shift) in components.into_iter().zip([0, 8, 16, 24]) {
            let scaled = component.floats(vector) * ((tint >> shift) & 0xff).to_float();
            texel = texel | (scaled.clamp(0.0, 255.0).round_to_int() << shift);
        }
        result.set_ints(vector, texel);
    }
}
