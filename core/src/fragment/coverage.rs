//! The scissor test and the multisample operations.

use tepui_raster::Rect;

use super::Fragments;
use crate::Dirty;
use crate::error::{Result, below, non_negative};
use crate::get::state_rows;
use crate::scalar::unit_range;

/// What `GL_SCISSOR_BIT` saves.
#[derive(Clone, Default)]
pub(super) struct Scissor {
    enabled: bool,
    /// x, y, width and height.
    rectangle: [i32; 4],
}

/// What `GL_MULTISAMPLE_BIT` saves.
#[derive(Clone)]
pub(super) struct Multisample {
    enabled: bool,
    alpha_to_coverage: bool,
    alpha_to_one: bool,
    coverage_enabled: bool,
    coverage: (f32, bool),
    mask_enabled: bool,
    mask: u32,
}

impl Default for Multisample {
    fn default() -> Self {
        Self {
            enabled: true,
            alpha_to_coverage: false,
            alpha_to_one: false,
            coverage_enabled: false,
            coverage: (1.0, false),
            mask_enabled: false,
            mask: u32::MAX,
        }
    }
}

impl Fragments {
    pub fn scissor_box(&self) -> Option<Rect> {
        let [x, y, width, height] = self.scissor.rectangle;
        self.scissor.enabled.then(|| Rect::new(x, y, width, height))
    }

    /// The part of `bounds` that the scissor test lets through.
    pub fn writable_area(&self, bounds: Rect) -> Rect {
        self.scissor_box().map_or(bounds, |scissor| scissor.intersection(bounds))
    }

    pub fn multisample_state(&self) -> tepui_raster::Multisample {
        let Multisample { enabled, alpha_to_coverage, alpha_to_one, coverage_enabled, coverage, mask_enabled, mask } =
            self.multisample;
        tepui_raster::Multisample {
            enabled,
            alpha_to_coverage,
            alpha_to_one,
            coverage: coverage_enabled.then_some(coverage),
            sample_mask: if mask_enabled { mask } else { u32::MAX },
        }
    }

    /// `glScissor`
    pub fn set_scissor(&mut self, x: i32, y: i32, width: i32, height: i32) -> Result<()> {
        non_negative("width", width)?;
        non_negative("height", height)?;
        self.changes.assign(&mut self.scissor.rectangle, [x, y, width, height], Dirty::PIPELINE);
        Ok(())
    }

    /// `glSampleCoverage`
    pub fn sample_coverage(&mut self, value: f32, invert: bool) {
        self.changes.assign(&mut self.multisample.coverage, (unit_range(value.into()) as f32, invert), Dirty::PIPELINE);
    }

    /// `glSampleMaski`
    pub fn sample_mask(&mut self, word: u32, mask: u32) -> Result<()> {
        below("maskNumber", word, 1)?;
        self.changes.assign(&mut self.multisample.mask, mask, Dirty::PIPELINE);
        Ok(())
    }
}

state_rows! { |c: Fragments|
    values {
        SCISSOR_BOX => c.scissor.rectangle;
        SAMPLE_COVERAGE_VALUE => c.multisample.coverage.0;
        SAMPLE_COVERAGE_INVERT => c.multisample.coverage.1;
        MAX_SAMPLE_MASK_WORDS => 1;
    }
    indexed |word| {
        SAMPLE_MASK_VALUE, 1 => c.multisample.mask;
    }
    capabilities {
        SCISSOR_TEST => c.scissor.enabled, PIPELINE;
        MULTISAMPLE => c.multisample.enabled, PIPELINE;
        SAMPLE_ALPHA_TO_COVERAGE => c.multisample.alpha_to_coverage, PIPELINE;
        SAMPLE_ALPHA_TO_ONE => c.multisample.alpha_to_one, PIPELINE;
        SAMPLE_COVERAGE => c.multisample.coverage_enabled, PIPELINE;
        SAMPLE_MASK => c.multisample.mask_enabled, PIPELINE;
    }
}
