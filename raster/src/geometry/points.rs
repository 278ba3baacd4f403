//! Square points without samples, of which clouds and particles have millions. Each is one triangle that covers its
//! square, and whose bounds cut it down to that.

use tepui_lanes::scalar;

use super::assemble::Batch;
use super::clip::Origin;
use super::setup::Setup;
use crate::link::Group;
use crate::pipeline::view::SUBPIXELS;
use crate::room::Room;
use crate::{MAX_WIDTH, SUBPIXEL_BITS};

const PIXEL: i32 = 1 << SUBPIXEL_BITS;

impl Setup<'_> {
    /// Whether nothing varies across a point, so that its corners need only their places.
    pub(super) fn has_plain_points(&self) -> bool {
        let programs = &self.pipeline.programs;
        !(programs.shapes.multisampled || programs.shapes.round_points || self.pipeline.state.point.smooth)
            && programs.record.varyings.iter().all(|varying| varying.0 == Group::Flat)
    }

    pub(super) fn add_plain_points(&mut self, batch: &Batch) {
        let (state, record) = (self.pipeline.state.point, &self.pipeline.programs.record);
        let side_of = |size: f32| {
            let size = scalar::min(scalar::max(size, state.size_range[0]), state.size_range[1].min(MAX_WIDTH));
            if state.sprite {
                (size.max(1.0) * (SUBPIXELS / 2.0) + 0.5) as i32 * 2
            } else {
                ((size + 0.5) as i32).max(1) * PIXEL
            }
        };
        let usual_side = side_of(state.size);
        self.chunk.records.make_room(12 * batch.len());
        for (&place, &id) in
            batch.vertices.iter().zip(&batch.ids).filter(|(place, _)| batch.outcodes[**place as usize] == 0)
        {
            let (start, records) = (batch.first_record + place as usize * record.words, &mut self.chunk.records);
            let own = &records[start..start + record.words];
            let side = record.point_size.map_or(usual_side, |word| side_of(f32::from_bits(own[word])));
            let id = record.primitive_id.map_or(id, |word| own[word]);
            let lowest = |centre: u32| {
                if state.sprite { centre as i32 - side / 2 } else { (centre as i32 - side / 2 + PIXEL / 2) & -PIXEL }
            };
            let (left, bottom, depth, inverse_w) = (lowest(own[0]), lowest(own[1]), own[2], own[3]);
            let (x, y, leg, first) =
                ((left - PIXEL) as u32, (bottom - PIXEL) as u32, (2 * side + 4 * PIXEL) as u32, records.len() as u32);
            records.extend_from_slice(
                [
                    [x, y, depth, inverse_w],
                    [x.wrapping_add(leg), y, depth, inverse_w],
                    [x, y.wrapping_add(leg), depth, inverse_w],
                ]
                .as_flattened(),
            );
            let origin = Origin { provoking: start as u32, id, is_back: false, depth_offset: 0.0, outer_edges: 0 };
            self.add_within(
                [first, first + 4, first + 8],
                [[left, bottom], [left + side, bottom + side]],
                origin,
                false,
            );
        }
    }
}
