//! Asking for memory without ending the process: Rust's ordinary allocations abort when they fail.

use crate::error::Result;
use crate::out_of_memory;

/// More than the allocator ever serves from its heap, so asking for it changes nothing there.
const HEADROOM: usize = 33 << 20;

/// For work that piles up small allocations, which cannot fail gently: stops it while the program can still go on.
pub fn check_headroom(needed: usize) -> Result<()> {
    let mut probe = Vec::<u8>::new();
    reserve(&mut probe, needed.saturating_add(HEADROOM))?;
    std::hint::black_box(&probe);
    Ok(())
}

pub fn reserve<T>(items: &mut Vec<T>, more: usize) -> Result<()> {
    items
        .try_reserve(more)
        .map_err(|_| out_of_memory!("{} bytes could not be allocated", more.saturating_mul(size_of::<T>())))
}

pub fn copy_of<T: Clone>(items: &[T]) -> Result<Vec<T>> {
    let mut copy = Vec::new();
    reserve(&mut copy, items.len())?;
    copy.extend_from_slice(items);
    Ok(copy)
}

pub fn collect<T>(items: impl ExactSizeIterator<Item = T>) -> Result<Vec<T>> {
    let mut all = Vec::new();
    reserve(&mut all, items.len())?;
    all.extend(items);
    Ok(all)
}
