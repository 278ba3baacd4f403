//! Shader and program objects: their life, compiling and linking.
//!
//! One lock guards all the objects of a share group. It is never held while compiling or linking.

use std::sync::Arc;

use parking_lot::Mutex;
use tepui_glsl::{self as glsl, LinkOptions, Stage, Unit};
use tepui_report::Timer;

use super::Programs;
use super::uniforms::Values;
use crate::debug::{Label, Messages};
use crate::error::{Result, below};
use crate::names::Names;
use crate::{Dirty, Feature, gl, invalid_enum, invalid_operation, invalid_value, limits};

pub(super) static STAGES: gl::Table<Stage, 3> = gl::Table::new([
    (gl::VERTEX_SHADER, Stage::Vertex),
    (gl::FRAGMENT_SHADER, Stage::Fragment),
    (gl::GEOMETRY_SHADER, Stage::Geometry),
]);

pub(super) struct Shader {
    pub stage: Stage,
    pub source: Option<Arc<Vec<u8>>>,
    pub unit: Option<Arc<Unit>>,
}

/// The result of one successful link.
pub(super) struct Linked {
    pub program: Arc<glsl::Program>,
    pub values: Mutex<Values>,
}

#[derive(Default)]
pub(super) struct Program {
    pub attached: Vec<u32>,
    pub options: LinkOptions,
    /// Absent unless the latest link succeeded.
    pub linked: Option<Arc<Linked>>,
    pub validated: bool,
    pub binary_retrievable: bool,
}

pub(super) enum Kind {
    Shader(Shader),
    Program(Program),
}

pub(super) struct Object {
    pub kind: Kind,
    pub log: String,
    pub deleted: bool,
    /// The programs that a shader is attached to, or the contexts that use a program.
    holders: u32,
    label: Label,
}

/// Shaders and programs share one set of names.
#[derive(Default)]
pub(super) struct Objects(Names<Object>);

impl Objects {
    pub fn any(&mut self, name: u32) -> Result<&mut Object> {
        self.0.lookup_mut(name).ok_or_else(|| invalid_value!("{name} is not the name of a shader or a program"))
    }

    pub fn shader(&mut self, name: u32) -> Result<&mut Shader> {
        match &mut self.any(name)?.kind {
            Kind::Shader(shader) => Ok(shader),
            Kind::Program(_) => Err(invalid_operation!("{name} is a program, but a shader is needed")),
        }
    }

    pub fn program(&mut self, name: u32) -> Result<&mut Program> {
        match &mut self.any(name)?.kind {
            Kind::Program(program) => Ok(program),
            Kind::Shader(_) => Err(invalid_operation!("{name} is a shader, but a program is needed")),
        }
    }

    fn create(&mut self, kind: Kind) -> u32 {
        self.0.create(|_| Object { kind, log: String::new(), deleted: false, holders: 0, label: Label::default() })
    }

    fn release(&mut self, name: u32) {
        if let Some(object) = self.0.lookup_mut(name) {
            object.holders -= 1;
        }
        self.collect(name);
    }

    /// Frees the object if it is deleted and nothing holds it.
    fn collect(&mut self, name: u32) {
        if self.0.lookup(name).is_some_and(|object| object.deleted && object.holders == 0)
            && let Some(Object { kind: Kind::Program(program), .. }) = self.0.remove(name)
        {
            program.attached.into_iter().for_each(|shader| self.release(shader));
        }
    }
}

/// A context's hold on the program that it uses.
pub(super) struct InUse {
    pub name: u32,
    pub linked: Arc<Linked>,
    objects: Arc<Mutex<Objects>>,
}

impl Drop for InUse {
    fn drop(&mut self) {
        self.objects.lock().release(self.name);
    }
}

/// Names that start with `gl_` cannot be bound to locations.
fn bindable(name: &[u8]) -> Result<String> {
    let name = String::from_utf8_lossy(name).into_owned();
    if name.starts_with("gl_") {
        Err(invalid_operation!("`{name}` is reserved, since it starts with `gl_`"))
    } else {
        Ok(name)
    }
}

