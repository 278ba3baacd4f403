//! Rasterization against the specification's rules, on every back end.

mod canvas;

use std::array::from_fn;
use std::sync::Arc;

use canvas::{Canvas, HEIGHT, Vertex, WIDTH, at};
use fastrand::Rng;
use tepui_backend::Backend;
use tepui_raster::{
    AlphaTest, Blend, BlendEquation, BlendFactor, BlendFunction, DepthState, Framebuffer, PolygonMode,
    SAMPLE_POSITIONS, StencilFace, StencilOp, Topology,
};
use tepui_sampler::{Comparison, Format};

const WHITE: [f32; 4] = [1.0; 4];
const ONE_STEP: [f32; 4] = [1.0 / 255.0; 4];

fn blend(source: BlendFactor, destination: BlendFactor) -> Option<Blend> {
    let function = BlendFunction { equation: BlendEquation::Add, source, destination };
    Some(Blend { color: function, alpha: function })
}

fn counting_canvas(backend: Backend, samples: u32) -> Canvas {
    let mut canvas = Canvas::new(backend, Format::Rgba8, samples);
    canvas.state.color.targets[0].blend = blend(BlendFactor::One, BlendFactor::One);
    canvas
}

/// Left and bottom edges own the points on them.
fn covers(triangle: [[f32; 2]; 3], point: [f32; 2]) -> bool {
    let ([a, b, c], [x, y]) = (triangle.map(|corner| corner.map(f64::from)), point.map(f64::from));
    let side = |from: [f64; 2], to: [f64; 2], x: f64, y: f64| {
        (to[0] - from[0]) * (y - from[1]) - (to[1] - from[1]) * (x - from[0])
    };
    let edges = if side(a, b, c[0], c[1]) > 0.0 { [(a, b), (b, c), (c, a)] } else { [(b, a), (c, b), (a, c)] };
    let owns = |from: [f64; 2], to: [f64; 2]| to[1] < from[1] || to[1] == from[1] && to[0] > from[0];
    edges.into_iter().all(|(from, to)| side(from, to, x, y) > 0.0 || side(from, to, x, y) == 0.0 && owns(from, to))
}

#[test]
fn triangles_cover_exactly_the_samples_inside_them() {
    let mut random = Rng::with_seed(1);
    let triangles: [[[f32; 2]; 3]; 200] = from_fn(|_| {
        let (centre, reach, grid) =
            ([random.i32(0..150), random.i32(0..70)], 1 << random.u8(..12), 1 << random.u8(..9));
        from_fn(|_| centre.map(|axis| axis as f32 + random.i32(-reach * grid..=reach * grid) as f32 / grid as f32))
    });
    for positions in [&[[0.5, 0.5]][..], &SAMPLE_POSITIONS] {
        let samples = positions
            .iter()
            .flat_map(|[dx, dy]| (0..WIDTH * HEIGHT).map(move |n| [(n % WIDTH) as f32 + dx, (n / WIDTH) as f32 + dy]));
        let expected: Vec<_> =
            samples.map(|point| triangles.iter().filter(|&&triangle| covers(triangle, point)).count() as u8).collect();
        for backend in Backend::all() {
            let mut canvas = counting_canvas(backend, positions.len() as u32);
            canvas.draw(
                Topology::Triangles,
                &triangles.as_flattened().iter().map(|&corner| at(corner, ONE_STEP)).collect::<Vec<_>>(),
            );
            assert!(canvas.pixels().iter().map(|pixel| pixel[0]).eq(expected.iter().copied()), "{backend:?}");
        }
    }
}

#[test]
fn clipped_neighbours_leave_no_gap_and_no_overlap() {
    for backend in Backend::all() {
        let mut canvas = counting_canvas(backend, 1);
        let rim = (0..=37)
            .map(|step| f32::sin_cos((step % 37) as f32 / 37.0 * std::f32::consts::TAU))
            .map(|(y, x)| [x * 1e6, y * 1e6]);
        canvas.draw(
            Topology::TriangleFan,
            &[[60.3, 30.7]].into_iter().chain(rim).map(|corner| at(corner, ONE_STEP)).collect::<Vec<_>>(),
        );
        assert!(canvas.pixels().iter().all(|pixel| pixel[0] == 1), "{backend:?}");
    }
}

