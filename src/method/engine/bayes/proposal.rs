//! A mixture to sample from, which learns from its own weighted samples (Cappé et al. 2008).

use std::sync::Arc;

use super::cloud::{Cloud, Field, effective_count, uniforms, weights_from};
use super::clusters::clusters;
use super::gaussian::Gaussian;
use super::searched::Searched;
use crate::math::random::Stream;
use crate::math::simd::Simd;
use crate::method::Machine;
use crate::method::sampling::importance::systematic;

pub const TASK: usize = 512;
/// Samples in a round, for each member of a population.
const PER_MEMBER: usize = 3;
const ROUNDS: u64 = 5;
/// Of the samples, the effective share at which learning ends.
const GOOD: f64 = 0.5;
/// On the way to an event: the most levels, and the share of the samples that passes each.
const MOST_LEVELS: u64 = 12;
const PASSING: f64 = 0.12;
const FEWEST_TO_FIT: f64 = 60.0;
const NEGLIGIBLE: f64 = 2e-3;
/// Wider copies bound the weights where a fit is too narrow (Hesterberg 1995): each factor with its share.
const COPIES: [(f64, f64); 2] = [(2.0, 0.17), (6.0, 0.05)];

/// Densities with their shares, which add up to 1.
#[derive(Clone, Default)]
pub struct Proposal(Vec<(f64, Density)>);

#[derive(Clone)]
enum Density {
    Normal(Gaussian),
    /// A wider copy of a normal density.
    Defence(Gaussian),
    Searched(Arc<Searched>),
}

/// Points, the values of a field there, and the logarithm of the standard density over the proposal's.
#[derive(Default)]
pub struct Draws {
    pub cloud: Cloud,
    pub values: Cloud,
    pub ln_ratios: Vec<f64>,
}

pub struct Learnt {
    pub proposal: Proposal,
    /// The logarithm of the field's integral, as the last round gave it.
    pub ln_mass: f64,
    pub evaluations: u64,
}

impl Draws {
    /// The field's first term is the logarithm of the likelihood.
    pub fn ln_weights(&self) -> Vec<f64> {
        self.values.columns.first().into_iter().flatten().zip(&self.ln_ratios).map(|(ln, ratio)| ln + ratio).collect()
    }

    pub fn append(&mut self, later: Self) {
        self.cloud.append(later.cloud);
        self.values.append(later.values);
        self.ln_ratios.extend(later.ln_ratios);
    }
}

impl Proposal {
    pub fn normal(gaussian: Gaussian) -> Self {
        Self(vec![(1.0, Density::Normal(gaussian))])
    }

    pub fn searched(searched: Searched) -> Self {
        Self(vec![(1.0, Density::Searched(searched.into()))])
    }

    /// `kinship` of the weighted points are worth one independent point.
    pub fn fitted(cloud: &Cloud, weights: &[f64], kinship: f64) -> Self {
        Self(clusters(cloud, weights, kinship).into_iter().map(|(share, fit)| (share, Density::Normal(fit))).collect())
    }

    /// Each of several with an equal share.
    pub fn blend(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::mixed(parts.into_iter().map(|part| (1.0, part)))
    }

