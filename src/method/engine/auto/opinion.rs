//! The samplers that check one another: how their estimates are compared, and put into words.

use super::regions::Guidance;
use crate::math::digits::{grouped, short, supported};
use crate::method::policy::COMPARISON_CONFIDENCE;
use crate::method::sampling::estimator::SampleMean;
use crate::method::{Concern, Warning};

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Importance,
    Chains(Guidance),
}

pub const SUBSET: Kind = Kind::Chains(Guidance::Margins);
pub const STEERED: Kind = Kind::Chains(Guidance::DesignPoints);
pub const KINDS: [Kind; 4] = [Kind::Importance, SUBSET, Kind::Chains(Guidance::Variance), STEERED];

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Kind::Importance => "Importance sampling",
            Kind::Chains(Guidance::Margins) => "Subset simulation",
            Kind::Chains(Guidance::Variance) => "Subset simulation from an inflated variance",
            Kind::Chains(Guidance::DesignPoints) => "Subset simulation towards the design points",
        }
    }
}

pub fn exceeds(higher: &SampleMean, lower: &SampleMean) -> bool {
    higher.total > 0.0
        && higher.interval(COMPARISON_CONFIDENCE)[0]
            > 1.01 * if lower.total > 0.0 { lower.interval(COMPARISON_CONFIDENCE)[1] } else { 0.0 }
}

pub fn line(name: &str, estimate: &SampleMean, verb: &str) -> String {
    let evaluations = grouped(estimate.evaluations);
    if estimate.total == 0.0 {
        return format!("{name} saw no failure in {evaluations} evaluations.");
    }
    format!(
        "{name} {verb} {} (cov {}) from {evaluations} evaluations.",
        supported(estimate.pf(), estimate.pf() * estimate.cov()),
        short(estimate.cov(), 2)
    )
}

pub fn unconfirmed(objection: Option<String>, estimate: &SampleMean) -> Option<Warning> {
    let (objection, pf) = (objection?, short(estimate.pf(), 2));
    let message = format!("pf is estimated at {pf}, but {objection}; raise `max_samples`, or compare the methods");
    (estimate.total > 0.0).then(|| Warning::new(Concern::Unconfirmed, message))
}
