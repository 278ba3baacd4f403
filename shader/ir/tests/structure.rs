//! What the builder makes of control flow, what the analyses find in it, and what the verifier refuses.

use tepui_ir::{
    Block, Builder, Input, Instruction, Interpolation, Node, Op, Output, Shader, Slot, Stage, Type, Uniformity, Value,
};
use tepui_sampler::{Lookup, Operands, Operation, Target};

fn varying(builder: &mut Builder, interpolation: Interpolation) -> Value {
    builder.input(Input::varying(Slot::GENERIC, interpolation))
}

/// Counts turns until the count passes `bound`. Gives the count in the loop, and after it.
fn count_to(builder: &mut Builder, bound: Value) -> [Value; 2] {
    let (count, label) = (builder.variable(Builder::ZERO), builder.begin_loop());
    let before = builder.get(count);
    let after = builder.with_bits(Op::IntAdd, before, 1);
    builder.set(count, after);
    let is_done = builder.op2(Op::IntLess, bound, after);
    builder.exit_if(label, is_done);
    builder.end_loop();
    [after, builder.get(count)]
}

fn finish(mut builder: Builder, result: Value) -> Shader {
    builder.output(Output::Word(0), result);
    builder.finish()
}

fn counting_shader() -> (Shader, [Value; 2]) {
    let mut builder = Builder::new(Stage::Fragment);
    let bound = varying(&mut builder, Interpolation::Flat);
    let counts = count_to(&mut builder, bound);
    (finish(builder, counts[1]), counts)
}

#[test]
fn the_text_form_shows_what_is_left_after_folding() {
    let mut builder = Builder::new(Stage::Fragment);
    let (x, scale, two) =
        (varying(&mut builder, Interpolation::Smooth), builder.uniform(Block::DEFAULT, 3), builder.float(2.0));
    let four = builder.mul(two, two);
    let (product, _dead) = (builder.mul(x, scale), builder.sqrt(x));
    let sum = builder.add(product, four);
    let result = builder.mul(sum, Builder::ONE);
    let expected = "shader Fragment
%3: f32 = input Varying { slot: Slot(72), interpolation: Smooth, centroid: false }
%9: f32 = fma %3, block0[3], 4.0
output Word(0) = %9
";
    assert_eq!(finish(builder, result).to_string(), expected);
}

#[test]
fn the_text_form_shows_regions_types_and_uniformity() {
    let expected = "shader Fragment
%3: i32 per primitive = input Varying { slot: Slot(72), interpolation: Flat, centroid: false }
loop @0 {
  %4: i32 per turn = phi 0x0, %6
  %6: i32 per turn = iadd %4, 0x1
  %7: bool per primitive = iless %3, %6
  exit @0(%6) if %7
}
%8: i32 per primitive = result @0
output Word(0) = %8
";
    assert_eq!(counting_shader().0.to_string(), expected);
}

#[test]
fn a_counter_is_uniform_in_its_loop_and_as_uniform_as_the_exit_after_it() {
    let bounds = [(None, Uniformity::Turn), (Some(Interpolation::Smooth), Uniformity::Varying)];
    for (interpolation, expected) in bounds {
        let mut builder = Builder::new(Stage::Fragment);
        let bound = match interpolation {
            Some(interpolation) => varying(&mut builder, interpolation),
            None => builder.uniform(Block::DEFAULT, 0),
        };
        let counts = count_to(&mut builder, bound);
        let shader = finish(builder, counts[1]);
        assert_eq!(counts.map(|count| shader.uniformity(count)), [Uniformity::Turn, expected]);
    }
}

#[test]
fn an_exit_that_some_invocations_skip_diverges_whatever_its_condition() {
    let mut builder = Builder::new(Stage::Fragment);
    let (x, flag) = (varying(&mut builder, Interpolation::Smooth), builder.uniform(Block::DEFAULT, 0));
    let (result, outer, inner) = (builder.variable(Builder::ZERO), builder.begin_block(), builder.begin_block());
    let is_negative = builder.less(x, Builder::ZERO);
    builder.exit_if(inner, is_negative);
    builder.exit_if(outer, flag);
    builder.end_block();
    builder.set(result, Builder::ONE);
    builder.end_block();
    let result = builder.get(result);
    assert_eq!(finish(builder, result).uniformity(result), Uniformity::Varying);
}

