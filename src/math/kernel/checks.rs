//! Arguments and assertions common to the tests of all kernels.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::{BLOCK, Kernel, Operand, map};
use crate::math::simd::Simd;

const SAMPLES: usize = 4000;

/// Special values, and those at which a kernel changes its method, with their neighbours and negatives.
pub fn edges() -> Vec<f64> {
    let extremes = [0.0, f64::MIN_POSITIVE, 1e-300, 1e300, f64::MAX, f64::INFINITY, f64::NAN];
    let seams = [0.002, 0.5, 1.0, 2.0, 3.0, 39.0, 708.0, 709.78, 710.0, 745.0, 746.0, 1e9, 2.0 / f64::EPSILON];
    extremes.into_iter().chain(seams).flat_map(|x| [x.next_down(), x, x.next_up()]).flat_map(|x| [x, -x]).collect()
}

/// Seeded values spread evenly over an interval.
pub fn between(low: f64, high: f64) -> Vec<f64> {
    let mut generator = Xoshiro256PlusPlus::seed_from_u64(low.to_bits() ^ high.to_bits().rotate_left(32));
    (0..SAMPLES).map(|_| generator.random_range(low..high)).collect()
}

/// The edges, then values of every sign and size, with many of them moderate.
pub fn everywhere() -> Vec<f64> {
    let sizes = [between(-324.0, 308.0), between(-18.0, 18.0)].concat().into_iter().map(libm::exp10);
    let signed = sizes.flat_map(|x| [x, -x]).collect();
    [edges(), signed, between(-2.0, 2.0), between(-40.0, 40.0), between(-750.0, 750.0)].concat()
}

/// Whether the bits are equal. All NaNs count as one.
pub fn same(a: f64, b: f64) -> bool {
    a.to_bits() == b.to_bits() || (a.is_nan() && b.is_nan())
}

/// Whether at most `ulps` steps lead from one number to the other, without a change of sign or to infinity.
pub fn within(ulps: u64, a: f64, b: f64) -> bool {
    same(a, b) || (a.is_finite() && b.is_finite() && a.to_bits().abs_diff(b.to_bits()) <= ulps)
}

/// Asserts that `map` gives the bits of `at` at every vector width.
#[track_caller]
pub fn assert_maps_like_at<const N: usize>(kernel: impl Kernel<N>, columns: [&[f64]; N]) {
    let rows = (0..columns[0].len()).map(|index| columns.map(|column| column[index]));
    let expected: Vec<_> = rows.map(|row| (row, kernel.at(row))).collect();
    for simd in Simd::available() {
        let mut out = vec![0.0; expected.len()];
        for (block, first) in out.chunks_mut(BLOCK).zip((0..).step_by(BLOCK)) {
            map(
                simd,
                kernel,
                &columns.map(|values| Operand { values: &values[first..], scale: 1.0, offset: -0.0 }),
                block,
            );
        }
        for (actual, &(row, expected)) in out.into_iter().zip(&expected) {
            assert!(same(actual, expected), "{actual:e} is not {expected:e} at {row:?} with {simd:?}");
        }
    }
}

/// Asserts that the kernel follows a reference at the arguments, and does so at every vector width.
#[track_caller]
pub fn assert_follows(kernel: impl Kernel<1>, reference: impl Fn(f64) -> f64, ulps: u64, arguments: &[f64]) {
    for &x in arguments {
        let (actual, expected) = (kernel.at([x]), reference(x));
        assert!(within(ulps, actual, expected), "{actual:e} is not {expected:e} at {x:e}");
    }
    assert_maps_like_at(kernel, [arguments]);
}
