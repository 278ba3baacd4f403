//! The specification's equations for one lookup (OpenGL 4.6 compatibility, section 8.14), in plain 64-bit floats.

use tepui_sampler::{Comparison, Filter, Reduction, SamplerState, Wrap};

pub type Color = [f64; 4];

pub struct Level {
    /// Without border texels.
    pub size: [i32; 3],
    pub stored: [i32; 3],
    pub texels: Vec<Color>,
}

pub struct Texture {
    pub levels: Vec<Level>,
    pub axes: usize,
    pub is_normalized: bool,
    pub border: i32,
    pub state: SamplerState,
}

pub struct Point {
    pub coordinates: [f64; 3],
    pub layer: i32,
    pub offset: [i32; 3],
    pub reference: f64,
}

fn mirror(index: i32) -> i32 {
    if index >= 0 { index } else { -(1 + index) }
}

/// Table 8.27.
fn wrap(mode: Wrap, filter: Filter, index: i32, size: i32) -> i32 {
    let reach = i32::from(filter == Filter::Linear);
    match mode {
        Wrap::Repeat => index.rem_euclid(size),
        Wrap::MirroredRepeat => size - 1 - mirror(index.rem_euclid(2 * size) - size),
        Wrap::ClampToEdge => index.clamp(0, size - 1),
        Wrap::ClampToBorder => index.clamp(-1, size),
        Wrap::Clamp => index.clamp(-reach, size - 1 + reach),
        Wrap::MirrorClampToEdge => mirror(index).min(size - 1),
        Wrap::MirrorClampToBorder => mirror(index).min(size),
        Wrap::MirrorClamp => mirror(index).min(size - 1 + reach),
    }
}

impl Texture {
    fn texel(&self, level: &Level, index: [i32; 3], reference: f64) -> Color {
        let stored = [0, 1, 2].map(|axis| index[axis] + if axis < self.axes { self.border } else { 0 });
        let mut color = if (0..3).all(|axis| (0..level.stored[axis]).contains(&stored[axis])) {
            level.texels[((stored[2] * level.stored[1] + stored[1]) * level.stored[0] + stored[0]) as usize]
        } else {
            self.state.border.map(|bits| f32::from_bits(bits).into())
        };
        if let Some(comparison) = self.state.compare {
            let outcome = if reference < color[0] {
                Comparison::Less
            } else if reference > color[0] {
                Comparison::Greater
            } else {
                Comparison::Equal
            };
            color[0] = f64::from(comparison as u8 & outcome as u8 != 0);
        }
        color
    }

    /// Every texel that a filter reads, with its weight.
    fn weighted(&self, level: usize, filter: Filter, point: &Point) -> Vec<(f64, Color)> {
        let level = &self.levels[level];
        let mut corners = vec![(1.0, [0, 0, point.layer.clamp(0, level.stored[2] - 1)])];
        for axis in 0..self.axes {
            let (size, mode) = (level.size[axis], self.state.wrap[axis]);
            let mut u = point.coordinates[axis] * if self.is_normalized { size.into() } else { 1.0 }
                + f64::from(point.offset[axis]);
            match mode {
                Wrap::Clamp => u = u.clamp(0.0, size.into()),
                Wrap::MirrorClamp => u = u.clamp((-size).into(), size.into()),
                Wrap::Repeat
                | Wrap::MirroredRepeat
                | Wrap::ClampToEdge
                | Wrap::ClampToBorder
                | Wrap::MirrorClampToEdge
                | Wrap::MirrorClampToBorder => {}
            }
            let (low, share) = ((u - 0.5).floor() as i32, (u - 0.5).rem_euclid(1.0));
            let taps = if filter == Filter::Nearest {
                vec![(1.0, u.floor() as i32)]
            } else {
                vec![(1.0 - share, low), (share, low + 1)]
            };
            let extend = |(weight, mut index): (f64, [i32; 3]), (share, tap): (f64, i32)| {
                index[axis] = wrap(mode, filter, tap, size);
                (weight * share, index)
            };
            corners = corners.iter().flat_map(|&corner| taps.iter().map(move |&tap| extend(corner, tap))).collect();
        }
        corners.into_iter().map(|(weight, index)| (weight, self.texel(level, index, point.reference))).collect()
    }

    pub fn sample(&self, point: &Point, base_lod: f64) -> Color {
        let (state, last) = (&self.state, (self.levels.len() - 1) as f64);
        let lod =
            (base_lod + f64::from(state.lod_bias).clamp(-16.0, 16.0)).clamp(state.min_lod.into(), state.max_lod.into());
        let levels = match state.mip_filter.filter(|_| lod > 0.0) {
            None => vec![(1.0, 0.0)],
            Some(Filter::Nearest) => vec![(1.0, ((lod + 0.5).ceil() - 1.0).min(last))],
            Some(Filter::Linear) => {
                vec![(1.0 - lod.fract(), lod.floor().min(last)), (lod.fract(), (lod.floor() + 1.0).min(last))]
            }
        };
        let filter = if lod > 0.0 { state.min_filter } else { state.mag_filter };
        let of_level = |&(share, level): &(f64, f64)| {
            self.weighted(level as usize, filter, point).into_iter().map(move |(weight, color)| (weight * share, color))
        };
        let texels: Vec<_> = levels.iter().flat_map(of_level).filter(|texel| texel.0 > 0.0).collect();
        [0, 1, 2, 3].map(|channel| match state.reduction {
            Reduction::WeightedAverage => texels.iter().map(|(weight, color)| weight * color[channel]).sum(),
            Reduction::Min => texels.iter().map(|texel| texel.1[channel]).fold(f64::INFINITY, f64::min),
            Reduction::Max => texels.iter().map(|texel| texel.1[channel]).fold(f64::NEG_INFINITY, f64::max),
        })
    }

    /// The level of detail for a pixel whose neighbours' coordinates differ by these.
    pub fn base_lod(&self, gradients: [[f64; 3]; 2]) -> f64 {
        let scale = |axis: usize| if self.is_normalized { self.levels[0].size[axis].into() } else { 1.0 };
        let [x, y] = gradients
            .map(|gradient| (0..self.axes).map(|axis| (gradient[axis] * scale(axis)).powi(2)).sum::<f64>().sqrt());
        x.max(y).log2()
    }
}
