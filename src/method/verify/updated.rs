//! Checks of a pf from weighted samples: for regions in which the event is undefined, and by a second opinion.

use crate::math::digits::short;
use crate::method::engine::bayes::{Updated, second_opinion, undefined_share};
use crate::method::policy::{NEGLIGIBLE_PART, RARE_PF, REFUTING_ERRORS, TOLERATED_FACTOR};
use crate::method::{Concern, Estimate, Machine, Question, Settings, Trust};
use crate::syntax::Method;

/// Only the likeliest states get a second opinion.
const MOST_STATES: usize = 8;

pub fn check<'g>(
    mut estimate: Estimate,
    updated: &Updated<'g>,
    question: &Question<'g>,
    settings: &Settings,
    machine: &Machine,
) -> Estimate {
    if estimate.evidence.is_none() || estimate.trust() == Trust::Undefined {
        return estimate;
    }
    // Samples of the prior go everywhere, as plain ones do.
    if estimate.cov().is_some() && estimate.pf < Some(RARE_PF) && settings.method != Method::Mc {
        estimate = with_second_opinion(estimate, updated, settings, machine);
    }
    match undefined_share(updated, &question.variables, settings, machine) {
        Some(undefined) => undefined.weigh_against(estimate),
        None => estimate,
    }
}

/// Chains may miss a region, and so come out lower. They cannot invent one.
fn with_second_opinion(mut estimate: Estimate, updated: &Updated, settings: &Settings, machine: &Machine) -> Estimate {
    let (whole, cov, mut total) = (updated.tally(), estimate.cov().unwrap_or(0.0), 0.0);
    let matters = |ln_evidence: f64| ln_evidence > whole.failing.ln() + libm::log(NEGLIGIBLE_PART);
    let states = updated.strata.iter().map(|stratum| (&stratum.posterior, stratum.tally.means().all.ln()));
    for (posterior, ln_evidence) in states.filter(|state| matters(state.1)).take(MOST_STATES) {
        let opinion = second_opinion(posterior, ln_evidence, settings, machine);
        estimate.evaluations += opinion.evaluations;
        total += libm::exp(opinion.ln_joint - whole.all.ln());
        if opinion.ln_joint - whole.failing.ln()
            > libm::log(TOLERATED_FACTOR) + REFUTING_ERRORS * libm::hypot(opinion.error, cov)
        {
            let message = format!(
                "a population of Markov chains finds a pf of {}, so the samples may have missed a region",
                short(total, 2)
            );
            estimate.notes.warn(Concern::Unconfirmed, message);
            return estimate;
        }
    }
    estimate.notes.tell(match total {
        0.0 => "Fresh Markov chains found no further region of failure.".to_owned(),
        _ => format!("Fresh Markov chains gave {} as a rough second opinion.", short(total, 2)),
    });
    estimate
}
