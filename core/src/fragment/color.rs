//! The alpha test, blending, logic operations, colour masks and colour clamping.

use std::ops::Range;

use tepui_raster::{AlphaTest, Blend, BlendEquation, BlendFactor, BlendFunction, ColorState, LogicOp, TargetState};
use tepui_sampler::Comparison;

use super::{COMPARISONS, Fragments};
use crate::attribute_stack::Restore;
use crate::error::{Result, below};
use crate::get::state_rows;
use crate::limits::{MAX_DRAW_BUFFERS, MAX_DUAL_SOURCE_DRAW_BUFFERS};
use crate::transform::matrix::Vector;
use crate::{Dirty, Features, gl, invalid_enum};

const FACTORS: &[(u32, BlendFactor)] = &[
    (gl::ZERO, BlendFactor::Zero),
    (gl::ONE, BlendFactor::One),
    (gl::SRC_ALPHA, BlendFactor::SourceAlpha),
    (gl::ONE_MINUS_SRC_ALPHA, BlendFactor::OneMinusSourceAlpha),
    (gl::SRC_COLOR, BlendFactor::SourceColor),
    (gl::ONE_MINUS_SRC_COLOR, BlendFactor::OneMinusSourceColor),
    (gl::DST_COLOR, BlendFactor::DestinationColor),
    (gl::ONE_MINUS_DST_COLOR, BlendFactor::OneMinusDestinationColor),
    (gl::DST_ALPHA, BlendFactor::DestinationAlpha),
    (gl::ONE_MINUS_DST_ALPHA, BlendFactor::OneMinusDestinationAlpha),
    (gl::CONSTANT_COLOR, BlendFactor::ConstantColor),
    (gl::ONE_MINUS_CONSTANT_COLOR, BlendFactor::OneMinusConstantColor),
    (gl::CONSTANT_ALPHA, BlendFactor::ConstantAlpha),
    (gl::ONE_MINUS_CONSTANT_ALPHA, BlendFactor::OneMinusConstantAlpha),
    (gl::SRC_ALPHA_SATURATE, BlendFactor::SourceAlphaSaturate),
    (gl::SRC1_COLOR, BlendFactor::SecondColor),
    (gl::ONE_MINUS_SRC1_COLOR, BlendFactor::OneMinusSecondColor),
    (gl::SRC1_ALPHA, BlendFactor::SecondAlpha),
    (gl::ONE_MINUS_SRC1_ALPHA, BlendFactor::OneMinusSecondAlpha),
];
const EQUATIONS: &[(u32, BlendEquation)] = &[
    (gl::FUNC_ADD, BlendEquation::Add),
    (gl::FUNC_SUBTRACT, BlendEquation::Subtract),
    (gl::FUNC_REVERSE_SUBTRACT, BlendEquation::ReverseSubtract),
    (gl::MIN, BlendEquation::Min),
    (gl::MAX, BlendEquation::Max),
];
const ALL_BUFFERS: Range<usize> = 0..MAX_DRAW_BUFFERS;

#[derive(Clone, Copy, PartialEq)]
struct Target {
    blend_enabled: bool,
    blend: Blend,
    write_mask: [bool; 4],
}

/// With the draw buffers, this is what `GL_COLOR_BUFFER_BIT` saves.
#[derive(Clone)]
pub(super) struct Color {
    targets: [Target; MAX_DRAW_BUFFERS],
    /// Float or integer bits.
    clear: [u32; 4],
    /// `GL_TRUE`, `GL_FALSE` or `GL_FIXED_ONLY`.
    clamp_fragment: u32,
    /// Whether the program has ever set `clamp_fragment`.
    has_chosen_clamp: bool,
    clamp_read: u32,
    srgb: bool,
    alpha_test_enabled: bool,
    alpha_test: AlphaTest,
    blend_constant: Vector,
    logic_op_enabled: bool,
    logic_op: u32,
    dither: bool,
    // No framebuffer of ours holds colour indices, so these are only ever read back.
    index_logic_op: bool,
    index_mask: u32,
    clear_index: f32,
}

