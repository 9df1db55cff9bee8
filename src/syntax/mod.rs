//! TOML and equations become a [`Document`], with spans into the file. No name is looked up here.

mod ast;
mod document;
mod problem;
mod source;

pub use ast::*;
pub use document::*;
pub use problem::Problem;
pub use source::{FileId, Placed, Sources, Span};
