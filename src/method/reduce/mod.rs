//! Reductions. Each turns a question that no engine takes into ordinary ones, and combines their estimates. The worst
//! trust of the parts is that of the whole.

pub mod components;
pub mod frames;
pub mod observations;
pub mod tree;
