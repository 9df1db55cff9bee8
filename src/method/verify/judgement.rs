//! The verdict on a target.

use serde::Serialize;

use crate::math::digits::{grouped, short};
use crate::math::normal::normal_cdf;
use crate::method::policy::TOLERATED_FACTOR_AT_A_LIMIT;
use crate::method::{Concern, Error, Estimate, Trust, Verdict, greatest_pf};
use crate::syntax::Target;

/// What depends on an estimate. An approximation is tested the harder, the more does.
#[derive(Clone, Copy)]
pub enum Stakes {
    /// Only its figures.
    Figures,
    /// A design is chosen by them.
    Design,
    Target(Target),
    /// A parameter was chosen so that the estimate meets this target, perhaps only just.
    Limit(Target),
}

/// An estimate that has been through its checks.
pub struct Verified {
    estimate: Estimate,
    judgement: Option<Judgement>,
}

/// A verdict that a verified estimate has earned, or else undecided.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(transparent)]
pub struct Judgement(Verdict);

impl Stakes {
    pub fn target(self) -> Option<Target> {
        match self {
            Self::Target(target) | Self::Limit(target) => Some(target),
            Self::Figures | Self::Design => None,
        }
    }

    /// What the interval of a sample says about the target.
    pub(super) fn verdict_of_a_sample(self, interval: [f64; 2]) -> Option<Verdict> {
        match self {
            Self::Target(target) => Some(Verdict::of(interval, target)),
            Self::Limit(target) => {
                Some(Verdict::of(interval, Target::Pf(TOLERATED_FACTOR_AT_A_LIMIT * greatest_pf(target))))
            }
            Self::Figures | Self::Design => None,
        }
    }

    pub fn are_high(self) -> bool {
        !matches!(self, Self::Figures)
    }
}

impl Judgement {
    pub const UNDECIDED: Self = Self(Verdict::Undecided);

    pub fn verdict(self) -> Verdict {
        self.0
    }

    /// What is left of it in a result that is trusted only this far.
    pub fn given(self, trust: Trust) -> Self {
        if self.0 == Verdict::Met && trust != Trust::Sound { Self::UNDECIDED } else { self }
    }
}

impl Verified {
    /// `sampled` is the interval of the sample that an approximation was tested by.
    pub(super) fn new(mut estimate: Estimate, sampled: Option<[f64; 2]>, stakes: Stakes) -> Self {
        let is_approximate = matches!(estimate.error, Error::Approximate(_));
        if estimate.trust() == Trust::Undefined || (is_approximate && !estimate.is_ok()) {
            (estimate.pf, estimate.beta) = (None, None);
        }
        let verdict = match stakes {
            Stakes::Target(target) => Some(against(&mut estimate, sampled, target)),
            Stakes::Limit(target) => Some(at_limit(&mut estimate, sampled, target)),
            Stakes::Figures | Stakes::Design => None,
        };
        Self { judgement: verdict.map(|verdict| Judgement(verdict).given(estimate.trust())), estimate }
    }

    pub fn estimate(&self) -> &Estimate {
        &self.estimate
    }

    pub fn into_parts(self) -> (Estimate, Option<Judgement>) {
        (self.estimate, self.judgement)
    }
}

/// By the interval where there is one, and otherwise by beta. A sample that has tested it must say the same.
fn against(estimate: &mut Estimate, sampled: Option<[f64; 2]>, target: Target) -> Verdict {
    let leaves_interval = |trust| matches!(trust, Trust::Sound | Trust::NoFailureFound | Trust::Imprecise);
    if !estimate.notes.warnings.iter().all(|warning| leaves_interval(warning.concern.trust())) {
        return Verdict::Undecided;
    }
    let own = match (estimate.ci95(), estimate.beta, target) {
        (Some(interval), ..) => Verdict::of(interval, target),
        (None, Some(beta), Target::Beta(least)) if beta >= least - 1e-9 => Verdict::Met,
        (None, Some(beta), _) => Verdict::of([normal_cdf(-beta); 2], target),
        (None, None, _) => return Verdict::Undecided,
    };
    match sampled {
        _ if own == Verdict::Undecided => {
            let count = grouped(estimate.evaluations);
            estimate.notes.warn(
                Concern::Undecided,
                format!("after {count} samples the target still lies inside the interval of pf"),
            );
            own
        }
        Some(interval) if Verdict::of(interval, target) != own => unsupported(estimate, interval),
        _ => own,
    }
}

fn at_limit(estimate: &mut Estimate, sampled: Option<[f64; 2]>, target: Target) -> Verdict {
    let limit = greatest_pf(target);
    let least = estimate.ci95().map(|[low, _]| low).or(estimate.pf);
    match sampled {
        _ if estimate.trust() != Trust::Sound || least.is_none_or(|least| least > limit * (1.0 + 1e-6)) => {
            Verdict::Undecided
        }
        Some(interval) if Stakes::Limit(target).verdict_of_a_sample(interval) != Some(Verdict::Met) => {
            unsupported(estimate, interval)
        }
        _ => Verdict::Met,
    }
}

fn unsupported(estimate: &mut Estimate, interval: [f64; 2]) -> Verdict {
    let [low, high] = interval.map(|end| short(end, 3));
    let message =
        format!("sampling puts pf at {low} to {high}, which does not bear out the approximation's verdict; use `auto`");
    estimate.notes.warn(Concern::Undecided, message);
    Verdict::Undecided
}
