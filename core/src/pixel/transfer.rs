//! `glPixelTransfer` and `glPixelMap`: scales, biases and look-up tables.

use std::sync::Arc;

use super::pack::Writable;
use super::store::Span;
use super::unpack::Readable;
use super::{Fields, PixelModes, PixelTransfer, Pixels, Rows};
use crate::error::Result;
use crate::get::Row;
use crate::limits::MAX_PIXEL_MAP_TABLE;
use crate::scalar::Scalar;
use crate::{gl, invalid_enum, invalid_value};

const MAPS: [u32; 10] = [
    gl::PIXEL_MAP_I_TO_I,
    gl::PIXEL_MAP_S_TO_S,
    gl::PIXEL_MAP_I_TO_R,
    gl::PIXEL_MAP_I_TO_G,
    gl::PIXEL_MAP_I_TO_B,
    gl::PIXEL_MAP_I_TO_A,
    gl::PIXEL_MAP_R_TO_R,
    gl::PIXEL_MAP_G_TO_G,
    gl::PIXEL_MAP_B_TO_B,
    gl::PIXEL_MAP_A_TO_A,
];
const INDEX_TO_COLOR: usize = 2;
const COLOR_TO_COLOR: usize = 6;

macro_rules! parameters {
    ($value:ident; $($name:ident: $field:ident $([$index:literal])? = $convert:expr,)* ; $($size:ident $map:literal)*) => {
        pub const TRANSFER_ROWS: &[Row<PixelModes>] = &[
            $(Row::new(gl::$name, |c| c.transfer.$field $([$index])?.into()),)*
            $(Row::new(gl::$size, |c| c.transfer.maps[$map].len().into()),)*
        ];

        impl PixelModes {
            pub fn store_map(&mut self, map: usize, values: Vec<f32>) {
                Arc::make_mut(&mut self.transfer).maps[map] = values;
            }

            pub fn set_pixel_transfer(&mut self, name: u32, $value: impl Scalar) -> Result<()> {
                let transfer = Arc::make_mut(&mut self.transfer);
                match name {
                    $(gl::$name => transfer.$field $([$index])? = $convert,)*
                    _ => return Err(invalid_enum!("pname is {}, which is no pixel transfer state", gl::name(name))),
                }
                Ok(())
            }
        }
    };
}

parameters! {
    value;
    RED_SCALE: scale[0] = value.to_f32(),
    GREEN_SCALE: scale[1] = value.to_f32(),
    BLUE_SCALE: scale[2] = value.to_f32(),
    ALPHA_SCALE: scale[3] = value.to_f32(),
    RED_BIAS: bias[0] = value.to_f32(),
    GREEN_BIAS: bias[1] = value.to_f32(),
    BLUE_BIAS: bias[2] = value.to_f32(),
    ALPHA_BIAS: bias[3] = value.to_f32(),
    DEPTH_SCALE: depth_scale = value.to_f32(),
    DEPTH_BIAS: depth_bias = value.to_f32(),
    INDEX_SHIFT: index_shift = value.to_i32(),
    INDEX_OFFSET: index_offset = value.to_i32(),
    MAP_COLOR: maps_color = value.to_f64() != 0.0,
    MAP_STENCIL: maps_stencil = value.to_f64() != 0.0,
    ;
    PIXEL_MAP_I_TO_I_SIZE 0 PIXEL_MAP_S_TO_S_SIZE 1 PIXEL_MAP_I_TO_R_SIZE 2 PIXEL_MAP_I_TO_G_SIZE 3 PIXEL_MAP_I_TO_B_SIZE 4
    PIXEL_MAP_I_TO_A_SIZE 5 PIXEL_MAP_R_TO_R_SIZE 6 PIXEL_MAP_G_TO_G_SIZE 7 PIXEL_MAP_B_TO_B_SIZE 8 PIXEL_MAP_A_TO_A_SIZE 9
}

impl PixelTransfer<'_> {
    pub(crate) fn read_pixel_map<T: Scalar + bytemuck::Pod>(
        &mut self,
        name: u32,
        size: i32,
        values: &dyn Readable,
    ) -> Result<Option<(usize, Vec<f32>)>> {
        let (map, count) = (gl::one_of("map", name, &MAPS)?, size as usize);
        if !(1..=MAX_PIXEL_MAP_TABLE).contains(&count) || (map < COLOR_TO_COLOR && !count.is_power_of_two()) {
            return Err(invalid_value!(
                "mapsize is {size}, but must be from 1 to {MAX_PIXEL_MAP_TABLE}, and a power of two for indices"
            ));
        }
        let span = Span { rows: Rows::tight(size_of::<T>(), [count as u32, 1, 1]), length: count * size_of::<T>() };
        let convert = |bytes: &[u8]| {
            let values = bytes.chunks_exact(size_of::<T>()).map(bytemuck::pod_read_unaligned::<T>);
            values
                .map(|value| if map < INDEX_TO_COLOR { value.to_f32() } else { value.normalized().clamp(0.0, 1.0) })
                .collect()
        };
        let found = self.find_bytes(values, span, size_of::<T>())?;
        let pixels =
            found.map(|(bytes, rows)| Pixels { bytes, rows, fields: Fields::default(), extent: [count as u32, 1, 1] });
        Ok(pixels.map(|pixels| (map, self.device.read(&pixels, |rows| convert(rows.row(0, 0))))))
    }

    pub fn get_pixel_map<T: Scalar + bytemuck::Pod>(&mut self, name: u32, output: &mut dyn Writable) -> Result<()> {
        let map = gl::one_of("map", name, &MAPS)?;
        let convert = if map < INDEX_TO_COLOR { T::from_f64 } else { T::from_normalized };
        let values: Vec<T> = self.modes.transfer.maps[map].iter().map(|&value| convert(value.into())).collect();
        self.write_output(output, bytemuck::cast_slice(&values), size_of::<T>())
    }
}
