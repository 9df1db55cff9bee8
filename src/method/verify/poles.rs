//! A margin can change sign through infinity, where a divisor passes zero. No design point marks such a border.

use crate::graph::{Op, Term};
use crate::math::digits::short;
use crate::math::vector::scaled;
use crate::method::geometry::Space;
use crate::method::geometry::search::Search;
use crate::method::geometry::surface::{Pins, Surface};
use crate::method::geometry::system::System;
use crate::method::policy::TOLERATED_POLE;
use crate::method::{Concern, Warning};

const MOST_DIVISORS: usize = 32;
/// How far to either side of a pole the event is tried, as a share of its distance.
const BESIDE: f64 = 1e-4;

pub fn weigh<'g>(space: &Space<'g>, system: &System<'g>) -> Option<Warning> {
    let may_vanish = |term: &Term<'g>| space.ranges.get(term).is_some_and(|range| range.low < 0.0 && range.high > 0.0);
    let divisor = |term: Term<'g>| {
        let (op, arguments) = term.parts();
        (op == Op::Divide && !term.is_part_of_a_law()).then(|| arguments[1])
    };
    let divisors = Term::walk(&[space.event]).into_iter().filter_map(divisor).filter(may_vanish).take(MOST_DIVISORS);
    let likeliest =
        divisors.filter_map(|divisor| probability_beyond(space, divisor, system.origin_fails)).fold(0.0, f64::max);
    let message = format!(
        "a divisor changes sign with a probability of about {}, and the event with it, which no design point accounts for; multiply the limit state out, or use `auto`",
        short(likeliest, 2)
    );
    let concern = if likeliest > system.probability() { Concern::DominantPole } else { Concern::Pole };
    (likeliest >= TOLERATED_POLE * system.probability()).then(|| Warning::new(concern, message))
}

/// `None` unless the event leaves its state at the origin just where the divisor passes zero.
fn probability_beyond<'g>(space: &Space<'g>, divisor: Term<'g>, origin_fails: bool) -> Option<f64> {
    let is_negative = space.point(&[divisor], &vec![0.0; space.dimension()]).value(divisor)? < 0.0;
    let mut search = Search::new(Surface::new(space, vec![if is_negative { -divisor } else { divisor }]));
    search.from(&vec![0.0; search.surface.dimension()], Pins::new());
    let point = search.points.first()?;
    let pole = search.surface.lift(&point.solution.u, space.dimension());
    let sides = [1.0 - BESIDE, 1.0 + BESIDE].map(|share| space.truth_at(&scaled(&pole, share)));
    (sides == [origin_fails, !origin_fails].map(f64::from)).then(|| point.probability())
}