#[test]
fn loads_are_not_shared_and_stores_keep_their_branch() {
    let mut builder = Builder::new(Stage::Fragment);
    let (index, array) = (varying(&mut builder, Interpolation::Flat), builder.array(4));
    let (before, is_first) = (builder.load(array, index), builder.op2(Op::IntEqual, index, Builder::ZERO));
    builder.begin_if(is_first);
    builder.store(array, index, Builder::ONE);
    builder.end_if();
    let after = builder.load(array, index);
    let change = builder.op2(Op::IntSub, after, before);
    let body = finish(builder, change).body;
    assert!(matches!(body[..], [_, _, Node::Begin(_), Node::Instruction(_), Node::End(_), _, _]), "{body:?}");
}

#[test]
fn only_lookups_that_an_output_depends_on_read_their_textures() {
    let mut builder = Builder::new(Stage::Fragment);
    let (x, lookup) = (
        varying(&mut builder, Interpolation::Smooth),
        Lookup { operation: Operation::Sample, target: Target::Texture2D, integer: false },
    );
    let [_, used] = [0, 1].map(|texture| builder.texture(texture, lookup, Operands::at(&[x, x]))[0]);
    let shader = finish(builder, used);
    assert_eq!([0, 1, 2].map(|texture| shader.reads_texture(texture)), [false, true, false]);
}

#[test]
fn constants_of_64_bits_fold() {
    let mut builder = Builder::new(Stage::Fragment);
    let (tiny, one) = (builder.wide_constant(1e-12_f64.to_bits()), builder.op1(Op::FloatToDouble, Builder::ONE));
    let sum = builder.op2(Op::DoubleAdd, one, tiny);
    let low = builder.op1(Op::LowHalf, sum);
    assert_eq!(builder.constant_of(low), Some((1.0 + 1e-12_f64).to_bits() as u32));
}

#[test]
fn the_verifier_names_the_broken_rule() {
    type Damage = fn(&mut Shader, [Value; 2]);
    let cases: [(Damage, &str); 7] = [
        (|shader, [inner, _]| shader.outputs[0].1 = inner, "%6 is used where it is not defined"),
        (|shader, [inner, _]| shader.exits[0].condition = inner, "%6 is I32, where Bool is needed"),
        (|shader, [inner, _]| shader.types[inner.index()] = Type::F64, "cannot stand here"),
        (
            |shader, [inner, _]| shader.instructions[inner.index()] = Instruction::Op(Op::LowHalf, [Value(3); 3]),
            "%3 is I32, where I64 is needed",
        ),
        (|shader, _| shader.exits[0].arguments.clear(), "wrong number of arguments"),
        (|shader, _| shader.body.truncate(4), "@0 never ends"),
        (|shader, _| shader.stage = Stage::Vertex, "is no input of a Vertex shader"),
    ];
    for (damage, message) in cases {
        let (mut shader, counts) = counting_shader();
        assert_eq!(shader.verify(), Ok(()));
        damage(&mut shader, counts);
        let verdict = shader.verify();
        assert!(verdict.as_ref().is_err_and(|text| text.contains(message)), "{verdict:?} lacks {message:?}");
    }
}

#[test]
fn what_every_turn_computes_alike_stands_before_the_loop() {
    let mut builder = Builder::new(Stage::Fragment);
    let x = varying(&mut builder, Interpolation::Smooth);
    let (sum, label) = (builder.variable(x), builder.begin_loop());
    let (before, root) = (builder.get(sum), builder.sqrt(x));
    let after = builder.add(before, root);
    builder.set(sum, after);
    let is_done = builder.less(Builder::ONE, after);
    builder.exit_if(label, is_done);
    builder.end_loop();
    let sum = builder.get(sum);
    let body = finish(builder, sum).body;
    assert!(matches!(body[..], [Node::Instruction(first), Node::Begin(_), ..] if first == root), "{body:?}");
}
