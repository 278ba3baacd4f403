//! Pixel unpacking under any `glPixelStore` state, against the addresses that the specification gives (OpenGL 3.3
//! compatibility, section 3.7.4). The pixels end at a fence, and must arrive as a tightly packed copy of them does.

use tepui_core::gl;

use crate::choices::Choices;
use crate::library::{Context, Fenced, Profile, c};
use crate::registry::REGISTRY;

/// Each with its number of components.
#[rustfmt::skip]
const FORMATS: &[(u32, usize)] = &[
    (gl::RGBA, 4), (gl::RGB, 3), (gl::BGRA, 4), (gl::BGR, 3), (gl::RG, 2), (gl::RED, 1), (gl::GREEN, 1), (gl::ALPHA, 1),
    (gl::LUMINANCE, 1), (gl::LUMINANCE_ALPHA, 2), (gl::ABGR_EXT, 4), (gl::RGBA_INTEGER, 4), (gl::BGR_INTEGER, 3),
    (gl::RED_INTEGER, 1), (gl::COLOR_INDEX, 1), (gl::STENCIL_INDEX, 1), (gl::DEPTH_COMPONENT, 1), (gl::DEPTH_STENCIL, 2),
];

/// Each with the bits of an element, and the elements of a pixel if they are not the format's components.
#[rustfmt::skip]
const TYPES: &[(u32, usize, usize)] = &[
    (gl::UNSIGNED_BYTE, 8, 0), (gl::BYTE, 8, 0), (gl::UNSIGNED_SHORT, 16, 0), (gl::SHORT, 16, 0), (gl::UNSIGNED_INT, 32, 0),
    (gl::INT, 32, 0), (gl::HALF_FLOAT, 16, 0), (gl::FLOAT, 32, 0), (gl::BITMAP, 1, 1), (gl::UNSIGNED_BYTE_3_3_2, 8, 1),
    (gl::UNSIGNED_SHORT_5_6_5, 16, 1), (gl::UNSIGNED_SHORT_5_6_5_REV, 16, 1), (gl::UNSIGNED_SHORT_4_4_4_4, 16, 1),
    (gl::UNSIGNED_SHORT_1_5_5_5_REV, 16, 1), (gl::UNSIGNED_INT_8_8_8_8, 32, 1), (gl::UNSIGNED_INT_8_8_8_8_REV, 32, 1),
    (gl::UNSIGNED_INT_2_10_10_10_REV, 32, 1), (gl::UNSIGNED_INT_10F_11F_11F_REV, 32, 1), (gl::UNSIGNED_INT_24_8, 32, 1),
    (gl::UNSIGNED_INT_5_9_9_9_REV, 32, 1), (gl::FLOAT_32_UNSIGNED_INT_24_8_REV, 32, 2),
];

/// The unpacking and the packing name of each value of a `Store`.
const STORE_NAMES: [[u32; 2]; 8] = [
    [gl::UNPACK_ALIGNMENT, gl::PACK_ALIGNMENT],
    [gl::UNPACK_SWAP_BYTES, gl::PACK_SWAP_BYTES],
    [gl::UNPACK_LSB_FIRST, gl::PACK_LSB_FIRST],
    [gl::UNPACK_ROW_LENGTH, gl::PACK_ROW_LENGTH],
    [gl::UNPACK_IMAGE_HEIGHT, gl::PACK_IMAGE_HEIGHT],
    [gl::UNPACK_SKIP_PIXELS, gl::PACK_SKIP_PIXELS],
    [gl::UNPACK_SKIP_ROWS, gl::PACK_SKIP_ROWS],
    [gl::UNPACK_SKIP_IMAGES, gl::PACK_SKIP_IMAGES],
];
type Store = [usize; 8];
const TIGHT: Store = [1, 0, 0, 0, 0, 0, 0, 0];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Call {
    Image2d,
    Image3d,
    SubImage,
    DrawPixels,
    Bitmap,
}

#[derive(Debug)]
struct Block {
    call: Call,
    size: [usize; 3],
    internal_format: u32,
    format: u32,
    kind: u32,
    element_bits: usize,
    pixel_bits: usize,
}

