//! Specialises the fragment shader: for what the vertices really vary, and with the steps between it and the tests.

use std::ops::Range;

use tepui_backend::{Backend, PlaneIndex, Program};
use tepui_ir::{Block, Builder, Input, Interpolation, Linkage, Op, Output, Shader, Slot, Stage, Value};
use tepui_sampler::OutOfMemory;

use super::covered_area::covered_area;
use super::key::Key;
use super::record::{Group, generated, unwritten};
use super::word;
use crate::target::TargetKind;
use crate::{DrawState, MAX_DRAW_BUFFERS, MAX_SAMPLES, SAMPLE_POSITIONS};

const COVERAGE: u16 = 0;
const SECOND_COLOR: u16 = 4;
const TARGETS: u16 = 8;

/// Where the shader leaves a target's colour.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Colors {
    /// As four bytes, with red lowest.
    Packed(PlaneIndex),
    Separate([PlaneIndex; 4]),
}

pub(crate) struct FragmentStage {
    pub program: Program,
    /// The plane of each of the record's varyings, and which of them each group has.
    pub varyings: Vec<PlaneIndex>,
    pub groups: Vec<(Group, Range<usize>)>,
    /// The inputs that are not varyings.
    pub other_inputs: Vec<(Input, PlaneIndex)>,
    /// A bit for each sample that is still alive.
    pub coverage: Option<PlaneIndex>,
    pub depth: Option<PlaneIndex>,
    pub colors: [Option<Colors>; MAX_DRAW_BUFFERS],
    pub second_color: Option<[PlaneIndex; 4]>,
}

type Varyings = Vec<(Group, Slot)>;

/// Also returns the varyings that the stage reads.
pub(super) fn compile(
    state: &DrawState,
    key: &Key,
    previous: &Shader,
    backend: Backend,
) -> Result<(Option<FragmentStage>, Varyings), OutOfMemory> {
    let mut builder = Builder::new(Stage::Fragment);
    builder.include(&state.fragment, &mut FixedSteps { key, previous });
    let program = Program::compile(&builder.finish(), backend)?;

    let (mut varyings, mut other_inputs) = (Vec::new(), Vec::new());
    for &(input, plane) in program.inputs() {
        match input {
            Input::Varying { slot, interpolation, centroid } => {
                varyings.push((group(interpolation, centroid), slot, plane))
            }
            _ => other_inputs.push((input, plane)),
        }
    }
    varyings.sort_unstable();
    let mut groups = Vec::new();
    for members in varyings.chunk_by(|a, b| a.0 == b.0) {
        let start = groups.last().map_or(0, |group: &(Group, Range<usize>)| group.1.end);
        groups.push((members[0].0, start..start + members.len()));
    }
    let word = |word: u16| program.output(Output::Word(word));
    let four_words = |first: u16| Some([word(first)?, word(first + 1)?, word(first + 2)?, word(first + 3)?]);
    let colors = std::array::from_fn(|target| {
        let first = TARGETS + 4 * target as u16;
        four_words(first).map(Colors::Separate).or(word(first).map(Colors::Packed))
    });
    let (coverage, depth, second_color) = (word(COVERAGE), program.output(Output::Depth), four_words(SECOND_COLOR));
    let has_effect = coverage.or(depth).is_some() || colors.iter().any(Option::is_some);
    let planes = varyings.iter().map(|varying| varying.2).collect();
    let stage =
        FragmentStage { program, varyings: planes, groups, other_inputs, coverage, depth, colors, second_color };
    Ok((has_effect.then_some(stage), varyings.into_iter().map(|(group, slot, _)| (group, slot)).collect()))
}

fn group(interpolation: Interpolation, centroid: bool) -> Group {
    match (interpolation, centroid) {
        (Interpolation::Flat, _) => Group::Flat,
        (Interpolation::NoPerspective, false) => Group::Linear,
        (Interpolation::NoPerspective, true) => Group::LinearCentroid,
        (_, false) => Group::Perspective,
        (_, true) => Group::PerspectiveCentroid,
    }
}

