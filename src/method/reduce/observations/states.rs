//! The discrete states that observations depend on: outcomes of events, point masses, and sides of a condition.
//!
//! A reading can make a rare state the likeliest, and no sample of the prior would show that. So the states are listed
//! from the graph, and each is an ordinary question.

use rustc_hash::{FxHashMap, FxHashSet};

use super::atoms::as_events;
use super::kinds::{Cell, cells_of, conjuncts, is_gate, isolated};
use crate::graph::{Op, Term};
use crate::law::{Level, Variable};
use crate::method::Question;
use crate::method::engine::bayes::Carried;
use crate::method::policy::budget;

/// Chains of the size in use keep a state of this probability alive.
const COMMON: f64 = 0.05;

/// The cells into which one variable's score is cut.
pub struct Switch<'g> {
    pub cells: Vec<Cell<'g>>,
    score: Term<'g>,
    /// The variable or the condition, which a cell's atom replaces.
    term: Term<'g>,
}

/// For each switch: its cell, or `None` where it is left to the samplers.
pub type Choice = Vec<Option<usize>>;

#[derive(Default)]
pub struct State<'g> {
    pub replacements: FxHashMap<Term<'g>, Term<'g>>,
    /// Cells that count as further observations, since other terms depend on their scores too.
    pub events: Vec<Term<'g>>,
    /// The logarithms of the other cells' probabilities.
    pub ln_factors: Vec<Term<'g>>,
    /// The variables that are known to lie between their point masses.
    pub between_atoms: FxHashSet<Term<'g>>,
}

impl<'g> Switch<'g> {
    pub fn likeliest(&self) -> usize {
        (0..self.cells.len()).max_by(|&a, &b| self.cells[a].chance().total_cmp(&self.cells[b].chance())).unwrap_or(0)
    }

    fn rarest(&self) -> f64 {
        self.cells.iter().map(Cell::chance).fold(1.0, f64::min)
    }

    /// Between point masses a variable has a density, and on them it has none.
    fn is_mixed(&self) -> bool {
        self.cells.iter().any(|cell| cell.atom.is_none())
    }
}

/// Those to take state by state, the rarest first. Where the states are many, the common ones are left out.
pub fn switches<'g>(question: &Question<'g>) -> Vec<Switch<'g>> {
    let variables: FxHashMap<_, _> = question.variables.iter().map(|variable| (variable.value, variable)).collect();
    let mut given = conjuncts(&question.given);
    // A bound on one variable is weighed by its law, point masses and all.
    given.retain(|&observation| {
        !conjuncts(&as_events(&[observation], &variables)).into_iter().all(|event| is_bound(event, &variables))
    });
    let mut comparisons = Term::walk_until(&given, |term| !is_gate(term));
    comparisons.retain(|&term| !is_gate(term) && term.known().is_none());
    // A variable that is seen directly has only one state left, but its law may depend on others.
    let is_direct = |sides: &[Term<'g>]| {
        sides.iter().all(|side| {
            side.known().is_some() || variables.get(side).is_some_and(|seen| seen.law.nature().is_discrete())
        })
    };
    let beneath = |comparison: &Term<'g>| {
        let sides = comparison.parts().1;
        if is_direct(&sides) { sides.iter().flat_map(|side| side.parts().1).collect() } else { sides }
    };
    let sides: Vec<_> = comparisons.iter().flat_map(beneath).collect();
    let switch = |term: Term<'g>| match variables.get(&term) {
        Some(variable) => Some(Switch { cells: cells_of(variable)?, score: variable.score.as_ref()?.term, term }),
        None => of_condition(term, &variables),
    };
    let terms = Term::walk(&sides);
    let guards: FxHashSet<_> = terms.iter().flat_map(|&term| guards_of(term)).collect();
    let random = terms.into_iter().filter(|term| term.known().is_none() && !guards.contains(term));
    let mut switches: Vec<_> = random.filter_map(switch).filter(|switch| switch.cells.len() > 1).collect();
    if count(&switches) > budget::MOST_STATES {
        switches.retain(|switch| switch.is_mixed() || switch.rarest() < COMMON);
    }
    switches.sort_by(|a, b| a.rarest().total_cmp(&b.rarest()));
    switches
}

/// It compares a continuous variable with a number, and the variable's law depends on no other.
fn is_bound<'g>(event: Term<'g>, variables: &FxHashMap<Term<'g>, &Variable<'g>>) -> bool {
    let (Op::Less | Op::LessOrEqual, sides) = event.parts() else { return false };
    let (compared, bound, _) = isolated(sides[0], sides[1]);
    let is_plain = |variable: &&Variable<'g>| {
        !variable.law.nature().is_discrete() && variable.law.level_at(bound).score().known().is_some()
    };
    variables.get(&compared).is_some_and(is_plain)
}

