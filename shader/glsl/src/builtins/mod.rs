//! Everything that a shader can name without declaring it, as tables. A row is read only when a shader names it.

pub(crate) mod functions;
pub(crate) mod textures;
pub(crate) mod variables;
