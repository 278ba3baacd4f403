//! Generates from the Khronos registry: every enum as a constant, and which contexts have each enum and call.

#![allow(clippy::print_stdout, reason = "cargo reads it")]

mod availability;
mod constants;
#[allow(dead_code, reason = "the library uses the rest")]
#[path = "../src/kinds.rs"]
mod kinds;

use std::path::Path;

use roxmltree::Node;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn children<'a, 'text>(node: Node<'a, 'text>, tag: &'static str) -> impl Iterator<Item = Node<'a, 'text>> {
    node.children().filter(move |child| child.has_tag_name(tag))
}

fn main() -> Result<()> {
    println!("cargo::rerun-if-changed=build");
    let registry = roxmltree::Document::parse(std::str::from_utf8(khronos_api::GL_XML)?)?;
    let (root, out) = (registry.root_element(), std::env::var("OUT_DIR")?);
    let enums = constants::read(root);
    std::fs::write(Path::new(&out).join("constants.rs"), constants::write(root, &enums)?)?;
    Ok(std::fs::write(Path::new(&out).join("availability.rs"), availability::write(root, &enums)?)?)
}
