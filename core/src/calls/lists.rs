//! Recording calls into display lists, and running them.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use tepui_raster::Source;

use crate::Context;
use crate::error::{GlError, Result};
use crate::get::state_rows;
use crate::limits::MAX_LIST_NESTING;
use crate::list::{Baked, Command};
use crate::vertex::batch::Batch;

impl Context {
    /// Whether calls go into a display list.
    #[inline]
    pub fn is_recording(&self) -> bool {
        self.lists.is_recording()
    }

    /// `glNewList`
    pub fn new_list(&mut self, name: u32, mode: u32) -> Result<()> {
        self.lists.new_list(name, mode).map(|()| self.update_direct_paths())
    }

    /// `glEndList`
    pub fn end_list(&mut self) -> Result<()> {
        let ended = self.lists.end_list();
        self.update_direct_paths();
        ended
    }

    fn record_command(&mut self, command: Command<Self>) -> Result<()> {
        let Some(open) = self.lists.suspend() else { return self.execute(&command) };
        let result = if open.executes() { self.execute(&command) } else { Ok(()) };
        self.lists.resume(open, command);
        self.update_direct_paths();
        result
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
        self.record_command(Baked::command(batch, 0)?)
    }

    fn execute(&mut self, command: &Command<Self>) -> Result<()> {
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

    fn execute_baked(&mut self, baked: &Baked) -> Result<()> {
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

    /// `glCallList`
    pub fn call_list(&mut self, name: u32) -> Result<()> {
        self.record_anywhere(move |context| {
            context.run_list(name);
            Ok(())
        })
    }

    pub fn call_lists(&mut self, offsets: Vec<u32>) -> Result<()> {
        self.record_anywhere(move |context| {
            let base = context.lists.base();
            offsets.iter().for_each(|&offset| context.run_list(base.wrapping_add(offset)));
            Ok(())
        })
    }

    fn run_list(&mut self, name: u32) {
        let list = match self.lists.enter(name) {
            Ok(Some(list)) => list,
            Ok(None) => return,
            Err(error) => return self.raise("glCallList", &error),
        };
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            for command in list.commands() {
                if let Err(error) = self.execute(command) {
                    self.raise("glCallList", &error);
                }
            }
        }));
        self.lists.leave();
        outcome.unwrap_or_else(|fault| resume_unwind(fault));
    }
}

state_rows! { |c: Context|
    values {
        LIST_BASE => c.lists.base();
        LIST_INDEX => c.lists.recording().map_or(0, |(name, _)| name);
        LIST_MODE => c.lists.recording().map_or(0, |(_, mode)| mode);
        MAX_LIST_NESTING => MAX_LIST_NESTING;
    }
}
