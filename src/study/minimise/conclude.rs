//! From the trials of a search to its result, with the probabilities at the optimum verified.

use super::cost::Priced;
use super::{EXACT_TOLERANCE, Search, values_at};
use crate::math::digits::{plain, short};
use crate::method::{Concern, Estimate, Optimum, Outcome, Probability, Status, Trust, Warning};
use crate::syntax::Problem;

impl Search<'_> {
    pub(super) fn conclude(&self, mut outcome: Outcome) -> Result<Outcome, Vec<Problem>> {
        let ranked = self.ranked();
        self.warn_of_gaps(&ranked, &mut outcome);
        match ranked.first().filter(|best| best.1.shortfall() == 0.0) {
            _ if self.machine.is_interrupted() => outcome.extend([Warning::interrupted()]),
            Some((place, best)) => self.describe(place, best, &mut outcome)?,
            None => {
                let message = "no values that were tried have a cost and meet the constraints; widen `over`, or allow more samples";
                outcome.extend([Warning::new(Concern::NoSolution, message)]);
            }
        }
        outcome.evaluations += self.pricing.borrow().evaluations();
        Ok(outcome)
    }

    fn describe(&self, place: &[f64], best: &Priced, outcome: &mut Outcome) -> Result<(), Vec<Problem>> {
        let (names, values) =
            (self.minimise.over.iter().map(|(name, _)| name.value.clone()), values_at(self.minimise, place));
        outcome.solution = names.clone().zip(values.iter().copied()).collect();
        for (axis, name) in names.clone().enumerate().filter(|&(axis, _)| self.is_at_an_end(place, best, axis)) {
            let message = format!("the least cost lies at the end of the range, {name} = {}", plain(values[axis]));
            outcome.extend([Warning::new(Concern::SolutionAtBound, message)]);
        }
        for name in self.pricing.borrow().pinned() {
            let message = format!("the analyses in the cost set `{name}` themselves, so their pf ignores its choice");
            outcome.extend([Warning::new(Concern::PinnedParameter, message)]);
        }
        for (name, verified) in self.pricing.borrow_mut().verified_at(&values, self.machine)? {
            outcome.evaluations += verified.evaluations;
            outcome.extend(inherited(&name, verified));
        }
        let probability = |(name, result): (&String, &Estimate)| {
            (name.clone(), Probability { pf: result.pf, beta: result.beta, ci95: result.ci95() })
        };
        outcome.optimum = Some(Optimum {
            cost: best.cost,
            cost_ci95: (best.error > 0.0).then(|| [-1.96, 1.96].map(|reach| best.cost + reach * best.error)),
            analyses: best.results.iter().map(probability).collect(),
            curves: names.zip(0..).map(|(name, axis)| (name, self.curve(place, axis))).collect(),
        });
        Ok(())
    }

    /// A tiny share of a vast range can still be far from its end, so the cost at the end decides.
    fn is_at_an_end(&self, place: &[f64], best: &Priced, axis: usize) -> bool {
        let (share, end) = (place[axis], place[axis].round());
        let is_as_good = |there: Priced| there.cost <= best.cost + best.error.max(EXACT_TOLERANCE * best.cost.abs());
        (share - end).abs() < EXACT_TOLERANCE
            && self.at(&[&place[..axis], &[end], &place[axis + 1..]].concat()).is_some_and(is_as_good)
    }

    fn warn_of_gaps(&self, trials: &[(Vec<f64>, Priced)], outcome: &mut Outcome) {
        let gaps: Vec<_> = trials.iter().filter(|trial| trial.1.cost.is_nan()).collect();
        let Some((place, first)) = gaps.first().filter(|_| !self.machine.is_interrupted()) else { return };
        let values = self.minimise.over.iter().zip(values_at(self.minimise, place));
        let values: Vec<_> = values.map(|((name, _), value)| format!("{} = {}", name.value, short(value, 6))).collect();
        let doubtful = first.results.iter().find(|(_, result)| result.status() > Status::NoFailureFound);
        let cause = doubtful
            .and_then(|(name, result)| Some(format!("in `{name}`, {}", result.notes.warnings.first()?.message)));
        let message = format!(
            "{} of {} trials have no cost, so a better solution may lie there; at {}, {}",
            gaps.len(),
            trials.len(),
            values.join(", "),
            cause.unwrap_or("the cost is undefined".into())
        );
        outcome.extend([Warning::new(Concern::GapsInCost, message)]);
    }
}

/// What the warnings of an analysis in the cost mean for the optimum.
fn inherited(name: &str, verified: Outcome) -> Vec<Warning> {
    let is_doubted = verified.warnings.iter().any(|warning| warning.concern.trust() == Trust::Doubted);
    let of_analysis = verified.warnings.into_iter().map(|Warning { concern, message }| {
        // A failure too rare to be found adds nothing to the cost.
        let concern = if concern == Concern::NoFailure { Concern::OnlyABound } else { concern };
        Warning::new(concern, format!("in `{name}`, {message}"))
    });
    let message = format!("the optimum rests on the pf of `{name}`, which is in doubt at these values");
    of_analysis.chain(is_doubted.then(|| Warning::new(Concern::Unconfirmed, message))).collect()
}
