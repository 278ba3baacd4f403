//! Immutable storage, and multisample textures.

use tepui_sampler::Target;

use super::image::{check_format_suits, padded};
use super::object::Immutable;
use super::target::{Form, Selected, dimensions, is_multisample, max_levels, stored_size};
use super::{Description, Level, Select, Textures};
use crate::error::Result;
use crate::format::InternalFormat;
use crate::limits::MAX_SAMPLES;
use crate::{gl, invalid_enum, invalid_operation, invalid_value, pixel};

#[derive(Clone, Copy)]
struct Multisampling {
    samples: i32,
    fixed_locations: bool,
    is_immutable: bool,
}

fn check_not_empty(description: &Description) -> Result<()> {
    if description.is_empty() {
        Err(invalid_value!("the size is {:?}, but each side must be 1 or more", description.size))
    } else {
        Ok(())
    }
}

impl Textures {
    fn give_storage(
        &mut self,
        selected: &Selected,
        first: Description,
        count: usize,
        is_immutable: bool,
    ) -> Result<()> {
        let (texture, target) = (&selected.texture, selected.texture.target);
        let descriptions = (0..count).map(|level| if level == 0 { first } else { first.minified(target, level) });
        if selected.form == Form::Proxy {
            self.proxies[target as usize].clear();
            if first.check_limits(target, 0).is_ok() && first.is_addressable(target) {
                self.proxies[target as usize].extend(descriptions.map(Some));
            }
            return Ok(());
        }
        first.check_limits(target, 0)?;
        if is_immutable && texture.name == 0 {
            return Err(invalid_operation!("texture 0 is bound, which cannot have immutable storage"));
        }
        let mut contents = texture.lock_mutable()?;
        let levels: Vec<Level> =
            descriptions.map(|description| Level::new(target, description)).collect::<Result<_>>()?;
        contents.replace_levels(&levels);
        let layers = if target == Target::Texture3D { 1 } else { stored_size(target, first.size, false).layers };
        contents.immutable =
            is_immutable.then_some(Immutable { levels: 0..count as u32, layers: 0..layers, all_levels: count as u32 });
        self.storage_changed();
        Ok(())
    }

    fn storage<const N: usize>(&mut self, select: Select, levels: i32, format: u32, size: [i32; N]) -> Result<()> {
        let takes = |target, form| {
            dimensions(target) == N
                && target != Target::Buffer
                && !is_multisample(target)
                && !matches!(form, Form::Face(_))
        };
        let selected = self.select(select, &takes)?;
        let target = selected.texture.target;
        let format =
            InternalFormat::find(self.features, format).filter(|format| format.is_sized()).ok_or_else(|| {
                invalid_enum!("internalformat is {}, but must be a sized format such as GL_RGBA8", gl::name(format))
            })?;
        let description = Description::new(format, pixel::extent(padded(size, 1))?);
        check_not_empty(&description)?;
        check_format_suits(target, format)?;
        description.check_shape(target)?;
        let most = description.chain_length(target).min(max_levels(target));
        match levels {
            ..1 => Err(invalid_value!("levels is {levels}, but must be 1 or more")),
            _ if levels as usize > most => {
                Err(invalid_operation!("levels is {levels}, but this size has at most {most}"))
            }
            _ => self.give_storage(&selected, description, levels as usize, true),
        }
    }

    fn multisample_storage<const N: usize>(
        &mut self,
        select: Select,
        format: u32,
        size: [i32; N],
        request: Multisampling,
    ) -> Result<()> {
        let selected = self.select(select, &|target, _| is_multisample(target) && dimensions(target) == N)?;
        let samples = request.samples;
        if samples < 1 {
            return Err(invalid_value!("samples is {samples}, but must be 1 or more"));
        }
        let format = InternalFormat::find(self.features, format)
            .filter(|format| format.suits_render_storage(self.features) && (format.is_sized() || !request.is_immutable))
            .ok_or_else(|| {
                invalid_enum!("internalformat is {}, but must be one that can be drawn to", gl::name(format))
            })?;
        if samples as usize > MAX_SAMPLES {
            if selected.form == Form::Proxy {
                self.proxies[selected.texture.target as usize].clear();
                return Ok(());
            }
            return Err(invalid_operation!("samples is {samples}, but must be at most {MAX_SAMPLES}"));
        }
        let plain = Description::new(format, pixel::extent(padded(size, 1))?);
        if request.is_immutable {
            check_not_empty(&plain)?;
        }
        let description =
            Description { samples: MAX_SAMPLES as u32, fixed_sample_locations: request.fixed_locations, ..plain };
        self.give_storage(&selected, description, 1, request.is_immutable)
    }

    /// `glTexStorage{1,2,3}D`
    pub fn tex_storage<const N: usize>(&mut self, target: u32, levels: i32, format: u32, size: [i32; N]) -> Result<()> {
        self.storage(Select::Target(target), levels, format, size)
    }

    /// `glTextureStorage{1,2,3}D`
    pub fn texture_storage<const N: usize>(
        &mut self,
        texture: u32,
        levels: i32,
        format: u32,
        size: [i32; N],
    ) -> Result<()> {
        self.storage(Select::Name(texture), levels, format, size)
    }

    /// `glTexImage{2,3}DMultisample`
    pub fn tex_image_multisample<const N: usize>(
        &mut self,
        target: u32,
        samples: i32,
        format: u32,
        size: [i32; N],
        fixed_locations: bool,
    ) -> Result<()> {
        self.multisample_storage(
            Select::Target(target),
            format,
            size,
            Multisampling { samples, fixed_locations, is_immutable: false },
        )
    }

    /// `glTexStorage{2,3}DMultisample`
    pub fn tex_storage_multisample<const N: usize>(
        &mut self,
        target: u32,
        samples: i32,
        format: u32,
        size: [i32; N],
        fixed_locations: bool,
    ) -> Result<()> {
        self.multisample_storage(
            Select::Target(target),
            format,
            size,
            Multisampling { samples, fixed_locations, is_immutable: true },
        )
    }

    /// `glTextureStorage{2,3}DMultisample`
    pub fn texture_storage_multisample<const N: usize>(
        &mut self,
        texture: u32,
        samples: i32,
        format: u32,
        size: [i32; N],
        fixed_locations: bool,
    ) -> Result<()> {
        self.multisample_storage(
            Select::Name(texture),
            format,
            size,
            Multisampling { samples, fixed_locations, is_immutable: true },
        )
    }
}
