//! A shader as every back end runs it: lines of 32-bit operations on vectors, with masks and jumps for its regions.

use std::ops::Range;

use tepui_ir::{Op, Output};
use tepui_sampler::Request;

use crate::PlaneIndex;

/// A number in [`Routine::cells`].
pub(crate) type Cell = u32;
/// A number in [`Routine::labels`].
pub(crate) type Label = u32;
/// A number in [`Routine::lines`].
pub(crate) type Position = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    /// A word of the draw's uniforms, with its bits if it is a constant.
    Word(u32, Option<u32>),
    /// The same in all lanes that run together.
    Shared,
    Lanes,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Writes {
    Once,
    Often,
    /// Before a loop and at the end of each turn. It is dead from a turn's last read until then.
    EachTurn,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Condition {
    Always,
    NoLane(Cell),
    AnyLane(Cell),
    /// Takes one from a tank, and holds while some is left.
    Fuel(u8),
}

/// Every index has been clamped, by an earlier line, to what it indexes.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Line {
    Op {
        op: Op,
        result: Cell,
        operands: [Cell; 3],
    },
    Copy {
        result: Cell,
        source: Cell,
    },
    TableLoad {
        result: Cell,
        first_word: u32,
        index: Cell,
    },
    ArrayLoad {
        result: Cell,
        first: PlaneIndex,
        index: Cell,
    },
    /// Of an index, a value and a mask.
    ArrayStore {
        first: PlaneIndex,
        operands: [Cell; 3],
    },
    /// The target of jumps forward.
    Label(Label),
    /// The target of a loop's jumps back, with its number in [`Routine::loops`].
    Head(Label, u32),
    Jump(Label, Condition),
    Refuel {
        tank: u8,
        turns: u32,
    },
    /// Waits at a site, with every live value in its plane.
    Pause(u32),
    Nothing,
}

impl Line {
    pub fn reads(&self) -> &[Cell] {
        match self {
            Self::Op { op, operands, .. } => &operands[..op.arity()],
            Self::ArrayStore { operands, .. } => operands,
            Self::Copy { source: cell, .. }
            | Self::TableLoad { index: cell, .. }
            | Self::ArrayLoad { index: cell, .. }
            | Self::Jump(_, Condition::NoLane(cell) | Condition::AnyLane(cell)) => std::slice::from_ref(cell),
            Self::Jump(_, Condition::Always | Condition::Fuel(_)) | Self::Label(_) | Self::Head(..) => &[],
            Self::Refuel { .. } | Self::Pause(_) | Self::Nothing => &[],
        }
    }

    pub fn result(&self) -> Option<Cell> {
        match *self {
            Self::Op { result, .. } | Self::Copy { result, .. } => Some(result),
            Self::TableLoad { result, .. } | Self::ArrayLoad { result, .. } => Some(result),
            Self::ArrayStore { .. } | Self::Label(_) | Self::Head(..) | Self::Jump(..) => None,
            Self::Refuel { .. } | Self::Pause(_) | Self::Nothing => None,
        }
    }
}

/// Work that is done in Rust, for all the vectors that wait at a site. It names cells until they have planes, and
/// planes from then on.
pub(crate) enum Call {
    ClearArrays(u32),
    /// Marks the lanes that this run was asked for.
    MarkPresent(u32),
    Fill {
        word: u32,
        result: u32,
    },
    Texture {
        texture: usize,
        request: Box<Request>,
        mask: Option<u32>,
    },
    /// Each value as its low and its high half.
    Wide {
        op: Op,
        operands: [[u32; 2]; 3],
        result: [u32; 2],
    },
    EmitVertex {
        mask: u32,
        outputs: Vec<(Output, u32)>,
    },
    EndPrimitive {
        mask: u32,
    },
    Checkpoint(Checkpoint),
    /// Holds the invocations' turns against the limit, at the end of the run.
    CheckTurns(u32),
}

/// Where a loop stops whenever its fuel is used up.
#[derive(Clone, Copy)]
pub(crate) struct Checkpoint {
    pub running: u32,
    pub turns: u32,
    pub alive: Option<u32>,
    pub is_divergent: bool,
    /// About how many lines a vector runs from one stop to the next.
    pub work: u32,
}

impl Call {
    /// Shows each cell that it reads or writes.
    pub fn visit(&mut self, mut visit: impl FnMut(&mut u32)) {
        match self {
            Self::ClearArrays(_) => {}
            Self::MarkPresent(cell) | Self::Fill { result: cell, .. } => visit(cell),
            Self::EndPrimitive { mask: cell } | Self::CheckTurns(cell) => visit(cell),
            Self::Texture { request, mask, .. } => {
                request.operands = request.operands.map(|mut cell| {
                    visit(&mut cell);
                    cell
                });
                request.results.iter_mut().chain([mask]).flatten().for_each(visit);
            }
            Self::Wide { operands, result, .. } => operands.iter_mut().chain([result]).flatten().for_each(visit),
            Self::EmitVertex { mask, outputs } => {
                outputs.iter_mut().map(|output| &mut output.1).chain([mask]).for_each(visit);
            }
            Self::Checkpoint(Checkpoint { running, turns, alive, .. }) => {
                [running, turns].into_iter().chain(alive).for_each(visit);
            }
        }
    }
}

pub(crate) struct Site {
    pub position: Position,
    pub calls: Vec<Call>,
    /// It is outside all regions, so every vector gets here once. A *kernel* is the lines from one such to the next.
    pub starts_kernel: bool,
    /// The innermost loop around it.
    pub within: Option<u32>,
    /// The planes of the live [`Class::Shared`] cells, unless they are too many to list.
    pub shared: Option<Box<[PlaneIndex]>>,
}

#[derive(Clone)]
pub(crate) struct Loop {
    pub head: Position,
    /// The jump that ends a turn, and the one after the checkpoint.
    pub turn_end: Position,
    pub end: Position,
    pub sites: Range<u32>,
    pub within: Option<u32>,
}

/// It begins and ends with a pause.
#[derive(Default)]
pub(crate) struct Routine {
    pub lines: Vec<Line>,
    pub cells: Vec<(Class, Writes)>,
    pub labels: Vec<Position>,
    pub sites: Vec<Site>,
    pub loops: Vec<Loop>,
    /// The first planes are the arrays', each in one piece with a plane of zeros after it.
    pub array_planes: u32,
}

impl Routine {
    pub fn class(&self, cell: Cell) -> Class {
        self.cells[cell as usize].0
    }

    pub fn writes(&self, cell: Cell) -> Writes {
        self.cells[cell as usize].1
    }
}
