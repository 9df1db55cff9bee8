//! An equality without a formula for its solution: each sample moves along a line until it meets the surface.
//!
//! The coordinate along the line is free afterwards, and picks one of the crossings. Its weight is their number, times
//! the density there, over the slope (the co-area formula).

use rustc_hash::FxHashMap;

use super::invert::{Solution, ln_standard_density};
use crate::graph::Term;
use crate::math::vector::unit;

/// Every axis has at least this part in the line, so that no face of the surface is parallel to it.
const LEAST_PART: f64 = 0.05;

/// `slopes` holds the typical slope of `difference` by each axis.
pub fn crossing<'g>(difference: Term<'g>, axes: &[Term<'g>], slopes: &[f64]) -> Solution<'g> {
    let (graph, steepest) =
        (difference.graph(), slopes.iter().fold(f64::MIN_POSITIVE, |most, slope| most.max(slope.abs())));
    // Unequal parts also keep the line off diagonals.
    let part = |(number, slope): (usize, &f64)| {
        ((slope.abs() / steepest).max(LEAST_PART) * (1.0 + 0.1 * libm::sin(number as f64))).copysign(*slope)
    };
    let line = unit(&slopes.iter().enumerate().map(part).collect::<Vec<_>>()).expect("no part is zero");
    let along = axes.iter().zip(&line).map(|(&axis, &part)| part * axis).reduce(|a, b| a + b).expect("it is random");
    let feet: Vec<_> = axes
        .iter()
        .zip(&line)
        .map(|(&axis, &part)| if axes.len() > 1 { axis - part * along } else { graph.constant(0.0) })
        .collect();
    let moved = |to: Term<'g>| -> FxHashMap<_, _> {
        axes.iter().zip(&feet).zip(&line).map(|((&axis, &foot), &part)| (axis, foot + part * to)).collect()
    };
    let on_line = |to| Term::substituted(&[difference], &moved(to))[0];
    let (place, count) = graph.branch(along.normal_cdf(), on_line);
    let free = graph.free_input();
    let slope = on_line(free).gradient(&[free])[0].with(free, place);
    Solution {
        replacements: moved(place).into_iter().collect(),
        ln_factors: vec![count.ln(), ln_standard_density(place), -slope.abs().ln()],
        conditions: vec![count.greater(0.5)],
    }
}
