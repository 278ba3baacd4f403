//! Texel formats, storage, wrapping, filtering and mipmap generation.

mod bound;
mod codec;
pub mod compressed;
pub mod convert;
mod format;
mod hold;
mod image;
mod lookup;
mod memory;
pub mod mipmap;
mod pending;
pub mod resample;
mod room;
mod rows;
mod sample;
mod state;

pub use bound::{BoundTexture, TextureView};
pub use codec::Codec;
pub use format::{Channel, Encoding, Format, Layout};
pub use hold::Hold;
pub use image::{Image, Size};
pub use lookup::{Lookup, Operands, Operation};
pub use memory::{ExternalMemory, Memory, OutOfMemory, RawBytes, ReadGuard, WriteGuard};
pub use pending::Pending;
pub use room::{HEADROOM, has_headroom};
pub use rows::{Extent, Rows};
pub use sample::{Batch, Request, Scratch, UniformOperands};
pub use state::{Comparison, Filter, Reduction, SamplerState, Swizzle, Target, Wrap};
