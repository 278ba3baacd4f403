//! Renderbuffer objects.

use std::sync::Arc;

use parking_lot::Mutex;

use super::Framebuffers;
use crate::debug::Label;
use crate::error::{Result, non_negative};
use crate::format::{Component, InternalFormat};
use crate::limits::{MAX_RENDERBUFFER_SIZE, MAX_SAMPLES};
use crate::texture::{Description, Level, SharedImage, Target};
use crate::{Feature, Features, gl, invalid_enum, invalid_operation, invalid_value};

const SIZE_NAMES: [(u32, Component); 6] = [
    (gl::RENDERBUFFER_RED_SIZE, Component::Red),
    (gl::RENDERBUFFER_GREEN_SIZE, Component::Green),
    (gl::RENDERBUFFER_BLUE_SIZE, Component::Blue),
    (gl::RENDERBUFFER_ALPHA_SIZE, Component::Alpha),
    (gl::RENDERBUFFER_DEPTH_SIZE, Component::Depth),
    (gl::RENDERBUFFER_STENCIL_SIZE, Component::Stencil),
];

pub struct Renderbuffer {
    pub name: u32,
    pub label: Label,
    image: Mutex<Option<Level>>,
}

impl Renderbuffer {
    fn new(name: u32) -> Arc<Self> {
        Arc::new(Self { name, label: Label::default(), image: Mutex::new(None) })
    }

    pub fn image(&self) -> Option<Level> {
        self.image.lock().clone()
    }

    pub(crate) fn set_image(&self, image: Level) {
        *self.image.lock() = Some(image);
    }

    pub fn parameter(&self, features: Features, name: u32) -> Result<u32> {
        let description = self.image.lock().as_ref().map(|image| image.description);
        Ok(match name {
            gl::RENDERBUFFER_WIDTH => description.map_or(0, |d| d.size[0]),
            gl::RENDERBUFFER_HEIGHT => description.map_or(0, |d| d.size[1]),
            gl::RENDERBUFFER_SAMPLES => description.map_or(0, |d| d.samples),
            gl::RENDERBUFFER_INTERNAL_FORMAT => description
                .map_or(if features.has(Feature::UNSIZED_RENDERBUFFERS) { gl::RGBA } else { gl::RGBA4 }, |d| {
                    d.requested
                }),
            _ => {
                let component = gl::parse("pname", name, &SIZE_NAMES)?;
                description.map_or(0, |d| d.format.bits(component))
            }
        })
    }
}

impl Framebuffers {
    pub fn renderbuffer_named(&self, name: u32) -> Option<Arc<Renderbuffer>> {
        self.shared.renderbuffers.lock().lookup(name).cloned()
    }

    pub fn existing_renderbuffer(&self, name: u32) -> Result<Arc<Renderbuffer>> {
        self.renderbuffer_named(name)
            .ok_or_else(|| invalid_operation!("renderbuffer is {name}, which names no renderbuffer object"))
    }

    pub fn bound_renderbuffer(&self, target: u32) -> Result<Arc<Renderbuffer>> {
        gl::one_of("target", target, &[gl::RENDERBUFFER])?;
        self.renderbuffer.clone().ok_or_else(|| invalid_operation!("no renderbuffer is bound"))
    }

    pub fn renderbuffer_label(&self, name: u32) -> Option<Label> {
        self.renderbuffer_named(name).map(|renderbuffer| renderbuffer.label.clone())
    }

    pub fn generate_renderbuffer(&mut self) -> u32 {
        self.shared.renderbuffers.lock().generate()
    }

    pub fn create_renderbuffer(&mut self) -> u32 {
        self.shared.renderbuffers.lock().create(Renderbuffer::new)
    }

    pub fn delete_renderbuffer(&mut self, name: u32) {
        let Some(renderbuffer) = self.shared.renderbuffers.lock().remove(name) else { return };
        self.renderbuffer.take_if(|bound| Arc::ptr_eq(bound, &renderbuffer));
        self.detach_renderbuffer(&renderbuffer);
    }

