//! `glPushAttrib` and `glPushClientAttrib`. A group is saved as a closure that puts its parts back.

use std::sync::Arc;

use tepui_fixed::MaterialProperty;

use crate::buffer::Target;
use crate::error::Result;
use crate::get::state_rows;
use crate::limits::{MAX_ATTRIB_STACK_DEPTH, MAX_CLIENT_ATTRIB_STACK_DEPTH, MAX_TEXTURE_UNITS};
use crate::vertex::Slot;
use crate::{Context, Dirty, gl, stack_overflow, stack_underflow};

type Restore = Box<dyn FnOnce(&mut Context) + Send>;
type Group = (u32, fn(&mut Context) -> Restore);

pub struct Saved(Vec<Restore>);

#[derive(Default)]
pub struct State {
    server: Vec<Saved>,
    client: Vec<Saved>,
}

/// A group that is a copy of one part of the context.
macro_rules! part {
    ($($field:ident).+) => {
        |context| {
            let saved = context.$($field).+.to_owned();
            Box::new(move |context| context.$($field).+ = saved)
        }
    };
}

/// A group that its owner saves and restores.
macro_rules! by_methods {
    ($save:ident, $restore:ident) => {
        |context| {
            let saved = context.$save();
            Box::new(move |context| context.$restore(saved))
        }
    };
}

const SERVER_GROUPS: &[Group] = &[
    (gl::ACCUM_BUFFER_BIT, part!(pixels.clear_accumulation)),
    (gl::COLOR_BUFFER_BIT, part!(color)),
    (gl::COLOR_BUFFER_BIT, by_methods!(save_draw_buffers, restore_draw_buffers)),
    (gl::CURRENT_BIT, |context| save_current(context, Slot::material(0).bit() - 1 + Slot::COLOR_INDEX.bit())),
    (gl::CURRENT_BIT, part!(raster_position)),
    (gl::DEPTH_BUFFER_BIT, part!(depth)),
    (gl::EVAL_BIT, part!(evaluators.settings)),
    (gl::FOG_BIT, part!(fog)),
    (gl::HINT_BIT, part!(hints)),
    (gl::LIGHTING_BIT, save_materials),
    (gl::LIGHTING_BIT, part!(lighting)),
    (gl::LINE_BIT, part!(line)),
    (gl::LIST_BIT, part!(lists.base)),
    (gl::MULTISAMPLE_BIT, part!(multisample)),
    (gl::PIXEL_MODE_BIT, by_methods!(save_pixel_mode, restore_pixel_mode)),
    (gl::POINT_BIT, part!(point)),
    (gl::POLYGON_BIT, save_polygon),
    (gl::POLYGON_STIPPLE_BIT, part!(polygon.stipple)),
    (gl::SCISSOR_BIT, part!(scissor)),
    (gl::STENCIL_BUFFER_BIT, part!(stencil)),
    (gl::TEXTURE_BIT, by_methods!(save_textures, restore_textures)),
    (gl::TEXTURE_BIT, part!(texture_environments)),
    (gl::TEXTURE_BIT, part!(generators)),
    (gl::TRANSFORM_BIT, part!(transform)),
    (gl::VIEWPORT_BIT, part!(viewport)),
    (gl::ENABLE_BIT, save_enables),
];

const CLIENT_GROUPS: &[Group] = &[
    (gl::CLIENT_PIXEL_STORE_BIT, by_methods!(save_pixel_store, restore_pixel_store)),
    (gl::CLIENT_VERTEX_ARRAY_BIT, |context| save_buffer_binding(context, Target::Array)),
    (gl::CLIENT_VERTEX_ARRAY_BIT, part!(arrays.client)),
    (gl::CLIENT_VERTEX_ARRAY_BIT, save_array_object),
];

fn save_current(context: &mut Context, slots: u64) -> Restore {
    let saved = *context.immediate.all_current();
    Box::new(move |context| {
        Slot::each(slots).for_each(|slot| context.immediate.restore_current(slot, saved[slot.index()]))
    })
}

fn save_materials(context: &mut Context) -> Restore {
    context.store_tracked_materials();
    save_current(context, (0..MaterialProperty::COUNT).map(|property| Slot::material(property).bit()).sum())
}

fn save_polygon(context: &mut Context) -> Restore {
    let mut saved = context.polygon.clone();
    Box::new(move |context| {
        saved.stipple = Arc::clone(&context.polygon.stipple);
        context.polygon = saved;
    })
}

/// Capabilities that are client or debug state, or that have a flag for each unit or draw buffer.
fn is_saved_by_name(capability: u32) -> bool {
    let is_array =
        matches!(capability, gl::VERTEX_ARRAY..=gl::EDGE_FLAG_ARRAY | gl::FOG_COORD_ARRAY | gl::SECONDARY_COLOR_ARRAY);
    let is_restart = matches!(capability, gl::PRIMITIVE_RESTART | gl::PRIMITIVE_RESTART_NV);
    let is_debug = matches!(capability, gl::DEBUG_OUTPUT | gl::DEBUG_OUTPUT_SYNCHRONOUS);
    let is_target = matches!(
        capability,
        gl::TEXTURE_1D | gl::TEXTURE_2D | gl::TEXTURE_3D | gl::TEXTURE_RECTANGLE | gl::TEXTURE_CUBE_MAP
    );
    let is_indexed = matches!(capability, gl::BLEND | gl::TEXTURE_GEN_S..=gl::TEXTURE_GEN_Q);
    !(is_array || is_restart || is_debug || is_target || is_indexed)
}