#[test]
fn colours_are_interpolated_in_perspective() {
    let mut canvas = counting_canvas(Backend::all().last().expect("a back end"), 1);
    let far = |y| {
        let [x, y, ..] = at([128.0, y], WHITE);
        [3.0 * x, 3.0 * y, 0.0, 3.0, 1.0, 1.0, 1.0, 1.0]
    };
    canvas.draw(Topology::Quads, &[at([0.0, 0.0], [0.0; 4]), far(0.0), far(70.0), at([0.0, 70.0], [0.0; 4])]);
    for (x, pixel) in canvas.pixels()[20 * WIDTH as usize..][..128].iter().enumerate() {
        let share = (x as f32 + 0.5) / 128.0;
        assert!((f32::from(pixel[0]) - 255.0 * (share / 3.0) / (1.0 - share + share / 3.0)).abs() <= 0.51, "at {x}");
    }
}

#[test]
fn a_line_draws_the_diamonds_that_it_leaves() {
    type Case = ([f32; 2], [f32; 2], &'static [[u32; 2]]);
    let cases: [Case; 6] = [
        ([1.0, 1.5], [3.0, 1.5], &[[1, 1], [2, 1]]),
        ([1.5, 1.5], [4.5, 1.5], &[[1, 1], [2, 1], [3, 1]]),
        ([4.5, 1.5], [1.5, 1.5], &[[2, 1], [3, 1], [4, 1]]),
        ([1.75, 1.5], [3.75, 1.5], &[[1, 1], [2, 1]]),
        ([2.5, 0.5], [3.5, 3.5], &[[2, 0], [2, 1], [3, 2]]),
        ([1.25, 1.5], [1.75, 1.5], &[]),
    ];
    for (from, to, expected) in cases {
        let mut canvas = counting_canvas(Backend::all().last().expect("a back end"), 1);
        canvas.draw(Topology::Lines, &[at(from, WHITE), at(to, WHITE)]);
        assert_eq!(canvas.lit(), expected, "{from:?} to {to:?}");
    }
}

#[test]
fn an_outlined_quad_has_no_diagonal() {
    let mut canvas = counting_canvas(Backend::all().last().expect("a back end"), 1);
    canvas.state.polygon.faces[0].mode = PolygonMode::Line;
    canvas.draw(Topology::Quads, &[[1.5, 1.5], [9.5, 1.5], [9.5, 9.5], [1.5, 9.5]].map(|corner| at(corner, WHITE)));
    let lit = canvas.lit();
    assert!(lit.len() == 32 && lit.iter().all(|pixel| pixel.contains(&1) || pixel.contains(&9)), "{lit:?}");
}

#[test]
fn both_halves_of_a_flat_quad_take_its_last_vertex() {
    let mut canvas = counting_canvas(Backend::all().last().expect("a back end"), 1);
    canvas.state.shading.flat = true;
    let black = [0.0; 4];
    canvas.draw(
        Topology::Quads,
        &[at([0.0, 0.0], black), at([8.0, 0.0], black), at([8.0, 8.0], black), at([0.0, 8.0], WHITE)],
    );
    assert_eq!(canvas.lit().len(), 64);
}

#[test]
fn a_multisampled_point_is_round() {
    let mut canvas = counting_canvas(Backend::all().last().expect("a back end"), 4);
    canvas.state.point.size = 40.0;
    canvas.draw(Topology::Points, &[at([30.0, 30.0], WHITE)]);
    let area = canvas.lit().len() as f32 / 4.0;
    assert!((area - std::f32::consts::PI * 400.0).abs() < 5.0, "{area}");
}

#[test]
fn byte_blending_rounds_to_the_nearest() {
    let mut random = Rng::with_seed(2);
    let pairs: [[[u8; 4]; 2]; WIDTH as usize] = from_fn(|_| from_fn(|_| from_fn(|_| random.u8(..))));
    for backend in Backend::all() {
        let mut canvas = Canvas::new(backend, Format::Rgba8, 1);
        for layer in 0..2 {
            let point = |(x, pair): (usize, &[[u8; 4]; 2])| {
                at([x as f32 + 0.5, 0.5], pair[layer].map(|byte| f32::from(byte) / 255.0))
            };
            canvas.draw(Topology::Points, &pairs.iter().enumerate().map(point).collect::<Vec<_>>());
            canvas.state.color.targets[0].blend = blend(BlendFactor::SourceAlpha, BlendFactor::OneMinusSourceAlpha);
        }
        for ([below, above], pixel) in pairs.into_iter().zip(canvas.pixels()) {
            let alpha = f64::from(above[3]) / 255.0;
            assert_eq!(
                pixel,
                from_fn(|c| (f64::from(above[c]) * alpha + f64::from(below[c]) * (1.0 - alpha)).round() as u8)
            );
        }
    }
}

#[test]
fn a_repeated_clear_undoes_whatever_came_between() {
    let backend = Backend::all().last().expect("a back end");
    let changes: [fn(&mut Canvas); 3] = [
        |canvas| canvas.draw(Topology::Points, &[at([70.5, 3.5], WHITE)]),
        |canvas| canvas.state.framebuffer.colors[0].image.memory().write().fill(9),
        |canvas| {
            let mut other = Canvas::new(Backend::all().last().expect("a back end"), Format::Rgba8, 1);
            other.state.framebuffer = canvas.state.framebuffer.clone();
            other.clear(WHITE);
        },
    ];
    let mut canvas = Canvas::new(backend, Format::Rgba8, 1);
    for change in changes {
        canvas.clear([0.0; 4]);
        assert_eq!(canvas.lit().len(), 0);
        change(&mut canvas);
        assert_ne!(canvas.lit().len(), 0);
        canvas.clear([0.0; 4]);
        assert_eq!(canvas.lit().len(), 0);
    }
}

fn draw_at_random(canvas: &mut Canvas, random: &mut Rng, wildness: u8) {
    const TOPOLOGIES: [Topology; 6] = [
        Topology::Points,
        Topology::LineLoop,
        Topology::Triangles,
        Topology::TriangleStrip,
        Topology::QuadStrip,
        Topology::Polygon,
    ];
    let state = &mut canvas.state;
    state.depth = random.bool().then_some(DepthState { comparison: Comparison::Less, write: random.bool() });
    let face = StencilFace {
        comparison: Comparison::GreaterEqual,
        reference: 5,
        value_mask: 7,
        write_mask: 0xff,
        on_stencil_fail: StencilOp::Invert,
        on_depth_fail: StencilOp::Decrement,
        on_pass: StencilOp::IncrementWrap,
    };
    state.stencil = (random.u8(..4) == 0).then_some([face; 2]);
    state.alpha_test = random.bool().then_some(AlphaTest { comparison: Comparison::Greater, reference: 0.3 });
    state.color.targets[0].blend =
        blend(BlendFactor::SourceAlpha, BlendFactor::OneMinusSourceColor).filter(|_| random.bool());
    (state.shading.flat, state.line.smooth, state.point.smooth) = (random.bool(), random.bool(), random.bool());
    (state.line.width, state.point.size) = (random.f32() * 4.0, random.f32() * 9.0);
    let awkward = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, 0.0, 1e-38, -1e20];
    let vertices: [Vertex; 12] = from_fn(|_| {
        let mut vertex = from_fn(|_| random.f32());
        vertex[..4].iter_mut().zip([-1.0, -1.0, -0.7, 0.4]).for_each(|(axis, shift)| *axis = *axis * 1.3 + shift);
        vertex.map(|value| if random.u8(..) < wildness { awkward[random.usize(..awkward.len())] } else { value })
    });
    canvas.draw(TOPOLOGIES[random.usize(..TOPOLOGIES.len())], &vertices);
}

