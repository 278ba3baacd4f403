//! Flushing, finishing and fences.

use crate::Context;
use crate::error::Result;

impl Context {
    /// Starts all the work that has been asked for. A primitive that is still open goes on waiting.
    pub fn flush(&mut self) {
        let _ = self.leave_immediate_mode();
        self.device.flush();
    }

    /// Waits for all the work that has been asked for.
    pub fn finish(&mut self) {
        let _ = self.leave_immediate_mode();
        self.device.finish();
        self.report_loop_limit();
    }

    /// `glFenceSync`
    pub fn fence_sync(&mut self, condition: u32, flags: u32) -> Result<usize> {
        self.syncs.fence_sync(&mut self.device, condition, flags)
    }
}
