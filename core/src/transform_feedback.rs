//! Transform feedback and its objects.

use std::sync::Arc;

use tepui_ir::{Primitive, Slot};
use tepui_raster::{Capture, CaptureBuffer, Counter};

use crate::buffer::{Buffer, IndexedBinding, name_of};
use crate::debug::Label;
use crate::error::{Result, below};
use crate::get::{Value, state_rows};
use crate::limits::{
    MAX_TRANSFORM_FEEDBACK_BUFFERS, MAX_TRANSFORM_FEEDBACK_INTERLEAVED_COMPONENTS,
    MAX_TRANSFORM_FEEDBACK_SEPARATE_ATTRIBS, MAX_TRANSFORM_FEEDBACK_SEPARATE_COMPONENTS,
};
use crate::names::Names;
use crate::parameters::unknown_name;
use crate::program::Programs;
use crate::{Feature, Features, gl, invalid_operation, invalid_value};

const MODES: &[(u32, Primitive)] =
    &[(gl::POINTS, Primitive::Point), (gl::LINES, Primitive::Line), (gl::TRIANGLES, Primitive::Triangle)];

/// From `glBeginTransformFeedback` to its end.
struct Active {
    primitive: Primitive,
    program: u32,
    /// For each buffer, the words of a vertex.
    layout: Arc<[Vec<Option<Slot>>]>,
    vertices: Counter,
    /// As many as the draws so far make, if there is no geometry shader.
    expected_vertices: usize,
    paused: bool,
}

#[derive(Default)]
pub struct Object {
    name: u32,
    label: Label,
    bindings: [IndexedBinding; MAX_TRANSFORM_FEEDBACK_BUFFERS],
    capture: Option<Active>,
    /// How many vertices the last capture wrote, once one has ended.
    captured: Option<Counter>,
}

impl Object {
    fn new(name: u32) -> Self {
        Self { name, ..Self::default() }
    }

    pub fn check_inactive(&self) -> Result<()> {
        self.capture.as_ref().map_or(Ok(()), |_| Err(invalid_operation!("transform feedback is active")))
    }

    pub fn bind_buffer(&mut self, index: usize, binding: IndexedBinding) {
        self.bindings[index] = binding;
    }

    pub fn forget_buffer(&mut self, deleted: &Arc<Buffer>) {
        self.bindings.iter_mut().for_each(|binding| binding.forget(deleted));
    }

    fn is_paused(&self) -> bool {
        self.capture.as_ref().is_some_and(|capture| capture.paused)
    }

    pub fn parameter(&self, name: u32) -> Result<Value> {
        match name {
            gl::TRANSFORM_FEEDBACK_ACTIVE => Ok(self.capture.is_some().into()),
            gl::TRANSFORM_FEEDBACK_PAUSED => Ok(self.is_paused().into()),
            _ => Err(unknown_name(name, "transform feedback")),
        }
    }

    pub fn binding_parameter(&self, name: u32, index: u32) -> Result<Value> {
        let binding = &self.bindings[below("index", index, self.bindings.len())?];
        match name {
            gl::TRANSFORM_FEEDBACK_BUFFER_BINDING => Ok(name_of(&binding.buffer).into()),
            gl::TRANSFORM_FEEDBACK_BUFFER_START => Ok(binding.offset.into()),
            gl::TRANSFORM_FEEDBACK_BUFFER_SIZE => Ok(binding.size.into()),
            _ => Err(unknown_name(name, "a transform feedback binding")),
        }
    }
}

pub struct TransformFeedback {
    features: Features,
    bound: Object,
    /// The objects that are not bound, the default one among them.
    others: Names<Object>,
}

impl TransformFeedback {
    pub fn new(features: Features) -> Self {
        Self { features, bound: Object::default(), others: Names::default() }
    }

    pub fn bound(&self) -> &Object {
        &self.bound
    }

    pub fn bound_mut(&mut self) -> &mut Object {
        &mut self.bound
    }

    pub fn label(&mut self, name: u32) -> Option<Label> {
        self.object(name).ok().map(|object| object.label.clone())
    }

    /// How many vertices an object's last capture wrote, once the device has settled it.
    pub fn captured_vertices(&mut self, name: u32) -> Result<&Counter> {
        let object = self.object(name).map_err(|error| invalid_value!("{}", error.message()))?;
        let never = || invalid_operation!("transform feedback object {name} has never ended a capture");
        object.captured.as_ref().ok_or_else(never)
    }

    /// The kind of primitive that is being captured.
    #[inline]
    pub fn capturing(&self) -> Option<Primitive> {
        self.bound.capture.as_ref().filter(|capture| !capture.paused).map(|capture| capture.primitive)
    }

    pub fn is_active_unpaused(&self) -> bool {
        self.capturing().is_some()
    }

    pub fn uses_program(&self, program: u32) -> bool {
        let objects = self.others.iter().map(|(_, object)| object).chain([&self.bound]);
        objects.filter_map(|object| object.capture.as_ref()).any(|capture| capture.program == program)
    }

    pub fn generate(&mut self) -> u32 {
        self.others.generate()
    }

    pub fn create(&mut self) -> u32 {
        self.others.create(Object::new)
    }

    pub fn object(&mut self, name: u32) -> Result<&mut Object> {
        let object = if name == self.bound.name { Some(&mut self.bound) } else { self.others.lookup_mut(name) };
        object.ok_or_else(|| invalid_operation!("{name} is not the name of a transform feedback object"))
    }

    fn bind(&mut self, name: u32) {
        if name != self.bound.name {
            let object = self.others.take(name).unwrap_or_else(|| Object::new(name));
            let previous = std::mem::replace(&mut self.bound, object);
            self.others.insert(previous.name, previous);
        }
    }

