//! `glTexImage` and `glTexSubImage` (OpenGL 4.6 compatibility, sections 8.5 and 8.6).

use tepui_sampler::Target;
use tepui_sampler::compressed::{BLOCK_SIDE, Codec};

use super::object::Contents;
use super::target::{Form, Selected, check_level, is_image_target, target_name};
use super::{Description, Level, Select, TextureImages, es};
use crate::error::Result;
use crate::format::{Base, InternalFormat};
use crate::pixel::{self, ClientFormat, Destination, Extent, Pixels, Shape, Source};
use crate::{Feature, gl, invalid_enum, invalid_operation, invalid_value};

/// Up to this size, an image that queued draws read is copied before a write, which costs less than ending their pass.
const CHEAP_COPY_BYTES: usize = 64 * 1024;

/// The arguments that all calls which define an image share.
#[derive(Clone, Copy)]
pub struct ImageCall {
    pub dimensions: usize,
    pub target: u32,
    pub level: i32,
    pub internal_format: u32,
    pub size: [i32; 3],
    pub border: i32,
}

/// The arguments that all calls on a part of an image share.
#[derive(Clone, Copy)]
pub struct Region {
    pub dimensions: usize,
    pub select: Select,
    pub level: i32,
    pub offset: [i32; 3],
    pub size: [i32; 3],
}

/// The values of a 1D, 2D or 3D call, with `rest` for the axes that it lacks.
pub(super) fn padded<const N: usize>(values: [i32; N], rest: i32) -> [i32; 3] {
    std::array::from_fn(|axis| values.get(axis).copied().unwrap_or(rest))
}

impl ImageCall {
    pub fn new<const N: usize>(target: u32, level: i32, internal_format: u32, size: [i32; N], border: i32) -> Self {
        Self { dimensions: N, target, level, internal_format, size: padded(size, 1), border }
    }
}

impl Region {
    pub fn new<const N: usize>(select: Select, level: i32, offset: [i32; N], size: [i32; N]) -> Self {
        Self { dimensions: N, select, level, offset: padded(offset, 0), size: padded(size, 1) }
    }
}

/// A part of an image that has been checked.
pub(super) struct Part {
    pub level: usize,
    pub image: Level,
    /// Counted from the border.
    pub origin: [u32; 3],
    pub extent: Extent,
}

impl Part {
    pub fn whole(level: usize, image: Level) -> Self {
        Self { level, origin: [0; 3], extent: image.description.size, image }
    }

    pub fn find(
        selected: &Selected,
        contents: &Contents,
        level: i32,
        offset: [i32; 3],
        size: [i32; 3],
    ) -> Result<Self> {
        let (texture, level) = (&selected.texture, check_level(selected.texture.target, level)?);
        let extent = pixel::extent(size)?;
        let image = contents.image(level, selected.face());
        let image =
            image.ok_or_else(|| invalid_operation!("level {level} of {texture} has no image, or its faces differ"))?;
        Self::within(texture.target, level, image, offset, extent)
    }

    pub fn within(target: Target, level: usize, image: Level, offset: [i32; 3], extent: Extent) -> Result<Self> {
        let (size, borders) = (image.description.size, image.description.borders(target));
        let mut origin = [0; 3];
        for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
            let (start, border) = (i64::from(offset[axis]), i64::from(borders[axis]));
            let (end, most) = (start + i64::from(extent[axis]), i64::from(size[axis]) - border);
            if start < -border || end > most {
                return Err(invalid_value!(
                    "the region goes from {start} to {end} in {name}, but the image from {} to {most}",
                    -border
                ));
            }
            origin[axis] = (start + border) as u32;
        }
        Ok(Self { level, image, origin, extent })
    }

    /// A part of a compressed image must be whole blocks, or end with the image.
    pub fn is_block_aligned(&self) -> bool {
        let is_aligned = |axis: usize| {
            let end = self.origin[axis] + self.extent[axis];
            self.origin[axis].is_multiple_of(BLOCK_SIDE)
                && (end.is_multiple_of(BLOCK_SIDE) || end == self.image.description.size[axis])
        };
        self.image.blocks.is_none() || (0..2).all(is_aligned)
    }

    pub fn check_block_alignment(&self) -> Result<()> {
        if self.is_block_aligned() {
            Ok(())
        } else {
            Err(invalid_operation!("the region must be whole 4x4 blocks of a compressed image"))
        }
    }
}

