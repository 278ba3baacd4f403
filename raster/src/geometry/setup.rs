//! Culls a vector of triangles at once, by facing and by bounds that hold no sample, and bins the rest.

use tepui_lanes::{F32, I32, Mask, Simd, Vectors};

use super::assemble::Batch;
use super::bins::{Chunk, Sorter, Triangle};
use super::clip::{self, Origin};
use crate::pipeline::Pipeline;
use crate::pipeline::view::NEEDS_CLIPPING;
use crate::{Rect, SUBPIXEL_BITS};

const HALF_PIXEL: i32 = 1 << (SUBPIXEL_BITS - 1);
/// How far from the pixel's centre a sample may lie.
const SAMPLE_REACH: i32 = HALF_PIXEL * 3 / 4;
/// Positions are copied out for this many triangles before any is read back as a vector, so that no load must wait
/// for the stores that it spans.
const STAGED: usize = 64;

pub(super) struct Setup<'a> {
    pub pipeline: &'a Pipeline,
    command: u16,
    pub chunk: &'a mut Chunk,
    sorter: &'a mut Sorter,
    /// How far along its pattern a stippled line is, in pixels.
    pub stipple: &'a mut f64,
}

impl<'a> Setup<'a> {
    pub fn new(
        pipeline: &'a Pipeline,
        command: usize,
        chunk: &'a mut Chunk,
        sorter: &'a mut Sorter,
        stipple: &'a mut f64,
    ) -> Self {
        Self { pipeline, command: command as u16, chunk, sorter, stipple }
    }

    fn reach(&self) -> i32 {
        if self.pipeline.programs.shapes.multisampled { SAMPLE_REACH } else { 0 }
    }

    #[inline(never)]
    fn run_one(&mut self, batch: &Batch, index: usize) {
        clip::primitive(self.pipeline, batch, index, self);
    }

    #[inline(always)]
    pub fn run<S: Simd>(&mut self, batch: &Batch) {
        let (programs, words) = (&self.pipeline.programs, self.pipeline.programs.record.words);
        if batch.corners == 1 && self.has_plain_points() {
            return self.add_plain_points(batch);
        }
        if batch.corners != 3
            || programs.shapes.outlines
            || programs.shapes.smooth_polygons
            || programs.record.layer.or(programs.record.primitive_id).is_some()
        {
            return (0..batch.len()).for_each(|index| self.run_one(batch, index));
        }
        let mut staged = [[[0; 2]; STAGED]; 3];
        for (first, triangles) in (0..).step_by(STAGED).zip(batch.vertices.as_chunks::<3>().0.chunks(STAGED)) {
            let records = &self.chunk.records[batch.first_record..];
            for (lane, places) in triangles.iter().enumerate() {
                for (corner, &place) in staged.iter_mut().zip(places) {
                    corner[lane].copy_from_slice(&records[place as usize * words..][..2]);
                }
            }
            for start in (0..triangles.len()).step_by(S::LANES) {
                let mut corners = [[I32::<S>::splat(0); 2]; 3];
                for (corner, staged) in corners.iter_mut().zip(&staged) {
                    let pairs = staged[start..].as_flattened();
                    *corner = I32::load(pairs).deinterleave(I32::load(&pairs[S::LANES..]));
                }
                self.run_vector(batch, first + start, S::LANES.min(triangles.len() - start), corners);
            }
        }
    }

    #[inline(always)]
    fn run_vector<S: Simd>(
        &mut self,
        batch: &Batch,
        first: usize,
        lanes: usize,
        [[x0, y0], [x1, y1], [x2, y2]]: [[I32<S>; 2]; 3],
    ) {
        let (view, faces) = (&self.pipeline.view, &self.pipeline.state.polygon.faces);
        let (scissor, reach) = (view.polygon_bounds, self.reach());
        let lowest_x = x0.min(x1).min(x2);
        let left = ((lowest_x + (HALF_PIXEL - 1 - reach)).shift_right_signed(I32::splat(SUBPIXEL_BITS as i32)))
            .max(I32::splat(scissor.left));
        let bottom = ((y0.min(y1).min(y2) + (HALF_PIXEL - 1 - reach))
            .shift_right_signed(I32::splat(SUBPIXEL_BITS as i32)))
        .max(I32::splat(scissor.bottom));
        let right = ((x0.max(x1).max(x2) + (HALF_PIXEL - 1 + reach))
            .shift_right_signed(I32::splat(SUBPIXEL_BITS as i32)))
        .min(I32::splat(scissor.right));
        let top = ((y0.max(y1).max(y2) + (HALF_PIXEL - 1 + reach))
            .shift_right_signed(I32::splat(SUBPIXEL_BITS as i32)))
        .min(I32::splat(scissor.top));

        // The differences are exact as floats, and carrying the product's rounding error makes the sign exact too.
        let (dx1, dy1, dx2, dy2) =
            ((x1 - x0).to_float(), (y1 - y0).to_float(), (x2 - x0).to_float(), (y2 - y0).to_float());
        let product = -(dx2 * dy1);
        let area = dx1.fma(dy2, product) - dx2.fma(dy1, product);
        let (counter_clockwise, clockwise) = (F32::splat(0.0).less(area), area.less(F32::splat(0.0)));
        let (front, back) = if view.counter_clockwise_is_front {
            (counter_clockwise, clockwise)
        } else {
            (clockwise, counter_clockwise)
        };
        let shows: Mask<S> = (front & !faces[0].culled) | (back & !faces[1].culled);
        let needs_clipping = lowest_x.equal(I32::splat(NEEDS_CLIPPING)).bits();
        let wanted = ((shows & left.less(right) & bottom.less(top)).bits() | needs_clipping) & ((1 << lanes) - 1);

        let (low, high) = ((left | (bottom << 16)).to_table(), (right | (top << 16)).to_table());
        let (clockwise, back, words) = (clockwise.bits(), back.bits(), self.pipeline.programs.record.words as u32);
        for lane in Vectors(wanted.into()) {
            let index = first + lane;
            if needs_clipping >> lane & 1 != 0 {
                self.run_one(batch, index);
                continue;
            }
            let (places, base) = (&batch.vertices[3 * index..], batch.first_record as u32);
            let start_of = |corner: usize| base + places[corner] * words;
            let (flip, low, high) = (clockwise as usize >> lane & 1, low[lane % 16], high[lane % 16]);
            let triangle = Triangle {
                vertices: [start_of(0), start_of(1 + flip), start_of(2 - flip)],
                provoking: start_of(batch.flags[index].provoking()),
                id: batch.ids[index],
                command: self.command,
                flags: Triangle::IS_POLYGON | ((back >> lane & 1) as u16 * Triangle::IS_BACK),
                bounds: [low as u16, (low >> 16) as u16, high as u16, (high >> 16) as u16],
            };
            self.sorter.add(self.chunk, triangle);
        }
    }

