//! Turns a fuzzer's bytes into decisions. Once they run out, every decision is the first.

pub struct Choices<'a>(pub &'a [u8]);

impl Choices<'_> {
    pub fn is_spent(&self) -> bool {
        self.0.is_empty()
    }

    pub fn byte(&mut self) -> u8 {
        self.0.split_off_first().copied().unwrap_or(0)
    }

    pub fn word(&mut self) -> u32 {
        u32::from_le_bytes([(); 4].map(|()| self.byte()))
    }

    pub fn below(&mut self, count: usize) -> usize {
        let low = usize::from(self.byte());
        (if count > 256 { low | usize::from(self.byte()) << 8 } else { low }) % count
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == count - 1
    }

    pub fn pick<T: Copy>(&mut self, all: &[T]) -> T {
        all[self.below(all.len())]
    }

    /// Where arithmetic overflows.
    pub fn extreme(&mut self) -> i64 {
        let base = self.pick(&[0, 1 << 11, 1 << 14, 1 << 16, 1 << 24, 1 << 29, 1 << 30, 1 << 31, 1 << 32, i64::MIN]);
        base.wrapping_add(self.pick(&[-1, 0, 1, -4, -64]))
    }

    pub fn float(&mut self) -> f32 {
        const ODD: [f32; 10] = [f32::NAN, f32::INFINITY, -f32::INFINITY, 3e38, -3e38, 1e-40, 3e9, -3e9, 7e4, 255.0];
        match self.byte() {
            byte @ ..192 => f32::from((byte % 48 + 16) % 48) / 8.0 - 2.0,
            192..224 => self.below(70) as f32,
            224..250 => self.pick(&ODD),
            _ => f32::from_bits(self.word()),
        }
    }
}
