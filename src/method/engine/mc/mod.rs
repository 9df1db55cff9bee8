//! Plain Monte Carlo. No sample is kept, and the result does not depend on the number of threads.

mod conclude;
mod failures;
mod run;
mod shards;
mod stopping;
mod tally;

pub use conclude::PlainRun;
pub use run::{looks_at, run};
pub use shards::{Shard, Sums, call_for_shard, draw_shard, merge_shards};
