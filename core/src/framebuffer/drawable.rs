//! A window, pixmap or pbuffer: the buffers of framebuffer 0. Each is allocated when it is first used.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use tepui_sampler::{Format, Image, Size};

use crate::error::Result;
use crate::format::{FORMATS, InternalFormat};
use crate::pixel::{Destination, Device, Steps, Surface, new_image};
use crate::{gl, limits};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColorBits {
    Rgb8,
    Rgba8,
    Rgb565,
    Rgb10,
    Rgb10A2,
    Rgba16,
    Rgb16Float,
    Rgba16Float,
    Rgba32Float,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DrawableConfig {
    pub color: ColorBits,
    pub depth_bits: u8,
    pub stencil_bits: u8,
    pub samples: u8,
    pub double_buffered: bool,
    pub srgb: bool,
    pub accumulation: bool,
}

fn format(name: u32) -> &'static InternalFormat {
    InternalFormat::named(name).unwrap_or(&FORMATS[0])
}

impl DrawableConfig {
    pub fn color_format(&self) -> &'static InternalFormat {
        format(match (self.color, self.srgb) {
            (ColorBits::Rgb8, false) => gl::RGB8,
            (ColorBits::Rgb8, true) => gl::SRGB8,
            (ColorBits::Rgba8, false) => gl::RGBA8,
            (ColorBits::Rgba8, true) => gl::SRGB8_ALPHA8,
            (ColorBits::Rgb565, _) => gl::RGB565,
            (ColorBits::Rgb10, _) => gl::RGB10,
            (ColorBits::Rgb10A2, _) => gl::RGB10_A2,
            (ColorBits::Rgb16Float, _) => gl::RGB16F,
            (ColorBits::Rgba16Float, _) => gl::RGBA16F,
            (ColorBits::Rgba16, _) => gl::RGBA16,
            (ColorBits::Rgba32Float, _) => gl::RGBA32F,
        })
    }

    pub fn depth_format(&self) -> Option<&'static InternalFormat> {
        Some(format(match self.depth_bits {
            0 => return None,
            1..=16 => gl::DEPTH_COMPONENT16,
            17..=24 => gl::DEPTH_COMPONENT24,
            25.. => gl::DEPTH_COMPONENT32F,
        }))
    }

    pub fn stencil_format(&self) -> Option<&'static InternalFormat> {
        (self.stencil_bits > 0).then(|| format(gl::STENCIL_INDEX8))
    }
}

/// Where a drawable's pixels are shown.
pub trait Backing: Send + Sync {
    /// Its size now, or None if it is gone. On return, nothing that was shown is still being read.
    fn size(&self) -> Option<[u32; 2]>;

    /// Its size when it was last given a picture. This waits for the pictures before that one, but not for that one.
    fn size_at_last_show(&self) -> Option<[u32; 2]> {
        None
    }

    /// A colour buffer that it can show without converting, for pixels of the kind that `format` holds.
    fn allocate(&self, format: Format, size: Size) -> Option<Image>;

    fn show(&self, surface: &Surface);

    /// Copies what it shows now into a buffer. False if that cannot be known.
    fn load(&self, surface: &Surface) -> bool;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Front,
    Back,
}

#[derive(Clone)]
struct ColorBuffer {
    shown: Surface,
    /// What is drawn to, if the drawable is multisampled.
    samples: Option<Surface>,
}

impl ColorBuffer {
    fn drawn(&self) -> &Surface {
        self.samples.as_ref().unwrap_or(&self.shown)
    }

    fn resolved(&self) -> &Surface {
        if let Some(samples) = &self.samples {
            let target = Destination::raw(&self.shown.image, [0; 3], 0, samples.extent());
            // Only a copy could fail, and the two images are apart.
            let _ = samples.resolve_into(&mut Device::new(), [0; 2], target, false);
        }
        &self.shown
    }

    fn fill_from(&self, source: &Surface) -> Result<()> {
        self.drawn().store(&mut Device::new(), [0; 3], &source.pixels([0; 3], source.extent()), &Steps::default())
    }
}

