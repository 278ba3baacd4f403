//! The state of vertex arrays, and its queries.

use std::array::from_fn;
use std::sync::Arc;

use tepui_raster::{ComponentType, Conversion, IndexType};

use super::format::Format;
use super::{Slot, generic_slot};
use crate::attribute_stack::{AttributeGroup, group};
use crate::buffer::{Buffer, name_of};
use crate::debug::Label;
use crate::error::Result;
use crate::get::{Value, state_rows};
use crate::limits::{
    MAX_VERTEX_ATTRIB_BINDINGS, MAX_VERTEX_ATTRIB_RELATIVE_OFFSET, MAX_VERTEX_ATTRIB_STRIDE, MAX_VERTEX_ATTRIBS,
};
use crate::names::Names;
use crate::parameters::unknown_name;
use crate::{Features, gl};

#[derive(Clone, Copy)]
pub struct Attribute {
    pub format: Format,
    pub relative_offset: u32,
    pub binding: usize,
    /// These two are as the last `gl*Pointer` call gave them, for queries.
    pub given_stride: i32,
    pub given_pointer: usize,
}

#[derive(Clone)]
pub struct Binding {
    pub buffer: Option<Arc<Buffer>>,
    /// With no buffer, an address in the program's memory.
    pub offset: usize,
    pub stride: u32,
    pub divisor: u32,
}

/// A vertex array object. Each conventional array uses the binding of its own slot.
#[derive(Clone)]
pub struct ArrayObject {
    pub name: u32,
    pub label: Label,
    pub enabled: u64,
    pub attributes: [Attribute; Slot::COUNT],
    pub bindings: [Binding; Slot::COUNT],
    pub elements: Option<Arc<Buffer>>,
}

fn initial_format(slot: Slot) -> Format {
    match slot {
        Slot::NORMAL | Slot::SECONDARY_COLOR => Format::floats(3),
        Slot::FOG_COORD | Slot::COLOR_INDEX => Format::floats(1),
        Slot::EDGE_FLAG => {
            let mut format = Format::floats(1);
            format.layout.component = ComponentType::U8;
            format
        }
        _ => Format::floats(4),
    }
}

impl ArrayObject {
    pub fn new(name: u32) -> Box<Self> {
        let format = |index: usize| initial_format(Slot(index as u8));
        Box::new(Self {
            name,
            label: Label::default(),
            enabled: 0,
            attributes: from_fn(|binding| Attribute {
                format: format(binding),
                relative_offset: 0,
                binding,
                given_stride: 0,
                given_pointer: 0,
            }),
            bindings: from_fn(|index| Binding {
                buffer: None,
                offset: 0,
                stride: format(index).layout.bytes() as u32,
                divisor: 0,
            }),
            elements: None,
        })
    }

    pub fn binding_of(&self, slot: Slot) -> &Binding {
        &self.bindings[self.attributes[slot.index()].binding]
    }

    pub fn is_enabled(&self, slot: Slot) -> bool {
        self.enabled & slot.bit() != 0
    }

    pub fn enable(&mut self, slot: Slot, enabled: bool) {
        self.enabled = if enabled { self.enabled | slot.bit() } else { self.enabled & !slot.bit() };
    }

    /// The enabled array that gives positions, and so attribute 0.
    pub fn position_slot(&self) -> Option<Slot> {
        [Slot::GENERIC0, Slot::POSITION].into_iter().find(|&slot| self.is_enabled(slot))
    }

