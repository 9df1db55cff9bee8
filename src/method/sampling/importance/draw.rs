//! Draws from a mixture, and sums the weights of the points that fail.

use super::{Mixture, Particles};
use crate::eval::Workspace;
use crate::math::random::{GROUP, Stream};
use crate::method::Machine;
use crate::method::geometry::block::{Block, Function};
use crate::method::sampling::estimator::{Estimator, SampleMean, Work};
use crate::method::sampling::trail::Trail;

/// Operations in one task for a thread.
const TASK_OPERATIONS: usize = 1 << 20;
const LARGEST_TASK: usize = 1 << 11;

/// A run of importance sampling that can be continued. Each sample is a unit.
pub struct Drawing<'a> {
    pub mixture: Mixture,
    /// The first points that fail.
    pub particles: Particles,
    sums: SampleMean,
    trail: Trail<SampleMean>,
    event: &'a Function,
    /// The seed, and the key of its streams.
    streams: [u64; 2],
    /// How many failing points to keep.
    keep: usize,
    task_size: u64,
    tasks: u64,
}

impl<'a> Drawing<'a> {
    pub fn new(mixture: Mixture, event: &'a Function, streams: [u64; 2], keep: usize) -> Self {
        let task_size = (TASK_OPERATIONS / (mixture.cost() + event.cost)).clamp(1, LARGEST_TASK);
        let task_size = task_size.next_multiple_of(Block::width_for(mixture.dimension)) as u64;
        let sums = SampleMean { ln_scale: -mixture.ln_unit, ..SampleMean::default() };
        Self {
            mixture,
            particles: Particles::default(),
            sums,
            trail: Trail::default(),
            event,
            streams,
            keep,
            task_size,
            tasks: 0,
        }
    }

    fn task(
        &self,
        (block, workspace): &mut (Block, Workspace),
        task: u64,
        size: usize,
        keeps: bool,
        machine: &Machine,
    ) -> (SampleMean, Particles) {
        let mut stream = Stream::new(self.streams[0], self.streams[1], task);
        let mut phase = [0.0; GROUP];
        stream.fill_uniform(machine.simd, &mut phase);
        let (mut sums, mut particles) = (SampleMean::default(), Particles::default());
        let (mut truths, mut weights) = (vec![0.0; block.width], vec![0.0; block.width]);
        for first in (0..size).step_by(block.width) {
            stream.fill_normal(machine.simd, &mut block.values);
            self.mixture.shape(block, first, size, phase[0], machine.simd);
            self.event.at(workspace, block, &mut truths);
            let truths = &truths[..block.width.min(size - first)];
            if truths.contains(&1.0) {
                self.mixture.weights(block, machine.simd, &mut weights);
                truths
                    .iter()
                    .zip(&weights)
                    .for_each(|(&truth, &weight)| sums.add(if truth == 1.0 { weight } else { 0.0 }));
            }
            for column in (0..if keeps { truths.len() } else { 0 }).filter(|&column| truths[column] == 1.0) {
                particles.push(block.point(column), weights[column]);
            }
        }
        (SampleMean { units: size as u64, evaluations: size as u64, ..sums }, particles)
    }
}

impl Estimator for Drawing<'_> {
    fn estimate(&self) -> SampleMean {
        self.sums
    }

    fn trail(&self) -> &Trail<SampleMean> {
        &self.trail
    }

    fn unit_cost(&self) -> Work {
        Work { operations: (self.mixture.cost() + self.event.cost) as u64, evaluations: 1 }
    }

    fn reach(&mut self, samples: u64, machine: &Machine) {
        let worker = || (Block::new(self.mixture.dimension), self.event.workspace());
        let mut workers: Vec<_> = std::iter::repeat_with(worker).take(machine.threads()).collect();
        while self.sums.units < samples && !machine.is_interrupted() {
            let keeps = self.particles.points.len() < self.keep;
            // While points are kept, short waves keep their memory small.
            let wave = if keeps { (self.keep as u64).div_ceil(self.task_size).max(2) } else { 1 << 11 };
            let (first, left) = (self.tasks, samples - self.sums.units);
            let size = |task: u64| self.task_size.min(left - (task - first) * self.task_size) as usize;
            let tasks = first..first + left.div_ceil(self.task_size).min(wave);
            for (sums, particles) in
                machine.share(&mut workers, tasks, |worker, task| self.task(worker, task, size(task), keeps, machine))
            {
                self.sums.merge(&sums);
                self.tasks += 1;
                self.trail.note(self.sums.evaluations, self.sums);
                // A task goes through the components in turn, so its points are kept whole or not at all.
                if self.particles.points.len() < self.keep {
                    self.particles.append(particles);
                }
            }
            machine.announce(self.sums.units, samples);
        }
    }
}
