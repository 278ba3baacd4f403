//! Builds the library for a launcher that carries it. Stable cargo cannot depend on a `cdylib`, so this runs cargo.

use std::hash::{DefaultHasher, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn build_library(out: &Path) -> Result<Vec<u8>> {
    let (target, folder) = (env::var("TARGET")?, out.join("library"));
    let status = Command::new(env::var("CARGO")?)
        .args(["build", "--release", "--manifest-path", "../Cargo.toml", "--package", "tepui-gl"])
        .args(["--target", &target, "--target-dir"])
        .arg(&folder)
        // A folder that both cargos lock would make each wait for the other.
        .env("CARGO_BUILD_BUILD_DIR", &folder)
        .env_remove("RUSTC_WORKSPACE_WRAPPER")
        .status()?;
    if !status.success() {
        return Err("the library did not build".into());
    }
    let products = folder.join(target).join("release");
    let rule = fs::read_to_string(products.join("libtepui_gl.d"))?.replace("\\ ", "\0");
    for source in rule.split_whitespace().skip(1).map(|source| source.replace('\0', " ")) {
        if !Path::new(&source).starts_with(&folder) {
            println!("cargo::rerun-if-changed={source}");
        }
    }
    println!("cargo::rerun-if-changed=../Cargo.lock");
    Ok(fs::read(products.join("libtepui_gl.so"))?)
}

fn main() -> Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let is_bundled = cfg!(feature = "bundled") && env::var("PROFILE")? == "release";
    let library = if is_bundled { build_library(&out)? } else { Vec::new() };
    let mut hasher = DefaultHasher::new();
    hasher.write(&library);
    println!("cargo::rustc-env=LIBRARY_HASH={:016x}", hasher.finish());
    Ok(fs::write(out.join("libtepui.so"), library)?)
}
