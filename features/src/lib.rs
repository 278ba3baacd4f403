//! Which version or extension gives which feature, and every limit.
//!
//! A context's API and version resolve once into [`Features`], and all other code asks it "has this [`Feature`]?".
//! `extensions.rs` says what is on offer. From that and the Khronos registry, the build works out which enums and calls
//! each kind of context has. `rules.rs` names the differences that the registry does not describe.

#![forbid(unsafe_code)]

mod extension;
pub mod gl;
mod kinds;
pub mod limits;
mod registry;
mod rules;

pub use extension::{Extension, ShaderExtensions};
pub use kinds::{Api, Feature, Features, Version};
