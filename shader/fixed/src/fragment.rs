//! Texture environments, colour sum and fog (OpenGL 4.6 compatibility, chapter 16).
//!
//! A texture's base format and completeness arrive as uniforms, so that no change to a texture compiles a shader.

use std::array::from_fn;

use tepui_ir::{Builder, Interpolation, Op, Output, Slot, Stage, StateUniform, Value};
use tepui_sampler::{Lookup, Operands, Operation, Target};

use super::emitter::{Emitter, FixedShader, Vec4};
use super::key::{
    CombineFunction, CombineOperand, CombineSource, Combiner, FogMode, FragmentKey, TextureFunction, UNITS,
};

/// A unit's texel, and masks that say what its texture has.
#[derive(Clone, Copy)]
struct Texel {
    value: Vec4,
    has_color: Value,
    has_alpha: Value,
    is_intensity: Value,
    is_complete: Value,
}

/// The shader's textures are those of the units that are on, in order.
pub fn fragment_shader(key: &FragmentKey) -> FixedShader {
    let mut emitter = Emitter::new(Stage::Fragment);
    let e = &mut emitter;
    let mut textures = 0..;
    let texels: [Option<Texel>; UNITS] =
        from_fn(|unit| Some(sample(e, unit, key.units[unit]?.target, textures.next()?)));

    let primary = e.varying(Slot::COLOR, Interpolation::ShadeModel);
    let mut color = primary;
    for (unit, (unit_key, texel)) in key.units.iter().zip(texels).enumerate() {
        if let (Some(unit_key), Some(texel)) = (unit_key, texel) {
            let environment =
                Environment { unit: unit as u8, texel, texels: &texels, primary, previous: color, clamp: key.clamp };
            color = environment.apply(e, &unit_key.function);
        }
    }
    if key.color_sum {
        let secondary = e.varying(Slot::SECONDARY_COLOR, Interpolation::ShadeModel);
        for channel in 0..3 {
            let sum = e.add(color[channel], secondary[channel]);
            color[channel] = clamp_if(e, key.clamp, sum);
        }
    }
    if let Some(mode) = key.fog {
        let (clearness, fog) = (fog_factor(e, mode), e.state(StateUniform::FogColor));
        for channel in 0..3 {
            color[channel] = e.mix(fog[channel], color[channel], clearness);
        }
    }
    for (channel, value) in (0..).zip(color) {
        e.output(Output::SharedColor(channel), value);
    }
    if let Some(packed) = packed_product(e, key, primary, &texels) {
        e.output(Output::PackedColor, packed);
    }
    emitter.finish()
}

/// The colour as bytes, where it is only a product of texels and the primary colour, which lookups form themselves.
fn packed_product(e: &mut Emitter, key: &FragmentKey, primary: Vec4, texels: &[Option<Texel>; UNITS]) -> Option<Value> {
    if !key.clamp || key.color_sum || key.fog.is_some() || texels.iter().all(Option::is_none) {
        return None;
    }
    let mut product = e.pack_color(primary);
    for (unit, texel) in key.units.iter().zip(texels).filter_map(|(unit, texel)| unit.zip(*texel)) {
        let (color, alpha) =
            (e.with_bits(Op::And, texel.has_color, 0x00ff_ffff), e.with_bits(Op::And, texel.has_alpha, 0xff00_0000));
        let present = e.or(color, alpha);
        let tint = match unit.function {
            TextureFunction::Modulate => product,
            TextureFunction::Replace => e.or(product, present),
            TextureFunction::Decal | TextureFunction::Blend | TextureFunction::Add | TextureFunction::Combine(_) => {
                return None;
            }
        };
        let ignored = e.not(present);
        product = e.packed_lookup(texel.value, tint, ignored)?;
    }
    Some(product)
}

fn clamp_if(e: &mut Emitter, clamp: bool, value: Value) -> Value {
    if clamp { e.saturate(value) } else { value }
}

fn sample(e: &mut Emitter, unit: usize, target: Target, texture: u32) -> Texel {
    let [s, t, r, q] = e.varying(Slot::TEX_COORD.plus(unit * 4), Interpolation::Smooth);
    let operands = if target == Target::Cube {
        Operands { reference: Some(q), ..Operands::at(&[s, t, r]) }
    } else {
        let scale = e.reciprocal(q);
        let projected = e.scaled([s, t, r], scale);
        let reference = (target != Target::Texture3D).then_some(projected[2]);
        Operands { reference, ..Operands::at(&projected[..target.coordinates()]) }
    };
    let value = e.texture(texture, Lookup { operation: Operation::Sample, target, integer: false }, operands);
    let [has_color, has_alpha, is_intensity, _] =
        e.state(StateUniform::TexEnvFormat(unit as u8)).map(|flag| e.less(Builder::ZERO, flag));
    Texel { value, has_color, has_alpha, is_intensity, is_complete: e.or(has_color, has_alpha) }
}

