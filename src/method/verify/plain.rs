//! Checks between plain samples and other ways to the same pf.

use crate::graph::{Fragment, Term};
use crate::math::counts::clopper_pearson;
use crate::math::digits::{grouped, short};
use crate::method::engine::auto;
use crate::method::geometry::Space;
use crate::method::policy::{AMPLE_FAILURES, DEFAULT_COV, budget};
use crate::method::reduce::observations::{by_relevance, with_rounding};
use crate::method::source::{Errors, Source};
use crate::method::{Concern, Estimate, Machine, Question, Sampler, Settings};
use crate::syntax::Method;

/// A sum is wrong only by a fault of the program, so chance must never accuse it.
const CONFIDENCE_AGAINST_A_SUM: f64 = 1.0 - 1e-9;

/// A plain mean of conditional probabilities cannot know of a region that its samples never reached.
pub fn audit_mean(
    mut mean: Estimate,
    source: &Source,
    settings: &Settings,
    machine: &Machine,
) -> Result<Estimate, Errors> {
    if !mean.is_ok() || mean.pf.is_none_or(|pf| pf * mean.samples as f64 >= AMPLE_FAILURES) {
        return Ok(mean);
    }
    let question = source.original()?;
    let space = Space::new(question.failure.expect("it was sampled"), &question.variables);
    let settings = Settings { method: Method::Importance, max_samples: None, ..settings.auto(DEFAULT_COV) };
    let (opinion, _) = auto::estimate(&question, space, &settings, None, machine);
    if let Some(reason) = missed_region(&mean, &opinion, "importance sampling") {
        mean.notes.warn(Concern::Unconfirmed, format!("{reason}; use `auto` without `samples`"));
    }
    Ok(mean)
}

/// Says so where an opinion lies clearly above the estimate's interval.
pub fn missed_region(estimate: &Estimate, opinion: &Estimate, source: &str) -> Option<String> {
    let (pf, [_, high]) = (opinion.pf?, estimate.ci95()?);
    let least = pf * (1.0 - 3.0 * opinion.cov().unwrap_or(0.0));
    let message = format!("the samples have missed where failure is likeliest, since {source} gives {}", short(pf, 2));
    (least > (1.0 + DEFAULT_COV) * high).then_some(message)
}

/// A tree's sum comes from a rewritten event. A few plain samples of the original show a gross fault in that.
pub fn test_sum(mut sum: Estimate, question: &Question, settings: &Settings, machine: &Machine) -> Estimate {
    let (Some(event), Some([low, high])) = (question.failure, sum.ci95()) else { return sum };
    // Other observations may be readings, which hold in no sample.
    let [observed, _] = by_relevance(&question.given, event);
    let observed = observed.into_iter().map(with_rounding).fold(event.graph().constant(1.0), Term::and);
    let terms = [observed, settings.counted(event).and(observed)];
    let cost = Fragment::new(&Term::inputs(&terms), &terms).cost() as u64;
    let (sampler, mut counts) = (Sampler::new(&terms, settings.seed, machine.simd), [0; 2]);
    let samples = (budget::TEST_OF_A_SUM / cost.max(1)).clamp(1, Sampler::CHUNK);
    sampler.draw(&mut sampler.scratch(), 0, samples, |term, _, truths| {
        counts[term] += truths.iter().filter(|&&truth| truth == 1.0).count() as u64;
    });
    let [observed, failed] = counts;
    let [least, most] =
        if observed > 0 { clopper_pearson(failed, observed, CONFIDENCE_AGAINST_A_SUM) } else { [0.0, 1.0] };
    if least > high || most < low {
        let message = format!(
            "{} of {} plain samples fail, which contradicts the sum; use `mc`",
            grouped(failed),
            grouped(observed)
        );
        sum.notes.warn(Concern::Unconfirmed, message);
    }
    sum
}
