//! Finds the library's folder.

use std::ffi::{CStr, c_char};
use std::path::{Path, PathBuf};

use crate::bundle::FILE;
use anyhow::{Context, Result, anyhow, bail};

const VARIABLE: &str = "TEPUI_LIBRARY_DIR";
/// From the prefix whose `bin` holds the launcher: once installed, and in `target` or the Python package.
const PLACES: [&str; 2] = ["lib/tepui", "lib"];

pub struct Library {
    pub folder: PathBuf,
    pub version: String,
    pub handle: libloading::Library,
}

fn folder() -> Result<PathBuf> {
    if let Some(named) = std::env::var_os(VARIABLE).filter(|named| !named.is_empty()).map(PathBuf::from) {
        if !named.join(FILE).exists() {
            bail!("the library is missing: {VARIABLE} is {named:?}, which has no {FILE}");
        }
        return Ok(named);
    }
    if crate::bundle::EXISTS {
        return crate::bundle::unpack();
    }
    let launcher = std::env::current_exe().with_context(|| format!("cannot tell where tepui is; set {VARIABLE}"))?;
    let prefix = launcher.ancestors().nth(2).unwrap_or(Path::new("/"));
    PLACES.iter().map(|place| prefix.join(place)).find(|folder| folder.join(FILE).exists()).ok_or_else(|| {
        anyhow!("the library is missing: no {FILE} in {:?}; install again, or set {VARIABLE}", prefix.join(PLACES[0]))
    })
}

impl Library {
    /// Loads it too: the dynamic linker would pass over a broken one, and the program would run on another GL.
    pub fn find() -> Result<Self> {
        let folder = folder()?.canonicalize()?;
        if let Some(name) = crate::bundle::names().find(|name| !folder.join(name).exists()) {
            bail!("the library is incomplete: {folder:?} has no {name}; copy the folder with its links");
        }
        // SAFETY: the library's one constructor only registers fork handlers, and `tepuiVersion` returns a static C string.
        unsafe {
            let handle = libloading::Library::new(folder.join(FILE)).context("cannot load the library")?;
            let version = handle.get::<extern "C" fn() -> *const c_char>(b"tepuiVersion");
            let version = CStr::from_ptr(version.context("the library is not Tepui")?()).to_string_lossy().into();
            Ok(Self { folder, version, handle })
        }
    }
}
