//! Fills the fragment shader's inputs, one triangle's run of lanes after another.
//!
//! A run's last vector spills over into the next run's lanes, which that run then writes again.

use super::Painter;
use super::coverage::sample_offset;
use super::quads::{Gradient, Run};
use crate::MAX_SAMPLES;
use crate::link::{FragmentStage, Group, Record};
use std::ops::Range;
use tepui_lanes::{F32, I32, Plane, Simd};
use tepui_shader::Input;

impl Gradient {
    #[inline(always)]
    fn scaled(self, factor: f32) -> Self {
        Self { at_origin: self.at_origin * factor, along_x: self.along_x * factor, along_y: self.along_y * factor }
    }
}

/// One run, with its vertices.
struct Source<'a> {
    run: &'a Run,
    lanes: Range<usize>,
    pixels: &'a Plane,
    records: [&'a [u32]; 3],
}

impl Source<'_> {
    /// From the run's origin.
    #[inline(always)]
    fn place<S: Simd>(&self, lane: usize, at_centroid: bool) -> (F32<S>, F32<S>) {
        let pixels = self.pixels.ints_from::<S>(lane);
        let (x, y) = (
            ((pixels & 0xff) - self.run.origin[0]).to_float(),
            (((pixels >> 8) & 0xff) - self.run.origin[1]).to_float(),
        );
        if !at_centroid {
            return (x, y);
        }
        // The first covered sample, unless all are covered.
        let (mut place, is_partial) = ((x, y), !(pixels >> 16).equal(I32::splat((1 << MAX_SAMPLES) - 1)));
        for sample in (0..MAX_SAMPLES).rev() {
            let (is_covered, [dx, dy]) =
                (is_partial & (pixels << (15 - sample as i32)).is_negative(), sample_offset(sample));
            place = (is_covered.select_floats(x + dx, place.0), is_covered.select_floats(y + dy, place.1));
        }
        place
    }

    /// Each vertex's weight over its w.
    #[inline(always)]
    fn over_w(&self) -> [Gradient; 3] {
        let mut weights = self.run.weights;
        for (weight, record) in weights.iter_mut().zip(self.records) {
            *weight = weight.scaled(f32::from_bits(record[3]));
        }
        weights
    }

    /// The weights of the second and third vertices.
    #[inline(always)]
    fn weights<S: Simd>(&self, group: Group, lane: usize) -> [F32<S>; 2] {
        let (x, y) = self.place::<S>(lane, matches!(group, Group::PerspectiveCentroid | Group::LinearCentroid));
        if group.is_linear() {
            return [self.run.weights[1].at(x, y), self.run.weights[2].at(x, y)];
        }
        let [first, second, third] = self.over_w();
        let (second, third) = (second.at(x, y), third.at(x, y));
        let w = F32::splat(1.0) / (first.at(x, y) + second + third);
        [second * w, third * w]
    }

    #[inline(always)]
    fn fill<S: Simd>(&self, plane: &Plane, value: u32) {
        for lane in self.lanes.clone().step_by(S::LANES) {
            plane.set_ints_from(lane, I32::<S>::splat(value as i32));
        }
    }
}

/// The first value, and the changes to the other two: a value that all three share then comes out exactly.
#[inline(always)]
fn spread<S: Simd>(a: u32, b: u32, c: u32) -> [F32<S>; 3] {
    let first = F32::splat(f32::from_bits(a));
    [first, F32::splat(f32::from_bits(b)) - first, F32::splat(f32::from_bits(c)) - first]
}

impl Painter<'_> {
    #[inline(always)]
    pub(super) fn interpolate<S: Simd>(&mut self, stage: &FragmentStage) {
        self.quads.pad::<S>();
        let (record, workspace, mut start) = (&self.pipeline.programs.record, self.workspace, 0);
        for run in self.quads.runs() {
            let (triangle, all) = (&run.triangle, &self.chunks[run.chunk].records[..]);
            let [a, b, c] = triangle.vertices;
            let records = [
                &all[a as usize..][..record.words],
                &all[b as usize..][..record.words],
                &all[c as usize..][..record.words],
            ];
            let source = Source { run, lanes: start..run.end, pixels: &self.quads.storage.pixels, records };
            let first_word = Record::VARYINGS + usize::from(triangle.is_back()) * record.back_offset;
            for (group, members) in &stage.groups {
                let (planes, words) =
                    (&stage.varyings[members.clone()], first_word + members.start..first_word + members.end);
                if *group == Group::Flat {
                    for (&plane, &value) in planes.iter().zip(&all[triangle.provoking as usize..][words]) {
                        source.fill::<S>(workspace.plane(plane), value);
                    }
                    continue;
                }
                let values = records[0][words.clone()].iter().zip(&records[1][words.clone()]).zip(&records[2][words]);
                if run.end - start <= S::LANES {
                    let [second, third] = source.weights::<S>(*group, start);
                    for (&plane, ((&a, &b), &c)) in planes.iter().zip(values) {
                        let [first, rise1, rise2] = spread::<S>(a, b, c);
                        workspace.plane(plane).set_ints_from(start, third.fma(rise2, second.fma(rise1, first)).bits());
                    }
                    continue;
                }
                let vectors = (run.end - start).div_ceil(S::LANES);
                for vector in 0..vectors {
                    let [second, third] = source.weights::<S>(*group, start + vector * S::LANES);
                    self.weights[0].set_floats(vector, second);
                    self.weights[1].set_floats(vector, third);
                }
                for (&plane, ((&a, &b), &c)) in planes.iter().zip(values) {
                    let (plane, [first, rise1, rise2]) = (workspace.plane(plane), spread::<S>(a, b, c));
                    for vector in 0..vectors {
                        let value =
                            self.weights[1].floats(vector).fma(rise2, self.weights[0].floats(vector).fma(rise1, first));
                        plane.set_ints_from(start + vector * S::LANES, value.bits());
                    }
                }
            }
            for &(input, plane) in &stage.other_inputs {
                self.fill_other::<S>(&source, input, workspace.plane(plane));
            }
            start = run.end;
        }
    }

    #[inline(always)]
    fn fill_other<S: Simd>(&self, source: &Source, input: Input, plane: &Plane) {
        let (run, axis) = match input {
            Input::FragCoord(axis) => (source.run, axis),
            Input::FrontFacing => {
                return source.fill::<S>(plane, u32::from(!source.run.triangle.is_back()).wrapping_neg());
            }
            _ => return source.fill::<S>(plane, source.run.triangle.id),
        };
        for lane in source.lanes.clone().step_by(S::LANES) {
            let (x, y) = source.place::<S>(lane, false);
            let value = match axis {
                0 => x + ((self.rect.left + run.origin[0]) as f32 + 0.5),
                1 => y + ((self.rect.bottom + run.origin[1]) as f32 + 0.5),
                2 => run.depth.at(x, y),
                _ => {
                    let [a, b, c] = source.records;
                    let [first, rise1, rise2] = spread::<S>(a[3], b[3], c[3]);
                    run.weights[2].at(x, y).fma(rise2, run.weights[1].at(x, y).fma(rise1, first))
                }
            };
            plane.set_ints_from(lane, value.bits());
        }
    }
}
