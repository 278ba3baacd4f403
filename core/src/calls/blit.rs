//! `glBlitFramebuffer` (OpenGL 4.6 compatibility, section 18.3.2).

use tepui_device::Stretch;
use tepui_sampler::convert::Packing;
use tepui_sampler::{Channel, Encoding, Size};

use crate::error::Result;
use crate::format::Component;
use crate::framebuffer::{Resolved, Role, Which};
use crate::pixel::{Destination, Device, Fields, Surface, new_image};
use crate::texture::es::nominal_bits;
use crate::{Context, Feature, gl, invalid_operation, invalid_value};

struct Blit {
    stretch: Stretch,
    is_linear: bool,
    converts_srgb: bool,
}

impl Blit {
    /// Copies the `aspect` of `source`, which picks fields of a surface, to `destination`.
    fn copy(
        &self,
        device: &mut Device,
        source: &Surface,
        destination: &Surface,
        aspect: &dyn Fn(&Surface) -> Fields,
    ) -> Result<()> {
        let [from_samples, to_samples] = [source, destination].map(|surface| surface.image.size().samples);
        let (mut from, mut to) = (aspect(source), aspect(destination));
        if from_samples > to_samples && from.color.is_some() {
            return self.resolve(device, source, destination, aspect);
        }
        if let Some(color) = &mut from.color {
            let stored = Packing::of(source.image.format()).channels;
            color.channels = source
                .format
                .swizzle()
                .map(|swizzle| stored.get(swizzle as usize).copied().unwrap_or(Channel::default()));
        }
        let filters = from.color.is_some() && self.is_linear && self.stretch.is_scaled();
        let whole = source.fields();
        let takes_all =
            (from.depth.is_some(), from.stencil.is_some()) == (whole.depth.is_some(), whole.stencil.is_some());
        if !filters
            && takes_all
            && (source.image.format(), source.format.base) == (destination.image.format(), destination.format.base)
        {
            from = Fields::raw(source.image.format().bytes());
            to = from;
        }
        for sample in 0..to_samples {
            let target = Destination { fields: to, ..self.stretch.target(&destination.image, sample) };
            device.stretch(&self.stretch, (&source.image, sample.min(from_samples - 1), from), target, filters)?;
        }
        Ok(())
    }

    fn resolve(
        &self,
        device: &mut Device,
        source: &Surface,
        destination: &Surface,
        aspect: &dyn Fn(&Surface) -> Fields,
    ) -> Result<()> {
        let corner @ [x, y] = self.stretch.source_corner();
        let is_alike =
            (source.image.format(), source.format.base) == (destination.image.format(), destination.format.base);
        if is_alike && !self.stretch.is_reversed() {
            return source.resolve_into(device, corner, self.stretch.target(&destination.image, 0), self.converts_srgb);
        }
        let [width, height, _] = source.extent();
        let resolved =
            Surface { image: new_image(source.image.format(), Size::flat(width, height))?, format: source.format };
        let target = Destination::raw(&resolved.image, [x, y, 0], 0, self.stretch.extent());
        source.resolve_into(device, corner, target, self.converts_srgb)?;
        self.copy(device, &resolved, destination, aspect)
    }
}

fn check_formats(read: &Resolved, draw: &Resolved, mask: u32, is_linear: bool) -> Result<()> {
    let integer_kind = |surface: &Surface| Some(surface.format.encoding()).filter(|_| surface.format.is_integer());
    if let Some((_, source)) =
        read.colors.first().filter(|_| mask & gl::COLOR_BUFFER_BIT != 0 && !draw.colors.is_empty())
    {
        if draw.colors.iter().any(|(_, destination)| integer_kind(destination) != integer_kind(source)) {
            return Err(invalid_operation!(
                "the colour buffers must all hold signed integers, unsigned integers, or neither"
            ));
        }
        if is_linear && integer_kind(source).is_some() {
            return Err(invalid_operation!("filter is GL_LINEAR, but integers need GL_NEAREST"));
        }
    }
    let depth =
        |surface: &Surface| (surface.format.bits(Component::Depth), surface.format.encoding() == Encoding::Float);
    let differ = |from: &Option<Surface>, to: &Option<Surface>| {
        from.as_ref().zip(to.as_ref()).is_some_and(|(from, to)| {
            from.format.base.has_depth() && to.format.base.has_depth() && depth(from) != depth(to)
        })
    };
    if (mask & gl::DEPTH_BUFFER_BIT != 0 && differ(&read.depth, &draw.depth))
        || (mask & gl::STENCIL_BUFFER_BIT != 0 && differ(&read.stencil, &draw.stencil))
    {
        return Err(invalid_operation!("the two depth or stencil buffers must have the same format"));
    }
    Ok(())
}

