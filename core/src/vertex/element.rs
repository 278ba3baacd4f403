//! `glArrayElement`, which is also how a display list captures an array draw.

use super::format::decode;
use super::{Slot, Words};
use crate::Context;
use crate::draw::ClientMemory;
use crate::error::{Result, non_negative};

impl Context {
    pub fn array_element(&mut self, client: &dyn ClientMemory, index: i32) -> Result<()> {
        let arrays = self.arrays.client;
        if arrays.restart && arrays.restart_index == index as u32 {
            return self.restart_primitive();
        }
        self.transfer_element(client, non_negative("i", index)?)
    }

    pub(crate) fn transfer_element(&mut self, client: &dyn ClientMemory, index: usize) -> Result<()> {
        for slot in Slot::each(self.arrays.bound.enabled & !(Slot::GENERIC0.bit() | Slot::POSITION.bit())) {
            let value = self.read_element(client, slot, index)?;
            self.set_attribute(slot, value);
        }
        if let Some(slot) = self.arrays.bound.position_slot() {
            let position = self.read_element(client, slot, index)?;
            self.add_vertex(position);
        }
        Ok(())
    }

    fn read_element(&self, client: &dyn ClientMemory, slot: Slot, index: usize) -> Result<Words> {
        let (attribute, binding) = (&self.arrays.bound.attributes[slot.index()], self.arrays.bound.binding_of(slot));
        let (format, index) = (attribute.format.layout, if binding.divisor == 0 { index } else { 0 });
        let start = binding.offset.saturating_add(attribute.relative_offset as usize + index * binding.stride as usize);
        let Some(buffer) = &binding.buffer else { return Ok(decode(format, client.bytes(start, format.bytes())?)) };
        let memory = buffer.memory_for_draw()?;
        let bytes = memory.read();
        Ok(bytes.get(start..start.saturating_add(format.bytes())).map_or([0; 4], |element| decode(format, element)))
    }
}
