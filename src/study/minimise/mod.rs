//! The parameter values of least cost: a scan of the whole range, and then descents from its best points.

mod conclude;
mod cost;
mod descent;
mod ranges;
mod search;
mod source;
mod tangents;

use super::plan::{Plan, analyses};
use crate::method::{Engine, Machine, Outcome, Status};
use crate::syntax::{Minimise, Problem};
use cost::Pricing;
use ranges::Ranges;
use search::Search;
use source::Source;

const FOLLOWED: &str = "Costly trials were sampled as earlier ones were, without a search for further regions of failure. \
    The optimum was searched, but away from it the curve of the cost may be too low.";

pub fn check(plan: &Plan, minimise: &Minimise) -> Result<(), Vec<Problem>> {
    let middle = Ranges::of(minimise).values_at(&vec![0.5; minimise.over.len()]);
    Pricing::new(plan, minimise, &analyses(plan.model), 0)?.check(&middle)
}

pub fn minimise(plan: &Plan, minimise: &Minimise, row: usize, machine: &Machine) -> Result<Outcome, Vec<Problem>> {
    let all = analyses(plan.model);
    let pricing = || Pricing::new(plan, minimise, &all, row);
    let unsolved = Outcome { method: Engine::Minimise, seed: plan.settings.seed, ..Outcome::default() };

    let mut quick = pricing()?;
    quick.sources.iter_mut().for_each(Source::allow_precedents);
    let (mut outcome, is_followed) = searched(Search::new(minimise, quick, machine), unsolved.clone())?;
    if !is_followed {
        return Ok(outcome);
    } else if outcome.status == Status::Ok || machine.is_interrupted() {
        outcome.steps.push(FOLLOWED.into());
        return Ok(outcome);
    }
    let again = Outcome { evaluations: outcome.evaluations, ..unsolved };
    Ok(searched(Search::new(minimise, pricing()?, machine), again)?.0)
}

/// Also says whether any trial went without a search for regions of failure.
fn searched(search: Search, unsolved: Outcome) -> Result<(Outcome, bool), Vec<Problem>> {
    search.run();
    let outcome = search.conclude(unsolved);
    let is_followed = search.pricing.borrow().sources.iter().any(Source::has_followed_a_precedent);
    Ok((search.failed.into_inner().map_or(outcome, Err)?, is_followed))
}
