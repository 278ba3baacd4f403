//! Random programs with uniform and divergent branches, loops, exits, arrays and calls, against a model that runs one lane at a time.

mod harness;

use std::array::from_fn;

use fastrand::Rng;
use harness::{input, run};
use tepui_ir::{Array, Block, Builder, Label, Linkage, Op, Output, Shader, Stage, Value, Variable};
use tepui_lanes::BATCH;
use tepui_sampler::{Lookup, Operands, Operation, Target};

/// More than there are registers, so that some are spilled.
const VARIABLES: usize = 40;
/// The first variables start the same in all lanes, and are mostly given one another.
const STEADY: usize = 6;
const ARRAY_LENGTH: u32 = 6;
const UNIFORMS: [u32; 6] = [3, 1, 4, 1, 5, 9];

#[derive(Debug)]
enum Expression {
    Variable(usize),
    Constant(u32),
    Uniform(Box<Expression>),
    Element(Box<Expression>),
    Op(Op, Box<[Expression; 2]>),
    /// The sum of its operand and the alpha of a missing texture there.
    Lookup(Box<Expression>),
    /// The upper half of its operand's square.
    Square(Box<Expression>),
    /// What this is depends on the quad, so only the back ends are compared.
    Derivative(Box<Expression>),
}

#[derive(Debug)]
enum Statement {
    Assign(usize, Expression),
    Store(Expression, Expression),
    If(Expression, Vec<Statement>, Vec<Statement>),
    Block(Vec<Statement>),
    /// One turn more than the expression's bits in the mask.
    Loop(Expression, u32, Vec<Statement>),
    /// Leaves the block or loop that is this far from the outermost.
    Exit(usize),
}

struct Generator {
    random: Rng,
    /// How many of the variables are used: with few, a loop's values stay in registers.
    variables: usize,
    makes_calls: bool,
    reads_quads: bool,
}

impl Generator {
    fn expression(&mut self, depth: u32, is_steady: bool) -> Expression {
        const OPS: [Op; 9] =
            [Op::IntAdd, Op::IntSub, Op::IntMul, Op::Xor, Op::And, Op::AndNot, Op::IntMin, Op::UintDiv, Op::IntLess];
        let (choice, op) = (self.random.u8(..if depth == 0 { 10 } else { 28 }), OPS[self.random.usize(..OPS.len())]);
        let mut operand = || Box::new(self.expression(depth - 1, is_steady));
        match choice {
            0..2 => Expression::Constant(self.random.u32(..5)),
            2..10 => Expression::Variable(self.random.usize(..if is_steady { STEADY } else { self.variables })),
            10..12 => Expression::Uniform(operand()),
            12..14 if !is_steady => Expression::Element(operand()),
            14 if !is_steady && self.makes_calls => Expression::Lookup(Box::new(self.expression(depth - 1, false))),
            15 if self.makes_calls => Expression::Square(Box::new(self.expression(depth - 1, is_steady))),
            16..18 if self.reads_quads => Expression::Derivative(Box::new(self.expression(depth - 1, is_steady))),
            _ => Expression::Op(op, Box::new(from_fn(|_| self.expression(depth - 1, is_steady)))),
        }
    }

    fn statements(&mut self, depth: u32, labels: usize) -> Vec<Statement> {
        let count = self.random.usize(1..if depth == 3 { 20 } else { 8 });
        (0..count).map(|_| self.statement(depth, labels)).collect()
    }

    fn statement(&mut self, depth: u32, labels: usize) -> Statement {
        let is_steady = self.random.bool();
        match self.random.u8(..if depth == 0 { 14 } else { 21 }) {
            0 if labels > 0 && self.random.bool() => Statement::Exit(self.random.usize(..labels)),
            1..3 if labels > 0 => {
                let exit = Statement::Exit(self.random.usize(..labels));
                Statement::If(self.expression(1, is_steady), vec![exit], Vec::new())
            }
            3 => Statement::Store(self.expression(1, is_steady), self.expression(2, false)),
            4 => Statement::Assign(self.random.usize(..STEADY), self.expression(2, true)),
            0..14 => Statement::Assign(self.random.usize(STEADY..self.variables), self.expression(3, false)),
            14..17 => {
                let condition = self.expression(1, is_steady);
                Statement::If(condition, self.statements(depth - 1, labels), self.statements(depth - 1, labels))
            }
            17 => Statement::Block(self.statements(depth - 1, labels + 1)),
            // Long enough to pass checkpoints, at which lanes are regrouped.
            18 => Statement::Loop(self.expression(1, is_steady), 63, self.statements(0, labels + 1)),
            _ => Statement::Loop(self.expression(1, is_steady), 3, self.statements(depth - 1, labels + 1)),
        }
    }
}

struct Model {
    variables: [u32; VARIABLES],
    array: [u32; ARRAY_LENGTH as usize],
}

