//! Texture calls that reach a display list, a framebuffer or a drawable.

use crate::error::Result;
use crate::framebuffer::Drawable;
use crate::pixel::{self, ClientFormat, Extent, Readable, Shape, Source};
use crate::texture::{ExportError, ImageCall, Region, SharedImage, TextureLoan, compressed_shape, is_proxy};
use crate::{Context, Features, invalid_value, limits};

/// The shape of the pixels that a display list must copy. A size that no image can have fails as the call will.
fn listed_extent(size: [i32; 3]) -> Result<Extent> {
    let extent = pixel::extent(size)?;
    if extent.iter().any(|&side| side as usize > limits::MAX_TEXTURE_SIZE + 2) {
        return Err(invalid_value!("the size is {size:?}, more than any texture has"));
    }
    Ok(extent)
}

fn listed_shape(features: Features, dimensions: usize, size: [i32; 3], [format, kind]: [u32; 2]) -> Result<Shape> {
    Ok(Shape::Plain { format: ClientFormat::parse(features, format, kind)?, extent: listed_extent(size)?, dimensions })
}

impl Context {
    pub fn delete_texture(&mut self, name: u32) {
        let Some(texture) = self.textures.remove(name) else { return };
        self.framebuffers.detach_texture(&texture);
        texture.lock().level(0, 0).inspect(|level| self.device.let_go(level.image.memory()));
    }

    /// `glTextureBarrier{,NV}`
    pub fn texture_barrier(&mut self) {
        self.device.flush();
    }

    /// `layout` is the format and the type.
    pub fn tex_image(&mut self, call: ImageCall, layout: [u32; 2], pixels: &dyn Readable) -> Result<()> {
        if is_proxy(self.features, call.target) {
            return self.texture_images().tex_image_from(&call, layout, Source::Pointer(pixels));
        }
        let shape = |context: &Self| listed_shape(context.features, call.dimensions, call.size, layout);
        self.with_pixels(pixels, shape, move |context, source| {
            context.texture_images().tex_image_from(&call, layout, source)
        })
    }

    pub fn tex_sub_image(&mut self, region: Region, layout: [u32; 2], pixels: &dyn Readable) -> Result<()> {
        let shape = |context: &Self| listed_shape(context.features, region.dimensions, region.size, layout);
        self.with_pixels(pixels, shape, move |context, source| {
            context.texture_images().tex_sub_image_from(&region, layout, source)
        })
    }

    pub fn compressed_tex_image(&mut self, call: ImageCall, image_size: i32, data: &dyn Readable) -> Result<()> {
        if is_proxy(self.features, call.target) {
            return self.texture_images().compressed_tex_image_from(&call, image_size, Source::Pointer(data));
        }
        let shape = |c: &Self| {
            compressed_shape(c.features, call.internal_format, call.dimensions, listed_extent(call.size)?, image_size)
        };
        self.with_pixels(data, shape, move |context, source| {
            context.texture_images().compressed_tex_image_from(&call, image_size, source)
        })
    }

    pub fn compressed_tex_sub_image(
        &mut self,
        region: Region,
        format: u32,
        image_size: i32,
        data: &dyn Readable,
    ) -> Result<()> {
        let shape =
            |c: &Self| compressed_shape(c.features, format, region.dimensions, listed_extent(region.size)?, image_size);
        self.with_pixels(data, shape, move |context, source| {
            context.texture_images().compressed_tex_sub_image_from(region, format, image_size, source)
        })
    }

    pub fn borrow_pbuffer(&mut self, pbuffer: &Drawable, has_alpha: bool, has_levels: bool) -> Result<TextureLoan> {
        self.finish();
        self.texture_images().borrow_pictures(pbuffer.pictures()?, has_alpha, has_levels)
    }

    pub fn export_image(
        &mut self,
        target: u32,
        name: u32,
        level: i32,
        slice: i32,
    ) -> std::result::Result<SharedImage, ExportError> {
        self.finish();
        self.texture_images().share_image(target, name, level, slice)
    }
}
