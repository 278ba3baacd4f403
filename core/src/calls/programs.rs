//! Program calls that report to the debug output, or that meet transform feedback.

use crate::error::Result;
use crate::{Context, invalid_operation};

impl Context {
    /// `glCompileShader`
    pub fn compile_shader(&mut self, name: u32) -> Result<()> {
        self.programs.compile_shader(name, &mut self.messages)
    }

    /// `glLinkProgram`
    pub fn link_program(&mut self, name: u32) -> Result<()> {
        self.programs.link_program(name, self.transform_feedback.uses_program(name), &mut self.messages)
    }

    /// `glUseProgram`
    pub fn use_program(&mut self, name: u32) -> Result<()> {
        if self.transform_feedback.is_active_unpaused() {
            return Err(invalid_operation!(
                "the program cannot change while transform feedback is active and not paused"
            ));
        }
        self.programs.use_program(name)
    }

    /// `glBeginTransformFeedback`
    pub fn begin_transform_feedback(&mut self, mode: u32) -> Result<()> {
        self.transform_feedback.begin_transform_feedback(mode, &self.programs)
    }

    /// `glResumeTransformFeedback`
    pub fn resume_transform_feedback(&mut self) -> Result<()> {
        self.transform_feedback.resume_transform_feedback(self.programs.current_name())
    }
}
