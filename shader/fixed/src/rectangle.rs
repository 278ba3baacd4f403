//! The shaders that draw `glDrawPixels`, `glCopyPixels` and `glBitmap` as a textured rectangle.

use tepui_ir::{Builder, Input, Interpolation, Linkage, Output, Shader, Slot, Stage, Value, attribute};
use tepui_sampler::{Lookup, Operands, Operation, Target};

use super::emitter::Emitter;
use super::key::UNITS;

/// The attribute that carries the position within the image.
pub const IMAGE_COORDINATE: u8 = 1;
/// Stands in for the clip vertex, which a rectangle does not have and no fragment shader reads.
const IMAGE_SLOT: Slot = Slot::CLIP_VERTEX;

/// What the image gives each fragment. The last two read its red channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum PixelSource {
    Color,
    /// Zero leaves the pixel alone.
    Bitmap,
    Depth,
}

/// Passes every attribute on as it is.
pub fn rectangle_vertex_shader() -> std::sync::Arc<Shader> {
    let mut e = Emitter::new(Stage::Vertex);
    let fixed = [
        (attribute::POSITION, Slot::POSITION, 4),
        (IMAGE_COORDINATE, IMAGE_SLOT, 2),
        (attribute::COLOR, Slot::COLOR, 4),
        (attribute::SECONDARY_COLOR, Slot::SECONDARY_COLOR, 4),
        (attribute::FOG_COORD, Slot::FOG_COORD, 1),
    ];
    let units = (0..UNITS).map(|unit| (attribute::TEX_COORD + unit as u8, Slot::TEX_COORD.plus(unit * 4), 4));
    for (index, slot, components) in fixed.into_iter().chain(units) {
        let values = e.attribute(index);
        e.write(slot, &values[..components]);
    }
    e.finish().shader
}

/// `shader`, fed from the image that is bound as texture number `texture`.
pub fn rectangle_fragment_shader(shader: &Shader, source: PixelSource, texture: u32) -> Shader {
    let mut builder = Builder::new(Stage::Fragment);
    let at = [0, 1].map(|axis| builder.input(Input::varying(IMAGE_SLOT.plus(axis), Interpolation::NoPerspective)));
    let lookup = Lookup { operation: Operation::SampleLod, target: Target::Texture2D, integer: false };
    let texel = builder.texture(texture, lookup, Operands::at(&at));
    builder.include(shader, &mut FromImage { source, texel });
    builder.finish()
}

struct FromImage {
    source: PixelSource,
    texel: [Value; 4],
}

impl Linkage for FromImage {
    fn input(&mut self, builder: &mut Builder, input: Input) -> Value {
        match (self.source, input) {
            (PixelSource::Depth, Input::FragCoord(2)) => self.texel[0],
            (PixelSource::Color, Input::Varying { slot, .. }) => {
                slot.offset_in(Slot::COLOR, 4).map_or_else(|| builder.input(input), |channel| self.texel[channel])
            }
            _ => builder.input(input),
        }
    }

    fn outputs(&mut self, builder: &mut Builder, mut outputs: Vec<(Output, Value)>) -> Vec<(Output, Value)> {
        let position = |outputs: &[(Output, Value)], wanted| outputs.iter().position(|(output, _)| *output == wanted);
        match self.source {
            PixelSource::Depth if position(&outputs, Output::Depth).is_none() => {
                outputs.push((Output::Depth, self.texel[0]))
            }
            PixelSource::Bitmap => {
                let is_set = builder.less(Builder::ZERO, self.texel[0]);
                let alive = position(&outputs, Output::Alive).map_or(Builder::TRUE, |index| outputs.remove(index).1);
                outputs.push((Output::Alive, builder.and(alive, is_set)));
            }
            PixelSource::Color | PixelSource::Depth => {}
        }
        outputs
    }
}
