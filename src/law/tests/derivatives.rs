//! A variable's value as a function of its score and of its law's arguments.

use super::{law_of, references};
use crate::graph::{Graph, Term};
use crate::law::Level;

const STEP: f64 = 1e-5;

/// The value, its slope by the score, and the derivatives of both by the score and by each argument in turn. `moved`
/// names the one of these that is changed, and by what share.
fn derivatives(call: &str, score: f64, moved: (usize, f64)) -> Vec<(f64, Vec<f64>)> {
    let (graph, mut handles) = (Graph::default(), Vec::new());
    let mut handle = |value: f64| {
        // The ends of a duration curve are not free to move.
        if call.starts_with("duration_curve") && [0.0, 1.0].contains(&value) {
            return graph.constant(value);
        }
        let factor = graph.handle(1.0 + if handles.len() == moved.0 { moved.1 } else { 0.0 });
        handles.push(factor);
        factor * value
    };
    let score = handle(score);
    let value = law_of(call, &mut handle).value_at(Level::Score(score));
    let known = |term: Term| term.known().unwrap();
    [value, value.gradient(&[score])[0]]
        .map(|term| (known(term), term.gradient(&handles).into_iter().map(known).collect()))
        .into()
}

#[test]
fn derivatives_through_every_continuous_law_agree_with_differences() {
    let is_continuous = |call: &&str| !super::law(&Graph::default(), call).nature().is_discrete();
    for call in references().into_iter().map(|(call, _)| call).filter(is_continuous) {
        for score in [-3.1, -0.4, 0.9, 4.2] {
            for (order, (value, slopes)) in derivatives(call, score, (0, 0.0)).into_iter().enumerate() {
                for (number, found) in slopes.into_iter().enumerate() {
                    let [below, above] = [-STEP, STEP].map(|step| derivatives(call, score, (number, step))[order].0);
                    let expected = (above - below) / (2.0 * STEP);
                    assert!(
                        (found - expected).abs() <= 1e-4 * (expected.abs() + value.abs()),
                        "{call} at {score}, order {order}, by number {number}: {found}, not {expected}"
                    );
                }
            }
        }
    }
}
