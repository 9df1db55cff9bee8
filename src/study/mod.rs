//! What runs the methods: analyses and their sweeps, checks, expectations and exported samples.

mod check;
mod expect;
mod export;
mod plan;

pub use check::{Lint, check_definitions, check_plan, unused_variables};
pub use expect::mismatches;
pub use export::write_samples;
pub use plan::{Overrides, Plan, analyses};

use crate::graph::Graph;
use crate::method::{Machine, Outcome, mc};
use crate::model::Space;
use crate::syntax::Problem;

/// Rows of a sweep that are sampled together share all work that does not depend on the swept values. These bound the
/// memory that takes.
const NODES_TOGETHER: usize = 200_000;
const OUTPUTS_TOGETHER: usize = 8;
const ROWS_TOGETHER: usize = 256;

pub fn run(plan: &Plan, machine: &Machine) -> Result<Outcome, Vec<Problem>> {
    let mut rows = Vec::new();
    while rows.len() < plan.row_count() && (rows.is_empty() || !machine.is_interrupted()) {
        rows.extend(run_together(plan, rows.len(), machine)?);
    }
    for (row, outcome) in rows.iter_mut().enumerate() {
        outcome.at = plan.swept_values(row).map(|(name, value)| (name.to_owned(), value)).collect();
    }
    Ok(if plan.is_sweep() { overall(plan, rows) } else { rows.swap_remove(0) })
}

fn run_together(plan: &Plan, first: usize, machine: &Machine) -> Result<Vec<Outcome>, Vec<Problem>> {
    let graph = Graph::default();
    let mut questions = Vec::new();
    let mut outputs = 0;
    for row in (first..plan.row_count()).take(ROWS_TOGETHER) {
        let question = plan.question(&graph, Space::Sampling, row)?;
        outputs += question.outputs.len();
        questions.push(question);
        if graph.size() >= NODES_TOGETHER || outputs >= OUTPUTS_TOGETHER {
            break;
        }
    }
    Ok(mc::run(&questions, &plan.settings, machine))
}

/// A sweep has the worst status and verdict of its rows.
fn overall(plan: &Plan, rows: Vec<Outcome>) -> Outcome {
    let mut overall = Outcome {
        status: rows.iter().map(|row| row.status).max().unwrap_or_default(),
        method: rows[0].method,
        seed: plan.settings.seed,
        evaluations: rows.iter().map(|row| row.evaluations).sum(),
        target: plan.settings.target,
        verdict: rows.iter().filter_map(|row| row.verdict).max(),
        ..Outcome::default()
    };
    if rows.len() < plan.row_count() || rows.iter().any(|row| row.partial) {
        overall.mark_interrupted();
        overall.verdict = overall.verdict.map(|verdict| verdict.max(crate::method::Verdict::Undecided));
    }
    Outcome { sweep: rows, ..overall }
}
