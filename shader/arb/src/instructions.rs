//! The instruction set.

use tepui_features::limits;
use tepui_ir::{Builder, Op, Value};
use tepui_sampler::{Lookup, Operands, Operation, Target};

use super::{Kind, Result, TextureUse, Translator, Vector};

const ZERO: Value = Builder::ZERO;
const ONE: Value = Builder::ONE;

#[derive(Clone, Copy)]
enum Form {
    /// This many vector sources, combined component by component.
    Each(usize, fn(&mut Builder, [Value; 3]) -> Value),
    /// This many vector sources.
    Vectors(usize, fn(&mut Builder, Vector, Vector) -> Vector),
    /// This many scalar sources.
    Scalars(usize, fn(&mut Builder, Value, Value) -> Vector),
    Texture,
    Swizzle,
    Address,
    Kill,
}

const BOTH: Option<Kind> = None;
const VERTEX: Option<Kind> = Some(Kind::Vertex);
const FRAGMENT: Option<Kind> = Some(Kind::Fragment);

const INSTRUCTIONS: &[(&str, Option<Kind>, Form)] = &[
    ("ABS", BOTH, Form::Each(1, |ir, [a, ..]| ir.abs(a))),
    ("ADD", BOTH, Form::Each(2, |ir, [a, b, _]| ir.add(a, b))),
    ("ARL", VERTEX, Form::Address),
    ("CMP", FRAGMENT, Form::Each(3, |ir, [a, b, c]| if_less(ir, [a, ZERO], b, c))),
    ("COS", FRAGMENT, Form::Scalars(1, |ir, a, _| [ir.cos(a); 4])),
    ("DP3", BOTH, Form::Vectors(2, |ir, a, b| [ir.dot(&a[..3], &b[..3]); 4])),
    ("DP4", BOTH, Form::Vectors(2, |ir, a, b| [ir.dot(&a, &b); 4])),
    ("DPH", BOTH, Form::Vectors(2, |ir, [x, y, z, _], b| [ir.dot(&[x, y, z, ONE], &b); 4])),
    ("DST", BOTH, Form::Vectors(2, |ir, a, b| [ONE, ir.mul(a[1], b[1]), a[2], b[3]])),
    ("EX2", BOTH, Form::Scalars(1, |ir, a, _| [ir.exp2(a); 4])),
    ("EXP", VERTEX, Form::Scalars(1, |ir, a, _| split_exponential(ir, a))),
    ("FLR", BOTH, Form::Each(1, |ir, [a, ..]| ir.floor(a))),
    ("FRC", BOTH, Form::Each(1, |ir, [a, ..]| ir.fract(a))),
    ("KIL", FRAGMENT, Form::Kill),
    ("LG2", BOTH, Form::Scalars(1, |ir, a, _| [ir.log2(a); 4])),
    ("LIT", BOTH, Form::Vectors(1, |ir, a, _| light_coefficients(ir, a))),
    ("LOG", VERTEX, Form::Scalars(1, |ir, a, _| split_logarithm(ir, a))),
    ("LRP", FRAGMENT, Form::Each(3, |ir, [weight, a, b]| ir.mix(b, a, weight))),
    ("MAD", BOTH, Form::Each(3, |ir, [a, b, c]| ir.fma(a, b, c))),
    ("MAX", BOTH, Form::Each(2, |ir, [a, b, _]| ir.max(a, b))),
    ("MIN", BOTH, Form::Each(2, |ir, [a, b, _]| ir.min(a, b))),
    ("MOV", BOTH, Form::Each(1, |_, [a, ..]| a)),
    ("MUL", BOTH, Form::Each(2, |ir, [a, b, _]| ir.mul(a, b))),
    ("POW", BOTH, Form::Scalars(2, |ir, a, b| [ir.pow(a, b); 4])),
    ("RCP", BOTH, Form::Scalars(1, |ir, a, _| [ir.reciprocal(a); 4])),
    ("RSQ", BOTH, Form::Scalars(1, |ir, a, _| [inverse_root_of_magnitude(ir, a); 4])),
    ("SCS", FRAGMENT, Form::Scalars(1, |ir, a, _| [ir.cos(a), ir.sin(a), ZERO, ONE])),
    ("SGE", BOTH, Form::Each(2, |ir, [a, b, _]| if_less(ir, [a, b], ZERO, ONE))),
    ("SIN", FRAGMENT, Form::Scalars(1, |ir, a, _| [ir.sin(a); 4])),
    ("SLT", BOTH, Form::Each(2, |ir, [a, b, _]| if_less(ir, [a, b], ONE, ZERO))),
    ("SUB", BOTH, Form::Each(2, |ir, [a, b, _]| ir.sub(a, b))),
    ("SWZ", BOTH, Form::Swizzle),
    ("TEX", FRAGMENT, Form::Texture),
    ("TXB", FRAGMENT, Form::Texture),
    ("TXP", FRAGMENT, Form::Texture),
    ("XPD", BOTH, Form::Vectors(2, cross)),
];

