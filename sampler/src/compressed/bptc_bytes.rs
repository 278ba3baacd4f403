//! Decodes 8-bit BPTC. A strip's blocks are sorted by mode, so that a vector of them shares one layout.

use std::sync::LazyLock;

use tepui_lanes::{I32, Simd, Staging};

#[derive(Clone, Copy)]
struct Mode {
    subsets: usize,
    partition_bits: u32,
    rotation_bits: u32,
    selector_bits: u32,
    color_bits: u32,
    alpha_bits: u32,
    /// The last bits that an end point's channels share: none, one for both ends, or one for each.
    last_bits_a_subset: u32,
    index_bits: [u32; 2],
}

const fn mode(
    [subsets, partition_bits, rotation_bits, selector_bits, color_bits, alpha_bits, last_bits_a_subset, first, second]: [u32; 9],
) -> Mode {
    Mode {
        subsets: subsets as usize,
        partition_bits,
        rotation_bits,
        selector_bits,
        color_bits,
        alpha_bits,
        last_bits_a_subset,
        index_bits: [first, second],
    }
}

const MODES: [Mode; 8] = [
    mode([3, 4, 0, 0, 4, 0, 2, 3, 0]),
    mode([2, 6, 0, 0, 6, 0, 1, 3, 0]),
    mode([3, 6, 0, 0, 5, 0, 0, 2, 0]),
    mode([2, 6, 0, 0, 7, 0, 2, 2, 0]),
    mode([1, 0, 2, 1, 5, 6, 0, 2, 3]),
    mode([1, 0, 2, 0, 7, 8, 0, 2, 2]),
    mode([1, 0, 0, 0, 7, 7, 2, 4, 0]),
    mode([2, 6, 0, 0, 5, 5, 2, 2, 0]),
];

/// Two bits for each texel's subset, and a bit for each texel whose index lacks its top bit.
type Partition = [u32; 2];

/// For one, two and three subsets. They are read off what `bcdec_rs` makes of blocks that show them.
static PARTITIONS: LazyLock<[[Partition; 64]; 3]> = LazyLock::new(|| {
    let probe = |number: u32, partition: usize| {
        // With every index at its greatest, red tells the subset, and green is short of its end at an anchor.
        let Mode { subsets, color_bits, index_bits, .. } = MODES[number as usize];
        let (ends, full) = (2 * subsets as u32, (1_u128 << color_bits) - 1);
        let mut block = 1 << number
            | (partition as u128) << (number + 1)
            | u128::MAX << (128 - 16 * index_bits[0] + subsets as u32);
        for end in 0..ends {
            let red = number + 7 + end * color_bits;
            block |=
                (full / 2 * u128::from(end / 2)) << red | (full * u128::from(end % 2)) << (red + ends * color_bits);
        }
        let mut texels = [[0; 4]; 16];
        bcdec_rs::bc7(&block.to_le_bytes(), texels.as_flattened_mut(), 16);
        texels.iter().rev().fold([0; 2], |[subsets, anchors], &[red, green, ..]| {
            [subsets << 2 | ((u32::from(red) + 64) / 128), anchors << 1 | u32::from(green < 200)]
        })
    };
    [
        [[0, 1]; 64],
        std::array::from_fn(|partition| probe(1, partition)),
        std::array::from_fn(|partition| probe(2, partition)),
    ]
});

/// A block in each lane, read from its lowest bit on.
struct Bits<S: Simd> {
    words: [I32<S>; 6],
    place: u32,
}

impl<S: Simd> Bits<S> {
    #[inline(always)]
    fn word_at(&self, place: u32) -> I32<S> {
        let (word, shift) = (place as usize / 32, place as i32 % 32);
        self.words[word] >> shift | self.words[word + 1] << 1 << (31 - shift)
    }

    #[inline(always)]
    fn take(&mut self, bits: u32) -> I32<S> {
        self.place += bits;
        self.word_at(self.place - bits) & ((1 << bits) - 1)
    }

    /// Each texel's weight, from 0 to 64.
    #[inline(always)]
    fn take_weights(&mut self, bits: u32, subsets: usize, anchors: I32<S>, weights: &mut [I32<S>; 16]) {
        let (mut low, mut high) = (self.word_at(self.place), self.word_at(self.place + 32));
        let (max, whole) = ((1 << bits) - 1, I32::splat(bits as i32));
        for (texel, weight) in (0..).zip(weights) {
            let is_anchor = anchors >> texel & 1;
            *weight = ((low & I32::splat(max) >> is_anchor) * ((16384 + max / 2) / max) + 128) >> 8;
            let width = whole - is_anchor;
            (low, high) = (low >> width | high << (I32::splat(32) - width), high >> width);
        }
        self.place += 16 * bits - subsets as u32;
    }

