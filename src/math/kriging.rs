//! A Gaussian process through given values, around a polynomial trend (Rasmussen and Williams 2006, chapters 2 and 5).
//!
//! The covariance is Matérn's of order 5/2, which bears kinks better than the squared exponential.

use std::ops::{Add, Mul};

use super::vector::{add_scaled, dot};

/// Of the logarithm of a length, for coordinates of unit spread.
const LN_LENGTHS: [f64; 2] = [-1.2, 5.0];
const LN_NUGGETS: [f64; 2] = [-23.0, -4.0];
/// With more coordinates than this, all share one length.
const OWN_LENGTHS: usize = 16;
/// The variance of a coefficient of the trend, relative to that of the process.
const TREND_VARIANCE: f64 = 10.0;

/// The logarithms of the lengths, and last that of the nugget.
#[derive(Clone)]
pub struct Tuning(Vec<f64>);

pub struct Kriging {
    /// Divided by the lengths.
    scaled: Vec<Vec<f64>>,
    /// The terms of the trend at each point.
    terms: Vec<Vec<f64>>,
    inverse_lengths: Vec<f64>,
    /// The rows of the Cholesky factor of the covariance.
    factor: Vec<Vec<f64>>,
    weights: Vec<f64>,
    /// The coefficients of the trend.
    trend: Vec<f64>,
    has_products: bool,
    mean: f64,
    variance: f64,
    /// Minus twice the logarithm of the likelihood.
    deviance: f64,
}

impl Tuning {
    pub fn new(dimension: usize) -> Self {
        Self([vec![1.2; if dimension > OWN_LENGTHS { 1 } else { dimension }], vec![-16.0]].concat())
    }

    /// Raises the likelihood by a search along each coordinate, with shrinking steps.
    pub fn improve(&mut self, points: &[Vec<f64>], values: &[f64]) {
        let deviance =
            |tuning: &Self| Kriging::fit(points, values, tuning).map_or(f64::INFINITY, |fitted| fitted.deviance);
        let (mut least, last) = (deviance(self), self.0.len() - 1);
        for step in [1.0, 0.4] {
            // All lengths together come first.
            for moved in std::iter::once(0..last).chain((0..=last).map(|at| at..at + 1)) {
                let ([low, high], reach) = if moved.start == last { (LN_NUGGETS, 4.0) } else { (LN_LENGTHS, 1.0) };
                for side in [-1.0, 1.0] {
                    let mut trial = self.clone();
                    trial.0[moved.clone()].iter_mut().for_each(|ln| *ln = (*ln + side * step * reach).clamp(low, high));
                    let found = deviance(&trial);
                    if found < least {
                        (least, *self) = (found, trial);
                        break;
                    }
                }
            }
        }
    }
}

impl Kriging {
    /// `None` where rounding spoils the covariance.
    pub fn fit(points: &[Vec<f64>], values: &[f64], Tuning(tuning): &Tuning) -> Option<Self> {
        let (count, dimension, nugget) = (points.len(), points.first()?.len(), libm::exp(tuning[tuning.len() - 1]));
        let inverse_lengths: Vec<_> =
            (0..dimension).map(|axis| libm::exp(-tuning[axis % (tuning.len() - 1)])).collect();
        let has_products = count > (dimension + 1) * (dimension + 2);
        let scaled: Vec<Vec<_>> = points
            .iter()
            .map(|point| point.iter().zip(&inverse_lengths).map(|(x, factor)| x * factor).collect())
            .collect();
        let terms: Vec<_> = points.iter().map(|point| trend_terms(point, has_products)).collect();
        let mut factor: Vec<Vec<f64>> = Vec::with_capacity(count);
        for row in 0..count {
            let covariance = |other: usize| matern(&scaled[row], &scaled[other]) + dot(&terms[row], &terms[other]);
            let mut entries = forwards(&factor, (0..row).map(covariance).collect());
            entries.push(
                Some(covariance(row) + nugget - dot(&entries, &entries)).filter(|&left| left > 0.1 * nugget)?.sqrt(),
            );
            factor.push(entries);
        }
        let mean = values.iter().sum::<f64>() / count as f64;
        let mut weights = forwards(&factor, values.iter().map(|value| value - mean).collect());
        let variance = (dot(&weights, &weights) / count as f64).max(f64::MIN_POSITIVE);
        let deviance = count as f64 * libm::log(variance)
            + factor.iter().map(|row| 2.0 * libm::log(row[row.len() - 1])).sum::<f64>();
        for (at, row) in factor.iter().enumerate().rev() {
            weights[at] /= row[at];
            let solved = weights[at];
            add_scaled(&mut weights[..at], -solved, row);
        }
        let mut trend = vec![0.0; terms[0].len()];
        terms.iter().zip(&weights).for_each(|(terms, &weight)| add_scaled(&mut trend, weight, terms));
        Some(Self { scaled, terms, inverse_lengths, factor, weights, trend, has_products, mean, variance, deviance })
    }