    pub fn delete(&mut self, names: &[u32]) -> Result<()> {
        let names = names.iter().copied().filter(|&name| name != 0);
        names.clone().try_for_each(|name| self.object(name).map_or(Ok(()), |object| object.check_inactive()))?;
        for name in names {
            if name == self.bound.name {
                self.bind(0);
            }
            self.others.remove(name);
        }
        Ok(())
    }
}

impl TransformFeedback {
    /// `glBindTransformFeedback`
    pub fn bind_transform_feedback(&mut self, target: u32, name: u32) -> Result<()> {
        gl::one_of("target", target, &[gl::TRANSFORM_FEEDBACK])?;
        if self.is_active_unpaused() {
            return Err(invalid_operation!("transform feedback is active and not paused"));
        }
        if name != 0 && !self.others.is_used(name) {
            return Err(invalid_operation!("id is {name}, which glGenTransformFeedbacks has not returned"));
        }
        self.bind(name);
        Ok(())
    }

    /// `glIsTransformFeedback`
    pub fn is_transform_feedback(&mut self, name: u32) -> bool {
        name != 0 && self.object(name).is_ok()
    }

    pub fn begin_transform_feedback(&mut self, mode: u32, programs: &Programs) -> Result<()> {
        let (primitive, object) = (gl::parse("primitiveMode", mode, MODES)?, &mut self.bound);
        object.check_inactive()?;
        let layout = programs.capture_layout().filter(|(_, layout)| !layout.is_empty());
        let (program, layout) =
            layout.ok_or_else(|| invalid_operation!("no program with varyings to capture is in use"))?;
        if let Some(index) = object.bindings.iter().take(layout.len()).position(|binding| binding.buffer.is_none()) {
            return Err(invalid_operation!("no buffer is bound to transform feedback binding {index}"));
        }
        object.capture = Some(Active {
            primitive,
            program,
            layout,
            vertices: Counter::default(),
            expected_vertices: 0,
            paused: false,
        });
        Ok(())
    }

    /// `glEndTransformFeedback`
    pub fn end_transform_feedback(&mut self) -> Result<()> {
        let object = &mut self.bound;
        object.captured =
            Some(object.capture.take().ok_or_else(|| invalid_operation!("transform feedback is not active"))?.vertices);
        Ok(())
    }

    /// `glPauseTransformFeedback`
    pub fn pause_transform_feedback(&mut self) -> Result<()> {
        let capture = self.bound.capture.as_mut().filter(|capture| !capture.paused);
        capture.ok_or_else(|| invalid_operation!("transform feedback is not active, or is paused already"))?.paused =
            true;
        Ok(())
    }

    pub fn resume_transform_feedback(&mut self, program: u32) -> Result<()> {
        let capture = self.bound.capture.as_mut().filter(|capture| capture.paused && capture.program == program);
        capture
            .ok_or_else(|| invalid_operation!("transform feedback is not paused, or began with another program"))?
            .paused = false;
        Ok(())
    }

    /// Where a draw of this many primitives goes.
    pub fn capture(&mut self, primitives: usize) -> Result<Option<Capture>> {
        let Object { capture: Some(active), bindings, .. } = &mut self.bound else {
            return Ok(None);
        };

        let expected = primitives.saturating_mul(active.primitive.vertices()).saturating_add(active.expected_vertices);
        let mut buffers = Vec::new();
        for (binding, slots) in bindings.iter().zip(active.layout.iter()) {
            let Some(buffer) = &binding.buffer else { return Ok(None) };
            let memory = buffer.memory();
            let bytes = binding.range_within(memory.len());
            if !self.features.has(Feature::FREE_CAPTURE)
                && expected.saturating_mul(size_of::<u32>() * slots.len()) > bytes.len()
            {
                return Err(invalid_operation!("the draw does not fit transform feedback buffer {}", buffer.name));
            }
            buffers.push(CaptureBuffer { memory, bytes });
        }
        active.expected_vertices = expected;
        Ok(Some(Capture { buffers, layout: Arc::clone(&active.layout), vertices: Arc::clone(&active.vertices) }))
    }
}

state_rows! { |c: TransformFeedback|
    values {
        TRANSFORM_FEEDBACK_BINDING => c.bound.name;
        TRANSFORM_FEEDBACK_ACTIVE => c.bound.capture.is_some();
        TRANSFORM_FEEDBACK_PAUSED => c.bound.is_paused();
        MAX_TRANSFORM_FEEDBACK_BUFFERS if DESKTOP => MAX_TRANSFORM_FEEDBACK_BUFFERS;
        MAX_TRANSFORM_FEEDBACK_INTERLEAVED_COMPONENTS => MAX_TRANSFORM_FEEDBACK_INTERLEAVED_COMPONENTS;
        MAX_TRANSFORM_FEEDBACK_SEPARATE_ATTRIBS => MAX_TRANSFORM_FEEDBACK_SEPARATE_ATTRIBS;
        MAX_TRANSFORM_FEEDBACK_SEPARATE_COMPONENTS => MAX_TRANSFORM_FEEDBACK_SEPARATE_COMPONENTS;
    }
    indexed |index| {
        TRANSFORM_FEEDBACK_BUFFER_BINDING, MAX_TRANSFORM_FEEDBACK_BUFFERS =>
            name_of(&c.bound.bindings[index].buffer);
        TRANSFORM_FEEDBACK_BUFFER_START, MAX_TRANSFORM_FEEDBACK_BUFFERS =>
            c.bound.bindings[index].offset;
        TRANSFORM_FEEDBACK_BUFFER_SIZE, MAX_TRANSFORM_FEEDBACK_BUFFERS =>
            c.bound.bindings[index].size;
    }
}
