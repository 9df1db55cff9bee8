//! Design points and sensitivities of FORM and SORM under observations.
//!
//! A point is measured from the centre of the updated distribution and in its standard deviations, and only along the
//! variables that the event depends on. So it describes the failure, and not the readings' errors.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::design_points::{PointReport, Standing, decorrelated};
use super::explanation::Explanation;
use crate::graph::{Fragment, Term};
use crate::math::vector::{Sparse, moved, norm, scaled, unit};
use crate::method::engine::bayes::Weighted;
use crate::method::engine::bayes::cloud::{Cloud, Field};
use crate::method::geometry::axes_of;
use crate::method::policy::budget;
use crate::method::reduce::observations::ratio::{self, Ratio, UpdatedPoint};
use crate::method::{Estimate, Machine, Question, Settings};

/// For the slopes of the scores, in standard deviations.
const STEP: f64 = 1e-5;
/// For the slopes of beta, as a share of a parameter's value. It is wide, since beta settles only to 1e-4.
const PARAMETER_STEP: f64 = 2e-3;

pub fn explain<'g>(
    estimate: &Estimate,
    ratio: &Ratio<'g>,
    question: &Question<'g>,
    settings: &Settings,
    machine: &Machine,
) -> Explanation {
    if !settings.is_first_or_second_order() {
        return Explanation::default();
    }
    let report = |point| describe(point, ratio, question, machine);
    let mut design_points: Vec<_> = ratio.points.iter().filter_map(report).collect();
    design_points.sort_by(|a, b| a.beta.abs().total_cmp(&b.beta.abs()));
    let has_beta = estimate.beta.is_some_and(f64::is_finite);
    let sensitivity = if has_beta { sensitivities(ratio, question, settings, machine) } else { IndexMap::new() };
    Explanation { design_points, sensitivity, ..Explanation::default() }
}

fn describe<'g>(
    point: &UpdatedPoint<'g>,
    ratio: &Ratio<'g>,
    question: &Question<'g>,
    machine: &Machine,
) -> Option<PointReport> {
    let (terms, dimension) = (&ratio.states[point.state].terms, point.axes.len());
    let both = [&terms.scores[..], &terms.values].concat();
    let axes = axes_of(&both, &point.axes);
    // The point, the centre, and the point after a step along each coordinate of the updated distribution.
    let standardised = point.spread.standardised(&Cloud::of(std::slice::from_ref(&point.point))).point(0);
    let stepped = (0..dimension).map(|axis| moved(&standardised, 1.0, &Sparse(vec![(axis, STEP)]).dense(dimension)));
    let mut places = Cloud::of(&stepped.collect::<Vec<_>>());
    point.spread.shape(&mut places);
    places.append(Cloud::of(&[point.point.clone(), point.centre.clone()]));
    places.columns.resize(axes.len(), vec![0.0; places.count]);
    let columns = Field::new(&axes, &both, machine.simd).at(&places, machine);

    let inside = FxHashSet::from_iter(Term::walk(question.failure.as_slice()));
    let (mut loadings, mut shifts) = (Vec::new(), Vec::new());
    for (variable, scores) in question.variables.iter().zip(&columns) {
        let (at_point, at_centre) = (scores[dimension], scores[dimension + 1]);
        let slopes: Vec<_> = scores[..dimension].iter().map(|score| (score - at_point) / STEP).collect();
        let sd = norm(&slopes);
        let takes_part = inside.contains(&variable.value) && sd > 1e-9 && (at_point - at_centre).is_finite();
        loadings.push(if takes_part { Sparse::of(&scaled(&slopes, sd.recip())) } else { Sparse(Vec::new()) });
        shifts.push(if takes_part { (at_point - at_centre) / sd } else { 0.0 });
    }
    let [own, pull] = decorrelated(&loadings, &shifts, dimension);
    let sign = if ratio.is_flipped { -1.0 } else { 1.0 };
    let standing = Standing { beta: norm(&own), share: point.share, sign, own: unit(&own)?, pull: unit(&pull)? };
    let values = &columns[question.variables.len()..];
    Some(
        standing
            .report(&question.variables, &Vec::from_iter(0..values.len()), |number| Some(values[number][dimension])),
    )
}

/// By differences of whole analyses, where those are affordable.
fn sensitivities<'g>(
    ratio: &Ratio<'g>,
    question: &Question<'g>,
    settings: &Settings,
    machine: &Machine,
) -> IndexMap<String, f64> {
    let formula = |state: &Weighted<'g>| [state.ln_likelihood, state.holds, state.terms.failure];
    let terms: Vec<_> = ratio.states.iter().flat_map(formula).collect();
    let inside = FxHashSet::from_iter(Term::walk(&terms));
    let parameters: Vec<_> = question.parameters.iter().filter(|(_, handle)| inside.contains(handle)).collect();
    let cost = Fragment::new(&Term::inputs(&terms), &terms).cost() / ratio.states.len();
    let has_surrogate = inside.iter().any(|term| term.parts().0.has_surrogate());
    if has_surrogate
        || (2 * parameters.len() * ratio.evaluations as usize).saturating_mul(cost) > budget::UPDATED_SENSITIVITIES
    {
        return IndexMap::new();
    }
    let slope = |handle: Term<'g>| {
        let value = handle.known()?;
        let step = PARAMETER_STEP * if value == 0.0 { 1.0 } else { value.abs() };
        let beta = |value: f64| {
            let change = [(handle, handle.graph().handle(value))].into_iter().collect();
            let changed = |state: &Weighted<'g>| {
                let [ln_likelihood, holds, failure] = Term::substituted(&formula(state), &change)[..] else {
                    unreachable!("three go in")
                };
                let mut changed = Weighted { ln_likelihood, holds, ..state.clone() };
                changed.terms.failure = failure;
                changed
            };
            let (estimate, _) = ratio::estimate(ratio.states.iter().map(changed).collect(), settings, machine);
            estimate.beta.filter(|_| estimate.cov().is_none())
        };
        Some((beta(value + step)? - beta(value - step)?) / (2.0 * step))
    };
    parameters.into_iter().map(|(name, handle)| (name.clone(), slope(*handle).unwrap_or(f64::NAN))).collect()
}
