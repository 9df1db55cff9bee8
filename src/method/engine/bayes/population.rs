//! Sequential Monte Carlo (Del Moral, Doucet and Jasra 2006): a population moves from the prior to the updated
//! distribution, and on into failure. Events close in by levels, and the likelihood by tempering.

use super::cloud::{Cloud, Field, effective_count, uniforms, weights_from};
use super::gaussian::Gaussian;
use super::proposal::Proposal;
use crate::graph::Term;
use crate::math::random::Stream;
use crate::method::Machine;
use crate::method::geometry::modes::{margin_of, modes};
use crate::method::geometry::{Mode, Space};
use crate::method::sampling::importance::systematic;

/// Points of a population have common ancestors.
pub const KINSHIP: f64 = 3.0;
/// What slow mixing adds to the variance of the logarithm in each stage.
const VARIANCE_OF_A_STAGE: f64 = 0.005;
const KEPT_BY_A_LEVEL: f64 = 0.25;
const KEPT_BY_TEMPERING: f64 = 0.5;
/// Beyond a level the density falls exponentially, which is slower than any normal fit. Without a wider move in each
/// stage, the population loses that tail and shrinks to a point.
const REACH_INTO_TAILS: f64 = 3.0;
const MOST_STAGES: usize = 300;
const MOST_MOVES: usize = 12;
/// Stages in a row that may bring the event no nearer.
const PATIENCE: usize = 6;

/// The columns of a population's field. A distance is zero where its event holds.
const LN_LIKELIHOOD: usize = 0;
const FROM_EVIDENCE: usize = 1;
const FROM_FAILURE: usize = 2;

#[derive(Clone)]
pub struct Population {
    pub cloud: Cloud,
    /// The logarithm of the probability that it has closed in on, and roughly its variance.
    pub ln_share: f64,
    pub variance: f64,
    stages: usize,
    evaluations: u64,
    values: Cloud,
    /// The power of the likelihood, and the greatest distances, by their columns.
    limits: [f64; 3],
    step: f64,
    stream: Stream,
}

impl Population {
    /// `None` beside the evaluations, where it does not get there.
    pub fn updated(field: &Field, size: usize, stream: Stream, machine: &Machine) -> (Option<Self>, u64) {
        let (cloud, values) = (Cloud { columns: Vec::new(), count: size }, Cloud::default());
        let limits = [0.0, f64::INFINITY, f64::INFINITY];
        let mut population =
            Self { cloud, ln_share: 0.0, variance: 0.0, stages: 0, evaluations: 0, values, limits, step: 1.0, stream };
        population.extend_to(field, machine);
        let has_arrived = population.close_in(FROM_EVIDENCE, field, machine) && population.temper(field, machine);
        let evaluations = population.evaluations;
        (has_arrived.then_some(population), evaluations)
    }

    /// Its share is then the probability of failure, given the evidence.
    pub fn failing(&self, field: &Field, stream: Stream, machine: &Machine) -> (Option<Self>, u64) {
        let mut population = Self { ln_share: 0.0, variance: 0.0, stages: 0, evaluations: 0, stream, ..self.clone() };
        population.extend_to(field, machine);
        let has_arrived = population.close_in(FROM_FAILURE, field, machine);
        let evaluations = population.evaluations;
        (has_arrived.then_some(population), evaluations)
    }

    pub fn density(&self) -> Proposal {
        Proposal::fitted(&self.cloud, &vec![1.0; self.cloud.count], KINSHIP)
    }

    pub fn likeliest(&self) -> Vec<f64> {
        let heights: Vec<_> = self
            .cloud
            .squared_lengths(self.cloud.columns.len())
            .iter()
            .zip(&self.values.columns[LN_LIKELIHOOD])
            .map(|(square, ln)| ln - 0.5 * square)
            .collect();
        self.cloud.point((0..self.cloud.count).max_by(|&a, &b| heights[a].total_cmp(&heights[b])).unwrap_or(0))
    }

    fn extend_to(&mut self, field: &Field, machine: &Machine) {
        let further = Cloud::standard(
            field.dimension - self.cloud.columns.len(),
            self.cloud.count,
            &mut self.stream,
            machine.simd,
        );
        self.cloud.columns.extend(further.columns);
        self.values = Cloud { columns: field.at(&self.cloud, machine), count: self.cloud.count };
        self.evaluations += self.cloud.count as u64;
    }

    fn close_in(&mut self, column: usize, field: &Field, machine: &Machine) -> bool {
        let mut idle = 0;
        while self.stages < MOST_STAGES && idle < PATIENCE && !machine.is_interrupted() {
            let mut distances = self.values.columns[column].clone();
            distances.sort_by(f64::total_cmp);
            let (usual, farthest) =
                (distances[(KEPT_BY_A_LEVEL * self.cloud.count as f64) as usize], distances[self.cloud.count - 1]);
            // On a plateau, the few that lie below it lead on.
            let level = distances
                .iter()
                .copied()
                .rfind(|&distance| distance <= usual && distance < farthest)
                .unwrap_or(farthest);
            idle = if level < (1.0 - 1e-5) * self.limits[column] { 0 } else { idle + 1 };
            self.limits[column] = level;
            if farthest > 0.0 {
                let weights: Vec<_> =
                    self.values.columns[column].iter().map(|&distance| f64::from(distance <= level)).collect();
                self.advance(&weights, 0.0, field, machine);
            }
            if level == 0.0 {
                return true;
            }
        }
        false
    }

