//! Randomised quasi-Monte Carlo: several independent scramblings of Sobol's sequence, whose scatter gives the error.

use crate::math::kernel::{BLOCK, Operand, map};
use crate::math::normal::NormalQuantile;
use crate::math::sobol::{Coordinate, polynomials};
use crate::method::Machine;
use crate::method::geometry::block::Function;
use crate::method::policy::CAUTION_OF_SCRAMBLINGS;
use crate::method::sampling::estimator::{Estimator, SampleMean, Work};
use crate::method::sampling::trail::Trail;

pub const SCRAMBLINGS: u64 = 32;
/// Points of one scrambling in a task.
const TASK: u64 = 1 << 12;
const LONGEST_SEQUENCE: u64 = 1 << 32;

/// Each point is a unit, and goes to the scramblings in turn.
pub struct Sobol<'a> {
    event: &'a Function,
    scramblings: Vec<Vec<Coordinate>>,
    /// Points and failures of each scrambling.
    counts: Vec<[u64; 2]>,
    trail: Trail<SampleMean>,
}

/// For each, the first coordinates of the sequence.
pub fn scramblings(dimension: usize, seed: u64) -> Vec<Vec<Coordinate>> {
    let polynomials: Vec<_> = polynomials().take(dimension).collect();
    let scrambling = |number: u64| {
        let seed = seed.wrapping_mul(SCRAMBLINGS).wrapping_add(number);
        polynomials.iter().map(|&polynomial| Coordinate::new(polynomial, seed)).collect()
    };
    (0..SCRAMBLINGS).map(scrambling).collect()
}

impl<'a> Sobol<'a> {
    pub fn new(event: &'a Function, dimension: usize, seed: u64) -> Self {
        Self {
            event,
            scramblings: scramblings(dimension, seed),
            trail: Trail::default(),
            counts: vec![[0; 2]; SCRAMBLINGS as usize],
        }
    }

    fn failures(
        &self,
        workspace: &mut crate::eval::Workspace,
        scrambling: usize,
        points: std::ops::Range<u64>,
        machine: &Machine,
    ) -> u64 {
        let (mut uniforms, mut truths) = ([0.0; BLOCK], vec![0.0; points.clone().count()]);
        let load = |axis: usize, first: usize, values: &mut [f64]| {
            self.scramblings[scrambling][axis].fill(points.start + first as u64, &mut uniforms[..values.len()]);
            map(machine.simd, NormalQuantile, &[Operand { values: &uniforms, scale: 1.0, offset: 0.0 }], values);
        };
        self.event.run(workspace, truths.len(), load, &mut truths);
        truths.iter().filter(|&&truth| truth == 1.0).count() as u64
    }
}

impl Estimator for Sobol<'_> {
    /// Stated as the independent points that would give the same mean and the same error.
    fn estimate(&self) -> SampleMean {
        let mut shares = SampleMean::default();
        self.counts
            .iter()
            .filter(|count| count[0] > 0)
            .for_each(|&[points, failures]| shares.add(failures as f64 / points as f64));
        let [points, failures] = [0, 1].map(|column| self.counts.iter().map(|count| count[column]).sum::<u64>());
        let (units, total) = (points as f64, failures as f64);
        // The scatter of the counts cannot show an error below one point in each.
        let variance = (CAUTION_OF_SCRAMBLINGS * shares.cov() * total).powi(2).max(SCRAMBLINGS as f64 / 4.0);
        let squares = if failures < 10 * SCRAMBLINGS { total } else { variance + total * total / units };
        SampleMean { units: points, evaluations: points, ln_scale: 0.0, total, squares }
    }

    fn trail(&self) -> &Trail<SampleMean> {
        &self.trail
    }

    fn unit_cost(&self) -> Work {
        Work { operations: (self.event.cost + 25 * self.scramblings[0].len()) as u64, evaluations: 1 }
    }

    fn reach(&mut self, points: u64, machine: &Machine) {
        let end =
            |scrambling: usize| ((points + SCRAMBLINGS - 1 - scrambling as u64) / SCRAMBLINGS).min(LONGEST_SEQUENCE);
        let mut workspaces: Vec<_> =
            std::iter::repeat_with(|| self.event.workspace()).take(machine.threads()).collect();
        while self.counts.iter().enumerate().any(|(number, count)| count[0] < end(number)) && !machine.is_interrupted()
        {
            let next = |number: usize| {
                self.counts[number][0]..end(number).min(self.counts[number][0] + 16 * TASK).max(self.counts[number][0])
            };
            let counted = machine.share(&mut workspaces, 0..SCRAMBLINGS, |workspace, number| {
                let points = next(number as usize);
                let parts = points.clone().step_by(TASK as usize).map(|first| {
                    self.failures(workspace, number as usize, first..points.end.min(first + TASK), machine)
                });
                [points.end, parts.sum()]
            });
            self.counts
                .iter_mut()
                .zip(counted)
                .for_each(|(count, [points, failures])| *count = [points, count[1] + failures]);
            let estimate = self.estimate();
            self.trail.note(estimate.evaluations, estimate);
            machine.announce(estimate.units, points);
        }
    }
}
