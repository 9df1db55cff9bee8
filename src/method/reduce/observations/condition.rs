//! Turns observations into a likelihood and an event over the standard space.
//!
//! An equality takes away one axis, whose value it then fixes. An inequality with an axis of its own becomes that axis's
//! probability, and the axis is drawn within it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::atoms::as_events;
use super::invert::{Inverter, Invertible, Solution};
use super::kinds::{conjuncts, difference, is_equality, nearly, settled_by, split_atoms, with_values};
use super::states::State;
use super::surface;
use crate::graph::{Fragment, Op, Term};
use crate::law::{Level, Nature, Variable};
use crate::math::random::Stream;
use crate::method::engine::bayes::cloud::{Cloud, Field};
use crate::method::engine::bayes::{Carried, Weighted};
use crate::method::geometry::axes_of;
use crate::method::{Machine, Question};

const SLOPE_PROBES: usize = 32;
/// An axis that no other observation uses is preferred, unless another is this much steeper.
const OWN_AXIS: f64 = 10.0;
/// Operations for one value of a reading.
const CHEAP: usize = 2_000;
const COSTLIEST: usize = 250_000;
/// Of the steepest slope.
const THIN: f64 = 3e-3;

struct Conditioning<'a, 'g> {
    variables: &'a [Variable<'g>],
    machine: &'a Machine,
    /// Observations that are yet to be dealt with.
    open: Vec<Term<'g>>,
    /// All that has come of the others.
    done: Solution<'g>,
    /// Replacements that have been made, in their order.
    history: Vec<FxHashMap<Term<'g>, Term<'g>>>,
    invertible: FxHashMap<Term<'g>, Invertible<'g>>,
    /// How many observations use each axis.
    uses: FxHashMap<Term<'g>, usize>,
    /// The variables, by their values in the state that is weighed.
    by_value: FxHashMap<Term<'g>, &'a Variable<'g>>,
    /// The values of the variables that may lie on a point mass.
    with_atoms: FxHashSet<Term<'g>>,
    readings: usize,
    /// There is only one continuous reading.
    is_alone: bool,
}

/// Up to `most_events` inequalities stay events. `None` where the equalities would take too long to solve.
pub fn condition<'g>(
    Question { given, variables, .. }: &Question<'g>,
    state: State<'g>,
    carried: &Carried<'g>,
    most_events: usize,
    machine: &Machine,
) -> Option<Weighted<'g>> {
    let graph = given[0].graph();
    let by_value = Term::substituted(&carried.values, &state.replacements).into_iter().zip(variables).collect();
    let observations = as_events(&conjuncts(&with_values(given, &state.replacements)), &by_value);
    let has_atoms = |variable: &&Variable<'g>| {
        !variable.law.nature().is_discrete()
            && !state.between_atoms.contains(&variable.value)
            && variable.law.atoms(graph).is_none_or(|atoms| !atoms.is_empty())
    };
    let mut state = Conditioning {
        variables,
        machine,
        by_value,
        open: conjuncts(&[observations, state.events].concat()),
        with_atoms: variables.iter().filter(has_atoms).map(|variable| variable.value).collect(),
        done: Solution { ln_factors: state.ln_factors, ..Solution::default() },
        history: Vec::from_iter(Some(state.replacements).filter(|step| !step.is_empty())),
        invertible: FxHashMap::default(),
        uses: FxHashMap::default(),
        readings: 0,
        is_alone: false,
    };
    state.settle();
    state.take_each(state.open.len(), Conditioning::weigh_count);
    let (equalities, others): (Vec<_>, Vec<_>) = state.open.drain(..).partition(|&event| is_equality(event));
    let (atoms, mut readings) = split_atoms(equalities, machine);
    readings.sort_by_cached_key(|&reading| Term::inputs(&[reading]).len());
    let count = readings.len();
    (state.open, state.is_alone) = ([readings, others, atoms].concat(), count == 1);
    let unsolved = state.take_each(count, Conditioning::invert_equality);
    for _ in 0..unsolved {
        let reading = state.open.remove(0);
        state.cross(reading, most_events == 0)?;
    }
    if state.open.len() > most_events {
        state.take_each(state.open.len(), Conditioning::invert_inequality);
    }
    state.settle();
    let terms = carried.mapped(|terms| {
        state.history.iter().fold(settled_by(given, terms), |terms, step| Term::substituted(&terms, step))
    });
    let holds = state.done.conditions.iter().chain(&state.open).fold(graph.constant(1.0), |all, &event| all.and(event));
    let ln_likelihood = state.done.ln_factors.iter().fold(graph.constant(0.0), |sum, &part| sum + part);
    Some(Weighted { ln_likelihood, holds, readings: state.readings, terms })
}

