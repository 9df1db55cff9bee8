//! Observations that share no variable with the event, not even through other observations, cannot change pf.

use rustc_hash::FxHashSet;

use super::kinds::conjuncts;
use crate::graph::Term;

/// The observations that bear on the event, and the others.
pub fn by_relevance<'g>(given: &[Term<'g>], event: Term<'g>) -> [Vec<Term<'g>>; 2] {
    let parts = conjuncts(given);
    let inputs: Vec<_> = parts.iter().map(|&part| Term::inputs(&[part])).collect();
    let (mut reached, mut bears) = (FxHashSet::from_iter(Term::inputs(&[event])), vec![false; parts.len()]);
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for (bears, inputs) in bears.iter_mut().zip(&inputs) {
            if !*bears && inputs.iter().any(|input| reached.contains(input)) {
                reached.extend(inputs);
                (*bears, has_grown) = (true, true);
            }
        }
    }
    [true, false].map(|wanted| parts.iter().zip(&bears).filter(|part| *part.1 == wanted).map(|part| *part.0).collect())
}
