//! A framebuffer to draw coloured vertices on.

use std::sync::Arc;

use tepui_backend::Backend;
use tepui_device::Device;
use tepui_ir::{Builder, Input, Interpolation, Output, Slot, Stage};
use tepui_raster::{
    Attributes, Clear, ColorTarget, Draw, DrawState, Framebuffer, Source, StageInputs, Topology, VertexArray,
    VertexFormat,
};
use tepui_sampler::{Format, Image, Size, Swizzle};

/// Not whole tiles.
pub const WIDTH: u32 = 150;
pub const HEIGHT: u32 = 70;

/// Clip position, then colour.
pub type Vertex = [f32; 8];

/// For a viewport of [`Canvas::new`]'s.
pub fn at([x, y]: [f32; 2], color: [f32; 4]) -> Vertex {
    [x / 128.0 - 1.0, y / 128.0 - 1.0, 0.0, 1.0, color[0], color[1], color[2], color[3]]
}

pub struct Canvas {
    device: Device,
    pub state: DrawState,
}

impl Canvas {
    pub fn new(backend: Backend, format: Format, samples: u32) -> Self {
        let image = |format| Image::new(format, Size { samples, ..Size::flat(WIDTH, HEIGHT) }).expect("a small image");
        let (colors, depth) = (
            vec![ColorTarget { image: image(format), swizzle: Swizzle::IDENTITY, buffer: 0 }],
            Some(image(Format::Depth24Stencil8)),
        );
        let framebuffer = Arc::new(Framebuffer {
            width: WIDTH,
            height: HEIGHT,
            layers: 1,
            samples,
            colors,
            stencil: depth.clone(),
            depth,
        });
        let (mut vertex, mut fragment) = (Builder::new(Stage::Vertex), Builder::new(Stage::Fragment));
        for component in 0..4 {
            for (index, slot) in [(0, Slot::POSITION), (1, Slot::COLOR)] {
                let value = vertex.input(Input::Attribute { index, component });
                vertex.output(Output::Slot(slot.plus(component.into())), value);
            }
            let value = fragment.input(Input::varying(Slot::COLOR.plus(component.into()), Interpolation::ShadeModel));
            fragment.output(Output::SharedColor(component), value);
        }
        let mut device = Device::with_backend(backend);
        device.clear(&framebuffer, &Clear { depth: Some(1.0), ..Clear::default() });
        let mut state = DrawState::new(Arc::new(vertex.finish()), Arc::new(fragment.finish()), framebuffer);
        // A power of two, so that `at` is exact.
        (state.viewport.width, state.viewport.height) = (256.0, 256.0);
        Self { device, state }
    }

    pub fn draw(&mut self, topology: Topology, vertices: &[Vertex]) {
        let bytes: Vec<u8> = vertices.as_flattened().iter().flat_map(|value| value.to_ne_bytes()).collect();
        let array = |offset| VertexArray {
            source: Source::Client(&bytes),
            offset,
            stride: 32,
            format: VertexFormat::floats(4),
            divisor: 0,
        };
        self.device.draw(&Draw {
            state: &Arc::new(self.state.clone()),
            vertex: StageInputs::default(),
            geometry: StageInputs::default(),
            fragment: StageInputs::default(),
            attributes: Attributes { arrays: &[(0, array(0)), (1, array(16))], current: &[[1.0_f32.to_bits(); 4]; 32] },
            topology,
            first: 0,
            count: vertices.len() as u32,
            indices: None,
            instances: 1,
            base_instance: 0,
        });
    }

    pub fn clear(&mut self, color: [f32; 4]) {
        let colors = [Some((color.map(f32::to_bits), [true; 4])); _];
        self.device.clear(&self.state.framebuffer, &Clear { colors, ..Clear::default() });
    }

    pub fn finish(&mut self) {
        self.device.finish();
        assert!(!self.device.take_failure());
    }

    /// Of every image.
    pub fn bytes(&mut self) -> Vec<u8> {
        self.finish();
        self.state.framebuffer.images().flat_map(|image| image.memory().read().to_vec()).collect()
    }

    /// For a four-byte format: rows from the bottom, sample after sample.
    pub fn pixels(&mut self) -> Vec<[u8; 4]> {
        self.finish();
        self.state.framebuffer.colors[0].image.memory().read().as_chunks().0.to_vec()
    }

    /// The pixels that have any red.
    pub fn lit(&mut self) -> Vec<[u32; 2]> {
        (0..)
            .zip(self.pixels())
            .filter(|(_, pixel)| pixel[0] != 0)
            .map(|(index, _)| [index % WIDTH, index / WIDTH])
            .collect()
    }
}
