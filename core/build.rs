//! Writes `gl.rs`: every enum of the Khronos registry as a constant, and a table from values back to names.

use std::collections::{BTreeMap, BTreeSet};
use std::error::Error;
use std::fmt::Write;
use std::path::Path;

use roxmltree::Node;

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=build.rs");
    let text = std::str::from_utf8(khronos_api::GL_XML)?;
    let registry = roxmltree::Document::parse(text)?;

    let mut constants = BTreeMap::new();
    let mut names = BTreeMap::new();
    for block in registry.root_element().children().filter(|node| node.has_tag_name("enums")) {
        for node in block.children().filter(|node| node.has_tag_name("enum")) {
            let (Some(name), Some(value)) = (node.attribute("name"), node.attribute("value").and_then(parse)) else {
                continue;
            };
            let bare = name.trim_start_matches("GL_");
            let prefix = if bare.starts_with(|first: char| first.is_ascii_digit()) { "_" } else { "" };
            constants.insert(format!("{prefix}{bare}"), value);
            // The registry lists the core name of a value first. Bits share their values, so they have no name.
            if block.attribute("type") != Some("bitmask") && value >= 0x100 {
                names.entry(value).or_insert(name);
            }
        }
    }

    let mut code = String::new();
    for (name, value) in constants {
        writeln!(code, "pub const {name}: u32 = {value:#x};")?;
    }
    // One string and offsets into it: a table of `&str` would need a relocation for each row.
    let (mut joined, mut rows) = (String::new(), String::new());
    for (value, name) in names {
        write!(rows, "({value:#x},{},{}),", joined.len(), name.len())?;
        joined.push_str(name);
    }
    writeln!(code, "static NAME_TEXT: &str = {joined:?};\nstatic NAME_ROWS: &[(u32, u32, u8)] = &[{rows}];")?;
    write_queries(&mut code, registry.root_element())?;
    std::fs::write(Path::new(&std::env::var("OUT_DIR")?).join("gl.rs"), code)?;
    Ok(())
}

/// For the tests: the names that the registry groups as `glGet`'s, by the version or extension that brings them.
fn write_queries(code: &mut String, root: Node) -> std::fmt::Result {
    fn enums<'a>(node: Node<'a, '_>) -> impl Iterator<Item = &'a str> {
        node.descendants().filter(|each| each.has_tag_name("enum")).filter_map(|each| each.attribute("name"))
    }
    let is_query_group =
        |node: &Node| node.has_tag_name("group") && matches!(node.attribute("name"), Some("GetPName" | "EnableCap"));
    let queries: BTreeSet<&str> = root.descendants().filter(is_query_group).flat_map(enums).collect();
    writeln!(code, "#[cfg(test)] pub(crate) const QUERIES_BY_FEATURE: &[(&str, &[u32])] = &[")?;
    for feature in root.descendants().filter(|node| node.has_tag_name("feature") || node.has_tag_name("extension")) {
        let names: Vec<_> = enums(feature).filter(|name| queries.contains(name)).map(|name| &name[3..]).collect();
        writeln!(code, "({:?}, &[{}]),", feature.attribute("name").unwrap_or_default(), names.join(", "))?;
    }
    writeln!(code, "];")
}

fn parse(value: &str) -> Option<u32> {
    match value.strip_prefix("0x") {
        Some(digits) => u32::from_str_radix(digits, 16).ok(),
        None => value.parse().ok(),
    }
}
