//! The law of Y = logit X for X ~ Beta(a, b), with probabilities as standard normal scores.
//!
//! The logit keeps both X and 1 − X precise, and scores keep both tails precise.
//! A shape that is not positive and finite gives NaN.

use libm::{exp, expm1, log, log1p};

use super::gamma::rough_log_gamma_quantile;
use super::stirling::{fall_from_peak, ln_gamma_ratio, ln_peak};
use super::tail::{Point, Tail, continued_fraction, invert, series};
use super::temme::NearlyNormal;

/// Φ⁻¹(P(Y ≤ y)).
pub fn logit_beta_score(a: f64, b: f64, y: f64) -> f64 {
    LogitBeta::new(a, b).map_or(f64::NAN, |law| if y.is_finite() { law.at(y).tail.score() } else { y })
}

/// The y whose score is `z`.
pub fn logit_beta_quantile(a: f64, b: f64, z: f64) -> f64 {
    if a > b {
        return -logit_beta_quantile(b, a, -z);
    }
    LogitBeta::new(a, b).map_or(f64::NAN, |law| if z.is_finite() { law.quantile(z) } else { z })
}

/// The logarithm of the density of Y.
pub fn logit_beta_ln_density(a: f64, b: f64, y: f64) -> f64 {
    LogitBeta::new(a, b).map_or(f64::NAN, |law| law.ln_peak - law.fall(Side::both(a, b, y)))
}

/// A shape with its variable: a with x, or b with 1 − x.
#[derive(Clone, Copy)]
struct Side {
    shape: f64,
    x: f64,
    ln_x: f64,
}

impl Side {
    fn both(a: f64, b: f64, y: f64) -> [Self; 2] {
        let odds = exp(-y.abs());
        let (larger, ln_larger) = (1.0 / (1.0 + odds), -log1p(odds));
        let large = |shape| Self { shape, x: larger, ln_x: ln_larger };
        let small = |shape| Self { shape, x: odds * larger, ln_x: ln_larger - y.abs() };
        if y > 0.0 { [large(a), small(b)] } else { [small(a), large(b)] }
    }

    fn suits_series(self, other: Self) -> bool {
        self.shape < 1.0 && self.x <= 0.5 && other.shape * self.x <= 3.0
    }

    /// ln Iₓ(a, b) by DiDonato and Morris (1992), BPSER. For a small a every part is of its order, so the complement
    /// stays precise.
    fn ln_tail_by_series(self, other: Self) -> f64 {
        let (a, b) = (self.shape, other.shape);
        let mut power = 1.0;
        let sum = series(|n| {
            power *= (n - b) * self.x / n;
            power / (a + n)
        });
        a * self.ln_x + ln_gamma_ratio(b, a) - ln_gamma_ratio(1.0, a) + log1p(a * sum)
    }

    /// The density of Y over Iₓ(a, b), for x up to about the mean, by DiDonato and Morris (1992), BFRAC.
    fn hazard_by_fraction(self, other: Self) -> f64 {
        let (a, b, x) = (self.shape, other.shape, self.x);
        let lead = a * other.x - b * x + 1.0;
        continued_fraction(a / (a + 1.0) * lead, |n| {
            let scaled_x = x / (a + (2.0 * n - 1.0));
            let common = n * (b - n) * scaled_x;
            let numerator = (a + (n - 1.0)) * common * ((a + b + (n - 1.0)) * scaled_x);
            (numerator, n + common + (a + n) / (a + 2.0 * n + 1.0) * (lead + n * (1.0 + other.x)))
        })
    }
}

struct LogitBeta {
    a: f64,
    b: f64,
    /// ln x and ln(1 − x) at the mode of Y.
    ln_mode: [f64; 2],
    ln_peak: f64,
}

impl LogitBeta {
    fn new(a: f64, b: f64) -> Option<Self> {
        (a > 0.0 && b > 0.0 && (a + b + a / b + b / a).is_finite()).then(|| Self {
            a,
            b,
            ln_mode: [-log1p(b / a), -log1p(a / b)],
            ln_peak: ln_peak(a) + ln_peak(b) - ln_peak(a + b),
        })
    }

    /// How far the log density lies below its peak.
    fn fall(&self, [left, right]: [Side; 2]) -> f64 {
        self.a * fall_from_peak(left.ln_x - self.ln_mode[0]) + self.b * fall_from_peak(right.ln_x - self.ln_mode[1])
    }

    fn at(&self, y: f64) -> Point {
        let (a, b) = (self.a, self.b);
        let [left, right] = Side::both(a, b, y);
        let fall = self.fall([left, right]);
        let (ln_density, ln_density_slope) = (self.ln_peak - fall, a * right.x - b * left.x);
        let curvature = a * (b / (a + b));
        let tail = if NearlyNormal::reaches(curvature, fall) {
            let skew = (b - a) / (a + b) / curvature.sqrt();
            NearlyNormal { skew, flatness: 1.0 / (a + b) }.tail(fall, ln_density_slope < 0.0)
        } else if left.suits_series(right) {
            Tail::LnBelow(left.ln_tail_by_series(right))
        } else if right.suits_series(left) {
            Tail::LnAbove(right.ln_tail_by_series(left))
        } else if (b + 1.0) * left.x < (a + 1.0) * right.x {
            Tail::LnBelow(ln_density - log(left.hazard_by_fraction(right)))
        } else {
            Tail::LnAbove(ln_density - log(right.hazard_by_fraction(left)))
        };
        Point { tail, ln_density, ln_density_slope }
    }

    /// The quantile, for a ≤ b.
    fn quantile(&self, z: f64) -> f64 {
        let (a, b, target) = (self.a, self.b, Tail::of_score(z));
        let (ln_below, ln_above) = (target.ln_below(), target.ln_above());
        // The density lies under its asymptotes, exp(a y) / B and exp(−b y) / B.
        let ln_beta = a * self.ln_mode[0] + b * self.ln_mode[1] - self.ln_peak;
        let low = (ln_below + log(a) + ln_beta) / a;
        let high = -(ln_above + log(b) + ln_beta) / b;
        let guess = if a > 2.0 && z * z < 4.0 * a {
            self.nearly_normal_quantile(z)
        } else if b >= 1.0 {
            // −(b + (a − 1)/2) ln(1 − X) is nearly Gamma(a) (Wise 1950).
            let ln_depth = rough_log_gamma_quantile(a, z, ln_below, ln_above) - log(b + 0.5 * (a - 1.0));
            let depth = exp(ln_depth);
            if depth < 1e-8 { ln_depth } else { depth + log(-expm1(-depth)) }
        } else if low + high < 0.0 {
            low
        } else {
            high
        };
        // Widened, since far out the asymptotes are exact to rounding.
        invert(|y| self.at(y), target, guess, [low - 1.0 / a - 1.0, high + 1.0 / b + 1.0])
    }

    /// Abramowitz and Stegun (1964), 26.5.22.
    fn nearly_normal_quantile(&self, z: f64) -> f64 {
        let (s, t) = (1.0 / (2.0 * self.a - 1.0), 1.0 / (2.0 * self.b - 1.0));
        let (h, lambda) = (2.0 / (s + t), (z * z - 3.0) / 6.0);
        let half_offset = z * (h + lambda).sqrt() / h + (t - s) * (lambda + 5.0 / 6.0 - 2.0 / (3.0 * h));
        self.ln_mode[0] - self.ln_mode[1] + 2.0 * half_offset
    }
}

#[cfg(test)]
mod tests;
