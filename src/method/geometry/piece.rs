//! Margins as smooth pieces.
//!
//! Every comparison, `min`, `max`, `abs`, rounding and table look-up is a switch. Pinning a switch extends the present
//! piece past its border, and the border becomes a wall that a search can treat as one more constraint.

use rustc_hash::FxHashMap;

use crate::graph::{Graph, Op, OriginKind, Table, Term};

pub struct Switch<'g> {
    /// The term whose value decides the outcome.
    pub argument: Term<'g>,
    /// Inputs: whether it is pinned, and to which outcome.
    pub pin: [Term<'g>; 2],
    /// It is not merely a detail of a continuous law, so another outcome may hide another way to fail.
    pub is_telling: bool,
    rule: Rule,
}

/// How a whole-numbered outcome follows from the argument.
enum Rule {
    /// 1 above zero, else 0.
    Positive {
        or_zero: bool,
    },
    /// The argument rounded down.
    Floor,
    CountBelow(Table),
}

impl Switch<'_> {
    pub fn outcome(&self, argument: f64) -> f64 {
        match &self.rule {
            Rule::Positive { or_zero } => f64::from(argument > 0.0 || (*or_zero && argument == 0.0)),
            Rule::Floor => argument.floor() + 0.0,
            Rule::CountBelow(table) => table.entries().partition_point(|&entry| entry < argument) as f64,
        }
    }

    /// The least and greatest argument that give an outcome, if any does.
    pub fn walls(&self, outcome: f64) -> Option<[f64; 2]> {
        let between = |borders: &[f64]| {
            let position = (outcome >= 0.0 && outcome <= borders.len() as f64).then_some(outcome as usize)?;
            Some([
                position.checked_sub(1).map_or(f64::NEG_INFINITY, |before| borders[before]),
                borders.get(position).copied().unwrap_or(f64::INFINITY),
            ])
        };
        match &self.rule {
            Rule::Positive { .. } => between(&[0.0]),
            Rule::Floor => outcome.is_finite().then_some([outcome, outcome + 1.0]),
            Rule::CountBelow(table) => between(table.entries()),
        }
    }
}

pub struct Pieces<'g> {
    pub switches: Vec<Switch<'g>>,
    /// The pinnable counterpart of each term.
    pub terms: FxHashMap<Term<'g>, Term<'g>>,
}

pub fn with_pins<'g>(graph: &'g Graph, margins: &[Term<'g>]) -> Pieces<'g> {
    let mut switches = Vec::new();
    let terms = Term::rebuild(margins, |term, op, x| {
        let mut switch = |argument, rule, natural: Term<'g>| {
            let pin = [graph.free_input(), graph.free_input()];
            switches.push(Switch {
                argument,
                pin,
                rule,
                is_telling: term.origin().is_none_or(|origin| origin.kind != OriginKind::ContinuousLaw),
            });
            pin[0].select(pin[1], natural)
        };
        let mut less = |a: Term<'g>, b: Term<'g>| switch(b - a, Rule::Positive { or_zero: false }, a.less(b));
        let zero = graph.constant(0.0);
        Some(match op {
            _ if term.known().is_some() => return None,
            Op::Less => less(x[0], x[1]),
            Op::Min => less(x[1], x[0]).select(x[1], x[0]),
            Op::Max => less(x[0], x[1]).select(x[1], x[0]),
            Op::Abs => less(x[0], zero).select(-x[0], x[0]),
            Op::Sign => less(zero, x[0]) - less(x[0], zero),
            Op::LessOrEqual => switch(x[1] - x[0], Rule::Positive { or_zero: true }, x[0].at_most(x[1])),
            Op::Floor => switch(x[0], Rule::Floor, x[0].floor()),
            Op::Ceil => -switch(-x[0], Rule::Floor, (-x[0]).floor()),
            Op::Round => switch(x[0] + 0.5, Rule::Floor, (x[0] + 0.5).floor()),
            Op::CountBelow(table) => switch(x[0], Rule::CountBelow(table.clone()), graph.apply(op.clone(), x)),
            Op::PoissonQuantile | Op::BinomialQuantile => {
                let (score, shapes) = x.split_last()?;
                switch(
                    *score,
                    Rule::CountBelow(
                        op.steps_of_count(&shapes.iter().map(|shape| shape.known()).collect::<Option<Vec<_>>>()?)?,
                    ),
                    graph.apply(op.clone(), x),
                )
            }
            _ => return None,
        })
    });
    Pieces { switches, terms }
}