fn report_failure(messages: &mut Messages, what: std::fmt::Arguments<'_>, log: &str) {
    if messages.is_listening() {
        let text = format!("{what}: {}", log.trim_end());
        messages.report(gl::DEBUG_SOURCE_SHADER_COMPILER, gl::DEBUG_TYPE_ERROR, 0, gl::DEBUG_SEVERITY_HIGH, &text);
    }
}

impl Programs {
    pub(super) fn with_objects<T>(&self, act: impl FnOnce(&mut Objects) -> Result<T>) -> Result<T> {
        act(&mut self.shared.objects.lock())
    }

    /// The result of the program's latest link, if that succeeded.
    pub(super) fn linked_if_any(&self, program: u32) -> Result<Option<Arc<Linked>>> {
        self.with_objects(|objects| Ok(objects.program(program)?.linked.clone()))
    }

    pub(super) fn linked(&self, program: u32) -> Result<Arc<Linked>> {
        self.linked_if_any(program)?
            .ok_or_else(|| invalid_operation!("program {program} is not linked; see its information log"))
    }

    pub fn shader_label(&self, name: u32) -> Option<Label> {
        self.with_objects(|objects| {
            objects.shader(name).map(drop).and(objects.any(name)).map(|object| object.label.clone())
        })
        .ok()
    }

    pub fn program_label(&self, name: u32) -> Option<Label> {
        self.with_objects(|objects| {
            objects.program(name).map(drop).and(objects.any(name)).map(|object| object.label.clone())
        })
        .ok()
    }

    /// `glCreateShader`
    pub fn create_shader(&mut self, kind: u32) -> Result<u32> {
        let stage = STAGES.parse(self.features, "type", kind)?;
        self.with_objects(|objects| Ok(objects.create(Kind::Shader(Shader { stage, source: None, unit: None }))))
    }

    /// `glCreateProgram`
    pub fn create_program(&mut self) -> Result<u32> {
        self.with_objects(|objects| Ok(objects.create(Kind::Program(Program::default()))))
    }

    /// `glIsShader`
    pub fn is_shader(&mut self, name: u32) -> bool {
        self.shader_label(name).is_some()
    }

    /// `glIsProgram`
    pub fn is_program(&mut self, name: u32) -> bool {
        self.program_label(name).is_some()
    }

    fn delete_checked(&mut self, name: u32, check: fn(&mut Objects, u32) -> Result<()>) -> Result<()> {
        self.with_objects(|objects| {
            if name != 0 {
                check(objects, name)?;
                objects.any(name)?.deleted = true;
                objects.collect(name);
            }
            Ok(())
        })
    }

    /// `glDeleteShader`
    pub fn delete_shader(&mut self, name: u32) -> Result<()> {
        self.delete_checked(name, |objects, name| objects.shader(name).map(drop))
    }

    /// `glDeleteProgram`
    pub fn delete_program(&mut self, name: u32) -> Result<()> {
        self.delete_checked(name, |objects, name| objects.program(name).map(drop))
    }

    /// `glDeleteObjectARB`
    pub fn delete_shader_or_program(&mut self, name: u32) -> Result<()> {
        self.delete_checked(name, |_, _| Ok(()))
    }

    /// `glAttachShader`
    pub fn attach_shader(&mut self, program: u32, shader: u32) -> Result<()> {
        self.with_objects(|objects| {
            let (attached, stage) = (objects.program(program)?.attached.clone(), objects.shader(shader)?.stage);
            if attached.contains(&shader) {
                return Err(invalid_operation!("shader {shader} is already attached to program {program}"));
            }
            if !self.features.has(Feature::FREE_PROGRAM_SHAPES)
                && attached.iter().any(|&other| objects.shader(other).is_ok_and(|other| other.stage == stage))
            {
                return Err(invalid_operation!("program {program} already has a {stage} shader"));
            }
            objects.any(shader)?.holders += 1;
            objects.program(program).map(|program| program.attached.push(shader))
        })
    }

