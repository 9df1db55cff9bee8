use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus};

use super::*;

fn in_blocks(values: &[f64], length: usize) -> Moments {
    let mut moments = Moments::default();
    values.chunks(length).for_each(|block| moments.merge(&Moments::of(Simd::best(), block)));
    moments
}

fn assert_close(found: f64, expected: f64) {
    assert!((found / expected - 1.0).abs() < 1e-12, "{found:e} should be {expected:e}");
}

#[test]
fn two_points_have_bernoulli_moments_at_any_scale_and_offset() {
    let pairs = [(0.0, 1.0), (1e9, 1e9 + 1e-3), (1e-100, 3e-100), (-1e100, 5e100), (0.0, 1e-300), (-1e307, 1e308)];
    for (low, high) in pairs {
        let values: Vec<_> = (0..10_000).map(|i| if i % 5_000 < 4_000 { low } else { high }).collect();
        for length in [1, 13, 256, 10_000] {
            let moments = in_blocks(&values, length);
            assert_eq!((moments.count(), moments.min(), moments.max()), (10_000, low, high));
            assert_close(moments.mean(), 0.8 * low + 0.2 * high);
            assert_close(moments.sd(), 0.4 * (high - low) * (10_000.0_f64 / 9_999.0).sqrt());
            assert_close(moments.skewness(), 1.5);
            assert_close(moments.excess_kurtosis(), 0.25);
        }
    }
}

#[test]
fn a_ramp_on_a_large_offset_has_uniform_moments() {
    let (n, step) = (100_000.0, 1.0 / 8_388_608.0);
    let values: Vec<_> = (0..100_000).map(|i| 1e9 + step * f64::from(i)).collect();
    let moments = in_blocks(&values, 256);
    assert_close(moments.variance(), step * step * n * (n + 1.0) / 12.0);
    assert_close(moments.excess_kurtosis(), -1.2 * (n * n + 1.0) / (n * n - 1.0));
    assert!(moments.skewness().abs() < 1e-12);
}

#[test]
fn a_constant_is_exact() {
    for value in [0.0, 0.1, -1e9 / 3.0, 5e-324, f64::MAX] {
        let moments = in_blocks(&[value; 1000], 77);
        assert_eq!((moments.mean(), moments.sd(), moments.variance()), (value, 0.0, 0.0));
        assert!(moments.skewness().is_nan());
    }
}

#[test]
fn every_vector_width_gives_the_same_bits() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let values: Vec<f64> = (0..1259).map(|_| rng.random()).collect();
    for simd in Simd::available() {
        assert_eq!(Moments::of(simd, &values), Moments::of(Simd::best(), &values));
    }
}

#[test]
fn nans_are_left_out() {
    let moments = in_blocks(&[f64::NAN, f64::NAN, 1.0, f64::NAN, 3.0], 2);
    assert_eq!((moments.count(), moments.undefined(), moments.mean(), moments.variance()), (2, 3, 2.0, 2.0));
    let empty = Moments::of(Simd::best(), &[]);
    assert!([empty.min(), empty.max(), empty.mean(), empty.sd(), empty.skewness()].iter().all(|x| x.is_nan()));
}

#[test]
fn infinities_take_over() {
    let moments = in_blocks(&[1.0, f64::INFINITY, 2.0], 2);
    assert_eq!((moments.count(), moments.infinite(), moments.min()), (3, 1, 1.0));
    assert_eq!([moments.max(), moments.mean()], [f64::INFINITY; 2]);
    assert!(moments.sd().is_nan() && moments.skewness().is_nan() && moments.excess_kurtosis().is_nan());
    let both = in_blocks(&[f64::NEG_INFINITY, f64::INFINITY], 2);
    assert_eq!([both.min(), both.max()], [f64::NEG_INFINITY, f64::INFINITY]);
    assert!(both.mean().is_nan());
}
