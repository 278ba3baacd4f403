//! `glTextureView`: another texture over some levels and layers of the same texels.

use std::sync::Arc;

use tepui_sampler::{Image, Target};

use super::level::in_blocks;
use super::object::Immutable;
use super::target::{parse_target, target_name};
use super::{Description, Level, Texture, TextureImages};
use crate::error::Result;
use crate::format::InternalFormat;
use crate::pixel::{Destination, Device, Pixels};
use crate::{gl, invalid_operation, invalid_value};

/// Table 8.21 of OpenGL 4.6.
fn can_view(original: Target, view: Target) -> bool {
    use Target::{Array1D, Array2D, Cube, CubeArray, Multisample, MultisampleArray, Texture1D, Texture2D};
    match original {
        Texture1D | Array1D => matches!(view, Texture1D | Array1D),
        Texture2D => matches!(view, Texture2D | Array2D),
        Cube | Array2D | CubeArray => matches!(view, Texture2D | Array2D | Cube | CubeArray),
        Multisample | MultisampleArray => matches!(view, Multisample | MultisampleArray),
        Target::Texture3D | Target::Rectangle => view == original,
        Target::Buffer => false,
    }
}

pub(super) fn share_class(one: &InternalFormat, other: &InternalFormat) -> bool {
    one.name == other.name || (one.view_class().is_some() && one.view_class() == other.view_class())
}

fn view_level(
    device: &mut Device,
    original: &Level,
    target: Target,
    format: &'static InternalFormat,
    layers: std::ops::Range<u32>,
) -> Result<Level> {
    let mut level = if target == Target::Texture3D { original.clone() } else { original.layers(layers) };
    let stored = level.image.size();
    let size = match target {
        Target::Array1D => [stored.width, stored.layers, 1],
        Target::Cube => [stored.width, stored.height, 1],
        _ => [stored.width, stored.height, stored.layers],
    };
    level.description = Description { format, requested: format.name, size, ..original.description };
    if let (Some(own), Some(codec), Some(blocks), Some(twins)) =
        (original.description.format.codec(), format.codec(), &original.blocks, &level.twins)
    {
        twins.note_view_of(own, &original.image, blocks);
        let decode = |blocks: &Image, texels: &Image| {
            let extent = [stored.width, stored.height, texels.size().layers];
            let blocks = Pixels::raw(blocks, [0; 3], 0, in_blocks(extent));
            Ok(device.decode_blocks(codec, &blocks, Destination::raw(texels, [0; 3], 0, extent))?)
        };
        level.image = twins.decoded_as(codec, format.storage, stored.layers, decode)?.unwrap_or(level.image);
    }
    level.image = level.image.reinterpreted(format.storage).unwrap_or(level.image);
    Ok(level)
}

impl TextureImages<'_> {
    /// `glTextureView`
    pub fn texture_view(
        &mut self,
        name: u32,
        target: u32,
        original: u32,
        format: u32,
        levels: [u32; 2],
        layers: [u32; 2],
    ) -> Result<()> {
        let original = self
            .textures
            .texture_named(original)
            .ok_or_else(|| invalid_value!("origtexture is {original}, which names no texture"))?;
        if name == 0 {
            return Err(invalid_value!("texture is 0, but must be a name from glGenTextures"));
        }
        if !self.textures.shared.names.lock().is_used(name) || self.textures.is_texture(name) {
            return Err(invalid_operation!(
                "texture is {name}, but must be a name from glGenTextures that has never been bound"
            ));
        }
        let mut contents = original.lock();
        let (Some(parent), Some(first)) = (contents.immutable.clone(), contents.level(0, 0)) else {
            return Err(invalid_operation!("{original} must have immutable storage, from glTexStorage"));
        };
        let target = parse_target(self.textures.features, target)
            .ok()
            .filter(|&target| can_view(original.target, target))
            .ok_or_else(|| {
                invalid_operation!(
                    "target is {}, which cannot view a {}",
                    gl::name(target),
                    gl::name(target_name(original.target))
                )
            })?;
        let within = |what: &str, [start, count]: [u32; 2], available: usize| match available as u32 {
            available if start < available => Ok(start..start + count.min(available - start)),
            available => Err(invalid_value!("min{what} is {start}, but {original} has {available} {what}s")),
        };
        let (level_range, layer_range) =
            (within("level", levels, parent.levels.len())?, within("layer", layers, parent.layers.len())?);
        let own = first.description.format;
        let format = InternalFormat::find(self.textures.features, format)
            .filter(|format| format.is_sized() && share_class(own, format))
            .ok_or_else(|| {
                invalid_operation!(
                    "internalformat is {}, which is not in the view class of {}",
                    gl::name(format),
                    gl::name(own.name)
                )
            })?;
        let fits = match target {
            Target::Cube => layer_range.len() == 6,
            Target::CubeArray => layer_range.len().is_multiple_of(6),
            _ => target.is_array() || layers[1] == 1,
        };
        if !fits {
            return Err(invalid_value!(
                "numlayers is {}, which does not suit {}",
                layers[1],
                gl::name(target_name(target))
            ));
        }
        if target.is_cube() && first.description.size[0] != first.description.size[1] {
            return Err(invalid_operation!("{original} is not square, so it cannot be viewed as a cube map"));
        }
        let originals = level_range.clone().filter_map(|level| contents.level(level as usize, 0));
        let images: Vec<Level> = originals
            .map(|level| view_level(self.transfer.device, level, target, format, layer_range.clone()))
            .collect::<Result<_>>()?;
        contents.is_aliased = true;

        let view = Texture::new(name, target, self.textures.features);
        let shifted = |range: std::ops::Range<u32>, by: u32| range.start + by..range.end + by;
        let (levels, layers) = (shifted(level_range, parent.levels.start), shifted(layer_range, parent.layers.start));
        let mut view_contents = view.lock();
        view_contents.replace_levels(&images);
        view_contents.immutable = Some(Immutable { levels, layers, all_levels: parent.all_levels });
        view_contents.is_aliased = true;
        drop(view_contents);
        self.textures.shared.names.lock().insert(name, Arc::new(view));
        Ok(())
    }
}
