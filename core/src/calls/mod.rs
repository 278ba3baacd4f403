//! The calls that span several parts of a context. A call that needs one part is a method of that part.

mod accumulation;
mod attributes;
mod begin_end;
mod bitmaps;
mod blit;
mod buffers;
mod colors;
mod draw_pixels;
mod evaluators;
mod fixed_function;
mod get;
mod identity;
mod labels;
mod lists;
mod pixels;
mod programs;
mod raster_position;
mod sync;
mod textures;
mod vertex_attributes;
mod window;
