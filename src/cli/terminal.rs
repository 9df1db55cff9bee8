//! Standard output and standard error, the progress bar, and Ctrl-C.

use std::io::{self, IsTerminal, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use formica::{Diagnostics, Progress};
use indicatif::{ProgressBar, ProgressStyle};

use super::{Exit, Refusal};

type Watcher = Arc<dyn Fn(Progress) + Send + Sync>;

/// A shorter run shows no progress bar.
const PATIENCE: Duration = Duration::from_millis(500);

/// Writes a result. A reader that has closed the pipe has all that it wanted.
pub fn print(text: &str) -> Result<(), Refusal> {
    match io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Refusal::Call(format!("cannot write the result: {cause}")))
        }
        _ => Ok(()),
    }
}

pub fn remark(text: &str) {
    // With standard error gone there is nowhere left to complain.
    let _ = io::stderr().write_all(text.as_bytes());
}

pub fn diagnose(diagnostics: &Diagnostics) {
    let colour = io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    remark(&diagnostics.render(colour));
}

/// Text from a file, with nothing in it that a terminal would obey.
pub fn harmless(text: &str) -> String {
    text.replace(char::is_control, "?")
}

/// The first Ctrl-C sets the flag, and the second ends the program.
pub fn interrupt_flag() -> Arc<AtomicBool> {
    let flag = Arc::new(AtomicBool::new(false));
    let shared = flag.clone();
    // Without a handler Ctrl-C simply ends the program.
    let _ = ctrlc::set_handler(move || {
        if shared.swap(true, Ordering::Relaxed) {
            std::process::exit(Exit::Untrustworthy as i32);
        }
    });
    flag
}

/// Draws only on a terminal.
pub fn progress_bar() -> (ProgressBar, Option<Watcher>) {
    let style = ProgressStyle::with_template("{bar:40} {human_pos} of about {human_len}, {elapsed}");
    let bar = ProgressBar::no_length().with_style(style.expect("the template is valid"));
    let shared = bar.clone();
    let update = move |progress: Progress| {
        if shared.elapsed() > PATIENCE {
            if shared.length() != Some(progress.expected) {
                // Together, or the bar is first drawn at zero.
                shared.update(|state| {
                    state.set_len(progress.expected);
                    state.set_pos(progress.done);
                });
            }
            shared.set_position(progress.done);
        }
    };
    let watcher = (!bar.is_hidden()).then(|| Arc::new(update) as _);
    (bar, watcher)
}