    /// `glDetachShader`
    pub fn detach_shader(&mut self, program: u32, shader: u32) -> Result<()> {
        self.with_objects(|objects| {
            let position = objects.program(program)?.attached.iter().position(|&name| name == shader);
            objects.shader(shader)?;
            let position =
                position.ok_or_else(|| invalid_operation!("shader {shader} is not attached to program {program}"))?;
            objects.program(program)?.attached.remove(position);
            objects.release(shader);
            Ok(())
        })
    }

    pub fn set_shader_source(&mut self, shader: u32, source: Vec<u8>) -> Result<()> {
        self.with_objects(|objects| objects.shader(shader).map(|shader| shader.source = Some(source.into())))
    }

    pub fn compile_shader(&mut self, name: u32, messages: &mut Messages) -> Result<()> {
        let _timer = Timer::start(tepui_report::Stage::FrontEnd);
        let (stage, source) =
            self.with_objects(|objects| objects.shader(name).map(|shader| (shader.stage, shader.source.clone())))?;
        let outcome = match source {
            Some(source) => glsl::compile(&source, stage, self.features),
            None => glsl::Outcome { product: None, log: "0:1(1): error: the shader has no source\n".to_owned() },
        };
        if outcome.product.is_none() {
            report_failure(messages, format_args!("{stage} shader {name} does not compile"), &outcome.log);
        }
        self.with_objects(|objects| {
            objects.shader(name)?.unit = outcome.product.map(Arc::new);
            objects.any(name).map(|object| object.log = outcome.log)
        })
    }

    /// `is_captured` says that transform feedback uses the program.
    pub fn link_program(&mut self, name: u32, is_captured: bool, messages: &mut Messages) -> Result<()> {
        let _timer = Timer::start(tepui_report::Stage::FrontEnd);
        let (units, options) = self.with_objects(|objects| {
            let program = objects.program(name)?;
            let (attached, options) = (program.attached.clone(), program.options.clone());
            let unit = |shader| objects.shader(shader).ok().and_then(|object| object.unit.clone()).ok_or(shader);
            Ok((attached.into_iter().map(unit).collect::<std::result::Result<Vec<_>, u32>>(), options))
        })?;
        if is_captured {
            return Err(invalid_operation!("program {name} is in use by transform feedback"));
        }
        let outcome = match units {
            Ok(units) => glsl::link(&units.iter().map(Arc::as_ref).collect::<Vec<_>>(), &options, self.features),
            Err(shader) => {
                glsl::Outcome { product: None, log: format!("error: shader {shader} is not compiled; see its log\n") }
            }
        };
        let linked = outcome
            .product
            .map(|program| Arc::new(Linked { values: Mutex::new(Values::new(&program)), program: Arc::new(program) }));
        match (&linked, &mut self.in_use) {
            (None, _) => report_failure(messages, format_args!("program {name} does not link"), &outcome.log),
            (Some(linked), Some(in_use)) if in_use.name == name => {
                in_use.linked = Arc::clone(linked);
                self.change_programs();
            }
            _ => {}
        }
        self.with_objects(|objects| {
            let program = objects.program(name)?;
            (program.linked, program.validated) = (linked, false);
            objects.any(name).map(|object| object.log = outcome.log)
        })
    }

    pub fn use_program(&mut self, name: u32) -> Result<()> {
        let linked = (name != 0).then(|| self.linked(name)).transpose()?;
        match (linked, &self.in_use) {
            (None, None) => {}
            // Another context may have changed the uniforms, and this call is what makes that show.
            (Some(linked), Some(in_use)) if Arc::ptr_eq(&linked, &in_use.linked) => {
                self.prepared.forget_values();
                self.changes.set(Dirty::UNIFORMS | Dirty::TEXTURES);
            }
            (None, Some(_)) => {
                self.in_use = None;
                self.change_programs();
            }
            (Some(linked), _) => {
                self.with_objects(|objects| objects.any(name).map(|object| object.holders += 1))?;
                self.in_use = Some(InUse { name, linked, objects: Arc::clone(&self.shared.objects) });
                self.change_programs();
            }
        }
        Ok(())
    }

