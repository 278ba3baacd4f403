//! Generates the exported GL functions and the C headers, and sets how the library is linked.

#[path = "build/door_tokens.rs"]
mod door_tokens;
#[path = "build/entry_points.rs"]
mod entry_points;
#[path = "build/handlers.rs"]
mod handlers;
#[cfg(feature = "headers")]
#[path = "build/headers/mod.rs"]
mod headers;
#[path = "build/registry.rs"]
mod registry;
#[path = "build/rules.rs"]
mod rules;

use std::path::Path;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn main() -> Result<()> {
    println!("cargo::rerun-if-changed=gl-abi");
    println!("cargo::rerun-if-changed=core/src");
    // Loaders close the library right after reading its addresses, and a preloaded twin must not capture our calls.
    // We export only functions, and the linker of `make dist` lacks `-Bsymbolic-functions`.
    for flag in ["-soname,libGL.so.1", "-z,nodelete", "-Bsymbolic"] {
        println!("cargo::rustc-cdylib-link-arg=-Wl,{flag}");
    }
    let out = std::env::var("OUT_DIR")?;
    let registry = registry::Registry::load()?;
    let handlers = handlers::find(Path::new("gl-abi"), Path::new("core/src"))?;
    entry_points::write(&registry, &handlers, Path::new(&out))?;
    door_tokens::write(Path::new(&out))?;
    #[cfg(feature = "headers")]
    headers::write(Path::new(&out))?;
    Ok(())
}
