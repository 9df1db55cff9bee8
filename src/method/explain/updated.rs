//! What weighted samples say about failure, beside the updated distribution and not beside the prior.
//!
//! So what the observations have moved, such as the readings' errors, has no importance unless failure moves it further.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::explanation::Explanation;
use super::importance::{self, FEWEST_POINTS};
use super::leaving;
use crate::graph::Term;
use crate::math::normal::normal_pdf;
use crate::math::vector::dot;
use crate::method::engine::bayes::cloud::effective_count;
use crate::method::engine::bayes::{Kept, Stratum, Tally, Updated};
use crate::method::geometry::Space;
use crate::method::policy::{NEGLIGIBLE_PART, budget};
use crate::method::sampling::importance::Particles;
use crate::method::{Estimate, Machine, Question, Settings};

/// The derivative of a logarithm by each parameter, with its variance.
type Slopes = Vec<[f64; 2]>;

pub fn explain<'g>(
    estimate: &Estimate,
    updated: &Updated<'g>,
    question: &Question<'g>,
    settings: &Settings,
    machine: &Machine,
) -> Explanation {
    let (Some(pf), Some(beta), Some(event)) =
        (estimate.pf, estimate.beta.filter(|beta| beta.is_finite()), question.failure)
    else {
        return Explanation::default();
    };
    // Where failure is the rule, it is the survivors that tell.
    let (side, whole) = (f64::from(pf <= 0.5), updated.tally());
    let Some(importance) = importance_of(updated, question, event, side, &whole, machine) else {
        return Explanation::with_too_few_samples();
    };
    let per_ln_probability = if side == 1.0 { -pf } else { 1.0 - pf } / normal_pdf(beta);
    let slopes = ln_slopes(updated, question, side, &whole, settings, machine).into_iter();
    let sensitivity = slopes.map(|(name, slope)| (name, slope * per_ln_probability + 0.0)).collect();
    Explanation { importance, sensitivity, ..Explanation::default() }
}

fn importance_of<'g>(
    updated: &Updated<'g>,
    question: &Question<'g>,
    event: Term<'g>,
    side: f64,
    whole: &Tally,
    machine: &Machine,
) -> Option<IndexMap<String, f64>> {
    let inside = FxHashSet::from_iter(Term::walk(&[event]));
    let involved: Vec<_> =
        (0..question.variables.len()).filter(|&number| inside.contains(&question.variables[number].value)).collect();
    let (mut columns, mut weights, mut truths) = (vec![Vec::new(); involved.len()], Vec::new(), Vec::new());
    for stratum in &updated.strata {
        let scores: Vec<_> = involved.iter().map(|&number| stratum.posterior.weighted.terms.scores[number]).collect();
        let kept = stratum.kept(&scores, whole, machine);
        let weighty = || (0..kept.weights.len()).filter(|&point| kept.weights[point] > 0.0);
        columns
            .iter_mut()
            .zip(&kept.columns)
            .for_each(|(column, own)| column.extend(weighty().map(|point| own[point])));
        weights.extend(weighty().map(|point| kept.weights[point]));
        truths.extend(weighty().map(|point| kept.truths[point]));
    }
    let failing: Vec<_> = (0..truths.len()).filter(|&point| truths[point] == side).collect();
    let (all, own) = (normalised(weights.clone()), normalised(failing.iter().map(|&point| weights[point]).collect()));
    if effective_count(&own) < FEWEST_POINTS || machine.is_interrupted() {
        return None;
    }
    let scores = |number: usize| {
        let column = &columns[involved.binary_search(&number).ok()?];
        let (mean, is_discrete) = (dot(column, &all), question.variables[number].law.nature().is_discrete());
        let sd = column.iter().zip(&all).map(|(score, weight)| weight * (score - mean).powi(2)).sum::<f64>().sqrt();
        // A state has one score, so the scatter of the scores says nothing about how far a rare one lies.
        let sd = if is_discrete { sd.max(1.0) } else { sd };
        (sd > 1e-9).then(|| (failing.iter().map(|&point| (column[point] - mean) / sd).collect(), !is_discrete))
    };
    Some(importance::shares(&question.variables, &own, scores))
}