impl Color {
    pub fn new(features: Features) -> Self {
        let function =
            BlendFunction { equation: BlendEquation::Add, source: BlendFactor::One, destination: BlendFactor::Zero };
        let target =
            Target { blend_enabled: false, blend: Blend { color: function, alpha: function }, write_mask: [true; 4] };
        Self {
            targets: [target; MAX_DRAW_BUFFERS],
            clear: [0; 4],
            has_chosen_clamp: false,
            clamp_fragment: if features.has_enum::<{ gl::CLAMP_FRAGMENT_COLOR }>() {
                gl::FIXED_ONLY
            } else {
                gl::FALSE
            },
            clamp_read: gl::FIXED_ONLY,
            // Without a switch it is always on.
            srgb: !features.has_enum::<{ gl::FRAMEBUFFER_SRGB }>(),
            alpha_test_enabled: false,
            alpha_test: AlphaTest { comparison: Comparison::Always, reference: 0.0 },
            blend_constant: [0.0; 4],
            logic_op_enabled: false,
            logic_op: gl::COPY,
            dither: true,
            index_logic_op: false,
            index_mask: u32::MAX,
            clear_index: 0.0,
        }
    }

    fn for_draw(&self, clamp: bool) -> ColorState {
        let convert = |target: &Target| TargetState {
            blend: target.blend_enabled.then_some(target.blend),
            write_mask: target.write_mask,
        };
        ColorState {
            targets: self.targets.each_ref().map(convert),
            blend_constant: self.blend_constant,
            logic_op: self.logic_op_enabled.then_some(LogicOp((self.logic_op - gl::CLEAR) as u8)),
            clamp,
        }
    }

    /// Whether blending into this draw buffer uses the fragment's second colour.
    fn reads_second_source(&self, buffer: usize) -> bool {
        use BlendFactor::{OneMinusSecondAlpha, OneMinusSecondColor, SecondAlpha, SecondColor};
        let Target { blend_enabled, blend: Blend { color, alpha }, .. } = self.targets[buffer];
        let is_second =
            |factor| matches!(factor, SecondColor | OneMinusSecondColor | SecondAlpha | OneMinusSecondAlpha);
        blend_enabled && [color.source, color.destination, alpha.source, alpha.destination].into_iter().any(is_second)
    }

    fn blend(&self, buffer: usize) -> Blend {
        self.targets[buffer].blend
    }
}

fn one_buffer(buffer: u32) -> Result<Range<usize>> {
    below("buf", buffer, MAX_DRAW_BUFFERS).map(|buffer| buffer..buffer + 1)
}

/// What a clamp setting means for a framebuffer.
pub fn clamps(setting: u32, is_float: impl FnOnce() -> bool) -> bool {
    if setting == gl::FIXED_ONLY { !is_float() } else { setting == gl::TRUE }
}

pub(super) fn save(fragments: &mut Fragments) -> Restore<Fragments> {
    let saved = fragments.color.clone();
    Box::new(move |fragments| {
        fragments.changes.assign(&mut fragments.color.srgb, saved.srgb, Dirty::FRAMEBUFFER);
        fragments.color = saved;
        fragments.changes.set(Dirty::PIPELINE | Dirty::FIXED_FUNCTION | Dirty::BUILT_INS);
    })
}

pub(super) fn save_blending(fragments: &mut Fragments) -> Restore<Fragments> {
    let saved = fragments.color.targets.map(|target| target.blend_enabled);
    Box::new(move |fragments| {
        for (target, enabled) in fragments.color.targets.iter_mut().zip(saved) {
            fragments.changes.assign(&mut target.blend_enabled, enabled, Dirty::PIPELINE);
        }
    })
}

impl Fragments {
    pub fn alpha_test(&self) -> Option<AlphaTest> {
        self.color.alpha_test_enabled.then_some(self.color.alpha_test)
    }

