//! Finds the updated distribution well enough to sample it.

use super::cloud::Field;
use super::gaussian::Gaussian;
use super::laplace::{Expansion, Laplace};
use super::peaks;
use super::population::{KINSHIP, Population, distance_to};
use super::proposal::{Learnt, Proposal};
use super::weighted::Weighted;
use crate::graph::Term;
use crate::math::random::Stream;
use crate::method::geometry::axes_of;
use crate::method::policy::ROUGH_COV;
use crate::method::{Machine, Settings};

/// The members of a population for a rough result in few axes, and for any other.
const SMALL_POPULATION: usize = 768;
const POPULATION: usize = 2048;
const FEW_AXES: usize = 12;
/// With more axes than this, one normal density fitted to a population is mostly noise.
const MOST_FITTED_AXES: usize = 60;
/// The share of the samples that goes to all peaks alike, so that none is lost for being small.
const SHARE_OF_THE_PEAKS: f64 = 0.1;

/// The keys of the random streams.
#[derive(Clone, Copy)]
pub enum Purpose {
    Updating = 1000,
    Learning,
    LearningFailure,
    Counting,
    Describing,
    Failing,
    TryingPeaks,
    Checking,
    Undefined,
    Explaining,
}

pub struct Posterior<'g> {
    pub weighted: Weighted<'g>,
    pub ln_weight: Term<'g>,
    /// Those that the observations depend on.
    pub axes: Vec<Term<'g>>,
    pub proposal: Proposal,
    pub population: Option<Population>,
    /// The highest first.
    pub peaks: Vec<Expansion>,
    /// A rough figure.
    pub ln_evidence: f64,
    pub evaluations: u64,
    /// The size of a population.
    pub effort: usize,
    seed: u64,
    /// Gives each state of one question streams of its own.
    number: u64,
}

impl<'g> Posterior<'g> {
    /// With the prior for its proposal. `None` where the observations plainly cannot hold.
    pub fn plain(weighted: Weighted<'g>, number: u64, settings: &Settings) -> Option<Self> {
        let ln_weight = weighted.ln_weight();
        let axes = axes_of(&[ln_weight], &[]);
        let is_rough = settings.cov >= Some(ROUGH_COV) && axes.len() <= FEW_AXES;
        ln_weight.known().is_none_or(f64::is_finite).then(|| Self {
            weighted,
            ln_weight,
            axes,
            proposal: Proposal::normal(Gaussian::default()),
            population: None,
            peaks: Vec::new(),
            ln_evidence: ln_weight.known().unwrap_or(0.0),
            evaluations: 0,
            effort: if is_rough { SMALL_POPULATION } else { POPULATION },
            seed: settings.seed,
            number,
        })
    }

    /// `None` where no point that agrees with the observations is found.
    pub fn explored(self, machine: &Machine) -> Option<Self> {
        let field = self.field(&[distance_to(self.weighted.holds, None)], machine);
        let (population, spent) = Population::updated(&field, self.effort, self.stream(Purpose::Updating, 0), machine);
        let start = population.as_ref().map_or(vec![0.0; self.axes.len()], Population::likeliest);
        let laplace = Laplace::new(self.weighted.ln_likelihood, &self.axes, machine);
        let peaks = laplace.map(|laplace| peaks::find(&laplace, start)).unwrap_or_default();
        let at_peaks = Proposal::blend(peaks.iter().map(|peak| Proposal::normal(peak.gaussian.clone())));
        let start = Proposal::blend(population.iter().map(Population::density).chain([at_peaks.clone()]));
        if start.is_empty() {
            return None;
        }
        let Learnt { mut proposal, ln_mass, evaluations } =
            start.learnt(&self.field(&[], machine), self.effort, self.streams(Purpose::Learning), machine);
        if peaks.len() > 1 {
            proposal =
                Proposal::mixed([(1.0 - SHARE_OF_THE_PEAKS, proposal), (SHARE_OF_THE_PEAKS, at_peaks.defended())]);
        }
        let evaluations = spent + evaluations;
        ln_mass.is_finite().then_some(Self { proposal, population, peaks, ln_evidence: ln_mass, evaluations, ..self })
    }

    /// The same, sampled from the prior.
    pub fn unaided(self) -> Self {
        Self { proposal: Proposal::normal(Gaussian::default()), ..self }
    }

    /// Normal densities that together resemble it, each with the logarithm of its part of the evidence.
    pub fn normal_parts(&self) -> Vec<(f64, Gaussian)> {
        let whole = match &self.population {
            _ if self.peaks.len() > 1 => {
                return self.peaks.iter().map(|peak| (peak.ln_mass, peak.gaussian.clone())).collect();
            }
            Some(Population { cloud, .. }) if self.axes.len() <= MOST_FITTED_AXES => {
                Some(Gaussian::fitted(cloud, &vec![1.0; cloud.count], KINSHIP))
            }
            _ => self.proposal.heaviest().cloned(),
        };
        Vec::from_iter(whole.map(|whole| (self.ln_evidence, whole)))
    }

    /// Its own axes, and then the others of the event.
    pub fn event_axes(&self) -> Vec<Term<'g>> {
        axes_of(&[self.weighted.terms.failure, self.weighted.terms.gap], &self.axes)
    }

    /// The logarithm of the weight, and then the terms. The posterior's own axes come first.
    pub fn field(&self, terms: &[Term<'g>], machine: &Machine) -> Field {
        Field::new(&axes_of(terms, &self.axes), &[&[self.ln_weight], terms].concat(), machine.simd)
    }

    /// The same over [`Self::event_axes`].
    pub fn event_field(&self, terms: &[Term<'g>], machine: &Machine) -> Field {
        Field::new(&self.event_axes(), &[&[self.ln_weight], terms].concat(), machine.simd)
    }

    pub fn streams(&self, purpose: Purpose) -> [u64; 2] {
        [self.seed, purpose as u64 + 100 * self.number]
    }

    pub fn stream(&self, purpose: Purpose, number: u64) -> Stream {
        Stream::new(self.seed, self.streams(purpose)[1], number)
    }
}
