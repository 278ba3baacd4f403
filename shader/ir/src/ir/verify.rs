//! Checks the rules that back ends rely on: nesting, scopes, types, and what each stage may do.

use super::{Effect, ExitId, Input, Instruction, Node, Op, RegionId, RegionKind, Shader, Stage, Type, Value};

type Verdict = Result<(), String>;

impl Shader {
    /// Says which rule is broken, if any.
    pub fn verify(&self) -> Verdict {
        let defined = self.instructions.iter().map(Instruction::is_leaf).collect();
        let mut verifier = Verifier { shader: self, defined, scoped: Vec::new(), open: Vec::new() };
        for node in &self.body {
            match *node {
                Node::Instruction(value) => verifier.instruction(value)?,
                Node::Begin(region) => verifier.begin(region)?,
                Node::Exit(exit) => verifier.exit(exit)?,
                Node::End(region) => verifier.end(region)?,
            }
        }
        if let Some((region, _)) = verifier.open.last() {
            return Err(format!("{region} never ends"));
        }
        self.outputs.iter().try_for_each(|&(_, value)| verifier.operand(value, Type::I32))?;
        match self.inputs().find(|&input| !belongs_to(input, self.stage)) {
            Some(input) => Err(format!("{input:?} is no input of a {:?} shader", self.stage)),
            None => Ok(()),
        }
    }
}

fn belongs_to(input: Input, stage: Stage) -> bool {
    match input {
        Input::Attribute { index, component } => {
            stage == Stage::Vertex && usize::from(index) < super::attribute::COUNT && component < 4
        }
        Input::VertexId | Input::InstanceId => stage == Stage::Vertex,
        Input::Vertex { vertex, .. } => matches!(stage, Stage::Geometry(_)) && vertex < 6,
        Input::PrimitiveId => stage != Stage::Vertex,
        Input::Varying { .. } | Input::FragCoord(_) | Input::FramebufferHeight => stage == Stage::Fragment,
        Input::FrontFacing | Input::PointCoord(_) => stage == Stage::Fragment,
    }
}

struct Verifier<'a> {
    shader: &'a Shader,
    defined: Vec<bool>,
    /// The defined values in order, and for each open region how many came before it.
    scoped: Vec<Value>,
    open: Vec<(RegionId, usize)>,
}

impl Verifier<'_> {
    fn operand(&self, value: Value, wanted: Type) -> Verdict {
        if self.defined.get(value.index()) != Some(&true) {
            return Err(format!("{value} is used where it is not defined"));
        }
        match self.shader.type_of(value) {
            ty if ty.can_be_read_as(wanted) => Ok(()),
            ty => Err(format!("{value} is {ty:?}, where {wanted:?} is needed")),
        }
    }

    fn define(&mut self, value: Value) -> Verdict {
        self.scoped.push(value);
        match std::mem::replace(&mut self.defined[value.index()], true) {
            true => Err(format!("{value} is defined twice")),
            false => Ok(()),
        }
    }

    fn phis(&self, region: RegionId, pick: fn(Value, Value) -> Value) -> Verdict {
        self.shader[region].phis.iter().try_for_each(|&phi| match self.shader[phi] {
            Instruction::Phi { first, next } => self.operand(pick(first, next), self.shader.type_of(phi)),
            _ => Err(format!("{phi} is not a phi")),
        })
    }

    fn begin(&mut self, id: RegionId) -> Verdict {
        let region = &self.shader[id];
        region.kind.operand().map_or(Ok(()), |condition| self.operand(condition, Type::Bool))?;
        self.phis(id, |first, _| first)?;
        self.open.push((id, self.scoped.len()));
        region.carried().iter().try_for_each(|&phi| self.define(phi))
    }

    fn exit(&self, id: ExitId) -> Verdict {
        let (exit, shader) = (&self.shader[id], self.shader);
        let target = &shader[exit.target];
        let is_around = self.open.iter().rev().any(|open| open.0 == exit.target);
        if !is_around || matches!(target.kind, RegionKind::If { .. }) {
            return Err(format!("{} is no block or loop around its exit", exit.target));
        }
        if exit.arguments.len() != target.results.len() {
            return Err(format!("an exit of {} has the wrong number of arguments", exit.target));
        }
        self.operand(exit.condition, Type::Bool)?;
        shader.live_arguments(id).try_for_each(|(result, argument)| self.operand(argument, shader.type_of(result)))
    }

    fn end(&mut self, id: RegionId) -> Verdict {
        self.phis(id, |_, next| next)?;
        let Some((_, before)) = self.open.pop().filter(|open| open.0 == id) else {
            return Err(format!("{id} ends, but is not the innermost region"));
        };
        self.scoped.drain(before..).for_each(|value| self.defined[value.index()] = false);
        self.shader[id].merged().iter().try_for_each(|&value| self.define(value))
    }

    fn instruction(&mut self, value: Value) -> Verdict {
        let (shader, ty) = (self.shader, self.shader.type_of(value));
        let (instruction, mut position, mut checked) = (&shader[value], 0, Ok(()));
        instruction.for_each_operand(|operand| {
            let wanted = match instruction {
                Instruction::Op(Op::Select, _) if position > 0 => ty,
                Instruction::Op(Op::And | Op::AndNot | Op::Or | Op::Xor, _) if ty == Type::Bool => ty,
                Instruction::Op(op, _) => op.operand_types()[position],
                Instruction::Component(..) => Type::Texel,
                _ => Type::I32,
            };
            (checked, position) = (checked.clone().and(self.operand(operand, wanted)), position + 1);
        });
        checked?;
        let suits_stage = match instruction.effect() {
            Effect::ReadsQuad => shader.stage == Stage::Fragment,
            Effect::Emits => matches!(shader.stage, Stage::Geometry(_)),
            Effect::Reads(array) | Effect::Writes(array) => (array.0 as usize) < shader.array_lengths.len(),
            Effect::None => true,
        };
        let is_node = match *instruction {
            Instruction::Component(texel, component) => component < 4 && value.0 == texel.0 + 1 + u32::from(component),
            Instruction::Phi { .. } | Instruction::Result { .. } => false,
            _ => ty == Type::Nothing || shader.infer_type(instruction).can_be_read_as(ty),
        };
        if !suits_stage || !is_node {
            return Err(format!("{value} = {instruction:?} cannot stand here"));
        }
        self.define(value)
    }
}
