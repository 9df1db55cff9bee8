//! Models that are spread over several files.

use crate::support::{MARGIN, Project, TAIL, assert_pf};

const SAMPLED: &str = "--method mc --samples 1e5";

#[test]
fn paths_start_at_the_file_that_names_them() {
    let project = Project::of("model.import = ['lib/steel.rel']")
        .with("lib/steel.rel", "model.import = ['grades/s355.rel']")
        .with("lib/grades/s355.rel", r#"model.equations = 'fy = min(column("../tests.csv", "fy"))'"#)
        .with("lib/tests.csv", "fy\n362\n355\n");
    assert_eq!(project.eval("fy"), "355");
}

#[test]
fn prefixes_keep_equal_names_apart() {
    let project = Project::of("model.import = [{ file = 'a.rel', as = 'deck' }, { file = 'b.rel', as = 'pier' }]")
        .with("a.rel", "parameters.load = 2\nmodel.equations = 'scaled(k) = k*load'")
        .with("b.rel", "parameters.load = 3\nmodel.equations = 'scaled(k) = k*load'");
    assert_eq!(project.eval("[deck.load, pier.load, deck.scaled(10), pier.scaled(10)]"), "[2, 3, 20, 30]");
}

#[test]
fn variables_of_one_name_in_two_files_are_independent() {
    let project = Project::of(
        "model.import = [{ file = 'a.rel', as = 'a' }, { file = 'b.rel', as = 'b' }]
         analysis.main.failure = 'a.x < 0 and b.x < 0'",
    );
    let project = project.with("a.rel", "variables.x = 'normal(0, 1)'").with("b.rel", "variables.x = 'normal(0, 1)'");
    assert_pf(&project.run(SAMPLED).exits(0).main(), 0.25);
}

#[test]
fn a_file_reached_by_two_routes_gives_one_variable() {
    let project = Project::of(
        "model.import = [{ file = 'left.rel', as = 'left' }, { file = 'sub/right.rel', as = 'right' }]
         analysis.main.failure = 'left.wind < 0 and right.wind < 0'",
    )
    .with("left.rel", "model.import = ['wind.rel']")
    .with("sub/right.rel", "model.import = ['../wind.rel']")
    .with("wind.rel", "variables.wind = 'normal(0, 1)'");
    assert_pf(&project.run(SAMPLED).exits(0).main(), 0.5);
}

#[test]
fn analyses_are_neither_imported_nor_inherited() {
    for model in ["model.import = ['base.rel']", "model.extends = 'base.rel'"] {
        let project = Project::of(model).with("base.rel", format!("{MARGIN}analysis.other.failure = 'R < 3'"));
        let answer = project.run(SAMPLED).exits(0);
        assert!(answer.json()["analyses"].get("other").is_none());
        assert_pf(&answer.main(), TAIL[2]);
    }
}

#[test]
fn the_last_file_of_a_chain_decides_inside_the_first() {
    let project = Project::of("model.extends = 'middle.rel'\nparameters.c = 9")
        .with("middle.rel", "model.extends = 'base.rel'\nparameters = { b = 5, c = 6 }")
        .with("base.rel", "model.equations = 'digits = 100*a + 10*b + c'\nparameters = { a = 1, b = 2, c = 3 }");
    assert_eq!(project.eval("digits"), "159");
}

#[test]
fn a_variable_can_replace_a_parameter() {
    let project = Project::of("model.extends = 'base.rel'\nvariables.load = 'normal(1.75, 0.75)'");
    // β = (3 − 1.75)/√(1 + 0.75²) = 1.
    assert_pf(&project.with("base.rel", MARGIN).run(SAMPLED).exits(0).main(), TAIL[1]);
}

#[test]
fn correlation_is_inherited_replaced_or_dropped() {
    let base = "variables = { a = 'normal(0, 1)', b = 'normal(0, 1)' }\ncorrelation.pairs = [['a', 'b', 0.5]]";
    // Both are negative with a probability of 1/4 + asin(ρ)/2π.
    for (own, exact) in
        [("", 1.0 / 3.0), ("correlation.pairs = [['b', 'a', -0.5]]", 1.0 / 6.0), ("correlation.pairs = []", 0.25)]
    {
        let model = format!("model.extends = 'base.rel'\nanalysis.main.failure = 'a < 0 and b < 0'\n{own}");
        assert_pf(&Project::of(model).with("base.rel", base).run(SAMPLED).exits(0).main(), exact);
    }
}

#[test]
fn a_name_hides_a_built_in_one_only_in_its_own_file() {
    let project = Project::of("model.import = ['circle.rel']\nmodel.equations = \"pi = 3\\nabs(x) = 7\"")
        .with("circle.rel", "model.equations = 'theirs = [round(100*pi), abs(-2)]'");
    assert_eq!(project.eval("[[100*pi, abs(-2)], theirs]"), "[[300, 7], [314, 2]]");
}

#[test]
fn a_name_hides_the_standard_library_but_a_value_hides_no_function() {
    let project = Project::of(
        "model.import = ['std/fatigue']\nmodel.equations = 'miner_sum(a, b) = -1'\nparameters.basquin_cycles = 2",
    );
    assert_eq!(project.eval("[miner_sum(1, 1), basquin_cycles(1, basquin_cycles, 10, 3)]"), "[-1, 80]");
}
