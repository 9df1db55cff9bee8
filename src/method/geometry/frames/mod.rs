//! The failure modes of a frame: the ways to collapse that matter, each as margins of its capacities and loads.

mod loaded;
mod mechanisms;
mod sequences;

use super::Mode;
use crate::graph::{Op, Term};
use crate::math::vector::Sparse;
use crate::mechanics::{Response, Structure, Way};
use loaded::Loaded;

/// How many operations may lie between a collapse load factor and its margin.
const DEPTH: usize = 6;
/// Of a quantity of the shape.
const STEP: f64 = 1e-5;

pub struct Collapses<'g> {
    pub modes: Vec<(Mode<'g>, Way)>,
    /// The probability of the ways that are left out.
    pub cut_off: f64,
    /// The margin is negative where the frame collapses, and not where it stands.
    pub is_failure: bool,
}

/// `None` unless the margin compares a frame's collapse load factor with something else.
pub fn collapses(margin: Term<'_>) -> Option<Collapses<'_>> {
    let path = path_to_factor(margin, DEPTH)?;
    let (Op::Collapse(structure), arguments) = path[0].0.parts().1[path[0].1].parts() else { return None };
    let (bound, is_failure) = inverted(&path)?;
    let quantities: Vec<_> = structure.slots.iter().map(|&slot| arguments[slot]).collect();
    let (shape, values) = quantities.split_at(structure.frame.shape_length());
    let loaded = Loaded::new(&structure, values, bound)?;
    let (ways, cut_off) =
        if structure.frame.is_ductile() { mechanisms::find(&loaded) } else { sequences::find(&loaded) };

    let dials = dials(&structure, shape);
    let sum = |weights: &Sparse| weights.0.iter().map(|&(at, weight)| weight * loaded.terms[at]).reduce(|a, b| a + b);
    let mode = |way: &Way| {
        let plain = way.margins(&structure.response);
        let mut margins: Vec<_> =
            plain.iter().map(|weights| sum(weights).unwrap_or(bound.graph().constant(1.0))).collect();
        for (change, response) in &dials {
            for ((margin, before), after) in margins.iter_mut().zip(&plain).zip(way.margins(response)) {
                let mut moved = after.dense(values.len());
                before.add_to(&mut moved, -1.0);
                let mut slopes = Sparse::of(&moved);
                slopes.0.retain(|&(at, slope)| {
                    slope.abs() > 1e-11 * before.0.iter().find(|old| old.0 == at).map_or(0.0, |old| old.1.abs())
                });
                *margin = sum(&slopes).map_or(*margin, |slope| *margin + change.chain(slope));
            }
        }
        margins
    };
    Some(Collapses { modes: ways.into_iter().map(|way| (mode(&way), way)).collect(), cut_off, is_failure })
}

/// The terms above the factor, from the innermost, each with the position of the argument that leads to it.
fn path_to_factor(term: Term<'_>, depth: usize) -> Option<Vec<(Term<'_>, usize)>> {
    let (op, arguments) = term.parts();
    let is_invertible =
        matches!(op, Op::Add | Op::Subtract | Op::Multiply | Op::Divide | Op::Negate | Op::Ln | Op::Log10);
    (is_invertible && depth > 0 && term.known().is_none()).then_some(())?;
    arguments.iter().enumerate().find_map(|(position, &argument)| {
        let is_factor = argument.known().is_none() && matches!(argument.parts().0, Op::Collapse(_));
        let mut path = if is_factor { Vec::new() } else { path_to_factor(argument, depth - 1)? };
        path.push((term, position));
        Some(path)
    })
}

/// The factor at which the margin is zero, and whether the margin is negative below it. Signs are those of the medians.
fn inverted<'g>(path: &[(Term<'g>, usize)]) -> Option<(Term<'g>, bool)> {
    let (mut bound, mut rises) = (path[0].0.graph().constant(0.0), true);
    for &(term, position) in path.iter().rev() {
        let (op, arguments) = term.parts();
        let other = arguments[arguments.len() - 1 - position];
        let is_positive = || Term::medians(&[other])[0] > 0.0;
        let keeps_direction;
        (bound, keeps_direction) = match (op, position) {
            (Op::Add, _) => (bound - other, true),
            (Op::Subtract, 0) => (bound + other, true),
            (Op::Subtract, _) => (other - bound, false),
            (Op::Negate, _) => (-bound, false),
            (Op::Multiply, _) => (bound / other, is_positive()),
            (Op::Divide, 0) => (bound * other, is_positive()),
            (Op::Divide, _) => (other / bound, !is_positive()),
            (Op::Ln, _) => (bound.exp(), true),
            _ => ((bound * std::f64::consts::LN_10).exp(), true),
        };
        rises = rises == keeps_direction;
    }
    let has_frame =
        Term::walk(&[bound]).iter().any(|term| term.known().is_none() && matches!(term.parts().0, Op::Collapse(_)));
    let median = Term::medians(&[bound])[0];
    (!has_frame && median > 0.0 && median.is_finite()).then_some((bound, rises))
}

/// Each term of the shape that may vary, as its change in small steps, with the response after one such step.
fn dials<'g>(structure: &Structure, shape: &[Term<'g>]) -> Vec<(Term<'g>, Response)> {
    let resting = &structure.resting[..shape.len()];
    let size = resting[..2 * structure.frame.nodes.len()].iter().fold(0.0, |most: f64, place| most.max(place.abs()));
    let dial = |first: usize| {
        let step = STEP * if first < 2 * structure.frame.nodes.len() { size } else { resting[first] };
        let moved =
            shape.iter().zip(resting).map(|(&term, value)| value + if term == shape[first] { step } else { 0.0 });
        let response = Response::of(&structure.frame, &moved.collect::<Vec<_>>()).ok().filter(|_| step.is_finite())?;
        Some(((shape[first] - resting[first]) / step, response))
    };
    (0..shape.len())
        .filter(|&at| shape[at].constant().is_none() && !shape[..at].contains(&shape[at]))
        .filter_map(dial)
        .collect()
}
