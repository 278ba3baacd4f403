//! Cuts a shader into segments and steps. Planes are numbered freely here; `planes` then packs them.

use rustc_hash::FxHashMap;
use tepui_ir::{Index, Input, Instruction, Node, Op, Output, Region, RegionKind, Shader, Value};
use tepui_sampler::{Request, UniformOperands};

use super::segment::{Line, Operand, Segment};
use super::steps::{PlaneAt, Step};
use super::{PlaneIndex, uniforms};

/// Steps that do not need the open segment run ahead of it, which keeps it in one piece, until their results fill
/// this many planes.
const PLANES_AHEAD: usize = 24;

pub(super) struct Schedule {
    pub steps: Vec<Step>,
    pub segments: Vec<Segment>,
    pub inputs: Vec<(Input, PlaneIndex)>,
    pub outputs: Vec<(Output, PlaneIndex)>,
    pub uniforms: uniforms::Layout,
    /// The first planes are the arrays', in one piece each.
    pub array_planes: u32,
    pub plane_count: u32,
}

#[derive(Default)]
struct Draft {
    ops: Vec<Value>,
    stores: Vec<(PlaneIndex, Value)>,
}

struct Scheduler<'a> {
    shader: &'a Shader,
    places: uniforms::Places,
    array_starts: Vec<PlaneIndex>,
    steps: Vec<Step>,
    closed: Vec<Draft>,
    open: Draft,
    /// For a value that a segment computes, that segment's number.
    segment_of: Vec<Option<usize>>,
    plane_of: Vec<Option<PlaneIndex>>,
    plane_count: u32,
    planes_ahead: usize,
    last_texture: Option<usize>,
}

impl Schedule {
    pub fn of(shader: &Shader) -> Self {
        let (uniforms, places) = uniforms::Layout::of(shader);
        let values = shader.instructions.len();
        let mut scheduler = Scheduler {
            shader,
            places,
            array_starts: Vec::new(),
            steps: Vec::new(),
            closed: Vec::new(),
            open: Draft::default(),
            segment_of: vec![None; values],
            plane_of: vec![None; values],
            plane_count: 0,
            planes_ahead: 0,
            last_texture: None,
        };
        let array_planes = scheduler.place_arrays();
        let inputs = shader.live_instructions().filter_map(|(value, instruction)| match instruction {
            Instruction::Input(input) => Some((*input, scheduler.own_plane(value))),
            _ => None,
        });
        let inputs = inputs.collect();
        scheduler.body(&shader.body);
        let outputs = shader.outputs.iter().map(|&(output, value)| (output, scheduler.in_plane(value))).collect();
        scheduler.close();
        let segments = (0..scheduler.closed.len()).map(|number| scheduler.finish_segment(number)).collect();
        let Scheduler { steps, plane_count, .. } = scheduler;
        Self { steps, segments, inputs, outputs, uniforms, array_planes, plane_count }
    }
}

