//! The linker: joins the shader objects of each stage, matches the stages, and gives every variable its place.

mod blocks;
mod feedback;
mod leaves;
mod locations;
mod stage;
mod uniforms;
mod varyings;

use tepui_features::{Feature, Features};

pub(crate) use self::stage::{Binding, BufferMember, Callee, Global, LinkedStage, conflicting_outputs, find_cycle};

use crate::language::Stage;
use crate::log::{Log, Result, refuse};
use crate::program::{Executable, LinkOptions, Program};
use crate::room::Room;
use crate::tree::{Builtin, Unit};

/// What the linker keeps for one variable, at most.
const VARIABLE_BYTES: usize = 1024;

/// `lower` turns a linked stage into code.
pub(crate) fn link(
    units: &[&Unit],
    options: &LinkOptions,
    features: Features,
    log: &mut Log,
    lower: impl Fn(&LinkedStage<'_>) -> Result<Executable>,
) -> Result<Program> {
    check_objects(units, features)?;
    let (variables, expressions) =
        units.iter().fold((0, 0), |sum, unit| (sum.0 + unit.variables.len(), sum.1 + unit.expressions.len()));
    Room::default().check(variables + expressions / 16, VARIABLE_BYTES)?;
    let mut stages = Vec::new();
    for stage in Stage::ALL {
        let own: Vec<_> = units.iter().copied().filter(|unit| unit.language.stage == stage).collect();
        if !own.is_empty() {
            stages.push(LinkedStage::new(own)?);
        }
    }
    let is_old = units.iter().all(|unit| !unit.language.es && unit.language.version < 140);
    if is_old && stages.iter().any(|stage| stage.language.stage == Stage::Vertex && !stage.writes(Builtin::Position)) {
        refuse!("the vertex shader does not write `gl_Position`");
    }
    let mut program = Program::default();
    blocks::lay_out(&mut stages, &mut program)?;
    uniforms::lay_out(&mut stages, &mut program)?;
    let unmatched = varyings::connect(&mut stages)?;
    feedback::capture(stages.iter_mut().rfind(|stage| stage.language.stage != Stage::Fragment), options, &mut program)?;
    for stage in &mut stages {
        match stage.language.stage {
            Stage::Vertex => program.attributes = locations::assign_attributes(stage, options)?,
            Stage::Geometry => program.geometry = stage.geometry,
            Stage::Fragment => program.outputs = locations::assign_outputs(stage, options)?,
        }
        program.stages[stage.language.stage as usize] = Some(lower(stage)?);
    }
    unmatched.iter().try_for_each(|input| input.judge(&program, log))?;
    Ok(program)
}

fn check_objects(units: &[&Unit], features: Features) -> Result<()> {
    let has = |stage| units.iter().any(|unit| unit.language.stage == stage);
    if units.is_empty() && !features.has(Feature::FIXED_FUNCTION) {
        refuse!("no shader is attached");
    }
    if has(Stage::Geometry) && !has(Stage::Vertex) {
        refuse!("a geometry shader needs a vertex shader");
    }
    let has_both = has(Stage::Vertex) && has(Stage::Fragment);
    if !has_both && !features.has(Feature::FREE_PROGRAM_SHAPES) {
        refuse!("OpenGL ES needs both a vertex and a fragment shader");
    }
    for pair in units.windows(2) {
        let (first, second) = (pair[0].language, pair[1].language);
        if (first.es || second.es) && first.version != second.version {
            refuse!("{first} and {second} cannot be linked together");
        }
    }
    Ok(())
}
