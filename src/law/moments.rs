//! Means and standard deviations.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::arguments::Checked;
use super::{Argument, Arguments, Law, Level, Marginal, Nature, copula_coefficient};
use crate::graph::{Fragment, Graph, Term};

/// The step of a difference quotient, as a share of the standard deviation.
const STEP: f64 = 1e-3;

/// Remembers the moments that took a quadrature.
pub struct Moments<'g> {
    score: Term<'g>,
    integrated: FxHashMap<Fragment, Option<Rc<Marginal>>>,
}

impl<'g> Moments<'g> {
    pub fn new(graph: &'g Graph) -> Self {
        Self { score: graph.free_input(), integrated: FxHashMap::default() }
    }

    /// The mean and the standard deviation, which are undefined where the variance is infinite. Without a closed form,
    /// those of a conditional law are right to first order around the origin of the inputs.
    pub fn of(&mut self, law: &Law<'g>) -> [Term<'g>; 2] {
        law.moments().unwrap_or_else(|| {
            let score = self.score;
            let integrate = |value: &[Term<'g>]| self.marginal(value[0]).map(|law| law.moments()).ok_or(());
            let value = law.value_at(Level::Score(score));
            Term::linearised(&[value], score, integrate).unwrap_or([score.graph().constant(f64::NAN); 2])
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

    /// How the copula's coefficient must move with the mean of `law`, and with its standard deviation, for Pearson's
    /// coefficient with `other` to stay as it is (Bourinet 2017).
    pub fn copula_slopes(&mut self, law: &Law<'g>, other: &Law<'g>, pearson: f64) -> Option<[f64; 2]> {
        if law.nature() == Nature::Normal {
            return Some([0.0; 2]);
        }
        let (graph, level) = (self.score.graph(), Level::Score(self.score));
        let [mean, sd] = self.of(law).map(Term::known);
        let (mean, sd, other) = (mean?, sd?, self.marginal(other.value_at(level))?);
        let mut coefficient = |mean: f64, sd: f64| {
            let [mean, sd] = [mean, sd].map(|moment| Argument::Number(graph.constant(moment)));
            // A shift and a stretch change no correlation.
            let Some(refitted) = law.refitted(Arguments(vec![("mean", mean), ("sd", sd)])) else { return Some(0.0) };
            copula_coefficient(&*self.marginal(Checked::ok(refitted)?.value_at(level))?, &other, pearson).ok()
        };
        let step = STEP * sd;
        let by_mean = coefficient(mean + step, sd)? - coefficient(mean - step, sd)?;
        let by_sd = coefficient(mean, sd + step)? - coefficient(mean, sd - step)?;
        Some([by_mean, by_sd].map(|change| change / (2.0 * step)))
    }

    fn marginal(&mut self, value: Term<'g>) -> Option<Rc<Marginal>> {
        let known = self.integrated.entry(Fragment::new(&[self.score], &[value]));
        known.or_insert_with_key(|transform| Marginal::new(transform.clone()).map(Rc::new)).clone()
    }
}
