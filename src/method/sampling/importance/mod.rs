//! Importance sampling from a mixture that starts at the design points and learns from its own failures.

mod draw;
mod fit;
mod gate;
mod learn;
mod mixture;
mod particles;

pub use draw::Drawing;
pub use fit::CHAIN_KINSHIP;
pub use gate::Gate;
pub use learn::learn;
pub use mixture::{Component, Mixture};
pub use particles::{Particles, systematic};
