//! What observations say of one quantity, and that quantity's law as weighted points.

use std::rc::Rc;

use super::law::Law;
use super::numerics::{bell, gauss_points, mass_between, tail};

/// Known up to a constant factor, which cancels in Bayes' rule.
#[derive(Clone)]
pub enum Likelihood {
    /// Smooth, and of little change, between each two edges.
    Curve { at: Rc<dyn Fn(f64) -> f64>, edges: Vec<f64> },
    /// An exact reading, of a value that is no point mass.
    Spike(f64),
}

/// A point of a quadrature rule, or a point mass.
pub struct Point {
    pub value: f64,
    /// The prior probability that it stands for, times the likelihood.
    weight: f64,
    /// The normal scores that it covers. They differ only for a point mass.
    scores: [f64; 2],
}

/// Edges for a curve that changes over about one `width`.
pub fn edges_around(centre: f64, width: f64) -> impl Iterator<Item = f64> {
    (-12..=12).map(move |step| centre + width * f64::from(step))
}

impl Likelihood {
    pub fn curve(edges: impl IntoIterator<Item = f64>, at: impl Fn(f64) -> f64 + 'static) -> Self {
        Self::Curve { at: Rc::new(at), edges: edges.into_iter().collect() }
    }

    pub fn between(low: f64, high: f64) -> Self {
        Self::curve([low, high].into_iter().filter(|end| end.is_finite()), move |x| f64::from(low <= x && x <= high))
    }

    pub fn above(limit: f64) -> Self {
        Self::between(limit, f64::INFINITY)
    }

    /// The quantity exceeds a normal limit.
    pub fn above_normal(mean: f64, sd: f64) -> Self {
        Self::curve(edges_around(mean, sd), move |x| tail((mean - x) / sd))
    }

    /// A reading with a normal error.
    pub fn near(reading: f64, sd: f64) -> Self {
        Self::curve(edges_around(reading, sd), move |x| bell((x - reading) / sd))
    }

    pub fn edges(&self) -> &[f64] {
        match self {
            Self::Curve { edges, .. } => edges,
            Self::Spike(value) => std::slice::from_ref(value),
        }
    }

    pub fn is_spike(&self) -> bool {
        matches!(self, Self::Spike(_))
    }
}

/// The quantity `factor` times a variable of this law, in rising order. No panel of the rule spans one of `cuts`.
pub fn weighted_points(law: &Law, factor: f64, likelihoods: &[Likelihood], cuts: &[f64]) -> Vec<Point> {
    let likelihood = |value: f64| -> f64 {
        let of_one = |likelihood: &Likelihood| match likelihood {
            Likelihood::Curve { at, .. } => at(value),
            Likelihood::Spike(_) => 1.0,
        };
        likelihoods.iter().map(of_one).product()
    };
    let continuous = |(value, width): (f64, f64)| {
        let weight = width * law.density(value / factor) / factor * likelihood(value);
        (weight > 0.0).then(|| Point { value, weight, scores: [law.score(value / factor); 2] })
    };
    if let Some(spike) = likelihoods.iter().find(|likelihood| likelihood.is_spike()) {
        return continuous((spike.edges()[0], 1.0)).into_iter().collect();
    }
    let mut edges: Vec<_> = law.edges.iter().map(|edge| factor * edge).collect();
    edges.extend(likelihoods.iter().flat_map(Likelihood::edges).chain(cuts));
    let mut points: Vec<_> = gauss_points(edges).into_iter().filter_map(continuous).collect();
    points.extend(law.atoms.iter().map(|&(value, mass)| Point {
        value: factor * value,
        weight: mass * likelihood(factor * value),
        scores: [law.score(value.next_down()), law.score(value)],
    }));
    points.sort_by(|a, b| a.value.total_cmp(&b.value));
    points
}

impl Point {
    /// The weight given a standard normal `common`, with which the variable's score has the correlation `loading`.
    pub fn weight_given(&self, common: f64, loading: f64) -> f64 {
        if loading == 0.0 {
            return self.weight;
        }
        let sd = (1.0 - loading * loading).sqrt();
        let [low, high] = self.scores;
        let own = |score: f64| (score - loading * common) / sd;
        if low == high {
            self.weight * ((low * low - own(low).powi(2)) / 2.0).exp() / sd
        } else {
            self.weight * mass_between(own(low), own(high)) / mass_between(low, high)
        }
    }
}
