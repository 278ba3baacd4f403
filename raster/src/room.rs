//! Growing without ending the process: Rust's ordinary allocations abort when they fail.

/// A task that cannot get memory unwinds, which loses only its own work.
pub(crate) trait Room<T> {
    fn make_room(&mut self, more: usize);
    fn add(&mut self, item: T);
    fn set_length(&mut self, len: usize, item: T);
}

#[cold]
fn grow<T>(items: &mut Vec<T>, more: usize) {
    if items.try_reserve(more).is_err() {
        std::panic::resume_unwind(Box::new(tepui_sampler::OutOfMemory));
    }
}

impl<T: Clone> Room<T> for Vec<T> {
    #[inline(always)]
    fn make_room(&mut self, more: usize) {
        if self.capacity() - self.len() < more {
            grow(self, more);
        }
    }

    #[inline(always)]
    fn add(&mut self, item: T) {
        self.make_room(1);
        self.push(item);
    }

    #[inline(always)]
    fn set_length(&mut self, len: usize, item: T) {
        self.make_room(len.saturating_sub(self.len()));
        self.resize(len, item);
    }
}
