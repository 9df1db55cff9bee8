//! The nearest point at which all of a mode's margins are negative, by sequential quadratic programming.
//!
//! The first step is Hasofer and Lind's, as iterated by Rackwitz and Fiessler (1978). Later ones learn the curvature
//! (Nocedal and Wright 2006, chapters 7 and 18), and a merit function makes each one progress (Zhang and Der Kiureghian
//! 1995). Every margin is divided by the length of its gradient, so all tolerances are in standard deviations.

use nalgebra::DMatrix;
use rustc_hash::FxHashMap;

use super::surface::{Pins, Surface, Weights};
use crate::math::multipliers::multipliers;
use crate::math::normal::HORIZON;
use crate::math::vector::{add_scaled, dot, moved, norm, scaled};

const MOST_STEPS: usize = 300;
const FIRST_STEP: f64 = 0.5;
const REMEMBERED_STEPS: usize = 24;
const MOST_PINS: usize = 48;
/// Distance from the surface, and from the line through the origin along its normal. Beta's error is of the order of
/// the first and the square of the second.
const TOLERANCES: [f64; 2] = [1e-9, 1e-6];
/// What is accepted where rounding in the model leaves no step that helps.
const LAST_RESORT: [f64; 2] = [1e-4, 3e-3];
/// What is accepted where rounding in the model keeps the steps from settling.
const BLURRED: [f64; 2] = [1e-5, 1e-6];

/// A linearised constraint: `distance + normal · step ≤ 0`.
#[derive(Clone)]
pub struct Constraint {
    pub output: usize,
    /// The constraint's value is `(output - border) * factor`.
    pub factor: f64,
    border: f64,
    pub distance: f64,
    /// A unit vector towards safety, or zero where the constraint holds and is flat.
    pub normal: Vec<f64>,
    pub multiplier: f64,
}

#[derive(Clone)]
pub struct Solution {
    pub u: Vec<f64>,
    pub pins: Pins,
    pub constraints: Vec<Constraint>,
}

impl Solution {
    pub fn beta(&self) -> f64 {
        norm(&self.u)
    }

    pub fn active(&self) -> impl Iterator<Item = &Constraint> {
        self.constraints.iter().filter(|constraint| constraint.multiplier > 0.0 || constraint.distance.abs() < 1e-8)
    }

    /// The constraints' part of the Lagrangian.
    pub fn weights(&self) -> Weights {
        let pulling = self.constraints.iter().filter(|constraint| constraint.multiplier > 0.0);
        pulling.map(|constraint| (constraint.output, constraint.multiplier * constraint.factor)).collect()
    }
}

/// `None` unless it has converged. `nearest_failure` gets the distance of the nearest point on the way that lay in the mode.
pub fn solve(surface: &Surface, start: &[f64], pins: Pins, nearest_failure: &mut Option<f64>) -> Option<Solution> {
    let mut outputs = surface.outputs(start, &pins);
    let mut here = Solution { constraints: linearise(surface, start, &pins, &outputs)?, u: start.to_vec(), pins };
    let mut curvature = Curvature::default();
    let is_from_origin = start.iter().all(|&x| x == 0.0);
    let mut crossings = FxHashMap::default();
    for steps in (0..MOST_STEPS).take_while(|_| !surface.is_exhausted()) {
        if here.constraints.iter().all(|constraint| constraint.distance < 0.0) {
            *nearest_failure = Some(nearest_failure.unwrap_or(f64::INFINITY).min(here.beta()));
        }
        let longest = norm(&here.u).max(4.0);
        let distances: Vec<_> = here.constraints.iter().map(|constraint| constraint.distance.min(longest)).collect();
        let (step, lambda) = curvature.step(&here, &distances);
        here.constraints.iter_mut().zip(lambda).for_each(|(constraint, lambda)| constraint.multiplier = lambda);
        if is_within(&here, if steps < MOST_STEPS / 2 { TOLERANCES } else { BLURRED }) {
            return Some(here);
        }

        // From a start near some local minimum, a long first step could leap past it to one that is known already.
        let cautious = if is_from_origin { f64::INFINITY } else { FIRST_STEP * 1.3f64.powi(steps as i32) };
        let step = scaled(&step, ((2.0 * longest).min(cautious) / norm(&step)).min(1.0));
        let search = line_search(surface, &here, &curvature, step);
        let mut pins = here.pins.clone();
        let (u, reached) = search.accepted.clone().unwrap_or((here.u.clone(), outputs.clone()));
        let blocking = search.barrier.iter().flat_map(|beyond| changed_switches(surface, &reached, beyond));
        let restless = changed_switches(surface, &outputs, &reached)
            .filter(|&switch| *crossings.entry(switch).and_modify(|count| *count += 1).or_insert(1) > 6);
        for switch in blocking.chain(restless).collect::<Vec<_>>() {
            if pins.len() < MOST_PINS && pins.iter().all(|pin| pin.0 != switch) {
                pins.push((switch, surface.switches[switch].outcome(reached[surface.margins.len() + switch])));
            }
        }
        let has_new_pins = pins.len() > here.pins.len();
        if search.accepted.is_none() && !has_new_pins {
            if is_within(&here, LAST_RESORT) || curvature.0.is_empty() {
                return is_within(&here, LAST_RESORT).then_some(here);
            }
            curvature = Curvature::default();
            continue;
        }
        if norm(&u) > 1.5 * HORIZON {
            return None;
        }
        let next = Solution { constraints: linearise(surface, &u, &pins, &reached)?, u, pins };
        if has_new_pins {
            curvature = Curvature::default()
        } else {
            curvature.learn(&here, &next)
        }
        (here, outputs) = (next, reached);
    }
    None
}

