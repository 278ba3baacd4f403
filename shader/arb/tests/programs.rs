//! ARB vertex and fragment programs.

#[path = "../../backend/tests/harness/stage.rs"]
mod harness;

use tepui_arb::{self as arb, Kind};
use tepui_backend::Resources;
use tepui_ir::{Input, Output, Slot};

/// `result.position` when `v` is the given vector and `program.env[n]` is (4n, 4n + 1, 4n + 2, 4n + 3).
fn position(body: &str, vector: [f32; 4]) -> Vec<f32> {
    let text = format!("!!ARBvp1.0 ATTRIB v = vertex.attrib[1]; OUTPUT r = result.position; {body} END");
    let program = arb::compile(text.as_bytes(), Kind::Vertex).unwrap();
    let default: Vec<_> = (0..64u8).map(|word| f32::from(word).to_bits()).collect();
    let outputs = [0, 1, 2, 3].map(|component| Output::Slot(Slot::POSITION.plus(component)));
    let input = |input, _| match input {
        Input::Attribute { index: 1, component } => vector[usize::from(component)].to_bits(),
        other => panic!("{other:?}"),
    };
    let lanes =
        harness::run(&program.shader, &Resources { default: &default, ..Resources::default() }, &outputs, input);
    lanes[0].iter().map(|&word| f32::from_bits(word)).collect()
}

#[test]
fn instructions_follow_their_pseudocode() {
    let cases: &[(&str, [f32; 4], [f32; 4])] = &[
        ("MAD r, -v.wzyx, 2, {1};", [1.0, 2.0, 3.0, 4.0], [-7.0, -6.0, -4.0, -1.0]),
        ("TEMP t; MOV t, v; MOV t.xy, t.yxzw; MOV r, t;", [1.0, 2.0, 3.0, 4.0], [2.0, 1.0, 3.0, 4.0]),
        ("SWZ r, v, -1, z, 0, -x;", [1.0, 2.0, 3.0, 4.0], [-1.0, 3.0, 0.0, -1.0]),
        ("DPH r.xz, v, program.env[1];", [1.0, 2.0, 3.0, 9.0], [39.0, 0.0, 39.0, 1.0]),
        ("LIT r, v;", [0.5, 0.5, 0.0, 3.0], [1.0, 0.5, 0.125, 1.0]),
        ("LIT r, v;", [-0.5, 0.5, 0.0, 3.0], [1.0, 0.0, 0.0, 1.0]),
        ("EXP r, v.x;", [-1.5; 4], [0.25, 0.5, 0.353_553_4, 1.0]),
        ("LOG r, v.x;", [-12.0; 4], [3.0, 1.5, 3.584_962_5, 1.0]),
        ("RSQ r, v.y;", [0.0, -4.0, 0.0, 0.0], [0.5; 4]),
    ];
    for &(body, vector, expected) in cases {
        let actual = position(body, vector);
        assert!(actual.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-5), "{body} gave {actual:?}");
    }
}

#[test]
fn relative_addressing_spans_mixed_bindings_and_reads_zero_outside() {
    let body = "ADDRESS a; PARAM list[] = { program.env[2..3], {9, 8, 7, 6}, program.env[0] }; \
        ARL a.x, v.x; MOV r, list[a.x + 1];";
    let cases = [(-0.5, 8.0), (0.0, 12.0), (1.9, 9.0), (-2.0, 0.0), (3.0, 0.0), (1e30, 0.0)];
    for (address, first) in cases {
        assert_eq!(position(body, [address; 4])[0], first, "at {address}");
    }
    assert_eq!(position(body, [2.0; 4]), [0.0, 1.0, 2.0, 3.0]);
}

#[test]
fn an_error_gives_its_position_and_cause() {
    let cases = [
        ("!!ARBvp1.0\nEND", 0, "line 1, char 1: error: the program must start with `!!ARBfp1.0`"),
        ("!!ARBfp1.0\nMOV result.color, c;\nEND", 29, "line 2, char 19: error: `c` is not declared"),
        ("!!ARBfp1.0\nTEMP t\nEND", 18, "line 3, char 1: error: expected `;`, found `END`"),
        ("!!ARBfp1.0\nTEMP t;", 18, "line 2, char 8: error: expected a name, but the program stops without `END`"),
        (
            "!!ARBfp1.0\nKIL program.env[256];",
            27,
            "line 2, char 17: error: a parameter's index must be less than 256, not 256",
        ),
    ];
    for (text, position, message) in cases {
        assert_eq!(
            arb::compile(text.as_bytes(), Kind::Fragment).err(),
            Some(arb::Error { position, message: message.to_owned() })
        );
    }
}

#[test]
fn a_program_that_is_cut_short_anywhere_is_refused() {
    let text = "!!ARBfp1.0 OPTION ARB_fog_exp; TEMP t; PARAM p[2] = { state.matrix.mvp.row[0..1] }; \
        TXP t, fragment.texcoord[1], texture[2], 2D; MAD_SAT result.color.rgb, t, p[1].x, {1.5e-1, .5}; END";
    assert!(arb::compile(text.as_bytes(), Kind::Fragment).is_ok());
    for length in 0..text.len() {
        assert!(arb::compile(&text.as_bytes()[..length], Kind::Fragment).is_err_and(|error| error.position <= length));
    }
}
