use super::*;

const INFINITY: f64 = f64::INFINITY;

#[test]
fn poisson_agrees_with_mpmath() {
    let reference = [
        (0.01, 3.0, 6.139715438430716),
        (4.5, 2.0, -0.9401197450073097),
        (700.0, 0.0, -37.295079632647415),
        (250.0, 300.0, 3.1047437814513956),
        (1000000000.0, 1000100000.0, 3.162246038972831),
    ];
    for (mean, k, score) in reference {
        let tolerance = 1e-12 + 1e-14 * f64::sqrt(mean);
        assert!((poisson_score(mean, k + 0.5) - score).abs() < tolerance, "score of {mean} at {k}");
        assert_eq!([poisson_quantile(mean, score - 1e-8), poisson_quantile(mean, score + 1e-8)], [k, k + 1.0]);
    }
}

#[test]
fn binomial_agrees_with_mpmath() {
    let reference = [
        (10.0, 0.3, 0.0, -1.907197247527259),
        (10.0, 0.3, 7.0, 2.949705191704559),
        (400.0, 0.99, 380.0, -5.662225134944071),
        (1000000000000.0, 1e-11, 4.0, -1.8918919681350879),
        (1000000000.0, 0.4, 399950000.0, -3.227474110879007),
    ];
    for (n, p, k, score) in reference {
        let tolerance = 1e-12 + 1e-14 * f64::sqrt(n * p);
        assert!((binomial_score(n, p, k + 0.5) - score).abs() < tolerance, "score of {n}, {p} at {k}");
        assert_eq!([binomial_quantile(n, p, score - 1e-8), binomial_quantile(n, p, score + 1e-8)], [k, k + 1.0]);
    }
}

fn assert_inverse(score: impl Fn(f64) -> f64, quantile: impl Fn(f64) -> f64) {
    for z in (-160..=160).map(|i| f64::from(i) / 4.0) {
        let k = quantile(z);
        assert!(score(k - 1.0) < z && z <= score(k), "{k} for {z}");
        assert_eq!(quantile(score(k)), k);
    }
}

#[test]
fn a_quantile_is_the_first_count_to_reach_the_score() {
    for mean in [1e-9, 0.3, 7.0, 99.0, 101.0, 1e4, 1e9] {
        assert_inverse(|k| poisson_score(mean, k), |z| poisson_quantile(mean, z));
    }
    for n in [1.0, 5.0, 140.0, 1e4, 1e10] {
        for p in [1e-9, 0.02, 0.5, 0.999] {
            assert_inverse(|k| binomial_score(n, p, k), |z| binomial_quantile(n, p, z));
        }
    }
}

#[test]
fn certain_counts() {
    for z in [-INFINITY, -3.0, 9.0, INFINITY] {
        assert_eq!(
            [poisson_quantile(0.0, z), binomial_quantile(0.0, 0.3, z), binomial_quantile(4.0, 0.0, z)],
            [0.0; 3]
        );
        assert_eq!(binomial_quantile(4.0, 1.0, z), 4.0);
    }
    assert_eq!([poisson_score(0.0, 0.0), binomial_score(4.0, 0.0, 0.0), binomial_score(0.0, 1.0, 0.0)], [INFINITY; 3]);
    assert_eq!([poisson_score(2.0, -0.5), binomial_score(4.0, 1.0, 3.0)], [-INFINITY; 2]);
}

#[test]
fn invalid_arguments_give_nan() {
    for function in [poisson_score, poisson_quantile] {
        assert!([(-1.0, 1.0), (INFINITY, 1.0), (1.0, f64::NAN)].iter().all(|&(mean, x)| function(mean, x).is_nan()));
    }
    for function in [binomial_score, binomial_quantile] {
        for (n, p, x) in [(2.5, 0.5, 1.0), (-1.0, 0.5, 1.0), (3.0, 1.1, 1.0), (3.0, 0.5, f64::NAN)] {
            assert!(function(n, p, x).is_nan());
        }
    }
    assert!(clopper_pearson(3, 2, 0.95)[0].is_nan() && clopper_pearson(1, 2, 95.0)[1].is_nan());
}

#[test]
fn clopper_pearson_agrees_with_mpmath() {
    let reference = [
        (3, 10, [0.0667395111777345, 0.6524528500599972]),
        (7, 10_000_000_000_000, [2.814363051520315e-13, 1.4422675361697026e-12]),
        (4_000_000_000_000, 10_000_000_000_000, [0.3999996963636641, 0.4000003036363938]),
    ];
    for (hits, trials, interval) in reference {
        for (found, expected) in clopper_pearson(hits, trials, 0.95).into_iter().zip(interval) {
            assert!((found / expected - 1.0).abs() < 1e-13, "{hits} in {trials}");
        }
    }
}

#[test]
fn clopper_pearson_has_a_closed_form_without_hits() {
    for trials in [1, 50, 10_000_000_000_000] {
        let [low, high] = clopper_pearson(0, trials, 0.95);
        assert!(low == 0.0 && (high / -libm::expm1(log(0.025) / trials as f64) - 1.0).abs() < 1e-13);
    }
    assert_eq!(clopper_pearson(0, 0, 0.95), [0.0, 1.0]);
}
