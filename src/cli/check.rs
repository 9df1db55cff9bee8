use std::path::PathBuf;

use formica::Model;

use super::{Exit, Refusal, files, terminal};

/// Check models for errors, and run nothing
#[derive(clap::Args)]
pub struct Arguments {
    /// Model files, or folders to search
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
}

pub fn check(arguments: &Arguments) -> Result<Exit, Refusal> {
    let mut exit = Exit::Done;
    for path in files::models_in(&arguments.paths)? {
        match Model::load(&path) {
            Ok(model) => {
                terminal::diagnose(model.warnings());
                terminal::print(&format!("ok  {}\n", terminal::harmless(&path.to_string_lossy())))?;
            }
            Err(errors) => {
                terminal::diagnose(&errors);
                exit = Exit::WrongInput;
            }
        }
    }
    Ok(exit)
}
