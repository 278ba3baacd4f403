//! How many threads draw, the caller among them.

use std::io::Write;
use std::sync::OnceLock;

const MOST: usize = 256;

pub(crate) fn get() -> usize {
    static COUNT: OnceLock<usize> = OnceLock::new();
    *COUNT.get_or_init(|| {
        // This follows the CPU affinity and the cgroup's quota.
        from_environment().unwrap_or_else(|| std::thread::available_parallelism().map_or(1, |n| n.get().min(MOST)))
    })
}

fn from_environment() -> Option<usize> {
    let value = std::env::var_os("TEPUI_THREADS").filter(|value| !value.is_empty())?;
    let count = value.to_str().and_then(|text| text.trim().parse().ok()).filter(|count| (1..=MOST).contains(count));
    if count.is_none() {
        // A closed stderr is no reason to stop.
        let _ =
            writeln!(std::io::stderr(), "tepui: ignoring TEPUI_THREADS={value:?}: expected a number from 1 to {MOST}");
    }
    count
}
