//! Which invocations agree on each value, and on the way out of each region.

use crate::Uniformity;
use crate::ir::{Input, Instruction, Interpolation, Node, RegionId, RegionKind, Shader, Stage, Value};

impl Shader {
    /// Each pass carries a change once around every loop. Real shaders settle in two or three.
    const MOST_PASSES: usize = 12;

    pub fn uniformity(&self, value: Value) -> Uniformity {
        self.uniformities[value.index()]
    }

    /// What follows from an instruction's operands. A phi or a result also depends on its region, so until
    /// [`Shader::analyse_uniformity`] has run it counts as varying.
    pub(crate) fn infer_uniformity(&self, instruction: &Instruction) -> Uniformity {
        match instruction {
            Instruction::Constant(_) | Instruction::WideConstant(_) | Instruction::Uniform(..) => Uniformity::Draw,
            Instruction::Input(
                Input::FrontFacing | Input::PrimitiveId | Input::Varying { interpolation: Interpolation::Flat, .. },
            ) if self.stage == Stage::Fragment => Uniformity::Primitive,
            Instruction::Op(..) | Instruction::TableLoad(..) => self.least_uniform_operand(instruction),
            Instruction::Input(_) | Instruction::ArrayLoad(..) | Instruction::Texture(_) => Uniformity::Varying,
            Instruction::Component(..) | Instruction::Phi { .. } | Instruction::Result { .. } => Uniformity::Varying,
            Instruction::ArrayStore { .. } | Instruction::EmitVertex(_) | Instruction::EndPrimitive => {
                Uniformity::Varying
            }
        }
    }

    fn least_uniform_operand(&self, instruction: &Instruction) -> Uniformity {
        let mut least = Uniformity::Draw;
        instruction.for_each_operand(|operand| least = least.max(self.uniformity(operand)));
        least
    }

    /// Starts from the hope that everything is uniform, and gives up only what is shown not to be.
    pub(crate) fn analyse_uniformity(&mut self) {
        if self.body.iter().all(|node| matches!(node, Node::Instruction(_))) {
            return;
        }
        let cautious = self.uniformities.clone();
        for region in &mut self.regions {
            region.control = Uniformity::Turn;
            region.phis.iter().for_each(|phi| self.uniformities[phi.index()] = Uniformity::Turn);
        }
        if !(0..Self::MOST_PASSES).any(|_| self.refine_uniformity()) {
            self.uniformities = cautious;
            self.regions.iter_mut().for_each(|region| region.control = Uniformity::Varying);
        }
    }

    /// Whether all that this pass relied on still holds at its end.
    fn refine_uniformity(&mut self) -> bool {
        let (mut open, mut is_settled) = (Vec::<RegionId>::new(), true);
        for position in 0..self.body.len() {
            match self.body[position] {
                Node::Instruction(value) => self.uniformities[value.index()] = self.infer_uniformity(&self[value]),
                Node::Begin(id) => {
                    open.push(id);
                    if let RegionKind::If { condition } = self[id].kind {
                        self.regions[id.index()].control = self.uniformity(condition).max(Uniformity::Turn);
                    }
                }
                // Invocations that wait in a region on the way out do not take the exit.
                Node::Exit(exit) => {
                    let target = self[exit].target;
                    let passed = open.iter().rev().take_while(|&&id| id != target).map(|&id| self[id].control);
                    let control = passed.fold(self.uniformity(self[exit].condition), Uniformity::max);
                    if control > self[target].control {
                        (self.regions[target.index()].control, is_settled) = (control, false);
                    }
                }
                Node::End(id) => {
                    open.pop();
                    is_settled &= self.refine_merges(id);
                }
            }
        }
        is_settled
    }

    /// Whether the phis that the region's own body reads are unchanged.
    fn refine_merges(&mut self, id: RegionId) -> bool {
        let (region, mut is_settled) = (&self.regions[id.index()], true);
        let is_loop = matches!(region.kind, RegionKind::Loop { .. });
        for &phi in &region.phis {
            // Whoever is still in a loop has made the same number of turns, however the others left.
            let control = if is_loop { self.uniformity(phi) } else { region.control };
            let uniformity = self.least_uniform_operand(&self[phi]).max(control);
            is_settled &= !is_loop || uniformity == control;
            self.uniformities[phi.index()] = uniformity;
        }
        for (position, result) in (0..).zip(&region.results) {
            let arguments = self.arguments(id, position).map(|argument| self.uniformity(argument));
            self.uniformities[result.index()] = arguments.fold(region.control, Uniformity::max);
        }
        is_settled
    }
}
