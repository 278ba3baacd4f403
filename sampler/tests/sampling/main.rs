//! The sampling kernels against a scalar model, on every instruction set.

mod model;
mod texels;

use fastrand::Rng;
use std::array::from_fn;
use tepui_lanes::{BATCH, Isa, Plane, Vectors};
use tepui_sampler::{
    Batch, BoundTexture, Comparison, Filter, Format, Image, Lookup, Operands, Operation, Reduction, Request,
    SamplerState, Scratch, Size, Swizzle, Target, TextureView, UniformOperands, Wrap,
};

const WRAPS: [Wrap; 8] = [
    Wrap::Repeat,
    Wrap::MirroredRepeat,
    Wrap::ClampToEdge,
    Wrap::ClampToBorder,
    Wrap::Clamp,
    Wrap::MirrorClampToEdge,
    Wrap::MirrorClampToBorder,
    Wrap::MirrorClamp,
];
const FILTERS: [Filter; 2] = [Filter::Nearest, Filter::Linear];

/// What packed lookups leave out: green.
const IGNORED: u32 = 0xff00;

fn pick<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

/// The four results of each lane, which must be the same bits on every instruction set.
fn look_up(
    texture: &BoundTexture,
    operation: Operation,
    target: Target,
    operands: Operands<&[u32; BATCH]>,
) -> [[f32; 4]; BATCH] {
    let mut results = Isa::available().map(|isa| {
        let mut planes = vec![Plane::default(); 4];
        let operands = operands.map(|lanes| {
            let plane = Plane::default();
            lanes.iter().enumerate().for_each(|(lane, &value)| plane.set_lane(lane, value));
            planes.push(plane);
            planes.len() as u32 - 1
        });
        let request = Request {
            lookup: Lookup { operation, target, integer: false },
            operands,
            uniform: UniformOperands { ignored: Some(0), ..UniformOperands::default() },
            results: [0, 1, 2, 3].map(Some),
            is_repeated: false,
        };
        let batch =
            Batch { planes: &planes, uniforms: &[IGNORED], scratch: &Scratch::default(), vectors: Vectors(u64::MAX) };
        request.run(isa, Some(texture), &batch);
        from_fn(|lane| from_fn(|component| f32::from_bits(planes[component].lane(lane))))
    });
    let bits =
        |lanes: &[[f32; 4]; BATCH]| lanes.map(|color| color.map(|value| (!value.is_nan()).then_some(value.to_bits())));
    let first = results.next().expect("the portable path");
    results.for_each(|other| assert!(bits(&other) == bits(&first), "instruction sets disagree on {texture:?}"));
    first
}

fn random_state(random: &mut Rng, target: Target, has_depth: bool) -> SamplerState {
    let wraps = if target == Target::Rectangle { &WRAPS[2..] } else { &WRAPS[..] };
    let (first_wrap, min_lod) = (pick(random, wraps), pick(random, &[-1000.0, -1000.0, 0.75, 2.0]));
    SamplerState {
        mag_filter: pick(random, &FILTERS),
        min_filter: pick(random, &FILTERS),
        mip_filter: pick(random, &[None, Some(Filter::Nearest), Some(Filter::Linear)])
            .filter(|_| target != Target::Rectangle),
        wrap: from_fn(|_| if random.bool() { first_wrap } else { pick(random, wraps) }),
        border: from_fn(|_| (f32::from(random.u8(..)) / 255.0).to_bits()),
        min_lod,
        max_lod: pick(random, &[1000.0, 1000.0, 2.25]),
        lod_bias: pick(random, &[0.0, 0.0, -1.25, 0.75]),
        compare: Some(pick(random, &[Comparison::Less, Comparison::GreaterEqual, Comparison::NotEqual]))
            .filter(|_| has_depth && random.bool()),
        reduction: pick(
            random,
            &[
                Reduction::WeightedAverage,
                Reduction::WeightedAverage,
                Reduction::WeightedAverage,
                Reduction::Min,
                Reduction::Max,
            ],
        ),
        ..SamplerState::default()
    }
}

