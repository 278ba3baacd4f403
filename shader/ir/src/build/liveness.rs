//! Dead code: whatever no output and no emitted vertex depends on.

use crate::ir::{Instruction, Node, Region, Shader, Value};

impl Shader {
    pub(super) fn find_live_values(&mut self) {
        let mut dependencies = Dependencies {
            regions: Vec::new(),
            region_of: vec![None; self.instructions.len()],
            stores: vec![Vec::new(); self.array_lengths.len()],
            wanted: self.outputs.iter().map(|output| output.1).collect(),
        };
        dependencies.scan(self, &self.body, None);
        let Dependencies { regions, region_of, mut stores, mut wanted } = dependencies;
        let mut live = vec![false; self.instructions.len()];
        let mut region_is_live = vec![false; regions.len()];
        while let Some(value) = wanted.pop() {
            if std::mem::replace(&mut live[value.index()], true) {
                continue;
            }
            let instruction = &self.instructions[value.index()];
            instruction.for_each_operand(|operand| wanted.push(operand));
            if let Instruction::ArrayLoad(array, _) = instruction {
                wanted.append(&mut stores[array.0 as usize]);
            }
            let mut around = region_of[value.index()];
            while let Some(region) = around.filter(|&region| !std::mem::replace(&mut region_is_live[region], true)) {
                wanted.push(regions[region].0);
                around = regions[region].1;
            }
        }
        self.live = live;
    }

    pub fn is_live_region(&self, region: &Region) -> bool {
        region.phis.iter().any(|phi| self.live[phi.index()])
            || region.body.iter().any(|node| match node {
                Node::Instruction(value) => self.live[value.index()],
                Node::Region(inner) => self.is_live_region(inner),
            })
    }
}

struct Dependencies {
    /// Each region's mask, and the region around it.
    regions: Vec<(Value, Option<usize>)>,
    region_of: Vec<Option<usize>>,
    stores: Vec<Vec<Value>>,
    wanted: Vec<Value>,
}

impl Dependencies {
    fn scan(&mut self, shader: &Shader, body: &[Node], around: Option<usize>) {
        for node in body {
            match node {
                Node::Instruction(value) => {
                    self.region_of[value.index()] = around;
                    match &shader.instructions[value.index()] {
                        Instruction::ArrayStore { array, .. } => self.stores[array.0 as usize].push(*value),
                        instruction if instruction.has_effect() => self.wanted.push(*value),
                        _ => {}
                    }
                }
                Node::Region(region) => {
                    let number = Some(self.regions.len());
                    self.regions.push((region.mask, around));
                    region.phis.iter().for_each(|phi| self.region_of[phi.index()] = number);
                    self.scan(shader, &region.body, number);
                }
            }
        }
    }
}
