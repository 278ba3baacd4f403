//! Fills the fragment shader's inputs for the lanes that a group has added to the batch.
//!
//! Each lane picks its own triangle's coefficients out of the group's vectors, so small triangles waste no lanes. The
//! last vector may spill over into lanes that are written again later.

use std::ops::Range;

use tepui_backend::PlaneIndex;
use tepui_ir::Input;
use tepui_lanes::{BATCH, F32, I32, Mask, Plane, Simd, kernel};

use super::Painter;
use super::setup::{Column, Gradient, evaluate, sample_offset};
use crate::MAX_SAMPLES;
use crate::link::{FragmentStage, Group, Record};

#[derive(Default)]
pub(super) struct Varyings {
    /// Each one's first value, and the changes to the other two: a value that all three share then comes out exactly.
    pub columns: Vec<[Column; 3]>,
    /// The sum of each vertex's weight over its w, then the second and the third of them.
    pub over_w: [Gradient; 3],
    /// A bit for each triangle without perspective, whose sum is one.
    affine: u32,
    is_loaded: bool,
    /// Of the second and third vertices, for each lane.
    pub weights: [Plane; 2],
}

impl Varyings {
    /// They are loaded only for a group that shows.
    pub fn forget(&mut self) {
        self.is_loaded = false;
    }
}

/// What has been filled in already.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Known {
    Nothing,
    Weights,
    /// The weights, and the first four varyings with perspective.
    FirstFour,
}

/// The lanes to fill. With `ONE`, they are all of the same triangle.
#[derive(Clone, Copy)]
struct Lanes<'a, const ONE: bool> {
    pixels: &'a Plane,
    start: usize,
    vectors: usize,
    triangle: usize,
}

impl<const ONE: bool> Lanes<'_, ONE> {
    /// The first lane of each vector.
    #[inline(always)]
    fn starts<S: Simd>(self) -> impl Iterator<Item = usize> {
        (self.start..(self.start + self.vectors * S::LANES).min(BATCH)).step_by(S::LANES)
    }

    /// A column in a register, for [`Lanes::pick`].
    #[inline(always)]
    fn hold<S: Simd>(self, column: &Column) -> F32<S> {
        if ONE { F32::splat(column.float(self.triangle)) } else { column.all().as_floats() }
    }

    #[inline(always)]
    fn hold_three<S: Simd>(self, [a, b, c]: &[Column; 3]) -> [F32<S>; 3] {
        [self.hold(a), self.hold(b), self.hold(c)]
    }

    #[inline(always)]
    fn pick<S: Simd>(self, held: F32<S>, pixels: I32<S>) -> F32<S> {
        if ONE { held } else { held.permute(pixels) }
    }

    #[inline(always)]
    fn pick_three<S: Simd>(self, [a, b, c]: [F32<S>; 3], pixels: I32<S>) -> [F32<S>; 3] {
        [self.pick(a, pixels), self.pick(b, pixels), self.pick(c, pixels)]
    }

    #[inline(always)]
    fn fill<S: Simd>(self, plane: &Plane, column: &Column) {
        let held = self.hold::<S>(column);
        for lane in self.starts::<S>() {
            plane.set_ints_from(lane, self.pick(held, self.pixels.ints_from(lane)).bits());
        }
    }
}

#[inline(always)]
fn position<S: Simd>(pixels: I32<S>) -> [F32<S>; 2] {
    [((pixels >> 8) & 0xff).to_float(), (pixels >> 16).to_float()]
}

/// The first covered sample, unless all are covered.
#[inline(always)]
fn centroid<S: Simd>(pixels: I32<S>, [x, y]: [F32<S>; 2]) -> [F32<S>; 2] {
    let (mut place, is_partial) = ([x, y], !(pixels & 0xf0).equal(I32::splat(0xf0)));
    for sample in (0..MAX_SAMPLES).rev() {
        let (is_covered, [dx, dy]) =
            (is_partial & (pixels << (27 - sample as i32)).is_negative(), sample_offset(sample));
        place = [is_covered.select_floats(x + dx, place[0]), is_covered.select_floats(y + dy, place[1])];
    }
    place
}

