//! Block compression. Images are sampled decoded; the blocks are kept for reading back and copying.

mod bptc;
mod bptc_bytes;
mod etc;
mod line;
mod rgtc;
mod s3tc;
mod vectors;

use tepui_lanes::{Isa, dispatch};

/// Every codec's blocks are this many texels wide and high.
pub const BLOCK_SIDE: u32 = 4;

/// Sixteen decoded texels, in rows, each of [`Codec::texel_bytes`].
pub type Tile = [u8; 128];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Codec {
    Dxt1,
    Dxt1Alpha,
    Dxt3,
    Dxt5,
    /// Decodes to `channels` bytes.
    Rgtc {
        channels: u8,
        signed: bool,
    },
    Bptc,
    /// Decodes to four halves, the last unused.
    BptcFloat {
        signed: bool,
    },
    Etc2,
    Etc2PunchThrough,
    Etc2Alpha,
    /// Decodes to `channels` shorts.
    Eac {
        channels: u8,
        signed: bool,
    },
}

impl Codec {
    pub fn block_bytes(self) -> usize {
        match self {
            Self::Dxt1 | Self::Dxt1Alpha | Self::Etc2 | Self::Etc2PunchThrough => 8,
            Self::Rgtc { channels, .. } | Self::Eac { channels, .. } => 8 * usize::from(channels),
            Self::Dxt3 | Self::Dxt5 | Self::Bptc | Self::BptcFloat { .. } | Self::Etc2Alpha => 16,
        }
    }

    pub fn texel_bytes(self) -> usize {
        match self {
            Self::Rgtc { channels, .. } => channels.into(),
            Self::Eac { channels, .. } => 2 * usize::from(channels),
            Self::BptcFloat { .. } => 8,
            Self::Dxt1
            | Self::Dxt1Alpha
            | Self::Dxt3
            | Self::Dxt5
            | Self::Bptc
            | Self::Etc2
            | Self::Etc2PunchThrough
            | Self::Etc2Alpha => 4,
        }
    }

    /// The ETC formats can only be given compressed.
    pub fn can_encode(self) -> bool {
        !matches!(self, Self::Etc2 | Self::Etc2PunchThrough | Self::Etc2Alpha | Self::Eac { .. })
    }

    /// Decodes a row of blocks into the rows of texels that it has, which may end within the last block.
    pub fn decode_strip(self, blocks: &[u8], rows: &mut [&mut [u8]]) {
        self.decode_with(Isa::current(), blocks, rows);
    }

    fn decode_with(self, isa: Isa, blocks: &[u8], rows: &mut [&mut [u8]]) {
        use texture2ddecoder::{decode_etc2_rgb_block, decode_etc2_rgba8_block};
        match self {
            Self::Dxt1 | Self::Dxt1Alpha | Self::Dxt3 | Self::Dxt5 => {
                dispatch!(isa, S => vectors::decode_s3tc::<S>(self, blocks, rows))
            }
            Self::Rgtc { channels, signed } => {
                dispatch!(isa, S => vectors::decode_rgtc::<S>(channels.into(), signed, blocks, rows))
            }
            Self::Bptc => dispatch!(isa, S => bptc_bytes::decode::<S>(blocks, rows)),
            Self::BptcFloat { signed } => {
                self.decode_each::<32>(blocks, rows, &|block, tile| bptc::decode_float(block, signed, tile))
            }
            Self::Etc2 => self
                .decode_each::<16>(blocks, rows, &|block, tile| etc::decode_color(decode_etc2_rgb_block, block, tile)),
            Self::Etc2PunchThrough => self.decode_each::<16>(blocks, rows, &etc::decode_punch_through),
            Self::Etc2Alpha => self.decode_each::<16>(blocks, rows, &|block, tile| {
                etc::decode_color(decode_etc2_rgba8_block, block, tile)
            }),
            Self::Eac { channels: 1, signed } => {
                self.decode_each::<8>(blocks, rows, &|block, tile| etc::decode_eac(block, signed, tile))
            }
            Self::Eac { signed, .. } => {
                self.decode_each::<16>(blocks, rows, &|block, tile| etc::decode_eac(block, signed, tile))
            }
        }
    }

    /// `BYTES` are those of a row of a block.
    fn decode_each<const BYTES: usize>(self, blocks: &[u8], rows: &mut [&mut [u8]], decode: &dyn Fn(&[u8], &mut Tile)) {
        let mut tile = [0; 128];
        for (x, block) in blocks.chunks_exact(self.block_bytes()).enumerate() {
            decode(block, &mut tile);
            for (row, texels) in rows.iter_mut().zip(tile.as_chunks::<BYTES>().0) {
                let rest = &mut row[x * BYTES..];
                match rest.first_chunk_mut() {
                    Some(whole) => *whole = *texels,
                    None => rest.copy_from_slice(&texels[..rest.len()]),
                }
            }
        }
    }

    /// Compresses four rows of texels. Past their ends, the last texel is repeated.
    pub fn encode_strip(self, rows: [&[u8]; 4], blocks: &mut [u8]) {
        let (mut tile, texel_bytes) = ([0; 128], self.texel_bytes());
        for (x, block) in blocks.chunks_exact_mut(self.block_bytes()).enumerate() {
            for (index, texel) in tile.chunks_exact_mut(texel_bytes).take(16).enumerate() {
                let row = rows[index / 4];
                let start = ((4 * x + index % 4) * texel_bytes).min(row.len() - texel_bytes);
                texel.copy_from_slice(&row[start..][..texel_bytes]);
            }
            self.encode(&tile, block);
        }
    }

