//! Evaluator calls that give vertices or go into display lists.

use std::array::from_fn;

use crate::error::Result;
use crate::limits::MESH_POINTS;
use crate::scalar::Scalar;
use crate::vertex::evaluator::{Axis, Definition};
use crate::{Context, gl, invalid_operation, out_of_memory};

impl Context {
    pub fn define_map(
        &mut self,
        target: u32,
        axes: &[Axis],
        read: &dyn Fn(usize, usize) -> Result<Vec<f32>>,
    ) -> Result<()> {
        let definition = Definition::read(target, axes, read)?;
        self.record(move |context| {
            if context.textures.active_unit() != 0 {
                return Err(invalid_operation!("maps can be defined only while texture unit 0 is active"));
            }
            context.evaluators.define(definition.clone());
            Ok(())
        })
    }

    /// Gives a vertex, and leaves the current values as they were.
    fn evaluate(&mut self, kind: usize, at: [f32; 2]) {
        let Some((position, values)) = self.evaluators.evaluate(kind, at) else { return };
        let before: smallvec::SmallVec<[_; 8]> =
            values.iter().map(|&(slot, _)| (slot, self.immediate.current(slot))).collect();
        values.into_iter().for_each(|(slot, value)| self.set_floats(slot, value));
        self.add_vertex(position.map(f32::to_bits));
        before.into_iter().for_each(|(slot, value)| self.set_attribute(slot, value));
    }

    fn evaluate_on_grid(&mut self, kind: usize, steps: [i32; 2]) {
        self.evaluate(kind, self.evaluators.grid_point(kind, steps));
    }

    /// `glEvalCoord{1,2}{f,d}{,v}`
    pub fn evaluate_coordinates<T: Scalar, const N: usize>(&mut self, at: [T; N]) -> Result<()> {
        let at = from_fn(|axis| at.get(axis).map_or(0.0, |each| each.to_f32()));
        self.record_anywhere(move |context| {
            context.evaluate(N - 1, at);
            Ok(())
        })
    }

    /// `glEvalPoint{1,2}`
    pub fn evaluate_point<const N: usize>(&mut self, steps: [i32; N]) -> Result<()> {
        self.record_anywhere(move |context| {
            context.evaluate_on_grid(N - 1, [steps[0], steps[N - 1]]);
            Ok(())
        })
    }

    fn evaluate_primitive(&mut self, kind: usize, mode: u32, steps: impl Iterator<Item = [i32; 2]>) -> Result<()> {
        self.begin(mode)?;
        steps.for_each(|step| self.evaluate_on_grid(kind, step));
        self.end()
    }

    /// `glEvalMesh1`
    pub fn evaluate_curve(&mut self, mode: u32, first: i32, last: i32) -> Result<()> {
        let mode = gl::parse("mode", mode, &[(gl::POINT, gl::POINTS), (gl::LINE, gl::LINE_STRIP)])?;
        check_mesh_size(&[[first, last]])?;
        self.evaluate_primitive(0, mode, (first..=last).map(|i| [i, 0]))
    }

    /// `glEvalMesh2`
    pub fn evaluate_surface(&mut self, mode: u32, [i1, i2]: [i32; 2], [j1, j2]: [i32; 2]) -> Result<()> {
        gl::one_of("mode", mode, &[gl::POINT, gl::LINE, gl::FILL])?;
        check_mesh_size(&[[i1, i2], [j1, j2]])?;
        let row = |j| (i1..=i2).map(move |i| [i, j]);
        match mode {
            gl::POINT => self.evaluate_primitive(1, gl::POINTS, (j1..=j2).flat_map(row)),
            gl::LINE => {
                (j1..=j2).try_for_each(|j| self.evaluate_primitive(1, gl::LINE_STRIP, row(j)))?;
                (i1..=i2).try_for_each(|i| self.evaluate_primitive(1, gl::LINE_STRIP, (j1..=j2).map(|j| [i, j])))
            }
            _ => (j1..j2).try_for_each(|j| {
                self.evaluate_primitive(1, gl::QUAD_STRIP, row(j).flat_map(|[i, j]| [[i, j], [i, j + 1]]))
            }),
        }
    }
}

/// Five integers could otherwise ask for centuries of work. An empty axis counts as one point, since the other is
/// walked all the same.
fn check_mesh_size(axes: &[[i32; 2]]) -> Result<()> {
    let points_along = |&[first, last]: &[i32; 2]| u64::from(last.max(first).abs_diff(first)) + 1;
    if axes.iter().map(points_along).fold(1, u64::saturating_mul) > MESH_POINTS {
        return Err(out_of_memory!("the mesh is larger than the limit of {MESH_POINTS} points"));
    }
    Ok(())
}
