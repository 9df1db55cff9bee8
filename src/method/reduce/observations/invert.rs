//! Solves an observation for one axis by undoing its formula, step by step.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::{Op, OriginKind, Term};
use crate::law::{Law, Level};

/// A continuous variable, by whose distribution a value turns into a score.
pub struct Invertible<'g> {
    pub law: Law<'g>,
    pub score: Term<'g>,
    /// It may lie on a point mass, which its density does not hold.
    pub has_atoms: bool,
}

pub struct Inverter<'a, 'g> {
    /// By their values.
    pub variables: &'a FxHashMap<Term<'g>, Invertible<'g>>,
    /// Brings a law's formula up to date with the axes that are already gone.
    pub updated: &'a dyn Fn(Term<'g>) -> Term<'g>,
}

/// What an equality makes of an axis.
#[derive(Default)]
pub struct Solution<'g> {
    pub replacements: Vec<(Term<'g>, Term<'g>)>,
    /// They add up to the logarithm of the observed quantity's density.
    pub ln_factors: Vec<Term<'g>>,
    /// Where any of these events does not hold, there is no solution.
    pub conditions: Vec<Term<'g>>,
}

/// One step inwards: the argument that moves, and the value that it must have.
struct Undone<'g> {
    inner: Term<'g>,
    value: Term<'g>,
    /// Of the term, by that argument.
    slope: Term<'g>,
    /// What the step presumes.
    condition: Option<Term<'g>>,
}