impl Scheduler<'_> {
    fn place_arrays(&mut self) -> u32 {
        let mut lengths = vec![0; self.shader.array_lengths.len()];
        for (_, instruction) in self.shader.live_instructions() {
            if let Instruction::ArrayLoad(array, _) = instruction {
                lengths[array.0 as usize] = self.shader.array_lengths[array.0 as usize];
            }
        }
        for length in lengths {
            self.array_starts.push(self.plane_count);
            self.plane_count += length;
        }
        if self.plane_count > 0 {
            self.steps.push(Step::ClearArrays(self.plane_count));
        }
        self.plane_count
    }

    fn new_plane(&mut self) -> PlaneIndex {
        self.plane_count += 1;
        self.plane_count - 1
    }

    fn own_plane(&mut self, value: Value) -> PlaneIndex {
        if self.plane_of[value.index()].is_none() {
            self.plane_of[value.index()] = Some(self.new_plane());
        }
        self.plane_of[value.index()].unwrap_or_default()
    }

    fn is_open(&self, value: Value) -> bool {
        self.segment_of[value.index()] == Some(self.closed.len())
    }

    /// A plane that holds `value` once the open segment has run.
    fn in_plane(&mut self, value: Value) -> PlaneIndex {
        if !self.shader.uniform[value.index()] {
            return self.own_plane(value);
        }
        let plane = self.new_plane();
        self.open.stores.push((plane, value));
        plane
    }

    /// The open segment reads `value`.
    fn read(&mut self, value: Value) {
        if !self.shader.uniform[value.index()] && !self.is_open(value) {
            self.own_plane(value);
        }
    }

    fn close(&mut self) {
        self.planes_ahead = 0;
        if !self.open.ops.is_empty() || !self.open.stores.is_empty() {
            self.steps.push(Step::Segment(self.closed.len()));
            self.closed.push(std::mem::take(&mut self.open));
        }
    }

    fn body(&mut self, body: &[Node]) {
        let shader = self.shader;
        for node in body {
            match node {
                Node::Instruction(value) if shader.live[value.index()] && !shader.uniform[value.index()] => {
                    self.instruction(*value);
                }
                Node::Region(region) if shader.is_live_region(region) => self.region(region),
                _ => {}
            }
        }
    }

    fn store_phis(&mut self, region: &Region, pick: fn(Value, Value) -> Value) {
        for &phi in region.phis.iter().filter(|phi| self.shader.live[phi.index()]) {
            if let Instruction::Phi { first, next } = self.shader.instructions[phi.index()] {
                let (plane, value) = (self.own_plane(phi), pick(first, next));
                if value != phi {
                    self.read(value);
                    self.open.stores.push((plane, value));
                }
            }
        }
    }

    fn region(&mut self, region: &Region) {
        self.store_phis(region, |first, _| first);
        let entry_mask = (region.kind == RegionKind::If).then(|| self.in_plane(region.mask));
        self.close();
        let outer_steps = std::mem::take(&mut self.steps);
        self.body(&region.body);
        self.store_phis(region, |_, next| next);
        let mask = entry_mask.unwrap_or_else(|| self.in_plane(region.mask));
        self.close();
        let body = std::mem::replace(&mut self.steps, outer_steps);
        self.steps.push(if region.kind == RegionKind::If {
            Step::If { mask, body }
        } else {
            Step::Loop { mask, body }
        });
    }

    fn index(&mut self, index: Index) -> PlaneAt {
        PlaneAt { plane: self.in_plane(index.value), offset: index.offset }
    }

    fn array_planes(&self, array: tepui_ir::Array) -> std::ops::Range<u32> {
        let start = self.array_starts[array.0 as usize];
        start..start + self.shader.array_lengths[array.0 as usize]
    }

    fn instruction(&mut self, value: Value) {
        let shader = self.shader;
        let instruction = &shader.instructions[value.index()];
        let step = match *instruction {
            Instruction::Op(op @ (Op::IntDiv | Op::UintDiv), [a, b, _]) => {
                Step::Divide { op, operands: [self.in_plane(a), self.in_plane(b)], result: self.own_plane(value) }
            }
            Instruction::Op(..) => {
                instruction.for_each_operand(|operand| self.read(operand));
                self.segment_of[value.index()] = Some(self.closed.len());
                return self.open.ops.push(value);
            }
            Instruction::TableLoad(table, index) => Step::TableLoad {
                table: self.places.tables[table as usize].clone(),
                index: self.index(index),
                result: self.own_plane(value),
            },
            Instruction::ArrayLoad(array, index) => Step::ArrayLoad {
                array: self.array_planes(array),
                index: self.index(index),
                result: self.own_plane(value),
            },
            Instruction::ArrayStore { array, index, value, mask } => Step::ArrayStore {
                array: self.array_planes(array),
                index: self.index(index),
                value: self.in_plane(value),
                mask: self.in_plane(mask),
            },
            Instruction::Texture(ref access) => {
                let mut operands = access.operands;
                let word = |operand: &mut Option<Value>| {
                    operand.take_if(|value| shader.uniform[value.index()]).map(|value| self.places.words[value.index()])
                };
                let uniform = UniformOperands {
                    reference: word(&mut operands.reference),
                    tint: word(&mut operands.tint),
                    ignored: word(&mut operands.ignored),
                };
                let operands = operands.map(|operand| self.in_plane(operand));
                // The builder puts the four components right after their lookup.
                let components = (value.0 + 1..).map(Value).take(4);
                let mut results = [None; 4];
                for candidate in components.filter(|candidate| shader.live.get(candidate.index()) == Some(&true)) {
                    match shader.instructions[candidate.index()] {
                        Instruction::Component(texture, component) if texture == value => {
                            results[usize::from(component)] = Some(self.own_plane(candidate));
                        }
                        _ => {}
                    }
                }
                self.planes_ahead += 3;
                let is_repeated = self.last_texture.replace(access.texture as usize) == Some(access.texture as usize);
                let request = Box::new(Request { lookup: access.lookup, operands, uniform, results, is_repeated });
                Step::Texture { texture: access.texture as usize, request }
            }
            Instruction::EmitVertex { mask, ref outputs } => Step::EmitVertex {
                mask: self.in_plane(mask),
                outputs: outputs.iter().map(|&(output, value)| (output, self.in_plane(value))).collect(),
            },
            Instruction::EndPrimitive { mask } => Step::EndPrimitive { mask: self.in_plane(mask) },
            _ => return,
        };
        let mut must_follow = self.planes_ahead >= PLANES_AHEAD;
        instruction.for_each_operand(|operand| must_follow |= self.is_open(operand) || shader.uniform[operand.index()]);
        if must_follow {
            self.close();
        }
        self.planes_ahead += 1;
        self.steps.push(step);
    }

    /// Puts each store as early as it can go, which frees its register: after its value, and after the last read of
    /// what the plane held.
    fn finish_segment(&self, number: usize) -> Segment {
        let draft = &self.closed[number];
        let position: FxHashMap<Value, usize> = draft.ops.iter().copied().zip(0..).collect();
        let operand = |value: Value| match (position.get(&value), &self.shader.instructions[value.index()]) {
            (Some(&position), _) => Operand::Line(position as u32),
            (None, Instruction::Constant(bits)) => Operand::Uniform(self.places.words[value.index()], Some(*bits)),
            _ if self.shader.uniform[value.index()] => Operand::Uniform(self.places.words[value.index()], None),
            _ => Operand::Plane(self.plane_of[value.index()].unwrap_or_default()),
        };
        let mut ops: Vec<(Op, [Operand; 3])> = Vec::new();
        let mut stores: Vec<(PlaneIndex, Operand)> = Vec::new();
        for &value in &draft.ops {
            if let Instruction::Op(op, operands) = self.shader.instructions[value.index()] {
                ops.push((op, operands.map(operand)));
                stores.extend(self.plane_of[value.index()].map(|plane| (plane, operand(value))));
            }
        }
        for &(plane, value) in &draft.stores {
            let mut source = operand(value);
            // Phis change together, so one that another one takes is read before either is written.
            if matches!(source, Operand::Plane(read) if draft.stores.iter().any(|store| store.0 == read)) {
                ops.push((Op::Or, [source; 3]));
                source = Operand::Line(ops.len() as u32 - 1);
            }
            stores.push((plane, source));
        }
        interleave(&ops, stores)
    }
}

