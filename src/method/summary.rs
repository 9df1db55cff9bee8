//! What the samples say about the outputs.

use indexmap::IndexMap;
use serde::Serialize;

use super::warning::{Concern, Notes};
use crate::math::digits::{grouped, plain};
use crate::math::moments::Moments;
use crate::math::sketch::Ranks;

const HISTOGRAM_BINS: usize = 40;
/// The histogram leaves out this share at each end.
const HISTOGRAM_TAIL: f64 = 0.001;
/// If one sample holds more of the variance than this, the next run will show another variance.
const DOMINANT_SHARE: f64 = 0.1;

#[derive(Default)]
pub struct Outputs {
    pub described: IndexMap<String, Description>,
    pub notes: Notes,
    /// Those that the estimate of pf does not count already.
    pub evaluations: u64,
}

#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
pub enum Description {
    Fixed { value: f64 },
    Random(Box<Summary>),
}

#[derive(Clone, Debug, Serialize)]
pub struct Summary {
    pub mean: f64,
    pub sd: f64,
    pub cov: f64,
    pub variance: f64,
    pub skewness: f64,
    pub excess_kurtosis: f64,
    pub min: f64,
    pub max: f64,
    pub median: Quantile,
    /// By probability.
    pub quantiles: IndexMap<String, Quantile>,
    #[serde(skip)]
    pub count: u64,
    /// Where the moments take in rare failures: the standard errors of the mean and of the standard deviation.
    #[serde(skip)]
    pub errors: Option<[f64; 2]>,
    #[serde(skip)]
    pub histogram: Histogram,
}

#[derive(Clone, Copy, Debug, Serialize)]
#[serde(transparent)]
pub struct Quantile {
    pub value: f64,
    #[serde(skip)]
    pub standard_error: f64,
}

#[derive(Clone, Debug)]
pub struct Histogram {
    pub range: [f64; 2],
    pub shares: Vec<f64>,
}

impl Summary {
    pub fn new(moments: &Moments, ranks: &Ranks, probabilities: &[f64]) -> Self {
        let count = moments.count();
        let quantile = |p: f64| {
            let spread = (p * (1.0 - p) / count as f64).sqrt();
            let standard_error = (ranks.quantile((p + spread).min(1.0)) - ranks.quantile((p - spread).max(0.0))) / 2.0;
            Quantile { value: if is_resolved(p, count) { ranks.quantile(p) } else { f64::NAN }, standard_error }
        };
        Self {
            mean: moments.mean(),
            sd: moments.sd(),
            cov: moments.sd() / moments.mean().abs(),
            variance: moments.variance(),
            skewness: moments.skewness(),
            excess_kurtosis: moments.excess_kurtosis(),
            min: moments.min(),
            max: moments.max(),
            median: quantile(0.5),
            quantiles: probabilities.iter().map(|&p| (p.to_string(), quantile(p))).collect(),
            count,
            errors: None,
            histogram: Histogram::of(ranks),
        }
    }

    /// Warns of the figures that the samples do not support.
    pub fn caution(&self, name: &str, notes: &mut Notes) {
        let probabilities = self.quantiles.keys().filter_map(|probability| probability.parse().ok());
        let unresolved: Vec<_> = probabilities.filter(|&p| !is_resolved(p, self.count)).map(plain).collect();
        if self.count > 0 && !unresolved.is_empty() {
            let (count, list) = (grouped(self.count), unresolved.join(", "));
            notes.warn(
                Concern::TooFewSamples,
                format!("{count} samples of `{name}` do not reach its quantiles at {list}"),
            );
        }
        let farthest = (self.max - self.mean).max(self.mean - self.min) / self.sd;
        let is_dominated = match self.errors {
            Some([_, of_sd]) => of_sd > DOMINANT_SHARE * self.sd,
            None => self.count >= 1000 && farthest * farthest > DOMINANT_SHARE * self.count as f64,
        };
        if self.min.is_infinite() || self.max.is_infinite() {
            let message = format!("`{name}` is infinite in some samples, so only its quantiles are of use");
            notes.warn(Concern::InfiniteOutput, message);
        } else if is_dominated {
            let message = format!(
                "a few samples dominate the moments of `{name}`, which are therefore uncertain; its quantiles are not affected"
            );
            notes.warn(Concern::HeavyTail, message);
        }
    }
}

/// A quantile beyond the outermost sample would only repeat that sample.
fn is_resolved(p: f64, count: u64) -> bool {
    p.min(1.0 - p) * count as f64 >= 1.0 - 1e-9
}

impl Histogram {
    fn of(ranks: &Ranks) -> Self {
        let [low, high] = [HISTOGRAM_TAIL, 1.0 - HISTOGRAM_TAIL].map(|p| ranks.quantile(p));
        if !(high > low && (high - low).is_finite()) {
            return Self { range: [low, high], shares: Vec::new() };
        }
        let edge = |bin: usize| match bin {
            0 => low.next_down(),
            HISTOGRAM_BINS => high,
            _ => low + (high - low) * bin as f64 / HISTOGRAM_BINS as f64,
        };
        let share = |bin| ranks.share_below(edge(bin + 1)) - ranks.share_below(edge(bin));
        Self { range: [low, high], shares: (0..HISTOGRAM_BINS).map(share).collect() }
    }
}
