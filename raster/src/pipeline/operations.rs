//! The per-fragment operations of one state, in the form that tiles run them.

use tepui_backend::PlaneIndex;
use tepui_lanes::{F32, I32, Mask, Simd};
use tepui_sampler::{Comparison, Encoding, Image};

use crate::link::{Colors, FragmentStage};
use crate::target::blend_bytes::ByteBlend;
use crate::target::blend_of;
use crate::target::texels::Texels;
use crate::{Blend, ColorState, ColorTarget, DepthOffset, DepthState, DrawState, LogicOp, MAX_SAMPLES, StencilFace};

#[derive(Debug)]
#[expect(
    clippy::large_enum_variant,
    reason = "the large one is the usual one, and a box would cost each state an allocation"
)]
pub(crate) enum Mode {
    Bytes { color: PlaneIndex, blend: Option<ByteBlend> },
    Separate { color: [PlaneIndex; 4], blend: Option<Blend> },
}

#[derive(Debug)]
pub(crate) struct Target {
    pub index: usize,
    pub texels: Texels,
    pub mode: Mode,
    pub logic_op: Option<LogicOp>,
}

/// From window depth to what the buffer holds. Floats that are not negative compare like their bits.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DepthFormat {
    range: [f32; 2],
    /// `None` for floats.
    unit: Option<f32>,
}

impl DepthFormat {
    pub fn new(image: Option<&Image>, range: [f32; 2]) -> Self {
        let layout = image.map(|image| image.format().layout()).filter(|layout| layout.encoding == Encoding::Unorm);
        Self { range: range.map(|end| end.clamp(0.0, 1.0)), unit: layout.map(|layout| layout.channels[0].max() as f32) }
    }

    pub fn is_float(self) -> bool {
        self.unit.is_none()
    }

    #[inline(always)]
    pub fn encode<S: Simd>(self, depth: F32<S>) -> I32<S> {
        self.encode_offset(depth, 0.0)
    }

    /// Only floats take their polygon offset here; see `Triangles::depth_offset`.
    #[inline(always)]
    pub fn encode_offset<S: Simd>(self, depth: F32<S>, offset: f32) -> I32<S> {
        match self.unit {
            Some(unit) => (depth.clamp(self.range[0], self.range[1]) * unit).round_to_int(),
            None => (depth + offset).clamp(self.range[0], self.range[1]).bits(),
        }
    }
}

/// When the depth and stencil tests run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Timing {
    Early,
    /// The shader may discard, but what fails the depth test now will fail it later too.
    RejectEarly,
    Late,
}

#[derive(Debug)]
pub(crate) struct Operations {
    pub(crate) depth: Option<DepthState>,
    pub(crate) depth_format: DepthFormat,
    pub(crate) stencil: Option<[StencilFace; 2]>,
    pub(crate) timing: Timing,
    pub(crate) sample_mask: u32,
    pub(crate) targets: Vec<Target>,
    /// For an opaque draw, the step of depth that leads away from the eye; see `hidden`.
    pub(crate) hiding_nudge: Option<i32>,
    pub(crate) has_centroids: bool,
    pub(crate) has_offset: bool,
    offsets: [DepthOffset; 2],
}

