//! Operations and functions, on every back end.

mod harness;

use std::array::from_fn;

use harness::{input, run, same};
use tepui_backend::Backend;
use tepui_ir::{Builder, Op, Output, Stage, Value};
use tepui_lanes::BATCH;

fn awkward_word(random: &mut fastrand::Rng) -> u32 {
    const FLOATS: [f32; 14] = [
        0.0,
        -0.0,
        1.0,
        -1.0,
        0.5,
        1.5,
        -2.5,
        1e-40,
        65520.0,
        8_388_607.5,
        2_147_483_648.0,
        f32::MAX,
        f32::INFINITY,
        f32::NAN,
    ];
    match random.u8(..4) {
        0 => FLOATS[random.usize(..FLOATS.len())].to_bits() ^ u32::from(random.bool()) << 31,
        1 => random.i32(-2..40) as u32,
        2 => ((random.f32() - 0.5) * 100.0).to_bits(),
        _ => random.u32(..),
    }
}

#[test]
fn every_operation_has_one_meaning_on_all_back_ends() {
    eprintln!("back ends: {:?}", Backend::all().collect::<Vec<_>>());
    let mut random = fastrand::Rng::with_seed(1);
    for &op in Op::ALL.iter().filter(|op| !op.is_wide() && !matches!(op, Op::DerivativeX | Op::DerivativeY)) {
        let mut builder = Builder::new(Stage::Fragment);
        let [a, b, c] = [0, 1, 2].map(|number| input(&mut builder, number));
        let result = match op {
            Op::Fma => builder.fma(a, b, c),
            Op::Select => builder.select(a, b, c),
            _ => builder.op2(op, a, b),
        };
        builder.output(Output::Word(0), result);
        let shader = builder.finish();
        for _ in 0..8 {
            let mut inputs: [[u32; BATCH]; 3] = from_fn(|_| from_fn(|_| awkward_word(&mut random)));
            if op == Op::Select {
                inputs[0] = inputs[0].map(|word| (word & 1).wrapping_neg());
            }
            for (lane, result) in run(&shader, &[], &inputs)[0].into_iter().enumerate() {
                let operands = inputs.map(|lanes| lanes[lane]);
                assert!(same(result, op.evaluate(operands)), "{op:?} of {operands:x?} gave {result:x}");
            }
        }
    }
}

#[test]
fn quotients_by_constants_round_towards_zero() {
    let mut random = fastrand::Rng::with_seed(3);
    let dividends: [u32; BATCH] = from_fn(|_| awkward_word(&mut random));
    for divisor in [1, 2, 3, 16, 1 << 30, 1 << 31, u32::MAX] {
        let mut builder = Builder::new(Stage::Fragment);
        let dividend = input(&mut builder, 0);
        for (word, op) in (0..).zip([Op::IntDiv, Op::UintDiv]) {
            let quotient = builder.with_bits(op, dividend, divisor);
            builder.output(Output::Word(word), quotient);
        }
        let signed =
            dividends.map(|dividend| dividend.cast_signed().wrapping_div(divisor.cast_signed()).cast_unsigned());
        assert_eq!(run(&builder.finish(), &[], &[dividends]), [signed, dividends.map(|dividend| dividend / divisor)]);
    }
}

#[test]
fn derivatives_are_differences_within_a_quad() {
    let mut builder = Builder::new(Stage::Fragment);
    let value = input(&mut builder, 0);
    for (word, op) in (0..).zip([Op::DerivativeX, Op::DerivativeY]) {
        let derivative = builder.op1(op, value);
        builder.output(Output::Word(word), derivative);
    }
    let results = run(&builder.finish(), &[], &[from_fn(|lane| [1.0_f32, 3.0, 10.0, 17.0][lane % 4].to_bits())]);
    assert_eq!(results[0][4..8], [2.0_f32, 2.0, 7.0, 7.0].map(f32::to_bits));
    assert_eq!(results[1][4..8], [9.0_f32, 14.0, 9.0, 14.0].map(f32::to_bits));
}

