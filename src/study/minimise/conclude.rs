//! From the trials of a search to its result, with the probabilities at the optimum verified.

use indexmap::IndexMap;

use super::cost::Priced;
use super::descent::{EXACT_TOLERANCE, Trial};
use super::ranges::with;
use super::search::Search;
use super::source::{Reading, Source};
use crate::math::digits::{plain, short};
use crate::method::{Concern, Optimum, Outcome, Probability, Status, Trust, Warning};
use crate::syntax::Problem;

/// A trial that has only followed its design points may differ by this much from the verified beta.
const SAME_BETA: f64 = 1e-3;
/// One that was sampled after a precedent may differ from the verified pf by so many standard errors.
const SAME_PF: f64 = 3.5;

impl Search<'_> {
    pub(super) fn conclude(&self, mut outcome: Outcome) -> Result<Outcome, Vec<Problem>> {
        let ranked = self.ranked();
        let best = ranked.first().filter(|best| best.1.shortfall() == 0.0);
        if !self.machine.is_interrupted() {
            outcome.extend(self.gaps(&ranked));
            match best {
                Some((place, best)) => self.verify(place, best, &mut outcome)?,
                None => {
                    let message = "no values that were tried have a cost and meet the constraints; widen `over`, or allow more samples";
                    outcome.extend([Warning::new(Concern::NoSolution, message)]);
                }
            }
        }
        if let Some((place, best)) = best {
            outcome.solution = self.names().zip(self.ranges.values_at(place)).collect();
            outcome.optimum = Some(self.optimum(place, best));
        }
        if self.machine.is_interrupted() {
            outcome.steps.extend(best.map(|_| format!("These are the best values of {} trials so far.", ranked.len())));
            outcome.extend((!outcome.partial).then(Warning::interrupted));
        }
        outcome.evaluations += self.pricing.borrow().sources.iter().map(Source::evaluations).sum::<u64>();
        Ok(outcome)
    }

    fn names(&self) -> impl Iterator<Item = String> {
        self.minimise.over.iter().map(|(name, _)| name.value.clone())
    }

    fn verify(&self, place: &[f64], best: &Priced, outcome: &mut Outcome) -> Result<(), Vec<Problem>> {
        let values = self.ranges.values_at(place);
        for (axis, name) in self.names().enumerate().filter(|&(axis, _)| self.is_at_an_end(place, best, axis)) {
            let message = format!("the least cost lies at the end of the range, {name} = {}", plain(values[axis]));
            outcome.extend([Warning::new(Concern::SolutionAtBound, message)]);
        }
        for name in self.pricing.borrow().pinned() {
            let message = format!("the analyses in the cost set `{name}` themselves, so their pf ignores its choice");
            outcome.extend([Warning::new(Concern::PinnedParameter, message)]);
        }
        let verified = self.pricing.borrow_mut().verified_at(&values, self.machine)?;
        for ((source, reading), rows) in self.pricing.borrow().sources.iter().zip(&best.readings).zip(verified) {
            outcome.evaluations += rows.iter().map(|row| row.evaluations).sum::<u64>();
            outcome.extend(inherited(source, reading, rows));
        }
        Ok(())
    }

    fn optimum(&self, place: &[f64], best: &Priced) -> Optimum {
        let probability = |(source, reading): (&Source, &std::rc::Rc<Reading>)| {
            let (worst, rows) = (&reading.worst, source.plan.grid.has_rows().then_some(reading.pfs.len()));
            (source.name().to_owned(), Probability { rows, pf: worst.pf, beta: worst.beta, ci95: worst.ci95() })
        };
        let analyses = self.pricing.borrow().sources.iter().zip(&best.readings).map(probability).collect();
        let curves =
            self.names().zip(0..).filter(|_| self.is_thorough()).map(|(name, axis)| (name, self.curve(place, axis)));
        Optimum {
            cost: best.cost,
            cost_ci95: (best.error > 0.0).then(|| [-1.96, 1.96].map(|reach| best.cost + reach * best.error)),
            analyses,
            curves: curves.collect(),
        }
    }

    /// A tiny share of a vast range can still be far from its end, so the cost at the end decides.
    fn is_at_an_end(&self, place: &[f64], best: &Priced, axis: usize) -> bool {
        let (share, end) = (place[axis], place[axis].round());
        let most = best.cost + best.error.max(EXACT_TOLERANCE * best.cost.abs());
        (share - end).abs() < EXACT_TOLERANCE
            && self.at(&with(place, axis, end)).is_some_and(|there| there.cost <= most)
    }

    fn gaps(&self, trials: &[Trial]) -> Option<Warning> {
        let gaps: Vec<_> = trials.iter().filter(|trial| trial.1.cost.is_nan()).collect();
        let ((place, first), pricing) = (gaps.first()?, self.pricing.borrow());
        let values = self.names().zip(self.ranges.values_at(place));
        let values: Vec<_> = values.map(|(name, value)| format!("{name} = {}", short(value, 6))).collect();
        let doubtful = pricing
            .sources
            .iter()
            .zip(&first.readings)
            .find(|(_, reading)| reading.worst.status() > Status::NoFailureFound);
        let cause = doubtful.and_then(|(source, reading)| {
            Some(format!("in `{}`, {}", source.name(), reading.worst.notes.warnings.first()?.message))
        });
        let message = format!(
            "{} of {} trials have no cost, so a better solution may lie there; at {}, {}",
            gaps.len(),
            trials.len(),
            values.join(", "),
            cause.unwrap_or("the cost is undefined".into())
        );
        Some(Warning::new(Concern::GapsInCost, message))
    }
}

fn differs(verified: &Outcome, pf: f64, cov: Option<f64>) -> bool {
    let error = libm::hypot(verified.cov.unwrap_or(0.0), cov.unwrap_or(0.0));
    error > 0.0 && verified.pf.is_none_or(|verified| libm::log(verified / pf).abs() > SAME_PF * error)
}

/// What the warnings of an analysis in the cost mean for the optimum. Rows that have the same one are counted.
fn inherited(source: &Source, reading: &Reading, rows: Vec<Outcome>) -> Vec<Warning> {
    let (name, mut found, mut is_doubted) = (source.name(), IndexMap::new(), false);
    for (row, outcome) in rows.into_iter().enumerate() {
        let is_followed = reading.slopes.is_some() && outcome.pf.is_some_and(|pf| pf > 0.0);
        is_doubted |= is_followed && outcome.beta.is_some_and(|beta| beta < reading.beta(row) - SAME_BETA);
        is_doubted |= source.has_followed_a_precedent() && differs(&outcome, reading.pfs[row], reading.covs[row]);
        for (number, Warning { concern, message }) in outcome.warnings.into_iter().enumerate() {
            is_doubted |= concern.trust() == Trust::Doubted;
            // A failure too rare to be found adds nothing to the cost.
            let concern = if concern == Concern::NoFailure { Concern::OnlyABound } else { concern };
            let place = source.plan.grid.place(row, 0);
            let key = (concern.code(), concern.trust() as u8, place.is_none().then_some(number));
            let place = place.map(|place| place + ", ").unwrap_or_default();
            found.entry(key).or_insert((concern, format!("in `{name}`, {place}{message}"), 0)).2 += 1;
        }
    }
    let counted = found.into_values().map(|(concern, message, count)| match count {
        1 => Warning::new(concern, message),
        count => Warning::new(concern, format!("{message} (and in {} more rows)", count - 1)),
    });
    let message = format!("the optimum rests on the pf of `{name}`, which is in doubt at these values");
    counted.chain(is_doubted.then(|| Warning::new(Concern::Unconfirmed, message))).collect()
}
