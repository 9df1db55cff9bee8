//! How an estimate at one value of a parameter stands to the target.

use crate::math::normal::normal_quantile;
use crate::method::{Concern, Estimate, Trust, greatest_pf};
use crate::syntax::Target;

pub struct Trial {
    pub value: f64,
    /// By how much its beta exceeds the target.
    pub excess: f64,
    pub estimate: Estimate,
}

pub fn wanted_beta(target: Target) -> f64 {
    if let Target::Beta(beta) = target { beta } else { -normal_quantile(greatest_pf(target)) }
}

/// NaN where the estimate cannot be trusted, and zero where it meets the target by less than so many errors.
pub fn excess_of(estimate: &Estimate, wanted: f64, errors: f64) -> f64 {
    let bounds = estimate.ci95().map(|[low, high]| [-normal_quantile(high) - wanted, -normal_quantile(low) - wanted]);
    let excess = match (estimate.trust(), estimate.beta, bounds) {
        _ if estimate.is_partial() => f64::NAN,
        (Trust::Sound | Trust::Doubted, Some(beta), _) => beta - wanted,
        // The search moves away from such a value, and its end is verified.
        (Trust::NoFailureFound, ..) => f64::INFINITY,
        _ if estimate.notes.has(Concern::NoSurvival) => f64::NEG_INFINITY,
        (Trust::Imprecise | Trust::Unreliable, _, Some([least, _])) if least > 0.0 => least,
        (Trust::Imprecise | Trust::Unreliable, _, Some([_, most])) if most < 0.0 => most,
        _ => f64::NAN,
    };
    if (0.0..=(error_of_beta(estimate.ci95()) * errors).max(1e-8)).contains(&excess) { 0.0 } else { excess }
}

/// The slope is taken from the nearest trial that differs by far more than the error of beta.
pub fn interval_around(value: f64, error: f64, seen: &[Trial]) -> Option<[f64; 2]> {
    let distinct =
        seen.iter().filter(|trial| error > 0.0 && trial.excess.is_finite() && trial.excess.abs() > 4.0 * error);
    let other = distinct.min_by(|a, b| a.excess.abs().total_cmp(&b.excess.abs()))?;
    let half = 2.0 * error * ((other.value - value) / other.excess).abs();
    Some([value - half, value + half])
}

pub fn error_of_beta(ci95: Option<[f64; 2]>) -> f64 {
    ci95.map(|[low, high]| (normal_quantile(high) - normal_quantile(low)) / 4.0)
        .filter(|error| error.is_finite())
        .unwrap_or(0.0)
}
