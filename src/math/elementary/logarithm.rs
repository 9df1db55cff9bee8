//! Logarithms, from x = 2ᵏ (1 + f) and ln(1 + f) = 2 atanh(s) with s = f / (2 + f) (Cody and Waite 1980).

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E, LOG10_2, LOG10_E};

use super::arithmetic::{FRACTION_BITS, Wide, polynomial, unbias};
use super::coefficients::{LN, WIDE_LN};
use super::exponential::LN_2_LOW;
use crate::math::kernel::Kernel;

const EXPONENT_BIAS: f64 = 1023.0;
/// What rounding left out of `LOG10_2`.
const LOG10_2_LOW: f64 = -2.8037281277851704e-18;
const TWO_THIRDS: Wide = Wide { high: 2.0 / 3.0, low: f64::EPSILON / 6.0 };

/// The natural logarithm.
#[derive(Clone, Copy)]
pub struct Ln;

impl Kernel<1> for Ln {
    #[inline(always)]
    fn fast(self, [x]: [f64; 1]) -> f64 {
        ln_of_scaled(x, 0.0)
    }

    #[inline(always)]
    fn is_ordinary(self, [x]: [f64; 1]) -> bool {
        is_positive_normal(x)
    }

    fn careful(self, [x]: [f64; 1]) -> f64 {
        libm::log(x)
    }
}

/// ln(1 + x), accurate near zero.
#[derive(Clone, Copy)]
pub struct Ln1p;

impl Kernel<1> for Ln1p {
    #[inline(always)]
    fn fast(self, [x]: [f64; 1]) -> f64 {
        // The order of the terms matters only beyond 2⁵³, where the low part no longer does.
        let sum = Wide::sum(1.0, x);
        (Ln.fast([sum.high]) + sum.low / sum.high).copysign(x)
    }

    #[inline(always)]
    fn is_ordinary(self, [x]: [f64; 1]) -> bool {
        is_positive_normal(1.0 + x)
    }

    fn careful(self, [x]: [f64; 1]) -> f64 {
        libm::log1p(x)
    }
}

/// The logarithm to base 2, exact at powers of 2.
#[derive(Clone, Copy)]
pub struct Log2;

impl Kernel<1> for Log2 {
    #[inline(always)]
    fn fast(self, [x]: [f64; 1]) -> f64 {
        let (k, f) = reduce(x, 0.0);
        ln_1p_reduced(f).mul_add(LOG2_E, k)
    }

    #[inline(always)]
    fn is_ordinary(self, [x]: [f64; 1]) -> bool {
        is_positive_normal(x)
    }

    fn careful(self, [x]: [f64; 1]) -> f64 {
        libm::log2(x)
    }
}

/// The logarithm to base 10, exact at powers of 10.
#[derive(Clone, Copy)]
pub struct Log10;

impl Kernel<1> for Log10 {
    #[inline(always)]
    fn fast(self, [x]: [f64; 1]) -> f64 {
        let (k, f) = reduce(x, 0.0);
        k.mul_add(LOG10_2, ln_1p_reduced(f).mul_add(LOG10_E, k * LOG10_2_LOW))
    }

    #[inline(always)]
    fn is_ordinary(self, [x]: [f64; 1]) -> bool {
        is_positive_normal(x)
    }

    fn careful(self, [x]: [f64; 1]) -> f64 {
        libm::log10(x)
    }
}

/// ln(x / 2ⁿ) for a positive normal `x`, where n is `halvings`.
#[inline(always)]
pub fn ln_of_scaled(x: f64, halvings: f64) -> f64 {
    let (k, f) = reduce(x, halvings);
    k.mul_add(LN_2, ln_1p_reduced(f))
}

/// The logarithm of a positive normal number, to about 64 bits.
#[inline(always)]
pub(super) fn wide_ln(x: f64) -> Wide {
    let (k, f) = reduce(x, 0.0);
    let reciprocal = 1.0 / (2.0 + f);
    let s = f * reciprocal;
    let s_low = s.mul_add(-f, s.mul_add(-2.0, f)) * reciprocal;
    let square = Wide::product(s, s);
    let cube = square.times(s);
    let z = square.high;

    // The three largest terms are summed exactly: k ln(2), 2s and 2s³/3.
    let octaves = Wide { high: LN_2, low: LN_2_LOW }.times(k);
    let cubic = cube.times(TWO_THIRDS.high);
    let two_terms = Wide::sum(octaves.high, 2.0 * s);
    let three_terms = Wide::sum(two_terms.high, cubic.high);

    let slope = z.mul_add(2.0, 2.0).mul_add(z, 2.0);
    let roundings = s_low.mul_add(slope, (octaves.low + cubic.low) + (two_terms.low + three_terms.low));
    let rest = polynomial(z, &WIDE_LN).mul_add(z, TWO_THIRDS.low).mul_add(cube.high, roundings);
    Wide::sum(three_terms.high, rest)
}

#[inline(always)]
fn is_positive_normal(x: f64) -> bool {
    (f64::MIN_POSITIVE..=f64::MAX).contains(&x)
}

/// Returns k and f such that x / 2ⁿ = 2ᵏ (1 + f) and √½ ≤ 1 + f < √2, where n is `halvings`.
#[inline(always)]
fn reduce(x: f64, halvings: f64) -> (f64, f64) {
    let lowest = FRAC_1_SQRT_2.to_bits();
    let shifted = x.to_bits().wrapping_add(1.0_f64.to_bits() - lowest);
    let significand = f64::from_bits((shifted & ((1 << FRACTION_BITS) - 1)) + lowest);
    (unbias(shifted >> FRACTION_BITS, EXPONENT_BIAS + halvings), significand - 1.0)
}

/// ln(1 + f) for a reduced `f`. As 2s = f - sf, the leading term carries no rounding error.
#[inline(always)]
fn ln_1p_reduced(f: f64) -> f64 {
    let s = f / (2.0 + f);
    let z = s * s;
    polynomial(z, &LN).mul_add(z, -f).mul_add(s, f)
}
