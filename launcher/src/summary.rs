//! What `--stats` prints.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;
use tepui_report::{Report, Stage};

fn counted(count: u64, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}

pub fn lines(report: &Report, duration: Duration) -> Vec<String> {
    let (frames, seconds) = (report.frames.load(Relaxed), duration.as_secs_f64());
    let milliseconds = |stage| 1e3 * report.total(stage).time().as_secs_f64();
    let each_frame = |stage| match frames {
        0 => "summed over threads".into(),
        _ => format!("{:.3} ms a frame, summed over threads", milliseconds(stage) / frames as f64),
    };
    let count = |stage, thing| counted(report.total(stage).count(), thing);
    let rows = [
        ("geometry", Stage::Geometry, each_frame(Stage::Geometry)),
        ("tiles", Stage::Tiles, each_frame(Stage::Tiles)),
        ("transfers", Stage::Transfers, each_frame(Stage::Transfers)),
        ("compile: GLSL", Stage::FrontEnd, count(Stage::FrontEnd, "call")),
        ("compile: code", Stage::BackEnd, count(Stage::BackEnd, "variant")),
    ];
    let mut heading =
        format!("{} in {seconds:.2} s ({:.1} a second)", counted(frames, "frame"), frames as f64 / seconds);
    heading += &format!(", {}", counted(report.contexts.load(Relaxed), "context"));
    if let threads @ 1.. = report.threads.load(Relaxed) {
        heading += &format!(", {}", counted(threads, "thread"));
    }
    let rows = rows.map(|(name, stage, note)| format!("  {name:<13} {:>10.2} ms  {note}", milliseconds(stage)));
    std::iter::once(heading).chain(rows).collect()
}
