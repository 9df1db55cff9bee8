//! Finds the value of a parameter that just meets the target.

use super::plan::{Case, Plan};
use super::subject::{answer, trial};
use super::trial::{Trial, borne_out, error_of_beta, excess_of, interval_around, wanted_beta};
use crate::math::digits::{plain, short};
use crate::math::root::sign_change;
use crate::method::route::Request;
use crate::method::{Concern, Judgement, Machine, Outcome, Settings, Stakes, Starts, Status, Warning, greatest_pf};
use crate::syntax::{Problem, Solve, Target};

/// Where both ends lie on one side, this many values between them are tried as well.
const INNER_TRIES: usize = 7;
/// Across the solution, beta changes by this much at a jump, besides its sampling error.
const JUMP: f64 = 0.01;
/// A trial is the solution if it meets the target by less than this share of its standard error.
const NEAR_ENOUGH: f64 = 0.5;
/// Values that differ by less than this share lie across the solution.
const ADJACENT: f64 = 1e-9;

pub fn solve(
    plan: &Plan,
    solve: &Solve,
    target: Target,
    row: usize,
    starts: &mut Starts,
    machine: &Machine,
) -> Result<Outcome, Vec<Problem>> {
    let settings = Settings { target: None, sought_pf: Some(greatest_pf(target)), ..plan.settings.clone() };
    let (wanted, name) = (wanted_beta(target), &solve.parameter.value);
    let mut trials = Trials { plan, settings: &settings, row, wanted, starts, machine, seen: Vec::new(), failed: None };
    let found = trials.root(solve.within);
    let Trials { seen, failed, .. } = trials;
    let mut outcome = match (failed, found) {
        (Some(problems), _) => return Err(problems),
        (None, Some(found)) => {
            let (value, outcome) = borne_out(found, target, settings.prove, &seen, |value| {
                let request = Request { stakes: Stakes::Limit(target), ..Request::whole(&settings) };
                answer(plan, Case { row, trial: Some(value) }, request, starts, machine)
            })?;
            with_solution(outcome, name, [found, value], &seen)
        }
        (None, None) => unsolved(plan, solve, &seen),
    };
    outcome.evaluations += seen.iter().map(|trial| trial.estimate.evaluations).sum::<u64>();
    Ok(outcome)
}

struct Trials<'a> {
    plan: &'a Plan<'a>,
    settings: &'a Settings,
    row: usize,
    wanted: f64,
    starts: &'a mut Starts,
    machine: &'a Machine,
    seen: Vec<Trial>,
    failed: Option<Vec<Problem>>,
}

impl Trials<'_> {
    /// The answer lies on the side that meets the target.
    fn root(&mut self, [low, high]: [f64; 2]) -> Option<f64> {
        let inner = (1..=INNER_TRIES).map(|step| low + (high - low) * step as f64 / (INNER_TRIES + 1) as f64);
        let (mut meeting, mut missing) = (None, None);
        for value in [low, high].into_iter().chain(inner) {
            match self.excess(value) {
                excess if excess >= 0.0 => meeting = Some(value),
                excess if excess < 0.0 => missing = Some(value),
                _ => {}
            }
            if let Some((missing, meeting)) = missing.zip(meeting) {
                return self.narrow(missing, meeting);
            }
        }
        None
    }

    fn narrow(&mut self, missing: f64, meeting: f64) -> Option<f64> {
        let tolerance = 1e-12 * (meeting - missing).abs();
        let found = sign_change(|value| self.excess(value), missing, meeting, tolerance)?;
        if tolerance < 1e-8 * found.abs() || self.excess(found) == 0.0 {
            return Some(found);
        }
        // The range spans many decades, and the answer lies in its least.
        let misses = self.seen.iter().filter(|trial| trial.excess < 0.0).map(|trial| trial.value);
        let nearest = misses.min_by(|a, b| (a - found).abs().total_cmp(&(b - found).abs()))?;
        sign_change(|value| self.excess(value), nearest, found, 1e-12 * tolerance)
    }

    fn excess(&mut self, value: f64) -> f64 {
        if let Some(known) = self.seen.iter().find(|trial| trial.value == value) {
            return known.excess;
        }
        let tried =
            trial(self.plan, Case { row: self.row, trial: Some(value) }, self.settings, self.starts, self.machine);
        let Ok(estimate) = tried.map_err(|problems| self.failed = Some(problems)) else { return f64::NAN };
        let excess = excess_of(&estimate, self.wanted, NEAR_ENOUGH);
        self.seen.push(Trial { value, excess, estimate });
        excess
    }
}

/// The value is the one that was found, unless its bounds have moved it.
fn with_solution(mut outcome: Outcome, name: &str, [found, value]: [f64; 2], seen: &[Trial]) -> Outcome {
    if outcome.status != Status::Ok {
        // Whatever the bounds say holds for a value that is no solution.
        return Outcome { verdict: Some(Judgement::UNDECIDED), bounds: None, ..outcome };
    }
    outcome.solution.insert(name.to_owned(), value);
    let error = error_of_beta(outcome.ci95);
    let adjacent = || seen.iter().filter(|trial| (trial.value - found).abs() <= ADJACENT * found.abs());
    let [above, below] = [1.0, -1.0].map(|side| adjacent().map(|trial| side * trial.excess).fold(0.0, f64::max));
    if above + below > JUMP + 3.0 * error {
        let message = format!("beta jumps over the target at {name} = {}", short(value, 6));
        outcome.extend([Warning::new(Concern::SolutionOnJump, message)]);
    } else {
        outcome.solution_ci95 = interval_around(value, error, seen);
    }
    outcome
}

fn unsolved(plan: &Plan, solve: &Solve, seen: &[Trial]) -> Outcome {
    let (name, [low, high]) = (&solve.parameter.value, solve.within.map(plain));
    let (mut warnings, message) = match seen.iter().rfind(|trial| trial.excess.is_nan()) {
        Some(Trial { value, estimate, .. }) => {
            let message = format!(
                "the search for `{name}` met a result that cannot be trusted, at {name} = {}",
                short(*value, 6)
            );
            (estimate.notes.warnings.clone(), message)
        }
        None => {
            let beta = |trial: &Trial| trial.estimate.beta.map_or("unknown".into(), |beta| short(beta, 4));
            let ends = seen.iter().take(2).map(beta).collect::<Vec<_>>().join(" and ");
            let side = if seen[0].excess < 0.0 { "missed" } else { "more than met" };
            (
                Vec::new(),
                format!(
                    "the target is {side} for all {name} tried from {low} to {high}, where beta is {ends}; widen `within`"
                ),
            )
        }
    };
    warnings.push(Warning::new(Concern::NoSolution, message));
    Outcome::unanswered(seen[0].estimate.engine, plan.settings.seed, plan.settings.target, warnings)
}
