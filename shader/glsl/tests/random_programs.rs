//! Random integer programs, full of divergent control flow, against a scalar model that runs one lane at a time.

mod harness;

use std::fmt::{self, Display, Formatter};

use fastrand::Rng;
use tepui_backend::Resources;
use tepui_glsl::Stage;
use tepui_ir::{Output, Slot};

/// `a` and `b` are each function's parameters, `c` is a local, and the others are global.
const VARIABLES: [&str; 5] = ["a", "b", "c", "g", "h"];
/// One array that is picked by selects, and one that lives in memory.
const ARRAYS: [(&str, usize); 2] = [("few", 3), ("many", 70)];

type Operator = (&'static str, fn(i32, i32) -> i32);

const OPERATORS: [Operator; 7] = [
    ("+", i32::wrapping_add),
    ("-", i32::wrapping_sub),
    ("*", i32::wrapping_mul),
    ("^", |a, b| a ^ b),
    ("/", |a, b| if b == 0 { 0 } else { a.wrapping_div(b) }),
    ("<", |a, b| (a < b).into()),
    ("==", |a, b| (a == b).into()),
];

enum Expression {
    Number(i32),
    Variable(usize),
    /// The counter of an enclosing loop.
    Counter(usize),
    Element(usize, Box<Expression>),
    Binary(Operator, Box<[Expression; 2]>),
    /// The operands count as true when odd.
    And(Box<[Expression; 2]>),
    Choice(Box<[Expression; 3]>),
    /// The second argument is `c`, which the function may change.
    Call(usize, Box<Expression>),
}

enum Statement {
    Assign(usize, Expression),
    Store(usize, [Expression; 2]),
    If(Expression, [Vec<Statement>; 2]),
    /// The depth among loops, and what gives the number of turns in its low two bits.
    Loop(usize, Expression, Vec<Statement>),
    /// Labels 0, default and 2.
    Switch(Expression, [Vec<Statement>; 3]),
    Break,
    Continue,
    Return(Expression),
}

struct Generator {
    random: Rng,
    callable: usize,
    loops: usize,
    breakable: usize,
}

impl Generator {
    fn expression(&mut self, depth: u32) -> Expression {
        let below = depth.saturating_sub(1);
        match self.random.u8(..if depth == 0 { 4 } else { 12 }) {
            0 => Expression::Number(self.random.i32(0..5)),
            1 if self.loops > 0 => Expression::Counter(self.random.usize(..self.loops)),
            1..4 => Expression::Variable(self.random.usize(..VARIABLES.len())),
            4 => Expression::Element(self.random.usize(..2), Box::new(self.expression(below))),
            5 => Expression::And(Box::new([(); 2].map(|()| self.expression(below)))),
            6 => Expression::Choice(Box::new([(); 3].map(|()| self.expression(below)))),
            7 if self.callable > 0 => {
                Expression::Call(self.random.usize(..self.callable), Box::new(self.expression(below)))
            }
            _ => Expression::Binary(
                OPERATORS[self.random.usize(..7)],
                Box::new([(); 2].map(|()| self.expression(below))),
            ),
        }
    }

    fn block(&mut self, depth: u32) -> Vec<Statement> {
        let mut block: Vec<_> = (0..self.random.usize(1..4)).map(|_| self.statement(depth)).collect();
        block.extend(match self.random.u8(..12) {
            0 | 1 if self.breakable > 0 => Some(Statement::Break),
            2 | 3 if self.loops > 0 => Some(Statement::Continue),
            4 => Some(Statement::Return(self.expression(1))),
            _ => None,
        });
        block
    }

    fn statement(&mut self, depth: u32) -> Statement {
        let value = self.expression(2);
        match self.random.u8(..if depth == 0 { 4 } else { 9 }) {
            0..3 => Statement::Assign(self.random.usize(..VARIABLES.len()), value),
            3 => Statement::Store(self.random.usize(..2), [self.expression(1), value]),
            4 | 5 => Statement::If(value, [(); 2].map(|()| self.block(depth - 1))),
            6 => {
                self.breakable += 1;
                let cases = [(); 3].map(|()| self.block(depth - 1));
                self.breakable -= 1;
                Statement::Switch(value, cases)
            }
            _ => {
                let turns = if self.random.bool() { Expression::Number(self.random.i32(0..4)) } else { value };
                (self.loops, self.breakable) = (self.loops + 1, self.breakable + 1);
                let body = self.block(depth - 1);
                (self.loops, self.breakable) = (self.loops - 1, self.breakable - 1);
                Statement::Loop(self.loops, turns, body)
            }
        }
    }
}

impl Display for Expression {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => write!(f, "{number}"),
            Self::Variable(index) => f.write_str(VARIABLES[*index]),
            Self::Counter(depth) => write!(f, "i{depth}"),
            Self::Element(array, index) => write!(f, "{}[({index} & 3) + zero]", ARRAYS[*array].0),
            Self::Binary((symbol, _), pair) => write!(f, "int({} {symbol} {})", pair[0], pair[1]),
            Self::And(pair) => write!(f, "int(bool({} & 1) && bool({} & 1))", pair[0], pair[1]),
            Self::Choice(all) => write!(f, "(bool({} & 1) ? {} : {})", all[0], all[1], all[2]),
            Self::Call(function, argument) => write!(f, "f{function}({argument}, c)"),
        }
    }
}

