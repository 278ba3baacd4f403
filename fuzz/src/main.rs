//! libFuzzer's way in. `FUZZER` names the target, so that one build serves them all.

#![no_main]

use std::sync::LazyLock;

static TARGET: LazyLock<&tepui_fuzz::Target> = LazyLock::new(|| {
    let name = std::env::var("FUZZER").unwrap_or_default();
    let target = tepui_fuzz::TARGETS.iter().find(|target| target.name == name).expect("FUZZER must name a target");
    // This loads the library, which libFuzzer must see before it starts.
    (target.run)(&[]);
    target
});

libfuzzer_sys::fuzz_target!(init: LazyLock::force(&TARGET), |input: &[u8]| (TARGET.run)(input));
