//! Moves what a loop would compute alike in each turn to before the loop.

use crate::ir::{Instruction, Node, RegionKind, Shader};

impl Shader {
    pub(crate) fn hoist_invariants(&mut self) {
        let is_loop = |kind| matches!(kind, RegionKind::Loop { .. });
        if !self.regions.iter().any(|region| is_loop(region.kind)) {
            return;
        }
        // How many loops stand around each value, and where each open one begins.
        let (mut depths, mut starts) = (vec![0; self.instructions.len()], Vec::new());
        let mut placed = Vec::with_capacity(self.body.len());
        for (position, &node) in self.body.iter().enumerate() {
            let mut before = position;
            match node {
                Node::Instruction(value) => {
                    let (instruction, mut depth) = (&self[value], 0);
                    instruction.for_each_operand(|operand| depth = depth.max(depths[operand.index()]));
                    // A lookup costs too much to be made where it may not be wanted.
                    let is_cheap = matches!(instruction, Instruction::Op(..) | Instruction::TableLoad(..));
                    depths[value.index()] =
                        if is_cheap && instruction.effect().is_repeatable() { depth } else { starts.len() };
                    before = starts.get(depths[value.index()]).copied().unwrap_or(position);
                }
                Node::Begin(id) if is_loop(self[id].kind) => {
                    starts.push(position);
                    self[id].phis.iter().for_each(|phi| depths[phi.index()] = starts.len());
                }
                Node::End(id) => {
                    starts.pop_if(|_| is_loop(self[id].kind));
                    self[id].merged().iter().for_each(|value| depths[value.index()] = starts.len());
                }
                Node::Begin(_) | Node::Exit(_) => {}
            }
            placed.push((before, before == position, node));
        }
        placed.sort_by_key(|&(before, stays, _)| (before, stays));
        self.body = placed.into_iter().map(|(.., node)| node).collect();
    }
}
