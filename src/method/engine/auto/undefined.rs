//! The probability that the event is undefined, by sampling where that is likeliest.

use super::explored::Explored;
use super::regions::BRIEF;
use super::streams::Purpose;
use crate::law::Variable;
use crate::method::geometry::block::Function;
use crate::method::geometry::domain::undefined_modes;
use crate::method::geometry::explore::Survey;
use crate::method::policy::{ROUGH_COV, budget};
use crate::method::sampling::estimator::{Estimator, Goal, Work};
use crate::method::sampling::importance::{Component, Drawing, Mixture};
use crate::method::undefined::UndefinedShare;
use crate::method::{Machine, Settings, Undefined};

const FIRST_SAMPLES: u64 = 4_096;
const GOAL: Goal =
    Goal { cov: ROUGH_COV, target: None, budget: Work { operations: budget::UNDEFINED, evaluations: 200_000 } };

/// `None` where no such point is found, or where the analysis says how to count it.
pub fn undefined_share<'g>(
    explored: &Explored<'g>,
    variables: &[Variable<'g>],
    settings: &Settings,
    machine: &Machine,
) -> Option<UndefinedShare> {
    if settings.on_undefined.is_some() {
        return None;
    }
    let (space, whole) = (&explored.subspace.space, &explored.whole);
    let survey = Survey::new(space, undefined_modes(space), &[], BRIEF, machine);
    let gaps = survey.points().into_iter().map(|(surface, point)| {
        Component::at(&surface.lift(&point.solution.u, space.dimension()), point.probability())
    });
    // Overflow can give NaN where the ranges see none, so the failure regions are always looked at.
    let groups = [gaps.collect(), explored.components.clone(), vec![Component::at(&[], 1.0)]];
    let components = groups.into_iter().flat_map(|group| Mixture::new(group, space.dimension()).plain().components);
    let mixture = Mixture::new(components.collect(), space.dimension());
    let is_undefined = Function::new(&space.axes, &[space.event.undefined()], machine.simd);
    let mut drawing = Drawing::new(mixture, &is_undefined, Purpose::Undefined.streams(settings.seed, 0), 1);
    drawing.reach(FIRST_SAMPLES, machine);
    if space.ranges[&space.event].may_be_undefined || drawing.estimate().total > 0.0 {
        GOAL.pursue(&mut drawing, machine);
    }
    let point = explored.subspace.lift(drawing.particles.picks(1).first()?, None);
    let source = Undefined::trace(whole.event, &whole.point(&[whole.event], &point), variables);
    Some(UndefinedShare { probability: drawing.estimate().pf(), cov: drawing.estimate().cov(), source })
}
