//! A complete texture with its sampler state, as a draw holds it.

use crate::{Image, SamplerState, Swizzle, Target};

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

#[derive(Debug)]
pub struct BoundTexture {
    view: TextureView,
}

impl BoundTexture {
    pub fn new(view: TextureView, _state: SamplerState) -> Self {
        Self { view }
    }

    /// Reads as (0, 0, 0, 1) through any lookup, and has no size.
    pub fn incomplete() -> Self {
        let view = TextureView {
            target: Target::Texture2D,
            levels: Vec::new(),
            has_border_texels: false,
            stencil: false,
            swizzle: Swizzle::IDENTITY,
        };
        Self { view }
    }

    pub fn is_complete(&self) -> bool {
        !self.view.levels.is_empty()
    }

    pub fn levels(&self) -> &[Image] {
        &self.view.levels
    }
}
