//! Estimates whose samples come by every region of failure, so that they need no search for a hidden one.

use super::explored::Explored;
use super::fine::Fine;
use super::opinion::line;
use super::regions::BRIEF;
use super::run::{goal, too_few_plain_failures};
use crate::graph::{Op, Term};
use crate::math::counts::clopper_pearson;
use crate::method::geometry::Space;
use crate::method::geometry::explore::{Effort, Survey};
use crate::method::geometry::modes::split;
use crate::method::geometry::subspace::Subspace;
use crate::method::policy::{AMPLE_FAILURES, EARLY_CONFIDENCE, FINE_COV, MOST_MONOTONE_VARIABLES, TOLERATED_FACTOR};
use crate::method::question::samples_for;
use crate::method::sampling::estimator::{Estimator, Goal, SampleMean, looks};
use crate::method::sampling::importance::{Component, Mixture};
use crate::method::sampling::monotone::MonotoneEvent;
use crate::method::{Estimate, Machine, Question, Settings};
use crate::syntax::Method;

/// `plain` is what plain sampling saw before it gave up. `None` where the event needs the searches of `auto`.
pub fn estimate<'g>(
    question: &Question<'g>,
    settings: &Settings,
    plain: &Estimate,
    machine: &Machine,
) -> Option<(Estimate, Explored<'g>)> {
    let (event, goal, counts) = (question.failure?, goal(settings, plain.samples), [plain.failures?, plain.samples]);
    let has_frame = || Term::walk(&[event]).iter().any(|term| matches!(term.parts().0, Op::Collapse(_)));
    let is_common = goal.cov < FINE_COV && counts[0] as f64 >= AMPLE_FAILURES;
    if !(is_common || settings.is_one_of_many) || event.known().is_some() || has_frame() {
        return None;
    }
    let space = Space::new(event, &question.variables);
    let (mut estimate, explored) = match is_common {
        true => evenly(question, space, counts, &goal, settings, machine)?,
        false => if_monotone(question, space, &goal, settings, machine)?,
    };
    estimate.notes.steps.insert(0, too_few_plain_failures(counts));
    let ([least, most], [low, high]) = (clopper_pearson(counts[0], counts[1], EARLY_CONFIDENCE), estimate.ci95()?);
    (least <= high && low <= most).then_some((Estimate { max_samples: settings.stated_budget(), ..estimate }, explored))
}

/// Sobol's points over the variables' own distribution go everywhere, as plain samples do.
fn evenly<'g>(
    question: &Question<'g>,
    space: Space<'g>,
    [failures, samples]: [u64; 2],
    goal: &Goal,
    settings: &Settings,
    machine: &Machine,
) -> Option<(Estimate, Explored<'g>)> {
    let explored = Explored::briefly(space, &question.variables, settings, machine);
    let (space, origin) = (&explored.subspace.space, vec![vec![0.0; explored.dimension()]]);
    let mut fine = Fine::new(space, origin, &explored.components, &question.variables, settings, machine);
    let cost = fine.sampler.unit_cost();
    let price =
        samples_for(failures as f64 / samples as f64, goal.cov) as f64 * (cost.operations / cost.evaluations) as f64;
    let found = fine.pursue(goal, 0.0, price, machine)?;
    Some((Estimate { trail: looks(&fine.sampler), ..of(Method::Sobol, &fine.name, &found) }, explored))
}

fn if_monotone<'g>(
    question: &Question<'g>,
    space: Space<'g>,
    goal: &Goal,
    settings: &Settings,
    machine: &Machine,
) -> Option<(Estimate, Explored<'g>)> {
    let dimension = space.dimension();
    if dimension > MOST_MONOTONE_VARIABLES || space.truth_at(&vec![0.0; dimension]) != 0.0 {
        return None;
    }
    let split = split(space.event, true, &space.ranges);
    let survey = Survey::new(&space, split.modes.clone(), &[], Effort { rays: 0, ..BRIEF }, machine);
    let points = Some(survey.points()).filter(|points| !points.is_empty() && survey.nearest_lost().is_none())?;
    let around = points
        .iter()
        .map(|(surface, point)| Component::at(&surface.lift(&point.solution.u, dimension), point.probability()));
    let components: Vec<_> = around.collect();
    let first_order: f64 = components.iter().map(|region| region.weight).sum();
    let near = Mixture::new(components.clone(), dimension);
    let event =
        MonotoneEvent::new(&space, &split, (space.event, first_order), near, &question.variables, settings, machine)?;
    let found = event.sample(|mean| goal.is_reached_by(mean), goal.budget.evaluations, machine)?;
    // The spread of the samples was chosen for the first-order pf.
    let is_as_expected = (found.pf() / first_order).max(first_order / found.pf()) < TOLERATED_FACTOR * TOLERATED_FACTOR;
    if !is_as_expected {
        return None;
    }
    let mut estimate = of(Method::Importance, "Importance sampling", &found);
    estimate.notes.tell("The margins are monotone in every variable, so no region of failure can hide.");
    estimate.evaluations += survey.evaluations();
    let subspace = Subspace::whole(&space, &question.variables);
    Some((estimate, Explored { whole: space, subspace, points, components, mixture: None, samples_to_cover: 0.0 }))
}

fn of(method: Method, name: &str, found: &SampleMean) -> Estimate {
    let mut estimate =
        Estimate { evaluations: found.evaluations, ..Estimate::by(method).at(found.pf(), found.error()) };
    estimate.notes.tell(line(name, found, "gave"));
    estimate
}
