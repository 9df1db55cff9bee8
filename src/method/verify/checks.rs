//! The checks that each kind of estimate must pass.

use super::bounded::Bounder;
use super::compare::compared;
use super::judgement::{Judging, Stakes, Verified};
use super::{missed, monotone, plain, planes, updated};
use crate::graph::Term;
use crate::math::digits::short;
use crate::method::bounds::{Aim, Proof, obstacle};
use crate::method::engine::auto::{self, Explored};
use crate::method::engine::form::{Planes, Starts};
use crate::method::found::Basis;
use crate::method::geometry::Space;
use crate::method::policy::{FINEST_CHECK_COV, ROUGH_COV, budget};
use crate::method::sampling::estimator::SampleMean;
use crate::method::select::{Opening, Selector};
use crate::method::source::{Errors, Source};
use crate::method::{Concern, Error, Estimate, Machine, Settings, Verdict, Warning};
use crate::model::Mapping;
use crate::syntax::OnUndefined;

struct Checker<'a, 's, 'g> {
    source: &'a Source<'s, 'g>,
    settings: &'a Settings,
    stakes: Stakes,
    machine: &'a Machine,
}

/// An estimate, and the interval of the sample that has tested it if it is an approximation.
type Checked = (Estimate, Option<[f64; 2]>);

pub fn verify<'g>(
    estimate: Estimate,
    basis: &Basis<'g>,
    source: &Source<'_, 'g>,
    settings: &Settings,
    stakes: Stakes,
    machine: &Machine,
) -> Result<Verified, Errors> {
    let judging = Judging { stakes, needs_proof: settings.prove, sampled: None, is_replaced: false };
    if estimate.is_partial() {
        return Ok(Verified::new(estimate, judging));
    }
    let earlier = estimate.notes.warnings.len();
    let (estimate, sampled) = Checker { source, settings, stakes, machine }.check(estimate, basis)?;
    let (mut estimate, is_replaced) = Bounder { source, settings, stakes, machine }.bound(estimate, basis)?;
    let needs_checks = settings.prove || is_replaced || !matches!(basis, Basis::Nothing | Basis::Counted { .. });
    if machine.is_interrupted() && needs_checks {
        // A check that was cut short has shown nothing.
        estimate.notes.warnings.truncate(earlier);
        estimate.notes.extend([Warning::interrupted()]);
    }
    Ok(Verified::new(estimate, Judging { sampled, is_replaced, ..judging }))
}

impl<'g> Checker<'_, '_, 'g> {
    fn check(&self, estimate: Estimate, basis: &Basis<'g>) -> Result<Checked, Errors> {
        let Self { source, settings, stakes, machine } = *self;
        let estimate = match basis {
            // A count of the event's own failures rests on nothing, and its interval is exact.
            Basis::Nothing | Basis::Counted { .. } => estimate,
            Basis::Averaged => plain::audit_mean(estimate, source, settings, machine)?,
            Basis::Tree(_) => plain::test_sum(estimate, &*source.original()?, settings, machine),
            Basis::Covering(explored) => self.weigh_undefined(estimate, explored)?,
            // The samplers have checked one another on the event itself, or on a frame's modes and then on the frame.
            Basis::Regions(explored) => self.weigh_undefined(estimate, explored)?,
            Basis::StandIn(stand_in) => self.weigh_undefined(estimate, &stand_in.explored)?,
            Basis::Weighted(strata) => updated::check(estimate, strata, &*source.original()?, settings, machine),
            Basis::WeightedSurrogate(strata, learnt) => updated::check(estimate, strata, learnt, settings, machine),
            Basis::Surrogate(learnt) => self.search_surrogate(estimate, learnt.event)?,
            Basis::Planes(planes) => {
                let estimate = planes::check(estimate, planes, &*source.original()?, settings, stakes, machine);
                if stakes.are_high() && !planes.is_exact {
                    if let Some(check) = self.sample_if_monotone(&estimate, planes)? {
                        return Ok((compared(estimate, &check), check.ci95()));
                    }
                    // What is undefined and still stands has been found to lie beyond failure, or to be slight.
                    return self.sample(estimate, settings.on_undefined.or(Some(OnUndefined::Fail)));
                }
                estimate
            }
            Basis::Tangent(tangent) if tangent.is_exact || !stakes.are_high() => estimate,
            Basis::Tangent(_) | Basis::Components(_) | Basis::Differences(_) | Basis::Ratio(_) => {
                return self.sample(estimate, settings.on_undefined);
            }
        };
        Ok((estimate, None))
    }

    fn weigh_undefined(&self, estimate: Estimate, explored: &Explored<'g>) -> Result<Estimate, Errors> {
        Ok(match auto::undefined_share(explored, &self.source.original()?.variables, self.settings, self.machine) {
            Some(undefined) => undefined.weigh_against(estimate),
            None => estimate,
        })
    }

