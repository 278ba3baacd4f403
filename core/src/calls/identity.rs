//! What a context says about itself: strings, version, flags and limits.

use crate::error::{Result, below};
use crate::get::state_rows;
use crate::limits::{
    MAX_COMBINED_TEXTURE_IMAGE_UNITS, MAX_DEBUG_GROUP_STACK_DEPTH, MAX_DEBUG_LOGGED_MESSAGES, MAX_DEBUG_MESSAGE_LENGTH,
    MAX_LABEL_LENGTH, MAX_TEXTURE_COORDS, MAX_TEXTURE_IMAGE_UNITS, SUBPIXEL_BITS,
};
use crate::{Api, Context, Feature, Features, gl, invalid_enum};
use once_cell::sync::OnceCell;
use std::ffi::{CStr, CString};

const RELEASE: &str = concat!("Tepui ", env!("CARGO_PKG_VERSION"));
const NAMES: [u32; 5] = [gl::VENDOR, gl::RENDERER, gl::VERSION, gl::SHADING_LANGUAGE_VERSION, gl::EXTENSIONS];

/// Programs keep the pointers beyond the life of the context, so each API's strings are made once and stay.
static STRINGS: [OnceCell<[CString; NAMES.len()]>; Api::ALL.len()] = [const { OnceCell::new() }; _];

fn strings(features: Features) -> [CString; NAMES.len()] {
    let (major, minor) = features.version();
    let (version, language) = match features.api() {
        Api::Compatibility => {
            (format!("{major}.{minor} (Compatibility Profile) {RELEASE}"), format!("{major}.{minor}0"))
        }
        Api::Core => (format!("{major}.{minor} (Core Profile) {RELEASE}"), format!("{major}.{minor}0")),
        Api::Es => (format!("OpenGL ES {major}.{minor} {RELEASE}"), format!("OpenGL ES GLSL ES {major}.{minor}0")),
    };
    // Every name is followed by a space, which some programs' searches rely on.
    let extensions = features.extensions().map(|extension| extension.name.to_string_lossy() + " ").collect();
    let renderer = format!("Tepui ({})", tepui_device::code_path());
    ["Tepui".to_owned(), renderer, version, language, extensions].map(|text| CString::new(text).unwrap_or_default())
}

impl Context {
    pub fn string(&self, name: u32) -> Result<&'static CStr> {
        if name == gl::EXTENSIONS && !self.features.has(Feature::EXTENSION_STRING) {
            return Err(invalid_enum!("the core profile lists its extensions through glGetStringi only"));
        }
        let index = gl::one_of("name", name, &NAMES)?;
        Ok(&STRINGS[self.features.api() as usize].get_or_init(|| strings(self.features))[index])
    }

    pub fn indexed_string(&self, name: u32, index: u32) -> Result<&'static CStr> {
        gl::one_of("name", name, &[gl::EXTENSIONS])?;
        let index = below("index", index, self.features.extensions().count())?;
        Ok(self.features.extensions().nth(index).map_or(c"", |extension| extension.name))
    }

    fn flags(&self) -> u32 {
        let flags = [
            (self.config.forward_compatible, gl::CONTEXT_FLAG_FORWARD_COMPATIBLE_BIT),
            (self.config.debug, gl::CONTEXT_FLAG_DEBUG_BIT),
            (self.config.robust, gl::CONTEXT_FLAG_ROBUST_ACCESS_BIT),
        ];
        flags.into_iter().filter_map(|(is_set, bit)| is_set.then_some(bit)).sum()
    }

    /// `glGetGraphicsResetStatus{,ARB}`
    ///
    /// There is no device to be reset.
    pub fn reset_status(&mut self) -> u32 {
        gl::NO_ERROR
    }
}

state_rows! { |c: Context|
    values {
        MAJOR_VERSION => c.features.version().0;
        MINOR_VERSION => c.features.version().1;
        NUM_EXTENSIONS => c.features.extensions().count();
        CONTEXT_FLAGS => c.flags();
        CONTEXT_PROFILE_MASK =>
            if c.features.api() == Api::Core { gl::CONTEXT_CORE_PROFILE_BIT } else { gl::CONTEXT_COMPATIBILITY_PROFILE_BIT };
        CONTEXT_RELEASE_BEHAVIOR =>
            if c.config.flush_on_release { gl::CONTEXT_RELEASE_BEHAVIOR_FLUSH } else { gl::NONE };
        CONTEXT_ROBUST_ACCESS if EVERYWHERE => c.config.robust;
        RESET_NOTIFICATION_STRATEGY if EVERYWHERE =>
            if c.config.lose_context_on_reset { gl::LOSE_CONTEXT_ON_RESET } else { gl::NO_RESET_NOTIFICATION };
        SUBPIXEL_BITS => SUBPIXEL_BITS;
        MAX_TEXTURE_COORDS => MAX_TEXTURE_COORDS;
        MAX_TEXTURE_IMAGE_UNITS => MAX_TEXTURE_IMAGE_UNITS;
        MAX_VERTEX_TEXTURE_IMAGE_UNITS => MAX_TEXTURE_IMAGE_UNITS;
        MAX_GEOMETRY_TEXTURE_IMAGE_UNITS => MAX_TEXTURE_IMAGE_UNITS;
        MAX_COMBINED_TEXTURE_IMAGE_UNITS => MAX_COMBINED_TEXTURE_IMAGE_UNITS;
        MAX_DEBUG_MESSAGE_LENGTH => MAX_DEBUG_MESSAGE_LENGTH;
        MAX_DEBUG_LOGGED_MESSAGES => MAX_DEBUG_LOGGED_MESSAGES;
        MAX_DEBUG_GROUP_STACK_DEPTH => MAX_DEBUG_GROUP_STACK_DEPTH;
        MAX_LABEL_LENGTH => MAX_LABEL_LENGTH;
    }
}
