//! Failing points with weights: a sample of the variables given failure.

use std::sync::Arc;

use crate::method::geometry::block::Block;

/// The weights are in proportion to the probability that each point stands for.
#[derive(Clone, Default)]
pub struct Particles {
    /// Copies share them, since a point can have thousands of coordinates.
    pub points: Vec<Arc<[f64]>>,
    pub weights: Vec<f64>,
}

impl Particles {
    pub fn push(&mut self, point: impl Into<Arc<[f64]>>, weight: f64) {
        self.points.push(point.into());
        self.weights.push(weight);
    }

    pub fn append(&mut self, others: Self) {
        self.points.extend(others.points);
        self.weights.extend(others.weights);
    }

    pub fn total(&self) -> f64 {
        self.weights.iter().sum()
    }

    pub fn with_total(mut self, total: f64) -> Self {
        let factor = total / self.total();
        self.weights.iter_mut().for_each(|weight| *weight *= factor);
        self
    }

    /// Kish's (1965) count.
    pub fn effective_count(&self) -> f64 {
        let total = self.total();
        if total > 0.0 {
            self.weights.iter().map(|weight| (weight / total) * (weight / total)).sum::<f64>().recip()
        } else {
            0.0
        }
    }

    /// The points in blocks, each with their weights. Columns beyond the weights hold nothing of use.
    pub fn blocks(&self) -> impl Iterator<Item = (Block, &[f64])> {
        let dimension = self.points.first().map_or(0, |point| point.len());
        let width = Block::width_for(dimension);
        self.points.chunks(width).zip(self.weights.chunks(width)).map(move |(points, weights)| {
            let mut block = Block::new(dimension);
            for (column, point) in points.iter().enumerate() {
                block.values.iter_mut().skip(column).step_by(width).zip(&**point).for_each(|(value, &x)| *value = x);
            }
            (block, weights)
        })
    }

    /// Up to this many points, spread evenly over the weight.
    pub fn picks(&self, count: usize) -> Vec<&[f64]> {
        let mut numbers = systematic(&self.weights, count, 0.5);
        numbers.dedup();
        numbers.into_iter().map(|number| &*self.points[number]).collect()
    }
}

/// Systematic resampling (Kitagawa 1996): each number comes up as often as its weight says, rounded by `phase`.
pub fn systematic(weights: &[f64], count: usize, phase: f64) -> Vec<usize> {
    let total: f64 = weights.iter().sum();
    let (mut chosen, mut so_far) = (Vec::with_capacity(count), 0.0);
    for (number, weight) in weights.iter().enumerate().filter(|(_, weight)| **weight > 0.0) {
        so_far += weight;
        chosen.resize(((so_far / total * count as f64 + phase) as usize).clamp(chosen.len(), count), number);
    }
    chosen
}
