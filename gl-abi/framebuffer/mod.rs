//! The framebuffer and renderbuffer calls that take pointers.

use tepui_core::error::Result;
use tepui_core::framebuffer::{Which, check_draw_buffer_count};
use tepui_core::{Context, gl};

use crate::client::{In, Out};

/// `glGenFramebuffers`
pub fn generate_framebuffers(context: &mut Context, count: i32, names: Out<u32>) -> Result<()> {
    names.write_names(count, || context.framebuffers().generate_framebuffer())
}

/// `glCreateFramebuffers`
pub fn create_framebuffers(context: &mut Context, count: i32, names: Out<u32>) -> Result<()> {
    names.write_names(count, || context.framebuffers().create_framebuffer())
}

/// `glDeleteFramebuffers`
pub fn delete_framebuffers(context: &mut Context, count: i32, names: In<u32>) -> Result<()> {
    names.counted(count)?.iter().for_each(|&name| context.framebuffers().delete_framebuffer(name));
    Ok(())
}

/// `glGenRenderbuffers`
pub fn generate_renderbuffers(context: &mut Context, count: i32, names: Out<u32>) -> Result<()> {
    names.write_names(count, || context.framebuffers().generate_renderbuffer())
}

/// `glCreateRenderbuffers`
pub fn create_renderbuffers(context: &mut Context, count: i32, names: Out<u32>) -> Result<()> {
    names.write_names(count, || context.framebuffers().create_renderbuffer())
}

/// `glDeleteRenderbuffers`
pub fn delete_renderbuffers(context: &mut Context, count: i32, names: In<u32>) -> Result<()> {
    names.counted(count)?.iter().for_each(|&name| context.framebuffers().delete_renderbuffer(name));
    Ok(())
}

/// `glDrawBuffers{,NV}`
pub fn draw_buffers(context: &mut Context, count: i32, buffers: In<u32>) -> Result<()> {
    context
        .framebuffers()
        .set_draw_buffers(Which::Target(gl::DRAW_FRAMEBUFFER), &buffers.slice(check_draw_buffer_count(count)?)?)
}

/// `glNamedFramebufferDrawBuffers`
pub fn named_draw_buffers(context: &mut Context, framebuffer: u32, count: i32, buffers: In<u32>) -> Result<()> {
    context.framebuffers().set_draw_buffers(Which::Name(framebuffer), &buffers.slice(check_draw_buffer_count(count)?)?)
}

/// `glGetRenderbufferParameteriv`
pub fn get_renderbuffer_parameter(context: &mut Context, target: u32, name: u32, out: Out<i32>) -> Result<()> {
    context
        .framebuffers()
        .bound_renderbuffer(target)?
        .parameter(context.features(), name)
        .map(|value| out.write(value as i32))
}

/// `glGetNamedRenderbufferParameteriv`
pub fn get_named_renderbuffer_parameter(
    context: &mut Context,
    renderbuffer: u32,
    name: u32,
    out: Out<i32>,
) -> Result<()> {
    context
        .framebuffers()
        .existing_renderbuffer(renderbuffer)?
        .parameter(context.features(), name)
        .map(|value| out.write(value as i32))
}

/// `glGetFramebufferAttachmentParameteriv`
pub fn get_attachment_parameter(
    context: &mut Context,
    target: u32,
    point: u32,
    name: u32,
    out: Out<i32>,
) -> Result<()> {
    context.framebuffers().attachment_parameter(Which::Target(target), point, name).map(|value| out.write(value as i32))
}

/// `glGetNamedFramebufferAttachmentParameteriv`
pub fn get_named_attachment_parameter(
    context: &mut Context,
    framebuffer: u32,
    point: u32,
    name: u32,
    out: Out<i32>,
) -> Result<()> {
    context
        .framebuffers()
        .attachment_parameter(Which::Name(framebuffer), point, name)
        .map(|value| out.write(value as i32))
}

/// `glGetNamedFramebufferParameteriv`
pub fn get_named_framebuffer_parameter(
    context: &mut Context,
    framebuffer: u32,
    name: u32,
    out: Out<i32>,
) -> Result<()> {
    context.framebuffers().framebuffer_parameter(Which::Name(framebuffer), name).map(|value| out.write_value(&value))
}

/// `glGetMultisamplefv`
pub fn get_multisample(context: &mut Context, name: u32, index: u32, out: Out<f32>) -> Result<()> {
    context.framebuffers().sample_position(name, index).map(|position| out.write_all(position))
}

/// `glInvalidateFramebuffer`
pub fn invalidate(context: &mut Context, target: u32, count: i32, attachments: In<u32>) -> Result<()> {
    invalidate_part(context, target, count, attachments, [0; 2], [0; 2])
}

/// `glDiscardFramebufferEXT`
pub fn discard(context: &mut Context, target: u32, count: i32, attachments: In<u32>) -> Result<()> {
    gl::one_of("target", target, &[gl::FRAMEBUFFER])?;
    invalidate(context, target, count, attachments)
}

/// `glInvalidateSubFramebuffer`
pub fn invalidate_part(
    context: &mut Context,
    target: u32,
    count: i32,
    attachments: In<u32>,
    _corner: [i32; 2],
    size: [i32; 2],
) -> Result<()> {
    context.framebuffers().invalidate_framebuffer(Which::Target(target), &attachments.counted(count)?, size)
}

/// `glInvalidateNamedFramebufferData`
pub fn invalidate_named(context: &mut Context, framebuffer: u32, count: i32, attachments: In<u32>) -> Result<()> {
    invalidate_named_part(context, framebuffer, count, attachments, [0; 2], [0; 2])
}

/// `glInvalidateNamedFramebufferSubData`
pub fn invalidate_named_part(
    context: &mut Context,
    framebuffer: u32,
    count: i32,
    attachments: In<u32>,
    _corner: [i32; 2],
    size: [i32; 2],
) -> Result<()> {
    context.framebuffers().invalidate_framebuffer(Which::Name(framebuffer), &attachments.counted(count)?, size)
}
