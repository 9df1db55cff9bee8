//! The trials of one search, and the descents that make them.

use std::cell::RefCell;
use std::rc::Rc;

use super::cost::{Priced, Pricing};
use super::descent::{Descent, EXACT_TOLERANCE, Trial, descend, tolerance};
use super::ranges::{Ranges, with};
use crate::math::vector::distance;
use crate::method::{CostAt, Machine};
use crate::syntax::{Minimise, Problem};

/// Points of the scan for each parameter, and steps of each cost curve.
const STEPS: usize = 12;
const STARTS: usize = 3;
/// A start is the best point of the scan within this share of the ranges.
const BASIN: f64 = 0.2;
/// Each further descent has this share of the reach of the one before. The last is at the precision of a float.
const NARROWING: f64 = 0.1;
const MOST_NARROWINGS: i32 = 13;
/// A scan may run this many rows in all. Where that cuts it short, there is one descent, and no curve.
const ROWS_OF_A_SCAN: usize = 3_000;
const FEWEST_STEPS: usize = 2;

pub struct Search<'a> {
    pub minimise: &'a Minimise,
    pub ranges: Ranges,
    pub machine: &'a Machine,
    pub pricing: RefCell<Pricing<'a>>,
    pub failed: RefCell<Option<Vec<Problem>>>,
    trials: RefCell<Vec<Trial>>,
    steps: usize,
}

impl<'a> Search<'a> {
    pub fn new(minimise: &'a Minimise, pricing: Pricing<'a>, machine: &'a Machine) -> Self {
        let (ranges, affordable) = (Ranges::of(minimise), ROWS_OF_A_SCAN / pricing.row_count().max(1));
        let steps = (STEPS * ranges.len()).min(affordable.max(FEWEST_STEPS));
        Self {
            minimise,
            ranges,
            machine,
            pricing: pricing.into(),
            failed: RefCell::default(),
            trials: RefCell::default(),
            steps,
        }
    }

    pub fn run(&self) {
        self.ranges.scan(self.steps).iter().for_each(|place| _ = self.at(place));
        let (ranked, dimension) = (self.ranked(), self.ranges.len());
        let (reach, whole) = (BASIN * (dimension as f64).sqrt(), vec![1.0; dimension]);
        let is_best_nearby =
            |&rank: &usize| ranked[..rank].iter().all(|better| distance(&better.0, &ranked[rank].0) > reach);
        let starts = (0..ranked.len()).filter(is_best_nearby).take(if self.is_thorough() { STARTS } else { 1 });
        starts.for_each(|rank| self.descend(&ranked[rank].0, &whole));
        // A curve through the best point may show a better one, and in several dimensions a fresh simplex may go on.
        if let Some((best, _)) = self.ranked().first().filter(|_| dimension > 1 && self.is_thorough()) {
            (0..dimension).for_each(|axis| _ = self.curve(best, axis));
            self.descend(&self.ranked()[0].0, &whole);
        }
        self.close_in();
        self.descend_to_scale();
    }

    /// Trials are cheap enough for the whole scan, and for curves.
    pub fn is_thorough(&self) -> bool {
        self.steps == STEPS * self.ranges.len()
    }

    pub fn at(&self, place: &[f64]) -> Option<Rc<Priced>> {
        self.tried(place, false)
    }

    /// The same for a place near the last one.
    pub fn near(&self, place: &[f64]) -> Option<Rc<Priced>> {
        self.tried(place, true)
    }

    fn tried(&self, place: &[f64], is_near: bool) -> Option<Rc<Priced>> {
        let place: Vec<_> = place.iter().map(|share| share.clamp(0.0, 1.0)).collect();
        if let Some((_, known)) = self.trials.borrow().iter().rfind(|trial| trial.0 == place) {
            return Some(known.clone());
        }
        if self.failed.borrow().is_some() || self.machine.is_interrupted() || place.iter().any(|share| share.is_nan()) {
            return None;
        }
        let priced = self.pricing.borrow_mut().at(&self.ranges.values_at(&place), is_near, self.machine);
        let priced = Rc::new(priced.map_err(|problems| self.failed.replace(Some(problems))).ok()?);
        self.trials.borrow_mut().push((place, priced.clone()));
        Some(priced)
    }

    /// The best first.
    pub fn ranked(&self) -> Vec<Trial> {
        let mut trials = self.trials.borrow().clone();
        trials.sort_by(|a, b| a.1.compare(&b.1));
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

    /// A step is small beside the parameter's own value and gains nothing, or changes the cost by no more than its noise.
    fn is_settled(&self, place: &[f64], best: &Priced, axis: usize, step: f64) -> bool {
        let value = self.ranges.values_at(place)[axis];
        [-step, step].into_iter().all(|step| {
            let beside = with(place, axis, (place[axis] + step).clamp(0.0, 1.0));
            let is_small = (self.ranges.values_at(&beside)[axis] - value).abs() <= 2.0 * tolerance(best) * value.abs();
            let noise = best.error.max(EXACT_TOLERANCE.powi(2) * best.cost.abs());
            let change = |beside: &[f64]| {
                self.at(beside).filter(|there| there.shortfall() == 0.0).map(|there| there.cost - best.cost)
            };
            if !is_small {
                return change(&beside).is_some_and(|change| change.abs() <= noise);
            }
            // Sampled costs end their descents at steps that can still hide a gain.
            let halfway = with(place, axis, place[axis].midpoint(beside[axis]));
            !best.is_sampled() || change(&halfway).is_none_or(|change| change >= -noise)
        })
    }

    /// Ranges can be too wide by very different factors. So each parameter then takes steps that suit its own value,
    /// for as long as the cost falls.
    fn descend_to_scale(&self) {
        for _ in 0..MOST_NARROWINGS {
            let Some((place, best)) = self.ranked().into_iter().next() else { return };
            // The first step is then half the parameter's value.
            let reach =
                |axis| self.ranges.share_of_value(&place, axis).map_or(1.0, |share| (STEPS as f64 * share).min(1.0));
            let reaches: Vec<_> = (0..place.len()).map(reach).collect();
            if place.len() == 1 || reaches.iter().all(|&reach| reach > NARROWING) {
                return;
            }
            self.descend(&place, &reaches);
            if self.ranked()[0].1.cost >= best.cost - best.error.max(EXACT_TOLERANCE * best.cost.abs()) {
                return;
            }
        }
    }

    /// `reaches` are the shares of the ranges within which the least cost is expected.
    fn descend(&self, start: &[f64], reaches: &[f64]) {
        if !self.follow_tangents(start, reaches) {
            let (known, bounds) = (self.trials.borrow().clone(), vec![(0.0, 1.0); start.len()]);
            descend(
                &|place| self.at(place),
                Descent { start, reaches, first_step: 0.5 / STEPS as f64, bounds, known: &known },
            );
        }
    }

    pub fn curve(&self, through: &[f64], axis: usize) -> Vec<CostAt> {
        let mut shares: Vec<_> = (0..=STEPS).map(|step| step as f64 / STEPS as f64).chain([through[axis]]).collect();
        shares.sort_by(f64::total_cmp);
        shares.dedup();
        let point = |share: f64| {
            let place = with(through, axis, share);
            let priced = self.at(&place).filter(|priced| priced.cost.is_finite())?;
            Some(CostAt {
                at: self.ranges.values_at(&place)[axis],
                cost: priced.cost,
                allowed: priced.shortfall() == 0.0,
            })
        };
        shares.into_iter().filter_map(point).collect()
    }
}
