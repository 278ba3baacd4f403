use tepui_sampler::Memory;

/// The bound part of a uniform buffer.
#[derive(Clone, Debug, Default)]
pub struct BufferRange {
    pub memory: Option<std::sync::Arc<Memory>>,
    pub bytes: std::ops::Range<usize>,
}

/// A stage's uniform blocks. They are read when the draw is made, and never later.
#[derive(Clone, Copy, Debug, Default)]
pub struct Resources<'a> {
    /// [`crate::Block::DEFAULT`].
    pub default: &'a [u32],
    /// [`crate::Block::STATE`].
    pub state: &'a [u32],
    /// [`crate::Block::buffer`].
    pub buffers: &'a [BufferRange],
}
