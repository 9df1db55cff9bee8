use libm::expm1;

use super::*;
use crate::math::normal::normal_cdf;

/// Shape, y, score and log density, from mpmath at 40 digits.
const REFERENCE: &[(f64, f64, f64, f64)] = &[
    (1e-09, 0.5, 6.394766164370804, -22.371987106569325),
    (0.001, -700000.0, -37.29506418878144, -706.9071788853838),
    (0.001, -600.0, 0.12345869273093033, -7.507178885383854),
    (0.001, 1.0, 4.122164346645042, -9.624460713842899),
    (0.001, 6.5, 36.71568948950008, -672.0423119297457),
    (0.3, 1.3, 2.7520704865143397, -4.37509466243732),
    (2.5, -300.0, -38.642645096999026, -750.2846828704729),
    (2.5, 1.5, 1.2236940808228127, -1.016371940810984),
    (12.0, 2.8, 1.2457342142485108, -0.34695461697093494),
    (29.0, 3.3, -0.2960893330555995, 0.6976179421605773),
    (30.0, 3.4, 0.05435515162258499, 0.7788609854349776),
    (30.0, 3.8, 2.3984428841463576, -1.9582234604688293),
    (30.0, 2.95, -2.235652172842017, -1.8629926953996543),
    (1000.0, 5.5, -36.11187016874868, -649.9123554734016),
    (1000.0, 7.8, 33.12631023719913, -545.82240083368),
    (1000000.0, 13.78, -35.30129501804577, -617.1137000552388),
    (1000000.0, 13.816, 0.48981528431258964, 5.869020365625408),
];

#[test]
fn agrees_with_mpmath() {
    for &(shape, y, z, ln_density) in REFERENCE {
        assert!((log_gamma_score(shape, y) - z).abs() < 2e-12, "score of {shape} at {y}");
        assert!((log_gamma_quantile(shape, z) - y).abs() < 1e-12 * (1.0 + y.abs()), "quantile of {shape} at {z}");
        assert!((log_gamma_ln_density(shape, y) / ln_density - 1.0).abs() < 1e-12, "density of {shape} at {y}");
    }
}

#[test]
fn shape_one_is_exponential() {
    for y in [-30.0, -2.0, 0.0, 1.0, 2.0] {
        assert!((normal_cdf(log_gamma_score(1.0, y)) / -expm1(-exp(y)) - 1.0).abs() < 1e-13);
    }
}

#[test]
fn quantiles_invert_scores() {
    for shape in (-24..=48).map(|i| libm::exp10(f64::from(i) / 4.0)) {
        for z in (-80..=80).map(|i| f64::from(i) / 2.0) {
            let back = log_gamma_score(shape, log_gamma_quantile(shape, z));
            assert!((back - z).abs() < 1e-12 + 4e-15 * shape.sqrt(), "{shape}: {back} for {z}");
        }
    }
}

#[test]
fn a_change_of_method_leaves_no_step_in_the_shape() {
    for shape in [1.0_f64, 10.0, 30.0] {
        for z in [-6.0, -1.0, 0.0, 2.0, 6.0] {
            assert!((log_gamma_quantile(shape, z) - log_gamma_quantile(shape.next_down(), z)).abs() < 1e-13);
        }
    }
}

#[test]
fn edges_and_invalid_arguments() {
    for end in [f64::NEG_INFINITY, f64::INFINITY] {
        assert_eq!([log_gamma_score(2.0, end), log_gamma_quantile(2.0, end)], [end; 2]);
        assert_eq!(log_gamma_ln_density(2.0, end), f64::NEG_INFINITY);
    }
    assert!(log_gamma_score(2.0, 700.0) > 1e150 && log_gamma_score(2.0, 800.0) > 1e150);
    for function in [log_gamma_score, log_gamma_quantile, log_gamma_ln_density] {
        assert!([0.0, -1.0, f64::INFINITY, f64::NAN].iter().all(|&shape| function(shape, 0.0).is_nan()));
        assert!(function(2.0, f64::NAN).is_nan());
    }
}
