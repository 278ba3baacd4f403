//! Puts shaded quads into the tile. Patches go in order, so triangles that overlap within a batch blend correctly.

use tepui_backend::PlaneIndex;
use tepui_lanes::{BATCH, F32, I32, Mask, Plane, Simd, kernel};

use super::Painter;
use super::attachment::Attachment;
use super::bands::{Band, Passed};
use super::blend_bytes::{ByteBlend, crossfade};
use super::blend_floats::Operands;
use super::layer::Layer;
use super::operations::{Mode, Target, Timing};
use super::quads::{Patch, Storage};
use crate::link::FragmentStage;
use crate::{Blend, LogicOp};

impl Painter<'_> {
    #[inline(always)]
    pub(super) fn merge<S: Simd>(&mut self, stage: &FragmentStage) {
        let (operations, samples) =
            (&self.pipeline.operations, self.pipeline.state.framebuffer.samples.clamp(1, 4) as usize);
        if operations.timing != Timing::Early {
            kernel!(S, self.test_late::<S>(stage, samples));
        }
        for target in &operations.targets {
            let Some(attachment) = &self.attachments.colors[target.index] else { continue };
            match target.mode {
                Mode::Bytes { color, ref blend } => {
                    let (color, patches) = (self.workspace.plane(color), self.quads.patches());
                    let bytes = Bytes { color, batch: self.quads.storage, patches, layers: attachment.layers, target };
                    match (blend, target.is_plain_bytes()) {
                        (None, true) => kernel!(S, bytes.merge::<S, false>(None)),
                        (Some(blend), true) if blend.is_crossfade => {
                            kernel!(S, bytes.merge::<S, false>(Some((blend, true))))
                        }
                        (Some(blend), true) => kernel!(S, bytes.merge::<S, false>(Some((blend, false)))),
                        _ => kernel!(S, bytes.merge::<S, true>(blend.as_ref().map(|blend| (blend, false)))),
                    }
                }
                Mode::Separate { color, blend } => {
                    kernel!(S, self.merge_separate::<S>(stage, (target, attachment), color, blend))
                }
            }
        }
    }

    /// For targets of plain bytes.
    #[inline(always)]
    pub(super) fn merge_band<S: Simd>(&self, band: Band, passed: Passed) {
        for target in &self.pipeline.operations.targets {
            let (Some(attachment), &Mode::Bytes { color, ref blend }) =
                (&self.attachments.colors[target.index], &target.mode)
            else {
                continue;
            };
            let (color, batch) = (self.workspace.plane(color), &*self.quads.storage);
            let bytes = Bytes { color, batch, patches: &[], layers: attachment.layers, target };
            match blend {
                None => kernel!(S, bytes.merge_band::<S>(band, passed, None)),
                Some(blend) if blend.is_crossfade => {
                    kernel!(S, bytes.merge_band::<S>(band, passed, Some((blend, true))))
                }
                Some(blend) => kernel!(S, bytes.merge_band::<S>(band, passed, Some((blend, false)))),
            }
        }
    }

    #[inline(always)]
    fn test_late<S: Simd>(&mut self, stage: &FragmentStage, samples: usize) {
        let (tests, workspace) = (self.tests(), self.workspace);
        for index in 0..self.quads.patches().len() {
            let mut patch = self.quads.patches()[index];
            for sample in 0..samples {
                let mut covered = u32::from(patch.covered[sample]);
                if let Some(plane) = stage.coverage {
                    covered &= (patch.unpack::<S>(workspace.plane(plane)) << (31 - sample as i32)).is_negative().bits();
                }
                let depth = match stage.depth {
                    Some(plane) => tests.depth_format.encode(patch.unpack::<S>(workspace.plane(plane)).as_floats()),
                    None => I32::load(&self.quads.storage.depths[index][sample]),
                };
                let passed = tests
                    .run::<S>((patch.offset.into(), sample), depth, Mask::from_bits(covered), patch.is_back)
                    .bits();
                self.samples_passed += u64::from(passed.count_ones());
                patch.is_whole &= passed == u32::from(patch.covered[sample]);
                patch.covered[sample] = passed as u16;
            }
            *self.quads.patch_mut(index) = patch;
        }
    }

    #[inline(always)]
    fn unpack_color<S: Simd>(&self, patch: &Patch, planes: [PlaneIndex; 4]) -> [F32<S>; 4] {
        let mut color = [F32::splat(0.0); 4];
        for (component, plane) in color.iter_mut().zip(planes) {
            *component = patch.unpack::<S>(self.workspace.plane(plane)).as_floats();
        }
        color
    }

    #[inline(always)]
    fn merge_separate<S: Simd>(
        &self,
        stage: &FragmentStage,
        (target, attachment): (&Target, &Attachment),
        color: [PlaneIndex; 4],
        blend: Option<Blend>,
    ) {
        let (storage, words) = (&target.storage, attachment.sample(0).len());
        for patch in self.quads.patches() {
            let (source, offset) = (self.unpack_color::<S>(patch, color), usize::from(patch.offset));
            for (layers, covered) in attachment.layers.chunks(words).zip(patch.covered) {
                let (mut old, mut result) = ([I32::<S>::splat(0); 4], source);
                for (word, layer) in old.iter_mut().zip(layers) {
                    *word = layer.get(offset);
                }
                if let Some(blend) = blend {
                    let second = self.unpack_color::<S>(patch, stage.second_color.unwrap_or(color));
                    let operands = Operands {
                        source,
                        second,
                        destination: storage.decode(&old),
                        constant: self.pipeline.state.color.blend_constant,
                    };
                    result = operands.blend(blend, storage.codecs[0].encoding);
                }
                for (word, (layer, new)) in layers.iter().zip(storage.encode(&result)).enumerate() {
                    layer.set(offset, target.write(word, new, old[word % 4], covered));
                }
            }
        }
    }
}

