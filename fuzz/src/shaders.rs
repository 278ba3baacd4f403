//! Valid random shaders, which must give the same results on every back end, with the optimiser on and off.
//!
//! The optimiser may turn `x * 0` into 0 and drop the sign of a zero, so floats are kept finite and compared by value.
//! It may also fuse a product with a sum, so every float is clamped before it is used.

use std::fmt::Write;

use tepui_backend::{Backend, Invocation, Program, Resources, Workspace};
use tepui_features::{Api, Features};
use tepui_glsl::{LinkOptions, Stage};
use tepui_ir::{Input, Output, Shader, Slot};
use tepui_lanes::FloatMode;

use crate::choices::Choices;

const LANES: usize = 176;

/// In a pattern, `$i`, `$u`, `$f`, `$v`, `$m` and `$b` are expressions: int, uint, float, vec4, mat2 and bool.
/// `$n` is a digit, `$S` is statements, `$L` and `$W` those in a loop and a switch, and `$C` a function's name.
/// `K` hides a constant from the unoptimised shader, so that folding is checked too.
type Patterns = &'static [&'static str];

#[rustfmt::skip]
const EXPRESSIONS: [(u8, Patterns, Patterns); 6] = [
    (b'i', &["a", "b", "g", "K($n)", "K(-$n)", "n", "turn", "shared_int", "K(2147483647)", "pair.whole"], &[
        "($i + $i)", "($i - $i)", "($i * $i)", "($i / $i)", "($i % $i)", "($i & $i)", "($i | $i)", "($i ^ $i)",
        "($i << $i)", "($i >> $i)", "(~$i)", "(- $i)", "abs($i)", "sign($i)", "min($i, $i)", "max($i, $i)", "int($u)",
        "int($f)", "int($b)", "($b ? $i : $i)", "few[any_index($i)]", "many[any_index($i)]", "table[any_index($i)]",
        "shared_ints[any_index($i)]", "$C($i, b)", "g++", "(b += $i)",
    ]),
    (b'u', &["uint(a)", "uint(K($n))", "uint(K(-$n))"], &[
        "uint($i)", "($u / $u)", "($u % $u)", "($u >> $u)", "($u * $u)", "min($u, $u)", "max($u, $u)", "uint(abs($f))",
        "packUnorm4x8($v)", "packSnorm2x16($v.xy)", "packHalf2x16(abs($v.zw) + 1.0)",
    ]),
    (b'f', &["x", "y", "float(K($n))", "(float(K(-$n)) * 0.3)", "shared_float", "pair.part.y", "v.z"], &[
        "$f + $f", "$f - $f", "$f * $f", "$f / (abs($f) + 0.5)", "(- $f)", "abs($f)", "floor($f)",
        "ceil($f)", "fract($f)", "trunc($f)", "roundEven($f)", "sign($f)", "min($f, $f)", "max($f, $f)", "step($f, $f)",
        "sqrt(abs($f))", "inversesqrt(abs($f) + 0.5)", "sin($f)", "cos($f)", "atan($f)", "exp2(clamp($f, -9.0, 9.0))",
        "log2(abs($f) + 0.5)", "mod($f, abs($f) + 0.5)", "mix($f, $f, $f)", "smoothstep(-2.0, 3.0, $f)",
        "dot($v, $v)", "length($v)", "float($i)", "float($u)", "($b ? $f : $f)", "$v.y",
        "$v[any_index($i)]", "determinant($m)", "$m[any_index($i)].x",
    ]),
    (b'v', &["v", "v.wzyx", "vec4(x, y, 1, 0)"], &[
        "vec4($f)", "vec4($f, $f, $v.xz)", "$v * $v", "$v + $f", "$v.yyxw", "mix($v, $v, lessThan($v, $v))",
        "vec4($m)", "vec4($m * $v.xy, $v.zw * $m)", "cross($v.xyz, $v.yzw).xyzx", "normalize(abs($v) + 0.5)",
        "unpackUnorm4x8($u)", "vectors[any_index($i)]", "($b ? $v : $v)",
    ]),
    (b'm', &["mat2(v)", "mat2(x)"], &["mat2($v)", "transpose($m)", "mat2(tame(vec4($m * $m)))"]),
    (b'b', &["bool(a & 1)", "(x < y)", "bool(n & 4)", "(n > 20)", "bool(K(1))", "bool(K(0))", "(shared_int > 0)"], &[
        "($i < $i)", "($i == $i)", "($u <= $u)", "($f < $f)", "($f >= $f)", "($f != $f)", "($v == $v)", "(!$b)",
        "($b && $b)", "($b || $b)", "($b ^^ $b)", "any(lessThan($v, $v))", "bool($i & 1)", "($b ? $b : $b)",
    ]),
];

