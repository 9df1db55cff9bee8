//! Comparisons and rounding of values that can be exactly equal, as 3 × 0.1 and 0.3 are on paper but not in floats.
//!
//! Continuous quantities never tie, and are left as they are.

use super::grain::{Grain, Grains};
use crate::graph::{Op, Term};
use crate::law::Law;
use crate::law::ties::{TIE, hair};

/// How many operations may lie between a difference and its comparison with zero.
const DEPTH: usize = 6;

/// A tie spans at most this share of the least part of a value.
const FINEST: f64 = 1e-3;
/// A result may become a decimal of so many digits.
const DIGITS: f64 = 12.0;

#[derive(Default)]
pub struct Ties<'g>(Grains<'g>);

impl<'g> Ties<'g> {
    pub fn note(&mut self, value: Term<'g>, law: &Law<'g>) {
        self.0.note(value, law);
    }

    pub fn less(&mut self, a: Term<'g>, b: Term<'g>) -> Term<'g> {
        let [a, b] = self.apart(a, b, -1.0);
        a.less(b)
    }

    pub fn at_most(&mut self, a: Term<'g>, b: Term<'g>) -> Term<'g> {
        let [a, b] = self.apart(a, b, 1.0);
        a.at_most(b)
    }

    pub fn equals(&mut self, a: Term<'g>, b: Term<'g>) -> Term<'g> {
        let is_a_state = |a: Term<'g>, b: Term| b.known().is_some() && self.0.is_variable(a);
        let is_a_state = is_a_state(a, b) || is_a_state(b, a);
        // An equality of what also varies continuously may be a reading, which has a density.
        if is_a_state || self.0.of(&[a, b]).is_none_or(|grain| grain.is_mixed) || self.apart(a, b, 1.0) == [a, b] {
            return a.equals(b);
        }
        self.at_most(a, b).and(self.at_most(b, a))
    }

    pub fn sign(&mut self, x: Term<'g>) -> Term<'g> {
        let zero = x.graph().constant(0.0);
        if self.apart(x, zero, 1.0) == [x, zero] {
            return x.graph().apply(Op::Sign, &[x]);
        }
        self.less(zero, x) - self.less(x, zero)
    }

    /// By `Floor`, `Ceil` or `Round`.
    pub fn rounded(&mut self, op: Op, x: Term<'g>) -> Term<'g> {
        let round = |x: Term<'g>| x.graph().apply(op.clone(), &[x]);
        let Some(grain) = self.rounded_grain(&[x]) else { return round(x) };
        let nudge = hair(x.abs().max(grain.offset));
        let nudged = round(match op {
            Op::Floor => x + nudge,
            Op::Ceil => x - nudge,
            _ => x + x.less(0.0).select(-nudge, nudge),
        });
        if x.known().is_some() && nudged.known() == round(x).known() { round(x) } else { nudged }
    }

    /// The two sides, with `b` moved up or down by a hair where they could tie.
    fn apart(&mut self, a: Term<'g>, b: Term<'g>, direction: f64) -> [Term<'g>; 2] {
        if let Some((first, second)) = a.known().zip(b.known()) {
            let is_tie = first != second && (first - second).abs() < TIE * first.abs().min(second.abs());
            return if is_tie { [b, b] } else { [a, b] };
        }
        let Some(grain) = self.rounded_grain(&[a, b]) else { return [a, b] };
        let size = match (a.known(), b.known()) {
            (Some(0.0), _) => size_of_parts(b, DEPTH),
            (_, Some(0.0)) => size_of_parts(a, DEPTH),
            _ => Some(size_of_either(a, b)),
        };
        // A margin that also varies continuously keeps its shape.
        let size = size.filter(|size| !grain.is_mixed || size.known().is_some());
        let size = size.map(|size| size.max(grain.offset).min(FINEST * grain.least / TIE));
        match size.map(|size| direction * TIE * size) {
            Some(hair) if a.known().is_some() => [a - hair, b],
            Some(hair) => [a, b + hair],
            None => [a, b],
        }
    }

    /// `None` unless rounding can spoil a tie among the terms.
    fn rounded_grain(&mut self, terms: &[Term<'g>]) -> Option<Grain> {
        self.0.of(terms).filter(|grain| grain.is_decimal && (grain.is_computed || !grain.is_mixed))
    }
}

/// A result that is not random becomes the short decimal that it is on paper, if only rounding keeps it from that.
/// A sum has the rounding of its greatest part.
pub fn on_paper<'g>(result: Term<'g>, summands: &[Term<'g>]) -> Term<'g> {
    let Some(value) = result.known() else { return result };
    let size = summands.iter().filter_map(|part| part.known()).fold(value.abs(), |size, part| size.max(part.abs()));
    // Within this range the power of ten is exact, and so the quotient is the float nearest to the decimal.
    if value.fract() == 0.0 || !(1e-10..1e11).contains(&size) {
        return result;
    }
    let unit = libm::exp10(DIGITS - 1.0 - libm::log10(size).floor()).round();
    let rest = (value * unit).round() / unit - value;
    if rest != 0.0 && rest.abs() <= 4.0 * f64::EPSILON * size { result + rest } else { result }
}

/// At a tie both have one size, so a fixed one serves best. It is finite.
fn size_of_either<'g>(a: Term<'g>, b: Term<'g>) -> Term<'g> {
    match [a, b].into_iter().find_map(|side| side.known().filter(|value| value.is_finite())) {
        Some(value) => a.graph().constant(value.abs()),
        None => a.abs().min(b.abs()).min(f64::MAX),
    }
}

/// That of the parts which cancel where the term is zero.
fn size_of_parts(term: Term<'_>, depth: usize) -> Option<Term<'_>> {
    let inner = |part| size_of_parts(part, depth.checked_sub(1)?);
    let (op, parts) = term.parts();
    match (op, &parts[..]) {
        (Op::Add | Op::Subtract, &[a, b]) => Some(size_of_either(a, b)),
        (Op::Negate | Op::Abs, &[x]) => inner(x),
        (Op::Multiply, &[x, factor] | &[factor, x]) if factor.known().is_some() => {
            Some(inner(x)? * factor.known()?.abs())
        }
        (Op::Divide, &[x, divisor]) => Some(inner(x)? / divisor.known().filter(|&value| value != 0.0)?.abs()),
        (Op::Min | Op::Max, &[a, b]) => [a, b].into_iter().filter_map(inner).reduce(Term::min),
        _ => None,
    }
}
