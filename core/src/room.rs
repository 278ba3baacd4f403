//! Asking for memory without ending the process: Rust's ordinary allocations abort when they fail.

use crate::error::Result;
use crate::out_of_memory;

/// For work that piles up small allocations, which cannot fail gently: stops it while the program can still go on.
pub fn check_headroom(needed: usize) -> Result<()> {
    if tepui_sampler::has_headroom(needed) {
        Ok(())
    } else {
        Err(out_of_memory!("{needed} bytes could not be allocated"))
    }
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