pub(super) fn check_encodable(format: &InternalFormat) -> Result<()> {
    if format.codec().is_none_or(Codec::can_encode) {
        return Ok(());
    }
    Err(invalid_operation!("{} takes only data that is already compressed", gl::name(format.name)))
}

/// Whether a target can hold images of a format.
pub(super) fn check_format_suits(target: Target, format: &InternalFormat) -> Result<()> {
    let (format_name, name) = (gl::name(format.name), gl::name(target_name(target)));
    match (format.codec(), target) {
        (None, Target::Texture3D) if !format.base.is_color() => {}
        (None, _) | (_, Target::Texture2D | Target::Cube | Target::Array2D | Target::CubeArray) => return Ok(()),
        (Some(Codec::Bptc | Codec::BptcFloat { .. }), Target::Texture3D) => return Ok(()),
        (_, Target::Texture3D) => {}
        _ => return Err(invalid_enum!("internalformat is {format_name}, but {name} cannot be compressed so")),
    }
    Err(invalid_operation!("internalformat is {format_name}, which {name} cannot hold"))
}

impl TextureImages<'_> {
    pub(super) fn select_for_image(&self, call: &ImageCall, takes_proxy: bool) -> Result<(Selected, usize)> {
        let takes =
            |target, form| is_image_target(call.dimensions, target, form) && (takes_proxy || form != Form::Proxy);
        let selected = self.textures.select(Select::Target(call.target), &takes)?;
        let level = check_level(selected.texture.target, call.level)?;
        Ok((selected, level))
    }

    pub(super) fn select_for_region(&self, region: &Region) -> Result<Selected> {
        self.textures.select(region.select, &|target, form| {
            form != Form::Proxy && is_image_target(region.dimensions, target, form)
        })
    }

    pub(super) fn describe(
        &self,
        call: &ImageCall,
        target: Target,
        format: &'static InternalFormat,
    ) -> Result<Description> {
        let (size, border) = (pixel::extent(call.size)?, call.border);
        let allows_border = self.textures.features.has(Feature::IMAGE_BORDERS) && target != Target::Rectangle;
        if border != 0 && !(border == 1 && allows_border) {
            return Err(invalid_value!(
                "border is {border}, but must be 0{}",
                if allows_border { " or 1" } else { "" }
            ));
        }
        check_format_suits(target, format)?;
        if border != 0 && format.codec().is_some() {
            return Err(invalid_operation!("border is 1, but must be 0 for a compressed image"));
        }
        let description =
            Description { requested: call.internal_format, border: border as u32, ..Description::new(format, size) };
        description.check_shape(target)?;
        Ok(description)
    }

    pub(super) fn set_proxy(&mut self, target: Target, level: usize, description: Description) {
        let fits = description.check_limits(target, level).is_ok() && description.is_addressable(target);
        let levels = &mut self.textures.proxies[target as usize];
        levels.resize(levels.len().max(level + 1), None);
        levels[level] = fits.then_some(description);
    }

    /// Makes a new image, and has `fill` write it if there are `texels`. A failure leaves the old one.
    pub(super) fn define_image<T>(
        &mut self,
        selected: &Selected,
        level: usize,
        description: Description,
        texels: Option<T>,
        fill: impl FnOnce(&mut Self, &Part, T) -> Result<()>,
    ) -> Result<()> {
        let mut contents = selected.texture.lock_mutable()?;
        self.transfer.device.make_room(
            description
                .size
                .iter()
                .fold(description.format.storage.bytes(), |bytes, &side| bytes.saturating_mul(side as usize)),
        );
        let whole = contents.allocate(level, description, texels.is_some())?;
        let face = selected.face().unwrap_or(0);
        if let Some(texels) = texels {
            let image = if selected.face().is_some() { whole.layers(face..face + 1) } else { whole.clone() };
            fill(self, &Part::whole(level, image), texels)?;
        }
        contents.set_level(level, face as usize, Some(whole));
        self.textures.storage_changed();
        self.image_changed(selected, &mut contents, level)
    }

    /// Gives a part a new image if commands read its old one and that is cheap. Otherwise a write queues after them.
    /// With `fills`, all the part's bits will be written.
    pub(super) fn prepare_to_write(&mut self, contents: &mut Contents, part: &mut Part, fills: bool) -> Result<()> {
        let Level { image, description, .. } = &part.image;
        let (pending, is_replaced) = (&image.memory().pending, fills && part.extent == description.size);
        let can_move = !contents.is_aliased && contents.faces() == 1 && image.size().samples == 1;
        if !(pending.is_used()
            && !pending.is_written()
            && can_move
            && (is_replaced || image.bytes().len() <= CHEAP_COPY_BYTES))
        {
            return Ok(());
        }
        self.transfer.device.make_room(image.bytes().len());
        let Ok(copy) = tepui_sampler::Image::new(image.format(), image.size()) else { return Ok(()) };
        if !is_replaced {
            let extent = part.image.surface().extent();
            self.transfer.device.convert(
                &Pixels::raw(image, [0; 3], 0, extent),
                Destination::raw(&copy, [0; 3], 0, extent),
                &Default::default(),
            )?;
        }
        part.image.image = copy;
        contents.set_level(part.level, 0, Some(part.image.clone()));
        self.textures.storage_changed();
        Ok(())
    }

    /// Stores pixels through the transfer operations, and compresses them if the format asks for it.
    pub(super) fn store_texels(&mut self, part: &Part, pixels: &Pixels<'_>) -> Result<()> {
        part.image.surface().store(self.transfer.device, part.origin, pixels, &self.transfer.modes.steps())?;
        part.image.encode_blocks(self.transfer.device, part.origin, pixels.extent)
    }

    pub(crate) fn tex_image_from(&mut self, call: &ImageCall, layout: [u32; 2], source: Source<'_>) -> Result<()> {
        let (selected, level) = self.select_for_image(call, true)?;
        let (target, client) =
            (selected.texture.target, ClientFormat::parse(self.textures.features, layout[0], layout[1])?);
        let mut format = InternalFormat::find(self.textures.features, call.internal_format).ok_or_else(|| {
            invalid_value!(
                "internalformat is {}, which is no internal format such as GL_RGBA8",
                gl::name(call.internal_format)
            )
        })?;
        if !self.textures.features.has(Feature::PIXEL_CONVERSIONS) {
            format = es::effective_format(format, layout)?;
        }
        client.check_fills(format)?;
        let description = self.describe(call, target, format)?;
        check_encodable(format)?;
        if selected.form == Form::Proxy {
            self.set_proxy(target, level, description);
            return Ok(());
        }
        description.check_limits(target, level)?;
        let pixels = self
            .transfer
            .unpack(source, Shape::Plain { format: client, extent: description.size, dimensions: call.dimensions })?;
        self.define_image(&selected, level, description, pixels, |context, part, pixels| {
            context.store_texels(part, &pixels)
        })
    }

    pub(crate) fn tex_sub_image_from(&mut self, region: &Region, layout: [u32; 2], source: Source<'_>) -> Result<()> {
        let selected = self.select_for_region(region)?;
        let client = ClientFormat::parse(self.textures.features, layout[0], layout[1])?;
        let mut contents = selected.texture.lock();
        let mut part = Part::find(&selected, &contents, region.level, region.offset, region.size)?;
        let description = part.image.description;
        if !self.textures.features.has(Feature::PIXEL_CONVERSIONS) {
            es::check_update(&description, layout)?;
        }
        client.check_fills(description.format)?;
        check_encodable(description.format)?;
        part.check_block_alignment()?;
        let shape = Shape::Plain { format: client, extent: part.extent, dimensions: region.dimensions };
        let Some(pixels) = self.transfer.unpack(source, shape)? else { return Ok(()) };
        let keeps_stencil = description.format.base == Base::DepthStencil && pixels.fields.stencil.is_none();
        self.prepare_to_write(&mut contents, &mut part, !keeps_stencil)?;
        self.store_texels(&part, &pixels)?;
        self.image_changed(&selected, &mut contents, part.level)
    }

    /// `glInvalidateTexImage`
    pub fn invalidate_tex_image(&mut self, texture: u32, level: i32) -> Result<()> {
        self.invalidate_tex_sub_image(texture, level, [0; 3], [0; 3])
    }

    /// `glInvalidateTexSubImage`
    pub fn invalidate_tex_sub_image(
        &mut self,
        texture: u32,
        level: i32,
        offset: [i32; 3],
        size: [i32; 3],
    ) -> Result<()> {
        let texture = self
            .textures
            .texture_named(texture)
            .ok_or_else(|| invalid_value!("texture is {texture}, which names no texture object"))?;
        let (level, extent) = (check_level(texture.target, level)?, pixel::extent(size)?);
        // Keeping the texels is one of the allowed outcomes, so only the arguments need checking.
        let image = texture.lock().image(level, None);
        image.map_or(Ok(()), |image| Part::within(texture.target, level, image, offset, extent).map(drop))
    }
}