impl Block {
    /// Where a pixel starts, in bits.
    fn address(&self, store: Store, [x, y, z]: [usize; 3]) -> usize {
        let [alignment, _, _, row_length, image_height, skip_pixels, skip_rows, skip_images] = store;
        let or = |value, otherwise| if value == 0 { otherwise } else { value };
        let row = (or(row_length, self.size[0]) * self.pixel_bits).next_multiple_of(8 * alignment);
        let images = if self.call == Call::Image3d { skip_images + z } else { 0 };
        (images * or(image_height, self.size[1]) + skip_rows + y) * row + (skip_pixels + x) * self.pixel_bits
    }

    fn bytes(&self, store: Store) -> usize {
        (self.address(store, self.size.map(|side| side - 1)) + self.pixel_bits).div_ceil(8)
    }

    fn tightened(&self, store: Store, loose: &[u8]) -> Vec<u8> {
        let ([width, height, depth], mut tight) = (self.size, vec![0; self.bytes(TIGHT)]);
        for index in 0..width * height * depth {
            let pixel = [index % width, index / width % height, index / width / height];
            let (from, to) = (self.address(store, pixel), self.address(TIGHT, pixel));
            if self.pixel_bits == 1 {
                let bit = loose[from / 8] >> if store[2] == 1 { from % 8 } else { 7 - from % 8 } & 1;
                tight[to / 8] |= bit << (7 - to % 8);
                continue;
            }
            let pixel = &mut tight[to / 8..][..self.pixel_bits / 8];
            pixel.copy_from_slice(&loose[from / 8..][..pixel.len()]);
            if store[1] == 1 {
                pixel.chunks_mut(self.element_bits / 8).for_each(<[u8]>::reverse);
            }
        }
        tight
    }

    fn target(&self) -> u32 {
        if self.call == Call::Image3d { gl::TEXTURE_2D_ARRAY } else { gl::TEXTURE_2D }
    }

    fn send(&self, pixels: i64) {
        let (&Self { size: [width, height, depth], internal_format, format, kind, .. }, target) = (self, self.target());
        match self.call {
            Call::Image2d => c!(glTexImage2D(target, 0, internal_format, width, height, 0, format, kind, pixels)),
            Call::Image3d => {
                c!(glTexImage3D(target, 0, internal_format, width, height, depth, 0, format, kind, pixels))
            }
            Call::SubImage => c!(glTexSubImage2D(target, 0, 4, 4, width, height, format, kind, pixels)),
            Call::DrawPixels => c!(glDrawPixels(width, height, format, kind, pixels)),
            Call::Bitmap => c!(glBitmap(width, height, pixels)),
        };
    }

    fn read_back(&self, format: u32, kind: u32, pixels: i64) {
        match self.call {
            Call::DrawPixels | Call::Bitmap => c!(glReadPixels(0, 0, self.size[0], self.size[1], format, kind, pixels)),
            Call::Image2d | Call::Image3d | Call::SubImage => c!(glGetTexImage(self.target(), 0, format, kind, pixels)),
        };
    }

    /// The error and the pixels that `send` leaves.
    fn outcome(&self, send: impl FnOnce()) -> (u32, Vec<u8>) {
        c!(glClear(gl::COLOR_BUFFER_BIT | gl::DEPTH_BUFFER_BIT | gl::STENCIL_BUFFER_BIT));
        c!(glTexImage2D(gl::TEXTURE_2D, 0, self.internal_format, 44, 12, 0, self.format, self.kind, 0));
        c!(glGetError());
        send();
        let (error, mut pixels) = (c!(glGetError()) as u32, vec![0_u8; 44 * 12 * 16 * 2]);
        let (format, kind) = match self.format {
            gl::RGBA_INTEGER | gl::BGR_INTEGER | gl::RED_INTEGER => (gl::RGBA_INTEGER, gl::INT),
            gl::DEPTH_STENCIL => (self.format, gl::UNSIGNED_INT_24_8),
            gl::STENCIL_INDEX | gl::DEPTH_COMPONENT => (self.format, gl::FLOAT),
            _ => (gl::RGBA, gl::FLOAT),
        };
        self.read_back(format, kind, pixels.as_mut_ptr() as i64);
        (error, pixels)
    }
}

fn set_store(store: Store, direction: usize) {
    for (names, value) in STORE_NAMES.iter().zip(store) {
        c!(glPixelStorei(names[direction], value));
    }
}

