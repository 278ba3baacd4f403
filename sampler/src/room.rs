//! Asking ahead for memory, since Rust's ordinary allocations end the process when they fail.

/// More than the allocator ever serves from its heap, so asking for it changes nothing there.
pub const HEADROOM: usize = 33 << 20;

/// For work that piles up allocations which cannot fail gently: whether that many bytes are there, and some to spare.
pub fn has_headroom(bytes: usize) -> bool {
    let mut probe = Vec::<u8>::new();
    let is_there = probe.try_reserve_exact(bytes.saturating_add(HEADROOM)).is_ok();
    std::hint::black_box(&probe);
    is_there
}
