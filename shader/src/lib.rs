//! The shader IR, its optimiser, its interpreter and its x86-64 JIT.

pub mod fixed;
