//! The sources and destinations of instructions.

use tepui_ir::{Block, Builder, Op, Value};

use super::bindings::Parameter;
use super::results::Register;
use super::{Kind, LIMITS, Result, Symbol, Translator, Vector};

#[derive(Clone, Copy)]
pub(super) struct Destination {
    register: Register,
    pub mask: [bool; 4],
}

impl Translator<'_> {
    pub(super) fn parameter_value(&mut self, parameter: Parameter) -> Vector {
        [0, 1, 2, 3].map(|component: u8| match parameter {
            Parameter::Program(index) => self.builder.uniform(Block::DEFAULT, index * 4 + u32::from(component)),
            Parameter::State(vector) => self.state.component(&mut self.builder, (vector, component)),
            Parameter::Constant(bits) => self.builder.constant(bits[usize::from(component)]),
        })
    }

    /// Reads a register, and says whether it is a temporary that was written since the last texture indirection.
    pub(super) fn register(&mut self) -> Result<(Vector, bool)> {
        if self.scanner.eat_word(self.input_word()) {
            return Ok((self.attribute()?, false));
        }
        let mut is_fresh = false;
        let symbol =
            if self.scanner.sees_number() || self.scanner.sees("{") || self.scanner.sees_word(&["state", "program"]) {
                Symbol::Parameter(self.parameters(false)?[0])
            } else {
                self.scanner.word().and_then(|name| self.symbol(name))?
            };
        let vector = match symbol {
            Symbol::Attribute(vector) => vector,
            Symbol::Parameter(parameter) => self.parameter_value(parameter),
            Symbol::Array(items) => self.array_element(&items)?,
            Symbol::Register(register @ Register::Temporary(_)) => {
                is_fresh = self.fresh.contains(&register);
                self.contents(register)
            }
            Symbol::Register(_) | Symbol::Address => {
                return self.scanner.fail(format_args!("this register cannot be read"));
            }
        };
        Ok((vector, is_fresh))
    }

    /// Reads `name.x`, where the name is that of an address register.
    pub(super) fn address_register(&mut self) -> Result<()> {
        let name = self.scanner.word()?;
        match self.symbol(name)? {
            Symbol::Address => self.scanner.member(&[("x", ())]),
            Symbol::Attribute(_) | Symbol::Parameter(_) | Symbol::Array(_) | Symbol::Register(_) => {
                self.scanner.fail(format_args!("`{name}` is not an address register"))
            }
        }
    }

    fn array_element(&mut self, items: &[Parameter]) -> Result<Vector> {
        self.scanner.expect("[")?;
        let vector = if self.scanner.sees_number() {
            let index = self.scanner.integer("an index", items.len() as u32)?;
            self.parameter_value(items[index as usize])
        } else {
            self.address_register()?;
            let mut bound = rustc_hash::FxHashSet::default();
            if !items.iter().all(|item| matches!(item, Parameter::Constant(_)) || bound.insert(item)) {
                return self.scanner.fail(format_args!("an array with relative addressing cannot bind a vector twice"));
            }
            let offset = if self.scanner.eat("+") {
                self.scanner.integer("an offset", LIMITS.parameters)?
            } else if self.scanner.eat("-") {
                self.scanner.integer("an offset", LIMITS.parameters + 1)?.wrapping_neg()
            } else {
                0
            };
            self.relative_element(items, offset)
        };
        self.scanner.expect("]").map(|()| vector)
    }

    /// Each run of items that lie together is one table. A table gives zero outside itself, so the results combine.
    fn relative_element(&mut self, items: &[Parameter], offset: u32) -> Vector {
        let together = |a: &Parameter, b: &Parameter| match (a, b) {
            (Parameter::Program(a), Parameter::Program(b)) => a + 1 == *b,
            _ => std::mem::discriminant(a) == std::mem::discriminant(b),
        };
        let base = self.builder.with_bits(Op::ShiftLeft, self.address, 2);
        let (mut vector, mut start) = ([Builder::ZERO; 4], offset);
        for run in items.chunk_by(together) {
            let state: Vec<_> = run
                .iter()
                .filter_map(|item| if let Parameter::State(vector) = item { Some(*vector) } else { None })
                .collect();
            let constants: Vec<_> = run
                .iter()
                .flat_map(|item| if let Parameter::Constant(bits) = item { &bits[..] } else { &[] })
                .copied()
                .collect();
            let block = match run[0] {
                Parameter::Program(first) => Some((Block::DEFAULT, first)),
                Parameter::State(_) => Some((Block::STATE, self.state.run(&state))),
                Parameter::Constant(_) => None,
            };
            for (component, value) in (0..).zip(&mut vector) {
                let index = self.builder.with_bits(Op::IntAdd, base, start.wrapping_mul(4).wrapping_add(component));
                let word = match block {
                    Some((block, first)) => {
                        self.builder.uniform_at(block, first * 4..(first + run.len() as u32) * 4, index)
                    }
                    None => self.builder.constant_at(&constants, index),
                };
                *value = self.builder.or(*value, word);
            }
            start = start.wrapping_sub(run.len() as u32);
        }
        vector
    }

    /// The component that each letter names. Fragment programs also take `rgba`, but not mixed with `xyzw`.
    fn components(&self, letters: &str) -> Result<Vec<usize>> {
        let sets = &["xyzw", "rgba"][..if self.kind == Kind::Fragment { 2 } else { 1 }];
        let found = sets.iter().find_map(|set| letters.chars().map(|letter| set.find(letter)).collect());
        found.map_or_else(|| self.scanner.fail(format_args!("`{letters}` does not name components")), Ok)
    }

    /// A source with its sign and swizzle. A scalar source fills all four components.
    pub(super) fn source(&mut self, scalar: bool) -> Result<(Vector, bool)> {
        let negative = self.scanner.minus();

        let (mut vector, is_fresh) = self.register()?;
        if self.scanner.eat(".") {
            let letters = self.scanner.word()?;
            vector = match self.components(letters)?[..] {
                [only] => [vector[only]; 4],
                [x, y, z, w] if !scalar => [x, y, z, w].map(|component| vector[component]),
                _ => {
                    return self.scanner.fail(format_args!(
                        "this swizzle must name {} components",
                        if scalar { "1" } else { "1 or 4" }
                    ));
                }
            };
        } else if scalar {
            return self.scanner.expected("one component, such as `.x`");
        }
        Ok((vector.map(|value| if negative { self.builder.neg(value) } else { value }), is_fresh))
    }

    /// The four selectors of `SWZ`.
    pub(super) fn extended_swizzle(&mut self, source: Vector) -> Result<Vector> {
        let (mut vector, mut letters) = (source, String::new());
        for value in &mut vector {
            self.scanner.expect(",")?;
            let negative = self.scanner.minus();
            let selected: Value = if self.scanner.sees_number() {
                [Builder::ZERO, Builder::ONE][self.scanner.integer("a constant selector", 2)? as usize]
            } else {
                let letter = self.scanner.word()?;
                letters += letter;
                match self.components(&letters)?.last() {
                    Some(&component) if letter.len() == 1 => source[component],
                    _ => return self.scanner.fail(format_args!("`{letter}` is not one component")),
                }
            };
            *value = if negative { self.builder.neg(selected) } else { selected };
        }
        Ok(vector)
    }

    pub(super) fn destination(&mut self) -> Result<Destination> {
        let register = match self.scanner.word()? {
            "result" => self.result()?,
            name => match self.symbol(name)? {
                Symbol::Register(register) => register,
                Symbol::Attribute(_) | Symbol::Parameter(_) | Symbol::Array(_) | Symbol::Address => {
                    return self.scanner.fail(format_args!("`{name}` cannot be written"));
                }
            },
        };
        if register == Register::POSITION && self.options.position_invariant {
            return self.scanner.fail(format_args!("a position-invariant program cannot write `result.position`"));
        }
        if !self.scanner.eat(".") {
            return Ok(Destination { register, mask: [true; 4] });
        }
        let letters = self.scanner.word()?;
        let components = self.components(letters)?;
        if !components.is_sorted_by(|a, b| a < b) {
            return self.scanner.fail(format_args!("the mask `{letters}` must name components once and in order"));
        }
        Ok(Destination { register, mask: [0, 1, 2, 3].map(|component| components.contains(&component)) })
    }

    pub(super) fn write(&mut self, Destination { register, mask }: Destination, vector: Vector) {
        let old = self.contents(register);
        self.registers.insert(register, [0, 1, 2, 3].map(|n| if mask[n] { vector[n] } else { old[n] }));
        self.fresh.insert(register);
    }
}
