//! Clears. One that replaces a whole attachment only leaves a note.

use tepui_lanes::{F32, I32, Simd};

use super::attachment::{Attachment, Attachments};
use super::sheet::{Bands, LANE_X, LANE_Y, offset_of, patch};
use crate::pipeline::operations::DepthFormat;
use crate::target::texels::Texels;
use crate::{Clear, Framebuffer, Rect};

#[inline(always)]
pub(super) fn apply<S: Simd>(attachments: &Attachments, framebuffer: &Framebuffer, clear: &Clear, rect: Rect) {
    for (target, attachment) in framebuffer.colors.iter().zip(&attachments.colors) {
        let (Some(&Some((bits, write_mask))), Some(attachment)) =
            (clear.colors.get(usize::from(target.buffer)), attachment)
        else {
            continue;
        };
        let texels = Texels::new(target, write_mask);
        fill::<S>(attachment, rect, texels.encode_one::<S>(bits), texels.written);
    }
    if let (Some(depth), Some(attachment)) = (clear.depth, &attachments.depth) {
        let depth = DepthFormat::new(framebuffer.depth.as_ref(), [0.0, 1.0]).encode(F32::<S>::splat(depth));
        fill::<S>(attachment, rect, [depth.first() as u32; 4], [u32::MAX; 4]);
    }
    if let (Some((value, mask)), Some(attachment)) = (clear.stencil, &attachments.stencil) {
        fill::<S>(attachment, rect, [value.into(); 4], [u32::from(mask) | !0xff; 4]);
    }
}

#[inline(always)]
fn fill<S: Simd>(attachment: &Attachment, rect: Rect, words: [u32; 4], written: [u32; 4]) {
    let rect = rect.intersection(attachment.rect);
    if rect.is_empty() {
        return;
    }
    if written == [u32::MAX; 4] && attachment.is_covered_by(rect) {
        return attachment.clear(words);
    }
    let (width, height) = patch::<S>();
    let (left, bottom) = (rect.left - attachment.rect.left, rect.bottom - attachment.rect.bottom);
    let (right, top) = (left + rect.right - rect.left, bottom + rect.top - rect.bottom);
    attachment.prepare::<S>(Bands::between(bottom as usize, top as usize - 1), true);
    let words_each = attachment.sample(0).len();
    for y in (bottom & -height..top).step_by(height as usize) {
        for x in (left & -width..right).step_by(width as usize) {
            let (columns, rows) = (I32::<S>::from_table(&LANE_X) + x, I32::<S>::from_table(&LANE_Y) + y);
            let inside = columns.clamp(left, right - 1).equal(columns) & rows.clamp(bottom, top - 1).equal(rows);
            for (index, sheet) in attachment.sheets.iter().enumerate() {
                let (old, word) = (sheet.get::<S>(offset_of::<S>(x, y)), index % words_each);
                let new = old ^ ((old ^ words[word] as i32) & written[word] as i32);
                sheet.set(offset_of::<S>(x, y), inside.select(new, old));
            }
        }
    }
}