pub fn ln_standard_density(score: Term<'_>) -> Term<'_> {
    -0.5 * score.square() - 0.5 * libm::log(std::f64::consts::TAU)
}

impl<'g> Inverter<'_, 'g> {
    /// `None` unless the solution of `difference = 0` is unique and has a formula.
    pub fn equality(&self, difference: Term<'g>, axis: Term<'g>) -> Option<Solution<'g>> {
        let (moving, mut solution) = (difference.moving_with(&[axis]), Solution::default());
        let (mut term, mut target) = (difference, axis.graph().constant(0.0));
        while term != axis {
            if let Some((variable, level)) = self.level(term, target, axis, &moving, true) {
                if variable.has_atoms {
                    return None;
                }
                let (score, updated) = ((self.updated)(level.score()), self.updated);
                let end = |sign: f64| {
                    updated(variable.law.value_at(Level::Score(axis.graph().constant(sign * f64::INFINITY))))
                };
                let is_bound = |end: &Term| end.known().is_some_and(f64::is_finite);
                solution.conditions.extend(Some(end(-1.0)).filter(is_bound).map(|low| target.at_least(low)));
                solution.conditions.extend(Some(end(1.0)).filter(is_bound).map(|high| target.at_most(high)));
                solution.ln_factors.push(updated(variable.law.ln_density(target)));
                solution.replacements.push((term, target));
                if variable.score == axis {
                    solution.replacements.push((axis, score));
                    return Some(solution);
                }
                solution.ln_factors.push(-ln_standard_density(score));
                (term, target) = (variable.score, score);
                continue;
            }
            let Undone { inner, value, slope, condition } = self.undo(term, target, axis, &moving)?;
            solution.ln_factors.push(-slope.abs().ln());
            solution.conditions.extend(condition);
            (term, target) = (inner, value);
        }
        solution.ln_factors.push(ln_standard_density(target));
        solution.replacements.push((axis, target));
        Some(solution)
    }

    /// The level of the axis at which `difference` passes zero, and whether it rises there.
    pub fn inequality(&self, difference: Term<'g>, or_equal: bool, axis: Term<'g>) -> Option<(Level<'g>, bool)> {
        let moving = difference.moving_with(&[axis]);
        let (mut term, mut target, mut rises) = (difference, axis.graph().constant(0.0), true);
        while term != axis {
            if let Some((variable, level)) = self.level(term, target, axis, &moving, or_equal == rises) {
                return (variable.score == axis).then_some((level, rises));
            }
            let Undone { inner, value, slope, condition } = self.undo(term, target, axis, &moving)?;
            let slope = slope.known().filter(|_| condition.is_none())?;
            (term, target, rises) = (inner, value, rises == (slope > 0.0));
        }
        Some((Level::Score(target), rises))
    }

    /// Where the term is a variable that the axis moves through its score alone.
    fn level(
        &self,
        term: Term<'g>,
        target: Term<'g>,
        axis: Term<'g>,
        moving: &FxHashSet<Term<'g>>,
        with_tie: bool,
    ) -> Option<(&Invertible<'g>, Level<'g>)> {
        let variable =
            self.variables.get(&term).filter(|variable| moving.contains(&variable.score) && variable.score != term)?;
        let level = if with_tie { variable.law.level_at(target) } else { variable.law.level_before(target) };
        (!Term::inputs(&[(self.updated)(level.score())]).contains(&axis)).then_some((variable, level))
    }

    fn undo(&self, term: Term<'g>, y: Term<'g>, axis: Term<'g>, moving: &FxHashSet<Term<'g>>) -> Option<Undone<'g>> {
        let ((op, x), one) = (term.parts(), y.graph().constant(1.0));
        let sides: Vec<_> = (0..x.len()).filter(|&side| moving.contains(&x[side])).collect();
        let (value, slope, condition) = match (op, &sides[..]) {
            (Op::Add, &[side]) => (y - x[1 - side], one, None),
            (Op::Subtract, [0]) => (y + x[1], one, None),
            (Op::Subtract, [1]) => (x[0] - y, -one, None),
            (Op::Negate, _) => (-y, -one, None),
            (Op::Multiply, &[side]) if is_never_zero(x[1 - side]) => (y / x[1 - side], x[1 - side], None),
            (Op::Divide, [0]) if is_never_zero(x[1]) => (y * x[1], 1.0 / x[1], None),
            (Op::Divide, [1]) if is_never_zero(x[0]) => (x[0] / y, y.square() / x[0], Some(!y.equals(0.0))),
            // Short of a gauge's stop.
            (Op::Min, &[side]) if y.known().and(x[1 - side].known()).is_some() => (y, one, Some(y.less(x[1 - side]))),
            (Op::Max, &[side]) if y.known().and(x[1 - side].known()).is_some() => {
                (y, one, Some(y.greater(x[1 - side])))
            }
            (Op::Exp, _) => (y.ln(), y, Some(y.greater(0.0))),
            (Op::Ln, _) => (y.exp(), (-y).exp(), Some(one)),
            (Op::Sqrt, _) => (y.square(), 0.5 / y, Some(y.greater(0.0))),
            (_, [_, _]) => return self.undo_sum(term, y, axis, moving),
            _ => return None,
        };
        Some(Undone { inner: x[sides[0]], value, slope, condition })
    }

    /// Where a variable occurs several times, but only linearly.
    fn undo_sum(
        &self,
        term: Term<'g>,
        y: Term<'g>,
        axis: Term<'g>,
        moving: &FxHashSet<Term<'g>>,
    ) -> Option<Undone<'g>> {
        let is_leaf = |part: Term<'g>| {
            !moving.contains(&part) || part == axis || (part != term && self.variables.contains_key(&part))
        };
        let parts = Term::walk_until(&[term], is_leaf);
        let (leaves, inner): (Vec<_>, Vec<_>) =
            parts.into_iter().filter(|part| moving.contains(part)).partition(|&part| is_leaf(part));
        let is_linear = |part: &Term<'g>| match part.parts() {
            (Op::Add | Op::Subtract | Op::Negate, _) => true,
            (Op::Multiply, x) => !x.iter().all(|factor| moving.contains(factor)),
            (Op::Divide, x) => !moving.contains(&x[1]),
            _ => false,
        };
        let (&[variable], true) = (&leaves[..], inner.iter().all(is_linear)) else { return None };
        let slope = Some(term.gradient(&[variable])[0]).filter(|&slope| is_never_zero(slope))?;
        let offset = Term::substituted(&[term], &FxHashMap::from_iter([(variable, y.graph().constant(0.0))]))[0];
        Some(Undone { inner: variable, value: (y - offset) / slope, slope, condition: None })
    }
}

/// With a factor that is zero on a whole region, the solutions there would be lost.
fn is_never_zero(factor: Term) -> bool {
    let is_smooth = |part: Term| {
        let (op, is_of_a_law) =
            (part.parts().0, part.origin().is_some_and(|origin| origin.kind == OriginKind::ContinuousLaw));
        let may_vanish = op.is_step() || matches!(op, Op::Min | Op::Max | Op::If | Op::Abs | Op::Loop(_) | Op::Chain);
        part.known()
            .map_or(is_of_a_law || !may_vanish, |value| value != 0.0 || is_of_a_law || part.constant().is_some())
    };
    factor.known().map_or_else(|| Term::walk(&[factor]).into_iter().all(is_smooth), |value| value != 0.0)
}
