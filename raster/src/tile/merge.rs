//! Puts shaded lanes into the tile. Patches go in order, so triangles that overlap within a batch blend correctly.

use std::cell::Cell;
use std::ops::Range;

use tepui_backend::PlaneIndex;
use tepui_lanes::{BATCH, I32, Mask, Plane, Simd, kernel};

use super::attachment::Attachment;
use super::blend_floats::{BlendPlanes, FloatBlend};
use super::painter::Painter;
use super::quads::Patch;
use super::sheet::{Bands, Sheet};
use crate::link::FragmentStage;
use crate::pipeline::operations::{Mode, Target};
use crate::target::blend_bytes::{ByteBlend, crossfade};
use crate::tiling::TILE;
use crate::{Blend, LogicOp, MAX_SAMPLES};

/// Where shaded lanes belong in the tile.
pub(super) trait Patches: Copy {
    /// Whether they cover every sample of their bands.
    const ARE_WHOLE: bool;

    fn len<S: Simd>(self) -> usize;
    fn lanes<S: Simd>(self) -> Range<usize>;
    fn bands(self) -> Bands;
    fn offset<S: Simd>(self, index: usize) -> usize;
    /// A bit for each pixel.
    fn covered(self, index: usize, sample: usize) -> u16;
    /// A patch's lanes of a plane, in the order of tile memory.
    fn get<S: Simd>(self, index: usize, plane: &Plane) -> I32<S>;
    /// Undoes [`Patches::get`]. It may spill over into later patches' lanes.
    fn set<S: Simd>(self, index: usize, plane: &Plane, words: I32<S>);
    /// As many as cover no pixel twice, and the rest.
    fn split_at_overlap<S: Simd>(self, seen: &Seen) -> (Self, Option<Self>);
}

/// A bit for each pixel of each patch of the tile; all zero between uses.
pub(super) struct Seen([Cell<u16>; TILE * TILE / 4]);

impl Default for Seen {
    fn default() -> Self {
        Self([const { Cell::new(0) }; _])
    }
}

/// Working memory for targets that take floats or integers.
#[derive(Default)]
pub(super) struct MergeMemory {
    words: [Plane; 4],
    blend: BlendPlanes,
    seen: Seen,
}

/// The batch's patches. Without `PACKED`, each has all its quads.
#[derive(Clone, Copy)]
pub(super) struct Listed<'a, const PACKED: bool>(pub &'a [Patch]);

impl<const PACKED: bool> Patches for Listed<'_, PACKED> {
    const ARE_WHOLE: bool = false;

    #[inline(always)]
    fn len<S: Simd>(self) -> usize {
        self.0.len()
    }

    #[inline(always)]
    fn lanes<S: Simd>(self) -> Range<usize> {
        let (Some(first), Some(last)) = (self.0.first(), self.0.last()) else { return 0..0 };
        first.lane.into()..usize::from(last.lane) + (4 * last.quads.count_ones() as usize).min(S::LANES)
    }

    #[inline(always)]
    fn bands(self) -> Bands {
        Bands(self.0.iter().fold(0, |bands, patch| bands | 1 << (usize::from(patch.offset) / BATCH % 16)))
    }

    #[inline(always)]
    fn offset<S: Simd>(self, index: usize) -> usize {
        self.0[index].offset.into()
    }

    #[inline(always)]
    fn covered(self, index: usize, sample: usize) -> u16 {
        self.0[index].covered[sample % MAX_SAMPLES]
    }

    #[inline(always)]
    fn get<S: Simd>(self, index: usize, plane: &Plane) -> I32<S> {
        if PACKED { self.0[index].unpack(plane) } else { plane.ints_from(self.0[index].lane.into()) }
    }

    #[inline(always)]
    fn set<S: Simd>(self, index: usize, plane: &Plane, words: I32<S>) {
        plane.set_ints_from(self.0[index].lane.into(), if PACKED { self.0[index].pack(words) } else { words });
    }

    #[inline(always)]
    fn split_at_overlap<S: Simd>(self, seen: &Seen) -> (Self, Option<Self>) {
        let seen = |patch: &Patch| &seen.0[usize::from(patch.offset) % (TILE * TILE) / S::LANES];
        let overlaps = |patch: &Patch| seen(patch).replace(seen(patch).get() | patch.pixels()) & patch.pixels() != 0;
        let (apart, rest) = self.0.split_at(self.0.iter().position(overlaps).unwrap_or(self.0.len()));
        apart.iter().for_each(|patch| seen(patch).set(0));
        (Self(apart), (!rest.is_empty()).then_some(Self(rest)))
    }
}

/// Sets each covered word of one sample to what `combine` makes of the plane's word and the old one.
#[inline(always)]
fn write<S: Simd, P: Patches>(
    patches: P,
    plane: &Plane,
    (sample, sheet): (usize, &Sheet),
    combine: impl Fn(I32<S>, I32<S>) -> I32<S>,
) {
    for index in 0..patches.len::<S>() {
        let offset = patches.offset::<S>(index);
        let old = sheet.get(offset);
        let new = combine(patches.get(index, plane), old);
        let covered = Mask::from_bits(patches.covered(index, sample).into());
        sheet.set(offset, if P::ARE_WHOLE { new } else { covered.select(new, old) });
    }
}

