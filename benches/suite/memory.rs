//! Peak memory of the bridge's life analysis, which has an output with quantiles. Needs Linux.

use std::process::Command;

use formica::{Model, Options};

use crate::support::{in_project, peer};

const SAMPLES: &str = "FORMICA_BENCH_SAMPLES";

pub fn run() {
    println!("samples  peak MB");
    for samples in [1_000_000u64, 1_000_000_000] {
        for line in peer(Command::new(std::env::current_exe().unwrap()).env(SAMPLES, samples.to_string())) {
            println!("{samples:<9e}{:.1}", line.as_f64().unwrap() * 1024.0 / 1e6);
        }
    }
}

/// A peak belongs to a whole process, so each measurement gets one.
pub fn serve_as_child() -> bool {
    let Ok(samples) = std::env::var(SAMPLES) else { return false };
    let mut options = Options::default();
    (options.analysis, options.samples) = (Some("life".into()), samples.parse().ok());
    Model::load(in_project("models/fatigue/zdakov-bridge.rel")).unwrap().run(&options).unwrap();
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    println!("{}", status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap().trim_end_matches("kB").trim());
    true
}
