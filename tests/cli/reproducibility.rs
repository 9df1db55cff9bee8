//! A result depends on the model and the seed, and on nothing else.

use crate::support::{Answer, Project, column, margin_with};

/// Takes the paths that differ most between machines: special functions, a copula, sketches and early stopping.
const VARIED: &str = "
model.equations = 'FS = R*exp(-wear/10) + sin(angle) - k*S^1.3 - ln(1 + T)'
parameters.k = 1
correlation.pairs = [['R', 'S', 0.3]]
analysis.main = { method = 'mc', cov = 0.05, outputs = ['FS', 'T'], sweep = { k = [1, 1.2] } }
[variables]
R = 'lognormal(mean=9, cov=0.15)'
S = 'gumbel(mean=3, cov=0.2)'
T = 'weibull(scale=1 + wear, shape=2)'
wear = 'gamma(mean=1, sd=0.5)'
angle = 'truncate(normal(0, 1), min=-2)'
";

#[test]
fn threads_change_no_byte() {
    let project = Project::of(VARIED);
    let alone = project.run("--threads 1").exits(0).stdout;
    for threads in [2, 3, 16] {
        assert_eq!(project.run(&format!("--threads {threads}")).stdout, alone, "{threads} threads");
    }
}

#[test]
fn vector_instructions_change_no_byte() {
    let project = Project::of(VARIED);
    let run = |simd| Answer::to(project.command("run model.rel --format json").env("FORMICA_SIMD", simd));
    let portable = run("portable").exits(0).stdout;
    for simd in available_instructions() {
        assert_eq!(run(simd).exits(0).stdout, portable, "{simd}");
    }
    run("mmx").refuses("FORMICA_SIMD");
}

/// The empty name leaves the choice to the program.
fn available_instructions() -> Vec<&'static str> {
    #[cfg(target_arch = "x86_64")]
    let named = [("avx2", is_x86_feature_detected!("avx2")), ("avx512", is_x86_feature_detected!("avx512vl"))];
    #[cfg(not(target_arch = "x86_64"))]
    let named: [(&str, bool); 0] = [];
    named.into_iter().filter_map(|(name, is_present)| is_present.then_some(name)).chain([""]).collect()
}

fn samples(model: &str, count: u32) -> String {
    let project = Project::of(model);
    project.run(&format!("--method mc --samples {count} --dump-samples samples.csv")).exits(0);
    project.read("samples.csv")
}

const PAIR: &str = "
model.equations = 'FS = R - S'
variables = { R = 'normal(4, 1)', S = 'gumbel(mean=2, sd=1)' }
";

#[test]
fn another_variable_or_order_changes_no_sample() {
    let reordered = "variables = { S = 'gumbel(mean=2, sd=1)', R = 'normal(4, 1)' }\nmodel.equations = 'FS = -S + R'";
    let extended = PAIR.replace("{ R", "{ A = 'normal(0, 1)', R").replace("= R - S", "= A + R - S");
    let original = samples(PAIR, 20_000);
    for changed in [samples(reordered, 20_000), samples(&extended, 20_000)] {
        assert!(["R", "S"].iter().all(|name| column(&changed, name) == column(&original, name)));
    }
}

#[test]
fn a_longer_run_begins_with_the_shorter_one() {
    assert!(samples(PAIR, 20_000).starts_with(&samples(PAIR, 1001)));
}

#[test]
fn the_seed_chooses_the_samples() {
    let outputs = |keys: &str, flags| {
        margin_with(&format!("samples = 1000\noutputs = ['FS']\n{keys}")).run(flags).exits(0).main()["outputs"].take()
    };
    assert_eq!(outputs("", ""), outputs("seed = 0", ""));
    assert_eq!(outputs("seed = 1", "--seed 7"), outputs("seed = 7", ""));
    assert_ne!(outputs("seed = 7", ""), outputs("", ""));
}
