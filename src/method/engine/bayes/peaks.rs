//! All peaks of the updated density. A population of chains keeps only those that it happens to come near.
//!
//! Newton's method climbs from the likeliest known point, from both ends of each axis, and from each summit that a fine
//! scan along the axes shows. The scans are repeated through a higher peak, if one turns up.

use super::cloud::Cloud;
use super::laplace::{Expansion, Laplace};
use crate::math::vector::{Sparse, distance, dot, moved, scaled};
use crate::method::policy::budget;

const MOST_PEAKS: usize = 24;
const SCANS: usize = 3;
/// In standard deviations of the prior.
const SCANNED_REACH: f64 = 8.5;
const WIDEST_STEP: f64 = 0.1;
const MOST_POINTS_OF_A_SCAN: f64 = 20_000.0;
const FAR_START: f64 = 3.0;
/// With more axes than this, only the narrowest are scanned and climbed along.
const MOST_AXES: usize = 24;
/// Two peaks are one if either lies within this many of the other's standard deviations.
const SAME_PEAK: f64 = 3.0;
/// A peak whose mass is below the highest one's by this logarithm cannot matter to any pf that is aimed at.
const NEGLIGIBLE: f64 = 60.0;

struct Climber<'a> {
    laplace: &'a Laplace<'a>,
    /// The highest first.
    peaks: Vec<Expansion>,
    operations: usize,
}

/// The highest first. Empty where the density has no smooth peak near `start`.
pub fn find(laplace: &Laplace, start: Vec<f64>) -> Vec<Expansion> {
    let Some(first) = laplace.at_peak(start) else { return Vec::new() };
    if is_normal(laplace, &first) {
        return vec![first];
    }
    let mut axes: Vec<_> = (0..first.gaussian.mean.len()).collect();
    axes.sort_by(|&a, &b| first.gaussian.scales[a].total_cmp(&first.gaussian.scales[b]));
    axes.truncate(MOST_AXES);
    let mut climber = Climber { laplace, peaks: vec![first], operations: 0 };
    let mut scanned: Vec<Vec<f64>> = Vec::new();
    while scanned.len() < SCANS && !scanned.contains(&climber.peaks[0].gaussian.mean) {
        let highest = climber.peaks[0].clone();
        let mut summits: Vec<_> = axes.iter().flat_map(|&axis| climber.summits(&highest, axis)).collect();
        summits.sort_by(|a, b| b.0.total_cmp(&a.0));
        summits.into_iter().take(MOST_PEAKS).for_each(|(_, summit)| climber.climb(summit));
        scanned.push(highest.gaussian.mean);
    }
    let dimension = scanned[0].len();
    let ends =
        axes.iter().flat_map(|&axis| [-FAR_START, FAR_START].map(|end| Sparse(vec![(axis, end)]).dense(dimension)));
    [scaled(&scanned[0], -1.0)].into_iter().chain(ends).for_each(|start| climber.climb(start));
    let least = climber.peaks[0].ln_mass - NEGLIGIBLE;
    climber.peaks.into_iter().filter(|peak| peak.ln_mass > least).take(MOST_PEAKS).collect()
}

/// Seen from an arbitrary point far off, a normal density still has the same peak.
fn is_normal(laplace: &Laplace, peak: &Expansion) -> bool {
    let mean = &peak.gaussian.mean;
    let aside: Vec<_> = (1..=mean.len()).map(|axis| FAR_START * libm::sin((axis * axis) as f64)).collect();
    laplace.at(&moved(mean, 1.0, &aside)).is_some_and(|there| distance(&there.gaussian.mean, mean) < 1e-6)
}

impl Climber<'_> {
    fn affords(&mut self, operations: usize) -> bool {
        let total = self.operations.saturating_add(operations);
        if total <= budget::PEAKS {
            self.operations = total;
        }
        total <= budget::PEAKS
    }

    fn is_known(&self, point: &[f64]) -> bool {
        self.peaks.iter().any(|peak| {
            let scores = peak.gaussian.standardised(&Cloud::of(&[point.to_vec()])).point(0);
            dot(&scores, &scores) < SAME_PEAK * SAME_PEAK
        })
    }

    fn climb(&mut self, start: Vec<f64>) {
        if self.is_known(&start) || !self.affords(self.laplace.cost_of_a_climb()) {
            return;
        }
        if let Some(peak) = self.laplace.at_peak(start).filter(|peak| !self.is_known(&peak.gaussian.mean)) {
            self.peaks.insert(self.peaks.partition_point(|known| known.ln_mass >= peak.ln_mass), peak);
        }
    }

    /// The local maxima on a line through a peak, with their heights. The steps are as fine as that peak.
    fn summits(&mut self, through: &Expansion, axis: usize) -> Vec<(f64, Vec<f64>)> {
        let step = through.gaussian.scales[axis].clamp(2.0 * SCANNED_REACH / MOST_POINTS_OF_A_SCAN, WIDEST_STEP);
        let count = (2.0 * SCANNED_REACH / step) as usize;
        if !self.affords(count * self.laplace.cost_of_a_height()) {
            return Vec::new();
        }
        let mut line = Cloud { columns: through.gaussian.mean.iter().map(|&x| vec![x; count]).collect(), count };
        line.columns[axis] = (0..count).map(|point| point as f64 * step - SCANNED_REACH).collect();
        let heights = self.laplace.heights(&line);
        let is_summit = |&at: &usize| heights[at].is_finite() && heights[at] > heights[at - 1].max(heights[at + 1]);
        (1..count - 1).filter(is_summit).map(|at| (heights[at], line.point(at))).collect()
    }
}
