//! Runs each vertex shader in `shaders/` on the interpreter and on each JIT width.
//!
//! A shader reads `in int n` and writes `gl_Position`. A comment `// 3 => 1 0.5 0 2` says what it must give for n = 3.
//! Neighbouring lanes get different cases, so their control flow diverges.

mod harness;

use tepui_backend::Resources;
use tepui_glsl::Stage;
use tepui_ir::{Output, Slot};

fn cases(source: &str) -> Vec<(i32, Vec<f32>)> {
    let comments = source.lines().filter_map(|line| line.strip_prefix("// ")?.split_once(" => "));
    comments
        .map(|(n, values)| (n.parse().unwrap(), values.split(' ').map(|value| value.parse().unwrap()).collect()))
        .collect()
}

fn check(name: &str, source: &[u8], cases: &[(i32, Vec<f32>)]) {
    let program = harness::build_with(&[(Stage::Vertex, source)], &Default::default())
        .unwrap_or_else(|log| panic!("{name}: {log}"));
    let shader = &program.stages[Stage::Vertex as usize].as_ref().unwrap().shader;
    let resources = Resources { default: &program.initial_words, ..Resources::default() };
    let position = [0, 1, 2, 3].map(|component| Output::Slot(Slot::POSITION.plus(component)));
    let lanes = harness::run(shader, &resources, &position, |_, lane| cases[lane % cases.len()].0 as u32);
    for (words, (n, expected)) in lanes.iter().zip(cases.iter().cycle()) {
        let actual: Vec<_> = words.iter().map(|&word| f32::from_bits(word)).collect();
        let near = actual.iter().zip(expected).all(|(a, b)| (a - b).abs() <= 1e-4 * b.abs().clamp(1.0, 100.0));
        assert!(near, "{name}: for n = {n}, expected {expected:?}, but got {actual:?}");
    }
}

#[test]
fn every_shader_gives_its_expected_values() {
    for (name, source) in harness::shader_files() {
        check(&name, source.as_bytes(), &cases(&source));
    }
}

#[test]
fn source_as_people_save_it_means_the_same() {
    for (name, source) in harness::shader_files() {
        let in_latin_1 = [source.as_bytes(), b"\n// caf\xe9 \xff\xfe\n/* \x80\x01 */"].concat();
        let variants = [
            ["\u{feff}", &source].concat().into_bytes(),
            source.replace('\n', "\r\n").into_bytes(),
            source.replace('\n', "\r").into_bytes(),
            source.replace("    ", "\t").trim_end().into(),
            format!("/* Größe → 大小 */\n\n{source}// no last newline").into_bytes(),
            in_latin_1,
        ];
        variants.iter().for_each(|variant| check(&name, variant, &cases(&source)));
    }
}

#[test]
fn a_constant_expression_has_the_bits_that_it_would_have_at_run_time() {
    let source = "#version 330
        in float x;
        #define ALL(v) vec4(sin(v) + exp(v), atan(v, 2.0) * log(v), tanh(v) / sqrt(v), inverse(mat2(v, 1, 2, 5))[1][0])
        const vec4 folded = ALL(0.7);
        void main() { gl_Position = vec4(equal(floatBitsToUint(ALL(x)), floatBitsToUint(folded))); }";
    check("constants", source.as_bytes(), &[(0.7f32.to_bits() as i32, vec![1.0; 4])]);
}

#[test]
fn damaged_source_is_refused_or_compiled_but_never_panics() {
    let mut random = fastrand::Rng::with_seed(7);
    let mut accepted = 0;
    for (_, source) in harness::shader_files() {
        let words: Vec<_> = source.split_inclusive([' ', '(', ')', ';', '[', ']', '.', ',']).collect();
        for _ in 0..150 {
            let mut damaged = words.clone();
            damaged[random.usize(..words.len())] = if random.bool() { words[random.usize(..words.len())] } else { "" };
            match harness::build(&[(Stage::Vertex, &damaged.concat())]) {
                Ok(_) => accepted += 1,
                Err(log) => assert!(log.contains("error: "), "{log}"),
            }
        }
    }
    assert!(accepted > 0, "no damaged shader got as far as the linker");
}
