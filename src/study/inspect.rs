//! The latest times at which to inspect, so that the target holds all life long while nothing is found.

use super::plan::{Case, Plan};
use super::subject::{answer, trial_after};
use super::trial::{Trial, borne_out, error_of_beta, excess_of, interval_around, wanted_beta};
use crate::math::digits::short;
use crate::math::root::sign_change;
use crate::method::route::Request;
use crate::method::{
    Concern, Estimate, Inspected, Inspection, Judgement, Machine, Outcome, Precedent, ROUGH_COV, Schedule, Settings,
    Stakes, Starts, Verdict, Warning, greatest_pf,
};
use crate::syntax::{Inspect, Problem, Target};

pub const MOST_INSPECTIONS: usize = 30;
/// Of the whole life.
const SHORTEST_INTERVAL: f64 = 1e-3;
/// Of the interval.
const TOLERANCE: f64 = 1e-4;
/// Of a sampled beta's standard error.
const NEAR_ENOUGH: f64 = 0.25;
/// Where in each interval beta is checked and drawn.
const SHOWN_AT: [f64; 4] = [0.1, 0.3, 0.5, 0.75];

/// There, a region of failure may be overlooked if it holds less than this share of the target's pf.
const OVERLOOKED: f64 = 0.5;

/// Beta over the time after the inspections so far.
struct InspectionInterval<'a> {
    plan: Plan<'a>,
    row: usize,
    target: Target,
    machine: &'a Machine,
    starts: Starts,
    /// `None` where every trial is to make its own searches.
    precedent: Option<&'a mut Precedent>,
    seen: Vec<Trial>,
    failed: Option<Vec<Problem>>,
}

pub fn schedule(
    plan: &Plan,
    inspect: &Inspect,
    target: Target,
    row: usize,
    machine: &Machine,
) -> Result<Outcome, Vec<Problem>> {
    let ([start, end], time) = (inspect.within, &inspect.time.value);
    let mut schedule = Schedule { time: time.clone(), count: 0, inspections: Vec::new(), curve: Vec::new() };
    let (mut from, mut guess, mut evaluations) = (start, (end - start) / 2.0, 0);
    // Those of the verified results just before each inspection.
    let (mut verdicts, mut warnings) = (Vec::new(), Vec::new());
    let (mut precedent, mut may_follow) = (Precedent::default(), true);
    let last = loop {
        let plan = plan.after_inspections(schedule.inspections.iter().map(|inspection| inspection.at).collect());
        let (starts, seen, failed) = Default::default();
        let precedent = std::mem::replace(&mut may_follow, true).then_some(&mut precedent);
        let mut current = InspectionInterval { plan, row, target, machine, starts, precedent, seen, failed };
        let latest = current.latest([from, end], guess, SHORTEST_INTERVAL * (end - start));
        current.failed.take().map_or(Ok(()), Err)?;
        evaluations += current.seen.iter().map(|trial| trial.estimate.evaluations).sum::<u64>();
        let verified = latest.map(|latest| current.verified(latest)).transpose()?;
        evaluations += verified.as_ref().map_or(0, |(_, last)| last.evaluations);
        if current.is_in_doubt(verified.as_ref().map(|(_, last)| last)) {
            may_follow = false;
            continue;
        }
        schedule.curve.extend(current.curve(latest.unwrap_or(end), schedule.count));
        if latest.is_none() && schedule.count == 0 && current.seen.iter().all(|trial| !trial.excess.is_nan()) {
            warnings.push(overdue(time, start));
            (schedule.inspections, schedule.count) = (vec![Inspection { at: start, ci95: None }], 1);
            continue;
        }
        let Some((latest, last)) = verified else { break current.failure(time, from) };
        if latest == end {
            break last;
        }
        let ci95 = interval_around(latest, error_of_beta(last.ci95), &current.seen);
        schedule.inspections.push(Inspection { at: latest, ci95 });
        verdicts.extend(last.verdict);
        warnings.extend(last.warnings);
        (schedule.count, guess, from) = (schedule.count + 1, latest - from, latest);
        if schedule.count == MOST_INSPECTIONS {
            let reached =
                format!("{MOST_INSPECTIONS} inspections keep the target only until {time} = {}", short(from, 4));
            break current.unplanned(reached, Vec::new());
        }
    };
    Ok(concluded(Outcome { evaluations, ..last }, schedule, verdicts, warnings))
}

pub fn overdue(time: &str, start: f64) -> Warning {
    let message =
        format!("the target is missed from {time} = {} on, so the first inspection is due at once", short(start, 4));
    Warning::new(Concern::Overdue, message)
}

/// The result of the last interval, with the verdicts and the further kinds of warning of those before it.
pub fn concluded(
    mut outcome: Outcome,
    schedule: Schedule,
    verdicts: Vec<Judgement>,
    warnings: Vec<Warning>,
) -> Outcome {
    for warning in warnings {
        if outcome.warnings.iter().all(|known| known.concern != warning.concern) {
            outcome.extend([warning]);
        }
    }
    outcome.verdict = Judgement::worst(verdicts.into_iter().chain(outcome.verdict));
    Outcome { schedule: Some(schedule), steps: Vec::new(), ..outcome }
}

