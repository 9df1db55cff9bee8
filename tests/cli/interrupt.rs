//! Ctrl-C gives the result so far.

use std::process::{Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use formica::{Assessment, Model, Options};
use serde_json::Value;

use crate::support::{Answer, TAIL, assert_pf, margin_with, warning_codes};

const ENDLESS: &str = "samples = 1e14\ntarget.beta = 1";

fn assert_partial(result: &Value) {
    assert_eq!(result["partial"], true);
    assert_eq!(result["status"], "not_converged");
    assert_eq!(result["verdict"], "undecided");
    assert!(warning_codes(result).contains(&"interrupted"));
}

#[test]
fn the_signal_prints_a_partial_result() {
    let project = margin_with(ENDLESS);
    let interrupt_after = |delay| {
        let child = project.command("run model.rel --format json").stdout(Stdio::piped()).spawn().unwrap();
        std::thread::sleep(delay);
        assert!(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success());
        Answer::from(child.wait_with_output().unwrap())
    };
    // A signal that comes before the run simply ends the program, so a slow machine gets longer.
    let mut answers = (0..8).map(|attempt| interrupt_after(Duration::from_millis(100 << attempt)));
    assert_partial(&answers.find(|answer| answer.code.is_some()).expect("the signal is handled").exits(3).main());
}

#[test]
fn the_samples_so_far_are_a_fair_estimate() {
    let model = Model::load(margin_with(ENDLESS).path("model.rel")).unwrap();
    let flag = Arc::new(AtomicBool::new(false));
    let mut options = Options::default();
    (options.interrupt, options.threads) = (Some(flag.clone()), Some(1));
    options.on_progress = Some(Arc::new(move |progress| flag.store(progress.done > 1_000_000, Ordering::Relaxed)));

    let report = model.run(&options).unwrap();
    assert_eq!(report.assessment(), Assessment::Untrustworthy);
    let result = &serde_json::from_str::<Value>(&report.to_json()).unwrap()["analyses"]["main"];
    assert_partial(result);
    assert_pf(result, TAIL[2]);
}