fn generated_input(builder: &mut Builder, slot: Slot) -> Value {
    builder.input(Input::varying(slot, Interpolation::NoPerspective))
}

struct FixedSteps<'a> {
    key: &'a Key,
    previous: &'a Shader,
}

impl Linkage for FixedSteps<'_> {
    fn input(&mut self, builder: &mut Builder, input: Input) -> Value {
        match input {
            Input::Varying { slot, interpolation, centroid } => self.varying(builder, slot, interpolation, centroid),
            Input::FramebufferHeight => builder.uniform(Block::PIPELINE, word::FRAMEBUFFER_HEIGHT),
            Input::PointCoord(axis) if self.key.shapes.points => {
                generated_input(builder, generated::POINT_COORD.plus(axis.into()))
            }
            Input::PointCoord(_) => Builder::ZERO,
            Input::Attribute { .. }
            | Input::VertexId
            | Input::InstanceId
            | Input::PrimitiveId
            | Input::Vertex { .. }
            | Input::FragCoord(_)
            | Input::FrontFacing => builder.input(input),
        }
    }

    fn outputs(&mut self, builder: &mut Builder, outputs: Vec<(Output, Value)>) -> Vec<(Output, Value)> {
        let key = self.key;
        let find = |wanted: Output| outputs.iter().find(|output| output.0 == wanted).map(|output| output.1);
        let color = |output: &dyn Fn(u8) -> Option<Value>| {
            let components = [0, 1, 2, 3].map(output);
            components.iter().any(Option::is_some).then(|| {
                [0, 1, 2, 3].map(|c| components[c].unwrap_or(if c == 3 { Builder::ONE } else { Builder::ZERO }))
            })
        };
        let color_of = |buffer| {
            color(&|component| find(Output::Color { buffer, component }).or(find(Output::SharedColor(component))))
        };
        let (share, mut coverage) = self.shape_coverage(builder);
        coverage = builder.and(coverage, find(Output::Alive).unwrap_or(Builder::TRUE));
        let finish_color = |builder: &mut Builder, mut color: [Value; 4]| {
            if key.clamp_colors {
                color = color.map(|component| builder.saturate(component));
            }
            color[3] = builder.mul(color[3], share);
            color
        };
        // Only when nothing needs the floats too, since the lookups would then run twice.
        let mut targets = key.targets.iter().flatten();
        let packed = match (targets.next(), targets.next()) {
            (Some(&(0, TargetKind::Bytes)), None)
                if (key.clamp_colors || key.alpha_test.is_none())
                    && share == Builder::ONE
                    && !key.alpha_to_one
                    && find(Output::Alive).is_none() =>
            {
                find(Output::PackedColor).or_else(|| builder.packed_lookup(color_of(0)?, Builder::TRUE, Builder::ZERO))
            }
            _ => None,
        };
        let alpha = match packed {
            Some(packed) => packed_alpha(builder, packed),
            None => color_of(0).map_or(Builder::ONE, |color| finish_color(builder, color)[3]),
        };
        let passes = self.alpha_coverage(builder, alpha);
        coverage = builder.and(coverage, passes);

        let mut words = Vec::new();
        words.extend((coverage != Builder::TRUE).then_some((Output::Word(COVERAGE), coverage)));
        words.extend(find(Output::Depth).filter(|_| key.tests_depth).map(|depth| (Output::Depth, depth)));
        let targets = (TARGETS..)
            .step_by(4)
            .zip(key.targets)
            .filter_map(|(first, target)| Some((first, color_of(target?.0)?, target?.1)));
        let second = color(&|component| find(Output::SecondColor(component)))
            .map(|color| (SECOND_COLOR, color, TargetKind::Floats));
        for (first, mut color, kind) in targets.chain(second) {
            if kind != TargetKind::Integers {
                color = finish_color(builder, color);
                color[3] = if key.alpha_to_one { Builder::ONE } else { color[3] };
            }
            match kind {
                TargetKind::Bytes => {
                    words.push((Output::Word(first), packed.unwrap_or_else(|| builder.pack_color(color))))
                }
                TargetKind::Floats | TargetKind::Integers => words.extend((first..).map(Output::Word).zip(color)),
            }
        }
        words
    }
}

