//! Instructions that become calls, and the sites at which those are made.

use tepui_ir::{Instruction, Op, Output, TextureAccess, Value};
use tepui_sampler::{Request, UniformOperands};

use super::{Lowerer, TRUE};
use crate::routine::{Call, Cell, Class, Line, Site, Writes};

/// A call that needs no line since the last site is made there, until that site's results fill this many planes.
const PLANES_AHEAD: usize = 24;
const CALL_COST: u32 = 50;

#[derive(Default)]
pub(super) struct State {
    /// How many more planes the last site may fill. None, once a jump or a label has followed it.
    pub planes_left: usize,
    last_texture: Option<u32>,
}

impl Lowerer<'_> {
    pub(super) fn pause(&mut self) {
        self.routine.sites.push(Site {
            position: self.position(),
            calls: Vec::new(),
            starts_kernel: self.control.depth() == 0,
            within: self.control.innermost_loop,
            shared: None,
        });
        self.push(Line::Pause(self.routine.sites.len() as u32 - 1));
        self.calls.planes_left = PLANES_AHEAD;
    }

    pub(super) fn add_call(&mut self, call: Call) {
        let last = self.routine.sites.len() - 1;
        self.routine.sites[last].calls.push(call);
    }

    /// Makes the last site one at which all of `operands` are ready.
    fn prepare_call(&mut self, operands: impl IntoIterator<Item = Cell>, results: usize) {
        let position = self.routine.sites.last().map_or(0, |site| site.position);
        if self.calls.planes_left < results.max(1)
            || operands.into_iter().any(|cell| self.written[cell as usize] > position)
        {
            self.pause();
        }
        self.calls.planes_left -= results;
        self.cost += CALL_COST;
    }

    /// A cell that a call of the last site writes.
    pub(super) fn call_result(&mut self, class: Class, writes: Writes) -> Cell {
        let cell = self.new_cell(class, writes);
        self.written[cell as usize] = self.routine.sites.last().map_or(0, |site| site.position);
        cell
    }

    /// The same value, in a cell that has a plane at the last site.
    pub(super) fn in_plane(&mut self, cell: Cell) -> Cell {
        let Class::Word(word, _) = self.routine.class(cell) else { return cell };
        let result = self.call_result(Class::Lanes, Writes::Once);
        self.add_call(Call::Fill { word, result });
        result
    }

    pub(super) fn texture(&mut self, value: Value, access: &TextureAccess) {
        let (shader, mut values) = (self.shader, access.operands);
        values.lod.take_if(|lod| shader[*lod] == Instruction::Constant(0));
        let (mut cells, mut read) = (values.map(|operand| self.cell(operand)), vec![self.running()]);
        cells.map(|cell| read.push(cell));
        self.prepare_call(read, 4);
        let word = |operand: &mut Option<Cell>| {
            let Class::Word(word, _) = self.routine.class((*operand)?) else { return None };
            operand.take().and(Some(word))
        };
        let uniform = UniformOperands {
            reference: word(&mut cells.reference),
            tint: word(&mut cells.tint),
            ignored: word(&mut cells.ignored),
        };
        let operands = cells.map(|cell| self.in_plane(cell));
        let results = [1, 2, 3, 4].map(|offset| {
            let cell = shader.live[value.index() + offset].then(|| self.call_result(Class::Lanes, Writes::Once));
            self.halves[value.index() + offset] = cell.map(|cell| [cell; 2]);
            cell
        });
        let is_repeated = self.calls.last_texture.replace(access.texture) == Some(access.texture);
        let request = Box::new(Request { lookup: access.lookup, operands, uniform, results, is_repeated });
        let mask = (!self.control.is_whole()).then(|| self.running());
        let mask = mask.map(|mask| self.in_plane(mask));
        self.add_call(Call::Texture { texture: access.texture as usize, request, mask });
    }

    pub(super) fn wide(&mut self, op: Op, operands: [[Cell; 2]; 3]) -> [Cell; 2] {
        let cells = operands.as_flattened();
        self.prepare_call(cells.iter().copied(), 2);
        let varies = cells.iter().any(|&cell| self.routine.class(cell) == Class::Lanes);
        let operands = operands.map(|halves| halves.map(|cell| self.in_plane(cell)));
        let result =
            [(); 2].map(|()| self.call_result(if varies { Class::Lanes } else { Class::Shared }, Writes::Once));
        self.add_call(Call::Wide { op, operands, result });
        if op.result_type().is_wide() { result } else { [result[0]; 2] }
    }

    /// Outputs, and a mask, in the planes of a site.
    fn at_site(&mut self, outputs: &[(Output, Value)], mask: Cell) -> Vec<(Output, Cell)> {
        let cells: Vec<_> = outputs.iter().map(|&(output, value)| (output, self.cell(value))).collect();
        self.prepare_call(cells.iter().map(|output| output.1).chain([mask]), 0);
        cells.into_iter().map(|(output, cell)| (output, self.in_plane(cell))).collect()
    }

    pub(super) fn emit_vertex(&mut self, outputs: &[(Output, Value)]) {
        let (outputs, mask) = (self.at_site(outputs, self.running()), self.in_plane(self.running()));
        self.add_call(Call::EmitVertex { mask, outputs });
    }

    pub(super) fn end_primitive(&mut self) {
        self.prepare_call([self.running()], 0);
        let mask = self.in_plane(self.running());
        self.add_call(Call::EndPrimitive { mask });
    }

    /// Ends the routine with a site at which the outputs are in planes.
    pub(super) fn finish(&mut self) -> Vec<(Output, Cell)> {
        if !matches!(self.routine.lines.last(), Some(Line::Pause(_))) {
            self.pause();
        }
        self.calls.planes_left = PLANES_AHEAD;
        let outputs = self.at_site(&self.shader.outputs, TRUE);
        if let Some(turns) = self.control.turns() {
            self.add_call(Call::CheckTurns(turns));
        }
        outputs
    }
}
