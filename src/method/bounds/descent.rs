//! Samples the open boxes by their mass. Whatever a search has missed must lie in them.
//!
//! A descent keeps cutting a few hundred boxes, which stand for all others with weights. Ranges discard what is safe,
//! so it closes in on a thin region without ever having hit it. This is Knuth's (1975) estimate of a tree from random
//! paths, with a population in place of one path.

use rand::rngs::Xoshiro256PlusPlus as Dice;
use rand::{RngExt, SeedableRng};

use super::boxes::{Boxes, Judge, Part, Scratch};
use super::formula::Formula;
use crate::graph::Range;
use crate::method::Machine;
use crate::method::sampling::estimator::{Estimator, SampleMean, Work};
use crate::method::sampling::trail::Trail;

const POPULATION: usize = 128;
/// The cuts between two probes of how well points would do by now.
const CUTS_PER_PROBE: usize = 4;
/// Points take over once they find this share of the most that the boxes could hold.
const GOOD_YIELD: f64 = 0.2;
/// Enough to narrow each side to 1e-7.
const CUTS_PER_AXIS: usize = 28;
/// The share of the mean that the ranges at single points may leave open.
const TOLERATED_BLUR: f64 = 0.01;
/// So that a budget also ends where no box is open.
const COST_OF_A_START: u64 = 1_000;
/// Keeps these random numbers apart from those of the seed's other users.
const KEY: u64 = 0x626f_7865_7300_0000;

/// Each unit is one descent.
pub struct Descents<'p> {
    formula: &'p Formula,
    boxes: &'p Boxes,
    seed: u64,
    sums: SampleMean,
    /// What the sum lacks if each point has the upper end of its range, in the unit of `sums`.
    blur: f64,
    operations: u64,
    trail: Trail<SampleMean>,
}

struct Descent<'a> {
    formula: &'a Formula,
    machine: &'a Machine,
    scratch: &'a mut Scratch,
    dice: Dice,
    boxes: u64,
    points: u64,
}

impl<'p> Descents<'p> {
    /// `None` where the boxes give no finite bound.
    pub(super) fn new(formula: &'p Formula, boxes: &'p Boxes, seed: u64) -> Option<Self> {
        let most = boxes.sums()[1];
        // Halfway down to the least float, so that no square overflows and few underflow.
        let sums = SampleMean { ln_scale: libm::log(most.max(1e-200)) - 200.0, ..SampleMean::default() };
        most.is_finite().then(|| Self { formula, boxes, seed, sums, blur: 0.0, operations: 0, trail: Trail::default() })
    }

    /// Otherwise the ranges stay wide even at single points, and the mean is too low.
    pub fn is_sharp(&self) -> bool {
        self.blur <= TOLERATED_BLUR * self.sums.total
    }

    /// On ranges, so far.
    pub fn operations(&self) -> u64 {
        self.operations
    }
}

impl Estimator for Descents<'_> {
    fn estimate(&self) -> SampleMean {
        self.sums
    }

    fn trail(&self) -> &Trail<SampleMean> {
        &self.trail
    }

    fn unit_cost(&self) -> Work {
        let each = |total: u64| (total / self.sums.units.max(1)).max(1);
        Work { operations: each(self.operations), evaluations: each(self.sums.evaluations) }
    }

    fn reach(&mut self, units: u64, machine: &Machine) {
        let mut workers: Vec<_> = (0..machine.threads()).map(|_| Scratch::default()).collect();
        let found = machine.share(&mut workers, self.sums.units..units, |scratch, unit| {
            let dice = Dice::seed_from_u64(Dice::seed_from_u64(self.seed ^ KEY).random::<u64>() ^ unit);
            let mut descent = Descent { formula: self.formula, machine, scratch, dice, boxes: 0, points: 0 };
            (descent.through(&self.boxes.open), descent.boxes, descent.points)
        });
        for ([mean, blur], boxes, points) in found {
            self.sums.add((self.boxes.settled[0] + mean) * libm::exp(-self.sums.ln_scale));
            self.blur += blur * libm::exp(-self.sums.ln_scale);
            self.sums.evaluations += points;
            self.operations += COST_OF_A_START + (boxes + points) * self.formula.cost() + self.boxes.open.len() as u64;
            self.trail.note(self.sums.evaluations, self.sums);
        }
    }
}

impl Descent<'_> {
    /// An estimate of the integral over these boxes, without bias, and how much more it could be.
    fn through(&mut self, open: &[Part]) -> [f64; 2] {
        let (mut parts, mut found) = (self.thinned(open), 0.0);
        for cuts in 0..CUTS_PER_AXIS * self.formula.dimension() {
            // A probe only decides when to stop. Its own points would bias the sum.
            if cuts % CUTS_PER_PROBE == 0 && found + self.at_points(&parts)[0] >= GOOD_YIELD * most_in(&parts) {
                break;
            }
            let mut halves: Vec<_> = parts.iter().flat_map(Part::halves).collect();
            let blocks = halves.chunks_mut(self.formula.width());
            blocks.for_each(|block| self.formula.judge(block, self.scratch, self.machine));
            self.boxes += halves.len() as u64;
            found += halves.extract_if(.., |part| !part.is_open()).map(|part| part.shares()[0]).sum::<f64>();
            parts = self.thinned(&halves);
        }
        let [least, most] = self.at_points(&parts);
        [found + least, most - least]
    }

    /// Keeps each heavy box, and of the light ones a systematic sample that carries their weight.
    fn thinned(&mut self, parts: &[Part]) -> Vec<Part> {
        if parts.len() <= POPULATION {
            return parts.to_vec();
        }
        let (fair_share, mut credit) = (most_in(parts) / POPULATION as f64, self.dice.random::<f64>());
        let kept = |part: &Part| {
            let chance = (part.shares()[1] / fair_share).min(1.0);
            credit += chance;
            (credit >= 1.0).then(|| {
                credit -= 1.0;
                Part { mass: part.mass / chance, ..part.clone() }
            })
        };
        parts.iter().filter_map(kept).collect()
    }

    /// The least and the most that one random point in each box gives. The least takes an undefined event as safe.
    fn at_points(&mut self, parts: &[Part]) -> [f64; 2] {
        self.points += parts.len() as u64;
        let of_block = |block: &[Part]| {
            let draw = |column: usize, axis: usize| Range::point(block[column].sides[axis].draw(self.dice.random()));
            let values = self.formula.at(block.len(), &mut self.scratch.ranges, self.machine.simd, draw);
            let total = |end: fn(&Range) -> f64| {
                block.iter().zip(values).map(|(part, value)| part.mass * end(value).max(0.0)).sum::<f64>()
            };
            [total(|value| value.low), total(|value| value.high)]
        };
        parts.chunks(self.formula.width()).map(of_block).fold([0.0; 2], |sum, own| [sum[0] + own[0], sum[1] + own[1]])
    }
}

fn most_in(parts: &[Part]) -> f64 {
    parts.iter().map(|part| part.shares()[1]).sum()
}