    /// `glGetVertexAttrib`'s answers that belong to the array.
    pub fn parameter(&self, slot: Slot, name: u32) -> Result<Value> {
        let (attribute, binding) = (&self.attributes[slot.index()], self.binding_of(slot));
        Ok(match name {
            gl::VERTEX_ATTRIB_ARRAY_ENABLED => self.is_enabled(slot).into(),
            gl::VERTEX_ATTRIB_ARRAY_SIZE => attribute.format.size().into(),
            gl::VERTEX_ATTRIB_ARRAY_STRIDE => attribute.given_stride.into(),
            gl::VERTEX_ATTRIB_ARRAY_TYPE => attribute.format.kind.into(),
            gl::VERTEX_ATTRIB_ARRAY_NORMALIZED => (attribute.format.layout.conversion == Conversion::Normalized).into(),
            gl::VERTEX_ATTRIB_ARRAY_INTEGER => (attribute.format.layout.conversion == Conversion::Integer).into(),
            gl::VERTEX_ATTRIB_ARRAY_LONG => false.into(),
            gl::VERTEX_ATTRIB_ARRAY_DIVISOR => binding.divisor.into(),
            gl::VERTEX_ATTRIB_ARRAY_BUFFER_BINDING => name_of(&binding.buffer).into(),
            gl::VERTEX_ATTRIB_BINDING => attribute.binding.into(),
            gl::VERTEX_ATTRIB_RELATIVE_OFFSET => attribute.relative_offset.into(),
            _ => return Err(unknown_name(name, "a vertex attribute")),
        })
    }
}

/// The array state outside the objects, which `GL_CLIENT_VERTEX_ARRAY_BIT` saves with the bound one.
#[derive(Clone, Copy, Default)]
pub(super) struct ClientState {
    pub active_unit: usize,
    pub restart: bool,
    pub restart_index: u32,
    pub restart_at_greatest_index: bool,
    /// The first element and the count that `glLockArraysEXT` gave. Draws copy what they use, locked or not.
    pub locked: (i32, i32),
}

pub struct Arrays {
    pub(super) features: Features,
    pub(super) bound: Box<ArrayObject>,
    /// The objects that are not bound, the default one among them.
    pub(super) others: Names<Box<ArrayObject>>,
    pub(super) client: ClientState,
}

pub const CLIENT_GROUPS: &[AttributeGroup<Arrays>] = &[
    group!(CLIENT_VERTEX_ARRAY_BIT => client),
    (gl::CLIENT_VERTEX_ARRAY_BIT, |arrays| {
        let saved = arrays.bound.clone();
        // An object that has been deleted meanwhile is not brought back.
        Box::new(move |arrays| {
            if arrays.bind_array_object(saved.name).is_ok() {
                arrays.bound = saved;
            }
        })
    }),
];

impl Arrays {
    pub fn new(features: Features) -> Self {
        Self { features, bound: ArrayObject::new(0), others: Names::default(), client: ClientState::default() }
    }

    #[inline]
    pub fn bound(&self) -> &ArrayObject {
        &self.bound
    }

    #[inline]
    pub(crate) fn element_binding(&mut self) -> &mut Option<Arc<Buffer>> {
        &mut self.bound.elements
    }

    pub fn restart_index_for(&self, kind: IndexType) -> Option<u32> {
        let (client, greatest) = (&self.client, u32::MAX >> (32 - 8 * kind as u32));
        if client.restart_at_greatest_index { Some(greatest) } else { client.restart.then_some(client.restart_index) }
    }

    pub(crate) fn pointer(&self, name: u32) -> Option<usize> {
        let (.., slot) = self.conventional_arrays().into_iter().find(|row| row.1 == name)?;
        Some(self.array(slot).given_pointer)
    }

    /// The conventional array that an enable names, and the name of its pointer.
    pub(super) fn conventional_arrays(&self) -> [(u32, u32, Slot); 8] {
        [
            (gl::VERTEX_ARRAY, gl::VERTEX_ARRAY_POINTER, Slot::POSITION),
            (gl::COLOR_ARRAY, gl::COLOR_ARRAY_POINTER, Slot::COLOR),
            (gl::TEXTURE_COORD_ARRAY, gl::TEXTURE_COORD_ARRAY_POINTER, self.tex_coord_slot()),
            (gl::NORMAL_ARRAY, gl::NORMAL_ARRAY_POINTER, Slot::NORMAL),
            (gl::SECONDARY_COLOR_ARRAY, gl::SECONDARY_COLOR_ARRAY_POINTER, Slot::SECONDARY_COLOR),
            (gl::FOG_COORD_ARRAY, gl::FOG_COORD_ARRAY_POINTER, Slot::FOG_COORD),
            (gl::INDEX_ARRAY, gl::INDEX_ARRAY_POINTER, Slot::COLOR_INDEX),
            (gl::EDGE_FLAG_ARRAY, gl::EDGE_FLAG_ARRAY_POINTER, Slot::EDGE_FLAG),
        ]
    }

