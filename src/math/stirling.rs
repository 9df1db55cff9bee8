//! Stirling's series, and the pieces of ln Γ that must be had without cancellation.

use libm::{expm1, lgamma, log, log1p};

pub const LN_SQRT_TAU: f64 = 0.918_938_533_204_672_8;

/// B₂ₖ / (2k (2k − 1)), the coefficients of x^(1 − 2k) in Stirling's series.
const SERIES: [f64; 7] =
    [1.0 / 12.0, -1.0 / 360.0, 1.0 / 1260.0, -1.0 / 1680.0, 1.0 / 1188.0, -691.0 / 360_360.0, 1.0 / 156.0];
/// From here on the series is exact to rounding.
const SERIES_FROM: f64 = 10.0;

/// ln(xˣ e⁻ˣ / Γ(x)): the log density of the logarithm of a gamma variable at its mode.
pub fn ln_peak(x: f64) -> f64 {
    if x < SERIES_FROM {
        return x * log(x) - x - lgamma(x);
    }
    let inverse_square = 1.0 / (x * x);
    0.5 * log(x) - LN_SQRT_TAU - SERIES.iter().rfold(0.0, |sum, c| sum * inverse_square + c) / x
}

/// eᵗ − 1 − t: how far that log density falls, per unit of shape, at a distance `t` from the mode.
pub fn fall_from_peak(t: f64) -> f64 {
    if t.is_infinite() { f64::INFINITY } else { (expm1(t) - t).abs() }
}

/// ln(Γ(x + step) / Γ(x)) for a step of at most 1, with an error proportional to the step.
pub fn ln_gamma_ratio(mut x: f64, step: f64) -> f64 {
    // Γ(x + 1) = x Γ(x) brings x within reach of the series, at the price of a factor 1 + excess.
    let mut excess = 0.0;
    while x < SERIES_FROM {
        excess += step / x * (1.0 + excess);
        x += 1.0;
    }
    // Horner's rule, carrying the divided difference of the series between 1/x² and 1/(x + step)² along.
    let (s, t) = (1.0 / x, 1.0 / (x + step));
    let (value, slope) =
        SERIES.iter().rfold((0.0, 0.0), |(value, slope), c| (value * s * s + c, slope * t * t + value));
    let series_change = -step * s * t * (value + t * (s + t) * slope);
    (x - 0.5) * log1p(step * s) + step * (log(x + step) - 1.0) + series_change - log1p(excess)
}
