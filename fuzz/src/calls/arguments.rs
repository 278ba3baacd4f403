//! Chooses the arguments of one call.

use std::ffi::CStr;

use tepui_core::gl;

use crate::choices::Choices;
use crate::library::{Fenced, integer};
use crate::registry::{Command, Parameter, REGISTRY};

/// Sizes are below this, but for one in each call.
const SMALL: usize = 34;
/// The largest size that goes with client memory, and room for an image of it with two small sides and small skips.
const LARGE: i64 = 16385;
const ROOM: usize = (LARGE as usize + 2 * SMALL) * (2 * SMALL) * (2 * SMALL) * 16;
const PATTERN_BYTES: usize = 4096;

const NAMES: [&CStr; 9] = [c"p", c"u", c"u[2]", c"m", c"t", c"B", c"v", c"gl_Position", c"u[4294967295]"];
const VALUE_GROUPS: [&str; 8] = [
    "TextureMinFilter",
    "TextureWrapMode",
    "TextureEnvMode",
    "TextureGenMode",
    "FogMode",
    "DepthFunction",
    "PixelFormat",
    "BlendingFactor",
];

pub struct ClientMemory {
    /// Patterns, then zeros.
    source: Fenced,
    arrays: [Fenced; 3],
    sink: Fenced,
    pub sync: i64,
}

impl ClientMemory {
    pub fn new() -> Self {
        let (mut source, mut random) = (Fenced::new(ROOM), fastrand::Rng::with_seed(1));
        for (index, word) in source.all()[..4 * PATTERN_BYTES].as_chunks_mut().0.iter_mut().enumerate() {
            *word = match index * 4 / PATTERN_BYTES {
                0 => (random.f32() * 3.0 - 1.5).to_bits(),
                1 => random.u32(..9),
                2 => random.u32(..) & 0x0007_0007,
                _ => random.u32(..),
            }
            .to_ne_bytes();
        }
        Self { source, arrays: [(); 3].map(|()| Fenced::new(4 << 20)), sink: Fenced::new(ROOM), sync: 0 }
    }

    /// Forgets what an earlier input left where a later one could read it.
    pub fn renew(&mut self) {
        (self.arrays, self.sync) = ([(); 3].map(|()| Fenced::new(4 << 20)), 0);
    }

    pub fn fenced_coordinates(&mut self, count: usize) -> *const u8 {
        let bytes = self.arrays[0].last(count);
        bytes.copy_from_slice(&self.source.all()[..count]);
        bytes.as_ptr()
    }

    /// Coordinates, small words, small half-words or noise.
    pub fn pattern(&mut self, number: usize) -> *const u8 {
        self.source.all()[number * PATTERN_BYTES..].as_ptr()
    }
}

#[derive(Default)]
pub struct Arguments {
    pub integers: Vec<i64>,
    pub floats: Vec<f64>,
}

