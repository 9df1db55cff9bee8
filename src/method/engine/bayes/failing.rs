//! Finds the failing part of an updated distribution: by chains that move on into it, and by the searches of `auto`.

use super::cloud::Field;
use super::population::{Population, distance_to};
use super::posterior::{Posterior, Purpose};
use super::proposal::{Learnt, Proposal, TASK};
use super::searched::Searched;
use crate::graph::Term;
use crate::law::Variable;
use crate::math::random::Stream;
use crate::method::engine::auto::Explored;
use crate::method::geometry::modes::modes;
use crate::method::geometry::{Mode, Space, proof};
use crate::method::policy::{NEGLIGIBLE_PART, RARE_PF, budget};
use crate::method::{Machine, Settings};
use crate::syntax::OnUndefined;

/// Up to this many modes each get a population, since one margin for all follows the steepest.
const MODES_APART: usize = 6;
/// The share of the samples that stays with the searches' own densities, whatever is learnt.
const SHARE_OF_THE_SEARCHES: f64 = 0.4;
/// A peak needs no search where this share of it fails.
const COMMON: f64 = 0.05;

#[derive(Default)]
pub enum Failing {
    /// Nobody has looked, since it cannot matter or the method is plain.
    #[default]
    NotSought,
    NotFound,
    Impossible,
    Found {
        proposal: Proposal,
        /// Roughly, the logarithm of the probability of failure with the evidence.
        ln_joint: f64,
    },
}

/// What a population of chains makes of the probability of failure with the evidence.
pub struct Opinion {
    pub ln_joint: f64,
    pub error: f64,
    pub evaluations: u64,
}

impl Failing {
    pub fn proposal(&self) -> Option<&Proposal> {
        if let Self::Found { proposal, .. } = self { Some(proposal) } else { None }
    }

    pub fn ln_joint(&self) -> f64 {
        if let Self::Found { ln_joint, .. } = self { *ln_joint } else { f64::NEG_INFINITY }
    }
}

/// `ln_found` is the logarithm of the failure that other states are known to hold. Also returns the evaluations.
pub fn find<'g>(
    posterior: &Posterior<'g>,
    variables: &[Variable<'g>],
    ln_found: f64,
    settings: &Settings,
    machine: &Machine,
) -> (Failing, u64) {
    let terms = &posterior.weighted.terms;
    let joint = || Space::new(terms.failure.and(posterior.weighted.holds), &terms.variables(variables));
    if joint().ranges[&terms.failure.and(posterior.weighted.holds)].certain() == Some(0.0) {
        return (Failing::Impossible, 0);
    }
    let (whole, mut evaluations) = chains(posterior, None, posterior.stream(Purpose::Failing, 0), settings, machine);
    if whole.is_none() && proof::is_impossible(&joint()) {
        return (Failing::Impossible, evaluations);
    }
    let (mut starts, mut searched) = (Vec::from_iter(whole.as_ref().map(Population::density)), Vec::new());
    let ln_pf = whole.map_or(f64::NEG_INFINITY, |whole| whole.ln_share);
    if ln_pf < libm::log(RARE_PF) {
        let modes = modes(guide(posterior, settings), true, &joint().ranges);
        for (mode, number) in
            modes.iter().zip(1..).take(if (2..=MODES_APART).contains(&modes.len()) { MODES_APART } else { 0 })
        {
            let (found, spent) =
                chains(posterior, Some(mode), posterior.stream(Purpose::Failing, number), settings, machine);
            starts.extend(found.as_ref().map(Population::density));
            evaluations += spent;
        }
    }
    if ln_pf < libm::log(RARE_PF) || posterior.peaks.len() > 1 {
        // Among several peaks, the chains may all sit in a minor one.
        let ln_own = if posterior.peaks.len() > 1 { f64::NEG_INFINITY } else { posterior.ln_evidence + ln_pf };
        let common;
        (common, searched) = in_each_peak(posterior, ln_found.max(ln_own), settings, machine);
        starts.extend(common);
    }
    let start = Proposal::blend(starts.into_iter().chain(searched.iter().cloned()));
    if start.is_empty() {
        return (Failing::NotFound, evaluations);
    }
    let ln_weight = settings.counted(terms.failure).select(posterior.ln_weight, f64::NEG_INFINITY);
    let field = Field::new(&posterior.event_axes(), &[ln_weight], machine.simd);
    let Learnt { proposal, ln_mass, evaluations: learning } =
        start.learnt(&field, posterior.effort, posterior.streams(Purpose::LearningFailure), machine);
    let proposal =
        Proposal::mixed([(1.0 - SHARE_OF_THE_SEARCHES, proposal), (SHARE_OF_THE_SEARCHES, Proposal::blend(searched))]);
    (Failing::Found { proposal, ln_joint: ln_mass }, evaluations + learning)
}

