//! One failure mode, ready to be evaluated and differentiated point by point.

use std::cell::{Cell, OnceCell, RefCell};

use rustc_hash::FxHashMap;

use super::Mode;
use super::Space;
use super::piece::{Pieces, Switch, with_pins};
use crate::eval::Program;
use crate::graph::{Fragment, Term};
use crate::math::simd::Simd;

/// What one search may take: this many operations, or this many gradients if that is more.
const ALLOWANCE: u64 = 20_000_000;
const LEAST_GRADIENTS: u64 = 500;

/// Switches by their numbers, each with the outcome that it is held at.
pub type Pins = Vec<(usize, f64)>;

/// A weighted sum of outputs. The outputs are the margins, then the switches' arguments.
pub type Weights = Vec<(usize, f64)>;

pub struct Surface<'g> {
    pub margins: Mode<'g>,
    /// The axes of the space that the mode depends on. Its points have only these coordinates.
    pub axes: Vec<usize>,
    pub switches: Vec<Switch<'g>>,
    pub is_linear: bool,
    pub evaluations: Cell<u64>,
    /// Operations spent on single points, and the count at which the present search must give up.
    pub work: Cell<u64>,
    allowance: Cell<u64>,
    cost: usize,
    /// The coordinates, the pins, and a weight for each output.
    inputs: Vec<Term<'g>>,
    counterparts: FxHashMap<Term<'g>, Term<'g>>,
    weighted_sum: Term<'g>,
    gradient: Vec<Term<'g>>,
    values: Fragment,
    slopes: Fragment,
    bends: OnceCell<Fragment>,
    scratch: RefCell<Vec<f64>>,
}

impl<'g> Surface<'g> {
    pub fn new(space: &Space<'g>, margins: Mode<'g>) -> Self {
        let graph = space.event.graph();
        let mut axes: Vec<_> = Term::inputs(&margins).into_iter().filter_map(|input| space.position(input)).collect();
        axes.sort_unstable();
        let Pieces { switches, terms: counterparts } = with_pins(graph, &margins);
        let outputs: Vec<_> = margins
            .iter()
            .map(|margin| counterparts[margin])
            .chain(switches.iter().map(|switch| switch.argument))
            .collect();
        let weights: Vec<_> = outputs.iter().map(|_| graph.free_input()).collect();
        let weighted_sum =
            weights.iter().zip(&outputs).fold(graph.constant(0.0), |sum, (weight, &output)| sum + weight.chain(output));

        let coordinates: Vec<_> = axes.iter().map(|&axis| space.axes[axis]).collect();
        let gradient = weighted_sum.gradient(&coordinates);
        // A count has no slope and is no switch, yet it bends the surface.
        let is_step = |term: &Term| term.known().is_none() && term.parts().0.is_step();
        let is_linear = !Term::walk(&margins).iter().any(is_step)
            && switches.is_empty()
            && Term::inputs(&gradient).iter().all(|&input| space.position(input).is_none());
        let inputs: Vec<_> =
            coordinates.into_iter().chain(switches.iter().flat_map(|switch| switch.pin)).chain(weights).collect();
        let (values, slopes) = (Fragment::new(&inputs, &outputs), Fragment::new(&inputs, &gradient));
        let (evaluations, work, allowance, bends, scratch) = Default::default();
        let cost = slopes.cost();
        Self {
            margins,
            axes,
            switches,
            is_linear,
            evaluations,
            work,
            allowance,
            cost,
            inputs,
            counterparts,
            weighted_sum,
            gradient,
            values,
            slopes,
            bends,
            scratch,
        }
    }

    pub fn dimension(&self) -> usize {
        self.axes.len()
    }

    pub fn coordinates(&self) -> &[Term<'g>] {
        &self.inputs[..self.dimension()]
    }

    /// Operations for one gradient.
    pub fn cost(&self) -> usize {
        self.cost
    }

    pub fn renew_allowance(&self) {
        self.allowance.set(self.work.get() + ALLOWANCE.max(LEAST_GRADIENTS * self.slopes.steps() as u64));
    }

