//! Integrals with a weight, as observations make them: the updated distribution, and the part of it that fails.

pub mod cloud;
mod clusters;
mod count;
mod draws;
mod failing;
pub mod gaussian;
pub mod laplace;
mod peaks;
mod population;
mod posterior;
mod proposal;
mod searched;
mod stratum;
mod tally;
mod undefined;
mod weighted;

pub use count::estimate;
pub use draws::resampled;
pub use failing::second_opinion;
pub use population::distance_to;
pub use posterior::Posterior;
pub use proposal::{Proposal, TASK};
pub use searched::Searched;
pub use stratum::{Kept, Stratum, Updated};
pub use tally::{REACH_95, Sum, Tally};
pub use undefined::undefined_share;
pub use weighted::{Carried, Weighted};
