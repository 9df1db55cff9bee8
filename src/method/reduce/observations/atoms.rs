//! Equalities that hold with a probability above zero: a gauge at its stop, a rounded reading, a point mass.
//!
//! The graph shows where a term is flat, and at which value. Such an equality is the event of being there, however rare.

use rustc_hash::FxHashMap;

use super::kinds::{Cell, cells_of, is_gate, is_near, isolated, nearly};
use crate::graph::{Op, OriginKind, Term};
use crate::law::Variable;
use crate::method::geometry::Space;

const MOST_PIECES: usize = 64;

/// The events in which a term is flat, each with its value there. `None` where they are too many, or unknown.
type Pieces<'g> = Option<Vec<(Term<'g>, f64)>>;

/// The observations, in which every equality that the graph can decide is either a reading or no equality any more.
///
/// Inside `or` and `not`, a reading has no probability. `variables` are keyed by their values.
pub fn as_events<'g>(observations: &[Term<'g>], variables: &FxHashMap<Term<'g>, &Variable<'g>>) -> Vec<Term<'g>> {
    let mut equalities = Term::walk_until(observations, |term| !is_gate(term));
    equalities.retain(|&term| term.known().is_none() && term.parts().0 == Op::Equal);
    let differences: Vec<_> = equalities.iter().map(|&equality| sides_apart(equality)).collect();
    let pieces = pieces_of(&differences.iter().map(|difference| difference.0).collect::<Vec<_>>(), variables);
    let (mut outer, mut inner) = (FxHashMap::default(), FxHashMap::default());
    for (&equality, &(term, value)) in equalities.iter().zip(&differences) {
        let never = equality.graph().constant(0.0);
        let is_count = variables.get(&term).is_some_and(|variable| variable.law.nature().is_discrete());
        let event = rounded_to(term, value).or_else(|| Some(flat_at(pieces[&term].as_ref()?, value, never)));
        inner.insert(equality, event.unwrap_or_else(|| nearly(equality)));
        // A discrete variable that is seen directly is better weighed by its own law.
        let is_possible = |&event: &Term<'g>| !is_count && Space::new(event, &[]).ranges[&event].certain() != Some(0.0);
        outer.extend(event.filter(is_possible).map(|event| (equality, event)));
    }
    let gates: Vec<_> = observations.iter().copied().filter(|&observation| is_gate(observation)).collect();
    outer.extend(gates.iter().copied().zip(Term::substituted(&gates, &inner)));
    observations.iter().map(|observation| *outer.get(observation).unwrap_or(observation)).collect()
}

/// The term that is compared, stripped of arithmetic with numbers, and the value that it must have.
fn sides_apart(equality: Term<'_>) -> (Term<'_>, f64) {
    let sides = equality.parts().1;
    let (term, target, _) = isolated(sides[0], sides[1]);
    (term, target.known().unwrap_or(f64::NAN))
}

/// `round(x) == 3` as `2.5 <= x < 3.5`, and likewise for `floor` and `ceil`.
fn rounded_to(term: Term<'_>, value: f64) -> Option<Term<'_>> {
    let (whole, (op, x)) = (value.round(), term.parts());
    let event = match op {
        Op::Floor => x[0].at_least(whole).and(x[0].less(whole + 1.0)),
        Op::Ceil => x[0].greater(whole - 1.0).and(x[0].at_most(whole)),
        Op::Round if whole > 0.0 => x[0].at_least(whole - 0.5).and(x[0].less(whole + 0.5)),
        Op::Round if whole < 0.0 => x[0].greater(whole - 0.5).and(x[0].at_most(whole + 0.5)),
        Op::Round => x[0].greater(-0.5).and(x[0].less(0.5)),
        _ => return None,
    };
    Some(if is_near(whole, value) { event } else { term.graph().constant(0.0) })
}

fn flat_at<'g>(pieces: &[(Term<'g>, f64)], value: f64, never: Term<'g>) -> Term<'g> {
    pieces.iter().filter(|piece| is_near(piece.1, value)).fold(never, |any, piece| any.or(piece.0))
}

