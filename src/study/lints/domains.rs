//! Variables that can make the argument of a root or a logarithm negative.

use rustc_hash::FxHashSet;

use crate::eval::Program;
use crate::graph::{Fragment, Input, Point, Term};
use crate::law::Nature;
use crate::math::simd::Simd;
use crate::method::{Concern, Question, Undefined};
use crate::study::{Lint, Plan};
use crate::syntax::Problem;

/// No method looks farther than this along one variable, in standard deviations, unless pf is below 1e-15.
const PROBE_SCORE: f64 = 8.0;
const PROBE_OPERATIONS: usize = 200_000_000;
const PROBES_TRACED: usize = 20;

/// Moves each normal or Gumbel variable far into either tail, with the others at their medians.
pub fn negative_arguments(plan: &Plan, question: &Question) -> Vec<Lint> {
    let terms = [question.terms(), question.given.clone()].concat();
    let inputs = Term::inputs(&terms);
    let unbounded =
        question.variables.iter().filter(|variable| matches!(variable.law.nature(), Nature::Normal | Nature::Gumbel));
    let unbounded: FxHashSet<_> = unbounded.map(|variable| variable.name.as_str()).collect();
    let name_of = |input: usize| match inputs[input].as_input() {
        Some(Input::Noise { name, .. }) => unbounded.get(name.as_str()).copied(),
        _ => None,
    };
    let fragment = Fragment::new(&inputs, &terms);
    if !fragment.nodes.iter().any(|node| node.op.needs_positive_argument()) {
        return Vec::new();
    }
    let moved = (0..inputs.len()).filter(|&input| name_of(input).is_some());
    let probes = moved.flat_map(|input| [(input, -PROBE_SCORE), (input, PROBE_SCORE)]);
    let probes: Vec<_> = probes.take(PROBE_OPERATIONS / fragment.nodes.len().max(1)).collect();

    let mut lints = Vec::new();
    let mut warned = FxHashSet::default();
    for ((moved, score), term) in undefined_probes(&fragment, &probes).into_iter().take(PROBES_TRACED) {
        let scores = inputs.iter().enumerate().map(|(input, &term)| (term, if input == moved { score } else { 0.0 }));
        let undefined = Undefined::trace(terms[term], &Point::new(&[terms[term]], scores), &question.variables);
        let name = name_of(moved).unwrap_or_default();
        if undefined.has_negative_argument && undefined.involves(name) && warned.insert(name.split('[').next()) {
            let equation =
                undefined.origin.as_ref().and_then(|origin| plan.model.value_named(origin.split('[').next()?));
            let span = equation.map_or(plan.analysis.name.span, |entry| plan.model.entry(entry).written.span);
            let message = format!(
                "`{name}` is unbounded, and within {PROBE_SCORE} standard deviations makes an argument negative: {undefined}"
            );
            lints.push(Lint {
                concern: Concern::NegativeArgument,
                problem: Problem::at(span, message).help("use `lognormal`, or `truncate` it"),
            });
        }
    }
    lints
}

/// The probes at which an output of the fragment is NaN, each with that output.
fn undefined_probes(fragment: &Fragment, probes: &[(usize, f64)]) -> Vec<((usize, f64), usize)> {
    let program = Program::compile(fragment, Simd::best());
    let mut workspace = program.workspace();
    let mut found = Vec::new();
    for block in probes.chunks(program.block()) {
        let load = |input, scores: &mut [f64]| {
            scores
                .iter_mut()
                .zip(block)
                .for_each(|(value, &(moved, score))| *value = if moved == input { score } else { 0.0 });
        };
        program.run(&mut workspace, block.len(), load, |output, values| {
            found.extend(
                block.iter().zip(values).filter(|(_, value)| value.is_nan()).map(|(&probe, _)| (probe, output)),
            );
        });
    }
    found
}
