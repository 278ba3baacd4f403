//! `glGetTexLevelParameter`, `glGetInternalformat`, and the texture rows of `glGet`.

use tepui_sampler::compressed::Codec;
use tepui_sampler::{Encoding, Target};

use super::level::compressed_bytes;
use super::target::{Form, check_level};
use super::{Description, Select, Textures};
use crate::error::Result;
use crate::format::{Base, Component, FORMATS, InternalFormat};
use crate::get::{Row, Value};
use crate::{Dirty, Feature, gl, invalid_enum, invalid_operation, limits};

/// The names that ask for a component's size, and for its type.
const COMPONENTS: [(Component, u32, u32); 8] = [
    (Component::Red, gl::TEXTURE_RED_SIZE, gl::TEXTURE_RED_TYPE),
    (Component::Green, gl::TEXTURE_GREEN_SIZE, gl::TEXTURE_GREEN_TYPE),
    (Component::Blue, gl::TEXTURE_BLUE_SIZE, gl::TEXTURE_BLUE_TYPE),
    (Component::Alpha, gl::TEXTURE_ALPHA_SIZE, gl::TEXTURE_ALPHA_TYPE),
    (Component::Depth, gl::TEXTURE_DEPTH_SIZE, gl::TEXTURE_DEPTH_TYPE),
    (Component::Stencil, gl::TEXTURE_STENCIL_SIZE, gl::TEXTURE_STENCIL_SIZE),
    (Component::Luminance, gl::TEXTURE_LUMINANCE_SIZE, gl::TEXTURE_LUMINANCE_TYPE_ARB),
    (Component::Intensity, gl::TEXTURE_INTENSITY_SIZE, gl::TEXTURE_INTENSITY_TYPE_ARB),
];

impl Textures {
    pub fn level_parameter(&self, select: Select, level: i32, name: u32) -> Result<i64> {
        let selected = self.select(select, &|target, form| (target, form) != (Target::Cube, Form::Whole))?;
        let (target, contents) = (selected.texture.target, selected.texture.lock());
        let (level, buffer) = (check_level(target, level)?, &contents.buffer);
        let description = match selected.form {
            Form::Proxy => self.proxies[target as usize].get(level).copied().flatten(),
            _ if target == Target::Buffer => {
                buffer.image().map(|image| Description::new(buffer.format, [image.size().width, 1, 1]))
            }
            Form::Whole | Form::Face(_) | Form::Named => {
                contents.level(level, selected.face().unwrap_or(0) as usize).map(|level| level.description)
            }
        };
        let read = |read: &dyn Fn(Description) -> u32| description.map_or(0, read);
        let codec = description.and_then(|description| description.format.codec());
        let components = &COMPONENTS[..if self.features.has(Feature::LEGACY_FORMATS) { 8 } else { 6 }];
        Ok(i64::from(match name {
            gl::TEXTURE_WIDTH => read(&|d| d.size[0]),
            gl::TEXTURE_HEIGHT => read(&|d| d.size[1]),
            gl::TEXTURE_DEPTH => read(&|d| d.size[2]),
            gl::TEXTURE_BORDER if self.features.has(Feature::IMAGE_BORDERS) => read(&|d| d.border),
            gl::TEXTURE_INTERNAL_FORMAT if target == Target::Buffer => buffer.format.name,
            gl::TEXTURE_INTERNAL_FORMAT => description.map_or(gl::RGBA, |description| description.reported_format()),
            gl::TEXTURE_SAMPLES => read(&|d| d.samples),
            gl::TEXTURE_FIXED_SAMPLE_LOCATIONS => description.is_none_or(|d| d.fixed_sample_locations).into(),
            gl::TEXTURE_SHARED_SIZE => read(&|d| if d.format.encoding() == Encoding::SharedExponent { 5 } else { 0 }),
            gl::TEXTURE_COMPRESSED => codec.is_some().into(),
            gl::TEXTURE_COMPRESSED_IMAGE_SIZE => {
                let found = codec.zip(description).filter(|_| selected.form != Form::Proxy);
                let (codec, description) =
                    found.ok_or_else(|| invalid_operation!("level {level} has no compressed image"))?;
                return Ok(compressed_bytes(codec, description.size) as i64);
            }
            gl::TEXTURE_BUFFER_DATA_STORE_BINDING => buffer.buffer.as_ref().map_or(0, |buffer| buffer.name),
            gl::TEXTURE_BUFFER_OFFSET => return Ok(buffer.bytes().start as i64),
            gl::TEXTURE_BUFFER_SIZE => return Ok(buffer.bytes().len() as i64),
            _ => match components.iter().find(|row| row.1 == name || row.2 == name) {
                Some(&(component, size_name, _)) if size_name == name => read(&|d| d.format.bits(component)),
                Some(&(component, ..)) => {
                    read(&|d| if d.format.bits(component) == 0 { gl::NONE } else { d.format.component_type() })
                }
                None => {
                    return Err(invalid_enum!("pname is {}, which is no parameter of a texture level", gl::name(name)));
                }
            },
        }))
    }

