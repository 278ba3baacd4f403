//! Fills the fragment shader's inputs for the lanes that have joined the batch.
//!
//! Each lane picks its own triangle's coefficients out of a vector of them, so small triangles waste no lanes. The last
//! vector may spill over into lanes that are written again later.

use std::ops::Range;

use tepui_backend::PlaneIndex;
use tepui_ir::Input;
use tepui_lanes::{F32, I32, Mask, Plane, Simd, kernel};

use super::painter::Painter;
use super::setup::{Column, evaluate, sample_offset};
use crate::MAX_SAMPLES;
use crate::link::{FragmentStage, Group};
use crate::target::texels::vector_starts;

/// One vector of the batch.
pub(super) struct Vector<S: Simd> {
    pub lane: usize,
    /// Has each lane's triangle in its low bits, unless they are all of one.
    pub triangles: I32<S>,
    /// The pixels' x and y, from their triangles' origins.
    pub place: [F32<S>; 2],
}

/// How to find the pixels and the triangles of some lanes.
pub(super) trait Places: Copy {
    const ARE_OF_ONE_TRIANGLE: bool;

    /// `origin` is as [`Lanes::hold`] gives it.
    fn for_each<S: Simd>(
        self,
        lanes: Range<usize>,
        origin: [F32<S>; 2],
        at_centroid: bool,
        visit: impl FnMut(Vector<S>),
    );
}

/// The batch's `pixels`.
#[derive(Clone, Copy)]
struct Packed<'a, const ONE: bool>(&'a Plane);

impl<const ONE: bool> Places for Packed<'_, ONE> {
    const ARE_OF_ONE_TRIANGLE: bool = ONE;

    #[inline(always)]
    fn for_each<S: Simd>(
        self,
        lanes: Range<usize>,
        origin: [F32<S>; 2],
        at_centroid: bool,
        mut visit: impl FnMut(Vector<S>),
    ) {
        for lane in vector_starts::<S>(lanes) {
            let pixels = self.0.ints_from(lane);
            let [x, y] = if at_centroid { centroid(pixels, position(pixels)) } else { position(pixels) };
            let [left, bottom] = pick::<S, Self, 2>(origin, pixels);
            visit(Vector { lane, triangles: pixels, place: [x - left, y - bottom] });
        }
    }
}

/// The batch's `places`.
#[derive(Clone, Copy)]
struct Unpacked<'a>(&'a [Plane; 2]);

impl Places for Unpacked<'_> {
    const ARE_OF_ONE_TRIANGLE: bool = true;

    #[inline(always)]
    fn for_each<S: Simd>(self, lanes: Range<usize>, _: [F32<S>; 2], _: bool, mut visit: impl FnMut(Vector<S>)) {
        for lane in vector_starts::<S>(lanes) {
            let place = [self.0[0].ints_from(lane).as_floats(), self.0[1].ints_from(lane).as_floats()];
            visit(Vector { lane, triangles: I32::splat(0), place });
        }
    }
}

/// The lanes to fill.
pub(super) struct Lanes<P> {
    pub places: P,
    pub range: Range<usize>,
    /// Of the first.
    pub triangle: usize,
}

impl<P: Places> Lanes<P> {
    /// A column in a register, for [`pick`].
    #[inline(always)]
    fn hold<S: Simd>(&self, column: &Column) -> F32<S> {
        if P::ARE_OF_ONE_TRIANGLE { F32::splat(column.float(self.triangle)) } else { column.all().as_floats() }
    }

    #[inline(always)]
    fn hold_all<S: Simd, const COUNT: usize>(&self, columns: &[Column; COUNT]) -> [F32<S>; COUNT] {
        let mut held = [F32::splat(0.0); COUNT];
        for (held, column) in held.iter_mut().zip(columns) {
            *held = self.hold(column);
        }
        held
    }

    #[inline(always)]
    fn fill<S: Simd>(&self, plane: &Plane, column: &Column) {
        let held = self.hold::<S>(column);
        self.places.for_each(
            self.range.clone(),
            [held; 2],
            false,
            #[inline(always)]
            |Vector { lane, triangles, .. }| {
                plane.set_ints_from(lane, pick::<S, P, 1>([held], triangles)[0].bits());
            },
        );
    }
}

