//! Packs a schedule's planes into as few as possible, so that they stay in the cache.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::PlaneIndex;
use super::schedule::Schedule;
use super::segment::{Line, Operand, Segment};
use super::steps::Step;

/// Renumbers the planes, and returns how many there are.
pub(super) fn allocate(schedule: &mut Schedule) -> usize {
    let mut lives = Lives { spans: vec![None; schedule.plane_count as usize], now: 0, loops: Vec::new() };
    schedule.inputs.iter().for_each(|input| lives.touch(input.1));
    lives.scan(&mut schedule.steps, &mut schedule.segments);
    lives.now += 1;
    schedule.outputs.iter().for_each(|output| lives.touch(output.1));

    let mut by_birth: Vec<_> =
        lives.spans.iter().zip(0..).filter_map(|(span, plane)| Some(((*span)?, plane))).collect();
    by_birth.sort_unstable();
    let mut packed: Vec<PlaneIndex> = (0..schedule.plane_count).collect();
    let (mut count, mut free, mut taken) = (schedule.array_planes, Vec::new(), BinaryHeap::new());
    for ((birth, death), plane) in by_birth {
        while let Some(&Reverse((_, freed))) = taken.peek().filter(|next: &&Reverse<(u32, _)>| next.0.0 < birth) {
            free.push(freed);
            taken.pop();
        }
        let place = free.pop().unwrap_or_else(|| {
            count += 1;
            count - 1
        });
        packed[plane as usize] = place;
        taken.push(Reverse((death, place)));
    }

    let mut rename = |plane: &mut PlaneIndex| *plane = packed[*plane as usize];
    rename_all(&mut schedule.steps, &mut schedule.segments, &mut rename);
    schedule.inputs.iter_mut().for_each(|input| rename(&mut input.1));
    schedule.outputs.iter_mut().for_each(|output| rename(&mut output.1));
    count as usize
}

fn rename_all(steps: &mut [Step], segments: &mut [Segment], rename: &mut impl FnMut(&mut PlaneIndex)) {
    for step in steps {
        visit_planes(step, segments, rename);
        if let Step::If { body, .. } | Step::Loop { body, .. } = step {
            rename_all(body, segments, rename);
        }
    }
}

struct Lives {
    /// The first and the last step that needs each plane.
    spans: Vec<Option<(u32, u32)>>,
    now: u32,
    /// When each open loop began, and the older planes that it uses, which must last through all its turns.
    loops: Vec<(u32, Vec<PlaneIndex>)>,
}

impl Lives {
    fn touch(&mut self, plane: PlaneIndex) {
        let span = self.spans[plane as usize].get_or_insert((self.now, self.now));
        span.1 = self.now;
        if let Some((_, older)) = self.loops.iter_mut().find(|(began, _)| span.0 < *began) {
            older.push(plane);
        }
    }

    fn scan(&mut self, steps: &mut [Step], segments: &mut [Segment]) {
        for step in steps {
            self.now += 1;
            if let Step::Loop { mask, body } = step {
                self.loops.push((self.now, Vec::new()));
                self.scan(body, segments);
                self.now += 1;
                self.touch(*mask);
                self.loops.pop().into_iter().flat_map(|(_, older)| older).for_each(|plane| self.touch(plane));
                continue;
            }
            visit_planes(step, segments, &mut |plane| self.touch(*plane));
            if let Step::If { body, .. } = step {
                self.scan(body, segments);
            }
        }
    }
}

/// Every plane that the step itself names, but for those of arrays.
fn visit_planes(step: &mut Step, segments: &mut [Segment], visit: &mut impl FnMut(&mut PlaneIndex)) {
    match step {
        Step::Segment(number) => {
            for line in &mut segments[*number] {
                let operands = match line {
                    Line::Op(_, operands) => operands,
                    Line::Store(plane, source) => {
                        visit(plane);
                        std::slice::from_mut(source)
                    }
                };
                for operand in operands {
                    if let Operand::Plane(plane) = operand {
                        visit(plane);
                    }
                }
            }
        }
        Step::Texture { request, .. } => {
            request.operands = request.operands.map(|mut plane| {
                visit(&mut plane);
                plane
            });
            request.results.iter_mut().flatten().for_each(visit);
        }
        Step::Divide { operands: [a, b], result, .. } => [a, b, result].into_iter().for_each(visit),
        Step::TableLoad { index, result, .. } | Step::ArrayLoad { index, result, .. } => {
            [&mut index.plane, result].into_iter().for_each(visit);
        }
        Step::ArrayStore { index, value, mask, .. } => [&mut index.plane, value, mask].into_iter().for_each(visit),
        Step::EmitVertex { mask, outputs } => {
            outputs.iter_mut().map(|output| &mut output.1).chain([mask]).for_each(visit)
        }
        Step::If { mask, .. } | Step::Loop { mask, .. } | Step::EndPrimitive { mask } => visit(mask),
        Step::ClearArrays(_) => {}
    }
}
