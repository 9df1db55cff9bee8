//! A plan at one set of parameter values, as the route sees it.

use super::external;
use super::plan::{Case, Plan};
use crate::graph::Graph;
use crate::math::digits::grouped;
use crate::method::route::{self, Request};
use crate::method::{
    Calls, Estimate, Machine, Outcome, Parts, Precedent, Question, Refusal, Settings, Slopes, Starts, Subject,
};
use crate::model::Mapping;
use crate::syntax::Problem;

struct OneCase<'a> {
    plan: &'a Plan<'a>,
    case: Case,
    calls: Option<Calls>,
}

/// The verified result.
pub fn answer(
    plan: &Plan,
    case: Case,
    request: Request,
    starts: &mut Starts,
    machine: &Machine,
) -> Result<Outcome, Vec<Problem>> {
    let names_mode = request.is_explained && (plan.grid.cases.is_some() || plan.grid.candidates.is_some());
    with_subject(plan, case, machine, |subject| {
        route::answer(subject, Request { names_mode, ..request }, starts, machine)
    })
}

/// One estimate of a search, which is not verified.
pub fn trial(
    plan: &Plan,
    case: Case,
    settings: &Settings,
    starts: &mut Starts,
    machine: &Machine,
) -> Result<Estimate, Vec<Problem>> {
    with_subject(plan, case, machine, |subject| route::trial(subject, settings, starts, machine))
}

/// The same after a precedent, if there is one: see [`route::trial_after`].
pub fn trial_after(
    precedent: Option<(&mut Precedent, f64)>,
    plan: &Plan,
    case: Case,
    settings: &Settings,
    starts: &mut Starts,
    machine: &Machine,
) -> Result<Estimate, Vec<Problem>> {
    let Some(precedent) = precedent else { return trial(plan, case, settings, starts, machine) };
    with_subject(plan, case, machine, |subject| route::trial_after(precedent, subject, settings, starts, machine))
}

/// A trial with dβ by each parameter, where the method gives that exactly.
pub fn trial_with_slopes(
    plan: &Plan,
    case: Case,
    settings: &Settings,
    starts: &mut Starts,
    machine: &Machine,
) -> Result<(Estimate, Option<Slopes>), Vec<Problem>> {
    with_subject(plan, case, machine, |subject| route::trial_with_slopes(subject, settings, starts, machine))
}

/// Outside solvers must be permitted before the work, and their faults are reported after it.
fn with_subject<T>(
    plan: &Plan,
    case: Case,
    machine: &Machine,
    work: impl FnOnce(&dyn Subject) -> Result<T, Vec<Problem>>,
) -> Result<T, Vec<Problem>> {
    let done = work(&OneCase { plan, case, calls: external::permit(plan, machine)? })?;
    external::check_fault(plan, machine).map(|()| done)
}

impl Subject for OneCase<'_> {
    fn lower<'g>(&self, graph: &'g Graph, mapping: Mapping, parts: Parts) -> Result<Question<'g>, Vec<Problem>> {
        self.plan.question(graph, mapping, self.case, parts)
    }

    fn has_event(&self) -> bool {
        self.plan.analysis.failure.is_some()
    }

    fn has_outputs(&self) -> bool {
        self.plan.analysis.outputs.as_ref().is_some_and(|outputs| !outputs.is_empty())
    }

    fn has_observations(&self) -> bool {
        self.plan.is_updated()
    }

    fn calls(&self) -> Option<&Calls> {
        self.calls.as_ref()
    }

    fn refuse(&self, refusal: Refusal) -> Vec<Problem> {
        let analysis = self.plan.analysis;
        vec![match refusal {
            Refusal::NotATree(reason) => {
                let span = analysis.failure.as_ref().map_or(analysis.name.span, |written| written.span);
                Problem::at(span, format!("`exact` cannot answer this event: {reason}")).help("use `auto`")
            }
            Refusal::TooManyCalls { samples, calls } => {
                let [samples, calls] = [samples, calls].map(grouped);
                Problem::at(
                    analysis.name.span,
                    format!("{samples} samples need {calls} calls, which is more than `max_calls`"),
                )
            }
            Refusal::IdleSolver => {
                let message = "this analysis names an outside solver, but its failure event does not depend on it";
                Problem::at(analysis.name.span, message).help("give the solver's outputs an analysis of their own")
            }
        }]
    }
}