    /// `glValidateProgram`
    pub fn validate_program(&mut self, name: u32) -> Result<()> {
        let problem = match self.linked_if_any(name)? {
            Some(linked) => super::draw::check_samplers(&linked.program, &linked.values.lock())
                .err()
                .map(|error| error.message().to_owned()),
            None => Some(String::new()),
        };
        self.with_objects(|objects| {
            objects.program(name)?.validated = problem.is_none();
            if let Some(problem) = problem.filter(|problem| !problem.is_empty()) {
                objects.any(name)?.log = format!("error: {problem}\n");
            }
            Ok(())
        })
    }

    fn change_options(&mut self, program: u32, change: impl FnOnce(&mut LinkOptions) -> Result<()>) -> Result<()> {
        self.with_objects(|objects| change(&mut objects.program(program)?.options))
    }

    pub fn bind_attribute_location(&mut self, program: u32, index: u32, name: &[u8]) -> Result<()> {
        self.change_options(program, |options| {
            let name = bindable(name)?;
            below("index", index, limits::MAX_VERTEX_ATTRIBS)?;
            options.attribute_locations.insert(name, index);
            Ok(())
        })
    }

    pub fn bind_output_location(&mut self, program: u32, buffer: u32, index: u32, name: &[u8]) -> Result<()> {
        self.change_options(program, |options| {
            let name = bindable(name)?;
            below(
                "colorNumber",
                buffer,
                [limits::MAX_DRAW_BUFFERS, limits::MAX_DUAL_SOURCE_DRAW_BUFFERS][below("index", index, 2)?],
            )?;
            options.output_locations.insert(name, (buffer, index));
            Ok(())
        })
    }

    /// `read` is asked for the names once their count is known to be good.
    pub fn set_feedback_varyings(
        &mut self,
        program: u32,
        count: i32,
        mode: u32,
        read: impl FnOnce() -> Result<Vec<String>>,
    ) -> Result<()> {
        let separate =
            gl::parse("bufferMode", mode, &[(gl::INTERLEAVED_ATTRIBS, false), (gl::SEPARATE_ATTRIBS, true)])?;
        let limit = limits::MAX_TRANSFORM_FEEDBACK_SEPARATE_ATTRIBS;
        if separate && count > limit as i32 {
            return Err(invalid_value!("count is {count}, but at most {limit} varyings can be captured separately"));
        }
        self.change_options(program, |options| {
            (options.feedback_varyings, options.separate_feedback) = (read()?, separate);
            Ok(())
        })
    }

    /// `glProgramParameteri`
    pub fn set_program_parameter(&mut self, program: u32, name: u32, value: i32) -> Result<()> {
        self.with_objects(|objects| {
            let program = objects.program(program)?;
            gl::one_of("pname", name, &[gl::PROGRAM_BINARY_RETRIEVABLE_HINT])?;
            program.binary_retrievable = below("value", value as u32, 2)? == 1;
            Ok(())
        })
    }

    /// There is no binary format, so loading a binary fails, and leaves the program unlinked.
    pub fn load_program_binary(&mut self, program: u32, format: u32) -> Result<()> {
        self.with_objects(|objects| objects.program(program).map(|program| program.linked = None))?;
        Err(invalid_enum!("binaryFormat is {}, but GL_NUM_PROGRAM_BINARY_FORMATS is 0", gl::name(format)))
    }

    /// `glReleaseShaderCompiler`
    ///
    /// The compiler keeps nothing between shaders, so there is nothing to release.
    pub fn release_shader_compiler(&mut self) {}
}