fn interleave(ops: &[(Op, [Operand; 3])], stores: Vec<(PlaneIndex, Operand)>) -> Segment {
    let mut free_after: FxHashMap<Operand, usize> = FxHashMap::default();
    for (position, (_, operands)) in ops.iter().enumerate() {
        let planes = operands.iter().filter(|operand| matches!(operand, Operand::Plane(_)));
        free_after.extend(planes.map(|&plane| (plane, position + 1)));
    }
    let earliest = |&(plane, source): &(PlaneIndex, Operand)| {
        let ready = if let Operand::Line(position) = source { position as usize + 1 } else { 0 };
        (ready.max(free_after.get(&Operand::Plane(plane)).copied().unwrap_or(0)), plane, source)
    };
    let mut stores: Vec<_> = stores.iter().map(earliest).collect();
    stores.sort_by_key(|store| store.0);
    let mut stores = stores.into_iter().peekable();
    let (mut lines, mut line_of) = (Segment::new(), Vec::new());
    for position in 0..=ops.len() {
        let renumber =
            |operand| if let Operand::Line(op) = operand { Operand::Line(line_of[op as usize]) } else { operand };
        while let Some((_, plane, source)) = stores.next_if(|store| store.0 == position) {
            lines.push(Line::Store(plane, renumber(source)));
        }
        lines.extend(ops.get(position).map(|&(op, operands)| Line::Op(op, operands.map(renumber))));
        line_of.push(lines.len().saturating_sub(1) as u32);
    }
    lines
}
