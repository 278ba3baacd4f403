//! Framebuffer objects: their names, bindings and attachment points.

use std::sync::Arc;

use parking_lot::{ArcMutexGuard, Mutex, RawMutex};

use super::{Framebuffers, Renderbuffer, Role};
use crate::debug::Label;
use crate::error::Result;
use crate::limits::{MAX_COLOR_ATTACHMENTS, MAX_DRAW_BUFFERS};
use crate::texture::{Level, Target, Texture};
use crate::{Dirty, Feature, gl, invalid_enum, invalid_operation};

pub const DEPTH: usize = MAX_COLOR_ATTACHMENTS;
pub const STENCIL: usize = DEPTH + 1;

#[derive(Clone)]
pub enum Attachment {
    Renderbuffer(Arc<Renderbuffer>),
    /// A layer is also a cube map's face. With none, every layer is attached.
    Texture {
        texture: Arc<Texture>,
        level: usize,
        layer: Option<u32>,
    },
}

impl Attachment {
    pub fn is_layered(&self) -> bool {
        matches!(self, Self::Texture { layer: None, .. })
    }

    /// Just the layers that are attached.
    pub fn image(&self) -> Option<Level> {
        match *self {
            Self::Renderbuffer(ref renderbuffer) => renderbuffer.image(),
            Self::Texture { ref texture, level, layer } if texture.target == Target::Cube => {
                texture.lock().image(level, layer)
            }
            Self::Texture { ref texture, level, layer } => {
                let whole = texture.lock().image(level, None)?;
                Some(layer.map_or_else(|| whole.clone(), |layer| whole.layers(layer..layer + 1)))
            }
        }
    }

    pub fn is_same_object(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Renderbuffer(one), Self::Renderbuffer(other)) => Arc::ptr_eq(one, other),
            (Self::Texture { texture: one, .. }, Self::Texture { texture: other, .. }) => Arc::ptr_eq(one, other),
            _ => false,
        }
    }
}

pub struct Framebuffer {
    pub label: Label,
    /// The colour attachments, then [`DEPTH`] and [`STENCIL`].
    pub attachments: [Option<Attachment>; STENCIL + 1],
    pub draw_buffers: [u32; MAX_DRAW_BUFFERS],
    pub read_buffer: u32,
}

impl Framebuffer {
    pub fn new(buffer: u32) -> Self {
        let draw_buffers = std::array::from_fn(|index| if index == 0 { buffer } else { gl::NONE });
        Self { label: Label::default(), attachments: Default::default(), draw_buffers, read_buffer: buffer }
    }

    fn object() -> Arc<Mutex<Self>> {
        Arc::new(Mutex::new(Self::new(gl::COLOR_ATTACHMENT0)))
    }
}

/// How a call names its framebuffer: by what is bound, or directly.
#[derive(Clone, Copy)]
pub enum Which {
    Target(u32),
    Name(u32),
}

const TARGETS: [(u32, Role); 3] =
    [(gl::FRAMEBUFFER, Role::Draw), (gl::DRAW_FRAMEBUFFER, Role::Draw), (gl::READ_FRAMEBUFFER, Role::Read)];

pub fn parse_role(target: u32) -> Result<Role> {
    gl::parse("target", target, &TARGETS)
}

/// The index of `GL_COLOR_ATTACHMENTi`, even beyond those that exist.
pub fn color_index(name: u32) -> Option<usize> {
    (gl::COLOR_ATTACHMENT0..=gl::COLOR_ATTACHMENT31).contains(&name).then(|| (name - gl::COLOR_ATTACHMENT0) as usize)
}

/// The places that an attachment name stands for.
pub fn parse_attachment(name: u32) -> Result<std::ops::Range<usize>> {
    match (name, color_index(name)) {
        (_, Some(index)) if index < MAX_COLOR_ATTACHMENTS => Ok(index..index + 1),
        (_, Some(index)) => {
            Err(invalid_operation!("colour attachment {index} is named, but there are {MAX_COLOR_ATTACHMENTS}"))
        }
        (gl::DEPTH_ATTACHMENT, _) => Ok(DEPTH..DEPTH + 1),
        (gl::STENCIL_ATTACHMENT, _) => Ok(STENCIL..STENCIL + 1),
        (gl::DEPTH_STENCIL_ATTACHMENT, _) => Ok(DEPTH..STENCIL + 1),
        _ => Err(invalid_enum!(
            "attachment is {}, but must be one such as GL_COLOR_ATTACHMENT0 or GL_DEPTH_ATTACHMENT",
            gl::name(name)
        )),
    }
}

