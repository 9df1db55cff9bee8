//! The time of a design-point search, beside OpenTURNS and Pystra, and of whole analyses.

use std::sync::{Arc, Mutex};
use std::time::Instant;

use formica::{Method, Model, Options, Progress};

use crate::support::{best_of, figure, first_result, in_project, python_peer};

const RUNS: usize = 30;

pub fn run() {
    let peers = python_peer("form_search.py");
    println!(
        "          beta                           one search, ms                 faster peer   whole analysis, ms"
    );
    println!(
        "workload  Formica   OpenTURNS  Pystra    Formica   OpenTURNS  Pystra    over Formica  Formica   OpenTURNS"
    );
    for workload in ["frame", "shaft", "chain"] {
        let model = Model::load(in_project(&format!("benches/workloads/{workload}.rel"))).unwrap();
        let options = under(Method::Form);
        let search = (0..RUNS).map(|_| search_ms(&model)).fold(f64::INFINITY, f64::min);
        let whole = 1e3 * best_of(RUNS, || model.run(&options).unwrap()).0;
        let beta = first_result(&model, &options)["beta"].as_f64().unwrap();
        let [openturns_beta, pystra_beta, openturns, pystra] =
            ["openturns_beta", "pystra_beta", "openturns_ms", "pystra_ms"].map(|key| figure(&peers, workload, key));
        print!("{workload:10}{beta:<10.5}{openturns_beta:<11.5}{pystra_beta:<10.5}");
        print!("{search:<10.4}{openturns:<11.4}{pystra:<10.3}{:<14.1}", openturns.min(pystra) / search);
        println!("{whole:<10.2}{:.2}", figure(&peers, workload, "openturns_whole_ms"));
    }

    println!("\n1,000 variables  status  beta      seconds from text to result");
    let text = std::fs::read_to_string(in_project("benches/workloads/chain.rel")).unwrap();
    for (name, method) in [("form", Method::Form), ("sorm", Method::Sorm)] {
        let mut options = under(method);
        options.set = vec![("n".into(), "999".into())];
        let (seconds, result) = best_of(3, || first_result(&Model::from_text("chain.rel", &text).unwrap(), &options));
        let (status, beta) = (result["status"].as_str().unwrap(), result["beta"].as_f64().unwrap_or(f64::NAN));
        println!("{name:17}{status:8}{beta:<10.5}{seconds:.3}");
    }
}

fn under(method: Method) -> Options {
    let mut options = Options::default();
    options.method = Some(method);
    options
}

/// A model of one mode reports its progress just before and just after the search from the origin. Like the
/// peers' searches, that leaves out the check of the point.
fn search_ms(model: &Model) -> f64 {
    let calls = Arc::new(Mutex::new(Vec::with_capacity(16)));
    let record = Arc::clone(&calls);
    let mut options = under(Method::Form);
    options.on_progress =
        Some(Arc::new(move |progress: Progress| record.lock().unwrap().push((progress.done, Instant::now()))));
    model.run(&options).unwrap();
    let [(0, start), (1, end), ..] = calls.lock().unwrap()[..] else { panic!("no search was reported") };
    1e3 * (end - start).as_secs_f64()
}
