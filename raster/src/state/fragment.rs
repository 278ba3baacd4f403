//! What happens to a fragment after its shader.

use super::MAX_DRAW_BUFFERS;
use tepui_sampler::Comparison;

/// None of this matters on a framebuffer with one sample.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Multisample {
    pub enabled: bool,
    pub alpha_to_coverage: bool,
    pub alpha_to_one: bool,
    /// `glSampleCoverage`: the value, and whether to invert.
    pub coverage: Option<(f32, bool)>,
    pub sample_mask: u32,
}

impl Default for Multisample {
    fn default() -> Self {
        Self { enabled: true, alpha_to_coverage: false, alpha_to_one: false, coverage: None, sample_mask: u32::MAX }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AlphaTest {
    pub comparison: Comparison,
    /// Clamped here when colours are.
    pub reference: f32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StencilOp {
    Keep,
    Zero,
    Replace,
    Increment,
    Decrement,
    Invert,
    IncrementWrap,
    DecrementWrap,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StencilFace {
    pub comparison: Comparison,
    pub reference: u8,
    pub value_mask: u8,
    pub write_mask: u8,
    pub on_stencil_fail: StencilOp,
    pub on_depth_fail: StencilOp,
    pub on_pass: StencilOp,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DepthState {
    pub comparison: Comparison,
    pub write: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BlendFactor {
    Zero,
    One,
    SourceColor,
    OneMinusSourceColor,
    SourceAlpha,
    OneMinusSourceAlpha,
    DestinationColor,
    OneMinusDestinationColor,
    DestinationAlpha,
    OneMinusDestinationAlpha,
    ConstantColor,
    OneMinusConstantColor,
    ConstantAlpha,
    OneMinusConstantAlpha,
    SecondColor,
    OneMinusSecondColor,
    SecondAlpha,
    OneMinusSecondAlpha,
    SourceAlphaSaturate,
}

/// The components of a colour that a factor takes.
#[derive(Clone, Copy)]
pub(crate) enum Part {
    Color,
    Alpha,
}

impl Part {
    /// The one that weighs `component`.
    #[inline(always)]
    pub fn of(self, component: usize) -> usize {
        match self {
            Self::Color => component % 4,
            Self::Alpha => 3,
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Operand {
    Zero,
    Source(Part),
    Destination(Part),
    Constant(Part),
    Second(Part),
    Saturate,
}

impl BlendFactor {
    /// What it is made of, and whether it is one minus that.
    #[inline(always)]
    pub(crate) fn split(self) -> (Operand, bool) {
        use Part::{Alpha, Color};
        match self {
            Self::Zero => (Operand::Zero, false),
            Self::One => (Operand::Zero, true),
            Self::SourceColor => (Operand::Source(Color), false),
            Self::OneMinusSourceColor => (Operand::Source(Color), true),
            Self::SourceAlpha => (Operand::Source(Alpha), false),
            Self::OneMinusSourceAlpha => (Operand::Source(Alpha), true),
            Self::DestinationColor => (Operand::Destination(Color), false),
            Self::OneMinusDestinationColor => (Operand::Destination(Color), true),
            Self::DestinationAlpha => (Operand::Destination(Alpha), false),
            Self::OneMinusDestinationAlpha => (Operand::Destination(Alpha), true),
            Self::ConstantColor => (Operand::Constant(Color), false),
            Self::OneMinusConstantColor => (Operand::Constant(Color), true),
            Self::ConstantAlpha => (Operand::Constant(Alpha), false),
            Self::OneMinusConstantAlpha => (Operand::Constant(Alpha), true),
            Self::SecondColor => (Operand::Second(Color), false),
            Self::OneMinusSecondColor => (Operand::Second(Color), true),
            Self::SecondAlpha => (Operand::Second(Alpha), false),
            Self::OneMinusSecondAlpha => (Operand::Second(Alpha), true),
            Self::SourceAlphaSaturate => (Operand::Saturate, false),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BlendEquation {
    Add,
    Subtract,
    ReverseSubtract,
    Min,
    Max,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BlendFunction {
    pub equation: BlendEquation,
    pub source: BlendFactor,
    pub destination: BlendFactor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Blend {
    pub color: BlendFunction,
    pub alpha: BlendFunction,
}

/// A truth table, from bit 0: source and destination, source alone, destination alone, neither.
/// These are the low four bits of the GL enum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LogicOp(pub u8);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TargetState {
    pub blend: Option<Blend>,
    pub write_mask: [bool; 4],
}

impl Default for TargetState {
    fn default() -> Self {
        Self { blend: None, write_mask: [true; 4] }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ColorState {
    /// By draw buffer.
    pub targets: [TargetState; MAX_DRAW_BUFFERS],
    pub blend_constant: [f32; 4],
    /// Switches blending off.
    pub logic_op: Option<LogicOp>,
    /// Clamp colours to 0..1 even for float and signed targets.
    pub clamp: bool,
}
