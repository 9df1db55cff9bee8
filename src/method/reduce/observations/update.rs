//! Chooses how a question with observations is answered.

use super::ratio::{self, Ratio};
use super::strata::Strata;
use crate::graph::{Point, Term};
use crate::math::digits::short;
use crate::math::random::Stream;
use crate::method::engine::bayes::cloud::{Cloud, Field, uniforms};
use crate::method::engine::bayes::{self, Carried, Updated, resampled};
use crate::method::geometry::axes_of;
use crate::method::policy::{DEFAULT_COV, TOLERATED_UNDEFINED};
use crate::method::{Concern, Estimate, Machine, Question, Settings, Trust, Undefined, Warning};
use crate::syntax::Method;

/// A method that works on events keeps up to this many inequalities as events.
const MOST_EVENTS: usize = 8;
const PRIOR_PROBES: usize = 2048;

/// What an updated estimate rests on.
pub enum Updating<'g> {
    /// The observations could not be weighed.
    None,
    Sampled(Updated<'g>),
    Ratio(Ratio<'g>),
}

pub fn estimate<'g>(question: &Question<'g>, settings: &Settings, machine: &Machine) -> (Estimate, Updating<'g>) {
    let undefined = undefined_observations(question, settings, machine);
    let answer = match &undefined {
        Some(reason) if reason.concern.trust() == Trust::Undefined => Err(reason.clone()),
        _ => weighed(question, settings, machine),
    };
    let (mut estimate, basis) =
        answer.unwrap_or_else(|reason| (Estimate::declined(settings.method, reason), Updating::None));
    estimate.max_samples = settings.stated_budget();
    estimate.notes.extend(undefined);
    if machine.is_interrupted() {
        // What was found wanting was only cut short.
        estimate.notes.warnings = vec![Warning::interrupted()];
    }
    (estimate, basis)
}

/// By weighted samples, whatever the method.
pub fn sampled<'g>(
    question: &Question<'g>,
    settings: &Settings,
    machine: &Machine,
) -> Result<(Estimate, Updated<'g>), Warning> {
    Ok(bayes::estimate(Strata::of(question, machine).posteriors(settings)?, question, settings, machine))
}

/// Up to `wanted` equally likely samples of the outputs and then of the event, in a random order.
pub fn posterior_draws(question: &Question, settings: &Settings, wanted: usize, machine: &Machine) -> Vec<Vec<f64>> {
    let event = settings.judged(question.failure.unwrap_or(question.given[0].graph().constant(0.0)));
    // As an output, the event is not searched for.
    let outputs = question.outputs.iter().cloned().chain([(String::new(), event)]).collect();
    let question = Question { failure: None, outputs, ..question.clone() };
    let settings = Settings { max_samples: None, ..settings.auto(DEFAULT_COV) };
    let Some((_, updated)) = sampled(&question, &settings, machine).ok().filter(|(estimate, _)| estimate.is_ok())
    else {
        return vec![Vec::new(); question.outputs.len()];
    };
    let all = resampled(&updated, |terms: &Carried| terms.outputs.clone(), wanted as f64, &settings, machine).values;
    let lots = uniforms(all.count, &mut Stream::new(settings.seed, 0, 1), machine.simd);
    let mut order: Vec<_> = (0..all.count).collect();
    order.sort_by(|&a, &b| lots[a].total_cmp(&lots[b]));
    let mut columns = all.picked(&order[..wanted.min(all.count)]).columns;
    columns.resize(question.outputs.len(), Vec::new());
    columns
}

fn weighed<'g>(
    question: &Question<'g>,
    settings: &Settings,
    machine: &Machine,
) -> Result<(Estimate, Updating<'g>), Warning> {
    let strata = Strata::of(question, machine);
    let needs_events =
        question.failure.is_some() && matches!(settings.method, Method::Sobol | Method::Directional | Method::Subset);
    let states = if question.failure.is_some() && settings.is_first_or_second_order() {
        Some(strata.listed(MOST_EVENTS)?)
    } else if needs_events {
        Some(strata.unsplit(MOST_EVENTS)?)
            .filter(|whole| whole.ln_likelihood.known().is_some())
            .map(|whole| vec![whole])
    } else {
        None
    };
    if let Some(states) = states {
        let (estimate, ratio) = ratio::estimate(states, settings, machine);
        return Ok((estimate, Updating::Ratio(ratio)));
    }
    let (mut estimate, updated) = bayes::estimate(strata.posteriors(settings)?, question, settings, machine);
    if needs_events {
        let method = settings.method.name();
        estimate
            .notes
            .steps
            .insert(0, format!("`{method}` cannot weigh these observations, so importance sampling took its place."));
    }
    Ok((estimate, Updating::Sampled(updated)))
}

/// Where an observation is undefined, it cannot have been made. That may be rare enough to go on.
fn undefined_observations(question: &Question, settings: &Settings, machine: &Machine) -> Option<Warning> {
    let all: Term = question.given.iter().copied().reduce(|a, b| a + b)?;
    let (axes, stream) = (axes_of(&[all], &[]), &mut Stream::new(settings.seed, 0, 0));
    let cloud = Cloud::standard(axes.len(), PRIOR_PROBES, stream, machine.simd);
    let values = Field::new(&axes, &[all], machine.simd).at(&cloud, machine).swap_remove(0);
    let first = values.iter().position(|value| value.is_nan())?;
    let source =
        Undefined::trace(all, &Point::new(&[all], axes.into_iter().zip(cloud.point(first))), &question.variables);
    let share = values.iter().filter(|value| value.is_nan()).count() as f64 / PRIOR_PROBES as f64;
    let (concern, consequence) = match share < TOLERATED_UNDEFINED || settings.on_undefined.is_some() {
        true => (Concern::FewUndefined, "such values are taken to be ruled out"),
        false => (Concern::Undefined, "mend the model, or set `on_undefined` to rule such values out"),
    };
    let found = format!("the observations are undefined with a prior probability of about {}", short(share, 2));
    Some(Warning::new(concern, format!("{found}: {source}; {consequence}")))
}
