//! Turns points and lines into pairs of triangles that cover the same pixels (OpenGL 4.6, sections 14.4 and 14.5).

use tepui_ir::Slot;
use tepui_lanes::scalar;

use super::clip::Origin;
use super::setup::Setup;
use crate::MAX_WIDTH;
use crate::link::{Record, generated};
use crate::pipeline::view::{SUBPIXELS, snap};
use crate::room::Room;

/// A value for each generated varying.
type Generated = [f32; generated::NEUTRAL.len()];

fn generated_with(values: &[(Slot, &[f64])]) -> Generated {
    let mut all = generated::NEUTRAL;
    for &(first, values) in values.iter().chain(&[(generated::IS_FILLED, &[0.0][..])]) {
        let start = usize::from(first.0 - generated::FIRST.0);
        all[start..].iter_mut().zip(values).for_each(|(slot, &value)| *slot = value as f32);
    }
    all
}

fn floor(value: f64) -> f64 {
    f64::from(scalar::floor(value as f32))
}

/// The width of a point or a line that is not smooth.
fn whole_width(width: f64) -> f64 {
    floor(width + 0.5).max(1.0)
}

impl Setup<'_> {
    fn float(&self, word: usize) -> f64 {
        f32::from_bits(self.chunk.records[word]).into()
    }

    pub(super) fn position(&self, vertex: usize) -> [f64; 2] {
        let place = |axis: usize| f64::from(self.chunk.records[vertex + axis] as i32) / f64::from(SUBPIXELS);
        [place(0), place(1)]
    }

    /// A copy of a vertex at another place.
    pub(super) fn corner(
        &mut self,
        vertex: usize,
        [x, y]: [f64; 2],
        depth_offset: f32,
        values: impl FnOnce() -> Generated,
    ) -> u32 {
        let (programs, records) = (&self.pipeline.programs, &mut self.chunk.records);
        let start = records.len();
        records.make_room(programs.record.words);
        records.extend_from_within(vertex..vertex + programs.record.words);
        let depth = f32::from_bits(records[start + 2]) + depth_offset;
        records[start..start + 3].copy_from_slice(&[snap(x) as u32, snap(y) as u32, depth.to_bits()]);
        let replaced = programs.shapes.replaced_coordinates;
        if replaced == 0 && !programs.record.has_generated {
            return start as u32;
        }
        let values = values();
        for (word, _, slot) in programs.record.varying_words() {
            let value = match (slot.offset_in(generated::FIRST, values.len()), slot.offset_in(Slot::TEX_COORD, 32)) {
                (Some(offset), _) => values[offset],
                (_, Some(offset)) if replaced >> (offset / 4) & 1 != 0 => [values[0], values[1], 0.0, 1.0][offset % 4],
                _ => continue,
            };
            records[start + word] = value.to_bits();
        }
        start as u32
    }

    fn add_quad(&mut self, [a, b, c, d]: [u32; 4], origin: Origin) {
        self.add([a, b, c], origin, false);
        self.add([b, d, c], origin, false);
    }

    pub fn expand_point(&mut self, vertex: usize, origin: Origin) {
        let (state, programs) = (&self.pipeline.state.point, &self.pipeline.programs);
        let size = programs.record.point_size.map_or(state.size, |word| self.float(vertex + word) as f32);
        let size = scalar::min(scalar::max(size, state.size_range[0]), state.size_range[1].min(MAX_WIDTH));
        let (mut size, mut centre, mut fade) = (f64::from(size), self.position(vertex), 1.0);
        if programs.shapes.fading_points && size < f64::from(state.fade_threshold) {
            let threshold = f64::from(state.fade_threshold);
            (size, fade) = (threshold, size * size / (threshold * threshold));
        }
        if !(state.sprite || state.smooth || programs.shapes.multisampled) {
            size = whole_width(size);
            centre = centre.map(|axis| if size as u32 % 2 == 1 { floor(axis) + 0.5 } else { floor(axis + 0.5) });
        } else if !programs.shapes.multisampled && !programs.shapes.round_points {
            size = size.max(1.0);
        }
        let reach = size / 2.0 + if programs.shapes.round_points && !programs.shapes.multisampled { 0.5 } else { 0.0 };
        let flips = state.lower_left_origin == self.pipeline.state.clip.upper_left_origin;
        // Without samples, one triangle covers the square, and its bounds cut it down.
        let (is_one_triangle, mut corners) = (!programs.shapes.multisampled, [0; 4]);
        let (near, far) = if is_one_triangle { (-reach - 1.0, 3.0 * reach + 3.0) } else { (-reach, reach) };
        for (corner, [x, y]) in corners
            .iter_mut()
            .zip([[near, near], [far, near], [near, far], [far, far]])
            .take(4 - usize::from(is_one_triangle))
        {
            *corner = self.corner(vertex, [centre[0] + x, centre[1] + y], origin.depth_offset, || {
                let sprite = [0.5 + x / size, 0.5 + if flips { -y } else { y } / size];
                generated_with(&[
                    (generated::POINT_COORD, &sprite),
                    (generated::DISC, &[x, y, size / 2.0]),
                    (generated::FADE, &[fade]),
                ])
            });
        }
        if is_one_triangle {
            let square = [
                [snap(centre[0] - reach), snap(centre[1] - reach)],
                [snap(centre[0] + reach), snap(centre[1] + reach)],
            ];
            self.add_within([corners[0], corners[1], corners[2]], square, origin, false);
        } else {
            self.add_quad(corners, origin);
        }
    }

    /// A vertex at `share` of the way along a line on the screen, which may be a little past its ends.
    fn along(&mut self, [from, to]: [usize; 2], share: f64) -> usize {
        if share == 0.0 || share == 1.0 {
            return if share == 0.0 { from } else { to };
        }
        let (record, start) = (&self.pipeline.programs.record, self.chunk.records.len());
        self.chunk.records.make_room(record.words);
        self.chunk.records.extend_from_within(from..from + record.words);
        let inverse_w = self.float(from + 3) * (1.0 - share) + self.float(to + 3) * share;
        if inverse_w <= 0.0 {
            return if share < 0.5 { from } else { to };
        }
        let in_space = share * self.float(to + 3) / inverse_w;
        let (earlier, own) = self.chunk.records.split_at_mut(start);
        let mut move_along = |word: usize, share: f64| {
            let (from, to) = (f64::from(f32::from_bits(own[word])), f64::from(f32::from_bits(earlier[to + word])));
            own[word] = ((from + (to - from) * share) as f32).to_bits();
        };
        (2..Record::POSITION).for_each(|word| move_along(word, share));
        for (word, (group, _)) in (Record::VARYINGS..).zip(&record.varyings) {
            let share = if group.is_linear() { share } else { in_space };
            move_along(word, share);
            if record.back_offset != 0 {
                move_along(word + record.back_offset, share);
            }
        }
        start
    }

    pub fn expand_line(&mut self, ends: [usize; 2], origin: Origin) {
        let (line, shapes) = (&self.pipeline.state.line, self.pipeline.programs.shapes);
        let ([from, to], width) =
            ([self.position(ends[0]), self.position(ends[1])], f64::from(line.width.min(MAX_WIDTH)));
        let delta = [to[0] - from[0], to[1] - from[1]];
        let outline = if shapes.smooth_lines || shapes.multisampled {
            Outline::rectangle(delta, width, if shapes.smooth_lines { 0.5 } else { 0.0 })
        } else {
            Outline::diamond_exit([from, to], whole_width(width))
        };
        let Some(outline) = outline else { return };
        let factor = line.stipple.map_or(1.0, |stipple| f64::from(stipple.factor.max(1)));
        // A whole pattern ahead, so that the margin before a smooth line is not negative.
        let stipple = if shapes.line_stipple { *self.stipple % (16.0 * factor) + 16.0 * factor } else { 16.0 };
        *self.stipple += outline.stipple[1] - outline.margin;
        let mut corners = [0; 4];
        for (end, share) in outline.shares.into_iter().enumerate() {
            let vertex = self.along(ends, share.clamp(-1.0, 2.0));
            for (side, sign) in [-1.0, 1.0].into_iter().enumerate() {
                let place = |axis: usize| from[axis] + delta[axis] * share + outline.across[axis] * sign;
                corners[2 * end + side] = self.corner(vertex, [place(0), place(1)], origin.depth_offset, || {
                    let (breadth, span) = (width + 1.0, outline.stipple[1] - outline.stipple[0]);
                    let [side, end] = [side, end].map(|index| index as f64);
                    let edges = [breadth * side, breadth * (1.0 - side), span * end, span * (1.0 - end)];
                    let place = (stipple + outline.stipple[end as usize]) / factor;
                    generated_with(&[(generated::LINE_EDGES, &edges), (generated::LINE_STIPPLE, &[place])])
                });
            }
        }
        self.add_quad(corners, origin);
    }
}