    pub fn color_state(&self, draws_to_floats: bool) -> ColorState {
        self.color.for_draw(self.clamps_fragments(|| draws_to_floats))
    }

    pub fn blends_second_source(&self) -> bool {
        ALL_BUFFERS.into_iter().any(|buffer| self.color.reads_second_source(buffer))
    }

    /// Whether sRGB buffers hold encoded values of what is drawn.
    pub fn converts_srgb(&self) -> bool {
        self.color.srgb
    }

    pub fn alpha_reference(&self) -> f32 {
        self.color.alpha_test.reference
    }

    pub fn blend_constant(&self) -> Vector {
        self.color.blend_constant
    }

    pub fn clear_color(&self) -> [u32; 4] {
        self.color.clear
    }

    pub fn clamps_fragments(&self, draws_to_floats: impl FnOnce() -> bool) -> bool {
        clamps(self.color.clamp_fragment, draws_to_floats)
    }

    pub fn has_chosen_clamp(&self) -> bool {
        self.color.has_chosen_clamp
    }

    pub fn clamp_fragments(&mut self, clamp: u32) {
        let changed = Dirty::PIPELINE | Dirty::FIXED_FUNCTION | Dirty::BUILT_INS;
        self.changes.assign(&mut self.color.clamp_fragment, clamp, changed);
        self.color.has_chosen_clamp = true;
    }

    pub fn clamp_reads(&mut self, clamp: u32) {
        self.color.clamp_read = clamp;
    }

    pub fn clamps_read_color(&self, is_fixed_point: bool) -> bool {
        clamps(self.color.clamp_read, || !is_fixed_point)
    }

    pub fn color_write_mask(&self, buffer: usize) -> [bool; 4] {
        self.color.targets[buffer].write_mask
    }

    /// `glAlphaFunc`
    pub fn alpha_function(&mut self, function: u32, reference: f32) -> Result<()> {
        let test = AlphaTest { comparison: gl::parse("func", function, COMPARISONS)?, reference };
        self.changes.assign(&mut self.color.alpha_test, test, Dirty::PIPELINE);
        Ok(())
    }

    fn change_targets(&mut self, buffers: Range<usize>, change: impl Fn(&mut Target)) {
        for target in &mut self.color.targets[buffers] {
            let mut changed = *target;
            change(&mut changed);
            self.changes.assign(target, changed, Dirty::PIPELINE);
        }
    }

    fn set_blend_factors(&mut self, buffers: Range<usize>, factors: [u32; 4]) -> Result<()> {
        let parse = |argument, index: usize| gl::parse(argument, factors[index], FACTORS);
        let color = (parse("the source factor", 0)?, parse("the destination factor", 1)?);
        let alpha = (parse("the source alpha factor", 2)?, parse("the destination alpha factor", 3)?);
        self.change_targets(buffers, |Target { blend, .. }| {
            (blend.color.source, blend.color.destination) = color;
            (blend.alpha.source, blend.alpha.destination) = alpha;
        });
        Ok(())
    }

    fn set_blend_equations(&mut self, buffers: Range<usize>, [color, alpha]: [u32; 2]) -> Result<()> {
        let equations = (gl::parse("mode", color, EQUATIONS)?, gl::parse("modeAlpha", alpha, EQUATIONS)?);
        self.change_targets(buffers, |Target { blend, .. }| (blend.color.equation, blend.alpha.equation) = equations);
        Ok(())
    }

    /// `glBlendFunc`
    pub fn blend_function(&mut self, source: u32, destination: u32) -> Result<()> {
        self.set_blend_factors(ALL_BUFFERS, [source, destination, source, destination])
    }

    /// `glBlendFunci`
    pub fn blend_function_indexed(&mut self, buffer: u32, source: u32, destination: u32) -> Result<()> {
        self.set_blend_factors(one_buffer(buffer)?, [source, destination, source, destination])
    }

    /// `glBlendFuncSeparate`
    pub fn blend_function_separate(&mut self, factors: [u32; 4]) -> Result<()> {
        self.set_blend_factors(ALL_BUFFERS, factors)
    }

