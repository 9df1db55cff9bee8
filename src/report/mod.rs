//! Results and problems as people and programs read them. Nothing here computes or prints.

mod answer;
mod cases;
mod comparison;
mod csv;
mod design;
mod diagnostic;
mod drivers;
mod figures;
pub mod findings;
mod headline;
mod html;
mod layout;
mod library;
mod life;
mod markdown;
mod phrases;
mod planning;
mod plot;
mod systems;
mod tables;
mod text;

use indexmap::IndexMap;
use serde::Serialize;

pub use answer::{Answer, Output};
pub use comparison::Comparison;
pub use diagnostic::{Diagnostic, Diagnostics, Place, Severity};
pub use findings::Findings;
pub use library::{LibraryComparison, LibraryReport, ModelChange};
pub use plot::Plot;

use crate::method::{Outcome, Status, Verdict};
use crate::model::{Chapter, FileRead, InstanceNames, Item, Model, TableRead, without_indices};
use crate::study::Plan;
use crate::study::plot_data::PlotData;
use crate::syntax::{About, Analysis, Expr, ExprKind, Label, Sources};

/// The version of the JSON result's layout.
const FORMAT: u32 = 1;
const LONGEST_EVENT: usize = 3000;

/// The results of a model's analyses.
#[derive(Clone, Debug, Serialize)]
pub struct Report {
    format: u32,
    version: &'static str,
    model: Origin,
    analyses: IndexMap<String, Section>,
    #[serde(skip)]
    pub(crate) warnings: Diagnostics,
    /// The definitions that the analyses use.
    #[serde(skip)]
    outline: Vec<Item>,
    #[serde(skip)]
    instances: InstanceNames,
    /// The equations that the analyses use, by file.
    #[serde(skip)]
    chapters: Vec<Chapter>,
    /// The small tables, as they were read.
    #[serde(skip)]
    tables: Vec<TableRead>,
    /// The model's own comes first.
    #[serde(skip)]
    files: Vec<FileRead>,
    /// The command line that repeats the run.
    #[serde(skip)]
    command: String,
}

/// What a build script should make of a report.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Assessment {
    /// Every answer can be trusted, and every target is met.
    Accepted,
    /// Every answer can be trusted, and a target is missed.
    TargetMissed,
    /// A status is not `ok`, or a verdict is undecided.
    Untrustworthy,
}

#[derive(Clone, Debug, Serialize)]
struct Origin {
    #[serde(flatten)]
    about: About,
    sha256: String,
    /// The other files that were read.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    reads: Vec<FileRead>,
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    labels: IndexMap<String, Label>,
}

/// One analysis: its outcome, and what a reader needs beside it.
#[derive(Clone, Debug, Serialize)]
#[serde(transparent)]
struct Section {
    outcome: Outcome,
    /// The parameters and variables that it uses, as they are written.
    #[serde(skip)]
    inputs: IndexMap<String, String>,
    #[serde(skip)]
    failure: Option<String>,
    /// The same for typesetting, unless it is a probability or too long.
    #[serde(skip)]
    event: Option<Expr>,
    #[serde(skip)]
    /// The observations, and what is planned, each under its key.
    statements: Vec<[String; 2]>,
    #[serde(skip)]
    plot_data: Option<PlotData>,
}

impl Report {
    pub(crate) fn new(model: &Model) -> Self {
        let origin =
            Origin { about: model.about().clone(), sha256: String::new(), reads: Vec::new(), labels: IndexMap::new() };
        Self {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION"),
            model: origin,
            analyses: IndexMap::new(),
            warnings: Diagnostics::default(),
            outline: Vec::new(),
            instances: model.instance_names(),
            chapters: Vec::new(),
            tables: Vec::new(),
            files: Vec::new(),
            command: String::new(),
        }
    }

    pub(crate) fn add(&mut self, plan: &Plan, sources: &Sources, outcome: Outcome, plot_data: Option<PlotData>) {
        let mut used = plan.used_entries();
        used.sort_unstable();
        let (mut inputs, sources_of_cost) = (IndexMap::new(), plan.sources());
        let varies = |id| [plan].into_iter().chain(&sources_of_cost).find_map(|plan| plan.varies(id));
        for id in used {
            let entry = plan.model.entry(id);
            if entry.label != Label::default() {
                self.model.labels.insert(entry.name.clone(), entry.label.clone());
            }
            if let Some(definition) = entry.definition.as_ref().filter(|_| entry.is_parameter() || entry.is_variable())
            {
                let written = sources.text_at(plan.set.get(&id).copied().unwrap_or(&definition.body).span);
                let period = entry.period().map(|period| format!(", period {period}")).unwrap_or_default();
                inputs.insert(entry.name.clone(), varies(id).unwrap_or(written.into()) + &period);
            }
        }
        let failure = plan.analysis.failure.as_ref().map(|event| match sources.text_at(event.span) {
            written if written.trim_matches(['"', '\'']) == "FS" && matches!(event.kind, ExprKind::Chain(..)) => {
                "FS < 0".to_owned()
            }
            written if plan.analysis.is_conditional => format!("with probability {written}"),
            written => written.to_owned(),
        });
        let Analysis { given, inspect, minimise, name, .. } = plan.analysis;
        let planned = minimise.iter().flat_map(|minimise| {
            [("minimise", &minimise.cost)]
                .into_iter()
                .chain(minimise.subject_to.iter().map(|event| ("subject to", event)))
        });
        let detection = inspect.iter().map(|inspect| ("detection", &inspect.detection));
        let statements = given.iter().map(|event| ("given", event)).chain(detection).chain(planned);
        let statements = statements.chain(plan.analysis.indices.iter().map(|indices| ("indices of", &indices.of)));
        let mut statements: Vec<_> =
            statements.map(|(key, expr)| [key, sources.text_at(expr.span)].map(String::from)).collect();
        let asked = plan.analysis.written.iter().filter(|(key, _)| key == "epistemic" || key == "contour");
        statements.extend(asked.map(|(key, written)| [key.clone(), written.replace(['"', '{', '}'], "")]));
        let is_short = failure.as_ref().is_some_and(|written| written.len() <= LONGEST_EVENT);
        let event = plan.analysis.failure.clone().filter(|_| is_short && !plan.analysis.is_conditional);
        self.analyses.insert(name.value.clone(), Section { outcome, inputs, event, failure, statements, plot_data });
    }

