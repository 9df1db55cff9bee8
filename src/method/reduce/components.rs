//! FORM for a system with too many modes to search. Each component becomes one plane, and the planes are sampled.

use rustc_hash::FxHashMap;

use crate::graph::{Op, Term};
use crate::math::vector::{Sparse, unit};
use crate::method::engine::auto::{self, Explored};
use crate::method::engine::form::{Planes, Start, Starts};
use crate::method::geometry::Space;
use crate::method::geometry::counts::as_gates;
use crate::method::{Engine, Error, Estimate, Machine, Question, Settings};

const MOST_COMPONENTS: usize = 2_000;
const COV: f64 = 0.01;

/// What an estimate by FORM or SORM rests on.
pub enum Approximation<'g> {
    /// The event needed no search, or the search failed.
    None,
    Planes(Box<Planes<'g>>),
    /// The regions of the system of planes.
    Components(Box<Explored<'g>>),
}

/// By the modes of the whole event, or else by its components.
pub fn approximate<'g>(
    question: &Question<'g>,
    event: Term<'g>,
    settings: &Settings,
    starts: &mut Starts,
    machine: &Machine,
) -> (Estimate, Approximation<'g>) {
    let start = match Start::new(question, event, settings) {
        Ok(start) => start,
        Err(answer) => return (*answer, Approximation::None),
    };
    if start.split.is_coarse
        && let Some(sampled) = sample(event, question, settings, machine)
    {
        return sampled;
    }
    let (estimate, planes) = start.search(question, settings, starts, machine);
    (estimate, planes.map_or(Approximation::None, |planes| Approximation::Planes(planes.into())))
}

/// `None` unless every component has one design point.
fn sample<'g>(
    event: Term<'g>,
    question: &Question<'g>,
    settings: &Settings,
    machine: &Machine,
) -> Option<(Estimate, Approximation<'g>)> {
    let event = as_gates(event).unwrap_or(event);
    let is_component = |term: Term| term.known().is_some() || !matches!(term.parts().0, Op::And | Op::Or | Op::Not);
    let mut components = Term::walk_until(&[event], is_component);
    components.retain(|&term| is_component(term) && term.known().is_none());
    if !(2..=MOST_COMPONENTS).contains(&components.len()) {
        return None;
    }
    let (mut planes, mut evaluations) = (FxHashMap::default(), 0);
    for component in components {
        let (own, basis) = approximate(question, component, settings, &mut Starts::default(), machine);
        evaluations += own.evaluations;
        planes.insert(component, as_plane(component, &own, &basis)?);
    }
    let space = Space::new(Term::substituted(&[event], &planes)[0], &question.variables);
    let sampling = Settings { target: settings.target, ..settings.auto(settings.cov.unwrap_or(COV)) };
    let (mut estimate, explored) = auto::estimate(&question.about(space.event), space, &sampling, None, machine);
    let step = format!(
        "The modes are too many, so each of the {} components became a plane, and those were sampled.",
        planes.len()
    );
    estimate.notes.steps.insert(0, step);
    let (engine, error) = (Engine::Named(settings.method), Error::Approximate(estimate.error.scatter()));
    let basis = explored.map_or(Approximation::None, |explored| Approximation::Components(explored.into()));
    Some((Estimate { engine, error, evaluations, ..estimate }, basis))
}

fn as_plane<'g>(component: Term<'g>, own: &Estimate, basis: &Approximation<'g>) -> Option<Term<'g>> {
    match (own.is_ok(), own.pf?, basis) {
        (true, truth @ (0.0 | 1.0), _) => Some(component.graph().constant(truth)),
        (true, _, Approximation::Planes(planes)) if planes.system.points.len() == 1 => {
            let (normal, sign) =
                (Sparse::of(&unit(&planes.nearest())?), if planes.system.origin_fails { -1.0 } else { 1.0 });
            let along = normal.0.iter().map(|&(axis, part)| sign * part * planes.space.axes[axis]);
            Some(along.reduce(|a, b| a + b)?.greater(own.beta?))
        }
        _ => None,
    }
}