fn fog_factor(e: &mut Emitter, mode: FogMode) -> Value {
    let distance = e.input(tepui_ir::Input::varying(Slot::FOG_COORD, Interpolation::Smooth));
    let [density, _, end, scale] = e.state(StateUniform::FogParameters);
    let factor = if mode == FogMode::Linear {
        let left = e.sub(end, distance);
        e.mul(left, scale)
    } else {
        let depth = e.mul(density, distance);
        let depth = if mode == FogMode::Exp2 { e.mul(depth, depth) } else { depth };
        let exponent = e.with_float(Op::Mul, depth, -std::f32::consts::LOG2_E);
        e.exp2(exponent)
    };
    e.saturate(factor)
}

struct Environment<'a> {
    unit: u8,
    texel: Texel,
    texels: &'a [Option<Texel>; UNITS],
    primary: Vec4,
    previous: Vec4,
    clamp: bool,
}

impl Environment<'_> {
    fn apply(&self, e: &mut Emitter, function: &TextureFunction) -> Vec4 {
        if let TextureFunction::Combine(combiners) = function {
            return self.combine(e, combiners);
        }
        from_fn(|channel| {
            let (previous, texel, is_alpha) = (self.previous[channel], self.texel.value[channel], channel == 3);
            let product = e.mul(previous, texel);
            let result = match function {
                TextureFunction::Replace => texel,
                TextureFunction::Decal if is_alpha => previous,
                TextureFunction::Decal => e.mix(previous, texel, self.texel.value[3]),
                TextureFunction::Blend => {
                    let constant = e.state(StateUniform::TexEnvColor(self.unit))[channel];
                    e.mix(previous, constant, texel)
                }
                TextureFunction::Add => {
                    let sum = e.add(previous, texel);
                    clamp_if(e, self.clamp, sum)
                }
                TextureFunction::Modulate | TextureFunction::Combine(_) => product,
            };
            let only_intensity = is_alpha && matches!(function, TextureFunction::Blend | TextureFunction::Add);
            let result = if only_intensity { e.select(self.texel.is_intensity, result, product) } else { result };
            e.select(if is_alpha { self.texel.has_alpha } else { self.texel.has_color }, result, previous)
        })
    }

    fn combine(&self, e: &mut Emitter, [color, alpha]: &[Combiner; 2]) -> Vec4 {
        let dot_fills_alpha = matches!(color.function, CombineFunction::Dot3Rgba | CombineFunction::UnscaledDot3Rgba);
        let alpha = if dot_fills_alpha { color } else { alpha };
        // ARB_texture_env_crossbar: naming a unit that has no complete texture switches this one off.
        let mut applies = self.texel.is_complete;
        for source in [color, alpha].into_iter().flat_map(|each| &each.sources[..each.function.arguments()]) {
            if let CombineSource::Unit(unit) = source {
                let complete = self.texels[usize::from(*unit)].map_or(Builder::FALSE, |texel| texel.is_complete);
                applies = e.and(applies, complete);
            }
        }
        from_fn(|channel| {
            let combined = self.combine_channel(e, if channel == 3 { alpha } else { color }, channel);
            let combined = clamp_if(e, self.clamp, combined);
            e.select(applies, combined, self.previous[channel])
        })
    }

    fn combine_channel(&self, e: &mut Emitter, combiner: &Combiner, channel: usize) -> Value {
        let [a, b, c] = from_fn(|index| match index < combiner.function.arguments() {
            true => self.argument(e, combiner, index, channel),
            false => Builder::ZERO,
        });
        let result = match combiner.function {
            CombineFunction::Replace => a,
            CombineFunction::Modulate => e.mul(a, b),
            CombineFunction::Add => e.add(a, b),
            CombineFunction::AddSigned => {
                let sum = e.add(a, b);
                e.with_float(Op::Sub, sum, 0.5)
            }
            CombineFunction::Interpolate => e.mix(b, a, c),
            CombineFunction::Subtract => e.sub(a, b),
            CombineFunction::Dot3Rgb | CombineFunction::Dot3Rgba => self.dot3(e, combiner),
            CombineFunction::UnscaledDot3Rgb | CombineFunction::UnscaledDot3Rgba => return self.dot3(e, combiner),
        };
        e.with_float(Op::Mul, result, combiner.scale.into())
    }

    fn dot3(&self, e: &mut Emitter, combiner: &Combiner) -> Value {
        let [a, b]: [[Value; 3]; 2] = from_fn(|index| {
            from_fn(|channel| {
                let argument = self.argument(e, combiner, index, channel);
                e.with_float(Op::Sub, argument, 0.5)
            })
        });
        let product = e.dot(&a, &b);
        e.with_float(Op::Mul, product, 4.0)
    }

    fn argument(&self, e: &mut Emitter, combiner: &Combiner, index: usize, channel: usize) -> Value {
        let source = match combiner.sources[index] {
            CombineSource::Texture => self.texel.value,
            CombineSource::Unit(unit) => self.texels[usize::from(unit)].map_or(self.previous, |texel| texel.value),
            CombineSource::Constant => e.state(StateUniform::TexEnvColor(self.unit)),
            CombineSource::Primary => self.primary,
            CombineSource::Previous => self.previous,
        };
        match combiner.operands[index] {
            CombineOperand::Color => source[channel],
            CombineOperand::OneMinusColor => e.sub(Builder::ONE, source[channel]),
            CombineOperand::Alpha => source[3],
            CombineOperand::OneMinusAlpha => e.sub(Builder::ONE, source[3]),
        }
    }
}
