use super::*;
use crate::math::normal::normal_cdf;

/// The two shapes, y, score and log density, from mpmath at 40 digits.
const REFERENCE: &[(f64, f64, f64, f64, f64)] = &[
    (1e-09, 2.0, -1.0, 6.085069730496224, -21.34978921229612),
    (0.001, 0.001, -700000.0, -37.31364712605135, -707.6009008170083),
    (0.001, 0.001, 0.3, 0.0003754711794500782, -7.602309527497284),
    (0.001, 1000000.0, -13.0, 3.9808202050990475, -9.166690230026106),
    (0.001, 1000000.0, -8.0, 26.227416350453964, -342.3077366065006),
    (0.3, 4.0, 0.5, 2.7227496346590616, -4.74506744965342),
    (2.5, 0.7, 900.0, 35.35020308393147, -629.6601452898497),
    (2.5, 7.0, -1.2, -0.10343705181786451, -0.6757841013970479),
    (3.0, 1000000.0, -12.0, 1.5907254620232645, -1.3908244169828616),
    (20.0, 45.0, -0.7, 0.4484585959816106, 0.3039509685300463),
    (60.0, 60.0, 0.4, 2.1791228783660763, -1.604591772397161),
    (40.0, 300.0, -2.4, -2.1329003089799103, -1.5118986535596204),
    (40.0, 300.0, -1.9, 0.7348001325201253, 0.62089526257667),
    (40.0, 1000000.0, -9.0, 8.803625698599841, -37.41768376319004),
    (1000.0, 2000.0, -2.0, -30.693039739394724, -468.9094189144659),
    (1000000.0, 300000.0, 1.205, 0.4930296044323213, 5.13392448199612),
    (1000000.0, 1000000.0, -0.05, -35.353493475366726, -619.292663651472),
];

#[test]
fn agrees_with_mpmath() {
    for &(a, b, y, z, ln_density) in REFERENCE {
        assert!((logit_beta_score(a, b, y) - z).abs() < 1e-12, "score of {a}, {b} at {y}");
        assert!((logit_beta_score(b, a, -y) + z).abs() < 1e-12, "mirrored score of {a}, {b} at {y}");
        assert!((logit_beta_quantile(a, b, z) - y).abs() < 1e-12 * (1.0 + y.abs()), "quantile of {a}, {b} at {z}");
        assert!((logit_beta_ln_density(a, b, y) / ln_density - 1.0).abs() < 1e-12, "density of {a}, {b} at {y}");
    }
}

#[test]
fn shapes_of_one_are_logistic() {
    for y in [-30.0, -2.0, 0.0, 1.0, 2.0] {
        assert!((normal_cdf(logit_beta_score(1.0, 1.0, y)) * (1.0 + exp(-y)) - 1.0).abs() < 1e-13);
    }
}

#[test]
fn quantiles_invert_scores() {
    let shapes = [1e-6, 1e-3, 0.1, 0.9, 1.0, 2.1, 9.0, 31.0, 70.0, 1e3, 1e6, 1e12];
    for (a, b) in shapes.into_iter().flat_map(|a| shapes.map(|b| (a, b))) {
        for z in (-80..=80).map(|i| f64::from(i) / 2.0) {
            let back = logit_beta_score(a, b, logit_beta_quantile(a, b, z));
            assert!((back - z).abs() < 1e-12 + 4e-15 * a.min(b).sqrt(), "{a}, {b}: {back} for {z}");
        }
    }
}

#[test]
fn edges_and_invalid_arguments() {
    for end in [f64::NEG_INFINITY, f64::INFINITY] {
        assert_eq!([logit_beta_score(3.0, 2.0, end), logit_beta_quantile(3.0, 2.0, end)], [end; 2]);
        assert_eq!(logit_beta_ln_density(3.0, 2.0, end), f64::NEG_INFINITY);
    }
    for function in [logit_beta_score, logit_beta_quantile, logit_beta_ln_density] {
        for shape in [0.0, -1.0, f64::INFINITY, f64::NAN] {
            assert!(function(shape, 2.0, 0.0).is_nan() && function(2.0, shape, 0.0).is_nan());
        }
        assert!(function(3.0, 2.0, f64::NAN).is_nan());
    }
}
