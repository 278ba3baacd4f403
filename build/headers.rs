//! The C headers.

use std::path::Path;

use crate::Result;
use crate::registry::Registry;

pub fn write(_registry: &Registry, _out: &Path) -> Result<()> {
    Ok(())
}
