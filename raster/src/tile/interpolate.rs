//! Fills the fragment shader's inputs for the lanes that a group has added to the batch.
//!
//! Each lane picks its own triangle's coefficients out of the group's vectors, so small triangles waste no lanes. The
//! last vector may spill over into lanes that are written again later.

use super::Painter;
use super::setup::{Column, Gradient, evaluate, sample_offset};
use crate::MAX_SAMPLES;
use crate::link::{FragmentStage, Group, Record};
use tepui_lanes::{F32, I32, Mask, Plane, Simd, kernel};
use tepui_shader::Input;

#[derive(Default)]
pub(super) struct Varyings {
    /// Each one's first value, and the changes to the other two: a value that all three share then comes out exactly.
    columns: Vec<[Column; 3]>,
    /// The sum of each vertex's weight over its w, then the second and the third of them.
    over_w: [Gradient; 3],
    is_loaded: bool,
    /// Of the second and third vertices, for each vector.
    weights: [Plane; 2],
}

impl Varyings {
    /// They are loaded only for a group that shows.
    pub fn forget(&mut self) {
        self.is_loaded = false;
    }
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
    #[inline(always)]
    fn pixels<S: Simd>(self, vector: usize) -> I32<S> {
        self.pixels.ints_from(self.start + vector * S::LANES)
    }

    #[inline(always)]
    fn write<S: Simd>(self, plane: &Plane, vector: usize, value: F32<S>) {
        plane.set_ints_from(self.start + vector * S::LANES, value.bits());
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
        for vector in 0..self.vectors {
            self.write(plane, vector, self.pick(held, self.pixels(vector)));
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
    #[inline(always)]
    pub(super) fn interpolate<S: Simd>(&mut self) {
        let (start, end) = (self.quads.interpolated, self.quads.lanes);
        let Some(stage) = self.pipeline.programs.fragment.as_ref().filter(|_| start < end) else { return };
        self.quads.interpolated = end;
        if !self.varyings.is_loaded {
            kernel!(S, self.load_varyings::<S>(stage));
        }
        let (pixels, vectors) = (&self.quads.storage.pixels, (end - start).div_ceil(S::LANES));
        let triangle = pixels.lane(start) as usize % 16;
        if triangle == pixels.lane(end - 1) as usize % 16 {
            kernel!(S, self.fill_inputs::<S, true>(stage, Lanes { pixels, start, vectors, triangle }));
        } else {
            kernel!(S, self.fill_inputs::<S, false>(stage, Lanes { pixels, start, vectors, triangle }));
        }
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
    fn fill_inputs<S: Simd, const ONE: bool>(&self, stage: &FragmentStage, lanes: Lanes<ONE>) {
        let (workspace, weights) = (self.workspace, &self.varyings.weights);
        for (group, members) in &stage.groups {
            let varyings = stage.varyings[members.clone()].iter().zip(&self.varyings.columns[members.clone()]);
            if *group == Group::Flat {
                for (&plane, columns) in varyings {
                    lanes.fill::<S>(workspace.plane(plane), &columns[0]);
                }
                continue;
            }
            self.find_weights::<S, ONE>(*group, lanes);
            for (&plane, columns) in varyings {
                let (plane, held) = (workspace.plane(plane), lanes.hold_three::<S>(columns));
                for vector in 0..lanes.vectors {
                    let values = lanes.pick_three(held, lanes.pixels(vector));
                    lanes.write(plane, vector, evaluate(values, weights[0].floats(vector), weights[1].floats(vector)));
                }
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

    #[inline(always)]
    fn find_weights<S: Simd, const ONE: bool>(&self, group: Group, lanes: Lanes<ONE>) {
        let [first, second, third] = if group.is_linear() { &self.group.weights } else { &self.varyings.over_w };
        let (first, second, third) = (lanes.hold_three::<S>(first), lanes.hold_three(second), lanes.hold_three(third));
        let origin = [lanes.hold::<S>(&self.group.origin[0]), lanes.hold(&self.group.origin[1])];
        for vector in 0..lanes.vectors {
            let pixels = lanes.pixels::<S>(vector);
            let mut place = position(pixels);
            if group.is_centroid() {
                place = centroid(pixels, place);
            }
            let (x, y) = (place[0] - lanes.pick(origin[0], pixels), place[1] - lanes.pick(origin[1], pixels));
            let (mut second, mut third) =
                (evaluate(lanes.pick_three(second, pixels), x, y), evaluate(lanes.pick_three(third, pixels), x, y));
            if !group.is_linear() {
                let w = F32::splat(1.0) / evaluate(lanes.pick_three(first, pixels), x, y);
                (second, third) = (second * w, third * w);
            }
            self.varyings.weights[0].set_floats(vector, second);
            self.varyings.weights[1].set_floats(vector, third);
        }
    }

    #[inline(always)]
    fn fill_coordinate<S: Simd, const ONE: bool>(&self, axis: u8, plane: &Plane, lanes: Lanes<ONE>) {
        let group = &*self.group;
        if axis == 3 {
            self.find_weights::<S, ONE>(Group::Linear, lanes);
        }
        for vector in 0..lanes.vectors {
            let pixels = lanes.pixels::<S>(vector);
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
                }
                _ => {
                    let ([a, b, c], [second, third]) =
                        (lanes.pick_three(lanes.hold_three(&group.inverse_w), pixels), &self.varyings.weights);
                    evaluate([a, b - a, c - a], second.floats(vector), third.floats(vector))
                }
            };
            lanes.write(plane, vector, value);
        }
    }
}
