//! The first- and second-order reliability methods (Hasofer and Lind 1974; Rackwitz and Fiessler 1978).

mod doubts;
mod sensitivity;
mod sorm;
mod system;
mod undefined;

use super::standard::Space;
use super::standard::describe::describe;
use super::standard::explore::{Effort, Survey};
use super::standard::modes::modes;
use super::{Machine, Outcome, Question, Settings, Status, certain};
use crate::graph::Term;
use crate::math::digits::short;
use crate::syntax::Method;
use system::System;

const EFFORT: Effort = Effort { rays: 128, steps_along_a_ray: 12, patience: 6, operations: 10_000_000 };

/// `starts` holds earlier design points by the names of their axes, and receives the new ones.
pub fn run<'g>(
    question: &Question<'g>,
    event: Term<'g>,
    settings: &Settings,
    starts: &mut Starts,
    machine: &Machine,
) -> Outcome {
    let mut outcome = Outcome::new(settings.method, settings.seed);
    let space = Space::new(event, &question.variables);
    if certain::conclude(&space, question, settings, &mut outcome) {
        return outcome;
    }
    let Some(origin_fails) = undefined::origin_fails(&space, question, settings, &mut outcome) else { return outcome };
    // Where the median point fails, it is survival that lies in the tail.
    let earlier: Vec<_> = starts.0.iter().take(EFFORT.patience).map(|named| space.point_from(named)).collect();
    let survey = Survey::new(&space, modes(event, !origin_fails, &space.ranges), &earlier, EFFORT, machine);
    let gaps = undefined::Gaps::new(&space, EFFORT, machine);
    outcome.evaluations = survey.evaluations();
    if machine.is_interrupted() {
        outcome.mark_interrupted();
        return outcome;
    }
    let mut points = survey.points();
    points.extend(gaps.failing(settings, origin_fails));
    let system = System::new(&space, points, origin_fails);
    if let Some((status, message)) = shortfall(&survey, system.is_some(), origin_fails) {
        outcome.distrust(status, if status == Status::NotConverged { "search_failed" } else { "no_failure" }, message);
    }
    let Some(system) = system.filter(|_| outcome.status == Status::Ok) else { return outcome };

    starts.0 = system
        .points
        .iter()
        .map(|(surface, point)| space.named(&surface.lift(&point.solution.u, space.dimension())))
        .collect();
    outcome.design_points = describe(&space, question, &system.places(&space), origin_fails);
    system.set_probability(&mut outcome, system.probability());
    if settings.method == Method::Sorm {
        sorm::correct(&system, &mut outcome);
    }
    if settings.is_detailed {
        sensitivity::add(&space, question, &system, &mut outcome);
        doubts::raise(&space, question, settings, &system, &mut outcome, machine);
    }
    gaps.weigh(&space, question, settings, &mut outcome);
    if outcome.status != Status::Ok {
        outcome.withdraw();
    }
    outcome
}

#[derive(Default)]
pub struct Starts(Vec<Vec<(String, f64)>>);

fn shortfall(survey: &Survey, has_points: bool, origin_fails: bool) -> Option<(Status, String)> {
    let sought = if origin_fails { "survival" } else { "failure" };
    match survey.nearest_lost() {
        Some(distance) => {
            let found = format!("there is {sought} within {} standard deviations", short(distance, 3));
            Some((
                Status::NotConverged,
                format!("{found}, but the search for its design point did not converge; use `auto` or `mc`"),
            ))
        }
        None if has_points => None,
        None if origin_fails => Some((
            Status::NotConverged,
            "every point that was tried fails; check the failure event, or use `mc`".into(),
        )),
        None => Some((
            Status::NoFailureFound,
            "no failing point was found, so there is no design point; check the failure event, or use `auto`".into(),
        )),
    }
}