impl Framebuffers {
    pub(crate) fn bound(&self, role: Role) -> u32 {
        self.bound[role as usize]
    }
}

impl Framebuffers {
    /// The name must be 0 or that of an object. Textures may be locked while this is held, but not the reverse.
    pub(super) fn framebuffer(&self, name: u32) -> ArcMutexGuard<RawMutex, Framebuffer> {
        let object = match self.bound.iter().position(|&bound| bound == name) {
            Some(role) => self.held[role].clone(),
            None => self.shared.objects.lock().lookup(name).cloned(),
        };
        object.as_ref().unwrap_or(&self.window).lock_arc()
    }

    /// The name of an object, or 0.
    pub(crate) fn framebuffer_name(&self, which: Which) -> Result<u32> {
        match which {
            Which::Target(target) => Ok(self.bound(parse_role(target)?)),
            Which::Name(name)
                if name == 0 || self.bound.contains(&name) || self.shared.objects.lock().lookup(name).is_some() =>
            {
                Ok(name)
            }
            Which::Name(name) => Err(invalid_operation!("framebuffer is {name}, which names no framebuffer object")),
        }
    }

    pub fn framebuffer_label(&self, name: u32) -> Option<Label> {
        self.shared.objects.lock().lookup(name).map(|framebuffer| framebuffer.lock().label.clone())
    }

    pub fn generate_framebuffer(&mut self) -> u32 {
        self.shared.objects.lock().generate()
    }

    pub fn create_framebuffer(&mut self) -> u32 {
        self.shared.objects.lock().create(|_| Framebuffer::object())
    }

    pub fn delete_framebuffer(&mut self, name: u32) {
        self.shared.objects.lock().remove(name);
        for role in [Role::Draw, Role::Read] {
            if self.bound(role) == name {
                self.hold(role, 0, None);
            }
        }
    }

    /// `glIsFramebuffer`
    pub fn is_framebuffer(&mut self, name: u32) -> bool {
        self.shared.objects.lock().lookup(name).is_some()
    }

    /// `glBindFramebuffer{,EXT}`
    pub fn bind_framebuffer(&mut self, target: u32, name: u32) -> Result<()> {
        let role = parse_role(target)?;
        let mut objects = self.shared.objects.lock();
        if name != 0 && !self.features.has(Feature::UNGENERATED_NAMES) && !objects.is_used(name) {
            return Err(invalid_operation!(
                "framebuffer is {name}, but a core context needs a name from glGenFramebuffers"
            ));
        }
        let object = (name != 0).then(|| objects.lookup_or_insert_with(name, Framebuffer::object).clone());
        drop(objects);
        if target != gl::DRAW_FRAMEBUFFER {
            self.hold(Role::Read, name, object.clone());
        }
        if role == Role::Draw {
            self.hold(Role::Draw, name, object);
        }
        Ok(())
    }

    fn hold(&mut self, role: Role, name: u32, object: Option<Arc<Mutex<Framebuffer>>>) {
        let held = &mut self.held[role as usize];
        if role == Role::Draw && held.as_ref().map(Arc::as_ptr) != object.as_ref().map(Arc::as_ptr) {
            self.changes.set(Dirty::FRAMEBUFFER);
        }
        (*held, self.bound[role as usize]) = (object, name);
    }

    /// A deleted object leaves the framebuffers that are bound, and stays in the others.
    fn detach(&mut self, object: &Attachment) {
        for name in self.bound {
            for slot in &mut self.framebuffer(name).attachments {
                if slot.take_if(|attachment| attachment.is_same_object(object)).is_some() {
                    self.changes.set(Dirty::FRAMEBUFFER);
                }
            }
        }
    }

    pub(crate) fn detach_texture(&mut self, texture: &Arc<Texture>) {
        self.detach(&Attachment::Texture { texture: texture.clone(), level: 0, layer: None });
    }

    pub(super) fn detach_renderbuffer(&mut self, renderbuffer: &Arc<Renderbuffer>) {
        self.detach(&Attachment::Renderbuffer(renderbuffer.clone()));
    }

    /// The images that draws would write colours to.
    pub(crate) fn attached_images(&self) -> Vec<tepui_sampler::Image> {
        let framebuffer = self.framebuffer(self.bound(Role::Draw));
        let attachments = framebuffer
            .draw_buffers
            .iter()
            .filter_map(|&buffer| framebuffer.attachments[color_index(buffer)?].as_ref());
        attachments.filter_map(Attachment::image).map(|level| level.image).collect()
    }
}
