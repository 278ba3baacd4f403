//! Query objects, and conditional rendering.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use tepui_device::{Device, Mark, now};

use crate::debug::Label;
use crate::dirty::notes_changes;
use crate::error::{GlError, Result};
use crate::get::state_rows;
use crate::names::Names;
use crate::parameters::unknown_name;
use crate::{Dirty, Feature, Features, gl, invalid_operation, invalid_value};

/// What a query counts. One of each can be active.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Counted {
    Samples,
    Generated,
    Written,
    Time,
}

static TARGETS: gl::Table<Counted, 6> = gl::Table::new([
    (gl::SAMPLES_PASSED, Counted::Samples),
    (gl::ANY_SAMPLES_PASSED, Counted::Samples),
    (gl::ANY_SAMPLES_PASSED_CONSERVATIVE, Counted::Samples),
    (gl::PRIMITIVES_GENERATED, Counted::Generated),
    (gl::TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN, Counted::Written),
    (gl::TIME_ELAPSED, Counted::Time),
]);

fn is_boolean(target: u32) -> bool {
    matches!(target, gl::ANY_SAMPLES_PASSED | gl::ANY_SAMPLES_PASSED_CONSERVATIVE)
}

struct Query {
    target: u32,
    label: Label,
    count: Arc<AtomicU64>,
    /// Results become available in the order in which their queries ended.
    end: Mark,
}

struct Active {
    name: u32,
    target: u32,
    count: Arc<AtomicU64>,
}

pub struct Queries {
    features: Features,
    objects: Names<Query>,
    active: [Option<Active>; 4],
    /// Under conditional rendering, the query's name and whether it passed.
    condition: Option<(u32, bool)>,
    changes: Dirty,
}

notes_changes!(Queries);

/// The calls on queries that reach the device.
pub struct QueryAccess<'a> {
    pub(crate) queries: &'a mut Queries,
    pub(crate) device: &'a mut Device,
}

impl Queries {
    pub fn new(features: Features) -> Self {
        let (objects, active, condition, changes) = Default::default();
        Self { features, objects, active, condition, changes }
    }

    pub fn generate(&mut self) -> u32 {
        self.objects.generate()
    }

    pub fn label(&self, name: u32) -> Option<Label> {
        self.objects.lookup(name).map(|query| query.label.clone())
    }

    pub fn occlusion_counters(&self) -> Vec<Arc<AtomicU64>> {
        self.active[Counted::Samples as usize].iter().map(|active| Arc::clone(&active.count)).collect()
    }

    /// Of those that are generated, and written.
    #[inline]
    pub fn primitive_counters(&self) -> [Option<&Arc<AtomicU64>>; 2] {
        [Counted::Generated, Counted::Written]
            .map(|counter| self.active[counter as usize].as_ref().map(|active| &active.count))
    }

    fn is_active(&self, name: u32) -> bool {
        self.active.iter().flatten().any(|active| active.name == name)
    }
}

fn new_query(target: u32) -> Query {
    Query { target, label: Label::default(), count: Arc::default(), end: Mark::default() }
}

fn no_result(name: u32) -> GlError {
    invalid_operation!("id is {name}, which is not a query that has ended")
}

impl Queries {
    fn counter(&self, target: u32) -> Result<Counted> {
        TARGETS.parse(self.features, "target", target)
    }

    pub fn check_query_target(&self, target: u32) -> Result<()> {
        if target == gl::TIMESTAMP && self.features.has_enum::<{ gl::TIMESTAMP }>() {
            Ok(())
        } else {
            self.counter(target).map(drop)
        }
    }

    pub fn create_query(&mut self, target: u32) -> u32 {
        self.objects.create(|_| new_query(target))
    }

    pub fn delete_query(&mut self, name: u32) {
        for active in &mut self.active {
            active.take_if(|active| active.name == name).inspect(|_| self.changes.set(Dirty::PIPELINE));
        }
        self.objects.remove(name);
    }

    /// `glIsQuery`
    pub fn is_query(&mut self, name: u32) -> bool {
        self.objects.lookup(name).is_some()
    }

    /// Gives the query a fresh count, since queued draws may still add to its old one.
    fn restart_query(&mut self, name: u32, target: u32) -> Result<Arc<AtomicU64>> {
        if name == 0 || (!self.features.has(Feature::UNGENERATED_QUERY_NAMES) && !self.objects.is_used(name)) {
            return Err(invalid_operation!("id is {name}, which glGenQueries has not returned"));
        }
        if self.is_active(name) || self.condition.is_some_and(|(used, _)| used == name) {
            return Err(invalid_operation!("query {name} is in use"));
        }
        let query = self.objects.lookup_or_insert_with(name, || new_query(target));
        if query.target != target {
            return Err(invalid_operation!("query {name} belongs to {}", gl::name(query.target)));
        }
        query.count = Arc::default();
        Ok(Arc::clone(&query.count))
    }

