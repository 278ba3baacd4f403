//! Copies a finished shader into a new one, to specialise it. Everything is folded again on the way.

use super::{Builder, Label, Variable};
use crate::ir::{
    Array, Block, ExitId, Index, Input, Instruction, Node, Op, Output, RegionId, RegionKind, Shader, TextureAccess,
    Value,
};

/// How an included shader meets the code around it.
pub trait Linkage {
    fn input(&mut self, builder: &mut Builder, input: Input) -> Value {
        builder.input(input)
    }

    /// Rewrites the outputs of the shader, or of one emitted vertex.
    fn outputs(&mut self, _builder: &mut Builder, outputs: Vec<(Output, Value)>) -> Vec<(Output, Value)> {
        outputs
    }
}

impl Builder {
    /// Computes here what an earlier stage gives as `output`, if that is made of constants and current attributes alone.
    pub fn include_current_output(&mut self, shader: &Shader, output: Output) -> Option<Value> {
        self.include_current(shader, shader.sole_writer(output)?, 4)
    }

    fn include_current(&mut self, shader: &Shader, value: Value, depth: u32) -> Option<Value> {
        match &shader.instructions[value.index()] {
            leaf @ (Instruction::Constant(_) | Instruction::Uniform(Block::CURRENT_ATTRIBUTES, _)) => {
                Some(self.share(leaf.clone()))
            }
            Instruction::Op(op, operands) => {
                let depth = depth.checked_sub(1)?;
                let [a, b, c] = operands.map(|operand| self.include_current(shader, operand, depth));
                Some(self.op(*op, [a?, b?, c?]))
            }
            _ => None,
        }
    }

    /// Call this outside all control flow. The outputs that `linkage` returns become this shader's.
    pub fn include(&mut self, shader: &Shader, linkage: &mut dyn Linkage) {
        let first_array = self.shader.array_lengths.len() as u32;
        self.shader.array_lengths.extend(&shader.array_lengths);
        let (copies, open) = (vec![Self::ZERO; shader.instructions.len()], vec![Open::default(); shader.regions.len()]);
        let mut copier = Copier { shader, linkage, first_array, copies, open };
        for (value, instruction) in shader.live_instructions().filter(|(_, instruction)| instruction.is_leaf()) {
            copier.copies[value.index()] = match instruction {
                Instruction::Input(input) => copier.linkage.input(self, *input),
                other => self.share(other.clone()),
            };
        }
        for node in &shader.body {
            match *node {
                Node::Instruction(value) => copier.copies[value.index()] = copier.instruction(self, value),
                Node::Begin(region) => copier.begin(self, region),
                Node::Exit(exit) => copier.exit(self, exit),
                Node::End(region) => copier.end(self, region),
            }
        }
        if !matches!(shader.stage, crate::Stage::Geometry(_)) {
            self.shader.outputs = copier.outputs(self, &shader.outputs);
        }
    }
}

struct Copier<'a> {
    shader: &'a Shader,
    linkage: &'a mut dyn Linkage,
    first_array: u32,
    copies: Vec<Value>,
    open: Vec<Open>,
}

/// A region that is being copied. Its phis and results go through variables, as those of any front end do.
#[derive(Clone, Default)]
struct Open {
    label: Option<Label>,
    /// The phi, its variable, and its next value.
    phis: Vec<(Value, Variable, Value)>,
    /// One for each live result.
    results: Vec<(Value, Variable)>,
}

