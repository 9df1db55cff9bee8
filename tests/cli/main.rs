//! The program as its users meet it: files in; text and an exit code out.

mod commands;
mod design;
mod dump;
mod examples;
mod form;
mod imports;
#[cfg(unix)]
mod interrupt;
mod limits;
mod rare;
mod refusals;
mod reproducibility;
mod saved_files;
mod support;
mod sweeps;
mod targets;
