//! Samples a second, beside hand-vectorised C and OpenTURNS.

use std::path::Path;
use std::process::Command;

use formica::{Model, Options};

use crate::support::{best_of, figure, first_result, in_project, peer, python_peer};

const C_FLAGS: [&str; 5] = ["-O3", "-march=native", "-mprefer-vector-width=512", "-ffast-math", "-fopenmp"];

pub fn run() {
    let binary = Path::new(env!("CARGO_TARGET_TMPDIR")).join("ceiling");
    let source = in_project("benches/peers/ceiling.c");
    peer(Command::new("gcc").args(C_FLAGS).arg(source).args(["-lmvec", "-lm", "-o"]).arg(&binary));
    let openturns = python_peer("openturns_sampling.py");
    let c = peer(&mut Command::new(binary));

    println!("workload  million samples/s  over C  over OpenTURNS  pf         pf of C");
    for workload in ["bridge", "frame", "shaft"] {
        let path = in_project(&format!("benches/workloads/{workload}.rel"));
        let (seconds, result) = best_of(3, || first_result(&Model::load(&path).unwrap(), &Options::default()));
        let rate = result["evaluations"].as_f64().unwrap() / seconds;
        let [over_c, over_openturns] = [&c, &openturns].map(|peer| rate / figure(peer, workload, "samples_per_s"));
        let (pf, pf_of_c) = (result["pf"].as_f64().unwrap(), figure(&c, workload, "pf"));
        println!("{workload:10}{:<19.0}{over_c:<8.2}{over_openturns:<16.0}{pf:<11.3e}{pf_of_c:.3e}", rate / 1e6);
    }
}
