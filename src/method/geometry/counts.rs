//! A comparison of a count of events, as `and` and `or` of those events. A count has no slope, but each event has.

use crate::graph::{Op, Term, at_least};

/// The events times the number that is needed, which bounds the gates.
const MOST_GATES: usize = 20_000;

/// Sees `sum(if(c, 1, 0)) >= 2` as `atleast(2, c)`. They differ only where an event is undefined.
///
/// `None` unless it compares a number with a sum of several events that all weigh the same.
pub fn as_gates(comparison: Term<'_>) -> Option<Term<'_>> {
    let (op @ (Op::Less | Op::LessOrEqual | Op::Equal), sides) = comparison.parts() else { return None };
    let counted = sides.iter().position(|side| side.known().is_none())?;
    let bound = sides[1 - counted].known()?;
    let Count { events, weight, offset } = Count::of(sides[counted])?;
    let holds_at = |count: usize| {
        let mut values = [bound; 2];
        values[counted] = offset + weight * count as f64;
        op.at(&values) == 1.0
    };
    let (graph, all) = (comparison.graph(), 0..=events.len());
    let Some((least, most)) = all.clone().find(|&count| holds_at(count)).zip(all.rev().find(|&count| holds_at(count)))
    else {
        return Some(graph.constant(0.0));
    };
    let needed = |count: usize| count.min((events.len() + 1).saturating_sub(count));
    if events.len() * (needed(least) + needed(most + 1)) > MOST_GATES {
        return None;
    }
    // An upper limit is written as enough events that do not hold, since a negated gate splits into far larger modes.
    let opposites: Vec<_> = events.iter().map(|&event| !event).collect();
    Some(at_least(graph, least, &events).and(at_least(graph, events.len() - most, &opposites)))
}

/// `offset + weight * (how many of the events hold)`.
struct Count<'g> {
    events: Vec<Term<'g>>,
    weight: f64,
    offset: f64,
}

impl<'g> Count<'g> {
    fn of(sum: Term<'g>) -> Option<Self> {
        let (mut count, mut addends) = (Self { events: Vec::new(), weight: 0.0, offset: 0.0 }, vec![(sum, 1.0)]);
        while let Some((term, factor)) = addends.pop() {
            let (op, x) = term.parts();
            let known = |position: usize| x[position].known();
            match (term.known(), op) {
                (Some(value), _) => count.offset += factor * value,
                _ if count.events.len() + addends.len() > MOST_GATES => return None,
                (_, Op::Add) => addends.extend([(x[1], factor), (x[0], factor)]),
                (_, Op::Subtract) => addends.extend([(x[1], -factor), (x[0], factor)]),
                (_, Op::Negate) => addends.push((x[0], -factor)),
                (_, Op::Multiply) if known(0).is_some() => addends.push((x[1], factor * known(0)?)),
                (_, Op::Multiply) => addends.push((x[0], factor * known(1)?)),
                (_, Op::Divide) => addends.push((x[0], factor / known(1)?)),
                (_, Op::If) => count.add(x[0], factor * known(1)?, factor * known(2)?)?,
                (_, op) if op.gives_event() => count.add(term, factor, 0.0)?,
                _ => return None,
            }
        }
        (count.events.len() > 1).then_some(count)
    }

    /// `None` where the event weighs otherwise than the earlier ones.
    fn add(&mut self, event: Term<'g>, then: f64, otherwise: f64) -> Option<()> {
        let weight = (then - otherwise).abs();
        if !weight.is_normal() || (!self.events.is_empty() && weight != self.weight) {
            return None;
        }
        self.events.push(if then > otherwise { event } else { !event });
        (self.weight, self.offset) = (weight, self.offset + then.min(otherwise));
        Some(())
    }
}
