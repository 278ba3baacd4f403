//! The varyings of a vector of triangles, read from their vertices' records.

use tepui_lanes::{F32, Plane, Simd};

use super::painter::Painter;
use super::setup::{Column, Gradient};
use crate::link::{FragmentStage, Group, Record};

#[derive(Default)]
pub(super) struct Varyings {
    /// Each one's first value, and the changes to the other two: a value that all three share then comes out exactly.
    pub columns: Vec<[Column; 3]>,
    /// The sum of each vertex's weight over its w, then the second and the third of them.
    pub over_w: [Gradient; 3],
    /// A bit for each triangle without perspective, whose sum is one.
    pub affine: u32,
    /// They are loaded only for triangles that show.
    pub is_loaded: bool,
    /// Of the second and third vertices, for each lane.
    pub weights: [Plane; 2],
}

impl Painter<'_> {
    #[inline(always)]
    pub(super) fn load_varyings<S: Simd>(&mut self, stage: &FragmentStage) {
        let (triangles, varyings, back_offset) =
            (&mut *self.triangles, &mut *self.varyings, self.pipeline.programs.record.back_offset);
        varyings.is_loaded = true;
        if varyings.columns.len() < stage.varyings.len() + 4 {
            varyings.columns.resize(stage.varyings.len() + 4, Default::default());
        }
        // Without perspective the weights stay as they are, and gain no rounding errors.
        let [a, b, c] = &triangles.inverse_w;
        let (inverse_w, one) = ([a.all::<S>().as_floats(), b.all().as_floats(), c.all().as_floats()], F32::splat(1.0));
        let is_affine = inverse_w[0].equal(inverse_w[1]) & inverse_w[0].equal(inverse_w[2]);
        varyings.affine = is_affine.bits();
        for term in 0..3 {
            let mut sum = triangles.weights[0][term].all::<S>().as_floats() * inverse_w[0];
            for corner in [1, 2] {
                let over_w = triangles.weights[corner][term].all::<S>().as_floats()
                    * is_affine.select_floats(one, inverse_w[corner]);
                (varyings.over_w[corner][term], sum) = (Column::of_floats(over_w), sum + over_w);
            }
            varyings.over_w[0][term] =
                Column::of_floats(is_affine.select_floats(if term == 0 { one } else { F32::splat(0.0) }, sum));
        }
        let flat =
            stage.groups.last().filter(|last| last.0 == Group::Flat).map_or(stage.varyings.len(), |last| last.1.start);
        for first in (0..flat).step_by(4).chain((flat..stage.varyings.len()).step_by(4)) {
            for (lane, triangle) in triangles.list[..triangles.len.min(S::LANES)].iter().enumerate() {
                let words = &self.records[Record::VARYINGS + usize::from(triangle.is_back()) * back_offset + first..];
                if first >= flat {
                    triangles.staging.lane(lane).copy_from_slice(&words[triangle.provoking as usize..][..4]);
                    continue;
                }
                for (corner, start) in triangle.vertices.into_iter().enumerate() {
                    triangles.staging.lane(corner * S::LANES + lane).copy_from_slice(&words[start as usize..][..4]);
                }
            }
            let (columns, firsts) = (&mut varyings.columns[first..][..4], triangles.staging.words::<S>(0));
            for (columns, value) in columns.iter_mut().zip(firsts) {
                columns[0] = Column::of(value);
            }
            for corner in 1..if first < flat { 3 } else { 0 } {
                for ((columns, first), value) in
                    columns.iter_mut().zip(firsts).zip(triangles.staging.words::<S>(corner))
                {
                    columns[corner] = Column::of_floats(value.as_floats() - first.as_floats());
                }
            }
        }
    }
}
