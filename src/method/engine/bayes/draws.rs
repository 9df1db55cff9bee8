//! Equally likely samples of the updated distribution, by resampling weighted ones.

use super::cloud::{Cloud, effective_count, weights_from};
use super::posterior::{Posterior, Purpose};
use super::proposal::TASK;
use super::stratum::Updated;
use super::tally::Sum;
use super::weighted::Carried;
use crate::graph::Term;
use crate::method::policy::budget;
use crate::method::sampling::importance::systematic;
use crate::method::{Machine, Settings};

/// Numbers that are kept in all.
const MOST_VALUES: usize = 1 << 23;
const WAVE: u64 = 16;
/// A state is left out where it would have less than this part of one sample.
const LEAST_PART: f64 = 1e-3;

pub struct Resampled {
    /// A column for each term. There are about as many samples as the weighted ones were worth.
    pub values: Cloud,
    pub evaluations: u64,
}

/// Draws until the samples are worth `wanted` plain ones, or until the analysis' own count or budget ends.
pub fn resampled<'g>(
    updated: &Updated<'g>,
    terms: impl Fn(&Carried<'g>) -> Vec<Term<'g>>,
    wanted: f64,
    settings: &Settings,
    machine: &Machine,
) -> Resampled {
    let (whole, mut values, mut weights) = (updated.tally().all, Cloud::default(), Vec::new());
    for stratum in &updated.strata {
        let share = stratum.tally.means().all.share_of(&whole);
        if share * wanted > LEAST_PART {
            let terms = terms(&stratum.posterior.weighted.terms);
            let (own, own_weights) = weighted(&stratum.posterior, &terms, [share, wanted], settings, machine);
            let total = own_weights.iter().sum::<f64>().max(f64::MIN_POSITIVE);
            weights.extend(own_weights.into_iter().map(|weight| share * weight / total));
            values.append(own);
        }
    }
    let chosen = systematic(&weights, effective_count(&weights).ceil() as usize, 0.5);
    Resampled { values: values.picked(&chosen), evaluations: values.count as u64 }
}

fn weighted<'g>(
    posterior: &Posterior<'g>,
    terms: &[Term<'g>],
    [share, wanted]: [f64; 2],
    settings: &Settings,
    machine: &Machine,
) -> (Cloud, Vec<f64>) {
    let field = posterior.field(terms, machine);
    let allowed = settings
        .samples
        .or(settings.max_samples)
        .unwrap_or(budget::UPDATED_OUTPUTS / posterior.proposal.cost_in(&field));
    let most = (share * (allowed as f64).min((MOST_VALUES / (terms.len() + 1)) as f64)).ceil() as usize;
    let (mut values, mut ln_weights, mut sum) = (Cloud::default(), Vec::new(), Sum::default());
    while values.count < most
        && (sum.effective() < share * wanted || settings.samples.is_some())
        && !machine.is_interrupted()
    {
        let (first, wave) = ((values.count / TASK) as u64, WAVE.min((most - values.count).div_ceil(TASK) as u64));
        let draws =
            posterior.proposal.draw(&field, posterior.streams(Purpose::Describing), first..first + wave, machine);
        draws.ln_weights().into_iter().for_each(|ln_weight| sum.add(ln_weight));
        ln_weights.extend(draws.ln_weights());
        values.append(draws.values);
    }
    values.columns.resize(terms.len() + 1, Vec::new());
    values.columns.remove(0);
    (values, weights_from(&ln_weights).0)
}
