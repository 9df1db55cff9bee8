use std::path::PathBuf;
use std::time::Duration;

use formica::{Assessment, Method, Model, Options};

use super::{Exit, Refusal, files, terminal};

/// Run a model's analyses
#[derive(clap::Args)]
pub struct Arguments {
    /// The model file
    file: PathBuf,
    /// Run only this analysis
    #[arg(long, value_name = "NAME")]
    analysis: Option<String>,
    /// Use this method in place of the file's
    #[arg(long, value_name = "M")]
    method: Option<Method>,
    /// Draw exactly this many samples, such as 1e6
    #[arg(long, value_name = "N", value_parser = count)]
    samples: Option<u64>,
    /// Sample until pf has this coefficient of variation
    #[arg(long, value_name = "C")]
    cov: Option<f64>,
    /// Give up after this many samples
    #[arg(long, value_name = "N", value_parser = count)]
    max_samples: Option<u64>,
    /// End the run after this many seconds; `90s`, `5m` and `2h` are fine too
    #[arg(long, value_name = "SECONDS", value_parser = duration)]
    max_time: Option<Duration>,
    /// Use this seed in place of the file's
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
    /// Give a parameter another value
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    set: Vec<(String, String)>,
    /// Use this many threads; the result is the same
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// The form of the result
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// Write the result to this file
    #[arg(long, value_name = "PATH")]
    output: Option<PathBuf>,
    /// Write every sample of one analysis to this file
    #[arg(long, value_name = "FILE.csv")]
    dump_samples: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Json,
    Csv,
}

pub fn run(arguments: &Arguments) -> Result<Exit, Refusal> {
    let model = Model::load(&arguments.file)?;
    arguments.check_destinations(&model)?;
    let (bar, on_progress) = terminal::progress_bar();
    let mut options = arguments.options();
    (options.interrupt, options.on_progress) = (Some(terminal::interrupt_flag()), on_progress);
    let report = model.run(&options);
    bar.finish_and_clear();
    let report = report?;

    terminal::diagnose(report.warnings());
    let text = match arguments.format {
        Format::Text => report.to_text(),
        Format::Json => report.to_json(),
        Format::Csv => report.to_csv(),
    };
    match &arguments.output {
        Some(path) => files::write(path, |file| {
            file.write_all(text.as_bytes()).map_err(|cause| files::cannot_write(path, cause))
        })?,
        None => terminal::print(&text)?,
    }
    if let Some(path) = &arguments.dump_samples {
        // From here on, one Ctrl-C ends the program.
        options.interrupt.iter().for_each(|flag| flag.store(true, std::sync::atomic::Ordering::Relaxed));
        files::write(path, |file| Ok(model.write_samples(&options, &report, file)?))?;
    }
    Ok(match report.assessment() {
        Assessment::Accepted => Exit::Done,
        Assessment::TargetMissed => Exit::Failed,
        _ => Exit::Untrustworthy,
    })
}

impl Arguments {
    fn options(&self) -> Options {
        let mut options = Options::default();
        options.analysis.clone_from(&self.analysis);
        options.max_time = self.max_time;
        options.set.clone_from(&self.set);
        (options.method, options.seed, options.threads) =
            (self.method.or(self.dump_samples.as_ref().map(|_| Method::Mc)), self.seed, self.threads);
        (options.samples, options.cov, options.max_samples) = (self.samples, self.cov, self.max_samples);
        options
    }

    fn check_destinations(&self, model: &Model) -> Result<(), Refusal> {
        self.output.iter().chain(&self.dump_samples).try_for_each(|path| files::check_destination(path))?;
        if self.output.as_ref().zip(self.dump_samples.as_ref()).is_some_and(|(a, b)| files::is_same(a, b)) {
            return Err(Refusal::Call("--output and --dump-samples name the same file".into()));
        }
        if self.dump_samples.is_some() && self.method.is_some_and(|method| method != Method::Mc) {
            return Err(Refusal::Call("--dump-samples needs the method `mc`".into()));
        }
        if self.dump_samples.is_some() && self.analysis.is_none() && model.analyses().count() > 1 {
            let names = terminal::harmless(&model.analyses().collect::<Vec<_>>().join(", "));
            return Err(Refusal::Call(format!(
                "--dump-samples takes one analysis: choose with --analysis from {names}"
            )));
        }
        Ok(())
    }
}

fn count(text: &str) -> Result<u64, String> {
    let number = text.replace('_', "").parse::<f64>().ok().filter(|number| number.fract() == 0.0 && *number >= 1.0);
    number.map(|number| number as u64).ok_or_else(|| "expected a whole number above 0, such as 1e6".into())
}

fn duration(text: &str) -> Result<Duration, String> {
    let units = [("ms", 1e-3), ("s", 1.0), ("min", 60.0), ("m", 60.0), ("h", 3600.0), ("", 1.0)];
    let seconds = units.iter().find_map(|(suffix, unit)| Some(text.strip_suffix(suffix)?.parse::<f64>().ok()? * unit));
    let time = seconds.filter(|seconds| *seconds > 0.0).and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.ok_or_else(|| "expected a time above 0, such as 30 or 5m".into())
}

fn assignment(text: &str) -> Result<(String, String), String> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE, such as d=24")?;
    Ok((name.trim().to_owned(), value.to_owned()))
}
