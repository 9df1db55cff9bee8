//! The parameter values of least cost: a scan of the whole range, and then Powell's (1994) COBYLA from its best points.

mod conclude;
mod cost;

use std::cell::RefCell;

use cobyla::{Func, RhoBeg, StopTols};

pub use cost::named_analyses;

use super::plan::{Plan, analyses};
use crate::math::vector::{distance, scaled};
use crate::method::{CostAt, Engine, Machine, Outcome};
use crate::syntax::{Minimise, Problem};
use cost::{Priced, Pricing};

/// Points of the scan for each parameter, and steps of each cost curve.
const STEPS: usize = 12;
const STARTS: usize = 3;
/// A start is the best point of the scan within this share of the ranges.
const BASIN: f64 = 0.2;
const MOST_TRIALS_A_PARAMETER: usize = 80;
/// A descent ends at steps of this share of its reach: for exact probabilities, for sampled ones against a constraint,
/// and for sampled ones in a flat cost.
const EXACT_TOLERANCE: f64 = 1e-5;
const CONSTRAINED_TOLERANCE: f64 = 2e-3;
const SAMPLED_TOLERANCE: f64 = 1e-2;
/// Each further descent has this share of the reach of the one before. The last is at the precision of a float.
const NARROWING: f64 = 0.1;
const MOST_NARROWINGS: i32 = 13;
/// A range whose ends differ by this factor is searched over its logarithm.
const WIDE: f64 = 100.0;
/// What the optimiser sees where there is no cost.
const REPELLING: f64 = 1e3;

/// A place has a coordinate from 0 to 1 for each parameter.
struct Search<'a> {
    minimise: &'a Minimise,
    machine: &'a Machine,
    pricing: RefCell<Pricing<'a>>,
    trials: RefCell<Vec<(Vec<f64>, Priced)>>,
    failed: RefCell<Option<Vec<Problem>>>,
}

pub fn check(plan: &Plan, minimise: &Minimise) -> Result<(), Vec<Problem>> {
    let middle = values_at(minimise, &vec![0.5; minimise.over.len()]);
    Pricing::new(plan, minimise, &analyses(plan.model), 0)?.check(&middle)
}

pub fn minimise(plan: &Plan, minimise: &Minimise, row: usize, machine: &Machine) -> Result<Outcome, Vec<Problem>> {
    let (all, dimension) = (analyses(plan.model), minimise.over.len());
    let pricing = Pricing::new(plan, minimise, &all, row)?.into();
    let search = Search { minimise, machine, pricing, trials: RefCell::default(), failed: RefCell::default() };
    scan(dimension).iter().for_each(|place| _ = search.at(place));
    let (ranked, reach) = (search.ranked(), BASIN * (dimension as f64).sqrt());
    let whole = vec![1.0; dimension];
    let is_best_nearby =
        |&rank: &usize| ranked[..rank].iter().all(|better| distance(&better.0, &ranked[rank].0) > reach);
    (0..ranked.len()).filter(is_best_nearby).take(STARTS).for_each(|rank| search.descend(&ranked[rank].0, &whole));
    // A curve through the best point may show a better one, and in several dimensions a fresh simplex may go on.
    if let Some((best, _)) = search.ranked().first().filter(|_| dimension > 1) {
        (0..dimension).for_each(|axis| _ = search.curve(best, axis));
        search.descend(&search.ranked()[0].0, &whole);
    }
    search.close_in();
    search.descend_to_scale();
    let outcome = search.conclude(Outcome { method: Engine::Minimise, seed: plan.settings.seed, ..Outcome::default() });
    search.failed.into_inner().map_or(outcome, Err)
}

/// An even grid for one parameter, and else the additive recurrence of Roberts (2018).
fn scan(dimension: usize) -> Vec<Vec<f64>> {
    let ratio = (0..60).fold(2.0, |ratio: f64, _| libm::pow(1.0 + ratio, 1.0 / (dimension + 1) as f64));
    let coordinate = |point: usize, axis: usize| match dimension {
        1 => point as f64 / STEPS as f64,
        _ => (0.5 + point as f64 / libm::pow(ratio, (axis + 1) as f64)).fract(),
    };
    (0..=STEPS * dimension).map(|point| (0..dimension).map(|axis| coordinate(point, axis)).collect()).collect()
}

