//! How many vectors each kernel runs together, line by line.
//!
//! One vector's chain of dependent operations leaves most of a processor idle, and a loop's next turn cannot start
//! before this one's results. A gang fills the gaps and shares its uniform work, but it needs more registers and takes
//! every branch that one of its vectors takes.

use tepui_ir::Op;

use super::machine::Shape;
use crate::Kernel;
use crate::lives::Lives;
use crate::room::{Fallible, filled};
use crate::routine::{Class, Line, Loop, Position, Routine};
use crate::run::Gang;

/// Longer kernels would crowd the instruction cache, and take long to compile.
const MOST_LINES: usize = 4096;
const LARGEST_ROUTINE: usize = 1 << 15;

/// Roughly, in cycles.
fn latency(line: &Line) -> u32 {
    match line {
        Line::Op { op: Op::Div | Op::Sqrt | Op::IntDiv, .. } => 12,
        Line::Op { op: Op::Fma, .. } => 4,
        Line::Op { op: Op::Add | Op::Sub | Op::Mul | Op::IntMul | Op::Floor | Op::RoundEven, .. } => 3,
        Line::Op { op: Op::FloatToInt | Op::RoundToInt | Op::IntToFloat, .. } => 3,
        _ => 1,
    }
}

/// The most registers that the values born in one turn of a loop need together.
pub(super) fn pressure(routine: &Routine, lives: &Lives, turn: &Loop, gang: Gang) -> usize {
    let weight = |cell| if routine.class(cell) == Class::Lanes { usize::from(gang.0) } else { 1 };
    let (mut live, mut most) = (0, 0);
    for position in turn.head..turn.turn_end {
        let line = &routine.lines[position as usize];
        let is_local = |&cell: &u32| lives[cell].birth > turn.head && lives[cell].death <= turn.turn_end;
        let reads = line.reads();
        let dying = (0..reads.len()).filter(|&n| !reads[..n].contains(&reads[n])).map(|n| reads[n]);
        live -= dying.filter(is_local).filter(|&cell| lives[cell].death == position).map(weight).sum::<usize>();
        live += line.result().filter(is_local).filter(|&cell| lives[cell].birth == position).map_or(0, weight);
        most = most.max(live);
    }
    most
}

pub(super) fn choose(routine: &Routine, lives: &Lives, shape: Shape, kernels: &mut [Kernel]) -> Fallible {
    if routine.lines.len() > LARGEST_ROUTINE {
        return Ok(());
    }
    let mut ready = filled(0, routine.cells.len())?;
    for kernel in kernels.iter_mut().filter(|kernel| kernel.has_lines) {
        let [start, end] = [kernel.sites.start, kernel.sites.end].map(|site| routine.sites[site].position);
        let [first, last] = [start, end].map(|position| routine.loops.partition_point(|known| known.head < position));
        let wanted = match &routine.loops[first..last] {
            [] => for_straight_code(routine, shape, start..end, &mut ready),
            loops => for_loops(routine, lives, shape, loops),
        };
        let fits = |&size: &u8| size <= wanted && usize::from(size) * (end - start) as usize <= MOST_LINES;
        if routine.sites[kernel.sites.start].shared.is_some() {
            kernel.gang = Gang([4, 2].into_iter().find(fits).unwrap_or(1));
        }
    }
    Ok(())
}

/// The innermost loops that make no calls decide. Between calls, the batch's other vectors fill the gaps.
fn for_loops(routine: &Routine, lives: &Lives, shape: Shape, loops: &[Loop]) -> u8 {
    let tight = loops.iter().filter(|turn| turn.sites.len() == 1);
    let size_for = |turn| if 4 * pressure(routine, lives, turn, Gang(1)) <= 2 * shape.registers { 4 } else { 2 };
    tight.map(size_for).min().unwrap_or(1)
}

/// Two, if the lines would wait for results and not for room to issue. Twice the values mean more spills.
fn for_straight_code(routine: &Routine, shape: Shape, lines: std::ops::Range<Position>, ready: &mut [u32]) -> u8 {
    const LINES_A_CYCLE: usize = 6;
    let (lines, mut longest) = (&routine.lines[lines.start as usize..lines.end as usize], 0);
    for line in lines {
        let done = line.reads().iter().map(|&cell| ready[cell as usize]).max().unwrap_or(0) + latency(line);
        line.result().inspect(|&cell| ready[cell as usize] = done);
        longest = longest.max(done as usize);
    }
    lines.iter().filter_map(Line::result).for_each(|cell| ready[cell as usize] = 0);
    // Processors with wider vectors look further ahead by themselves.
    let shortest = if shape.vector_bytes < 64 { 16 } else { 96 };
    let waits = lines.len() >= shortest && longest * LINES_A_CYCLE > lines.len();
    if waits { 2 } else { 1 }
}
