//! The updated pf and the evidence, from weighted samples of each state.

use super::failing::{self, Failing};
use super::posterior::Posterior;
use super::proposal::TASK;
use super::stratum::{Stratum, Updated};
use super::tally::{REACH_95, Tally};
use super::undefined::counted_share;
use crate::math::digits::{grouped, short};
use crate::math::normal::normal_quantile;
use crate::method::geometry::Space;
use crate::method::policy::{
    AMPLE_EFFECTIVE, EARLY_CONFIDENCE, FEWEST_EFFECTIVE, FEWEST_EFFECTIVE_OBSERVED, NEGLIGIBLE_PART,
    TOLERATED_UNDEFINED, WANTED_EFFECTIVE_FAILING, budget,
};
use crate::method::{Concern, Error, Estimate, Look, Machine, Question, Settings, Verdict, Warning};
use crate::syntax::Method;

/// The first samples of all states together, and the fewest of one.
const FIRST_SAMPLES: u64 = 8_192;
const FEWEST_SAMPLES: u64 = 2_048;
const LARGEST_WAVE: u64 = 131_072;
const LEAST_BUDGET: u64 = 20_000;

/// There must be a state.
pub fn estimate<'g>(
    posteriors: Vec<Posterior<'g>>,
    question: &Question<'g>,
    settings: &Settings,
    machine: &Machine,
) -> (Estimate, Updated<'g>) {
    let mut estimate = Estimate::by(if settings.method == Method::Mc { Method::Mc } else { Method::Importance });
    let mut updated = with_failing_parts(posteriors, question, settings, machine);
    let truth = certain_truth(&updated, question);
    let is_precise = Counting { settings, has_event: question.failure.is_some() && truth.is_none() }.run(
        &mut updated,
        &mut estimate.trail,
        machine,
    );
    let tally = updated.tally();
    estimate.evaluations =
        tally.samples + updated.strata.iter().map(|stratum| stratum.posterior.evaluations).sum::<u64>();
    if let Some(reason) = lack_of_evidence(&tally) {
        return (estimate.with(reason), updated);
    }
    estimate.evidence = Some(updated.evidence());
    if updated.strata.len() > 1 {
        estimate.notes.tell(format!("{} states of the variables were weighed one by one.", updated.strata.len()));
    }
    if let Some(peaks) =
        updated.strata.iter().map(|stratum| stratum.posterior.peaks.len()).max().filter(|&peaks| peaks > 1)
    {
        estimate.notes.tell(format!("The updated distribution has {peaks} peaks, and each was sampled."));
    }
    let estimate = match truth {
        _ if question.failure.is_none() => estimate,
        Some(truth) => {
            let outcome = if truth == 0.0 { "impossible" } else { "certain" };
            estimate.notes.warn(
                Concern::Proved,
                format!("within the observations and the bounds of the variables, failure is {outcome}"),
            );
            estimate.at(truth, Error::Exact)
        }
        None => concluded(estimate, &updated, is_precise, settings),
    };
    let spoiling = counted_share(&updated, &question.variables)
        .filter(|undefined| undefined.probability >= TOLERATED_UNDEFINED * estimate.pf.unwrap_or(0.0));
    (if let Some(undefined) = spoiling { undefined.weigh_against(estimate) } else { estimate }, updated)
}

/// The likeliest states come first, so that those which cannot matter are not searched.
fn with_failing_parts<'g>(
    mut posteriors: Vec<Posterior<'g>>,
    question: &Question<'g>,
    settings: &Settings,
    machine: &Machine,
) -> Updated<'g> {
    posteriors.sort_by(|a, b| b.ln_evidence.total_cmp(&a.ln_evidence));
    let (mut strata, mut ln_found) = (Vec::new(), f64::NEG_INFINITY);
    for mut posterior in posteriors {
        let matters = posterior.ln_evidence > ln_found + libm::log(NEGLIGIBLE_PART) && !machine.is_interrupted();
        let (failing, evaluations) = match matters && settings.method != Method::Mc {
            true => failing::find(&posterior, &question.variables, ln_found, settings, machine),
            false => (Failing::NotSought, 0),
        };
        (ln_found, posterior.evaluations) = (ln_found.max(failing.ln_joint()), posterior.evaluations + evaluations);
        strata.push(Stratum::new(posterior, failing, settings, machine));
    }
    Updated { strata }
}