    fn temper(&mut self, field: &Field, machine: &Machine) -> bool {
        while self.limits[LN_LIKELIHOOD] < 1.0 && self.stages < MOST_STAGES && !machine.is_interrupted() {
            let ln_likelihoods = &self.values.columns[LN_LIKELIHOOD];
            let possible = ln_likelihoods.iter().filter(|ln| ln.is_finite()).count() as f64;
            if possible == 0.0 {
                return false;
            }
            let weighed = |rise: f64| weights_from(&ln_likelihoods.iter().map(|ln| rise * ln).collect::<Vec<_>>());
            let rest = 1.0 - self.limits[LN_LIKELIHOOD];
            let mut rises = (0..500).map(|number| rest * libm::pow(0.7, f64::from(number)));
            let rise =
                rises.find(|&rise| effective_count(&weighed(rise).0) >= KEPT_BY_TEMPERING * possible).unwrap_or(rest);
            let (weights, ln_unit) = weighed(rise);
            self.limits[LN_LIKELIHOOD] = if rise == rest { 1.0 } else { self.limits[LN_LIKELIHOOD] + rise };
            self.advance(&weights, ln_unit, field, machine);
        }
        self.limits[LN_LIKELIHOOD] == 1.0
    }

    /// Resamples, and moves until the copies have parted.
    fn advance(&mut self, weights: &[f64], ln_unit: f64, field: &Field, machine: &Machine) {
        let total: f64 = weights.iter().sum();
        self.stages += 1;
        if total == 0.0 {
            return;
        }
        self.ln_share += ln_unit + libm::log(total / self.cloud.count as f64);
        self.variance +=
            KINSHIP * (effective_count(weights).recip() - 1.0 / self.cloud.count as f64) + VARIANCE_OF_A_STAGE;
        // A few survivors say nothing about the shape of their region.
        let is_few = effective_count(weights) < 10.0 * (self.cloud.columns.len().min(8) + 1) as f64;
        let shape = Gaussian::fitted(
            &self.cloud,
            &if is_few { vec![1.0; self.cloud.count] } else { weights.to_vec() },
            KINSHIP,
        )
        .eased();
        let chosen = systematic(weights, self.cloud.count, uniforms(1, &mut self.stream, machine.simd)[0]);
        let chosen: Vec<_> = chosen.iter().copied().cycle().take(self.cloud.count).collect();
        (self.cloud, self.values) = (self.cloud.picked(&chosen), self.values.picked(&chosen));
        let is_at_a_level = weights.contains(&0.0);
        let mut travelled = match is_at_a_level {
            true => self.propose(&shape.widened(REACH_INTO_TAILS), field, machine) * self.step * self.step,
            false => 0.0,
        };
        for _ in 0..MOST_MOVES {
            let accepted = self.propose(&shape, field, machine);
            travelled += accepted * self.step * self.step;
            self.step = (self.step * libm::exp(2.5 * (accepted - 0.3))).clamp(1e-6, 1.0);
            if travelled > 1.5 || field.dimension == 0 {
                break;
            }
        }
    }

    /// One step of Crank and Nicolson's kind around a Gaussian (Cotter et al. 2013). Returns the share that moved.
    fn propose(&mut self, shape: &Gaussian, field: &Field, machine: &Machine) -> f64 {
        let mut proposed = Cloud::standard(field.dimension, self.cloud.count, &mut self.stream, machine.simd);
        let kept = (1.0 - self.step * self.step).sqrt();
        for (fresh, old) in proposed.columns.iter_mut().zip(shape.standardised(&self.cloud).columns) {
            fresh.iter_mut().zip(old).for_each(|(fresh, old)| *fresh = kept * old + self.step * *fresh);
        }
        shape.shape(&mut proposed);
        let (values, chances) =
            (field.at(&proposed, machine), uniforms(self.cloud.count, &mut self.stream, machine.simd));
        let (before, after) = (shape.ln_ratios(&self.cloud), shape.ln_ratios(&proposed));
        let (heat, mut accepted) = (self.limits[LN_LIKELIHOOD], 0);
        for point in 0..self.cloud.count {
            let is_inside = (1..values.len()).all(|column| values[column][point] <= self.limits[column]);
            let gain = if heat > 0.0 {
                heat * (values[LN_LIKELIHOOD][point] - self.values.columns[LN_LIKELIHOOD][point])
            } else {
                0.0
            };
            if is_inside && gain < f64::INFINITY && libm::log(chances[point]) < gain + before[point] - after[point] {
                let old = self.cloud.columns.iter_mut().chain(&mut self.values.columns);
                old.zip(proposed.columns.iter().chain(&values)).for_each(|(old, new)| old[point] = new[point]);
                accepted += 1;
            }
        }
        self.evaluations += self.cloud.count as u64;
        f64::from(accepted) / self.cloud.count as f64
    }
}

/// Zero where the event holds, in this mode if one is given, and else the greater the farther off it is.
pub fn distance_to<'g>(event: Term<'g>, mode: Option<&Mode<'g>>) -> Term<'g> {
    let modes = mode.map_or_else(|| modes(event, true, &Space::new(event, &[]).ranges), |mode| vec![mode.clone()]);
    let margin = margin_of(&modes).unwrap_or(event.graph().constant(1.0));
    let holds = if mode.is_some() { event.and(margin.at_most(0.0)) } else { event };
    holds.or_else(0.0).select(0.0, margin.or_else(f64::MAX).clamp(f64::MIN_POSITIVE, f64::MAX))
}