impl Copier<'_> {
    fn copy_of(&self, value: Value) -> Value {
        self.copies[value.index()]
    }

    fn index(&self, index: Index) -> Index {
        Index { value: self.copy_of(index.value), ..index }
    }

    fn outputs(&mut self, builder: &mut Builder, outputs: &[(Output, Value)]) -> Vec<(Output, Value)> {
        let outputs = outputs.iter().map(|&(output, value)| (output, self.copy_of(value))).collect();
        self.linkage.outputs(builder, outputs)
    }

    fn begin(&mut self, builder: &mut Builder, id: RegionId) {
        let (shader, mut open) = (self.shader, Open::default());
        for &phi in &shader[id].phis {
            let Instruction::Phi { first, next } = shader[phi] else { continue };
            self.copies[phi.index()] = self.copy_of(first);
            // A variable that a loop only reads needs no phi.
            if next != phi {
                open.phis.push((phi, builder.variable(self.copy_of(first)), next));
            }
        }
        for &result in shader[id].results.iter().filter(|result| shader.live[result.index()]) {
            let zero = if shader.type_of(result).is_wide() { builder.wide_constant(0) } else { Builder::ZERO };
            open.results.push((result, builder.variable(zero)));
        }
        match shader[id].kind {
            RegionKind::If { condition } => builder.begin_if(self.copy_of(condition)),
            RegionKind::Block => open.label = Some(builder.begin_block()),
            RegionKind::Loop { alive } => {
                open.label = Some(builder.begin_loop_of(self.copy_of(alive)));
                open.phis.iter().for_each(|&(phi, variable, _)| self.copies[phi.index()] = builder.get(variable));
            }
        }
        self.open[id.index()] = open;
    }

    fn exit(&mut self, builder: &mut Builder, id: ExitId) {
        let exit = &self.shader[id];
        let Open { label: Some(label), results, .. } = &self.open[exit.target.index()] else { return };
        let pairs = results.iter().zip(self.shader.live_arguments(id));
        let values = pairs.map(|(&(_, variable), (_, argument))| (variable, self.copy_of(argument))).collect();
        builder.exit_with(*label, self.copy_of(exit.condition), values);
    }

    fn end(&mut self, builder: &mut Builder, id: RegionId) {
        let Open { phis, results, .. } = std::mem::take(&mut self.open[id.index()]);
        phis.iter().for_each(|&(_, variable, next)| builder.set(variable, self.copy_of(next)));
        match self.shader[id].kind {
            RegionKind::If { .. } => {
                builder.end_if();
                phis.iter().for_each(|&(phi, variable, _)| self.copies[phi.index()] = builder.get(variable));
            }
            RegionKind::Block => builder.end_block(),
            RegionKind::Loop { .. } => builder.end_loop(),
        }
        results.iter().for_each(|&(result, variable)| self.copies[result.index()] = builder.get(variable));
    }

    fn instruction(&mut self, builder: &mut Builder, value: Value) -> Value {
        let array = |array: &Array| Array(self.first_array + array.0);
        match &self.shader.instructions[value.index()] {
            Instruction::Op(op, operands) => builder.op(*op, operands.map(|operand| self.copy_of(operand))),
            Instruction::TableLoad(table, index) => {
                let offset = builder.constant(index.offset);
                let index = builder.op2(Op::IntAdd, self.copy_of(index.value), offset);
                builder.table_load(self.shader.tables[*table as usize].clone(), index)
            }
            Instruction::ArrayLoad(source, index) => {
                builder.append(Instruction::ArrayLoad(array(source), self.index(*index)))
            }
            Instruction::ArrayStore { array: target, index, value } => {
                let (index, value) = (self.index(*index), self.copy_of(*value));
                builder.perform(Instruction::ArrayStore { array: array(target), index, value });
                Builder::ZERO
            }
            Instruction::Texture(access) => {
                let operands = access.operands.map(|operand| self.copy_of(operand));
                builder.texture_with_components(TextureAccess { operands, ..**access }).0
            }
            Instruction::Component(texture, component) => {
                builder.share(Instruction::Component(self.copy_of(*texture), *component))
            }
            Instruction::EmitVertex(outputs) => {
                let outputs = self.outputs(builder, outputs);
                builder.emit_vertex(&outputs);
                Builder::ZERO
            }
            Instruction::EndPrimitive => {
                builder.end_primitive();
                Builder::ZERO
            }
            Instruction::Constant(_) | Instruction::WideConstant(_) | Instruction::Uniform(..) => self.copy_of(value),
            Instruction::Input(_) | Instruction::Phi { .. } | Instruction::Result { .. } => self.copy_of(value),
        }
    }
}
