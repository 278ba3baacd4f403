//! Checks the rules that back ends rely on.

use super::{Input, Instruction, Node, Op, RegionKind, Shader, Stage, Value};

impl Shader {
    /// Says which rule is broken, if any.
    pub fn verify(&self) -> Result<(), String> {
        let mut verifier =
            Verifier { shader: self, defined: self.instructions.iter().map(Instruction::is_leaf).collect() };
        verifier.body(&self.body)?;
        self.outputs.iter().try_for_each(|&(_, value)| verifier.operand(value))?;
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
        _ => stage == Stage::Fragment,
    }
}

struct Verifier<'a> {
    shader: &'a Shader,
    defined: Vec<bool>,
}

impl Verifier<'_> {
    fn operand(&self, value: Value) -> Result<(), String> {
        match self.defined.get(value.index()) {
            Some(true) => Ok(()),
            _ => Err(format!("{value} is used where it is not defined")),
        }
    }

    fn phi(&self, value: Value) -> Result<(Value, Value), String> {
        match self.shader.instructions[value.index()] {
            Instruction::Phi { first, next } => Ok((first, next)),
            _ => Err(format!("{value} is not a phi")),
        }
    }

    fn body(&mut self, body: &[Node]) -> Result<(), String> {
        for node in body {
            let region = match node {
                Node::Instruction(value) => {
                    self.instruction(*value)?;
                    continue;
                }
                Node::Region(region) => region,
            };
            let is_loop = region.kind == RegionKind::Loop;
            if !is_loop {
                self.operand(region.mask)?;
            }
            for &phi in &region.phis {
                self.operand(self.phi(phi)?.0)?;
                self.defined[phi.index()] = is_loop;
            }
            self.body(&region.body)?;
            self.operand(region.mask)?;
            region.phis.iter().try_for_each(|&phi| self.operand(self.phi(phi)?.1))?;
            for inner in &region.body {
                match inner {
                    Node::Instruction(value) => self.defined[value.index()] = false,
                    Node::Region(inner) => inner.phis.iter().for_each(|phi| self.defined[phi.index()] = false),
                }
            }
            region.phis.iter().for_each(|phi| self.defined[phi.index()] = true);
        }
        Ok(())
    }

    fn instruction(&mut self, value: Value) -> Result<(), String> {
        let instruction = &self.shader.instructions[value.index()];
        let mut checked = Ok(());
        instruction.for_each_operand(|operand| checked = checked.clone().and(self.operand(operand)));
        checked?;
        let is_allowed = match instruction {
            Instruction::Op(Op::DerivativeX | Op::DerivativeY, _) => self.shader.stage == Stage::Fragment,
            Instruction::EmitVertex { .. } | Instruction::EndPrimitive { .. } => {
                matches!(self.shader.stage, Stage::Geometry(_))
            }
            Instruction::Component(texture, component) => {
                *component < 4 && matches!(self.shader.instructions[texture.index()], Instruction::Texture(_))
            }
            Instruction::Phi { .. } => false,
            _ => true,
        };
        if !is_allowed || std::mem::replace(&mut self.defined[value.index()], true) {
            return Err(format!("{value} = {instruction:?} cannot stand here"));
        }
        Ok(())
    }
}