/// The margins, and the walls of the pinned switches. `None` where one is undefined, or is violated and flat.
fn linearise(surface: &Surface, u: &[f64], pins: &Pins, outputs: &[f64]) -> Option<Vec<Constraint>> {
    let margins = surface.margins.len();
    let mut borders: Vec<_> = (0..margins).map(|margin| (margin, 0.0, 1.0)).collect();
    for &(switch, outcome) in pins {
        let [low, high] = surface.switches[switch].walls(outcome)?;
        borders.extend(
            [(margins + switch, low, -1.0), (margins + switch, high, 1.0)]
                .into_iter()
                .filter(|wall| wall.1.is_finite()),
        );
    }
    let constraint = |(output, border, sign): (usize, f64, f64)| {
        let (value, gradient) = (sign * (outputs[output] - border), surface.gradient(u, pins, &vec![(output, sign)]));
        let steepness = norm(&gradient);
        if steepness > 1e-300 && steepness.is_finite() && value.is_finite() {
            let normal = gradient.iter().map(|slope| slope / steepness).collect();
            return Some(Constraint {
                output,
                factor: sign / steepness,
                border,
                distance: value / steepness,
                normal,
                multiplier: 0.0,
            });
        }
        let is_met = value < 0.0 || (value == 0.0 && output >= margins);
        is_met.then(|| Constraint {
            output,
            factor: sign * f64::INFINITY,
            border,
            distance: f64::NEG_INFINITY,
            normal: vec![0.0; u.len()],
            multiplier: 0.0,
        })
    };
    borders.into_iter().map(constraint).collect()
}

fn is_within(solution: &Solution, [off_surface, off_line]: [f64; 2]) -> bool {
    let gap = |constraint: &Constraint| {
        if constraint.multiplier > 0.0 { constraint.distance.abs() } else { constraint.distance }
    };
    solution.constraints.iter().all(|constraint| gap(constraint) <= off_surface)
        && norm(&lagrangian_slope(solution, solution)) <= off_line * solution.beta().max(1.0)
}

/// At one solution's point, with the multipliers of another.
fn lagrangian_slope(at: &Solution, pulls: &Solution) -> Vec<f64> {
    let mut slope = at.u.clone();
    for (constraint, pull) in at.constraints.iter().zip(&pulls.constraints).filter(|(_, pull)| pull.multiplier > 0.0) {
        add_scaled(&mut slope, pull.multiplier * (pull.factor / constraint.factor), &constraint.normal);
    }
    slope
}

fn changed_switches<'a>(surface: &'a Surface, from: &'a [f64], to: &'a [f64]) -> impl Iterator<Item = usize> + 'a {
    let outcomes = move |(number, switch): (usize, &super::piece::Switch)| {
        let [from, to] = [from, to].map(|outputs| outputs[surface.margins.len() + number]);
        (from.is_finite() && to.is_finite() && switch.outcome(from) != switch.outcome(to)).then_some(number)
    };
    surface.switches.iter().enumerate().filter_map(outcomes)
}

struct LineSearch {
    /// The point and its outputs.
    accepted: Option<(Vec<f64>, Vec<f64>)>,
    /// Where the step had to be cut far back: the outputs at the nearest point that was refused.
    barrier: Option<Vec<f64>>,
}

