//! What `glPushAttrib(GL_TEXTURE_BIT)` keeps of textures: the bindings, and the parameters of what is bound.

use std::sync::Arc;

use super::parameter::Parameters;
use super::{Texture, Unit};
use crate::Context;

#[derive(Clone)]
pub struct Saved {
    active: usize,
    units: Vec<Unit>,
    parameters: Vec<(Arc<Texture>, Parameters)>,
}

impl Context {
    pub fn save_textures(&self) -> Saved {
        let state = &self.textures;
        let bound = state.units.iter().flat_map(|unit| unit.textures.iter().flatten());
        let parameters =
            bound.chain(&state.defaults).map(|texture| (texture.clone(), texture.lock().parameters)).collect();
        Saved { active: state.active, units: state.units.clone(), parameters }
    }

    /// What has been deleted in the meantime stays so, and texture 0 takes its place.
    pub fn restore_textures(&mut self, mut saved: Saved) {
        for (texture, parameters) in saved.parameters {
            texture.lock().parameters = parameters;
        }
        let (textures, samplers) = (self.shared.textures.names.lock(), self.shared.textures.samplers.lock());
        for unit in &mut saved.units {
            for slot in &mut unit.textures {
                slot.take_if(|bound| !textures.lookup(bound.name).is_some_and(|alive| Arc::ptr_eq(alive, bound)));
            }
            unit.sampler.take_if(|bound| !samplers.lookup(bound.name).is_some_and(|alive| Arc::ptr_eq(alive, bound)));
        }
        drop((textures, samplers));
        (self.textures.active, self.textures.units) = (saved.active, saved.units);
        self.parameters_changed();
    }
}
