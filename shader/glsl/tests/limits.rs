//! Past a limit of `docs/limits.md` a shader is refused by name; below it, it compiles. Both hold on a small stack.

mod harness;

use tepui_glsl::Stage;

fn build_on_small_stack(source: String) -> Result<(), String> {
    let build = move || harness::build(&[(Stage::Vertex, &format!("#version 330\nin float x;\n{source}"))]).map(drop);
    std::thread::Builder::new().stack_size(256 << 10).spawn(build).unwrap().join().unwrap()
}

fn in_main(body: String) -> String {
    format!("void main() {{ float y = x; {body}; gl_Position = vec4(y); }}")
}

fn wrapped(open: &str, close: &str, count: usize) -> String {
    format!("{}y{}", open.repeat(count), close.repeat(count))
}

/// `count` declarations that each build on the one before, numbered from 1.
fn chain(first: &str, count: usize, next: impl Fn(usize, usize) -> String) -> String {
    (1..=count).fold(first.to_owned(), |text, n| text + &next(n, n - 1))
}

#[test]
fn each_limit_accepts_what_is_within_it_and_names_itself_beyond() {
    type Make = fn(usize) -> String;
    let cases: &[(Make, usize, usize, &str)] = &[
        (|n| in_main(wrapped("(", ")", n)), 1000, 100_000, "nests deeper than the limit of 1024"),
        (|n| in_main(wrapped("- ", "", n)), 1000, 100_000, "nests deeper than the limit of 1024"),
        (|n| in_main("if (y > 2.0) y = sin(y); else ".repeat(n)), 1000, 2000, "nests deeper than the limit of 1024"),
        (|n| in_main(format!("y = {}", wrapped("", " * x", n))), 4000, 100_000, "the limit of 4096 operations"),
        (|n| in_main("while (y++ < x) ".repeat(n)), 64, 65, "loops deeper than the limit of 64"),
        (|n| format!("#define F(a) a\n{}", in_main(wrapped("F(", ")", n))), 500, 1100, "limit of 1024"),
        (|n| format!("#if {}\n#endif\n{}", wrapped("(", ")", n), in_main(String::new())), 1000, 9000, "limit of 1024"),
        (|n| chain("struct S {", n, |n, _| format!("int f{n};")) + "}; void main() {}", 4096, 4097, "4096 members"),
        (|n| chain("", n, |n, _| format!("out B{n} {{ float f{n}; }};")) + "void main() {}", 4096, 4097, "4096 blocks"),
        (|n| chain("void main() {}", n, |n, _| format!("void f(int[{n}]);")), 1000, 4097, "4096 overloads"),
        (|n| in_main(format!("float a[{n}]")), 1 << 16, 1 << 30, "the limit of 262144 components"),
        (
            |n| chain("#define M0 ;\n", n, |n, m| format!("#define M{n} M{m} M{m}\n")) + &in_main(format!("M{n}")),
            12,
            60,
            "the limit of 4194304 tokens",
        ),
        (
            |n| {
                chain("struct S0 { float f; };", n, |n, m| format!("struct S{n} {{ S{m} s; }};"))
                    + &in_main(String::new())
            },
            63,
            64,
            "structures nest deeper than the limit of 64",
        ),
        (
            |n| {
                chain("void f0() {}", n, |n, m| format!("void f{n}() {{ f{m}(); f{m}(); }}"))
                    + &in_main(format!("f{n}()"))
            },
            12,
            60,
            "larger than the limit of 4194304 components",
        ),
        (
            |n| chain("void f0() {}", n, |n, m| format!("void f{n}() {{ f{m}(); }}")) + &in_main(format!("f{n}()")),
            2000,
            9000,
            "nests deeper than the limit of 8192",
        ),
    ];
    for &(make, within, beyond, message) in cases {
        assert_eq!(build_on_small_stack(make(within)), Ok(()), "{message}");
        let log = build_on_small_stack(make(beyond)).expect_err(message);
        assert!(log.contains(message), "{log}");
    }
}

#[test]
fn nested_short_loops_do_not_multiply_when_unrolled() {
    let loops: String = (0..12).map(|n| format!("for (int i{n} = 0; i{n} < 30; i{n}++) ")).collect();
    assert_eq!(build_on_small_stack(in_main(loops + "y = sin(y)")), Ok(()));
}
