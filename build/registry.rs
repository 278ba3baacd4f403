//! The commands of the Khronos registry.

use std::collections::BTreeMap;

use roxmltree::Node;

use crate::Result;

pub struct Parameter {
    pub name: String,
    /// The type under any pointers, such as `GLfloat` or `void`.
    pub base: String,
    pub pointers: usize,
    pub is_const: bool,
    /// How many elements a pointer has, in the registry's words: `3`, `count*4`, `COMPSIZE(pname)`.
    pub len: Option<String>,
}

pub struct Command {
    /// The command's name and return type.
    pub result: Parameter,
    pub parameters: Vec<Parameter>,
    pub alias: Option<String>,
}

pub struct Registry {
    pub commands: BTreeMap<String, Command>,
}

impl Registry {
    pub fn load() -> Result<Self> {
        let document = roxmltree::Document::parse(std::str::from_utf8(khronos_api::GL_XML)?)?;
        let root = document.root_element();
        let mut registry = Self { commands: BTreeMap::new() };
        for node in children(root, "commands").flat_map(|block| children(block, "command")) {
            let result = parameter(children(node, "proto").next().ok_or("a command has no prototype")?);
            let parameters = children(node, "param").map(parameter).collect();
            let alias = children(node, "alias").find_map(|alias| alias.attribute("name")).map(str::to_owned);
            registry.commands.insert(result.name.clone(), Command { result, parameters, alias });
        }
        Ok(registry)
    }

    /// The name under which the registry describes a command and all its aliases.
    pub fn canonical<'a>(&'a self, name: &'a str) -> &'a str {
        self.commands.get(name).and_then(|command| command.alias.as_deref()).unwrap_or(name)
    }
}

fn children<'a, 'text>(node: Node<'a, 'text>, tag: &'static str) -> impl Iterator<Item = Node<'a, 'text>> {
    node.children().filter(move |child| child.has_tag_name(tag))
}

fn parameter(node: Node) -> Parameter {
    let text_of = |tag| children(node, tag).find_map(|child| child.text());
    let declaration: String = node.children().filter(Node::is_text).filter_map(|child| child.text()).collect();
    Parameter {
        name: text_of("name").unwrap_or_default().to_owned(),
        base: text_of("ptype").unwrap_or("void").to_owned(),
        pointers: declaration.matches(['*', '[']).count(),
        is_const: declaration.contains("const"),
        len: node.attribute("len").map(str::to_owned),
    }
}
