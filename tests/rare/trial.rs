//! Runs `auto` on a generated problem, and judges the run.

use formica::{Model, Options};
use serde_json::Value;

use super::problems::Problem;

pub struct Trial {
    pub is_ok: bool,
    /// Relative to the exact answer.
    pub error: f64,
    pub is_covered: bool,
    pub result: Value,
}

pub fn trial(problem: &Problem) -> Trial {
    let report = Model::from_text("generated.rel", &problem.text).unwrap().run(&Options::default()).unwrap();
    let result = serde_json::from_str::<Value>(&report.to_json()).unwrap()["analyses"]["main"].take();
    let [pf, low, high] =
        [&result["pf"], &result["ci95"][0], &result["ci95"][1]].map(|value| value.as_f64().unwrap_or(f64::NAN));
    Trial {
        is_ok: result["status"] == "ok",
        error: pf / problem.pf - 1.0,
        is_covered: (low..=high).contains(&problem.pf),
        result,
    }
}
