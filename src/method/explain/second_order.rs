//! Turns the first-order sensitivities to the parameters into those of SORM's beta.
//!
//! That would take third derivatives, so each factor's change comes from finding its point again at two neighbouring
//! values.

use indexmap::IndexMap;

use crate::graph::Term;
use crate::math::normal::{normal_pdf, normal_quantile};
use crate::method::engine::form::Planes;
use crate::method::engine::form::sorm::factor;
use crate::method::geometry::Space;
use crate::method::geometry::search::{Located, Search};
use crate::method::geometry::surface::Surface;
use crate::method::policy::budget;
use crate::method::{Concern, Question, Warning};

/// Returns a warning where some stay as they are.
pub fn correct<'g>(
    sensitivity: &mut IndexMap<String, f64>,
    Planes { space, system, .. }: &Planes<'g>,
    question: &Question<'g>,
    beta: f64,
) -> Option<Warning> {
    if system.points.iter().all(|(surface, _)| surface.is_linear) {
        return None;
    }
    let factors = system.points.iter().map(factor).collect::<Option<Vec<_>>>()?;
    let parts: Vec<_> = system.parts.iter().zip(&factors).map(|(part, factor)| part * factor).collect();
    let (first_order, per_probability) =
        (system.probability(), if system.origin_fails { 1.0 } else { -1.0 } / normal_pdf(beta));
    let scale = normal_pdf(normal_quantile(first_order)) / first_order * parts.iter().sum::<f64>() / normal_pdf(beta);
    let size: usize = system.points.iter().map(|(surface, _)| surface.cost() * surface.dimension()).sum();
    let is_affordable =
        size.saturating_mul(sensitivity.len()) <= budget::SECOND_ORDER_SENSITIVITIES && !system.is_enclosed();

    let mut left_out = Vec::new();
    for (name, handle) in &question.parameters {
        let Some(slope) = sensitivity.get_mut(name) else { continue };
        let change = |(point, part): (&Located<'g>, &f64)| Some(part * ln_factor_slope(space, point, *handle)?);
        match is_affordable.then(|| system.points.iter().zip(&parts).map(change).sum::<Option<f64>>()).flatten() {
            Some(change) => *slope = *slope * scale + change * per_probability,
            None => left_out.push(name.as_str()),
        }
    }
    let message = format!("the sensitivity to `{}` leaves out the change of the curvatures", left_out.join("`, `"));
    (!left_out.is_empty()).then(|| Warning::new(Concern::FirstOrderSensitivity, message))
}

fn ln_factor_slope<'g>(space: &Space<'g>, (surface, point): &Located<'g>, handle: Term<'g>) -> Option<f64> {
    let value = handle.known()?;
    // A step that moves the point by about a thousandth of a standard deviation, or a small part of the value.
    let pull = surface.slopes_by(&[handle], &point.solution.u, &point.faces[0].pins, &point.faces[0].weights)[0];
    let step = (1e-3 / pull.abs()).min(if value == 0.0 { 1e-4 } else { 1e-3 * value.abs() });
    let ln_factor = |value: f64| {
        let margins =
            Term::substituted(&surface.margins, &[(handle, handle.graph().handle(value))].into_iter().collect());
        let mut search = Search::new(Surface::new(space, margins));
        let is_alike = search.surface.axes == surface.axes && search.surface.switches.len() == surface.switches.len();
        if !(is_alike && search.from(&point.solution.u, point.solution.pins.clone())) {
            return None;
        }
        let located = search.located().next()?;
        factor(&located).map(libm::log)
    };
    Some((ln_factor(value + step)? - ln_factor(value - step)?) / (2.0 * step))
}
