//! From counts to an estimate that says how far it can be trusted.

use super::failures::Failures;
use super::stopping::Stopping;
use super::tally::{Counts, Tally};
use crate::graph::Term;
use crate::math::digits::{grouped, short};
use crate::math::simd::Simd;
use crate::method::engine::certain;
use crate::method::policy::TOLERATED_UNDEFINED;
use crate::method::{
    Concern, Description, Error, Estimate, Notes, Outputs, Question, Sampler, Scatter, Settings, Summary, Undefined,
    Verdict, Warning,
};
use crate::syntax::{Method, OnUndefined};

pub struct PlainRun {
    pub estimate: Estimate,
    pub outputs: Outputs,
    /// Failure is too rare for plain sampling, which has left pf to other samplers.
    pub is_open: bool,
}

impl PlainRun {
    /// For a run that was made for the outputs alone.
    pub fn into_outputs(mut self) -> Outputs {
        self.outputs.notes.append(self.estimate.notes);
        Outputs { evaluations: self.estimate.evaluations, ..self.outputs }
    }
}

pub fn conclude(question: &Question, settings: &Settings, rule: &Stopping, tally: &Tally, simd: Simd) -> PlainRun {
    let run = Run { question, settings, rule, tally, simd };
    let mut is_open = false;
    let mut estimate = match question.tallied() {
        Some(event) if event.known().is_some() => certain::not_random(event, question, Method::Mc, settings),
        Some(_) if rule.has_given_up(tally) && rule.is_finished(tally) => {
            is_open = true;
            Estimate { failures: Some(rule.failures(tally).total as u64), ..Estimate::by(Method::Mc) }
        }
        Some(event) if tally.samples > 0 => run.estimate(event),
        _ => Estimate::by(Method::Mc),
    };
    (estimate.evaluations, estimate.samples) = (tally.samples, tally.samples);
    estimate.max_samples = (settings.samples.is_none() && rule.limit > 0).then_some(rule.limit);
    if !rule.is_finished(tally) {
        estimate.notes.warnings.insert(0, Warning::interrupted());
    }
    PlainRun { estimate, outputs: run.outputs(), is_open }
}

struct Run<'a, 'g> {
    question: &'a Question<'g>,
    settings: &'a Settings,
    rule: &'a Stopping<'a>,
    tally: &'a Tally,
    simd: Simd,
}

