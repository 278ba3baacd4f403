//! `glBlitFramebuffer` (OpenGL 4.6 compatibility, section 18.3.2).

use std::sync::Arc;

use tepui_raster::Rect;
use tepui_sampler::convert::{Packing, Texel, mix};
use tepui_sampler::{Channel, Encoding, Format, Size};

use super::{Resolved, Role, Which};
use crate::error::Result;
use crate::pixel::{Bytes, Fields, Pixels, Rows, Steps, Surface, new_image, raw_block, scratch, write_block};
use crate::texture::Component;
use crate::texture::es::nominal_bits;
use crate::{Context, Feature, gl, invalid_operation, invalid_value};

/// Where one destination pixel comes from: the nearest source pixel, and the two that it lies between.
#[derive(Clone, Copy)]
struct Tap {
    nearest: u32,
    pair: [u32; 2],
    weight: f32,
}

/// One axis of a blit, cut down to the pixels that exist on both sides.
struct Axis {
    start: u32,
    taps: Vec<Tap>,
    is_scaled: bool,
}

impl Axis {
    fn new(from: [i32; 2], to: [i32; 2], source_length: u32, allowed: [i32; 2]) -> Self {
        let [from_span, to_span] = [from, to].map(|ends| f64::from(ends[1]) - f64::from(ends[0]));
        let position =
            |pixel: i32| f64::from(from[0]) + (f64::from(pixel) + 0.5 - f64::from(to[0])) * from_span / to_span;
        let mut pixels = (to[0].min(to[1]).max(allowed[0])..to[0].max(to[1]).min(allowed[1]))
            .filter(|&pixel| from_span != 0.0 && (0.0..f64::from(source_length)).contains(&position(pixel)))
            .peekable();
        let start = pixels.peek().map_or(0, |&pixel| pixel as u32);
        let tap = |pixel| {
            let (at, last) = (position(pixel), source_length - 1);
            let below = libm::floor(at - 0.5);
            Tap {
                nearest: at as u32,
                pair: [below as u32, ((below + 1.0) as u32).min(last)],
                weight: (at - 0.5 - below) as f32,
            }
        };
        Self { start, taps: pixels.map(tap).collect(), is_scaled: from_span.abs() != to_span.abs() }
    }

    fn length(&self) -> u32 {
        self.taps.len() as u32
    }

    fn lowest(&self) -> u32 {
        self.taps[0].nearest.min(self.taps[self.taps.len() - 1].nearest)
    }

    fn is_reversed(&self) -> bool {
        self.taps[0].nearest != self.lowest()
    }
}

struct Blit {
    axes: [Axis; 2],
    is_linear: bool,
    converts_srgb: bool,
}

impl Blit {
    fn extent(&self) -> [u32; 3] {
        [self.axes[0].length(), self.axes[1].length(), 1]
    }

    fn origin(&self) -> [u32; 3] {
        [self.axes[0].start, self.axes[1].start, 0]
    }

