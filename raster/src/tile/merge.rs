//! Puts shaded quads into the tile. Patches go in order, so triangles that overlap within a batch blend correctly.

use super::Painter;
use super::attachment::Attachment;
use super::blend_bytes::ByteBlend;
use super::blend_floats::Operands;
use super::layer::Layer;
use super::operations::{Mode, Target, Timing};
use super::quads::Patch;
use crate::link::FragmentStage;
use crate::{Blend, LogicOp};
use tepui_lanes::{F32, I32, Mask, Plane, Simd, kernel};
use tepui_shader::PlaneIndex;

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
                    let (color, patches, layers) =
                        (self.workspace.plane(color), self.quads.patches(), attachment.layers);
                    match (blend, target.logic_op.is_none() && target.storage.written[0] == u32::MAX) {
                        (None, true) => kernel!(S, merge_bytes::<S>(color, patches, layers, None, None)),
                        (Some(blend), true) => kernel!(S, merge_bytes::<S>(color, patches, layers, Some(blend), None)),
                        _ => kernel!(S, merge_bytes::<S>(color, patches, layers, blend.as_ref(), Some(target))),
                    }
                }
                Mode::Separate { color, blend } => {
                    kernel!(S, self.merge_separate::<S>(stage, (target, attachment), color, blend))
                }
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
                    None => I32::from_table(&self.quads.storage.depths[index][sample]),
                };
                let passed = tests
                    .run::<S, false>((patch.offset.into(), sample), depth, Mask::from_bits(covered), patch.is_back)
                    .bits();
                self.samples_passed += u64::from(passed.count_ones());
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

/// `target` is needed only for a write mask or a logic operation.
#[inline(always)]
fn merge_bytes<S: Simd>(
    color: &Plane,
    patches: &[Patch],
    layers: &[Layer],
    blend: Option<&ByteBlend>,
    target: Option<&Target>,
) {
    for (sample, layer) in layers.iter().enumerate() {
        for patch in patches {
            let (offset, covered) = (usize::from(patch.offset), patch.covered[sample % 4]);
            let (mut new, old) = (patch.unpack::<S>(color), layer.get::<S>(offset));
            if let Some(blend) = blend {
                new = blend.apply(new, old);
            }
            layer.set(
                offset,
                match target {
                    Some(target) => target.write(0, new, old, covered),
                    None => Mask::from_bits(covered.into()).select(new, old),
                },
            );
        }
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
