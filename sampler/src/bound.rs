//! A complete texture with its sampler state, as a draw holds it.

use crate::{Codec, Encoding, Format, Image, Reduction, SamplerState, Swizzle, Target, Wrap};
use std::num::NonZeroUsize;

/// A level of this size stays in the second cache.
const CACHED_BYTES: usize = 128 << 10;

#[derive(Clone, Debug)]
pub struct TextureView {
    pub target: Target,
    /// From the base level to the last one in use, all of one format. A cube has six layers an element.
    /// For `GL_SKIP_DECODE_EXT`, reinterpret them as [`crate::Format::linear`].
    pub levels: Vec<Image>,
    /// The images hold a ring of border texels around each filtered axis.
    pub has_border_texels: bool,
    /// Read stencil rather than depth. Either arrives in red.
    pub stencil: bool,
    /// From stored channels to the result: the base format or depth mode, then the texture's own swizzle.
    pub swizzle: [Swizzle; 4],
}

/// What the kernels need to know of one level. Every texel index within `size` and the border is inside the image.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Level {
    /// Without border texels. An axis that the target lacks has size 1.
    pub size: [i32; 3],
    /// 1 where an axis has border texels.
    pub border: [i32; 3],
    /// Bytes from one texel to the next along each axis; the third also leads from layer to layer.
    pub pitch: [i32; 3],
    /// Of an array or a cube.
    pub layers: i32,
    pub samples: i32,
    pub sample_pitch: i32,
    /// The address of the first texel, for hints alone, if the level is too large to stay in the cache.
    pub uncached: Option<NonZeroUsize>,
}

/// All that sampling depends on is data in here, so no texture parameter ever causes a compile.
#[derive(Debug)]
pub struct BoundTexture {
    pub(crate) target: Target,
    images: Vec<Image>,
    pub(crate) levels: Vec<Level>,
    /// Without what cannot apply to this texture, and with the border colour clamped.
    pub(crate) state: SamplerState,
    /// Channels that the format lacks are constants here.
    pub(crate) swizzle: [Swizzle; 4],
    pub(crate) codecs: [Codec; 4],
    pub(crate) is_integer: bool,
    /// For formats of 8-bit unsigned normalised channels, which filter in 16-bit fixed point: the border as a texel.
    pub(crate) border_bytes: Option<u32>,
    pub(crate) byte_swizzle: ByteSwizzle,
}

impl BoundTexture {
    /// A view whose images do not fit its target, or each other, gives an incomplete texture.
    pub fn new(view: TextureView, mut state: SamplerState) -> Self {
        let format = view.levels.first().map_or(Format::Rgba8, Image::format);
        let levels = view.levels.iter().map(|image| Level::of(image, &view).filter(|_| image.format() == format));
        let levels = levels.collect::<Option<Vec<_>>>().unwrap_or_default();
        let layout = format.layout();
        let reads_stencil = layout.stencil.is_present() && (view.stencil || !layout.has_depth);
        let mut codecs = [0, 1, 2, 3].map(|channel| Codec::of(layout, channel));
        if reads_stencil {
            codecs[0] = Codec::new(layout.stencil, Encoding::Uint);
        }
        let absent = [Swizzle::Zero, Swizzle::Zero, Swizzle::Zero, Swizzle::One];
        let stored =
            [0, 1, 2, 3].map(|c| if codecs[c].channel.is_present() { Swizzle::IDENTITY[c] } else { absent[c] });

        state.compare = state.compare.filter(|_| layout.has_depth && !reads_stencil);
        state.seamless &= view.target.is_cube() && !view.has_border_texels;
        state.border = [0, 1, 2, 3].map(|channel| clamp_to_format(state.border[channel], codecs[channel]));
        state.wrap[view.target.axes()..].fill(Wrap::ClampToEdge);
        if state.seamless {
            state.wrap = [Wrap::ClampToEdge; 3];
        }
        let is_integer = reads_stencil || layout.is_integer();
        if is_integer || !matches!(view.target.axes(), 2 | 3) {
            state.max_anisotropy = 1.0;
        }
        let is_bytes = |codec: &Codec| codec.encoding == Encoding::Unorm && matches!(codec.channel.bits, 0 | 8);
        let filters_bytes = codecs.iter().all(is_bytes) && state.reduction == Reduction::WeightedAverage;
        let border_byte = |(codec, bits): (&Codec, u32)| {
            ((f32::from_bits(bits) * 255.0 + 0.5) as u32) << codec.channel.shift() & codec.mask()
        };
        let swizzle = Swizzle::compose(stored, view.swizzle);
        let byte_of = |source: Swizzle| codecs.get(source as usize).map_or(0x80, |codec| codec.channel.offset / 8 % 4);
        Self {
            target: view.target,
            levels,
            swizzle,
            byte_swizzle: ByteSwizzle {
                sources: u32::from_le_bytes(swizzle.map(byte_of)),
                ones: u32::from_le_bytes(swizzle.map(|source| if source == Swizzle::One { 0xff } else { 0 })),
            },
            is_integer,
            border_bytes: filters_bytes.then(|| codecs.iter().zip(state.border).map(border_byte).sum()),
            images: view.levels,
            state,
            codecs,
        }
    }

