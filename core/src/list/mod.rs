//! Display lists.

mod bake;

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;

use parking_lot::RwLock;
use tepui_raster::{Source, Topology};

use crate::error::{GlError, Result, non_negative};
use crate::get::state_rows;
use crate::limits::{GENERATED_LISTS, LISTS_RUN, LISTS_TOO_DEEP, MAX_LIST_NESTING};
use crate::vertex::batch::Batch;
use crate::vertex::{Slot, Words};
use crate::{Context, debug, gl, invalid_operation, invalid_value, out_of_memory, room};

type Replay = Box<dyn Fn(&mut Context) -> Result<()> + Send + Sync>;

pub enum Command {
    Attribute(Slot, Words),
    Vertex(Words),
    Begin(Topology),
    End,
    Baked(Box<bake::Baked>),
    Call(Replay),
    /// A call that is allowed between `glBegin` and `glEnd`.
    CallAnywhere(Replay),
}

#[derive(Default)]
pub struct List {
    commands: Vec<Command>,
    label: debug::Label,
}

/// Ordered, so that `glGenLists` can find a free range.
pub type Shared = RwLock<BTreeMap<u32, Arc<List>>>;

struct OpenList {
    name: u32,
    executes: bool,
    is_inside_begin: bool,
    /// An error once memory has run out, for `glEndList` to raise.
    commands: Result<Vec<Command>>,
}

impl OpenList {
    #[inline]
    fn add(&mut self, command: Command) {
        if let Ok(commands) = &mut self.commands
            && let Err(error) = append(commands, command)
        {
            self.commands = Err(error);
        }
    }
}

#[inline]
fn append(commands: &mut Vec<Command>, command: Command) -> Result<()> {
    // Most commands own small allocations.
    if commands.len() % 4096 == 4095 {
        room::check_headroom(0)?;
    }
    room::reserve(commands, 1)?;
    commands.push(command);
    Ok(())
}

#[derive(Default)]
pub struct State {
    pub base: u32,
    open: Option<OpenList>,
    nesting: usize,
    /// Since the outermost list began. Nesting alone bounds nothing: a list that calls itself twice makes 2^64 calls.
    lists_run: u32,
    lists_too_deep: u32,
}

