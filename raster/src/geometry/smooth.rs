//! Smooth polygons (OpenGL 4.6, section 14.6.3).
//!
//! A triangle gets a fringe that holds the centre of every pixel that it touches, and the fragment stage finds the area
//! that it covers. Edges inside a polygon, such as a quad's diagonal, stay sharp and so leave no seam.

use super::clip::Origin;
use super::setup::Setup;
use crate::link::generated;

type Point = [f64; 2];

/// From a pixel's centre to its corners, counter-clockwise.
const PIXEL_CORNERS: [Point; 4] = [[0.5, 0.5], [-0.5, 0.5], [-0.5, -0.5], [0.5, -0.5]];

/// The pixel's corner that lies farthest outside an edge.
fn outermost_corner([from, to]: [Point; 2]) -> usize {
    match [to[1] - from[1], from[0] - to[0]] {
        [x, y] if x > 0.0 && y >= 0.0 => 0,
        [x, y] if x <= 0.0 && y > 0.0 => 1,
        [x, y] if x < 0.0 && y <= 0.0 => 2,
        _ => 3,
    }
}

/// Moves the edge that starts at corner `edge` out by a pixel, along the other two, so that it takes nothing from the
/// pixels of the triangle.
fn move_out(corners: &mut [Point; 3], edge: usize) {
    let [from, to, apex] = [0, 1, 2].map(|step| corners[(edge + step) % 3]);
    let [run, rise] = [to[0] - from[0], to[1] - from[1]];
    let growth = (run.abs() + rise.abs()) / (run * (apex[1] - from[1]) - rise * (apex[0] - from[0]));
    for corner in [edge, (edge + 1) % 3] {
        corners[corner] = [0, 1].map(|axis| corners[corner][axis] + (corners[corner][axis] - apex[axis]) * growth);
    }
}

impl Setup<'_> {
    /// `is_outer` tells, for the edge that starts at each vertex, whether it is one of the polygon's own.
    pub fn expand_smooth_triangle(&mut self, mut vertices: [u32; 3], mut is_outer: [bool; 3], origin: Origin) {
        match super::clip::signed_area(&self.chunk.records, vertices) {
            0 => return,
            ..0 => (vertices, is_outer) = ([0, 2, 1].map(|at| vertices[at]), [2, 1, 0].map(|at| is_outer[at])),
            1.. => {}
        }
        let places = vertices.map(|vertex| self.position(vertex as usize));
        let mut covering = places;
        (0..3).filter(|&edge| !is_outer[edge]).for_each(|edge| move_out(&mut covering, edge));
        let mut values = generated::NEUTRAL;
        let slots = &mut values[usize::from(generated::CORNERS.0 - generated::FIRST.0)..];
        slots.iter_mut().zip(covering.as_flattened()).for_each(|(slot, &value)| *slot = value as f32);
        let moved = |setup: &mut Self, corner: usize, [x, y]: Point| {
            setup.corner(vertices[corner] as usize, [places[corner][0] + x, places[corner][1] + y], 0.0, || values)
        };

        let inner = [0, 1, 2].map(|corner| moved(self, corner, [0.0; 2]));
        self.add(inner, origin, true);
        let outermost = [0, 1, 2].map(|edge| outermost_corner([places[edge], places[(edge + 1) % 3]]));
        for (edge, next) in [(0, 1), (1, 2), (2, 0)].into_iter().filter(|&(edge, _)| is_outer[edge]) {
            let mut turn = outermost[edge];
            let [start, mut end] = [edge, next].map(|corner| moved(self, corner, PIXEL_CORNERS[turn]));
            self.add([inner[edge], start, end], origin, true);
            self.add([inner[edge], end, inner[next]], origin, true);
            while is_outer[next] && turn != outermost[next] {
                turn = (turn + 1) % 4;
                let previous = std::mem::replace(&mut end, moved(self, next, PIXEL_CORNERS[turn]));
                self.add([inner[next], previous, end], origin, true);
            }
        }
    }
}
