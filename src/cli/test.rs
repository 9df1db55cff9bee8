use std::path::PathBuf;

use formica::{Model, Options};

use super::terminal::{self, harmless};
use super::{Exit, Refusal, files};

/// Run each analysis that has `expect`, and compare
#[derive(clap::Args)]
pub struct Arguments {
    /// Model files, or folders to search
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Use this many threads; the result is the same
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
}

pub fn test(arguments: &Arguments) -> Result<Exit, Refusal> {
    let mut options = Options::default();
    options.threads = arguments.threads;
    let (mut passed, mut failed, mut exit) = (0, 0, Exit::Done);
    for path in files::models_in(&arguments.paths)? {
        let file = harmless(&path.to_string_lossy());
        let tests = match Model::load(&path).and_then(|model| model.test(&options)) {
            Ok(tests) => tests,
            Err(errors) => {
                terminal::print(&format!("ERROR   {file}\n"))?;
                terminal::diagnose(&errors);
                (failed, exit) = (failed + 1, Exit::WrongInput);
                continue;
            }
        };
        for test in tests {
            let details: String =
                test.mismatches.iter().map(|line| format!("          {}\n", harmless(line))).collect();
            let mark = if details.is_empty() { "ok" } else { "FAILED" };
            terminal::print(&format!("{mark:8}{file}: {}\n{details}", harmless(&test.analysis)))?;
            if details.is_empty() {
                passed += 1;
            } else {
                (failed, exit) = (failed + 1, exit.max(Exit::Failed));
            }
        }
    }
    if passed + failed == 0 {
        terminal::remark("warning: no analysis has an `expect` table, so nothing was tested\n");
    }
    terminal::print(&format!("{passed} passed, {failed} failed\n"))?;
    Ok(exit)
}