    /// Every format that can be drawn to has the one sample count.
    pub fn internal_format_parameter(&self, target: u32, format: u32, name: u32) -> Result<Option<i32>> {
        let targets = [gl::RENDERBUFFER, gl::TEXTURE_2D_MULTISAMPLE, gl::TEXTURE_2D_MULTISAMPLE_ARRAY];
        gl::one_of("target", target, &targets[..if self.features.has(Feature::MULTISAMPLE_TEXTURES) { 3 } else { 1 }])?;
        let format = InternalFormat::find(self.features, format)
            .filter(|found| found.is_renderable(self.features) && format > 4)
            .ok_or_else(|| {
                invalid_enum!("internalformat is {}, but must be one that can be drawn to", gl::name(format))
            })?;
        let is_multisampled = self.features.has(Feature::MULTISAMPLE_INTEGERS) || !format.is_integer();
        Ok(match gl::one_of("pname", name, &[gl::NUM_SAMPLE_COUNTS, gl::SAMPLES])? {
            0 => Some(is_multisampled.into()),
            _ => is_multisampled.then_some(limits::MAX_SAMPLES as i32),
        })
    }

    /// The formats for general use: the extensions of the special ones keep them off this list.
    fn listed_compressed_formats(&self) -> impl Iterator<Item = u32> {
        let is_listed = |format: &&InternalFormat| match format.codec() {
            _ if !self.features.has(format.feature) => false,
            None => false,
            Some(_) if self.features.has(Feature::ALL_COMPRESSED_FORMATS_LISTED) => true,
            Some(Codec::Rgtc { .. } | Codec::Bptc | Codec::BptcFloat { .. }) => false,
            Some(Codec::Dxt1 | Codec::Dxt1Alpha | Codec::Dxt3 | Codec::Dxt5) => {
                format.encoding() != Encoding::Srgb
                    && (format.codec(), format.base) != (Some(Codec::Dxt1Alpha), Base::Rgba)
            }
            Some(_) => true,
        };
        FORMATS.iter().filter(is_listed).map(|format| format.name).collect::<Vec<_>>().into_iter()
    }

    fn bound_name(&self, target: Target) -> Value {
        self.bound(self.active, target).name.into()
    }

    fn bound_buffer_range<R>(&self, read: impl FnOnce(&super::buffer::BufferRange) -> R) -> R {
        read(&self.bound(self.active, Target::Buffer).lock().buffer)
    }
}

