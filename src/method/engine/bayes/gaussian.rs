//! A normal density over the first few axes, which is the standard one on all others.

use nalgebra::DMatrix;

use super::cloud::{Cloud, effective_count};
use crate::graph::Term;
use crate::math::vector::{add_scaled, dot, unit};

/// Up to this dimension every figure of a fit is believed, and up to the second any direction may be found.
const DIMENSIONS: [usize; 2] = [8, 60];
const NARROWEST: f64 = 1e-12;
const NARROWEST_DIRECTION: f64 = 1e-7;

/// A standard point is stretched along the directions, then along the axes, and then moved.
#[derive(Clone, Default)]
pub struct Gaussian {
    pub mean: Vec<f64>,
    pub scales: Vec<f64>,
    /// Orthonormal, each with its factor.
    pub directions: Vec<(Vec<f64>, f64)>,
}

impl Gaussian {
    /// In many dimensions, what noise can explain stays standard. `kinship` points are worth one independent point.
    pub fn fitted(cloud: &Cloud, weights: &[f64], kinship: f64) -> Self {
        let (dimension, count, total) =
            (cloud.columns.len(), effective_count(weights) / kinship, weights.iter().sum::<f64>());
        let weights: Vec<_> = weights.iter().map(|weight| weight / total).collect();
        let weighted = |column: &[f64]| column.iter().zip(&weights).map(|(x, weight)| x * weight).collect::<Vec<_>>();
        let noise = if dimension <= DIMENSIONS[0] { 0.0 } else { count.sqrt().recip() };
        let (mut fit, mut scores) = (Self::default(), Cloud { columns: Vec::new(), count: cloud.count });
        for column in &cloud.columns {
            let mean = dot(column, &weights);
            let centred: Vec<_> = column.iter().map(|x| x - mean).collect();
            let sd = dot(&weighted(&centred), &centred).sqrt().max(NARROWEST);
            let scale = if (sd - 1.0).abs() < 2.5 * noise { 1.0 } else { sd };
            scores.columns.push(centred.iter().map(|x| x / scale).collect());
            fit.mean.push(if mean.abs() < 2.0 * noise * sd { 0.0 } else { mean });
            fit.scales.push(scale);
        }
        if dimension > DIMENSIONS[1] {
            let outwards =
                unit(&fit.mean.iter().zip(&fit.scales).map(|(mean, scale)| mean * scale).collect::<Vec<_>>());
            let sd_along =
                |direction: &[f64]| dot(&weighted(&scores.along(direction)), &scores.along(direction)).sqrt();
            fit.directions
                .extend(outwards.map(|direction| (direction.clone(), sd_along(&direction).max(NARROWEST_DIRECTION))));
        } else if dimension > 1 {
            let rows: Vec<_> = scores.columns.iter().map(|column| weighted(column)).collect();
            let product =
                |row: usize, column: usize| if row < column { 0.0 } else { dot(&rows[row], &scores.columns[column]) };
            // Noise alone spreads the roots of the eigenvalues this far (Marchenko and Pastur 1967).
            let bulk = noise * (dimension as f64).sqrt();
            let all = eigenpairs(DMatrix::from_fn(dimension, dimension, product)).into_iter();
            let spreads =
                all.map(|(direction, variance)| (direction, variance.max(0.0).sqrt().max(NARROWEST_DIRECTION)));
            fit.directions = spreads.filter(|(_, sd)| (sd - 1.0).abs() > bulk.min(0.7)).collect();
        }
        fit
    }

    /// Wider by a factor, but hardly beyond the standard spread.
    pub fn widened(&self, factor: f64) -> Self {
        let widen = |sd: f64| (sd * factor).min(sd.max(1.0) * 1.1_f64.min(factor));
        let is_small = self.mean.len() <= DIMENSIONS[0];
        let scales = self.scales.iter().map(|&sd| if sd == 1.0 && !is_small { sd } else { widen(sd) }).collect();
        // Where the axes are scaled, they have carried the usual directions along.
        let is_scaled = self.scales.iter().any(|&sd| sd * factor < 1.0) && is_small;
        let directions = self.directions.iter().map(|(direction, sd)| {
            (direction.clone(), if is_scaled && *sd > 0.5 { *sd } else { (sd * factor).min(sd.max(1.0)) })
        });
        Self { mean: self.mean.clone(), scales, directions: directions.collect() }
    }

