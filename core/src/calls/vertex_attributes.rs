//! The calls that give one vertex attribute its value.

use crate::error::{Result, non_negative};
use crate::get::{Value, state_rows};
use crate::limits::MAX_TEXTURE_COORDS;
use crate::scalar::Scalar;
use crate::vertex::element::ClientMemory;
use crate::vertex::format::unpack_attribute;
use crate::vertex::{Slot, Words, generic_slot, padded};
use crate::{Context, Feature, gl, invalid_enum, invalid_operation};

#[inline(always)]
fn unit_slot(target: u32) -> Result<Slot> {
    match target.wrapping_sub(gl::TEXTURE0) as usize {
        unit if unit < MAX_TEXTURE_COORDS => Ok(Slot::tex_coord(unit)),
        _ => Err(invalid_enum!("texture is {}, but must be GL_TEXTURE0 to GL_TEXTURE7", gl::name(target))),
    }
}

impl Context {
    /// `current` turns the bits of a current value into an answer.
    pub fn vertex_attribute_parameter(&self, index: u32, name: u32, current: fn(Words) -> Value) -> Result<Value> {
        match (generic_slot(index)?, name) {
            (Slot::GENERIC0, gl::CURRENT_VERTEX_ATTRIB) if self.features.has(Feature::FIXED_FUNCTION) => {
                Err(invalid_operation!("attribute 0 has no current value in the compatibility profile"))
            }
            (slot, gl::CURRENT_VERTEX_ATTRIB) => Ok(current(self.immediate.current(slot))),
            (slot, _) => self.arrays.bound().parameter(slot, name),
        }
    }

    pub fn array_element(&mut self, client: &dyn ClientMemory, index: i32) -> Result<()> {
        if self.arrays.is_restart_element(index) {
            return self.restart_primitive();
        }
        let index = non_negative("i", index)?;
        for slot in Slot::each(self.arrays.arrays_beside_position()) {
            let value = self.element_reader().read_element(client, slot, index)?;
            self.set_attribute(slot, value);
        }
        if let Some(slot) = self.arrays.bound().position_slot() {
            let position = self.element_reader().read_element(client, slot, index)?;
            self.add_vertex(position);
        }
        Ok(())
    }

    /// `glVertex{2,3,4}{s,i,f,d}{,v}`
    #[inline(always)]
    pub fn vertex<T: Scalar, const N: usize>(&mut self, position: [T; N]) {
        self.add_vertex(bytemuck::cast(padded(position.map(T::to_f32))));
    }

    /// `glColor{3,4}{b,s,i,ub,us,ui,f,d}{,v}`
    #[inline(always)]
    pub fn vertex_color<T: Scalar, const N: usize>(&mut self, color: [T; N]) {
        self.set_floats(Slot::COLOR, padded(color.map(T::normalized)));
    }

    /// `glSecondaryColor3{b,s,i,ub,us,ui,f,d}{,v}`
    #[inline(always)]
    pub fn secondary_color<T: Scalar>(&mut self, color: [T; 3]) {
        self.set_floats(Slot::SECONDARY_COLOR, padded(color.map(T::normalized)));
    }

    /// `glNormal3{b,s,i,f,d}{,v}`
    #[inline(always)]
    pub fn normal<T: Scalar>(&mut self, normal: [T; 3]) {
        self.set_floats(Slot::NORMAL, padded(normal.map(T::normalized)));
    }

    /// `glTexCoord{1,2,3,4}{s,i,f,d}{,v}`
    #[inline(always)]
    pub fn tex_coord<T: Scalar, const N: usize>(&mut self, coordinates: [T; N]) {
        self.set_floats(Slot::tex_coord(0), padded(coordinates.map(T::to_f32)));
    }

    /// `glMultiTexCoord{1,2,3,4}{s,i,f,d}{,v}`
    #[inline(always)]
    pub fn multi_tex_coord<T: Scalar, const N: usize>(&mut self, unit: u32, coordinates: [T; N]) -> Result<()> {
        self.set_floats(unit_slot(unit)?, padded(coordinates.map(T::to_f32)));
        Ok(())
    }

    /// `glFogCoord{f,d}{,v}`
    pub fn fog_coord<T: Scalar>(&mut self, distance: [T; 1]) {
        self.set_floats(Slot::FOG_COORD, padded(distance.map(T::to_f32)));
    }

    /// `glIndex{s,i,ub,f,d}{,v}`
    pub fn color_index<T: Scalar>(&mut self, index: [T; 1]) {
        self.set_floats(Slot::COLOR_INDEX, padded(index.map(T::to_f32)));
    }

