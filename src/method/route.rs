//! The one route to every probability.
//!
//! ```text
//! question -> reduce -> estimate -> verify -> explain -> outcome
//!             (select.rs)
//! ```
//!
//! [`answer`] goes the whole way. [`trial`] stops before `verify`, and so can give no verdict.

use super::engine::form::Starts;
use super::engine::mc::{self, Sums};
use super::estimate::Estimate;
use super::explain::{self, Explanation, Slopes};
use super::found::{Basis, Found};
use super::machine::Machine;
use super::outcome::Outcome;
use super::precedent::Precedent;
use super::question::{Question, Settings};
use super::select::{self, Opening, Selector};
use super::source::{Errors, Graphs, Source, Subject};
use super::summary::Outputs;
use super::verify::{Stakes, verify};
use super::warning::Warning;

pub use super::select::{for_plain_sampling, starts_plain};

pub struct Request<'a> {
    pub settings: &'a Settings,
    pub stakes: Stakes,
    /// Explaining is optional. Verifying is not.
    pub is_explained: bool,
    /// The outcome is to say how pf divides among the portions of the question.
    pub is_apportioned: bool,
    /// The outcome is to name the governing mode, even where that takes a search of its own.
    pub names_mode: bool,
    pub opening: Opening,
}

impl<'a> Request<'a> {
    /// For all that the analysis asks, with a verdict on its target.
    pub fn whole(settings: &'a Settings) -> Self {
        let stakes = settings.target.map_or(Stakes::Figures, Stakes::Target);
        Self {
            settings,
            stakes,
            is_explained: true,
            is_apportioned: false,
            names_mode: false,
            opening: Opening::Unknown,
        }
    }
}

pub fn answer(
    subject: &dyn Subject,
    request: Request,
    starts: &mut Starts,
    machine: &Machine,
) -> Result<Outcome, Errors> {
    let (Request { settings, stakes, is_explained, is_apportioned, names_mode, opening }, graphs) =
        (request, Graphs::default());
    let source = &Source::new(subject, &graphs, is_explained);
    let Found { estimate, basis, outputs, has_observations_apart } =
        found(Selector { source, settings, starts, machine }, opening)?;
    let verified = verify(estimate, &basis, source, settings, stakes, machine)?;
    let basis = if verified.is_replaced() { Basis::Nothing } else { basis };
    let (explanation, outputs) = if is_explained {
        let own_basis = (!has_observations_apart).then_some(&basis);
        let mut explanation = explain::explain(&verified, &basis, source, settings, machine)?;
        explanation.governing = explain::governing(&explanation, source, names_mode, machine)?;
        (explanation, explain::outputs(verified.estimate(), outputs, own_basis, source, settings, machine)?)
    } else {
        (Explanation::default(), Outputs::default())
    };
    let portions = match is_apportioned && verified.estimate().is_ok() && subject.calls().is_none() {
        true => explain::portions(verified.estimate(), &basis, &*source.original()?, settings, machine),
        false => Vec::new(),
    };
    Ok(Outcome {
        portions,
        ..Outcome::new(verified, explanation, outputs, subject.calls(), stakes.target(), settings.seed)
    })
}

/// One of many estimates in a search for a parameter. Its end must be put to [`answer`].
pub fn trial(
    subject: &dyn Subject,
    settings: &Settings,
    starts: &mut Starts,
    machine: &Machine,
) -> Result<Estimate, Errors> {
    let graphs = Graphs::default();
    Ok(tried(&Source::new(subject, &graphs, false), settings, starts, machine)?.estimate)
}

/// The same, but a costly event is sampled as in an earlier trial where that works. No search is then made, so a
/// further region of failure may be missed if its probability is below `overlooked`.
pub fn trial_after(
    (precedent, overlooked): (&mut Precedent, f64),
    subject: &dyn Subject,
    settings: &Settings,
    starts: &mut Starts,
    machine: &Machine,
) -> Result<Estimate, Errors> {
    let graphs = Graphs::default();
    let source = &Source::new(subject, &graphs, false);
    if precedent.is_set()
        && let Some(estimate) = precedent.follow(&*source.original()?, overlooked, settings, machine)
    {
        return Ok(estimate);
    }
    let Found { estimate, basis, .. } = tried(source, settings, starts, machine)?;
    precedent.set(&estimate, &basis, settings);
    Ok(estimate)
}

/// A trial with dβ by each parameter, where the method gives that exactly.
pub fn trial_with_slopes(
    subject: &dyn Subject,
    settings: &Settings,
    starts: &mut Starts,
    machine: &Machine,
) -> Result<(Estimate, Option<Slopes>), Errors> {
    let graphs = Graphs::default();
    let source = &Source::new(subject, &graphs, false);
    let Found { estimate, basis, .. } = tried(source, settings, starts, machine)?;
    let slopes = explain::exact_slopes(&estimate, &basis, source)?;
    Ok((estimate, slopes))
}

fn tried<'g>(
    source: &Source<'_, 'g>,
    settings: &Settings,
    starts: &mut Starts,
    machine: &Machine,
) -> Result<Found<'g>, Errors> {
    let mut found = found(Selector { source, settings, starts, machine }, Opening::Unknown)?;
    if let Some(calls) = source.subject.calls() {
        found.estimate.evaluations = calls.count();
        found.estimate.notes.extend(calls.failures());
    }
    Ok(found)
}

/// Samples several questions of one graph together, which shares the work that they have in common.
///
/// `shards` holds, for each question, the sums that shards have drawn in its place.
pub fn open_together(
    questions: Vec<Question>,
    settings: &Settings,
    shards: Option<Vec<Vec<Sums>>>,
    machine: &Machine,
) -> Vec<Opening> {
    let are_trees: Vec<_> = questions.iter().map(|question| select::is_tried_as_tree(question, settings)).collect();
    let plain = questions.into_iter().zip(&are_trees).filter(|(_, is_tree)| !**is_tree);
    let plain: Vec<_> = plain.map(|(question, _)| for_plain_sampling(question, settings)).collect();
    let mut runs = match shards {
        Some(sums) => mc::merge_shards(&plain, settings, sums, machine).into_iter(),
        None => mc::run(&plain, settings, machine).into_iter(),
    };
    let opening = |is_tree| {
        if is_tree { Opening::Tree } else { runs.next().map_or(Opening::Unknown, |run| Opening::Sampled(run.into())) }
    };
    are_trees.into_iter().map(opening).collect()
}

fn found<'g>(selector: Selector<'_, '_, 'g>, opening: Opening) -> Result<Found<'g>, Errors> {
    let (has_solvers, machine) = (selector.source.subject.calls().is_some(), selector.machine);
    let found = selector.estimate(opening)?;
    if has_solvers && machine.is_interrupted() {
        // A call that was ended looks like one that has failed, so nothing of the estimate can stand.
        let estimate = Estimate { engine: found.estimate.engine, ..Estimate::default() };
        return Ok(Found::new(estimate.with(Warning::interrupted()), Basis::Nothing));
    }
    Ok(found)
}