#[derive(Default)]
struct Buffers {
    size: [u32; 2],
    /// The backing may have changed size, or may still be reading a buffer.
    must_ask: bool,
    is_lost: bool,
    /// The back buffer has not been used since it was shown.
    back_is_shown: bool,
    /// When that was, unless there is reason to think that the size has changed since.
    swapped_at: Option<Instant>,
    swaps: u32,
    colors: [Option<ColorBuffer>; 2],
    /// Takes turns with the back buffer.
    spare: Option<ColorBuffer>,
    depth: Option<Surface>,
    stencil: Option<Surface>,
    accumulation: Option<Surface>,
}

pub struct Drawable {
    pub config: DrawableConfig,
    /// "Front" and "back" both name its one colour buffer, as in an EGL pbuffer.
    pub(super) has_one_buffer: bool,
    backing: Option<Box<dyn Backing>>,
    buffers: Mutex<Buffers>,
    /// Of a mipmapped pbuffer: the level that `buffers` is, and every level's place while another is drawn to.
    levels: Mutex<(usize, Vec<Buffers>)>,
    bindings: AtomicU32,
    was_bound: AtomicBool,
}

impl Drawable {
    fn build(
        config: DrawableConfig,
        has_one_buffer: bool,
        size: [u32; 2],
        backing: Option<Box<dyn Backing>>,
    ) -> Arc<Self> {
        let buffers = Mutex::new(Buffers { size, ..Buffers::default() });
        let levels = Mutex::default();
        Arc::new(Self { config, has_one_buffer, backing, buffers, levels, bindings: 0.into(), was_bound: false.into() })
    }

    pub fn new(config: DrawableConfig, size: [u32; 2], backing: Option<Box<dyn Backing>>) -> Arc<Self> {
        Self::build(config, false, size, backing)
    }

    pub fn with_one_buffer(config: DrawableConfig, size: [u32; 2], backing: Option<Box<dyn Backing>>) -> Arc<Self> {
        Self::build(config, true, size, backing)
    }

    pub fn is_bound(&self) -> bool {
        self.bindings.load(Ordering::Relaxed) != 0
    }

    pub fn was_bound(&self) -> bool {
        self.was_bound.load(Ordering::Relaxed)
    }

    pub(super) fn note_binding(&self, is_bound: bool) {
        self.was_bound.store(true, Ordering::Relaxed);
        if is_bound {
            self.bindings.fetch_add(1, Ordering::Relaxed)
        } else {
            self.bindings.fetch_sub(1, Ordering::Relaxed)
        };
        self.suspect_resize();
    }

    /// Whether its window has been destroyed.
    pub fn is_lost(&self) -> bool {
        self.buffers.lock().is_lost
    }

    /// The size of its window at this moment, which the buffers take at the next frame.
    pub fn native_size(&self) -> [u32; 2] {
        self.backing.as_ref().and_then(|backing| backing.size()).unwrap_or_else(|| self.buffers.lock().size)
    }

    pub(super) fn suspect_resize(&self) {
        let mut buffers = self.buffers.lock();
        (buffers.must_ask, buffers.swapped_at) = (true, None);
    }

    /// Whether no buffer has been needed since the last swap.
    pub(super) fn is_between_frames(&self) -> bool {
        self.buffers.lock().must_ask
    }

    /// For a frame that begins by clearing the back buffer: in an animation at full speed, goes on in a second
    /// buffer while the server still reads the first. A slower program loses nothing by waiting, and gets the newest size.
    pub(super) fn discard_back(&self) {
        const WARM_UP_SWAPS: u32 = 8;
        const PROMPT: Duration = Duration::from_millis(1);
        let mut buffers = self.buffers.lock();
        let is_prompt = buffers.swapped_at.take().is_some_and(|time| time.elapsed() < PROMPT);
        let is_plain = self.config.samples == 0 && buffers.colors[Side::Front as usize].is_none();
        if !(is_prompt && is_plain && buffers.must_ask && buffers.swaps > WARM_UP_SWAPS)
            || self.backing.as_ref().and_then(|backing| backing.size_at_last_show()) != Some(buffers.size)
        {
            return;
        }
        if let Some(spare) = buffers.spare.take().or_else(|| self.new_color_buffer(buffers.size).ok()) {
            buffers.spare = buffers.colors[Side::Back as usize].replace(spare);
            (buffers.must_ask, buffers.back_is_shown) = (false, false);
        }
    }

