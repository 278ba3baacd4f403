//! Between a row of an image's texels and a row for each of their words.

use tepui_sampler::Channel;

use crate::tiling::TILE;

/// One word of each pixel of a row.
pub(super) type Row = [u32; TILE];

#[inline(always)]
pub(super) fn bytes_of(row: &mut Row) -> &mut [u8] {
    // SAFETY: tile memory's words have no padding, and any bytes make a word.
    unsafe { std::slice::from_raw_parts_mut(row.as_mut_ptr().cast(), size_of::<Row>()) }
}

/// Copies the words of each texel; for one word, just its `field`.
#[inline(always)]
pub(super) fn split<const WORDS: usize>(texels: &[u8], bytes: usize, field: Channel, rows: &mut [Row; WORDS]) {
    #[inline(always)]
    fn pick<const STEP: usize>(texels: &[u8], field: Channel, row: &mut Row) {
        for (word, texel) in row.iter_mut().zip(texels.as_chunks::<4>().0.as_chunks::<STEP>().0) {
            *word = u32::from_le_bytes(texel[field.word() % STEP]) >> field.shift();
        }
    }
    if WORDS > 1 {
        for (x, texel) in texels.as_chunks::<4>().0.as_chunks::<WORDS>().0.iter().take(TILE).enumerate() {
            for word in 0..WORDS {
                rows[word][x] = u32::from_le_bytes(texel[word]);
            }
        }
        return;
    }
    let row = &mut rows[0];
    match bytes {
        1 => row.iter_mut().zip(texels).for_each(|(word, &texel)| *word = texel.into()),
        2 => {
            row.iter_mut().zip(texels.as_chunks().0).for_each(|(word, &texel)| *word = u16::from_le_bytes(texel).into())
        }
        4 => pick::<1>(texels, field, row),
        _ => pick::<2>(texels, field, row),
    }
}

/// Replaces the words of each texel; for one word, just its `field`.
#[inline(always)]
pub(super) fn join<const WORDS: usize>(rows: &[Row; WORDS], bytes: usize, field: Channel, texels: &mut [u8]) {
    #[inline(always)]
    fn put<const STEP: usize>(row: &Row, field: Channel, texels: &mut [u8]) {
        let (kept, texels) = (!(field.max() << field.shift()), texels.as_chunks_mut::<4>().0.as_chunks_mut::<STEP>().0);
        for (&word, texel) in row.iter().zip(texels) {
            let old = &mut texel[field.word() % STEP];
            *old = if kept == 0 { word } else { u32::from_le_bytes(*old) & kept | word << field.shift() }.to_le_bytes();
        }
    }
    if WORDS > 1 {
        for (x, texel) in texels.as_chunks_mut::<4>().0.as_chunks_mut::<WORDS>().0.iter_mut().take(TILE).enumerate() {
            for word in 0..WORDS {
                texel[word] = rows[word][x].to_le_bytes();
            }
        }
        return;
    }
    let row = &rows[0];
    match bytes {
        1 => row.iter().zip(texels).for_each(|(&word, texel)| *texel = word as u8),
        2 => row.iter().zip(texels.as_chunks_mut().0).for_each(|(&word, texel)| *texel = (word as u16).to_le_bytes()),
        4 => put::<1>(row, field, texels),
        _ => put::<2>(row, field, texels),
    }
}
