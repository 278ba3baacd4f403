//! Framebuffer completeness (OpenGL 4.6 compatibility, section 9.4), and the images behind a complete one.

use std::sync::Arc;

use tepui_raster::{self as raster, ColorTarget, Rect};

use super::buffers::sides;
use super::drawable::Side;
use super::object::{Attachment, DEPTH, Framebuffer, STENCIL, color_index, parse_role};
use super::{Drawable, Framebuffers, Which};
use crate::error::Result;
use crate::format::InternalFormat;
use crate::limits::MAX_DRAW_BUFFERS;
use crate::pixel::Surface;
use crate::texture::{Level, es};
use crate::{Feature, Features, gl, invalid_framebuffer_operation};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Draw,
    Read,
}

/// The images of a complete framebuffer in one role.
#[derive(Default)]
pub struct Resolved {
    pub size: [u32; 2],
    pub layers: u32,
    /// Zero unless it is multisampled.
    pub samples: u32,
    /// For drawing, each with the index of its draw buffer; for reading, the read buffer alone.
    pub colors: Vec<(u8, Surface)>,
    pub depth: Option<Surface>,
    pub stencil: Option<Surface>,
    pub is_window: bool,
}

impl Resolved {
    pub fn bounds(&self) -> Rect {
        Rect::new(0, 0, self.size[0] as i32, self.size[1] as i32)
    }
}

/// A status other than complete, and the reason for it.
pub(super) struct Fault(u32, String);

type Images = [Option<Level>; STENCIL + 1];

fn point_name(index: usize) -> gl::Name {
    gl::name(match index {
        DEPTH => gl::DEPTH_ATTACHMENT,
        STENCIL => gl::STENCIL_ATTACHMENT,
        _ => gl::COLOR_ATTACHMENT0 + index as u32,
    })
}

fn attachment_image(features: Features, index: usize, attachment: &Attachment) -> std::result::Result<Level, Fault> {
    let fault = |status, what: &str| Fault(status, format!("{} {what}", point_name(index)));
    let image = attachment.image().filter(|level| !level.image.size().is_empty());
    let image =
        image.ok_or_else(|| fault(gl::FRAMEBUFFER_INCOMPLETE_ATTACHMENT, "has no image at its level and layer"))?;
    let format = image.description.format;
    let suits = match index {
        DEPTH => format.base.has_depth(),
        STENCIL => format.base.has_stencil(),
        _ => format.base.is_color(),
    };
    if !suits || !format.suits_render_storage(features) {
        return Err(fault(
            gl::FRAMEBUFFER_INCOMPLETE_ATTACHMENT,
            &format!("is {}, which cannot be drawn to there", gl::name(format.name)),
        ));
    }
    if !format.is_renderable(features) {
        return Err(fault(gl::FRAMEBUFFER_UNSUPPORTED, "has a shared exponent"));
    }
    if !features.has(Feature::ALL_COLORS_RENDERABLE) && !es::is_renderable(&image.description) {
        return Err(fault(gl::FRAMEBUFFER_INCOMPLETE_ATTACHMENT, "needs a sized internal format to be drawn to"));
    }
    if let Attachment::Texture { texture, level, .. } = attachment
        && features.has(Feature::ATTACHED_MIPMAPS_COMPLETE)
        && !texture.lock().can_attach(*level)
    {
        return Err(fault(
            gl::FRAMEBUFFER_INCOMPLETE_ATTACHMENT,
            "is above the base of a texture that lacks some levels",
        ));
    }
    Ok(image)
}