impl FixedSteps<'_> {
    fn varying(&self, builder: &mut Builder, slot: Slot, interpolation: Interpolation, centroid: bool) -> Value {
        let (key, output) = (self.key, Output::Slot(slot));
        let unit = slot.offset_in(Slot::TEX_COORD, 32).map(|offset| offset / 4);
        if unit.is_some_and(|unit| key.shapes.replaced_coordinates >> unit & 1 != 0) {
            return builder.input(Input::varying(slot, Interpolation::Smooth));
        }
        let back = slot.offset_in(Slot::COLOR, 8).map(|offset| Output::Slot(Slot::BACK_COLOR.plus(offset)));
        let has_two_sides = key.two_sided && back.is_some_and(|back| self.previous.writes(back));
        let interpolation = match interpolation {
            _ if has_two_sides && interpolation != Interpolation::ShadeModel => interpolation,
            _ if !has_two_sides && !self.previous.writes(output) => return builder.float(unwritten(slot)),
            _ if !has_two_sides && let Some(value) = builder.include_current_output(self.previous, output) => {
                return value;
            }
            _ if !has_two_sides && self.previous.is_uniform_output(output) => Interpolation::Flat,
            _ if key.primitive == tepui_ir::Primitive::Point => Interpolation::Flat,
            Interpolation::ShadeModel if key.flat => Interpolation::Flat,
            Interpolation::ShadeModel => Interpolation::Smooth,
            other => other,
        };
        builder.input(Input::Varying { slot, interpolation, centroid: centroid && key.shapes.multisampled })
    }

    /// The share of the pixel that a smooth point, line or polygon covers, and whether stipples and shapes leave it at all.
    fn shape_coverage(&self, builder: &mut Builder) -> (Value, Value) {
        let (shapes, mut share, mut is_kept) = (self.key.shapes, Builder::ONE, Builder::TRUE);
        if shapes.round_points && !shapes.multisampled {
            let [x, y, radius] = [0, 1, 2].map(|offset| generated_input(builder, generated::DISC.plus(offset)));
            let squared = builder.dot(&[x, y], &[x, y]);
            let (distance, reach) = (builder.sqrt(squared), builder.with_float(Op::Add, radius, 0.5));
            let inside = builder.sub(reach, distance);
            share = builder.saturate(inside);
        }
        for pair in [0, 2].into_iter().filter(|_| shapes.smooth_lines) {
            let [a, b] = [pair, pair + 1].map(|offset| {
                let inside = generated_input(builder, generated::LINE_EDGES.plus(offset));
                builder.saturate(inside)
            });
            let both = builder.add(a, b);
            let between = builder.sub(both, Builder::ONE);
            share = builder.mul(share, between);
        }
        if shapes.smooth_polygons {
            let corners =
                [0, 2, 4].map(|x| [x, x + 1].map(|offset| generated_input(builder, generated::CORNERS.plus(offset))));
            let area = covered_area(builder, corners);
            share = builder.mul(share, area);
        }
        if share != Builder::ONE {
            is_kept = builder.less(Builder::ZERO, share);
        }
        if shapes.round_points && shapes.multisampled {
            is_kept = samples_in_disc(builder);
        }
        if shapes.fading_points {
            let fade = generated_input(builder, generated::FADE);
            share = builder.mul(share, fade);
        }
        if shapes.line_stipple {
            let place = generated_input(builder, generated::LINE_STIPPLE);
            let (pattern, is_exempt) =
                (builder.uniform(Block::PIPELINE, word::LINE_PATTERN), builder.less(place, Builder::ZERO));
            is_kept = stipple(builder, is_kept, is_exempt, pattern, (place, 15));
        }
        if shapes.polygon_stipple {
            let (x, y) = (builder.input(Input::FragCoord(0)), builder.input(Input::FragCoord(1)));
            let row = builder.op1(Op::FloatToInt, y);
            let row = builder.with_bits(Op::And, row, 31);
            let pattern = builder.uniform_at(Block::PIPELINE, word::POLYGON_PATTERN..word::POLYGON_PATTERN + 32, row);
            let is_filled = if shapes.outlines { generated_input(builder, generated::IS_FILLED) } else { Builder::ONE };
            let is_exempt = builder.equal(is_filled, Builder::ZERO);
            is_kept = stipple(builder, is_kept, is_exempt, pattern, (x, 31));
        }
        (share, is_kept)
    }

    /// The samples that alpha-to-coverage and the alpha test leave.
    fn alpha_coverage(&self, builder: &mut Builder, mut alpha: Value) -> Value {
        let mut coverage = Builder::TRUE;
        if self.key.alpha_to_coverage {
            let share = builder.saturate(alpha);
            let samples = builder.with_float(Op::Mul, share, MAX_SAMPLES as f32);
            let count = builder.op1(Op::RoundToInt, samples);
            let dropped = builder.op2(Op::ShiftLeft, Builder::TRUE, count);
            coverage = builder.with_bits(Op::Xor, dropped, (1 << MAX_SAMPLES) - 1);
        }
        if self.key.alpha_to_one {
            alpha = Builder::ONE;
        }
        let Some(comparison) = self.key.alpha_test else { return coverage };
        let mut reference = builder.uniform(Block::PIPELINE, word::ALPHA_REFERENCE);
        if self.key.clamp_colors {
            reference = builder.saturate(reference);
        }
        // Compared at the precision of the colour buffer, as the specification asks: 128/255 then equals 0.5.
        if matches!(self.key.targets[0], Some((0, TargetKind::Bytes))) && self.key.clamp_colors {
            [alpha, reference] = [alpha, reference].map(|value| builder.scaled_to_byte(value));
        }
        let passes = builder.compare(comparison, alpha, reference);
        builder.and(coverage, passes)
    }
}