#[rustfmt::skip]
const SIMPLE_STATEMENTS: Patterns = &[
    "a = $i;", "b ^= $i;", "g += $i;", "x = $f;", "y = $f;", "v = $v;", "v.zx = $v.xy;", "v[any_index($i)] = $f;",
    "few[any_index($i)] = $i;", "many[any_index($i)] += $i;", "vectors[any_index($i)].yw = $v.xz;",
    "pair = Pair($i, $v.xy);", "if ($b) return $i;", "{ int swap = a; a = b; b = swap; }",
];

#[rustfmt::skip]
const COMPOUND_STATEMENTS: Patterns = &[
    "if ($b) {$S}", "if ($b) {$S} else {$S}", "for (int turn = 0; turn < 3; turn++) {$L}",
    "for (int turn = $i & 3; turn > 0; turn--) {$L}", "{ int left = $i & 3; do {$L} while (left-- > 0 && $b); }",
    "switch ($i & 3) { case 0: $W default: $W case 2: $W }",
    // Branches and loops on which all lanes agree, and a loop that is long enough for its lanes to be regrouped.
    "if (turn < shared_int) {$S} else {$S}", "for (int turn = zero; turn < shared_int; turn++) {$L}",
    "switch (turn + zero) { case 1: $W case 2: $W default: $W }",
    "{ int turn = zero; while (true) { if (++turn > 2) break; $L} }",
    "for (int turn = 0; turn < (n & 7) * 9; turn++) { b = b * 3 + turn; if (turn == 50) {$L} }",
];

const PRELUDE: &str = "#extension GL_ARB_shading_language_packing : require
in int n;
uniform int zero, shared_int = 3, shared_ints[5] = int[](4, -1, 0, 9, 77);
uniform float shared_float = -1.25;
struct Pair { int whole; vec2 part; } pair;
const int table[4] = int[](7, 0, -3, 100000), turn = 1;
int g, few[3], many[70];
float y;
vec4 v, vectors[3];
out vec4 more;
flat out ivec4 wholes;
float tame(float f) { return clamp(f, -999.0, 999.0); }
vec4 tame(vec4 f) { return clamp(f, -999.0, 999.0); }
int any_index(int i) { return i < -99 ? i : i & 3; }
";

const MAIN: &str = "void main() {
    g = n >> 2; y = float(n) * 0.37 - 5.0; v = vec4(n & 3, y, -2.5, n % 5);
    int b = n >> 1, result = f2(n, b);
    wholes = ivec4(result, b ^ pair.whole, g ^ few[0] ^ few[2], many[1] ^ many[3]);
    gl_Position = v;
    more = vec4(y, pair.part.x, vectors[0].y, vectors[2].w);
}";

#[derive(Clone, Copy, Default)]
struct Scope {
    depth: u32,
    can_break: bool,
    can_continue: bool,
}

struct Generator<'a> {
    choices: Choices<'a>,
    source: String,
    function: usize,
    /// Few, since calls multiply the time.
    calls_left: u32,
}

impl Generator<'_> {
    fn expand(&mut self, pattern: &str, scope: Scope, height: u32) {
        let mut parts = pattern.split('$');
        self.source.extend(parts.next());
        for part in parts {
            match part.as_bytes()[0] {
                b'n' => self.source.push(char::from(b'0' + self.choices.below(10) as u8)),
                b'C' if self.function > 0 && self.calls_left > 0 => {
                    self.calls_left -= 1;
                    let _ = write!(self.source, "f{}", self.choices.below(self.function));
                }
                b'C' => self.source += "max",
                b'S' => self.statements(scope),
                b'W' => self.statements(Scope { can_break: true, ..scope }),
                b'L' => self.statements(Scope { can_break: true, can_continue: true, ..scope }),
                kind => {
                    let (_, leaves, operations) = EXPRESSIONS.iter().find(|row| row.0 == kind).expect("a type");
                    let is_leaf = height == 0 || self.choices.below(3) == 0;
                    let pattern = self.choices.pick(if is_leaf { leaves } else { operations });
                    self.source += if matches!(kind, b'f' | b'v') { "tame(" } else { "(" };
                    self.expand(pattern, scope, height.saturating_sub(1));
                    self.source += ")";
                }
            }
            self.source += &part[1..];
        }
    }

    fn statements(&mut self, scope: Scope) {
        for _ in 0..=self.choices.below(3) {
            let pattern = match self.choices.below(12) {
                1..=4 if scope.depth < 3 => self.choices.pick(COMPOUND_STATEMENTS),
                5 if scope.can_break => self.choices.pick(&["if ($b) break;", "if (turn == 1) break;", "break;"]),
                6 if scope.can_continue => {
                    self.choices.pick(&["if ($b) continue;", "if (turn == 1) continue;", "continue;"])
                }
                7 if scope.depth > 0 && self.choices.one_in(4) => "return $i;",
                _ => self.choices.pick(SIMPLE_STATEMENTS),
            };
            self.expand(pattern, Scope { depth: scope.depth + 1, ..scope }, 3);
            self.source.push('\n');
        }
    }
}

