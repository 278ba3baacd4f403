//! Every enum as a constant, and a table from values back to names.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use roxmltree::Node;

use crate::{Result, children};

pub struct Enum<'a> {
    pub name: &'a str,
    pub value: u32,
    /// Bits and small numbers share their values with unrelated enums.
    pub is_unique: bool,
}

pub fn read<'a>(root: Node<'a, '_>) -> Vec<Enum<'a>> {
    let read_one = |block: Node, node: Node<'a, '_>| {
        let (name, text) = (node.attribute("name")?, node.attribute("value")?);
        let value = text.strip_prefix("0x").map_or(text.parse(), |digits| u32::from_str_radix(digits, 16)).ok()?;
        Some(Enum { name, value, is_unique: block.attribute("type") != Some("bitmask") && value >= 0x100 })
    };
    let blocks = children(root, "enums");
    blocks.flat_map(|block| children(block, "enum").filter_map(move |node| read_one(block, node))).collect()
}

pub fn write(root: Node, enums: &[Enum]) -> Result<String> {
    let (mut constants, mut names) = (BTreeMap::new(), BTreeMap::new());
    for &Enum { name, value, is_unique } in enums {
        let bare = name.trim_start_matches("GL_");
        let prefix = if bare.starts_with(|first: char| first.is_ascii_digit()) { "_" } else { "" };
        constants.insert(format!("{prefix}{bare}"), value);
        if is_unique {
            // The registry lists the core name of a value first.
            names.entry(value).or_insert(name);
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
    write_queries(&mut code, root)?;
    Ok(code)
}

fn write_queries(code: &mut String, root: Node) -> std::fmt::Result {
    fn enums<'a>(node: Node<'a, '_>) -> impl Iterator<Item = &'a str> {
        node.descendants().filter(|each| each.has_tag_name("enum")).filter_map(|each| each.attribute("name"))
    }
    let is_query_group =
        |node: &Node| node.has_tag_name("group") && matches!(node.attribute("name"), Some("GetPName" | "EnableCap"));
    let queries: BTreeSet<&str> = root.descendants().filter(is_query_group).flat_map(enums).collect();
    let names: Vec<_> = queries.iter().map(|name| &name[3..]).collect();
    writeln!(code, "/// The names that the registry groups as `glGet`'s.")?;
    writeln!(code, "pub const QUERIES: &[u32] = &[{}];", names.join(", "))
}
