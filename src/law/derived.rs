//! Laws made from one other law: shifted, mirrored, and the largest or smallest of many.

use std::rc::Rc;

use super::arguments::Checked;
use super::{Arguments, Family, Function, Law, Level, Nature, Noise, ln_mass};
use crate::graph::{Graph, Term};

pub fn shift<'g>(given: &Arguments<'g>) -> Checked<Law<'g>> {
    Ok(Rc::new(Shifted { parent: given.law(), by: given.finite("by")? }))
}

pub fn max_of<'g>(given: &Arguments<'g>) -> Checked<Law<'g>> {
    Ok(Rc::new(Extreme { parent: given.law(), n: given.positive("n")?, is_largest: true }))
}

pub fn min_of<'g>(given: &Arguments<'g>) -> Checked<Law<'g>> {
    Ok(Rc::new(Extreme { parent: given.law(), n: given.positive("n")?, is_largest: false }))
}

struct Shifted<'g> {
    parent: Law<'g>,
    by: Term<'g>,
}

impl<'g> Shifted<'g> {
    /// `(atom + by) - by` can round to just beside the atom, which would move a whole step of the distribution.
    fn unshifted(&self, x: Term<'g>, towards: f64) -> Term<'g> {
        if !self.parent.nature().is_discrete() {
            return x - self.by;
        }
        x - self.by + (x.abs() + self.by.abs()).min(f64::MAX) * (towards * 2.0 * f64::EPSILON)
    }
}

impl<'g> Family<'g> for Shifted<'g> {
    fn level_at(&self, x: Term<'g>) -> Level<'g> {
        self.parent.level_at(self.unshifted(x, 1.0))
    }

    fn level_before(&self, x: Term<'g>) -> Level<'g> {
        self.parent.level_before(self.unshifted(x, -1.0))
    }

    fn value_at(&self, level: Level<'g>) -> Term<'g> {
        self.parent.value_at(level) + self.by
    }

    fn ln_density(&self, x: Term<'g>) -> Term<'g> {
        if self.nature().is_discrete() { ln_mass(self, x) } else { self.parent.ln_density(x - self.by) }
    }

    fn mean_of(&self, graph: &'g Graph, function: Function<'_, 'g>) -> Term<'g> {
        self.parent.mean_of(graph, &|x| function(x + self.by))
    }

    fn draw(&self, noise: &Noise<'g>) -> Term<'g> {
        self.parent.draw(noise) + self.by
    }

    fn atoms(&self, graph: &'g Graph) -> Option<Vec<Term<'g>>> {
        Some(self.parent.atoms(graph)?.into_iter().map(|atom| atom + self.by).collect())
    }

    fn nature(&self) -> Nature {
        if self.parent.nature().is_discrete() { Nature::Discrete } else { self.parent.nature() }
    }

    fn moments(&self) -> Option<[Term<'g>; 2]> {
        self.parent.moments().map(|[mean, sd]| [mean + self.by, sd])
    }
}

/// The law of `-X`.
pub struct Mirrored<'g>(pub Law<'g>);

impl<'g> Family<'g> for Mirrored<'g> {
    fn level_at(&self, x: Term<'g>) -> Level<'g> {
        self.0.level_before(-x).mirrored()
    }

    fn level_before(&self, x: Term<'g>) -> Level<'g> {
        self.0.level_at(-x).mirrored()
    }

    fn value_at(&self, level: Level<'g>) -> Term<'g> {
        -self.0.value_at(level.mirrored())
    }

    fn ln_density(&self, x: Term<'g>) -> Term<'g> {
        self.0.ln_density(-x)
    }

    fn nature(&self) -> Nature {
        self.0.nature()
    }

    fn moments(&self) -> Option<[Term<'g>; 2]> {
        self.0.moments().map(|[mean, sd]| [-mean, sd])
    }
}

/// The largest of n lies below x when all do, and the smallest lies above x when all do.
struct Extreme<'g> {
    parent: Law<'g>,
    n: Term<'g>,
    is_largest: bool,
}

impl<'g> Extreme<'g> {
    fn ln_share(&self, level: Level<'g>) -> Term<'g> {
        if self.is_largest { level.ln_below() } else { level.ln_above() }
    }

    fn raised(&self, level: Level<'g>, power: Term<'g>) -> Level<'g> {
        let ln_share = self.ln_share(level) * power;
        if self.is_largest { Level::LnBelow(ln_share) } else { Level::LnAbove(ln_share) }
    }
}

impl<'g> Family<'g> for Extreme<'g> {
    fn level_at(&self, x: Term<'g>) -> Level<'g> {
        self.raised(self.parent.level_at(x), self.n)
    }

    fn level_before(&self, x: Term<'g>) -> Level<'g> {
        self.raised(self.parent.level_before(x), self.n)
    }

    fn value_at(&self, level: Level<'g>) -> Term<'g> {
        self.parent.value_at(self.raised(level.short_of_ties(self.nature()), 1.0 / self.n))
    }

    fn ln_density(&self, x: Term<'g>) -> Term<'g> {
        if self.nature().is_discrete() {
            return ln_mass(self, x);
        }
        let others = (self.n - 1.0) * self.ln_share(self.parent.level_at(x)).max(f64::MIN);
        self.n.ln() + others + self.parent.ln_density(x)
    }

    fn atoms(&self, graph: &'g Graph) -> Option<Vec<Term<'g>>> {
        self.parent.atoms(graph)
    }

    fn nature(&self) -> Nature {
        self.parent.nature().inherited()
    }
}