pub const STATE_ROWS: &[Row<Textures>] = &[
    Row::new(gl::ACTIVE_TEXTURE, |c| (gl::TEXTURE0 + c.active as u32).into()),
    Row::new(gl::TEXTURE_BINDING_1D, |c| c.bound_name(Target::Texture1D)),
    Row::new(gl::TEXTURE_BINDING_2D, |c| c.bound_name(Target::Texture2D)),
    Row::new(gl::TEXTURE_BINDING_3D, |c| c.bound_name(Target::Texture3D)),
    Row::new(gl::TEXTURE_BINDING_CUBE_MAP, |c| c.bound_name(Target::Cube)),
    Row::new(gl::TEXTURE_BINDING_RECTANGLE, |c| c.bound_name(Target::Rectangle)),
    Row::new(gl::TEXTURE_BINDING_1D_ARRAY, |c| c.bound_name(Target::Array1D)),
    Row::new(gl::TEXTURE_BINDING_2D_ARRAY, |c| c.bound_name(Target::Array2D)),
    Row::new(gl::TEXTURE_BINDING_CUBE_MAP_ARRAY, |c| c.bound_name(Target::CubeArray)),
    Row::new(gl::TEXTURE_BINDING_BUFFER, |c| c.bound_name(Target::Buffer)),
    Row::new(gl::TEXTURE_BINDING_2D_MULTISAMPLE, |c| c.bound_name(Target::Multisample)),
    Row::new(gl::TEXTURE_BINDING_2D_MULTISAMPLE_ARRAY, |c| c.bound_name(Target::MultisampleArray)),
    Row::new(gl::SAMPLER_BINDING, |c| c.units[c.active].sampler.as_ref().map_or(0, |s| s.name).into()),
    Row::new(gl::TEXTURE_BUFFER_DATA_STORE_BINDING, |c| {
        c.bound_buffer_range(|range| range.buffer.as_ref().map_or(0, |buffer| buffer.name)).into()
    }),
    Row::new(gl::TEXTURE_BUFFER_FORMAT_ARB, |c| c.bound_buffer_range(|range| range.format.name).into()),
    Row::capability(
        gl::TEXTURE_CUBE_MAP_SEAMLESS,
        |c| c.seamless_cube_maps,
        |c, enabled| {
            c.changes.assign(&mut c.seamless_cube_maps, enabled, Dirty::TEXTURES);
            Ok(())
        },
    ),
    Row::new(gl::NUM_COMPRESSED_TEXTURE_FORMATS, |c| c.listed_compressed_formats().count().into()),
    Row::new(gl::COMPRESSED_TEXTURE_FORMATS, |c| Value::list(c.listed_compressed_formats())),
    Row::new(gl::MAX_TEXTURE_SIZE, |_| limits::MAX_TEXTURE_SIZE.into()),
    Row::new(gl::MAX_3D_TEXTURE_SIZE, |_| limits::MAX_3D_TEXTURE_SIZE.into()),
    Row::new(gl::MAX_CUBE_MAP_TEXTURE_SIZE, |_| limits::MAX_CUBE_MAP_TEXTURE_SIZE.into()),
    Row::new(gl::MAX_RECTANGLE_TEXTURE_SIZE, |_| limits::MAX_RECTANGLE_TEXTURE_SIZE.into()),
    Row::new(gl::MAX_ARRAY_TEXTURE_LAYERS, |_| limits::MAX_ARRAY_TEXTURE_LAYERS.into()),
    Row::new(gl::MAX_TEXTURE_BUFFER_SIZE, |_| limits::MAX_TEXTURE_BUFFER_SIZE.into()),
    Row::new(gl::TEXTURE_BUFFER_OFFSET_ALIGNMENT, |_| limits::TEXTURE_BUFFER_OFFSET_ALIGNMENT.into()),
    Row::new(gl::MAX_TEXTURE_LOD_BIAS, |_| limits::MAX_TEXTURE_LOD_BIAS.into()),
    Row::new(gl::MAX_TEXTURE_MAX_ANISOTROPY, |_| limits::MAX_TEXTURE_MAX_ANISOTROPY.into()),
];
