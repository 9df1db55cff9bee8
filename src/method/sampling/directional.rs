//! Directional simulation (Bjerager 1988): along each random direction, the probability of the radii that fail.
//!
//! That probability is summed over evenly spaced radii with a random start, and not found by a search for roots. So it
//! stays unbiased for any number of crossings, for steps, and for bands thinner than the spacing.

use crate::eval::Workspace;
use crate::graph::{Op, Term};
use crate::math::random::Stream;
use crate::math::simd::Simd;
use crate::method::Machine;
use crate::method::geometry::block::{Block, Function};
use crate::method::sampling::estimator::{Estimator, SampleMean, Work};
use crate::method::sampling::trail::Trail;

const SPACING: f64 = 0.125;

/// A direction and its opposite are one unit.
pub struct Directions {
    /// Of a direction and a radius: the density of the radius where that point fails.
    density: Function,
    first_radius: f64,
    radii: usize,
    dimension: usize,
    sums: SampleMean,
    trail: Trail<SampleMean>,
    streams: [u64; 2],
    tasks: u64,
}

impl Directions {
    /// The radii cover all but a negligible part of a probability around Φ(-beta).
    pub fn new<'g>(axes: &[Term<'g>], event: Term<'g>, beta: f64, streams: [u64; 2], simd: Simd) -> Self {
        let (graph, shape) = (event.graph(), axes.len() as f64 / 2.0);
        let reach = (beta * beta + 40.0).sqrt().min(38.0);
        let [first_radius, last] =
            [-reach, reach].map(|score| (2.0 * libm::exp(Op::LogGammaQuantile.at(&[shape, score]))).sqrt());
        let radius = graph.free_input();
        let at = |radius: Term<'g>| {
            Term::substituted(&[event], &axes.iter().map(|&axis| (axis, axis * radius)).collect())[0]
        };
        let ln_scale = -0.5 * beta * beta;
        let constant =
            libm::log(SPACING / 2.0) - (shape - 1.0) * std::f64::consts::LN_2 - libm::lgamma(shape) - ln_scale;
        let density = ((2.0 * shape - 1.0) * radius.ln() - 0.5 * radius.square() + constant).exp();
        let density = Function::new(&[axes, &[radius]].concat(), &[(at(radius) + at(-radius)).chain(density)], simd);
        let (radii, sums) =
            (((last - first_radius) / SPACING).ceil() as usize, SampleMean { ln_scale, ..SampleMean::default() });
        Self { density, first_radius, radii, dimension: axes.len(), sums, trail: Trail::default(), streams, tasks: 0 }
    }

    fn task(&self, (block, workspace): &mut (Block, Workspace), task: u64, count: usize, simd: Simd) -> SampleMean {
        let mut stream = Stream::new(self.streams[0], self.streams[1], task);
        let [mut squares, mut phases, mut densities, mut totals] = std::array::from_fn(|_| vec![0.0; block.width]);
        stream.fill_normal(simd, &mut block.values);
        stream.fill_uniform(simd, &mut phases);
        block.squared_lengths(&mut squares);
        block
            .values
            .chunks_exact_mut(block.width)
            .for_each(|row| row.iter_mut().zip(&squares).for_each(|(x, square)| *x /= square.sqrt()));
        for step in 0..self.radii {
            let load = |axis: usize, first: usize, values: &mut [f64]| match axis < self.dimension {
                true => values.copy_from_slice(&block.row(axis)[first..][..values.len()]),
                false => values
                    .iter_mut()
                    .zip(&phases[first..])
                    .for_each(|(radius, phase)| *radius = self.first_radius + (step as f64 + phase) * SPACING),
            };
            self.density.run(workspace, block.width, load, &mut densities);
            totals.iter_mut().zip(&densities).for_each(|(total, density)| *total += density);
        }
        let mut sums = SampleMean { evaluations: (2 * self.radii * count) as u64, ..SampleMean::default() };
        totals[..count].iter().for_each(|&total| sums.add(total));
        sums
    }
}

impl Estimator for Directions {
    fn estimate(&self) -> SampleMean {
        self.sums
    }

    fn trail(&self) -> &Trail<SampleMean> {
        &self.trail
    }

    fn unit_cost(&self) -> Work {
        Work { operations: (self.radii * self.density.cost) as u64, evaluations: 2 * self.radii as u64 }
    }

    fn reach(&mut self, directions: u64, machine: &Machine) {
        let worker = || (Block::new(self.dimension), self.density.workspace());
        let mut workers: Vec<_> = std::iter::repeat_with(worker).take(machine.threads()).collect();
        let width = Block::width_for(self.dimension) as u64;
        while self.sums.units < directions && !machine.is_interrupted() {
            let (first, left) = (self.tasks, directions - self.sums.units);
            let task = |worker: &mut _, task: u64| {
                self.task(worker, task, width.min(left - (task - first) * width) as usize, machine.simd)
            };
            for sums in machine.share(&mut workers, first..first + left.div_ceil(width).min(1 << 10), task) {
                self.sums.merge(&sums);
                self.tasks += 1;
                self.trail.note(self.sums.evaluations, self.sums);
            }
            machine.announce(self.sums.units, directions);
        }
    }
}