    pub fn import_renderbuffer_image(&mut self, target: u32, image: &SharedImage) -> Result<()> {
        self.bound_renderbuffer(target)?.set_image(image.level());
        self.textures.note_storage_change();
        Ok(())
    }

    /// `glIsRenderbuffer`
    pub fn is_renderbuffer(&mut self, name: u32) -> bool {
        self.renderbuffer_named(name).is_some()
    }

    /// `glBindRenderbuffer{,EXT}`
    pub fn bind_renderbuffer(&mut self, target: u32, name: u32) -> Result<()> {
        gl::one_of("target", target, &[gl::RENDERBUFFER])?;
        let mut names = self.shared.renderbuffers.lock();
        if name != 0 && !self.features.has(Feature::UNGENERATED_NAMES) && !names.is_used(name) {
            return Err(invalid_operation!(
                "renderbuffer is {name}, but a core context needs a name from glGenRenderbuffers"
            ));
        }
        self.renderbuffer = (name != 0).then(|| names.lookup_or_insert_with(name, || Renderbuffer::new(name)).clone());
        Ok(())
    }

    fn allocate_renderbuffer(
        &mut self,
        renderbuffer: &Renderbuffer,
        samples: i32,
        name: u32,
        [width, height]: [i32; 2],
    ) -> Result<()> {
        let format = InternalFormat::find(self.features, name)
            .filter(|format| {
                name > 4
                    && format.suits_render_storage(self.features)
                    && (format.is_sized() || self.features.has(Feature::UNSIZED_RENDERBUFFERS))
            })
            .ok_or_else(|| {
                invalid_enum!("internalformat is {}, but must be one that can be drawn to", gl::name(name))
            })?;
        if [width, height].iter().any(|&side| side as usize > MAX_RENDERBUFFER_SIZE) {
            return Err(invalid_value!(
                "the size is {width}x{height}, but each side must be from 0 to {MAX_RENDERBUFFER_SIZE}"
            ));
        }
        let most =
            if !self.features.has(Feature::MULTISAMPLE_INTEGERS) && format.is_integer() { 0 } else { MAX_SAMPLES };
        if non_negative("samples", samples)? > most {
            return Err(invalid_operation!("samples is {samples}, but must be at most {most} for {}", gl::name(name)));
        }
        let samples = if samples == 0 { 0 } else { MAX_SAMPLES as u32 };
        let description = Description { samples, ..Description::new(format, [width as u32, height as u32, 1]) };
        renderbuffer.set_image(Level::new(Target::Texture2D, description)?);
        self.textures.note_storage_change();
        Ok(())
    }

    /// `glRenderbufferStorage`
    pub fn renderbuffer_storage(&mut self, target: u32, format: u32, size: [i32; 2]) -> Result<()> {
        self.renderbuffer_storage_multisample(target, 0, format, size)
    }

    /// `glRenderbufferStorageMultisample`
    pub fn renderbuffer_storage_multisample(
        &mut self,
        target: u32,
        samples: i32,
        format: u32,
        size: [i32; 2],
    ) -> Result<()> {
        self.allocate_renderbuffer(&*self.bound_renderbuffer(target)?, samples, format, size)
    }

    /// `glNamedRenderbufferStorage`
    pub fn named_renderbuffer_storage(&mut self, name: u32, format: u32, size: [i32; 2]) -> Result<()> {
        self.named_renderbuffer_storage_multisample(name, 0, format, size)
    }

    /// `glNamedRenderbufferStorageMultisample`
    pub fn named_renderbuffer_storage_multisample(
        &mut self,
        name: u32,
        samples: i32,
        format: u32,
        size: [i32; 2],
    ) -> Result<()> {
        self.allocate_renderbuffer(&*self.existing_renderbuffer(name)?, samples, format, size)
    }
}