#[test]
fn the_bytes_depend_on_neither_the_back_end_nor_the_flushes() {
    for (format, samples, wildness) in [
        (Format::Bgra8, 1, 0),
        (Format::Rgba8, 4, 0),
        (Format::Rgba16Float, 1, 0),
        (Format::Rgb565, 1, 0),
        (Format::Rgba8Srgb, 1, 30),
    ] {
        let picture = |(number, backend): (usize, Backend)| {
            let (mut canvas, mut random) = (Canvas::new(backend, format, samples), Rng::with_seed(3));
            for draw in 1..80 {
                draw_at_random(&mut canvas, &mut random, wildness);
                if draw % (1 + 7 * number) == 0 {
                    canvas.finish();
                }
            }
            (backend, canvas.bytes())
        };
        let mut pictures = Backend::all().enumerate().map(picture);
        let (_, first) = pictures.next().expect("the portable path");
        assert!(first.iter().filter(|&&byte| byte != 0).count() > first.len() / 2);
        pictures.for_each(|(backend, bytes)| assert!(bytes == first, "{backend:?} differs on {format:?}"));
    }
}

#[test]
fn sweeping_draws_what_packing_quads_does() {
    for backend in Backend::all() {
        // Triangles are not swept while their samples are counted.
        let [swept, packed] = [0, 1].map(|counters| {
            let (mut canvas, mut random) = (Canvas::new(backend, Format::Bgra8, 1), Rng::with_seed(4));
            canvas.state.occlusion_counters.extend((0..counters).map(|_| Default::default()));
            (0..120).for_each(|_| draw_at_random(&mut canvas, &mut random, 0));
            canvas.bytes()
        });
        assert!(swept == packed, "{backend:?}");
    }
}