    pub fn is_exhausted(&self) -> bool {
        self.work.get() > self.allowance.get()
    }

    pub fn outputs(&self, u: &[f64], pins: &Pins) -> Vec<f64> {
        self.evaluations.set(self.evaluations.get() + 1);
        self.evaluate(&self.values, &self.arguments(u, pins, &Weights::new()))
    }

    pub fn gradient(&self, u: &[f64], pins: &Pins, weights: &Weights) -> Vec<f64> {
        self.evaluate(&self.slopes, &self.arguments(u, pins, weights))
    }

    /// The Hessian times a direction.
    pub fn bend(&self, u: &[f64], pins: &Pins, weights: &Weights, direction: &[f64]) -> Vec<f64> {
        self.evaluate(self.bends(), &[&self.arguments(u, pins, weights), direction].concat())
    }

    /// The same for many directions, a block at a time.
    pub fn bend_all(&self, u: &[f64], pins: &Pins, weights: &Weights, directions: &mut [Vec<f64>]) {
        let (program, fixed) = (Program::compile(self.bends(), Simd::best()), self.arguments(u, pins, weights));
        let mut workspace = program.workspace();
        for block in directions.chunks_mut(program.block()) {
            let given = block.to_vec();
            let load = |input: usize, values: &mut [f64]| match input.checked_sub(fixed.len()) {
                None => values.fill(fixed[input]),
                Some(axis) => values.iter_mut().zip(&given).for_each(|(value, direction)| *value = direction[axis]),
            };
            program.run(&mut workspace, given.len(), load, |axis, values| {
                block.iter_mut().zip(values).for_each(|(bend, &value)| bend[axis] = value)
            });
        }
    }

    fn bends(&self) -> &Fragment {
        self.bends.get_or_init(|| {
            let graph = self.weighted_sum.graph();
            let direction: Vec<_> = self.gradient.iter().map(|_| graph.free_input()).collect();
            let slope = direction
                .iter()
                .zip(&self.gradient)
                .fold(graph.constant(0.0), |sum, (step, &slope)| sum + step.chain(slope));
            Fragment::new(&[self.inputs.as_slice(), &direction].concat(), &slope.gradient(self.coordinates()))
        })
    }

    /// The derivatives by handles or by inner terms.
    pub fn slopes_by(&self, terms: &[Term<'g>], u: &[f64], pins: &Pins, weights: &Weights) -> Vec<f64> {
        let terms: Vec<_> = terms.iter().map(|term| *self.counterparts.get(term).unwrap_or(term)).collect();
        self.evaluate(
            &Fragment::new(&self.inputs, &self.weighted_sum.gradient(&terms)),
            &self.arguments(u, pins, weights),
        )
    }

    /// A vector of the mode's coordinates in those of the whole space.
    pub fn lift(&self, local: &[f64], dimension: usize) -> Vec<f64> {
        let mut whole = vec![0.0; dimension];
        self.axes.iter().zip(local).for_each(|(&axis, &value)| whole[axis] = value);
        whole
    }

    pub fn restrict(&self, whole: &[f64]) -> Vec<f64> {
        self.axes.iter().map(|&axis| whole[axis]).collect()
    }

    fn arguments(&self, u: &[f64], pins: &Pins, weights: &Weights) -> Vec<f64> {
        let mut arguments = vec![0.0; self.inputs.len()];
        let (coordinates, rest) = arguments.split_at_mut(u.len());
        let (pinned, weighted) = rest.split_at_mut(2 * self.switches.len());
        coordinates.copy_from_slice(u);
        pins.iter().for_each(|&(switch, outcome)| pinned[2 * switch..][..2].copy_from_slice(&[1.0, outcome]));
        weights.iter().for_each(|&(output, weight)| weighted[output] += weight);
        arguments
    }

    fn evaluate(&self, fragment: &Fragment, arguments: &[f64]) -> Vec<f64> {
        self.work.set(self.work.get() + fragment.steps() as u64 + 100);
        fragment.evaluate(arguments, &mut self.scratch.borrow_mut()).collect()
    }
}