    /// Leaves the block alone unless [`Codec::can_encode`].
    pub fn encode(self, tile: &Tile, block: &mut [u8]) {
        let colors: [[u8; 4]; 16] = std::array::from_fn(|texel| tile.as_chunks().0[texel]);
        match self {
            Self::Dxt1 | Self::Dxt1Alpha | Self::Dxt3 | Self::Dxt5 => s3tc::encode(self, &colors, block),
            Self::Rgtc { signed, .. } => rgtc::encode(tile, signed, block),
            Self::Bptc => bptc::encode(colors, block),
            Self::BptcFloat { signed } => bptc::encode_float(tile, signed, block),
            Self::Etc2 | Self::Etc2PunchThrough | Self::Etc2Alpha | Self::Eac { .. } => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Codec, Isa};

    #[test]
    fn vectors_of_blocks_decode_as_another_decoder_has_them() {
        const BLOCKS: usize = 5003;
        type Decoder = fn(&[u8], &mut [u8], usize);
        // That one rounds S3TC's alpha down at times.
        let cases: [(Codec, Decoder, u8); 7] = [
            (Codec::Dxt1Alpha, bcdec_rs::bc1, 0),
            (Codec::Dxt3, bcdec_rs::bc2, 0),
            (Codec::Dxt5, bcdec_rs::bc3, 1),
            (
                Codec::Rgtc { channels: 1, signed: false },
                |block, texels, pitch| bcdec_rs::bc4(block, texels, pitch, false),
                0,
            ),
            (
                Codec::Rgtc { channels: 2, signed: false },
                |block, texels, pitch| bcdec_rs::bc5(block, texels, pitch, false),
                0,
            ),
            (
                Codec::Rgtc { channels: 2, signed: true },
                |block, texels, pitch| bcdec_rs::bc5(block, texels, pitch, true),
                0,
            ),
            (Codec::Bptc, bcdec_rs::bc7, 0),
        ];
        let mut random = fastrand::Rng::with_seed(7);
        for (codec, decode, tolerance) in cases {
            let mut blocks: Vec<u8> = (0..BLOCKS * codec.block_bytes()).map(|_| random.u8(..)).collect();
            // Every mode of BPTC alike.
            blocks.chunks_mut(16).filter(|_| codec == Codec::Bptc).for_each(|block| block[0] <<= random.u8(..8));
            let pitch = 4 * BLOCKS * codec.texel_bytes();
            let mut expected = vec![0; 4 * pitch];
            for (x, block) in blocks.chunks(codec.block_bytes()).enumerate() {
                decode(block, &mut expected[4 * x * codec.texel_bytes()..], pitch);
            }
            for isa in Isa::available() {
                let mut rows = vec![vec![0; pitch - codec.texel_bytes()]; 4];
                codec.decode_with(isa, &blocks, &mut rows.iter_mut().map(|row| &mut row[..]).collect::<Vec<_>>());
                for (row, expected) in rows.iter().zip(expected.chunks(pitch)) {
                    let wrong =
                        row.iter().zip(expected).position(|(byte, &expected)| byte.abs_diff(expected) > tolerance);
                    assert_eq!(wrong, None, "{codec:?} with {isa:?}");
                }
            }
        }
    }

    #[test]
    fn a_block_of_two_values_survives_each_encoder() {
        let halves = |values: [f32; 4]| values.into_iter().flat_map(|v| half::f16::from_f32(v).to_ne_bytes()).collect();
        let cases: [(Codec, Vec<u8>, Vec<u8>); 9] = [
            (Codec::Dxt1Alpha, vec![0; 4], vec![0, 255, 0, 255]),
            (Codec::Dxt3, vec![0, 0, 0, 34], vec![255; 4]),
            (Codec::Dxt1, vec![255, 0, 0, 255], vec![0, 255, 255, 255]),
            (Codec::Dxt5, vec![255, 0, 0, 17], vec![0, 0, 255, 200]),
            (Codec::Rgtc { channels: 2, signed: false }, vec![3, 250], vec![99, 7]),
            (Codec::Rgtc { channels: 1, signed: true }, vec![-100_i8 as u8], vec![127]),
            (Codec::Bptc, vec![255, 1, 33, 255], vec![0, 200, 64, 128]),
            (Codec::BptcFloat { signed: false }, halves([0.0, 65504.0, 0.0, 0.0]), halves([65504.0, 0.0, 0.0, 0.0])),
            (Codec::BptcFloat { signed: true }, halves([-65504.0, 0.0, 0.0, 0.0]), halves([65504.0, 0.0, 0.0, 0.0])),
        ];
        for (codec, first, second) in cases {
            let (mut tile, mut decoded, mut block) = ([0; 128], [0; 128], vec![0; codec.block_bytes()]);
            for (index, texel) in tile.chunks_mut(codec.texel_bytes()).take(16).enumerate() {
                texel.copy_from_slice(if index % 3 == 0 { &first } else { &second });
            }
            codec.encode(&tile, &mut block);
            codec.decode_strip(&block, &mut decoded.chunks_mut(4 * codec.texel_bytes()).take(4).collect::<Vec<_>>());
            assert_eq!(decoded, tile, "{codec:?}");
        }
    }
}
