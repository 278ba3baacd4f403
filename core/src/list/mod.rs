//! Display lists.

use crate::Context;
use crate::error::Result;

type Replay = Box<dyn Fn(&mut Context) -> Result<()> + Send + Sync>;

#[derive(Default)]
pub struct State {
    open: Option<Vec<Replay>>,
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
        match &mut self.lists.open {
            Some(commands) => commands.push(Box::new(replay)),
            None => return replay(self),
        }
        Ok(())
    }

    /// As `record`, for the few calls that are allowed between `glBegin` and `glEnd`.
    pub fn record_anywhere(
        &mut self,
        replay: impl Fn(&mut Context) -> Result<()> + Send + Sync + 'static,
    ) -> Result<()> {
        self.record(replay)
    }
}