impl InspectionInterval<'_> {
    /// The time up to which the target holds, which may be the end of the range.
    fn latest(&mut self, [from, end]: [f64; 2], guess: f64, shortest: f64) -> Option<f64> {
        let mut latest = match self.excess(end) {
            excess if excess >= 0.0 => end,
            excess if excess < 0.0 => self.last_before([from, end], guess, shortest)?,
            _ => return None,
        };
        // Beta need not fall steadily.
        for _ in 0..3 {
            // Backwards, each trial is much like the one before.
            let times = SHOWN_AT.iter().rev().map(|share| from + share * (latest - from));
            let missing = times.filter(|&time| self.misses_clearly(time)).reduce(f64::min);
            let Some(missing) = missing else { return Some(latest) };
            latest = self.last_before([from, missing], guess, shortest)?;
        }
        None
    }

    /// Just after an inspection, failure is too rare to be worth finding, so the search comes from above.
    fn last_before(&mut self, [from, mut missing]: [f64; 2], guess: f64, shortest: f64) -> Option<f64> {
        let mut interval = guess.min(0.7 * (missing - from));
        while self.excess(from + interval) < 0.0 && interval > shortest {
            (missing, interval) = (from + interval, interval / 2.0);
        }
        let beyond_noise = |time| {
            let excess = self.excess(time);
            if excess.is_finite() && excess.abs() < NEAR_ENOUGH * error_of_beta(self.estimate_at(time).ci95()) {
                0.0
            } else {
                excess
            }
        };
        sign_change(beyond_noise, missing, from + interval, TOLERANCE * interval)
    }

    fn misses_clearly(&mut self, time: f64) -> bool {
        let cov = self.plan.settings.cov.map_or(ROUGH_COV, |cov| cov.max(ROUGH_COV));
        self.trial(time, Some(cov), OVERLOOKED * greatest_pf(self.target)) < 0.0
            && self.excess(time) < -4.0 * error_of_beta(self.estimate_at(time).ci95())
    }

    fn excess(&mut self, time: f64) -> f64 {
        self.trial(time, self.plan.settings.cov, 1.0)
    }

    fn trial(&mut self, time: f64, cov: Option<f64>, overlooked: f64) -> f64 {
        if let Some(known) = self.seen.iter().find(|trial| trial.value == time) {
            return known.excess;
        }
        let (settings, case) = (self.settings(cov), Case { row: self.row, trial: Some(time) });
        let precedent = self.precedent.as_deref_mut().map(|precedent| (precedent, overlooked));
        let tried = trial_after(precedent, &self.plan, case, &settings, &mut self.starts, self.machine);
        let Ok(estimate) = tried.map_err(|problems| self.failed = Some(problems)) else { return f64::NAN };
        let excess = excess_of(&estimate, wanted_beta(self.target), 1.0);
        self.seen.push(Trial { value: time, excess, estimate });
        excess
    }

    /// The result where an interval ends, which is where it decides.
    fn verified(&mut self, time: f64) -> Result<(f64, Outcome), Vec<Problem>> {
        let (settings, target) = (self.settings(self.plan.settings.cov), self.target);
        borne_out(time, target, settings.prove, &self.seen, |time| {
            let request = Request { stakes: Stakes::Limit(target), is_explained: false, ..Request::whole(&settings) };
            answer(&self.plan, Case { row: self.row, trial: Some(time) }, request, &mut self.starts, self.machine)
        })
    }

    /// Trials without searches of their own have not led to a verified end.
    fn is_in_doubt(&self, verified: Option<&Outcome>) -> bool {
        let is_met = verified.and_then(|last| last.verdict).is_some_and(|judged| judged.verdict() == Verdict::Met);
        !is_met && self.precedent.as_deref().is_some_and(Precedent::is_followed) && !self.machine.is_interrupted()
    }

    fn settings(&self, cov: Option<f64>) -> Settings {
        Settings { target: None, cov, ..self.plan.settings.clone() }
    }

    fn estimate_at(&self, time: f64) -> &Estimate {
        &self.seen.iter().find(|trial| trial.value == time).expect("it was tried").estimate
    }

    fn curve(&self, until: f64, after: usize) -> Vec<Inspected> {
        let trusted = self.seen.iter().filter(|trial| trial.value <= until && trial.estimate.is_ok());
        let point = |trial: &Trial| {
            Some(Inspected { at: trial.value, beta: trial.estimate.beta.filter(|beta| beta.is_finite())?, after })
        };
        let mut curve: Vec<_> = trusted.filter_map(point).collect();
        curve.sort_by(|a, b| a.at.total_cmp(&b.at));
        curve
    }

    fn failure(&self, time: &str, from: f64) -> Outcome {
        match self.seen.iter().rfind(|trial| trial.excess.is_nan()) {
            Some(Trial { value, estimate, .. }) => {
                let fault = if estimate.is_partial() { "was interrupted" } else { "cannot be trusted" };
                self.unplanned(
                    format!("the result at {time} = {} {fault}", short(*value, 4)),
                    estimate.notes.warnings.clone(),
                )
            }
            None => {
                let reason = format!("the target is missed right after the inspection at {time} = {}", short(from, 4));
                self.unplanned(reason, Vec::new())
            }
        }
    }

    fn unplanned(&self, reason: String, causes: Vec<Warning>) -> Outcome {
        let reason = Warning::new(Concern::NoSolution, format!("there is no plan for the whole life: {reason}"));
        let Settings { seed, target, .. } = self.plan.settings;
        Outcome::unanswered(self.seen[0].estimate.engine, seed, target, [vec![reason], causes].concat())
    }
}
