//! The table from GL's integer names to objects.

use rustc_hash::FxHashMap;

/// A name is free, reserved (generated, but with no object until it is first bound), or has an object.
#[derive(Debug)]
pub struct Names<T> {
    slots: FxHashMap<u32, Option<T>>,
    last_generated: u32,
}

impl<T> Default for Names<T> {
    fn default() -> Self {
        Self { slots: FxHashMap::default(), last_generated: 0 }
    }
}

impl<T> Names<T> {
    /// Reserves a free name, never 0.
    pub fn generate(&mut self) -> u32 {
        loop {
            self.last_generated = self.last_generated.checked_add(1).unwrap_or(1);
            if !self.is_used(self.last_generated) {
                self.slots.insert(self.last_generated, None);
                return self.last_generated;
            }
        }
    }

    /// Gives a free name its object at once, as `glCreate*` does.
    pub fn create(&mut self, make: impl FnOnce(u32) -> T) -> u32 {
        let name = self.generate();
        self.insert(name, make(name));
        name
    }

    /// Whether the name is reserved or has an object.
    pub fn is_used(&self, name: u32) -> bool {
        self.slots.contains_key(&name)
    }

    pub fn lookup(&self, name: u32) -> Option<&T> {
        self.slots.get(&name)?.as_ref()
    }

    pub fn lookup_mut(&mut self, name: u32) -> Option<&mut T> {
        self.slots.get_mut(&name)?.as_mut()
    }

    pub fn lookup_or_insert_with(&mut self, name: u32, make: impl FnOnce() -> T) -> &mut T {
        self.slots.entry(name).or_default().get_or_insert_with(make)
    }

    pub fn insert(&mut self, name: u32, object: T) {
        self.slots.insert(name, Some(object));
    }

    /// Takes the object out, and leaves the name reserved.
    pub fn take(&mut self, name: u32) -> Option<T> {
        self.slots.get_mut(&name)?.take()
    }

    /// Frees the name, and returns its object if it had one.
    pub fn remove(&mut self, name: u32) -> Option<T> {
        self.slots.remove(&name)?
    }

    pub fn iter(&self) -> impl Iterator<Item = (u32, &T)> {
        self.slots.iter().filter_map(|(&name, slot)| Some((name, slot.as_ref()?)))
    }
}
