//! No way to a probability skips a check, and only a checked one meets a target.

use serde_json::Value;

use crate::support::{Project, assert_near, number, numbers, repository, standard_normals, warning_codes};

/// FORM gives Φ(−3.05) = 1.14e-3 for it, and quadrature 1.39e-3. A beta of 3 is 1.35e-3.
const SLIGHTLY_CURVED: &str = "c - x - 0.05*y^2";

/// By conjugate normals, R is then normal(82.96, 4.615), and beta is 3.374.
const MEASURED: &str = r#"
model.equations = "FS = R - S - extra"
parameters.extra = 0
variables = { R = "normal(100, 12)", S = "normal(60, 5)", error = "normal(0, 5)" }
[analysis.main]
given = ["R + error == 80"]
"#;

fn curved(keys: &str) -> Project {
    standard_normals(SLIGHTLY_CURVED, "parameters.c = 3.05", keys)
}

#[cfg(unix)]
#[test]
fn no_method_meets_a_target_that_is_missed_by_far() {
    let folder = repository("tests/never-met");
    let solver = std::fs::read(folder.join("identity.awk")).unwrap();
    let files = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    for file in files.filter(|file| file.extension().is_some_and(|extension| extension == "rel")) {
        let project = Project::of(std::fs::read(&file).unwrap()).with("identity.awk", &solver);
        assert_eq!(project.run("--allow-exec").exits(1).main()["verdict"], "missed", "{file:?}");
        for method in ["mc", "sobol", "importance", "directional", "subset", "fosm", "form", "sorm"] {
            let answer = project.run(&format!("--allow-exec --method {method} --cov 0.1"));
            assert!(matches!(answer.code, Some(1..=3)), "{method} on {file:?}: {answer:?}");
            assert!(!answer.stdout.contains("\"met\""), "{method} on {file:?}: {}", answer.stdout);
        }
    }
}

#[test]
fn an_approximation_meets_a_target_only_where_a_sample_agrees() {
    for method in ["fosm", "form"] {
        let with_target = |beta: f64| curved(&format!("method = '{method}'\ntarget.beta = {beta}")).run("");
        let barely = with_target(3.02).exits(3).main();
        assert_eq!((&barely["status"], &barely["verdict"]), (&"ok".into(), &"undecided".into()), "{method}");
        assert!(warning_codes(&barely).contains(&"undecided"), "{barely:#}");
        assert_eq!(with_target(2.8).exits(0).main()["verdict"], "met");
        assert_eq!(with_target(3.2).exits(1).main()["verdict"], "missed");
    }
}

#[test]
fn a_solution_is_met_only_if_its_true_pf_is_near_the_target() {
    let project = curved("target.beta = 3.05\nsolve = { for = 'c', within = [2, 5] }");
    let first_order = project.run("--method form").exits(3).main();
    assert_eq!(first_order["verdict"], "undecided");
    assert_near(&first_order["solution"]["c"], 3.05, 1e-4);
    assert_eq!(project.run("--method sorm").exits(0).main()["verdict"], "met");
}

#[test]
fn an_updated_approximation_is_tested_too() {
    // The reading leaves x normal(0, 1), so pf is again 1.39e-3.
    let model =
        "parameters.c = 3.05\nvariables = { x = 'normal(0, sqrt(2))', y = 'normal(0, 1)', e = 'normal(0, sqrt(2))' }";
    let keys =
        format!("failure = '{SLIGHTLY_CURVED} < 0'\ngiven = ['x + e == 0']\nmethod = 'form'\ntarget.beta = 3.02");
    let result = Project::of(format!("{model}\n[analysis.main]\n{keys}")).run("").exits(3).main();
    assert_near(&result["beta"], 3.05, 1e-3);
    assert_eq!(result["verdict"], "undecided");
}

#[test]
fn a_result_that_cannot_be_trusted_is_never_met() {
    let keys = "failure = 'x > 3'\ntarget.beta = 2\noutputs = ['FS']";
    for method in ["auto", "mc", "form"] {
        let result = standard_normals("sqrt(y)", "", keys).run(&format!("--method {method}")).exits(3).main();
        assert_eq!((&result["status"], &result["verdict"]), (&"undefined".into(), &"undecided".into()), "{method}");
    }
}

#[test]
fn updated_importance_and_sensitivities_are_about_the_failure() {
    let result = Project::of(MEASURED).run("").exits(0).main();
    // The updated margin has a variance of 21.3 + 25.
    assert_near(&result["importance"]["S"], 25.0 / 46.3, 0.06);
    assert_near(&result["sensitivity"]["extra"], -1.0 / 46.3_f64.sqrt(), 0.015);
}

#[test]
fn dumped_samples_follow_the_updated_distribution() {
    // The reading lies 6 standard deviations out, where no sample of the prior does.
    let far = MEASURED.replace("== 80", "== 22");
    for (model, flags, mean) in [(MEASURED, "", 82.96), (MEASURED, "--method form", 82.96), (&far, "", 33.54)] {
        let project = Project::of(model);
        project.run(&format!("--dump-samples draws.csv {flags}")).exits(0);
        let strengths = numbers(&project.read("draws.csv"), "R");
        let average = |of: &dyn Fn(f64) -> f64| strengths.iter().map(|&x| of(x)).sum::<f64>() / strengths.len() as f64;
        assert!((average(&|x| x) - mean).abs() < 0.2, "{flags}");
        assert!((average(&|x| (x - mean).powi(2)).sqrt() - 4.615).abs() < 0.15, "{flags}");
    }
}