impl Framebuffer {
    pub(super) fn images(&self, features: Features) -> std::result::Result<Images, Fault> {
        let mut images = Images::default();
        let mut first = None;
        let mut layered_color_target = None;
        for (index, attachment) in
            self.attachments.iter().enumerate().filter_map(|(index, slot)| Some((index, slot.as_ref()?)))
        {
            let image = attachment_image(features, index, attachment)?;
            let sampling = (image.description.samples, image.description.fixed_sample_locations);
            let (first_index, first_sampling, is_layered) =
                *first.get_or_insert((index, sampling, attachment.is_layered()));
            let differ = |status, what: &str| {
                Fault(status, format!("{} and {} differ in {what}", point_name(first_index), point_name(index)))
            };
            if sampling != first_sampling {
                return Err(differ(gl::FRAMEBUFFER_INCOMPLETE_MULTISAMPLE, "their samples"));
            }
            let other_target = match attachment {
                Attachment::Texture { texture, layer: None, .. } if index < DEPTH => {
                    *layered_color_target.get_or_insert(texture.target) != texture.target
                }
                Attachment::Renderbuffer(_) | Attachment::Texture { .. } => false,
            };
            if attachment.is_layered() != is_layered || other_target {
                return Err(differ(gl::FRAMEBUFFER_INCOMPLETE_LAYER_TARGETS, "how they are layered"));
            }
            images[index] = Some(image);
        }
        match (first, &self.attachments[DEPTH], &self.attachments[STENCIL]) {
            (None, ..) => Err(Fault(gl::FRAMEBUFFER_INCOMPLETE_MISSING_ATTACHMENT, "nothing is attached".into())),
            (_, Some(depth), Some(stencil))
                if !features.has(Feature::SEPARATE_DEPTH_AND_STENCIL) && !depth.is_same_object(stencil) =>
            {
                Err(Fault(gl::FRAMEBUFFER_UNSUPPORTED, "OpenGL ES needs depth and stencil in one image".into()))
            }
            _ => Ok(images),
        }
    }

    fn buffers(&self, role: Role) -> &[u32] {
        if role == Role::Draw { &self.draw_buffers } else { std::slice::from_ref(&self.read_buffer) }
    }

    fn resolve_object(&self, images: &Images, role: Role) -> Resolved {
        let least = |side: fn(tepui_sampler::Size) -> u32| {
            images.iter().flatten().map(|level| side(level.image.size())).min().unwrap_or(0)
        };
        let surface = |index: usize| images[index].as_ref().map(Level::surface);
        let colors =
            (0..).zip(self.buffers(role)).filter_map(|(slot, &buffer)| Some((slot, surface(color_index(buffer)?)?)));
        Resolved {
            size: [least(|size| size.width), least(|size| size.height)],
            // A clear reaches every layer of each image; a draw to a layer that some lack is undefined.
            layers: images.iter().flatten().map(|level| level.image.size().layers).max().unwrap_or(0),
            samples: images.iter().flatten().next().map_or(0, |level| level.description.samples),
            colors: colors.collect(),
            depth: surface(DEPTH),
            stencil: surface(STENCIL),
            is_window: false,
        }
    }

    /// Each side once, with its draw buffer.
    fn window_sides(&self, drawable: &Drawable, role: Role) -> impl Iterator<Item = (u8, Side)> {
        let is_double = drawable.config.double_buffered && !drawable.has_one_buffer;
        let count = if is_double && role == Role::Draw { 2 } else { 1 };
        let named = move |(slot, &buffer): (u8, &u32)| {
            sides(buffer)
                .unwrap_or(&[])
                .iter()
                .take(count)
                .map(move |&side| (slot, if is_double { side } else { Side::Front }))
        };
        (0..).zip(self.buffers(role)).flat_map(named)
    }
}

impl Framebuffers {
    fn status(&self, name: u32, role: Role) -> u32 {
        match name {
            0 if self.drawable(role).is_some() => gl::FRAMEBUFFER_COMPLETE,
            0 => gl::FRAMEBUFFER_UNDEFINED,
            _ => {
                self.framebuffer(name).images(self.features).map_or_else(|fault| fault.0, |_| gl::FRAMEBUFFER_COMPLETE)
            }
        }
    }

    /// `glCheckFramebufferStatus`
    pub fn check_framebuffer_status(&mut self, target: u32) -> Result<u32> {
        Ok(self.status(self.framebuffer_name(Which::Target(target))?, parse_role(target)?))
    }

