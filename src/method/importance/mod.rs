//! Importance sampling.

mod draw;
mod mixture;

pub use draw::Drawing;
pub use mixture::{Component, Mixture};