fn random_texture(random: &mut Rng) -> (TextureView, model::Texture) {
    let target = pick(
        random,
        &[
            Target::Texture1D,
            Target::Texture2D,
            Target::Texture2D,
            Target::Texture3D,
            Target::Rectangle,
            Target::Array1D,
            Target::Array2D,
        ],
    );
    let formats: Vec<_> = Format::ALL.iter().copied().filter(|format| !format.layout().is_integer()).collect();
    let format = if random.u8(..3) == 0 { Format::Rgba8 } else { pick(random, &formats) };
    let (axes, state) = (target.axes(), random_state(random, target, format.layout().has_depth));
    let border = i32::from(target != Target::Rectangle && random.u8(..6) == 0);
    let (mut size, layers): ([i32; 3], _) =
        (from_fn(|axis| if axis < axes { pick(random, &[1, 2, 3, 5, 8, 16]) } else { 1 }), random.i32(1..4));
    let (mut images, mut levels) = (Vec::new(), Vec::new());
    loop {
        let stored: [i32; 3] = from_fn(|axis| {
            if axis < axes {
                size[axis] + 2 * border
            } else if axis == 2 && target.is_array() {
                layers
            } else {
                1
            }
        });
        let (image, texels) =
            texels::random_image(random, format, Size::layered(stored[0] as u32, stored[1] as u32, stored[2] as u32));
        images.push(image);
        levels.push(model::Level { size, stored, texels });
        if size == [1; 3] || state.mip_filter.is_none() {
            break;
        }
        size = size.map(|texels| (texels / 2).max(1));
    }
    let sources = [Swizzle::Red, Swizzle::Green, Swizzle::Blue, Swizzle::Alpha, Swizzle::Zero, Swizzle::One];
    let swizzle = if random.bool() { Swizzle::IDENTITY } else { from_fn(|_| pick(random, &sources)) };
    let view = TextureView { target, levels: images, has_border_texels: border == 1, stencil: false, swizzle };
    (view, model::Texture { levels, axes, is_normalized: target != Target::Rectangle, border, state })
}

