//! Writes the exported GL functions.
//!
//! An entry point is a safe `pub fn` in `gl-abi`, at the top level of a module that the crate root can reach. Its
//! first doc lines, which hold only GL names in backticks, bind it. Braces expand, and the registry's aliases follow:
//!
//! ```text
//! /// `glVertex{2,3,4}{s,i,f,d}{,v}`
//! pub fn vertex<T: Scalar, const N: usize>(context: &mut Context, position: [T; N]) -> Result<()>
//! ```
//!
//! A call that needs no pointer can be bound in the same way straight to a method in `core`: of `Context`, or of a
//! part or view `SomeName`, which `Context::some_name` must give.
//!
//! | C | Rust |
//! |---|---|
//! | `GLenum`, `GLuint`, `GLbitfield`, `GLhandleARB` | `u32` |
//! | `GLint`, `GLsizei` | `i32` |
//! | `GLintptr`, `GLsizeiptr` | `isize` |
//! | `GLsync`, callbacks | `usize` |
//! | `GLboolean` | `bool`; behind a pointer `u8` |
//! | `const T *`, `T *` | `In<T>`, `Out<T>`; `void` and `GLchar` are `u8` |
//! | `const GLchar *const *`, `void **` | `In<In<u8>>`, `Out<usize>` |
//! | N scalars in a row, or a pointer to N | `[T; N]`, if the function asks for an array |
//!
//! Type parameters are inferred. Const parameters take the digits of the GL name in order, and the last digit again
//! when those run out: `glTexImage2D` gives 2, `glUniformMatrix2x3fv` 2 and 3, `glUniformMatrix4fv` 4 and 4. The
//! result is `T` or `Result<T>`, where `T` is `()`, `bool`, `u32`, `i32` or a pointer as `usize`. After an error the
//! caller gets 0, or -1 if it expects a `GLint`.
//!
//! The glue packs the arguments into words and hands them to `gl-abi/dispatch.rs`, which finds the context, refuses
//! calls inside `glBegin` and those that `features` does not give the context, records into display lists (see
//! `rules.rs`; pointers are copied by the registry's `len`), stores errors and stops panics. A name that nothing
//! binds is exported too, and raises `GL_INVALID_OPERATION`.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::Path;

use crate::Result;
use crate::handlers::{Generic, Handler, Handlers, Shape};
use crate::registry::{Command, Parameter, Registry};
use crate::rules::{Class, Rules};

pub fn write(registry: &Registry, handlers: &Handlers, out: &Path) -> Result<()> {
    let rules = Rules::new();
    let mut code = String::new();
    let mut bound_aliases = BTreeMap::new();
    for (name, handler) in handlers {
        let command = registry.commands.get(name).ok_or(format!("{}: {name} is not in the registry", handler.path))?;
        let canonical = registry.canonical(name);
        if name == canonical || !handlers.contains_key(canonical) {
            bound_aliases.insert(canonical, name);
        }
        write_body(&mut code, command, handler, rules.class(canonical) == Class::PerVertex || rules.is_frequent(name))?;
    }

    let mut missing = Vec::new();
    for (name, command) in &registry.commands {
        let canonical = registry.canonical(name);
        let bound = if handlers.contains_key(name) { Some(name) } else { bound_aliases.get(canonical).copied() };
        match bound.map(|bound| &registry.commands[bound]).filter(|bound| same_signature(bound, command)) {
            Some(bound) => write_export(&mut code, name, bound, registry, &rules)?,
            None => {
                let body = format!("missing({name:?}).tell_callback()");
                writeln!(code, "#[unsafe(no_mangle)] pub extern \"C-unwind\" fn {name}() -> Word {{ {body} }}")?;
                missing.push(name);
            }
        }
    }

    let rows: Vec<String> = registry.commands.keys().map(|name| format!("({name:?}, {name} as *const ())")).collect();
    writeln!(code, "const ADDRESSES: &[(&str, *const ())] = &[\n{}];", rows.join(",\n"))?;
    writeln!(code, "#[cfg(test)] const MISSING: &[&str] = &{missing:?};")?;
    writeln!(code, "#[cfg(test)] const BOUND: &[&str] = &{:?};", handlers.keys().collect::<Vec<_>>())?;
    Ok(std::fs::write(out.join("entry_points.rs"), code)?)
}

