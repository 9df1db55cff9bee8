//! From a question about a graph to a result, by one route: reduce, estimate, verify, explain. See `route.rs`.
//!
//! A method sees terms and settings, never syntax or files. No file here imports one that imports it in turn.

mod bounds;
pub mod drivers;
mod engine;
mod estimate;
mod explain;
mod found;
mod geometry;
mod machine;
mod names;
mod outcome;
mod planned;
mod policy;
mod precedent;
mod question;
pub mod ratio;
mod reduce;
pub mod route;
mod sampling;
mod select;
mod source;
mod summary;
mod trust;
mod undefined;
mod verify;
mod warning;

pub use engine::auto::given_failure;
pub use engine::form::Starts;
pub use engine::form::sorm::SecondOrder;
pub use engine::mc;
pub use engine::solver::Calls;
pub use estimate::{Engine, Error, Estimate, Evidence, EvidenceKind, Look, Scatter};
pub use explain::{
    ByMoments, CollapseReport, CutSet, CutSets, Equivalent, EventImportance, ModeReport, PointReport, Portion, Slopes,
    SystemReport,
};
pub use machine::{Machine, Progress};
pub use names::Names;
pub use outcome::Outcome;
pub use planned::{
    Choice, CostAt, Inspected, Inspection, InstanceReport, LifeCheck, LifeReport, Optimum, Period, Probability,
    Schedule, WorstWindow,
};
pub use policy::budget::MANY_ROWS;
pub use policy::{DEFAULT_COV, PORTION_COV, ROUGH_COV, TOLERATED_FACTOR_AT_A_LIMIT};
pub use precedent::Precedent;
pub use question::{Question, Settings};
pub use reduce::observations::{by_relevance, posterior_draws, with_linear_readings};
pub use sampling::importance::systematic;
pub use sampling::sampler::Sampler;
pub use source::{Parts, Refusal, Subject};
pub use summary::{Description, Outputs, Summary};
pub use trust::{Status, Trust, Verdict, greatest_pf};
pub use undefined::Undefined;
pub use verify::{Judgement, Stakes};
pub use warning::{Concern, Notes, Warning};
