//! Weighted points of the standard space that follow the region where failure is possible.

use super::oracle::Oracle;
use crate::math::random::{GROUP, Stream};
use crate::math::simd::Simd;
use crate::math::vector::{add_scaled, distance, dot, moved, scaled};
use crate::method::sampling::importance::systematic;

/// Around the origin, in turn. The wide ones reach regions that nothing points to yet.
const SPREADS: [f64; 4] = [1.0, 1.6, 2.3, 3.2];
const MOST_CENTRES: usize = 12;
const CLUSTERED: usize = 400;
/// A point further than this from every centre, beyond the scatter of a cluster, starts a new one.
const APART: f64 = 2.0;

pub struct Dice {
    stream: Stream,
    dimension: usize,
    simd: Simd,
}

pub struct Candidates {
    pub points: Vec<Vec<f64>>,
    /// They add up to about 1.
    pub weights: Vec<f64>,
}

impl Dice {
    pub fn new(seed: u64, round: u64, oracle: &Oracle) -> Self {
        Self { stream: Stream::new(seed, 1_000, round), dimension: oracle.space.dimension(), simd: oracle.machine.simd }
    }

    pub fn normal(&mut self) -> Vec<f64> {
        let mut values = vec![0.0; self.dimension.next_multiple_of(GROUP)];
        self.stream.fill_normal(self.simd, &mut values);
        values[..self.dimension].to_vec()
    }
}

impl Candidates {
    /// A quarter lies around the origin, and the rest around the centres.
    pub fn around(centres: &[Vec<f64>], count: usize, dice: &mut Dice) -> Self {
        let origin = vec![0.0; dice.dimension];
        let mut parts: Vec<_> =
            SPREADS.iter().map(|&spread| (&origin, spread, count / if centres.is_empty() { 4 } else { 16 })).collect();
        parts.extend(centres.iter().map(|centre| (centre, 1.0, 3 * count / 4 / centres.len())));
        let mut points = Vec::new();
        for &(centre, spread, count) in &parts {
            points.extend((0..count).map(|_| moved(centre, spread, &dice.normal())));
        }
        let weight = |point: &Vec<f64>| {
            let density = |&(centre, spread, count): &(&Vec<f64>, f64, usize)| {
                let exponent = (dot(point, point) - (distance(point, centre) / spread).powi(2)) / 2.0;
                count as f64 * libm::exp(exponent - point.len() as f64 * libm::log(spread))
            };
            parts.iter().map(density).sum::<f64>().recip()
        };
        Self { weights: points.iter().map(weight).collect(), points }
    }

    /// The centres of the points that are this interesting, by k-means from far-apart starts.
    pub fn centres(&self, interest: &[f64]) -> Vec<Vec<f64>> {
        // The root keeps lesser regions in view.
        let masses: Vec<_> =
            self.weights.iter().zip(interest).map(|(weight, interest)| (weight * interest).sqrt()).collect();
        if masses.iter().sum::<f64>() == 0.0 {
            return Vec::new();
        }
        let chosen = systematic(&masses, CLUSTERED, 0.5);
        let (first, mut centres) = (&self.points[chosen[0]], Vec::new());
        let nearest = |centres: &[Vec<f64>], point: usize| {
            centres
                .iter()
                .map(|centre| distance(centre, &self.points[point]))
                .enumerate()
                .fold((0, f64::INFINITY), |a, b| if b.1 < a.1 { b } else { a })
        };
        centres.push(first.clone());
        while centres.len() < MOST_CENTRES {
            let farthest =
                chosen.iter().map(|&point| (point, nearest(&centres, point).1)).max_by(|a, b| a.1.total_cmp(&b.1));
            let Some((point, _)) = farthest.filter(|far| far.1 > APART + 1.4 * (first.len() as f64 - 1.0).sqrt())
            else {
                break;
            };
            centres.push(self.points[point].clone());
        }
        for _ in 0..4 {
            let mut sums = vec![(vec![0.0; first.len()], 0.0); centres.len()];
            for &point in &chosen {
                let (sum, total) = &mut sums[nearest(&centres, point).0];
                add_scaled(sum, masses[point], &self.points[point]);
                *total += masses[point];
            }
            centres =
                sums.into_iter().filter(|sum| sum.1 > 0.0).map(|(sum, total)| scaled(&sum, total.recip())).collect();
        }
        centres
    }

    /// The probability of some points, and its standard error.
    pub fn share(&self, holds: impl Fn(usize) -> bool) -> [f64; 2] {
        let weights = (0..self.points.len()).filter(|&point| holds(point)).map(|point| self.weights[point]);
        let [total, squares] =
            weights.fold([0.0; 2], |[total, squares], weight| [total + weight, squares + weight * weight]);
        [total, (squares - total * total / self.points.len() as f64).max(0.0).sqrt()]
    }
}
