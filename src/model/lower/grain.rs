//! Whether a term takes single values with a probability above zero, and whether rounding has touched those.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::graph::{Graph, Op, Term};
use crate::law::{Law, Level};

/// The scores at which a law with too many values to list is looked at.
const PROBES: [f64; 7] = [-3.0, -1.7, -0.8, 0.1, 0.7, 1.5, 2.9];

/// That of the single values of a term.
#[derive(Clone, Copy)]
pub struct Grain {
    /// Not all are whole numbers, halves and the like, whose sums and products are exact.
    pub is_decimal: bool,
    /// It also varies continuously, as `min(x, 0.1)` does.
    pub is_mixed: bool,
    /// Arithmetic has made them.
    pub is_computed: bool,
    /// The greatest number that was added on the way, whose rounding they carry.
    pub offset: f64,
    /// The size of their least part but zero. No tie may swallow that.
    pub least: f64,
}

#[derive(Default)]
pub struct Grains<'g> {
    /// By the values of their variables.
    laws: FxHashMap<Term<'g>, Law<'g>>,
    of_terms: FxHashMap<Term<'g>, Option<Grain>>,
    /// By their addresses, since the elements of an array share one law.
    of_laws: FxHashMap<*const (), Option<Grain>>,
}

impl Grain {
    const WHOLE: Self = Self { is_decimal: false, is_mixed: false, is_computed: false, offset: 0.0, least: 1.0 };

    fn of_number(number: f64) -> Self {
        let least = if number == 0.0 { f64::INFINITY } else { number.abs() };
        Self { is_decimal: number.is_finite() && (1024.0 * number).fract() != 0.0, least, ..Self::WHOLE }
    }

    fn with(self, other: Self) -> Self {
        Self {
            is_decimal: self.is_decimal || other.is_decimal,
            is_mixed: self.is_mixed || other.is_mixed,
            is_computed: self.is_computed || other.is_computed,
            offset: self.offset.max(other.offset),
            least: self.least.min(other.least),
        }
    }
}

impl<'g> Grains<'g> {
    pub fn note(&mut self, value: Term<'g>, law: &Law<'g>) {
        self.laws.entry(value).or_insert_with(|| law.clone());
    }

    pub fn is_variable(&self, term: Term<'g>) -> bool {
        self.laws.contains_key(&term)
    }

    /// That of all the terms together. `None` where one of them is wholly continuous.
    pub fn of(&mut self, terms: &[Term<'g>]) -> Option<Grain> {
        let random: Vec<_> = terms.iter().copied().filter(|term| term.known().is_none()).collect();
        let is_done = |grains: &Self, term: Term<'g>| term.known().is_some() || grains.of_terms.contains_key(&term);
        let is_leaf = |term: Term<'g>| is_done(self, term) || term.is_part_of_a_law() || is_whole(&term.parts().0);
        for term in Term::walk_until(&random, is_leaf) {
            if !is_done(self, term) {
                let grain = self.by_its_parts(term);
                self.of_terms.insert(term, grain);
            }
        }
        self.together(terms)
    }

    fn found(&self, term: Term<'g>) -> Option<Grain> {
        term.known().map_or_else(|| self.of_terms[&term], |number| Some(Grain::of_number(number)))
    }

    fn together(&self, terms: &[Term<'g>]) -> Option<Grain> {
        terms.iter().map(|&term| self.found(term)).reduce(|all, next| Some(all?.with(next?)))?
    }

    fn by_its_parts(&mut self, term: Term<'g>) -> Option<Grain> {
        let (op, parts) = term.parts();
        if let Some(law) = self.laws.get(&term).filter(|_| !op.gives_event()) {
            return *self.of_laws.entry(Rc::as_ptr(law).cast()).or_insert_with(|| of_law(law, term.graph()));
        } else if term.is_part_of_a_law() && !op.gives_event() {
            return None;
        }
        let computed = || Some(Grain { is_computed: true, ..self.together(&parts)? });
        let number = || parts.iter().find_map(|part| part.known()).filter(|number| number.is_finite()).map(f64::abs);
        match op {
            _ if is_whole(&op) => Some(Grain::WHOLE),
            Op::Min | Op::Max | Op::If => {
                let values = &parts[parts.len() - 2..];
                let stop = || values.iter().find_map(|&value| self.found(value));
                self.together(values).or_else(|| Some(Grain { is_mixed: true, ..stop()? }))
            }
            Op::Negate | Op::Abs => self.together(&parts),
            Op::Add | Op::Subtract => {
                computed().map(|grain| Grain { offset: grain.offset.max(number().unwrap_or(0.0)), ..grain })
            }
            Op::Multiply => {
                let least = self.found(parts[0])?.least * self.found(parts[1])?.least;
                computed().map(|grain| Grain { offset: grain.offset * number().unwrap_or(0.0), least, ..grain })
            }
            Op::Divide => {
                let least = self.found(parts[0])?.least / parts[1].known().map_or(1.0, f64::abs);
                computed().map(|grain| Grain { is_decimal: true, offset: 0.0, least, ..grain })
            }
            Op::Square | Op::Cube => computed().map(|grain| Grain { offset: 0.0, ..grain }),
            _ => computed().map(|grain| Grain { is_decimal: true, offset: 0.0, ..grain }),
        }
    }
}

fn is_whole(op: &Op) -> bool {
    op.gives_event() || matches!(op, Op::Floor | Op::Ceil | Op::Round | Op::Sign)
}

fn of_law<'g>(law: &Law<'g>, graph: &'g Graph) -> Option<Grain> {
    let is_mixed = !law.nature().is_discrete();
    let probed = || PROBES.map(|score| law.value_at(Level::Score(graph.constant(score)))).into();
    // Nothing is known of values that are themselves random.
    let unknown = Grain { is_decimal: true, is_mixed: true, is_computed: true, ..Grain::WHOLE };
    let values: Vec<_> = law.atoms(graph).or_else(|| (!is_mixed).then(probed))?;
    let grains = values.into_iter().map(|value| value.known().map_or(unknown, Grain::of_number));
    grains.reduce(Grain::with).map(|grain| Grain { is_mixed: grain.is_mixed || is_mixed, ..grain })
}
