//! An event as `and`, `or` and `not` over atoms and limit states.
//!
//! An atom says that the score of a discrete variable exceeds a number. Whatever else depends on an atom is written out for
//! both of its outcomes (Shannon's expansion). That covers counts, and branch probabilities that depend on earlier events.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::{Op, Term};
use crate::law::{Level, Nature, Variable};
use crate::math::normal::HORIZON;

const MOST_VALUES: usize = 500;
/// Terms that the expansion may visit.
const STEPS: usize = 2_000_000;
const TOO_MANY: &str = "its discrete variables combine in too many ways";

struct Expansion<'g> {
    axes: FxHashSet<Term<'g>>,
    done: FxHashMap<Term<'g>, Term<'g>>,
    steps: usize,
}

pub fn of<'g>(events: &[Term<'g>], variables: &[Variable<'g>]) -> Result<Vec<Term<'g>>, &'static str> {
    let axes = discrete_axes(variables);
    let stairs = variables
        .iter()
        .filter(|variable| variable.law.nature() == Nature::Discrete && atom(variable.value, &axes).is_none());
    let stairs = stairs.filter_map(|variable| Some((variable.value, as_stairs(variable, &axes)?))).collect();
    let mut expansion = Expansion { axes, done: FxHashMap::default(), steps: 0 };
    Term::substituted(events, &stairs).into_iter().map(|event| expansion.logic(event)).collect()
}

/// Those that belong to one discrete variable alone.
pub fn discrete_axes<'g>(variables: &[Variable<'g>]) -> FxHashSet<Term<'g>> {
    let (mut own, mut shared) = (FxHashSet::default(), FxHashSet::default());
    for (variable, score) in variables.iter().filter_map(|variable| Some((variable, variable.score.as_ref()?))) {
        for &(axis, _) in score.weights.iter() {
            if !variable.law.nature().is_discrete() || axis != score.term || !own.insert(axis) {
                shared.insert(axis);
            }
        }
    }
    &own - &shared
}

/// The axis and the threshold.
pub fn atom<'g>(term: Term<'g>, axes: &FxHashSet<Term<'g>>) -> Option<[Term<'g>; 2]> {
    let (Op::Less, sides) = term.parts() else { return None };
    (axes.contains(&sides[1]) && !sides[0].known()?.is_nan()).then_some([sides[1], sides[0]])
}

pub fn is_gate(term: Term) -> bool {
    term.known().is_none() && matches!(term.parts().0, Op::And | Op::Or | Op::Not)
}

/// The variable as a choice among its values.
fn as_stairs<'g>(variable: &Variable<'g>, axes: &FxHashSet<Term<'g>>) -> Option<Term<'g>> {
    let axis =
        Some(variable.score.as_ref()?.term).filter(|axis| axes.contains(axis) && variable.value.known().is_none())?;
    let (graph, mut score, mut stairs) = (axis.graph(), -HORIZON, Vec::new());
    while score < HORIZON && stairs.len() < MOST_VALUES {
        let value = variable.law.value_at(Level::Score(graph.constant(score + 1e-9)));
        let end = variable.law.level_at(value).score();
        score = end.known().filter(|&end| end > score && value.known().is_some())?;
        stairs.push((value, end));
    }
    let last = stairs.pop().filter(|_| score >= HORIZON)?.0;
    Some(stairs.into_iter().rev().fold(last, |higher, (value, end)| end.less(axis).select(higher, value)))
}

impl<'g> Expansion<'g> {
    fn logic(&mut self, event: Term<'g>) -> Result<Term<'g>, &'static str> {
        let is_choice = |term: Term| term.known().is_none() && term.parts().0 == Op::If;
        for term in
            Term::walk_until(&[event], |term| !(is_gate(term) || is_choice(term)) || self.done.contains_key(&term))
        {
            if self.done.contains_key(&term) {
                continue;
            }
            let (op, parts) = term.parts();
            let done = |position: usize| self.done[&parts[position]];
            let logic = match term.known() {
                Some(truth) if truth.is_nan() => return Err("a part of it is undefined"),
                Some(truth) => term.graph().constant(truth),
                None if is_choice(term) => either(done(0), done(1), done(2)),
                None if is_gate(term) => term.graph().apply(op, &(0..parts.len()).map(done).collect::<Vec<_>>()),
                None if atom(term, &self.axes).is_some() => term,
                None => self.expanded(term)?,
            };
            self.done.insert(term, logic);
        }
        Ok(self.done[&event])
    }

    fn expanded(&mut self, leaf: Term<'g>) -> Result<Term<'g>, &'static str> {
        let terms = Term::walk(&[leaf]);
        self.steps += terms.len();
        if self.steps >= STEPS {
            return Err(TOO_MANY);
        }
        let Some(&first) = terms.iter().find(|&&term| atom(term, &self.axes).is_some()) else { return Ok(leaf) };
        let mut given = |truth: f64| {
            self.logic(Term::substituted(&[leaf], &[(first, leaf.graph().constant(truth))].into_iter().collect())[0])
        };
        Ok(either(first, given(1.0)?, given(0.0)?))
    }
}

pub fn either<'g>(event: Term<'g>, then: Term<'g>, otherwise: Term<'g>) -> Term<'g> {
    match (then.constant(), otherwise.constant()) {
        _ if then == otherwise => then,
        (Some(1.0), _) => event.or(otherwise),
        (_, Some(1.0)) => (!event).or(then),
        _ => event.and(then).or((!event).and(otherwise)),
    }
}