    pub fn vertex_attribute_pointer(&self, index: u32, name: u32) -> Result<usize> {
        let slot = generic_slot(index)?;
        gl::one_of("pname", name, &[gl::VERTEX_ATTRIB_ARRAY_POINTER])?;
        Ok(self.array(slot).given_pointer)
    }

    fn array(&self, slot: Slot) -> &Attribute {
        &self.bound.attributes[slot.index()]
    }

    fn array_buffer_name(&self, slot: Slot) -> u32 {
        name_of(&self.bound.binding_of(slot).buffer)
    }
}

state_rows! { |c: Arrays|
    values {
        VERTEX_ARRAY_SIZE => c.array(Slot::POSITION).format.size();
        VERTEX_ARRAY_TYPE => c.array(Slot::POSITION).format.kind;
        VERTEX_ARRAY_STRIDE => c.array(Slot::POSITION).given_stride;
        VERTEX_ARRAY_BUFFER_BINDING => c.array_buffer_name(Slot::POSITION);
        NORMAL_ARRAY_TYPE => c.array(Slot::NORMAL).format.kind;
        NORMAL_ARRAY_STRIDE => c.array(Slot::NORMAL).given_stride;
        NORMAL_ARRAY_BUFFER_BINDING => c.array_buffer_name(Slot::NORMAL);
        COLOR_ARRAY_SIZE => c.array(Slot::COLOR).format.size();
        COLOR_ARRAY_TYPE => c.array(Slot::COLOR).format.kind;
        COLOR_ARRAY_STRIDE => c.array(Slot::COLOR).given_stride;
        COLOR_ARRAY_BUFFER_BINDING => c.array_buffer_name(Slot::COLOR);
        SECONDARY_COLOR_ARRAY_SIZE => c.array(Slot::SECONDARY_COLOR).format.size();
        SECONDARY_COLOR_ARRAY_TYPE => c.array(Slot::SECONDARY_COLOR).format.kind;
        SECONDARY_COLOR_ARRAY_STRIDE => c.array(Slot::SECONDARY_COLOR).given_stride;
        SECONDARY_COLOR_ARRAY_BUFFER_BINDING => c.array_buffer_name(Slot::SECONDARY_COLOR);
        FOG_COORD_ARRAY_TYPE => c.array(Slot::FOG_COORD).format.kind;
        FOG_COORD_ARRAY_STRIDE => c.array(Slot::FOG_COORD).given_stride;
        FOG_COORD_ARRAY_BUFFER_BINDING => c.array_buffer_name(Slot::FOG_COORD);
        INDEX_ARRAY_TYPE => c.array(Slot::COLOR_INDEX).format.kind;
        INDEX_ARRAY_STRIDE => c.array(Slot::COLOR_INDEX).given_stride;
        INDEX_ARRAY_BUFFER_BINDING => c.array_buffer_name(Slot::COLOR_INDEX);
        EDGE_FLAG_ARRAY_STRIDE => c.array(Slot::EDGE_FLAG).given_stride;
        EDGE_FLAG_ARRAY_BUFFER_BINDING => c.array_buffer_name(Slot::EDGE_FLAG);
        TEXTURE_COORD_ARRAY_SIZE => c.array(c.tex_coord_slot()).format.size();
        TEXTURE_COORD_ARRAY_TYPE => c.array(c.tex_coord_slot()).format.kind;
        TEXTURE_COORD_ARRAY_STRIDE => c.array(c.tex_coord_slot()).given_stride;
        TEXTURE_COORD_ARRAY_BUFFER_BINDING => c.array_buffer_name(c.tex_coord_slot());
        // EXT_vertex_array's counts are a hint about static data, which an implementation may drop.
        VERTEX_ARRAY_COUNT_EXT => 0;
        NORMAL_ARRAY_COUNT_EXT => 0;
        COLOR_ARRAY_COUNT_EXT => 0;
        INDEX_ARRAY_COUNT_EXT => 0;
        TEXTURE_COORD_ARRAY_COUNT_EXT => 0;
        EDGE_FLAG_ARRAY_COUNT_EXT => 0;
        CLIENT_ACTIVE_TEXTURE => gl::TEXTURE0 + c.client.active_unit as u32;
        ARRAY_ELEMENT_LOCK_FIRST_EXT => c.client.locked.0;
        ARRAY_ELEMENT_LOCK_COUNT_EXT => c.client.locked.1;
        PRIMITIVE_RESTART_INDEX => c.client.restart_index;
        PRIMITIVE_RESTART_INDEX_NV => c.client.restart_index;
        VERTEX_ARRAY_BINDING => c.bound.name;
        ELEMENT_ARRAY_BUFFER_BINDING => name_of(&c.bound.elements);
        MAX_VERTEX_ATTRIBS => MAX_VERTEX_ATTRIBS;
        MAX_VERTEX_ATTRIB_BINDINGS => MAX_VERTEX_ATTRIB_BINDINGS;
        MAX_VERTEX_ATTRIB_RELATIVE_OFFSET => MAX_VERTEX_ATTRIB_RELATIVE_OFFSET;
        MAX_VERTEX_ATTRIB_STRIDE if ARB_vertex_attrib_binding => MAX_VERTEX_ATTRIB_STRIDE;
        MAX_ELEMENTS_VERTICES => 1 << 20;
        MAX_ELEMENTS_INDICES => 1 << 20;
        MAX_ELEMENT_INDEX => i32::MAX;
    }
    indexed |index| {
        VERTEX_BINDING_BUFFER if ARB_vertex_attrib_binding, MAX_VERTEX_ATTRIB_BINDINGS => name_of(&c.bound.bindings[index].buffer);
        VERTEX_BINDING_OFFSET, MAX_VERTEX_ATTRIB_BINDINGS => c.bound.bindings[index].offset;
        VERTEX_BINDING_STRIDE, MAX_VERTEX_ATTRIB_BINDINGS => c.bound.bindings[index].stride;
        VERTEX_BINDING_DIVISOR, MAX_VERTEX_ATTRIB_BINDINGS => c.bound.bindings[index].divisor;
    }
    flags {
        PRIMITIVE_RESTART => c.client.restart;
        PRIMITIVE_RESTART_NV => c.client.restart;
        PRIMITIVE_RESTART_FIXED_INDEX => c.client.restart_at_greatest_index;
    }
    switches {
        VERTEX_ARRAY if FIXED_FUNCTION => c.bound.is_enabled(Slot::POSITION),
            Arrays::set_client_state::<{ gl::VERTEX_ARRAY }>;
        NORMAL_ARRAY => c.bound.is_enabled(Slot::NORMAL),
            Arrays::set_client_state::<{ gl::NORMAL_ARRAY }>;
        COLOR_ARRAY => c.bound.is_enabled(Slot::COLOR),
            Arrays::set_client_state::<{ gl::COLOR_ARRAY }>;
        SECONDARY_COLOR_ARRAY => c.bound.is_enabled(Slot::SECONDARY_COLOR),
            Arrays::set_client_state::<{ gl::SECONDARY_COLOR_ARRAY }>;
        FOG_COORD_ARRAY => c.bound.is_enabled(Slot::FOG_COORD),
            Arrays::set_client_state::<{ gl::FOG_COORD_ARRAY }>;
        INDEX_ARRAY => c.bound.is_enabled(Slot::COLOR_INDEX),
            Arrays::set_client_state::<{ gl::INDEX_ARRAY }>;
        EDGE_FLAG_ARRAY => c.bound.is_enabled(Slot::EDGE_FLAG),
            Arrays::set_client_state::<{ gl::EDGE_FLAG_ARRAY }>;
        TEXTURE_COORD_ARRAY => c.bound.is_enabled(c.tex_coord_slot()),
            Arrays::set_client_state::<{ gl::TEXTURE_COORD_ARRAY }>;
    }
}
