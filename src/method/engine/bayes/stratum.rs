//! One state of the discrete variables, with the weighted samples that have been drawn in it.

use super::cloud::{Cloud, Field, weights_from};
use super::failing::Failing;
use super::posterior::{Posterior, Purpose};
use super::proposal::{Draws, Proposal, TASK};
use super::tally::Tally;
use crate::graph::{Point, Term};
use crate::law::Variable;
use crate::method::geometry::axes_of;
use crate::method::{Evidence, Machine, Settings, Undefined};

/// The first samples are kept to explain the result: this many, and with this many coordinates in all.
const KEPT_SAMPLES: usize = 32_768;
const KEPT_COORDINATES: usize = 1_500_000;
/// Coordinates in one wave of tasks.
const COORDINATES_OF_A_WAVE: usize = 1 << 21;

pub struct Stratum<'g> {
    pub posterior: Posterior<'g>,
    pub failing: Failing,
    pub tally: Tally,
    /// Of the updated distribution and of its failing part together.
    pub proposal: Proposal,
    /// The first sample at which the event has no value.
    pub first_undefined: Option<Vec<f64>>,
    kept: Draws,
    field: Field,
}

/// The states in which the observations can hold.
pub struct Updated<'g> {
    pub strata: Vec<Stratum<'g>>,
}

/// Some terms at the samples that a stratum has kept.
pub struct Kept {
    /// The coordinates, by [`Posterior::event_axes`].
    pub cloud: Cloud,
    pub columns: Vec<Vec<f64>>,
    pub truths: Vec<f64>,
    /// Over all strata, they add up to about 1.
    pub weights: Vec<f64>,
}

impl<'g> Stratum<'g> {
    pub fn new(posterior: Posterior<'g>, failing: Failing, settings: &Settings, machine: &Machine) -> Self {
        let proposal = Proposal::blend([&posterior.proposal].into_iter().chain(failing.proposal()).cloned());
        let field = posterior.event_field(&[settings.judged(posterior.weighted.terms.failure)], machine);
        Self {
            posterior,
            failing,
            tally: Tally::default(),
            proposal,
            first_undefined: None,
            kept: Draws::default(),
            field,
        }
    }

    pub fn cost(&self) -> u64 {
        self.proposal.cost_in(&self.field)
    }

    /// Draws about this many more samples.
    pub fn draw(&mut self, samples: u64, machine: &Machine) {
        let dimension = self.field.dimension.max(1);
        let first = self.tally.samples / TASK as u64;
        let tasks = samples.div_ceil(TASK as u64).min((COORDINATES_OF_A_WAVE / TASK / dimension).max(2) as u64);
        let streams = self.posterior.streams(Purpose::Counting);
        let draws = self.proposal.draw(&self.field, streams, first..first + tasks, machine);
        for (point, ln_weight) in draws.ln_weights().into_iter().enumerate() {
            let truth = draws.values.columns[1][point];
            self.tally.add(truth, ln_weight);
            if truth.is_nan() && ln_weight.is_finite() {
                self.first_undefined.get_or_insert_with(|| draws.cloud.point(point));
            }
        }
        if self.kept.cloud.count < KEPT_SAMPLES.min(KEPT_COORDINATES / dimension) {
            self.kept.append(draws);
        }
    }

    /// Why the event has no value at a point.
    pub fn trace(&self, point: &[f64], variables: &[Variable<'g>]) -> Undefined {
        let terms = &self.posterior.weighted.terms;
        let point = Point::new(&[terms.failure], self.posterior.event_axes().into_iter().zip(point.iter().copied()));
        Undefined::trace(terms.failure, &point, &terms.variables(variables))
    }

    pub fn kept_count(&self) -> usize {
        self.kept.cloud.count
    }

    /// `whole` is the tally of all strata.
    pub fn kept(&self, terms: &[Term<'g>], whole: &Tally, machine: &Machine) -> Kept {
        let (axes, mut cloud) = (axes_of(terms, &self.posterior.event_axes()), self.kept.cloud.clone());
        let stream = &mut self.posterior.stream(Purpose::Explaining, 0);
        cloud
            .columns
            .extend(Cloud::standard(axes.len() - cloud.columns.len(), cloud.count, stream, machine.simd).columns);
        let columns =
            if terms.is_empty() { Vec::new() } else { Field::new(&axes, terms, machine.simd).at(&cloud, machine) };
        let (mut weights, ln_unit) = weights_from(&self.kept.ln_weights());
        let unit = libm::exp(ln_unit - whole.all.ln()) / cloud.count as f64;
        weights.iter_mut().for_each(|weight| *weight *= unit);
        cloud.columns.truncate(self.field.dimension);
        Kept { cloud, columns, truths: self.kept.values.columns.get(1).cloned().unwrap_or_default(), weights }
    }
}

impl Updated<'_> {
    pub fn tally(&self) -> Tally {
        Tally::pooled(self.strata.iter().map(|stratum| stratum.tally))
    }

    pub fn evidence(&self) -> Evidence {
        let all = self.tally().all;
        let variance = |Stratum { tally, .. }: &Stratum| {
            let own = tally.means().all;
            own.noise_in(&all) - own.share_of(&all).powi(2) / tally.samples.max(1) as f64
        };
        Evidence {
            cov: Some(self.strata.iter().map(variance).sum::<f64>().max(0.0).sqrt()),
            effective_samples: Some(all.effective().round() as u64),
            ..Evidence::of(all.ln(), self.strata[0].posterior.weighted.readings > 0)
        }
    }
}
