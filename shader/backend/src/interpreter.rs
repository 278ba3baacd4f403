//! The reference back end: each line of a segment runs over the whole batch, by [`Op::evaluate`].

use std::array::from_fn;

use tepui_ir::Op;
use tepui_lanes::{Plane, Vectors};

use super::PlaneIndex;
use super::segment::{Line, Operand, Segment};

/// A segment with a plane for every result. No operand is a `Line` any more.
pub(super) struct Routine(Vec<(Op, [Operand; 3], PlaneIndex)>);

impl Routine {
    /// Raises `plane_count` to cover its temporaries.
    pub fn new(segment: &Segment, first_temporary: PlaneIndex, plane_count: &mut usize) -> Self {
        let mut last_use = vec![0; segment.len()];
        for (position, line) in segment.iter().enumerate() {
            for operand in line.operands() {
                if let Operand::Line(source) = operand {
                    last_use[*source as usize] = position;
                }
            }
        }
        let (mut lines, mut free, mut unused) = (Vec::<(Op, _, PlaneIndex)>::new(), Vec::new(), first_temporary..);
        for (position, line) in segment.iter().enumerate() {
            let place = |operand| {
                if let Operand::Line(line) = operand { Operand::Plane(lines[line as usize].2) } else { operand }
            };
            lines.push(match *line {
                Line::Op(op, operands) => {
                    (op, operands.map(place), free.pop().or_else(|| unused.next()).unwrap_or_default())
                }
                Line::Store(plane, source) => (Op::Or, [place(source); 3], plane),
            });
            for operand in line.operands() {
                match *operand {
                    Operand::Line(source) if last_use[source as usize] == position => {
                        last_use[source as usize] = usize::MAX;
                        free.push(lines[source as usize].2);
                    }
                    _ => {}
                }
            }
        }
        *plane_count = (*plane_count).max(unused.start as usize);
        Self(lines)
    }

    #[inline(never)]
    pub fn run(&self, planes: &[Plane], uniforms: &[u32], vectors: Vectors, lanes: usize) {
        let quads = || vectors.flat_map(|vector| vector * lanes / 4..(vector + 1) * lanes / 4);
        for &(op, operands, result) in &self.0 {
            let sources = operands.map(|operand| match operand {
                Operand::Uniform(word, _) => Err(uniforms[word as usize]),
                Operand::Plane(plane) | Operand::Line(plane) => Ok(&planes[plane as usize]),
            });
            let read = |operand: usize, quad: usize| match sources[operand] {
                Ok(plane) => plane.quad(quad),
                Err(uniform) => [uniform; 4],
            };
            let write = |quad: usize, words: [u32; 4]| planes[result as usize].set_quad(quad, words);
            let neighbour = match op {
                Op::DerivativeX => 1,
                Op::DerivativeY => 2,
                _ => {
                    op.evaluate_quads(quads(), read, write);
                    continue;
                }
            };
            for quad in quads() {
                let values = read(0, quad).map(f32::from_bits);
                write(quad, from_fn(|lane| (values[lane | neighbour] - values[lane & !neighbour]).to_bits()));
            }
        }
    }
}
