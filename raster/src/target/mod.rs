//! Colour targets: what each wants from the shader, and how its texels convert and blend.

pub(crate) mod blend_bytes;
pub(crate) mod texels;

use tepui_sampler::{Encoding, Swizzle};

use self::blend_bytes::ByteBlend;
use crate::{Blend, ColorState, ColorTarget};

/// What a target wants from the shader.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum TargetKind {
    /// Four bytes in one word, with red lowest.
    Bytes,
    Floats,
    Integers,
}

pub(crate) fn blend_of(target: &ColorTarget, color: &ColorState) -> Option<Blend> {
    let is_blended = color.logic_op.is_none() && !target.image.format().layout().is_integer();
    color.targets.get(usize::from(target.buffer))?.blend.filter(|_| is_blended)
}

/// `None` if nothing is written to it.
pub(crate) fn target_kind(target: &ColorTarget, color: &ColorState) -> Option<TargetKind> {
    let layout = target.image.format().layout();
    if color.targets.get(usize::from(target.buffer))?.write_mask == [false; 4] {
        return None;
    }
    let has_bytes = layout.encoding == Encoding::Unorm && layout.bytes == 4 && layout.channels[0].bits == 8;
    let is_rgb = target.swizzle[..3] == Swizzle::IDENTITY[..3];
    Some(if layout.is_integer() {
        TargetKind::Integers
    } else if has_bytes && is_rgb && blend_of(target, color).is_none_or(ByteBlend::suits) {
        TargetKind::Bytes
    } else {
        TargetKind::Floats
    })
}
