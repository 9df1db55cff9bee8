//! The probability that the event is undefined, given the observations.

use super::posterior::Purpose;
use super::proposal::Proposal;
use super::searched::Searched;
use super::stratum::{Stratum, Updated};
use super::tally::{Sum, Tally};
use crate::law::Variable;
use crate::method::engine::auto::Explored;
use crate::method::policy::budget;
use crate::method::undefined::UndefinedShare;
use crate::method::{Machine, Settings};

/// About half of the samples at the end of a domain lie beyond it. So the first few tasks show whether the rest are needed.
const FIRST_TASKS: u64 = 2;
const TASKS: u64 = 16;

/// As the samples of pf show it. They do not go where only the event's domain ends.
pub fn counted_share<'g>(updated: &Updated<'g>, variables: &[Variable<'g>]) -> Option<UndefinedShare> {
    let (stratum, point) =
        updated.strata.iter().find_map(|stratum| Some((stratum, stratum.first_undefined.as_ref()?)))?;
    let whole = updated.tally();
    Some(share(whole.undefined, &whole, stratum, point, variables))
}

/// The greater of that and what samples at the ends of the domain show. `None` where the analysis says how to count it.
pub fn undefined_share<'g>(
    updated: &Updated<'g>,
    variables: &[Variable<'g>],
    settings: &Settings,
    machine: &Machine,
) -> Option<UndefinedShare> {
    if settings.on_undefined.is_some() {
        return None;
    }
    let (whole, mut total, mut first) = (updated.tally(), Sum::default(), None);
    for stratum in &updated.strata {
        if let Some((sum, point)) = at_the_gaps(stratum, settings, machine) {
            total.merge(sum);
            first.get_or_insert((stratum, point));
        }
    }
    let searched = first.map(|(stratum, point)| share(total, &whole, stratum, &point, variables));
    searched.into_iter().chain(counted_share(updated, variables)).max_by(|a, b| a.probability.total_cmp(&b.probability))
}

fn share<'g>(
    sum: Sum,
    whole: &Tally,
    stratum: &Stratum<'g>,
    point: &[f64],
    variables: &[Variable<'g>],
) -> UndefinedShare {
    let (probability, cov) = (sum.share_of(&whole.all).min(1.0), sum.effective().recip().sqrt());
    UndefinedShare { probability, cov, source: stratum.trace(point, variables) }
}

/// The mean weight of the samples without a value, and one of them.
fn at_the_gaps(Stratum { posterior, .. }: &Stratum, settings: &Settings, machine: &Machine) -> Option<(Sum, Vec<f64>)> {
    let terms = &posterior.weighted.terms;
    if terms.gap.known().is_some() {
        return None;
    }
    let (gap, axes) = (terms.gap.and(posterior.weighted.holds), posterior.event_axes());
    let search = |(_, normal): &(f64, _)| {
        Searched::new(gap, &axes, normal, |space| Explored::briefly(space, &[], settings, machine))
    };
    let parts = posterior.normal_parts();
    let proposal =
        Proposal::blend(parts.iter().take(budget::MOST_SEARCHED_PEAKS).filter_map(search).map(Proposal::searched));
    if proposal.is_empty() {
        return None;
    }
    let field = posterior.event_field(&[terms.failure], machine);
    let draw = |tasks| proposal.draw(&field, posterior.streams(Purpose::Undefined), tasks, machine);
    let mut draws = draw(0..FIRST_TASKS);
    if !draws.values.columns[1].iter().any(|truth| truth.is_nan()) {
        return None;
    }
    draws.append(draw(FIRST_TASKS..TASKS));
    let (mut sum, mut first) = (Sum::default(), None);
    for (point, ln_weight) in draws.ln_weights().into_iter().enumerate() {
        if draws.values.columns[1][point].is_nan() && ln_weight.is_finite() {
            sum.add(ln_weight);
            first.get_or_insert(point);
        }
    }
    Some((sum.over(draws.cloud.count as u64), draws.cloud.point(first?)))
}