impl Painter<'_> {
    #[inline(always)]
    pub(super) fn merge<S: Simd, P: Patches>(&self, stage: &FragmentStage, patches: P) {
        for target in &self.pipeline.operations.targets {
            let Some(attachment) = &self.attachments.colors[target.index] else { continue };
            if P::ARE_WHOLE && !target.reads_old() {
                attachment.discard(patches.bands());
            } else if !attachment.is_all_changed() {
                attachment.prepare::<S>(patches.bands(), true);
            }
            match target.mode {
                Mode::Bytes { color, ref blend } => {
                    merge_bytes::<S, P>(patches, self.workspace.plane(color), (target, attachment), blend.as_ref())
                }
                Mode::Separate { color, blend } => {
                    self.merge_separate::<S, P>(stage, patches, (target, attachment), color, blend)
                }
            }
        }
    }

    /// Conversion and blending are passes over packed lanes, so only patches that do not overlap can go together.
    fn merge_separate<S: Simd, P: Patches>(
        &self,
        stage: &FragmentStage,
        patches: P,
        (target, attachment): (&Target, &Attachment),
        color: [PlaneIndex; 4],
        blend: Option<Blend>,
    ) {
        let [source, second] =
            [color, stage.second_color.unwrap_or(color)].map(|color| color.map(|plane| self.workspace.plane(plane)));
        let (memory, texels) = (self.merging, &target.texels);
        let words = &memory.words[..attachment.sample(0).len()];
        let Some(blend) = blend else {
            encode::<S>(target, source, words, patches.lanes::<S>());
            for sample in 0..self.samples() {
                write_words::<S, P>(patches, words, target, (sample, attachment.sample(sample)));
            }
            return;
        };
        let constant = self.pipeline.state.color.blend_constant;
        let blend = FloatBlend { blend, texels, source, second, constant, planes: &memory.blend };
        let mut rest = Some(patches);
        while let Some(patches) = rest {
            let apart;
            (apart, rest) = patches.split_at_overlap::<S>(&memory.seen);
            for sample in 0..self.samples() {
                kernel!(S, read_words::<S, P>(apart, words, attachment.sample(sample)));
                blend_lanes::<S>(&blend, &memory.words, apart.lanes::<S>());
                encode::<S>(target, memory.blend.result.each_ref(), words, apart.lanes::<S>());
                write_words::<S, P>(apart, words, target, (sample, attachment.sample(sample)));
            }
        }
    }
}

fn encode<S: Simd>(target: &Target, color: [&Plane; 4], words: &[Plane], lanes: Range<usize>) {
    kernel!(S, target.texels.encode::<S>(color, words, lanes));
}

fn blend_lanes<S: Simd>(blend: &FloatBlend, old: &[Plane; 4], lanes: Range<usize>) {
    kernel!(S, blend.run::<S>(old, lanes));
}

#[inline(always)]
fn read_words<S: Simd, P: Patches>(patches: P, words: &[Plane], sheets: &[Sheet]) {
    for (plane, sheet) in words.iter().zip(sheets) {
        for index in 0..patches.len::<S>() {
            patches.set(index, plane, sheet.get::<S>(patches.offset::<S>(index)));
        }
    }
}

fn write_words<S: Simd, P: Patches>(patches: P, words: &[Plane], target: &Target, (sample, sheets): (usize, &[Sheet])) {
    kernel!(S, {
        for (word, (plane, sheet)) in words.iter().zip(sheets).enumerate() {
            if target.has_masks() {
                write::<S, P>(
                    patches,
                    plane,
                    (sample, sheet),
                    #[inline(always)]
                    |new, old| target.masked(word, new, old),
                );
            } else {
                write::<S, P>(
                    patches,
                    plane,
                    (sample, sheet),
                    #[inline(always)]
                    |new, _| new,
                );
            }
        }
    });
}

#[inline(always)]
fn merge_bytes<S: Simd, P: Patches>(
    patches: P,
    color: &Plane,
    (target, attachment): (&Target, &Attachment),
    blend: Option<&ByteBlend>,
) {
    let red = i32::from(target.texels.codecs[0].channel.offset / 8);
    macro_rules! with {
        (|$new:ident, $old:pat_param| $result:expr) => {
            kernel!(S, {
                // From red lowest to the target's order.
                let order =
                    I32::each_quad([0, 0x0404_0404, 0x0808_0808, 0x0c0c_0c0c]) + (0x0302_0100 + red - (red << 16));
                for sheet in attachment.sheets.iter().enumerate() {
                    write::<S, P>(
                        patches,
                        color,
                        sheet,
                        #[inline(always)]
                        |new, $old| {
                            let $new = new.shuffle_bytes(order);
                            $result
                        },
                    );
                }
            })
        };
    }
    match (blend, target.has_masks()) {
        (None, false) => with!(|new, _| new),
        (None, true) => with!(|new, old| target.masked(0, new, old)),
        (Some(ByteBlend::Crossfade), false) => with!(|new, old| crossfade(new, old)),
        (Some(ByteBlend::Sum(factors)), false) => with!(|new, old| factors.apply(new, old)),
        (Some(ByteBlend::Onto(factor)), false) => with!(|new, old| factor.add_onto(new, old)),
        (Some(blend), _) => with!(|new, old| target.masked(0, blend.apply(new, old), old)),
    }
}

impl Target {
    /// One word after the logic operation and the write mask.
    #[inline(always)]
    fn masked<S: Simd>(&self, word: usize, mut new: I32<S>, old: I32<S>) -> I32<S> {
        if let Some(LogicOp(table)) = self.logic_op {
            let mut result = I32::splat(0);
            for (row, bits) in [new & old, new & !old, !new & old, !new & !old].into_iter().enumerate() {
                result = result | (bits & -i32::from(table >> row & 1));
            }
            new = result;
        }
        old ^ ((old ^ new) & self.texels.written[word % 4] as i32)
    }
}
