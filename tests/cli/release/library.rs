//! The release's public Rust items. Most of the checking is the compiler's.

use std::error::Error;
use std::fmt::{Debug, Display};
use std::io::Write;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use formica::import::{self, Imported};
use formica::measurements::{
    DataFile, Findings, FitOptions, HistogramOptions, RainflowOptions, Residue, RunOuts, SnOptions,
};
use formica::{
    Answer, Assessment, Comparison, Diagnostic, Diagnostics, EvalOptions, Evaluation, Execution, LoadOptions, Method,
    Model, Options, Output, Place, Plot, Progress, Report, Severity, Status, Target, Test, Verdict, reference,
};
use serde::Serialize;
use serde_json::json;

type Checked<T> = Result<T, Diagnostics>;
type Watcher = Arc<dyn Fn(Progress) + Send + Sync>;
type Settings = Vec<(String, String)>;

/// Each function coerces to this pointer.
macro_rules! signatures {
    ($($function:expr => $pointer:ty;)*) => { $(const _: $pointer = $function;)* };
}

/// Each field is public, and of this type.
macro_rules! fields {
    ($($owner:ty { $($field:ident: $kind:ty),* })*) => {
        $($(const _: fn($owner) -> $kind = |owner| owner.$field;)*)*
    };
}

/// Each of these types has these traits.
macro_rules! traits {
    ($([$($kind:ty),*]: [$($bounds:tt)*];)*) => {
        $(const _: () = {
            const fn implements<T: $($bounds)*>() {}
            $(implements::<$kind>();)*
        };)*
    };
}

