//! Holds an estimate against proved bounds, and looks for a missed region in what they leave open.

use super::judgement::Stakes;
use super::missed;
use crate::math::digits::{outwards, short};
use crate::method::bounds::{Aim, Proof, obstacle, of_tree};
use crate::method::found::Basis;
use crate::method::policy::{ERRORS_BEYOND_BOUNDS, EXACT_TO, TOLERATED_FACTOR, budget};
use crate::method::source::{Errors, Parts, Source};
use crate::method::{Concern, Error, Estimate, Machine, Scatter, Settings};
use crate::model::Mapping;

pub struct Bounder<'a, 's, 'g> {
    pub source: &'a Source<'s, 'g>,
    pub settings: &'a Settings,
    pub stakes: Stakes,
    pub machine: &'a Machine,
}

impl Bounder<'_, '_, '_> {
    /// The flag says that the estimate was replaced, so that its basis explains it no longer.
    pub fn bound(&self, mut estimate: Estimate, basis: &Basis) -> Result<(Estimate, bool), Errors> {
        let Self { settings, machine, .. } = *self;
        if let Basis::Tree(tree) = basis {
            let question = self.source.original()?;
            if let Some(bounds) = of_tree(tree, &[question.failure.as_slice(), &question.given].concat()) {
                return Ok((held_against(estimate, bounds), false));
            }
        }
        // These cannot miss more than their intervals say. Every other sampler goes where a search has led it.
        let is_led = !matches!(basis, Basis::Counted { .. } | Basis::Covering(_));
        let is_staked = self.stakes.are_high() && matches!(basis, Basis::Regions(_) | Basis::StandIn(_));
        if !self.source.subject.has_event() || !(settings.prove || settings.is_free_to_choose() || is_staked) {
            return Ok((estimate, false));
        }
        let mut proof = match self.proof()? {
            Ok(proof) => proof,
            Err(reason) => {
                estimate.notes.tell(reason);
                return Ok((estimate, false));
            }
        };
        let aim = match self.stakes {
            Stakes::Target(target) => Aim::Decision(target),
            Stakes::Limit(target) => Aim::Either(target),
            Stakes::Figures | Stakes::Design => Aim::Tight,
        };
        match self.stakes.target() {
            _ if is_led || settings.prove => proof.work(budget::FIRST_BOUNDS, Aim::Tight, machine),
            Some(target) => proof.work(budget::FIRST_BOUNDS, Aim::Either(target), machine),
            None => proof.work([budget::BOUNDS_OF_A_COUNT], Aim::Tight, machine),
        }
        if settings.prove && !aim.is_reached_by(proof.bounds()) {
            proof.work(budget::FURTHER_BOUNDS, aim, machine);
        }
        let may_be_replaced = is_led && !matches!(estimate.error, Error::Approximate(_) | Error::Exact);
        let (mut estimate, is_replaced) = match may_be_replaced {
            true => missed::look_for_region(estimate, &proof, settings, machine),
            false => (estimate, false),
        };
        if proof.bounds() == [0.0, 1.0] {
            let advice = if settings.prove { "" } else { "; `prove` may get further" };
            estimate.notes.tell(format!(
                "There are no bounds, since the ranges of the formula ruled nothing out within their budget{advice}."
            ));
            return Ok((estimate, is_replaced));
        }
        if settings.prove && self.stakes.target().is_none() && !aim.is_reached_by(proof.bounds()) {
            estimate.notes.tell("The bounds could not be made tight within their budget.");
        }
        Ok((held_against(estimate, proof.bounds()), is_replaced))
    }

    /// The inner error is a sentence for the result's steps.
    fn proof(&self) -> Result<Result<Proof, String>, Errors> {
        let (original, prove) = (self.source.original()?, self.settings.prove);
        let event = original.failure.expect("the subject has an event");
        let room = if prove { budget::TERMS_TO_PROVE } else { budget::TERMS_TO_BOUND };
        if let Some(reason) = obstacle(&original, event) {
            return Ok(Err(reason));
        } else if event.graph().size() > room {
            let advice = if prove { "" } else { " without `prove`" };
            return Ok(Err(format!("There are no bounds, since the model is too large for them{advice}.")));
        }
        let folded = self.source.question(Mapping::Folded, Parts::Failure)?;
        Ok(Proof::new(&folded, folded.failure.expect("as in the original"), self.settings, room, self.machine))
    }
}

/// A figure that lies outside by no more than its own error is moved onto the nearer bound. Any other is refuted.
fn held_against(mut estimate: Estimate, bounds @ [low, high]: [f64; 2]) -> Estimate {
    estimate.bounds = Some(bounds);
    let Some(pf) = estimate.pf.filter(|pf| !(low..=high).contains(pf)) else { return estimate };
    let (nearest, [least, most]) = (pf.clamp(low, high), outwards(bounds, 3));
    let reach = match estimate.error {
        Error::Sampled(Scatter { ci95, .. }) => ci95.map(|end| pf + ERRORS_BEYOND_BOUNDS / 2.0 * (end - pf)),
        Error::Approximate(_) => [pf / TOLERATED_FACTOR, pf * TOLERATED_FACTOR],
        Error::Exact | Error::Unknown => [pf * (1.0 - EXACT_TO), pf * (1.0 + EXACT_TO)],
    };
    if !(reach[0]..=reach[1]).contains(&nearest) {
        let message = format!(
            "the estimate of {} cannot be right, since pf is proved to lie from {least} to {most}",
            short(pf, 3)
        );
        estimate.notes.warn(Concern::OutsideBounds, message);
        return estimate;
    }
    let error = match estimate.error {
        Error::Sampled(Scatter { ci95: [from, to], cov }) => {
            // It also holds the same interval around the new figure, as far as the bounds allow that.
            let [below, above] = [from, to].map(|end| (end + nearest - pf).clamp(low, high));
            Error::Sampled(Scatter { ci95: [from.min(below), to.max(above)], cov })
        }
        other => other,
    };
    if error != Error::Exact {
        estimate
            .notes
            .tell(format!("The estimate of {} lay just outside the bounds, and was moved onto them.", short(pf, 3)));
    }
    estimate.at(nearest, error)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::Method;

    #[test]
    fn an_estimate_outside_its_bounds_is_never_ok() {
        let sampled = Estimate::by(Method::Importance).at(1e-6, Error::sampled([0.96e-6, 1.04e-6], 0.02));
        let approximate = Estimate::by(Method::Form).at(1e-6, Error::Approximate(None));
        let cases = [
            (&sampled, [0.5e-6, 2e-6], Some(1e-6)),
            (&sampled, [1.05e-6, 2e-6], Some(1.05e-6)),
            (&sampled, [1.2e-6, 2e-6], None),
            (&sampled, [0.0, 0.8e-6], None),
            (&approximate, [1.2e-6, 2e-6], Some(1.2e-6)),
            (&approximate, [2e-6, 3e-6], None),
            (&Estimate::exact(Method::Exact, 1e-6), [1.001e-6, 2e-6], None),
        ];
        for (estimate, bounds, wanted) in cases {
            let held = held_against(estimate.clone(), bounds);
            assert_eq!(held.pf.filter(|_| held.is_ok()), wanted, "{bounds:?}");
        }
    }
}
