//! The law of Y = ln X for X ~ Gamma(shape, 1), with probabilities as standard normal scores.
//!
//! The logarithm keeps the values of a small shape from underflowing, and scores keep both tails precise.
//! A shape that is not positive and finite gives NaN.

use libm::{exp, lgamma, log, log1p};

use super::stirling::{fall_from_peak, ln_gamma_ratio, ln_peak};
use super::tail::{Point, Tail, continued_fraction, invert, series};
use super::temme::NearlyNormal;

/// Φ⁻¹(P(Y ≤ y)).
pub fn log_gamma_score(shape: f64, y: f64) -> f64 {
    LogGamma::new(shape).map_or(f64::NAN, |law| if y.is_finite() { law.at(y).tail.score() } else { y })
}

/// The y whose score is `z`.
pub fn log_gamma_quantile(shape: f64, z: f64) -> f64 {
    LogGamma::new(shape).map_or(f64::NAN, |law| if z.is_finite() { law.quantile(z) } else { z })
}

/// The logarithm of the density of Y.
pub fn log_gamma_ln_density(shape: f64, y: f64) -> f64 {
    LogGamma::new(shape).map_or(f64::NAN, |law| law.ln_peak - law.fall(y))
}

/// A cheap approximation of the quantile at `z`, whose tails have logarithms `ln_below` and `ln_above`.
pub(super) fn rough_log_gamma_quantile(shape: f64, z: f64, ln_below: f64, ln_above: f64) -> f64 {
    let ln_factorial = lgamma(shape + 1.0);
    // Near zero, P ≈ xᵃ exp(−a x / (a + 1)) / Γ(a + 1).
    let leading = (ln_below + ln_factorial) / shape;
    let smallness = exp(leading) / (shape + 1.0);
    if smallness < 0.25 || (shape < 1.0 && smallness < 0.45) {
        return leading + smallness * (1.0 + smallness * (1.0 + 0.5 / (shape + 2.0) + 1.5 * smallness));
    }
    if shape < 0.5 || z > 4.0 * shape.sqrt() {
        // Far out, Q ≈ xᵃ e⁻ˣ / (Γ(a) (x + 1 − a)).
        let depth = -ln_above - ln_factorial + log(shape);
        let refine = |x: f64| depth + shape * log(x) - log(x + 1.0 - shape);
        return log(refine(refine(shape - ln_above)).max(0.5));
    }
    // Wilson and Hilferty (1931).
    let variance = 1.0 / (9.0 * shape);
    log(shape) + 3.0 * log1p(z * variance.sqrt() - variance)
}

struct LogGamma {
    shape: f64,
    mode: f64,
    ln_peak: f64,
}

impl LogGamma {
    fn new(shape: f64) -> Option<Self> {
        (shape > 0.0 && shape.is_finite()).then(|| Self { shape, mode: log(shape), ln_peak: ln_peak(shape) })
    }

    /// How far the log density at `y` lies below its peak.
    fn fall(&self, y: f64) -> f64 {
        self.shape * fall_from_peak(y - self.mode)
    }

    fn at(&self, y: f64) -> Point {
        let (a, x, fall) = (self.shape, exp(y), self.fall(y));
        let ln_density = self.ln_peak - fall;
        let tail = if NearlyNormal::reaches(a, fall) {
            NearlyNormal { skew: 1.0 / a.sqrt(), flatness: 0.0 }.tail(fall, y > self.mode)
        } else if x == f64::INFINITY {
            Tail::LnAbove(f64::NEG_INFINITY)
        } else if x > a + 3.0 {
            // Legendre's fraction: Olver et al. (2010), 8.9.2, contracted.
            let fraction = continued_fraction(x - a + 1.0, |n| (n * (a - n), x - a + 2.0 * n + 1.0));
            Tail::LnAbove(ln_density - log(fraction))
        } else if a < 1.0 {
            // Olver et al. (2010), 8.7.1. Every part is of the order of the shape, so the complement stays precise.
            let mut power = 1.0;
            let sum = series(|n| {
                power *= -x / n;
                power / (a + n)
            });
            Tail::LnBelow(a * y - ln_gamma_ratio(1.0, a) + log1p(a * sum))
        } else {
            // The other form of 8.7.1, whose terms are all positive.
            let mut term = 1.0;
            let sum = series(|n| {
                term *= x / (a + n);
                term
            });
            Tail::LnBelow(ln_density + log((1.0 + sum) / a))
        };
        Point { tail, ln_density, ln_density_slope: a - x }
    }

    fn quantile(&self, z: f64) -> f64 {
        let (a, target) = (self.shape, Tail::of_score(z));
        let (ln_below, ln_above) = (target.ln_below(), target.ln_above());
        // P ≤ (e x / a)ᵃ by Chernoff's bound, and the other side is from Laurent and Massart (2000); both are widened.
        let low = self.mode - 2.0 + 2.0 * ln_below / a;
        let high = 1.0 + log(a + (-2.0 * a * ln_above).sqrt() - ln_above);
        invert(|y| self.at(y), target, rough_log_gamma_quantile(a, z, ln_below, ln_above), [low, high])
    }
}

#[cfg(test)]
mod tests;
