//! The objects and parameters of ARB_vertex_program and ARB_fragment_program.

use std::ffi::{CStr, CString};
use std::sync::Arc;

use parking_lot::Mutex;
use tepui_arb::{self as arb, ENVIRONMENT_PARAMETERS, Kind, LIMITS, LOCAL_PARAMETERS, Usage};

use super::Programs;
use crate::error::{Result, below};
use crate::names::Names;
use crate::{Dirty, gl, invalid_enum, invalid_operation, invalid_value};

const TARGETS: &[(u32, Kind)] = &[(gl::VERTEX_PROGRAM_ARB, Kind::Vertex), (gl::FRAGMENT_PROGRAM_ARB, Kind::Fragment)];

/// A resource: how to read it, whether only fragment programs have it, and the names of its count, native count,
/// limit and native limit.
type Resource = (fn(&Usage) -> u32, bool, [u32; 4]);

#[rustfmt::skip]
const RESOURCES: &[Resource] = &[
    (|usage| usage.instructions, false, [
        gl::PROGRAM_INSTRUCTIONS_ARB, gl::PROGRAM_NATIVE_INSTRUCTIONS_ARB,
        gl::MAX_PROGRAM_INSTRUCTIONS_ARB, gl::MAX_PROGRAM_NATIVE_INSTRUCTIONS_ARB,
    ]),
    (|usage| usage.temporaries, false, [
        gl::PROGRAM_TEMPORARIES_ARB, gl::PROGRAM_NATIVE_TEMPORARIES_ARB,
        gl::MAX_PROGRAM_TEMPORARIES_ARB, gl::MAX_PROGRAM_NATIVE_TEMPORARIES_ARB,
    ]),
    (|usage| usage.parameters, false, [
        gl::PROGRAM_PARAMETERS_ARB, gl::PROGRAM_NATIVE_PARAMETERS_ARB,
        gl::MAX_PROGRAM_PARAMETERS_ARB, gl::MAX_PROGRAM_NATIVE_PARAMETERS_ARB,
    ]),
    (|usage| usage.attributes, false, [
        gl::PROGRAM_ATTRIBS_ARB, gl::PROGRAM_NATIVE_ATTRIBS_ARB,
        gl::MAX_PROGRAM_ATTRIBS_ARB, gl::MAX_PROGRAM_NATIVE_ATTRIBS_ARB,
    ]),
    (|usage| usage.address_registers, false, [
        gl::PROGRAM_ADDRESS_REGISTERS_ARB, gl::PROGRAM_NATIVE_ADDRESS_REGISTERS_ARB,
        gl::MAX_PROGRAM_ADDRESS_REGISTERS_ARB, gl::MAX_PROGRAM_NATIVE_ADDRESS_REGISTERS_ARB,
    ]),
    (|usage| usage.alu_instructions, true, [
        gl::PROGRAM_ALU_INSTRUCTIONS_ARB, gl::PROGRAM_NATIVE_ALU_INSTRUCTIONS_ARB,
        gl::MAX_PROGRAM_ALU_INSTRUCTIONS_ARB, gl::MAX_PROGRAM_NATIVE_ALU_INSTRUCTIONS_ARB,
    ]),
    (|usage| usage.texture_instructions, true, [
        gl::PROGRAM_TEX_INSTRUCTIONS_ARB, gl::PROGRAM_NATIVE_TEX_INSTRUCTIONS_ARB,
        gl::MAX_PROGRAM_TEX_INSTRUCTIONS_ARB, gl::MAX_PROGRAM_NATIVE_TEX_INSTRUCTIONS_ARB,
    ]),
    (|usage| usage.texture_indirections, true, [
        gl::PROGRAM_TEX_INDIRECTIONS_ARB, gl::PROGRAM_NATIVE_TEX_INDIRECTIONS_ARB,
        gl::MAX_PROGRAM_TEX_INDIRECTIONS_ARB, gl::MAX_PROGRAM_NATIVE_TEX_INDIRECTIONS_ARB,
    ]),
];

