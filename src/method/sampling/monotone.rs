//! A quick sample of an event in which no failure region can hide.
//!
//! A margin that is monotone in every variable has no island, band or needle. Each of its regions widens without end on
//! the unfavourable side of the variables. So samples that are spread over that side come by all of them, and the
//! searches of `auto`, which take a hundred times as long, are not needed.

use rustc_hash::FxHashMap;

use crate::graph::{Range, Term, Trend};
use crate::law::{Level, Variable};
use crate::math::normal::{HORIZON, normal_quantile};
use crate::math::vector::{add_scaled, scaled, unit};
use crate::method::geometry::Space;
use crate::method::geometry::block::Function;
use crate::method::geometry::modes::Split;
use crate::method::policy::{
    AMPLE_EFFECTIVE_MONOTONE, LEAST_OWN_SPREAD, MOST_MONOTONE_VARIABLES, UNCOVERED_SHARE, budget,
};
use crate::method::sampling::estimator::{Estimator, SampleMean};
use crate::method::sampling::importance::{Component, Drawing, Mixture};
use crate::method::{Machine, Settings};

const FIRST_SAMPLES: u64 = 4_096;
/// The shares of the samples around the design points, along the variables one by one, and along all at once.
const SHARES: [f64; 3] = [0.6, 0.25, 0.15];
/// Of the samples along all variables at once.
const SPREAD: f64 = 1.4;
/// The key of the random streams, which no other check of FORM uses.
const STREAM: u64 = 2;

pub struct MonotoneEvent {
    event: Function,
    mixture: Mixture,
    seed: u64,
}

impl MonotoneEvent {
    /// For the event or its opposite, whichever is rare, with its rough probability and a density `near` its design points.
    /// `None` unless each mode is one margin that is defined and monotone, but for a negligible share of that probability.
    pub fn new<'g>(
        space: &Space<'g>,
        split: &Split<'g>,
        (event, probability): (Term<'g>, f64),
        near: Mixture,
        variables: &[Variable<'g>],
        settings: &Settings,
        machine: &Machine,
    ) -> Option<Self> {
        let is_union = !split.is_coarse && split.cut_off.is_none() && split.modes.iter().all(|mode| mode.len() == 1);
        if !is_union || space.dimension() > MOST_MONOTONE_VARIABLES {
            return None;
        }
        let near = near.components.into_iter().map(|own| Component { weight: SHARES[0] * own.weight, ..own });
        let components = near.chain(spread_out(space, &split.modes.concat(), variables, probability)?).collect();
        Some(Self {
            event: Function::new(&space.axes, &[event], machine.simd),
            mixture: Mixture::new(components, space.dimension()),
            seed: settings.seed,
        })
    }

    /// Samples until the mean `is_enough`. `None` where that takes more than `most` samples, or where the weights are
    /// uneven, as a further region makes them.
    pub fn sample(self, is_enough: impl Fn(&SampleMean) -> bool, most: u64, machine: &Machine) -> Option<SampleMean> {
        let mut drawing = Drawing::new(self.mixture, &self.event, [self.seed, STREAM], 0);
        let affordable = most.min(budget::TEST_OF_PLANES / drawing.unit_cost().operations);
        let counts = std::iter::successors(Some(FIRST_SAMPLES), |count| Some(count + count / 2));
        for count in counts.take_while(|&count| count <= affordable) {
            drawing.reach(count, machine);
            let mean = drawing.estimate();
            if mean.effective_units() < AMPLE_EFFECTIVE_MONOTONE * count as f64 {
                return None;
            } else if is_enough(&mean) {
                return Some(mean);
            }
        }
        None
    }
}

/// Densities over the unfavourable side of the variables, as far out as a region of this probability lies.
fn spread_out<'g>(
    space: &Space<'g>,
    margins: &[Term<'g>],
    variables: &[Variable<'g>],
    probability: f64,
) -> Option<Vec<Component>> {
    let variables: Vec<_> = variables.iter().filter(|variable| variable.value.known().is_none()).collect();
    let scores = variables.iter().map(|variable| variable.score.as_ref()).collect::<Option<Vec<_>>>()?;
    let trends = trends(space, margins, &variables, probability)?;
    let (distance, dimension) = (-normal_quantile(probability.min(0.1)), space.dimension());
    let (mut single, mut joint) = (Vec::new(), Vec::new());
    for trend in trends {
        let mut sum = vec![0.0; dimension];
        for (number, score) in
            scores.iter().enumerate().filter(|(number, _)| (trend.rises | trend.falls) >> number & 1 == 1)
        {
            let (sign, mut direction) = (if trend.rises >> number & 1 == 1 { -1.0 } else { 1.0 }, vec![0.0; dimension]);
            for &(normal, weight) in score.weights.iter() {
                direction[space.position(normal)?] = sign * weight;
            }
            add_scaled(&mut sum, 1.0, &direction);
            single.extend((!single.contains(&direction)).then_some(direction));
        }
        joint.extend(unit(&sum).filter(|direction| !joint.contains(direction)));
    }
    let along = |directions: &[Vec<f64>], share: f64, spread: f64| -> Vec<_> {
        let weight = share / directions.len() as f64;
        let component =
            |direction: &Vec<f64>| Component { spread, ..Component::at(&scaled(direction, distance / spread), weight) };
        directions.iter().map(component).collect()
    };
    Some([along(&single, SHARES[1], 1.0), along(&joint, SHARES[2], SPREAD)].concat())
}

/// Those of the margins by the variables' scores, if all are monotone.
fn trends<'g>(
    space: &Space<'g>,
    margins: &[Term<'g>],
    variables: &[&Variable<'g>],
    probability: f64,
) -> Option<Vec<Trend>> {
    // Along two variables that are nearly one, a monotone margin can take any course.
    let is_free = |variable: &&Variable| {
        let is_own = |(normal, weight): &(Term, f64)| {
            weight.abs() >= LEAST_OWN_SPREAD && normal.noise_name().as_ref() == Some(&variable.name)
        };
        variable.score.as_ref().is_some_and(|score| score.is_sum && score.weights.iter().any(is_own))
    };
    if variables.len() > Trend::MOST_QUANTITIES || !variables.iter().all(is_free) {
        return None;
    }
    let (event, graph) = (space.event, space.event.graph());
    let reach = -normal_quantile(UNCOVERED_SHARE * probability / (2 * variables.len()) as f64);
    let mut within: FxHashMap<_, _> = space.axes.iter().map(|&axis| (axis, Range::new(-HORIZON, HORIZON))).collect();
    let mut given = FxHashMap::default();
    for (number, variable) in variables.iter().enumerate() {
        let (score, end) =
            (variable.score.as_ref()?.term, |at| variable.law.value_at(Level::Score(graph.constant(at))).known());
        within.insert(score, Range::new(-reach, reach));
        given.insert(score, Trend::of_quantity(number));
        // A quantile function rises, whatever its formula. That of a conditional law is taken apart like any other.
        if let (Some(low), Some(high), false) = (end(-reach), end(reach), variable.law.nature().is_discrete()) {
            within.insert(variable.value, Range::new(low, high));
            given.insert(variable.value, Trend::of_quantity(number));
        }
    }
    let ranges = Range::of_all(&[margins, &[event]].concat(), &within);
    let trends = Trend::of_all(margins, &given, &ranges);
    let trends: Vec<_> = margins.iter().map(|margin| trends[margin]).collect();
    (!ranges[&event].may_be_nan && trends.iter().all(|trend| trend.is_monotone())).then_some(trends)
}