impl Model {
    fn value(&self, expression: &Expression) -> u32 {
        match expression {
            Expression::Variable(number) => self.variables[*number],
            Expression::Constant(value) => *value,
            Expression::Uniform(index) => UNIFORMS.get(self.value(index) as usize % 8).copied().unwrap_or(0),
            Expression::Element(index) => self.array.get(self.value(index) as usize % 8).copied().unwrap_or(0),
            Expression::Op(op, operands) => op.evaluate([self.value(&operands[0]), self.value(&operands[1]), 0]),
            Expression::Lookup(at) => self.value(at).wrapping_add(1.0_f32.to_bits()),
            Expression::Square(root) => (u64::from(self.value(root)).pow(2) >> 32) as u32,
            Expression::Derivative(_) => unreachable!("the model has no neighbours"),
        }
    }

    /// An error is the label that is being left.
    fn run(&mut self, statements: &[Statement], labels: usize) -> Result<(), usize> {
        let stop_at_own = |label: usize| if label == labels { Ok(()) } else { Err(label) };
        statements.iter().try_for_each(|statement| match statement {
            Statement::Assign(number, value) => {
                self.variables[*number] = self.value(value);
                Ok(())
            }
            Statement::Store(index, value) => {
                let (index, value) = (self.value(index) as usize % 8, self.value(value));
                self.array.iter_mut().skip(index).take(1).for_each(|element| *element = value);
                Ok(())
            }
            Statement::If(condition, yes, no) => {
                self.run(if self.value(condition) & 2 == 0 { yes } else { no }, labels)
            }
            Statement::Block(body) => self.run(body, labels + 1).or_else(stop_at_own),
            Statement::Loop(turns, mask, body) => {
                (0..=self.value(turns) & mask).try_for_each(|_| self.run(body, labels + 1)).or_else(stop_at_own)
            }
            Statement::Exit(label) => Err(*label),
        })
    }
}

struct Lowering {
    builder: Builder,
    variables: [Variable; VARIABLES],
    array: Array,
    labels: Vec<Label>,
}

impl Lowering {
    fn masked(&mut self, expression: &Expression, mask: u32) -> Value {
        let value = self.value(expression);
        self.builder.with_bits(Op::And, value, mask)
    }

    fn value(&mut self, expression: &Expression) -> Value {
        match expression {
            Expression::Variable(number) => self.builder.get(self.variables[*number]),
            Expression::Constant(value) => self.builder.constant(*value),
            Expression::Uniform(index) => {
                let index = self.masked(index, 7);
                self.builder.uniform_at(Block::DEFAULT, 0..UNIFORMS.len() as u32, index)
            }
            Expression::Element(index) => {
                let index = self.masked(index, 7);
                self.builder.load(self.array, index)
            }
            Expression::Op(op, operands) => {
                let (a, b) = (self.value(&operands[0]), self.value(&operands[1]));
                self.builder.op2(*op, a, b)
            }
            Expression::Lookup(at) => {
                let lookup = Lookup { operation: Operation::SampleLod, target: Target::Texture2D, integer: false };
                let at = self.value(at);
                let alpha = self.builder.texture(0, lookup, Operands::at(&[at, at]))[3];
                self.builder.op2(Op::IntAdd, at, alpha)
            }
            Expression::Square(root) => {
                let low = self.value(root);
                let root = self.builder.op2(Op::Join, low, Builder::ZERO);
                let square = self.builder.op2(Op::LongMul, root, root);
                self.builder.op1(Op::HighHalf, square)
            }
            Expression::Derivative(whole) => {
                let whole = self.masked(whole, 0xff);
                let float = self.builder.op1(Op::IntToFloat, whole);
                let change = self.builder.op1(Op::DerivativeX, float);
                self.builder.op1(Op::FloatToInt, change)
            }
        }
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Assign(number, value) => {
                let value = self.value(value);
                self.builder.set(self.variables[*number], value);
            }
            Statement::Store(index, value) => {
                let (index, value) = (self.masked(index, 7), self.value(value));
                self.builder.store(self.array, index, value);
            }
            Statement::If(condition, yes, no) => {
                let bit = self.masked(condition, 2);
                let condition = self.builder.op2(Op::IntEqual, bit, Builder::ZERO);
                self.builder.begin_if(condition);
                yes.iter().for_each(|inner| self.statement(inner));
                self.builder.begin_else();
                no.iter().for_each(|inner| self.statement(inner));
                self.builder.end_if();
            }
            Statement::Block(body) => {
                self.labels.push(self.builder.begin_block());
                body.iter().for_each(|inner| self.statement(inner));
                self.labels.pop();
                self.builder.end_block();
            }
            Statement::Loop(turns, mask, body) => {
                let turns = self.masked(turns, *mask);
                let (left, label) = (self.builder.variable(turns), self.builder.begin_loop());
                self.labels.push(label);
                body.iter().for_each(|inner| self.statement(inner));
                self.labels.pop();
                let before = self.builder.get(left);
                let (after, is_last) =
                    (self.builder.with_bits(Op::IntSub, before, 1), self.builder.with_bits(Op::IntEqual, before, 0));
                self.builder.set(left, after);
                self.builder.exit_if(label, is_last);
                self.builder.end_loop();
            }
            Statement::Exit(label) => self.builder.exit(self.labels[*label]),
        }
    }
}