fn text(block: &[Statement]) -> String {
    let line = |statement: &Statement| match statement {
        Statement::Assign(index, value) => format!("{} = {value};\n", VARIABLES[*index]),
        Statement::Store(array, [index, value]) => format!("{}[({index} & 3) + zero] = {value};\n", ARRAYS[*array].0),
        Statement::If(test, [yes, no]) => {
            format!("if (bool({test} & 1)) {{\n{}}} else {{\n{}}}\n", text(yes), text(no))
        }
        Statement::Loop(n, turns, body) => {
            format!("{{ int n{n} = {turns} & 3; for (int i{n} = 0; i{n} < n{n}; i{n}++) {{\n{}}} }}\n", text(body))
        }
        Statement::Switch(selector, cases) => {
            let [first, other, last] = cases.each_ref().map(|case| text(case));
            format!("switch ({selector} & 3) {{\ncase 0: {first}default: {other}case 2: {last}}}\n")
        }
        Statement::Break => "break;\n".to_owned(),
        Statement::Continue => "continue;\n".to_owned(),
        Statement::Return(value) => format!("return {value};\n"),
    };
    block.iter().map(line).collect()
}

enum Exit {
    Break,
    Continue,
    Return(i32),
}

struct Model<'p> {
    functions: &'p [Vec<Statement>],
    variables: [i32; 5],
    arrays: [Vec<i32>; 2],
    counters: Vec<i32>,
}

