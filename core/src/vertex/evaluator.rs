//! Evaluators: vertices from Bézier curves and surfaces (OpenGL 4.6 compatibility, section 21.1).

use std::array::from_fn;

use super::Slot;
use crate::attribute_stack::{AttributeGroup, group};
use crate::error::Result;
use crate::get::{Value, state_rows};
use crate::limits::MAX_EVAL_ORDER;
use crate::parameters::unknown_name;
use crate::scalar::Scalar;
use crate::transform::matrix::{Vector, cross, normalize3};
use crate::{gl, invalid_enum, invalid_value};

/// In the order of the `GL_MAP1_*` and `GL_MAP2_*` enums: what each map sets, and its initial control point.
const TARGETS: [(Slot, &[f32]); 9] = [
    (Slot::COLOR, &[1.0; 4]),
    (Slot::COLOR_INDEX, &[1.0]),
    (Slot::NORMAL, &[0.0, 0.0, 1.0]),
    (Slot::tex_coord(0), &[0.0]),
    (Slot::tex_coord(0), &[0.0; 2]),
    (Slot::tex_coord(0), &[0.0; 3]),
    (Slot::tex_coord(0), &[0.0, 0.0, 0.0, 1.0]),
    (Slot::POSITION, &[0.0; 3]),
    (Slot::POSITION, &[0.0, 0.0, 0.0, 1.0]),
];
const FIRST_TARGETS: [u32; 2] = [gl::MAP1_COLOR_4, gl::MAP2_COLOR_4];

/// One direction of a map, as `glMap*` gives it.
#[derive(Clone, Copy)]
pub struct Axis {
    pub domain: [f32; 2],
    pub stride: i32,
    pub order: i32,
}

impl Axis {
    const UNUSED: Self = Self { domain: [0.0, 1.0], stride: 0, order: 1 };
}

/// A curve is a surface of order 1 in v.
#[derive(Clone)]
struct Map {
    axes: [Axis; 2],
    /// v varies fastest.
    points: Vec<Vector>,
}

#[derive(Clone, Copy)]
struct GridAxis {
    segments: i32,
    domain: [f32; 2],
}

impl GridAxis {
    fn new<T: Scalar>(segments: i32, domain: [T; 2]) -> Result<Self> {
        if segments <= 0 {
            return Err(invalid_value!("the grid has {segments} segments, but needs at least one"));
        }
        Ok(Self { segments, domain: domain.map(T::to_f32) })
    }

    fn at(self, step: i32) -> f32 {
        let [start, end] = self.domain;
        if step == self.segments { end } else { start + step as f32 * ((end - start) / self.segments as f32) }
    }
}

/// What `GL_EVAL_BIT` saves.
#[derive(Clone)]
struct Settings {
    /// For curves, then for surfaces.
    enabled: [[bool; TARGETS.len()]; 2],
    auto_normal: bool,
    curve_grid: GridAxis,
    surface_grid: [GridAxis; 2],
}

pub struct Evaluators {
    settings: Settings,
    maps: [[Map; TARGETS.len()]; 2],
}

fn control_point(components: impl IntoIterator<Item = f32>) -> Vector {
    let mut point = [0.0, 0.0, 0.0, 1.0];
    point.iter_mut().zip(components).for_each(|(slot, component)| *slot = component);
    point
}

impl Default for Evaluators {
    fn default() -> Self {
        let grid = GridAxis { segments: 1, domain: [0.0, 1.0] };
        let map = |(_, initial): (Slot, &[f32])| Map {
            axes: [Axis::UNUSED; 2],
            points: vec![control_point(initial.iter().copied())],
        };
        Self {
            settings: Settings {
                enabled: Default::default(),
                auto_normal: false,
                curve_grid: grid,
                surface_grid: [grid; 2],
            },
            maps: from_fn(|_| TARGETS.map(map)),
        }
    }
}

/// De Casteljau's construction: the point at `t`, and the derivative there.
fn bezier(control: &[Vector], t: f32) -> [Vector; 2] {
    let mut points = [[0.0; 4]; MAX_EVAL_ORDER];
    points[..control.len()].copy_from_slice(control);
    let mut slope = [0.0; 4];
    for remaining in (1..control.len()).rev() {
        slope = from_fn(|axis| (points[1][axis] - points[0][axis]) * (control.len() - 1) as f32);
        for index in 0..remaining {
            points[index] = from_fn(|axis| points[index][axis] * (1.0 - t) + points[index + 1][axis] * t);
        }
    }
    [points[0], slope]
}

