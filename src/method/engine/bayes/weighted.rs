//! A question in which the observations have become a weight.

use crate::graph::Term;
use crate::law::Variable;

/// The updated density is the standard one times `exp(ln_likelihood)`, where `holds`.
#[derive(Clone)]
pub struct Weighted<'g> {
    pub ln_likelihood: Term<'g>,
    pub holds: Term<'g>,
    /// The continuous readings among the observations. The evidence is a density in so many dimensions.
    pub readings: usize,
    pub terms: Carried<'g>,
}

/// The terms of the question, in the axes that the observations leave.
#[derive(Clone)]
pub struct Carried<'g> {
    /// It never holds where the question has no event.
    pub failure: Term<'g>,
    /// Some operation of the event has no value.
    pub gap: Term<'g>,
    pub outputs: Vec<Term<'g>>,
    pub portions: Vec<Term<'g>>,
    /// For each variable.
    pub values: Vec<Term<'g>>,
    pub scores: Vec<Term<'g>>,
}

impl<'g> Weighted<'g> {
    /// The logarithm of the likelihood, which is −∞ where the observed events do not hold.
    pub fn ln_weight(&self) -> Term<'g> {
        self.holds.select(self.ln_likelihood, f64::NEG_INFINITY)
    }
}

impl<'g> Carried<'g> {
    pub fn mapped(&self, map: impl FnOnce(&[Term<'g>]) -> Vec<Term<'g>>) -> Self {
        let mut all =
            map(&[&[self.failure, self.gap][..], &self.outputs, &self.portions, &self.values, &self.scores].concat());
        let [scores, values, portions, outputs] = [&self.scores, &self.values, &self.portions, &self.outputs]
            .map(|part| all.split_off(all.len() - part.len()));
        Self { failure: all[0], gap: all[1], outputs, portions, values, scores }
    }

    /// The question's variables. Only their values are up to date.
    pub fn variables(&self, variables: &[Variable<'g>]) -> Vec<Variable<'g>> {
        variables.iter().zip(&self.values).map(|(variable, &value)| Variable { value, ..variable.clone() }).collect()
    }
}