    pub(super) fn last_size(&self) -> [u32; 2] {
        self.buffers.lock().size
    }

    pub(super) fn is_shown(&self) -> bool {
        self.backing.is_some()
    }

    /// Asking is left until a buffer is next needed, so the program's own work overlaps the server's.
    pub(super) fn size(&self) -> [u32; 2] {
        let mut buffers = self.buffers.lock();
        if std::mem::take(&mut buffers.must_ask)
            && let Some(backing) = &self.backing
        {
            match backing.size().map(|size| size.map(|side| side.min(limits::MAX_RENDERBUFFER_SIZE as u32))) {
                Some(size) if size != buffers.size => *buffers = Buffers { size, ..Buffers::default() },
                size => buffers.is_lost = size.is_none(),
            }
        }
        buffers.size
    }

    fn stored_size(&self, [width, height]: [u32; 2]) -> Size {
        Size { samples: self.config.samples.max(1).into(), ..Size::flat(width, height) }
    }

    fn new_color_buffer(&self, size: [u32; 2]) -> Result<ColorBuffer> {
        let (format, flat) = (self.config.color_format(), Size::flat(size[0], size[1]));
        let native = self.backing.as_ref().and_then(|backing| backing.allocate(format.storage, flat));
        let image = native.map_or_else(|| new_image(format.storage, flat), Ok)?;
        let samples =
            (self.config.samples > 0).then(|| new_image(image.format(), self.stored_size(size))).transpose()?;
        Ok(ColorBuffer { shown: Surface { image, format }, samples: samples.map(|image| Surface { image, format }) })
    }

    pub(super) fn color(&self, side: Side) -> Result<Surface> {
        let side = if self.has_one_buffer || !self.config.double_buffered { Side::Front } else { side };
        let mut buffers = self.buffers.lock();
        buffers.back_is_shown &= side == Side::Front;
        if let Some(buffer) = &buffers.colors[side as usize] {
            return Ok(buffer.drawn().clone());
        }
        let buffer = self.new_color_buffer(buffers.size)?;
        if side == Side::Front {
            let is_loaded =
                !buffers.back_is_shown && self.backing.as_ref().is_some_and(|backing| backing.load(&buffer.shown));
            match &buffers.colors[Side::Back as usize] {
                _ if is_loaded => buffer.fill_from(&buffer.shown)?,
                Some(back) if buffers.back_is_shown => buffer.fill_from(&back.shown)?,
                _ => {}
            }
        }
        Ok(buffers.colors[side as usize].insert(buffer).drawn().clone())
    }

    fn lazily(
        &self,
        format: Option<&'static InternalFormat>,
        size: impl Fn([u32; 2]) -> Size,
        slot: fn(&mut Buffers) -> &mut Option<Surface>,
    ) -> Result<Option<Surface>> {
        let mut buffers = self.buffers.lock();
        let size = size(buffers.size);
        let slot = slot(&mut buffers);
        if let (None, Some(format)) = (&slot, format) {
            *slot = Some(Surface::new(format, size)?);
        }
        Ok(slot.clone())
    }

    pub(super) fn depth(&self) -> Result<Option<Surface>> {
        self.lazily(self.config.depth_format(), |size| self.stored_size(size), |buffers| &mut buffers.depth)
    }

    pub(super) fn stencil(&self) -> Result<Option<Surface>> {
        self.lazily(self.config.stencil_format(), |size| self.stored_size(size), |buffers| &mut buffers.stencil)
    }

