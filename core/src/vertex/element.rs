//! Reading arrays one element at a time, for `glArrayElement` and for display lists.

use tepui_device::Device;

use super::array::Arrays;
use super::batch::{Batch, stride};
use super::format::decode;
use super::immediate::Immediate;
use super::{Slot, Words};
use crate::error::Result;

/// The calling program's memory, for the length of one call.
pub trait ClientMemory {
    fn bytes(&self, address: usize, length: usize) -> Result<&[u8]>;
}

impl Arrays {
    pub fn is_restart_element(&self, index: i32) -> bool {
        self.client.restart && self.client.restart_index == index as u32
    }

    pub fn arrays_beside_position(&self) -> u64 {
        self.bound.enabled & !(Slot::GENERIC0.bit() | Slot::POSITION.bit())
    }
}

pub struct ElementReader<'a> {
    pub(crate) arrays: &'a Arrays,
    pub(crate) immediate: &'a Immediate,
    pub(crate) device: &'a mut Device,
}

impl ElementReader<'_> {
    /// Makes these elements of the enabled arrays the vertices of an empty batch.
    pub(crate) fn copy_elements(
        &mut self,
        client: &dyn ClientMemory,
        elements: impl ExactSizeIterator<Item = usize>,
        batch: &mut Batch,
    ) -> Result<()> {
        batch.varying = self.arrays.arrays_beside_position();
        let vectors = elements.len() * stride(batch.varying);
        if !batch.make_room(vectors) {
            return Err(Batch::no_room());
        }
        for element in elements {
            for slot in self.arrays.bound.position_slot().into_iter().chain(Slot::each(batch.varying)) {
                batch.vertices.push(self.read_element(client, slot, element)?);
            }
        }
        Ok(())
    }

    pub fn read_element(&mut self, client: &dyn ClientMemory, slot: Slot, index: usize) -> Result<Words> {
        let (attribute, binding) = (&self.arrays.bound.attributes[slot.index()], self.arrays.bound.binding_of(slot));
        let (format, index) = (attribute.format.layout, if binding.divisor == 0 { index } else { 0 });
        let start = binding.offset.saturating_add(attribute.relative_offset as usize + index * binding.stride as usize);
        let buffer = match &binding.buffer {
            Some(buffer) => buffer,
            // As in a draw, an array that was never given a pointer is passed over.
            None if binding.offset == 0 => return Ok(self.immediate.current(slot)),
            None => return Ok(decode(format, client.bytes(start, format.bytes())?)),
        };
        let memory = buffer.memory_for_draw()?;
        let bytes = start..start.saturating_add(format.bytes());
        if bytes.end > memory.len() {
            return Ok([0; 4]);
        }
        self.device.before_access(&memory, bytes.clone(), false);
        Ok(decode(format, &memory.read_part(bytes)))
    }
}
