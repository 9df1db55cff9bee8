//! Distribution functions, densities and quantiles.

use super::{Reference, law, references};
use crate::graph::{Graph, Term};
use crate::law::{KINDS, Level};

fn assert_close(found: Term, expected: f64, what: &str) {
    let found = found.known().unwrap();
    assert!(found == expected || (found / expected - 1.0).abs() < 1e-7, "{what} is {found:e}, not {expected:e}");
}

#[test]
fn every_family_agrees_with_scipy() {
    let references = references();
    for kind in KINDS {
        assert!(references.iter().any(|(call, _)| call.starts_with(&format!("{}(", kind.name))), "{}", kind.name);
    }
    for (call, rows) in references {
        let graph = Graph::default();
        let law = law(&graph, call);
        for Reference { x, cdf, sf, pdf } in rows {
            let what = |function| format!("{function} of {call} at {x:e}");
            assert_close(law.level_at(graph.constant(x)).below(), cdf, &what("cdf"));
            assert_close(law.level_at(graph.constant(x)).above(), sf, &what("sf"));
            assert_close(law.ln_density(graph.constant(x)).exp(), pdf, &what("pdf"));
            let half_step = if law.nature().is_discrete() { pdf / 2.0 } else { 0.0 };
            let (below, above) = (graph.constant(cdf - half_step), graph.constant(sf + half_step));
            assert_close(law.value_at(Level::Shares { below, above }), x, &what("quantile"));
            if sf + half_step > 1e-4 {
                assert_close(law.value_at(Level::Share(below)), x, &what("quantile by share"));
            }
        }
    }
}

#[test]
fn no_probability_lies_at_infinity() {
    for (call, _) in references() {
        let graph = Graph::default();
        let law = law(&graph, call);
        for (x, cdf) in [(f64::NEG_INFINITY, 0.0), (f64::INFINITY, 1.0)] {
            assert_close(law.level_at(graph.constant(x)).below(), cdf, call);
            assert_close(law.level_at(graph.constant(x)).above(), 1.0 - cdf, call);
            assert_close(law.ln_density(graph.constant(x)).exp(), 0.0, call);
        }
    }
}

#[test]
fn a_density_takes_its_limit_at_an_end_of_the_support() {
    let graph = Graph::default();
    for (shape, limit) in [(0.999, f64::INFINITY), (1.0, 2.0), (1.001, 0.0)] {
        for (call, end) in [
            (format!("weibull(scale=0.5 shape={shape})"), 0.0),
            (format!("gamma(scale=0.5 shape={shape})"), 0.0),
            (format!("beta(a={shape} b=2)"), 0.0),
            (format!("beta(a=2 b={shape})"), 1.0),
        ] {
            assert_close(law(&graph, &call).ln_density(graph.constant(end)).exp(), limit, &call);
        }
    }
}

#[test]
fn a_triangle_keeps_its_precision_next_to_a_mode_at_an_end() {
    let graph = Graph::default();
    let level = |call, x| law(&graph, call).level_at(graph.constant(x));
    assert_close(level("triangular(min=0 mode=0 max=1)", 1e-20).below(), 2e-20, "cdf");
    assert_close(level("triangular(min=-1 mode=0 max=0)", -1e-20).above(), 2e-20, "sf");
}

#[test]
fn a_level_on_a_step_gives_the_least_value_that_reaches_it() {
    let graph = Graph::default();
    let digits = "empirical(values=[1 2 3 4 5 6 7 8 9 10])";
    let pairs = [1, 3, 5, 7, 9].map(|first| format!("shift(d=bernoulli(p=0.5) by={first})")).join(" ");
    for call in [
        digits.to_owned(),
        format!("max_of(d={digits} n=1)"),
        format!("mixture(parts=[{pairs}] weights=[1 1 1 1 1])"),
        "truncate(d=empirical(values=[-1 0 1 2 3 4 5 6 7 8 9 10 11]) min=1 max=10)".to_owned(),
    ] {
        let law = law(&graph, &call);
        for x in (1..=10).map(f64::from) {
            assert_close(law.value_at(Level::Share(graph.constant(x / 10.0))), x, &call);
            assert_close(law.value_at(Level::Share(law.level_at(graph.constant(x)).below())), x, &call);
        }
    }
    let apart = law(&graph, "mixture(parts=[uniform(min=0 max=1) uniform(min=2 max=4)] weights=[1 3])");
    assert_close(apart.value_at(Level::Share(graph.constant(0.25))), 1.0, "the start of a gap");
}
