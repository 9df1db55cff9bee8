//! Laws given by a table: each piece is uniform, or a single value.

use std::rc::Rc;

use super::arguments::{Checked, Invalid, expect_length, require, total_weight};
use super::{Arguments, Family, Function, Law, Level, MOST_ATOMS, Nature, ln_mass, supported};
use crate::graph::{Graph, LoopKind, Term, count_below, count_up_to, pick, sort_rows};

/// An expectation over more values than this is a loop.
const MOST_UNROLLED: usize = 32;

/// The law that `build` makes, or a constant where the spread is zero.
pub fn unless_certain<'g>(
    value: Term<'g>,
    spread: Term<'g>,
    build: impl FnOnce() -> Checked<Law<'g>>,
) -> Checked<Law<'g>> {
    if spread.known() != Some(0.0) {
        return build();
    }
    Piecewise::of("sd", vec![[value, value, value.graph().constant(1.0)]])
}

pub fn discrete<'g>(given: &Arguments<'g>) -> Checked<Law<'g>> {
    let values = given.list("values")?;
    let equal_weights = vec![values[0].graph().constant(1.0); values.len()];
    let weights = if given.has("weights") { given.list("weights")? } else { &equal_weights };
    expect_length("weights", weights.len(), values.len(), "one for each value")?;
    let mut rows: Vec<_> = values.iter().zip(weights).map(|(&value, &weight)| [value, weight]).collect();
    sort_rows(&mut rows);
    Piecewise::of("weights", rows.into_iter().map(|[value, weight]| [value, value, weight]).collect())
}

pub fn histogram<'g>(given: &Arguments<'g>) -> Checked<Law<'g>> {
    let counts = given.list("counts")?;
    let edges = if given.has("edges") {
        given.list("edges")?.to_vec()
    } else {
        let (min, max, bins) = (given.finite("min")?, given.finite("max")?, counts.len());
        let max = require("max", max, max.greater(min), "lie above `min`")?;
        (0..bins).map(|bin| min + (max - min) * bin as f64 / bins as f64).chain([max]).collect()
    };
    expect_length("edges", edges.len(), counts.len() + 1, "one more than `counts`")?;
    let bin = |(ends, &count): (&[Term<'g>], &Term<'g>)| {
        let rises = ends[1].greater(ends[0]);
        Ok([ends[0], require("edges", ends[1], rises, "rise from each entry to the next")?, count.provided(rises)])
    };
    Piecewise::of("counts", edges.windows(2).zip(counts).map(bin).collect::<Checked<_>>()?)
}

pub fn duration_curve<'g>(given: &Arguments<'g>) -> Checked<Law<'g>> {
    let (values, exceeded) = (given.list("values")?, given.list("exceeded")?);
    expect_length("exceeded", exceeded.len(), values.len(), "one for each value")?;
    if exceeded[0].known() != Some(1.0) || exceeded[exceeded.len() - 1].known() != Some(0.0) {
        let message = "`exceeded` must start at 1 and end at 0: it is a share of time, not a percentage".into();
        return Err(Invalid { argument: "exceeded", message });
    }
    let piece = |(ends, shares): (&[Term<'g>], &[Term<'g>])| {
        let rises = ends[1].at_least(ends[0]);
        let later = require("exceeded", shares[1], shares[1].at_most(shares[0]), "fall from each entry to the next")?;
        let high = require("values", ends[1], rises, "rise from each entry to the next")?;
        Ok([ends[0], high, (shares[0] - later).provided(rises)])
    };
    Piecewise::of("exceeded", values.windows(2).zip(exceeded.windows(2)).map(piece).collect::<Checked<_>>()?)
}

/// Pieces in rising order. All shares add up to 1.
struct Piecewise<'g> {
    lows: Vec<Term<'g>>,
    highs: Vec<Term<'g>>,
    shares: Vec<Term<'g>>,
    /// The share of all earlier pieces.
    before: Vec<Term<'g>>,
    /// The share of all later pieces.
    after: Vec<Term<'g>>,
    nature: Nature,
}

