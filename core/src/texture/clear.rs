//! `glClearTexImage` and `glClearTexSubImage`.

use tepui_sampler::Target;

use super::image::Part;
use super::target::check_level;
use super::{Select, TextureImages};
use crate::error::Result;
use crate::format::Base;
use crate::pixel::{self, Class, ClientFormat, Destination, Readable, texel_of};
use crate::{gl, invalid_operation};

impl TextureImages<'_> {
    /// Clears the offset and size of `region`, or else the whole level. A null `value` is zero.
    pub fn clear_texture(
        &mut self,
        name: u32,
        level: i32,
        region: Option<[[i32; 3]; 2]>,
        layout: [u32; 2],
        value: &dyn Readable,
    ) -> Result<()> {
        let texture = self.textures.select(Select::Name(name), &|target, _| target != Target::Buffer)?.texture;
        let level = check_level(texture.target, level)?;
        let mut contents = texture.lock();
        let image =
            contents.image(level, None).ok_or_else(|| invalid_operation!("level {level} of {texture} has no image"))?;
        let (format, client) =
            (image.description.format, ClientFormat::parse(self.textures.features, layout[0], layout[1])?);
        client.check_fills(format)?;
        if format.codec().is_some() || (client.class == Class::DepthStencil) != (format.base == Base::DepthStencil) {
            return Err(invalid_operation!(
                "{texture} is {}, which cannot be cleared with {}",
                gl::name(format.name),
                gl::name(layout[0])
            ));
        }
        let mut part = match region {
            Some([offset, size]) => pixel::extent(size)
                .and_then(|extent| Part::within(texture.target, level, image, offset, extent))
                .map_err(|error| invalid_operation!("{}", error.message()))?,
            None => Part::whole(level, image),
        };

        let texel = texel_of(self.transfer.device, format, client, value)?;
        self.prepare_to_write(&mut contents, &mut part, true)?;
        let image = &part.image.image;
        for sample in 0..image.size().samples {
            self.transfer.device.fill(Destination::raw(image, part.origin, sample, part.extent), &texel)?;
        }
        Ok(())
    }
}
