//! The engines. Each takes one event in independent variables, and gives an estimate with what it learnt on the way.

pub mod auto;
pub mod bayes;
pub mod certain;
pub mod form;
pub mod fosm;
pub mod mc;
pub mod solver;