#[test]
fn samples_without_a_failure_give_a_bound_above_zero() {
    let result = Project::of(MEASURED).run("--method mc --samples 2000 --set extra=-40").main();
    assert_eq!(result["pf"], 0.0);
    assert!(number(&result["ci95"][1]) > 1e-4, "{result:#}");
}

#[test]
fn an_expected_loss_takes_in_rare_failures_on_every_way() {
    let model = r#"
        model.equations = "loss = if(x > 5.5, 1e9, 0)"
        variables = { x = "normal(0, 1)", y = "normal(0, 1)", z = "normal(0, 1)" }
        [analysis.main]
        failure = "x > 5.5"
        outputs = ["loss"]
    "#;
    // Φ(−5.5) = 1.899e-8, which a bound far below hardly changes.
    for keys in ["", "method = 'form'", "method = 'subset'", "given = ['x > -5']", "given = ['y + z == 1']"] {
        let loss: Value = Project::of(format!("{model}{keys}")).run("").exits(0).main()["outputs"]["loss"].take();
        assert_near(&loss["mean"], 18.99, 1.6);
        assert_near(&loss["sd"], 1e9 * 1.899e-8_f64.sqrt(), 6e3);
    }
}

#[test]
fn the_least_cost_does_not_depend_on_the_width_of_the_range() {
    // k + 1e4·Φ(−(10k − 10)/√(k² + 4)) is least at k = 2.2995, where it is 2.3999.
    for (method, range) in [("form", "0.5, 40"), ("form", "0, 1e6"), ("form", "-1e9, 1e9"), ("auto", "0, 3000")] {
        let result = Project::of(format!(
            "parameters.k = 1\nvariables = {{ R = 'normal(10, 1)', S = 'normal(10, 2)' }}
            analysis.life = {{ failure = 'k*R < S', method = '{method}' }}
            analysis.main.minimise = {{ cost = 'abs(k) + 1e4*life.pf', over.k = [{range}] }}"
        ))
        .run("--analysis main")
        .exits(0)
        .main();
        assert_near(&result["solution"]["k"], 2.2995, 0.06);
        assert_near(&result["optimum"]["cost"], 2.3999, 0.015);
        assert!(!warning_codes(&result).contains(&"solution_at_bound"), "{range}");
    }
}

#[test]
fn plain_sampling_allows_for_a_heavy_state_in_which_it_saw_no_failure() {
    // The rare state always fails, and adds 1e-9. The usual one holds Φ(−5) = 2.87e-7.
    let model = r#"
        variables = { x = "normal(0, 1)", e = "normal(0, 1)", bad = "event(1e-9)" }
        [analysis.main]
        failure = "x > 5 or bad"
        given = ["if(bad, 1, 0) + e == 0.5"]
        target.pf = 1e-7
    "#;
    let result = Project::of(model).run("--method mc --max-samples 200000").exits(3).main();
    assert_eq!((&result["status"], &result["verdict"]), (&"not_converged".into(), &"undecided".into()));
    assert!(number(&result["ci95"][1]) > 2.87e-7, "{result:#}");
}

#[test]
fn ranges_may_be_too_wide_by_different_factors() {
    // The cost is the sum of two halves d + 1e4·Φ(−d), each least where φ(d) = 1e-4.
    for ranges in ["b = [0, 100], h = [0, 100]", "b = [0, 1e6], h = [0, 1e6]", "b = [0, 1e9], h = [0, 0.01]"] {
        let keys = format!("minimise = {{ cost = 'b + 1000*h + 1e4*life.pf', over = {{ {ranges} }} }}");
        let rest = "parameters = { b = 1, h = 1 }\nanalysis.life.method = 'form'";
        let result = standard_normals("min(b - x, 1000*h - y)", rest, &keys).run("--analysis main").exits(0).main();
        assert_near(&result["solution"]["b"], 4.072, 0.01);
        assert_near(&result["optimum"]["cost"], 8.6101, 1e-3);
    }
}

#[test]
fn a_rare_and_costly_failure_does_not_hide_behind_a_common_one() {
    let project = |cost: &str, keys: &str| {
        Project::of(format!(
            "model.equations = 'loss = if(x > 2, 1e3, 0) + if(y > 6, {cost}, 0)'
            variables = {{ x = 'normal(0, 1)', y = 'normal(0, 1)', z = 'lognormal(mean=1, cov=0.2)' }}
            analysis.main = {{ failure = 'x > 2 or y > 6', outputs = ['loss']{keys} }}"
        ))
    };
    // 1e3·Φ(−2) + 1e12·Φ(−6) = 22.75 + 986.6.
    for (cost, keys) in [("1e12", ""), ("1e12*z", ""), ("1e12", ", method = 'form'"), ("1e12", ", given = ['y > -5']")]
    {
        assert_near(&project(cost, keys).run("").exits(0).main()["outputs"]["loss"]["mean"], 1009.3, 80.0);
    }
    let warns = |cost| warning_codes(&project(cost, "").run("--method mc").exits(0).main()).contains(&"heavy_tail");
    assert!(warns("1e12") && !warns("2e3"));
}
