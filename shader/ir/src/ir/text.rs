//! The text form of a shader: its live instructions, one a line.

use std::fmt::{Display, Formatter, Result};

use super::{Index, Instruction, Node, RegionKind, Shader, Value};

impl Display for Value {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        write!(f, "%{}", self.0)
    }
}

impl Display for Shader {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        writeln!(f, "shader {:?}", self.stage)?;
        for (value, instruction) in self.live_instructions() {
            if let Instruction::Input(input) = instruction {
                writeln!(f, "{value} = input {input:?}")?;
            }
        }
        self.write_body(f, &self.body, 0)?;
        self.outputs.iter().try_for_each(|&(output, value)| writeln!(f, "output {output:?} = {}", self.operand(value)))
    }
}

impl Shader {
    fn operand(&self, value: Value) -> String {
        match self.instructions[value.index()] {
            Instruction::Constant(bits) if f32::from_bits(bits).is_normal() => format!("{:?}", f32::from_bits(bits)),
            Instruction::Constant(bits) => format!("{bits:#x}"),
            Instruction::Uniform(block, word) => format!("block{}[{word}]", block.0),
            _ => value.to_string(),
        }
    }

    fn index(&self, index: Index) -> String {
        format!("[{} + {}]", self.operand(index.value), index.offset as i32)
    }

    fn write_body(&self, f: &mut Formatter<'_>, body: &[Node], indent: usize) -> Result {
        for node in body {
            match node {
                Node::Instruction(value) => self.write_instruction(f, *value, indent)?,
                Node::Region(region) if self.is_live_region(region) => {
                    let mask = self.operand(region.mask);
                    let (open, close) = match region.kind {
                        RegionKind::If => (format!("if {mask} {{"), "}".to_owned()),
                        RegionKind::Loop => ("loop {".to_owned(), format!("}} while {mask}")),
                    };
                    writeln!(f, "{:indent$}{open}", "")?;
                    region.phis.iter().try_for_each(|&phi| self.write_instruction(f, phi, indent + 2))?;
                    self.write_body(f, &region.body, indent + 2)?;
                    writeln!(f, "{:indent$}{close}", "")?;
                }
                Node::Region(_) => {}
            }
        }
        Ok(())
    }

    fn write_instruction(&self, f: &mut Formatter<'_>, value: Value, indent: usize) -> Result {
        if !self.live[value.index()] {
            return Ok(());
        }
        let instruction = &self.instructions[value.index()];
        let mut operands = Vec::new();
        instruction.for_each_operand(|operand| operands.push(self.operand(operand)));
        let list = operands.join(", ");
        let text = match instruction {
            Instruction::Op(op, _) => format!("{} {list}", op.name()),
            Instruction::TableLoad(table, index) => format!("table{table}{}", self.index(*index)),
            Instruction::ArrayLoad(array, index) => format!("array{}{}", array.0, self.index(*index)),
            Instruction::ArrayStore { array, index, .. } => {
                format!("store array{}{}, {}", array.0, self.index(*index), operands[1..].join(", "))
            }
            Instruction::Texture(access) => {
                format!("texture{} {:?} {:?} {list}", access.texture, access.lookup.target, access.lookup.operation)
            }
            Instruction::Component(_, component) => format!("{list}.{component}"),
            Instruction::Phi { .. } => format!("phi {list}"),
            Instruction::EmitVertex { .. } => format!("emit_vertex {list}"),
            Instruction::EndPrimitive { .. } => format!("end_primitive {list}"),
            Instruction::Constant(_) | Instruction::Uniform(..) | Instruction::Input(_) => self.operand(value),
        };
        writeln!(f, "{:indent$}{value} = {text}", "")
    }
}