/// By fresh chains, on which no sampling density was built. `ln_evidence` is the best figure at hand.
pub fn second_opinion(posterior: &Posterior, ln_evidence: f64, settings: &Settings, machine: &Machine) -> Opinion {
    let (found, evaluations) = chains(posterior, None, posterior.stream(Purpose::Checking, 0), settings, machine);
    // The chains speak only for the peaks that they have reached.
    let reached = match &posterior.population {
        Some(population) if posterior.peaks.len() > 1 => population.ln_share.min(ln_evidence),
        _ => ln_evidence,
    };
    let (ln_share, error) = found.map_or((f64::NEG_INFINITY, 0.0), |found| (found.ln_share, found.variance.sqrt()));
    Opinion { ln_joint: reached + ln_share, error, evaluations }
}

/// The event whose margins lead to all that counts as failure.
fn guide<'g>(posterior: &Posterior<'g>, settings: &Settings) -> Term<'g> {
    let terms = &posterior.weighted.terms;
    if settings.on_undefined == Some(OnUndefined::Fail) { terms.failure.or(terms.gap) } else { terms.failure }
}

/// Moves the population on into failure, or into one mode of it. Also returns the evaluations.
fn chains<'g>(
    posterior: &Posterior<'g>,
    mode: Option<&Mode<'g>>,
    stream: Stream,
    settings: &Settings,
    machine: &Machine,
) -> (Option<Population>, u64) {
    let Some(population) = &posterior.population else { return (None, 0) };
    let fails = settings.counted(posterior.weighted.terms.failure);
    let far = distance_to(guide(posterior, settings), mode);
    let from_failure = fails.and(far.equals(0.0).or(f64::from(mode.is_none()))).select(0.0, far.max(f64::MIN_POSITIVE));
    let field = posterior.event_field(&[distance_to(posterior.weighted.holds, None), from_failure], machine);
    population.failing(&field, stream, machine)
}

/// The peaks in which failure is common, and what the searches find in the others.
fn in_each_peak(
    posterior: &Posterior,
    mut ln_found: f64,
    settings: &Settings,
    machine: &Machine,
) -> (Vec<Proposal>, Vec<Proposal>) {
    let (failure, holds, axes) = (posterior.weighted.terms.failure, posterior.weighted.holds, posterior.event_axes());
    let (mut common, mut rare) = (Vec::new(), posterior.normal_parts());
    if rare.len() > 1 {
        let field = posterior.event_field(&[settings.counted(failure).and(holds.or_else(0.0))], machine);
        let mut tasks = 0..;
        rare.retain(|(ln_mass, normal)| {
            let (task, own) = (tasks.next().unwrap_or(0), Proposal::normal(normal.clone()));
            let draws = own.draw(&field, posterior.streams(Purpose::TryingPeaks), task..task + 1, machine);
            let share = draws.values.columns.get(1).map_or(0.0, |truths| truths.iter().sum::<f64>() / TASK as f64);
            ln_found = ln_found.max(ln_mass + libm::log(share));
            common.extend((share >= COMMON).then_some(own));
            share < COMMON
        });
    }
    rare.retain(|(ln_mass, _)| *ln_mass > ln_found + libm::log(NEGLIGIBLE_PART));
    let search = |(_, normal): &(f64, _)| {
        Searched::new(failure.and(holds), &axes, normal, |space| Explored::thoroughly(space, &[], settings, machine))
    };
    (common, rare.iter().take(budget::MOST_SEARCHED_PEAKS).filter_map(search).map(Proposal::searched).collect())
}
