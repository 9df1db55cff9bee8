//! From Pearson's coefficient to that of the normal copula (Nataf 1962; Liu and Der Kiureghian 1986).
//!
//! Each variable is expanded in Hermite polynomials of its normal score. By Mehler's formula, Pearson's coefficient is
//! then a power series in the copula's.

use crate::graph::Fragment;
use crate::math::normal::normal_pdf;
use crate::math::quadrature::adapted_rule;
use crate::math::root::sign_change;

const EDGES: [f64; 13] = [0.0, 0.5, 1.0, 2.0, 3.0, 4.0, 5.0, 7.0, 9.0, 12.0, 17.0, 25.0, 36.0];
const MAX_ORDER: usize = 200;
/// The share of the variance that a complete expansion may leave out.
const NEGLIGIBLE: f64 = 1e-10;
/// A coefficient this close beyond a limit counts as the limit.
const SLACK: f64 = 1e-8;

/// A variable as a function of its normal score.
pub struct Marginal {
    transform: Fragment,
    mean: f64,
    sd: f64,
    /// Of the standardised variable, from the first order up. Their squares add up to 1.
    coefficients: Vec<f64>,
}

impl Marginal {
    /// `None` where the variance is infinite.
    pub fn new(transform: Fragment) -> Option<Self> {
        let value = |z| value_of(&transform, z);
        let median = value(0.0);
        let unit = [1.0, 3.0, 8.0, 30.0].into_iter().map(|z| value(z) - value(-z)).find(|&width| width > 0.0);
        let Some(unit) = unit else {
            return Some(Self { transform, mean: median, sd: 0.0, coefficients: Vec::new() });
        };
        let reduced = |z| (value(z) - median) / unit;
        let weighted_square = |z| (reduced(z) * normal_pdf(z).sqrt()).powi(2);
        let rule = normal_rule(|z| weighted_square(z) + 0.1 * reduced(z) * normal_pdf(z));
        let points: Vec<_> = rule.iter().map(|&(z, weight)| (z, weight, reduced(z))).collect();
        let mean: f64 = points.iter().map(|(_, weight, x)| weight * x).sum();
        let variance: f64 = points.iter().map(|(_, weight, x)| weight * (x - mean) * (x - mean)).sum();
        let at_the_ends = weighted_square(-36.0) + weighted_square(36.0);
        if !variance.is_finite() || at_the_ends > 1e-6 * variance {
            return None;
        }
        let standardised = points.iter().map(|&(z, weight, x)| (z, weight * (x - mean) / variance.sqrt()));
        let coefficients = hermite_coefficients(standardised);
        Some(Self { mean: median + unit * mean, sd: unit * variance.sqrt(), coefficients, transform })
    }

    /// The mean and the standard deviation.
    pub fn moments(&self) -> [f64; 2] {
        [self.mean, self.sd]
    }

    fn is_complete(&self) -> bool {
        self.coefficients.len() < MAX_ORDER
    }

    fn standardised(&self, z: f64) -> f64 {
        (value_of(&self.transform, z) - self.mean) / self.sd
    }
}

/// Pearson's coefficient of two variables whose copula has `rho`.
pub fn pearson_coefficient(a: &Marginal, b: &Marginal, rho: f64) -> f64 {
    a.coefficients.iter().zip(&b.coefficients).rev().fold(0.0, |sum, (x, y)| (sum + x * y) * rho)
}

/// The copula's coefficient that gives `pearson`, or else the range of coefficients that the two can have.
pub fn copula_coefficient(a: &Marginal, b: &Marginal, pearson: f64) -> Result<f64, [f64; 2]> {
    if pearson == 0.0 || a.sd == 0.0 || b.sd == 0.0 {
        return Ok(pearson);
    }
    let series = |rho: f64| pearson_coefficient(a, b, rho);
    let limit = |sign: f64| {
        if a.is_complete() || b.is_complete() {
            return series(sign);
        }
        let product = |z: f64| a.standardised(z) * b.standardised(sign * z);
        normal_rule(|z| product(z) * normal_pdf(z)).iter().map(|&(z, weight)| weight * product(z)).sum()
    };
    let sign = pearson.signum();
    // A law with steps has a slow series, whose remainder matters only next to ±1.
    if pearson.abs() < series(0.98 * sign).abs() {
        return Ok(sign_change(|rho| series(rho) - pearson, 0.0, sign, 1e-15).unwrap_or(sign));
    }
    let reachable = limit(sign);
    if pearson.abs() > reachable.abs() + SLACK {
        return Err([limit(-1.0), limit(1.0)]);
    }
    if pearson.abs() > reachable.abs() - SLACK {
        return Ok(sign);
    }
    let remainder = |rho: f64| (reachable - series(sign)) * share_of_remainder(rho);
    Ok(sign_change(|rho| series(rho) + remainder(rho) - pearson, 0.0, sign, 1e-15).unwrap_or(sign))
}

/// How much of the series' remainder at ±1 is left at `rho`. The terms of a step fall as order^(-3/2).
fn share_of_remainder(rho: f64) -> f64 {
    let decay = -(MAX_ORDER as f64) * libm::log(rho.abs().max(f64::MIN_POSITIVE));
    libm::exp(-decay) - (std::f64::consts::PI * decay).sqrt() * libm::erfc(decay.sqrt())
}

/// From points whose weights already hold the standardised value.
fn hermite_coefficients(points: impl Iterator<Item = (f64, f64)>) -> Vec<f64> {
    let mut terms: Vec<_> = points.map(|(z, weight)| (z, 0.0, weight)).collect();
    let mut coefficients = Vec::new();
    let mut unexplained = 1.0;
    while coefficients.len() < MAX_ORDER && unexplained > NEGLIGIBLE {
        let order = coefficients.len() as f64;
        let (back, scale) = (order.sqrt(), (order + 1.0).sqrt().recip());
        for (z, previous, current) in &mut terms {
            (*previous, *current) = (*current, (*z * *current - back * *previous) * scale);
        }
        let coefficient: f64 = terms.iter().map(|term| term.2).sum();
        unexplained -= coefficient * coefficient;
        coefficients.push(coefficient);
    }
    coefficients
}

/// A rule for expectations over a standard normal, fine wherever `guide` needs it and wherever polynomials of the
/// highest order swing.
fn normal_rule(guide: impl FnMut(f64) -> f64) -> Vec<(f64, f64)> {
    let fine = (1..32).map(|step| f64::from(step) / 4.0);
    let mut edges: Vec<_> = EDGES.into_iter().chain(fine).flat_map(|z| [-z, z]).collect();
    edges.sort_by(f64::total_cmp);
    edges.dedup();
    adapted_rule(guide, &edges).into_iter().map(|(z, weight)| (z, weight * normal_pdf(z))).collect()
}

fn value_of(transform: &Fragment, z: f64) -> f64 {
    transform.evaluate(&[z], &mut Vec::new()).next().unwrap_or(f64::NAN)
}