impl Painter<'_> {
    pub(super) fn interpolate<S: Simd>(&mut self) {
        let (start, end) = (self.quads.interpolated, self.quads.lanes);
        let Some(stage) = self.pipeline.programs.fragment.as_ref().filter(|_| start < end) else { return };
        self.quads.interpolated = end;
        self.prepare_weights::<S>(0);
        let (pixels, vectors) = (&self.quads.storage.pixels, (end - start).div_ceil(S::LANES));
        let triangle = pixels.lane(start) as usize % 16;
        if triangle == pixels.lane(end - 1) as usize % 16 {
            self.fill_lanes_of_one::<S>(stage, triangle, start..end, Known::Nothing);
        } else {
            let lanes = Lanes { pixels, start, vectors, triangle };
            kernel!(S, self.fill_inputs::<S, false>(stage, lanes, Known::Nothing));
        }
    }

    /// Makes `over_w` ready. Returns whether the triangle has perspective.
    pub(super) fn prepare_weights<S: Simd>(&mut self, triangle: usize) -> bool {
        if let Some(stage) = self.pipeline.programs.fragment.as_ref().filter(|_| !self.varyings.is_loaded) {
            kernel!(S, self.load_varyings::<S>(stage));
        }
        self.varyings.affine >> triangle & 1 == 0
    }

    /// For lanes of one triangle that have their weights already.
    #[inline(always)]
    pub(super) fn interpolate_weighed<S: Simd>(&mut self, triangle: usize) {
        let (start, end) = (std::mem::replace(&mut self.quads.interpolated, self.quads.lanes), self.quads.lanes);
        if let Some(stage) = self.pipeline.programs.fragment.as_ref().filter(|_| start < end) {
            self.fill_lanes_of_one::<S>(stage, triangle, start..end, Known::Weights);
        }
    }

    pub(super) fn fill_lanes_of_one<S: Simd>(
        &self,
        stage: &FragmentStage,
        triangle: usize,
        lanes: Range<usize>,
        known: Known,
    ) {
        let (pixels, vectors) = (&self.quads.storage.pixels, lanes.len().div_ceil(S::LANES));
        kernel!(S, self.fill_inputs::<S, true>(stage, Lanes { pixels, start: lanes.start, vectors, triangle }, known));
    }

    #[inline(always)]
    fn load_varyings<S: Simd>(&mut self, stage: &FragmentStage) {
        let (group, varyings, back_offset) =
            (&mut *self.group, &mut *self.varyings, self.pipeline.programs.record.back_offset);
        varyings.is_loaded = true;
        if varyings.columns.len() < stage.varyings.len() + 4 {
            varyings.columns.resize(stage.varyings.len() + 4, Default::default());
        }
        // Without perspective the weights stay as they are, and gain no rounding errors.
        let [a, b, c] = &group.inverse_w;
        let (inverse_w, one) = ([a.all::<S>().as_floats(), b.all().as_floats(), c.all().as_floats()], F32::splat(1.0));
        let is_affine = inverse_w[0].equal(inverse_w[1]) & inverse_w[0].equal(inverse_w[2]);
        varyings.affine = is_affine.bits();
        for term in 0..3 {
            let mut sum = group.weights[0][term].all::<S>().as_floats() * inverse_w[0];
            for corner in [1, 2] {
                let over_w = group.weights[corner][term].all::<S>().as_floats()
                    * is_affine.select_floats(one, inverse_w[corner]);
                (varyings.over_w[corner][term], sum) = (Column::of_floats(over_w), sum + over_w);
            }
            varyings.over_w[0][term] =
                Column::of_floats(is_affine.select_floats(if term == 0 { one } else { F32::splat(0.0) }, sum));
        }
        let flat =
            stage.groups.last().filter(|last| last.0 == Group::Flat).map_or(stage.varyings.len(), |last| last.1.start);
        for first in (0..flat).step_by(4).chain((flat..stage.varyings.len()).step_by(4)) {
            for (lane, triangle) in group.triangles[..group.len.min(S::LANES)].iter().enumerate() {
                let words = &self.records[Record::VARYINGS + usize::from(triangle.is_back()) * back_offset + first..];
                if first >= flat {
                    group.staging.lane(lane).copy_from_slice(&words[triangle.provoking as usize..][..4]);
                    continue;
                }
                for (corner, start) in triangle.vertices.into_iter().enumerate() {
                    group.staging.lane(corner * S::LANES + lane).copy_from_slice(&words[start as usize..][..4]);
                }
            }
            let (columns, firsts) = (&mut varyings.columns[first..][..4], group.staging.words::<S>(0));
            for (columns, value) in columns.iter_mut().zip(firsts) {
                columns[0] = Column::of(value);
            }
            for corner in 1..if first < flat { 3 } else { 0 } {
                for ((columns, first), value) in columns.iter_mut().zip(firsts).zip(group.staging.words::<S>(corner)) {
                    columns[corner] = Column::of_floats(value.as_floats() - first.as_floats());
                }
            }
        }
    }

    #[inline(always)]
    fn fill_inputs<S: Simd, const ONE: bool>(&self, stage: &FragmentStage, lanes: Lanes<ONE>, known: Known) {
        let workspace = self.workspace;
        for (group, members) in &stage.groups {
            let (planes, columns) = (&stage.varyings[members.clone()], &self.varyings.columns[members.clone()]);
            if *group == Group::Flat {
                for (&plane, columns) in planes.iter().zip(columns) {
                    lanes.fill::<S>(workspace.plane(plane), &columns[0]);
                }
                continue;
            }
            // Several at a time share their loads, and the first few take the weights straight from registers.
            for first in (if known == Known::FirstFour { 4 } else { 0 }..planes.len()).step_by(4) {
                let (planes, columns) = (&planes[first..], &columns[first..]);
                let weighing = (first == 0 && known == Known::Nothing).then_some(*group);
                macro_rules! fill {
                    ($($count:literal),*) => {
                        match (planes.len().min(4), weighing) {
                            $(($count, None) => kernel!(S, self.fill_varyings::<S, ONE, $count>(None, planes, columns, lanes)),)*
                            $(($count, Some(group)) => kernel!(S, self.fill_varyings::<S, ONE, $count>(Some(group), planes, columns, lanes)),)*
                            _ => {}
                        }
                    };
                }
                fill!(1, 2, 3, 4);
            }
        }
        for &(input, plane) in &stage.other_inputs {
            let plane = workspace.plane(plane);
            match input {
                Input::FragCoord(axis) => self.fill_coordinate::<S, ONE>(axis, plane, lanes),
                Input::FrontFacing => {
                    lanes.fill::<S>(plane, &Column::of(Mask::<S>::from_bits(!self.group.back).to_ints()))
                }
                _ => lanes.fill::<S>(plane, &self.group.ids),
            }
        }
    }

    /// Given a `weighing`, finds the weights too; otherwise takes those that were last found.
    #[inline(always)]
    fn fill_varyings<S: Simd, const ONE: bool, const COUNT: usize>(
        &self,
        weighing: Option<Group>,
        planes: &[PlaneIndex],
        columns: &[[Column; 3]],
        lanes: Lanes<ONE>,
    ) {
        let (weights, group) = (&self.varyings.weights, weighing.unwrap_or(Group::Linear));
        let [total, second, third] = if group.is_linear() { &self.group.weights } else { &self.varyings.over_w };
        let (total, second, third) = (lanes.hold_three::<S>(total), lanes.hold_three(second), lanes.hold_three(third));
        let origin = [lanes.hold::<S>(&self.group.origin[0]), lanes.hold(&self.group.origin[1])];
        let divides = !(group.is_linear() || ONE && self.varyings.affine >> lanes.triangle & 1 != 0);
        let mut varyings = [(&weights[0], [F32::<S>::splat(0.0); 3]); COUNT];
        for (index, varying) in varyings.iter_mut().enumerate() {
            *varying = (self.workspace.plane(planes[index]), lanes.hold_three(&columns[index]));
        }
        for lane in lanes.starts::<S>() {
            let pixels = lanes.pixels.ints_from::<S>(lane);
            let (mut b, mut c) =
                (weights[0].ints_from::<S>(lane).as_floats(), weights[1].ints_from::<S>(lane).as_floats());
            if weighing.is_some() {
                let place = if group.is_centroid() { centroid(pixels, position(pixels)) } else { position(pixels) };
                let (x, y) = (place[0] - lanes.pick(origin[0], pixels), place[1] - lanes.pick(origin[1], pixels));
                (b, c) =
                    (evaluate(lanes.pick_three(second, pixels), x, y), evaluate(lanes.pick_three(third, pixels), x, y));
                if divides {
                    let w = F32::splat(1.0) / evaluate(lanes.pick_three(total, pixels), x, y);
                    (b, c) = (b * w, c * w);
                }
                // Fewer than four leave none to follow.
                if COUNT.is_multiple_of(4) {
                    weights[0].set_ints_from(lane, b.bits());
                    weights[1].set_ints_from(lane, c.bits());
                }
            }
            for (plane, held) in varyings {
                plane.set_ints_from(lane, evaluate(lanes.pick_three(held, pixels), b, c).bits());
            }
        }
    }

    #[inline(always)]
    fn fill_coordinate<S: Simd, const ONE: bool>(&self, axis: u8, plane: &Plane, lanes: Lanes<ONE>) {
        let group = &*self.group;
        if axis == 3 {
            self.fill_varyings::<S, ONE, 0>(Some(Group::Linear), &[], &[], lanes);
        }
        for lane in lanes.starts::<S>() {
            let pixels = lanes.pixels.ints_from::<S>(lane);
            let [x, y] = position(pixels);
            let value = match axis {
                0 => x + (self.rect.left as f32 + 0.5),
                1 => y + (self.rect.bottom as f32 + 0.5),
                2 => {
                    let origin = [
                        lanes.pick(lanes.hold(&group.origin[0]), pixels),
                        lanes.pick(lanes.hold(&group.origin[1]), pixels),
                    ];
                    evaluate(lanes.pick_three(lanes.hold_three(&group.depth), pixels), x - origin[0], y - origin[1])
                        + lanes.pick(lanes.hold(&group.depth_offset), pixels)
                }
                _ => {
                    let ([a, b, c], [second, third]) =
                        (lanes.pick_three(lanes.hold_three(&group.inverse_w), pixels), &self.varyings.weights);
                    evaluate([a, b - a, c - a], second.ints_from(lane).as_floats(), third.ints_from(lane).as_floats())
                }
            };
            plane.set_ints_from(lane, value.bits());
        }
    }
}