impl<'g> Run<'_, 'g> {
    fn estimate(&self, event: Term<'g>) -> Estimate {
        let failures = self.rule.failures(self.tally);
        let mut estimate = Estimate {
            error: Error::bound(failures.interval(0.95)),
            failures: (!self.tally.is_averaged).then_some(failures.total as u64),
            ..Estimate::by(Method::Mc)
        };
        estimate.notes.extend(self.undefined_event(event, failures));
        if failures.is_spoiled() {
            return estimate;
        }
        if !self.rule.is_precise(failures) {
            estimate.notes.extend(self.shortfall(failures));
        }
        let earlier = self.tally.trail.0.iter().map(|noted| self.rule.as_read(noted.1));
        estimate.trail = earlier.chain([failures]).filter_map(Failures::look).collect();
        if estimate.notes.has(Concern::NoFailure) {
            return estimate;
        }
        let scatter = Scatter { ci95: failures.interval(0.95), cov: (failures.total > 0.0).then(|| failures.cov()) };
        estimate.at(failures.pf(), Error::Sampled(scatter))
    }

    fn undefined_event(&self, event: Term<'g>, failures: Failures) -> Option<Warning> {
        let (concern, consequence) = match self.settings.on_undefined {
            None if failures.is_spoiled() => {
                (Concern::Undefined, "mend the model, or set `on_undefined` to \"fail\" or \"safe\"")
            }
            None if failures.undefined > 0 => (Concern::FewUndefined, "the interval covers both readings"),
            None => return None,
            Some(_) if !self.tally.failures().is_spoiled() => return None,
            Some(OnUndefined::Fail) => (Concern::UndefinedAsSet, "they count as failures"),
            Some(OnUndefined::Safe) => (Concern::UndefinedAsSet, "they count as safe"),
        };
        Some(Warning::new(concern, format!("{}; {consequence}", self.undefined_samples(event, &self.tally.failure))))
    }

    /// Fewer failures than wanted are still an answer where the count was fixed, or where they decide the target.
    fn shortfall(&self, failures: Failures) -> Option<Warning> {
        let interval = failures.interval(0.95);
        let is_decided = self.settings.target.is_some_and(|target| Verdict::of(interval, target) != Verdict::Undecided);
        let is_accepted = self.settings.samples.is_some() || (is_decided && self.settings.cov.is_none());
        let samples = grouped(failures.samples);
        if failures.total == 0.0 {
            let message =
                format!("none of {samples} samples failed: pf is below {} with 95 % confidence", short(interval[1], 2));
            return Some(Warning::new(if is_accepted { Concern::OnlyABound } else { Concern::NoFailure }, message));
        }
        if !failures.is_sound() {
            let message =
                format!("a few of the {samples} samples make up most of pf, so its error is unknown; use `auto`");
            return Some(Warning::new(Concern::UnevenWeights, message));
        }
        let wanted = self.settings.wanted_cov()?;
        let (concern, advice) = match is_accepted {
            true => (Concern::ImpreciseAsAllowed, ""),
            false => (Concern::Imprecise, "; raise `max_samples` or `cov`"),
        };
        let reached = short(failures.cov(), 2);
        let message = format!("after {samples} samples pf has a cov of {reached}, not the {wanted} wanted{advice}");
        self.rule.is_finished(self.tally).then(|| Warning::new(concern, message))
    }

    fn outputs(&self) -> Outputs {
        let (mut outputs, mut sampled) = (Outputs::default(), self.tally.outputs.iter());
        for (name, term) in &self.question.outputs {
            let description = match term.known() {
                Some(value) => {
                    if value.is_nan() {
                        outputs.notes.warn(Concern::Undefined, self.trace(*term, 0).to_string());
                    }
                    Description::Fixed { value }
                }
                None => {
                    let (counts, sketch) = sampled.next().expect("each random output has a tally");
                    self.undefined_output(name, *term, counts, &mut outputs.notes);
                    let summary = Summary::new(&counts.moments, &sketch.ranks(), &self.settings.quantiles);
                    Description::Random(Box::new(summary))
                }
            };
            outputs.described.insert(name.clone(), description);
        }
        let is_cut_short = !self.rule.is_finished(self.tally) || self.rule.is_mostly_undefined(self.tally);
        if self.settings.samples.is_none() && self.tally.samples < self.rule.needed_by_outputs && !is_cut_short {
            let (drawn, needed) = (grouped(self.tally.samples), grouped(self.rule.needed_by_outputs));
            let message = format!(
                "the outermost quantile needs {needed} samples, but the budget ended at {drawn}; raise `max_samples` or `cov`"
            );
            outputs.notes.warn(Concern::Imprecise, message);
        }
        outputs
    }

    fn undefined_output(&self, name: &str, term: Term<'g>, counts: &Counts, notes: &mut Notes) {
        if counts.undefined > 0 {
            let is_tolerated = self.settings.on_undefined.is_some()
                || (counts.undefined as f64) < TOLERATED_UNDEFINED * self.tally.samples as f64;
            let message =
                format!("the statistics of `{name}` leave out samples: {}", self.undefined_samples(term, counts));
            notes.warn(if is_tolerated { Concern::OutputSeldomUndefined } else { Concern::OutputUndefined }, message);
        }
    }

    fn undefined_samples(&self, term: Term<'g>, counts: &Counts) -> String {
        let source = self.trace(term, counts.first_undefined.unwrap_or(0));
        format!(
            "{} of {} samples are undefined; in the first, {source}",
            grouped(counts.undefined),
            grouped(self.tally.samples)
        )
    }

    fn trace(&self, term: Term<'g>, sample: u64) -> Undefined {
        Undefined::trace(term, &Sampler::replay(term, self.settings.seed, self.simd, sample), &self.question.variables)
    }
}
