//! Draws from a mixture, and sums the weights of the points that fail.

use super::Mixture;
use crate::eval::Workspace;
use crate::math::random::{GROUP, Stream};
use crate::method::Machine;
use crate::method::standard::block::{Block, Function};

/// Operations in one task for a thread.
const TASK_OPERATIONS: usize = 1 << 20;
const LARGEST_TASK: usize = 1 << 11;

/// Failing points, whose weights are in proportion to the probability that each stands for.
#[derive(Clone, Default)]
pub struct Particles {
    pub points: Vec<Vec<f64>>,
    pub weights: Vec<f64>,
}

/// Sums of weights, in the mixture's unit.
#[derive(Clone, Default)]
pub struct Sums {
    pub samples: u64,
    pub failures: u64,
    pub total: f64,
    pub squares: f64,
    pub largest: f64,
    pub undefined: f64,
    pub first_undefined: Option<Vec<f64>>,
    pub particles: Particles,
}

/// A run of importance sampling that can be continued.
pub struct Drawing<'a> {
    pub mixture: &'a Mixture,
    pub sums: Sums,
    event: &'a Function,
    /// The seed, and the key of its streams.
    streams: [u64; 2],
    /// How many failing points to keep.
    keep: usize,
    task_size: usize,
}

impl<'a> Drawing<'a> {
    pub fn new(mixture: &'a Mixture, event: &'a Function, streams: [u64; 2], keep: usize) -> Self {
        let task_size = (TASK_OPERATIONS / (mixture.cost() + event.cost)).clamp(1, LARGEST_TASK);
        Self {
            mixture,
            sums: Sums::default(),
            event,
            streams,
            keep,
            task_size: task_size.next_multiple_of(Block::width_for(mixture.dimension)),
        }
    }

    /// Goes on until it has at least this many samples.
    pub fn reach(&mut self, samples: u64, machine: &Machine) {
        let worker = || (Block::new(self.mixture.dimension), self.event.workspace());
        let mut workers: Vec<_> = std::iter::repeat_with(worker).take(machine.threads()).collect();
        while self.sums.samples < samples && !machine.is_interrupted() {
            let keeps = self.sums.particles.points.len() < self.keep;
            // While points are kept, short waves keep their memory small.
            let wave = if keeps { self.keep.div_ceil(self.task_size).max(2) as u64 } else { 1 << 12 };
            let first = self.sums.samples / self.task_size as u64;
            let tasks = first..samples.div_ceil(self.task_size as u64).min(first + wave);
            for sums in machine.share(&mut workers, tasks, |worker, task| self.task(worker, task, keeps, machine)) {
                self.sums.merge(sums, self.keep);
            }
            machine.announce(self.sums.samples, samples);
        }
    }

    pub fn pf(&self) -> f64 {
        self.probability(self.sums.total)
    }

    pub fn probability(&self, sum: f64) -> f64 {
        sum / self.sums.samples.max(1) as f64 * libm::exp(-self.mixture.ln_unit)
    }

    /// Infinite before the first failure.
    pub fn cov(&self) -> f64 {
        let Sums { samples, total, squares, .. } = self.sums;
        if total > 0.0 { (squares / (total * total) - 1.0 / samples as f64).max(0.0).sqrt() } else { f64::INFINITY }
    }

    fn task(&self, (block, workspace): &mut (Block, Workspace), task: u64, keeps: bool, machine: &Machine) -> Sums {
        let mut stream = Stream::new(self.streams[0], self.streams[1], task);
        let mut phase = [0.0; GROUP];
        stream.fill_uniform(machine.simd, &mut phase);
        let mut sums = Sums { samples: self.task_size as u64, ..Sums::default() };
        let (mut truths, mut weights) = (vec![0.0; block.width], vec![0.0; block.width]);
        for first in (0..self.task_size).step_by(block.width) {
            stream.fill_normal(machine.simd, &mut block.values);
            self.mixture.shape(block, first, self.task_size, phase[0], machine.simd);
            self.event.at(workspace, block, &mut truths);
            if truths.iter().any(|&truth| truth != 0.0) {
                self.mixture.weights(block, machine.simd, &mut weights);
                sums.add(block, &truths, &weights, keeps);
            }
        }
        sums
    }
}

impl Sums {
    fn add(&mut self, block: &Block, truths: &[f64], weights: &[f64], keeps: bool) {
        for (&truth, &weight) in truths.iter().zip(weights) {
            let counted = if truth == 1.0 { weight } else { 0.0 };
            self.failures += u64::from(truth == 1.0);
            self.total += counted;
            self.squares += counted * counted;
            self.largest = self.largest.max(counted);
        }
        for column in (0..block.width).filter(|&column| truths[column].is_nan()) {
            self.undefined += weights[column];
            self.first_undefined.get_or_insert_with(|| block.point(column));
        }
        for column in (0..block.width).filter(|&column| keeps && truths[column] == 1.0) {
            self.particles.points.push(block.point(column));
            self.particles.weights.push(weights[column]);
        }
    }

    /// Points are kept a whole task at a time, since a task goes through the components in turn.
    fn merge(&mut self, later: Self, keep: usize) {
        self.samples += later.samples;
        self.failures += later.failures;
        self.total += later.total;
        self.squares += later.squares;
        self.largest = self.largest.max(later.largest);
        self.undefined += later.undefined;
        self.first_undefined = self.first_undefined.take().or(later.first_undefined);
        if self.particles.points.len() < keep {
            self.particles.points.extend(later.particles.points);
            self.particles.weights.extend(later.particles.weights);
        }
    }
}
