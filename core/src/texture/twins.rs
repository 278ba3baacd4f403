//! Signed and unsigned blocks decode differently, so views of both kinds have texels of their own. This keeps them in
//! step with the blocks that they share.

use std::sync::Arc;

use parking_lot::Mutex;
use tepui_sampler::compressed::Codec;
use tepui_sampler::{Format, Image};

use crate::error::Result;
use crate::pixel::new_image;

/// All layers of a level that has views.
struct Whole {
    blocks: Image,
    decoded: Vec<(Codec, Image)>,
}

/// Shared by a compressed level and all its views.
#[derive(Clone, Default)]
pub struct Twins {
    whole: Arc<Mutex<Option<Whole>>>,
    /// Where this handle's layers begin.
    first_layer: u32,
}

impl std::fmt::Debug for Twins {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "twins from layer {}", self.first_layer)
    }
}

impl Twins {
    pub fn skipping(&self, layers: u32) -> Self {
        Self { whole: Arc::clone(&self.whole), first_layer: self.first_layer + layers }
    }

    /// Comes before every view. The first is of a texture that has all the layers.
    pub fn note_view_of(&self, codec: Codec, texels: &Image, blocks: &Image) {
        self.whole
            .lock()
            .get_or_insert_with(|| Whole { blocks: blocks.clone(), decoded: vec![(codec, texels.clone())] });
    }

    /// This handle's first `layers` as another codec gives them. `decode` fills a new image from the blocks.
    pub fn decoded_as(
        &self,
        codec: Codec,
        format: Format,
        layers: u32,
        decode: impl FnOnce(&Image, &Image) -> Result<()>,
    ) -> Result<Option<Image>> {
        let mut whole = self.whole.lock();
        let Some(Whole { blocks, decoded }) = &mut *whole else { return Ok(None) };
        if decoded.iter().all(|(known, _)| *known != codec) {
            let texels = new_image(format, decoded[0].1.size())?;
            decode(blocks, &texels)?;
            decoded.push((codec, texels));
        }
        let texels = decoded.iter().find(|(known, _)| *known == codec);
        Ok(texels.map(|(_, texels)| texels.layers(self.first_layer..self.first_layer + layers)))
    }

    /// This handle's first `layers` in every other decoding.
    pub fn beside(&self, codec: Codec, layers: u32) -> Vec<(Codec, Image)> {
        let whole = self.whole.lock();
        let others = whole.iter().flat_map(|whole| &whole.decoded).filter(|(known, _)| *known != codec);
        others.map(|(codec, texels)| (*codec, texels.layers(self.first_layer..self.first_layer + layers))).collect()
    }
}
