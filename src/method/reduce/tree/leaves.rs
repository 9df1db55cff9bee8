//! The leaves of a tree, and its gates as a circuit over them.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::logic::{atom, discrete_axes, is_gate};
use crate::graph::{Op, Point, Term};
use crate::law::Variable;
use crate::math::boolean::{Circuit, Diagram, Wire};
use crate::math::normal::normal_cdf;

/// The diagrams of some events, and the leaf at each of their levels.
pub struct Tree<'g> {
    pub leaves: Vec<Leaf<'g>>,
    pub diagrams: Vec<Diagram>,
    /// For each leaf: that it does not hold, and that it does.
    pub chances: Vec<[f64; 2]>,
}

#[derive(Clone, Copy)]
pub enum Leaf<'g> {
    Basic(Step<'g>),
    /// A limit state that shares no variable with another.
    Alone(Term<'g>),
    Dependent(Term<'g>),
}

/// A score exceeds a threshold, given that it exceeds the next lower one. So the steps of one score are independent.
#[derive(Clone, Copy)]
pub struct Step<'g> {
    pub axis: Term<'g>,
    pub threshold: Term<'g>,
    pub lower: Option<Term<'g>>,
    pub is_only: bool,
}

impl<'g> Step<'g> {
    pub fn probability(&self) -> Term<'g> {
        let above = |threshold: Term<'g>| (-threshold).normal_cdf();
        self.lower.map_or(above(self.threshold), |lower| above(self.threshold) / above(lower))
    }
}

impl Leaf<'_> {
    /// That it does not hold, and that it does. Those of a limit state are yet to be found.
    pub fn chances(&self) -> [f64; 2] {
        let Self::Basic(Step { threshold, lower, .. }) = self else { return [0.5; 2] };
        let [from, to] = [*lower, Some(*threshold)].map(|end| end.and_then(Term::known).unwrap_or(f64::NEG_INFINITY));
        let between = if from < 0.0 { normal_cdf(to) - normal_cdf(from) } else { share_above(from) - share_above(to) };
        if share_above(from) == 0.0 {
            [1.0, 0.0]
        } else {
            [between.max(0.0), share_above(to)].map(|share| share / share_above(from))
        }
    }
}

/// A probability that was written with few digits comes back from its score as it was written.
fn share_above(score: f64) -> f64 {
    let share = normal_cdf(-score);
    format!("{share:.11e}").parse().ok().filter(|&short| Op::NormalQuantile.at(&[short]) == -score).unwrap_or(share)
}

/// The circuit's variables are the positions of the leaves, and it has an output for each event.
pub fn wired<'g>(events: &[Term<'g>], variables: &[Variable<'g>]) -> (Vec<Leaf<'g>>, Circuit, Vec<Wire>) {
    let (terms, mut circuit) = (Term::walk_until(events, |term| !is_gate(term)), Circuit::default());
    let ends: Vec<_> = terms.iter().copied().filter(|&term| !is_gate(term) && term.known().is_none()).collect();
    let (leaves, mut wires) = leaves(&ends, variables, &mut circuit);
    // A chain of one operation becomes one gate.
    let mut is_link = FxHashMap::from_iter(events.iter().map(|&event| (event, false)));
    for (op, parts) in terms.iter().filter(|&&term| is_gate(term)).map(|term| term.parts()) {
        for part in parts {
            let is_like = op != Op::Not && is_gate(part) && part.parts().0 == op;
            is_link.entry(part).and_modify(|is_link| *is_link = false).or_insert(is_like);
        }
    }
    for &term in terms.iter().filter(|term| !is_link[*term]) {
        let (op, parts) = term.parts();
        let inputs = || {
            Term::walk_until(&parts, |part| !is_link[&part])
                .iter()
                .filter_map(|part| wires.get(part).copied())
                .collect()
        };
        let wire = match (term.known(), op) {
            (Some(1.0), _) => circuit.all(Vec::new()),
            (Some(_), _) => circuit.any(Vec::new()),
            (_, Op::And) => circuit.all(inputs()),
            (_, Op::Or) => circuit.any(inputs()),
            (_, Op::Not) => !wires[&parts[0]],
            _ => continue,
        };
        wires.insert(term, wire);
    }
    (leaves, circuit, events.iter().map(|event| wires[event]).collect())
}

fn leaves<'g>(
    ends: &[Term<'g>],
    variables: &[Variable<'g>],
    circuit: &mut Circuit,
) -> (Vec<Leaf<'g>>, FxHashMap<Term<'g>, Wire>) {
    let mut axes = discrete_axes(variables);
    let others: Vec<_> = ends.iter().copied().filter(|&end| atom(end, &axes).is_none()).collect();
    Term::inputs(&others).iter().for_each(|axis| _ = axes.remove(axis));
    let (mut thresholds, mut limits, mut uses) =
        (IndexMap::<_, Vec<_>>::new(), Vec::new(), FxHashMap::<_, usize>::default());
    for &end in ends {
        match atom(end, &axes) {
            Some([axis, threshold]) => thresholds.entry(axis).or_default().push((threshold, end)),
            None => limits.push((end, Term::inputs(&[end]))),
        }
    }
    limits.iter().flat_map(|limit| &limit.1).for_each(|&axis| *uses.entry(axis).or_default() += 1);
    let (mut leaves, mut wires) = (Vec::new(), FxHashMap::default());
    for (end, axes) in limits {
        // Cut sets are made of what is unusual, however the model words it.
        let is_usual = Point::new(&[end], axes.iter().map(|&axis| (axis, 0.0))).value(end) == Some(1.0);
        let own = circuit.variable(leaves.len());
        let (event, wire) = if is_usual { (!end, !own) } else { (end, own) };
        wires.insert(end, wire);
        leaves.push(if axes.iter().all(|axis| uses[axis] == 1) { Leaf::Alone(event) } else { Leaf::Dependent(event) });
    }
    for (axis, mut steps) in thresholds {
        steps.sort_by(|a, b| a.0.known().partial_cmp(&b.0.known()).unwrap_or(std::cmp::Ordering::Equal));
        for (number, &(threshold, end)) in steps.iter().enumerate() {
            let (own, lower) = (circuit.variable(leaves.len()), number.checked_sub(1).map(|lower| steps[lower]));
            wires.insert(end, lower.map_or(own, |(_, lower)| circuit.all(vec![wires[&lower], own])));
            leaves.push(Leaf::Basic(Step {
                axis,
                threshold,
                lower: lower.map(|lower| lower.0),
                is_only: steps.len() == 1,
            }));
        }
    }
    (leaves, wires)
}
