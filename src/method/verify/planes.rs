//! Says where FORM or SORM is unfit for the model: by its structure, and by a small sample around the design points.

use super::judgement::Stakes;
use super::poles;
use crate::math::digits::short;
use crate::math::normal::normal_cdf;
use crate::method::engine::form::{Planes, discrete_variables, undefined_operators};
use crate::method::geometry::block::Function;
use crate::method::geometry::search::Located;
use crate::method::policy::{TOLERATED_FACTOR, budget};
use crate::method::sampling::estimator::{Estimator, SampleMean};
use crate::method::sampling::importance::{Component, Drawing, Mixture};
use crate::method::{Concern, Estimate, Machine, Question, Settings, Warning};

const SAMPLES: u64 = 2_048;
const SAMPLES_WITH_STEPS: u64 = 32_768;

pub fn check<'g>(
    mut estimate: Estimate,
    planes: &Planes<'g>,
    question: &Question<'g>,
    settings: &Settings,
    stakes: Stakes,
    machine: &Machine,
) -> Estimate {
    let (Planes { space, system, gaps, .. }, Some(pf), Some(beta)) = (planes, estimate.pf, estimate.beta) else {
        return estimate;
    };
    if system.points.iter().any(|(_, point)| !point.is_isolated()) {
        let message = "the design point is not unique: its neighbours on the surface are as near, so no plane stands for the region; use `auto`";
        estimate.notes.warn(Concern::Unfit, message);
    } else {
        let steps = discrete_variables(space, question).or_else(|| jump(planes));
        let has_steps = steps.is_some();
        estimate.notes.extend(steps);
        if system.points.iter().any(|(surface, _)| !surface.is_linear) {
            let claimed = normal_cdf(if system.origin_fails { beta } else { -beta });
            test_by_samples(&mut estimate, planes, claimed, has_steps, settings, stakes, machine);
        }
    }
    estimate.notes.extend(poles::weigh(space, system).into_iter().chain(gaps.weigh(space, question, settings, pf)));
    if estimate.is_ok() {
        estimate.notes.extend(undefined_operators(space, question, settings, [pf, beta], machine));
    }
    estimate
}

fn jump(planes: &Planes) -> Option<Warning> {
    let message =
        "a design point lies on a jump of the limit state, where FORM and SORM are rough at best; `auto` suits it";
    planes.system.points.iter().any(|(_, point)| point.is_on_jump).then(|| Warning::new(Concern::Jump, message))
}

/// `claimed` is the probability of the regions.
fn test_by_samples(
    estimate: &mut Estimate,
    planes: &Planes,
    claimed: f64,
    has_steps: bool,
    settings: &Settings,
    stakes: Stakes,
    machine: &Machine,
) {
    let system = &planes.system;
    if system.is_enclosed() {
        // Where more is at stake, `auto` samples the event itself.
        let message = "the median fails, and planes stand for the curved regions of survival around it; nothing has tested that, so use `auto`";
        return estimate.notes.extend((!stakes.are_high()).then(|| Warning::new(Concern::Nonlinear, message)));
    }
    let mean = sample(planes, if has_steps { SAMPLES_WITH_STEPS } else { SAMPLES }, claimed, settings, machine);
    estimate.evaluations += mean.units;
    let is_too_thin_to_see =
        mean.total == 0.0 && system.probability() < 30.0 * libm::exp(mean.ln_scale) / mean.units as f64;
    if !is_too_thin_to_see && excess(&mean, claimed) > 3.0 * mean.cov().min(1.0) {
        let [sampled, claimed] = [mean.pf(), claimed].map(|probability| short(probability, 2));
        let what = if system.origin_fails { "1 - pf" } else { "pf" };
        let message = format!(
            "the surface is far from flat: the approximation gives {what} = {claimed}, but a small sample around the design points gives about {sampled}; use `auto`"
        );
        estimate.notes.warn(if has_steps { Concern::Unfit } else { Concern::Nonlinear }, message);
    }
}

/// By how much the logarithms differ, beyond what is tolerated.
fn excess(mean: &SampleMean, claimed: f64) -> f64 {
    libm::log(mean.pf() / claimed).abs() - libm::log(TOLERATED_FACTOR)
}

/// The probability of the regions.
fn sample(
    Planes { space, system, .. }: &Planes,
    samples: u64,
    claimed: f64,
    settings: &Settings,
    machine: &Machine,
) -> SampleMean {
    let component = |((surface, point), share): (&Located, f64)| {
        Component::at(&surface.lift(&point.solution.u, space.dimension()), share)
    };
    let mixture = Mixture::new(system.points.iter().zip(system.shares()).map(component).collect(), space.dimension());
    let event = settings.judged(space.event);
    let event = Function::new(&space.axes, &[if system.origin_fails { !event } else { event }], machine.simd);
    let mut drawing = Drawing::new(mixture, &event, [settings.seed, 0], 0);
    let affordable = budget::TEST_OF_PLANES / drawing.unit_cost().operations;
    drawing.reach(samples.min(affordable).max(1), machine);
    // A thin region needs more samples before it shows at all, and so does a difference near the tolerance.
    let first = drawing.estimate();
    if first.cov() > 0.2 || (0.0..3.0 * first.cov()).contains(&excess(&first, claimed)) {
        drawing.reach((64 * samples).min(affordable), machine);
    }
    drawing.estimate()
}