    /// Widens the spread where the values, each predicted from the others, stray further than it allows (Dubrule 1983).
    pub fn calibrated(mut self) -> Self {
        let count = self.weights.len();
        let squared_error = |left_out: usize| {
            let column = forwards(&self.factor, (0..count).map(|at| f64::from(at == left_out)).collect());
            self.weights[left_out].powi(2) / dot(&column, &column)
        };
        self.variance = self.variance.max((0..count).map(squared_error).sum::<f64>() / count as f64);
        self
    }

    pub fn mean_at(&self, point: &[f64]) -> f64 {
        self.mean
            + dot(&self.correlations(point), &self.weights)
            + dot(&trend_terms(point, self.has_products), &self.trend)
    }

    /// The same as a formula, in any kind of number.
    pub fn mean_of<T>(&self, point: &[T], number: impl Fn(f64) -> T, sqrt: fn(T) -> T, exp: fn(T) -> T) -> T
    where
        T: Copy + Add<Output = T> + Mul<Output = T>,
    {
        let mut sum = number(self.mean);
        for (other, &weight) in self.scaled.iter().zip(&self.weights) {
            let gaps = point.iter().zip(&self.inverse_lengths).zip(other);
            let gaps = gaps.map(|((&x, &factor), &there)| x * number(factor) + number(-there));
            // The tiny start keeps the slope of the root finite at the point itself.
            let square = gaps.fold(number(1e-30), |square, gap| square + gap * gap) * number(5.0);
            let reach = sqrt(square);
            sum = sum + (number(1.0) + reach + square * number(1.0 / 3.0)) * exp(reach * number(-1.0)) * number(weight);
        }
        let terms = trend_terms_of(point, self.has_products, &number).into_iter().zip(&self.trend);
        terms.fold(sum, |sum, (term, &coefficient)| sum + term * number(coefficient))
    }

    pub fn sd_at(&self, point: &[f64]) -> f64 {
        let (terms, mut covariances) = (trend_terms(point, self.has_products), self.correlations(point));
        covariances.iter_mut().zip(&self.terms).for_each(|(covariance, other)| *covariance += dot(&terms, other));
        let explained = forwards(&self.factor, covariances);
        (self.variance * (1.0 + dot(&terms, &terms) - dot(&explained, &explained)).max(0.0)).sqrt()
    }

    fn correlations(&self, point: &[f64]) -> Vec<f64> {
        let scaled: Vec<_> = point.iter().zip(&self.inverse_lengths).map(|(x, factor)| x * factor).collect();
        self.scaled.iter().map(|other| matern(&scaled, other)).collect()
    }
}

fn matern(a: &[f64], b: &[f64]) -> f64 {
    let reach = (5.0 * a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum::<f64>()).sqrt();
    (1.0 + reach + reach * reach / 3.0) * libm::exp(-reach)
}

fn trend_terms(point: &[f64], has_products: bool) -> Vec<f64> {
    trend_terms_of(point, has_products, |value| value)
}

/// Those of a quadratic response surface, each about as large as the others four deviations out.
fn trend_terms_of<T: Copy + Mul<Output = T>>(point: &[T], has_products: bool, number: impl Fn(f64) -> T) -> Vec<T> {
    let mut terms = vec![number(1.0)];
    for (axis, &x) in point.iter().enumerate() {
        terms.push(x * number(1.0 / 4.0));
        let others = &point[if has_products { 0 } else { axis }..=axis];
        terms.extend(others.iter().map(|&other| x * other * number(1.0 / 32.0)));
    }
    terms.into_iter().map(|term| term * number(TREND_VARIANCE.sqrt())).collect()
}

fn forwards(factor: &[Vec<f64>], mut values: Vec<f64>) -> Vec<f64> {
    for (at, row) in factor.iter().enumerate() {
        values[at] = (values[at] - dot(&row[..at], &values[..at])) / row[at];
    }
    values
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn learns_a_smooth_function_and_knows_where_it_has_not_looked() {
        let function = |x: f64| libm::sin(x) + 0.1 * x * x;
        let points: Vec<_> = (-8..=8).map(|step| vec![0.5 * f64::from(step)]).collect();
        let (values, mut tuning): (Vec<_>, _) =
            (points.iter().map(|point| function(point[0])).collect(), Tuning::new(1));
        tuning.improve(&points, &values);
        let fitted = Kriging::fit(&points, &values, &tuning).unwrap().calibrated();
        for x in [-3.3, 0.2, 1.77, 6.0] {
            assert!((fitted.mean_of(&[x], |value| value, f64::sqrt, libm::exp) - fitted.mean_at(&[x])).abs() < 1e-6);
            assert!((fitted.mean_at(&[x]) - function(x)).abs() < 3.0 * fitted.sd_at(&[x]));
        }
        assert!(fitted.sd_at(&[0.2]) < 0.01 && fitted.sd_at(&[6.0]) > 0.1);
    }
}
