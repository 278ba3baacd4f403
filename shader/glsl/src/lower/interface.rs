//! Global variables, and the inputs and outputs among them.

use tepui_ir::{self as ir, Builder, GeometryLayout, Input, Op, Output, Slot, Value};

use super::places::{Place, Store};
use super::{Lowerer, Values, state};
use crate::language::Stage;
use crate::link::{Binding, Global, LinkedStage};
use crate::log::Result;
use crate::tree::{Builtin, Interpolation, Primitive, Storage, Variable};

pub(super) fn ir_stage(stage: &LinkedStage<'_>) -> ir::Stage {
    let Some(geometry) = stage.geometry else {
        return if stage.language.stage == Stage::Vertex { ir::Stage::Vertex } else { ir::Stage::Fragment };
    };
    let output = match geometry.output {
        Primitive::LineStrip => ir::Primitive::Line,
        Primitive::TriangleStrip => ir::Primitive::Triangle,
        Primitive::Points
        | Primitive::Lines
        | Primitive::LinesAdjacency
        | Primitive::Triangles
        | Primitive::TrianglesAdjacency => ir::Primitive::Point,
    };
    ir::Stage::Geometry(GeometryLayout { output, max_vertices: geometry.max_vertices })
}

/// The components of one location of an attribute or a fragment output.
fn rows(variable: &Variable) -> u32 {
    variable.ty.element().basic().map_or(1, |basic| basic.rows.into())
}

fn interpolation(variable: &Variable) -> ir::Interpolation {
    match variable.decorations.interpolation {
        Some(Interpolation::Flat) => ir::Interpolation::Flat,
        Some(Interpolation::NoPerspective) => ir::Interpolation::NoPerspective,
        None if variable.builtin.is_some_and(Builtin::is_color) => ir::Interpolation::ShadeModel,
        _ => ir::Interpolation::Smooth,
    }
}

fn output(global: &Global<'_>, component: u32) -> Option<Output> {
    let rows = rows(&global.variable);
    let (element, row) = (component / rows, (component % rows) as u8);
    Some(match (&global.binding, global.variable.builtin) {
        (Binding::Varying(slot), _) => Output::Slot(slot.plus(component as usize)),
        (Binding::Color { location, index: 0 }, _) => {
            Output::Color { buffer: (location + element) as u8, component: row }
        }
        (Binding::Color { .. }, _) | (_, Some(Builtin::SecondaryFragColor | Builtin::SecondaryFragData)) => {
            Output::SecondColor(row)
        }
        (_, Some(Builtin::FragData)) => Output::Color { buffer: element as u8, component: row },
        (_, Some(Builtin::FragColor)) => Output::SharedColor(row),
        (_, Some(Builtin::FragDepth)) => Output::Depth,
        _ => return None,
    })
}

impl Lowerer<'_> {
    pub(super) fn bind_global(&mut self, global: &Global<'_>, stage: &LinkedStage<'_>) -> Result<Place> {
        let variable = &global.variable;
        let ty = variable.ty.clone();
        let store = match (variable.storage, &global.binding, &variable.value) {
            (Storage::Uniform, ..) if variable.builtin.is_some() => {
                Store::State(state::components(&variable.name, &ty).into())
            }
            (_, &Binding::Uniform(first), _) => Store::Uniform { first, words: ty.components() },
            (_, Binding::Buffer(member), _) => Store::Buffer(member.clone()),
            (Storage::Input, ..) => {
                self.charge(ty.components())?;
                Store::Values((0..ty.components()).map(|component| self.input(global, component, stage)).collect())
            }
            (.., Some(value)) if variable.writes == 0 => Store::Constants(value.clone()),
            (.., value) => {
                let initial: Option<Values> =
                    value.as_ref().map(|all| all.iter().map(|&bits| self.builder.constant(bits)).collect());
                return self.allocate(ty, variable.indexed_dynamically, initial.as_deref());
            }
        };
        Ok(Place::new(store, ty))
    }

    fn input(&mut self, global: &Global<'_>, component: u32, stage: &LinkedStage<'_>) -> Value {
        let variable = &global.variable;
        let input = match (variable.builtin, &global.binding) {
            (Some(Builtin::Attribute(index)), _) => Input::Attribute { index, component: component as u8 },
            (Some(Builtin::VertexId), _) => Input::VertexId,
            (Some(Builtin::InstanceId), _) => Input::InstanceId,
            (Some(Builtin::PrimitiveId), _) => Input::PrimitiveId,
            (Some(Builtin::FrontFacing), _) => Input::FrontFacing,
            (Some(Builtin::PointCoord), _) => Input::PointCoord(component as u8),
            (Some(Builtin::FragCoord), _) => return self.frag_coord(component as u8, stage),
            (_, Binding::Attribute(location)) => {
                let rows = rows(variable);
                Input::Attribute { index: (location + component / rows) as u8, component: (component % rows) as u8 }
            }
            (_, Binding::Varying(first)) if stage.geometry.is_some() => {
                let size = variable.ty.element().components();
                Input::Vertex { vertex: (component / size) as u8, slot: first.plus((component % size) as usize) }
            }
            (_, Binding::Varying(first)) => {
                let slot: Slot = first.plus(component as usize);
                Input::Varying { slot, interpolation: interpolation(variable), centroid: variable.decorations.centroid }
            }
            _ => return Builder::ZERO,
        };
        self.builder.input(input)
    }

    fn frag_coord(&mut self, component: u8, stage: &LinkedStage<'_>) -> Value {
        let mut value = self.builder.input(Input::FragCoord(component));
        if component == 1 && stage.frag_coord.origin_upper_left {
            let height = self.builder.input(Input::FramebufferHeight);
            value = self.builder.sub(height, value);
        }
        if component < 2 && stage.frag_coord.pixel_center_integer {
            value = self.builder.with_float(Op::Sub, value, 0.5);
        }
        value
    }

    /// The present value of every output that the shader writes anywhere.
    pub(super) fn outputs(&mut self) -> Result<Vec<(Output, Value)>> {
        let mut outputs = Vec::new();
        let Some(stage) = self.stage else { return Ok(outputs) };
        for (index, global) in stage.globals.iter().enumerate() {
            let variable = &global.variable;
            let Some(place) =
                self.globals[index].clone().filter(|_| variable.storage == Storage::Output && variable.writes > 0)
            else {
                continue;
            };
            let values = self.load(&place)?;
            // A draw buffer that no assignment names keeps its contents.
            let is_written = |component: u32| {
                let first = component - component % rows(variable);
                stage.language.stage != Stage::Fragment
                    || (variable.builtin != Some(Builtin::FragDepth) && !variable.ty.is_array())
                    || (first..first + rows(variable)).any(|n| place.is_written(n as usize))
            };
            outputs.extend(
                (0..)
                    .zip(values)
                    .filter(|pair| is_written(pair.0))
                    .filter_map(|(n, value)| Some((output(global, n)?, value))),
            );
        }
        Ok(outputs)
    }
}
