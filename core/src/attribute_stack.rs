//! The stacks of `glPushAttrib` and `glPushClientAttrib`. A group is saved as a closure that puts it back. Each part
//! keeps its own, as `ATTRIBUTE_GROUPS`.

use crate::error::Result;
use crate::limits::{MAX_ATTRIB_STACK_DEPTH, MAX_CLIENT_ATTRIB_STACK_DEPTH};
use crate::{stack_overflow, stack_underflow};

pub type Restore<P> = Box<dyn FnOnce(&mut P) + Send>;

/// A bit of the mask, and how to save what it names of a part `P`.
pub type AttributeGroup<P> = (u32, fn(&mut P) -> Restore<P>);

/// A group that is a copy of one field, with what putting it back dirties.
macro_rules! group {
    ($bit:ident => $($field:ident).+ $(, $($dirty:ident)|+)?) => {
        ($crate::gl::$bit, |part| {
            let saved = part.$($field).+.to_owned();
            Box::new(move |part| {
                part.$($field).+ = saved;
                $(part.changes.set($($crate::Dirty::$dirty)|+);)?
            })
        })
    };
}

pub(crate) use group;

#[derive(Clone, Copy)]
pub enum Stack {
    Server,
    Client,
}

impl Stack {
    fn name(self) -> &'static str {
        ["the attribute stack", "the client attribute stack"][self as usize]
    }
}

/// `C` is the context.
pub struct AttributeStacks<C>([Vec<Vec<Restore<C>>>; 2]);

impl<C> Default for AttributeStacks<C> {
    fn default() -> Self {
        Self(Default::default())
    }
}

impl<C> AttributeStacks<C> {
    pub fn depth(&self, stack: Stack) -> usize {
        self.0[stack as usize].len()
    }

    pub fn push(&mut self, stack: Stack, saved: Vec<Restore<C>>) -> Result<()> {
        let limit = [MAX_ATTRIB_STACK_DEPTH, MAX_CLIENT_ATTRIB_STACK_DEPTH][stack as usize];
        if self.depth(stack) == limit {
            return Err(stack_overflow!("{} holds {limit} entries", stack.name()));
        }
        self.0[stack as usize].push(saved);
        Ok(())
    }

    pub fn pop(&mut self, stack: Stack) -> Result<Vec<Restore<C>>> {
        self.0[stack as usize].pop().ok_or_else(|| stack_underflow!("{} is empty", stack.name()))
    }
}