    pub fn query_target_parameter(&self, target: u32, name: u32) -> Result<u32> {
        self.check_query_target(target)?;
        match name {
            gl::CURRENT_QUERY => {
                Ok(self.active.iter().flatten().find(|active| active.target == target).map_or(0, |active| active.name))
            }
            gl::QUERY_COUNTER_BITS if self.features.has_enum::<{ gl::QUERY_COUNTER_BITS }>() => {
                Ok(if is_boolean(target) { 1 } else { u64::BITS })
            }
            _ => Err(unknown_name(name, "a query target")),
        }
    }

    /// `glEndConditionalRender`
    pub fn end_conditional_render(&mut self) -> Result<()> {
        self.condition.take().map(drop).ok_or_else(|| invalid_operation!("conditional rendering has not begun"))
    }

    pub fn passes_render_condition(&self) -> bool {
        self.condition.is_none_or(|(_, passed)| passed)
    }
}

impl QueryAccess<'_> {
    fn note_end(&mut self, name: u32) {
        if let Some(query) = self.queries.objects.lookup_mut(name) {
            query.end = self.device.mark();
        }
    }

    /// `glBeginQuery`
    pub fn begin_query(&mut self, target: u32, name: u32) -> Result<()> {
        let counter = self.queries.counter(target)?;
        if let Some(active) = &self.queries.active[counter as usize] {
            return Err(invalid_operation!("query {} is active for {}", active.name, gl::name(active.target)));
        }
        let count = self.queries.restart_query(name, target)?;
        if counter == Counted::Time {
            self.device.measure_time(&count);
        }
        self.queries.active[counter as usize] = Some(Active { name, target, count });
        self.queries.changes.set(Dirty::PIPELINE);
        Ok(())
    }

    /// `glEndQuery`
    pub fn end_query(&mut self, target: u32) -> Result<()> {
        let counter = self.queries.counter(target)?;
        let active = self.queries.active[counter as usize].take_if(|active| active.target == target);
        let Active { name, count, .. } =
            active.ok_or_else(|| invalid_operation!("no query is active for {}", gl::name(target)))?;
        if counter == Counted::Time {
            self.device.measure_time(&count);
        }
        self.note_end(name);
        self.queries.changes.set(Dirty::PIPELINE);
        Ok(())
    }

    /// `glQueryCounter`
    pub fn query_counter(&mut self, name: u32, target: u32) -> Result<()> {
        gl::one_of("target", target, &[gl::TIMESTAMP])?;
        let count = self.queries.restart_query(name, target)?;
        self.device.measure_time(&count);
        self.note_end(name);
        Ok(())
    }

    pub fn query_parameter(&mut self, id: u32, name: u32) -> Result<u64> {
        let is_active = self.queries.is_active(id);
        let query = self.queries.objects.lookup_mut(id).filter(|_| !is_active).ok_or_else(|| no_result(id))?;
        if name == gl::QUERY_TARGET {
            return Ok(query.target.into());
        }
        gl::one_of("pname", name, &[gl::QUERY_RESULT, gl::QUERY_RESULT_AVAILABLE])?;
        // Ending a query does not end the pass, but asking about it does.
        if !self.device.reach(query.end, name == gl::QUERY_RESULT) {
            return Ok(0);
        }
        let count = query.count.load(Ordering::Acquire);
        Ok(if name == gl::QUERY_RESULT_AVAILABLE {
            1
        } else if is_boolean(query.target) {
            count.min(1)
        } else {
            count
        })
    }

    /// `glBeginConditionalRender`
    ///
    /// Waits in every mode, so that the picture never depends on timing.
    pub fn begin_conditional_render(&mut self, name: u32, mode: u32) -> Result<()> {
        if self.queries.condition.is_some() {
            return Err(invalid_operation!("conditional rendering has begun already"));
        }
        let query =
            self.queries.objects.lookup(name).ok_or_else(|| invalid_value!("id is {name}, which is no query"))?;
        gl::one_of(
            "mode",
            mode,
            &[gl::QUERY_WAIT, gl::QUERY_NO_WAIT, gl::QUERY_BY_REGION_WAIT, gl::QUERY_BY_REGION_NO_WAIT],
        )?;
        if self.queries.counter(query.target) != Ok(Counted::Samples) {
            return Err(invalid_operation!(
                "query {name} belongs to {}, and does not count samples",
                gl::name(query.target)
            ));
        }
        self.queries.condition = Some((name, self.query_parameter(name, gl::QUERY_RESULT)? != 0));
        Ok(())
    }
}

state_rows! { |c: Queries|
    values {
        TIMESTAMP => now();
    }
}
