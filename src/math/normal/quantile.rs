//! The quantile, from one ratio of polynomials near the centre (after Giles 2011) and one far out (Wichura 1988).

use super::coefficients::{FAR_DENOMINATOR, FAR_NUMERATOR, NEAR_DENOMINATOR, NEAR_NUMERATOR};
use super::probability::ln_far_scaled_tail;
use crate::math::elementary::arithmetic::polynomial;
use crate::math::elementary::{Exp, ExpM1, Ln};
use crate::math::kernel::Kernel;

const SQRT_FRAC_PI_2: f64 = 1.2533141373155003;

/// The tail probability at which the far fit takes over from the near one.
const NEAR_LIMIT: f64 = 0.002;
/// The far fit is in powers of √(-2 ln(p)) less this.
const FAR_ORIGIN: f64 = 3.5;

/// Each round of the extreme quantile's iteration divides the error by x², which is over a thousand.
const EXTREME_ROUNDS: usize = 6;

/// Φ⁻¹(p).
#[derive(Clone, Copy)]
pub struct NormalQuantile;

impl Kernel<1> for NormalQuantile {
    #[inline(always)]
    fn fast(self, [p]: [f64; 1]) -> f64 {
        quantile(p, 1.0 - p)
    }

    #[inline(always)]
    fn is_ordinary(self, [p]: [f64; 1]) -> bool {
        (f64::MIN_POSITIVE..1.0).contains(&p)
    }

    fn careful(self, [p]: [f64; 1]) -> f64 {
        if p == 1.0 {
            f64::INFINITY
        } else if (0.0..1.0).contains(&p) {
            extreme_quantile(libm::log(p))
        } else {
            f64::NAN
        }
    }
}

/// Φ⁻¹(p) given ln(p), accurate also where p rounds to 0 or 1.
#[derive(Clone, Copy)]
pub struct NormalQuantileOfLn;

impl Kernel<1> for NormalQuantileOfLn {
    #[inline(always)]
    fn fast(self, [ln_p]: [f64; 1]) -> f64 {
        quantile(Exp.fast([ln_p]), -ExpM1.fast([ln_p]))
    }

    #[inline(always)]
    fn is_ordinary(self, [ln_p]: [f64; 1]) -> bool {
        Exp.is_ordinary([ln_p]) & (ln_p <= -f64::MIN_POSITIVE)
    }

    fn careful(self, [ln_p]: [f64; 1]) -> f64 {
        if ln_p < -1.0 {
            extreme_quantile(ln_p)
        } else if ln_p <= 0.0 {
            // So close to zero, -ln(p) is 1 - p.
            -extreme_quantile(libm::log(-ln_p))
        } else {
            f64::NAN
        }
    }
}

/// Φ⁻¹(p), given also 1 - p. Each fit only corrects a leading term, which damps its rounding errors.
#[inline(always)]
fn quantile(p: f64, complement: f64) -> f64 {
    let tail = if p < complement { p } else { complement };
    let is_near = tail > NEAR_LIMIT;
    let w = -Ln.fast([if is_near { 4.0 * p * complement } else { tail }]);
    let root = (2.0 * w).sqrt();
    let t = root - FAR_ORIGIN;

    let near = (w * polynomial(w, &NEAR_NUMERATOR), polynomial(w, &NEAR_DENOMINATOR));
    let far = (polynomial(t, &FAR_NUMERATOR), polynomial(t, &FAR_DENOMINATOR));
    let (numerator, denominator) = if is_near { near } else { far };
    let correction = numerator / denominator;

    let width = tail.mul_add(-2.0, 1.0);
    let distance = if is_near { width.mul_add(SQRT_FRAC_PI_2, width * correction) } else { root - correction };
    distance.copysign(p - complement)
}

/// Solves ln Φ(x) = `ln_p` for `ln_p` below -700, by fixed-point iteration.
fn extreme_quantile(ln_p: f64) -> f64 {
    if ln_p == f64::NEG_INFINITY {
        return ln_p;
    }
    // Halved under the root, since doubling could overflow.
    let distance = |ln_scaled_tail: f64| 2.0 * (0.5 * (ln_scaled_tail - ln_p)).sqrt();
    -(0..EXTREME_ROUNDS).fold(distance(0.0), |a, _| distance(ln_far_scaled_tail(a)))
}
