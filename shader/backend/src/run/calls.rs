//! What is done for the vectors that wait at a site.

use std::sync::Arc;

use tepui_ir::Op;
use tepui_lanes::{BATCH, Simd, Vectors, kernel};
use tepui_sampler::Batch;

use super::Run;
use crate::PlaneIndex;
use crate::routine::Call;

impl Run<'_, '_> {
    #[inline(always)]
    pub(super) fn make_calls<S: Simd>(&mut self, site: usize, members: Vectors) {
        let (program, workspace) = (self.program, self.workspace);
        let present = Vectors(members.0 & self.vectors.0);
        for call in &program.sites[site].calls {
            match call {
                Call::Fill { word, result } => {
                    self.plane(*result).fill::<S>(members, self.invocation.uniforms[*word as usize]);
                }
                Call::Texture { texture, request, mask } => {
                    let vectors = match mask {
                        Some(mask) => self.plane(*mask).with_any_lane::<S>(present),
                        None => present,
                    };
                    if !vectors.is_empty() {
                        let (planes, uniforms) = (&workspace.planes[..], self.invocation.uniforms);
                        let batch = Batch { planes, uniforms, scratch: &workspace.sampler, vectors };
                        request.run(program.isa, self.invocation.textures.get(*texture).map(Arc::as_ref), &batch);
                    }
                }
                Call::ClearArrays(count) => {
                    workspace.planes[..*count as usize].iter().for_each(|plane| plane.fill::<S>(present, 0));
                }
                Call::MarkPresent(plane) => {
                    self.plane(*plane).fill::<S>(Vectors::covering::<S>(BATCH).without(present), 0);
                    self.plane(*plane).fill::<S>(present, u32::MAX);
                }
                Call::Wide { op, operands, result } => self.wide(*op, operands, *result, &mut members.lanes::<S>()),
                Call::EmitVertex { mask, outputs } => {
                    let Some(emitter) = &mut self.invocation.emitter else { continue };
                    for lane in present.lanes::<S>().filter(|&lane| workspace.plane(*mask).lane(lane) != 0) {
                        emitter.emit_vertex(lane, outputs, workspace);
                    }
                }
                Call::EndPrimitive { mask } => {
                    let Some(emitter) = &mut self.invocation.emitter else { continue };
                    for lane in present.lanes::<S>().filter(|&lane| workspace.plane(*mask).lane(lane) != 0) {
                        emitter.end_primitive(lane);
                    }
                }
                Call::Checkpoint(checkpoint) => kernel!(S, {
                    self.watch_turns::<S>(checkpoint, present);
                    self.regroup::<S>(&program.sites[site], checkpoint, present);
                }),
                Call::CheckTurns(turns) => kernel!(S, self.check_turns::<S>(*turns)),
            }
        }
    }

    #[inline(never)]
    fn wide(
        &self,
        op: Op,
        operands: &[[PlaneIndex; 2]; 3],
        result: [PlaneIndex; 2],
        lanes: &mut dyn Iterator<Item = usize>,
    ) {
        for lane in lanes {
            let half = |plane: PlaneIndex| u64::from(self.plane(plane).lane(lane));
            let bits = op.evaluate_wide(operands.map(|[low, high]| half(high) << 32 | half(low)));
            self.plane(result[0]).set_lane(lane, bits as u32);
            self.plane(result[1]).set_lane(lane, (bits >> 32) as u32);
        }
    }
}
