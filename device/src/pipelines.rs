//! The process's compiled pipelines.

use std::sync::{Arc, LazyLock, Mutex, Weak};

use rustc_hash::FxHashMap;
use tepui_backend::Backend;
use tepui_ir::Shader;
use tepui_lanes::{Isa, Level};
use tepui_raster::{DrawState, Key, Pipeline, Programs, Variant};

use crate::pool::lock;

/// When this many have been used since the last time, those that have not are dropped.
const GENERATION: usize = 512;

#[derive(Clone)]
struct Entry {
    programs: Arc<Programs>,
    /// When one of these is gone, no draw can ask for the programs again.
    shaders: [Weak<Shader>; 2],
}

type Generation = FxHashMap<(Key, Isa, bool), Entry>;

/// The young and the old. Only GL calls lock this, and a `fork` waits for those.
static CACHE: LazyLock<Mutex<[Generation; 2]>> = LazyLock::new(Mutex::default);

fn programs(state: &DrawState, key: &(Key, Isa, bool), backend: Backend) -> Option<Arc<Programs>> {
    let mut cache = lock(&CACHE);
    if let Some(entry) = cache[0].get(key) {
        return Some(Arc::clone(&entry.programs));
    }
    let old = cache[1].remove(key);
    // Other contexts need not wait for a compile.
    drop(cache);
    let entry = old.or_else(|| {
        let programs = Arc::new(Programs::new(state, &key.0, backend).ok()?);
        Some(Entry { programs, shaders: [&state.vertex, &state.fragment].map(Arc::downgrade) })
    })?;
    let cache = &mut *lock(&CACHE);
    if cache[0].len() % 64 == 63 {
        forget_orphans(cache);
    }
    if cache[0].len() >= GENERATION {
        cache[1] = std::mem::take(&mut cache[0]);
    }
    cache[0].insert(key.clone(), entry.clone());
    Some(entry.programs)
}

fn forget_orphans(cache: &mut [Generation; 2]) {
    for generation in cache {
        generation.retain(|_, entry| entry.shaders.iter().all(|shader| shader.strong_count() > 0));
    }
}

/// A device's way to the cache.
pub(crate) struct Linker {
    pub backend: Backend,
    last: Option<(Variant, Arc<Pipeline>)>,
}

impl Linker {
    pub fn new(backend: Backend) -> Self {
        Self { backend, last: None }
    }

    /// `None` if there is no memory to compile it.
    #[inline]
    pub fn pipeline(&mut self, state: &Arc<DrawState>, variant: Variant) -> Option<&Arc<Pipeline>> {
        self.last.take_if(|last| !Arc::ptr_eq(&last.1.state, state) || last.0 != variant);
        if self.last.is_none() {
            let key = (Key::new(state, &variant), self.backend.isa, self.backend.generates_code);
            self.last = Some((variant, Arc::new(Pipeline::new(state, &key.0, programs(state, &key, self.backend)?))));
        }
        self.last.as_ref().map(|last| &last.1)
    }
}

impl Drop for Linker {
    fn drop(&mut self) {
        if self.last.take().is_some() {
            forget_orphans(&mut lock(&CACHE));
        }
    }
}

/// Names the instructions and the back end in use, for `GL_RENDERER`.
pub fn code_path() -> &'static str {
    let backend = Backend::fastest(Isa::current());
    match (backend.isa.level(), backend.generates_code) {
        (Level::Avx512, false) => "avx512, interpreted",
        (Level::Avx2, false) => "avx2, interpreted",
        (level, _) => level.name(),
    }
}
