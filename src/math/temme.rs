//! The tails of the gamma and beta laws near the mode when shapes are large, where series and fractions crawl.
//!
//! Write the density of ln X or logit X as its peak times exp(−ζ²/2). In terms of ζ the law is normal but for a
//! factor ζ/v, where v is minus the slope of the log density, standardised. That factor's power series, integrated
//! by parts, is the uniform expansion of Temme (1979, 1982).

use libm::{exp, log1p};

use super::normal::ln_normal_cdf;
use super::stirling::LN_SQRT_TAU;
use super::tail::Tail;

const TERMS: usize = 16;

/// A law whose v solves v v′ = ζ (1 + skew · v − flatness · v²).
pub struct NearlyNormal {
    pub skew: f64,
    pub flatness: f64,
}

impl NearlyNormal {
    /// Whether the expansion is exact to rounding where the log density, whose second derivative at the mode is
    /// `−curvature`, has dropped by `fall`.
    pub fn reaches(curvature: f64, fall: f64) -> bool {
        curvature >= 30.0 && fall <= 0.1 * curvature
    }

    /// The tail beyond the point on the given side of the mode where the log density has dropped by `fall`.
    pub fn tail(self, fall: f64, is_above_mode: bool) -> Tail {
        if is_above_mode {
            Tail::LnAbove(self.ln_above(fall))
        } else {
            Tail::LnBelow(Self { skew: -self.skew, ..self }.ln_above(fall))
        }
    }

    fn ln_above(&self, fall: f64) -> f64 {
        let zeta = (2.0 * fall).sqrt();
        // The backward recursion of Gil, Segura and Temme (2012); `parts[0]` ends as the total mass.
        let mut parts = self.factor_series();
        for k in (0..TERMS - 2).rev() {
            parts[k] += (k + 1) as f64 * parts[k + 2];
        }
        let correction = parts[1..].iter().rfold(0.0, |sum, part| sum * zeta + part) / parts[0];
        let ln_normal_tail = ln_normal_cdf(-zeta);
        // The bounds on the normal hazard take over where the difference of logarithms has lost its digits.
        let hazard = exp(-fall - LN_SQRT_TAU - ln_normal_tail).max(zeta).min(zeta + 1.0 / zeta);
        ln_normal_tail + log1p(hazard * correction)
    }

    /// The power series of ζ/v.
    fn factor_series(&self) -> [f64; TERMS] {
        // The series of w = v/ζ, of its square and of its reciprocal, each term from those before it.
        let (mut w, mut square, mut reciprocal) = ([0.0; TERMS], [0.0; TERMS], [0.0; TERMS]);
        (w[0], square[0], reciprocal[0]) = (1.0, 1.0, 1.0);
        for k in 1..TERMS {
            let flattening = if k >= 2 { self.flatness * square[k - 2] } else { 0.0 };
            square[k] = (self.skew * w[k - 1] - flattening) * (2.0 / (k + 2) as f64);
            w[k] = 0.5 * (square[k] - (1..k).map(|i| w[i] * w[k - i]).sum::<f64>());
            reciprocal[k] = -(0..k).map(|i| reciprocal[i] * w[k - i]).sum::<f64>();
        }
        reciprocal
    }
}
