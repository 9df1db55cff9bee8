//! Where the event is undefined, and whether that matters to a design-point search.

use crate::graph::{Op, Term};
use crate::math::digits::short;
use crate::math::vector::{moved, scaled};
use crate::method::geometry::Space;
use crate::method::geometry::block::Function;
use crate::method::geometry::domain::undefined_modes;
use crate::method::geometry::explore::{Effort, Survey};
use crate::method::geometry::search::Located;
use crate::method::policy::{TOLERATED_UNDEFINED, budget};
use crate::method::sampling::estimator::Estimator;
use crate::method::sampling::importance::{Component, Drawing, Mixture};
use crate::method::{Concern, Machine, Question, Settings, Undefined, Warning};
use crate::syntax::OnUndefined;

/// How far to either side of a border the event is tried, in standard deviations.
const BESIDE: f64 = 1e-3;
const FEWEST_SAMPLES: u64 = 256;
const MOST_SAMPLES: u64 = 4_096;
const FOLLOWED_RAYS: usize = 8;
const STEPS_ALONG_A_RAY: u32 = 32;

/// The nearest points of the regions in which the event has no value.
pub struct Gaps<'g>(Vec<Gap<'g>>);

struct Gap<'g> {
    border: Located<'g>,
    /// A point just behind the border.
    inside: Vec<f64>,
    /// The event holds just before the border.
    is_beyond_failure: bool,
}

impl<'g> Gaps<'g> {
    pub fn new(space: &Space<'g>, effort: Effort, machine: &Machine) -> Self {
        let survey =
            Survey::new(space, undefined_modes(space), &[], Effort { rays: 16, patience: 2, ..effort }, machine);
        // An operation may have no value where the event still has one.
        let gap = |(surface, point): Located<'g>| {
            let inwards =
                point.faces.iter().fold(point.solution.u.clone(), |u, face| moved(&u, BESIDE, &face.half_space.normal));
            let [inside, before] =
                [inwards, scaled(&point.solution.u, 1.0 - BESIDE)].map(|u| surface.lift(&u, space.dimension()));
            let before = space.truth_at(&before);
            let is_real = space.truth_at(&inside).is_nan() && !before.is_nan();
            is_real.then_some(Gap { border: (surface, point), inside, is_beyond_failure: before == 1.0 })
        };
        Self(survey.points().into_iter().filter_map(gap).collect())
    }

    /// Those that count as failure, and are not inside the failure region anyway.
    pub fn failing(&self, settings: &Settings, origin_fails: bool) -> Vec<Located<'g>> {
        let counts = settings.on_undefined == Some(OnUndefined::Fail) && !origin_fails;
        self.0.iter().filter(|gap| counts && !gap.is_beyond_failure).map(|gap| gap.border.clone()).collect()
    }

    /// A region that is reached only through failure leaves the design points as they are.
    pub fn weigh(&self, space: &Space<'g>, question: &Question<'g>, settings: &Settings, pf: f64) -> Option<Warning> {
        let weighty = self.0.iter().filter(|gap| gap.border.1.probability() >= TOLERATED_UNDEFINED * pf);
        let gap = weighty.min_by_key(|gap| gap.is_beyond_failure)?;
        let found = finding(space, question, &gap.inside, gap.border.1.probability());
        match (settings.on_undefined, gap.is_beyond_failure) {
            (Some(OnUndefined::Fail), _) | (Some(OnUndefined::Safe), false) => None,
            (_, true) => {
                let message = format!("{found}; that lies beyond the failure surface, and is counted as failure");
                Some(Warning::new(Concern::UndefinedBeyondFailure, message))
            }
            (None, false) => Some(refusal(&found)),
        }
    }
}

/// An error where the event is undefined around the origin, and no reading is given.
pub fn origin_fails<'g>(space: &Space<'g>, question: &Question<'g>, settings: &Settings) -> Result<bool, Warning> {
    // A single undefined point, such as that of 0/0, has no probability.
    let beside: Vec<_> = (1..=space.dimension()).map(|axis| 1e-9 * libm::sin(axis as f64)).collect();
    let truth =
        [vec![0.0; space.dimension()], beside.clone()].iter().map(|u| space.truth_at(u)).find(|truth| !truth.is_nan());
    let reading = truth.map(|truth| truth == 1.0).or(settings.on_undefined.map(|reading| reading == OnUndefined::Fail));
    reading.ok_or_else(|| {
        let source = Undefined::trace(space.event, &space.point(&[space.event], &beside), &question.variables);
        refusal(&format!("at the variables' medians {source}"))
    })
}

/// No formula says where a root or an integral is undefined, so a small, widely spread sample looks for that.
pub fn undefined_operators<'g>(
    space: &Space<'g>,
    question: &Question<'g>,
    settings: &Settings,
    [pf, beta]: [f64; 2],
    machine: &Machine,
) -> Option<Warning> {
    let has_operator = || Term::walk(&[space.event]).iter().any(|term| matches!(term.parts().0, Op::Loop(_)));
    if settings.on_undefined.is_some() || !has_operator() {
        return None;
    }
    // Most samples then lie a little farther out than the design point.
    let spread = ((beta.abs() + 1.0) / (space.dimension() as f64).sqrt()).max(1.0);
    let mixture = Mixture::new(vec![Component { spread, ..Component::at(&[], 1.0) }], space.dimension());
    let is_undefined = Function::new(&space.axes, &[space.event.undefined()], machine.simd);
    let mut drawing = Drawing::new(mixture, &is_undefined, [settings.seed, 1], MOST_SAMPLES as usize);
    let affordable = budget::TEST_OF_PLANES / drawing.unit_cost().operations;
    if affordable < FEWEST_SAMPLES {
        return None;
    }
    drawing.reach(affordable.min(MOST_SAMPLES), machine);
    if drawing.estimate().pf() < TOLERATED_UNDEFINED * pf || drawing.estimate().total == 0.0 {
        return None;
    }
    let is_on_safe_side = |point: &&&[f64]| {
        let along = |step: u32| space.truth_at(&scaled(point, f64::from(step) / f64::from(STEPS_ALONG_A_RAY)));
        (1..STEPS_ALONG_A_RAY).map(along).take_while(|truth| !truth.is_nan()).last() != Some(1.0)
    };
    let picks = drawing.particles.picks(FOLLOWED_RAYS);
    let safe: Vec<_> = picks.iter().filter(is_on_safe_side).collect();
    let (point, weight) = (safe.first()?, drawing.estimate().pf() * safe.len() as f64 / picks.len() as f64);
    (weight >= TOLERATED_UNDEFINED * pf).then(|| refusal(&finding(space, question, point, weight)))
}

fn finding<'g>(space: &Space<'g>, question: &Question<'g>, inside: &[f64], probability: f64) -> String {
    let source = Undefined::trace(space.event, &space.point(&[space.event], inside), &question.variables);
    format!("the event is undefined with a probability of about {}: {source}", short(probability, 2))
}

fn refusal(finding: &str) -> Warning {
    Warning::new(Concern::Undefined, format!("{finding}; mend the model, or set `on_undefined`"))
}