fn check_es_rules(read: &Resolved, draw: &Resolved, mask: u32, is_moved: bool) -> Result<()> {
    let colors = read
        .colors
        .iter()
        .flat_map(|from| draw.colors.iter().map(|to| (&from.1, &to.1)))
        .filter(|_| mask & gl::COLOR_BUFFER_BIT != 0);
    let converts = colors.clone().any(|(from, to)| {
        from.format.storage.linear() != to.format.storage.linear()
            || nominal_bits(from.format) != nominal_bits(to.format)
    });
    if draw.samples > 0 || (read.samples > 0 && (is_moved || converts)) {
        return Err(invalid_operation!(
            "OpenGL ES resolves samples only in place, into a single-sampled buffer of the same format"
        ));
    }
    let depths = read.depth.as_ref().zip(draw.depth.as_ref()).filter(|_| mask & gl::DEPTH_BUFFER_BIT != 0);
    let stencils = read.stencil.as_ref().zip(draw.stencil.as_ref()).filter(|_| mask & gl::STENCIL_BUFFER_BIT != 0);
    if colors.chain(depths).chain(stencils).any(|(from, to)| from.image.is_same(&to.image)) {
        return Err(invalid_operation!("OpenGL ES cannot blit a buffer onto itself"));
    }
    Ok(())
}

impl Context {
    /// `glBlitFramebuffer`
    pub fn blit_framebuffer(&mut self, from: [i32; 4], to: [i32; 4], mask: u32, filter: u32) -> Result<()> {
        self.blit_named_framebuffer(
            [Role::Read, Role::Draw].map(|role| self.framebuffers.bound(role)),
            from,
            to,
            mask,
            filter,
        )
    }

    /// `glBlitNamedFramebuffer`
    pub fn blit_named_framebuffer(
        &mut self,
        names: [u32; 2],
        from: [i32; 4],
        to: [i32; 4],
        mask: u32,
        filter: u32,
    ) -> Result<()> {
        let (read_name, draw_name) = (
            self.framebuffers.framebuffer_name(Which::Name(names[0]))?,
            self.framebuffers.framebuffer_name(Which::Name(names[1]))?,
        );
        let (read, draw) = (
            self.framebuffers.resolve_named(read_name, Role::Read)?,
            self.framebuffers.resolve_named(draw_name, Role::Draw)?,
        );
        let is_linear = gl::one_of("filter", filter, &[gl::NEAREST, gl::LINEAR])? == 1;
        let [depth, stencil] = [gl::DEPTH_BUFFER_BIT, gl::STENCIL_BUFFER_BIT].map(|bit| mask & bit != 0);
        if mask & !(gl::COLOR_BUFFER_BIT | gl::DEPTH_BUFFER_BIT | gl::STENCIL_BUFFER_BIT) != 0 {
            return Err(invalid_value!("mask is {mask:#x}, but may hold only the colour, depth and stencil bits"));
        }
        if is_linear && (depth || stencil) {
            return Err(invalid_operation!("filter is GL_LINEAR, but depth and stencil need GL_NEAREST"));
        }
        let stretch = Stretch::new(from, to, read.size, self.fragments.writable_area(draw.bounds()));
        if read.samples.max(draw.samples) > 0 && stretch.is_scaled() {
            return Err(invalid_operation!("the two rectangles must have one size when a framebuffer is multisampled"));
        }
        check_formats(&read, &draw, mask, is_linear)?;
        if !self.features.has(Feature::FREE_BLITS) {
            check_es_rules(&read, &draw, mask, from != to)?;
        }
        if stretch.is_empty() || !self.queries.passes_render_condition() {
            return Ok(());
        }

        let blit = Blit { stretch, is_linear, converts_srgb: self.fragments.converts_srgb() };
        let mut copy =
            |source: Option<&Surface>, destination: Option<&Surface>, aspect: &dyn Fn(&Surface) -> Fields| {
                let Some((source, destination)) = source.zip(destination) else { return Ok(()) };
                blit.copy(&mut self.device, source, destination, aspect)
            };
        for (_, destination) in draw.colors.iter().filter(|_| mask & gl::COLOR_BUFFER_BIT != 0) {
            let color = |surface: &Surface| Fields {
                color: Some(surface.color_packing(blit.converts_srgb)),
                ..Fields::default()
            };
            copy(read.colors.first().map(|color| &color.1), Some(destination), &color)?;
        }
        let is_joined = |side: &Resolved| {
            side.depth.as_ref().zip(side.stencil.as_ref()).is_some_and(|(a, b)| a.image.is_same(&b.image))
        };
        if depth && stencil && is_joined(&read) && is_joined(&draw) {
            return copy(read.depth.as_ref(), draw.depth.as_ref(), &Surface::fields);
        }
        copy(read.depth.as_ref().filter(|_| depth), draw.depth.as_ref(), &|surface| Fields {
            stencil: None,
            ..surface.fields()
        })?;
        copy(read.stencil.as_ref().filter(|_| stencil), draw.stencil.as_ref(), &|surface| Fields {
            depth: None,
            ..surface.fields()
        })
    }
}