    /// `glBlendFuncSeparatei`
    pub fn blend_function_separate_indexed(&mut self, buffer: u32, factors: [u32; 4]) -> Result<()> {
        self.set_blend_factors(one_buffer(buffer)?, factors)
    }

    /// `glBlendEquation`
    pub fn blend_equation(&mut self, mode: u32) -> Result<()> {
        self.set_blend_equations(ALL_BUFFERS, [mode; 2])
    }

    /// `glBlendEquationi`
    pub fn blend_equation_indexed(&mut self, buffer: u32, mode: u32) -> Result<()> {
        self.set_blend_equations(one_buffer(buffer)?, [mode; 2])
    }

    /// `glBlendEquationSeparate`
    pub fn blend_equation_separate(&mut self, modes: [u32; 2]) -> Result<()> {
        self.set_blend_equations(ALL_BUFFERS, modes)
    }

    /// `glBlendEquationSeparatei`
    pub fn blend_equation_separate_indexed(&mut self, buffer: u32, modes: [u32; 2]) -> Result<()> {
        self.set_blend_equations(one_buffer(buffer)?, modes)
    }

    /// `glBlendColor`
    pub fn blend_color(&mut self, color: [f32; 4]) {
        self.changes.assign(&mut self.color.blend_constant, color, Dirty::PIPELINE);
    }

    fn enable_blending(&mut self, enabled: bool) -> Result<()> {
        self.change_targets(ALL_BUFFERS, |target| target.blend_enabled = enabled);
        Ok(())
    }

    fn set_enabled_indexed(&mut self, capability: u32, index: u32, enabled: bool) -> Result<()> {
        gl::one_of("target", capability, &[gl::BLEND])?;
        self.change_targets(one_buffer(index)?, |target| target.blend_enabled = enabled);
        Ok(())
    }

    /// `glEnablei`
    pub fn enable_indexed(&mut self, capability: u32, index: u32) -> Result<()> {
        self.set_enabled_indexed(capability, index, true)
    }

    /// `glDisablei`
    pub fn disable_indexed(&mut self, capability: u32, index: u32) -> Result<()> {
        self.set_enabled_indexed(capability, index, false)
    }

    /// `glIsEnabledi`
    pub fn is_enabled_indexed(&mut self, capability: u32, index: u32) -> Result<bool> {
        gl::one_of("target", capability, &[gl::BLEND])?;
        Ok(self.color.targets[one_buffer(index)?.start].blend_enabled)
    }

    /// `glColorMask`
    pub fn color_mask(&mut self, mask: [bool; 4]) {
        self.change_targets(ALL_BUFFERS, |target| target.write_mask = mask);
    }

    /// `glColorMaski`
    pub fn color_mask_indexed(&mut self, buffer: u32, mask: [bool; 4]) -> Result<()> {
        self.change_targets(one_buffer(buffer)?, |target| target.write_mask = mask);
        Ok(())
    }

    /// `glLogicOp`
    pub fn logic_operation(&mut self, operation: u32) -> Result<()> {
        if !(gl::CLEAR..=gl::SET).contains(&operation) {
            return Err(invalid_enum!("opcode is {}, but must be from GL_CLEAR to GL_SET", gl::name(operation)));
        }
        self.changes.assign(&mut self.color.logic_op, operation, Dirty::PIPELINE);
        Ok(())
    }

    /// `glClearColor`
    pub fn set_clear_color(&mut self, color: [f32; 4]) {
        self.color.clear = color.map(f32::to_bits);
    }

    /// `glClearColorI{i,ui}EXT`
    pub fn set_clear_integer_color<T: bytemuck::Pod>(&mut self, color: [T; 4]) {
        self.color.clear = color.map(bytemuck::cast);
    }

    /// `glClearIndex`
    pub fn set_clear_index(&mut self, index: f32) {
        self.color.clear_index = index;
    }

