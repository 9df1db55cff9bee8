//! When enough samples have been drawn.

use super::failures::Failures;
use super::tally::Tally;
use crate::graph::Term;
use crate::method::policy::{EARLY_CONFIDENCE, budget};
use crate::method::question::samples_for;
use crate::method::{Question, Sampler, Settings, Verdict};
use crate::syntax::OnUndefined;

pub struct Stopping<'a> {
    settings: &'a Settings,
    /// The fixed count, or else the budget.
    pub limit: u64,
    /// What the outermost quantile needs.
    pub needed_by_outputs: u64,
    /// Under `auto`: the samples after which the event is left to other methods.
    patience: Option<u64>,
    has_random_event: bool,
}

impl<'a> Stopping<'a> {
    pub fn new(question: &Question, settings: &'a Settings) -> Self {
        let is_random = |term: Term| term.known().is_none();
        let has_random_event = question.tallied().is_some_and(is_random);
        let has_random_output = question.outputs.iter().any(|output| is_random(output.1));
        let affordable = || {
            let affordable = budget::MONTE_CARLO
                / Term::walk(&question.terms()).iter().map(|term| 1 + term.parts().0.cost() as u64 / 4).sum::<u64>();
            affordable.next_multiple_of(2 * Sampler::CHUNK).min(budget::MOST_SAMPLES)
        };
        let limit = if has_random_event || has_random_output {
            settings.samples.or(settings.max_samples).unwrap_or_else(affordable)
        } else {
            0
        };
        let outermost = settings.quantiles.iter().fold(0.5, |least: f64, &p| least.min(p).min(1.0 - p));
        let needed_by_outputs =
            settings.wanted_cov().filter(|_| has_random_output).map_or(0, |cov| samples_for(outermost, cov));
        let patience = question.failure.filter(|_| has_random_event && settings.is_free_to_choose()).map(|event| {
            let cost: usize = Term::walk(&[event]).iter().map(|term| term.parts().0.cost()).sum();
            (budget::PLAIN_UNDER_AUTO / cost as u64).min(limit / 4)
        });
        Self { settings, limit, needed_by_outputs, patience, has_random_event }
    }

    pub fn is_finished(&self, tally: &Tally) -> bool {
        tally.samples >= self.limit
            || self.is_mostly_undefined(tally)
            || (tally.samples >= self.needed_by_outputs && (self.is_settled(tally) || self.has_given_up(tally)))
    }

    /// Integrals that fail are slow, and more of them would tell nothing new.
    pub fn is_mostly_undefined(&self, tally: &Tally) -> bool {
        2 * self.failures(tally).undefined > tally.samples
    }

    /// Under `auto`, the event is left to other methods as soon as plain sampling is clearly too slow for it.
    pub fn has_given_up(&self, tally: &Tally) -> bool {
        let Some((patience, cov)) = self.patience.zip(self.settings.wanted_cov()).filter(|_| tally.samples > 0) else {
            return false;
        };
        let is_hopeless = samples_for(self.failures(tally).interval(0.95)[1], cov) > patience;
        (tally.samples >= patience || is_hopeless) && !self.is_settled(tally) && !self.is_mostly_undefined(tally)
    }

    pub fn expected_samples(&self, tally: &Tally) -> u64 {
        let failures = self.failures(tally);
        match self.settings.wanted_cov() {
            Some(_) if !self.has_random_event => self.needed_by_outputs,
            Some(cov) if failures.at_worst().total > 0.0 && !self.is_precise(failures) => {
                ((tally.samples as f64 * (failures.at_worst().cov() / cov).powi(2)) as u64).max(self.needed_by_outputs)
            }
            Some(_) if self.is_settled(tally) => self.needed_by_outputs,
            _ => self.limit,
        }
        .min(self.limit)
    }

    pub fn failures(&self, tally: &Tally) -> Failures {
        self.as_read(tally.failures())
    }

    /// With the undefined samples read as the analysis says.
    pub fn as_read(&self, failures: Failures) -> Failures {
        match self.settings.on_undefined {
            Some(OnUndefined::Fail) => failures.at_worst(),
            Some(OnUndefined::Safe) => Failures { undefined: 0, ..failures },
            None => failures,
        }
    }

    pub fn is_precise(&self, failures: Failures) -> bool {
        let failures = if failures.is_spoiled() { failures.at_worst() } else { failures };
        self.settings.wanted_cov().is_some_and(|wanted| failures.cov() <= wanted && failures.is_sound())
    }

    fn is_settled(&self, tally: &Tally) -> bool {
        let Some(wanted) = self.settings.wanted_cov().filter(|_| tally.samples > 0) else { return false };
        let failures = self.failures(tally);
        let Some(target) = self.settings.target.filter(|_| self.has_random_event && !failures.is_spoiled()) else {
            return !self.has_random_event || self.is_precise(failures);
        };
        let interval = failures.interval(EARLY_CONFIDENCE);
        // A target that is plainly met is an answer, even where pf itself is too small to measure.
        let is_out_of_reach = self.patience.is_none()
            && failures.squares.is_none()
            && self.settings.cov.is_none()
            && samples_for(interval[1], wanted) > self.limit;
        Verdict::of(interval, target) != Verdict::Undecided && (self.is_precise(failures) || is_out_of_reach)
    }
}