#[test]
fn lookups_follow_the_specification() {
    for seed in 0..1500 {
        let random = &mut Rng::with_seed(seed);
        let (view, model) = random_texture(random);
        let (target, swizzle, layout) = (view.target, view.swizzle, view.levels[0].format().layout());
        let texture = BoundTexture::new(view, model.state);
        // Odd multiples of 2^-10 are exact in every step, and never on the edge of a texel.
        let scale = if model.is_normalized { 1 } else { 8 };
        let mut coordinates = [[0.0_f32; BATCH]; 3];
        for quad in 0..BATCH / 4 {
            let reach = 1 << random.u8(..9);
            for (lanes, start) in
                coordinates.iter_mut().map(|lanes| (lanes, random.i32(-1200..1700) * scale)).collect::<Vec<_>>()
            {
                lanes[quad * 4..][..4]
                    .fill_with(|| (2 * (start + random.i32(..reach).rem_euclid(reach) * scale) + 1) as f32 / 1024.0);
            }
        }
        let [references, lods]: [[f32; BATCH]; 2] =
            [from_fn(|_| random.f32()), from_fn(|_| random.i32(-8..40) as f32 / 8.0 + 0.0625)];
        let (offset, layers): ([i32; 3], [i32; BATCH]) =
            (from_fn(|_| random.i32(-8..8)), from_fn(|_| random.i32(-1..4)));
        let (has_offset, is_explicit) = (random.u8(..4) == 0, random.bool());

        let (mut lanes, offsets) =
            (coordinates.map(|lanes| lanes.map(f32::to_bits)).to_vec(), offset.map(|texels| [texels as u32; BATCH]));
        lanes.insert(model.axes, layers.map(|layer| (layer as f32 + 0.25).to_bits()));
        let (reference_bits, lod_bits) = (references.map(f32::to_bits), lods.map(f32::to_bits));
        let operands = Operands {
            reference: Some(&reference_bits),
            lod: is_explicit.then_some(&lod_bits),
            offset: from_fn(|axis| has_offset.then_some(&offsets[axis])),
            ..Operands::at(&lanes[..target.coordinates()].iter().collect::<Vec<_>>())
        };
        let results =
            look_up(&texture, if is_explicit { Operation::SampleLod } else { Operation::Sample }, target, operands);

        for (lane, result) in results.into_iter().enumerate() {
            let at = |lane: usize| coordinates.map(|lanes| f64::from(lanes[lane]));
            let point = model::Point {
                coordinates: at(lane),
                layer: layers[lane],
                offset: offset.map(|texels| texels * i32::from(has_offset)),
                reference: references[lane].into(),
            };
            let gradients = [1, 2].map(|step| from_fn(|axis| at((lane & !3) + step)[axis] - at(lane & !3)[axis]));
            let lod = if is_explicit { lods[lane].into() } else { model.base_lod(gradients) };
            // The level of detail is approximate, so at a threshold either side is right.
            let fits = |error: f64| {
                let stored = model.sample(&point, lod + error);
                let stored: [f64; 6] = from_fn(|c| {
                    if c < 4 && layout.channels[c].is_present() { stored[c] } else { f64::from(c == 3 || c == 5) }
                });
                swizzle
                    .iter()
                    .zip(result)
                    .all(|(&source, value)| (stored[source as usize] - f64::from(value)).abs() < 0.7 / 255.0)
            };
            assert!(
                [0.0, -2e-4, 2e-4].into_iter().any(fits),
                "seed {seed}, lane {lane}: {result:?} for {:?} from {texture:?}",
                model.sample(&point, lod)
            );
        }
    }
}

#[test]
fn a_packed_lookup_is_the_plain_one_tinted_and_rounded() {
    for seed in 0..400 {
        let random = &mut Rng::with_seed(seed);
        let (view, model) = random_texture(random);
        let state = SamplerState { max_anisotropy: pick(random, &[1.0, 4.0]), ..model.state };
        let (target, texture) = (view.target, BoundTexture::new(view, state));
        let lanes: [[u32; BATCH]; 3] =
            from_fn(|_| from_fn(|lane| (lane as f32 / 200.0 + random.f32() / 9.0).to_bits()));
        // The top byte keeps a packed result from looking like NaN.
        let tints = from_fn(|_| random.u32(..0x7f00_0000) | if seed % 2 == 0 { 0x00ff_ffff } else { 0 });
        let operands = Operands::at(&lanes.each_ref()[..target.coordinates()]);
        let plain = look_up(&texture, Operation::Sample, target, operands);
        let packed = look_up(&texture, Operation::Sample, target, Operands { tint: Some(&tints), ..operands });
        for ((mut color, packed), tint) in plain.into_iter().zip(packed).zip(tints) {
            color[1] = 1.0;
            let expected: [f32; 4] = from_fn(|c| (color[c] * f32::from(tint.to_le_bytes()[c])).clamp(0.0, 255.0));
            let bytes = packed[0].to_bits().to_le_bytes();
            let is_near = |c: usize| (f32::from(bytes[c]) - expected[c]).abs() < 0.52;
            assert!(packed[0].is_nan() || (0..4).all(is_near), "seed {seed}: {bytes:?} for {expected:?}");
        }
    }
}

