//! The numbers that decide how far a result is trusted, and how much work it gets. Each has its reason beside it.
//!
//! Numbers that only tune an algorithm, and can make it slower but not wrong, stay with that algorithm.

pub mod budget;
mod thresholds;

pub use thresholds::*;