impl State {
    /// Keeps the command if a list is open, and says whether to execute it now.
    #[inline]
    pub fn record_vertex_command(&mut self, command: Command) -> bool {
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

impl Context {
    /// Whether calls go into a display list.
    #[inline]
    pub fn is_recording(&self) -> bool {
        self.lists.open.is_some()
    }

    /// Adds a command to the open list, and runs it too under `GL_COMPILE_AND_EXECUTE` or with no list open.
    ///
    /// This is for calls that must capture client memory under today's state, such as pixels. The closure runs
    /// outside `glBegin`, with pending vertices drawn, and `is_recording` is false while it does.
    pub fn record(&mut self, replay: impl Fn(&mut Context) -> Result<()> + Send + Sync + 'static) -> Result<()> {
        self.record_command(Command::Call(Box::new(replay)))
    }

    /// As `record`, for the few calls that are allowed between `glBegin` and `glEnd`.
    pub fn record_anywhere(
        &mut self,
        replay: impl Fn(&mut Context) -> Result<()> + Send + Sync + 'static,
    ) -> Result<()> {
        if self.is_recording() { self.record_command(Command::CallAnywhere(Box::new(replay))) } else { replay(self) }
    }

    /// A call that is compiled into a list raises its error each time the list runs.
    pub fn record_error(&mut self, error: GlError) -> Result<()> {
        self.record_anywhere(move |_| Err(error.clone()))
    }

    pub(crate) fn record_batch(&mut self, batch: Batch) -> Result<()> {
        self.record_command(bake::Baked::command(batch, 0)?)
    }

    fn record_command(&mut self, command: Command) -> Result<()> {
        let Some(mut open) = self.lists.open.take() else { return self.execute(&command) };
        let result = if open.executes { self.execute(&command) } else { Ok(()) };
        open.add(command);
        self.lists.open = Some(open);
        self.update_direct_paths();
        result
    }

    fn execute(&mut self, command: &Command) -> Result<()> {
        match command {
            Command::Attribute(slot, value) => self.execute_attribute(*slot, *value),
            Command::Vertex(position) => self.execute_vertex(*position),
            Command::Begin(topology) => self.execute_begin(*topology)?,
            Command::End => self.execute_end()?,
            Command::Baked(baked) => self.execute_baked(baked)?,
            Command::Call(replay) => {
                self.leave_immediate_mode()?;
                replay(self)?;
            }
            Command::CallAnywhere(replay) => replay(self)?,
        }
        Ok(())
    }

    fn execute_baked(&mut self, baked: &bake::Baked) -> Result<()> {
        self.leave_immediate_mode()?;
        // As in immediate mode, a vertex shader sees the materials from before `glBegin`.
        let has_materials = baked.last_values.iter().any(|(slot, _)| slot.is_material());
        let defers = has_materials && self.prepare_draw().is_ok() && self.snapshot.has_vertex_program();
        let values = |deferred: bool| {
            baked.last_values.iter().filter(move |(slot, _)| (defers && slot.is_material()) == deferred)
        };
        values(false).for_each(|&(slot, value)| self.execute_attribute(slot, value));
        let drawn = self.draw_runs([&baked.vertices, &baked.indices].map(Source::Buffer), baked.layout, &baked.runs);
        values(true).for_each(|&(slot, value)| self.execute_attribute(slot, value));
        drawn
    }

    /// `glNewList`
    pub fn new_list(&mut self, name: u32, mode: u32) -> Result<()> {
        if name == 0 {
            return Err(invalid_value!("list is 0, which is no name"));
        }
        let executes = gl::parse("mode", mode, &[(gl::COMPILE, false), (gl::COMPILE_AND_EXECUTE, true)])?;
        if let Some(open) = &self.lists.open {
            return Err(invalid_operation!("list {} is still open; call glEndList first", open.name));
        }
        self.lists.open = Some(OpenList { name, executes, is_inside_begin: false, commands: Ok(Vec::new()) });
        self.update_direct_paths();
        Ok(())
    }

    /// `glEndList`
    pub fn end_list(&mut self) -> Result<()> {
        let open = self.lists.open.take().ok_or_else(|| invalid_operation!("no list is open"))?;
        self.update_direct_paths();
        let list = List { commands: bake::bake(open.commands?)?, label: debug::Label::default() };
        self.shared.lists.write().insert(open.name, Arc::new(list));
        Ok(())
    }

    fn run_list(&mut self, name: u32) {
        let state = &mut self.lists;
        if state.nesting == 0 {
            (state.lists_run, state.lists_too_deep) = (0, 0);
        } else if state.lists_run >= LISTS_RUN || state.nesting == MAX_LIST_NESTING {
            return self.skip_list();
        }
        state.lists_run += 1;
        let Some(list) = self.shared.lists.read().get(&name).cloned() else { return };
        self.lists.nesting += 1;
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            for command in &list.commands {
                if let Err(error) = self.execute(command) {
                    self.raise("glCallList", &error);
                }
            }
        }));
        self.lists.nesting -= 1;
        outcome.unwrap_or_else(|fault| resume_unwind(fault));
    }

    /// Past a limit no further list starts, but those that have started run to their ends.
    #[cold]
    fn skip_list(&mut self) {
        let state = &mut self.lists;
        let error = if state.lists_run < LISTS_RUN {
            state.lists_too_deep += 1;
            if state.lists_too_deep <= LISTS_TOO_DEEP {
                return;
            }
            out_of_memory!("more calls than the limit of {LISTS_TOO_DEEP} nest deeper than {MAX_LIST_NESTING} lists")
        } else if state.lists_run == LISTS_RUN {
            out_of_memory!("one call runs more than the limit of {LISTS_RUN} lists")
        } else {
            return;
        };
        state.lists_run = LISTS_RUN + 1;
        self.raise("glCallList", &error);
    }

    /// `glCallList`
    pub fn call_list(&mut self, name: u32) -> Result<()> {
        self.record_anywhere(move |context| {
            context.run_list(name);
            Ok(())
        })
    }

    pub fn call_lists(&mut self, offsets: Vec<u32>) -> Result<()> {
        self.record_anywhere(move |context| {
            let base = context.lists.base;
            offsets.iter().for_each(|&offset| context.run_list(base.wrapping_add(offset)));
            Ok(())
        })
    }

    /// `glListBase`
    pub fn list_base(&mut self, base: u32) {
        self.lists.base = base;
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
        let mut lists = self.shared.lists.write();
        let after = |name: u32| name.checked_add(1).filter(|first| first.checked_add(count).is_some());
        let is_free = |first: &u32| lists.range(*first..first + count).next().is_none();
        // After the greatest name is the quick answer; the gaps are searched only when that has no room.
        let mut candidates =
            lists.keys().next_back().into_iter().chain([&0]).chain(lists.keys()).filter_map(|&name| after(name));
        let Some(first) = candidates.find(is_free).filter(|_| count > 0) else { return Ok(0) };
        drop(candidates);
        let empty = Arc::new(List::default());
        lists.extend((first..first + count).map(|name| (name, Arc::clone(&empty))));
        Ok(first)
    }

    /// `glDeleteLists`
    pub fn delete_lists(&mut self, first: u32, count: i32) -> Result<()> {
        let count = non_negative("range", count)? as u32;
        let mut lists = self.shared.lists.write();
        while let Some(name) = lists.range(first..).next().map(|(&name, _)| name).filter(|name| name - first < count) {
            lists.remove(&name);
        }
        Ok(())
    }

    /// `glIsList`
    pub fn is_list(&mut self, name: u32) -> bool {
        self.shared.lists.read().contains_key(&name)
    }

    pub fn list_label(&self, name: u32) -> Option<debug::Label> {
        let mut lists = self.shared.lists.write();
        let list = lists.get_mut(&name)?;
        // Generated lists share one empty list until they are defined or labelled.
        if list.commands.is_empty() && Arc::strong_count(list) > 1 {
            *list = Arc::default();
        }
        Some(list.label.clone())
    }
}

state_rows! { |c|
    values {
        LIST_BASE => c.lists.base;
        LIST_INDEX => c.lists.open.as_ref().map_or(0, |open| open.name);
        LIST_MODE =>
            c.lists.open.as_ref().map_or(0, |open| if open.executes { gl::COMPILE_AND_EXECUTE } else { gl::COMPILE });
        MAX_LIST_NESTING => MAX_LIST_NESTING;
    }
}