/// Those with `true` need the ARB_fragment_program_shadow option.
const TARGETS: &[(&str, (Target, bool))] = &[
    ("1D", (Target::Texture1D, false)),
    ("2D", (Target::Texture2D, false)),
    ("3D", (Target::Texture3D, false)),
    ("CUBE", (Target::Cube, false)),
    ("RECT", (Target::Rectangle, false)),
    ("SHADOW1D", (Target::Texture1D, true)),
    ("SHADOW2D", (Target::Texture2D, true)),
    ("SHADOWRECT", (Target::Rectangle, true)),
];

fn if_less(ir: &mut Builder, [a, b]: [Value; 2], yes: Value, no: Value) -> Value {
    let less = ir.less(a, b);
    ir.select(less, yes, no)
}

fn inverse_root_of_magnitude(ir: &mut Builder, a: Value) -> Value {
    let magnitude = ir.abs(a);
    ir.inverse_sqrt(magnitude)
}

fn split_exponential(ir: &mut Builder, a: Value) -> Vector {
    let whole = ir.floor(a);
    [ir.exp2(whole), ir.sub(a, whole), ir.exp2(a), ONE]
}

fn split_logarithm(ir: &mut Builder, a: Value) -> Vector {
    let magnitude = ir.abs(a);
    let biased = ir.with_bits(Op::ShiftRight, magnitude, 23);
    let (exponent, fraction) = (ir.with_bits(Op::IntSub, biased, 127), ir.with_bits(Op::And, magnitude, (1 << 23) - 1));
    [ir.op1(Op::IntToFloat, exponent), ir.or(fraction, ONE), ir.log2(magnitude), ONE]
}

fn light_coefficients(ir: &mut Builder, [diffuse, specular, _, exponent]: Vector) -> Vector {
    let (low, high) = (ir.float(-128.0), ir.float(128.0));
    let (base, exponent) = (ir.max(specular, ZERO), ir.clamp(exponent, low, high));
    let power = ir.pow(base, exponent);
    [ONE, ir.max(diffuse, ZERO), if_less(ir, [ZERO, diffuse], power, ZERO), ONE]
}

fn cross(ir: &mut Builder, a: Vector, b: Vector) -> Vector {
    let [x, y, z] = [(1, 2), (2, 0), (0, 1)].map(|(i, j)| {
        let (first, second) = (ir.mul(a[i], b[j]), ir.mul(a[j], b[i]));
        ir.sub(first, second)
    });
    [x, y, z, ONE]
}

