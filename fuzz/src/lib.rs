//! Fuzz targets. `fuzz/run` drives them with libFuzzer; the tests here drive them with seeded inputs.

mod calls;
mod choices;
mod front_ends;
mod library;
mod pixels;
mod registry;
mod shaders;

pub struct Target {
    pub name: &'static str,
    /// Panics or crashes on a finding.
    pub run: fn(&[u8]),
}

pub const TARGETS: [Target; 5] = [
    Target { name: "glsl", run: front_ends::glsl },
    Target { name: "arb", run: front_ends::arb },
    Target { name: "shaders", run: shaders::compare },
    Target { name: "pixels", run: pixels::unpack },
    Target { name: "calls", run: calls::play },
];

#[cfg(test)]
mod seeded;
