//! Nataf's coefficients and the copula's factor.

use std::f64::consts::{E, FRAC_PI_2, FRAC_PI_6, PI};

use nalgebra::DMatrix;

use super::law;
use crate::graph::{Fragment, Graph};
use crate::law::copula::factor;
use crate::law::{Level, Marginal, copula_coefficient};

const NORMAL: &str = "normal(mean=3 sd=2)";
const LOGNORMAL: &str = "lognormal(mu=0 sigma=1)";
const UNIFORM: &str = "uniform(min=1 max=4)";
const COIN: &str = "bernoulli(p=0.5)";

fn marginal(call: &str) -> Option<Marginal> {
    let graph = Graph::default();
    let score = graph.free_input();
    Marginal::new(Fragment::new(&[score], &[law(&graph, call).value_at(Level::Score(score))]))
}

fn assert_coefficients(calls: [&str; 2], pearsons: &[f64], tolerance: f64, exact: impl Fn(f64) -> f64) {
    let [a, b] = calls.map(|call| marginal(call).unwrap());
    for &pearson in pearsons {
        let (found, expected) = (copula_coefficient(&a, &b, pearson).unwrap(), exact(pearson));
        assert!((found - expected).abs() < tolerance, "{calls:?} at {pearson}: {found}, not {expected}");
    }
}

#[test]
fn coefficients_agree_with_closed_forms() {
    assert_coefficients([NORMAL, NORMAL], &[-1.0, 0.3, 1.0], 1e-8, |r| r);
    assert_coefficients([NORMAL, LOGNORMAL], &[-0.7, 0.3], 1e-8, |r| r * (E - 1.0).sqrt());
    assert_coefficients([LOGNORMAL, LOGNORMAL], &[-0.3, 0.5, 0.99], 1e-8, |r| (r * (E - 1.0)).ln_1p());
    assert_coefficients([NORMAL, UNIFORM], &[-0.9, 0.3], 1e-8, |r| r * (PI / 3.0).sqrt());
    assert_coefficients([UNIFORM, UNIFORM], &[-0.99, 0.3, 1.0], 1e-8, |r| 2.0 * (FRAC_PI_6 * r).sin());
    assert_coefficients([NORMAL, COIN], &[-0.7, 0.3], 1e-8, |r| r * FRAC_PI_2.sqrt());
    assert_coefficients([COIN, COIN], &[-0.95, 0.3, 0.8, 0.9, 0.95, 0.99, 1.0], 2e-5, |r| (FRAC_PI_2 * r).sin());
}

#[test]
fn a_coefficient_out_of_reach_is_answered_with_the_range() {
    let lognormal = marginal(LOGNORMAL).unwrap();
    let [least, most] = copula_coefficient(&lognormal, &lognormal, -0.5).unwrap_err();
    assert!((least + 1.0 / E).abs() < 1e-8 && (most - 1.0).abs() < 1e-8);
}

#[test]
fn an_infinite_variance_has_no_coefficient() {
    assert!(marginal("student(dof=2)").is_none() && marginal("frechet(scale=1 shape=1.9)").is_none());
    assert!(marginal("student(dof=3)").is_some());
}

#[test]
fn a_singular_matrix_is_factored_and_an_impossible_one_is_not() {
    let uniform = |rho| DMatrix::from_fn(3, 3, |row, column| if row == column { 1.0 } else { rho });
    for rho in [-0.5, 0.3, 1.0] {
        let (lower, _) = factor(&uniform(rho)).unwrap();
        assert!((&lower * lower.transpose() - uniform(rho)).amax() < 1e-14);
    }
    assert!((factor(&uniform(-0.6)).unwrap_err().smallest_eigenvalue + 0.2).abs() < 1e-12);
}
