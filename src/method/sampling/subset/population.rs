//! One population of Markov chains that climbs down a ladder of levels to the failure region.
//!
//! A level is a normal density of some spread, cut off where a score exceeds a threshold. The chains move by the
//! preconditioned Crank-Nicolson rule and by drawing some coordinates anew, which both work in any dimension (Papaioannou, Betz, Zwirglmaier and Straub 2015), and
//! all their states count (Dau and Chopin 2022).

use crate::eval::Workspace;
use crate::math::random::{GROUP, Stream};
use crate::math::simd::Simd;
use crate::method::geometry::block::{Block, Function};
use crate::method::sampling::importance::{Particles, systematic};

/// States of each chain at each level.
pub const STEPS: usize = 16;
/// The score of every point that fails.
pub const FAILED: f64 = f64::NEG_INFINITY;
/// Steps of several lengths serve regions of several widths.
const VARIETY: [f64; 4] = [1.0, 0.4, 1.0, 1.6];
/// A score of more operations gets no more than so many chains, so that a few populations stay affordable.
const COSTLY: (usize, usize) = (10_000, 64);
const FEWEST_AXES_TO_RENEW: usize = 5;
const WANTED_ACCEPTANCE: f64 = 0.35;

#[derive(Clone, Copy)]
pub struct Level {
    pub spread: f64,
    pub threshold: f64,
    /// For each kind of step: its length relative to the spread, and the share of the axes that are drawn anew.
    pub strides: [f64; 2],
}

pub struct ChainPopulation<'a> {
    pub level: Level,
    /// Of each state, step by step.
    pub scores: Vec<f64>,
    /// The estimated logarithm of the level's probability.
    pub ln_probability: f64,
    states: Vec<Block>,
    score: &'a Function,
    workspace: Workspace,
    stream: Stream,
    simd: Simd,
}

/// The chains of one population.
pub fn chains_for(score: &Function, dimension: usize) -> usize {
    Block::width_for(dimension).min(if score.cost > COSTLY.0 { COSTLY.1 } else { usize::MAX })
}

impl<'a> ChainPopulation<'a> {
    /// Starts with independent points of the given spread.
    pub fn new(score: &'a Function, dimension: usize, spread: f64, mut stream: Stream, simd: Simd) -> Self {
        let width = chains_for(score, dimension);
        let (mut states, mut workspace) = (vec![Block::with_width(dimension, width); STEPS], score.workspace());
        let mut scores = vec![0.0; STEPS * states[0].width];
        for (block, scores) in states.iter_mut().zip(scores.chunks_mut(width)) {
            stream.fill_normal(simd, &mut block.values);
            block.values.iter_mut().for_each(|x| *x *= spread);
            score.at(&mut workspace, block, scores);
        }
        let level = Level { spread, threshold: f64::INFINITY, strides: [0.6, 0.3] };
        Self { level, scores, ln_probability: 0.0, states, score, workspace, stream, simd }
    }

    pub fn squared_lengths(&self) -> Vec<f64> {
        let mut squares = vec![0.0; self.scores.len()];
        for (block, squares) in self.states.iter().zip(squares.chunks_mut(self.states[0].width)) {
            self.simd.run(
                #[inline(always)]
                || block.squared_lengths(squares),
            );
        }
        squares
    }

    /// The next level's density over this one's at each state, and the logarithm of the unit that they are in.
    pub fn weights(&self, next: Level, squares: &[f64]) -> (Vec<f64>, f64) {
        let is_inside = self.scores.iter().map(|&score| score <= next.threshold);
        if next.spread == self.level.spread {
            return (is_inside.map(f64::from).collect(), 0.0);
        }
        let rate = 0.5 * (next.spread.powi(-2) - self.level.spread.powi(-2));
        let least = squares
            .iter()
            .zip(is_inside.clone())
            .filter(|(_, is_inside)| *is_inside)
            .fold(f64::INFINITY, |least, (&square, _)| least.min(square));
        let weights = squares
            .iter()
            .zip(is_inside)
            .map(|(square, is_inside)| if is_inside { libm::exp(-rate * (square - least)) } else { 0.0 });
        let dimension = self.states[0].values.len() / self.states[0].width;
        (weights.collect(), dimension as f64 * libm::log(self.level.spread / next.spread) - rate * least)
    }

    /// Weighs the states for the next level. `None` if none of them reaches it.
    pub fn enter(&mut self, next: Level) -> Option<Vec<f64>> {
        let squares = if next.spread == self.level.spread { Vec::new() } else { self.squared_lengths() };
        let (weights, ln_unit) = self.weights(next, &squares);
        let mean = Some(weights.iter().sum::<f64>() / weights.len() as f64).filter(|mean| *mean > 0.0)?;
        self.ln_probability += libm::log(mean) + ln_unit;
        self.level = next;
        Some(weights)
    }

