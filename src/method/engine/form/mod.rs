//! The first- and second-order reliability methods (Hasofer and Lind 1974; Rackwitz and Fiessler 1978).

mod gaps;
mod planes;
pub mod sorm;

pub use gaps::undefined_operators;
pub use planes::{EFFORT, Planes, Start, Starts, discrete_variables};