fn same_signature(one: &Command, other: &Command) -> bool {
    let width = |parameter| c_type(parameter).replace('u', "i");
    one.parameters.iter().map(width).eq(other.parameters.iter().map(width))
}

fn scalar_type(base: &str) -> &'static str {
    match base {
        "GLenum" | "GLuint" | "GLbitfield" | "GLhandleARB" => "u32",
        "GLint" | "GLsizei" | "GLfixed" | "GLclampx" => "i32",
        "GLfloat" | "GLclampf" => "f32",
        "GLdouble" | "GLclampd" => "f64",
        "GLshort" => "i16",
        "GLushort" | "GLhalfNV" => "u16",
        "GLbyte" => "i8",
        "GLubyte" | "GLboolean" | "GLchar" | "GLcharARB" | "void" => "u8",
        "GLint64" | "GLint64EXT" => "i64",
        "GLuint64" | "GLuint64EXT" => "u64",
        "GLintptr" | "GLsizeiptr" | "GLintptrARB" | "GLsizeiptrARB" => "isize",
        _ => "usize",
    }
}

/// The type in the export's signature. Pointers travel as addresses, which the C ABI passes alike.
fn c_type(parameter: &Parameter) -> &'static str {
    if parameter.pointers > 0 { "usize" } else { scalar_type(&parameter.base) }
}

/// The expression that turns word `index` back into the argument.
fn unpack(parameter: &Parameter, index: usize) -> String {
    let (word, scalar) = (format!("w[{index}]"), scalar_type(&parameter.base));
    match (parameter.pointers, parameter.is_const, scalar) {
        (0, _, _) if parameter.base == "GLboolean" => format!("{word} != 0"),
        (0, _, "f32") => format!("f32::from_bits({word} as u32)"),
        (0, _, "f64") => format!("f64::from_bits({word})"),
        (0, _, _) => format!("{word} as {scalar}"),
        (1, true, _) => format!("unsafe {{ In::<{scalar}>::new({word} as usize) }}"),
        (1, false, _) => format!("unsafe {{ Out::<{scalar}>::new({word} as usize) }}"),
        (_, true, _) => format!("unsafe {{ In::<In<{scalar}>>::new({word} as usize) }}"),
        (_, false, _) => format!("unsafe {{ Out::<usize>::new({word} as usize) }}"),
    }
}

/// Writes the function that calls the handler with the arguments in a slice of words.
fn write_body(code: &mut String, command: &Command, handler: &Handler, is_inlined: bool) -> Result<()> {
    let name = &command.result.name;
    let mismatch = || format!("the parameters of {} do not fit {name}", handler.path);
    let mut digits = name.chars().filter_map(|letter| letter.to_digit(10)).map(|digit| digit as usize);
    let (mut last_digit, mut constants, mut generics) = (1, BTreeMap::new(), Vec::new());
    for generic in &handler.generics {
        generics.push(match generic {
            Generic::Type => "_".to_owned(),
            Generic::Const(constant) => {
                last_digit = digits.next().unwrap_or(last_digit);
                constants.insert(constant, last_digit);
                last_digit.to_string()
            }
        });
    }

    let mut parameters = command.parameters.iter().enumerate().peekable();
    let mut arguments = String::new();
    for shape in &handler.parameters {
        let is_pointer = parameters.peek().ok_or_else(mismatch)?.1.pointers > 0;
        let mut next = || parameters.next().map(|(index, parameter)| unpack(parameter, index)).ok_or_else(mismatch);
        let argument = match shape {
            Shape::Single => next()?,
            Shape::Array(_) if is_pointer => format!("({}).array()?", next()?),
            Shape::Array(length) => {
                let length = constants.get(length).copied().or(length.parse().ok()).ok_or_else(mismatch)?;
                format!("[{}]", (0..length).map(|_| next()).collect::<std::result::Result<Vec<_>, _>>()?.join(", "))
            }
        };
        write!(arguments, "{argument}, ")?;
    }
    if parameters.next().is_some() {
        return Err(mismatch().into());
    }
    let inline = if is_inlined { "#[inline(always)] " } else { "" };
    let (generics, check) = (generics.join(", "), if handler.can_fail { "?" } else { "" });
    let call = match (&handler.receiver, handler.path.rsplit("::").next()) {
        (Some(receiver), Some(method)) => format!("{receiver}.{method}::<{generics}>({arguments}){check}"),
        _ => format!("{}::<{generics}>(c, {arguments}){check}", handler.path),
    };
    let result = if returns(command) { format!("Ok({call} as Word)") } else { format!("let () = {call}; Ok(0)") };
    Ok(writeln!(code, "{inline}unsafe fn run_{name}(c: &mut Context, w: &[Word]) -> Result<Word> {{ {result} }}")?)
}

