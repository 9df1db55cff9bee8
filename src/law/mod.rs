//! Distributions as formulas in the graph. Their arguments are terms, so a conditional law needs no code of its own.

mod arguments;
mod beta;
mod by_quantile;
mod catalogue;
mod copula;
mod counts;
mod derived;
mod doubts;
mod extreme;
mod families;
mod gamma;
mod level;
mod mixture;
mod moments;
mod nataf;
mod normal;
mod piecewise;
mod process;
mod scaled;
pub mod ties;
mod truncate;
mod uniform;
mod weibull;

use std::rc::Rc;

pub use arguments::{Argument, Arguments, Shape};
pub use catalogue::{KINDS, Kind};
pub use copula::{PearsonPair, Score, scores};
pub use doubts::doubt;
pub use families::tied_scores;
pub use level::Level;
pub use moments::Moments;
pub use nataf::{Marginal, copula_coefficient, pearson_coefficient};
pub use normal::standard_normal;
pub use process::{Spectrum, process};
pub use scaled::scaled;

use crate::graph::{Graph, NoiseKind, Term};
use crate::math::normal::HORIZON;

const MOST_ATOMS: usize = 16;

pub type Law<'g> = Rc<dyn Family<'g> + 'g>;

type Function<'a, 'g> = &'a dyn Fn(Term<'g>) -> Term<'g>;

pub trait Family<'g> {
    /// P(X ≤ x).
    fn level_at(&self, x: Term<'g>) -> Level<'g>;

    /// The least x that reaches the level.
    fn value_at(&self, level: Level<'g>) -> Term<'g>;

    /// The logarithm of the density, or of the mass where the law is discrete.
    fn ln_density(&self, x: Term<'g>) -> Term<'g>;

    /// P(X < x).
    fn level_before(&self, x: Term<'g>) -> Level<'g> {
        self.level_at(x)
    }

    /// A sample, by the cheapest way.
    fn draw(&self, noise: &Noise<'g>) -> Term<'g> {
        self.value_at(Level::Share(noise.uniform()))
    }

    /// The expectation of a function of the variable.
    fn mean_of(&self, graph: &'g Graph, function: Function<'_, 'g>) -> Term<'g> {
        graph.over_scores(|score| function(self.value_at(Level::Score(score))))
    }

    fn nature(&self) -> Nature {
        Nature::Continuous
    }

    /// The values that have a probability of their own. `None` where they are too many to list.
    fn atoms(&self, graph: &'g Graph) -> Option<Vec<Term<'g>>> {
        let (mut atoms, mut score) = (Vec::new(), -HORIZON);
        while self.nature().is_discrete() && score < HORIZON {
            let atom = self.value_at(Level::Score(graph.constant(score + 1e-9)));
            score = self.level_at(atom).score().known().filter(|&end| end > score && atoms.len() < MOST_ATOMS)?;
            atoms.push(atom);
        }
        Some(atoms)
    }

    /// The mean and the standard deviation, where they have a closed form.
    fn moments(&self) -> Option<[Term<'g>; 2]> {
        None
    }

    /// The law of this family with the given `mean` and `sd`, where that is more than a shift and a stretch.
    fn refitted(&self, _moments: Arguments<'g>) -> Option<arguments::Checked<Law<'g>>> {
        None
    }
}

/// One scalar random variable; an array has one for each element.
#[derive(Clone)]
pub struct Variable<'g> {
    pub name: String,
    pub law: Law<'g>,
    pub value: Term<'g>,
    /// `None` where it is drawn in a cheaper way, or where it no longer has its law.
    pub score: Option<Score<'g>>,
    pub characteristic: Option<f64>,
    /// In place of `score`, where readings have moved the variable. It only says which axes count as its own.
    pub prior_score: Option<Score<'g>>,
}

/// A random field, as far as a plot needs it.
#[derive(Clone)]
pub struct Field<'g> {
    pub name: String,
    pub points: Vec<Vec<f64>>,
    pub values: Vec<Term<'g>>,
}

/// The field or process that a variable is a noise of, or else the variable itself.
pub fn whole_of(name: &str) -> &str {
    name.rsplit_once(".noise[").map_or(name, |(whole, _)| whole)
}

/// What callers must know about some laws.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Nature {
    Continuous,
    /// Normal: a linear function of its own score.
    Normal,
    /// Gumbel: often used for positive quantities, though it has no lower bound.
    Gumbel,
    Discrete,
    /// The variable is itself an event.
    Event,
}

impl Nature {
    pub fn is_discrete(self) -> bool {
        matches!(self, Nature::Discrete | Nature::Event)
    }

    /// The nature of a law that is built from one of this nature.
    fn inherited(self) -> Self {
        if self.is_discrete() { Nature::Discrete } else { Nature::Continuous }
    }
}

/// The random numbers of one variable.
pub struct Noise<'g> {
    pub graph: &'g Graph,
    pub name: String,
}

impl<'g> Noise<'g> {
    pub fn uniform(&self) -> Term<'g> {
        self.graph.noise(&self.name, NoiseKind::Uniform)
    }

    pub fn normal(&self) -> Term<'g> {
        self.graph.noise(&self.name, NoiseKind::Normal)
    }

    fn part(&self, number: usize) -> Self {
        Self { graph: self.graph, name: format!("{}/{number}", self.name) }
    }
}

fn ln_mass<'g>(law: &impl Family<'g>, x: Term<'g>) -> Term<'g> {
    law.level_before(x).share_up_to(law.level_at(x)).ln()
}

/// A log density that holds only on the support.
fn supported<'g>(is_inside: Term<'g>, ln_density: Term<'g>) -> Term<'g> {
    is_inside.select(ln_density, f64::NEG_INFINITY)
}

/// At an end of the support, a density that goes as `distance^power` is zero or infinite, unless the power is zero.
fn with_limit<'g>(is_at_end: Term<'g>, power: Term<'g>, ln_density: Term<'g>) -> Term<'g> {
    is_at_end.and(!power.equals(0.0)).select(power * f64::NEG_INFINITY, ln_density)
}

#[cfg(test)]
mod tests;