/// Of the probability of this side, by each parameter that the event or the observations depend on.
///
/// That is the slope of the joint probability less that of the evidence. Each changes with its likelihood, and with the
/// borders of its events.
fn ln_slopes<'g>(
    updated: &Updated<'g>,
    question: &Question<'g>,
    side: f64,
    whole: &Tally,
    settings: &Settings,
    machine: &Machine,
) -> Vec<(String, f64)> {
    let inside = FxHashSet::from_iter(Term::walk(&[&question.given[..], question.failure.as_slice()].concat()));
    let parameters: Vec<_> =
        question.parameters.iter().filter(|(_, handle)| inside.contains(handle)).cloned().collect();
    let sides = |tally: &Tally| [if side == 1.0 { tally.failing } else { tally.safe }, tally.all];
    let mut totals = vec![[0.0; 2]; parameters.len()];
    for stratum in updated.strata.iter().filter(|_| !parameters.is_empty()) {
        let (own, whole_sides) = (sides(&stratum.tally.means()), sides(whole));
        let shares = [0, 1].map(|part| own[part].share_of(&whole_sides[part]));
        if shares.iter().all(|&share| share < NEGLIGIBLE_PART) {
            continue;
        }
        let Some(slopes) = slopes_in(stratum, &parameters, side, whole, settings, machine) else { return Vec::new() };
        for ((slopes, share), sign) in
            slopes.iter().zip(shares).zip([1.0, -1.0]).filter(|part| part.0.1 >= NEGLIGIBLE_PART)
        {
            for (total, [slope, variance]) in totals.iter_mut().zip(slopes) {
                *total = [total[0] + sign * share * slope, total[1] + share * share * variance];
            }
        }
    }
    let told = totals.into_iter().map(|[slope, variance]| leaving::unless_noisy(slope, variance.sqrt()));
    parameters.into_iter().map(|parameter| parameter.0).zip(told).collect()
}

/// Those of the joint probability, and those of the evidence. `None` where they would cost too much.
fn slopes_in<'g>(
    stratum: &Stratum<'g>,
    parameters: &[(String, Term<'g>)],
    side: f64,
    whole: &Tally,
    settings: &Settings,
    machine: &Machine,
) -> Option<[Slopes; 2]> {
    if stratum.cost() as usize * stratum.kept_count() * parameters.len() > budget::UPDATED_SENSITIVITIES {
        return None;
    }
    let (weighted, axes) = (&stratum.posterior.weighted, stratum.posterior.event_axes());
    let handles: Vec<_> = parameters.iter().map(|parameter| parameter.1).collect();
    let kept = stratum.kept(&weighted.ln_likelihood.gradient(&handles), whole, machine);
    let failure = settings.counted(weighted.terms.failure);
    let of = |event: Term<'g>, is_member: &dyn Fn(usize) -> bool| {
        let members: Vec<_> =
            (0..kept.weights.len()).filter(|&point| kept.weights[point] > 0.0 && is_member(point)).collect();
        let weights = normalised(members.iter().map(|&point| kept.weights[point]).collect());
        let mut slopes: Slopes = kept.columns.iter().map(|column| weighted_mean(column, &members, &weights)).collect();
        let space = Space::new(event, &[]);
        if !members.is_empty() && event.known().is_none() {
            let particles = Particles {
                points: points_in(&space, &axes, &kept, &members).into_iter().map(Into::into).collect(),
                weights,
            };
            for (number, [slope, error]) in
                leaving::slopes(&space, event, parameters, &particles, budget::UPDATED_SENSITIVITIES, machine)?
            {
                slopes[number] = [slopes[number][0] + slope, slopes[number][1] + error * error];
            }
        }
        Some(slopes)
    };
    let joint = if side == 1.0 { failure } else { !failure }.and(weighted.holds);
    Some([of(joint, &|point| kept.truths[point] == side)?, of(weighted.holds, &|_| true)?])
}

fn points_in<'g>(space: &Space<'g>, axes: &[Term<'g>], kept: &Kept, members: &[usize]) -> Vec<Vec<f64>> {
    let mut columns = vec![&[][..]; space.dimension()];
    for (&axis, column) in axes.iter().zip(&kept.cloud.columns) {
        space.position(axis).into_iter().for_each(|position| columns[position] = column);
    }
    members.iter().map(|&point| columns.iter().map(|column| column[point]).collect()).collect()
}

/// With its variance.
fn weighted_mean(column: &[f64], members: &[usize], weights: &[f64]) -> [f64; 2] {
    let values = || members.iter().map(|&point| column[point]).zip(weights);
    let mean: f64 = values().map(|(value, weight)| weight * value).sum();
    [mean, values().map(|(value, weight)| (weight * (value - mean)).powi(2)).sum()]
}

fn normalised(weights: Vec<f64>) -> Vec<f64> {
    let total: f64 = weights.iter().sum();
    weights.into_iter().map(|weight| weight / total).collect()
}
