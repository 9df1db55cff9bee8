//! What plain samples say about pf: by counting failures, or by averaging their probability.

use crate::math::counts::clopper_pearson;
use crate::method::Look;
use crate::method::policy::TOLERATED_UNDEFINED;
use crate::method::sampling::estimator::SampleMean;

#[derive(Clone, Copy, Default)]
pub struct Failures {
    pub samples: u64,
    /// Their number, or the sum of their probabilities.
    pub total: f64,
    /// The sum of the squares, where probabilities are averaged.
    pub squares: Option<f64>,
    /// Samples that may or may not have failed.
    pub undefined: u64,
}

impl Failures {
    pub fn pf(self) -> f64 {
        (self.total / self.samples as f64).min(1.0)
    }

    /// With the undefined samples as failures.
    pub fn at_worst(self) -> Self {
        let more = self.undefined as f64;
        Self { total: self.total + more, squares: self.squares.map(|squares| squares + more), undefined: 0, ..self }
    }

    pub fn is_spoiled(self) -> bool {
        self.undefined > 0 && self.undefined as f64 >= TOLERATED_UNDEFINED * self.total
    }

    /// Infinite before the first failure.
    pub fn cov(self) -> f64 {
        self.mean().map_or((1.0 / self.total - 1.0 / self.samples as f64).sqrt(), |mean| mean.cov())
    }

    /// A mean that rests on a few samples has an error that is itself unknown.
    pub fn is_sound(self) -> bool {
        self.mean().is_none_or(|mean| mean.is_sound())
    }

    /// `None` before the first failure.
    pub fn look(self) -> Option<Look> {
        (self.total > 0.0).then(|| Look { evaluations: self.samples, pf: self.pf(), ci95: self.interval(0.95) })
    }

    /// For a count it is exact, after Clopper and Pearson (1934).
    pub fn interval(self, confidence: f64) -> [f64; 2] {
        let of_count = |total: f64| clopper_pearson(total.ceil() as u64, self.samples, confidence);
        let most = of_count(self.at_worst().total)[1];
        match self.mean().map(|mean| (mean.interval(confidence), mean.is_sound() && self.undefined == 0)) {
            None => [of_count(self.total)[0], most],
            Some((interval, true)) => interval,
            Some(([low, _], false)) => [low, most],
        }
    }

    fn mean(self) -> Option<SampleMean> {
        let squares = self.squares.filter(|_| self.total > 0.0)?.max(f64::MIN_POSITIVE);
        Some(SampleMean { units: self.samples, evaluations: self.samples, ln_scale: 0.0, total: self.total, squares })
    }
}
