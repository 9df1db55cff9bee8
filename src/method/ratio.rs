//! The ratio of two events' probabilities, from common random numbers.
//!
//! Points are drawn where either event holds, and both are judged at each. Only a point at which they differ adds to the
//! error, so a small change is measured to a small part of itself.

use super::engine::auto::{Batch, given_failure};
use super::{Machine, Settings};
use crate::graph::Term;
use crate::law::Variable;

const MOST_BATCHES: usize = 24;
/// Of the change.
const WANTED_COV: f64 = 0.03;
const FEWEST_EFFECTIVE: f64 = 100.0;

#[derive(Clone, Copy, Debug)]
pub struct Ratio {
    pub ln: f64,
    /// The standard error of the logarithm.
    pub error: f64,
}

/// Sums of weights and of their squares, where only the first event holds, only the second, and both.
#[derive(Default)]
struct Sums([[f64; 2]; 3]);

/// The second event's probability over the first's. `None` where too few points show either.
pub fn of<'g>(
    events: [Term<'g>; 2],
    variables: &[Variable<'g>],
    settings: &Settings,
    machine: &Machine,
) -> Option<Ratio> {
    let (mut sums, mut batches) = (Sums::default(), 0);
    given_failure(events[0].or(events[1]), &events, variables, settings, machine, |batch| {
        sums.add(&batch);
        batches += 1;
        batches < MOST_BATCHES && sums.ratio().is_some_and(|ratio| ratio.error > WANTED_COV * ratio.ln.abs())
    });
    sums.ratio().filter(|_| !machine.is_interrupted())
}

impl Sums {
    fn add(&mut self, Batch { columns, weights }: &Batch) {
        for ((&first, &second), weight) in columns[0].iter().zip(&columns[1]).zip(weights) {
            let [total, squares] = match (first == 1.0, second == 1.0) {
                (true, false) => &mut self.0[0],
                (false, true) => &mut self.0[1],
                (true, true) => &mut self.0[2],
                (false, false) => continue,
            };
            (*total, *squares) = (*total + weight, *squares + weight * weight);
        }
    }

    /// By the delta method. Two points' worth of error are added, since differences that none has shown may exist.
    fn ratio(&self) -> Option<Ratio> {
        let [only_first, only_second, both] = self.0;
        let [first, second] = [only_first, only_second].map(|only| [only[0] + both[0], only[1] + both[1]]);
        let effective = [first, second].map(|[total, squares]| total * total / squares);
        let variance = only_first[1] / (first[0] * first[0])
            + only_second[1] / (second[0] * second[0])
            + both[1] * (first[0].recip() - second[0].recip()).powi(2)
            + 2.0 / (effective[0] * effective[1]);
        let ratio = Ratio { ln: libm::log(second[0] / first[0]), error: variance.sqrt() };
        effective.iter().all(|&count| count >= FEWEST_EFFECTIVE).then_some(ratio)
    }
}
