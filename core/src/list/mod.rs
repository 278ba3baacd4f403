//! Display lists.

mod bake;

use std::collections::BTreeMap;
use std::sync::Arc;

use parking_lot::RwLock;
use tepui_raster::Topology;

pub use bake::Baked;

use crate::error::{Result, non_negative};
use crate::limits::{GENERATED_LISTS, LISTS_RUN, LISTS_TOO_DEEP, MAX_LIST_NESTING};
use crate::vertex::{Slot, Words};
use crate::{debug, gl, invalid_operation, invalid_value, out_of_memory, room};

const MODES: &[(u32, bool)] = &[(gl::COMPILE, false), (gl::COMPILE_AND_EXECUTE, true)];

type Replay<C> = Box<dyn Fn(&mut C) -> Result<()> + Send + Sync>;

/// `C` is the context.
pub enum Command<C> {
    Attribute(Slot, Words),
    Vertex(Words),
    Begin(Topology),
    End,
    Baked(Box<Baked>),
    Call(Replay<C>),
    /// A call that is allowed between `glBegin` and `glEnd`.
    CallAnywhere(Replay<C>),
}

pub struct List<C> {
    commands: Vec<Command<C>>,
    label: debug::Label,
}

impl<C> List<C> {
    fn of(commands: Vec<Command<C>>) -> Arc<Self> {
        Arc::new(Self { commands, label: debug::Label::default() })
    }

    pub fn commands(&self) -> &[Command<C>] {
        &self.commands
    }
}

/// Ordered, so that `glGenLists` can find a free range.
pub type Shared<C> = RwLock<BTreeMap<u32, Arc<List<C>>>>;

pub struct OpenList<C> {
    name: u32,
    executes: bool,
    is_inside_begin: bool,
    /// An error once memory has run out, for `glEndList` to raise.
    commands: Result<Vec<Command<C>>>,
}

impl<C> OpenList<C> {
    pub fn executes(&self) -> bool {
        self.executes
    }

    #[inline]
    fn add(&mut self, command: Command<C>) {
        if let Ok(commands) = &mut self.commands
            && let Err(error) = append(commands, command)
        {
            self.commands = Err(error);
        }
    }
}

#[inline]
fn append<C>(commands: &mut Vec<Command<C>>, command: Command<C>) -> Result<()> {
    // Most commands own small allocations.
    if commands.len() % 4096 == 4095 {
        room::check_headroom(0)?;
    }
    room::reserve(commands, 1)?;
    commands.push(command);
    Ok(())
}

pub struct Lists<C> {
    shared: Arc<Shared<C>>,
    base: u32,
    open: Option<OpenList<C>>,
    nesting: usize,
    /// Since the outermost list began. Nesting alone bounds nothing: a list that calls itself twice makes 2^64 calls.
    lists_run: u32,
    lists_too_deep: u32,
}

impl<C> Lists<C> {
    pub fn new(shared: Arc<Shared<C>>) -> Self {
        Self { shared, base: 0, open: None, nesting: 0, lists_run: 0, lists_too_deep: 0 }
    }

    #[inline]
    pub fn is_recording(&self) -> bool {
        self.open.is_some()
    }

    /// The name and the mode of the open list.
    pub fn recording(&self) -> Option<(u32, u32)> {
        self.open.as_ref().map(|open| (open.name, gl::unparse(open.executes, MODES)))
    }

    pub fn base(&self) -> u32 {
        self.base
    }

    /// `glListBase`
    pub fn set_base(&mut self, base: u32) {
        self.base = base;
    }

    pub fn new_list(&mut self, name: u32, mode: u32) -> Result<()> {
        if name == 0 {
            return Err(invalid_value!("list is 0, which is no name"));
        }
        let executes = gl::parse("mode", mode, MODES)?;
        if let Some(open) = &self.open {
            return Err(invalid_operation!("list {} is still open; call glEndList first", open.name));
        }
        self.open = Some(OpenList { name, executes, is_inside_begin: false, commands: Ok(Vec::new()) });
        Ok(())
    }

    pub fn end_list(&mut self) -> Result<()> {
        let open = self.open.take().ok_or_else(|| invalid_operation!("no list is open"))?;
        let list = List::of(bake::bake(open.commands?)?);
        self.shared.write().insert(open.name, list);
        Ok(())
    }

