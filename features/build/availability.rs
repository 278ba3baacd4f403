//! Works out which contexts have each enum and call, from the versions and from the extensions on offer.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use roxmltree::Node;

use crate::constants::Enum;
use crate::kinds::{Api, Feature};
use crate::{Result, children};

macro_rules! extensions {
    ($($kinds:ident { $($name:ident $(($glsl:ident))?)* })*) => {
        const EXTENSIONS: &[(&str, Feature)] = &[$($((concat!("GL_", stringify!($name)), Feature::$kinds),)*)*];
    };
}

include!("../src/extensions.rs");

/// Calls that are the ones without the suffix, though the registry gives them no alias.
const ALIASES: &[(&str, &str)] =
    &[("EXT", "glGenTextures glDeleteTextures glIsTexture"), ("NV", "glDrawBuffers glReadBuffer")];

fn unlisted_alias(name: &str) -> Option<&str> {
    ALIASES
        .iter()
        .find_map(|(suffix, calls)| name.strip_suffix(suffix).filter(|bare| calls.split(' ').any(|call| call == *bare)))
}

/// The contexts that an element's `api` and `profile` leave.
fn scope(node: Node) -> Feature {
    match (node.attribute("api"), node.attribute("profile")) {
        (Some("gles2"), _) => Feature::ES,
        (Some("gl") | None, Some("compatibility")) => Feature::COMPATIBILITY,
        (Some("gl") | None, Some("core")) => Feature::CORE,
        (Some("gl"), _) => Feature::DESKTOP,
        (Some(_), _) => Feature::NOWHERE,
        (None, _) => Feature::EVERYWHERE,
    }
}

fn version_kinds(node: Node) -> Option<Feature> {
    let (major, minor) = node.attribute("number")?.split_once('.')?;
    let version = (major.parse().ok()?, minor.parse().ok()?);
    Some(Feature::since_desktop(version).or(Feature::since(Api::Es, version)).and(scope(node)))
}

/// The contexts that have each `tag` element. Names with the same `key` are one thing.
fn collect<'a, K: Ord + Copy>(
    root: Node<'a, '_>,
    tag: &'static str,
    key: impl Fn(&'a str) -> Option<K>,
) -> BTreeMap<K, Feature> {
    let names = |block| children(block, tag).filter_map(|node: Node<'a, '_>| node.attribute("name"));
    let (mut by_name, mut removed) = (BTreeMap::new(), BTreeSet::new());
    for version in children(root, "feature") {
        let kinds = version_kinds(version).unwrap_or(Feature::NOWHERE);
        for (block, name) in version.children().flat_map(|block| names(block).map(move |name| (block, name))) {
            let had = by_name.entry(name).or_insert(Feature::NOWHERE);
            if block.has_tag_name("remove") {
                *had = had.without(scope(block));
                removed.extend(key(name));
            } else {
                *had = had.or(kinds.and(scope(block)));
            }
        }
    }
    let mut found = BTreeMap::new();
    let add = |found: &mut BTreeMap<K, Feature>, key, kinds: Feature| {
        found.insert(key, kinds.or(found.get(&key).copied().unwrap_or(Feature::NOWHERE)));
    };
    for (key, kinds) in by_name.into_iter().filter_map(|(name, kinds)| Some((key(name)?, kinds))) {
        add(&mut found, key, kinds);
    }
    // Old extensions list what the core profile removed, and do not bring it back.
    removed.retain(|key| found[key].and(Feature::CORE) == Feature::NOWHERE);
    for extension in children(root, "extensions").flat_map(|block| children(block, "extension")) {
        let Some(&(_, kinds)) = EXTENSIONS.iter().find(|row| Some(row.0) == extension.attribute("name")) else {
            continue;
        };
        for block in children(extension, "require") {
            for key in names(block).filter_map(&key) {
                let barred = if removed.contains(&key) { Feature::CORE } else { Feature::NOWHERE };
                add(&mut found, key, kinds.and(scope(block)).without(barred));
            }
        }
    }
    found
}

pub fn write(root: Node, enums: &[Enum]) -> Result<String> {
    let values: BTreeMap<_, _> =
        enums.iter().filter(|each| each.is_unique).map(|each| (each.name, each.value)).collect();
    let mut code = String::from("const ENUMS: &[(u32, u64)] = &[");
    for (value, kinds) in collect(root, "enum", |name| values.get(name).copied()) {
        write!(code, "({value:#x}, {:#x}),", kinds.0)?;
    }

    let mut canonical = BTreeMap::new();
    for command in children(root, "commands").flat_map(|block| children(block, "command")) {
        let name = children(command, "proto").flat_map(|proto| children(proto, "name")).find_map(|name| name.text());
        let alias = children(command, "alias").find_map(|alias| alias.attribute("name"));
        canonical.extend(name.map(|name| (name, alias.or(unlisted_alias(name)).unwrap_or(name))));
    }
    let calls = collect(root, "command", |name| canonical.get(name).copied());
    code.push_str("];\nconst CALLS: &[(&str, u64)] = &[");
    for (name, kinds) in canonical.iter().filter_map(|(name, canonical)| Some((name, calls.get(canonical)?))) {
        write!(code, "({name:?}, {:#x}),", kinds.0)?;
    }
    Ok(code + "];\n")
}