type Function = fn(&mut Builder, Value) -> Value;

fn results_of(function: Function, arguments: [f32; BATCH]) -> [f32; BATCH] {
    let mut builder = Builder::new(Stage::Fragment);
    let argument = input(&mut builder, 0);
    let result = function(&mut builder, argument);
    builder.output(Output::Word(0), result);
    run(&builder.finish(), &[], &[arguments.map(f32::to_bits)])[0].map(f32::from_bits)
}

#[test]
fn transcendental_functions_are_within_a_millionth() {
    type Case = (&'static str, Function, fn(f64) -> f64, [f32; 2]);
    let cases: [Case; 7] = [
        ("sin", Builder::sin, f64::sin, [-100.0, 100.0]),
        ("cos", Builder::cos, f64::cos, [-100.0, 100.0]),
        ("exp2", Builder::exp2, f64::exp2, [-20.0, 20.0]),
        ("log2", Builder::log2, f64::log2, [0.001, 30.0]),
        ("atan", Builder::atan, f64::atan, [-9.0, 9.0]),
        ("asin", Builder::asin, f64::asin, [-1.0, 1.0]),
        ("acos", Builder::acos, f64::acos, [-1.0, 1.0]),
    ];
    for (name, function, truth, [low, high]) in cases {
        let arguments = from_fn(|lane| low + (high - low) * lane as f32 / (BATCH - 1) as f32);
        for (argument, result) in arguments.into_iter().zip(results_of(function, arguments)) {
            let expected = truth(argument.into());
            assert!(
                (f64::from(result) - expected).abs() <= 1e-6 * expected.abs().max(1.0),
                "{name}({argument}) = {result}"
            );
        }
    }
}

#[test]
fn the_cosine_is_exact_at_zero_and_relatively_accurate_near_its_own_zeros() {
    let results = results_of(Builder::cos, from_fn(|lane| if lane == 0 { 0.0 } else { 1.57 }));
    assert_eq!(results[0], 1.0);
    assert!((f64::from(results[1]) / f64::from(1.57_f32).cos() - 1.0).abs() < 1e-6, "{}", results[1]);
}

#[test]
fn whole_powers_of_two_are_exact() {
    let exponents: [f32; BATCH] = from_fn(|lane| (lane % 128) as f32 - 64.0);
    assert_eq!(results_of(Builder::exp2, exponents), exponents.map(f32::exp2));
    assert_eq!(results_of(Builder::log2, exponents.map(f32::exp2)), exponents);
}

#[test]
fn every_wide_operation_has_one_meaning_on_all_back_ends() {
    let mut random = fastrand::Rng::with_seed(2);
    for &op in Op::ALL.iter().filter(|op| op.is_wide()) {
        let mut builder = Builder::new(Stage::Fragment);
        let is_wide = op.operand_types()[0].is_wide();
        let [a, b] = [0, 2].map(|number| {
            let (low, high) = (input(&mut builder, number), input(&mut builder, number + 1));
            if is_wide { builder.op2(Op::Join, low, high) } else { low }
        });
        let result = builder.op2(op, a, b);
        let halves = match op.result_type().is_wide() {
            true => [Op::LowHalf, Op::HighHalf].map(|half| builder.op1(half, result)),
            false => [result, Builder::ZERO],
        };
        (0..).zip(halves).for_each(|(word, half)| builder.output(Output::Word(word), half));
        let doubles: [[u64; BATCH]; 2] = from_fn(|_| from_fn(|_| (random.f64() * 1e6).to_bits()));
        let inputs: [[u32; BATCH]; 4] = from_fn(|half| doubles[half / 2].map(|bits| (bits >> (half % 2 * 32)) as u32));
        let results = run(&builder.finish(), &[], &inputs);
        for lane in 0..BATCH {
            let expected = op.evaluate_wide([doubles[0][lane], doubles[1][lane], 0]);
            assert_eq!([results[0][lane], results[1][lane]], [expected as u32, (expected >> 32) as u32], "{op:?}");
        }
    }
}
