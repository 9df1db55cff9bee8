//! The sampling densities that one trial of a long search hands to the next, which then needs no search of its own.
//!
//! Weighted samples are right under any density, but miss a region of failure that the density does not reach. So this
//! serves only trials, and their end is put to the whole route.

use super::engine::bayes::cloud::Field;
use super::engine::bayes::gaussian::Gaussian;
use super::engine::bayes::{Proposal, REACH_95, Searched, Sum, TASK, Tally, distance_to};
use super::estimate::{Error, Estimate};
use super::found::Basis;
use super::geometry::axes_of;
use super::machine::Machine;
use super::policy::{FEWEST_EFFECTIVE_OBSERVED, TOLERATED_UNDEFINED, budget};
use super::question::{Question, Settings};
use super::reduce::observations::as_one_state;
use crate::graph::{NoiseKind, Term};
use crate::syntax::Method;

/// Fitted densities are mostly noise in more axes.
const MOST_AXES: usize = 60;
/// The shares of the samples for the whole distribution, for the regions that were searched, and for their latest fit.
const SHARES: [f64; 3] = [0.05, 0.15, 0.8];
/// The same where the samples must also show further regions.
const WATCHFUL_SHARES: [f64; 3] = [0.6, 0.1, 0.3];
const FIRST_TASKS: u64 = 4;
/// Near 1, a ratio of two separate means is no good estimate.
const GREATEST_PF: f64 = 0.3;
/// A round of the first fit takes three times as many samples. Each further fit doubles them.
const LEARNERS: usize = 512;
/// The keys of the random streams, apart from those of the engines. All trials draw the same numbers, so that pf
/// changes smoothly from one to the next.
const COUNTING: u64 = 900;
const APPROACHING: u64 = 905;
const LEARNING: u64 = 910;

#[derive(Default)]
pub struct Precedent {
    densities: Option<Densities>,
    is_followed: bool,
}

struct Densities {
    axes: Vec<String>,
    /// For the regions of failure that a search has found.
    searched: Proposal,
    /// The last fits: of the whole distribution, updated where there are observations, and of its failing part.
    latest: [Proposal; 2],
}

/// What one trial samples: the logarithm of the likelihood, and the event.
struct Integrand<'a, 'g> {
    axes: Vec<Term<'g>>,
    terms: [Term<'g>; 2],
    settings: &'a Settings,
    machine: &'a Machine,
    evaluations: u64,
}

impl Precedent {
    /// Whether any trial went without a search.
    pub fn is_followed(&self) -> bool {
        self.is_followed
    }

    pub(super) fn is_set(&self) -> bool {
        self.densities.is_some()
    }

    /// Keeps the densities of a trial that has made its searches.
    pub(super) fn set(&mut self, estimate: &Estimate, basis: &Basis, settings: &Settings) {
        if estimate.is_ok()
            && settings.samples.is_none()
            && matches!(settings.method, Method::Auto | Method::Importance)
        {
            self.densities = Densities::of(basis).or(self.densities.take());
        }
    }

    /// `None` where the event is cheap enough for a search, or the densities no longer suit it. The samples come by
    /// every region whose probability exceeds `overlooked`.
    pub(super) fn follow(
        &mut self,
        question: &Question,
        overlooked: f64,
        settings: &Settings,
        machine: &Machine,
    ) -> Option<Estimate> {
        let densities = self.densities.as_mut()?;
        let mut integrand = Integrand::new(question, &densities.axes, settings, machine)?;
        let [pf, cov] = (0..).zip(budget::SAMPLES_OF_A_FOLLOWER).find_map(|(attempt, most)| {
            if attempt > 0 {
                densities.latest = integrand.learnt(densities, attempt - 1);
            }
            integrand.counted(densities, overlooked, most)
        })?;
        self.is_followed = true;
        let estimate = Estimate { evaluations: integrand.evaluations, ..Estimate::by(Method::Importance) };
        Some(estimate.at(pf, Error::sampled([-REACH_95, REACH_95].map(|reach| pf * libm::exp(reach * cov)), cov)))
    }
}

impl Densities {
    fn of(basis: &Basis) -> Option<Self> {
        let (axes, whole, searched) = match basis {
            Basis::Regions(explored) if explored.mixture.is_some() => {
                let (axes, standard) = (explored.whole.axes.clone(), Gaussian::default());
                let searched = Proposal::searched(Searched::of(explored, &axes, &standard));
                (axes, Proposal::normal(standard), searched)
            }
            Basis::Weighted(updated) => {
                let [stratum] = &updated.strata[..] else { return None };
                (
                    stratum.posterior.event_axes(),
                    stratum.posterior.proposal.clone(),
                    stratum.failing.proposal()?.clone(),
                )
            }
            _ => return None,
        };
        let axes = axes.into_iter().map(Term::noise_name).collect::<Option<Vec<_>>>()?;
        let latest = [whole, searched.clone()];
        (axes.len() <= MOST_AXES).then_some(Self { axes, searched, latest })
    }

