//! The calls on offer and the enums that their arguments take, from the Khronos registry.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use roxmltree::Node;
use tepui_features::{Api, Features};

pub struct Parameter {
    pub name: String,
    pub base: String,
    pub pointers: usize,
    pub is_const: bool,
    pub len: String,
    /// The enums that it probably takes.
    pub likely: Vec<u32>,
}

pub struct Command {
    pub name: String,
    pub parameters: Vec<Parameter>,
}

pub struct Registry {
    /// Calls that differ only in their types are one family.
    pub families: Vec<Vec<Command>>,
    pub enums: Vec<u32>,
    pub groups: BTreeMap<String, Vec<u32>>,
}

/// These take addresses of things that the fuzzer cannot make up, or would stop it from hearing of faults.
const LEFT_OUT: &[&str] = &["glDebugMessageCallback", "glDebugMessageControl", "glEGLImage"];

pub static REGISTRY: LazyLock<Registry> = LazyLock::new(|| {
    let document = roxmltree::Document::parse(std::str::from_utf8(khronos_api::GL_XML).unwrap()).unwrap();
    let root = document.root_element();
    let is_offered =
        |node: &Node| [Api::Compatibility, Api::Es].iter().any(|&api| Features::of(api).offers(name(node)));
    let features = children(root, "feature").chain(grandchildren(root, "extensions")).filter(is_offered);
    let offered: BTreeSet<_> =
        features.flat_map(|feature| grandchildren(feature, "require")).map(|n| name(&n)).collect();
    let value = |node: Node| u32::from_str_radix(node.attribute("value")?.trim_start_matches("0x"), 16).ok();
    let values: BTreeMap<_, _> = grandchildren(root, "enums")
        .filter(|node| offered.contains(name(node)))
        .filter_map(|node| Some((name(&node), value(node)?)))
        .collect();
    let members = |group| children(group, "enum").filter_map(|node| values.get(name(&node)).copied()).collect();
    let groups: BTreeMap<String, Vec<u32>> =
        grandchildren(root, "groups").map(|group| (name(&group).to_owned(), members(group))).collect();
    let enums: Vec<_> = values.values().copied().collect::<BTreeSet<_>>().into_iter().collect();

    let mut commands = Vec::new();
    for node in grandchildren(root, "commands") {
        let command = children(node, "proto").next().map_or("", |proto| text(proto, "name"));
        let is_alias = children(node, "alias").any(|alias| offered.contains(name(&alias)));
        if offered.contains(command) && !is_alias && !LEFT_OUT.iter().any(|start| command.starts_with(start)) {
            commands.push((command, node));
        }
    }
    // The registry gives many parameters no group. They get those of their namesakes.
    let group_of = |node: Node| groups.get(node.attribute("group")?).filter(|group| !group.is_empty());
    let mut by_name = BTreeMap::<&str, BTreeSet<u32>>::new();
    for node in commands.iter().flat_map(|command| children(command.1, "param")) {
        by_name.entry(text(node, "name")).or_default().extend(group_of(node).into_iter().flatten());
    }
    let mut families = BTreeMap::<&str, Vec<Command>>::new();
    for (command, node) in commands {
        let parameter = |node: Node| {
            let declaration: String = node.children().filter(Node::is_text).filter_map(|part| part.text()).collect();
            let likely = match group_of(node) {
                _ if command.contains("Program") && text(node, "name") == "target" => vec![0x8620, 0x8804],
                Some(group) => group.clone(),
                None => by_name[text(node, "name")].iter().copied().collect(),
            };
            Parameter {
                name: text(node, "name").into(),
                base: text(node, "ptype").into(),
                pointers: declaration.matches('*').count(),
                is_const: declaration.contains("const"),
                len: node.attribute("len").unwrap_or_default().into(),
                likely,
            }
        };
        let stem = command.split(|letter: char| letter.is_ascii_digit()).next().unwrap_or(command);
        let parameters = children(node, "param").map(parameter).collect();
        families.entry(stem).or_default().push(Command { name: command.into(), parameters });
    }
    Registry { families: families.into_values().collect(), enums, groups }
});

fn name<'a>(node: &Node<'a, '_>) -> &'a str {
    node.attribute("name").unwrap_or_default()
}

fn text<'a>(node: Node<'a, '_>, tag: &'static str) -> &'a str {
    children(node, tag).find_map(|child| child.text()).unwrap_or_default()
}

fn children<'a, 't>(node: Node<'a, 't>, tag: &'static str) -> impl Iterator<Item = Node<'a, 't>> {
    node.children().filter(move |child| child.has_tag_name(tag))
}

fn grandchildren<'a, 't>(node: Node<'a, 't>, tag: &'static str) -> impl Iterator<Item = Node<'a, 't>> {
    children(node, tag).flat_map(|child| child.children()).filter(Node::is_element)
}