impl Translator<'_> {
    /// The instruction's form, and whether it saturates.
    fn find_instruction(&self, mnemonic: &str) -> Option<(Form, bool)> {
        let plain = mnemonic.strip_suffix("_SAT").filter(|&plain| self.kind == Kind::Fragment && plain != "KIL");
        let row = INSTRUCTIONS
            .iter()
            .find(|row| row.0 == plain.unwrap_or(mnemonic) && row.1.is_none_or(|kind| kind == self.kind))?;
        Some((row.2, plain.is_some()))
    }

    pub(super) fn is_mnemonic(&self, word: &str) -> bool {
        self.find_instruction(word).is_some()
    }

    pub(super) fn instruction(&mut self, mnemonic: &str) -> Result<()> {
        let Some((form, saturates)) = self.find_instruction(mnemonic) else {
            return self.scanner.fail(format_args!("`{mnemonic}` is not an instruction of this kind of program"));
        };
        self.usage.instructions += 1;
        match form {
            Form::Texture | Form::Kill => self.usage.texture_instructions += 1,
            Form::Each(..) | Form::Vectors(..) | Form::Scalars(..) | Form::Swizzle | Form::Address => {
                self.usage.alu_instructions += 1
            }
        }
        let destination = match form {
            Form::Address => return self.load_address(),
            Form::Kill => return self.kill(),
            Form::Each(..) | Form::Vectors(..) | Form::Scalars(..) | Form::Texture | Form::Swizzle => {
                self.destination()?
            }
        };
        let mut result = match form {
            Form::Each(count, apply) => {
                let sources = self.sources(count, false)?;
                [0, 1, 2, 3].map(|n| {
                    if destination.mask[n] { apply(&mut self.builder, sources.map(|source| source[n])) } else { ZERO }
                })
            }
            Form::Vectors(count, apply) => {
                self.sources(count, false).map(|[a, b, _]| apply(&mut self.builder, a, b))?
            }
            Form::Scalars(count, apply) => {
                self.sources(count, true).map(|[a, b, _]| apply(&mut self.builder, a[0], b[0]))?
            }
            Form::Texture => self.sample(mnemonic)?,
            Form::Swizzle | Form::Address | Form::Kill => {
                self.scanner.expect(",")?;
                self.register().and_then(|(source, _)| self.extended_swizzle(source))?
            }
        };
        if saturates {
            result = result.map(|value| self.builder.saturate(value));
        }
        self.write(destination, result);
        Ok(())
    }

    fn sources(&mut self, count: usize, scalar: bool) -> Result<[Vector; 3]> {
        let mut sources = [[ZERO; 4]; 3];
        for source in &mut sources[..count] {
            self.scanner.expect(",")?;
            *source = self.source(scalar)?.0;
        }
        Ok(sources)
    }

    fn load_address(&mut self) -> Result<()> {
        self.address_register()?;
        let [source, ..] = self.sources(1, true)?;
        // Far outside every array, but not so far that the index of a word wraps.
        let (low, high, whole) =
            (self.builder.float(-65536.0), self.builder.float(65536.0), self.builder.floor(source[0]));
        let bounded = self.builder.clamp(whole, low, high);
        self.address = self.builder.op1(Op::FloatToInt, bounded);
        Ok(())
    }

    /// The source of a texture instruction. One that was computed since the last indirection starts another.
    fn coordinates(&mut self) -> Result<Vector> {
        let (vector, is_fresh) = self.source(false)?;
        if is_fresh {
            self.usage.texture_indirections += 1;
            self.fresh.clear();
        }
        Ok(vector)
    }

    fn kill(&mut self) -> Result<()> {
        for value in self.coordinates()? {
            let negative = self.builder.less(value, ZERO);
            self.builder.discard_if(negative);
        }
        Ok(())
    }

    fn sample(&mut self, mnemonic: &str) -> Result<Vector> {
        self.scanner.expect(",")?;
        let mut point = self.coordinates()?;
        self.scanner.expect(",")?;
        self.scanner.one_of(&[("texture", ())])?;
        let unit = self.scanner.optional_index("a texture unit", limits::MAX_TEXTURE_IMAGE_UNITS as u32)?;
        self.scanner.expect(",")?;
        let offered: Vec<_> = TARGETS.iter().copied().filter(|row| self.options.shadow || !row.1.1).collect();
        let (target, shadow) = self.scanner.one_of(&offered)?;
        let used = TextureUse { unit, target, shadow };
        let number = self.textures.iter().position(|known| known.unit == unit).unwrap_or(self.textures.len());
        match self.textures.get(number) {
            Some(known) if *known != used => {
                return self.scanner.fail(format_args!("unit {unit} is sampled with two targets"));
            }
            Some(_) => {}
            None => self.textures.push(used),
        }
        if mnemonic.starts_with("TXP") {
            let scale = self.builder.reciprocal(point[3]);
            point = point.map(|coordinate| self.builder.mul(coordinate, scale));
        }
        let (reference, lod) = (shadow.then_some(point[2]), mnemonic.starts_with("TXB").then_some(point[3]));
        let operands = Operands { reference, lod, ..Operands::at(&point[..target.coordinates()]) };
        Ok(self.builder.texture(
            number as u32,
            Lookup { operation: Operation::Sample, target, integer: false },
            operands,
        ))
    }
}