impl Operations {
    pub fn new(state: &DrawState, stage: Option<&FragmentStage>) -> Self {
        let (framebuffer, viewport) = (&state.framebuffer, &state.viewport);
        let depth = state.depth.filter(|_| framebuffer.depth.is_some());
        let stencil = state.stencil.filter(|_| framebuffer.stencil.is_some());
        let only_tightens = depth.is_some_and(|depth| depth.comparison != Comparison::NotEqual) && stencil.is_none();
        let timing = match stage {
            Some(stage) if stage.depth.is_some() => Timing::Late,
            Some(stage) if stage.coverage.is_some() => {
                if only_tightens {
                    Timing::RejectEarly
                } else {
                    Timing::Late
                }
            }
            _ => Timing::Early,
        };
        let range = if state.clip.depth_clamp {
            [viewport.near.min(viewport.far), viewport.near.max(viewport.far)]
        } else {
            [0.0, 1.0]
        };
        let colors = stage.iter().flat_map(|stage| stage.colors).zip(&framebuffer.colors).enumerate();
        let offsets = state.polygon.faces.map(|face| face.offset);
        let operations = Self {
            depth,
            depth_format: DepthFormat::new(framebuffer.depth.as_ref(), range),
            stencil,
            timing,
            sample_mask: sample_mask(state),
            targets: colors
                .filter_map(|(index, (colors, target))| Some(Target::new(index, target, colors?, &state.color)))
                .collect(),
            hiding_nudge: None,
            has_centroids: stage.is_some_and(|stage| stage.groups.iter().any(|group| group.0.is_centroid())),
            has_offset: offsets != [DepthOffset::default(); 2],
            offsets,
        };
        // A colour that needs no varying costs no more than its depth.
        let is_opaque = stage.is_some_and(|stage| !stage.varyings.is_empty())
            && operations.is_plain()
            && state.occlusion_counters.is_empty()
            && operations.targets.len() == framebuffer.colors.len()
            && !operations.targets.iter().any(Target::reads_old);
        let hiding_nudge = depth.filter(|depth| depth.write && is_opaque).and_then(|depth| match depth.comparison {
            Comparison::Less | Comparison::LessEqual => Some(1),
            Comparison::Greater | Comparison::GreaterEqual => Some(-1),
            Comparison::Never | Comparison::Equal | Comparison::NotEqual | Comparison::Always => None,
        });
        Self { hiding_nudge, ..operations }
    }

    /// No stencil test or sample mask, and the depth test before the shader: most draws.
    pub(crate) fn is_plain(&self) -> bool {
        self.stencil.is_none() && self.timing == Timing::Early && self.sample_mask & 0xf == 0xf
    }

    /// The polygon offset, given depth's slopes a pixel and the depths of the corners.
    #[inline(always)]
    pub fn depth_offset<S: Simd>(&self, is_back: Mask<S>, slopes: [F32<S>; 2], [a, b, c]: [F32<S>; 3]) -> F32<S> {
        let resolution = match self.depth_format.unit {
            // Two steps, since depth is rounded once as a float and again to the buffer.
            Some(unit) => F32::splat(2.0 / unit),
            None => (a.abs().max(b.abs()).max(c.abs()).bits() & 0x7f80_0000).as_floats() * f32::EPSILON,
        };
        let (slope, [front, back]) = (slopes[0].abs().max(slopes[1].abs()), self.offsets);
        is_back.select_floats(
            slope * back.factor + resolution * back.units,
            slope * front.factor + resolution * front.units,
        )
    }
}

fn sample_mask(state: &DrawState) -> u32 {
    if state.framebuffer.samples <= 1 || !state.multisample.enabled {
        return u32::MAX;
    }
    let coverage = state.multisample.coverage.map_or(u32::MAX, |(share, invert)| {
        let others = u32::MAX << (share.clamp(0.0, 1.0) * MAX_SAMPLES as f32 + 0.5) as u32;
        if invert { others } else { !others }
    });
    coverage & state.multisample.sample_mask
}

impl Target {
    /// Whether it has a write mask or a logic operation.
    #[inline(always)]
    pub fn has_masks(&self) -> bool {
        self.logic_op.is_some() || self.texels.written != [u32::MAX; 4]
    }

    /// Whether a covered pixel's old value counts.
    #[inline(always)]
    pub fn reads_old(&self) -> bool {
        self.has_masks()
            || matches!(self.mode, Mode::Bytes { blend: Some(_), .. } | Mode::Separate { blend: Some(_), .. })
    }

    fn new(index: usize, target: &ColorTarget, colors: Colors, state: &ColorState) -> Self {
        let texels = Texels::new(target, state.targets[usize::from(target.buffer)].write_mask);
        let blend = blend_of(target, state);
        let mode = match colors {
            Colors::Packed(color) => {
                Mode::Bytes { color, blend: blend.map(|blend| ByteBlend::new(blend, state.blend_constant, &texels)) }
            }
            Colors::Separate(color) => Mode::Separate { color, blend },
        };
        let takes_logic = !matches!(texels.codecs[0].encoding, Encoding::Float | Encoding::Srgb);
        Self { index, texels, mode, logic_op: state.logic_op.filter(|_| takes_logic) }
    }
}
