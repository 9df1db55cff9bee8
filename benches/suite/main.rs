//! The benchmarks. `cargo bench` runs them all, and `cargo bench -- sampling` runs one.

mod form;
mod loading;
mod memory;
mod sampling;
mod support;

const BENCHMARKS: [(&str, fn()); 4] =
    [("sampling", sampling::run), ("form", form::run), ("memory", memory::run), ("loading", loading::run)];

fn main() {
    if memory::serve_as_child() {
        return;
    }
    let chosen: Vec<_> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    for (name, run) in BENCHMARKS {
        if chosen.is_empty() || chosen.iter().any(|word| word == name) {
            println!("\n== {name}");
            run();
        }
    }
}
