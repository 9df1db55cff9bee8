//! One analysis over many parameter values.

use serde_json::{Value, json};

use crate::support::{Project, TAIL, assert_pf, column, margin_with, numbers};

fn each_row(result: &Value, key: &str) -> Value {
    result["sweep"].as_array().unwrap().iter().map(|row| row[key].clone()).collect()
}

#[test]
fn each_row_has_its_own_probability() {
    let result = margin_with("sweep.load = [3, 2, 1, 0]").run("").exits(0).main();
    for (row, exact) in TAIL.into_iter().enumerate() {
        assert_pf(&result["sweep"][row], exact);
    }
}

#[test]
fn a_row_is_the_run_with_its_value_set() {
    let project = margin_with("sweep.load = [2, 1]\noutputs = ['FS']\nquantiles = [0.5]");
    let swept = project.run("").exits(0).main();
    for (row, load) in [2, 1].into_iter().enumerate() {
        let alone = project.run(&format!("--set load={load}")).exits(0).main();
        for key in ["evaluations", "pf", "ci95", "outputs"] {
            assert_eq!(swept["sweep"][row][key], alone[key], "{key} at {load}");
        }
    }
}

#[test]
fn the_last_key_of_a_grid_changes_fastest() {
    let project = Project::of(
        "model.equations = 'y = 10*b + a'\nparameters = { a = 0, b = 0 }
         analysis.main = { outputs = ['y'], sweep = { b = [1, 2], a = [3, 4, 5] } }",
    );
    let table = project.formica("run model.rel --format csv").exits(0).stdout;
    assert_eq!(numbers(&table, "outputs.y.value"), [13.0, 14.0, 15.0, 23.0, 24.0, 25.0]);
    assert_eq!(numbers(&table, "at.a"), [3.0, 4.0, 5.0, 3.0, 4.0, 5.0]);
}

#[test]
fn a_range_keeps_its_end_and_its_decimals() {
    let result = margin_with("sweep.load = { from = 0.1, to = 0.3, step = 0.1 }").run("--samples 10").exits(0).main();
    assert_eq!(each_row(&result, "at"), json!([{ "load": 0.1 }, { "load": 0.2 }, { "load": 0.3 }]));
}

#[test]
fn the_worst_row_gives_the_verdict() {
    let project = margin_with("sweep.load = [1, 2, 0]\ntarget.beta = 1.5");
    assert_eq!(project.run("").exits(1).main()["verdict"], "missed");
    let table = project.formica("run model.rel --format csv").exits(1).stdout;
    assert_eq!(column(&table, "verdict"), ["met", "missed", "met"]);
}

#[test]
fn the_worst_row_gives_the_status() {
    let result = margin_with("sweep.load = [3, -10]\nmax_samples = 1e5").run("").exits(3).main();
    assert_eq!(each_row(&result, "status"), json!(["ok", "no_failure_found"]));
    assert_eq!(result["status"], "no_failure_found");
}

#[test]
fn a_wrong_row_is_named() {
    let project = Project::of(
        "parameters.s = 1\nvariables.x = 'normal(0, s)'
         analysis.main = { failure = 'x < 0', sweep = { s = [1, -1, 2] } }",
    );
    project.run("").refuses("s = -1");
}