    /// `glCheckNamedFramebufferStatus`
    pub fn check_named_framebuffer_status(&mut self, framebuffer: u32, target: u32) -> Result<u32> {
        let role = parse_role(target)?;
        Ok(self.status(self.framebuffer_name(Which::Name(framebuffer))?, role))
    }

    pub(crate) fn resolve_named(&mut self, name: u32, role: Role) -> Result<Resolved> {
        let framebuffer = self.framebuffer(name);
        if name != 0 {
            let images = framebuffer.images(self.features).map_err(|Fault(status, reason)| {
                invalid_framebuffer_operation!(
                    "framebuffer {name}{} is {}: {reason}",
                    framebuffer.label,
                    gl::name(status)
                )
            })?;
            return Ok(framebuffer.resolve_object(&images, role));
        }
        let drawable = self
            .drawable(role)
            .ok_or_else(|| invalid_framebuffer_operation!("the context has no surface; bind a framebuffer object"))?;
        let (old_size, size) = (drawable.last_size(), drawable.size());
        let colors = framebuffer.window_sides(drawable, role).map(|(slot, side)| Ok((slot, drawable.color(side)?)));
        let resolved = Resolved {
            size,
            layers: 1,
            samples: drawable.config.samples.into(),
            colors: colors.collect::<Result<_>>()?,
            depth: drawable.depth()?,
            stencil: drawable.stencil()?,
            is_window: true,
        };
        let draws_front =
            role == Role::Draw && framebuffer.window_sides(drawable, role).any(|(_, side)| side == Side::Front);
        self.front_is_drawn |= draws_front && drawable.is_shown();
        if size != old_size {
            self.changes.set(crate::Dirty::FRAMEBUFFER);
        }
        Ok(resolved)
    }

    pub fn resolve_framebuffer(&mut self, role: Role) -> Result<Resolved> {
        self.resolve_named(self.bound(role), role)
    }

    pub fn bound_for_drawing(&mut self, converts_srgb: bool) -> Result<Arc<raster::Framebuffer>> {
        self.for_drawing(self.bound(Role::Draw), converts_srgb)
    }

    pub fn for_drawing(&mut self, name: u32, converts_srgb: bool) -> Result<Arc<raster::Framebuffer>> {
        let resolved = self.resolve_named(self.framebuffer_name(Which::Name(name))?, Role::Draw)?;
        let target = |(buffer, Surface { image, format }): (u8, Surface)| {
            let linear = image.reinterpreted(image.format().linear()).filter(|_| !converts_srgb);
            ColorTarget { image: linear.unwrap_or(image), swizzle: format.swizzle(), buffer }
        };
        Ok(Arc::new(raster::Framebuffer {
            width: resolved.size[0],
            height: resolved.size[1],
            layers: resolved.layers,
            samples: resolved.samples.max(1),
            colors: resolved.colors.into_iter().map(target).collect(),
            depth: resolved.depth.map(|surface| surface.image),
            stencil: resolved.stencil.map(|surface| surface.image),
        }))
    }

    /// The format of a colour buffer, without allocating it.
    pub(super) fn color_format(&self, role: Role, index: usize) -> Option<&'static InternalFormat> {
        let name = self.bound(role);
        let framebuffer = self.framebuffer(name);
        match *framebuffer.buffers(role).get(index)? {
            gl::NONE => None,
            _ if name == 0 => Some(self.drawable(role)?.config.color_format()),
            buffer => Some(framebuffer.attachments[color_index(buffer)?].as_ref()?.image()?.description.format),
        }
    }

    pub fn draws_to_floats(&self) -> bool {
        // OSMesa's buffer of 32-bit floats is clamped like a fixed-point one.
        let is_window = self.draws_to_window();
        let mut formats = (0..MAX_DRAW_BUFFERS).filter_map(|buffer| self.draw_buffer_format(buffer));
        formats.any(|format| format.component_type() == gl::FLOAT && !(is_window && format.name == gl::RGBA32F))
    }

    pub fn draw_buffer_format(&self, index: usize) -> Option<&'static InternalFormat> {
        self.color_format(Role::Draw, index)
    }
}
