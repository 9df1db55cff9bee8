//! Second-order corrections, each as a factor on the first-order probability of a design point.
//!
//! A formula gives `None` where a curvature is too far below zero for it.

use nalgebra::Complex;

use super::system::{Located, System};
use crate::math::normal::{ln_normal_cdf, normal_pdf};
use crate::method::outcome::SecondOrder;
use crate::method::standard::curvature::{MOST_COUPLED_AXES, all_bends};
use crate::method::{Outcome, Status};

type Formula = fn(f64, &[f64]) -> Option<f64>;

pub fn correct(system: &System, outcome: &mut Outcome) {
    let Some(curvatures) = system.points.iter().map(curvatures).collect::<Option<Vec<_>>>() else {
        let reason = if system.points.iter().any(|(surface, _)| surface.dimension() > MOST_COUPLED_AXES) {
            format!("SORM takes at most {MOST_COUPLED_AXES} variables that act on one another")
        } else {
            "a design point has no finite curvature".into()
        };
        return outcome.distrust(Status::NotConverged, "no_curvature", format!("{reason}; use `form` or `auto`"));
    };
    let mut corrected = |name: &str, formula: Formula| {
        let parts = system.points.iter().zip(&curvatures).zip(&system.parts);
        let total: Option<f64> =
            parts.map(|(((_, point), curvatures), part)| Some(part * formula(point.beta(), curvatures)?)).sum();
        let total = total.filter(|total| *total > 0.0 && *total < 1.0);
        if total.is_none() {
            outcome.warn(
                "formula_not_applicable",
                format!("{name}'s formula does not apply: the surface curves too strongly"),
            );
        }
        total
    };
    let totals = [corrected("Breitung", breitung), corrected("Hohenbichler", hohenbichler), corrected("Tvedt", tvedt)];
    let [breitung, hohenbichler, tvedt] = totals.map(|total| total.map(|total| system.pf_of(total)));
    outcome.sorm = Some(SecondOrder { breitung, hohenbichler, tvedt });
    outcome
        .design_points
        .iter_mut()
        .zip(curvatures)
        .for_each(|(point, curvatures)| point.curvatures = Some(curvatures));
    match totals[1] {
        Some(total) => system.set_probability(outcome, total),
        None => outcome.distrust(
            Status::NotConverged,
            "unfit",
            "without Hohenbichler's formula SORM gives no pf; use `auto`",
        ),
    }
}

fn curvatures((surface, point): &Located) -> Option<Vec<f64>> {
    if point.beta() > 1e-6 || surface.is_linear {
        let bends = all_bends(surface, &point.solution)?;
        return Some(bends.iter().map(|bend| bend / point.beta().max(1e-6) + 0.0).collect());
    }
    // On the origin itself the multiplier vanishes, and with it the scale of the bends.
    let mut solution = point.solution.clone();
    let [only] = solution.constraints.as_mut_slice() else { return None };
    only.multiplier = 1.0;
    // Where two branches cross there, as in `x*y`, the curvature grows without bound.
    all_bends(surface, &solution).filter(|bends| bends.iter().all(|bend| bend.abs() < 1e3))
}

/// Breitung (1984).
fn breitung(beta: f64, curvatures: &[f64]) -> Option<f64> {
    curvatures.iter().try_fold(1.0, |factor, curvature| {
        let stretch = 1.0 + beta * curvature;
        (stretch > 1e-4).then(|| factor / stretch.sqrt())
    })
}

/// Hohenbichler and Rackwitz (1988).
fn hohenbichler(beta: f64, curvatures: &[f64]) -> Option<f64> {
    breitung(hazard(beta), curvatures)
}

/// Tvedt's (1983) three terms.
fn tvedt(beta: f64, curvatures: &[f64]) -> Option<f64> {
    let (first, shifted) = (breitung(beta, curvatures)?, breitung(beta + 1.0, curvatures)?);
    let inverse_root = |curvature: &f64| {
        let (real, imaginary) = (1.0 + beta * curvature, *curvature);
        let (size, angle) = (libm::hypot(real, imaginary).sqrt().recip(), -0.5 * libm::atan2(imaginary, real));
        Complex::new(size * libm::cos(angle), size * libm::sin(angle))
    };
    let complex = curvatures.iter().map(inverse_root).product::<Complex<f64>>().re;
    Some(first + (beta - hazard(beta)) * ((first - shifted) + (beta + 1.0) * (first - complex)))
}

/// φ(β)/Φ(-β).
fn hazard(beta: f64) -> f64 {
    normal_pdf(0.0) * libm::exp(-0.5 * beta * beta - ln_normal_cdf(-beta))
}
