//! The words of a shaded vertex.
//!
//! First its place on the screen (x and y in fixed point, depth, 1/w) and its clip position. Then the varyings that are
//! used, by group, and all of them again for back faces if colours are two-sided. Then what only set-up reads,
//! and what transform feedback captures.

use std::ops::Range;

use tepui_ir::{Output, Shader, Slot};

use super::key::{Key, Purpose};

/// Varyings that set-up fills in for the fragment stage. A vertex starts with values that have no effect.
pub(crate) mod generated {
    use tepui_ir::Slot;

    pub const FIRST: Slot = Slot(0xff00);
    pub const POINT_COORD: Slot = FIRST;
    /// Pixels from the centre along x and y, and the radius.
    pub const DISC: Slot = FIRST.plus(2);
    /// Pixels in from each side, then from each end, plus a half.
    pub const LINE_EDGES: Slot = FIRST.plus(5);
    pub const FADE: Slot = FIRST.plus(9);
    /// The place in the pattern; negative for no stipple.
    pub const LINE_STIPPLE: Slot = FIRST.plus(10);
    pub const IS_FILLED: Slot = FIRST.plus(11);
    /// The x and y, in pixels, of the three corners of a smooth triangle, counter-clockwise.
    pub const CORNERS: Slot = FIRST.plus(12);
    pub const NEUTRAL: [f32; 18] =
        [0.0, 0.0, 0.0, 0.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, -1.0, 1.0, -1.0, -1.0, 65536.0, -1.0, -1.0, 65536.0];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Group {
    Perspective,
    PerspectiveCentroid,
    Linear,
    LinearCentroid,
    Flat,
}

impl Group {
    pub fn is_centroid(self) -> bool {
        matches!(self, Self::PerspectiveCentroid | Self::LinearCentroid)
    }

    pub fn is_linear(self) -> bool {
        matches!(self, Self::Linear | Self::LinearCentroid)
    }
}

#[derive(Debug)]
pub(crate) struct Record {
    pub varyings: Vec<(Group, Slot)>,
    /// From a front face's varyings to a back face's.
    pub back_offset: usize,
    pub has_generated: bool,
    pub clip_distances: Range<usize>,
    pub captured: Range<usize>,
    pub point_size: Option<usize>,
    pub layer: Option<usize>,
    pub primitive_id: Option<usize>,
    pub edge_flag: Option<usize>,
    /// The slot of each word from [`Record::POSITION`] on.
    pub slots: Vec<Slot>,
    /// A multiple of four.
    pub words: usize,
}

impl Record {
    pub const POSITION: usize = 4;
    pub const VARYINGS: usize = 8;

    pub(super) fn new(varyings: Vec<(Group, Slot)>, key: &Key, last_stage: &Shader) -> Self {
        let writes = |slot: Slot| last_stage.writes(Output::Slot(slot));
        let mut slots: Vec<Slot> =
            (0..4).map(|axis| Slot::POSITION.plus(axis)).chain(varyings.iter().map(|v| v.1)).collect();
        let back_of = |slot: Slot| {
            slot.offset_in(Slot::COLOR, 8).map(|offset| Slot::BACK_COLOR.plus(offset)).filter(|&back| writes(back))
        };
        let has_back = key.two_sided && varyings.iter().any(|varying| back_of(varying.1).is_some());
        if has_back {
            slots.extend(varyings.iter().map(|varying| back_of(varying.1).unwrap_or(varying.1)));
        }
        let first_distance = Self::POSITION + slots.len();
        let planes = (0..crate::MAX_CLIP_PLANES).filter(|plane| key.clip_planes >> plane & 1 != 0);
        slots.extend(planes.map(|plane| Slot::CLIP_DISTANCE.plus(plane)));
        let clip_distances = first_distance..Self::POSITION + slots.len();
        slots.extend(&key.captured);
        let captured = clip_distances.end..Self::POSITION + slots.len();
        let mut optional = |slot: Slot, is_wanted: bool| {
            (is_wanted && writes(slot)).then(|| {
                slots.push(slot);
                Self::POSITION + slots.len() - 1
            })
        };
        Self {
            back_offset: if has_back { varyings.len() } else { 0 },
            has_generated: varyings.iter().any(|varying| varying.1 >= generated::FIRST),
            varyings,
            clip_distances,
            captured,
            point_size: optional(Slot::POINT_SIZE, key.shapes.sized_points),
            layer: optional(Slot::LAYER, key.layered),
            primitive_id: optional(Slot::PRIMITIVE_ID, true),
            edge_flag: optional(Slot::EDGE_FLAG, key.shapes.outlines),
            words: (Self::POSITION + slots.len()).next_multiple_of(4),
            slots,
        }
    }

    /// Each word that holds a varying, for both faces.
    pub fn varying_words(&self) -> impl Iterator<Item = (usize, Group, Slot)> {
        let faces = if self.back_offset == 0 { 1 } else { 2 };
        let varyings = self.varyings.iter().cycle().take(faces * self.varyings.len());
        (Self::VARYINGS..).zip(varyings).map(|(word, &(group, slot))| (word, group, slot))
    }
}

/// For a draw that has no fragment stage to say what it reads. A trace's are in the order of `TracedVertex`.
pub(super) fn varyings_for(purpose: &Purpose, key: &Key) -> Vec<(Group, Slot)> {
    if *purpose == Purpose::Record {
        return Vec::new();
    }
    let colors =
        (0..8).map(|offset| (if key.flat { Group::Flat } else { Group::Perspective }, Slot::COLOR.plus(offset)));
    let others = (0..32).map(|offset| Slot::TEX_COORD.plus(offset)).chain([Slot::FOG_COORD]);
    colors.chain(others.map(|slot| (Group::Perspective, slot))).collect()
}

/// What a slot holds if no shader writes it: the last component of a colour or a texture coordinate is one.
pub(super) fn unwritten(slot: Slot) -> f32 {
    match (slot.offset_in(generated::FIRST, generated::NEUTRAL.len()), slot.offset_in(Slot::COLOR, 48)) {
        (Some(offset), _) => generated::NEUTRAL[offset],
        (_, Some(offset)) if offset % 4 == 3 => 1.0,
        _ => 0.0,
    }
}
