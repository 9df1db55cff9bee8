//! Verdicts, statuses and the exit codes that follow from them.

use crate::support::{Project, TAIL, assert_pf, margin_with, number, warning_codes};

#[test]
fn a_verdict_sets_the_exit_code() {
    // β is 2 and pf is 0.02275.
    for (target, verdict, code) in
        [("beta = 1.9", "met", 0), ("beta = 2.1", "missed", 1), ("pf = 0.03", "met", 0), ("pf = 0.02", "missed", 1)]
    {
        let result = margin_with(&format!("target = {{ {target} }}")).run("").exits(code).main();
        assert_eq!(result["verdict"], verdict, "{target}");
        assert_pf(&result, TAIL[2]);
    }
}

#[test]
fn sampling_goes_on_until_a_close_target_is_decided() {
    // The cov alone is reached after some 110,000 samples, whose interval holds the target.
    let result = margin_with("target = { pf = 0.023 }").run("").exits(0).main();
    assert_eq!(result["verdict"], "met");
    assert!(number(&result["evaluations"]) > 1e6);
}

#[test]
fn a_target_inside_the_interval_is_undecided() {
    let result = margin_with("target = { beta = 2 }\nsamples = 1e4").run("").exits(3).main();
    assert_eq!(result["verdict"], "undecided");
}

#[test]
fn sampling_stops_soon_after_the_wanted_cov() {
    let result = margin_with("samples = 10").run("--cov 0.01").exits(0).main();
    assert!((0.008..=0.01).contains(&number(&result["cov"])), "{result:#}");
    assert_pf(&result, TAIL[2]);
}

#[test]
fn a_short_budget_is_not_converged() {
    let result = margin_with("").run("--max-samples 5000").exits(3).main();
    assert_eq!(result["status"], "not_converged");
    assert_eq!(result["evaluations"], 5000);
}

#[test]
fn no_failure_gives_a_bound() {
    let project = margin_with("set = { load = -10 }");
    let fixed = project.run("--samples 1000").exits(0).main();
    let open = project.run("--max-samples 1000").exits(3).main();
    assert_eq!(fixed["pf"], 0.0);
    assert_eq!(open["status"], "no_failure_found");
    assert!(open["pf"].is_null());
    for result in [fixed, open] {
        assert!((number(&result["ci95"][1]) - (1.0 - 0.025_f64.powf(0.001))).abs() < 1e-12);
    }
}

#[test]
fn undefined_samples_count_only_as_the_file_says() {
    let run = |keys| {
        let model = "model.equations = 'FS = sqrt(x) - 1'\nvariables.x = 'uniform(-1, 3)'";
        Project::of(format!("{model}\n[analysis.main]\n{keys}")).run("--method mc --samples 1e5")
    };
    let unsaid = run("").exits(3).prints("`FS` gives NaN").main();
    assert_eq!(unsaid["status"], "undefined");
    assert!(unsaid["pf"].is_null());
    assert_pf(&run("on_undefined = 'safe'").exits(0).main(), 0.25);
    assert_pf(&run("on_undefined = 'fail'").exits(0).main(), 0.5);
}

#[test]
fn the_worst_analysis_sets_the_exit_code() {
    let project = margin_with(
        "target = { beta = 1 }
         [analysis.missed]\nmethod = 'mc'\ntarget = { beta = 3 }
         [analysis.short]\nmethod = 'mc'\nmax_samples = 100",
    );
    project.run("--analysis main").exits(0);
    project.run("--analysis missed").exits(1);
    project.run("").exits(3);
}

#[test]
fn likely_mistakes_are_warnings() {
    let project =
        Project::of("model.equations = 'FS = sqrt(x) - 2'\nvariables = { x = 'normal(6, 1)', idle = 'normal(0, 1)' }");
    project.formica("check model.rel").exits(0).remarks("`idle` is unused").remarks("`x` is unbounded");
    let result = project.run("--method mc --samples 1e4").exits(0).main();
    assert_eq!(warning_codes(&result), ["negative_argument", "unused_variable"]);
}
