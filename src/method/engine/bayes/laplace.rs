//! The normal density that matches the updated one to second order at a point (Tierney and Kadane 1986).

use nalgebra::DMatrix;

use super::cloud::{Cloud, Field};
use super::gaussian::{Gaussian, eigenpairs};
use crate::graph::Term;
use crate::math::vector::{add_scaled, dot, moved};
use crate::method::Machine;

const MOST_AXES: usize = 600;
const MOST_STEPS: usize = 60;
const USUAL_STEPS: usize = 10;
const HALVINGS: i32 = 30;
const STEP: f64 = 1e-4;
/// The density is taken to bend at least this much, and the right way.
const LEAST_CURVATURE: f64 = 0.1;

pub struct Laplace<'a> {
    value: Field,
    slopes: Field,
    machine: &'a Machine,
}

#[derive(Clone)]
pub struct Expansion {
    pub gaussian: Gaussian,
    /// The logarithm of the factor by which the Gaussian matches the standard density times the likelihood.
    pub ln_mass: f64,
    /// How far the logarithm of the density would rise on the way to the mean.
    rise: f64,
}

impl<'a> Laplace<'a> {
    pub fn new<'g>(ln_likelihood: Term<'g>, axes: &[Term<'g>], machine: &'a Machine) -> Option<Self> {
        let field = |terms: &[Term]| Field::new(axes, terms, machine.simd);
        let is_fit = (1..=MOST_AXES).contains(&axes.len()) && ln_likelihood.known().is_none();
        is_fit.then(|| Self { value: field(&[ln_likelihood]), slopes: field(&ln_likelihood.gradient(axes)), machine })
    }

    /// At the peak that Newton's method reaches from `start`.
    pub fn at_peak(&self, mut start: Vec<f64>) -> Option<Expansion> {
        for _ in 0..MOST_STEPS {
            let expansion = self.at(&start)?;
            let step = moved(&expansion.gaussian.mean, -1.0, &start);
            let tries: Vec<_> = (0..HALVINGS)
                .map(|halving| moved(&start, libm::exp2(-f64::from(halving)), &step))
                .chain([start.clone()])
                .collect();
            let heights = self.heights(&Cloud::of(&tries));
            let best = (0..tries.len())
                .filter(|&number| heights[number].is_finite())
                .max_by(|&a, &b| heights[a].total_cmp(&heights[b]))?;
            if expansion.rise < 1e-7 || best == tries.len() - 1 {
                return (expansion.rise < 0.01).then_some(expansion);
            }
            start.clone_from(&tries[best]);
        }
        None
    }

    pub fn at(&self, point: &[f64]) -> Option<Expansion> {
        let dimension = point.len();
        let mut points = vec![point.to_vec(); 2 * dimension + 1];
        for axis in 0..dimension {
            points[2 * axis][axis] += STEP;
            points[2 * axis + 1][axis] -= STEP;
        }
        let slopes = self.slopes.at(&Cloud::of(&points), self.machine);
        let bend = |row: usize, column: usize| (slopes[row][2 * column] - slopes[row][2 * column + 1]) / (2.0 * STEP);
        let precision = |row, column| f64::from(row == column) - bend(row, column).midpoint(bend(column, row));
        let gradient: Vec<_> = slopes.iter().zip(point).map(|(slopes, x)| slopes[2 * dimension] - x).collect();
        // Variables that are observed apart then need no directions.
        let scales: Vec<_> = (0..dimension).map(|axis| precision(axis, axis).max(1.0).sqrt().recip()).collect();
        let pairs = eigenpairs(DMatrix::from_fn(dimension, dimension, |row, column| {
            precision(row, column) * scales[row] * scales[column]
        }));
        let least = LEAST_CURVATURE * scales.iter().fold(1.0, |least: f64, scale| least.min(scale * scale));
        let gradient: Vec<_> = gradient.iter().zip(&scales).map(|(slope, scale)| slope * scale).collect();
        let (mut step, mut rise, mut directions) = (vec![0.0; dimension], pairs.first().map(|_| 0.0)?, Vec::new());
        for (direction, curvature) in pairs {
            let (slope, curvature) = (dot(&direction, &gradient), curvature.abs().max(least));
            add_scaled(&mut step, slope / curvature, &direction);
            rise += 0.5 * slope * slope / curvature;
            directions.extend(((curvature - 1.0).abs() > 1e-6).then(|| (direction, curvature.sqrt().recip())));
        }
        let mean = point.iter().zip(step).zip(&scales).map(|((x, step), scale)| x + scale * step).collect();
        let gaussian = Gaussian { mean, scales, directions };
        let ln_mass = self.heights(&Cloud::of(&[point.to_vec()]))[0] + rise + gaussian.ln_volume();
        ln_mass.is_finite().then_some(Expansion { gaussian, ln_mass, rise })
    }

    /// The logarithm of the updated density, but for a constant.
    pub fn heights(&self, points: &Cloud) -> Vec<f64> {
        let values = self.value.at(points, self.machine).swap_remove(0);
        values
            .iter()
            .zip(points.squared_lengths(points.columns.len()))
            .map(|(value, square)| value - 0.5 * square)
            .collect()
    }

    /// In operations.
    pub fn cost_of_a_height(&self) -> usize {
        self.value.cost() + 4 * self.value.dimension
    }

    /// Its points are too few to fill blocks, which makes each cost several times as much.
    pub fn cost_of_a_climb(&self) -> usize {
        let dimension = self.value.dimension;
        let step = (2 * dimension + 1) * self.slopes.cost() + HALVINGS as usize * self.value.cost() + dimension.pow(3);
        4 * USUAL_STEPS * step
    }
}