    /// `glEdgeFlag{,v}`
    pub fn edge_flag<T: Into<u8>>(&mut self, [flag]: [T; 1]) {
        self.set_floats(Slot::EDGE_FLAG, padded([f32::from(flag.into() != 0)]));
    }

    /// `glVertexAttrib{1,2,3,4}{s,f,d}{,v}`, `glVertexAttrib4{b,i,ub,us,ui}v`
    #[inline]
    pub fn vertex_attribute<T: Scalar, const N: usize>(&mut self, index: u32, value: [T; N]) -> Result<()> {
        self.set_floats(generic_slot(index)?, padded(value.map(T::to_f32)));
        Ok(())
    }

    /// `glVertexAttrib4N{b,s,i,ub,us,ui}v`, `glVertexAttrib4Nub`
    pub fn normalized_vertex_attribute<T: Scalar>(&mut self, index: u32, value: [T; 4]) -> Result<()> {
        self.vertex_attribute(index, value.map(T::normalized))
    }

    /// `glVertexAttribI{1,2,3,4}{i,ui}{,v}`, `glVertexAttribI4{b,s,ub,us}v`
    pub fn integer_vertex_attribute<T: Into<i64>, const N: usize>(&mut self, index: u32, value: [T; N]) -> Result<()> {
        self.set_attribute(generic_slot(index)?, padded(value.map(|component| component.into() as u32)));
        Ok(())
    }

    /// `glVertexP{2,3,4}ui{,v}`
    pub fn packed_vertex<const N: usize>(&mut self, kind: u32, [word]: [u32; 1]) -> Result<()> {
        self.add_vertex(unpack_attribute(kind, N, false, word)?);
        Ok(())
    }

    /// `glColorP{3,4}ui{,v}`
    pub fn packed_color<const N: usize>(&mut self, kind: u32, [word]: [u32; 1]) -> Result<()> {
        self.set_attribute(Slot::COLOR, unpack_attribute(kind, N, true, word)?);
        Ok(())
    }

    /// `glSecondaryColorP3ui{,v}`
    pub fn packed_secondary_color(&mut self, kind: u32, [word]: [u32; 1]) -> Result<()> {
        self.set_attribute(Slot::SECONDARY_COLOR, unpack_attribute(kind, 3, true, word)?);
        Ok(())
    }

    /// `glNormalP3ui{,v}`
    pub fn packed_normal(&mut self, kind: u32, [word]: [u32; 1]) -> Result<()> {
        self.set_attribute(Slot::NORMAL, unpack_attribute(kind, 3, true, word)?);
        Ok(())
    }

    /// `glTexCoordP{1,2,3,4}ui{,v}`
    pub fn packed_tex_coord<const N: usize>(&mut self, kind: u32, word: [u32; 1]) -> Result<()> {
        self.packed_multi_tex_coord::<N>(gl::TEXTURE0, kind, word)
    }

    /// `glMultiTexCoordP{1,2,3,4}ui{,v}`
    pub fn packed_multi_tex_coord<const N: usize>(&mut self, unit: u32, kind: u32, [word]: [u32; 1]) -> Result<()> {
        self.set_attribute(unit_slot(unit)?, unpack_attribute(kind, N, false, word)?);
        Ok(())
    }

    /// `glVertexAttribP{1,2,3,4}ui{,v}`
    pub fn packed_attribute<const N: usize>(
        &mut self,
        index: u32,
        kind: u32,
        normalized: bool,
        [word]: [u32; 1],
    ) -> Result<()> {
        let value = match kind {
            gl::UNSIGNED_INT_10F_11F_11F_REV if N < 4 => crate::vertex::format::unpack_small_floats(N, word),
            _ => unpack_attribute(kind, N, normalized, word)?,
        };
        self.set_attribute(generic_slot(index)?, value);
        Ok(())
    }
}

state_rows! { |c: Context|
    values {
        CURRENT_COLOR => Value::normalized(c.immediate.current_floats(Slot::COLOR));
        CURRENT_SECONDARY_COLOR => Value::normalized(c.immediate.current_floats(Slot::SECONDARY_COLOR));
        CURRENT_NORMAL => Value::normalized(c.immediate.current_floats(Slot::NORMAL).into_iter().take(3));
        CURRENT_FOG_COORD => c.immediate.current_floats(Slot::FOG_COORD)[0];
        CURRENT_INDEX => c.immediate.current_floats(Slot::COLOR_INDEX)[0];
        EDGE_FLAG => c.immediate.current_floats(Slot::EDGE_FLAG)[0];
    }
    fallible {
        CURRENT_TEXTURE_COORDS => c.immediate.current_floats(Slot::tex_coord(c.active_coordinate_unit()?));
    }
}