fn returns(command: &Command) -> bool {
    command.result.base != "void" || command.result.pointers > 0
}

fn write_export(code: &mut String, name: &str, command: &Command, registry: &Registry, rules: &Rules) -> Result<()> {
    let canonical = registry.canonical(name);
    let class = rules.class(canonical);
    // A vertex's floats are only stored; its other types are converted.
    let stores_floats =
        class == Class::PerVertex && command.parameters.last().is_some_and(|last| last.base == "GLfloat");
    let computes = rules.computes(canonical) && !stores_floats;
    let (mut declared, mut words) = (String::new(), String::new());
    for (index, parameter) in command.parameters.iter().enumerate() {
        let c_type = c_type(parameter);
        write!(declared, "a{index}: {c_type}, ")?;
        write!(words, "a{index}{} as Word, ", if c_type.starts_with('f') { ".to_bits()" } else { "" })?;
    }
    let failure = match command.result.base.as_str() {
        _ if command.result.name == "glClientWaitSync" => "gl::WAIT_FAILED",
        _ if command.result.name == "glGetUniformBlockIndex" => "gl::INVALID_INDEX",
        "GLint" => "u32::MAX",
        _ => "0",
    };
    let kind = match class {
        Class::PerVertex | Class::InsideBegin => "Kind::InsideBegin".to_owned(),
        Class::SelfRecording => "Kind::SelfRecording".to_owned(),
        Class::NeverListed => "Kind::NeverListed".to_owned(),
        Class::Listed => format!("Kind::Listed(&[{}])", captures(command)?),
    };
    let body = format!("run_{}", command.result.name);
    let flags = format!("feature: Feature::accepting({:?}), computes: {computes}", command.result.name);
    let entry =
        format!("&const {{ Entry {{ name: {name:?}, kind: {kind}, {flags}, failure: {failure}, body: {body} }} }}");
    let call = match class {
        Class::PerVertex => "dispatch_vertex",
        _ if rules.is_frequent(name) => "dispatch_frequent",
        Class::InsideBegin | Class::SelfRecording | Class::NeverListed | Class::Listed => "dispatch",
    };
    let (result, cast) = match returns(command) {
        true => (format!("-> {}", c_type(&command.result)), " as _"),
        false => (String::new(), ";"),
    };
    writeln!(code, "#[unsafe(no_mangle)] pub unsafe extern \"C-unwind\" fn {name}({declared}) {result} {{")?;
    let mut done = format!("{call}({entry}, &[{words}])");
    if call != "dispatch" {
        writeln!(code, "    #[inline(never)] unsafe fn guarded({declared}) -> Done {{ unsafe {{ {done} }} }}")?;
        done = format!("guarded({})", (0..command.parameters.len()).map(|n| format!("a{n}, ")).collect::<String>());
    }
    Ok(writeln!(code, "    unsafe {{ {done} }}.tell_callback(){cast}\n}}")?)
}

/// How a display list copies each pointer argument.
fn captures(command: &Command) -> Result<String> {
    let position = |name: &str| command.parameters.iter().position(|parameter| parameter.name == name);
    let mut rows = String::new();
    for (index, parameter) in command.parameters.iter().enumerate().filter(|(_, parameter)| parameter.pointers > 0) {
        let len = parameter.len.as_deref().unwrap_or_default();
        let (count, factor) = len.split_once('*').unwrap_or((len, "1"));
        let length = if let Ok(fixed) = len.parse::<usize>() {
            format!("Length::Fixed({fixed})")
        } else if let Some(name) = position("pname").or(position("buffer")) {
            format!("Length::ByName({name})")
        } else if let Some(count) = position(count) {
            format!("Length::Counted({count}, {factor})")
        } else {
            return Err(format!("{}: no rule gives the length of `{}`", command.result.name, parameter.name).into());
        };
        let size = format!("size_of::<{}>()", scalar_type(&parameter.base));
        write!(rows, "Capture {{ argument: {index}, element_size: {size}, length: {length} }}, ")?;
    }
    Ok(rows)
}
