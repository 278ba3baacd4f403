//! Attaching textures and renderbuffers to framebuffer objects.

use std::sync::Arc;

use super::object::{Attachment, parse_attachment};
use super::{Framebuffers, Which};
use crate::error::Result;
use crate::format::Base;
use crate::texture::{Target, Texture, max_levels, max_size, target_name};
use crate::{gl, invalid_enum, invalid_operation, invalid_value};

/// Which layers a call attaches.
#[derive(Clone, Copy)]
enum Layers {
    All,
    One(i32),
    /// From the calls that name a texture target, with their number of dimensions and their layer.
    OfTarget(u32, usize, i32),
}

fn has_layers(target: Target) -> bool {
    target.is_array() || matches!(target, Target::Texture3D | Target::Cube)
}

fn check_layer(target: Target, layer: i32) -> Result<u32> {
    let count = match target {
        Target::Cube => 6,
        Target::Array1D => max_size(target)[1],
        _ => max_size(target)[2],
    };
    Some(layer as u32)
        .filter(|&layer| layer < count)
        .ok_or_else(|| invalid_value!("layer is {layer}, but must be from 0 to {}", count - 1))
}

fn attached_layer(texture: &Texture, layers: Layers) -> Result<Option<u32>> {
    let target = texture.target;
    let unfit =
        || invalid_operation!("{texture} is a {}, which this call cannot attach", gl::name(target_name(target)));
    match layers {
        _ if target == Target::Buffer => Err(unfit()),
        Layers::All => Ok((!has_layers(target)).then_some(0)),
        Layers::One(layer) if has_layers(target) => check_layer(target, layer).map(Some),
        Layers::One(_) => Err(unfit()),
        Layers::OfTarget(name, dimensions, layer) => match (name, dimensions, target) {
            (gl::TEXTURE_CUBE_MAP_POSITIVE_X..=gl::TEXTURE_CUBE_MAP_NEGATIVE_Z, 2, Target::Cube) => {
                Ok(Some(name - gl::TEXTURE_CUBE_MAP_POSITIVE_X))
            }
            (gl::TEXTURE_3D, 3, Target::Texture3D) => check_layer(target, layer).map(Some),
            _ if name == target_name(target) && !has_layers(target) && target.axes() == dimensions => Ok(Some(0)),
            _ if !crate::texture::is_target_name(name) => {
                Err(invalid_enum!("textarget is {}, which is no texture target", gl::name(name)))
            }
            _ => {
                Err(invalid_operation!("textarget is {}, which does not suit this call and {texture}", gl::name(name)))
            }
        },
    }
}

impl Framebuffers {
    fn attach(
        &mut self,
        which: Which,
        point: u32,
        attachment: impl FnOnce(&Self) -> Result<Option<Attachment>>,
    ) -> Result<()> {
        let name = self.framebuffer_name(which)?;
        let attachment = attachment(self)?;
        if name == 0 {
            return Err(invalid_operation!("this is the default framebuffer, whose attachments cannot be changed"));
        }
        self.framebuffer(name).attachments[parse_attachment(point)?].fill(attachment);
        self.textures.note_storage_change();
        Ok(())
    }

    fn attach_texture(&mut self, which: Which, point: u32, name: u32, level: i32, layers: Layers) -> Result<()> {
        self.attach(which, point, |context| {
            if name == 0 {
                return Ok(None);
            }
            let texture: Arc<Texture> = context.textures.texture_named(name).ok_or_else(|| match layers {
                Layers::All => invalid_value!("texture is {name}, which names no texture object"),
                Layers::One(_) | Layers::OfTarget(..) => {
                    invalid_operation!("texture is {name}, which names no texture object")
                }
            })?;
            let layer = attached_layer(&texture, layers)?;
            let count = texture.lock().immutable_levels().unwrap_or(max_levels(texture.target));
            if level as usize >= count {
                return Err(invalid_value!("level is {level}, but must be from 0 to {}", count - 1));
            }
            Ok(Some(Attachment::Texture { texture, level: level as usize, layer }))
        })
    }

    fn attach_renderbuffer(&mut self, which: Which, point: u32, target: u32, name: u32) -> Result<()> {
        self.attach(which, point, |context| {
            gl::one_of("renderbuffertarget", target, &[gl::RENDERBUFFER])?;
            let renderbuffer = (name != 0).then(|| context.existing_renderbuffer(name)).transpose()?;
            let base = renderbuffer
                .as_ref()
                .and_then(|renderbuffer| renderbuffer.image())
                .map(|image| image.description.format.base);
            if point == gl::DEPTH_STENCIL_ATTACHMENT && base.is_some_and(|base| base != Base::DepthStencil) {
                return Err(invalid_operation!(
                    "renderbuffer {name} must have depth and stencil for GL_DEPTH_STENCIL_ATTACHMENT"
                ));
            }
            Ok(renderbuffer.map(Attachment::Renderbuffer))
        })
    }

    /// `glFramebufferRenderbuffer`
    pub fn framebuffer_renderbuffer(
        &mut self,
        target: u32,
        point: u32,
        renderbuffer_target: u32,
        name: u32,
    ) -> Result<()> {
        self.attach_renderbuffer(Which::Target(target), point, renderbuffer_target, name)
    }

    /// `glNamedFramebufferRenderbuffer`
    pub fn named_framebuffer_renderbuffer(
        &mut self,
        framebuffer: u32,
        point: u32,
        target: u32,
        name: u32,
    ) -> Result<()> {
        self.attach_renderbuffer(Which::Name(framebuffer), point, target, name)
    }

    /// `glFramebufferTexture`
    pub fn framebuffer_texture(&mut self, target: u32, point: u32, texture: u32, level: i32) -> Result<()> {
        self.attach_texture(Which::Target(target), point, texture, level, Layers::All)
    }

    /// `glNamedFramebufferTexture`
    pub fn named_framebuffer_texture(&mut self, framebuffer: u32, point: u32, texture: u32, level: i32) -> Result<()> {
        self.attach_texture(Which::Name(framebuffer), point, texture, level, Layers::All)
    }

    /// `glFramebufferTextureLayer`
    pub fn framebuffer_texture_layer(
        &mut self,
        target: u32,
        point: u32,
        texture: u32,
        level: i32,
        layer: i32,
    ) -> Result<()> {
        self.attach_texture(Which::Target(target), point, texture, level, Layers::One(layer))
    }

    /// `glNamedFramebufferTextureLayer`
    pub fn named_framebuffer_texture_layer(
        &mut self,
        framebuffer: u32,
        point: u32,
        texture: u32,
        level: i32,
        layer: i32,
    ) -> Result<()> {
        self.attach_texture(Which::Name(framebuffer), point, texture, level, Layers::One(layer))
    }

    /// `glFramebufferTexture{1,2}D`
    pub fn framebuffer_texture_nd<const N: usize>(
        &mut self,
        target: u32,
        point: u32,
        texture_target: u32,
        texture: u32,
        level: i32,
    ) -> Result<()> {
        self.attach_texture(Which::Target(target), point, texture, level, Layers::OfTarget(texture_target, N, 0))
    }

    /// `glFramebufferTexture3D{,OES}`
    pub fn framebuffer_texture_3d(
        &mut self,
        target: u32,
        point: u32,
        texture_target: u32,
        texture: u32,
        level: i32,
        layer: i32,
    ) -> Result<()> {
        self.attach_texture(Which::Target(target), point, texture, level, Layers::OfTarget(texture_target, 3, layer))
    }
}