    /// A sample as precise as that of [`Self::sample`], where the event needs no search for hidden regions.
    fn sample_if_monotone(&self, estimate: &Estimate, planes: &Planes<'g>) -> Result<Option<Estimate>, Errors> {
        let Self { source, settings, stakes, machine } = *self;
        let Some(pf) = estimate.pf.filter(|_| estimate.is_ok()) else { return Ok(None) };
        let as_estimate = |mean: &SampleMean| monotone::as_estimate(mean, planes.system.origin_fails);
        let is_enough = |mean: &SampleMean| {
            let verdict = as_estimate(mean).ci95().and_then(|interval| stakes.verdict_of_a_sample(interval));
            mean.cov() <= if verdict == Some(Verdict::Undecided) { FINEST_CHECK_COV } else { stakes.cov_of_a_check() }
        };
        let event = monotone::event_of(planes, &*source.original()?, pf, settings, machine);
        Ok(event.and_then(|event| event.sample(is_enough, u64::MAX, machine)).as_ref().map(as_estimate))
    }

    /// Holds the estimate against what `auto` makes of the original question, with all its own checks.
    fn sample(&self, estimate: Estimate, on_undefined: Option<OnUndefined>) -> Result<Checked, Errors> {
        if estimate.pf.is_none() || !estimate.is_ok() || estimate.error == Error::Exact {
            return Ok((estimate, None));
        }
        let source = self.source.for_event();
        let sampled = |cov: f64| {
            let (settings, machine) =
                (&Settings { max_samples: None, on_undefined, ..self.settings.auto(cov) }, self.machine);
            let found = Selector { source: &source, settings, starts: &mut Starts::default(), machine }
                .estimate(Opening::Unknown)?;
            Ok::<_, Errors>(
                verify(found.estimate, &found.basis, &source, settings, Stakes::Figures, machine)?.into_parts().0,
            )
        };
        let mut check = sampled(self.stakes.cov_of_a_check())?;
        let is_approximate = matches!(estimate.error, Error::Approximate(_));
        let verdict = check.ci95().and_then(|interval| self.stakes.verdict_of_a_sample(interval));
        if is_approximate && check.is_ok() && verdict == Some(Verdict::Undecided) {
            let finer = sampled(FINEST_CHECK_COV)?;
            check = if finer.is_ok() {
                Estimate { evaluations: check.evaluations + finer.evaluations, ..finer }
            } else {
                check
            };
        }
        Ok((compared(estimate, &check), check.ci95().filter(|_| is_approximate)))
    }

    /// The surrogate's own samples go only where its calls have led. So its formula gets the searches of `auto`.
    fn search_surrogate(&self, mut estimate: Estimate, event: Option<Term<'g>>) -> Result<Estimate, Errors> {
        let Some(event) = event.filter(|_| estimate.is_ok()) else { return Ok(estimate) };
        let question = self.source.question(Mapping::Standard, self.source.parts)?.about(event);
        let settings = Settings { max_samples: Some(budget::SAMPLES_OF_A_SURROGATE), ..self.settings.auto(ROUGH_COV) };
        let (check, explored) =
            auto::estimate(&question, Space::new(event, &question.variables), &settings, None, self.machine);
        if let Some(reason) = plain::missed_region(&estimate, &check, "a search of the surrogate") {
            estimate.notes.warn(Concern::Unconfirmed, format!("{reason}; use `mc`"));
        } else if let Some(pf) = self.needle_beside_solvers(&estimate, event)? {
            let message = format!(
                "with the solver's inputs at their medians, the other variables give a pf of about {}, so a region was missed",
                short(pf, 2)
            );
            estimate.notes.warn(Concern::Unconfirmed, message);
        }
        Ok(
            match explored
                .and_then(|explored| auto::undefined_share(&explored, &question.variables, &settings, self.machine))
            {
                Some(undefined) => undefined.weigh_against(estimate),
                None => estimate,
            },
        )
    }

    /// A solver has no range. With its inputs held, the rest of the formula has one, and its open boxes can be sampled.
    fn needle_beside_solvers(&self, estimate: &Estimate, event: Term<'g>) -> Result<Option<f64>, Errors> {
        let Self { source, settings, machine, .. } = *self;
        let whole = source.question(Mapping::Standard, source.parts)?;
        let runs: Vec<_> = Term::solver_runs(&whole.terms()).into_iter().map(|run| run.0).collect();
        let held = Term::inputs(&runs).into_iter();
        let event = Term::substituted(&[event], &held.map(|axis| (axis, axis.graph().constant(0.0))).collect())[0];
        let question = whole.about(event);
        if event.known().is_some() || obstacle(&question, event).is_some() {
            return Ok(None);
        }
        let Ok(mut proof) = Proof::new(&question, event, settings, budget::TERMS_TO_BOUND, machine) else {
            return Ok(None);
        };
        proof.work(budget::FIRST_BOUNDS, Aim::Tight, machine);
        Ok(missed::gross_excess(estimate, &proof, settings.seed, machine))
    }
}
