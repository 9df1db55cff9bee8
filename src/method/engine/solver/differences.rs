//! FORM with the solvers' slopes from forward differences. A coordinate that feeds no solver costs no call.

use super::oracle::{Oracle, at_points};
use crate::graph::Term;
use crate::math::multinormal::{HalfSpace, Union};
use crate::math::normal::HORIZON;
use crate::math::vector::{Sparse, distance, dot, moved, norm, scaled};
use crate::method::geometry::Space;
use crate::method::geometry::modes::{margin_of, modes};
use crate::method::{Concern, Error, Estimate, Warning};
use crate::syntax::Method;

/// In standard deviations. It is wide, since programs print few digits.
const DIFFERENCE: f64 = 0.02;
/// A difference grows up to this while it is lost in the results' last digit.
const WIDEST_DIFFERENCE: f64 = 0.5;
const LONGEST_STEP: f64 = 4.0;
const MOST_STEPS: usize = 30;
const HALVINGS: usize = 3;
/// From the surface, and along it.
const TOLERANCES: [f64; 2] = [2e-3, 0.05];

/// The tangent plane of each mode, nearest first, with its share of pf.
pub struct Linearised<'g> {
    pub space: Space<'g>,
    pub planes: Vec<(HalfSpace, f64)>,
}

pub fn form<'g>(mut oracle: Oracle<'_, 'g>, event: Term<'g>) -> (Estimate, Option<Linearised<'g>>) {
    let margins: Vec<_> = modes(event, true, &oracle.space.ranges).chunks(1).filter_map(margin_of).collect();
    let planes: Option<Vec<_>> =
        margins.into_iter().map(|margin| design_point(&mut oracle, margin, MOST_STEPS, 0)).collect();
    let Some(mut planes) = planes.filter(|planes| !planes.is_empty()) else {
        let cause = match oracle.has_failed_calls() {
            true => "a call failed",
            false => "it does not converge within `max_calls`, or the results have too few digits",
        };
        let message = format!("the search for the design point ended, since {cause}; use `auto`");
        return (Estimate::declined(Method::Form, Warning::new(Concern::SearchFailed, message)), None);
    };
    planes.sort_by(|a, b| a.offset.total_cmp(&b.offset));
    let parts = Union::new(planes.iter().map(|plane| vec![plane.clone()]).collect()).parts();
    let pf = parts.iter().sum::<f64>().min(1.0);
    let mut estimate = Estimate::by(Method::Form).at(pf, Error::Approximate(None));
    if let [only] = &planes[..] {
        estimate.beta = Some(only.offset);
    }
    let planes = planes.into_iter().zip(parts.into_iter().map(|part| part / pf)).collect();
    (estimate, Some(Linearised { space: oracle.space, planes }))
}

/// Rackwitz and Fiessler's steps, halved until a merit function falls (Zhang and Der Kiureghian 1995). It leaves `spared` points
/// of the budget.
pub fn design_point<'g>(
    oracle: &mut Oracle<'_, 'g>,
    margin: Term<'g>,
    most_steps: usize,
    spared: usize,
) -> Option<HalfSpace> {
    let (function, dimension, feeding) =
        (oracle.given_results(&[margin]), oracle.space.dimension(), oracle.feeding_axes());
    let value = |point: &[f64], results: &[f64]| at_points(&function, 1, &[[point, results].concat()])[0][0];
    let (mut u, mut widths) = (vec![0.0; dimension], vec![DIFFERENCE; dimension]);
    let mut results = oracle.ask(&[u.clone()])?.swap_remove(0);
    for _ in 0..most_steps {
        let (here, asked) = (value(&u, &results), beside_each(oracle, &u, &results, &mut widths, spared)?);
        let slope = |axis: usize| {
            let there = feeding.binary_search(&axis).map_or(&results, |at| &asked[at]);
            (value(&beside(&u, axis, widths[axis]), there) - here) / widths[axis]
        };
        let gradient: Vec<_> = (0..dimension).map(slope).collect();
        let steepness = Some(norm(&gradient)).filter(|steepness| steepness.is_normal())?;
        let normal = scaled(&gradient, -steepness.recip());
        let offset = here / steepness + dot(&normal, &u);
        let aim = scaled(&normal, offset);
        if (here / steepness).abs() < TOLERANCES[0] && distance(&aim, &u) < TOLERANCES[1] {
            return Some(HalfSpace { normal, offset });
        }
        if norm(&u) >= HORIZON {
            return None;
        }
        let weight = 2.0 * norm(&u).max(offset.abs()) / steepness;
        let merit = |point: &[f64], margin: f64| dot(point, point) / 2.0 + weight * margin.abs();
        let (step, mut share) = (moved(&aim, -1.0, &u), (LONGEST_STEP / distance(&aim, &u)).min(1.0));
        for halving in 0..=HALVINGS {
            let next = moved(&u, share, &step);
            let found = oracle.ask(std::slice::from_ref(&next))?.swap_remove(0);
            if merit(&next, value(&next, &found)) < merit(&u, here) || halving == HALVINGS {
                (u, results) = (next, found);
                break;
            }
            share /= 2.0;
        }
    }
    None
}

/// The results a step along each axis that feeds a solver. `None` also where no step shows in their digits.
fn beside_each(
    oracle: &mut Oracle,
    u: &[f64],
    results: &[f64],
    widths: &mut [f64],
    spared: usize,
) -> Option<Vec<Vec<f64>>> {
    let feeding = oracle.feeding_axes();
    let (mut found, mut open) = (vec![Vec::new(); feeding.len()], Vec::from_iter(feeding.iter().copied().enumerate()));
    while !open.is_empty() {
        if oracle.left() <= spared + open.len() {
            return None;
        }
        let asked = oracle.ask(&open.iter().map(|&(_, axis)| beside(u, axis, widths[axis])).collect::<Vec<_>>())?;
        open.iter().zip(asked).for_each(|(&(at, _), there)| found[at] = there);
        open.retain(|&(at, axis)| {
            widths[axis] < WIDEST_DIFFERENCE
                && results.iter().zip(&found[at]).all(|(&a, &b)| differ_in_last_digit_at_most(a, b))
        });
        open.iter().for_each(|&(_, axis)| widths[axis] = (5.0 * widths[axis]).min(WIDEST_DIFFERENCE));
    }
    (feeding.is_empty() || found.iter().any(|there| there != results)).then_some(found)
}

fn beside(u: &[f64], axis: usize, width: f64) -> Vec<f64> {
    moved(u, 1.0, &Sparse(vec![(axis, width)]).dense(u.len()))
}

/// For numbers that a program has printed with few digits.
fn differ_in_last_digit_at_most(a: f64, b: f64) -> bool {
    let digits =
        |x: f64| format!("{:e}", x.abs()).chars().take_while(|&c| c != 'e').filter(char::is_ascii_digit).count();
    let (digits, size) = (digits(a).max(digits(b)) as f64, a.abs().max(b.abs()));
    digits < 12.0 && (a - b).abs() <= libm::exp10(libm::log10(size).floor() + 2.0 - digits)
}