impl Model<'_> {
    fn call(&mut self, function: usize, argument: i32) -> i32 {
        let ([a, b, c, ..], counters) = (self.variables, std::mem::take(&mut self.counters));
        self.variables[..3].copy_from_slice(&[argument, c, 1]);
        let result =
            if let Err(Exit::Return(value)) = self.run(&self.functions[function]) { value } else { self.variables[2] };
        let changed = self.variables[1];
        self.variables[..3].copy_from_slice(&[a, b, changed]);
        self.counters = counters;
        result
    }

    fn value(&mut self, expression: &Expression) -> i32 {
        match expression {
            Expression::Number(number) => *number,
            Expression::Variable(index) => self.variables[*index],
            Expression::Counter(depth) => self.counters[*depth],
            Expression::Element(array, index) => {
                let index = self.value(index) as usize & 3;
                self.arrays[*array].get(index).copied().unwrap_or(0)
            }
            Expression::Binary((_, apply), pair) => apply(self.value(&pair[0]), self.value(&pair[1])),
            Expression::And(pair) => pair.iter().all(|operand| self.value(operand) & 1 == 1).into(),
            Expression::Choice(all) => {
                let chosen = &all[if self.value(&all[0]) & 1 == 1 { 1 } else { 2 }];
                self.value(chosen)
            }
            Expression::Call(function, argument) => {
                let argument = self.value(argument);
                self.call(*function, argument)
            }
        }
    }

    fn run(&mut self, block: &[Statement]) -> Result<(), Exit> {
        for statement in block {
            match statement {
                Statement::Assign(index, value) => self.variables[*index] = self.value(value),
                Statement::Store(array, pair) => {
                    let [index, value] = pair.each_ref().map(|operand| self.value(operand));
                    self.arrays[*array].get_mut(index as usize & 3).into_iter().for_each(|element| *element = value);
                }
                Statement::If(test, branches) => {
                    let chosen = &branches[!self.value(test) as usize & 1];
                    self.run(chosen)?;
                }
                Statement::Loop(_, turns, body) => {
                    for turn in 0..self.value(turns) & 3 {
                        self.counters.push(turn);
                        let exit = self.run(body);
                        self.counters.pop();
                        match exit {
                            Err(Exit::Break) => break,
                            Err(Exit::Continue) => {}
                            other => other?,
                        }
                    }
                }
                Statement::Switch(selector, cases) => {
                    let first = [0, 1, 2, 1][self.value(selector) as usize & 3];
                    match cases[first..].iter().try_for_each(|case| self.run(case)) {
                        Err(Exit::Break) => {}
                        other => other?,
                    }
                }
                Statement::Break => return Err(Exit::Break),
                Statement::Continue => return Err(Exit::Continue),
                Statement::Return(value) => return Err(Exit::Return(self.value(value))),
            }
        }
        Ok(())
    }
}

fn check(seed: u64) {
    let mut generator = Generator { random: Rng::with_seed(seed), callable: 0, loops: 0, breakable: 0 };
    let mut source = "#version 330\nin int n; uniform int zero; int g, h, few[3], many[70];\n".to_owned();
    let functions = [(0, 1), (1, 2), (2, 3)].map(|(number, depth)| {
        generator.callable = number;
        let body = generator.block(depth);
        source += &format!("int f{number}(int a, inout int b) {{\nint c = 1;\n{}return c;\n}}\n", text(&body));
        body
    });
    source += "void main() { g = n >> 2; h = n >> 4; int c = n >> 1; int result = f2(n, c);
        gl_Position = intBitsToFloat(ivec4(result, c, g ^ few[0] ^ few[2], h ^ many[1] ^ many[3])); }";
    let program = harness::build(&[(Stage::Vertex, &source)]).unwrap_or_else(|log| panic!("{log}{source}"));
    let position = [0, 1, 2, 3].map(|component| Output::Slot(Slot::POSITION.plus(component)));
    // The first lanes differ from their neighbours, and the last agree with them, so that branches are also skipped.
    let input = |lane: usize| (if lane < 64 { lane } else { lane / 16 * 5 }) as i32;
    let shader = &program.stages[0].as_ref().unwrap().shader;
    for (lane, actual) in
        harness::run(shader, &Resources::default(), &position, |_, lane| input(lane) as u32).iter().enumerate()
    {
        let n = input(lane);
        let arrays = ARRAYS.map(|(_, length)| vec![0; length]);
        let mut model =
            Model { functions: &functions, variables: [0, 0, n >> 1, n >> 2, n >> 4], arrays, counters: Vec::new() };
        let result = model.call(2, n);
        let Model { variables: [_, _, c, g, h], arrays: [few, many], .. } = model;
        let expected = [result, c, g ^ few[0] ^ few[2], h ^ many[1] ^ many[3]];
        assert_eq!(*actual, expected.map(i32::cast_unsigned), "seed {seed}, n = {n}\n{source}");
    }
}

#[test]
fn every_lane_gets_what_it_would_get_alone() {
    (0..40).for_each(check);
}
