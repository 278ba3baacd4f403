//! What `glPushAttrib(GL_TEXTURE_BIT)` keeps of textures: the bindings, and the parameters of what is bound.

use std::sync::Arc;

use super::parameter::Parameters;
use super::{Texture, Textures, Unit};
use crate::attribute_stack::AttributeGroup;
use crate::gl;

struct Saved {
    active: usize,
    units: Vec<Unit>,
    parameters: Vec<(Arc<Texture>, Parameters)>,
}

pub const ATTRIBUTE_GROUPS: &[AttributeGroup<Textures>] = &[(gl::TEXTURE_BIT, |textures| {
    let saved = textures.save_textures();
    Box::new(|textures| textures.restore_textures(saved))
})];

impl Textures {
    fn save_textures(&self) -> Saved {
        let bound = self.units.iter().flat_map(|unit| unit.textures.iter().flatten());
        let parameters =
            bound.chain(&self.defaults).map(|texture| (texture.clone(), texture.lock().parameters)).collect();
        Saved { active: self.active, units: self.units.clone(), parameters }
    }

    /// What has been deleted in the meantime stays so, and texture 0 takes its place.
    fn restore_textures(&mut self, mut saved: Saved) {
        for (texture, parameters) in saved.parameters {
            texture.lock().parameters = parameters;
        }
        let (textures, samplers) = (self.shared.names.lock(), self.shared.samplers.lock());
        for unit in &mut saved.units {
            for slot in &mut unit.textures {
                slot.take_if(|bound| !textures.lookup(bound.name).is_some_and(|alive| Arc::ptr_eq(alive, bound)));
            }
            unit.sampler.take_if(|bound| !samplers.lookup(bound.name).is_some_and(|alive| Arc::ptr_eq(alive, bound)));
        }
        drop((textures, samplers));
        (self.active, self.units) = (saved.active, saved.units);
        self.parameters_changed();
    }
}
