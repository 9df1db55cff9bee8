//! Rewrites that make a node cheaper. Only the powers change a value, by a few units in the last place.

use smallvec::SmallVec;

use super::{Op, Term};

const LARGEST_PRODUCT: f64 = 8.0;
/// How many operations may lie between a step and the exponent made from it.
const STEP_DEPTH: usize = 4;
/// The same between an exponential and a power of it.
const FACTOR_DEPTH: usize = 4;

pub fn rewrite<'g>(op: &Op, arguments: &[Term<'g>]) -> Option<Term<'g>> {
    let is = |term: &Term, value: f64| term.constant().map(f64::to_bits) == Some(value.to_bits());
    match (op, arguments) {
        (Op::Multiply, [one, x] | [x, one]) if is(one, 1.0) => Some(*x),
        (Op::Chain, [one, x] | [x, one]) if is(one, 1.0) => Some(*x),
        (Op::Chain, [zero, _] | [_, zero]) if is(zero, 0.0) => Some(*zero),
        (Op::Multiply, [a, b]) if a == b => Some(a.square()),
        // Ranges cannot see that the two sides are one.
        (Op::Equal, [a, b]) if a == b => Some(a.at_least(f64::NEG_INFINITY)),
        (Op::Divide, [x, one]) if is(one, 1.0) => Some(*x),
        (Op::Subtract, [x, zero]) if is(zero, 0.0) => Some(*x),
        (Op::Negate | Op::Not, [x]) => {
            let (inner, arguments) = x.parts();
            (inner == *op).then(|| arguments[0])
        }
        (Op::Loop(looped), [first, ..]) => {
            Some(first.graph().apply(looped.without_unfit_surrogate(arguments)?, arguments))
        }
        (Op::Power, [base, exponent]) => power(*base, *exponent),
        (Op::Min, [infinity, x] | [x, infinity]) if is(infinity, f64::INFINITY) => Some(*x),
        (Op::Max, [infinity, x] | [x, infinity]) if is(infinity, f64::NEG_INFINITY) => Some(*x),
        (Op::And, [sure, other] | [other, sure]) if is(sure, 1.0) => Some(*other),
        (Op::And, [never, _] | [_, never]) if is(never, 0.0) => Some(*never),
        (Op::Or, [never, other] | [other, never]) if is(never, 0.0) => Some(*other),
        (Op::Or, [sure, _] | [_, sure]) if is(sure, 1.0) => Some(*sure),
        (Op::If, [event, then, otherwise]) => match event.known() {
            Some(1.0) => Some(*then),
            Some(0.0) => Some(*otherwise),
            Some(_) => Some(*event),
            None => (is(then, 1.0) && is(otherwise, 0.0)).then_some(*event),
        },
        _ => None,
    }
}

fn power<'g>(base: Term<'g>, exponent: Term<'g>) -> Option<Term<'g>> {
    let Some(exponent) = exponent.constant() else {
        let (event, then, otherwise) = exponent.as_two_values()?;
        return Some(event.select(base.pow(then), base.pow(otherwise)));
    };
    if exponent == 0.5 {
        return Some(base.sqrt());
    }
    if exponent.fract() != 0.0 {
        return root_of_exponential(base, exponent, FACTOR_DEPTH);
    }
    if exponent == 0.0 || exponent.abs() > LARGEST_PRODUCT {
        return None;
    }
    let product = whole_power(base, exponent.abs() as u32);
    Some(if exponent < 0.0 { 1.0 / product } else { product })
}

/// (c·eʸ)ᵖ is cᵖ·eᵖʸ, which needs no logarithm. With p below 1 in size, neither part can overflow where the whole does not.
fn root_of_exponential(base: Term<'_>, exponent: f64, depth: usize) -> Option<Term<'_>> {
    let is_positive = |term: &Term| term.constant().is_some_and(|value| (1e-100..1e100).contains(&value));
    let rest = |&term: &_| root_of_exponential(term, exponent, depth - 1);
    let (op, arguments) = base.parts();
    match (op, &arguments[..]) {
        _ if depth == 0 || exponent.abs() > 1.0 || base.known().is_some() => None,
        (Op::Exp, &[y]) => Some((exponent * y).exp()),
        (Op::Power, [b, y]) if is_positive(b) => Some(b.pow(exponent * *y)),
        (Op::Multiply, [c, x] | [x, c]) if is_positive(c) => Some(c.pow(exponent) * rest(x)?),
        (Op::Divide, [x, c]) if is_positive(c) => Some(c.pow(-exponent) * rest(x)?),
        _ => None,
    }
}

fn whole_power(base: Term<'_>, exponent: u32) -> Term<'_> {
    match exponent {
        1 => base,
        3 => base.cube(),
        even if even % 2 == 0 => whole_power(base, even / 2).square(),
        odd => base.cube() * whole_power(base, odd - 3),
    }
}

impl Term<'_> {
    /// Sees `3 + 2*pos(x)` as "5 where x > 0, else 3".
    pub fn as_two_values(self) -> Option<(Self, f64, f64)> {
        self.known().is_none().then(|| two_values(self, STEP_DEPTH))?
    }
}

fn two_values(term: Term<'_>, depth: usize) -> Option<(Term<'_>, f64, f64)> {
    let (op, arguments) = term.parts();
    if op.gives_event() {
        return Some((term, 1.0, 0.0));
    }
    if let Op::Result(_) = op {
        return None;
    }
    let mut random = arguments.iter().filter(|argument| argument.constant().is_none());
    let (Some(&step), None, 1..) = (random.next(), random.next(), depth) else { return None };
    let (event, then, otherwise) = two_values(step, depth - 1)?;
    let at = |value| op.at(&arguments.iter().map(|x| x.constant().unwrap_or(value)).collect::<SmallVec<[f64; 4]>>());
    // Where the event is undefined the term must be so too, as it will be after the rewrite.
    at(f64::NAN).is_nan().then(|| (event, at(then), at(otherwise)))
}
