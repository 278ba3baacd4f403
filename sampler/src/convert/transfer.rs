//! The pixel transfer operations: scales, biases and look-up tables.

const STENCIL_MAP: usize = 1;
const INDEX_TO_COLOR: usize = 2;
const COLOR_TO_COLOR: usize = 6;

#[derive(Clone, Debug)]
pub struct Transfer {
    pub scale: [f32; 4],
    pub bias: [f32; 4],
    pub depth_scale: f32,
    pub depth_bias: f32,
    pub index_shift: i32,
    pub index_offset: i32,
    pub maps_color: bool,
    pub maps_stencil: bool,
    /// Index to index, stencil, index to each channel, and each channel to itself. None is empty.
    pub maps: [Vec<f32>; 10],
}

impl Default for Transfer {
    fn default() -> Self {
        Self {
            scale: [1.0; 4],
            bias: [0.0; 4],
            depth_scale: 1.0,
            depth_bias: 0.0,
            index_shift: 0,
            index_offset: 0,
            maps_color: false,
            maps_stencil: false,
            maps: std::array::from_fn(|_| vec![0.0]),
        }
    }
}

impl Transfer {
    pub fn changes_color(&self) -> bool {
        self.maps_color || self.scale != [1.0; 4] || self.bias != [0.0; 4]
    }

    pub(super) fn change_colors(&self, channels: &mut [super::Plane; 4], count: usize) {
        for (channel, plane) in channels.iter_mut().enumerate() {
            let (scale, bias, map) = (self.scale[channel], self.bias[channel], &self.maps[COLOR_TO_COLOR + channel]);
            plane[..count].iter_mut().for_each(|value| *value = (f32::from_bits(*value) * scale + bias).to_bits());
            for value in plane[..count].iter_mut().filter(|_| self.maps_color) {
                *value =
                    map[(f32::from_bits(*value).clamp(0.0, 1.0) * (map.len() - 1) as f32 + 0.5) as usize].to_bits();
            }
        }
    }

    fn shifted(&self, index: i64) -> i64 {
        let distance = self.index_shift.unsigned_abs().min(63);
        (if self.index_shift < 0 { index >> distance } else { index << distance })
            .wrapping_add(self.index_offset.into())
    }

    fn look_up(&self, map: usize, index: i64) -> f32 {
        self.maps[map][index as usize & (self.maps[map].len() - 1)]
    }

    pub fn color_of_index(&self, index: i64) -> [f32; 4] {
        std::array::from_fn(|channel| self.look_up(INDEX_TO_COLOR + channel, self.shifted(index)))
    }

    pub fn stencil(&self, index: i64) -> i64 {
        let index = self.shifted(index);
        if self.maps_stencil { libm::roundf(self.look_up(STENCIL_MAP, index)) as i64 } else { index }
    }
}
