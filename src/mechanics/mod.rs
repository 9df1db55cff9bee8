//! Plane frames and trusses as numbers: statics, yielding and breaking. Displacements are small throughout.

mod collapse;
mod frame;
mod releases;
mod response;
mod statics;
mod structure;
mod way;

pub use collapse::{Collapse, collapse};
pub use frame::{DIVISIONS, Defect, Frame, Load, Member, Node, Section};
pub use releases::{Release, Releases};
pub use response::Response;
pub use structure::{Structure, Structures};
pub use way::{Motion, Way};
