//! Clips one primitive, culls it and applies the polygon mode (OpenGL 4.6, sections 13.7 and 14.6).

use tepui_lanes::{F32, Isa, Mask, dispatch};

use super::assemble::Batch;
use crate::link::Record;
use crate::pipeline::Pipeline;
use crate::pipeline::view::{self, AT_EYE, NOT_FINITE, VIEW_PLANES, snap};
use crate::room::Room;
use crate::{MAX_CLIP_PLANES, PolygonMode};

/// Each plane adds at most one vertex to a convex polygon; rounding can make one a little concave.
const MOST_VERTICES: usize = 2 * (3 + VIEW_PLANES + MAX_CLIP_PLANES);

/// What all the pieces of one primitive share. Vertices are given by where their records start.
#[derive(Clone, Copy, Debug)]
pub(super) struct Origin {
    pub provoking: u32,
    pub id: u32,
    pub is_back: bool,
    /// For the lines and points of a polygon.
    pub depth_offset: f32,
    /// A bit for each vertex of a filled polygon that starts an edge of the primitive's outline.
    pub outer_edges: u64,
}

/// Takes what is left after clipping.
pub(super) trait Shapes {
    fn records(&mut self) -> &mut Vec<u32>;
    fn point(&mut self, vertex: u32, origin: Origin);
    fn line(&mut self, ends: [u32; 2], resets_stipple: bool, origin: Origin);
    fn polygon(&mut self, vertices: &[u32], origin: Origin);
}

#[derive(Clone, Copy, Default)]
struct Vertex {
    /// Of the primitive's own vertices.
    weights: [f64; 3],
    /// `None` for one that clipping has made.
    record: Option<u32>,
    starts_edge: bool,
}

#[derive(Clone, Copy)]
struct Clipper<'a> {
    pipeline: &'a Pipeline,
    corners: [usize; 3],
}

pub(super) fn primitive(pipeline: &Pipeline, batch: &Batch, index: usize, shapes: &mut impl Shapes) {
    let (places, flags, record) = (batch.primitive(index), batch.flags[index], &pipeline.programs.record);
    let outcodes = places.iter().map(|&place| batch.outcodes[place as usize]);
    let (any, all) = outcodes.fold((0, u32::MAX), |(any, all), code| (any | code, all & code));
    if all != 0 || any & NOT_FINITE != 0 {
        return;
    }
    let start_of = |corner: usize| batch.first_record + places[corner.min(places.len() - 1)] as usize * record.words;
    let corners = [start_of(0), start_of(1), start_of(2)];
    let provoking = batch.vertices[index * batch.corners + flags.provoking()];
    let (provoking, records) = (batch.first_record + provoking as usize * record.words, shapes.records());
    let id = record.primitive_id.map_or(batch.ids[index], |word| records[provoking + word]);
    let origin = Origin { provoking: provoking as u32, id, is_back: false, depth_offset: 0.0, outer_edges: 0 };
    match places.len() {
        1 => return shapes.point(corners[0] as u32, origin),
        2 if any == 0 => return shapes.line([corners[0] as u32, corners[1] as u32], flags.resets_stipple(), origin),
        _ => {}
    }

    let clipper = Clipper { pipeline, corners };
    let (mut polygon, mut len) = ([Vertex::default(); MOST_VERTICES], places.len());
    for (corner, vertex) in polygon[..len].iter_mut().enumerate() {
        let is_hidden =
            flags.heeds_edge_flags() && record.edge_flag.is_some_and(|word| records[corners[corner] + word] << 1 == 0);
        vertex.weights[corner] = 1.0;
        vertex.record = (batch.outcodes[places[corner] as usize] == 0).then_some(corners[corner] as u32);
        vertex.starts_edge = flags.starts_edge(corner) && !is_hidden;
    }
    for plane in (0..VIEW_PLANES + MAX_CLIP_PLANES).filter(|plane| (any & !AT_EYE) >> plane & 1 != 0) {
        len = cut(&mut polygon, len, places.len() == 3, clipper.distances(plane, records), plane >= VIEW_PLANES);
    }
    let mut vertices = [0; MOST_VERTICES];
    for (place, vertex) in vertices.iter_mut().zip(&polygon[..len]) {
        let Some(record) = vertex.record.or_else(|| clipper.make_record(vertex.weights, records)) else { return };
        *place = record;
    }
    match places.len() {
        2 if len == 2 => shapes.line([vertices[0], vertices[1]], flags.resets_stipple(), origin),
        3 if len >= 3 => apply_mode(pipeline, &vertices[..len], &polygon, flags.resets_stipple(), origin, shapes),
        _ => {}
    }
}

/// Keeps what is on the inner side of a plane, given how far in the primitive's own vertices are.
fn cut(
    polygon: &mut [Vertex; MOST_VERTICES],
    len: usize,
    is_closed: bool,
    distances: [f64; 3],
    shows_new_edge: bool,
) -> usize {
    let distance = |vertex: &Vertex| (0..3).map(|corner| vertex.weights[corner] * distances[corner]).sum::<f64>();
    let (before, mut kept) = (*polygon, 0);
    let mut keep = |vertex: Vertex| {
        polygon[kept.min(MOST_VERTICES - 1)] = vertex;
        kept += 1;
    };
    for (index, from) in before[..len].iter().enumerate() {
        let to = &before[(index + 1) % len];
        let (from_distance, to_distance) = (distance(from), distance(to));
        if from_distance >= 0.0 {
            keep(*from);
        }
        if (from_distance >= 0.0) != (to_distance >= 0.0) && (is_closed || index + 1 < len) {
            let (to_share, from_share) =
                (from_distance / (from_distance - to_distance), to_distance / (to_distance - from_distance));
            let weights = [0, 1, 2].map(|corner| from.weights[corner] * from_share + to.weights[corner] * to_share);
            keep(Vertex {
                weights,
                record: None,
                starts_edge: if from_distance >= 0.0 { shows_new_edge } else { from.starts_edge },
            });
        }
    }
    kept.min(MOST_VERTICES)
}