    /// `glIndexMask`
    pub fn index_mask(&mut self, mask: u32) {
        self.color.index_mask = mask;
    }
}

state_rows! { |c: Fragments|
    values {
        ALPHA_TEST_FUNC => gl::unparse(c.color.alpha_test.comparison, COMPARISONS);
        BLEND_SRC => gl::unparse(c.color.blend(0).color.source, FACTORS);
        BLEND_DST => gl::unparse(c.color.blend(0).color.destination, FACTORS);
        BLEND_SRC_RGB => gl::unparse(c.color.blend(0).color.source, FACTORS);
        BLEND_DST_RGB => gl::unparse(c.color.blend(0).color.destination, FACTORS);
        BLEND_SRC_ALPHA => gl::unparse(c.color.blend(0).alpha.source, FACTORS);
        BLEND_DST_ALPHA => gl::unparse(c.color.blend(0).alpha.destination, FACTORS);
        BLEND_EQUATION_RGB => gl::unparse(c.color.blend(0).color.equation, EQUATIONS);
        BLEND_EQUATION_ALPHA => gl::unparse(c.color.blend(0).alpha.equation, EQUATIONS);
        LOGIC_OP_MODE => c.color.logic_op;
        COLOR_WRITEMASK => c.color.targets[0].write_mask;
        CLAMP_FRAGMENT_COLOR => c.color.clamp_fragment;
        CLAMP_READ_COLOR => c.color.clamp_read;
        INDEX_WRITEMASK => c.color.index_mask;
        INDEX_CLEAR_VALUE => c.color.clear_index;
        MAX_DUAL_SOURCE_DRAW_BUFFERS => MAX_DUAL_SOURCE_DRAW_BUFFERS;
    }
    indexed |buffer| {
        BLEND if INDEXED_BLENDING, MAX_DRAW_BUFFERS => c.color.targets[buffer].blend_enabled;
        BLEND_SRC if INDEXED_BLENDING, MAX_DRAW_BUFFERS => gl::unparse(c.color.blend(buffer).color.source, FACTORS);
        BLEND_DST if INDEXED_BLENDING, MAX_DRAW_BUFFERS => gl::unparse(c.color.blend(buffer).color.destination, FACTORS);
        BLEND_SRC_RGB if INDEXED_BLENDING, MAX_DRAW_BUFFERS => gl::unparse(c.color.blend(buffer).color.source, FACTORS);
        BLEND_DST_RGB if INDEXED_BLENDING, MAX_DRAW_BUFFERS => gl::unparse(c.color.blend(buffer).color.destination, FACTORS);
        BLEND_SRC_ALPHA if INDEXED_BLENDING, MAX_DRAW_BUFFERS => gl::unparse(c.color.blend(buffer).alpha.source, FACTORS);
        BLEND_DST_ALPHA if INDEXED_BLENDING, MAX_DRAW_BUFFERS => gl::unparse(c.color.blend(buffer).alpha.destination, FACTORS);
        BLEND_EQUATION_RGB if INDEXED_BLENDING, MAX_DRAW_BUFFERS => gl::unparse(c.color.blend(buffer).color.equation, EQUATIONS);
        BLEND_EQUATION_ALPHA if INDEXED_BLENDING, MAX_DRAW_BUFFERS => gl::unparse(c.color.blend(buffer).alpha.equation, EQUATIONS);
        COLOR_WRITEMASK if INDEXED_BLENDING, MAX_DRAW_BUFFERS => c.color.targets[buffer].write_mask;
    }
    capabilities {
        ALPHA_TEST => c.color.alpha_test_enabled, PIPELINE;
        COLOR_LOGIC_OP => c.color.logic_op_enabled, PIPELINE;
        FRAMEBUFFER_SRGB => c.color.srgb, FRAMEBUFFER;
    }
    flags {
        INDEX_LOGIC_OP => c.color.index_logic_op;
        DITHER => c.color.dither;
    }
    switches {
        BLEND => c.color.targets[0].blend_enabled, Fragments::enable_blending;
    }
}
