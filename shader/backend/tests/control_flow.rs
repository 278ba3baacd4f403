//! Random programs with divergent branches, loops, exits and arrays, against a model that runs one lane at a time.

mod harness;

use std::array::from_fn;

use fastrand::Rng;
use harness::{input, run};
use tepui_ir::{Array, Block, Builder, Label, Linkage, Op, Output, Stage, Value, Variable};
use tepui_lanes::BATCH;

/// More than there are registers, so that some are spilled.
const VARIABLES: usize = 40;
const ARRAY_LENGTH: u32 = 6;
const UNIFORMS: [u32; 6] = [3, 1, 4, 1, 5, 9];

#[derive(Debug)]
enum Expression {
    Variable(usize),
    Constant(u32),
    Uniform(Box<Expression>),
    Element(Box<Expression>),
    Op(Op, Box<[Expression; 2]>),
}

#[derive(Debug)]
enum Statement {
    Assign(usize, Expression),
    Store(Expression, Expression),
    If(Expression, Vec<Statement>, Vec<Statement>),
    Block(Vec<Statement>),
    /// One to four turns.
    Loop(Expression, Vec<Statement>),
    /// Leaves the block or loop that is this far from the outermost.
    Exit(usize),
}

fn expression(random: &mut Rng, depth: u32) -> Expression {
    const OPS: [Op; 8] = [Op::IntAdd, Op::IntSub, Op::IntMul, Op::Xor, Op::And, Op::IntMin, Op::UintDiv, Op::IntLess];
    match random.u8(..if depth == 0 { 5 } else { 12 }) {
        0 => Expression::Constant(random.u32(..5)),
        1..5 => Expression::Variable(random.usize(..VARIABLES)),
        5 => Expression::Uniform(Box::new(expression(random, depth - 1))),
        6 => Expression::Element(Box::new(expression(random, depth - 1))),
        _ => Expression::Op(OPS[random.usize(..OPS.len())], Box::new(from_fn(|_| expression(random, depth - 1)))),
    }
}

fn statements(random: &mut Rng, depth: u32, labels: usize) -> Vec<Statement> {
    let count = random.usize(1..if depth == 3 { 30 } else { 8 });
    let statement = |_| match random.u8(..if depth == 0 { 14 } else { 19 }) {
        0 if labels > 0 => Statement::Exit(random.usize(..labels)),
        1 => Statement::Store(expression(random, 1), expression(random, 2)),
        0..14 => Statement::Assign(random.usize(..VARIABLES), expression(random, 3)),
        14..17 => Statement::If(
            expression(random, 1),
            statements(random, depth - 1, labels),
            statements(random, depth - 1, labels),
        ),
        17 => Statement::Block(statements(random, depth - 1, labels + 1)),
        _ => Statement::Loop(expression(random, 1), statements(random, depth - 1, labels + 1)),
    };
    (0..count).map(statement).collect()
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
            Statement::Loop(turns, body) => {
                (0..=self.value(turns) % 4).try_for_each(|_| self.run(body, labels + 1)).or_else(stop_at_own)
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
            Statement::Loop(turns, body) => {
                let turns = self.masked(turns, 3);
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

#[test]
fn every_lane_runs_as_if_it_were_alone() {
    for seed in 0..150 {
        let mut random = Rng::with_seed(seed);
        let program = statements(&mut random, 3, 0);
        let mut builder = Builder::new(Stage::Fragment);
        let variables = from_fn(|number| {
            let initial = input(&mut builder, number);
            builder.variable(initial)
        });
        let mut lowering = Lowering { array: builder.array(ARRAY_LENGTH), builder, variables, labels: Vec::new() };
        program.iter().for_each(|statement| lowering.statement(statement));
        for (word, variable) in (0..).zip(variables) {
            let value = lowering.builder.get(variable);
            lowering.builder.output(Output::Word(word), value);
        }
        let (shader, mut copy) = (lowering.builder.finish(), Builder::new(Stage::Fragment));
        copy.include(&shader, &mut Unchanged);

        // Lanes agree in runs, so that whole vectors skip branches.
        let inputs: [[u32; BATCH]; VARIABLES] = from_fn(|_| {
            let (values, run): ([u32; BATCH], _) = (from_fn(|_| random.u32(..100)), 1 << random.u8(..7));
            from_fn(|lane| values[lane / run])
        });
        for shader in [shader, copy.finish()] {
            let results = run(&shader, &UNIFORMS, &inputs);
            for lane in 0..BATCH {
                let mut model = Model { variables: inputs.map(|lanes| lanes[lane]), array: [0; ARRAY_LENGTH as usize] };
                assert_eq!(model.run(&program, 0), Ok(()));
                assert_eq!(from_fn(|number| results[number][lane]), model.variables, "seed {seed}, lane {lane}");
            }
        }
    }
}
