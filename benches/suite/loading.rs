//! The time from a file to its first sample: reading, checking and compiling.

use formica::{Model, Options};

use crate::support::{best_of, in_project};

pub fn run() {
    let mut options = Options::default();
    options.samples = Some(1);
    println!("model              milliseconds");
    let bridge = in_project("models/fatigue/zdakov-bridge.rel");
    let (seconds, _) = best_of(20, || Model::load(&bridge).unwrap().run(&options).unwrap());
    println!("{:19}{:.1}", "bridge", 1e3 * seconds);
    for equations in [10_000, 100_000] {
        let text = chain(equations);
        let (seconds, _) = best_of(3, || Model::from_text("chain.rel", &text).unwrap().run(&options).unwrap());
        println!("{:19}{:.0}", format!("{equations} equations"), 1e3 * seconds);
    }
}

/// Each equation uses the next, which is the worst order.
fn chain(equations: usize) -> String {
    let links: String = (1..equations).map(|i| format!("e{i} = 0.5*e{} + sin({i}*y)\n", i + 1)).collect();
    let variables = "x = \"normal(0, 1)\"\ny = \"uniform(0, 1)\"";
    format!("[model]\nequations = '''\nFS = 3 - e1\n{links}e{equations} = x\n'''\n[variables]\n{variables}\n")
}