/// Parameter vectors. Those past the end are zero.
#[derive(Default)]
pub(super) struct Parameters(pub Vec<[f32; 4]>);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    Environment,
    Local,
}

impl Scope {
    fn count(self) -> usize {
        (if self == Scope::Local { LOCAL_PARAMETERS } else { ENVIRONMENT_PARAMETERS }) as usize
    }
}

#[derive(Default)]
pub(super) struct Contents {
    text: Vec<u8>,
    pub program: Option<arb::Program>,
    pub locals: Parameters,
}

#[derive(Default)]
pub(super) struct Object {
    name: u32,
    /// Absent from the default objects.
    kind: Option<Kind>,
    pub contents: Mutex<Contents>,
}

#[derive(Default)]
pub(super) struct Target {
    pub enabled: bool,
    pub(super) bound: Arc<Object>,
    pub(super) environment: Parameters,
    /// The object named 0, while another is bound.
    default: Option<Arc<Object>>,
}

pub(super) struct Targets {
    pub vertex: Target,
    pub fragment: Target,
    pub(super) error_position: i32,
    error: CString,
}

impl Default for Targets {
    fn default() -> Self {
        Self { vertex: Target::default(), fragment: Target::default(), error_position: -1, error: CString::default() }
    }
}

impl Targets {
    fn of(&mut self, kind: Kind) -> &mut Target {
        if kind == Kind::Vertex { &mut self.vertex } else { &mut self.fragment }
    }

    fn target(&mut self, target: u32) -> Result<&mut Target> {
        Ok(self.of(gl::parse("target", target, TARGETS)?))
    }

    fn with_parameters<T>(
        &mut self,
        target: u32,
        scope: Scope,
        act: impl FnOnce(&mut Parameters) -> Result<T>,
    ) -> Result<T> {
        let target = self.target(target)?;
        match scope {
            Scope::Environment => act(&mut target.environment),
            Scope::Local => act(&mut target.bound.contents.lock().locals),
        }
    }
}

pub(super) type Shared = Mutex<Names<Arc<Object>>>;

impl Programs {
    /// `GL_PROGRAM_ERROR_STRING_ARB`.
    pub fn arb_error_string(&self) -> &CStr {
        &self.arb.error
    }

    pub(super) fn enable_arb_program(&mut self, kind: Kind, enabled: bool) -> Result<()> {
        if std::mem::replace(&mut self.arb.of(kind).enabled, enabled) != enabled {
            self.change_programs();
        }
        Ok(())
    }

    pub fn generate_arb_program(&mut self) -> u32 {
        self.shared.arb.lock().generate()
    }

    pub fn delete_arb_program(&mut self, name: u32) -> Result<()> {
        let Some(object) = self.shared.arb.lock().remove(name) else { return Ok(()) };
        match TARGETS.iter().find(|row| Arc::ptr_eq(&self.arb.of(row.1).bound, &object)) {
            Some(row) => self.bind_arb_program(row.0, 0),
            None => Ok(()),
        }
    }

    /// `glIsProgramARB`
    pub fn is_arb_program(&mut self, name: u32) -> bool {
        self.shared.arb.lock().lookup(name).is_some()
    }

    /// `glBindProgramARB`
    pub fn bind_arb_program(&mut self, target: u32, name: u32) -> Result<()> {
        let kind = gl::parse("target", target, TARGETS)?;
        let target = self.arb.of(kind);
        if name == 0 {
            target.bound = target.default.take().unwrap_or_else(|| Arc::clone(&target.bound));
        } else {
            let create = || Arc::new(Object { name, kind: Some(kind), contents: Mutex::default() });
            let object = Arc::clone(self.shared.arb.lock().lookup_or_insert_with(name, create));
            if object.kind != Some(kind) {
                return Err(invalid_operation!("program {name} was made for the other target"));
            }
            let previous = std::mem::replace(&mut target.bound, object);
            target.default.get_or_insert(previous);
        }
        self.change_programs();
        Ok(())
    }