/// Each function has its own part of the input, so that a change to one leaves the others alone.
fn generate(input: &[u8]) -> String {
    let (mut source, third) = (PRELUDE.to_owned(), input.len().min(600) / 3);
    for function in 0..3 {
        let choices = Choices(&input[function * third..][..third]);
        let mut generator = Generator { choices, source, function, calls_left: 2 };
        let _ = writeln!(generator.source, "int f{function}(int a, inout int b) {{ float x = tame(float(a) * 0.25);");
        if function > 0 {
            let _ = writeln!(generator.source, "a ^= f{}(b, g);", function - 1);
        }
        generator.statements(Scope::default());
        source = generator.source + "y = tame(tame(x) + tame(y)); return a; }\n";
    }
    source + MAIN
}

pub fn compare(input: &[u8]) {
    let (source, _mode) = (generate(input), FloatMode::standard());
    let mut reference = None;
    for (unoptimised, constant) in [(true, "(c + zero)"), (false, "(c)")] {
        let source = format!("#version 330\n#define K(c) {constant}\n{source}");
        let compiled = tepui_glsl::compile(source.as_bytes(), Stage::Vertex, Features::of(Api::Compatibility));
        let unit = compiled.product.unwrap_or_else(|| panic!("{}{source}", compiled.log));
        let feedback_varyings = ["wholes", "gl_Position", "more"].map(String::from).into();
        let options = LinkOptions { unoptimised, feedback_varyings, ..LinkOptions::default() };
        let linked = tepui_glsl::link(&[&unit], &options, Features::of(Api::Compatibility));
        let program = linked.product.unwrap_or_else(|| panic!("{}{source}", linked.log));
        let shader = &program.stages[0].as_ref().expect("a vertex stage").shader;
        let slots: Vec<_> = program.feedback_buffers[0].iter().flatten().copied().collect();
        assert_eq!(slots.len(), 12);
        for backend in Backend::all() {
            let results = run(shader, backend, &program.initial_words, &slots);
            let expected = reference.get_or_insert_with(|| results.clone());
            assert_eq!(results, *expected, "{backend:?}, unoptimised: {unoptimised}\n{source}");
        }
    }
}

fn run(shader: &Shader, backend: Backend, default: &[u32], slots: &[Slot]) -> Vec<f64> {
    let (program, mut workspace, mut uniforms) =
        (Program::compile(shader, backend).expect("memory"), Workspace::default(), Vec::new());
    workspace.fit(&program);
    program.append_uniforms(&Resources { default, ..Resources::default() }, [&[], &[]], &mut uniforms);
    for &(input, plane) in program.inputs() {
        assert!(matches!(input, Input::Attribute { .. }));
        // The first lanes differ from their neighbours, and the last agree, so that branches are also skipped.
        (0..LANES).for_each(|lane| workspace.plane(plane).set_lane(lane, lane.min(144) as u32));
    }
    program.run(
        &workspace,
        LANES,
        Invocation { uniforms: &uniforms, textures: &[], emitter: None, covered: None, dropped: &false.into() },
    );
    let mut results = Vec::new();
    for (position, &slot) in slots.iter().enumerate() {
        let plane = workspace.plane(program.output(Output::Slot(slot)).expect("every output is written"));
        let value = |word| if position < 4 { f64::from(word) } else { f64::from(f32::from_bits(word)) };
        results.extend((0..LANES).map(|lane| value(plane.lane(lane))));
    }
    results
}