#[test]
fn a_byte_reads_as_the_same_float_through_every_filter() {
    let image = Image::new(Format::R8, Size::flat(BATCH as u32, 1)).expect("a small image");
    image.memory().write().iter_mut().zip(0..=255).for_each(|(texel, byte)| *texel = byte);
    let centres = from_fn(|lane| ((lane as f32 + 0.5) / BATCH as f32).to_bits());
    for state in [SamplerState::default(), linear()] {
        let texture = BoundTexture::new(flat_view(Target::Texture1D, image.clone()), state);
        let colors = look_up(&texture, Operation::Sample, Target::Texture1D, Operands::at(&[&centres]));
        // Palette shaders count on this.
        assert!(colors.iter().enumerate().all(|(byte, color)| (color[0] * 255.0) as usize == byte), "{state:?}");
        assert!(colors.iter().enumerate().all(|(byte, color)| color[0] == byte as f32 * (1.0 / 255.0)), "{state:?}");
    }
}

#[test]
fn an_image_at_its_own_size_reads_as_it_does_in_any_other_order() {
    for seed in 0..200 {
        let random = &mut Rng::with_seed(seed);
        let format = pick(random, &[Format::Rgba8, Format::Bgra8, Format::R8]);
        let image = texels::random_image(random, format, Size::flat(128, 4)).0;
        let sources = [Swizzle::Red, Swizzle::Green, Swizzle::Blue, Swizzle::Alpha, Swizzle::Zero, Swizzle::One];
        let view = TextureView { swizzle: from_fn(|_| pick(random, &sources)), ..flat_view(Target::Texture2D, image) };
        let texture =
            BoundTexture::new(view, SamplerState { wrap: [pick(random, &WRAPS); 3], ..SamplerState::default() });
        let (left, bottom, tints) = (pick(random, &[0, 0, -1, 2]), random.i32(-1..4), [0x7fff_80ff; BATCH]);
        let [in_order, mirrored] = [0, 1].map(|mirror| {
            let s =
                from_fn(|lane| (((lane / 4 * 2 + (lane ^ mirror) % 2) as f32 + left as f32 + 0.5) / 128.0).to_bits());
            let t = from_fn(|lane| (((lane / 2 % 2) as f32 + bottom as f32 + 0.5) / 4.0).to_bits());
            let operands = Operands { tint: (seed % 2 == 0).then_some(&tints), ..Operands::at(&[&s, &t]) };
            let colors = look_up(&texture, Operation::Sample, Target::Texture2D, operands);
            from_fn::<_, BATCH, _>(|lane| colors[lane ^ mirror].map(f32::to_bits))
        });
        assert!(in_order == mirrored, "seed {seed}");
    }
}

fn flat_view(target: Target, image: Image) -> TextureView {
    TextureView { target, levels: vec![image], has_border_texels: false, stencil: false, swizzle: Swizzle::IDENTITY }
}

fn linear() -> SamplerState {
    SamplerState { min_filter: Filter::Linear, mag_filter: Filter::Linear, ..SamplerState::default() }
}

#[test]
fn any_bits_as_coordinates_stay_inside_the_image() {
    for seed in 0..300 {
        let random = &mut Rng::with_seed(seed);
        let (mut view, model) = random_texture(random);
        if seed % 4 == 0 {
            view = flat_view(Target::CubeArray, texels::random_image(random, Format::Rgba8, Size::layered(3, 3, 12)).0);
        }
        let state = SamplerState {
            seamless: true,
            max_anisotropy: pick(random, &[1.0, 16.0]),
            lod_bias: pick(random, &[0.0, f32::NAN]),
            ..model.state
        };
        let (target, texture) = (view.target, BoundTexture::new(view, state));
        let awkward = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, -1e-30, 0.0, 1.0, 3e9].map(f32::to_bits);
        let lanes: [[u32; BATCH]; 6] =
            from_fn(|_| from_fn(|_| if random.bool() { pick(random, &awkward) } else { random.u32(..) }));
        let operands = Operands {
            lod: Some(&lanes[4]),
            offset: [Some(&lanes[5]); 3],
            ..Operands::at(&lanes.each_ref()[..target.coordinates()])
        };
        for operation in [Operation::Sample, Operation::SampleLod, Operation::Fetch, Operation::Gather(1)] {
            let results = look_up(&texture, operation, target, operands);
            assert!(
                results.as_flattened().iter().all(|value| value.is_nan() || value.abs() <= 2.01),
                "seed {seed}, {operation:?}"
            );
        }
    }
}

