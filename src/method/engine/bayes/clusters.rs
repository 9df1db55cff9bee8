//! Gaussians for a weighted cloud, which is cut in two for as long as that fits it better.

use super::cloud::{Cloud, effective_count};
use super::gaussian::Gaussian;
use crate::math::vector::dot;

const DEEPEST: usize = 4;
const MOST_AXES: usize = 30;
const MOST_CUTS: usize = 8;
/// In the mean logarithm of the density.
const WORTHWHILE: f64 = 0.05;

/// Each with its share of the weight.
pub fn clusters(cloud: &Cloud, weights: &[f64], kinship: f64) -> Vec<(f64, Gaussian)> {
    let whole = Cluster::of(cloud, weights, kinship, |_| true);
    let (total, mut found, mut open) = (whole.total, Vec::new(), vec![(whole, 0)]);
    while let Some((cluster, depth)) = open.pop() {
        match (depth < DEEPEST && cloud.columns.len() <= MOST_AXES).then(|| cluster.halves(kinship)).flatten() {
            Some(halves) => open.extend(halves.map(|half| (half, depth + 1))),
            None => found.push((cluster.total / total, cluster.gaussian)),
        }
    }
    found
}

struct Cluster {
    cloud: Cloud,
    weights: Vec<f64>,
    total: f64,
    gaussian: Gaussian,
}

impl Cluster {
    fn of(cloud: &Cloud, weights: &[f64], kinship: f64, is_member: impl Fn(usize) -> bool) -> Self {
        let members: Vec<_> = (0..cloud.count).filter(|&point| weights[point] > 1e-9 && is_member(point)).collect();
        let (cloud, weights): (_, Vec<_>) =
            (cloud.picked(&members), members.iter().map(|&point| weights[point]).collect());
        Self { gaussian: Gaussian::fitted(&cloud, &weights, kinship), total: weights.iter().sum(), cloud, weights }
    }

    /// The best cut across an axis or a direction of its own, if it beats both noise and the loss from cutting.
    fn halves(&self, kinship: f64) -> Option<[Self; 2]> {
        let (dimension, Gaussian { scales, directions, .. }) = (self.cloud.columns.len(), &self.gaussian);
        let mut lines: Vec<(Vec<f64>, f64)> = (0..dimension)
            .map(|axis| (self.cloud.columns[axis].clone(), self.bimodality(&self.cloud.columns[axis])))
            .collect();
        for (direction, _) in directions {
            let along =
                self.cloud.along(&direction.iter().zip(scales).map(|(part, scale)| part / scale).collect::<Vec<_>>());
            lines.push((along.clone(), self.bimodality(&along)));
        }
        lines.sort_by(|a, b| b.1.total_cmp(&a.1));
        let fewest = 5.0 * kinship * (dimension + 2) as f64;
        let cut = |(along, _): &(Vec<f64>, f64)| {
            let middle = self.cut_along(along).0;
            let halves = [true, false]
                .map(|side| Self::of(&self.cloud, &self.weights, kinship, |point| (along[point] < middle) == side));
            if halves.iter().any(|half| effective_count(&half.weights) < fewest) {
                return None;
            }
            let noise = kinship * (dimension * (dimension + 3)) as f64 / (2.0 * effective_count(&self.weights));
            let height = |half: &Self| {
                half.total / self.total * (libm::log(half.total / self.total) - half.gaussian.ln_volume())
            };
            Some((halves.iter().map(height).sum::<f64>() + self.gaussian.ln_volume() - noise, halves))
        };
        let best = lines.iter().take(MOST_CUTS).filter_map(cut).max_by(|a, b| a.0.total_cmp(&b.0))?;
        (best.0 > WORTHWHILE - self.allowance()).then_some(best.1)
    }

    /// A ring or an arc gains only from further cuts, so a flat-topped cluster in few dimensions is cut on trust.
    fn allowance(&self) -> f64 {
        let is_flat = self.cloud.columns.iter().any(|column| self.bimodality(column) > 0.74);
        if is_flat && self.cloud.columns.len() <= 4 { 0.2 } else { 0.0 }
    }

    /// The share of the variance that a cut explains: 0.64 for a normal law, and 0.75 for a uniform one.
    fn bimodality(&self, along: &[f64]) -> f64 {
        self.cut_along(along).1
    }

    /// Lloyd's (1982) two means: the place of the cut, and the share of the variance that it explains.
    fn cut_along(&self, along: &[f64]) -> (f64, f64) {
        let mean = dot(along, &self.weights) / self.total;
        let variance = along.iter().zip(&self.weights).map(|(x, weight)| weight * (x - mean) * (x - mean)).sum::<f64>();
        let mut cut = (mean, 0.0);
        for _ in 0..4 {
            let below = along.iter().zip(&self.weights).filter(|(x, _)| **x < cut.0);
            let (share, moment) =
                below.fold((0.0, 0.0), |(share, moment), (x, weight)| (share + weight, moment + weight * (x - mean)));
            let (low, high) = (moment / share, -moment / (self.total - share));
            cut = (mean + low.midpoint(high), (-low * high * self.total / variance).max(0.0));
        }
        cut
    }
}
