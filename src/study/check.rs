//! Finds errors and likely mistakes without running anything.

use rustc_hash::{FxHashMap, FxHashSet};

use super::plan::Case;
use super::{Plan, lints};
use crate::graph::Graph;
use crate::method::{Concern, Parts};
use crate::model::{Lowering, Mapping, Model};
use crate::syntax::Problem;

/// The inner rows of a sweep are checked until they have taken this many nodes. The rest are checked as they run.
const NODES_IN_SWEEP: usize = 1_000_000;

/// A warning about the model, which also goes into the result.
#[derive(Clone, PartialEq)]
pub struct Lint {
    pub concern: Concern,
    pub problem: Problem,
}

pub fn check_definitions(model: &Model) -> Vec<Problem> {
    let graph = Graph::default();
    let mut lowering = Lowering::new(model, &graph, Mapping::Sampling, FxHashMap::default());
    lowering.everything();
    lowering.finish().err().unwrap_or_default()
}

pub fn check_plan(plan: &Plan) -> Result<Vec<Lint>, Vec<Problem>> {
    let graph = Graph::default();
    let lints = lints::of(plan, &plan.question(&graph, Mapping::Standard, Case::default(), Parts::Both)?);
    for row in (1..plan.row_count()).rev().take(1 + NODES_IN_SWEEP / (graph.size() + 100)) {
        plan.question(&Graph::default(), Mapping::Sampling, Case { row, trial: None }, Parts::Both)?;
    }
    for pair in plan.scatter {
        plan.question_about_pair(&Graph::default(), Mapping::Sampling, Case::default(), pair)?;
    }
    if let Some(inspect) = &plan.analysis.inspect {
        let (end, inspected) = (inspect.within[1], plan.after_inspections(vec![inspect.within[1]]));
        inspected.question(&Graph::default(), Mapping::Sampling, Case { row: 0, trial: Some(end) }, Parts::Both)?;
    }
    plan.analysis.minimise.iter().try_for_each(|request| super::minimise::check(plan, request))?;
    for &end in plan.analysis.solve.iter().flat_map(|solve| &solve.within) {
        plan.question(&Graph::default(), Mapping::Sampling, Case { row: 0, trial: Some(end) }, Parts::Both)?;
    }
    Ok(lints)
}

/// A library's variables are there to be chosen from, so only the model's own count.
pub fn unused_variables(model: &Model, plans: &[Plan]) -> Vec<Lint> {
    let used: FxHashSet<_> = plans.iter().flat_map(Plan::used_entries).collect();
    let own =
        model.current_entries().filter(|(_, entry)| entry.is_variable() && model.is_own(entry) && !plans.is_empty());
    let lint = |name, span| Lint {
        concern: Concern::UnusedVariable,
        problem: Problem::at(span, format!("the variable `{name}` is unused: no analysis depends on it")),
    };
    own.filter(|(id, _)| !used.contains(id)).map(|(_, entry)| lint(&entry.name, entry.written.span)).collect()
}