fn is_wide([low, high]: [f64; 2]) -> bool {
    low > 0.0 && high >= WIDE * low
}

fn values_at(minimise: &Minimise, place: &[f64]) -> Vec<f64> {
    let value = |(&(_, [low, high]), &share): (&(_, [f64; 2]), &f64)| match is_wide([low, high]) {
        true => (low * libm::pow(high / low, share)).min(high),
        false => low * (1.0 - share) + high * share,
    };
    minimise.over.iter().zip(place).map(value).collect()
}

fn tolerance(priced: &Priced) -> f64 {
    match priced.results.values().any(|result| result.cov().is_some()) {
        false => EXACT_TOLERANCE,
        true if priced.margins.is_empty() => SAMPLED_TOLERANCE,
        true => CONSTRAINED_TOLERANCE,
    }
}

impl Search<'_> {
    fn at(&self, place: &[f64]) -> Option<Priced> {
        let place: Vec<_> = place.iter().map(|share| share.clamp(0.0, 1.0)).collect();
        if let Some((_, known)) = self.trials.borrow().iter().find(|trial| trial.0 == place) {
            return Some(known.clone());
        }
        if self.failed.borrow().is_some() || self.machine.is_interrupted() || place.iter().any(|share| share.is_nan()) {
            return None;
        }
        let priced = self.pricing.borrow_mut().at(&values_at(self.minimise, &place), self.machine);
        let priced = priced.map_err(|problems| self.failed.replace(Some(problems))).ok()?;
        self.trials.borrow_mut().push((place, priced.clone()));
        Some(priced)
    }

    /// The best first: by how far the constraints are broken, and then by cost.
    fn ranked(&self) -> Vec<(Vec<f64>, Priced)> {
        let mut trials = self.trials.borrow().clone();
        trials.sort_by(|a, b| a.1.shortfall().total_cmp(&b.1.shortfall()).then(a.1.cost.total_cmp(&b.1.cost)));
        trials
    }

    /// The ranges say nothing about the scale on which the cost changes. So the search narrows around the best values
    /// until they are settled.
    fn close_in(&self) {
        for reach in (0..MOST_NARROWINGS).map(|times| NARROWING.powi(times)) {
            let Some((place, best)) = self.ranked().into_iter().next() else { return };
            if (0..place.len()).all(|axis| self.is_settled(&place, &best, axis, reach * tolerance(&best))) {
                return;
            }
            self.descend(&place, &vec![NARROWING * reach; place.len()]);
        }
    }

    /// A step is small beside the parameter's own value, or changes the cost by no more than its noise.
    fn is_settled(&self, place: &[f64], best: &Priced, axis: usize, step: f64) -> bool {
        let value = values_at(self.minimise, place)[axis];
        [-step, step].into_iter().all(|step| {
            let beside = [&place[..axis], &[(place[axis] + step).clamp(0.0, 1.0)], &place[axis + 1..]].concat();
            let is_small =
                (values_at(self.minimise, &beside)[axis] - value).abs() <= 2.0 * tolerance(best) * value.abs();
            let noise = best.error.max(EXACT_TOLERANCE.powi(2) * best.cost.abs());
            is_small
                || self
                    .at(&beside)
                    .is_some_and(|there| (there.cost - best.cost).abs() <= noise && there.shortfall() == 0.0)
        })
    }

    /// Ranges can be too wide by very different factors. So each parameter then takes steps that suit its own value,
    /// for as long as the cost falls.
    fn descend_to_scale(&self) {
        for _ in 0..MOST_NARROWINGS {
            let Some((place, best)) = self.ranked().into_iter().next() else { return };
            let reaches: Vec<_> = (0..place.len()).map(|axis| self.reach_of_value(&place, axis)).collect();
            if place.len() == 1 || reaches.iter().all(|&reach| reach > NARROWING) {
                return;
            }
            self.descend(&place, &reaches);
            if self.ranked()[0].1.cost >= best.cost - best.error.max(EXACT_TOLERANCE * best.cost.abs()) {
                return;
            }
        }
    }

    /// The reach of a descent whose first step is half the parameter's value. It is the whole range for a value of 0.
    fn reach_of_value(&self, place: &[f64], axis: usize) -> f64 {
        let [low, high] = self.minimise.over[axis].1;
        let value = values_at(self.minimise, place)[axis];
        let reach = STEPS as f64 * value.abs() / (high - low);
        if is_wide([low, high]) || value == 0.0 { 1.0 } else { reach.min(1.0) }
    }

    /// `reaches` are the shares of the ranges within which the least cost is expected.
    fn descend(&self, start: &[f64], reaches: &[f64]) {
        let Some(first) = self.at(start).filter(|first| first.cost.is_finite()) else { return };
        let tolerance = tolerance(&first);
        let is_near = |trial: &&(Vec<f64>, Priced)| {
            (0..start.len()).all(|axis| (trial.0[axis] - start[axis]).abs() <= reaches[axis])
        };
        // Costs and margins span decades, so each is compressed beyond its usual change.
        let compressed = |figure: &dyn Fn(&Priced) -> f64, origin: f64| {
            let mut sizes: Vec<_> =
                self.trials.borrow().iter().filter(is_near).map(|trial| (figure(&trial.1) - origin).abs()).collect();
            sizes.retain(|size| size.is_finite() && *size > 0.0);
            sizes.sort_by(f64::total_cmp);
            let unit = sizes.get(sizes.len() / 2).copied().unwrap_or(1.0);
            move |value: Option<f64>| {
                value.map(|value| libm::asinh((value - origin) / unit)).filter(|value| value.is_finite())
            }
        };
        let of_cost = compressed(&|priced| priced.cost, first.cost);
        let cost = |place: &[f64], _: &mut ()| of_cost(self.at(place).map(|priced| priced.cost)).unwrap_or(REPELLING);
        let constraint = |number: usize| {
            let of_margin = compressed(&move |priced| priced.margins[number], 0.0);
            // The optimiser ends a hair outside, so it is aimed a hair inside.
            move |place: &[f64], _: &mut ()| {
                of_margin(self.at(place).map(|priced| priced.margins[number])).unwrap_or(-REPELLING) - tolerance
            }
        };
        let constraints: Vec<_> = (0..first.margins.len()).map(constraint).collect();
        let constraints: Vec<&dyn Func<()>> = constraints.iter().map(|constraint| constraint as _).collect();
        let stop = StopTols { xtol_abs: scaled(reaches, tolerance), ..StopTols::default() };
        let (bounds, most) = (vec![(0.0, 1.0); start.len()], MOST_TRIALS_A_PARAMETER * start.len());
        // Its trials are on record, whichever way it ends.
        _ = cobyla::minimize(
            cost,
            start,
            &bounds,
            &constraints,
            (),
            most,
            RhoBeg::Set(scaled(reaches, 0.5 / STEPS as f64)),
            Some(stop),
        );
    }

    fn curve(&self, through: &[f64], axis: usize) -> Vec<CostAt> {
        let mut shares: Vec<_> = (0..=STEPS).map(|step| step as f64 / STEPS as f64).chain([through[axis]]).collect();
        shares.sort_by(f64::total_cmp);
        shares.dedup();
        let point = |share: f64| {
            let place = [&through[..axis], &[share], &through[axis + 1..]].concat();
            let priced = self.at(&place).filter(|priced| priced.cost.is_finite())?;
            Some(CostAt {
                at: values_at(self.minimise, &place)[axis],
                cost: priced.cost,
                allowed: priced.shortfall() == 0.0,
            })
        };
        shares.into_iter().filter_map(point).collect()
    }
}