    pub fn load_arb_program(&mut self, target: u32, format: u32, text: &[u8]) -> Result<()> {
        let kind = gl::parse("target", target, TARGETS)?;
        gl::one_of("format", format, &[gl::PROGRAM_FORMAT_ASCII_ARB])?;
        let _timer = tepui_report::Timer::start(tepui_report::Stage::FrontEnd);
        let state = &mut self.arb;
        let program = arb::compile(text, kind).map_err(|error| {
            (state.error_position, state.error) =
                (error.position as i32, CString::new(&*error.message).unwrap_or_default());
            invalid_operation!("{}", error.message)
        })?;
        (state.error_position, state.error) = (-1, CString::default());
        let mut contents = state.of(kind).bound.contents.lock();
        (contents.text, contents.program) = (crate::room::copy_of(text)?, Some(program));
        drop(contents);
        self.change_programs();
        Ok(())
    }

    pub fn arb_program_text(&mut self, target: u32, name: u32) -> Result<Vec<u8>> {
        let target = self.arb.target(target)?;
        gl::one_of("pname", name, &[gl::PROGRAM_STRING_ARB])?;
        Ok(target.bound.contents.lock().text.clone())
    }

    /// Sets `count` vectors. `read` is asked for them once the range is known to be good.
    pub fn set_arb_parameters<V: AsRef<[[f32; 4]]>>(
        &mut self,
        target: u32,
        scope: Scope,
        [first, count]: [usize; 2],
        read: impl FnOnce() -> Result<V>,
    ) -> Result<()> {
        self.arb.with_parameters(target, scope, |Parameters(vectors)| {
            let end = first + count;
            if end > scope.count() {
                return Err(invalid_value!("the parameters end at {end}, but there are {}", scope.count()));
            }
            vectors.resize(end.max(vectors.len()), [0.0; 4]);
            read().map(|given| vectors[first..end].copy_from_slice(given.as_ref()))
        })?;
        self.changes.set(Dirty::UNIFORMS);
        Ok(())
    }

    pub fn arb_parameter(&mut self, target: u32, scope: Scope, index: u32) -> Result<[f32; 4]> {
        let read = |parameters: &mut Parameters| {
            Ok(parameters.0.get(below("index", index, scope.count())?).copied().unwrap_or_default())
        };
        self.arb.with_parameters(target, scope, read)
    }

    pub fn arb_program_property(&mut self, target: u32, name: u32) -> Result<u32> {
        let (is_fragment, bound) = (target == gl::FRAGMENT_PROGRAM_ARB, &self.arb.target(target)?.bound);
        let contents = bound.contents.lock();
        let usage = contents.program.as_ref().map(|program| program.usage).unwrap_or_default();
        let limits = Usage { address_registers: if is_fragment { 0 } else { LIMITS.address_registers }, ..LIMITS };
        Ok(match name {
            gl::PROGRAM_LENGTH_ARB => contents.text.len() as u32,
            gl::PROGRAM_FORMAT_ARB => gl::PROGRAM_FORMAT_ASCII_ARB,
            gl::PROGRAM_BINDING_ARB => bound.name,
            gl::PROGRAM_UNDER_NATIVE_LIMITS_ARB => 1,
            gl::MAX_PROGRAM_ENV_PARAMETERS_ARB => ENVIRONMENT_PARAMETERS,
            gl::MAX_PROGRAM_LOCAL_PARAMETERS_ARB => LOCAL_PARAMETERS,
            _ => match RESOURCES.iter().find(|row| row.2.contains(&name) && (is_fragment || !row.1)) {
                Some((read, _, names)) => read(if names[..2].contains(&name) { &usage } else { &limits }),
                None => {
                    return Err(invalid_enum!(
                        "pname is {}, which is no property of this kind of program",
                        gl::name(name)
                    ));
                }
            },
        })
    }
}
