//! `inspect` and `minimise`, against closed forms.

use statrs::distribution::{ContinuousCDF, Normal};

use crate::support::{Project, TAIL, assert_near, number, warning_codes};

/// Damage t·exp(X) fails at 1. It is found from 0.7 on.
pub const INSPECTED: &str = "
model.equations = 'FS = -ln(t) - X'
parameters.t = { value = 1, unit = 'years' }
variables.X = 'normal(-3, 1)'
[analysis.main]
target.beta = 3
inspect = { time = 't', within = [0, 2.3], detection = 't*exp(X) > 0.7' }
";

/// Beta is b·h − 1.
pub const DESIGN: &str = "
model.equations = 'FS = b*h - X'
parameters = { b = 1, h = 1 }
variables.X = 'normal(1, 1)'
analysis.life.method = 'form'
";

fn design(keys: &str) -> Project {
    Project::of(format!("{DESIGN}\n[analysis.main]\n{keys}"))
}

#[test]
fn each_inspection_comes_when_beta_reaches_the_target() {
    // After nothing was found at t, X is cut off at ln(0.7/t).
    let x = Normal::new(-3.0, 1.0).unwrap();
    let next = |&time: &f64| Some((-x.inverse_cdf((1.0 - TAIL[3]) * x.cdf((0.7 / time).ln()))).exp());
    let times: Vec<_> = std::iter::successors(Some(1.0), next).take_while(|&time| time < 2.3).collect();
    for (method, tolerance) in [("form", 1e-3), ("auto", 0.02)] {
        let result = Project::of(INSPECTED).run(&format!("--method {method}")).exits(0).main();
        assert_eq!(result["schedule"]["count"], times.len());
        for (number, time) in times.iter().enumerate() {
            assert_near(&result["schedule"]["inspections"][number]["at"], *time, tolerance * time);
        }
    }
}

#[test]
fn a_blind_inspection_gives_no_plan() {
    let result = Project::of(INSPECTED.replace("t*exp(X) > 0.7", "0")).run("--method form").exits(3).main();
    assert!(warning_codes(&result).contains(&"no_solution"), "{result}");
}

#[test]
fn a_short_life_needs_no_inspection() {
    assert_eq!(Project::of(INSPECTED.replace("2.3]", "0.9]")).run("").exits(0).main()["schedule"]["count"], 0);
}

#[test]
fn the_least_cost_lies_on_the_constraint() {
    // With b·h = 4, b + 4h is least at b = 4 and h = 1.
    for constraint in ["life.beta >= 3", "life.pf < 1.3498980316e-3"] {
        let keys = format!(
            "minimise = {{ cost = 'b + 4*h', over = {{ b = [0.1, 9], h = [0.1, 9] }}, subject_to = '{constraint}' }}"
        );
        let result = design(&keys).run("--analysis main").exits(0).main();
        assert_near(&result["solution"]["b"], 4.0, 0.02);
        assert_near(&result["optimum"]["cost"], 8.0, 1e-3);
        assert!(number(&result["optimum"]["analyses"]["life"]["beta"]) >= 3.0 - 1e-9);
    }
}

#[test]
fn building_and_failing_balance_at_the_least_cost() {
    // The slope 1 − c·φ(beta) is zero at beta = 3 for this c.
    let project = design("minimise = { cost = 'h + life.pf/phi(3)', over.h = [1, 9] }");
    assert_near(&project.run("--analysis main").exits(0).main()["solution"]["h"], 4.0, 1e-3);
    assert_near(&project.run("--analysis main --method importance").exits(0).main()["solution"]["h"], 4.0, 0.15);
}

#[test]
fn the_deeper_of_two_valleys_is_found() {
    let project = design("minimise = { cost = 'min((h - 2)^2 + 1, 9*(h - 8.1)^2 + 0.5)', over.h = [1, 9] }");
    assert_near(&project.run("--analysis main").exits(0).main()["solution"]["h"], 8.1, 1e-3);
}

#[test]
fn constraints_that_cannot_be_met_give_no_solution() {
    let project = design("minimise = { cost = 'h', over.h = [1, 2], subject_to = ['life.beta > 3'] }");
    let result = project.run("--analysis main").exits(3).main();
    assert!(result["solution"].is_null() && warning_codes(&result).contains(&"no_solution"));
}

