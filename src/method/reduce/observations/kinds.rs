//! What kind of statement each observation is.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::{Op, Term};
use crate::law::{Level, Variable};
use crate::math::random::Stream;
use crate::method::Machine;
use crate::method::engine::bayes::cloud::{Cloud, Field};
use crate::method::geometry::axes_of;

/// Relative to the two sides.
const ROUNDING: f64 = 1e-13;
const PROBES: usize = 1024;
/// Every other probe lies this much farther out.
const FAR_PROBE: f64 = 2.2;

/// A range of a variable's score.
pub struct Cell<'g> {
    pub low: Term<'g>,
    pub high: Term<'g>,
    /// The one value that the variable has there.
    pub atom: Option<Term<'g>>,
}

impl<'g> Cell<'g> {
    pub fn probability(&self) -> Term<'g> {
        Level::Score(self.low).share_up_to(Level::Score(self.high))
    }

    pub fn chance(&self) -> f64 {
        self.probability().known().unwrap_or(f64::NAN)
    }

    /// The score that halves its probability.
    pub fn median(&self) -> Term<'g> {
        let middle =
            |side: fn(Level<'g>) -> Term<'g>| 0.5 * (side(Level::Score(self.low)) + side(Level::Score(self.high)));
        let score = Level::Shares { below: middle(Level::below), above: middle(Level::above) }.score();
        score.graph().constant(score.known().unwrap_or(0.0))
    }

    /// The score lies in it where all of these hold.
    pub fn events(&self, score: Term<'g>) -> Vec<Term<'g>> {
        let ends = [(self.low, self.low.less(score)), (self.high, score.at_most(self.high))];
        ends.into_iter().filter(|(end, _)| end.known().is_some_and(f64::is_finite)).map(|(_, event)| event).collect()
    }
}

/// A variable's point masses and the ranges between them, in rising order. `None` where they are many, or random.
pub fn cells_of<'g>(variable: &Variable<'g>) -> Option<Vec<Cell<'g>>> {
    let (law, graph) = (&variable.law, variable.value.graph());
    let mut atoms =
        law.atoms(graph)?.into_iter().map(|atom| Some((atom.known()?, atom))).collect::<Option<Vec<_>>>()?;
    atoms.sort_by(|a, b| a.0.total_cmp(&b.0));
    atoms.dedup_by_key(|atom| atom.0);
    let (mut cells, mut low) = (Vec::new(), graph.constant(f64::NEG_INFINITY));
    for (_, atom) in atoms {
        let [start, end] = [law.level_before(atom), law.level_at(atom)].map(Level::score);
        start.known().and(end.known())?;
        cells.extend([Cell { low, high: start, atom: None }, Cell { low: start, high: end, atom: Some(atom) }]);
        low = end;
    }
    cells.push(Cell { low, high: graph.constant(f64::INFINITY), atom: None });
    cells.retain(|cell| cell.chance() > 0.0 && (cell.atom.is_some() || !law.nature().is_discrete()));
    Some(cells)
}

/// Sees a comparison of `a` with `b` as one of a random term with a number. The flag says whether `a - b` rises with it.
pub fn isolated<'g>(a: Term<'g>, b: Term<'g>) -> (Term<'g>, Term<'g>, bool) {
    let (mut term, mut bound, mut rises) = match (a.known(), b.known()) {
        (_, Some(_)) => (a, b, true),
        (Some(_), _) => (b, a, false),
        _ => (a - b, a.graph().constant(0.0), true),
    };
    while !term.is_part_of_a_law() {
        let (op, x) = term.parts();
        let number = |position: usize| x.get(position).and_then(|side| side.known()).filter(|value| value.is_finite());
        let keeps_direction;
        (term, bound, keeps_direction) = match (op, number(0), number(1)) {
            (Op::Negate, None, _) => (x[0], -bound, false),
            (Op::Add, None, Some(_)) => (x[0], bound - x[1], true),
            (Op::Add, Some(_), None) => (x[1], bound - x[0], true),
            (Op::Subtract, None, Some(_)) => (x[0], bound + x[1], true),
            (Op::Subtract, Some(_), None) => (x[1], x[0] - bound, false),
            (Op::Multiply, None, Some(factor)) if factor != 0.0 => (x[0], bound / x[1], factor > 0.0),
            (Op::Multiply, Some(factor), None) if factor != 0.0 => (x[1], bound / x[0], factor > 0.0),
            (Op::Divide, None, Some(divisor)) if divisor != 0.0 => (x[0], bound * x[1], divisor > 0.0),
            _ => break,
        };
        rises = rises == keeps_direction;
    }
    (term, bound, rises)
}

pub fn is_gate(term: Term) -> bool {
    term.known().is_none() && matches!(term.parts().0, Op::And | Op::Or | Op::Not)
}