fn pieces_of<'g>(
    terms: &[Term<'g>],
    variables: &FxHashMap<Term<'g>, &Variable<'g>>,
) -> FxHashMap<Term<'g>, Pieces<'g>> {
    let is_of_a_law = |term: Term| term.origin().is_some_and(|origin| origin.kind == OriginKind::ContinuousLaw);
    let is_leaf = |term: Term<'g>| term.known().is_some() || variables.contains_key(&term) || is_of_a_law(term);
    let mut all = FxHashMap::<Term, Pieces>::default();
    for term in Term::walk_until(terms, is_leaf) {
        let pieces = match (term.known(), variables.get(&term)) {
            (Some(value), _) => Some(vec![(term.graph().constant(1.0), value)]),
            (_, Some(variable)) => atoms_of(variable),
            _ if is_of_a_law(term) => Some(Vec::new()),
            _ => combined(term, &all),
        };
        all.insert(term, pieces.filter(|pieces| pieces.len() <= MOST_PIECES));
    }
    all
}

fn atoms_of<'g>(variable: &Variable<'g>) -> Pieces<'g> {
    let (cells, score) = (cells_of(variable)?, variable.score.as_ref()?.term);
    let atom = |cell: &Cell<'g>| Some((cell.events(score).into_iter().reduce(Term::and)?, cell.atom?.known()?));
    Some(cells.iter().filter_map(atom).collect())
}

/// From the pieces of the arguments.
fn combined<'g>(term: Term<'g>, all: &FxHashMap<Term<'g>, Pieces<'g>>) -> Pieces<'g> {
    let (op, x) = term.parts();
    let narrowed = |position: usize, condition: &dyn Fn(f64) -> Term<'g>| -> Pieces<'g> {
        let pieces = all[&x[position]].as_ref()?.iter().map(|&(event, value)| (event.and(condition(value)), value));
        Some(pieces.filter(|piece| piece.0.known() != Some(0.0)).collect())
    };
    let zeros = || x.iter().flat_map(|factor| all[factor].iter().flatten()).filter(|piece| piece.1 == 0.0).copied();
    Some(match op {
        Op::Input(_) => Vec::new(),
        _ if op.gives_event() => vec![(term, 1.0), (!term, 0.0)],
        Op::If => [narrowed(1, &|_| x[0])?, narrowed(2, &|_| !x[0])?].concat(),
        Op::Min => [narrowed(0, &|own| x[1].at_least(own))?, narrowed(1, &|own| x[0].at_least(own))?].concat(),
        Op::Max => [narrowed(0, &|own| x[1].at_most(own))?, narrowed(1, &|own| x[0].at_most(own))?].concat(),
        Op::Loop(_) | Op::Run(_) | Op::Result(_) => return None,
        _ if op.is_step() => return None,
        Op::Multiply if x.iter().any(|factor| all[factor].is_none()) => return None,
        Op::Multiply => product(term, all)?.into_iter().filter(|piece| piece.1 != 0.0).chain(zeros()).collect(),
        _ => product(term, all)?,
    })
}

/// Where all arguments are flat.
fn product<'g>(term: Term<'g>, all: &FxHashMap<Term<'g>, Pieces<'g>>) -> Pieces<'g> {
    let (op, arguments) = term.parts();
    if arguments.iter().any(|argument| all[argument].as_ref().is_some_and(Vec::is_empty)) {
        return Some(Vec::new());
    }
    let mut choices = vec![(term.graph().constant(1.0), Vec::new())];
    for argument in &arguments {
        let own = all[argument].as_ref().filter(|own| own.len() * choices.len() <= MOST_PIECES)?;
        let extended = |(so_far, values): &(Term<'g>, Vec<f64>)| {
            own.iter().map(|&(event, value)| (so_far.and(event), [&values[..], &[value]].concat())).collect::<Vec<_>>()
        };
        choices = choices.iter().flat_map(extended).collect();
    }
    Some(choices.into_iter().map(|(event, values)| (event, op.at(&values))).collect())
}
