//! Pixels on their way between a program and an image: layouts, conversion, read-backs and pixel rectangles.

mod accumulation;
mod bitmap;
mod draw;
mod format;
mod glyphs;
mod pack;
mod read;
mod store;
mod surface;
mod transfer;
mod unpack;

use std::sync::Arc;

pub use bitmap::Bitmap;
pub use format::{Class, ClientFormat};
pub use pack::{Request, Writable};
pub use read::Readout;
pub use store::STORE_ROWS;
pub use surface::{Surface, new_image};
pub use tepui_device::{Bytes, BytesMut, Destination, Device, Pixels};
use tepui_sampler::convert::Transfer;
pub use tepui_sampler::convert::{Fields, Steps};
pub use tepui_sampler::{Extent, Rows};
pub use transfer::TRANSFER_ROWS;
pub use unpack::{Readable, Shape, Source, extent};

use crate::buffer::{self, Buffer};
use crate::get::{Row, Value};
use crate::{Context, gl, limits};
use store::Store;

pub const STATE_ROWS: &[Row] = &[
    Row::new(gl::ZOOM_X, |c| c.pixels.zoom[0].into()),
    Row::new(gl::ZOOM_Y, |c| c.pixels.zoom[1].into()),
    Row::new(gl::ACCUM_CLEAR_VALUE, |c| Value::normalized(c.pixels.clear_accumulation)),
    Row::new(gl::MAX_PIXEL_MAP_TABLE, |_| limits::MAX_PIXEL_MAP_TABLE.into()),
];

pub struct State {
    pub pack: Store,
    pub unpack: Store,
    transfer: Arc<Transfer>,
    zoom: [f32; 2],
    pub clear_accumulation: [f32; 4],
    glyphs: glyphs::Atlas,
}

impl Default for State {
    fn default() -> Self {
        Self {
            pack: Store::initial(),
            unpack: Store::initial(),
            transfer: Arc::default(),
            zoom: [1.0; 2],
            clear_accumulation: [0.0; 4],
            glyphs: glyphs::Atlas::default(),
        }
    }
}

impl State {
    /// The pixel transfer operations that are set.
    pub fn steps(&self) -> Steps {
        Steps { transfer: Some(self.transfer.clone()), ..Steps::default() }
    }
}

/// `GL_PIXEL_MODE_BIT`
#[derive(Clone)]
pub struct SavedMode {
    transfer: Arc<Transfer>,
    zoom: [f32; 2],
    read_buffer: u32,
}

/// `GL_CLIENT_PIXEL_STORE_BIT`
#[derive(Clone)]
pub struct SavedStore {
    stores: [Store; 2],
    buffers: [Option<Arc<Buffer>>; 2],
}

impl Context {
    /// `glPixelZoom`
    pub fn pixel_zoom(&mut self, factors: [f32; 2]) {
        self.pixels.zoom = factors;
    }

    pub fn save_pixel_mode(&self) -> SavedMode {
        SavedMode {
            transfer: self.pixels.transfer.clone(),
            zoom: self.pixels.zoom,
            read_buffer: self.current_read_buffer(),
        }
    }

    pub fn restore_pixel_mode(&mut self, mut saved: SavedMode) {
        // The maps belong to no attribute group.
        Arc::make_mut(&mut saved.transfer).maps.clone_from(&self.pixels.transfer.maps);
        (self.pixels.transfer, self.pixels.zoom) = (saved.transfer, saved.zoom);
        // A framebuffer of the other kind may be bound by now, and then keeps its own read buffer.
        let _ = self.select_read_buffer(saved.read_buffer);
    }

    pub fn save_pixel_store(&self) -> SavedStore {
        let buffers =
            [buffer::Target::PixelPack, buffer::Target::PixelUnpack].map(|target| self.buffers.bound(target).cloned());
        SavedStore { stores: [self.pixels.pack, self.pixels.unpack], buffers }
    }

    pub fn restore_pixel_store(&mut self, saved: SavedStore) {
        [self.pixels.pack, self.pixels.unpack] = saved.stores;
        for (target, buffer) in [gl::PIXEL_PACK_BUFFER, gl::PIXEL_UNPACK_BUFFER].into_iter().zip(saved.buffers) {
            let alive =
                buffer.filter(|buffer| self.buffer_named(buffer.name).is_ok_and(|named| Arc::ptr_eq(&named, buffer)));
            // The target is valid, and so is the name.
            let _ = self.bind_buffer(target, alive.map_or(0, |buffer| buffer.name));
        }
    }
}
