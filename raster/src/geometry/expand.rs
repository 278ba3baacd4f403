//! Turns points and lines into pairs of triangles that cover the same pixels (OpenGL 4.6, sections 14.4 and 14.5).

use tepui_ir::Slot;
use tepui_lanes::scalar;

use super::clip::Origin;
use super::setup::Setup;
use super::view::{SUBPIXELS, snap};
use crate::MAX_WIDTH;
use crate::link::{Record, generated};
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
        let varyings =
            record.varying_words().map(|(word, group, _)| (word, if group.is_linear() { share } else { in_space }));
        for (word, share) in (2..Record::POSITION).map(|word| (word, share)).chain(varyings) {
            let value = self.float(from + word) + (self.float(to + word) - self.float(from + word)) * share;
            self.chunk.records[start + word] = (value as f32).to_bits();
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
        let major = usize::from((to[1] - from[1]).abs() > (to[0] - from[0]).abs());
        let length = to[major] - from[major];
        let edge_at = |mut point: [f64; 2]| {
            // The specification moves a wide line to its lower side. A diamond's outline is outside it.
            point[1 - major] -= (width - 1.0) / 2.0;
            let pixel = [-floor(-point[0]) - 1.0, -floor(-point[1]) - 1.0];
            let off_centre = [point[0] - pixel[0] - 0.5, point[1] - pixel[1] - 0.5];
            let is_past = off_centre[0].abs() + off_centre[1].abs() >= 0.5 && off_centre[major] * length > 0.0;
            pixel[major] + if is_past == (length > 0.0) { 1.0 } else { 0.0 }
        };
        let (start, end) = (edge_at(from), edge_at(to));
        let mut across = [0.0; 2];
        across[1 - major] = width / 2.0;
        let shares = [(start - from[major]) / length, (end - from[major]) / length];
        ((end - start) * length > 0.0).then_some(Self {
            shares,
            across,
            stipple: [0.0, (end - start).abs()],
            margin: 0.0,
        })
    }
}
