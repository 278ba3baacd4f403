//! `glPushAttrib` and `glPushClientAttrib`: the groups of all parts, and those that span several.

use tepui_fixed::MaterialProperty;

use crate::attribute_stack::{AttributeGroup, Restore, Stack, group};
use crate::error::Result;
use crate::get::state_rows;
use crate::limits::{MAX_ATTRIB_STACK_DEPTH, MAX_CLIENT_ATTRIB_STACK_DEPTH};
use crate::vertex::{self, Slot};
use crate::{Context, buffer, fixed, fragment, framebuffer, gl, pixel, rasterization, texture, transform};

const SERVER_GROUPS: &[AttributeGroup<Context>] = &[
    (gl::CURRENT_BIT, |context| save_current(context, Slot::material(0).bit() - 1 + Slot::COLOR_INDEX.bit())),
    group!(CURRENT_BIT => raster_position),
    group!(HINT_BIT => hints),
    (gl::LIGHTING_BIT, save_materials),
    (gl::LIST_BIT, |context| {
        let base = context.lists.base();
        Box::new(move |context| context.lists.set_base(base))
    }),
    (gl::ENABLE_BIT, |context| Box::new(context.save_capabilities(is_saved_by_name))),
];

fn save_current(context: &mut Context, slots: u64) -> Restore<Context> {
    let saved = *context.immediate.all_current();
    Box::new(move |context| {
        Slot::each(slots).for_each(|slot| context.immediate.restore_current(slot, saved[slot.index()]))
    })
}

fn save_materials(context: &mut Context) -> Restore<Context> {
    context.fixed_function.store_tracked_materials(&mut context.immediate);
    save_current(context, (0..MaterialProperty::COUNT).map(|property| Slot::material(property).bit()).sum())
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

impl Context {
    fn save_groups<P: 'static>(&mut self, groups: &[AttributeGroup<P>], mask: u32) -> Restore<Self>
    where
        Self: AsMut<P>,
    {
        let chosen = groups.iter().filter(|(bit, _)| mask & bit != 0);
        let saved: Vec<_> = chosen.map(|(_, save)| save(self.as_mut())).collect();
        Box::new(move |context| saved.into_iter().for_each(|restore| restore(context.as_mut())))
    }

    pub fn save_attributes(&mut self, mask: u32) -> Vec<Restore<Self>> {
        vec![
            self.save_groups(transform::ATTRIBUTE_GROUPS, mask),
            self.save_groups(rasterization::ATTRIBUTE_GROUPS, mask),
            self.save_groups(fragment::ATTRIBUTE_GROUPS, mask),
            self.save_groups(pixel::ATTRIBUTE_GROUPS, mask),
            self.save_groups(texture::ATTRIBUTE_GROUPS, mask),
            self.save_groups(framebuffer::ATTRIBUTE_GROUPS, mask),
            self.save_groups(vertex::evaluator::ATTRIBUTE_GROUPS, mask),
            self.save_groups(fixed::ATTRIBUTE_GROUPS, mask),
            self.save_groups(SERVER_GROUPS, mask),
        ]
    }

    pub fn restore_attributes(&mut self, saved: Vec<Restore<Self>>) {
        self.fixed_function.store_tracked_materials(&mut self.immediate);
        saved.into_iter().for_each(|restore| restore(self));
    }

    /// `glPushAttrib`
    pub fn push_attributes(&mut self, mask: u32) -> Result<()> {
        let saved = self.save_attributes(mask);
        self.attribute_stacks.push(Stack::Server, saved)
    }

    /// `glPopAttrib`
    pub fn pop_attributes(&mut self) -> Result<()> {
        self.attribute_stacks.pop(Stack::Server).map(|saved| self.restore_attributes(saved))
    }

    /// `glPushClientAttrib`
    pub fn push_client_attributes(&mut self, mask: u32) -> Result<()> {
        let saved = vec![
            self.save_groups(buffer::binding::CLIENT_GROUPS, mask),
            self.save_groups(pixel::CLIENT_GROUPS, mask),
            self.save_groups(vertex::array::CLIENT_GROUPS, mask),
        ];
        self.attribute_stacks.push(Stack::Client, saved)
    }

    /// `glPopClientAttrib`
    pub fn pop_client_attributes(&mut self) -> Result<()> {
        self.attribute_stacks.pop(Stack::Client).map(|saved| saved.into_iter().for_each(|restore| restore(self)))
    }
}

state_rows! { |c: Context|
    values {
        ATTRIB_STACK_DEPTH => c.attribute_stacks.depth(Stack::Server);
        CLIENT_ATTRIB_STACK_DEPTH => c.attribute_stacks.depth(Stack::Client);
        MAX_ATTRIB_STACK_DEPTH => MAX_ATTRIB_STACK_DEPTH;
        MAX_CLIENT_ATTRIB_STACK_DEPTH => MAX_CLIENT_ATTRIB_STACK_DEPTH;
    }
}