    /// Starts the chains at states chosen by weight. Tuning the stride on the way biases the estimate slightly, so only
    /// the run that lays out the ladder does that.
    pub fn walk(&mut self, weights: &[f64], tunes: bool) {
        let width = self.states[0].width;
        let seeds = self.chosen(weights, width);
        let mut current = self.states[0].clone();
        for (axis, row) in current.values.chunks_exact_mut(width).enumerate() {
            row.iter_mut()
                .zip(seeds.iter().cycle())
                .for_each(|(x, seed)| *x = self.states[seed / width].row(axis)[seed % width]);
        }
        let mut scores: Vec<_> = seeds.iter().cycle().take(width).map(|&seed| self.scores[seed]).collect();
        for step in 0..STEPS {
            let (before, rest) = self.states.split_at_mut(step);
            let (from, to) = (before.last().unwrap_or(&current), &mut rest[0]);
            let Level { threshold, strides, .. } = self.level;
            let renews = step % 2 == 1 && to.values.len() >= FEWEST_AXES_TO_RENEW * width;
            let stride =
                (strides[usize::from(renews)] * if tunes { 1.0 } else { VARIETY[step / 2 % VARIETY.len()] }).min(1.0);
            let step_from = if renews { renew } else { nudge };
            step_from(from, to, stride, self.level.spread, &mut self.stream, self.simd);
            let proposed = &mut self.scores[step * width..][..width];
            self.score.at(&mut self.workspace, to, proposed);
            self.simd.run(
                #[inline(always)]
                || {
                    for (new, old) in to.values.chunks_exact_mut(width).zip(from.values.chunks_exact(width)) {
                        new.iter_mut()
                            .zip(old)
                            .zip(&*proposed)
                            .for_each(|((new, &old), &score)| *new = if score <= threshold { *new } else { old });
                    }
                },
            );
            if tunes {
                let accepted = proposed.iter().filter(|&&score| score <= threshold).count() as f64 / width as f64;
                self.level.strides[usize::from(renews)] =
                    (stride * libm::exp(2.0 * (accepted - WANTED_ACCEPTANCE))).min(1.0);
            }
            scores.iter_mut().zip(&*proposed).for_each(|(old, &new)| *old = if new <= threshold { new } else { *old });
            proposed.copy_from_slice(&scores);
        }
    }

    /// Divides each weight by the number of strata that hold its state.
    pub fn share_out(&self, weights: &mut [f64], overlaps: &Function) {
        let (mut counts, mut workspace) = (vec![0.0; self.states[0].width], overlaps.workspace());
        for (block, weights) in self.states.iter().zip(weights.chunks_mut(counts.len())) {
            overlaps.at(&mut workspace, block, &mut counts);
            weights.iter_mut().zip(&counts).for_each(|(weight, count)| *weight /= count.max(1.0));
        }
    }

    pub fn particles(&mut self, weights: &[f64], count: usize) -> Particles {
        let width = self.states[0].width;
        let points: Vec<_> = self
            .chosen(weights, count)
            .into_iter()
            .map(|state| self.states[state / width].point(state % width).into())
            .collect();
        Particles { weights: vec![1.0; points.len()], points }
    }

    fn chosen(&mut self, weights: &[f64], count: usize) -> Vec<usize> {
        let mut phase = [0.0; GROUP];
        self.stream.fill_uniform(self.simd, &mut phase);
        systematic(weights, count, phase[0])
    }
}

/// Moves every coordinate a little.
fn nudge(from: &Block, to: &mut Block, length: f64, spread: f64, stream: &mut Stream, simd: Simd) {
    let (kept, added) = ((1.0 - length * length).sqrt(), length * spread);
    stream.fill_normal(simd, &mut to.values);
    simd.run(
        #[inline(always)]
        || to.values.iter_mut().zip(&from.values).for_each(|(new, old)| *new = kept * old + added * *new),
    );
}

/// Draws some coordinates anew. Where failure holds only a few of them in place, this lets the others move freely.
fn renew(from: &Block, to: &mut Block, share: f64, spread: f64, stream: &mut Stream, simd: Simd) {
    let mut lots = vec![0.0; from.width];
    for (new, old) in to.values.chunks_exact_mut(from.width).zip(from.values.chunks_exact(from.width)) {
        stream.fill_uniform(simd, &mut lots);
        stream.fill_normal(simd, new);
        simd.run(
            #[inline(always)]
            || {
                new.iter_mut()
                    .zip(old)
                    .zip(&lots)
                    .for_each(|((new, &old), &lot)| *new = if lot < share { spread * *new } else { old })
            },
        );
    }
}
