//! Vertex array objects, and the calls that set formats and buffers apart. Each call and its direct-state-access twin
//! share one function, whose `object` is `None` for the bound one.

use std::sync::Arc;

use tepui_raster::Conversion;

use super::array::{ArrayObject, Arrays};
use super::format::Rules;
use super::generic_slot;
use crate::buffer::{Buffer, name_of};
use crate::debug::Label;
use crate::error::{Result, below, non_negative};
use crate::get::Value;
use crate::limits::{MAX_VERTEX_ATTRIB_BINDINGS, MAX_VERTEX_ATTRIB_RELATIVE_OFFSET, MAX_VERTEX_ATTRIB_STRIDE};
use crate::{Feature, gl, invalid_operation};

/// The arguments of `glVertexAttribFormat`.
struct Layout {
    size: i32,
    kind: u32,
    conversion: Conversion,
    offset: u32,
}

impl Layout {
    fn float(size: i32, kind: u32, normalized: bool, offset: u32) -> Self {
        Self { size, kind, conversion: if normalized { Conversion::Normalized } else { Conversion::Float }, offset }
    }
}

fn binding_index(binding: u32) -> Result<usize> {
    below("bindingindex", binding, MAX_VERTEX_ATTRIB_BINDINGS)
}

impl Arrays {
    pub fn array_object(&mut self, object: Option<u32>) -> Result<&mut ArrayObject> {
        match object.unwrap_or(self.bound.name) {
            0 if !self.features.has(Feature::DEFAULT_VERTEX_ARRAY) => {
                Err(invalid_operation!("the core profile has no vertex array object 0"))
            }
            name if name == self.bound.name => Ok(&mut self.bound),
            name => match self.others.lookup_mut(name) {
                Some(object) => Ok(object),
                None => Err(invalid_operation!("{name} is not the name of a vertex array object")),
            },
        }
    }

    pub fn generate_array_object(&mut self) -> u32 {
        self.others.generate()
    }

    pub fn create_array_object(&mut self) -> u32 {
        self.others.create(ArrayObject::new)
    }

    pub fn label(&mut self, name: u32) -> Option<Label> {
        self.array_object(Some(name)).ok().filter(|_| name != 0).map(|object| object.label.clone())
    }

    pub fn set_element_buffer(&mut self, object: u32, buffer: Option<Arc<Buffer>>) -> Result<()> {
        self.array_object(Some(object)).map(|object| object.elements = buffer)
    }

    pub fn forget_buffer(&mut self, deleted: &Arc<Buffer>) {
        self.bound.elements.take_if(|buffer| Arc::ptr_eq(buffer, deleted));
        for binding in &mut self.bound.bindings {
            // The offset must not live on as an address.
            if binding.buffer.take_if(|buffer| Arc::ptr_eq(buffer, deleted)).is_some() {
                binding.offset = 0;
            }
        }
    }

    /// `glBindVertexArray`
    pub fn bind_array_object(&mut self, name: u32) -> Result<()> {
        if name == self.bound.name {
            return Ok(());
        }
        if !self.others.is_used(name) {
            return Err(invalid_operation!("array is {name}, which glGenVertexArrays has not returned"));
        }
        let object = self.others.take(name).unwrap_or_else(|| ArrayObject::new(name));
        let previous = std::mem::replace(&mut self.bound, object);
        self.others.insert(previous.name, previous);
        Ok(())
    }

    pub fn delete_array_object(&mut self, name: u32) -> Result<()> {
        if name != 0 {
            if name == self.bound.name {
                self.bind_array_object(0)?;
            }
            self.others.remove(name);
        }
        Ok(())
    }

    /// `glIsVertexArray`
    pub fn is_array_object(&mut self, name: u32) -> bool {
        name != 0 && self.array_object(Some(name)).is_ok()
    }

    fn enable_attribute(&mut self, object: Option<u32>, index: u32, enabled: bool) -> Result<()> {
        self.array_object(object)?.enable(generic_slot(index)?, enabled);
        Ok(())
    }

    /// `glEnableVertexAttribArray`
    pub fn enable_bound_attribute(&mut self, index: u32) -> Result<()> {
        self.enable_attribute(None, index, true)
    }

    /// `glDisableVertexAttribArray`
    pub fn disable_bound_attribute(&mut self, index: u32) -> Result<()> {
        // Programs tidy up after unbinding their object, and other drivers let them.
        self.bound.enable(generic_slot(index)?, false);
        Ok(())
    }

    /// `glEnableVertexArrayAttrib`
    pub fn enable_named_attribute(&mut self, object: u32, index: u32) -> Result<()> {
        self.enable_attribute(Some(object), index, true)
    }

    /// `glDisableVertexArrayAttrib`
    pub fn disable_named_attribute(&mut self, object: u32, index: u32) -> Result<()> {
        self.enable_attribute(Some(object), index, false)
    }

    fn set_format(&mut self, object: Option<u32>, index: u32, layout: Layout) -> Result<()> {
        let features = self.features;
        let attribute = &mut self.array_object(object)?.attributes[generic_slot(index)?.index()];
        let rules = if layout.conversion == Conversion::Integer { Rules::INTEGER } else { Rules::GENERIC };
        let format = rules.parse(features, layout.size, layout.kind, layout.conversion)?;
        below("relativeoffset", layout.offset, MAX_VERTEX_ATTRIB_RELATIVE_OFFSET + 1)?;
        (attribute.format, attribute.relative_offset) = (format, layout.offset);
        Ok(())
    }

