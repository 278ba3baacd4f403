//! ARB_vertex_program and ARB_fragment_program. The programs have no control flow, so each instruction is lowered to
//! the IR as it is read.

#![forbid(unsafe_code)]

mod bindings;
mod instructions;
mod operands;
mod results;
mod scanner;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use tepui_ir::{Builder, Shader, StateBlock, StateUniform, Value};
use tepui_sampler::Target;

use self::bindings::Parameter;
use self::results::{Fog, Register};
use self::scanner::Scanner;

/// The vectors of `program.env`, which start `Block::DEFAULT`, and of `program.local`, which follow them.
pub const ENVIRONMENT_PARAMETERS: u32 = 256;
pub const LOCAL_PARAMETERS: u32 = 1024;

/// The most of each resource that a program may use.
pub const LIMITS: Usage = Usage {
    instructions: 16384,
    alu_instructions: 16384,
    texture_instructions: 16384,
    texture_indirections: 16384,
    temporaries: 256,
    parameters: 1024,
    attributes: 16,
    address_registers: 1,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Vertex,
    Fragment,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Usage {
    pub instructions: u32,
    pub alu_instructions: u32,
    pub texture_instructions: u32,
    pub texture_indirections: u32,
    pub temporaries: u32,
    pub parameters: u32,
    pub attributes: u32,
    pub address_registers: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TextureUse {
    pub unit: u32,
    pub target: Target,
    pub shadow: bool,
}

#[derive(Debug)]
pub struct Program {
    pub shader: Arc<Shader>,
    pub state: Arc<[StateUniform]>,
    pub textures: Vec<TextureUse>,
    /// How many of the first environment parameters, and of the first local ones, it may read.
    pub parameters_read: [u32; 2],
    pub usage: Usage,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    /// In bytes from the start of the program.
    pub position: usize,
    pub message: String,
}

type Result<T> = std::result::Result<T, Error>;
type Vector = [Value; 4];

#[derive(Clone)]
enum Symbol {
    Attribute(Vector),
    Parameter(Parameter),
    Array(Arc<[Parameter]>),
    /// A temporary or a result.
    Register(Register),
    Address,
}

#[derive(Default)]
struct Options {
    position_invariant: bool,
    fog: Option<Fog>,
    precision_hint: Option<bool>,
    shadow: bool,
    draw_buffers: bool,
    origin_upper_left: bool,
    pixel_center_integer: bool,
}

struct Translator<'a> {
    kind: Kind,
    scanner: Scanner<'a>,
    builder: Builder,
    options: Options,
    symbols: FxHashMap<&'a str, Symbol>,
    registers: FxHashMap<Register, Vector>,
    address: Value,
    state: StateBlock,
    textures: Vec<TextureUse>,
    parameters_read: [u32; 2],
    parameters: FxHashSet<Parameter>,
    /// Each attribute that is named: its generic number, and whether it was named by that number.
    attributes: FxHashSet<(u32, bool)>,
    /// The temporaries written since the last texture indirection.
    fresh: FxHashSet<Register>,
    usage: Usage,
}

pub fn compile(text: &[u8], kind: Kind) -> Result<Program> {
    let (header, stage) = match kind {
        Kind::Vertex => ("!!ARBvp1.0", tepui_ir::Stage::Vertex),
        Kind::Fragment => ("!!ARBfp1.0", tepui_ir::Stage::Fragment),
    };
    let mut translator = Translator {
        kind,
        scanner: Scanner::after_header(text, header)?,
        builder: Builder::new(stage),
        options: Options::default(),
        symbols: FxHashMap::default(),
        registers: FxHashMap::default(),
        address: Builder::ZERO,
        state: StateBlock::default(),
        textures: Vec::new(),
        parameters_read: [0; 2],
        parameters: FxHashSet::default(),
        attributes: FxHashSet::default(),
        fresh: FxHashSet::default(),
        usage: Usage { texture_indirections: (kind == Kind::Fragment).into(), ..Usage::default() },
    };
    while translator.scanner.eat_word("OPTION") {
        translator.option()?;
        translator.scanner.expect(";")?;
    }
    while !translator.scanner.eat_word("END") {
        translator.statement()?;
        translator.check_usage()?;
        translator.scanner.expect(";")?;
    }
    translator.write_results();
    let Translator { builder, state, textures, parameters_read, usage, .. } = translator;
    Ok(Program { shader: Arc::new(builder.finish()), state: state.finish(), textures, parameters_read, usage })
}

impl<'a> Translator<'a> {
    fn option(&mut self) -> Result<()> {
        let (name, options) = (self.scanner.word()?, &mut self.options);
        let mut fog = |mode| options.fog.replace(mode).is_none_or(|earlier| earlier == mode);
        let mut hint = |nicest| options.precision_hint.replace(nicest).is_none_or(|earlier| earlier == nicest);
        let set = |flag: &mut bool| {
            *flag = true;
            true
        };
        let agrees = match (self.kind, name) {
            (Kind::Vertex, "ARB_position_invariant") => set(&mut options.position_invariant),
            (Kind::Fragment, "ARB_fog_exp") => fog(Fog::Exponential),
            (Kind::Fragment, "ARB_fog_exp2") => fog(Fog::SquaredExponential),
            (Kind::Fragment, "ARB_fog_linear") => fog(Fog::Linear),
            (Kind::Fragment, "ARB_precision_hint_fastest") => hint(false),
            (Kind::Fragment, "ARB_precision_hint_nicest") => hint(true),
            (Kind::Fragment, "ARB_fragment_program_shadow") => set(&mut options.shadow),
            (Kind::Fragment, "ARB_draw_buffers" | "ATI_draw_buffers") => set(&mut options.draw_buffers),
            (Kind::Fragment, "ARB_fragment_coord_origin_upper_left") => set(&mut options.origin_upper_left),
            (Kind::Fragment, "ARB_fragment_coord_pixel_center_integer") => set(&mut options.pixel_center_integer),
            _ => return self.scanner.fail(format_args!("the option `{name}` is not supported")),
        };
        if agrees { Ok(()) } else { self.scanner.fail(format_args!("the option `{name}` contradicts an earlier one")) }
    }

    fn statement(&mut self) -> Result<()> {
        match self.scanner.word()? {
            "TEMP" => self.declare_each(|usage| {
                usage.temporaries += 1;
                Symbol::Register(Register::Temporary(usage.temporaries))
            }),
            "ADDRESS" if self.kind == Kind::Vertex => self.declare_each(|usage| {
                usage.address_registers += 1;
                Symbol::Address
            }),
            "PARAM" => {
                let name = self.new_name()?;
                let symbol = self.parameter_declaration()?;
                self.symbols.insert(name, symbol);
                Ok(())
            }
            keyword @ ("ATTRIB" | "OUTPUT" | "ALIAS") => {
                let name = self.new_name()?;
                self.scanner.expect("=")?;
                let symbol = match (keyword, self.scanner.word()?) {
                    ("ATTRIB", word) if word == self.input_word() => Symbol::Attribute(self.attribute()?),
                    ("OUTPUT", "result") => Symbol::Register(self.result()?),
                    ("ALIAS", word) => self.symbol(word)?,
                    (_, word) => return self.scanner.fail(format_args!("`{keyword}` cannot bind `{word}`")),
                };
                self.symbols.insert(name, symbol);
                Ok(())
            }
            mnemonic => self.instruction(mnemonic),
        }
    }

    fn declare_each(&mut self, make: fn(&mut Usage) -> Symbol) -> Result<()> {
        loop {
            let name = self.new_name()?;
            self.symbols.insert(name, make(&mut self.usage));
            if !self.scanner.eat(",") {
                return Ok(());
            }
        }
    }

    /// The word that starts an attribute binding.
    fn input_word(&self) -> &'static str {
        if self.kind == Kind::Vertex { "vertex" } else { "fragment" }
    }

    fn new_name(&mut self) -> Result<&'a str> {
        let name = self.scanner.word()?;
        let of_this_kind = if self.kind == Kind::Vertex { "ADDRESS" } else { "texture" };
        let keywords = ["ALIAS", "ATTRIB", "END", "OPTION", "OUTPUT", "PARAM", "TEMP", "program", "result", "state"];
        if keywords.contains(&name) || name == of_this_kind || name == self.input_word() || self.is_mnemonic(name) {
            return self.scanner.fail(format_args!("`{name}` is a reserved word"));
        }
        if self.symbols.contains_key(name) {
            return self.scanner.fail(format_args!("`{name}` is already declared"));
        }
        Ok(name)
    }

    fn symbol(&self, name: &str) -> Result<Symbol> {
        self.symbols.get(name).cloned().map_or_else(|| self.scanner.fail(format_args!("`{name}` is not declared")), Ok)
    }

    fn check_usage(&mut self) -> Result<()> {
        self.usage.parameters = self.parameters.len() as u32;
        self.usage.attributes = self.attributes.len() as u32;
        let counts = |usage: &Usage| [usage.instructions, usage.temporaries, usage.parameters, usage.address_registers];
        let names = ["instructions", "temporaries", "parameters", "address registers"];
        for ((used, limit), name) in counts(&self.usage).into_iter().zip(counts(&LIMITS)).zip(names) {
            if used > limit {
                return self.scanner.fail(format_args!("the program has more than the limit of {limit} {name}"));
            }
        }
        if self.builder.size() > Builder::MOST_INSTRUCTIONS {
            return self.scanner.fail(format_args!(
                "the program is larger than the limit of {} IR instructions",
                Builder::MOST_INSTRUCTIONS
            ));
        }
        Ok(())
    }
}