    /// One source texel for each destination pixel.
    fn nearest(&self, source: &Surface, sample: u32) -> Result<Pixels<'static>> {
        let ([across, up], extent, image) = (&self.axes, self.extent(), &source.image);
        if !across.is_scaled && !up.is_scaled && !across.is_reversed() {
            let block = raw_block(image, [across.lowest(), up.lowest(), 0], sample, extent);
            return Ok(Pixels {
                rows: if up.is_reversed() { block.rows.flipped(extent[1]) } else { block.rows },
                ..block
            });
        }
        let (texel_bytes, bytes) = (image.format().bytes(), image.memory().read());
        let (mut memory, rows) = (scratch(texel_bytes, extent)?, Rows::tight(texel_bytes, extent));
        rows.fill(memory.get_mut(), extent, &|y, _, row| {
            let source = &bytes[image.row(up.taps[y as usize].nearest, 0, sample)];
            for (texel, tap) in row.chunks_exact_mut(texel_bytes).zip(&across.taps) {
                match (texel.first_chunk_mut::<4>(), texel_bytes) {
                    (Some(word), 4) => *word = source.as_chunks().0[tap.nearest as usize],
                    _ => texel.copy_from_slice(&source[tap.nearest as usize * texel_bytes..][..texel_bytes]),
                }
            }
        });
        Ok(Pixels { bytes: Bytes::Shared(Arc::new(memory)), rows, fields: Fields::raw(texel_bytes), extent })
    }

    /// Filtered colours, as floats.
    fn linear(&self, source: &Surface, packing: Packing) -> Result<Pixels<'static>> {
        let ([across, up], extent, bytes) = (&self.axes, self.extent(), source.image.memory().read());
        let (mut memory, rows) = (scratch(16, extent)?, Rows::tight(16, extent));
        let columns = || across.taps.iter().flat_map(|tap| tap.pair).map(|x| x as usize);
        let (first, last) = (columns().min().unwrap_or(0), columns().max().unwrap_or(0));
        rows.fill(memory.get_mut(), extent, &|y, _, row| {
            let Tap { pair, weight, .. } = up.taps[y as usize];
            let [mut texels, upper] = pair.map(|y| {
                let mut texels: Vec<Texel> = vec![[0; 4]; last + 1 - first];
                packing.decode(&bytes[source.image.row(y, 0, 0)][first * usize::from(packing.bytes)..], &mut texels);
                texels
            });
            mix(&mut texels, &upper, weight);
            for (color, tap) in row.as_chunks_mut::<16>().0.iter_mut().zip(&across.taps) {
                let [mut left, right] = tap.pair.map(|x| [texels[x as usize - first]]);
                mix(&mut left, &right, tap.weight);
                *color = bytemuck::cast(left);
            }
        });
        let fields = Fields { color: Some(Packing::of(Format::Rgba32Float)), ..Fields::default() };
        Ok(Pixels { bytes: Bytes::Shared(Arc::new(memory)), rows, fields, extent })
    }

    /// Copies the `aspect` of `source`, which picks fields of a surface, to `destination`.
    fn copy(&self, source: &Surface, destination: &Surface, aspect: &dyn Fn(&Surface) -> Fields) -> Result<()> {
        let [from_samples, to_samples] = [source, destination].map(|surface| surface.image.size().samples);
        let (mut from, mut to) = (aspect(source), aspect(destination));
        if from_samples > to_samples && from.color.is_some() {
            return self.resolve(source, destination, aspect);
        }
        if let Some(color) = &mut from.color {
            let stored = Packing::of(source.image.format()).channels;
            color.channels = source
                .format
                .swizzle()
                .map(|swizzle| stored.get(swizzle as usize).copied().unwrap_or(Channel::default()));
        }
        let filters = from.color.filter(|_| self.is_linear && self.axes.iter().any(|axis| axis.is_scaled));
        let whole = source.fields();
        let takes_all =
            (from.depth.is_some(), from.stencil.is_some()) == (whole.depth.is_some(), whole.stencil.is_some());
        if filters.is_none()
            && takes_all
            && (source.image.format(), source.format.base) == (destination.image.format(), destination.format.base)
        {
            from = Fields::raw(source.image.format().bytes());
            to = from;
        }
        for sample in 0..to_samples {
            let pixels = match filters {
                Some(packing) => self.linear(source, packing)?,
                None => Pixels { fields: from, ..self.nearest(source, sample.min(from_samples - 1))? },
            };
            write_block(&destination.image, to, self.origin(), sample, &pixels, &Steps::default())?;
        }
        Ok(())
    }

    fn resolve(&self, source: &Surface, destination: &Surface, aspect: &dyn Fn(&Surface) -> Fields) -> Result<()> {
        let (corner, [x, y, _]) = (self.axes.each_ref().map(Axis::lowest), self.origin());
        let is_alike =
            (source.image.format(), source.format.base) == (destination.image.format(), destination.format.base);
        if is_alike && !self.axes.iter().any(Axis::is_reversed) {
            source.resolve_into(corner, self.extent(), &destination.image, [x, y], self.converts_srgb);
            return Ok(());
        }
        let [width, height, _] = source.extent();
        let resolved =
            Surface { image: new_image(source.image.format(), Size::flat(width, height))?, format: source.format };
        source.resolve_into(corner, self.extent(), &resolved.image, corner, self.converts_srgb);
        self.copy(&resolved, destination, aspect)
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
    /// The part of a framebuffer that the scissor test lets through.
    pub(crate) fn writable_area(&self, framebuffer: &Resolved) -> Rect {
        self.scissor.rect().map_or(framebuffer.bounds(), |scissor| scissor.intersection(framebuffer.bounds()))
    }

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
        let (read_name, draw_name) =
            (self.framebuffer_name(Which::Name(names[0]))?, self.framebuffer_name(Which::Name(names[1]))?);
        let (read, draw) = (self.resolve_named(read_name, Role::Read)?, self.resolve_named(draw_name, Role::Draw)?);
        let is_linear = gl::one_of("filter", filter, &[gl::NEAREST, gl::LINEAR])? == 1;
        let [depth, stencil] = [gl::DEPTH_BUFFER_BIT, gl::STENCIL_BUFFER_BIT].map(|bit| mask & bit != 0);
        if mask & !(gl::COLOR_BUFFER_BIT | gl::DEPTH_BUFFER_BIT | gl::STENCIL_BUFFER_BIT) != 0 {
            return Err(invalid_value!("mask is {mask:#x}, but may hold only the colour, depth and stencil bits"));
        }
        if is_linear && (depth || stencil) {
            return Err(invalid_operation!("filter is GL_LINEAR, but depth and stencil need GL_NEAREST"));
        }
        let area = self.writable_area(&draw);
        let allowed = [[area.left, area.right], [area.bottom, area.top]];
        let axes = [0, 1].map(|axis| {
            Axis::new([from[axis], from[axis + 2]], [to[axis], to[axis + 2]], read.size[axis], allowed[axis])
        });
        if read.samples.max(draw.samples) > 0 && axes.iter().any(|axis| axis.is_scaled) {
            return Err(invalid_operation!("the two rectangles must have one size when a framebuffer is multisampled"));
        }
        check_formats(&read, &draw, mask, is_linear)?;
        if !self.features.has(Feature::FREE_BLITS) {
            check_es_rules(&read, &draw, mask, from != to)?;
        }
        if axes.iter().any(|axis| axis.taps.is_empty()) || !self.passes_render_condition() {
            return Ok(());
        }

        let blit = Blit { axes, is_linear, converts_srgb: self.converts_srgb() };
        let mut copy =
            |source: Option<&Surface>, destination: Option<&Surface>, aspect: &dyn Fn(&Surface) -> Fields| {
                let Some((source, destination)) = source.zip(destination) else { return Ok(()) };
                self.renderer.before_read(source.image.memory());
                self.renderer.before_write(destination.image.memory());
                blit.copy(source, destination, aspect)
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