impl Clipper<'_> {
    fn word(&self, records: &[u32], word: usize) -> [f64; 3] {
        self.corners.map(|start| f32::from_bits(records[start + word]).into())
    }

    fn distances(&self, plane: usize, records: &[u32]) -> [f64; 3] {
        if plane >= VIEW_PLANES {
            return self.word(records, self.pipeline.programs.record.clip_distances.start + plane - VIEW_PLANES);
        }
        let (values, w) = (self.word(records, Record::POSITION + plane / 2), self.word(records, Record::POSITION + 3));
        let limit = f64::from(self.pipeline.view.limits[plane / 2][plane % 2]);
        [0, 1, 2].map(|corner| (values[corner] - w[corner] * limit) * if plane.is_multiple_of(2) { 1.0 } else { -1.0 })
    }

    /// `None` for a vertex at the eye.
    fn make_record(&self, weights: [f64; 3], records: &mut Vec<u32>) -> Option<u32> {
        let record = &self.pipeline.programs.record;
        let mix =
            |values: [f64; 3], weights: [f64; 3]| (0..3).map(|corner| values[corner] * weights[corner]).sum::<f64>();
        let position = [0, 1, 2, 3].map(|axis| mix(self.word(records, Record::POSITION + axis), weights));
        if position[3] <= 0.0 {
            return None;
        }
        let (start, [x, y, z]) = (records.len(), self.pipeline.view.window(position));
        records.make_room(record.words);
        records.extend([snap(x) as u32, snap(y) as u32, (z as f32).to_bits(), ((1.0 / position[3]) as f32).to_bits()]);
        for word in Record::POSITION..record.words {
            records.push((mix(self.word(records, word), weights) as f32).to_bits());
        }
        let w = self.word(records, Record::POSITION + 3);
        let screen_weights = [0, 1, 2].map(|corner| weights[corner] * w[corner] / position[3]);
        for (word, ..) in record.varying_words().filter(|varying| varying.1.is_linear()) {
            records[start + word] = (mix(self.word(records, word), screen_weights) as f32).to_bits();
        }
        Some(start as u32)
    }
}

/// Twice the area in square subpixels, positive when counter-clockwise.
pub(super) fn signed_area(records: &[u32], triangle: [u32; 3]) -> i64 {
    let place = |corner: usize| {
        let words = &records[triangle[corner] as usize..][..2];
        [i64::from(words[0] as i32), i64::from(words[1] as i32)]
    };
    let (a, b, c) = (place(0), place(1), place(2));
    (b[0] - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (b[1] - a[1])
}

pub(super) fn fan(vertices: &[u32]) -> impl Iterator<Item = [u32; 3]> {
    vertices[1..].windows(2).map(|pair| [vertices[0], pair[0], pair[1]])
}

fn apply_mode(
    pipeline: &Pipeline,
    vertices: &[u32],
    clipped: &[Vertex],
    mut resets_stipple: bool,
    mut origin: Origin,
    shapes: &mut impl Shapes,
) {
    let records = shapes.records();
    let area: i64 = fan(vertices).map(|triangle| signed_area(records, triangle)).sum();
    origin.is_back = (area > 0) != pipeline.view.counter_clockwise_is_front;
    let face = &pipeline.state.polygon.faces[usize::from(origin.is_back)];
    if face.culled {
        return;
    }
    if face.mode == PolygonMode::Fill {
        origin.outer_edges = (0..vertices.len()).map(|index| u64::from(clipped[index].starts_edge) << index).sum();
        return shapes.polygon(vertices, origin);
    }
    let largest = fan(vertices).max_by_key(|&triangle| signed_area(records, triangle).abs());
    origin.depth_offset = largest.map_or(0.0, |triangle| depth_offset(pipeline, records, triangle, origin.is_back));
    for (index, &vertex) in vertices.iter().enumerate().filter(|&(index, _)| clipped[index].starts_edge) {
        if face.mode == PolygonMode::Point {
            shapes.point(vertex, origin);
        } else {
            shapes.line([vertex, vertices[(index + 1) % vertices.len()]], std::mem::take(&mut resets_stipple), origin);
        }
    }
}

fn depth_offset(pipeline: &Pipeline, records: &[u32], triangle: [u32; 3], is_back: bool) -> f32 {
    let area = signed_area(records, triangle) as f32;
    let [a, b, c] = triangle.map(|start| {
        let words = &records[start as usize..];
        [words[0] as i32 as f32, words[1] as i32 as f32, f32::from_bits(words[2])]
    });
    let slope = |axis: usize| {
        ((b[2] - a[2]) * (c[axis] - a[axis]) - (c[2] - a[2]) * (b[axis] - a[axis])) / area * view::SUBPIXELS
    };
    let slopes = if area == 0.0 { [0.0; 2] } else { [slope(1), slope(0)] };
    let offset = dispatch!(Isa::PORTABLE, S => {
        let depths = [a[2], b[2], c[2]].map(F32::<S>::splat);
        pipeline.operations.depth_offset(Mask::splat(is_back), slopes.map(F32::splat), depths).bits().first()
    });
    f32::from_bits(offset as u32)
}