impl Arguments {
    /// None for a call that would keep a pointer to vertices, which any later index could lead out of.
    pub fn choose(command: &Command, choices: &mut Choices, memory: &mut ClientMemory) -> Option<Self> {
        let (name, parameters) = (command.name.as_str(), &command.parameters);
        let keeps_pointer = !name.starts_with("glGet") && (name.contains("Pointer") || name.contains("Interleaved"));
        let bound = match name {
            _ if keeps_pointer => Some(gl::ARRAY_BUFFER_BINDING),
            _ if name.contains("Elements") => Some(gl::ELEMENT_ARRAY_BUFFER_BINDING),
            _ if name.contains("Image") && name.starts_with("glGet") => Some(gl::PIXEL_PACK_BUFFER_BINDING),
            "glReadPixels" | "glReadnPixels" => Some(gl::PIXEL_PACK_BUFFER_BINDING),
            _ if name.contains("Image") && !name.contains("Clear") => Some(gl::PIXEL_UNPACK_BUFFER_BINDING),
            "glDrawPixels" | "glBitmap" | "glPolygonStipple" => Some(gl::PIXEL_UNPACK_BUFFER_BINDING),
            _ => None,
        };
        let takes_offset = bound.is_some_and(|binding| integer(binding) != 0);
        if keeps_pointer && !takes_offset {
            return None;
        }
        let has_pointer = parameters.iter().any(|parameter| parameter.pointers > 0);
        // The work of these grows with their numbers, and rightly so.
        let is_laborious = ["Draw", "EvalMesh"].iter().any(|part| name.contains(part));
        let odd_one = if name.contains("PixelStore") { usize::MAX } else { choices.below(3 * parameters.len() + 1) };

        let mut values = Vec::new();
        for (position, parameter) in parameters.iter().enumerate() {
            let is_size = matches!(&*parameter.base, "GLsizei" | "GLsizeiptr" | "GLsizeiptrARB")
                || ["stride", "order", "length"].iter().any(|end| parameter.name.ends_with(end));
            let is_bounded = is_size && (has_pointer && !takes_offset || is_laborious)
                || name.contains("EvalMesh")
                || name.contains("MultiDraw");
            values.push(match &*parameter.base {
                _ if parameter.pointers > 0 => 0,
                _ if name == "glPixelStoref" && position == 1 => (choices.below(9) as f32).to_bits().into(),
                _ if name == "glPixelStorei" && position == 1 => choices.below(9) as i64,
                "GLsync" => choices.pick(&[memory.sync, memory.sync, 1, -1]),
                "GLenum" | "GLbitfield" | "GLfloat" | "GLdouble" => scalar(parameter, choices),
                _ if position == odd_one && is_bounded => choices.pick(&[-1, i32::MIN.into(), 257, 2049, LARGE]),
                _ if position == odd_one => choices.extreme(),
                _ if is_size => choices.below(SMALL) as i64 * if parameter.base == "GLsizei" { 1 } else { 4 },
                _ => scalar(parameter, choices),
            });
        }

        let (mut arguments, mut arrays) = (Self::default(), 0);
        for (parameter, &value) in parameters.iter().zip(&values) {
            let data = |choices: &mut Choices, memory: &mut ClientMemory| match parameter.is_const {
                _ if takes_offset && choices.one_in(4) => choices.extreme(),
                _ if takes_offset => choices.below(64) as i64,
                true if !name.contains("Elements") && choices.one_in(8) => 0,
                true => memory.pattern(choices.below(4)) as i64 + i64::from(choices.one_in(8)),
                false => memory.sink.all().as_mut_ptr() as i64,
            };
            let is_text = parameter.base.starts_with("GLchar");
            let is_data = matches!(&*parameter.base, "" | "GLubyte") && (bound.is_some() || parameter.base.is_empty());
            let argument = match parameter.pointers {
                0 if matches!(&*parameter.base, "GLfloat" | "GLdouble" | "GLclampf" | "GLclampd") => {
                    arguments.floats.push(f64::from_bits(value as u64));
                    continue;
                }
                0 => value,
                // Selection and feedback keep theirs.
                _ if !parameter.is_const && (is_data || parameter.name == "buffer") => data(choices, memory),
                1 if is_data => data(choices, memory),
                pointers => {
                    let size = if pointers > 1 { 8 } else { size_of_type(&parameter.base) };
                    let count = exact_count(parameter, parameters, &values).filter(|_| !is_text || !parameter.is_const);
                    let mut elements = Vec::new();
                    match (pointers, is_text) {
                        _ if !parameter.is_const => {}
                        (1, true) => elements.extend(choices.pick(&NAMES).to_bytes_with_nul()),
                        (1, _) if parameter.name == "length" => elements.resize(4 * LARGE as usize, 0xff),
                        (1, _) => (0..count.unwrap_or(16).min(16))
                            .for_each(|_| elements.extend(&scalar(parameter, choices).to_le_bytes()[..size])),
                        (_, true) => {
                            elements = (choices.pick(&NAMES).as_ptr() as i64).to_ne_bytes().repeat(LARGE as usize)
                        }
                        _ => elements = data(choices, memory).to_ne_bytes().repeat(LARGE as usize),
                    }
                    let array = if parameter.is_const { &mut memory.arrays[arrays] } else { &mut memory.sink };
                    arrays += usize::from(parameter.is_const);
                    let bytes = array.last(count.map_or(2 << 20, |count| count * size));
                    let filled = elements.len().min(bytes.len());
                    bytes[..filled].copy_from_slice(&elements[..filled]);
                    // What an earlier call left there would be a wild count or string length.
                    if parameter.is_const && name.contains("MultiDraw") {
                        bytes[filled..].iter_mut().take(4 * LARGE as usize).for_each(|byte| *byte = 0);
                    }
                    bytes.as_mut_ptr() as i64
                }
            };
            arguments.integers.push(argument);
        }
        Some(arguments)
    }
}

/// The number of elements behind a pointer, where the registry gives it as a number or by another argument.
fn exact_count(pointer: &Parameter, parameters: &[Parameter], values: &[i64]) -> Option<usize> {
    // Where a name decides, the registry's number is not always the greatest.
    if parameters.iter().any(|other| other.name == "pname") && pointer.len == "1" {
        return None;
    }
    let (count, factor) = pointer.len.split_once('*').unwrap_or((&pointer.len, "1"));
    let by_name = || Some(values[parameters.iter().position(|other| other.name == count)?].max(0) as usize);
    let count = count.parse().ok().or_else(by_name).filter(|&count| count <= LARGE as usize)?;
    Some(count * factor.parse::<usize>().ok()?)
}

fn size_of_type(base: &str) -> usize {
    match base {
        "GLbyte" | "GLubyte" | "GLboolean" | "GLchar" | "GLcharARB" => 1,
        "GLshort" | "GLushort" => 2,
        _ if base == "GLdouble" || base.contains("64") || base.contains("ptr") => 8,
        _ => 4,
    }
}

/// A likely value, as the bits of its type.
fn scalar(parameter: &Parameter, choices: &mut Choices) -> i64 {
    let is_any_value = parameter.name.starts_with("param");
    let enumerant = |choices: &mut Choices, likely: &[u32]| {
        let is_any = choices.one_in(8) || likely.is_empty();
        choices.pick(if is_any { &REGISTRY.enums } else { likely })
    };
    let named_value = |choices: &mut Choices| {
        let group = &REGISTRY.groups[choices.pick(&VALUE_GROUPS)];
        enumerant(choices, group)
    };
    match &*parameter.base {
        "GLfloat" if is_any_value && choices.one_in(3) => (named_value(choices) as f32).to_bits().into(),
        "GLfloat" | "GLclampf" => choices.float().to_bits().into(),
        "GLdouble" | "GLclampd" => f64::from(choices.float()).to_bits() as i64,
        "GLbitfield" => (0..=choices.below(3)).fold(0, |bits, _| bits | enumerant(choices, &parameter.likely)).into(),
        "GLenum" => enumerant(choices, &parameter.likely).into(),
        "GLint" if parameter.name.eq_ignore_ascii_case("internalformat") => {
            enumerant(choices, &parameter.likely).into()
        }
        "GLint" if is_any_value && choices.one_in(2) => named_value(choices).into(),
        "GLboolean" => choices.below(2) as i64,
        _ => choices.pick(&[0, 1, 0, 1, 2, 0, 1, 2, 3, 4, 0, 5, 8, 16, 33]),
    }
}
