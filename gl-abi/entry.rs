//! The exported GL functions, as `build/entry_points.rs` generates them, and their addresses by name.

// Each generated `unsafe` block passes on the promise of the C caller; `client.rs` and `dispatch.rs` state it.
#![allow(non_snake_case, unused_variables, unused_parens, clippy::all, clippy::undocumented_unsafe_blocks)]

use std::ffi::c_void;

use tepui_core::error::Result;
use tepui_core::{Context, Feature, gl};

use crate::client::{In, Out};
use crate::dispatch::{
    Capture, Done, Entry, Kind, Length, Word, dispatch, dispatch_frequent, dispatch_vertex, missing,
};

include!(concat!(env!("OUT_DIR"), "/entry_points.rs"));

/// The GL function of this name, for the `GetProcAddress` calls.
pub fn address(name: &[u8]) -> Option<*const c_void> {
    let row = ADDRESSES.binary_search_by(|row| row.0.as_bytes().cmp(name)).ok()?;
    Some(ADDRESSES[row].1.cast())
}

#[cfg(test)]
mod tests {
    use tepui_core::{Api, Feature, Features};

    use super::{BOUND, MISSING, address};

    /// Parts of the names of functions that an extension has only beside another one, which is not on offer.
    const CONDITIONAL: &[&str] = &[
        // ARB_separate_shader_objects, ARB_query_buffer_object and ARB_framebuffer_no_attachments.
        "ProgramPipelines",
        "QueryBufferObject",
        "glNamedFramebufferParameteri",
        // ARB_shader_image_load_store and ARB_program_interface_query.
        "ImageTextures",
        "ProgramResource",
        // ARB_imaging.
        "ColorTable",
        "ConvolutionFilter",
        "SeparableFilter",
        "Histogram",
        "Minmax",
    ];

    fn is_offered(feature: Feature) -> bool {
        Api::ALL.into_iter().any(|api| Features::of(api).has(feature))
    }

    #[test]
    fn every_entry_point_can_be_reached() {
        let unreachable: Vec<_> = BOUND.iter().filter(|name| !is_offered(Feature::accepting(name))).collect();
        assert!(unreachable.is_empty(), "{unreachable:?}");
    }

    #[test]
    fn every_function_of_every_version_and_extension_on_offer_has_an_entry_point() {
        let missing = MISSING.iter().filter(|name| is_offered(Feature::of_call(name)));
        let lacking: Vec<_> = missing.filter(|name| !CONDITIONAL.iter().any(|part| name.contains(part))).collect();
        assert!(lacking.is_empty(), "{lacking:?}");
    }

    #[test]
    fn functions_beyond_our_version_have_an_address_and_unknown_names_have_none() {
        assert!(address(b"glDispatchCompute").is_some());
        assert!(address(b"glNoSuchCall").is_none());
    }
}
