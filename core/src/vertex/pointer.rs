//! The `gl*Pointer` calls, and the enables of their arrays.

use tepui_raster::Conversion;

use super::array::{Arrays, Attribute};
use super::format::Rules;
use super::{Slot, generic_slot};
use crate::buffer::{Buffers, Target};
use crate::error::{Result, non_negative};
use crate::limits::MAX_TEXTURE_COORDS;
use crate::{Feature, gl, invalid_enum, invalid_operation, invalid_value};

/// The arguments of a `gl*Pointer` call.
#[derive(Clone, Copy)]
pub struct Pointer {
    pub size: i32,
    pub kind: u32,
    pub stride: i32,
    pub address: usize,
}

/// `glInterleavedArrays`: the sizes of texture coordinates, colour, normal and position, and the colour's type.
const INTERLEAVED: &[(u32, ([i32; 4], u32))] = &[
    (gl::V2F, ([0, 0, 0, 2], gl::FLOAT)),
    (gl::V3F, ([0, 0, 0, 3], gl::FLOAT)),
    (gl::C4UB_V2F, ([0, 4, 0, 2], gl::UNSIGNED_BYTE)),
    (gl::C4UB_V3F, ([0, 4, 0, 3], gl::UNSIGNED_BYTE)),
    (gl::C3F_V3F, ([0, 3, 0, 3], gl::FLOAT)),
    (gl::N3F_V3F, ([0, 0, 3, 3], gl::FLOAT)),
    (gl::C4F_N3F_V3F, ([0, 4, 3, 3], gl::FLOAT)),
    (gl::T2F_V3F, ([2, 0, 0, 3], gl::FLOAT)),
    (gl::T4F_V4F, ([4, 0, 0, 4], gl::FLOAT)),
    (gl::T2F_C4UB_V3F, ([2, 4, 0, 3], gl::UNSIGNED_BYTE)),
    (gl::T2F_C3F_V3F, ([2, 3, 0, 3], gl::FLOAT)),
    (gl::T2F_N3F_V3F, ([2, 0, 3, 3], gl::FLOAT)),
    (gl::T2F_C4F_N3F_V3F, ([2, 4, 3, 3], gl::FLOAT)),
    (gl::T4F_C4F_N3F_V4F, ([4, 4, 3, 4], gl::FLOAT)),
];

impl Arrays {
    pub fn check_array_object_bound(&self) -> Result<()> {
        if !self.features.has(Feature::DEFAULT_VERTEX_ARRAY) && self.bound.name == 0 {
            return Err(invalid_operation!("no vertex array object is bound, and the core profile has no default one"));
        }
        Ok(())
    }

    pub fn tex_coord_slot(&self) -> Slot {
        Slot::tex_coord(self.client.active_unit)
    }

    fn enable_array(&mut self, array: u32, enabled: bool) -> Result<()> {
        match self.conventional_arrays().into_iter().find(|row| row.0 == array) {
            Some((.., slot)) => self.bound.enable(slot, enabled),
            None if array == gl::PRIMITIVE_RESTART_NV => self.client.restart = enabled,
            None => return Err(invalid_enum!("array is {}, which names no vertex array", gl::name(array))),
        }
        Ok(())
    }

    pub(super) fn set_client_state<const ARRAY: u32>(&mut self, enabled: bool) -> Result<()> {
        self.enable_array(ARRAY, enabled)
    }

    /// `glEnableClientState`
    pub fn enable_client_state(&mut self, array: u32) -> Result<()> {
        self.enable_array(array, true)
    }

    /// `glDisableClientState`
    pub fn disable_client_state(&mut self, array: u32) -> Result<()> {
        self.enable_array(array, false)
    }

    /// `glClientActiveTexture`
    pub fn client_active_texture(&mut self, texture: u32) -> Result<()> {
        let unit = texture.wrapping_sub(gl::TEXTURE0) as usize;
        if unit >= MAX_TEXTURE_COORDS {
            return Err(invalid_enum!("texture is {}, but must be GL_TEXTURE0 to GL_TEXTURE7", gl::name(texture)));
        }
        self.client.active_unit = unit;
        Ok(())
    }

    /// `glPrimitiveRestartIndex{,NV}`
    pub fn primitive_restart_index(&mut self, index: u32) {
        self.client.restart_index = index;
    }

    /// `glLockArraysEXT`
    pub fn lock_arrays(&mut self, first: i32, count: i32) -> Result<()> {
        if first < 0 || count <= 0 {
            return Err(invalid_value!("first is {first} and count {count}, but they must be at least 0 and 1"));
        }
        if self.client.locked.1 != 0 {
            return Err(invalid_operation!("the arrays are locked already"));
        }
        self.client.locked = (first, count);
        Ok(())
    }

