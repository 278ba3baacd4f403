//! All that compiled code depends on.

use std::sync::Arc;

use tepui_ir::{Primitive, Slot, Stage};
use tepui_sampler::Comparison;

use crate::target::{TargetKind, blend_of, target_kind};
use crate::{Capture, ColorTarget, Conversion, Draw, DrawState, MAX_DRAW_BUFFERS, PolygonMode, VertexArray};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Purpose {
    Draw,
    /// Its primitives are only captured or counted.
    Record,
    Trace,
}

/// What a pipeline depends on, besides its state.
#[derive(Clone, Debug, PartialEq)]
pub struct Variant {
    primitive: Primitive,
    attributes: AttributeShapes,
    purpose: Purpose,
    captured: Option<Arc<[Vec<Option<Slot>>]>>,
}

impl Variant {
    #[inline]
    pub fn of(draw: &Draw, purpose: Purpose, capture: Option<&Capture>) -> Self {
        let (primitive, attributes) = (draw.topology.primitive(), AttributeShapes::of(draw.attributes.arrays));
        Self { primitive, attributes, purpose, captured: capture.map(|capture| Arc::clone(&capture.layout)) }
    }
}

/// For each attribute, a bit in each word: which of its four components an array supplies, then whether as integers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct AttributeShapes([u64; 5]);

impl AttributeShapes {
    #[inline]
    pub fn of(arrays: &[(u8, VertexArray)]) -> Self {
        let mut words = [0; 5];
        for (attribute, VertexArray { format, .. }) in arrays {
            let flags =
                [true, format.count > 1, format.count > 2, format.count > 3, format.conversion == Conversion::Integer];
            words.iter_mut().zip(flags).for_each(|(word, flag)| *word |= u64::from(flag) << (attribute % 64));
        }
        Self(words)
    }

    pub fn supplies(self, attribute: u8, component: u8) -> bool {
        self.0[usize::from(component % 4)] >> attribute & 1 != 0
    }

    pub fn is_integer(self, attribute: u8) -> bool {
        self.0[4] >> attribute & 1 != 0
    }
}

/// What the points, lines and polygons of a draw need beyond plain triangles.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Shapes {
    pub points: bool,
    pub sized_points: bool,
    pub round_points: bool,
    pub fading_points: bool,
    pub replaced_coordinates: u8,
    pub smooth_lines: bool,
    pub smooth_polygons: bool,
    pub line_stipple: bool,
    pub polygon_stipple: bool,
    /// Some face is drawn as lines or points.
    pub outlines: bool,
    pub multisampled: bool,
}

impl Shapes {
    fn new(state: &DrawState, primitive: Primitive) -> Self {
        let faces = &state.polygon.faces;
        let has_mode =
            |mode| primitive == Primitive::Triangle && faces.iter().any(|face| !face.culled && face.mode == mode);
        let points = primitive == Primitive::Point || has_mode(PolygonMode::Point);
        let lines = primitive == Primitive::Line || has_mode(PolygonMode::Line);
        let (point, multisampled) = (&state.point, state.framebuffer.samples > 1 && state.multisample.enabled);
        // Programs turn smoothing on idly. Without blending it could only fatten polygons and leave seams in alpha.
        let is_blended = |target: &ColorTarget| blend_of(target, &state.color).is_some();
        let smooths = state.polygon.smooth && !multisampled && state.framebuffer.colors.iter().any(is_blended);
        Self {
            points,
            sized_points: points && point.size_from_shader,
            round_points: points && (point.smooth || multisampled) && !point.sprite,
            fading_points: points && multisampled && (point.size_from_shader || point.size < point.fade_threshold),
            replaced_coordinates: if points && point.sprite { point.replace_coordinates } else { 0 },
            smooth_lines: lines && state.line.smooth && !multisampled,
            smooth_polygons: smooths && has_mode(PolygonMode::Fill),
            line_stipple: lines && state.line.stipple.is_some(),
            polygon_stipple: has_mode(PolygonMode::Fill) && state.polygon.stipple.is_some(),
            outlines: has_mode(PolygonMode::Point) || has_mode(PolygonMode::Line),
            multisampled,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Key {
    shaders: [u64; 3],
    pub(crate) purpose: Purpose,
    pub(super) captured: Vec<Slot>,
    pub(crate) primitive: Primitive,
    pub(super) attributes: AttributeShapes,
    pub(super) shapes: Shapes,
    pub(super) clip_planes: u8,
    pub(super) layered: bool,
    pub(super) flat: bool,
    pub(super) two_sided: bool,
    pub(super) clamp_vertex_colors: bool,
    pub(super) clamp_colors: bool,
    pub(super) alpha_test: Option<Comparison>,
    pub(super) alpha_to_coverage: bool,
    pub(super) alpha_to_one: bool,
    pub(super) tests_depth: bool,
    /// For each target that is written, its draw buffer and what it takes.
    pub(super) targets: [Option<(u8, TargetKind)>; MAX_DRAW_BUFFERS],
}

impl Key {
    pub fn new(state: &DrawState, variant: &Variant) -> Self {
        let Variant { primitive: input, attributes, purpose, .. } = *variant;
        let primitive = match state.geometry.as_ref().map(|shader| shader.stage()) {
            Some(Stage::Geometry(layout)) => layout.output,
            _ => input,
        };
        let (framebuffer, is_drawn) = (&state.framebuffer, purpose == Purpose::Draw);
        let shapes = Shapes::new(state, primitive);
        let has_alpha =
            !framebuffer.colors.iter().any(|target| target.buffer == 0 && target.image.format().layout().is_integer());
        let target = |index: usize| {
            let target = framebuffer.colors.get(index)?;
            Some((target.buffer, target_kind(target, &state.color)?))
        };
        Self {
            shaders: [state.vertex.id(), state.geometry.as_ref().map_or(0, |shader| shader.id()), state.fragment.id()],
            primitive,
            attributes,
            shapes: if is_drawn { shapes } else { Shapes { outlines: shapes.outlines, ..Shapes::default() } },
            clip_planes: state.clip.enabled,
            layered: framebuffer.layers > 1,
            flat: state.shading.flat,
            two_sided: state.shading.two_sided && primitive == Primitive::Triangle && purpose != Purpose::Record,
            clamp_vertex_colors: state.shading.clamp_vertex_colors,
            clamp_colors: state.color.clamp,
            alpha_test: state.alpha_test.map(|test| test.comparison).filter(|_| has_alpha),
            alpha_to_coverage: shapes.multisampled && has_alpha && state.multisample.alpha_to_coverage,
            alpha_to_one: shapes.multisampled && has_alpha && state.multisample.alpha_to_one,
            tests_depth: state.depth.is_some() && framebuffer.depth.is_some(),
            targets: std::array::from_fn(target),
            purpose,
            captured: variant.captured.iter().flat_map(|layout| layout.iter().flatten().flatten().copied()).collect(),
        }
    }
}