signatures! {
    Model::from_text => fn(&str, &str) -> Checked<Model>;
    Model::warnings => fn(&Model) -> &Diagnostics;
    Model::files => fn(&Model) -> Vec<PathBuf>;
    Model::run => fn(&Model, &Options) -> Checked<Report>;
    Model::run_shard => fn(&Model, &Options, u64, u64) -> Checked<String>;
    Model::test => fn(&Model, &Options) -> Checked<Vec<Test>>;
    Model::compare => fn(&Model, &Model, &Options) -> Checked<Comparison>;
    Model::evaluate => fn(&Model, &str) -> Checked<Evaluation>;
    Model::evaluate_with => fn(&Model, &str, &EvalOptions) -> Checked<Evaluation>;
    Model::write_samples => fn(&Model, &Options, &Report, &mut (dyn Write + Send)) -> Checked<()>;
    Options::with_parameter => fn(Options, &str, f64) -> Options;

    Report::assessment => fn(&Report) -> Assessment;
    Report::answer => for<'r> fn(&'r Report, &str) -> Option<Answer<'r>>;
    Report::warnings => fn(&Report) -> &Diagnostics;
    Report::to_json => fn(&Report) -> String;
    Report::to_text => fn(&Report) -> String;
    Report::to_csv => fn(&Report) -> String;
    Report::to_html => fn(&Report) -> String;
    Report::plots => fn(&Report) -> Vec<Plot>;
    Comparison::assessment => fn(&Comparison) -> Assessment;
    Comparison::to_text => fn(&Comparison) -> String;
    Comparison::to_json => fn(&Comparison) -> String;

    Answer::name => fn(&Answer<'static>) -> &'static str;
    Answer::status => fn(&Answer<'static>) -> Status;
    Answer::pf => fn(&Answer<'static>) -> Option<f64>;
    Answer::ci95 => fn(&Answer<'static>) -> Option<[f64; 2]>;
    Answer::beta => fn(&Answer<'static>) -> Option<f64>;
    Answer::target => fn(&Answer<'static>) -> Option<Target>;
    Answer::verdict => fn(&Answer<'static>) -> Option<Verdict>;
    Answer::ln_evidence => fn(&Answer<'static>) -> Option<f64>;
    Answer::inspections => fn(&Answer<'static>) -> Option<Vec<f64>>;
    Answer::cost => fn(&Answer<'static>) -> Option<f64>;
    Answer::solution => fn(&Answer<'static>, &str) -> Option<f64>;
    Answer::sensitivity => fn(&Answer<'static>, &str) -> Option<f64>;
    Answer::output => fn(&Answer<'static>, &str) -> Option<Output<'static>>;
    Answer::at => fn(&Answer<'static>, &str) -> Option<f64>;
    Output::mean => fn(&Output<'static>) -> f64;
    Output::sd => fn(&Output<'static>) -> f64;
    Output::quantile => fn(&Output<'static>, f64) -> Option<f64>;

    Diagnostics::is_empty => fn(&Diagnostics) -> bool;
    Diagnostics::render => fn(&Diagnostics, bool) -> String;
    Method::name => fn(Method) -> &'static str;
    Method::from_str => fn(&str) -> Result<Method, String>;
    Verdict::of => fn([f64; 2], Target) -> Verdict;
    Target::Pf => fn(f64) -> Target;
    Target::Beta => fn(f64) -> Target;

    DataFile::fit => fn(&DataFile, &FitOptions) -> Checked<Findings>;
    DataFile::sn_curve => fn(&DataFile, &SnOptions) -> Checked<Findings>;
    DataFile::histogram => fn(&DataFile, &HistogramOptions) -> Checked<Findings>;
    DataFile::rainflow => fn(&DataFile, &RainflowOptions) -> Checked<Findings>;
    Findings::to_text => fn(&Findings) -> String;
    Findings::to_json => fn(&Findings) -> String;
    Findings::to_csv => fn(&Findings) -> String;
    Findings::to_html => fn(&Findings) -> String;
    Findings::plots => fn(&Findings) -> Vec<Plot>;

    reference::index => fn() -> String;
    reference::explain => fn(&str) -> Checked<String>;
    reference::schema => fn() -> String;
}

// A pointer cannot name an `impl Iterator`.
signatures! {
    |model| model.analyses().collect() => fn(&Model) -> Vec<&str>;
    |report| report.answers().collect() => fn(&Report) -> Vec<Answer<'_>>;
    |answer| Box::new(answer.rows()) => fn(Answer<'_>) -> Items<'_, Answer<'_>>;
    |answer| Box::new(answer.warnings()) => fn(Answer<'_>) -> Items<'_, (&str, &str)>;
    |diagnostics| diagnostics.iter().collect() => fn(&Diagnostics) -> Vec<Diagnostic>;
    |findings| findings.warnings().collect() => fn(&Findings) -> Vec<(&str, &str)>;
    || Method::all().collect() => fn() -> Vec<Method>;
}

/// These outlive the answer that gave them.
type Items<'r, T> = Box<dyn Iterator<Item = T> + 'r>;

fn _any_path_will_do<P: AsRef<Path>, B: Into<PathBuf>>() {
    let _: fn(P) -> Checked<Model> = Model::load;
    let _: fn(P, &LoadOptions) -> Checked<Model> = Model::load_with;
    let _: fn(&[P]) -> Checked<Report> = formica::merge;
    let _: fn(P) -> Checked<Imported> = import::open_psa;
    let _: fn(B) -> DataFile = DataFile::at;
}

fields! {
    Options {
        analysis: Option<String>, method: Option<Method>, samples: Option<u64>, cov: Option<f64>,
        max_samples: Option<u64>, max_calls: Option<u64>, execution: Option<Execution>, max_time: Option<Duration>,
        seed: Option<u64>, set: Settings, threads: Option<usize>, plots: bool, scatter: Vec<[String; 2]>,
        interrupt: Option<Arc<AtomicBool>>, on_progress: Option<Watcher>
    }
    LoadOptions { search_path: Vec<PathBuf>, revision: Option<String> }
    EvalOptions { means: bool, set: Settings }
    Execution { jobs: Option<usize>, launcher: Vec<String>, cache: Option<PathBuf>, retries_failed: bool }
    Progress { done: u64, expected: u64 }
    Test { analysis: String, mismatches: Vec<String> }
    Evaluation { text: String, is_defined: bool, cause: Option<String> }
    Plot { name: String, caption: String, svg: String }
    Diagnostic {
        severity: Severity, message: String, help: Option<String>, place: Option<Place>, related: Vec<(Place, String)>
    }
    Place { file: String, line: usize, column: usize, end_line: usize, end_column: usize }
    Imported { text: String, warnings: Diagnostics }
    DataFile { path: PathBuf, sheet: Option<String>, column: Option<String>, name: Option<String>, is_hashed: bool }
    FitOptions {
        dist: Option<String>, censored: Option<String>, intervals: Option<[String; 2]>, fixed: Vec<(String, f64)>,
        confidence: Option<f64>
    }
    SnOptions {
        stress: String, cycles: String, censored: Option<String>, run_out_at: Option<f64>, rule: RunOuts,
        slope: Option<f64>, confidence: Option<f64>
    }
    HistogramOptions { bins: Option<usize>, min: Option<f64>, max: Option<f64>, is_duration_curve: bool }
    RainflowOptions {
        residue: Residue, bins: Option<usize>, bin_width: Option<f64>, is_matrix: bool, saved_as: Option<String>
    }
}

traits! {
    [Model]: [Send + Sync + Unpin];
    [Options]: [Clone + Default + Send + Sync + Unpin];
    [LoadOptions, EvalOptions, Execution, DataFile, FitOptions, SnOptions, HistogramOptions, RainflowOptions]:
        [Clone + Debug + Default + PlainData];
    [Test, Evaluation, Plot, Diagnostic, Imported, Comparison]: [Clone + Debug + PlainData];
    [Report]: [Clone + Debug + Serialize + PlainData];
    [Findings]: [Serialize + PlainData];
    [Diagnostics]: [Clone + Default + Debug + Display + Error + PlainData];
    [Place]: [Clone + Debug + Eq + PlainData];
    [Answer<'static>, Output<'static>, Progress]: [Copy + Debug + PlainData];
    [Target]: [Copy + Debug + PartialEq + Serialize + PlainData];
    [Status, Verdict, Assessment, Method, Severity, Residue, RunOuts]: [Copy + Debug + Eq + PlainData];
    [Status, Verdict, Assessment]: [Ord];
    [Status, Method, Severity, Residue, RunOuts]: [Default];
    [Status, Verdict, Residue, RunOuts]: [Serialize];
}

/// The traits that a new private field can take away unseen.
trait PlainData: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static {}

impl<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static> PlainData for T {}

#[test]
fn a_match_on_a_verdict_needs_three_arms() {
    let name = |verdict| match verdict {
        Verdict::Met => "met",
        Verdict::Undecided => "undecided",
        Verdict::Missed => "missed",
    };
    for verdict in [Verdict::Met, Verdict::Undecided, Verdict::Missed] {
        assert_eq!(json!(verdict), name(verdict));
    }
}

#[test]
fn variants_keep_their_order() {
    assert!([Verdict::Met, Verdict::Undecided, Verdict::Missed].is_sorted());
    assert!([Status::Ok, Status::NoFailureFound, Status::NotConverged, Status::Undefined].is_sorted());
    assert!([Assessment::Accepted, Assessment::TargetMissed, Assessment::Untrustworthy].is_sorted());
}

#[test]
fn variants_keep_their_names() {
    use Method::{Auto, Directional, Exact, Form, Fosm, Importance, Mc, Sobol, Sorm, Subset};
    let methods = [Auto, Mc, Fosm, Form, Sorm, Sobol, Importance, Directional, Subset, Exact];
    let names = ["auto", "mc", "fosm", "form", "sorm", "sobol", "importance", "directional", "subset", "exact"];
    assert_eq!(methods.map(Method::name), names);
    assert_eq!(names.map(str::parse), methods.map(Ok));
    assert_eq!(
        json!([Status::Ok, Status::NoFailureFound, Status::NotConverged, Status::Undefined]),
        json!(["ok", "no_failure_found", "not_converged", "undefined"])
    );
    assert_eq!(json!([Target::Pf(0.5), Target::Beta(3.5)]), json!([{ "pf": 0.5 }, { "beta": 3.5 }]));
    assert_eq!(json!([Residue::Half, Residue::Repeat, Residue::Drop]), json!(["half", "repeat", "drop"]));
    assert_eq!(json!([RunOuts::Levels, RunOuts::Likelihood]), json!(["levels", "likelihood"]));
    assert_ne!(Severity::Error, Severity::Warning);
}

#[test]
fn defaults_stay() {
    assert_eq!(<(Status, Method, Severity)>::default(), (Status::Ok, Method::Auto, Severity::Error));
    assert_eq!(<(Residue, RunOuts)>::default(), (Residue::Half, RunOuts::Levels));
    assert!(Options::default().execution.is_none());
}