fn line_search(surface: &Surface, here: &Solution, curvature: &Curvature, step: Vec<f64>) -> LineSearch {
    let price = |constraint: &Constraint| (2.0 * constraint.multiplier).max(here.beta().max(1.0));
    let distance = |constraint: &Constraint, outputs: &[f64]| match outputs[constraint.output] - constraint.border {
        0.0 if constraint.output >= surface.margins.len() => 0.0,
        gap => gap * constraint.factor,
    };
    let penalty = |distance: &dyn Fn(&Constraint) -> f64| {
        // An undefined margin stays undefined here, and so refuses the step.
        let excess = |constraint| distance(constraint).clamp(0.0, f64::INFINITY);
        here.constraints
            .iter()
            .map(|constraint| price(constraint) * (excess(constraint) - constraint.distance.max(0.0)))
            .sum::<f64>()
    };
    let promised = dot(&here.u, &step) + penalty(&|constraint| constraint.distance + dot(&constraint.normal, &step));
    let attempt = |step: &[f64], share: f64| {
        let u = moved(&here.u, share, step);
        let outputs = surface.outputs(&u, &here.pins);
        let change = share * (dot(&here.u, step) + share * dot(step, step) / 2.0)
            + penalty(&|constraint| distance(constraint, &outputs));
        if change < 1e-4 * share * promised.min(0.0) { Ok((u, outputs)) } else { Err(outputs) }
    };

    let mut refused = match attempt(&step, 1.0) {
        Ok(accepted) => return LineSearch { accepted: Some(accepted), barrier: None },
        Err(outputs) => outputs,
    };
    // A good step along a curved surface leaves it. The second-order correction bends the step back.
    let curved: Vec<_> = here
        .constraints
        .iter()
        .map(|constraint| distance(constraint, &refused) - dot(&constraint.normal, &step))
        .collect();
    let (corrected, _) = curvature.step(here, &curved);
    if crate::math::vector::distance(&corrected, &step) < norm(&step)
        && let Ok(accepted) = attempt(&corrected, 1.0)
    {
        return LineSearch { accepted: Some(accepted), barrier: None };
    }
    for halvings in 1..30 {
        match attempt(&step, 0.5f64.powi(halvings)) {
            Ok(accepted) => {
                return LineSearch { accepted: Some(accepted), barrier: (halvings >= 3).then_some(refused) };
            }
            Err(outputs) => refused = outputs,
        }
    }
    LineSearch { accepted: None, barrier: Some(refused) }
}

/// The Lagrangian's inverse Hessian as limited-memory BFGS: recent steps, each with the change in slope along it.
#[derive(Default)]
struct Curvature(Vec<(Vec<f64>, Vec<f64>)>);

impl Curvature {
    /// Only steps along the surface teach: far from it the multipliers mean little.
    fn learn(&mut self, from: &Solution, to: &Solution) {
        let step = moved(&to.u, -1.0, &from.u);
        let change = moved(&lagrangian_slope(to, from), -1.0, &lagrangian_slope(from, from));
        let is_near =
            from.constraints.iter().all(|constraint| constraint.multiplier == 0.0 || constraint.distance.abs() < 0.3);
        if !is_near {
            self.0.clear();
        } else if dot(&step, &change) > 1e-4 * norm(&step) * norm(&change).max(norm(&step)) {
            self.0.push((step, change));
            self.0.drain(..self.0.len().saturating_sub(REMEMBERED_STEPS));
        } else if dot(&step, &change).is_finite() {
            // Leaving a saddle: lengthen the steps in this direction (after Powell 1978).
            let gentler = scaled(&step, 0.25 * dot(&step, &step) / dot(&step, &self.times(&step)));
            self.0.push((step, gentler));
        }
    }

    fn times(&self, vector: &[f64]) -> Vec<f64> {
        let mut result = vector.to_vec();
        let mut shares = Vec::with_capacity(self.0.len());
        for (step, change) in self.0.iter().rev() {
            let share = dot(step, &result) / dot(step, change);
            add_scaled(&mut result, -share, change);
            shares.push(share);
        }
        for ((step, change), share) in self.0.iter().zip(shares.into_iter().rev()) {
            let back = dot(change, &result) / dot(step, change);
            add_scaled(&mut result, share - back, step);
        }
        result
    }

    /// The step that solves the quadratic programme, and its multipliers.
    fn step(&self, here: &Solution, distances: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let constraints = &here.constraints;
        let mut step = scaled(&self.times(&here.u), -1.0);
        let pushes: Vec<_> = constraints.iter().map(|constraint| self.times(&constraint.normal)).collect();
        let gram =
            DMatrix::from_fn(pushes.len(), pushes.len(), |row, column| dot(&constraints[row].normal, &pushes[column]));
        let violations: Vec<_> = constraints
            .iter()
            .zip(distances)
            .map(|(constraint, distance)| distance + dot(&constraint.normal, &step))
            .collect();
        let lambda = multipliers(&gram, &violations);
        lambda.iter().zip(&pushes).for_each(|(lambda, push)| add_scaled(&mut step, -lambda, push));
        (step, lambda)
    }
}