    /// Wider by as much as costs little, which is the less the more directions it has narrowed.
    pub fn eased(&self) -> Self {
        let narrowed = self.scales.iter().filter(|&&scale| scale != 1.0).count() + self.directions.len();
        self.widened(1.0 + (0.35 / (narrowed as f64).sqrt()).min(0.1))
    }

    /// Turns standard points into its own.
    pub fn shape(&self, cloud: &mut Cloud) {
        self.stretch(cloud, |factor| factor);
        for ((column, mean), scale) in cloud.columns.iter_mut().zip(&self.mean).zip(&self.scales) {
            column.iter_mut().for_each(|x| *x = mean + scale * *x);
        }
    }

    /// The reverse.
    pub fn standardised(&self, cloud: &Cloud) -> Cloud {
        let mut scores = cloud.clone();
        for ((column, mean), scale) in scores.columns.iter_mut().zip(&self.mean).zip(&self.scales) {
            column.iter_mut().for_each(|x| *x = (*x - mean) / scale);
        }
        self.stretch(&mut scores, f64::recip);
        scores
    }

    /// The logarithm of its density over the standard one.
    pub fn ln_ratios(&self, cloud: &Cloud) -> Vec<f64> {
        let (dimension, ln_volume) = (self.mean.len(), self.ln_volume());
        let (own, standard) = (self.standardised(cloud).squared_lengths(dimension), cloud.squared_lengths(dimension));
        own.iter().zip(standard).map(|(own, standard)| 0.5 * (standard - own) - ln_volume).collect()
    }

    pub fn ln_volume(&self) -> f64 {
        self.scales.iter().chain(self.directions.iter().map(|(_, sd)| sd)).map(|&sd| libm::log(sd)).sum()
    }

    /// Its coordinates as terms of standard ones.
    pub fn in_terms_of<'g>(&self, axes: &[Term<'g>]) -> Vec<Term<'g>> {
        let mut stretched = axes.to_vec();
        for (direction, sd) in &self.directions {
            let parts = || direction.iter().enumerate().filter(|(_, part)| part.abs() > 1e-14);
            let Some(along) = parts().map(|(axis, &part)| part * axes[axis]).reduce(|a, b| a + b) else { continue };
            parts().for_each(|(axis, part)| stretched[axis] = stretched[axis] + (part * (sd - 1.0)) * along);
        }
        for ((term, &mean), &scale) in stretched.iter_mut().zip(&self.mean).zip(&self.scales) {
            *term = mean + scale * *term;
        }
        stretched
    }

    /// Operations for each point.
    pub fn cost(&self) -> usize {
        self.mean.len() * (4 + 2 * self.directions.len()) + 40
    }

    fn stretch(&self, cloud: &mut Cloud, factor: fn(f64) -> f64) {
        for (direction, sd) in &self.directions {
            let along = cloud.along(direction);
            cloud
                .columns
                .iter_mut()
                .zip(direction)
                .for_each(|(column, part)| add_scaled(column, part * (factor(*sd) - 1.0), &along));
        }
    }
}

/// Of a symmetric matrix, of which the lower triangle is read.
pub fn eigenpairs(matrix: DMatrix<f64>) -> Vec<(Vec<f64>, f64)> {
    let is_finite = matrix.iter().all(|entry| entry.is_finite());
    let Some(eigen) = is_finite.then(|| matrix.try_symmetric_eigen(f64::EPSILON, 100_000)).flatten() else {
        return Vec::new();
    };
    eigen
        .eigenvectors
        .column_iter()
        .map(|column| column.iter().copied().collect())
        .zip(eigen.eigenvalues.iter().copied())
        .collect()
}
