//! Texel formats, storage, wrapping, filtering and mipmap generation.
