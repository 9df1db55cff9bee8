//! How far an estimate can be relied on, and how it compares with a target.

use serde::Serialize;

use crate::math::normal::normal_cdf;
use crate::syntax::Target;

/// From the best to the worst. A whole is trusted as far as its worst part.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Trust {
    /// Nothing speaks against the figures. Only then can a target be met.
    #[default]
    Sound,
    /// The figures are the method's, but pf may be far from them, so they decide no target.
    Doubted,
    /// There is no figure, and at most an upper bound.
    NoFailureFound,
    /// The interval holds, but is wider than wanted. It can still show that a target is missed.
    Imprecise,
    /// A check has failed, or the work was not finished.
    Unreliable,
    /// The event has no value in too likely a region.
    Undefined,
}

/// Whether an answer can be used, from the best to the worst.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// The answer can be used.
    #[default]
    Ok,
    /// No sample and no search found a failure.
    NoFailureFound,
    /// The wanted precision was not reached, or a check has failed.
    NotConverged,
    /// Too many samples give NaN.
    Undefined,
}

/// How an answer compares with its target, from the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    /// The structure is reliable enough.
    Met,
    /// The answer is too uncertain to tell.
    Undecided,
    /// The structure is not reliable enough.
    Missed,
}

impl Trust {
    pub fn status(self) -> Status {
        match self {
            Self::Sound | Self::Doubted => Status::Ok,
            Self::NoFailureFound => Status::NoFailureFound,
            Self::Imprecise | Self::Unreliable => Status::NotConverged,
            Self::Undefined => Status::Undefined,
        }
    }
}

impl Verdict {
    /// For an interval of pf. It is decided only where the whole interval lies on one side of the target.
    pub fn of([low, high]: [f64; 2], target: Target) -> Self {
        match greatest_pf(target) {
            limit if high <= limit => Verdict::Met,
            limit if low > limit => Verdict::Missed,
            _ => Verdict::Undecided,
        }
    }
}

pub fn greatest_pf(target: Target) -> f64 {
    match target {
        Target::Pf(pf) => pf,
        Target::Beta(beta) => normal_cdf(-beta),
    }
}
