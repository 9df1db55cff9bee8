//! The time that `auto` takes on each of the published and the hard problems, from the file to the result.

use formica::{Model, Options};

use crate::support::{best_of, in_project};

pub fn run() {
    let mut paths: Vec<_> =
        std::fs::read_dir(in_project("tests/cases/rare")).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let mut times = Vec::new();
    for path in paths {
        let (seconds, tests) = best_of(2, || Model::load(&path).unwrap().test(&Options::default()).unwrap());
        let verdict = if tests.iter().all(|test| test.mismatches.is_empty()) { "passed" } else { "FAILED" };
        println!("{:22}{verdict}  {seconds:.3} s", path.file_stem().unwrap().display());
        times.push(seconds);
    }
    times.sort_by(f64::total_cmp);
    println!("seconds: median {:.2}, longest {:.2}", times[times.len() / 2], times[times.len() - 1]);
}
