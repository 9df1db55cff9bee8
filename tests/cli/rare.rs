//! The samplers for rare failures, and `auto`, against closed forms.

use serde_json::Value;

use crate::support::{Project, TAIL, assert_near, number, standard_normals, warning_codes};

/// Φ(−5) and Φ(−5.2).
const FAR_TAIL: [f64; 2] = [2.866_515_718_792e-7, 9.964_426_316_933e-8];
/// Each method, with a beta that it reaches quickly and Φ(−beta).
const SAMPLERS: [(&str, f64, f64); 5] = [
    ("sobol", 3.0, TAIL[3]),
    ("importance", 5.0, FAR_TAIL[0]),
    ("directional", 5.0, FAR_TAIL[0]),
    ("subset", 5.0, FAR_TAIL[0]),
    ("auto", 5.0, FAR_TAIL[0]),
];

/// Two independent modes, each at this beta.
fn twin_modes(method: &str, beta: f64, keys: &str) -> Project {
    standard_normals(&format!("{beta} - max(x, y)"), "", &format!("method = '{method}'\n{keys}"))
}

/// Its beta is `a`, which is 5 in the file.
fn plane(keys: &str) -> Project {
    standard_normals("a - 0.6*x - 0.8*y", "parameters.a = 5", keys)
}

/// It fails where x > 5, and is undefined where y > `edge`.
fn undefined_beyond(edge: f64, keys: &str) -> Project {
    standard_normals(&format!("5 - x + 0*sqrt({edge} - y)"), "", keys)
}

fn either(first: f64, second: f64) -> f64 {
    first + second - first * second
}

/// The exact value lies within the interval, made two and a half times as wide.
#[track_caller]
fn assert_covers(interval: &Value, exact: f64) {
    let (low, high) = (number(&interval[0]), number(&interval[1]));
    assert!((exact - (low + high) / 2.0).abs() < 1.25 * (high - low), "{interval} should hold {exact}");
}

#[test]
fn threads_change_no_byte_of_a_sampler() {
    for (method, beta, _) in SAMPLERS {
        let project = twin_modes(method, beta, "cov = 0.03");
        assert_eq!(project.run("--threads 1").exits(0).stdout, project.run("--threads 3").exits(0).stdout, "{method}");
    }
}

#[test]
fn each_sampler_reaches_its_cov_around_the_exact_answer() {
    for (method, beta, tail) in SAMPLERS {
        let result = twin_modes(method, beta, "cov = 0.03").run("").exits(0).main();
        assert!(method == "auto" || result["method"] == method, "{result:#}");
        assert!(number(&result["cov"]) <= 0.03, "{result:#}");
        assert_covers(&result["ci95"], either(tail, tail));
    }
}

#[test]
fn auto_says_what_it_did() {
    plane("").formica("run model.rel").exits(0).prints("too few to go on with").prints("agrees, with");
    plane("").formica("run model.rel --set a=2").exits(0).prints("Plain sampling was affordable");
}

#[test]
fn a_count_of_samples_makes_auto_plain() {
    let result = plane("samples = 10000").run("").exits(0).main();
    assert_eq!(result["method"], "mc");
    assert_eq!(result["evaluations"], 10_000);
}

#[test]
fn the_samples_explain_two_modes_of_unequal_slope() {
    let project = standard_normals("min(a - x, 10*(b - y))", "parameters = { a = 5, b = 5.2 }", "");
    let result = project.run("").exits(0).main();
    let pf = either(FAR_TAIL[0], FAR_TAIL[1]);
    assert_covers(&result["ci95"], pf);
    assert_eq!(result["design_points"].as_array().unwrap().len(), 2);
    for (region, beta) in [(0, 5.0), (1, 5.2)] {
        assert_near(&result["design_points"][region]["beta"], beta, 1e-6);
        assert_near(&result["design_points"][region]["share"], FAR_TAIL[region] / pf, 0.02);
    }
    // Given failure, the mean square of x exceeds 1 by 5 φ(5)/pf, and that of y by 5.2 φ(5.2)/pf.
    assert_near(&result["importance"]["x"], 0.727, 0.02);
    assert_near(&result["importance"]["y"], 0.273, 0.02);
    // φ(5)/φ(β) and φ(5.2)/φ(β).
    assert_near(&result["sensitivity"]["a"], 0.750, 0.07);
    assert_near(&result["sensitivity"]["b"], 0.270, 0.05);
}

