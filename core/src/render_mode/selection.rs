//! Selection: the name stack and its hit records.

use super::{RenderModes, Results};
use crate::error::Result;
use crate::limits::MAX_NAME_STACK_DEPTH;
use crate::scalar::unit_range;
use crate::{invalid_operation, stack_overflow, stack_underflow};

#[derive(Default)]
pub(super) struct Selection {
    pub(super) is_active: bool,
    pub(super) results: Results,
    pub(super) names: Vec<u32>,
    /// The least and greatest depth that has been hit since the names last changed.
    depths: Option<[f32; 2]>,
    records: usize,
}

impl Selection {
    fn write_record(&mut self) {
        let Some(depths) = self.depths.take() else { return };
        let [least, greatest] = depths.map(|depth| libm::round(unit_range(depth.into()) * f64::from(u32::MAX)) as u32);
        self.results.extend([self.names.len() as u32, least, greatest].into_iter().chain(self.names.iter().copied()));
        self.records += 1;
    }

    /// The number of hit records.
    pub(super) fn finish(&mut self) -> usize {
        self.write_record();
        self.names.clear();
        std::mem::take(&mut self.records)
    }

    /// Outside selection mode the name stack ignores its calls.
    fn change_names(&mut self, change: impl FnOnce(&mut Vec<u32>) -> Result<()>) -> Result<()> {
        if !self.is_active {
            return Ok(());
        }
        self.write_record();
        change(&mut self.names)
    }
}

impl RenderModes {
    /// Notes a depth, if this is selection mode.
    pub fn hit(&mut self, depth: f32) {
        let Selection { is_active: true, depths, .. } = &mut self.selection else { return };
        *depths = Some(depths.map_or([depth; 2], |[least, greatest]| [least.min(depth), greatest.max(depth)]));
    }

    pub fn select_buffer(&mut self, size: i32, address: usize) -> Result<()> {
        if self.selection.is_active {
            return Err(invalid_operation!("the buffer cannot change in GL_SELECT mode"));
        }
        self.selection.results = Results::new(size, address)?;
        Ok(())
    }

    /// `glInitNames`
    pub fn clear_names(&mut self) {
        self.selection.write_record();
        self.selection.names.clear();
    }

    /// `glLoadName`
    pub fn load_name(&mut self, name: u32) -> Result<()> {
        self.selection.change_names(|names| {
            *names.last_mut().ok_or_else(|| invalid_operation!("the name stack is empty; call glPushName first"))? =
                name;
            Ok(())
        })
    }

    /// `glPushName`
    pub fn push_name(&mut self, name: u32) -> Result<()> {
        self.selection.change_names(|names| {
            if names.len() == MAX_NAME_STACK_DEPTH {
                return Err(stack_overflow!("the name stack holds {MAX_NAME_STACK_DEPTH} names"));
            }
            names.push(name);
            Ok(())
        })
    }

    /// `glPopName`
    pub fn pop_name(&mut self) -> Result<()> {
        self.selection
            .change_names(|names| names.pop().map(drop).ok_or_else(|| stack_underflow!("the name stack is empty")))
    }
}