    fn mixed(&self, overlooked: f64) -> Proposal {
        let ([whole, failing], shares) = (&self.latest, if overlooked < 1.0 { WATCHFUL_SHARES } else { SHARES });
        Proposal::mixed(shares.into_iter().zip([whole, &self.searched, failing].map(Proposal::clone)))
    }
}

impl<'a, 'g> Integrand<'a, 'g> {
    fn new(question: &Question<'g>, names: &[String], settings: &'a Settings, machine: &'a Machine) -> Option<Self> {
        let graph = question.failure?.graph();
        let (ln_weight, failure) = match question.given.is_empty() {
            true => (graph.constant(0.0), question.failure?),
            false => as_one_state(question, machine).map(|state| (state.ln_weight(), state.terms.failure))?,
        };
        let known: Vec<_> = names.iter().map(|name| graph.noise(name, NoiseKind::Normal)).collect();
        let terms = [ln_weight, settings.judged(failure)];
        let integrand = Self { axes: axes_of(&terms, &known), terms, settings, machine, evaluations: 0 };
        (integrand.field(&terms).cost() >= budget::COSTLY_EVENT).then_some(integrand)
    }

    fn field(&self, terms: &[Term<'g>]) -> Field {
        Field::new(&self.axes, terms, self.machine.simd)
    }

    /// pf is the ratio of two means, each from samples of its own. `None` where that would take more than `most`.
    fn counted(&mut self, densities: &Densities, overlooked: f64, most: u64) -> Option<[f64; 2]> {
        let (cov, most) = (self.settings.wanted_cov()?, most.min(self.settings.max_samples.unwrap_or(u64::MAX)));
        let (ln_evidence, evidence_cov) = match self.terms[0].known() {
            Some(ln_evidence) => (ln_evidence, 0.0),
            None => {
                let shortfall = |tally: &Tally| shortfall(tally.all, tally.samples, cov / 2.0);
                let tally = self.sampled(&densities.latest[0], 1, most, shortfall)?;
                (tally.means().all.ln(), cov_of(tally.all, tally.samples))
            }
        };
        let left = (cov * cov - evidence_cov * evidence_cov).sqrt();
        let shortfall =
            |tally: &Tally| shortfall(tally.failing, tally.samples, left).max(tally.unseen(REACH_95) / overlooked);
        let tally = self.sampled(&densities.mixed(overlooked), 2, most, shortfall)?;
        let pf = libm::exp(tally.means().failing.ln() - ln_evidence);
        (pf < GREATEST_PF && tally.undefined.share_of(&tally.failing) < TOLERATED_UNDEFINED)
            .then(|| [pf, libm::hypot(evidence_cov, cov_of(tally.failing, tally.samples))])
    }

    /// Of so many of the terms. `shortfall` is the factor by which the samples so far are too few.
    fn sampled(
        &mut self,
        proposal: &Proposal,
        terms: usize,
        most: u64,
        shortfall: impl Fn(&Tally) -> f64,
    ) -> Option<Tally> {
        let (field, streams) = (self.field(&self.terms[..terms]), [self.settings.seed, COUNTING + terms as u64]);
        let (mut tally, mut tasks) = (Tally::default(), 0..FIRST_TASKS);
        loop {
            let draws = proposal.draw(&field, streams, tasks.clone(), self.machine);
            for (point, ln_weight) in draws.ln_weights().into_iter().enumerate() {
                tally.add(draws.values.columns.get(1).map_or(0.0, |truths| truths[point]), ln_weight);
            }
            self.evaluations += draws.cloud.count as u64;
            let needed = shortfall(&tally) * tally.samples as f64;
            if needed > most as f64 || self.machine.is_interrupted() {
                return None;
            } else if needed <= tally.samples as f64 {
                return Some(tally);
            }
            tasks = tasks.end..(needed as u64).div_ceil(TASK as u64).min(3 * tasks.end) + 1;
        }
    }

    /// Densities for the whole distribution and for its failing part.
    fn learnt(&mut self, densities: &Densities, earlier_fits: u64) -> [Proposal; 2] {
        let [ln_weight, failure] = self.terms;
        let whole = match ln_weight.known() {
            Some(_) => densities.latest[0].clone(),
            None => self.fitted(densities.latest[0].clone(), ln_weight, earlier_fits),
        };
        let (field, streams) =
            (self.field(&[ln_weight, distance_to(failure, None)]), [self.settings.seed, APPROACHING]);
        let last = densities.latest[1].clone().undefended();
        let start = if earlier_fits == 0 { last } else { Proposal::blend([last, whole.clone().undefended()]) };
        let (near, evaluations) = start.drawn_to(&field, LEARNERS << earlier_fits, streams, self.machine);
        self.evaluations += evaluations;
        let start = Proposal::blend([densities.searched.clone(), near]);
        [whole, self.fitted(start, failure.or_else(0.0).select(ln_weight, f64::NEG_INFINITY), earlier_fits)]
    }

    fn fitted(&mut self, start: Proposal, ln_weight: Term<'g>, earlier_fits: u64) -> Proposal {
        let (learners, streams) = (LEARNERS << earlier_fits, [self.settings.seed, LEARNING + earlier_fits]);
        let learnt = start.undefended().learnt(&self.field(&[ln_weight]), learners, streams, self.machine);
        self.evaluations += learnt.evaluations;
        learnt.proposal
    }
}

/// That of the mean of so many samples.
fn cov_of(sum: Sum, samples: u64) -> f64 {
    (sum.effective().recip() - (samples as f64).recip()).max(0.0).sqrt()
}

fn shortfall(sum: Sum, samples: u64, wanted_cov: f64) -> f64 {
    (cov_of(sum, samples) / wanted_cov).powi(2).max(FEWEST_EFFECTIVE_OBSERVED / sum.effective())
}
