//! Numerical building blocks that know nothing of models.

pub mod elementary;
pub mod kernel;
pub mod moments;
pub mod normal;
pub mod random;
pub mod simd;
pub mod sketch;