#[test]
fn whole_bands_draw_what_packing_quads_does() {
    let blends = [
        None,
        blend(BlendFactor::SourceAlpha, BlendFactor::OneMinusSourceAlpha),
        blend(BlendFactor::SourceColor, BlendFactor::OneMinusSourceAlpha),
    ];
    for (backend, width) in Backend::all().flat_map(|backend| [100, 110, 128].map(|width| (backend, width))) {
        let [swept, packed] = [0, 1].map(|counters| {
            let (mut canvas, mut random) = (Canvas::new(backend, Format::Bgra8, 1), Rng::with_seed(5));
            canvas.state.occlusion_counters.extend((0..counters).map(|_| Default::default()));
            canvas.state.framebuffer = Arc::new(Framebuffer { width, ..Framebuffer::clone(&canvas.state.framebuffer) });
            let draw = |_| {
                let comparison = [Comparison::Less, Comparison::Greater][random.usize(..2)];
                canvas.state.depth = (random.u8(..4) > 0).then_some(DepthState { comparison, write: random.bool() });
                (canvas.state.color.targets[0].blend, canvas.state.shading.flat) =
                    (blends[random.usize(..3)], random.u8(..4) == 0);
                let has_perspective = random.bool();
                let vertices = [[-3.0, -2.0], [2.0, -2.0], [-1.0, 0.0]].map(|[x, y]| {
                    let [dx, dy, z, w, color @ ..]: Vertex = from_fn(|_| random.f32());
                    let w = if has_perspective { 1.0 + w } else { 1.0 };
                    [(x + dx) * w, (y + 1.5 * dy) * w, z - 0.5, w, color[0], color[1], color[2], color[3]]
                });
                canvas.draw(Topology::Triangles, &vertices);
                canvas.bytes()
            };
            (0..40).map(draw).collect::<Vec<_>>()
        });
        assert!(swept == packed, "{backend:?} at a width of {width}");
    }
}