#[test]
fn the_sensitivity_of_a_plane_is_right_for_every_seed() {
    for beta in [3, 6] {
        for seed in 0..8 {
            let result = plane("").run(&format!("--set a={beta} --seed {seed}")).exits(0).main();
            assert_near(&result["sensitivity"]["a"], 1.0, 0.1);
        }
    }
}

#[test]
fn an_impossible_failure_is_proved() {
    // The bounds decide the first at once, and the second only when they are cut into boxes.
    for margin in ["1.5 - x", "0.3 - x*(1 - x)"] {
        let project = Project::of(format!("model.equations = 'FS = {margin}'\nvariables.x = 'uniform(0, 1)'\n"));
        let result = project.run("").exits(0).main();
        assert_eq!(number(&result["pf"]), 0.0);
        assert_eq!(number(&result["ci95"][1]), 0.0);
        assert_eq!(warning_codes(&result), ["proved"]);
    }
}

#[test]
fn a_failure_that_is_neither_found_nor_ruled_out_gets_only_a_bound() {
    let result = standard_normals("100 - x - y", "", "").run("").exits(3).main();
    assert_eq!(result["status"], "no_failure_found");
    assert!(result["pf"].is_null());
    assert!(number(&result["ci95"][1]) > 0.0);
    assert_eq!(warning_codes(&result), ["no_failure"]);
}

#[test]
fn an_exhausted_budget_is_not_ok() {
    for (method, beta, _) in SAMPLERS {
        for budget in [20_000, 500_000] {
            let result = twin_modes(method, beta, "cov = 1e-4").run(&format!("--max-samples {budget}")).exits(3).main();
            assert_eq!(result["status"], "not_converged", "{method}");
        }
    }
}

#[test]
fn a_run_out_of_time_is_partial_and_decides_no_target() {
    for (method, beta, _) in SAMPLERS {
        let result = twin_modes(method, beta, "cov = 1e-6\ntarget.beta = 2").run("--max-time 0.001").exits(3).main();
        assert_eq!(result["status"], "not_converged", "{method}");
        assert_eq!(result["partial"], true);
        assert_eq!(result["verdict"], "undecided");
        assert!(warning_codes(&result).contains(&"interrupted"));
    }
}

#[test]
fn an_undefined_region_as_likely_as_failure_leaves_no_pf() {
    let result = undefined_beyond(5.0, "").run("").exits(3).main();
    assert_eq!(result["status"], "undefined");
    assert!(result["pf"].is_null());
}

#[test]
fn a_far_less_likely_undefined_region_is_a_warning() {
    let result = undefined_beyond(6.2, "").run("").exits(0).main();
    assert_covers(&result["ci95"], FAR_TAIL[0]);
    assert!(warning_codes(&result).contains(&"undefined_samples"));
}

#[test]
fn a_rare_undefined_region_counts_as_the_analysis_says() {
    for (reading, exact) in [("safe", FAR_TAIL[0]), ("fail", either(FAR_TAIL[0], FAR_TAIL[0]))] {
        let result = undefined_beyond(5.0, &format!("on_undefined = '{reading}'")).run("").exits(0).main();
        assert_covers(&result["ci95"], exact);
    }
}

#[test]
fn auto_decides_a_rare_target() {
    assert_eq!(plane("target.beta = 4.9").run("").exits(0).main()["verdict"], "met");
    assert_eq!(plane("target.beta = 5.1").run("").exits(1).main()["verdict"], "missed");
}

#[test]
fn auto_solves_for_a_rare_target() {
    let result = plane("target.pf = 1e-9\nsolve = { for = 'a', within = [3, 12] }").run("").exits(0).main();
    let exact = 5.997_807;
    assert_eq!(result["verdict"], "met");
    assert_near(&result["solution"]["a"], exact, 0.02);
    assert_covers(&result["solution_ci95"], exact);
}
