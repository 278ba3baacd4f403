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
        match self.tint {
            None => kernel!(S, pack::<S>(components, None, self.result, vectors)),
            Some(tints) => kernel!(S, pack::<S>(components, Some(tints), self.result, vectors)),
        }
    }
}

#[inline(always)]
fn pack<S: Simd>(components: [&Plane; 4], tints: Option<&Plane>, result: &Plane, vectors: Vectors) {
    for vector in vectors {
        let (tint, mut bytes) =
            (tints.map_or(I32::<S>::splat(-1), |tints| tints.ints(vector)), [I32::<S>::splat(0); 4]);
        for ((byte, component), shift) in bytes.iter_mut().zip(components).zip([0, 8, 16, 24]) {
            let scaled = component.floats(vector) * ((tint >> shift) & 0xff).to_float();
            // NaN converts to a negative number, and narrowing makes those zero.
            *byte = F32::splat(255.0).min(scaled).round_to_int();
        }
        let [r, g, b, a] = bytes;
        let by_lane = I32::each_quad([0x0c08_0400, 0x0d09_0501, 0x0e0a_0602, 0x0f0b_0703]);
        result.set_ints(vector, r.narrow(g).narrow_u16(b.narrow(a)).shuffle_bytes(by_lane));
    }
}