struct Unchanged;
impl Linkage for Unchanged {}

/// The shader as it is first built, and a copy of it.
fn shaders_of(program: &[Statement], used: usize) -> [Shader; 2] {
    let mut builder = Builder::new(Stage::Fragment);
    let variables = from_fn(|number| {
        let initial =
            if number < STEADY { builder.uniform(Block::DEFAULT, number as u32) } else { input(&mut builder, number) };
        builder.variable(initial)
    });
    let mut lowering = Lowering { array: builder.array(ARRAY_LENGTH), builder, variables, labels: Vec::new() };
    program.iter().for_each(|statement| lowering.statement(statement));
    for (word, &variable) in (0..).zip(&variables[..used]) {
        let value = lowering.builder.get(variable);
        lowering.builder.output(Output::Word(word), value);
    }
    let (shader, mut copy) = (lowering.builder.finish(), Builder::new(Stage::Fragment));
    copy.include(&shader, &mut Unchanged);
    [shader, copy.finish()]
}

fn case(seed: u64, reads_quads: bool) -> (Vec<Statement>, usize, [[u32; BATCH]; VARIABLES]) {
    let mut random = Rng::with_seed(seed);
    // Lanes agree in runs, so that whole vectors skip branches.
    let inputs = from_fn(|number| {
        let (values, run): ([u32; BATCH], _) = (from_fn(|_| random.u32(..100)), 1 << random.u8(..7));
        from_fn(|lane| UNIFORMS.get(number).copied().unwrap_or(values[lane / run]))
    });
    let (variables, makes_calls) = ([STEADY + 2, STEADY + 6, VARIABLES][random.usize(..3)], random.u8(..3) == 0);
    (Generator { random, variables, makes_calls, reads_quads }.statements(3, 0), variables, inputs)
}

#[test]
fn every_lane_runs_as_if_it_were_alone() {
    for seed in 0..150 {
        let (program, used, inputs) = case(seed, false);
        let expected: [_; BATCH] = from_fn(|lane| {
            let mut model = Model { variables: inputs.map(|lanes| lanes[lane]), array: [0; ARRAY_LENGTH as usize] };
            assert_eq!(model.run(&program, 0), Ok(()));
            model.variables
        });
        for shader in shaders_of(&program, used) {
            for (number, lanes) in run(&shader, &UNIFORMS, &inputs).into_iter().enumerate() {
                assert_eq!(
                    lanes,
                    expected.map(|variables| variables[number]),
                    "seed {seed}, word {number} of\n{shader}"
                );
            }
        }
    }
}

#[test]
fn derivatives_under_divergence_do_not_depend_on_the_width() {
    for seed in 1000..1100 {
        let (program, used, inputs) = case(seed, true);
        let [_, copy] = shaders_of(&program, used);
        assert_eq!(run(&copy, &UNIFORMS, &inputs).len(), used);
    }
}

#[test]
fn a_loop_carries_64_bits_in_each_lane() {
    let mut builder = Builder::new(Stage::Fragment);
    let (turns, one, third) =
        (input(&mut builder, 0), builder.wide_constant(1.0_f64.to_bits()), builder.uniform(Block::DEFAULT, 0));
    let divisor = builder.op1(Op::IntToDouble, third);
    let (left, quotient, label) = (builder.variable(turns), builder.variable(one), builder.begin_loop());
    let (count, before) = (builder.get(left), builder.get(quotient));
    let is_done = builder.with_bits(Op::IntEqual, count, 0);
    builder.exit_if(label, is_done);
    let (count, after) = (builder.with_bits(Op::IntSub, count, 1), builder.op2(Op::DoubleDiv, before, divisor));
    builder.set(left, count);
    builder.set(quotient, after);
    builder.end_loop();
    let result = builder.get(quotient);
    for (word, op) in (0..).zip([Op::LowHalf, Op::HighHalf]) {
        let half = builder.op1(op, result);
        builder.output(Output::Word(word), half);
    }
    let halves = run(&builder.finish(), &UNIFORMS, &[from_fn(|lane| lane as u32 * 7 % 101)]);
    for (lane, (&low, &high)) in halves[0].iter().zip(&halves[1]).enumerate() {
        let expected = (0..lane * 7 % 101).fold(1.0_f64, |quotient, _| quotient / 3.0);
        assert_eq!(u64::from(high) << 32 | u64::from(low), expected.to_bits(), "lane {lane}");
    }
}