/// The events that must all hold, each once.
pub fn conjuncts<'g>(events: &[Term<'g>]) -> Vec<Term<'g>> {
    let is_leaf = |term: Term| term.parts().0 != Op::And;
    let mut parts = Term::walk_until(events, is_leaf);
    parts.retain(|&part| is_leaf(part));
    parts.extend(events.iter().filter(|event| event.constant().is_some()));
    parts
}

pub fn is_equality(event: Term) -> bool {
    event.parts().0 == Op::Equal
}

pub fn difference(comparison: Term<'_>) -> Option<Term<'_>> {
    let sides = comparison.parts().1;
    Some(*sides.first()? - *sides.get(1)?).filter(|difference| difference.known().is_none())
}

pub fn is_near(a: f64, b: f64) -> bool {
    a == b || (a - b).abs() < ROUNDING * (a.abs() + b.abs())
}

/// The observation, in which each equality allows for rounding.
pub fn with_rounding(observation: Term<'_>) -> Term<'_> {
    let leaves = Term::walk_until(&[observation], |term| !is_gate(term));
    Term::substituted(
        &[observation],
        &leaves.into_iter().filter(|&leaf| is_equality(leaf)).map(|leaf| (leaf, nearly(leaf))).collect(),
    )[0]
}

/// The observations with some terms replaced. An equality that this decides allows for rounding.
pub fn with_values<'g>(observations: &[Term<'g>], values: &FxHashMap<Term<'g>, Term<'g>>) -> Vec<Term<'g>> {
    let stated: FxHashSet<_> = Term::walk_until(observations, |term| !is_gate(term)).into_iter().collect();
    let copies = Term::rebuild(observations, |term, op, sides| match op {
        _ if values.contains_key(&term) => Some(values[&term]),
        Op::Equal if stated.contains(&term) && is_near(sides[0].known()?, sides[1].known()?) => {
            Some(term.graph().constant(1.0))
        }
        _ => None,
    });
    observations.iter().map(|observation| copies[observation]).collect()
}

/// The equality, but for rounding.
pub fn nearly(equality: Term<'_>) -> Term<'_> {
    let (Op::Equal, sides) = equality.parts() else { return equality };
    equality.or((sides[0] - sides[1]).abs().less(ROUNDING * (sides[0].abs() + sides[1].abs())))
}

/// The equalities that hold with a probability above zero, as events, and the others.
///
/// The graph cannot tell where an integral or a history of steps is flat, so random probes decide what it has left.
pub fn split_atoms<'g>(equalities: Vec<Term<'g>>, machine: &Machine) -> (Vec<Term<'g>>, Vec<Term<'g>>) {
    let events: Vec<_> = equalities.iter().map(|&equality| nearly(equality)).collect();
    let axes = axes_of(&events, &[]);
    let mut cloud = Cloud::standard(axes.len(), PROBES, &mut Stream::new(0, 0, 1), machine.simd);
    cloud.columns.iter_mut().for_each(|column| column.iter_mut().step_by(2).for_each(|score| *score *= FAR_PROBE));
    let (mut atoms, mut readings) = (Vec::new(), Vec::new());
    let truths = Field::new(&axes, &events, machine.simd).at(&cloud, machine);
    for ((equality, event), truths) in equalities.into_iter().zip(events).zip(truths) {
        if event.known().is_some() || truths.contains(&1.0) { atoms.push(event) } else { readings.push(equality) }
    }
    (atoms, readings)
}

/// The terms, with each comparison decided that an observation repeats or contradicts.
pub fn settled_by<'g>(given: &[Term<'g>], terms: &[Term<'g>]) -> Vec<Term<'g>> {
    // The lesser side, the greater one, and whether they must differ.
    let claim = |event: Term<'g>| {
        let (op @ (Op::Less | Op::LessOrEqual), sides) = event.parts() else { return None };
        let pair = match (sides[0].parts(), sides[1].parts()) {
            ((Op::Subtract, parts), _) if sides[1].constant() == Some(0.0) => [parts[0], parts[1]],
            (_, (Op::Subtract, parts)) if sides[0].constant() == Some(0.0) => [parts[1], parts[0]],
            _ => [sides[0], sides[1]],
        };
        Some((pair, op == Op::Less))
    };
    let known: FxHashMap<_, _> = conjuncts(given).into_iter().filter_map(claim).collect();
    let copies = Term::rebuild(terms, |term, _, _| {
        let ([a, b], is_strict) = claim(term)?;
        let holds = known.get(&[a, b]).is_some_and(|&was_strict| was_strict || !is_strict);
        let fails = known.get(&[b, a]).is_some_and(|&was_strict| was_strict || is_strict);
        (holds || fails).then(|| term.graph().constant(f64::from(holds)))
    });
    terms.iter().map(|term| copies[term]).collect()
}
