//! Analyses that need an outside solver.

use super::plan::Plan;
use crate::method::{Calls, Machine};
use crate::model::Entry;
use crate::syntax::{ExternalTable, Method, Problem, Role};

pub fn solver_of<'m>(plan: &Plan<'m>) -> Option<&'m ExternalTable> {
    let solver =
        |entry: &'m Entry| if let Role::External { solver, .. } = entry.role()? { Some(&**solver) } else { None };
    plan.model.current_entries().find_map(|(_, entry)| solver(entry))?;
    plan.used_entries().into_iter().find_map(|entry| solver(plan.model.entry(entry)))
}

/// Before anything runs. `None` for a plan without a solver.
pub fn permit(plan: &Plan, machine: &Machine) -> Result<Option<Calls>, Vec<Problem>> {
    let Some(solver) = solver_of(plan) else { return Ok(None) };
    let (name, analysis) = (&solver.name, plan.analysis);
    let problem = match &machine.runner {
        _ if !analysis.given.is_empty() || analysis.inspect.is_some() => {
            Problem::at(analysis.name.span, "observations cannot be used with an outside solver")
                .related(name.span, "this solver")
        }
        _ if analysis.minimise.is_none()
            && !matches!(plan.settings.method, Method::Auto | Method::Mc | Method::Form) =>
        {
            Problem::at(analysis.name.span, format!("`{}` cannot use an outside solver", plan.settings.method.name()))
                .help("use `auto`, `form` or `mc`")
        }
        Some(runner) if plan.model.files.revision.is_none() => return Ok(Some(Calls::by(runner))),
        _ => Problem::at(solver.command[0].span, format!("the solver `{}` would run this command", name.value))
            .help("if you trust it, give --allow-exec to `formica run` or `formica test`"),
    };
    Err(vec![problem])
}

pub fn check_fault(plan: &Plan, machine: &Machine) -> Result<(), Vec<Problem>> {
    let fault = machine.runner.as_ref().and_then(|runner| runner.fault());
    fault.map_or(Ok(()), |fault| Err(vec![Problem::at(plan.analysis.name.span, fault)]))
}