/// A bit for each sample of the pixel that lies in a round point.
fn samples_in_disc(builder: &mut Builder) -> Value {
    let [x, y, radius] = [0, 1, 2].map(|offset| generated_input(builder, generated::DISC.plus(offset)));
    let limit = builder.mul(radius, radius);
    (0..).zip(SAMPLE_POSITIONS).fold(Builder::ZERO, |samples, (sample, [across, up])| {
        let place = [builder.with_float(Op::Add, x, across - 0.5), builder.with_float(Op::Add, y, up - 0.5)];
        let squared = builder.dot(&place, &place);
        let is_inside = builder.less_equal(squared, limit);
        let bit = builder.with_bits(Op::And, is_inside, 1 << sample);
        builder.or(samples, bit)
    })
}

/// `place` picks a bit of `pattern`, after it has been masked.
fn stipple(
    builder: &mut Builder,
    is_kept: Value,
    is_exempt: Value,
    pattern: Value,
    (place, mask): (Value, u32),
) -> Value {
    let place = builder.op1(Op::FloatToInt, place);
    let place = builder.with_bits(Op::And, place, mask);
    let shifted = builder.op2(Op::ShiftRight, pattern, place);
    let bit = builder.with_bits(Op::And, shifted, 1);
    let is_set = builder.op2(Op::IntLess, Builder::ZERO, bit);
    let passes = builder.or(is_set, is_exempt);
    builder.and(is_kept, passes)
}

fn packed_alpha(builder: &mut Builder, packed: Value) -> Value {
    let byte = builder.with_bits(Op::ShiftRight, packed, 24);
    let byte = builder.op1(Op::IntToFloat, byte);
    builder.with_float(Op::Mul, byte, 1.0 / 255.0)
}
