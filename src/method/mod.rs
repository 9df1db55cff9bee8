//! The ways to answer a question about a graph. A method sees terms and settings, never syntax or files.

mod machine;
pub mod mc;
mod outcome;
mod sampler;
mod summary;
mod undefined;

pub use machine::{Machine, Progress};
pub use outcome::{Outcome, Status, Verdict, Warning};
pub use sampler::Sampler;
pub use summary::{Description, Summary};
pub use undefined::Undefined;

use crate::graph::Term;
use crate::law::Variable;
use crate::syntax::{OnUndefined, Target};

const DEFAULT_COV: f64 = 0.02;

/// How likely an event is, and how some quantities are distributed.
pub struct Question<'g> {
    pub failure: Option<Term<'g>>,
    pub outputs: Vec<(String, Term<'g>)>,
    pub variables: Vec<Variable<'g>>,
}

/// How well a question is to be answered.
#[derive(Clone)]
pub struct Settings {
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
    /// `None` where only the number of samples is set.
    fn wanted_cov(&self) -> Option<f64> {
        self.cov.or(self.samples.is_none().then_some(DEFAULT_COV))
    }
}