    /// For each end point, red and blue in the halves of one word, and green and alpha in another.
    #[inline(always)]
    fn take_ends(&mut self, mode: Mode) -> [[I32<S>; 2]; 6] {
        let (count, widths) = (2 * mode.subsets, [mode.color_bits, mode.color_bits, mode.color_bits, mode.alpha_bits]);
        let mut last_bits = self.word_at(self.place + count as u32 * (3 * mode.color_bits + mode.alpha_bits));
        let (mut ends, has_last) = ([[I32::splat(0); 2]; 6], i32::from(mode.last_bits_a_subset > 0));
        for (end, pairs) in (0..).zip(&mut ends[..count]) {
            for (channel, bits) in (0..).zip(widths) {
                let field = self.word_at(self.place + channel * count as u32 * mode.color_bits + end * bits)
                    & ((1 << bits) - 1);
                let width = bits as i32 + has_last;
                let top = (field << has_last | last_bits & has_last) << (8 - width);
                let byte = if bits == 0 { I32::splat(255) } else { top | top >> width };
                pairs[channel as usize % 2] = pairs[channel as usize % 2] | byte << (channel as i32 / 2 * 16);
            }
            last_bits = last_bits >> i32::from(mode.last_bits_a_subset == 2 || end % 2 == 1);
        }
        self.place +=
            count as u32 * (3 * mode.color_bits + mode.alpha_bits) + mode.subsets as u32 * mode.last_bits_a_subset;
        ends
    }
}

/// Leaves each row of the blocks in a vector of `staging`.
#[inline(always)]
fn decode_vector<S: Simd>(number: u32, staging: &mut Staging) {
    let (mode, zero, [a, b, c, d]) = (MODES[number as usize], I32::<S>::splat(0), staging.words::<S>(0));
    let mut bits = Bits { words: [a, b, c, d, zero, zero], place: number + 1 };
    let (table, mut shapes) = (&PARTITIONS[mode.subsets - 1], [[0; 16]; 2]);
    for (lane, &partition) in bits.take(mode.partition_bits).to_table()[..S::LANES].iter().enumerate() {
        [shapes[0][lane], shapes[1][lane]] = table[partition as usize % 64];
    }
    let (subsets, anchors) = (I32::<S>::load(&shapes[0]), I32::load(&shapes[1]));
    let (rotation, swaps_indices) = (bits.take(mode.rotation_bits), zero.less(bits.take(mode.selector_bits)));
    let mut ends = bits.take_ends(mode);
    for [start, step] in ends.as_chunks_mut().0 {
        for half in 0..2 {
            (start[half], step[half]) = ((start[half] << 6) + 0x0020_0020, step[half] - start[half]);
        }
    }
    let mut weights = [[zero; 16]; 2];
    for (weights, width) in weights.iter_mut().zip(mode.index_bits) {
        if width > 0 {
            bits.take_weights(width, mode.subsets, anchors, weights);
        }
    }
    let (is_rotated, rotated_place) = (zero.less(rotation), (rotation - 1) << 3 & 31);
    for y in 0..4 {
        let mut texels = [zero; 4];
        for (texel, place) in texels.iter_mut().zip(4 * y..) {
            let (mut start, mut step) = (ends[0], ends[1]);
            for subset in 1..mode.subsets {
                let is_in = (subsets << (32 - 2 * place as i32 - subset as i32)).is_negative();
                for half in 0..2 {
                    start[half] = is_in.select(ends[2 * subset][half], start[half]);
                    step[half] = is_in.select(ends[2 * subset + 1][half], step[half]);
                }
            }
            let (first, second) = (weights[0][place], weights[1][place]);
            let weight = swaps_indices.select(second, first);
            *texel =
                (start[0] + step[0] * weight) >> 6 & 0x00ff_00ff | (start[1] + step[1] * weight) << 2 & !0x00ff_00ff;
            if mode.index_bits[1] > 0 {
                let alpha = (start[1] + step[1] * swaps_indices.select(first, second)) >> 22 & 0xff;
                let change = is_rotated.select((*texel >> rotated_place ^ alpha) & 0xff, zero);
                *texel = (*texel & 0xff_ffff ^ change << rotated_place) | (alpha ^ change) << 24;
            }
        }
        staging.set_words(y, texels);
    }
}

#[inline(always)]
pub fn decode<S: Simd>(blocks: &[u8], rows: &mut [&mut [u8]]) {
    const SORTED: usize = 512;
    let (mut staging, mut by_mode) = (Staging::default(), [[0_u16; SORTED]; 9]);
    for (first, blocks) in (0..).step_by(SORTED).zip(blocks.as_chunks::<16>().0.chunks(SORTED)) {
        let mut counts = [0; 9];
        for (place, block) in (0..).zip(blocks) {
            let mode = block[0].trailing_zeros() as usize;
            by_mode[mode][counts[mode] % SORTED] = place;
            counts[mode] += 1;
        }
        for (mode, (places, count)) in (0..).zip(by_mode.iter().zip(counts)) {
            for places in places[..count].chunks(S::LANES) {
                if mode as usize == MODES.len() {
                    staging.0[..4 * S::LANES].fill([0; 4]);
                } else {
                    for (staged, &place) in staging.0.iter_mut().zip(places) {
                        *staged = bytemuck::cast(blocks[usize::from(place)]);
                    }
                    decode_vector::<S>(mode, &mut staging);
                }
                for (row, staged) in rows.iter_mut().zip(staging.0.chunks(S::LANES)) {
                    let (whole, rest) = row[16 * first..].as_chunks_mut::<16>();
                    for (&place, texels) in places.iter().zip(staged) {
                        match whole.get_mut(usize::from(place)) {
                            Some(whole) => *whole = bytemuck::cast(*texels),
                            None => rest.copy_from_slice(&bytemuck::bytes_of(texels)[..rest.len()]),
                        }
                    }
                }
            }
        }
    }
}