impl<'g> Conditioning<'_, 'g> {
    /// Deals with the first few observations. Those that stay come first, and their number is returned.
    fn take_each(&mut self, count: usize, take: fn(&mut Self, Term<'g>) -> Option<()>) -> usize {
        let mut staying = 0;
        for _ in 0..count {
            let observation = self.open.remove(staying);
            if take(self, observation).is_none() {
                self.open.insert(staying, observation);
                staying += 1;
            }
        }
        self.settle();
        staying
    }

    /// A discrete variable that is seen directly counts with the probability of its value.
    fn weigh_count(&mut self, event: Term<'g>) -> Option<()> {
        let (Op::Equal, sides) = event.parts() else { return None };
        let seen = |side: usize| {
            let variable = *self.by_value.get(&sides[side])?;
            let axis = variable.score.as_ref().filter(|_| variable.law.nature() == Nature::Discrete)?.term;
            let shares_axis = |other: &&Variable<'g>| {
                other.score.iter().flat_map(|score| score.weights.iter()).any(|part| part.0 == axis)
            };
            let is_own = self.uses.get(&axis) == Some(&1) && self.variables.iter().filter(shares_axis).count() == 1;
            (is_own && sides[1 - side].known().is_some()).then_some((variable, sides[side], sides[1 - side]))
        };
        let (variable, term, value) = seen(0).or_else(|| seen(1))?;
        self.done.ln_factors.push(self.up_to_date(variable.law.ln_density(value)));
        self.done.replacements.push((term, value));
        Some(())
    }

    fn invert_equality(&mut self, reading: Term<'g>) -> Option<()> {
        let difference = difference(reading).filter(|_| is_equality(reading))?;
        let mut axes = self.steepest_first(difference);
        // A tiny error makes a thin shell, which is better met as a surface.
        let is_cheap = self.is_alone && Fragment::new(&Term::inputs(&[difference]), &[difference]).cost() < CHEAP;
        let least = axes.first().filter(|_| is_cheap).map_or(0.0, |steepest| THIN * steepest.1);
        axes.retain(|(_, merit)| *merit >= least);
        let (axis, solution) = self.with_inverter(|inverter| {
            axes.into_iter().find_map(|(axis, _)| Some((axis, inverter.equality(difference, axis)?)))
        })?;
        self.add(solution, self.uses[&axis] > 1);
        Some(())
    }

    fn invert_inequality(&mut self, event: Term<'g>) -> Option<()> {
        let op = Some(event.parts().0).filter(|op| matches!(op, Op::Less | Op::LessOrEqual))?;
        let difference = difference(event)?;
        let mut axes = self.steepest_first(difference);
        axes.retain(|(axis, _)| self.uses[axis] == 1);
        let (axis, [ln_probability, within]) = self.with_inverter(|inverter| {
            let solved = |(axis, _)| Some((axis, inverter.inequality(difference, op == Op::LessOrEqual, axis)?));
            let (axis, (level, rises)) = axes.into_iter().find_map(solved)?;
            let (ln_probability, sign) = if rises { (level.ln_below(), 1.0) } else { (level.ln_above(), -1.0) };
            let within = sign * Level::LnBelow(ln_probability + (sign * axis).ln_normal_cdf()).score();
            Some((axis, [ln_probability, within].map(inverter.updated)))
        })?;
        self.done.ln_factors.push(ln_probability);
        self.done.replacements.push((axis, within));
        Some(())
    }

    /// An equality that the others imply, or one of discrete values, is an ordinary event.
    fn cross(&mut self, reading: Term<'g>, is_guided: bool) -> Option<()> {
        let (atoms, _) = split_atoms(vec![reading], self.machine);
        let Some(difference) = difference(reading).filter(|_| atoms.is_empty()) else {
            self.done.conditions.extend(atoms);
            return Some(());
        };
        let (all, slopes) = self.slopes(difference);
        let moving =
            all.iter().zip(slopes).zip(difference.gradient(&all)).filter(|(_, slope)| slope.constant() != Some(0.0));
        let (axes, slopes): (Vec<Term>, Vec<_>) = moving.map(|(pair, _)| pair).unzip();
        if axes.is_empty() {
            self.done.conditions.push(nearly(reading));
            return Some(());
        }
        if Fragment::new(&all, &[difference]).cost() >= COSTLIEST {
            return None;
        }
        let mut solution = surface::crossing(difference, &axes, &slopes);
        // Its condition only leads samples to the surface. A search would take it for a limit state.
        solution.conditions.retain(|_| is_guided);
        self.add(solution, true);
        Some(())
    }

    /// Replacing an axis of its own can wait, since no other observation needs it.
    fn add(&mut self, Solution { replacements, ln_factors, conditions }: Solution<'g>, is_shared: bool) {
        if is_shared {
            self.flush();
        }
        self.done.replacements.extend(replacements);
        if is_shared {
            self.replace_in_observations();
        }
        self.done.ln_factors.extend(ln_factors);
        self.done.conditions.extend(conditions);
        self.readings += 1;
        if is_shared {
            self.settle();
        }
    }

    fn replace_in_observations(&mut self) {
        let step = self.done.replacements.iter().copied().collect();
        for terms in [&mut self.open, &mut self.done.ln_factors, &mut self.done.conditions] {
            *terms = Term::substituted(terms, &step);
        }
    }

    fn flush(&mut self) {
        let step: FxHashMap<_, _> = self.done.replacements.drain(..).collect();
        self.history.extend((!step.is_empty()).then_some(step));
    }

    /// Brings the variables and the counts of uses up to date.
    fn settle(&mut self) {
        self.flush();
        let continuous = self.variables.iter().filter(|variable| !variable.law.nature().is_discrete());
        let scored: Vec<_> =
            continuous.filter_map(|variable| Some((variable, variable.score.as_ref()?.term))).collect();
        let terms: Vec<_> = scored.iter().flat_map(|(variable, score)| [variable.value, *score]).collect();
        let terms = self.history.iter().fold(terms, |terms, step| Term::substituted(&terms, step));
        let current = scored.iter().zip(terms.chunks(2));
        self.invertible = current
            .map(|((variable, _), now)| {
                (
                    now[0],
                    Invertible {
                        law: variable.law.clone(),
                        score: now[1],
                        has_atoms: self.with_atoms.contains(&variable.value),
                    },
                )
            })
            .collect();
        let earlier = Term::inputs(&[&self.done.ln_factors[..], &self.done.conditions].concat());
        self.uses.clear();
        for axis in self.open.iter().flat_map(|&observation| Term::inputs(&[observation])).chain(earlier) {
            *self.uses.entry(axis).or_default() += 1;
        }
    }

    fn with_inverter<T>(&self, work: impl FnOnce(&Inverter<'_, 'g>) -> T) -> T {
        work(&Inverter { variables: &self.invertible, updated: &|term| self.up_to_date(term) })
    }

    fn up_to_date(&self, term: Term<'g>) -> Term<'g> {
        self.history.iter().fold(term, |term, step| Term::substituted(&[term], step)[0])
    }

    fn steepest_first(&self, difference: Term<'g>) -> Vec<(Term<'g>, f64)> {
        let (axes, slopes) = self.slopes(difference);
        let merit =
            |(axis, slope): (Term<'g>, f64)| (axis, slope.abs() * if self.uses[&axis] == 1 { OWN_AXIS } else { 1.0 });
        let mut ranked: Vec<_> = axes.into_iter().zip(slopes).map(merit).collect();
        ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
        ranked
    }

    /// By each axis: the mean size of the slope at some probes, with its usual sign.
    fn slopes(&self, difference: Term<'g>) -> (Vec<Term<'g>>, Vec<f64>) {
        let axes = axes_of(&[difference], &[]);
        let cloud = Cloud::standard(axes.len(), SLOPE_PROBES, &mut Stream::new(0, 0, 0), self.machine.simd);
        let typical = |slopes: Vec<f64>| {
            let finite = || slopes.iter().filter(|slope| slope.is_finite());
            finite().map(|slope| slope.abs()).sum::<f64>().copysign(finite().sum())
        };
        let slopes = Field::new(&axes, &difference.gradient(&axes), self.machine.simd).at(&cloud, self.machine);
        (axes, slopes.into_iter().map(typical).collect())
    }
}
