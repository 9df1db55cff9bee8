use std::f64::consts::{FRAC_1_SQRT_2, LN_2};

use super::*;
use crate::math::kernel::checks::{assert_maps_like_at, between, everywhere, within};

const ULPS: u64 = 5;

#[test]
fn the_density_matches_mpmath() {
    assert_matches(
        normal_pdf,
        &[
            (-38.2, 5.382326e-318),
            (-30.1, 7.300259384280611e-198),
            (-5.3, 3.171349216715978e-7),
            (0.7, 0.31225393336676127),
            (12.9, 2.9203687938681194e-37),
        ],
    );
}

#[test]
fn the_probability_matches_mpmath() {
    assert_matches(
        normal_cdf,
        &[
            (-38.2, 1.40804e-319),
            (-37.0, 5.725571222524577e-300),
            (-25.7, 5.844410374380774e-146),
            (-12.3, 4.5287069561587846e-35),
            (-6.1, 5.303423262948841e-10),
            (-3.3, 0.0004834241423837775),
            (-1.1, 0.13566606094638264),
            (-1e-9, 0.49999999960105773),
            (0.4, 0.6554217416103242),
            (2.9, 0.998134186699616),
            (8.1, 0.9999999999999998),
        ],
    );
}

#[test]
fn the_log_probability_matches_mpmath() {
    assert_matches(
        ln_normal_cdf,
        &[
            (-1e150, -4.9999999999999995e299),
            (-100000.0, -5000000012.431864),
            (-39.1, -768.9907140375215),
            (-38.9, -761.1855925423846),
            (-7.7, -32.62136690998011),
            (-0.3, -0.9621028181688507),
            (0.3, -0.4814101615884812),
            (4.4, -5.412558555572483e-6),
            (9.1, -4.5165914914354566e-20),
            (25.7, -5.844410374380774e-146),
            (37.0, -5.725571222524577e-300),
            (38.0, -2.88542835e-316),
        ],
    );
}

#[test]
fn the_quantile_matches_mpmath() {
    assert_matches(
        normal_quantile,
        &[
            (5e-324, -38.467405617144344),
            (1e-308, -37.54067492154594),
            (1e-300, -37.0470962993612),
            (1e-100, -21.273453560965326),
            (1e-20, -9.262340089798407),
            (1e-6, -4.753424308822899),
            (0.00199, -2.8797425695954195),
            (0.00201, -2.876588068633282),
            (0.05, -1.6448536269514726),
            (0.3, -0.5244005127080408),
            (0.5000001, 2.506628273311648e-7),
            (0.975, 1.9599639845400538),
            (0.999, 3.090232306167813),
            (0.999999999999999, 7.941444487415978),
        ],
    );
}

#[test]
fn the_quantile_of_log_matches_mpmath() {
    assert_matches(
        normal_quantile_of_ln,
        &[
            (-1.7e308, -1.8439088914585775e154),
            (-1e300, -1.4142135623730951e150),
            (-10000000000.0, -141421.3561469523),
            (-708.1, -37.51148370648621),
            (-707.9, -37.506155409060206),
            (-50.0, -9.674825283612357),
            (-5.0, -2.4709386372615882),
            (-1.5, -0.7616644126392734),
            (-0.2, 0.9105386773865513),
            (-0.001, 3.090380786917045),
            (-1e-20, 9.262340089798407),
            (-1e-300, 37.0470962993612),
            (-1e-320, 38.26912534303265),
        ],
    );
}

#[test]
fn the_probability_follows_libm_throughout() {
    for x in [between(-37.0, 9.0), between(-3.0, 3.0)].concat() {
        let expected = libm_cdf(x);
        // The reference rounds its argument, which the tail magnifies by x².
        assert!((normal_cdf(x) / expected - 1.0).abs() < (8.0 + x * x) * f64::EPSILON, "at {x}");
    }
}

#[test]
fn the_quantile_inverts_the_probability_throughout() {
    for x in [between(-37.0, 0.0), between(-4.0, 0.0)].concat() {
        assert_recovers(x, normal_quantile(libm_cdf(x)));
    }
}

#[test]
fn the_logarithmic_pair_are_inverses_throughout() {
    let far_out = between(1.0, 150.0).into_iter().map(|decades| -libm::exp10(decades)).collect();
    for x in [between(-45.0, 37.0), between(-4.0, 4.0), far_out].concat() {
        assert_recovers(x, normal_quantile_of_ln(ln_normal_cdf(x)));
    }
}

#[test]
fn the_centre_and_the_ends_are_exact() {
    let infinity = f64::INFINITY;
    assert_eq!([-infinity, -1e200, 0.0, 1e200, infinity].map(normal_cdf), [0.0, 0.0, 0.5, 1.0, 1.0]);
    assert_eq!([-infinity, -1e200, 0.0, 1e200, infinity].map(ln_normal_cdf), [-infinity, -infinity, -LN_2, 0.0, 0.0]);
    assert_eq!([-infinity, 1e200, infinity].map(normal_pdf), [0.0; 3]);
    assert_eq!([0.0, 0.5, 1.0].map(normal_quantile), [-infinity, 0.0, infinity]);
    assert_eq!([-infinity, -0.0, 0.0].map(normal_quantile_of_ln), [-infinity, infinity, infinity]);
}

#[test]
fn the_result_is_nan_outside_the_domain_and_only_there() {
    for x in everywhere() {
        assert_eq!([normal_pdf(x), normal_cdf(x), ln_normal_cdf(x)].map(f64::is_nan), [x.is_nan(); 3], "at {x:e}");
        assert_eq!(normal_quantile(x).is_nan(), !(0.0..=1.0).contains(&x), "at {x:e}");
        assert_eq!(normal_quantile_of_ln(x).is_nan(), x > 0.0 || x.is_nan(), "at {x:e}");
    }
}

#[test]
fn every_width_gives_the_same_bits() {
    let arguments = everywhere();
    assert_maps_like_at(NormalPdf, [&arguments]);
    assert_maps_like_at(NormalCdf, [&arguments]);
    assert_maps_like_at(LnNormalCdf, [&arguments]);
    assert_maps_like_at(NormalQuantile, [&arguments]);
    assert_maps_like_at(NormalQuantileOfLn, [&arguments]);
}

fn libm_cdf(x: f64) -> f64 {
    0.5 * libm::erfc(-x * FRAC_1_SQRT_2)
}

#[track_caller]
fn assert_matches(function: fn(f64) -> f64, table: &[(f64, f64)]) {
    for &(x, expected) in table {
        assert!(within(ULPS, function(x), expected), "{:e} is not {expected:e} at {x:e}", function(x));
    }
}

#[track_caller]
fn assert_recovers(x: f64, recovered: f64) {
    assert!((recovered - x).abs() <= ULPS as f64 * f64::EPSILON * x.abs().max(1.0), "{recovered:e} is not {x:e}");
}
