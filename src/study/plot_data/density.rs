//! How a quantity's probability is spread over its values.

use crate::law::{Level, Variable};
use crate::math::normal::normal_cdf;

const BINS_OF_A_LAW: usize = 120;
const BINS_OF_SAMPLES: usize = 64;
const MOST_ATOMS: usize = 60;
/// The range ends this many standard deviations out, or at a bound that is near.
const REACH: f64 = 3.3;

#[derive(Clone, Debug, PartialEq)]
pub struct Density {
    pub support: Support,
    /// The probability of each atom or bin.
    pub shares: Vec<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Support {
    Atoms(Vec<f64>),
    /// The edges are evenly spaced, in the logarithm if the values span decades.
    Bins {
        edges: Vec<f64>,
        is_logarithmic: bool,
    },
}

impl Density {
    /// `None` where the law is conditional.
    pub fn of_law(Variable { law, value, .. }: &Variable) -> Option<Self> {
        let graph = value.graph();
        let at_score = |score: f64| law.value_at(Level::Score(graph.constant(score))).known();
        let below = |x: f64| law.level_at(graph.constant(x)).below().known();
        if law.nature().is_discrete() {
            let mut atoms = (-200..=200).map(|step| at_score(f64::from(step) / 50.0)).collect::<Option<Vec<_>>>()?;
            atoms.extend(
                [-9.0, 9.0]
                    .into_iter()
                    .filter_map(at_score)
                    .filter(|_| atoms.first() == atoms.last())
                    .collect::<Vec<_>>(),
            );
            atoms.sort_by(f64::total_cmp);
            atoms.dedup();
            if atoms.len() <= MOST_ATOMS {
                let shares = atoms.iter().map(|&atom| law.ln_density(graph.constant(atom)).exp().known());
                return Some(Self { shares: shares.collect::<Option<_>>()?, support: Support::Atoms(atoms) });
            }
        }
        let [least, low, median, high, most] = [-f64::INFINITY, -REACH, 0.0, REACH, f64::INFINITY].map(at_score);
        let (low, high) = (low?, high?);
        let near = |bound: Option<f64>, end: f64| bound.filter(|bound| (bound - end).abs() < 0.02 * (high - low));
        let is_logarithmic = spans_decades(low, median?, high);
        let range = [near(least, low).filter(|_| !is_logarithmic).unwrap_or(low), near(most, high).unwrap_or(high)];
        let edges = edges(range, BINS_OF_A_LAW, is_logarithmic, law.nature().is_discrete())?;
        let levels = edges.iter().map(|&edge| below(edge)).collect::<Option<Vec<_>>>()?;
        let shares = levels.windows(2).map(|ends| ends[1] - ends[0]).collect();
        Some(Self { support: Support::Bins { edges, is_logarithmic }, shares })
    }

    pub fn of_samples(values: Vec<f64>) -> Option<Self> {
        let sorted = sorted(values);
        let support = Support::of_sorted(&sorted)?;
        Some(Self { shares: support.shares(&sorted, sorted.len()), support })
    }
}

impl Support {
    pub(super) fn of_sorted(sorted: &[f64]) -> Option<Self> {
        let finite =
            &sorted[sorted.partition_point(|&x| x == -f64::INFINITY)..sorted.partition_point(|&x| x < f64::INFINITY)];
        let atoms: Vec<_> = finite.chunk_by(|a, b| a == b).map(|ties| ties[0]).take(MOST_ATOMS + 1).collect();
        if atoms.len() <= MOST_ATOMS {
            return (!atoms.is_empty()).then_some(Self::Atoms(atoms));
        }
        let [low, median, high] = [-REACH, 0.0, REACH].map(|score| quantile(finite, normal_cdf(score)));
        let [low, high] = if low < high { [low, high] } else { [finite[0], finite[finite.len() - 1]] };
        let (is_logarithmic, is_whole) = (spans_decades(low, median, high), finite.iter().all(|x| x.fract() == 0.0));
        Some(Self::Bins { edges: edges([low, high], BINS_OF_SAMPLES, is_logarithmic, is_whole)?, is_logarithmic })
    }

    /// As shares of `total` samples.
    pub(super) fn shares(&self, sorted: &[f64], total: usize) -> Vec<f64> {
        let up_to = |end: f64| sorted.partition_point(|&x| x <= end);
        let counts: Vec<_> = match self {
            Self::Atoms(atoms) => atoms.iter().map(|&atom| up_to(atom) - up_to(atom.next_down())).collect(),
            Self::Bins { edges, .. } => edges.windows(2).map(|ends| up_to(ends[1]) - up_to(ends[0])).collect(),
        };
        counts.into_iter().map(|count| count as f64 / total as f64).collect()
    }
}

/// Without the undefined values.
pub(super) fn sorted(mut values: Vec<f64>) -> Vec<f64> {
    values.retain(|value| !value.is_nan());
    values.sort_unstable_by(f64::total_cmp);
    values
}

pub(super) fn quantile(sorted: &[f64], probability: f64) -> f64 {
    sorted[((probability * sorted.len() as f64) as usize).min(sorted.len() - 1)]
}

/// On a linear axis, half of the values would crowd into its first thirtieth.
pub(super) fn spans_decades(low: f64, median: f64, high: f64) -> bool {
    low > 0.0 && high - low > 30.0 * (median - low)
}

/// Bins of whole numbers hold equally many of them.
fn edges([low, high]: [f64; 2], bins: usize, is_logarithmic: bool, is_whole: bool) -> Option<Vec<f64>> {
    let (mut low, mut high, mut bins) = (low.next_down(), high, bins);
    if is_whole && !is_logarithmic && high - low > 1.0 {
        let width = ((high - low + 1.0) / bins as f64).ceil();
        bins = ((high - low + 1.0) / width).ceil() as usize;
        (low, high) = (low - 0.5, low - 0.5 + width * bins as f64);
    }
    let edge = |bin: usize| match bin as f64 / bins as f64 {
        1.0 => high,
        share if is_logarithmic => low * libm::pow(high / low, share),
        share => low + share * (high - low),
    };
    let edges: Vec<_> = (0..=bins).map(edge).collect();
    edges.is_sorted_by(|a, b| a < b && (b - a).is_finite()).then_some(edges)
}
