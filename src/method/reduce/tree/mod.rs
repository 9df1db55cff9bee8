//! Fault and event trees: the exact probability of logic over independent basic events.

mod leaves;
mod limit_states;
mod logic;
mod sum;

pub use leaves::{Leaf, Step, Tree};
pub use sum::{estimate, has_basic_events};
