//! Sampler objects.

use std::sync::Arc;

use parking_lot::Mutex;

use super::binding::unit_range;
use super::sampling::Sampling;
use super::{Answer, Argument, Textures};
use crate::debug::Label;
use crate::error::{Result, below};
use crate::limits::MAX_COMBINED_TEXTURE_IMAGE_UNITS;
use crate::{Dirty, invalid_operation};

pub struct Sampler {
    pub name: u32,
    pub label: Label,
    pub(super) sampling: Mutex<Sampling>,
}

impl Textures {
    fn sampler_named(&self, name: u32) -> Result<Arc<Sampler>> {
        let sampler = self.shared.samplers.lock().lookup(name).cloned();
        sampler.ok_or_else(|| invalid_operation!("sampler is {name}, which is not a name from glGenSamplers"))
    }

    pub fn create_sampler(&mut self) -> u32 {
        let make =
            |name| Arc::new(Sampler { name, label: Label::default(), sampling: Mutex::new(Sampling::new(None)) });
        self.shared.samplers.lock().create(make)
    }

    pub fn delete_sampler(&mut self, name: u32) {
        let Some(sampler) = self.shared.samplers.lock().remove(name) else { return };
        for unit in &mut self.units {
            unit.sampler.take_if(|bound| Arc::ptr_eq(bound, &sampler));
        }
        self.changes.set(Dirty::TEXTURES);
    }

    /// `glIsSampler`
    pub fn is_sampler(&mut self, sampler: u32) -> bool {
        self.sampler_named(sampler).is_ok()
    }

    pub fn sampler_label(&self, name: u32) -> Option<Label> {
        self.sampler_named(name).ok().map(|sampler| sampler.label.clone())
    }

    /// `glBindSampler`
    pub fn bind_sampler(&mut self, unit: u32, name: u32) -> Result<()> {
        let unit = below("unit", unit, MAX_COMBINED_TEXTURE_IMAGE_UNITS)?;
        self.units[unit].sampler = (name != 0).then(|| self.sampler_named(name)).transpose()?;
        self.changes.set(Dirty::TEXTURES);
        Ok(())
    }

    /// A bad name is reported after the others have been bound.
    pub fn bind_samplers(&mut self, first: u32, count: i32, name_at: impl Fn(usize) -> Result<u32>) -> Result<()> {
        let units = unit_range(first, count)?.enumerate();
        units.map(|(index, unit)| self.bind_sampler(unit as u32, name_at(index)?)).fold(Ok(()), Result::and)
    }

    pub fn set_sampler_parameter(&mut self, name: u32, argument: &Argument) -> Result<()> {
        if self.sampler_named(name)?.sampling.lock().set(self.features, false, argument)? {
            self.parameters_changed();
        }
        Ok(())
    }

    pub fn sampler_parameter(&self, name: u32, parameter: u32) -> Result<Answer> {
        self.sampler_named(name)?.sampling.lock().get(self.features, parameter)
    }
}