/// The comparisons of `if(a < 0 or b < 0, 0/0, …)`. They open no state, since nothing undefined can have been observed.
fn guards_of(term: Term<'_>) -> Vec<Term<'_>> {
    let (Op::If, x) = term.parts() else { return Vec::new() };
    let gate = match [x[1], x[2]].map(|branch| branch.known().is_some_and(f64::is_nan)) {
        [true, _] => Op::Or,
        [_, true] => Op::And,
        _ => return Vec::new(),
    };
    let mut parts = Term::walk_until(&x[..1], |part| part.parts().0 != gate);
    parts.retain(|part| matches!(part.parts().0, Op::Less | Op::LessOrEqual));
    parts
}

pub fn count(switches: &[Switch]) -> usize {
    switches.iter().map(|switch| switch.cells.len()).fold(1, usize::saturating_mul)
}

/// Every state.
pub fn all_choices(switches: &[Switch]) -> Vec<Choice> {
    switches.iter().fold(vec![Vec::new()], |choices, switch| {
        let extended = |choice: &Choice| {
            (0..switch.cells.len()).map(|cell| [&choice[..], &[Some(cell)]].concat()).collect::<Vec<_>>()
        };
        choices.iter().flat_map(extended).collect()
    })
}

/// One state, and for each switch the states that first differ from it there. Together they are all states.
pub fn choices_around(switches: &[Switch], base: &[usize]) -> Vec<Choice> {
    let mut choices = vec![base.iter().copied().map(Some).collect::<Choice>()];
    for (number, switch) in switches.iter().enumerate() {
        for cell in (0..switch.cells.len()).filter(|&cell| cell != base[number]) {
            let mut choice = [&choices[0][..number], &[Some(cell)]].concat();
            choice.resize(switches.len(), None);
            choices.push(choice);
        }
    }
    choices
}

impl<'g> State<'g> {
    pub fn new(switches: &[Switch<'g>], choice: &Choice, given: &[Term<'g>], carried: &Carried<'g>) -> Self {
        let chosen: Vec<_> =
            switches.iter().zip(choice).filter_map(|(switch, &cell)| Some((switch, &switch.cells[cell?]))).collect();
        let mut state = Self::default();
        state.replacements.extend(chosen.iter().filter_map(|(switch, cell)| Some((switch.term, cell.atom?))));
        state
            .between_atoms
            .extend(chosen.iter().filter(|(_, cell)| cell.atom.is_none()).map(|(switch, _)| switch.term));
        if chosen.is_empty() {
            return state;
        }
        let terms = [given, &[carried.failure, carried.gap], &carried.outputs, &carried.values].concat();
        let mut uses = FxHashMap::<Term, usize>::default();
        let remaining = Term::inputs(&Term::substituted(&terms, &state.replacements));
        for axis in chosen.iter().flat_map(|(switch, _)| Term::inputs(&[switch.score])).chain(remaining) {
            *uses.entry(axis).or_default() += 1;
        }
        for (switch, cell) in chosen {
            if Term::inputs(&[switch.score]).iter().all(|axis| uses[axis] == 1) {
                state.ln_factors.push(cell.probability().ln());
                state.replacements.insert(switch.score, cell.median());
            } else {
                state.events.extend(cell.events(switch.score));
            }
        }
        state
    }
}

/// The two sides of a comparison between a continuous variable and a number.
fn of_condition<'g>(term: Term<'g>, variables: &FxHashMap<Term<'g>, &Variable<'g>>) -> Option<Switch<'g>> {
    let ((Op::Less | Op::LessOrEqual, sides), false) = (term.parts(), term.is_part_of_a_law()) else { return None };
    let (compared, bound, rises) = isolated(sides[0], sides[1]);
    let (variable, graph) = (variables.get(&compared)?, term.graph());
    if !variable.law.atoms(graph)?.is_empty() {
        return None;
    }
    let threshold =
        Some(Level::score(variable.law.level_at(bound))).filter(|score| score.known().is_some_and(f64::is_finite))?;
    let [lowest, highest] = [f64::NEG_INFINITY, f64::INFINITY].map(|end| graph.constant(end));
    let cell = |low, high, holds: bool| Cell { low, high, atom: Some(graph.constant(f64::from(holds))) };
    let cells = vec![cell(lowest, threshold, rises), cell(threshold, highest, !rises)];
    Some(Switch { cells, score: variable.score.as_ref()?.term, term })
}