    pub fn mixed(parts: impl IntoIterator<Item = (f64, Self)>) -> Self {
        let mut all: Vec<(f64, Density)> = Vec::new();
        for (weight, part) in parts {
            for (share, density) in part.0 {
                match all.iter_mut().find(|known| known.1.is(&density)) {
                    Some(known) => known.0 += weight * share,
                    None => all.push((weight * share, density)),
                }
            }
        }
        let total: f64 = all.iter().map(|part| part.0).sum();
        all.iter_mut().for_each(|part| part.0 /= total);
        Self(all)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The normal density with the greatest share.
    pub fn heaviest(&self) -> Option<&Gaussian> {
        let normals = self.0.iter().filter_map(|(share, density)| match density {
            Density::Normal(gaussian) | Density::Defence(gaussian) => Some((share, gaussian)),
            Density::Searched(_) => None,
        });
        normals.max_by(|a, b| a.0.total_cmp(b.0)).map(|heaviest| heaviest.1)
    }

    /// The samples it takes to come by every place where the chains of a search have found failure.
    pub fn samples_to_cover(&self) -> f64 {
        let needed = |(share, density): &(f64, Density)| match density {
            Density::Normal(_) | Density::Defence(_) => 0.0,
            Density::Searched(searched) => searched.samples_to_cover / share,
        };
        self.0.iter().map(needed).fold(0.0, f64::max)
    }

    /// Operations for each point that is drawn and weighed in this field.
    pub fn cost_in(&self, field: &Field) -> u64 {
        let own = |(_, density): &(f64, Density)| match density {
            Density::Normal(gaussian) | Density::Defence(gaussian) => gaussian.cost(),
            Density::Searched(searched) => searched.cost(),
        };
        (self.0.iter().map(own).sum::<usize>() + field.cost() + 10 * field.dimension + 200) as u64
    }

    /// Draws the numbered tasks of the streams with this seed and key.
    pub fn draw(&self, field: &Field, [seed, key]: [u64; 2], tasks: std::ops::Range<u64>, machine: &Machine) -> Draws {
        let task = |_: &mut (), task: u64| {
            let (stream, mut cloud) = (&mut Stream::new(seed, key, task), Cloud::default());
            let shares: Vec<_> = self.0.iter().map(|part| part.0).collect();
            let phases = uniforms(2, stream, machine.simd);
            for turn in systematic(&shares, TASK, phases[0]).chunk_by(|a, b| a == b) {
                let mut part = Cloud::standard(field.dimension, turn.len(), stream, machine.simd);
                match &self.0[turn[0]].1 {
                    Density::Normal(gaussian) | Density::Defence(gaussian) => gaussian.shape(&mut part),
                    Density::Searched(searched) => searched.shape(&mut part, phases[1], machine.simd),
                }
                cloud.append(part);
            }
            let ln_ratios = summed(&self.ln_parts(&cloud, machine.simd)).into_iter().map(|ln| -ln).collect::<Vec<_>>();
            Draws { values: field.on_part(&cloud, 0..cloud.count), cloud, ln_ratios }
        };
        let mut all = Draws::default();
        machine.share(&mut vec![(); machine.threads()], tasks, task).into_iter().for_each(|part| all.append(part));
        all
    }

    /// Fitted to the field's density, and made safe.
    pub fn learnt(mut self, field: &Field, members: usize, streams: [u64; 2], machine: &Machine) -> Learnt {
        let each = (PER_MEMBER * members).div_ceil(TASK) as u64;
        let (mut evaluations, mut before, mut ln_mass) = (0, 0.0, f64::NEG_INFINITY);
        for round in 0..ROUNDS {
            let draws = self.defended().draw(field, streams, round * each..(round + 1) * each, machine);
            let (weights, ln_unit) = weights_from(&draws.ln_weights());
            let effective = effective_count(&weights);
            evaluations += draws.cloud.count as u64;
            if effective > 0.0 {
                ln_mass = ln_unit + libm::log(weights.iter().sum::<f64>() / weights.len() as f64);
            }
            if effective >= FEWEST_TO_FIT {
                self.reweigh(&draws.cloud, &weights, machine.simd);
            }
            if effective == 0.0
                || effective > GOOD * weights.len() as f64
                || round + 1 == ROUNDS
                || (round > 1 && effective < 1.15 * before && effective > 500.0)
            {
                break;
            }
            self = Self::blend([self].into_iter().chain(Self::taught(&draws.cloud, &weights)));
            before = effective;
        }
        Learnt { proposal: self.defended(), ln_mass, evaluations }
    }

    /// Moves by levels to where the field's second term, a distance, is zero (Rubinstein 1997). Also returns the
    /// evaluations.
    pub fn drawn_to(mut self, field: &Field, members: usize, streams: [u64; 2], machine: &Machine) -> (Self, u64) {
        let (each, mut evaluations) = ((PER_MEMBER * members).div_ceil(TASK) as u64, 0);
        for round in 0..MOST_LEVELS {
            let draws = self.defended().draw(field, streams, round * each..(round + 1) * each, machine);
            evaluations += draws.cloud.count as u64;
            let Some(distances) = draws.values.columns.get(1) else { break };
            let points = || draws.ln_weights().into_iter().zip(distances.iter().copied());
            let mut possible: Vec<_> = points().filter(|point| point.0.is_finite()).map(|point| point.1).collect();
            possible.sort_by(f64::total_cmp);
            let Some(&level) = possible.get((PASSING * draws.cloud.count as f64) as usize) else { break };
            let passing = points().map(|(ln, distance)| if distance <= level { ln } else { f64::NEG_INFINITY });
            let Some(next) = Self::taught(&draws.cloud, &weights_from(&passing.collect::<Vec<_>>()).0) else { break };
            self = next;
            if level == 0.0 {
                break;
            }
        }
        (self, evaluations)
    }

    /// Weights that are too uneven for a fit still point the way once they are flattened (Koblents and Míguez 2015).
    fn taught(cloud: &Cloud, weights: &[f64]) -> Option<Self> {
        let flattened = |power: i32| {
            weights.iter().map(|weight| libm::pow(*weight, libm::pow(0.7, power.into()))).collect::<Vec<_>>()
        };
        let teaching = (0..12).map(flattened).find(|weights| effective_count(weights) >= FEWEST_TO_FIT)?;
        Some(Self::fitted(cloud, &teaching, 1.0))
    }

    /// With wider copies of each normal density.
    pub fn defended(&self) -> Self {
        let own = 1.0 - COPIES.iter().map(|copy| copy.1).sum::<f64>();
        let copies = |(share, density): &(f64, Density)| match density {
            Density::Searched(_) => vec![(*share, density.clone())],
            Density::Normal(gaussian) | Density::Defence(gaussian) => {
                let wider = COPIES.map(|(factor, part)| (share * part, Density::Defence(gaussian.widened(factor))));
                wider.into_iter().chain([(share * own, Density::Normal(gaussian.eased()))]).collect()
            }
        };
        Self(self.0.iter().flat_map(copies).collect())
    }

    /// Without those copies, so that learning can go on from it.
    pub fn undefended(mut self) -> Self {
        self.0.retain(|(_, density)| !matches!(density, Density::Defence(_)));
        Self::blend([self])
    }

    /// Steps of expectation and maximisation, on the shares alone.
    fn reweigh(&mut self, cloud: &Cloud, weights: &[f64], simd: Simd) {
        let members: Vec<_> = (0..cloud.count).filter(|&point| weights[point] > 1e-6).collect();
        let parts = self.ln_parts(&cloud.picked(&members), simd);
        let (whole, total) = (summed(&parts), members.iter().map(|&point| weights[point]).sum::<f64>());
        let held: Vec<Vec<_>> = parts
            .iter()
            .map(|part| part.iter().zip(&whole).map(|(ln, whole)| libm::exp(ln - whole)).collect())
            .collect();
        let mut factors = vec![1.0; held.len()];
        for _ in 0..8 {
            let mut gains = vec![0.0; held.len()];
            for (member, &point) in members.iter().enumerate() {
                let now: f64 = held.iter().zip(&factors).map(|(held, factor)| held[member] * factor).sum();
                gains
                    .iter_mut()
                    .zip(&held)
                    .for_each(|(gain, held)| *gain += weights[point] / total * held[member] / now);
            }
            factors.iter_mut().zip(gains).zip(&self.0).for_each(|((factor, gain), part)| *factor *= gain / part.0);
        }
        let reweighed = self.0.iter().zip(factors).map(|((share, density), factor)| (share * factor, density.clone()));
        let kept = Self(reweighed.filter(|part| part.0 > NEGLIGIBLE).collect());
        if !kept.is_empty() {
            *self = Self::blend([kept]);
        }
    }

    fn ln_parts(&self, cloud: &Cloud, simd: Simd) -> Vec<Vec<f64>> {
        let weighed = |(share, density): &(f64, Density)| {
            let ln_ratios = match density {
                Density::Normal(gaussian) | Density::Defence(gaussian) => gaussian.ln_ratios(cloud),
                Density::Searched(searched) => searched.ln_ratios(cloud, simd),
            };
            let ln_share = libm::log(*share);
            ln_ratios.into_iter().map(|ln| ln + ln_share).collect()
        };
        self.0.iter().map(weighed).collect()
    }
}

impl Density {
    fn is(&self, other: &Self) -> bool {
        matches!((self, other), (Self::Searched(own), Self::Searched(other)) if Arc::ptr_eq(own, other))
    }
}

/// At each point, the logarithm of the sum of the parts' exponentials.
fn summed(parts: &[Vec<f64>]) -> Vec<f64> {
    let at = |point: usize| {
        let greatest = parts.iter().fold(f64::NEG_INFINITY, |most, part| most.max(part[point]));
        let near = parts.iter().map(|part| part[point] - greatest).filter(|&below| below > -36.0);
        greatest + libm::log(near.map(libm::exp).sum())
    };
    (0..parts[0].len()).map(at).collect()
}
