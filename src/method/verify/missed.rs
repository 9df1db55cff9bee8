//! Samples what the bounds leave open. Where that finds more than the estimate, it takes the estimate's place.

use crate::math::digits::short;
use crate::method::bounds::{Descents, Proof};
use crate::method::policy::{
    COARSEST_OPINION_COV, DEFAULT_COV, EARLY_CONFIDENCE, GROSS_EXCESS, SUSPECT_EXCESS, budget,
};
use crate::method::sampling::estimator::{Estimator, Goal, SampleMean, Work, looks};
use crate::method::{Concern, Error, Estimate, Machine, Settings, Trust, Warning};
use crate::syntax::Method;

/// The first look ends after so many descents, or at its budget.
const FIRST_DESCENTS: u64 = 8;

/// The flag says that the estimate was replaced.
pub fn look_for_region(
    mut estimate: Estimate,
    proof: &Proof,
    settings: &Settings,
    machine: &Machine,
) -> (Estimate, bool) {
    let is_unsettled =
        [Concern::Unconfirmed, Concern::UnevenWeights].iter().any(|&concern| estimate.notes.has(concern));
    let is_rough =
        estimate.trust() == Trust::Imprecise && settings.is_free_to_choose() && settings.max_samples.is_none();
    let [least, most] = match (estimate.trust(), estimate.ci95()) {
        (_, Some([least, _])) if is_rough => [least, 0.0],
        (Trust::Sound | Trust::Doubted | Trust::Imprecise, Some(interval)) => interval,
        (Trust::NoFailureFound, _) => [0.0; 2],
        (Trust::Unreliable, interval) if is_unsettled && settings.is_free_to_choose() => {
            [interval.unwrap_or_default()[0], 0.0]
        }
        _ => return (estimate, false),
    };
    let has_room = proof.bounds()[1] > SUSPECT_EXCESS * most;
    let Some(mut descents) = proof.descents(settings.seed).filter(|_| has_room) else { return (estimate, false) };
    if !exceeds(&mut descents, most, machine) {
        return (estimate, false);
    }
    let goal = Goal {
        cov: settings.wanted_cov().unwrap_or(DEFAULT_COV) / (descents.len() as f64).sqrt(),
        target: settings.target.filter(|_| descents.len() == 1),
        budget: Work { operations: budget::MISSED_REGION, evaluations: settings.max_samples.unwrap_or(u64::MAX) },
    };
    if settings.is_free_to_choose() {
        descents.iter_mut().for_each(|descents| goal.pursue(descents, machine));
    }
    let (found, is_precise) = (pf_of(&descents), descents.iter().all(|descents| goal.is_precise(&descents.estimate())));
    let coarsest = estimate.cov().filter(|_| is_rough).unwrap_or(1.0).min(COARSEST_OPINION_COV);
    let is_usable = is_precise || (descents[0].estimate().is_sound() && found.cov() <= coarsest);
    let is_sharp = descents.iter().all(Descents::is_sharp);
    if settings.is_free_to_choose() && is_usable && is_sharp && found.interval(EARLY_CONFIDENCE)[1] >= least {
        let mut better = replacing(estimate, &descents);
        better.notes.extend((!is_precise).then(|| Warning::imprecise(found.cov(), goal.cov, false)));
        return (better, true);
    }
    let is_consistent = is_rough && estimate.ci95().is_some_and(|[_, high]| found.pf() <= GROSS_EXCESS * high);
    if !is_unsettled && !is_consistent {
        let message = format!(
            "samples of what the bounds leave open give a pf of about {}, so a region was missed; use `auto` with `prove`",
            short(found.pf(), 2)
        );
        estimate.notes.warn(Concern::Unconfirmed, message);
    }
    (estimate, false)
}

/// The pf that samples of the open boxes give, if it is far above the estimate.
pub fn gross_excess(estimate: &Estimate, proof: &Proof, seed: u64, machine: &Machine) -> Option<f64> {
    let most = GROSS_EXCESS * estimate.ci95()?[1];
    let mut descents = proof.descents(seed).filter(|_| proof.bounds()[1] > most)?;
    exceeds(&mut descents, most, machine).then(|| pf_of(&descents).pf())
}

/// Goes on while the mean stays suspect, until that is beyond chance or the budget ends.
fn exceeds(descents: &mut [Descents], most: f64, machine: &Machine) -> bool {
    let mut units = 1;
    loop {
        units *= 2;
        descents.iter_mut().for_each(|descents| descents.reach(units, machine));
        let (found, spent) = (pf_of(descents), descents.iter().map(Descents::operations).sum::<u64>());
        let (is_suspect, is_gross) = (found.pf() > SUSPECT_EXCESS * most, found.pf() > GROSS_EXCESS * most);
        let is_certain = found.is_sound() && found.interval(EARLY_CONFIDENCE)[0] > most;
        let allowed = match (is_gross, is_suspect) {
            (true, _) => budget::GROSS_SUSPICION,
            (_, true) => budget::SUSPICION,
            _ if units < FIRST_DESCENTS => budget::FIRST_DESCENTS,
            _ => 0,
        };
        if (is_suspect && is_certain) || 2 * spent > allowed || machine.is_interrupted() {
            // Too low a weight of survival would make pf too high.
            return (is_gross || (is_suspect && is_certain)) && descents.get(1).is_none_or(Descents::is_sharp);
        }
    }
}

/// Under observations it is a/(a + b). The sums are then made up so that they give its value and its cov.
fn pf_of(descents: &[Descents]) -> SampleMean {
    let (failing, Some(surviving)) = (descents[0].estimate(), descents.get(1).map(Estimator::estimate)) else {
        return descents[0].estimate();
    };
    if failing.total == 0.0 || surviving.total == 0.0 {
        return SampleMean { total: 0.0, ..failing };
    }
    let odds =
        failing.total / surviving.total * libm::exp(failing.ln_scale - surviving.ln_scale) * surviving.units as f64
            / failing.units as f64;
    let (units, cov) = (failing.units as f64, libm::hypot(failing.cov(), surviving.cov()) / (1.0 + odds));
    let (evaluations, ln_scale) = (failing.evaluations + surviving.evaluations, libm::log(odds / (1.0 + odds)));
    SampleMean { evaluations, ln_scale, total: units, ..failing }.with_cov(cov)
}

/// Of the old notes, only what was found about undefined values still holds.
fn replacing(old: Estimate, descents: &[Descents]) -> Estimate {
    let found = pf_of(descents);
    let mut new = Estimate {
        evidence: old.evidence.clone(),
        evaluations: old.evaluations + found.evaluations,
        max_samples: old.max_samples,
        trail: if let [only] = descents { looks(only) } else { Vec::new() },
        ..Estimate::by(Method::Importance).at(found.pf(), Error::sampled(found.interval(0.95), found.cov()))
    };
    new.notes.tell(match old.pf.filter(|&pf| pf > 0.0) {
        Some(pf) => format!("Searches and their samples gave {}, which does not stand.", short(pf, 2)),
        None => "No search found a region of failure.".into(),
    });
    new.notes
        .tell("pf comes from samples of the boxes that the bounds leave open, which hold every region of failure.");
    let is_kept = |warning: &Warning| {
        matches!(warning.concern, Concern::FewUndefined | Concern::UndefinedAsSet | Concern::UndefinedBeyondFailure)
    };
    new.notes.extend(old.notes.warnings.into_iter().filter(is_kept));
    new
}