#[test]
fn the_largest_stored_value_reads_as_exactly_one() {
    let is_normalized = |format: &&Format| {
        matches!(format.layout().encoding, tepui_sampler::Encoding::Unorm | tepui_sampler::Encoding::Srgb)
    };
    for &format in Format::ALL.iter().filter(is_normalized) {
        let image = Image::new(format, Size::flat(2, 2)).expect("a small image");
        image.memory().write().fill(0xff);
        let texture = BoundTexture::new(flat_view(Target::Texture2D, image), linear());
        let lanes = from_fn(|lane| (lane as f32 / BATCH as f32).to_bits());
        let results = look_up(&texture, Operation::Sample, Target::Texture2D, Operands::at(&[&lanes, &lanes]));
        assert!(results.iter().all(|color| color[0] == 1.0 && color[3] == 1.0), "{format:?}: {:?}", results[0]);
    }
}

#[test]
fn a_seamless_cube_is_continuous_across_its_edges_and_corners() {
    let random = &mut Rng::with_seed(7);
    for format in [Format::Rgba8, Format::Rgba16] {
        let image = texels::random_image(random, format, Size::layered(4, 4, 6)).0;
        let texture = BoundTexture::new(flat_view(Target::Cube, image), SamplerState { seamless: true, ..linear() });
        // The lanes of a quad lie on either side of an edge, or around a corner.
        let directions: [[f32; 3]; BATCH / 4] = from_fn(|quad| {
            from_fn(|axis| if axis == quad % 4 { random.f32() * 2.0 - 1.0 } else { pick(random, &[-1.0, 1.0]) })
        });
        let lanes: [[u32; BATCH]; 3] = from_fn(|axis| {
            from_fn(|lane| (directions[lane / 4][axis] * if lane % 4 == axis { 1.0001 } else { 1.0 }).to_bits())
        });
        for quad in look_up(&texture, Operation::Sample, Target::Cube, Operands::at(&lanes.each_ref())).chunks(4) {
            assert!(
                quad.iter().all(|color| (0..4).all(|c| (color[c] - quad[0][c]).abs() < 0.01)),
                "{format:?}: {quad:?}"
            );
        }
    }
}

#[test]
fn anisotropic_filtering_keeps_detail_across_the_short_axis() {
    let level = |size: u32| {
        let image = Image::new(Format::R8, Size::flat(size, size)).expect("a small image");
        // Stripes one texel wide, which every smaller level averages away.
        image
            .memory()
            .write()
            .iter_mut()
            .zip(0..)
            .for_each(|(texel, x)| *texel = if size == 16 { x % 2 * 255 } else { 128 } as u8);
        image
    };
    let view = TextureView { levels: [16, 8, 4, 2, 1].map(level).into(), ..flat_view(Target::Texture2D, level(1)) };
    let s = from_fn(|lane| ((lane % 2) as f32 / 16.0 + 0.5 / 16.0).to_bits());
    let t = from_fn(|lane| ((lane / 2 % 2) as f32 * 0.5).to_bits());
    for (max_anisotropy, expected) in [(1.0, [128.0 / 255.0; 2]), (8.0, [0.0, 1.0])] {
        let state = SamplerState { mip_filter: Some(Filter::Linear), max_anisotropy, ..linear() };
        let results = look_up(
            &BoundTexture::new(view.clone(), state),
            Operation::Sample,
            Target::Texture2D,
            Operands::at(&[&s, &t]),
        );
        assert!(
            (0..2).all(|lane| (results[lane][0] - expected[lane]).abs() < 0.01),
            "{max_anisotropy}: {:?}",
            &results[..2]
        );
    }
}