/// The parallelogram that a line covers.
struct Outline {
    /// Where it starts and ends, as shares of the line.
    shares: [f64; 2],
    /// From the line to one side.
    across: [f64; 2],
    /// Pixels along the line at the start and the end, and by how much each is past the line's own.
    stipple: [f64; 2],
    margin: f64,
}

impl Outline {
    fn rectangle(delta: [f64; 2], width: f64, margin: f64) -> Option<Self> {
        let length = Some((delta[0] * delta[0] + delta[1] * delta[1]).sqrt()).filter(|&length| length > 0.0)?;
        let (scale, extra) = ((width / 2.0 + margin) / length, margin / length);
        Some(Self {
            shares: [-extra, 1.0 + extra],
            across: [-delta[1] * scale, delta[0] * scale],
            stipple: [-margin, length + margin],
            margin,
        })
    }

    /// A line draws a pixel when it leaves the diamond around its centre: so the one that it starts in, but not the one
    /// that it ends in. The outline runs between the edges of those pixels, along the major axis.
    fn diamond_exit([from, to]: [[f64; 2]; 2], width: f64) -> Option<Self> {
        const PIXEL: i32 = SUBPIXELS as i32;
        let is_steep = (to[1] - from[1]).abs() > (to[0] - from[0]).abs();
        let major_first = |[x, y]: [f64; 2]| if is_steep { [y, x] } else { [x, y] };
        let (from, to) = (major_first(from), major_first(to));
        let length = to[0] - from[0];
        let edge_at = |[major, minor]: [f64; 2]| {
            // The specification moves a wide line to its lower side. A diamond's outline is outside it.
            let subpixels = |pixels: f64| (pixels * f64::from(SUBPIXELS)) as i32;
            let (major, minor) = (subpixels(major), subpixels(minor - (width - 1.0) / 2.0));
            let off_centre = |place: i32| (place - 1).rem_euclid(PIXEL) + 1 - PIXEL / 2;
            let (along, across) = (off_centre(major), off_centre(minor));
            let is_past = (along.abs() + across.abs() >= PIXEL / 2) & (f64::from(along) * length > 0.0);
            f64::from((major - 1).div_euclid(PIXEL) + i32::from(is_past == (length > 0.0)))
        };
        let (start, end, across) = (edge_at(from), edge_at(to), major_first([0.0, width / 2.0]));
        let shares = [(start - from[0]) / length, (end - from[0]) / length];
        ((end - start) * length > 0.0).then_some(Self {
            shares,
            across,
            stipple: [0.0, (end - start).abs()],
            margin: 0.0,
        })
    }
}
