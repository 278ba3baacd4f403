//! The constants of GLX and EGL, from their registries, without the prefix.

use std::collections::BTreeMap;
use std::path::Path;

use crate::Result;

/// A value such as `0x3038`, `-1` or `EGL_CAST(EGLint,-1)`. Handles and 64-bit values are left out.
fn integer(text: &str) -> Option<i32> {
    let text = text.strip_prefix("EGL_CAST(EGLint,").map_or(text, |rest| rest.trim_end_matches(')'));
    match text.strip_prefix("0x") {
        Some(digits) => u32::from_str_radix(digits, 16).ok().map(|bits| bits as i32),
        None => text.parse().ok(),
    }
}

pub fn write(out: &Path) -> Result<()> {
    for (xml, prefix, file) in
        [(khronos_api::GLX_XML, "GLX_", "glx_tokens.rs"), (khronos_api::EGL_XML, "EGL_", "egl_tokens.rs")]
    {
        let document = roxmltree::Document::parse(std::str::from_utf8(xml)?)?;
        let constants: BTreeMap<&str, i32> = document
            .descendants()
            .filter(|node| node.has_tag_name("enum"))
            .filter_map(|node| {
                Some((node.attribute("name")?.strip_prefix(prefix)?, integer(node.attribute("value")?)?))
            })
            .filter(|(name, _)| name.starts_with(char::is_alphabetic))
            .collect();
        let lines: Vec<String> =
            constants.iter().map(|(name, value)| format!("pub const {name}: i32 = {value};")).collect();
        std::fs::write(out.join(file), lines.join("\n"))?;
    }
    Ok(())
}