    /// Takes the open list away while a command runs, so that what the command does is not recorded.
    pub fn suspend(&mut self) -> Option<OpenList<C>> {
        self.open.take()
    }

    pub fn resume(&mut self, mut open: OpenList<C>, command: Command<C>) {
        open.add(command);
        self.open = Some(open);
    }

    /// The list to run, if there is one; [`Self::leave`] follows it.
    #[inline]
    pub fn enter(&mut self, name: u32) -> Result<Option<Arc<List<C>>>> {
        if self.nesting == 0 {
            (self.lists_run, self.lists_too_deep) = (0, 0);
        } else if self.lists_run >= LISTS_RUN || self.nesting == MAX_LIST_NESTING {
            return self.skip_list().map(|()| None);
        }
        self.lists_run += 1;
        Ok(self.shared.read().get(&name).cloned().inspect(|_| self.nesting += 1))
    }

    pub fn leave(&mut self) {
        self.nesting -= 1;
    }

    /// Past a limit no further list starts, but those that have started run to their ends.
    #[cold]
    fn skip_list(&mut self) -> Result<()> {
        let error = if self.lists_run < LISTS_RUN {
            self.lists_too_deep += 1;
            if self.lists_too_deep <= LISTS_TOO_DEEP {
                return Ok(());
            }
            out_of_memory!("more calls than the limit of {LISTS_TOO_DEEP} nest deeper than {MAX_LIST_NESTING} lists")
        } else if self.lists_run == LISTS_RUN {
            out_of_memory!("one call runs more than the limit of {LISTS_RUN} lists")
        } else {
            return Ok(());
        };
        self.lists_run = LISTS_RUN + 1;
        Err(error)
    }

    /// `glGenLists`
    pub fn generate_lists(&mut self, count: i32) -> Result<u32> {
        let count = non_negative("range", count)? as u32;
        if count > GENERATED_LISTS {
            return Err(out_of_memory!("range is {count}, which is more than the limit of {GENERATED_LISTS} lists"));
        }
        if count > 4096 {
            room::check_headroom(count as usize * 32)?;
        }
        let mut lists = self.shared.write();
        let after = |name: u32| name.checked_add(1).filter(|first| first.checked_add(count).is_some());
        let is_free = |first: &u32| lists.range(*first..first + count).next().is_none();
        // After the greatest name is the quick answer; the gaps are searched only when that has no room.
        let mut candidates =
            lists.keys().next_back().into_iter().chain([&0]).chain(lists.keys()).filter_map(|&name| after(name));
        let Some(first) = candidates.find(is_free).filter(|_| count > 0) else { return Ok(0) };
        drop(candidates);
        let empty = List::of(Vec::new());
        lists.extend((first..first + count).map(|name| (name, Arc::clone(&empty))));
        Ok(first)
    }

    /// `glDeleteLists`
    pub fn delete_lists(&mut self, first: u32, count: i32) -> Result<()> {
        let count = non_negative("range", count)? as u32;
        let mut lists = self.shared.write();
        while let Some(name) = lists.range(first..).next().map(|(&name, _)| name).filter(|name| name - first < count) {
            lists.remove(&name);
        }
        Ok(())
    }

    /// `glIsList`
    pub fn is_list(&mut self, name: u32) -> bool {
        self.shared.read().contains_key(&name)
    }

    pub fn label(&self, name: u32) -> Option<debug::Label> {
        let mut lists = self.shared.write();
        let list = lists.get_mut(&name)?;
        // Generated lists share one empty list until they are defined or labelled.
        if list.commands.is_empty() && Arc::strong_count(list) > 1 {
            *list = List::of(Vec::new());
        }
        Some(list.label.clone())
    }

    /// Keeps the command if a list is open, and says whether to execute it now.
    #[inline]
    pub fn record_vertex_command(&mut self, command: Command<C>) -> bool {
        self.open.as_mut().is_none_or(|open| {
            if matches!(command, Command::Begin(_) | Command::End) {
                open.is_inside_begin = matches!(command, Command::Begin(_));
            }
            open.add(command);
            open.executes
        })
    }

    /// Whether the open list has a `glBegin` without its `glEnd`.
    pub fn is_inside_begin(&self) -> bool {
        self.open.as_ref().is_some_and(|open| open.is_inside_begin)
    }
}