/// 0 or 1, where that is proved in every state.
fn certain_truth<'g>(updated: &Updated<'g>, question: &Question<'g>) -> Option<f64> {
    let truth = |Stratum { posterior, failing, .. }: &Stratum<'g>| {
        let terms = &posterior.weighted.terms;
        match failing {
            Failing::Impossible => Some(0.0),
            _ => Space::new(terms.failure, &terms.variables(&question.variables)).ranges[&terms.failure].certain(),
        }
    };
    let first = truth(&updated.strata[0])?;
    updated.strata[1..].iter().all(|stratum| truth(stratum) == Some(first)).then_some(first)
}

struct Counting<'a> {
    settings: &'a Settings,
    /// Otherwise only the evidence is wanted.
    has_event: bool,
}

impl Counting<'_> {
    /// Returns whether pf has the wanted precision.
    fn run(&self, updated: &mut Updated, trail: &mut Vec<Look>, machine: &Machine) -> bool {
        let (settings, states) = (self.settings, updated.strata.len() as u64);
        let cost = updated.strata.iter().map(Stratum::cost).max().unwrap_or(1);
        let most = settings.samples.or(settings.max_samples).unwrap_or((budget::UPDATED_PF / cost).max(LEAST_BUDGET));
        let first = (FIRST_SAMPLES / states).max(FEWEST_SAMPLES).min(most.div_ceil(states));
        updated.strata.iter_mut().for_each(|stratum| stratum.draw(first, machine));
        loop {
            let tally = updated.tally();
            if tally.has_failures() && tally.cov() < 0.7 {
                trail.push(Look { evaluations: tally.samples, pf: tally.pf(), ci95: tally.interval(REACH_95) });
            }
            let uncovered = updated.strata.iter().position(|stratum| is_uncovered(stratum, &tally));
            if tally.samples >= most
                || machine.is_interrupted()
                || (uncovered.is_none() && self.is_done(updated, &tally))
            {
                return self.is_precise(updated, &tally);
            }
            machine.announce(tally.samples, tally.samples.saturating_mul(2).min(most));
            let next = uncovered.unwrap_or_else(|| noisiest(updated, &tally, settings));
            let stratum = &mut updated.strata[next];
            let wave = (stratum.tally.samples / 4).clamp(8 * TASK as u64, LARGEST_WAVE);
            stratum.draw(wave.min(most - tally.samples), machine);
        }
    }

    fn is_done(&self, updated: &Updated, tally: &Tally) -> bool {
        let is_sought = self.settings.method == Method::Mc
            || updated
                .strata
                .iter()
                .any(|stratum| stratum.failing.ln_joint() - tally.all.ln() > libm::log(f64::MIN_POSITIVE));
        if !self.has_event || (!is_sought && !tally.has_failures()) {
            return self.settings.samples.is_none() && tally.all.effective() > AMPLE_EFFECTIVE;
        }
        let interval = scatter(updated, tally, normal_quantile(0.5 + EARLY_CONFIDENCE / 2.0), self.settings).0;
        self.is_precise(updated, tally)
            && self.settings.target.is_none_or(|target| Verdict::of(interval, target) != Verdict::Undecided)
    }

    fn is_precise(&self, updated: &Updated, tally: &Tally) -> bool {
        let (_, reached) = scatter(updated, tally, REACH_95, self.settings);
        let is_sound =
            tally.failing.effective() >= WANTED_EFFECTIVE_FAILING && tally.all.effective() >= FEWEST_EFFECTIVE_OBSERVED;
        let knows_survival =
            tally.safe.effective() >= WANTED_EFFECTIVE_FAILING || tally.all.effective() > AMPLE_EFFECTIVE;
        self.settings.wanted_cov().is_some_and(|cov| is_sound && knows_survival && reached <= cov)
    }
}

