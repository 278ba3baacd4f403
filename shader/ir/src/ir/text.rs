//! The text form of a shader: its live instructions, one a line, each with its type and uniformity.

use std::fmt::{Display, Formatter, Result};

use super::{Index, Instruction, Node, RegionId, RegionKind, Shader, Value};
use crate::Uniformity;

impl Display for Value {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        write!(f, "%{}", self.0)
    }
}

impl Display for RegionId {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        write!(f, "@{}", self.0)
    }
}

impl Display for Shader {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        writeln!(f, "shader {:?}", self.stage)?;
        for (value, _) in self.live_instructions().filter(|pair| matches!(pair.1, Instruction::Input(_))) {
            self.write_instruction(f, value, 0)?;
        }
        let mut indent = 0;
        for node in &self.body {
            match *node {
                Node::Instruction(value) => self.write_instruction(f, value, indent)?,
                Node::Begin(id) => {
                    match self[id].kind {
                        RegionKind::If { condition } => writeln!(f, "{:indent$}if {} {{", "", self.operand(condition))?,
                        RegionKind::Block => writeln!(f, "{:indent$}block {id} {{", "")?,
                        RegionKind::Loop { .. } => writeln!(f, "{:indent$}loop {id} {{", "")?,
                    }
                    indent += 2;
                    self[id].carried().iter().try_for_each(|&phi| self.write_instruction(f, phi, indent))?;
                }
                Node::End(id) => {
                    indent -= 2;
                    writeln!(f, "{:indent$}}}", "")?;
                    let mut merged = self[id].merged().iter().filter(|value| self.live[value.index()]);
                    merged.try_for_each(|&value| self.write_instruction(f, value, indent))?;
                }
                Node::Exit(id) => {
                    let arguments: Vec<_> = self.live_arguments(id).map(|pair| self.operand(pair.1)).collect();
                    let (target, condition) = (self[id].target, self.operand(self[id].condition));
                    writeln!(f, "{:indent$}exit {target}({}) if {condition}", "", arguments.join(", "))?;
                }
            }
        }
        self.outputs.iter().try_for_each(|&(output, value)| writeln!(f, "output {output:?} = {}", self.operand(value)))
    }
}

impl Shader {
    fn operand(&self, value: Value) -> String {
        match self[value] {
            Instruction::Constant(u32::MAX) => "true".to_owned(),
            Instruction::Constant(bits) if f32::from_bits(bits).is_normal() => format!("{:?}", f32::from_bits(bits)),
            Instruction::Constant(bits) => format!("{bits:#x}"),
            Instruction::WideConstant(bits) => format!("{bits:#018x}"),
            Instruction::Uniform(block, word) => format!("block{}[{word}]", block.0),
            _ => value.to_string(),
        }
    }

    fn subscript(&self, index: Index) -> String {
        format!("[{} + {}]", self.operand(index.value), index.offset as i32)
    }

    fn write_instruction(&self, f: &mut Formatter<'_>, value: Value, indent: usize) -> Result {
        let mut operands = Vec::new();
        self[value].for_each_operand(|operand| operands.push(self.operand(operand)));
        let list = operands.join(", ");
        let text = match &self[value] {
            Instruction::Input(input) => format!("input {input:?}"),
            Instruction::Op(op, _) => format!("{} {list}", op.name()),
            Instruction::TableLoad(table, index) => format!("table{table}{}", self.subscript(*index)),
            Instruction::ArrayLoad(array, index) => format!("array{}{}", array.0, self.subscript(*index)),
            Instruction::Texture(access) => {
                format!("texture{} {:?} {:?} {list}", access.texture, access.lookup.target, access.lookup.operation)
            }
            Instruction::Component(_, component) => format!("{list}.{component}"),
            Instruction::Phi { .. } => format!("phi {list}"),
            Instruction::Result { region, .. } => format!("result {region}"),
            Instruction::Constant(_) | Instruction::WideConstant(_) | Instruction::Uniform(..) => self.operand(value),
            Instruction::ArrayStore { array, index, .. } => {
                return writeln!(f, "{:indent$}store array{}{}, {}", "", array.0, self.subscript(*index), operands[1]);
            }
            Instruction::EmitVertex(_) => return writeln!(f, "{:indent$}emit_vertex {list}", ""),
            Instruction::EndPrimitive => return writeln!(f, "{:indent$}end_primitive", ""),
        };
        let uniformity = match self.uniformity(value) {
            Uniformity::Draw => " per draw",
            Uniformity::Turn => " per turn",
            Uniformity::Primitive => " per primitive",
            Uniformity::Varying => "",
        };
        let ty = format!("{:?}", self.type_of(value)).to_lowercase();
        writeln!(f, "{:indent$}{value}: {ty}{uniformity} = {text}", "")
    }
}
