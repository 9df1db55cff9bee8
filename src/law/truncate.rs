//! A law cut to a range, ends included.

use std::rc::Rc;

use super::arguments::{Checked, Invalid, require};
use super::ties::past_ties;
use super::{Arguments, Family, Law, Level, Nature, Noise, supported};
use crate::graph::{Graph, Op, Term};

/// Beyond a share of e^-500 the plain probabilities come close to underflow.
const FAR_OUT: f64 = -500.0;
/// Up to this share, redrawing a normal's outsiders beats inverting its distribution.
const FEW_OUTSIDERS: f64 = 0.02;

pub fn truncate<'g>(given: &Arguments<'g>) -> Checked<Law<'g>> {
    let parent = given.law();
    let named = if given.has("max") { "max" } else { "min" };
    let graph = given.number(named).expect("one end is given").graph();
    let min = given.number("min").unwrap_or(graph.constant(f64::NEG_INFINITY));
    let max = given.number("max").unwrap_or(graph.constant(f64::INFINITY));
    let (min, max) = (past_ties(&parent, min, -1.0), past_ties(&parent, max, 1.0));
    let max = require(named, max, max.at_least(min), "not lie below `min`")?;
    let (first, last) = (parent.level_before(min), parent.level_at(max));
    let holds_some = first.score().less(last.score());
    if holds_some.known().is_some_and(|truth| truth != 1.0) {
        let message = "the distribution has no probability between `min` and `max`".into();
        return Err(Invalid { argument: named, message });
    }
    Ok(Rc::new(Truncated { parent, min: min.provided(holds_some), max, first, last }))
}

struct Truncated<'g> {
    parent: Law<'g>,
    min: Term<'g>,
    max: Term<'g>,
    /// The parent's levels at the two ends.
    first: Level<'g>,
    last: Level<'g>,
}

/// How the parent's probabilities are measured: as they are, or relative to the far tail that the range lies in.
#[derive(Clone, Copy)]
enum Gauge<'g> {
    Plain,
    Above(Term<'g>),
    Below(Term<'g>),
}

impl<'g> Gauge<'g> {
    fn between(self, low: Level<'g>, high: Level<'g>) -> Term<'g> {
        match self {
            Gauge::Plain => low.share_up_to(high),
            Gauge::Above(ln_unit) => (low.ln_above() - ln_unit).exp() - (high.ln_above() - ln_unit).exp(),
            Gauge::Below(ln_unit) => (high.ln_below() - ln_unit).exp() - (low.ln_below() - ln_unit).exp(),
        }
    }
}

impl<'g> Truncated<'g> {
    fn gauged(&self, formula: impl Fn(Gauge<'g>) -> Term<'g>) -> Term<'g> {
        let (above, below) = (self.first.ln_above(), self.last.ln_below());
        above.less(FAR_OUT).branch(
            || formula(Gauge::Above(above)),
            || below.less(FAR_OUT).branch(|| formula(Gauge::Below(below)), || formula(Gauge::Plain)),
        )
    }

    fn share(&self, low: Level<'g>, high: Level<'g>) -> Term<'g> {
        self.gauged(|gauge| gauge.between(low, high) / gauge.between(self.first, self.last)).clamp(0.0, 1.0)
    }

    fn level_within(&self, x: Term<'g>, parent: Level<'g>) -> Level<'g> {
        let outside = |under, over, inside| x.less(self.min).select(under, x.greater(self.max).select(over, inside));
        Level::Shares {
            below: outside(0.0, 1.0, self.share(self.first, parent)),
            above: outside(1.0, 0.0, self.share(parent, self.last)),
        }
    }

    /// The parent's level is a weighted mean of its levels at the ends, so nothing cancels.
    fn parent_level(&self, level: Level<'g>, gauge: Gauge<'g>) -> Level<'g> {
        let blend = |first: Term<'g>, last: Term<'g>| first * level.above() + last * level.below();
        let ln_blend =
            |first: Term<'g>, last: Term<'g>, unit| unit + blend((first - unit).exp(), (last - unit).exp()).ln();
        let (first, last) = (self.first, self.last);
        match gauge {
            Gauge::Plain => {
                Level::Shares { below: blend(first.below(), last.below()), above: blend(first.above(), last.above()) }
            }
            Gauge::Above(unit) => Level::LnAbove(ln_blend(first.ln_above(), last.ln_above(), unit)),
            Gauge::Below(unit) => Level::LnBelow(ln_blend(first.ln_below(), last.ln_below(), unit)),
        }
    }
}

impl<'g> Family<'g> for Truncated<'g> {
    fn level_at(&self, x: Term<'g>) -> Level<'g> {
        self.level_within(x, self.parent.level_at(x))
    }

    fn level_before(&self, x: Term<'g>) -> Level<'g> {
        self.level_within(x, self.parent.level_before(x))
    }

    fn value_at(&self, level: Level<'g>) -> Term<'g> {
        let level = level.short_of_ties(self.nature());
        self.gauged(|gauge| self.parent.value_at(self.parent_level(level, gauge))).clamp(self.min, self.max)
    }

    fn ln_density(&self, x: Term<'g>) -> Term<'g> {
        let ln_mass = self.gauged(|gauge| match gauge {
            Gauge::Plain => gauge.between(self.first, self.last).ln(),
            Gauge::Above(ln_unit) | Gauge::Below(ln_unit) => gauge.between(self.first, self.last).ln() + ln_unit,
        });
        supported(x.at_least(self.min).and(x.at_most(self.max)), self.parent.ln_density(x) - ln_mass)
    }

    fn draw(&self, noise: &Noise<'g>) -> Term<'g> {
        let outsiders = (self.first.below() + self.last.above()).known();
        if self.parent.nature() != Nature::Normal || !outsiders.is_some_and(|share| share < FEW_OUTSIDERS) {
            return self.value_at(Level::Share(noise.uniform()));
        }
        let score = noise.graph.apply(Op::CutNormal, &[noise.normal(), self.first.score(), self.last.score()]);
        self.parent.value_at(Level::Score(score))
    }

    fn atoms(&self, graph: &'g Graph) -> Option<Vec<Term<'g>>> {
        self.parent.atoms(graph)
    }

    fn nature(&self) -> Nature {
        self.parent.nature().inherited()
    }
}