#[test]
fn mistaken_plans_are_refused() {
    for (keys, words) in [
        ("minimise = { cost = 'h + X', over.h = [1, 2] }", "cannot be random"),
        ("minimise = { cost = 'h + live.pf', over.h = [1, 2] }", "live.pf"),
        ("minimise = { cost = 'h + main.pf', over.h = [1, 2] }", "has no pf that a cost could use"),
        ("minimise = { cost = 'h', over.X = [1, 2] }", "not a parameter"),
        ("minimise = { cost = 'h', over.h = [1, 2], subject_to = 'h == 1' }", "must compare"),
        ("minimise = { cost = 'h', over.h = [1, 2] }\ntarget.beta = 3", "no effect beside"),
        ("inspect = { time = 'h', within = [1, 2], detection = '0.5' }", "needs a `target`"),
        ("inspect = { time = 'h', within = [1, 2], detection = '2' }\ntarget.beta = 3", "between 0 and 1"),
    ] {
        design(keys).formica("check model.rel").refuses(words);
    }
}

#[test]
fn an_overdue_inspection_comes_at_once() {
    let result = Project::of(INSPECTED.replace("[0, 2.3]", "[1.5, 2.2]")).run("--method form").exits(0).main();
    assert_eq!(result["schedule"]["inspections"][0]["at"], 1.5);
    assert!(warning_codes(&result).contains(&"overdue"));
}

#[test]
fn samples_without_a_failure_do_not_prove_a_constraint() {
    let keys = "minimise = { cost = 'h', over.h = [1, 9], subject_to = 'life.beta >= 4.2' }";
    let result = design(keys).run("--method mc --samples 1e4").exits(3).main();
    assert!(warning_codes(&result).contains(&"no_solution"), "{result}");
}

/// The identity, at a cost that makes trials share their sampling densities.
const SLOW: &str = "slow(x) = integral(sin(y)^2 + cos(y)^2 for y in 0..x)";

#[test]
fn costly_trials_that_share_their_densities_give_the_same_plan() {
    let (x, allowed) = (Normal::new(-3.0, 1.0).unwrap(), TAIL[3] / 10.0);
    let next = |&time: &f64| Some((-x.inverse_cdf((1.0 - allowed) * x.cdf((0.9 / time).ln()))).exp());
    let first = (-x.inverse_cdf(1.0 - allowed)).exp();
    let times: Vec<_> = std::iter::successors(Some(first), next).take_while(|&time| time < 0.775).collect();
    let model = INSPECTED
        .replace("'FS = -ln(t) - X'", &format!("'''FS = -ln(t) - slow(X)\n{SLOW}'''"))
        .replace("target.beta = 3", &format!("target.pf = {allowed}"))
        .replace("2.3]", "0.775]")
        .replace("> 0.7'", "> 0.9'");
    let result = Project::of(model).run("--method importance").exits(0).main();
    assert_eq!(result["schedule"]["count"], times.len());
    for (number, time) in times.iter().enumerate() {
        assert_near(&result["schedule"]["inspections"][number]["at"], *time, 0.025 * time);
    }
}

#[test]
fn a_region_that_shared_densities_miss_does_not_mislead_the_least_cost() {
    let least = |further: &str, cost: &str| {
        let model = format!(
            "model.equations = '{SLOW}'
parameters.b = 0
variables = {{ X = 'normal(0, 1)', Y = 'normal(0, 1)' }}
analysis.life = {{ failure = 'slow(X) > 3.5 + b{further}', method = 'importance' }}
analysis.main.minimise = {{ cost = '{cost}', over.b = [0, 1] }}"
        );
        Project::of(model).run("--analysis main").exits(0).main()
    };
    // The slope of the cost is zero where φ(3.5 + b) is φ(4), which is 1.3383e-4.
    let alone = least("", "life.pf + 1.3383e-4*b");
    assert_near(&alone["solution"]["b"], 0.5, 0.1);
    assert!(alone["steps"].to_string().contains("Costly trials"), "{alone:#}");
    // It is zero where φ(3.5 + b) is 4·φ(8 − 4b). At the first trial, the second region holds a pf of only 6e-16.
    assert_near(&least(" or Y > 8 - 4*b", "life.pf")["solution"]["b"], 0.838, 0.05);
}

#[test]
fn a_sampled_cost_is_followed_to_within_its_error() {
    // Φ(−d) + Φ(d − 9) is pf, and SciPy finds the least cost of 5.1450 at d = 4.431.
    let model = "
parameters.d = 3
variables = { X = 'normal(0, 1)', Y = 'normal(0, 1)' }
analysis.life = { failure = 'X + d < 0 or Y + 9 - d < 0', method = 'importance' }
analysis.main.minimise = { cost = 'd + 1e5*life.pf', over.d = [1, 8] }";
    let result = Project::of(model).run("--analysis main").exits(0).main();
    assert_near(&result["solution"]["d"], 4.431, 0.045);
}
