//! One of several laws, chosen at random.

use std::rc::Rc;

use super::arguments::{Checked, expect_length, normalised};
use super::{Arguments, Family, Function, Law, Level, Nature, Noise};
use crate::graph::{Graph, LoopKind, Term, count_below, pick};

/// More point masses than this cost more to try than to search for.
const MOST_TRIED_ATOMS: usize = 8;

pub fn mixture<'g>(given: &Arguments<'g>) -> Checked<Law<'g>> {
    let weights = given.list("weights")?;
    expect_length("weights", weights.len(), given.parts().len(), "one for each part")?;
    let mut parts: Vec<_> = given.parts().iter().cloned().zip(normalised("weights", weights)?).collect();
    parts.retain(|(_, share)| share.known() != Some(0.0));
    Ok(Rc::new(Mixture(parts)))
}

struct Mixture<'g>(Vec<(Law<'g>, Term<'g>)>);

impl<'g> Mixture<'g> {
    fn mean(&self, values: impl Iterator<Item = Term<'g>>) -> Term<'g> {
        let shares = self.0.iter().zip(values).map(|((_, share), value)| *share * value);
        shares.reduce(|sum, share| sum + share).expect("a mixture has parts")
    }

    fn mean_level(&self, level_of: impl Fn(&Law<'g>) -> Level<'g>) -> Level<'g> {
        let levels: Vec<_> = self.0.iter().map(|(law, _)| level_of(law)).collect();
        let share = |side: fn(Level<'g>) -> Term<'g>| self.mean(levels.iter().copied().map(side)).min(1.0);
        Level::Shares { below: share(Level::below), above: share(Level::above) }
    }

    /// Takes a point mass out from between the ends, since a search needs sixty steps to find a jump.
    fn narrowed(&self, (low, high): (Term<'g>, Term<'g>), atom: Term<'g>, level: Level<'g>) -> (Term<'g>, Term<'g>) {
        let (score, within) = (level.score(), atom.max(low).min(high));
        let (is_reached, is_passed) =
            (score.greater(self.level_before(atom).score()), score.greater(self.level_at(atom).score()));
        (is_reached.select(within, low), is_passed.select(high, within))
    }
}

impl<'g> Family<'g> for Mixture<'g> {
    fn level_at(&self, x: Term<'g>) -> Level<'g> {
        self.mean_level(|law| law.level_at(x))
    }

    fn level_before(&self, x: Term<'g>) -> Level<'g> {
        self.mean_level(|law| law.level_before(x))
    }

    /// The answer lies between the least and the greatest of the parts' answers.
    fn value_at(&self, level: Level<'g>) -> Term<'g> {
        let level = level.short_of_ties(self.nature());
        let values: Vec<_> = self.0.iter().map(|(law, _)| law.value_at(level)).collect();
        let (low, high) = values.iter().fold((values[0], values[0]), |(low, high), &x| (low.min(x), high.max(x)));
        let atoms = self.atoms(low.graph()).filter(|atoms| atoms.len() <= MOST_TRIED_ATOMS).unwrap_or_default();
        let (low, high) = atoms.into_iter().fold((low, high), |ends, atom| self.narrowed(ends, atom, level));
        // A tie counts as an excess, so that the search goes on to the near end of a gap between the parts.
        let excess = |x| self.level_at(x).score() - level.score() + f64::MIN_POSITIVE;
        let between = low.graph().looped(LoopKind::Threshold, [low, high], excess);
        let is_low = level.below().equals(0.0).or(excess(low).at_least(0.0));
        let is_high = level.above().equals(0.0).or(excess(high).at_most(0.0));
        is_low.select(low, is_high.select(high, between))
    }

    fn mean_of(&self, graph: &'g Graph, function: Function<'_, 'g>) -> Term<'g> {
        self.mean(self.0.iter().map(|(law, _)| law.mean_of(graph, function)))
    }

    fn ln_density(&self, x: Term<'g>) -> Term<'g> {
        self.mean(self.0.iter().map(|(law, _)| law.ln_density(x).exp())).ln()
    }

    fn draw(&self, noise: &Noise<'g>) -> Term<'g> {
        let mut ends: Vec<_> = self.0.iter().map(|(_, share)| *share).collect();
        (1..ends.len()).for_each(|part| ends[part] = ends[part - 1] + ends[part]);
        let draws: Vec<_> = self.0.iter().enumerate().map(|(part, (law, _))| law.draw(&noise.part(part))).collect();
        pick(&draws, count_below(&ends[..ends.len() - 1], noise.uniform()))
    }

    fn atoms(&self, graph: &'g Graph) -> Option<Vec<Term<'g>>> {
        Some(self.0.iter().map(|(law, _)| law.atoms(graph)).collect::<Option<Vec<_>>>()?.concat())
    }

    fn nature(&self) -> Nature {
        if self.0.iter().all(|(law, _)| law.nature().is_discrete()) { Nature::Discrete } else { Nature::Continuous }
    }
}
