//! An output's distribution, and its side that fails.

use super::density::{Density, Support, quantile, sorted};
use crate::graph::{Op, Term};
use crate::math::normal::normal_cdf;

/// A point of the distribution curve rests on at least this many samples beyond it.
const FEWEST_BEYOND: f64 = 10.0;
const FEWEST_TO_SEPARATE: usize = 100;

#[derive(Clone, Debug)]
pub struct Spread {
    pub name: String,
    pub density: Density,
    /// The part of each share that fails.
    pub failing: Vec<f64>,
    /// Values, each with the probability of not exceeding it.
    pub curve: Vec<[f64; 2]>,
    pub limit: Option<Limit>,
    pub samples: usize,
    /// The same without the observations, where there are any.
    pub prior: Option<Box<Spread>>,
}

/// The value at which failure starts.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    pub value: f64,
    pub fails_below: bool,
}

impl Spread {
    pub(super) fn of(name: &str, values: &[f64], truths: &[f64], limit: Option<Limit>) -> Option<Self> {
        let with_truth =
            |wanted| sorted(values.iter().zip(truths).filter(|pair| *pair.1 == wanted).map(|pair| *pair.0).collect());
        let (all, failed) = (sorted(values.to_vec()), with_truth(1.0));
        let support = Support::of_sorted(&all)?;
        let levels = (-90..=90).map(|step| normal_cdf(f64::from(step) / 20.0));
        let resolved = levels.filter(|level| level.min(1.0 - level) * all.len() as f64 >= FEWEST_BEYOND);
        Some(Self {
            name: name.to_owned(),
            failing: support.shares(&failed, all.len()),
            curve: resolved.map(|level| [quantile(&all, level), level]).collect(),
            limit: limit.or_else(|| Limit::between(&failed, &with_truth(0.0))),
            density: Density { shares: support.shares(&all, all.len()), support },
            samples: all.len(),
            prior: None,
        })
    }

    /// The two share one axis, which is logarithmic only if that suits both.
    pub(super) fn beside(mut self, prior: Option<Vec<f64>>) -> Self {
        let Some(mut prior) = prior.and_then(|values| Self::of(&self.name, &values, &[], None)) else { return self };
        let suits = |spread: &Self| matches!(spread.density.support, Support::Bins { is_logarithmic: true, .. });
        let suits_both = suits(&self) && suits(&prior);
        for spread in [&mut self, &mut prior] {
            if let Support::Bins { is_logarithmic, .. } = &mut spread.density.support {
                *is_logarithmic = suits_both;
            }
        }
        Self { prior: Some(Box::new(prior)), ..self }
    }
}

impl Limit {
    /// Where the event compares the output with a number, or is a difference that does.
    pub(super) fn in_event<'g>(event: Term<'g>, output: Term<'g>) -> Option<Self> {
        let (Op::Less | Op::LessOrEqual, sides) = event.parts() else { return None };
        let of = |less: Term<'g>, greater: Term<'g>| {
            let below = greater.known().filter(|_| less == output).map(|value| Self { value, fails_below: true });
            let above = less.known().filter(|_| greater == output).map(|value| Self { value, fails_below: false });
            let margin = (less - greater == output).then_some(Self { value: 0.0, fails_below: true });
            below.or(above).or(margin)
        };
        let inner = || match sides[0].parts() {
            (Op::Subtract, parts) if sides[1].known() == Some(0.0) => of(parts[0], parts[1]),
            _ => None,
        };
        of(sides[0], sides[1]).or_else(inner).filter(|limit| limit.value.is_finite())
    }

    /// Where all failing samples lie on one side of all others.
    fn between(failed: &[f64], safe: &[f64]) -> Option<Self> {
        if failed.len().min(safe.len()) < FEWEST_TO_SEPARATE {
            return None;
        }
        let gap = |lower: &[f64], upper: &[f64]| {
            let (end, start) = (lower[lower.len() - 1], upper[0]);
            (end < start).then_some(end.midpoint(start)).filter(|middle| middle.is_finite())
        };
        let below = gap(failed, safe).map(|value| Self { value, fails_below: true });
        below.or(gap(safe, failed).map(|value| Self { value, fails_below: false }))
    }
}
