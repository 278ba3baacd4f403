//! Pixels on their way between a program and an image: layouts, transfer operations and pixel buffers.

mod bitmap;

mod format;
mod glyphs;
mod pack;

mod store;
mod surface;
mod transfer;
mod unpack;

use std::sync::Arc;

use tepui_sampler::convert::Transfer;

pub use bitmap::Bitmap;
pub use format::{Class, ClientFormat};
pub use glyphs::{Atlas, Bits, nearest_texture, size_of_bits};
pub use pack::{Request, Writable};
pub use store::STORE_ROWS;
pub use surface::{Readout, Surface, new_image, texel_of};
pub use tepui_device::{Bytes, BytesMut, Destination, Device, Pixels};
pub use tepui_sampler::convert::{Fields, Steps};
pub use tepui_sampler::{Extent, Rows};
pub use transfer::TRANSFER_ROWS;
pub use unpack::{Readable, Shape, Source, extent};

use crate::attribute_stack::{AttributeGroup, group};
use crate::buffer::Buffers;
use crate::get::{Row, Value};
use crate::{Features, gl, limits};
use store::Store;

pub const STATE_ROWS: &[Row<PixelModes>] = &[
    Row::new(gl::ZOOM_X, |c| c.zoom[0].into()),
    Row::new(gl::ZOOM_Y, |c| c.zoom[1].into()),
    Row::new(gl::ACCUM_CLEAR_VALUE, |c| Value::normalized(c.clear_accumulation)),
    Row::new(gl::MAX_PIXEL_MAP_TABLE, |_| limits::MAX_PIXEL_MAP_TABLE.into()),
];

pub struct PixelModes {
    features: Features,
    pack: Store,
    unpack: Store,
    transfer: Arc<Transfer>,
    zoom: [f32; 2],
    clear_accumulation: [f32; 4],
}

impl PixelModes {
    pub fn new(features: Features) -> Self {
        Self {
            features,
            pack: Store::initial(),
            unpack: Store::initial(),
            transfer: Arc::default(),
            zoom: [1.0; 2],
            clear_accumulation: [0.0; 4],
        }
    }

    /// The pixel transfer operations that are set.
    pub fn steps(&self) -> Steps {
        Steps { transfer: Some(self.transfer.clone()), ..Steps::default() }
    }

    pub fn changes_color(&self) -> bool {
        self.transfer.changes_color()
    }

    pub fn packing(&self) -> &Store {
        &self.pack
    }

    pub fn zoom(&self) -> [f32; 2] {
        self.zoom
    }

    pub fn accumulation_clear_color(&self) -> [f32; 4] {
        self.clear_accumulation
    }

    /// `glClearAccum`
    pub fn set_clear_accumulation(&mut self, color: [f32; 4]) {
        self.clear_accumulation = color.map(|value| value.clamp(-1.0, 1.0));
    }

    /// `glPixelZoom`
    pub fn pixel_zoom(&mut self, factors: [f32; 2]) {
        self.zoom = factors;
    }
}

pub const ATTRIBUTE_GROUPS: &[AttributeGroup<PixelModes>] = &[
    group!(ACCUM_BUFFER_BIT => clear_accumulation),
    group!(PIXEL_MODE_BIT => zoom),
    (gl::PIXEL_MODE_BIT, |modes| {
        let mut saved = Arc::clone(&modes.transfer);
        Box::new(move |modes| {
            // The maps belong to no attribute group.
            Arc::make_mut(&mut saved).maps.clone_from(&modes.transfer.maps);
            modes.transfer = saved;
        })
    }),
];

pub const CLIENT_GROUPS: &[AttributeGroup<PixelModes>] =
    &[group!(CLIENT_PIXEL_STORE_BIT => pack), group!(CLIENT_PIXEL_STORE_BIT => unpack)];

/// What packing and unpacking work with.
pub struct PixelTransfer<'a> {
    pub(crate) modes: &'a PixelModes,
    pub(crate) buffers: &'a Buffers,
    pub(crate) device: &'a mut Device,
}
