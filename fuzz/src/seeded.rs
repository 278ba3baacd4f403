//! Each fuzzer on a fixed series of inputs.

use std::ops::Range;
use std::sync::Mutex;

use fastrand::Rng;

use crate::{calls, front_ends, pixels, shaders};

/// The library's faults are heard through one callback.
static ALONE: Mutex<()> = Mutex::new(());

/// `FUZZ_ROUND` picks another series.
fn seeds(count: u64) -> Range<u64> {
    let round = std::env::var("FUZZ_ROUND").map_or(0, |round| round.parse().expect("FUZZ_ROUND is a number"));
    round * count..(round + 1) * count
}

fn on_noise(run: fn(&[u8]), count: u64) {
    let _alone = ALONE.lock();
    for seed in seeds(count) {
        let mut input = vec![0; 900];
        Rng::with_seed(seed).fill(&mut input);
        assert!(std::panic::catch_unwind(|| run(&input)).is_ok(), "seed {seed}");
    }
}

/// Swaps a few words of a sample for others from it, or for large numbers.
fn on_mutations(run: fn(&[u8]), folders: &[&str], count: u64) {
    let files = folders.iter().flat_map(|folder| std::fs::read_dir(folder).unwrap());
    let mut samples: Vec<_> = files.map(|file| std::fs::read_to_string(file.unwrap().path()).unwrap()).collect();
    samples.sort();
    for seed in seeds(count) {
        let mut random = Rng::with_seed(seed);
        let sample = &samples[random.usize(..samples.len())];
        let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
        let mut words: Vec<_> = sample.as_bytes().chunk_by(|a, b| is_word(a) && is_word(b)).collect();
        for _ in 0..random.usize(1..4) {
            let others = [words[random.usize(..words.len())], b"", b"2147483647", b"4294967295", b"-1"];
            let place = random.usize(..words.len());
            words[place] = others[random.usize(..8).saturating_sub(3)];
        }
        let input = words.concat();
        assert!(std::panic::catch_unwind(|| run(&input)).is_ok(), "{}", String::from_utf8_lossy(&input));
    }
}

#[test]
fn damaged_glsl_is_refused_or_runs() {
    on_mutations(front_ends::glsl, &["seeds/glsl", "../shader/glsl/tests/shaders"], 1000);
}

#[test]
fn damaged_arb_programs_are_refused_or_run() {
    on_mutations(front_ends::arb, &["seeds/arb"], 2000);
}

#[test]
fn random_shaders_agree_on_every_back_end_optimised_or_not() {
    on_noise(shaders::compare, 40);
}

#[test]
fn pixels_arrive_alike_however_they_are_stored() {
    on_noise(pixels::unpack, 1000);
}

#[test]
fn no_sequence_of_calls_faults() {
    on_noise(calls::play, 300);
}