    /// Bins one triangle of either winding.
    pub fn add(&mut self, mut vertices: [u32; 3], origin: Origin, is_polygon: bool) {
        let (records, reach) = (&self.chunk.records, self.reach());
        let area = clip::signed_area(records, vertices);
        if area < 0 {
            vertices.swap(1, 2);
        }
        let (mut low, mut high) = ([i32::MAX; 2], [i32::MIN; 2]);
        for start in vertices {
            for axis in 0..2 {
                let place = records[start as usize + axis] as i32;
                (low[axis], high[axis]) = (low[axis].min(place - reach), high[axis].max(place + reach));
            }
        }
        if area != 0 {
            self.add_within(vertices, [low, high], origin, is_polygon);
        }
    }

    /// Bins the part of a counter-clockwise triangle that is between two corners, in subpixels.
    #[inline(always)]
    pub fn add_within(&mut self, vertices: [u32; 3], [low, high]: [[i32; 2]; 2], origin: Origin, is_polygon: bool) {
        let (records, view, pixel) =
            (&self.chunk.records, &self.pipeline.view, |edge: i32| (edge + HALF_PIXEL - 1) >> SUBPIXEL_BITS);
        let (left, bottom, right, top) = (pixel(low[0]), pixel(low[1]), pixel(high[0]), pixel(high[1]));
        let rect = Rect { left, bottom, right, top }.intersection(if is_polygon {
            view.polygon_bounds
        } else {
            view.other_bounds
        });
        let layer = self.pipeline.programs.record.layer.map_or(0, |word| records[origin.provoking as usize + word]);
        if rect.is_empty() || layer >= self.pipeline.state.framebuffer.layers.max(1) {
            return;
        }
        let flags = (layer as u16 & Triangle::LAYER)
            | (u16::from(is_polygon) * Triangle::IS_POLYGON)
            | (u16::from(origin.is_back) * Triangle::IS_BACK);
        let bounds = [rect.left, rect.bottom, rect.right, rect.top].map(|edge| edge as u16);
        let (provoking, id, command) = (origin.provoking, origin.id, self.command);
        self.sorter.add(self.chunk, Triangle { vertices, provoking, id, command, flags, bounds });
    }
}

impl clip::Shapes for Setup<'_> {
    fn records(&mut self) -> &mut Vec<u32> {
        &mut self.chunk.records
    }

    fn point(&mut self, vertex: u32, origin: Origin) {
        self.expand_point(vertex as usize, origin);
    }

    fn line(&mut self, ends: [u32; 2], resets_stipple: bool, origin: Origin) {
        if resets_stipple {
            *self.stipple = 0.0;
        }
        self.expand_line(ends.map(|start| start as usize), origin);
    }

    fn polygon(&mut self, vertices: &[u32], origin: Origin) {
        let is_counter_clockwise = origin.is_back != self.pipeline.view.counter_clockwise_is_front;
        for (triangle, second) in clip::fan(vertices).zip(1..) {
            // Snapping can fold a sliver over its neighbour.
            if (clip::signed_area(&self.chunk.records, triangle) > 0) != is_counter_clockwise {
                continue;
            }
            if self.pipeline.programs.shapes.smooth_polygons {
                let is_outer = |vertex: usize| origin.outer_edges >> vertex & 1 != 0;
                let is_last = second + 2 == vertices.len();
                let edges = [second == 1 && is_outer(0), is_outer(second), is_last && is_outer(second + 1)];
                self.expand_smooth_triangle(triangle, edges, origin);
            } else {
                self.add(triangle, origin, true);
            }
        }
    }
}
