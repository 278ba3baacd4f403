//! Allocations that grow with a shader, and so may fail.

use tepui_sampler::OutOfMemory;

pub(crate) type Fallible<T = ()> = Result<T, OutOfMemory>;

/// For the result of a `try_reserve`.
pub(crate) fn reserved<E>(outcome: Result<(), E>) -> Fallible {
    outcome.map_err(|_| OutOfMemory)
}

pub(crate) fn filled<T: Clone>(item: T, len: usize) -> Fallible<Vec<T>> {
    let mut items = Vec::new();
    reserved(items.try_reserve_exact(len))?;
    items.resize(len, item);
    Ok(items)
}

pub(crate) fn push<T>(items: &mut Vec<T>, item: T) -> Fallible {
    reserved(items.try_reserve(1))?;
    items.push(item);
    Ok(())
}

pub(crate) fn lengthen<T: Default>(items: &mut Vec<T>, len: usize) -> Fallible {
    reserved(items.try_reserve_exact(len.saturating_sub(items.len())))?;
    items.resize_with(len.max(items.len()), T::default);
    Ok(())
}