/// A batch's packed colours, on their way to a target of bytes.
#[derive(Clone, Copy)]
struct Bytes<'a> {
    color: &'a Plane,
    batch: &'a Storage,
    patches: &'a [Patch],
    layers: &'a [Layer],
    target: &'a Target,
}

impl Bytes<'_> {
    /// From red lowest to the target's order.
    #[inline(always)]
    fn order<S: Simd>(self) -> I32<S> {
        let red = i32::from(self.target.storage.codecs[0].channel.offset / 8);
        I32::each_quad([0, 0x0404_0404, 0x0808_0808, 0x0c0c_0c0c]) + (0x0302_0100 + red - (red << 16))
    }

    #[inline(always)]
    fn merge_band<S: Simd>(self, band: Band, passed: Passed, blend: Option<(&ByteBlend, bool)>) {
        let (order, layer) = (self.order::<S>(), &self.layers[0]);
        let Passed::Some(vectors) = passed else {
            for vector in 0..band.lanes() / S::LANES {
                let (offset, new) =
                    (band.offset() + vector * S::LANES, self.color.ints::<S>(vector).shuffle_bytes(order));
                layer.set(offset, blended(blend, new, layer.get(offset)));
            }
            return;
        };
        for vector in vectors {
            let (offset, new) = (band.offset() + vector * S::LANES, self.color.ints::<S>(vector).shuffle_bytes(order));
            let (covered, old) = (self.batch.covered.ints::<S>(vector).is_negative(), layer.get(offset));
            layer.set(offset, covered.select(blended(blend, new, old), old));
        }
    }

    /// `MASKS` for a write mask or a logic operation. A blend comes with whether it is a crossfade.
    #[inline(always)]
    fn merge<S: Simd, const MASKS: bool>(self, blend: Option<(&ByteBlend, bool)>) {
        let order = self.order::<S>();
        for (sample, layer) in self.layers.iter().enumerate() {
            for patch in self.patches {
                let (offset, covered, first) =
                    (usize::from(patch.offset), patch.covered[sample % 4], usize::from(patch.lane));
                if !MASKS && patch.run > 0 {
                    for lane in (first..(first + usize::from(patch.run) * S::LANES).min(BATCH)).step_by(S::LANES) {
                        let (offset, covered) =
                            (self.batch.offsets.lane(lane) as usize, self.batch.covered.ints_from::<S>(lane));
                        let (new, old) = (self.color.ints_from::<S>(lane).shuffle_bytes(order), layer.get::<S>(offset));
                        layer.set(offset, covered.is_negative().select(blended(blend, new, old), old));
                    }
                    continue;
                }
                let old = layer.get::<S>(offset);
                if !MASKS && patch.is_whole {
                    let new = self.color.ints_from::<S>(first).shuffle_bytes(order);
                    layer.set(offset, blended(blend, new, old));
                    continue;
                }
                let new = blended(blend, patch.unpack::<S>(self.color).shuffle_bytes(order), old);
                let masked = if MASKS {
                    self.target.write(0, new, old, covered)
                } else {
                    Mask::from_bits(covered.into()).select(new, old)
                };
                layer.set(offset, masked);
            }
        }
    }
}

#[inline(always)]
fn blended<S: Simd>(blend: Option<(&ByteBlend, bool)>, new: I32<S>, old: I32<S>) -> I32<S> {
    match blend {
        Some((_, true)) => crossfade(new, old),
        Some((blend, false)) => blend.apply(new, old),
        None => new,
    }
}

impl Target {
    /// One word after the logic operation, the write mask and the coverage.
    #[inline(always)]
    fn write<S: Simd>(&self, word: usize, mut new: I32<S>, old: I32<S>, covered: u16) -> I32<S> {
        if let Some(LogicOp(table)) = self.logic_op {
            let mut result = I32::splat(0);
            for (row, bits) in [new & old, new & !old, !new & old, !new & !old].into_iter().enumerate() {
                result = result | (bits & -i32::from(table >> row & 1));
            }
            new = result;
        }
        Mask::from_bits(covered.into()).select(old ^ ((old ^ new) & self.storage.written[word % 4] as i32), old)
    }
}