impl Map {
    /// The value, and its derivatives along u and v.
    fn evaluate(&self, at: [f32; 2]) -> [Vector; 3] {
        let spans = self.axes.map(|axis| axis.domain[1] - axis.domain[0]);
        let [u, v] = from_fn(|index| (at[index] - self.axes[index].domain[0]) / spans[index]);
        let (mut values, mut slopes) = ([[0.0; 4]; MAX_EVAL_ORDER], [[0.0; 4]; MAX_EVAL_ORDER]);
        for (index, curve) in self.points.chunks(self.axes[1].order as usize).enumerate() {
            [values[index], slopes[index]] = bezier(curve, v);
        }
        let order = self.axes[0].order as usize;
        let ([value, along_u], [along_v, _]) = (bezier(&values[..order], u), bezier(&slopes[..order], u));
        [value, along_u.map(|each| each / spans[0]), along_v.map(|each| each / spans[1])]
    }
}

/// 0 for a curve or 1 for a surface, and the row of `TARGETS`.
fn parse_target(target: u32) -> Result<(usize, usize)> {
    let rows = FIRST_TARGETS.map(|first| target.wrapping_sub(first) as usize);
    let kind = rows.iter().position(|&row| row < TARGETS.len());
    kind.map(|kind| (kind, rows[kind])).ok_or_else(|| invalid_enum!("target is {}, which is no map", gl::name(target)))
}

/// A map, and which one it is.
#[derive(Clone)]
pub struct Definition {
    kind: usize,
    row: usize,
    map: Map,
}

impl Definition {
    /// `glMap1` or `glMap2`, by the number of axes. `read` gives a number of values from an offset into the points.
    pub fn read(target: u32, given: &[Axis], read: &dyn Fn(usize, usize) -> Result<Vec<f32>>) -> Result<Self> {
        let (kind, row) = parse_target(target)?;
        if kind + 1 != given.len() {
            return Err(invalid_enum!("target is {}, which has another number of dimensions", gl::name(target)));
        }
        let components = TARGETS[row].1.len();
        for &Axis { domain: [start, end], stride, order } in given {
            if start == end || stride < components as i32 || !(1..=MAX_EVAL_ORDER as i32).contains(&order) {
                return Err(invalid_value!(
                    "the domain is {start} to {end}, the stride {stride} and the order {order}, but the domain must \
                     not be empty, the stride at least {components}, and the order from 1 to {MAX_EVAL_ORDER}"
                ));
            }
        }
        let axes = [given[0], given.get(1).copied().unwrap_or(Axis::UNUSED)];
        let offsets = |axis: Axis| (0..axis.order as usize).map(move |index| index * axis.stride as usize);
        let points =
            offsets(axes[0]).flat_map(|u| offsets(axes[1]).map(move |v| read(u + v, components).map(control_point)));
        let map = Map { axes, points: points.collect::<Result<_>>()? };
        Ok(Self { kind, row, map })
    }
}

pub const ATTRIBUTE_GROUPS: &[AttributeGroup<Evaluators>] = &[group!(EVAL_BIT => settings)];

/// A position, and the other attributes that the enabled maps give.
pub type Evaluated = (Vector, smallvec::SmallVec<[(Slot, Vector); 8]>);

impl Evaluators {
    pub fn define(&mut self, Definition { kind, row, map }: Definition) {
        self.maps[kind][row] = map;
    }

    pub fn map_parameter(&self, target: u32, query: u32) -> Result<Value> {
        let (kind, row) = parse_target(target)?;
        let map = &self.maps[kind][row];
        let axes = map.axes.iter().take(kind + 1);
        Ok(match query {
            gl::COEFF => Value::list(map.points.iter().flat_map(|point| &point[..TARGETS[row].1.len()]).copied()),
            gl::ORDER => Value::list(axes.map(|axis| axis.order)),
            gl::DOMAIN => Value::list(axes.flat_map(|axis| axis.domain)),
            _ => return Err(unknown_name(query, "a map")),
        })
    }

