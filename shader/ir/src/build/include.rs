//! Copies a finished shader into a new one, to specialise it. Everything is folded again on the way.

use super::Builder;
use crate::ir::{
    Array, Block, Index, Input, Instruction, Node, Op, Output, Region, RegionKind, Shader, TextureAccess, Value,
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
        let mut copier = Copier { shader, linkage, first_array, copies: vec![Self::ZERO; shader.instructions.len()] };
        for (value, instruction) in shader.live_instructions().filter(|(_, instruction)| instruction.is_leaf()) {
            copier.copies[value.index()] = match instruction {
                Instruction::Input(input) => copier.linkage.input(self, *input),
                other => self.share(other.clone()),
            };
        }
        copier.body(self, &shader.body);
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

    fn body(&mut self, builder: &mut Builder, body: &[Node]) {
        for node in body {
            match node {
                Node::Instruction(value) if self.shader.live[value.index()] => {
                    self.copies[value.index()] = self.instruction(builder, *value);
                }
                Node::Region(region) if self.shader.is_live_region(region) => self.region(builder, region),
                _ => {}
            }
        }
    }

    fn region(&mut self, builder: &mut Builder, region: &Region) {
        let shader = self.shader;
        let live_phis = region.phis.iter().filter(|phi| shader.live[phi.index()]);
        let mut phis: Vec<_> = live_phis
            .filter_map(|&phi| match shader.instructions[phi.index()] {
                Instruction::Phi { first, next } => Some((phi, self.copy_of(first), next)),
                _ => None,
            })
            .collect();
        phis.iter().for_each(|&(phi, first, _)| self.copies[phi.index()] = first);
        if region.kind == RegionKind::If {
            let mask = self.copy_of(region.mask);
            if mask == Builder::FALSE {
                return;
            }
            builder.open_body();
            self.body(builder, &region.body);
            let changes: Vec<_> = phis.iter().map(|&(_, first, next)| (first, self.copy_of(next))).collect();
            for (&(phi, ..), merged) in phis.iter().zip(builder.close_if(mask, &changes)) {
                self.copies[phi.index()] = merged;
            }
        } else {
            // A variable that the loop only reads needs no phi.
            phis.retain(|&(phi, _, next)| next != phi);
            for &(phi, first, _) in &phis {
                self.copies[phi.index()] = builder.allocate(Instruction::Phi { first, next: first });
            }
            builder.open_body();
            self.body(builder, &region.body);
            let ends: Vec<_> = phis.iter().map(|&(phi, _, next)| (self.copy_of(phi), self.copy_of(next))).collect();
            builder.close_loop(self.copy_of(region.mask), &ends);
        }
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
            Instruction::ArrayStore { array: target, index, value, mask } => builder.append(Instruction::ArrayStore {
                array: array(target),
                index: self.index(*index),
                value: self.copy_of(*value),
                mask: self.copy_of(*mask),
            }),
            Instruction::Texture(access) => {
                let operands = access.operands.map(|operand| self.copy_of(operand));
                builder.texture_with_components(TextureAccess { operands, ..**access }).0
            }
            Instruction::Component(texture, component) => {
                builder.share(Instruction::Component(self.copy_of(*texture), *component))
            }
            Instruction::EmitVertex { mask, outputs } => {
                let outputs = self.outputs(builder, outputs).into();
                builder.append(Instruction::EmitVertex { mask: self.copy_of(*mask), outputs })
            }
            Instruction::EndPrimitive { mask } => {
                builder.append(Instruction::EndPrimitive { mask: self.copy_of(*mask) })
            }
            Instruction::Constant(_) | Instruction::Uniform(..) | Instruction::Input(_) | Instruction::Phi { .. } => {
                self.copy_of(value)
            }
        }
    }
}