fn save_enables(context: &mut Context) -> Restore {
    let named = context.save_capabilities(is_saved_by_name);
    let blending = context.color.targets.map(|target| target.blend_enabled);
    let targets: [_; MAX_TEXTURE_UNITS] = std::array::from_fn(|unit| context.texture_environments[unit].enabled);
    let generated = context.generators.map(|unit| unit.map(|generator| generator.enabled));
    Box::new(move |context| {
        named(context);
        context.color.targets.iter_mut().zip(blending).for_each(|(target, enabled)| target.blend_enabled = enabled);
        context.texture_environments.iter_mut().zip(targets).for_each(|(unit, enabled)| unit.enabled = enabled);
        let generators = context.generators.as_flattened_mut().iter_mut();
        generators.zip(generated.as_flattened()).for_each(|(generator, &enabled)| generator.enabled = enabled);
    })
}

fn save_buffer_binding(context: &mut Context, target: Target) -> Restore {
    let saved = context.buffer_binding(target).clone();
    Box::new(move |context| {
        let still_exists = |buffer: &Arc<crate::buffer::Buffer>| {
            context.buffer_named(buffer.name).is_ok_and(|named| Arc::ptr_eq(&named, buffer))
        };
        *context.buffer_binding(target) = saved.filter(still_exists);
    })
}

/// An object that has been deleted meanwhile is not brought back.
fn save_array_object(context: &mut Context) -> Restore {
    let saved = context.arrays.bound.clone();
    Box::new(move |context| {
        if context.bind_array_object(saved.name).is_ok() {
            context.arrays.bound = saved;
        }
    })
}

impl Context {
    fn save_groups(&mut self, groups: &[Group], mask: u32) -> Saved {
        Saved(groups.iter().filter(|(bit, _)| mask & bit != 0).map(|(_, save)| save(self)).collect())
    }

    pub fn save_attributes(&mut self, mask: u32) -> Saved {
        self.save_groups(SERVER_GROUPS, mask)
    }

    pub fn restore_attributes(&mut self, saved: Saved) {
        let srgb = self.color.srgb;
        self.store_tracked_materials();
        saved.0.into_iter().for_each(|restore| restore(self));
        self.dirty.set(Dirty::PIPELINE | Dirty::FIXED_FUNCTION | Dirty::BUILT_INS | Dirty::TEXTURES);
        if self.color.srgb != srgb {
            self.dirty.set(Dirty::FRAMEBUFFER);
        }
    }

    /// `glPushAttrib`
    pub fn push_attributes(&mut self, mask: u32) -> Result<()> {
        if self.attribute_stacks.server.len() == MAX_ATTRIB_STACK_DEPTH {
            return Err(stack_overflow!("the attribute stack holds {MAX_ATTRIB_STACK_DEPTH} entries"));
        }
        let saved = self.save_attributes(mask);
        self.attribute_stacks.server.push(saved);
        Ok(())
    }

    /// `glPopAttrib`
    pub fn pop_attributes(&mut self) -> Result<()> {
        let saved =
            self.attribute_stacks.server.pop().ok_or_else(|| stack_underflow!("the attribute stack is empty"))?;
        self.restore_attributes(saved);
        Ok(())
    }

    /// `glPushClientAttrib`
    pub fn push_client_attributes(&mut self, mask: u32) -> Result<()> {
        if self.attribute_stacks.client.len() == MAX_CLIENT_ATTRIB_STACK_DEPTH {
            return Err(stack_overflow!("the client attribute stack holds {MAX_CLIENT_ATTRIB_STACK_DEPTH} entries"));
        }
        let saved = self.save_groups(CLIENT_GROUPS, mask);
        self.attribute_stacks.client.push(saved);
        Ok(())
    }

    /// `glPopClientAttrib`
    pub fn pop_client_attributes(&mut self) -> Result<()> {
        let saved = self
            .attribute_stacks
            .client
            .pop()
            .ok_or_else(|| stack_underflow!("the client attribute stack is empty"))?;
        saved.0.into_iter().for_each(|restore| restore(self));
        Ok(())
    }
}

state_rows! { |c|
    values {
        ATTRIB_STACK_DEPTH => c.attribute_stacks.server.len();
        CLIENT_ATTRIB_STACK_DEPTH => c.attribute_stacks.client.len();
        MAX_ATTRIB_STACK_DEPTH => MAX_ATTRIB_STACK_DEPTH;
        MAX_CLIENT_ATTRIB_STACK_DEPTH => MAX_CLIENT_ATTRIB_STACK_DEPTH;
    }
}
