//! Dead code: whatever no output and no effect depends on.

use crate::ir::{Effect, Instruction, Node, RegionId, RegionKind, Shader, Value};

enum Wanted {
    Value(Value),
    Region(Option<RegionId>),
}

/// Where each part of a shader stands.
struct Places {
    of_values: Vec<Option<RegionId>>,
    of_regions: Vec<Option<RegionId>>,
    of_exits: Vec<Option<RegionId>>,
    /// For each array.
    stores: Vec<Vec<Value>>,
}

impl Shader {
    /// Finds the live values, and takes the other nodes out of the body.
    pub(crate) fn remove_dead_code(&mut self) {
        let mut wanted: Vec<_> = self.outputs.iter().map(|output| Wanted::Value(output.1)).collect();
        let mut places = self.find_places(&mut wanted);
        let (mut live, mut region_is_live) = (vec![false; self.instructions.len()], vec![false; self.regions.len()]);
        while let Some(next) = wanted.pop() {
            match next {
                Wanted::Value(value) if !std::mem::replace(&mut live[value.index()], true) => {
                    let instruction = &self[value];
                    instruction.for_each_operand(|operand| wanted.push(Wanted::Value(operand)));
                    if let Instruction::Result { region, position } = *instruction {
                        wanted.extend(self.arguments(region, position).map(Wanted::Value));
                    }
                    if let Effect::Reads(array) = instruction.effect() {
                        wanted.extend(places.stores[array.0 as usize].drain(..).map(Wanted::Value));
                    }
                    wanted.push(Wanted::Region(places.of_values[value.index()]));
                }
                Wanted::Region(Some(region)) if !std::mem::replace(&mut region_is_live[region.index()], true) => {
                    wanted.extend(self[region].kind.operand().map(Wanted::Value));
                    for &exit in &self[region].exits {
                        wanted.push(Wanted::Value(self[exit].condition));
                        wanted.push(Wanted::Region(places.of_exits[exit.index()]));
                    }
                    wanted.push(Wanted::Region(places.of_regions[region.index()]));
                }
                Wanted::Value(_) | Wanted::Region(_) => {}
            }
        }
        self.body.retain(|node| match *node {
            Node::Instruction(value) => live[value.index()],
            Node::Begin(region) | Node::End(region) => region_is_live[region.index()],
            Node::Exit(exit) => region_is_live[self.exits[exit.index()].target.index()],
        });
        self.regions.iter_mut().for_each(|region| region.phis.retain(|phi| live[phi.index()]));
        self.live = live;
    }

    /// Also adds what is wanted for its effect.
    fn find_places(&self, wanted: &mut Vec<Wanted>) -> Places {
        let mut places = Places {
            of_values: vec![None; self.instructions.len()],
            of_regions: vec![None; self.regions.len()],
            of_exits: vec![None; self.exits.len()],
            stores: vec![Vec::new(); self.array_lengths.len()],
        };
        let mut around = None;
        for node in &self.body {
            match *node {
                Node::Instruction(value) => {
                    places.of_values[value.index()] = around;
                    match self[value].effect() {
                        Effect::Writes(array) => places.stores[array.0 as usize].push(value),
                        Effect::Emits => wanted.push(Wanted::Value(value)),
                        Effect::None | Effect::ReadsQuad | Effect::Reads(_) => {}
                    }
                }
                Node::Begin(id) => {
                    let region = &self[id];
                    places.of_regions[id.index()] = around.replace(id);
                    for value in region.phis.iter().chain(&region.results) {
                        places.of_values[value.index()] = around;
                    }
                    // Nothing follows a loop without an exit, and its author should hear of that.
                    if matches!(region.kind, RegionKind::Loop { .. }) && region.exits.is_empty() {
                        wanted.push(Wanted::Region(around));
                    }
                }
                Node::End(id) => around = places.of_regions[id.index()],
                Node::Exit(exit) => places.of_exits[exit.index()] = around,
            }
        }
        places
    }
}