impl<'g> Piecewise<'g> {
    /// From rows of low end, high end and weight.
    fn of(weights_name: &'static str, mut rows: Vec<[Term<'g>; 3]>) -> Checked<Law<'g>> {
        let total = total_weight(weights_name, &rows.iter().map(|row| row[2]).collect::<Vec<_>>())?;
        rows.retain(|row| row[2].known() != Some(0.0));
        let [lows, highs, weights] = [0, 1, 2].map(|column| rows.iter().map(|row| row[column]).collect::<Vec<_>>());
        let accumulate = |sum: &mut Term<'g>, &weight: &Term<'g>| Some(std::mem::replace(sum, *sum + weight) / total);
        let zero = total.graph().constant(0.0);
        let before = weights.iter().scan(zero, accumulate).collect();
        let mut after: Vec<_> = weights.iter().rev().scan(zero, accumulate).collect();
        after.reverse();
        let shares = weights.iter().map(|&weight| weight / total).collect();
        let nature = if lows == highs { Nature::Discrete } else { Nature::Continuous };
        Ok(Rc::new(Self { lows, highs, shares, before, after, nature }))
    }

    /// The level of `x`, which lies in or beyond `piece`, unless it lies before all pieces.
    fn level_in(&self, piece: Term<'g>, x: Term<'g>, is_past: fn(Term<'g>, Term<'g>) -> Term<'g>) -> Level<'g> {
        let [low, high, share, before, after] =
            [&self.lows, &self.highs, &self.shares, &self.before, &self.after].map(|column| pick(column, piece));
        let (has_ended, has_begun) = (is_past(x, high), x.greater(low));
        let passed = has_ended.select(1.0, has_begun.select((x - low) / (high - low), 0.0));
        let ahead = has_ended.select(0.0, has_begun.select((high - x) / (high - low), 1.0));
        Level::Shares { below: (before + share * passed).min(1.0), above: (after + share * ahead).min(1.0) }
    }

    fn piece_at(&self, level: Level<'g>) -> Term<'g> {
        if let Level::Share(below) = level {
            return count_below(&self.before[1..], below);
        }
        let starts = self.before[1..].iter().zip(&self.after).map(|(&below, &above)| Level::Shares { below, above });
        count_below(&starts.map(Level::score).collect::<Vec<_>>(), level.score())
    }
}

impl<'g> Family<'g> for Piecewise<'g> {
    fn level_at(&self, x: Term<'g>) -> Level<'g> {
        self.level_in(count_up_to(&self.lows[1..], x), x, |x, high| x.at_least(high))
    }

    fn level_before(&self, x: Term<'g>) -> Level<'g> {
        self.level_in(count_below(&self.lows[1..], x), x, |x, high| x.greater(high))
    }

    fn value_at(&self, level: Level<'g>) -> Term<'g> {
        if self.nature == Nature::Discrete && self.lows.len() == 1 {
            return self.lows[0].provided(self.shares[0].greater(0.0));
        }
        let piece = self.piece_at(level.short_of_ties(self.nature));
        if self.nature == Nature::Discrete {
            return pick(&self.lows, piece);
        }
        let [low, high, share] = [&self.lows, &self.highs, &self.shares].map(|column| pick(column, piece));
        let slope = (high - low) / share;
        level.measured_from_nearer_end(
            |below| low + slope * (below - pick(&self.before, piece)),
            |above| high - slope * (above - pick(&self.after, piece)),
        )
    }

    fn ln_density(&self, x: Term<'g>) -> Term<'g> {
        if self.nature == Nature::Discrete {
            return ln_mass(self, x);
        }
        let piece = count_up_to(&self.lows[1..], x);
        let [low, high, share] = [&self.lows, &self.highs, &self.shares].map(|column| pick(column, piece));
        supported(x.at_least(low).and(x.at_most(high)), (share / (high - low)).ln())
    }

    fn mean_of(&self, graph: &'g Graph, function: Function<'_, 'g>) -> Term<'g> {
        if self.nature != Nature::Discrete {
            return graph.over_scores(|score| function(self.value_at(Level::Score(score))));
        }
        if self.lows.len() > MOST_UNROLLED && self.lows.iter().chain(&self.shares).all(|term| term.constant().is_some())
        {
            let bounds = [0, self.lows.len() - 1].map(|piece| graph.constant(piece as f64));
            return graph
                .looped(LoopKind::Sum, bounds, |piece| pick(&self.shares, piece) * function(pick(&self.lows, piece)));
        }
        self.lows.iter().zip(&self.shares).fold(graph.constant(0.0), |sum, (&x, share)| sum + share.chain(function(x)))
    }

    fn atoms(&self, _: &'g Graph) -> Option<Vec<Term<'g>>> {
        let is_point = |(low, high): &(&Term<'g>, &Term<'g>)| {
            low == high || low.known().is_some_and(|low| high.known() == Some(low))
        };
        let atoms: Vec<_> = self.lows.iter().zip(&self.highs).filter(is_point).map(|(&low, _)| low).collect();
        (atoms.len() <= MOST_ATOMS).then_some(atoms)
    }

    fn nature(&self) -> Nature {
        self.nature
    }

    fn moments(&self) -> Option<[Term<'g>; 2]> {
        let pieces = || self.lows.iter().zip(&self.highs).zip(&self.shares);
        let zero = self.lows[0].graph().constant(0.0);
        let mean = pieces().fold(zero, |sum, ((&low, &high), &share)| sum + share * (low + high) / 2.0);
        let spread =
            |low: Term<'g>, high: Term<'g>| ((low + high) / 2.0 - mean).square() + (high - low).square() / 12.0;
        Some([mean, pieces().fold(zero, |sum, ((&low, &high), &share)| sum + share * spread(low, high)).sqrt()])
    }
}
