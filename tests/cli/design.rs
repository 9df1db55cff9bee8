//! Sensitivities, partial factors and `solve`, against closed forms.

use crate::support::{Project, assert_near, number, standard_normals, warning_codes};

/// Beta is 150/50, and the design point is R = S = 304.
const MEMBER: &str = r#"
model.equations = "FS = R - S"
parameters = { strength = 400, scatter = 30, rho = 0 }
variables.R = { dist = "normal(strength, 40)", characteristic = { quantile = 0.05 } }
variables.S = { dist = "normal(250, scatter)", characteristic = "2*130" }
correlation.pairs = [["R", "S", "rho"]]
[analysis.main]
"#;

fn solving(margin: &str, within: &str, keys: &str) -> Project {
    let solve = format!("target.beta = 2.5\nsolve = {{ for = 'd', within = {within} }}");
    standard_normals(margin, "parameters = { d = 1, k = 1 }", &format!("{solve}\n{keys}"))
}

#[test]
fn sensitivities_reach_into_distributions_and_correlations() {
    for method in ["fosm", "form", "sorm"] {
        let result = Project::of(MEMBER).run(&format!("--method {method}")).exits(0).main();
        for (name, exact) in [("strength", 0.02), ("scatter", -0.036), ("rho", 1.44)] {
            assert_near(&result["sensitivity"][name], exact, 1e-6);
        }
    }
}

#[test]
fn each_variable_has_a_sensitivity_to_its_moments() {
    let result = Project::of(MEMBER).run("--method form").exits(0).main();
    assert_near(&result["moment_sensitivity"]["R"]["sd"], -0.048, 1e-8);
    assert_near(&result["moment_sensitivity"]["S"]["mean"], -0.02, 1e-8);
}

#[test]
fn a_mode_of_a_series_system_counts_by_its_share() {
    let result = standard_normals("min(a - x, 2.5 - y)", "parameters.a = 3", "").run("--method form").exits(0).main();
    // φ(3) Φ(2.5) / φ(β), with Φ(β) = Φ(3) Φ(2.5).
    assert_near(&result["sensitivity"]["a"], 0.2114, 5e-4);
}

#[test]
fn partial_factors_divide_resistances_and_multiply_loads() {
    let result = Project::of(MEMBER).run("--method form").exits(0).main();
    let factors = &result["design_points"][0]["partial_factors"];
    assert_near(&factors["R"], (400.0 - 40.0 * 1.644_853_626_951) / 304.0, 1e-8);
    assert_near(&factors["S"], 304.0 / 260.0, 1e-8);
}

#[test]
fn solve_meets_the_target_under_every_method() {
    for (method, tolerance) in [("fosm", 1e-6), ("form", 1e-6), ("sorm", 1e-6), ("mc", 0.15)] {
        // At both ends beta is beyond what a float can tell.
        let result = solving("d - 3*x - 4*y", "[-500, 5000]", "").run(&format!("--method {method}")).exits(0).main();
        assert_near(&result["solution"]["d"], 12.5, tolerance);
        assert_eq!(result["verdict"], "met");
    }
}

#[test]
fn solve_finds_a_small_value_in_a_range_of_many_decades() {
    let result = solving("ln(d) - x", "[1e-3, 1e15]", "").run("--method form").exits(0).main();
    assert_near(&result["solution"]["d"], 2.5f64.exp(), 1e-5);
}

#[test]
fn solve_says_when_beta_jumps_over_the_target() {
    let result = solving("floor(d) - x", "[0, 10]", "").run("--method form").exits(0).main();
    assert!((3.0..3.000_001).contains(&number(&result["solution"]["d"])));
    assert!(warning_codes(&result).contains(&"solution_on_jump"));
}

#[test]
fn each_row_of_a_sweep_is_solved_or_says_why_not() {
    let result = solving("d - k*x", "[0, 6]", "sweep.k = [1, 2, 3]").run("--method form").exits(3).main();
    let rows = &result["sweep"];
    assert_near(&rows[0]["solution"]["d"], 2.5, 1e-6);
    assert_near(&rows[1]["solution"]["d"], 5.0, 1e-6);
    assert!(rows[2]["solution"].is_null() && warning_codes(&rows[2]).contains(&"no_solution"));
}
