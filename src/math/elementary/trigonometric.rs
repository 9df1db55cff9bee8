//! Sine and cosine, from x = k π/2 + r with |r| ≤ π/4 (Cody and Waite 1980).

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2};

use super::arithmetic::{Whole, flip_sign, polynomial};
use super::coefficients::{COS, SIN};
use crate::math::kernel::Kernel;

/// π/2 as a sum, precise enough for the ordinary arguments closest to its multiples.
const QUARTER_TURN: [f64; 3] = [FRAC_PI_2, 6.123233995736766e-17, -1.4973849048591698e-33];
const ORDINARY_LIMIT: f64 = 1e9;

/// The sine of an angle in radians.
#[derive(Clone, Copy)]
pub struct Sin;

impl Kernel<1> for Sin {
    #[inline(always)]
    fn fast(self, [x]: [f64; 1]) -> f64 {
        flip_sign(advanced_sin(x.abs(), 0), x.to_bits())
    }

    #[inline(always)]
    fn is_ordinary(self, [x]: [f64; 1]) -> bool {
        x.abs() <= ORDINARY_LIMIT
    }

    fn careful(self, [x]: [f64; 1]) -> f64 {
        libm::sin(x)
    }
}

/// The cosine of an angle in radians.
#[derive(Clone, Copy)]
pub struct Cos;

impl Kernel<1> for Cos {
    #[inline(always)]
    fn fast(self, [x]: [f64; 1]) -> f64 {
        advanced_sin(x.abs(), 1)
    }

    #[inline(always)]
    fn is_ordinary(self, [x]: [f64; 1]) -> bool {
        x.abs() <= ORDINARY_LIMIT
    }

    fn careful(self, [x]: [f64; 1]) -> f64 {
        libm::cos(x)
    }
}

/// The sine and cosine of an angle within ±π/4.
#[inline(always)]
pub fn sin_cos_reduced(r: f64) -> (f64, f64) {
    let z = r * r;
    (polynomial(z, &SIN).mul_add(z * r, r), polynomial(z, &COS).mul_add(z, 1.0))
}

/// The sine of `x` plus a number of quarter turns.
#[inline(always)]
fn advanced_sin(x: f64, quarter_turns: u64) -> f64 {
    let k = Whole::nearest_product(x, FRAC_2_PI);
    let mut r = x;
    for part in QUARTER_TURN {
        r = k.value.mul_add(-part, r);
    }
    let (sin, cos) = sin_cos_reduced(r);
    let quadrant = k.bits.wrapping_add(quarter_turns);
    flip_sign(if quadrant & 1 == 0 { sin } else { cos }, quadrant << 62)
}