    /// Reads as (0, 0, 0, 1) through any lookup, and has no size.
    pub fn incomplete() -> Self {
        let (target, swizzle) = (Target::Texture2D, Swizzle::IDENTITY);
        let view = TextureView { target, levels: Vec::new(), has_border_texels: false, stencil: false, swizzle };
        Self::new(view, SamplerState::default())
    }

    #[inline]
    pub fn is_complete(&self) -> bool {
        !self.levels.is_empty()
    }

    #[inline]
    pub fn levels(&self) -> &[Image] {
        &self.images
    }
}

impl Level {
    fn of(image: &Image, view: &TextureView) -> Option<Self> {
        let (stored, axes) = (image.size(), view.target.axes());
        let border = [0, 1, 2].map(|axis| i32::from(view.has_border_texels && axis < axes));
        let extent = [stored.width, stored.height, stored.layers].map(|texels| texels as i32);
        let size = [0, 1, 2].map(|axis| if axis < axes { extent[axis] - 2 * border[axis] } else { 1 });
        let is_whole_cube = stored.width == stored.height && stored.layers.is_multiple_of(6);
        let can_sample = !stored.is_empty() && image.memory().has_slack() && !image.is_top_down();
        (can_sample && size.iter().all(|&texels| texels > 0) && (is_whole_cube || !view.target.is_cube())).then(|| {
            Self {
                size,
                border,
                pitch: [image.format().bytes(), image.pitch(), image.layer_pitch()].map(|bytes| bytes as i32),
                layers: extent[2],
                samples: stored.samples as i32,
                sample_pitch: image.sample_pitch() as i32,
                uncached: NonZeroUsize::new(image.memory().as_ptr().addr() + image.bytes().start)
                    .filter(|_| image.bytes().len() > CACHED_BYTES),
            }
        })
    }
}

fn clamp_to_format(bits: u32, codec: Codec) -> u32 {
    let clamp = |low: f32| tepui_lanes::scalar::max(f32::from_bits(bits), low).min(1.0).to_bits();
    let largest = codec.channel.max();
    match codec.encoding {
        Encoding::Unorm | Encoding::Srgb => clamp(0.0),
        Encoding::Snorm => clamp(-1.0),
        Encoding::Uint => bits.min(largest),
        Encoding::Sint => (bits as i32).clamp(!(largest / 2) as i32, (largest / 2) as i32) as u32,
        Encoding::Float | Encoding::SharedExponent => bits,
    }
}

/// For each byte of a result, the byte of the texel that it shows, or a constant.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ByteSwizzle {
    /// 0x80 for a constant.
    pub sources: u32,
    /// 0xff for the constant one.
    pub ones: u32,
}
