//! Turns the versions and extensions of a Khronos registry into declarations.

use std::collections::{BTreeMap, BTreeSet};

use roxmltree::{Document, Node};

/// Types that the platform's own headers define, and what cbindgen calls the plain C ones.
const FOREIGN_TYPES: &[&str] = &[
    "Display",
    "XVisualInfo",
    "Bool",
    "Font",
    "Pixmap",
    "Window",
    "EGLNativeDisplayType",
    "EGLNativePixmapType",
    "EGLNativeWindowType",
    "c_void",
    "c_char",
    "c_int",
    "c_uint",
    "c_ulong",
];
const C_TYPES: &[(&str, &str)] = &[
    ("void", "c_void"),
    ("char", "c_char"),
    ("int", "c_int"),
    ("unsigned int", "c_uint"),
    ("unsigned long", "c_ulong"),
];

#[derive(Default)]
pub struct Declarations {
    /// In C.
    pub constants: String,
    /// These two in Rust.
    pub pointer_types: String,
    pub functions: String,
}

pub struct Registry<'a> {
    api: &'a str,
    types: &'a str,
    features: Vec<Node<'a, 'a>>,
    values: BTreeMap<&'a str, String>,
    commands: BTreeMap<&'a str, Node<'a, 'a>>,
    /// What an earlier header of the family has.
    declared: BTreeSet<&'a str>,
}

fn child_text<'a>(node: Node<'a, 'a>, tag: &str) -> Option<&'a str> {
    node.children().find(|child| child.has_tag_name(tag))?.text()
}

impl<'a> Registry<'a> {
    /// `types` is the Rust source of the family's type aliases.
    pub fn new(document: &'a Document<'a>, api: &'a str, types: &'a str) -> Self {
        let suits = |node: &Node| {
            node.attribute("api")
                .or(node.attribute("supported"))
                .is_none_or(|list| list.split('|').any(|name| name == api))
        };
        let tagged =
            |tag: &'static str| document.descendants().filter(move |node| node.has_tag_name(tag)).filter(suits);
        let value = |node: Node<'a, 'a>| {
            Some((
                node.attribute("name")?,
                format!("{}{}", node.attribute("value")?, node.attribute("type").unwrap_or_default()),
            ))
        };
        let command = |node: Node<'a, 'a>| {
            Some((child_text(node.children().find(|child| child.has_tag_name("proto"))?, "name")?, node))
        };
        Self {
            api,
            types,
            features: tagged("feature").chain(tagged("extension")).collect(),
            values: tagged("enum").filter_map(value).collect(),
            commands: tagged("command").filter_map(command).collect(),
            declared: BTreeSet::new(),
        }
    }

    /// The type of a parameter or result, or None if the headers lack it.
    fn rust_type(&self, node: Node) -> Option<String> {
        let parts = node.children().filter(|child| !child.has_tag_name("name"));
        let text: String = parts.filter_map(|child| child.text()).collect::<String>().replace('[', "*[");
        let mut levels = text.split('*');
        let first = levels.next()?;
        let base = first.replace("const", "");
        let base = C_TYPES.iter().find(|row| row.0 == base.trim()).map_or(base.trim(), |row| row.1);
        if !FOREIGN_TYPES.contains(&base) && !self.types.contains(&format!("pub type {base} =")) {
            return None;
        }
        let pointer = |(pointee, is_const): (String, bool), level: &str| {
            (format!("*{} {pointee}", if is_const { "const" } else { "mut" }), level.contains("const"))
        };
        Some(levels.fold((base.to_owned(), first.contains("const")), pointer).0)
    }

    fn signature(&self, name: &str) -> Option<String> {
        let command = self.commands.get(name)?;
        let parameters = command.children().filter(|child| child.has_tag_name("param"));
        let parameters: Option<Vec<String>> = parameters
            .map(|node| Some(format!("r#{}: {}", child_text(node, "name")?, self.rust_type(node)?)))
            .collect();
        let result = self.rust_type(command.children().find(|child| child.has_tag_name("proto"))?)?;
        Some(format!(
            "({}){}",
            parameters?.join(", "),
            if result == "c_void" { String::new() } else { format!(" -> {result}") }
        ))
    }

    /// Declares the versions and extensions that a header `takes`, but for those that need types we lack.
    pub fn declare(&mut self, takes: fn(&str) -> bool) -> Declarations {
        let mut result = Declarations::default();
        for feature in self.features.clone() {
            let name = feature.attribute("name").unwrap_or_default();
            let blocks = feature.children().filter(|block| {
                block.has_tag_name("require") && block.attribute("api").is_none_or(|api| api == self.api)
            });
            let named = |tag| {
                blocks
                    .clone()
                    .flat_map(|block| block.children())
                    .filter(move |node| node.has_tag_name(tag))
                    .filter_map(|node| node.attribute("name"))
            };
            let commands: Option<Vec<_>> =
                named("command").map(|command| Some((command, self.signature(command)?))).collect();
            let (constants, Some(commands)) = (named("enum").collect::<Vec<_>>(), commands) else { continue };
            if !takes(name) || !self.declared.insert(name) {
                continue;
            }
            result.constants += &format!("#define {name} 1\n");
            for constant in constants.into_iter().filter(|constant| self.declared.insert(constant)) {
                result.constants += &self
                    .values
                    .get(constant)
                    .map_or_else(String::new, |value| format!("#define {constant} {value}\n"));
            }
            for (command, signature) in commands.into_iter().filter(|command| self.declared.insert(command.0)) {
                result.pointer_types +=
                    &format!("pub type PFN{}PROC = extern \"C\" fn{signature};\n", command.to_uppercase());
                result.functions += &format!("#[no_mangle] pub extern \"C\" fn {command}{signature} {{}}\n");
            }
        }
        result
    }
}
