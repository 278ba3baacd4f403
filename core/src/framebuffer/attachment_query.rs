//! `glGetFramebufferAttachmentParameteriv`, and the direct queries of a framebuffer.

use tepui_sampler::{Encoding, Target};

use super::object::{Attachment, STENCIL, parse_attachment, parse_role};
use super::{Framebuffers, Role, STATE_ROWS, Which};
use crate::error::Result;
use crate::format::{Component, InternalFormat};
use crate::{Feature, gl, invalid_enum, invalid_operation};

const SIZE_NAMES: [(u32, Component); 6] = [
    (gl::FRAMEBUFFER_ATTACHMENT_RED_SIZE, Component::Red),
    (gl::FRAMEBUFFER_ATTACHMENT_GREEN_SIZE, Component::Green),
    (gl::FRAMEBUFFER_ATTACHMENT_BLUE_SIZE, Component::Blue),
    (gl::FRAMEBUFFER_ATTACHMENT_ALPHA_SIZE, Component::Alpha),
    (gl::FRAMEBUFFER_ATTACHMENT_DEPTH_SIZE, Component::Depth),
    (gl::FRAMEBUFFER_ATTACHMENT_STENCIL_SIZE, Component::Stencil),
];

/// What is at an attachment point.
enum Found {
    Nothing,
    Window(&'static InternalFormat),
    Object(Attachment),
}

impl Framebuffers {
    fn find_in_window(&self, role: Role, point: u32) -> Result<Found> {
        let config = self.drawable(role).map(|drawable| drawable.config);
        let format = match (point, !self.features.has(Feature::NAMED_WINDOW_BUFFERS)) {
            (gl::BACK, _) | (gl::FRONT_LEFT | gl::FRONT, false) => config.map(|config| config.color_format()),
            (gl::BACK_LEFT, false) => {
                config.filter(|config| config.double_buffered).map(|config| config.color_format())
            }
            (gl::FRONT_RIGHT | gl::BACK_RIGHT, false) => None,
            (gl::DEPTH, _) => config.and_then(|config| config.depth_format()),
            (gl::STENCIL, _) => config.and_then(|config| config.stencil_format()),
            _ => {
                return Err(invalid_enum!(
                    "attachment is {}, but must be one such as GL_BACK_LEFT or GL_DEPTH",
                    gl::name(point)
                ));
            }
        };
        Ok(format.map_or(Found::Nothing, Found::Window))
    }

    fn find_attachment(&self, which: Which, point: u32) -> Result<Found> {
        let name = self.framebuffer_name(which)?;
        if name == 0 {
            return self.find_in_window(
                if let Which::Target(target) = which { parse_role(target)? } else { Role::Draw },
                point,
            );
        }
        match &self.framebuffer(name).attachments[parse_attachment(point)?] {
            [None] | [None, None] => Ok(Found::Nothing),
            [Some(only)] => Ok(Found::Object(only.clone())),
            [Some(depth), Some(stencil)] if depth.is_same_object(stencil) => Ok(Found::Object(depth.clone())),
            _ => {
                Err(invalid_operation!("attachment is GL_DEPTH_STENCIL_ATTACHMENT, but the two hold different objects"))
            }
        }
    }

    pub fn attachment_parameter(&self, which: Which, point: u32, name: u32) -> Result<u32> {
        let found = self.find_attachment(which, point)?;
        let format = match &found {
            Found::Nothing => None,
            Found::Window(format) => Some(*format),
            Found::Object(attachment) => attachment.image().map(|image| image.description.format),
        };
        let is_stencil = point == gl::STENCIL || parse_attachment(point).is_ok_and(|points| points.start == STENCIL);
        Ok(match (name, &found) {
            (gl::FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE, Found::Nothing) => gl::NONE,
            (gl::FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE, Found::Window(_)) => gl::FRAMEBUFFER_DEFAULT,
            (gl::FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE, Found::Object(Attachment::Renderbuffer(_))) => gl::RENDERBUFFER,
            (gl::FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE, Found::Object(_)) => gl::TEXTURE,
            (gl::FRAMEBUFFER_ATTACHMENT_OBJECT_NAME, Found::Nothing) => 0,
            (gl::FRAMEBUFFER_ATTACHMENT_OBJECT_NAME, Found::Object(Attachment::Renderbuffer(renderbuffer))) => {
                renderbuffer.name
            }
            (gl::FRAMEBUFFER_ATTACHMENT_OBJECT_NAME, Found::Object(Attachment::Texture { texture, .. })) => {
                texture.name
            }
            (_, Found::Nothing) => {
                return Err(invalid_operation!(
                    "nothing is attached at {}, so only its type and name can be read",
                    gl::name(point)
                ));
            }
            (gl::FRAMEBUFFER_ATTACHMENT_TEXTURE_LEVEL, Found::Object(Attachment::Texture { level, .. })) => {
                *level as u32
            }
            (gl::FRAMEBUFFER_ATTACHMENT_LAYERED, Found::Object(Attachment::Texture { layer, .. })) => {
                layer.is_none().into()
            }
            (gl::FRAMEBUFFER_ATTACHMENT_TEXTURE_LAYER, Found::Object(Attachment::Texture { texture, layer, .. })) => {
                layer.filter(|_| texture.target != Target::Cube).unwrap_or(0)
            }
            (
                gl::FRAMEBUFFER_ATTACHMENT_TEXTURE_CUBE_MAP_FACE,
                Found::Object(Attachment::Texture { texture, layer, .. }),
            ) => layer
                .filter(|_| texture.target == Target::Cube)
                .map_or(0, |face| gl::TEXTURE_CUBE_MAP_POSITIVE_X + face),
            (gl::FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING, _) => {
                if format.is_some_and(|format| format.encoding() == Encoding::Srgb) { gl::SRGB } else { gl::LINEAR }
            }
            (gl::FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE, _) => match format {
                _ if point == gl::DEPTH_STENCIL_ATTACHMENT => {
                    return Err(invalid_operation!("depth and stencil have no one component type"));
                }
                Some(_) if is_stencil => {
                    if self.features.has(Feature::COLOR_INDICES) {
                        gl::INDEX
                    } else {
                        gl::UNSIGNED_INT
                    }
                }
                _ => format.map_or(gl::NONE, InternalFormat::component_type),
            },
            _ => {
                let row = SIZE_NAMES.iter().find(|row| row.0 == name);
                let row = row.ok_or_else(|| {
                    invalid_enum!("pname is {}, which this kind of attachment does not have", gl::name(name))
                })?;
                format.map_or(0, |format| format.bits(row.1))
            }
        })
    }

    /// What `glGet` would say of a framebuffer if it were bound.
    pub fn framebuffer_parameter(&mut self, which: Which, name: u32) -> Result<crate::get::Value> {
        let names = [
            gl::DOUBLEBUFFER,
            gl::STEREO,
            gl::SAMPLES,
            gl::SAMPLE_BUFFERS,
            gl::IMPLEMENTATION_COLOR_READ_FORMAT,
            gl::IMPLEMENTATION_COLOR_READ_TYPE,
        ];
        let framebuffer = self.framebuffer_name(which)?;
        gl::one_of("pname", name, &names)?;
        let bound = std::mem::replace(&mut self.bound, [framebuffer; 2]);
        let object = self.shared.objects.lock().lookup(framebuffer).cloned();
        let held = std::mem::replace(&mut self.held, [object.clone(), object]);
        let value = STATE_ROWS.iter().find(|row| row.name == name).map_or(Ok(0.into()), |row| row.read(self, 0));
        (self.bound, self.held) = (bound, held);
        value
    }
}
