//! Reproducible streams of uniform and normal random numbers.

#[cfg(test)]
mod tests;

use std::f64::consts::FRAC_PI_2;

use super::elementary::arithmetic::{FRACTION_BITS, flip_sign};
use super::elementary::logarithm::ln_of_scaled;
use super::elementary::trigonometric::sin_cos_reduced;
use super::simd::Simd;

/// Streams deliver whole groups of this many values.
pub const GROUP: usize = 32;

/// Fixed, so that the sequence is the same at every vector width. Each lane gives a group one pair.
const LANES: usize = GROUP / 2;

/// One xoshiro256++ generator (Blackman and Vigna 2021) in each lane.
#[derive(Clone, Debug)]
pub struct Stream {
    state: [[u64; LANES]; 4],
}

impl Stream {
    /// A stream that is independent of those with any other seed, key or chunk.
    pub fn new(seed: u64, key: u64, chunk: u64) -> Self {
        // Two separate hashes, since among billions of streams one of 64 bits would collide.
        let [first, second] = [1, 2].map(|salt| mix(mix(mix(mix(salt) ^ seed) ^ key) ^ chunk));
        let mut state = [[0; LANES]; 4];
        for (position, word) in (0..).zip(state.as_flattened_mut()) {
            *word = mix(first ^ mix(second ^ position));
        }
        Self { state }
    }

    /// Fills whole groups with values strictly between 0 and 1, for which 1 - u is exact.
    pub fn fill_uniform(&mut self, simd: Simd, out: &mut [f64]) {
        simd.run(
            #[inline(always)]
            move || self.fill(out, uniform),
        );
    }

    /// Fills whole groups with standard normal values.
    pub fn fill_normal(&mut self, simd: Simd, out: &mut [f64]) {
        simd.run(
            #[inline(always)]
            move || {
                self.fill(out, f64::from_bits);
                box_muller(out.as_chunks_mut().0);
            },
        );
    }

    #[inline(always)]
    fn fill(&mut self, out: &mut [f64], convert: impl Fn(u64) -> f64) {
        assert!(out.len().is_multiple_of(GROUP), "a stream fills whole groups only");
        let mut local = self.clone();
        for row in out.as_chunks_mut::<LANES>().0 {
            for (lane, value) in row.iter_mut().enumerate() {
                *value = convert(local.next(lane));
            }
        }
        *self = local;
    }

    #[inline(always)]
    fn next(&mut self, lane: usize) -> u64 {
        let [s0, s1, s2, s3] = &mut self.state;
        let (a, b, c, d) = (s0[lane], s1[lane], s2[lane], s3[lane]);
        s0[lane] = a ^ b ^ d;
        s1[lane] = a ^ b ^ c;
        s2[lane] = a ^ (b << 17) ^ c;
        s3[lane] = (b ^ d).rotate_left(45);
        a.wrapping_add(d).rotate_left(23).wrapping_add(a)
    }
}

/// One step of SplitMix64 (Steele, Lea and Flood 2014): a bijection in which every bit affects every other.
fn mix(x: u64) -> u64 {
    let x = x.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let x = (x ^ (x >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ (x >> 31)
}

/// The midpoint of one of 2⁵² equal parts of the unit interval, chosen by the top bits.
#[inline(always)]
fn uniform(bits: u64) -> f64 {
    one_to_two(bits) - (1.0 - f64::EPSILON / 2.0)
}

#[inline(always)]
fn one_to_two(bits: u64) -> f64 {
    f64::from_bits(1.0_f64.to_bits() | (bits >> (u64::BITS - FRACTION_BITS)))
}

/// Turns random bits into normal values (Box and Muller 1958): each lane holds a radius and an angle.
///
/// Two short passes keep the processor busier than one long one.
#[inline(always)]
fn box_muller(groups: &mut [[f64; GROUP]]) {
    for group in groups.iter_mut() {
        for value in &mut group[..LANES] {
            *value = squared_radius(value.to_bits());
        }
    }
    for group in groups {
        for lane in 0..LANES {
            (group[lane], group[LANES + lane]) = point_on_circle(group[lane].sqrt(), group[LANES + lane].to_bits());
        }
    }
}

/// -2 ln(u) for a uniform u made of 63 bits, so that the radius reaches 9.4.
#[inline(always)]
fn squared_radius(bits: u64) -> f64 {
    -2.0 * ln_of_scaled((bits | 1) as f64, f64::from(u64::BITS))
}

/// The top bits choose a point on a quarter of the circle; the lowest two mirror it to any of the four.
#[inline(always)]
fn point_on_circle(radius: f64, bits: u64) -> (f64, f64) {
    let (sin, cos) = sin_cos_reduced((one_to_two(bits) - 1.5) * FRAC_PI_2);
    let (x, y) = if bits & 2 == 0 { (cos, sin) } else { (sin, cos) };
    let radius = flip_sign(radius, bits << 63);
    (radius * x, radius * y)
}
