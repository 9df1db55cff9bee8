//! Where the operations of an event have no value.

use super::Mode;
use super::Space;
use super::modes::modes;
use crate::graph::{Op, Term};

const MOST_CONDITIONS: usize = 32;

/// The modes in which some operation has no value. The event itself may still have one there.
pub fn undefined_modes<'g>(space: &Space<'g>) -> Vec<Mode<'g>> {
    outside_domains(space).into_iter().flat_map(|condition| modes(condition, true, &space.ranges)).collect()
}

/// For each such operation, the event that it has no value.
pub fn outside_domains<'g>(space: &Space<'g>) -> Vec<Term<'g>> {
    let may_be_undefined = |term: &Term<'g>| space.ranges.get(term).is_some_and(|range| range.may_be_undefined);
    let terms = if may_be_undefined(&space.event) { Term::walk(&[space.event]) } else { Vec::new() };
    let conditions = terms.into_iter().filter(may_be_undefined).filter_map(|term| outside_domain(space, term));
    conditions.take(MOST_CONDITIONS).collect()
}

/// The event that an operation's argument lies outside its domain, unless its range rules that out.
fn outside_domain<'g>(space: &Space<'g>, term: Term<'g>) -> Option<Term<'g>> {
    let (op, x) = term.parts();
    let below = |bound: f64| (space.ranges.get(&x[0])?.low < bound).then(|| x[0].less(bound));
    let above = |bound: f64| (space.ranges.get(&x[0])?.high > bound).then(|| x[0].greater(bound));
    match op {
        Op::Ln1p => below(-1.0),
        Op::NormalQuantile => below(0.0).into_iter().chain(above(1.0)).reduce(Term::or),
        Op::NormalQuantileOfLn => above(0.0),
        Op::Power if x[1].known().is_some_and(|exponent| exponent.fract() == 0.0) => None,
        _ if op.needs_positive_argument() => below(0.0),
        Op::Asin | Op::Acos => Some(x[0].abs().greater(1.0)),
        Op::If if x[2].known().is_some_and(f64::is_nan) => Some(!x[0]),
        _ => None,
    }
}
