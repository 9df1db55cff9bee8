//! A distribution's arguments, checked as they are taken.
//!
//! A constant that breaks a rule is an error. A random argument makes the samples that break it undefined.

use super::Law;
use crate::graph::Term;
use crate::math::digits::plain;

#[derive(Clone)]
pub enum Argument<'g> {
    Number(Term<'g>),
    Numbers(Vec<Term<'g>>),
    Law(Law<'g>),
    Laws(Vec<Law<'g>>),
}

/// What an argument of a given name holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Number,
    Numbers,
    Law,
    Laws,
}

impl Shape {
    pub fn of(name: &str) -> Self {
        match name {
            "values" | "weights" | "counts" | "edges" | "exceeded" => Shape::Numbers,
            "d" => Shape::Law,
            "parts" => Shape::Laws,
            _ => Shape::Number,
        }
    }
}

/// An argument that no distribution can have.
#[derive(Debug)]
pub struct Invalid {
    pub argument: &'static str,
    pub message: String,
}

pub type Checked<T> = Result<T, Invalid>;

/// One of a [`Kind`](super::Kind)'s argument sets, each in its [`Shape`].
pub struct Arguments<'g>(pub Vec<(&'static str, Argument<'g>)>);

impl<'g> Arguments<'g> {
    pub(super) fn has(&self, name: &str) -> bool {
        self.find(name).is_some()
    }

    pub(super) fn number(&self, name: &str) -> Option<Term<'g>> {
        if let Argument::Number(term) = self.find(name)? { Some(*term) } else { None }
    }

    pub(super) fn law(&self) -> Law<'g> {
        let Some(Argument::Law(law)) = self.find("d") else { unreachable!("the argument set has `d`") };
        law.clone()
    }

    pub(super) fn parts(&self) -> &[Law<'g>] {
        let Some(Argument::Laws(laws)) = self.find("parts") else { unreachable!("the argument set has `parts`") };
        laws
    }

    pub(super) fn list(&self, name: &'static str) -> Checked<&[Term<'g>]> {
        let Some(Argument::Numbers(terms)) = self.find(name) else { unreachable!("the argument set has `{name}`") };
        if terms.is_empty() {
            return Err(Invalid { argument: name, message: format!("`{name}` is empty") });
        }
        terms.iter().try_for_each(|&term| finite(name, term).map(drop))?;
        Ok(terms)
    }

    pub(super) fn finite(&self, name: &'static str) -> Checked<Term<'g>> {
        finite(name, self.number(name).expect("the argument set has this number"))
    }

    pub(super) fn finite_or(&self, name: &'static str, default: Term<'g>) -> Checked<Term<'g>> {
        finite(name, self.number(name).unwrap_or(default))
    }

    pub(super) fn positive(&self, name: &'static str) -> Checked<Term<'g>> {
        let value = self.finite(name)?;
        require(name, value, value.greater(0.0), "be positive")
    }

    pub(super) fn not_negative(&self, name: &'static str) -> Checked<Term<'g>> {
        let value = self.finite(name)?;
        require(name, value, value.at_least(0.0), "not be negative")
    }

    pub(super) fn probability(&self, name: &'static str) -> Checked<Term<'g>> {
        let value = self.finite(name)?;
        require(name, value, value.at_least(0.0).and(value.at_most(1.0)), "lie between 0 and 1")
    }

    /// From `sd`, or from `cov` and the mean.
    pub(super) fn sd(&self, mean: Term<'g>) -> Checked<Term<'g>> {
        if self.has("sd") { self.not_negative("sd") } else { Ok(self.not_negative("cov")? * mean.abs()) }
    }

    /// From `cov`, or from `sd` and a positive mean.
    pub(super) fn cov(&self, mean: Term<'g>) -> Checked<Term<'g>> {
        if self.has("cov") { self.not_negative("cov") } else { Ok(self.not_negative("sd")? / mean) }
    }

    fn find(&self, name: &str) -> Option<&Argument<'g>> {
        self.0.iter().find(|(given, _)| *given == name).map(|(_, argument)| argument)
    }
}

/// The value of an argument that must obey a rule, as in "`sd` must *not be negative*".
pub fn require<'g>(argument: &'static str, value: Term<'g>, holds: Term<'g>, rule: &str) -> Checked<Term<'g>> {
    if holds.known().is_some_and(|truth| truth != 1.0) {
        let found = value.known().map(|value| format!(", but is {}", plain(value))).unwrap_or_default();
        return Err(Invalid { argument, message: format!("`{argument}` must {rule}{found}") });
    }
    Ok(value.provided(holds))
}

/// Weights that add up to 1.
pub fn normalised<'g>(argument: &'static str, weights: &[Term<'g>]) -> Checked<Vec<Term<'g>>> {
    let total = total_weight(argument, weights)?;
    Ok(weights.iter().map(|&weight| weight / total).collect())
}

/// The sum of weights, which is undefined where one of them is negative.
pub fn total_weight<'g>(argument: &'static str, weights: &[Term<'g>]) -> Checked<Term<'g>> {
    let mut total = weights[0].graph().constant(0.0);
    for &weight in weights {
        total = total + require(argument, weight, weight.at_least(0.0), "not be negative")?;
    }
    require(argument, total, total.greater(0.0).and(total.less(f64::INFINITY)), "have a positive sum")
}

pub fn expect_length(argument: &'static str, found: usize, needed: usize, reason: &str) -> Checked<()> {
    if found == needed {
        return Ok(());
    }
    Err(Invalid { argument, message: format!("`{argument}` has {found} entries but needs {needed}: {reason}") })
}

fn finite<'g>(argument: &'static str, value: Term<'g>) -> Checked<Term<'g>> {
    match value.known() {
        Some(_) => require(argument, value, value.abs().less(f64::INFINITY), "be a finite number"),
        None => Ok(value),
    }
}
