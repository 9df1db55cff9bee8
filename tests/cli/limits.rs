//! Past a limit comes a refusal that names it. Large models within the limits run.

use crate::support::{Project, TAIL, assert_pf, margin_with};

fn model(equations: &str) -> Project {
    Project::of(format!("variables.x = 'normal(2, 1)'\nmodel.equations = '''\n{equations}\n'''"))
}

/// A line for each number from 1 to `count`, which is also given the number before.
fn chain(count: usize, link: impl Fn(usize, usize) -> String) -> String {
    (1..=count).map(|number| link(number, number - 1) + "\n").collect()
}

#[test]
fn file_size() {
    Project::of("#".repeat((32 << 20) + 1)).run("").refuses("limit of 32 MiB");
}

#[test]
fn nesting_in_an_expression() {
    for (before, after) in [("(", ")"), ("[", "]"), ("abs(", ")"), ("-", ""), ("x^", ""), ("", "[1]")] {
        model(&format!("FS = {}x{}", before.repeat(20_000), after.repeat(20_000))).run("").refuses("limit of 200");
    }
    assert_eq!(model(&format!("y = {}1{}", "(".repeat(190), ")".repeat(190))).eval("y"), "1");
}

#[test]
fn nesting_in_toml() {
    Project::of(format!("parameters.a = {}{}", "[".repeat(20_000), "]".repeat(20_000))).run("").refuses("limit");
}

#[test]
fn nesting_of_calls() {
    let functions = chain(6000, |this, last| format!("f{this}(a) = f{last}(a) + 1"));
    model(&format!("f0(a) = a\n{functions}FS = f6000(x)")).run("").refuses("limit of 5000");
}

#[test]
fn nesting_of_imports() {
    let import = |number| format!("model.import = ['{number}.rel']");
    let project = (1..=110)
        .fold(Project::of(import(1)), |files, number| files.with(&format!("{number}.rel"), import(number + 1)));
    project.run("").refuses("limit of 100");
}

#[test]
fn functions_that_double_at_each_level() {
    let functions = chain(60, |this, last| format!("f{this}(a) = f{last}(f{last}(a))"));
    model(&format!("f0(a) = a\n{functions}FS = f60(x)")).run("").refuses("limit of 25,000,000 steps");
}

#[test]
fn arrays() {
    model("FS = sum(i*x for i in 1..1e12)").run("").refuses("limit of 1,000,000");
    model("y = [[[[[[[[[1]]]]]]]]]").run("").refuses("limit of 8");
    Project::of("variables.x = { dist = 'normal(0, 1)', count = 1e9 }").run("").refuses("limit of 1,000,000");
}

#[test]
fn outputs() {
    let project = Project::of("variables.x = { dist = 'normal(0, 1)', count = 2001 }\nanalysis.main.outputs = ['x']");
    project.run("").refuses("limit of 2000");
}

#[test]
fn rows_of_a_sweep() {
    margin_with("sweep.load = { from = 0, to = 1e12, step = 1 }").run("").refuses("limit");
}

#[test]
fn a_chain_of_100_000_equations_runs() {
    let links = chain(100_000, |this, last| format!("a{this} = a{last} + 1"));
    let project = model(&format!("a0 = x\n{links}FS = a100000 - 100001"));
    assert_pf(&project.run("--method mc --samples 2000").exits(0).main(), TAIL[1]);
}