#[inline(always)]
fn pick<S: Simd, P: Places, const COUNT: usize>(mut held: [F32<S>; COUNT], triangles: I32<S>) -> [F32<S>; COUNT] {
    if !P::ARE_OF_ONE_TRIANGLE {
        for value in &mut held {
            *value = value.permute(triangles);
        }
    }
    held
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
    /// Takes the lanes that still lack their inputs.
    #[inline(always)]
    fn waiting_lanes(&mut self) -> Option<Range<usize>> {
        let (start, end) = (std::mem::replace(&mut self.quads.interpolated, self.quads.lanes), self.quads.lanes);
        (start < end).then_some(start..end)
    }

    pub(super) fn interpolate_packed<S: Simd>(&mut self) {
        let Some(range) = self.waiting_lanes() else { return };
        self.prepare_varyings::<S>();
        let pixels = &self.quads.memory.pixels;
        let triangle = pixels.lane(range.start) as usize % 16;
        if triangle == pixels.lane(range.end - 1) as usize % 16 {
            self.interpolate::<S, _>(&Lanes { places: Packed::<true>(pixels), range, triangle });
        } else {
            self.interpolate::<S, _>(&Lanes { places: Packed::<false>(pixels), range, triangle });
        }
    }

    pub(super) fn interpolate_unpacked<S: Simd>(&mut self, triangle: usize) {
        let Some(range) = self.waiting_lanes() else { return };
        self.prepare_varyings::<S>();
        self.interpolate::<S, _>(&Lanes { places: Unpacked(&self.quads.memory.places), range, triangle });
    }

    #[inline(always)]
    pub(super) fn prepare_varyings<S: Simd>(&mut self) {
        if let Some(stage) = self.pipeline.programs.fragment.as_ref().filter(|_| !self.varyings.is_loaded) {
            kernel!(S, self.load_varyings::<S>(stage));
        }
    }

    #[inline(always)]
    pub(super) fn interpolate<S: Simd, P: Places>(&self, lanes: &Lanes<P>) {
        let Some(stage) = &self.pipeline.programs.fragment else { return };
        for (group, members) in &stage.groups {
            let (planes, columns) = (&stage.varyings[members.clone()], &self.varyings.columns[members.clone()]);
            if *group == Group::Flat {
                kernel!(S, {
                    for (&plane, columns) in planes.iter().zip(columns) {
                        lanes.fill::<S>(self.workspace.plane(plane), &columns[0]);
                    }
                });
                continue;
            }
            // Several at a time share their loads, and the first few take the weights straight from registers.
            for first in (0..planes.len()).step_by(4) {
                let (planes, columns) = (&planes[first..], &columns[first..]);
                let divides =
                    !(group.is_linear() || P::ARE_OF_ONE_TRIANGLE && self.varyings.affine >> lanes.triangle & 1 != 0);
                macro_rules! fill {
                    ($($count:literal),*) => {
                        match (planes.len().min(4), first, divides) {
                            $(($count, 0, true) => kernel!(S, self.fill_varyings::<S, P, $count>(Some((*group, true)), planes, columns, lanes)),)*
                            $(($count, 0, false) => kernel!(S, self.fill_varyings::<S, P, $count>(Some((*group, false)), planes, columns, lanes)),)*
                            $(($count, ..) => kernel!(S, self.fill_varyings::<S, P, $count>(None, planes, columns, lanes)),)*
                            _ => {}
                        }
                    };
                }
                fill!(1, 2, 3, 4);
            }
        }
        if !stage.other_inputs.is_empty() {
            kernel!(S, self.fill_other_inputs::<S, P>(stage, lanes));
        }
    }

    /// Given a `weighing`, which says whether to divide, finds the weights too; otherwise takes those that were last found.
    #[inline(always)]
    fn fill_varyings<S: Simd, P: Places, const COUNT: usize>(
        &self,
        weighing: Option<(Group, bool)>,
        planes: &[PlaneIndex],
        columns: &[[Column; 3]],
        lanes: &Lanes<P>,
    ) {
        let (weights, (group, divides)) = (&self.varyings.weights, weighing.unwrap_or((Group::Linear, false)));
        let [total, second, third] = if group.is_linear() { &self.triangles.weights } else { &self.varyings.over_w };
        let (total, second, third) = (lanes.hold_all::<S, 3>(total), lanes.hold_all(second), lanes.hold_all(third));
        let origin = lanes.hold_all::<S, 2>(&self.triangles.origin);
        let mut varyings = [(&weights[0], [F32::<S>::splat(0.0); 3]); COUNT];
        for (index, varying) in varyings.iter_mut().enumerate() {
            *varying = (self.workspace.plane(planes[index]), lanes.hold_all(&columns[index]));
        }
        lanes.places.for_each(
            lanes.range.clone(),
            origin,
            group.is_centroid(),
            #[inline(always)]
            |vector| {
                let Vector { lane, triangles, place: [x, y] } = vector;
                let (mut b, mut c) =
                    (weights[0].ints_from::<S>(lane).as_floats(), weights[1].ints_from::<S>(lane).as_floats());
                if weighing.is_some() {
                    b = evaluate(pick::<S, P, 3>(second, triangles), x, y);
                    c = evaluate(pick::<S, P, 3>(third, triangles), x, y);
                    if divides {
                        let w = F32::splat(1.0) / evaluate(pick::<S, P, 3>(total, triangles), x, y);
                        (b, c) = (b * w, c * w);
                    }
                    // Fewer than four leave none to follow.
                    if COUNT.is_multiple_of(4) {
                        weights[0].set_ints_from(lane, b.bits());
                        weights[1].set_ints_from(lane, c.bits());
                    }
                }
                for (plane, held) in varyings {
                    plane.set_ints_from(lane, evaluate(pick::<S, P, 3>(held, triangles), b, c).bits());
                }
            },
        );
    }

    #[inline(always)]
    fn fill_other_inputs<S: Simd, P: Places>(&self, stage: &FragmentStage, lanes: &Lanes<P>) {
        for &(input, plane) in &stage.other_inputs {
            let plane = self.workspace.plane(plane);
            match input {
                Input::FragCoord(axis) => self.fill_coordinate::<S, P>(axis, plane, lanes),
                Input::FrontFacing => {
                    lanes.fill::<S>(plane, &Column::of(Mask::<S>::from_bits(!self.triangles.back).to_ints()))
                }
                _ => lanes.fill::<S>(plane, &self.triangles.ids),
            }
        }
    }

    #[inline(always)]
    fn fill_coordinate<S: Simd, P: Places>(&self, axis: u8, plane: &Plane, lanes: &Lanes<P>) {
        if axis == 3 {
            self.fill_varyings::<S, P, 0>(Some((Group::Linear, false)), &[], &[], lanes);
        }
        let (origin, offset) = (lanes.hold_all(&self.triangles.origin), lanes.hold(&self.triangles.depth_offset));
        let terms = lanes.hold_all(if axis == 3 { &self.triangles.inverse_w } else { &self.triangles.depth });
        let (corner, [second, third]) =
            ([self.rect.left as f32 + 0.5, self.rect.bottom as f32 + 0.5], &self.varyings.weights);
        lanes.places.for_each(
            lanes.range.clone(),
            origin,
            false,
            #[inline(always)]
            |vector| {
                let Vector { lane, triangles, place: [x, y] } = vector;
                let (origin, [a, b, c]) = (pick::<S, P, 2>(origin, triangles), pick::<S, P, 3>(terms, triangles));
                let value = match axis {
                    0 => x + (origin[0] + corner[0]),
                    1 => y + (origin[1] + corner[1]),
                    2 => evaluate([a, b, c], x, y) + pick::<S, P, 1>([offset], triangles)[0],
                    _ => evaluate(
                        [a, b - a, c - a],
                        second.ints_from(lane).as_floats(),
                        third.ints_from(lane).as_floats(),
                    ),
                };
                plane.set_ints_from(lane, value.bits());
            },
        );
    }
}