pub fn unpack(input: &[u8]) {
    let (mut choices, internal_formats) = (Choices(input), &REGISTRY.groups["InternalFormat"]);
    let call = choices.pick(&[Call::Image2d, Call::Image3d, Call::SubImage, Call::DrawPixels, Call::Bitmap]);
    let ((format, components), (kind, element_bits, elements)) = match call {
        Call::Bitmap => ((gl::COLOR_INDEX, 1), (gl::BITMAP, 1, 1)),
        Call::Image2d | Call::Image3d | Call::SubImage | Call::DrawPixels => {
            (choices.pick(FORMATS), choices.pick(TYPES))
        }
    };
    let size = [40, 8, if call == Call::Image3d { 3 } else { 1 }].map(|most| 1 + choices.below(most));
    let pixel_bits = element_bits * if elements == 0 { components } else { elements };
    let internal_format = choices.pick(internal_formats);
    let block = Block { call, size, internal_format, format, kind, element_bits, pixel_bits };
    let mut store = [4, 2, 2, 50, 10, 12, 4, 3].map(|count| choices.below(count));
    store[0] = 1 << store[0];

    let _context = Context::new(Profile::Compatibility);
    c!(glWindowPos2i(0, 0));
    c!(glEnable(gl::DEPTH_TEST));
    if choices.one_in(4) {
        let name = choices.pick(&REGISTRY.groups["PixelTransferParameter"]);
        c!(glPixelTransferi(name, if choices.one_in(4) { choices.extreme() } else { 2 }));
    }
    let (is_listed, is_buffered, is_wild) = (choices.one_in(4), choices.one_in(4), choices.one_in(8));
    if is_wild {
        return from_anywhere_in_a_buffer(&block, store, &mut choices);
    }
    let mut fenced = Fenced::new(block.bytes(store));
    let loose = fenced.last(block.bytes(store));
    fastrand::Rng::with_seed(choices.word().into()).fill(loose);
    loose.iter_mut().zip(choices.0).for_each(|(byte, chosen)| *byte = *chosen);
    let tight = block.tightened(store, loose);

    let actual = block.outcome(|| {
        set_store(store, 0);
        if is_buffered {
            c!(glBindBuffer(gl::PIXEL_UNPACK_BUFFER, 1));
            c!(glBufferData(gl::PIXEL_UNPACK_BUFFER, loose.len(), loose.as_ptr(), gl::STATIC_DRAW));
        }
        if is_listed {
            c!(glNewList(1, gl::COMPILE));
        }
        block.send(if is_buffered { 0 } else { loose.as_ptr() as i64 });
        set_store(TIGHT, 0);
        c!(glBindBuffer(gl::PIXEL_UNPACK_BUFFER, 0));
        if is_listed {
            c!(glEndList());
            c!(glCallList(1));
        }
    });
    let expected = block.outcome(|| block.send(tight.as_ptr() as i64));
    assert!(actual == expected, "{block:x?}, {store:?}: errors {:#x} and {:#x}", actual.0, expected.0);
    if call != Call::SubImage && expected.0 == 0 {
        set_store(store, 1);
        block.read_back(format, kind, loose.as_mut_ptr() as i64);
    }
}

/// With a pixel buffer, no state and no offset is the program's fault.
fn from_anywhere_in_a_buffer(block: &Block, mut store: Store, choices: &mut Choices) {
    block.outcome(|| {});
    for _ in 0..=choices.below(3) {
        store[choices.below(8)] = choices.extreme() as usize;
    }
    for (direction, target) in [gl::PIXEL_UNPACK_BUFFER, gl::PIXEL_PACK_BUFFER].into_iter().enumerate() {
        set_store(store, direction);
        c!(glBindBuffer(target, 1));
        c!(glBufferData(target, choices.below(4096), 0, gl::STATIC_DRAW));
    }
    for name in gl::UNPACK_COMPRESSED_BLOCK_WIDTH..=gl::PACK_COMPRESSED_BLOCK_SIZE {
        let extreme = choices.extreme();
        c!(glPixelStorei(name, choices.pick(&[0, 4, 1, 8, 16, extreme])));
    }
    let (offset, [width, height, _]) = (if choices.one_in(2) { choices.extreme() } else { 0 }, block.size);
    block.send(offset);
    block.read_back(block.format, block.kind, offset);
    let bytes = width.div_ceil(4) * height.div_ceil(4) * choices.pick(&[8, 16]);
    c!(glCompressedTexImage2D(gl::TEXTURE_2D, 0, block.internal_format, width, height, 0, bytes, offset));
    c!(glGetCompressedTexImage(gl::TEXTURE_2D, 0, offset));
}
