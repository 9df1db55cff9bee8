//! What a sample of the original event says about an estimate that was reached in another way.

use super::plain::missed_region;
use crate::math::digits::short;
use crate::method::policy::{REFUTING_FACTOR, TOLERATED_FACTOR};
use crate::method::{Concern, Error, Estimate, Trust};

pub fn compared(mut estimate: Estimate, check: &Estimate) -> Estimate {
    estimate.evaluations += check.evaluations;
    let mut faults = check.notes.warnings.iter().filter(|warning| warning.concern.trust() == check.trust());
    match (check.trust(), check.pf.zip(check.ci95())) {
        (Trust::Undefined, _) => estimate.notes.extend(faults.cloned()),
        (Trust::Sound | Trust::Imprecise, Some((pf, interval))) => match estimate.error {
            Error::Approximate(_) => weigh_approximation(&mut estimate, pf, interval),
            _ => {
                if let Some(reason) = missed_region(&estimate, check, "`auto`") {
                    estimate.notes.warn(Concern::Unconfirmed, format!("{reason}; use `auto`"));
                }
            }
        },
        _ => {
            let cause = faults.next().map_or("it gave no pf", |warning| &warning.message);
            estimate.notes.warn(
                Concern::Unchecked,
                format!("sampling could not test this result, so it decides no target: {cause}"),
            );
        }
    }
    estimate
}

fn weigh_approximation(estimate: &mut Estimate, sampled: f64, [low, high]: [f64; 2]) {
    let Some(pf) = estimate.pf else { return };
    // Where failure is the rule, it is survival that the approximation stands for.
    let is_apart = |factor: f64| pf < low / factor || pf > high * factor || 1.0 - pf < (1.0 - high) / factor;
    let found = format!("sampling gives a pf of about {}", short(sampled, 2));
    let concern = match estimate.notes.has(Concern::MomentsOnly) {
        _ if !is_apart(TOLERATED_FACTOR) => return estimate.notes.tell(format!("As a test, {found}.")),
        // FOSM's figure is an index that claims no more. Its verdict still needs the sample's.
        true => Concern::MomentsOnly,
        false if is_apart(REFUTING_FACTOR) => Concern::Refuted,
        false => Concern::Nonlinear,
    };
    estimate.notes.warn(concern, format!("{found}, so the approximation is poor here; use `auto`"));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::method::Warning;
    use crate::syntax::Method;

    fn trust_beside(check: &Estimate) -> Trust {
        compared(Estimate::by(Method::Form).at(1e-4, Error::Approximate(None)), check).trust()
    }

    #[test]
    fn an_approximation_is_trusted_as_far_as_a_sample_bears_it_out() {
        let sampled = |pf: f64| Estimate::by(Method::Mc).at(pf, Error::sampled([0.9 * pf, 1.1 * pf], 0.05));
        let trusts = [1.2e-4, 3e-4, 3e-5, 1e-2].map(|pf| trust_beside(&sampled(pf)));
        assert_eq!(trusts, [Trust::Sound, Trust::Doubted, Trust::Doubted, Trust::Unreliable]);
        assert_eq!(trust_beside(&sampled(1e-4).with(Warning::new(Concern::Unconfirmed, ""))), Trust::Doubted);
        assert_eq!(trust_beside(&sampled(1e-4).with(Warning::new(Concern::Undefined, ""))), Trust::Undefined);
    }
}
