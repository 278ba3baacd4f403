//! Draws one tile: its triangles in order, in a private copy of its pixels.
//!
//! Triangles are set up a vector at a time. Coverage and early tests append the quads that survive to a batch, whatever
//! triangle they are from. A full batch is interpolated and shaded densely, and then merged into the tile, in order.
//!
//! Each stage is written once, and a fast path is that code with some of its parameters known:
//!
//! | Stage | Specialised by |
//! |---|---|
//! | Coverage | The triangle's size: `candidates`, `spans` or `bands` |
//! | `early_tests` | `Needs`, and the number of samples |
//! | `interpolate` | `Places` |
//! | `merge` | `Patches`, and what combines a new word with the old |

mod attachment;
mod backlog;
mod bands;
mod blend_floats;
mod candidates;
mod clear;
mod depth_stencil;
mod early_tests;
mod hidden;
mod interpolate;
mod merge;
mod painter;
mod quads;
mod rows;
mod setup;
mod sheet;
mod spans;
mod varyings;

use std::sync::atomic::Ordering;

use attachment::Attachments;
use backlog::Backlog;
use hidden::Overdraw;
use painter::{Aim, Easel, PainterMemory};
use sheet::Sheet;
use tepui_backend::Workspace;
use tepui_lanes::{Simd, dispatch, kernel};

use crate::Framebuffer;
use crate::geometry::{Binned, Triangle, Visit};
use crate::scene::Scene;
use crate::tiling::Tile;

/// A thread's working memory for tiles.
#[derive(Default)]
pub(crate) struct Scratch {
    sheets: Vec<Sheet>,
    painter: PainterMemory,
    /// Whether the last tile would have gained from hiding.
    hides_first: bool,
}

pub(crate) fn draw(scene: &Scene, tile: Tile, visits: &[Visit], scratch: &mut Scratch, workspace: &mut Workspace) {
    let Some(framebuffer) = &scene.framebuffer else { return };
    for layer in 0..framebuffer.layers.max(1) as u16 {
        let backlog = Backlog::new(visits, layer);
        dispatch!(scene.isa, S => draw_layer::<S>(scene, framebuffer, tile, backlog, scratch, workspace));
    }
}

#[inline(always)]
fn draw_layer<S: Simd>(
    scene: &Scene,
    framebuffer: &Framebuffer,
    tile: Tile,
    mut backlog: Backlog,
    scratch: &mut Scratch,
    workspace: &mut Workspace,
) {
    let attachments =
        &Attachments::new(framebuffer, &scene.blank_tiles, tile, backlog.layer.into(), &mut scratch.sheets);
    let mut easel = Easel { scene, attachments, rect: tile.rect, memory: &mut scratch.painter, workspace };
    let (mut overdraw, mut hidden_until) = (Overdraw::default(), backlog.remaining());
    while let Some(next) = backlog.peek() {
        let first = match next {
            Binned::Triangle(first) => first,
            Binned::Clear { command, rect } => {
                let (clear, rect) = (scene.clear(command), rect.intersection(tile.rect));
                kernel!(S, clear::apply::<S>(attachments, framebuffer, clear, rect));
                backlog.skip();
                continue;
            }
        };
        let draw = scene.draw(first.command);
        if first.flags & Triangle::LAYER != backlog.layer || draw.is_dropped() {
            backlog.skip();
            continue;
        }
        let pipeline = scene.pipeline(draw);
        if let Some(depth_nudge) = pipeline.operations.hiding_nudge
            && scratch.hides_first
            && backlog.remaining() <= hidden_until
        {
            let mut ahead = backlog.clone();
            overdraw.hiding += kernel!(S, hide::<S>(&mut easel, &mut ahead, depth_nudge));
            hidden_until = ahead.remaining();
        }
        let passed = easel.paint::<S>(&mut backlog, first.command, Aim::Draw);
        overdraw.drawn += if pipeline.operations.hiding_nudge.is_some() { passed } else { 0 };
        for counter in &pipeline.state.occlusion_counters {
            counter.fetch_add(passed, Ordering::Relaxed);
        }
    }
    attachments.store::<S>();
    scratch.hides_first = overdraw.is_deep(tile.rect, framebuffer.samples);
}

/// Goes on for as long as draws are opaque and look the same way. Returns how many samples passed.
#[inline(always)]
fn hide<S: Simd>(easel: &mut Easel, ahead: &mut Backlog, depth_nudge: i32) -> u64 {
    let mut passed = 0;
    while let Some(Binned::Triangle(next)) = ahead.peek() {
        let draw = easel.scene.draw(next.command);
        if easel.scene.pipeline(draw).operations.hiding_nudge != Some(depth_nudge) || draw.is_dropped() {
            break;
        }
        passed += easel.paint::<S>(ahead, next.command, Aim::Hide { depth_nudge });
    }
    passed
}
