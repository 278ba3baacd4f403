//! The `result.` registers, and what the fog and position-invariant options add to a program.

use tepui_features::limits;
use tepui_ir::{Builder, Input, Interpolation, MatrixKind, Output, Side, Slot, StateUniform, attribute};

use super::bindings::{COLOR_KINDS, Parameter, SIDES};
use super::{Kind, Result, Translator, Vector};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Register {
    Temporary(u32),
    /// The first slot, and how many components go on.
    Varying(Slot, u8),
    Color(u8),
    Depth,
}

impl Register {
    pub const POSITION: Self = Self::Varying(Slot::POSITION, 4);
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Fog {
    Exponential,
    SquaredExponential,
    Linear,
}

impl Translator<'_> {
    /// Reads what follows `result`.
    pub(super) fn result(&mut self) -> Result<Register> {
        let scanner = &mut self.scanner;
        scanner.expect(".")?;
        Ok(match (scanner.word()?, self.kind) {
            ("color", Kind::Fragment) if self.options.draw_buffers => {
                Register::Color(scanner.optional_index("a draw buffer", limits::MAX_DRAW_BUFFERS as u32)? as u8)
            }
            ("color", Kind::Fragment) => Register::Color(0),
            ("depth", Kind::Fragment) => Register::Depth,
            ("position", Kind::Vertex) => Register::POSITION,
            ("fogcoord", Kind::Vertex) => Register::Varying(Slot::FOG_COORD, 1),
            ("pointsize", Kind::Vertex) => Register::Varying(Slot::POINT_SIZE, 1),
            ("texcoord", Kind::Vertex) => {
                let set = scanner.optional_index("a coordinate set", limits::MAX_TEXTURE_COORDS as u32)?;
                Register::Varying(Slot::TEX_COORD.plus(4 * set as usize), 4)
            }
            ("color", Kind::Vertex) => {
                let slot = match (scanner.optional_member(SIDES), scanner.optional_member(COLOR_KINDS)) {
                    (Some(Side::Back), Some(true)) => Slot::BACK_SECONDARY_COLOR,
                    (Some(Side::Back), _) => Slot::BACK_COLOR,
                    (_, Some(true)) => Slot::SECONDARY_COLOR,
                    _ => Slot::COLOR,
                };
                Register::Varying(slot, 4)
            }
            (word, _) => return scanner.fail(format_args!("`result.{word}` does not exist in this kind of program")),
        })
    }

    /// A result starts as (0, 0, 0, 1), which programs that write only part of a texture coordinate count on.
    pub(super) fn contents(&self, register: Register) -> Vector {
        let w = if matches!(register, Register::Temporary(_)) { Builder::ZERO } else { Builder::ONE };
        self.registers.get(&register).copied().unwrap_or([Builder::ZERO, Builder::ZERO, Builder::ZERO, w])
    }

    pub(super) fn write_results(&mut self) {
        if self.options.position_invariant {
            self.transform_position();
        }
        if let Some(fog) = self.options.fog {
            self.apply_fog(fog);
        }
        for (register, vector) in std::mem::take(&mut self.registers) {
            for (component, value) in (0..).zip(vector) {
                let output = match register {
                    Register::Varying(slot, size) if component < size => Output::Slot(slot.plus(component.into())),
                    Register::Color(buffer) if self.options.draw_buffers => Output::Color { buffer, component },
                    Register::Color(_) => Output::SharedColor(component),
                    Register::Depth if component == 2 => Output::Depth,
                    Register::Temporary(_) | Register::Varying(..) | Register::Depth => continue,
                };
                self.builder.output(output, value);
            }
        }
    }

    fn transform_position(&mut self) {
        let position = [0, 1, 2, 3]
            .map(|component| self.builder.input(Input::Attribute { index: attribute::POSITION, component }));
        let transformed = [0, 1, 2, 3].map(|index| {
            let row =
                StateUniform::Matrix { kind: MatrixKind::ModelViewProjection, inverse: false, transpose: true, index };
            let row = self.parameter_value(Parameter::State(row));
            self.builder.dot(&row, &position)
        });
        self.registers.insert(Register::POSITION, transformed);
    }

    fn apply_fog(&mut self, fog: Fog) {
        let [density, _, end, scale] = self.parameter_value(Parameter::State(StateUniform::FogParameters));
        let (fog_color, mut color) =
            (self.parameter_value(Parameter::State(StateUniform::FogColor)), self.contents(Register::Color(0)));
        let builder = &mut self.builder;
        let coordinate = builder.input(Input::varying(Slot::FOG_COORD, Interpolation::Smooth));
        let factor = if fog == Fog::Linear {
            let remaining = builder.sub(end, coordinate);
            builder.mul(remaining, scale)
        } else {
            let depth = builder.mul(density, coordinate);
            let depth = if fog == Fog::SquaredExponential { builder.mul(depth, depth) } else { depth };
            let exponent = builder.neg(depth);
            builder.exp(exponent)
        };
        let factor = builder.saturate(factor);
        for (value, fogged) in color.iter_mut().zip(fog_color).take(3) {
            let clamped = builder.saturate(*value);
            *value = builder.mix(fogged, clamped, factor);
        }
        self.registers.insert(Register::Color(0), color);
    }
}