    pub(super) fn accumulation(&self) -> Result<Option<Surface>> {
        let format = self.config.accumulation.then(|| format(gl::RGBA32F));
        self.lazily(format, |[width, height]| Size::flat(width, height), |buffers| &mut buffers.accumulation)
    }

    /// Shows the back buffer, which keeps its contents. All drawing to it must be finished.
    pub fn swap(&self) {
        if self.has_one_buffer || !self.config.double_buffered {
            return;
        }
        if self.backing.is_none() {
            // No window keeps the picture, so the front buffer must. Without room for one, the picture is lost.
            let _ = self.color(Side::Front);
        }
        let mut buffers = self.buffers.lock();
        let [front, Some(back)] = &buffers.colors else { return };
        let picture = back.resolved();
        self.backing.iter().for_each(|backing| backing.show(picture));
        // Two different images of one size: this cannot fail.
        let _ = front.as_ref().map(|front| front.fill_from(picture));
        (buffers.must_ask, buffers.back_is_shown) = (true, true);
        (buffers.swapped_at, buffers.swaps) = (Some(Instant::now()), buffers.swaps.saturating_add(1));
    }

    /// All drawing to the front buffer must be finished.
    pub(super) fn show_front(&self) {
        let mut buffers = self.buffers.lock();
        if let (Some(backing), Some(front)) = (&self.backing, &buffers.colors[Side::Front as usize]) {
            backing.show(front.resolved());
            buffers.must_ask = true;
        }
    }

    /// Makes the next use of the front buffer start from what the backing shows.
    pub(crate) fn forget_front(&self) {
        if self.backing.is_some() {
            let mut buffers = self.buffers.lock();
            (buffers.colors[Side::Front as usize], buffers.back_is_shown, buffers.must_ask) = (None, false, true);
        }
    }

    /// Shows the picture somewhere else. All drawing to it must be finished.
    pub fn copy_to(&self, other: &dyn Backing) {
        if let Some(buffer) = self.buffers.lock().colors.iter().flatten().next_back() {
            other.show(buffer.resolved());
        }
    }

    /// Gives a new pbuffer a whole chain of mipmap levels.
    pub fn add_levels(&self) {
        let size = self.last_size();
        let count = size[0].max(size[1]).checked_ilog2().map_or(0, |steps| steps + 1);
        let level = |level: u32| Buffers { size: size.map(|side| (side >> level).max(1)), ..Buffers::default() };
        *self.levels.lock() = (0, (0..count).map(level).collect());
    }

    /// Makes the nearest level that it has the one that is drawn to and read. All drawing to it must be finished.
    pub fn select_level(&self, level: usize) {
        let (selected, levels) = &mut *self.levels.lock();
        let Some(last) = levels.len().checked_sub(1) else { return };
        let mut buffers = self.buffers.lock();
        levels[*selected] = std::mem::take(&mut buffers);
        *selected = level.min(last);
        *buffers = std::mem::take(&mut levels[*selected]);
    }

    /// A pbuffer's picture at each level, and the level that is selected. All drawing to it must be finished.
    pub(crate) fn pictures(&self) -> Result<(Vec<Surface>, usize)> {
        let (selected, levels) = &mut *self.levels.lock();
        let picture = |buffers: &mut Buffers| {
            let slot = &mut buffers.colors[Side::Front as usize];
            let buffer = slot.take().map_or_else(|| self.new_color_buffer(buffers.size), Ok)?;
            Ok(slot.insert(buffer).resolved().clone())
        };
        let pictures = (0..levels.len().max(1)).map(|level| {
            if level == *selected { picture(&mut self.buffers.lock()) } else { picture(&mut levels[level]) }
        });
        Ok((pictures.collect::<Result<_>>()?, *selected))
    }

    /// The depth buffer, for OSMesa to hand out.
    pub fn depth_image(&self) -> Option<Image> {
        self.depth().ok().flatten().map(|surface| surface.image)
    }
}
