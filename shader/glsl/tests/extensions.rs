//! The compiler and the extension string come from one table, and so agree.

use tepui_features::{Api, Features};
use tepui_glsl::Stage;

const DIALECTS: [(Api, &str); 5] = [
    (Api::Compatibility, "110"),
    (Api::Compatibility, "330 compatibility"),
    (Api::Core, "330"),
    (Api::Es, "100"),
    (Api::Es, "300 es"),
];

fn compiles(api: Api, version: &str, text: &str) -> bool {
    let source = format!("#version {version}\n{text}\nvoid main() {{}}");
    tepui_glsl::compile(source.as_bytes(), Stage::Vertex, Features::of(api)).product.is_some()
}

#[test]
fn a_shader_can_require_and_test_for_just_the_extensions_that_its_context_lists() {
    let of_any_api = Api::ALL.into_iter().flat_map(|api| Features::of(api).extensions());
    let names: Vec<_> = of_any_api.filter(|each| !each.in_shaders.is_empty()).map(|each| each.name).collect();
    assert!(names.contains(&c"GL_EXT_shader_texture_lod") && names.contains(&c"GL_ARB_texture_gather"));
    for (api, version) in DIALECTS {
        for name in names.iter().map(|name| name.to_str().unwrap()) {
            let is_listed = Features::of(api).offers(name);
            let is_required = compiles(api, version, &format!("#extension {name} : require"));
            let is_defined = compiles(api, version, &format!("#ifndef {name}\n#error\n#endif"));
            assert_eq!((is_required, is_defined), (is_listed, is_listed), "{name} in {api:?} {version}");
        }
    }
}
