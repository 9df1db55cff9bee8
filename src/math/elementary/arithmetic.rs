//! Branch-free pieces of floating-point arithmetic that the kernels are made of.

pub const FRACTION_BITS: u32 = 52;
pub const SIGN_BIT: u64 = 1 << 63;

/// Numbers near this one are spaced 1 apart, so adding it rounds to a whole number, held in the low bits.
const ROUNDER: f64 = (3_u64 << (FRACTION_BITS - 1)) as f64;

/// A whole number in two forms, since AVX2 has no instruction to convert between them.
#[derive(Clone, Copy)]
pub struct Whole {
    pub value: f64,
    /// The low 51 bits are the number in two's complement.
    pub bits: u64,
}

impl Whole {
    /// The whole number nearest to `a * b`, which must be smaller than 2⁵¹.
    #[inline(always)]
    pub fn nearest_product(a: f64, b: f64) -> Self {
        let shifted = a.mul_add(b, ROUNDER);
        Self { value: shifted - ROUNDER, bits: shifted.to_bits() }
    }

    /// `x` times two to this power, provided that both `x` and the result are normal numbers.
    #[inline(always)]
    pub fn scale(self, x: f64) -> f64 {
        f64::from_bits(x.to_bits().wrapping_add(self.bits << FRACTION_BITS))
    }
}

/// `n - bias` as a float, for `n` below 2⁵¹.
#[inline(always)]
pub fn unbias(n: u64, bias: f64) -> f64 {
    f64::from_bits(ROUNDER.to_bits() | n) - (ROUNDER + bias)
}

/// A number held to twice the usual precision as an unevaluated sum (Dekker 1971).
#[derive(Clone, Copy)]
pub struct Wide {
    pub high: f64,
    pub low: f64,
}

impl Wide {
    /// The exact sum, provided that `large` is zero or at least as large as `small`.
    #[inline(always)]
    pub fn sum(large: f64, small: f64) -> Self {
        let high = large + small;
        Self { high, low: (large - high) + small }
    }

    /// The exact product.
    #[inline(always)]
    pub fn product(a: f64, b: f64) -> Self {
        let high = a * b;
        Self { high, low: a.mul_add(b, -high) }
    }

    #[inline(always)]
    pub fn times(self, factor: f64) -> Self {
        let Self { high, low } = Self::product(self.high, factor);
        Self { high, low: self.low.mul_add(factor, low) }
    }
}

/// The polynomial with these coefficients (16 at most), lowest power first.
///
/// Terms are merged in pairs (Estrin 1960): the processor would idle along the single chain of Horner's rule.
#[inline(always)]
pub fn polynomial<const N: usize>(x: f64, coefficients: &[f64; N]) -> f64 {
    const { assert!(N <= 16) };
    let mut terms = *coefficients;
    let square = x * x;
    let fourth = square * square;
    merge_pairs(&mut terms, 1, x);
    merge_pairs(&mut terms, 2, square);
    merge_pairs(&mut terms, 4, fourth);
    merge_pairs(&mut terms, 8, fourth * fourth);
    terms[0]
}

#[inline(always)]
fn merge_pairs<const N: usize>(terms: &mut [f64; N], gap: usize, power: f64) {
    for pair in 0..(N + gap - 1) / (2 * gap) {
        let lower = 2 * gap * pair;
        terms[lower] = terms[lower + gap].mul_add(power, terms[lower]);
    }
}

/// `x`, negated if the top bit of `bits` is set.
#[inline(always)]
pub fn flip_sign(x: f64, bits: u64) -> f64 {
    f64::from_bits(x.to_bits() ^ (bits & SIGN_BIT))
}