    /// After the run, which may have read further tables.
    pub(crate) fn record_origin(&mut self, model: &Model, plans: &[Plan], flags: &[String]) {
        let used: rustc_hash::FxHashSet<_> = plans.iter().flat_map(Plan::used_entries).collect();
        self.outline = model.outline(|entry| used.contains(&entry));
        self.files = model.files.read();
        self.chapters = model.chapters(|entry| used.contains(&entry));
        for table in model.tables_read().into_iter().chain(plans.iter().flat_map(|plan| plan.grid.as_read(model))) {
            let is_shown =
                self.tables.iter().any(|shown| table.columns.iter().all(|column| shown.columns.contains(column)));
            self.tables.extend((!is_shown).then_some(table));
        }
        (self.model.sha256, self.model.reads) = (self.files[0].sha256.clone(), self.files[1..].to_vec());
        let folders: Vec<_> = model.files.folders_used().into_iter().flat_map(|folder| ["-I".into(), folder]).collect();
        let words: Vec<_> = [&self.files[0].name]
            .into_iter()
            .chain(&folders)
            .chain(flags)
            .map(|word| quoted_for_a_shell(word))
            .collect();
        self.command = format!("formica run {}", words.join(" "));
    }

    /// A line for each row of this analysis whose target is not met.
    pub(crate) fn unmet(&self, analysis: &str) -> Vec<String> {
        self.outcome(analysis).map(library::unmet).unwrap_or_default()
    }

    pub(crate) fn outcome(&self, analysis: &str) -> Option<&Outcome> {
        self.analyses.get(analysis).map(|section| &section.outcome)
    }

    /// The worst over all analyses and all rows of their sweeps.
    pub fn assessment(&self) -> Assessment {
        let outcomes =
            self.analyses.values().flat_map(|section| section.outcome.rows().iter().chain([&section.outcome]));
        outcomes.map(Assessment::of).max().unwrap_or(Assessment::Accepted)
    }

    /// The result of each analysis, in the file's order.
    pub fn answers(&self) -> impl Iterator<Item = Answer<'_>> {
        self.analyses.iter().map(|(name, section)| Answer { name, outcome: &section.outcome })
    }

    /// The result of the analysis of this name.
    pub fn answer(&self, analysis: &str) -> Option<Answer<'_>> {
        self.answers().find(|answer| answer.name == analysis)
    }

    /// Likely mistakes in the model, with their places. The result lists them too.
    pub fn warnings(&self) -> &Diagnostics {
        &self.warnings
    }

    /// Whether the model or any result has a warning.
    pub fn has_warnings(&self) -> bool {
        self.warnings.iter().next().is_some() || self.warning_messages().next().is_some()
    }

    pub(crate) fn warning_messages(&self) -> impl Iterator<Item = &str> {
        let outcomes =
            self.analyses.values().flat_map(|section| section.outcome.sweep.iter().chain([&section.outcome]));
        outcomes.flat_map(|outcome| &outcome.warnings).map(|warning| warning.message.as_str())
    }

    /// The same model, seed and version give the same bytes on every machine.
    pub fn to_json(&self) -> String {
        crate::data::printable_json(serde_json::to_string_pretty(self).expect("a report has only text keys") + "\n")
    }

    /// A summary for people.
    pub fn to_text(&self) -> String {
        layout::printable(&text::render(self))
    }

    /// One line for each analysis, or for each row of its sweep.
    pub fn to_csv(&self) -> String {
        csv::render([(None, self)])
    }

    /// One page that needs nothing else, to hand to a checker. It has plots if the run had [`Options::plots`](crate::Options::plots).
    pub fn to_html(&self) -> String {
        html::render(self)
    }

    /// The plots, if the run had [`Options::plots`](crate::Options::plots).
    pub fn plots(&self) -> Vec<Plot> {
        plot::all(self)
    }

    fn with_unit(&self, name: &str) -> String {
        self.unit(name).map_or(name.to_owned(), |unit| format!("{name} [{}]", layout::one_line(unit)))
    }

    /// An element such as `x[2]` has the label of its array.
    fn label(&self, name: &str) -> Option<&Label> {
        without_indices(name).find_map(|name| self.model.labels.get(name))
    }

    fn unit(&self, name: &str) -> Option<&str> {
        self.label(name)?.unit.as_deref()
    }
}

impl Assessment {
    fn of(outcome: &Outcome) -> Self {
        match (outcome.status, outcome.verdict()) {
            (Status::Ok, None | Some(Verdict::Met)) => Self::Accepted,
            (Status::Ok, Some(Verdict::Missed)) => Self::TargetMissed,
            _ => Self::Untrustworthy,
        }
    }
}

fn quoted_for_a_shell(word: &str) -> String {
    let is_plain = word.chars().all(|c| c.is_alphanumeric() || "-_=.,/+".contains(c)) && !word.is_empty();
    if is_plain { word.to_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}
