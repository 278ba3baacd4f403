//! Compiles a routine to machine code, in one pass.
//!
//! Each site gets an entry, which takes the waiting gangs one after the other to their next pause. All but [`x86`] is
//! written for any [`machine::Machine`].

mod flow;
mod gangs;
mod machine;
mod pages;
mod perf_map;
mod registers;
mod select;
mod x86;

use std::cell::Cell;

use pages::Executable;
use tepui_ir::Shader;
use tepui_lanes::{Isa, Level, Plane, Vectors};

use self::machine::Machine;
use crate::Kernel;
use crate::lives::Lives;
use crate::room::Fallible;
use crate::routine::Routine;
use crate::run::{Gang, Memory};

type Entry = unsafe extern "C" fn(*const Plane, *const u32, u32, *const Cell<u64>, *const u8);

pub(super) struct Native {
    pages: Executable,
    /// For each site: for its kernel's gang, and for single vectors if the gang can be disbanded.
    entries: [Vec<usize>; 2],
    spill_planes: usize,
}

pub(super) fn is_allowed() -> bool {
    static ALLOWED: std::sync::OnceLock<bool> = std::sync::OnceLock::new();
    *ALLOWED.get_or_init(|| Executable::new(&[]).is_some())
}

impl Native {
    /// Chooses the kernels' gangs. Fuel and spills go to the planes from `planes` on. `None` if there is no executable
    /// memory to be had.
    pub fn new(
        shader: &Shader,
        isa: Isa,
        (routine, lives): (&Routine, &Lives),
        kernels: &mut [Kernel],
        planes: u32,
    ) -> Fallible<Option<Self>> {
        let mut machine = match isa.level() {
            Level::Portable => return Ok(None),
            Level::Avx2 => x86::X86::new(false),
            Level::Avx512 => x86::X86::new(true),
        };
        gangs::choose(routine, lives, machine.shape(), kernels)?;
        let in_gangs = kernels.iter().filter(|kernel| kernel.has_lines).map(|kernel| (kernel, kernel.gang));
        let singly = kernels.iter().filter(|kernel| kernel.can_disband()).map(|kernel| (kernel, Gang(1)));
        let (entries, more_planes) = flow::compile(&mut machine, (routine, lives), in_gangs.clone(), planes)?;
        let (single_entries, single_planes) = flow::compile(&mut machine, (routine, lives), singly.clone(), planes)?;
        let spill_planes = more_planes.max(single_planes);
        let Some(code) = machine.finish()? else { return Ok(None) };
        let fits_offsets = (planes as usize + spill_planes) * size_of::<Plane>() < i32::MAX as usize;
        let Some(pages) = fits_offsets.then(|| Executable::new(&code)).flatten() else { return Ok(None) };
        let starts = in_gangs.map(|(kernel, _)| entries[kernel.sites.start]);
        let starts = starts.chain(singly.map(|(kernel, _)| single_entries[kernel.sites.start]));
        perf_map::announce(shader, pages.start().addr(), starts, code.len());
        Ok(Some(Self { pages, entries: [entries, single_entries], spill_planes }))
    }

    /// With the fuel's.
    pub fn spill_planes(&self) -> usize {
        self.spill_planes
    }

    /// # Safety
    /// `memory` must be as long as the program needs, the site must be followed by lines, and `leaders` must be the first
    /// vectors of one or more of its kernel's gangs, inside a batch. With `singly` they may be any.
    #[inline(always)]
    pub unsafe fn resume(
        &self,
        (site, singly): (usize, bool),
        Memory { planes, uniforms, waiting }: Memory,
        leaders: Vectors,
    ) {
        // SAFETY: a function of this type starts at each entry, for an instruction set that `Isa` has vouched for.
        // It writes only to cells, at offsets that are fixed or clamped; the caller vouches for the lengths.
        unsafe {
            let start = self.pages.start().add(self.entries[usize::from(singly)][site]);
            let entry = std::mem::transmute::<*const u8, Entry>(start);
            entry(planes.as_ptr(), uniforms.as_ptr(), leaders.0 as u32, waiting.as_ptr(), start);
        }
    }
}
