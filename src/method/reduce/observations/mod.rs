//! Observations, by Bayes' rule. They become a weight, and pf the ratio of two integrals with that weight.

mod atoms;
mod condition;
mod invert;
mod kinds;
mod linear;
pub mod ratio;
mod relevance;
mod states;
mod strata;
mod surface;
mod update;

pub use invert::{Inverter, Invertible};
pub use kinds::{difference, is_equality, with_rounding};
pub use linear::with_linear_readings;
pub use relevance::by_relevance;
pub use strata::as_one_state;
pub use update::{Updating, estimate, posterior_draws, sampled};
