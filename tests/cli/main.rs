//! The program as its users meet it: files in; text and an exit code out.

#[cfg(unix)]
mod browser;
#[cfg(unix)]
mod build;
mod calibration;
mod cases;
mod check_formats;
mod choice;
mod circles;
mod commands;
mod completions;
mod conventions;
mod copulas;
mod design;
mod diff;
mod doc;
#[cfg(unix)]
mod docs;
mod drivers;
mod dump;
mod editor;
#[cfg(unix)]
mod endings;
mod examples;
mod extremes;
mod fields;
mod figures;
mod files;
mod fit;
mod fmt;
mod folders;
mod form;
mod frames;
mod functions;
mod histories;
mod imports;
mod init;
mod instances;
#[cfg(unix)]
mod interrupt;
#[cfg(unix)]
mod layers;
mod life;
mod limits;
mod logged;
mod matrices;
mod monotone;
#[cfg(unix)]
mod neighbours;
mod open_psa;
mod operators;
mod planning;
mod precision;
mod proofs;
mod rare;
mod records;
mod refusals;
mod release;
mod reports;
mod reproducibility;
#[cfg(unix)]
mod review;
mod saved_files;
mod schema;
mod settings;
mod shards;
mod slips;
#[cfg(unix)]
mod solvers;
#[cfg(unix)]
mod streams;
mod support;
mod sweeps;
mod targets;
mod test_runner;
mod ties;
mod trees;
mod trust;
mod units;
mod updating;
#[cfg(unix)]
mod watch;
