//! The ways to answer a question about a graph. A method sees terms and settings, never syntax or files.

mod certain;
pub mod form;
pub mod fosm;
mod importance;
mod machine;
pub mod mc;
mod outcome;
mod sampler;
mod standard;
mod summary;
mod undefined;

pub use form::Starts;
pub use machine::{Machine, Progress};
pub use outcome::{Outcome, PointReport, Status, Verdict, Warning, greatest_pf};
pub use sampler::Sampler;
pub use summary::{Description, Summary};
pub use undefined::Undefined;

use crate::graph::Term;
use crate::law::Variable;
use crate::syntax::{Method, OnUndefined, Target};

const DEFAULT_COV: f64 = 0.02;

/// How likely an event is, and how some quantities are distributed.
pub struct Question<'g> {
    pub failure: Option<Term<'g>>,
    pub outputs: Vec<(String, Term<'g>)>,
    pub variables: Vec<Variable<'g>>,
    /// The handles of the scalar parameters, where they have any.
    pub parameters: Vec<(String, Term<'g>)>,
}

/// How well a question is to be answered.
#[derive(Clone)]
pub struct Settings {
    pub method: Method,
    /// False where only pf is wanted, without sensitivities and second opinions.
    pub is_detailed: bool,
    pub seed: u64,
    pub samples: Option<u64>,
    pub cov: Option<f64>,
    pub max_samples: Option<u64>,
    pub quantiles: Vec<f64>,
    pub target: Option<Target>,
    pub on_undefined: Option<OnUndefined>,
}

impl<'g> Question<'g> {
    /// The event, then the outputs.
    pub fn terms(&self) -> Vec<Term<'g>> {
        self.failure.into_iter().chain(self.outputs.iter().map(|output| output.1)).collect()
    }
}

impl Settings {
    /// For many trials of a parameter around a target. Plain sampling draws the same samples in each, and enough for the
    /// target.
    pub fn for_trials(&self, pf: f64) -> Self {
        let needed = self.wanted_cov().map(|cov| mc::samples_for(pf, cov)).into_iter().chain(self.samples).min();
        let is_fixed = matches!(self.method, Method::Mc | Method::Auto)
            && needed <= Some(self.samples.or(self.max_samples).unwrap_or(mc::MOST_SAMPLES));
        let (samples, cov) = if is_fixed { (needed, None) } else { (self.samples, self.cov) };
        Self { is_detailed: false, target: None, samples, cov, ..self.clone() }
    }

    /// `None` where only the number of samples is set.
    fn wanted_cov(&self) -> Option<f64> {
        self.cov.or(self.samples.is_none().then_some(DEFAULT_COV))
    }
}
