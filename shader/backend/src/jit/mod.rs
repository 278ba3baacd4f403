//! Turns segments into AVX2 or AVX-512 code.
//!
//! Each becomes a function that loops over the active vectors. It touches only planes and uniforms, at addresses
//! that are fixed when it is made.

mod assembler;
mod memory;
mod pairs;
mod registers;
mod select;

use memory::Executable;
use tepui_lanes::{Isa, Level, Plane, Vectors};

use super::segment::Segment;

type Function = unsafe extern "sysv64" fn(planes: *const Plane, uniforms: *const u32, vectors: u32);

pub(super) struct Code {
    memory: Executable,
    entries: Vec<usize>,
    spill_planes: usize,
}

pub(super) fn is_allowed() -> bool {
    static ALLOWED: std::sync::OnceLock<bool> = std::sync::OnceLock::new();
    *ALLOWED.get_or_init(|| Executable::new(&[]).is_some())
}

impl Code {
    /// Spills go to the planes from `plane_count` on. `None` if there is no executable memory to be had.
    pub fn new(segments: &[Segment], isa: Isa, plane_count: usize) -> Option<Self> {
        if isa.level() == Level::Portable {
            return None;
        }
        let mut assembler = assembler::Assembler::new(isa.level() == Level::Avx512);
        let (mut entries, mut spill_bytes) = (Vec::new(), 0);
        for segment in segments {
            let is_paired = isa.level() == Level::Avx2 && pairs::is_worthwhile(segment);
            let doubled = is_paired.then(|| pairs::doubled(segment));
            let (entry, segment) = (assembler.begin_function(is_paired).ok()?, doubled.as_ref().unwrap_or(segment));
            spill_bytes = spill_bytes.max(select::emit(&mut assembler, segment, plane_count).ok()?);
            assembler.end_function(entry).ok()?;
            entries.push(entry);
        }
        let memory = Executable::new(&assembler.finish())?;
        Some(Self { memory, entries, spill_planes: spill_bytes.div_ceil(size_of::<Plane>()) })
    }

    pub fn spill_planes(&self) -> usize {
        self.spill_planes
    }

    /// # Safety
    /// `planes` and `uniforms` must be as long as the segments and spills need, and `vectors` not empty and inside a
    /// batch.
    #[inline(always)]
    pub unsafe fn run(&self, segment: usize, planes: &[Plane], uniforms: &[u32], vectors: Vectors) {
        // SAFETY: a function of this type starts at each entry, for an instruction set that `Isa` has vouched for.
        // It writes only to planes, which are cells; the caller vouches for the lengths.
        unsafe {
            let function = std::mem::transmute::<*const u8, Function>(self.memory.start().add(self.entries[segment]));
            function(planes.as_ptr(), uniforms.as_ptr(), vectors.0 as u32);
        }
    }
}
