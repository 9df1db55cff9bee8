//! Means and standard deviations.

use rustc_hash::FxHashMap;

use super::arguments::Checked;
use super::{Argument, Arguments, Law, Level, Marginal};
use crate::graph::{Fragment, Graph, Term};

/// Remembers the moments that took a quadrature.
pub struct Moments<'g> {
    score: Term<'g>,
    integrated: FxHashMap<Fragment, Option<[f64; 2]>>,
}

impl<'g> Moments<'g> {
    pub fn new(graph: &'g Graph) -> Self {
        Self { score: graph.free_input(), integrated: FxHashMap::default() }
    }

    /// The mean and the standard deviation, which are undefined where the variance is infinite. Without a closed form,
    /// those of a conditional law are right to first order around the origin of the inputs.
    pub fn of(&mut self, law: &Law<'g>) -> [Term<'g>; 2] {
        law.moments().unwrap_or_else(|| {
            let integrate = |value: &[Term<'g>]| {
                let moments = self.integrated.entry(Fragment::new(&[self.score], value));
                moments
                    .or_insert_with_key(|transform| Marginal::new(transform.clone()).map(|law| law.moments()))
                    .ok_or(())
            };
            let value = law.value_at(Level::Score(self.score));
            Term::linearised(&[value], self.score, integrate).unwrap_or([self.score.graph().constant(f64::NAN); 2])
        })
    }

    /// How the value at a score moves with the mean, and with the standard deviation, while the other is held. A law
    /// that these two define keeps its family; any other is shifted and stretched. `None` for a conditional law.
    pub fn slopes(&mut self, law: &Law<'g>, score: f64) -> Option<[f64; 2]> {
        let graph = self.score.graph();
        let level = Level::Score(graph.constant(score));
        let value = law.value_at(level).known()?;
        let [mean, sd] = self.of(law).map(Term::known);
        let (mean, sd) = mean.zip(sd).filter(|(_, sd)| *sd > 0.0)?;
        let handles = [graph.handle(mean), graph.handle(sd)];
        let given = Arguments(vec![("mean", Argument::Number(handles[0])), ("sd", Argument::Number(handles[1]))]);
        let Some(refitted) = law.refitted(given) else { return Some([1.0, (value - mean) / sd]) };
        let slopes = Checked::ok(refitted)?.value_at(level).gradient(&handles);
        Some([slopes[0].known()?, slopes[1].known()?])
    }
}