    /// `glUnlockArraysEXT`
    pub fn unlock_arrays(&mut self) -> Result<()> {
        match std::mem::take(&mut self.client.locked) {
            (_, 0) => Err(invalid_operation!("the arrays are not locked")),
            _ => Ok(()),
        }
    }
}

/// What the `gl*Pointer` calls work with.
pub struct ArrayPointers<'a> {
    pub(crate) arrays: &'a mut Arrays,
    pub(crate) buffers: &'a Buffers,
}

impl ArrayPointers<'_> {
    fn set_pointer(&mut self, slot: Slot, rules: &Rules, conversion: Conversion, pointer: Pointer) -> Result<()> {
        self.arrays.check_array_object_bound()?;
        let stride = non_negative("stride", pointer.stride)?;
        let buffer = self.buffers.bound(Target::Array);
        if buffer.is_none()
            && pointer.address != 0
            && self.arrays.bound.name != 0
            && !self.arrays.features.has(Feature::CLIENT_ARRAYS_IN_OBJECTS)
        {
            return Err(invalid_operation!("a vertex array object needs a buffer bound to GL_ARRAY_BUFFER"));
        }
        let format = rules.parse(self.arrays.features, pointer.size, pointer.kind, conversion)?;
        let (object, index) = (&mut self.arrays.bound, slot.index());
        object.attributes[index] = Attribute {
            format,
            relative_offset: 0,
            binding: index,
            given_stride: pointer.stride,
            given_pointer: pointer.address,
        };
        let binding = &mut object.bindings[index];
        if binding.buffer.as_ref().map(std::sync::Arc::as_ptr) != buffer.map(std::sync::Arc::as_ptr) {
            binding.buffer = buffer.cloned();
        }
        binding.offset = pointer.address;
        binding.stride = if stride == 0 { format.layout.bytes() } else { stride } as u32;
        Ok(())
    }

    pub fn set_conventional_pointer(&mut self, slot: Slot, pointer: Pointer) -> Result<()> {
        let (rules, conversion) = match slot {
            Slot::POSITION => (&Rules::POSITION, Conversion::Float),
            Slot::NORMAL => (&Rules::NORMAL, Conversion::Normalized),
            Slot::COLOR => (&Rules::COLOR, Conversion::Normalized),
            Slot::SECONDARY_COLOR => (&Rules::SECONDARY_COLOR, Conversion::Normalized),
            Slot::FOG_COORD => (&Rules::FOG_COORD, Conversion::Float),
            Slot::COLOR_INDEX => (&Rules::COLOR_INDEX, Conversion::Float),
            Slot::EDGE_FLAG => (&Rules::EDGE_FLAG, Conversion::Float),
            _ => (&Rules::TEX_COORD, Conversion::Float),
        };
        self.set_pointer(slot, rules, conversion, pointer)
    }

    pub fn set_generic_pointer(&mut self, index: u32, normalized: bool, pointer: Pointer) -> Result<()> {
        let conversion = if normalized { Conversion::Normalized } else { Conversion::Float };
        self.set_pointer(generic_slot(index)?, &Rules::GENERIC, conversion, pointer)
    }

    pub fn set_integer_pointer(&mut self, index: u32, pointer: Pointer) -> Result<()> {
        self.set_pointer(generic_slot(index)?, &Rules::INTEGER, Conversion::Integer, pointer)
    }

    pub fn interleaved_arrays(&mut self, format: u32, stride: i32, mut address: usize) -> Result<()> {
        non_negative("stride", stride)?;
        let (sizes, color_kind) = gl::parse("format", format, INTERLEAVED)?;
        let kinds = [gl::FLOAT, color_kind, gl::FLOAT, gl::FLOAT];
        let bytes = |part: usize| sizes[part] * if kinds[part] == gl::FLOAT { 4 } else { 1 };
        let stride = if stride == 0 { (0..4).map(bytes).sum() } else { stride };
        for slot in [Slot::EDGE_FLAG, Slot::COLOR_INDEX, Slot::SECONDARY_COLOR, Slot::FOG_COORD] {
            self.arrays.bound.enable(slot, false);
        }
        for (part, slot) in
            [self.arrays.tex_coord_slot(), Slot::COLOR, Slot::NORMAL, Slot::POSITION].into_iter().enumerate()
        {
            self.arrays.bound.enable(slot, sizes[part] > 0);
            if sizes[part] > 0 {
                self.set_conventional_pointer(slot, Pointer { size: sizes[part], kind: kinds[part], stride, address })?;
                address = address.wrapping_add(bytes(part) as usize);
            }
        }
        Ok(())
    }
}
