//! Likely mistakes in a question that could be answered as it stands.

mod conventions;
mod domains;
mod periods;
mod readings;
mod targets;
mod unused;

pub use unused::definitions as unused_definitions;

use super::{Lint, Plan};
use crate::method::{Outcome, Question, Warning};

pub fn of(plan: &Plan, question: &Question) -> Vec<Lint> {
    let mut lints = domains::negative_arguments(plan, question);
    lints.extend(conventions::angles_in_degrees(plan, question));
    lints.extend(conventions::factor_of_safety(plan, question));
    lints.extend(conventions::sobol_without_indices(plan));
    lints.extend(
        [targets::absurd_target(plan), targets::reversed_margin(plan, question), periods::short_life(plan)]
            .into_iter()
            .flatten(),
    );
    lints.extend(periods::unexpected_checks(plan).into_iter().chain(periods::lasting_scatter(plan)));
    lints.extend(periods::of_other_files(plan));
    [lints, plan.grid.lints(), periods::unmatched(plan), readings::conflicts(plan, question), unused::settings(plan)]
        .concat()
}

/// Those that only the result shows.
pub fn of_outcome(outcome: &Outcome) -> Vec<Warning> {
    targets::absurd_result(outcome).into_iter().chain(readings::slight_evidence(outcome)).collect()
}