/// The interval of pf with so many standard errors to either side, and its cov.
fn scatter(updated: &Updated, whole: &Tally, reach: f64, settings: &Settings) -> ([f64; 2], f64) {
    let unseen: f64 = updated.strata.iter().map(|stratum| unseen_in(stratum, whole, reach, settings)).sum();
    let [low, high] = whole.interval(reach);
    ([low, high.max(whole.pf() + unseen).min(1.0)], whole.cov().max(unseen / whole.pf()))
}

/// The pf that a state may hold where none of its samples came. Under `mc` no search looks there, and the failures of a
/// light state say nothing about a heavy one.
fn unseen_in(stratum: &Stratum, whole: &Tally, reach: f64, settings: &Settings) -> f64 {
    let share = stratum.tally.means().all.share_of(&whole.all);
    if settings.method == Method::Mc { share * stratum.tally.unseen(reach) } else { 0.0 }
}

/// A state that matters has not yet been sampled wherever its chains have found failure.
fn is_uncovered(stratum: &Stratum, whole: &Tally) -> bool {
    let matters = stratum.failing.ln_joint() > whole.failing.ln() + libm::log(NEGLIGIBLE_PART);
    matters && (stratum.tally.samples as f64) < stratum.proposal.samples_to_cover()
}

/// The state in which one more sample takes most from the error.
fn noisiest(updated: &Updated, whole: &Tally, settings: &Settings) -> usize {
    let unseen = |stratum: &Stratum| unseen_in(stratum, whole, REACH_95, settings);
    let scale = updated.strata.iter().map(unseen).fold(whole.pf().max(f64::MIN_POSITIVE), f64::max);
    let gain = |stratum @ Stratum { tally, failing, .. }: &Stratum| {
        let own = tally.means();
        let is_unseen = own.failing.is_empty() && failing.ln_joint() > whole.failing.ln();
        let noise =
            own.failing.noise_in(&whole.failing) + own.safe.noise_in(&whole.safe) + own.all.noise_in(&whole.all);
        (noise + (unseen(stratum) / scale).powi(2) + f64::from(is_unseen) + f64::MIN_POSITIVE)
            / tally.samples.max(1) as f64
    };
    let gains: Vec<_> = updated.strata.iter().map(gain).collect();
    (0..gains.len()).fold(0, |best, next| if gains[next] > gains[best] { next } else { best })
}

fn lack_of_evidence(tally: &Tally) -> Option<Warning> {
    match tally.all.effective() {
        0.0 => Some(Warning::impossible_evidence()),
        few @ ..FEWEST_EFFECTIVE_OBSERVED => Some(Warning::few_effective_samples(few)),
        _ => None,
    }
}

fn concluded(mut estimate: Estimate, updated: &Updated, is_precise: bool, settings: &Settings) -> Estimate {
    let (tally, is_fixed) = (updated.tally(), settings.samples.is_some());
    let ((ci95, cov), effective) = (scatter(updated, &tally, REACH_95, settings), tally.failing.effective());
    let is_found = updated.strata.iter().any(|stratum| stratum.failing.proposal().is_some());
    if !tally.has_failures() && (!is_found || effective > 0.0) {
        estimate.error = Error::bound(ci95);
        return match is_fixed {
            true => estimate.at(0.0, Error::bound(ci95)).with(Warning::only_a_bound()),
            false => estimate
                .with(Warning::new(Concern::NoFailure, "no failing point that agrees with the observations was found")),
        };
    }
    if effective < FEWEST_EFFECTIVE {
        let message = format!(
            "pf rests on about {} effective samples, too few to know it; allow more samples, or use `auto`",
            short(effective, 2)
        );
        return estimate.with(Warning::new(Concern::UnevenWeights, message));
    }
    let (drawn, worth) = (grouped(tally.samples), grouped(effective as u64));
    estimate.notes.tell(format!("Of {drawn} weighted samples, those that fail are worth {worth} plain ones."));
    if let Some(wanted) = settings.wanted_cov().filter(|&wanted| !is_precise && cov > wanted) {
        estimate.notes.extend([Warning::imprecise(cov, wanted, is_fixed)]);
    }
    estimate.at(tally.pf(), Error::sampled(ci95, cov))
}