    /// `glVertexAttribFormat`
    pub fn attribute_format(&mut self, index: u32, size: i32, kind: u32, normalized: bool, offset: u32) -> Result<()> {
        self.set_format(None, index, Layout::float(size, kind, normalized, offset))
    }

    /// `glVertexArrayAttribFormat`
    pub fn named_attribute_format(
        &mut self,
        object: u32,
        index: u32,
        size: i32,
        kind: u32,
        normalized: bool,
        offset: u32,
    ) -> Result<()> {
        self.set_format(Some(object), index, Layout::float(size, kind, normalized, offset))
    }

    /// `glVertexAttribIFormat`
    pub fn integer_attribute_format(&mut self, index: u32, size: i32, kind: u32, offset: u32) -> Result<()> {
        self.set_format(None, index, Layout { size, kind, conversion: Conversion::Integer, offset })
    }

    /// `glVertexArrayAttribIFormat`
    pub fn named_integer_attribute_format(
        &mut self,
        object: u32,
        index: u32,
        size: i32,
        kind: u32,
        offset: u32,
    ) -> Result<()> {
        self.set_format(Some(object), index, Layout { size, kind, conversion: Conversion::Integer, offset })
    }

    /// `glVertexAttribLFormat`
    ///
    /// ARB_vertex_attrib_binding lists the call, but its one type needs ARB_vertex_attrib_64bit.
    pub fn long_attribute_format(&mut self, _index: u32, _size: i32, kind: u32, _offset: u32) -> Result<()> {
        gl::one_of("type", kind, &[gl::DOUBLE])?;
        Err(invalid_operation!("64-bit attributes are not offered"))
    }

    /// `glVertexArrayAttribLFormat`
    pub fn named_long_attribute_format(
        &mut self,
        object: u32,
        index: u32,
        size: i32,
        kind: u32,
        offset: u32,
    ) -> Result<()> {
        self.array_object(Some(object))?;
        self.long_attribute_format(index, size, kind, offset)
    }

    fn set_binding(&mut self, object: Option<u32>, index: u32, binding: u32) -> Result<()> {
        let object = self.array_object(object)?;
        object.attributes[generic_slot(index)?.index()].binding = binding_index(binding)?;
        Ok(())
    }

    /// `glVertexAttribBinding`
    pub fn attribute_binding(&mut self, index: u32, binding: u32) -> Result<()> {
        self.set_binding(None, index, binding)
    }

    /// `glVertexArrayAttribBinding`
    pub fn named_attribute_binding(&mut self, object: u32, index: u32, binding: u32) -> Result<()> {
        self.set_binding(Some(object), index, binding)
    }

    fn set_divisor(&mut self, object: Option<u32>, binding: u32, divisor: u32) -> Result<()> {
        self.array_object(object)?.bindings[binding_index(binding)?].divisor = divisor;
        Ok(())
    }

    /// `glVertexBindingDivisor`
    pub fn binding_divisor(&mut self, binding: u32, divisor: u32) -> Result<()> {
        self.set_divisor(None, binding, divisor)
    }

    /// `glVertexArrayBindingDivisor`
    pub fn named_binding_divisor(&mut self, object: u32, binding: u32, divisor: u32) -> Result<()> {
        self.set_divisor(Some(object), binding, divisor)
    }

    /// `glVertexAttribDivisor`
    pub fn attribute_divisor(&mut self, index: u32, divisor: u32) -> Result<()> {
        let index = generic_slot(index)?.index();
        self.bound.attributes[index].binding = index;
        self.bound.bindings[index].divisor = divisor;
        Ok(())
    }

    pub fn set_vertex_buffer(
        &mut self,
        object: Option<u32>,
        binding: u32,
        buffer: Option<Arc<Buffer>>,
        offset: isize,
        stride: i32,
    ) -> Result<()> {
        let binding = &mut self.array_object(object)?.bindings[binding_index(binding)?];
        let offset = non_negative("offset", offset)?;
        let stride = below("stride", non_negative("stride", stride)? as u32, MAX_VERTEX_ATTRIB_STRIDE + 1)?;
        // With no buffer, an offset would be taken for an address.
        let offset = if buffer.is_some() { offset } else { 0 };
        (binding.buffer, binding.offset, binding.stride) = (buffer, offset, stride as u32);
        Ok(())
    }

    pub fn array_object_parameter(&mut self, object: u32, name: u32) -> Result<Value> {
        let object = self.array_object(Some(object))?;
        gl::one_of("pname", name, &[gl::ELEMENT_ARRAY_BUFFER_BINDING])?;
        Ok(name_of(&object.elements).into())
    }

    pub fn array_object_indexed_parameter(&mut self, object: u32, index: u32, name: u32) -> Result<Value> {
        let (object, slot) = (self.array_object(Some(object))?, generic_slot(index)?);
        let binding = &object.bindings[slot.index()];
        match name {
            gl::VERTEX_BINDING_OFFSET => Ok(binding.offset.into()),
            gl::VERTEX_BINDING_STRIDE => Ok(binding.stride.into()),
            gl::VERTEX_BINDING_DIVISOR => Ok(binding.divisor.into()),
            gl::VERTEX_BINDING_BUFFER => Ok(name_of(&binding.buffer).into()),
            _ => object.parameter(slot, name),
        }
    }
}