    /// `kind` is 0 for a curve and 1 for a surface.
    pub fn evaluate(&self, kind: usize, at: [f32; 2]) -> Option<Evaluated> {
        let Evaluators { settings, maps } = self;
        let mut rows = (0..TARGETS.len()).filter(|&row| settings.enabled[kind][row]);
        let last = rows.next_back().filter(|&row| TARGETS[row].0 == Slot::POSITION)?;
        let [position, along_u, along_v] = maps[kind][last].evaluate(at);
        let mut values: smallvec::SmallVec<[(Slot, Vector); 8]> = rows
            .filter(|&row| TARGETS[row].0 != Slot::POSITION)
            .map(|row| (TARGETS[row].0, maps[kind][row].evaluate(at)[0]))
            .collect();
        if kind == 1 && settings.auto_normal {
            // The derivative of the point after its division by w, but for a positive factor.
            let projected = |slope: Vector| from_fn(|axis| slope[axis] * position[3] - position[axis] * slope[3]);
            values.push((Slot::NORMAL, normalize3(cross(projected(along_u), projected(along_v)))));
        }
        Some((position, values))
    }

    pub fn grid_point(&self, kind: usize, [i, j]: [i32; 2]) -> [f32; 2] {
        let Settings { curve_grid, surface_grid: [u, v], .. } = self.settings;
        if kind == 0 { [curve_grid.at(i), 0.0] } else { [u.at(i), v.at(j)] }
    }

    /// `glMapGrid1{f,d}`
    pub fn curve_grid<T: Scalar>(&mut self, segments: i32, domain: [T; 2]) -> Result<()> {
        self.settings.curve_grid = GridAxis::new(segments, domain)?;
        Ok(())
    }

    /// `glMapGrid2{f,d}`
    pub fn surface_grid<T: Scalar>(&mut self, u_segments: i32, u: [T; 2], v_segments: i32, v: [T; 2]) -> Result<()> {
        self.settings.surface_grid = [GridAxis::new(u_segments, u)?, GridAxis::new(v_segments, v)?];
        Ok(())
    }
}

state_rows! { |c: Evaluators|
    values {
        MAX_EVAL_ORDER => MAX_EVAL_ORDER;
        MAP1_GRID_SEGMENTS => c.settings.curve_grid.segments;
        MAP1_GRID_DOMAIN => c.settings.curve_grid.domain;
        MAP2_GRID_SEGMENTS => c.settings.surface_grid.map(|axis| axis.segments);
        MAP2_GRID_DOMAIN =>
            Value::list(c.settings.surface_grid.iter().flat_map(|axis| axis.domain));
    }
    flags {
        AUTO_NORMAL => c.settings.auto_normal;
        MAP1_COLOR_4 => c.settings.enabled[0][0];
        MAP1_INDEX => c.settings.enabled[0][1];
        MAP1_NORMAL => c.settings.enabled[0][2];
        MAP1_TEXTURE_COORD_1 => c.settings.enabled[0][3];
        MAP1_TEXTURE_COORD_2 => c.settings.enabled[0][4];
        MAP1_TEXTURE_COORD_3 => c.settings.enabled[0][5];
        MAP1_TEXTURE_COORD_4 => c.settings.enabled[0][6];
        MAP1_VERTEX_3 => c.settings.enabled[0][7];
        MAP1_VERTEX_4 => c.settings.enabled[0][8];
        MAP2_COLOR_4 => c.settings.enabled[1][0];
        MAP2_INDEX => c.settings.enabled[1][1];
        MAP2_NORMAL => c.settings.enabled[1][2];
        MAP2_TEXTURE_COORD_1 => c.settings.enabled[1][3];
        MAP2_TEXTURE_COORD_2 => c.settings.enabled[1][4];
        MAP2_TEXTURE_COORD_3 => c.settings.enabled[1][5];
        MAP2_TEXTURE_COORD_4 => c.settings.enabled[1][6];
        MAP2_VERTEX_3 => c.settings.enabled[1][7];
        MAP2_VERTEX_4 => c.settings.enabled[1][8];
    }
}
