//! Density and probability, from Φ(-a) = exp(-a²/2) times a ratio of polynomials (after Hart 1968).

use super::coefficients::{TAIL_DENOMINATOR, TAIL_NUMERATOR};
use crate::math::elementary::Ln;
use crate::math::elementary::arithmetic::{Wide, polynomial};
use crate::math::elementary::exponential::exp_of_wide;
use crate::math::kernel::Kernel;

const SQRT_2_PI: f64 = 2.5066282746310007;
const FRAC_1_SQRT_2_PI: f64 = 0.3989422804014327;

/// The end of the fitted range. Further out, the density and the tail round to zero.
const FARTHEST: f64 = 39.0;

/// The density φ(x).
#[derive(Clone, Copy)]
pub struct NormalPdf;

impl Kernel<1> for NormalPdf {
    #[inline(always)]
    fn fast(self, [x]: [f64; 1]) -> f64 {
        FRAC_1_SQRT_2_PI * bell(x)
    }

    #[inline(always)]
    fn is_ordinary(self, [x]: [f64; 1]) -> bool {
        !x.is_nan()
    }

    fn careful(self, _: [f64; 1]) -> f64 {
        f64::NAN
    }
}

/// The cumulative probability Φ(x).
#[derive(Clone, Copy)]
pub struct NormalCdf;

impl Kernel<1> for NormalCdf {
    #[inline(always)]
    fn fast(self, [x]: [f64; 1]) -> f64 {
        let tail = bell(x) * scaled_tail(x);
        if x > 0.0 { 1.0 - tail } else { tail }
    }

    #[inline(always)]
    fn is_ordinary(self, [x]: [f64; 1]) -> bool {
        !x.is_nan()
    }

    fn careful(self, _: [f64; 1]) -> f64 {
        f64::NAN
    }
}

/// ln Φ(x), accurate also where Φ(x) rounds to 0 or 1.
#[derive(Clone, Copy)]
pub struct LnNormalCdf;

impl Kernel<1> for LnNormalCdf {
    #[inline(always)]
    fn fast(self, [x]: [f64; 1]) -> f64 {
        let scaled = scaled_tail(x);
        let body = Wide::sum(1.0, -bell(x) * scaled);
        // Both sides are a logarithm plus a term, so they can share the logarithm.
        let (factor, term) = if x > 0.0 { (body.high, body.low / body.high) } else { (scaled, -0.5 * x * x) };
        Ln.fast([factor]) + term
    }

    #[inline(always)]
    fn is_ordinary(self, [x]: [f64; 1]) -> bool {
        x >= -FARTHEST
    }

    fn careful(self, [x]: [f64; 1]) -> f64 {
        -0.5 * x * x + ln_far_scaled_tail(-x)
    }
}

/// ln(Φ(-a) exp(a²/2)) for `a` above 37, by Laplace's asymptotic series (Abramowitz and Stegun 1964, 26.2.12).
pub(super) fn ln_far_scaled_tail(a: f64) -> f64 {
    let series = polynomial(1.0 / (a * a), &[1.0, -1.0, 3.0, -15.0, 105.0, -945.0]);
    libm::log(FRAC_1_SQRT_2_PI * series) - libm::log(a)
}

/// exp(-x²/2). Rounding the square would cost hundreds of ulp in the tails.
#[inline(always)]
fn bell(x: f64) -> f64 {
    exp_of_wide(Wide::product(-0.5 * x, x))
}

/// Φ(-|x|) exp(x²/2), held constant beyond the fitted range.
#[inline(always)]
fn scaled_tail(x: f64) -> f64 {
    let a = if x.abs() < FARTHEST { x.abs() } else { FARTHEST };
    let denominator = polynomial(a, &TAIL_DENOMINATOR);
    denominator / (SQRT_2_PI * a).mul_add(denominator, polynomial(a, &TAIL_NUMERATOR))
}
