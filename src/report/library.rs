//! The results of a folder of models, and two such folders side by side.

use std::path::PathBuf;

use indexmap::IndexMap;
use serde_json::json;

use super::layout::{Listing, one_line};
use super::phrases::{counted, document, judged_beta, verdict_and_status};
use super::{Assessment, Comparison, Diagnostics, Report, cases, csv, figures, html, life, tables};
use crate::method::{Outcome, Status, Verdict};

const LISTED_ROWS: usize = 10;

/// Every target of every model in a folder.
#[derive(Clone, Debug, Default)]
pub struct LibraryReport {
    /// By relative path.
    pub(crate) models: IndexMap<String, Result<Report, Diagnostics>>,
    pub(crate) without_target: Vec<String>,
    pub(crate) files: Vec<PathBuf>,
}

/// What an edit has changed in a folder of models, and in their results.
#[derive(Clone, Debug, Default)]
pub struct LibraryComparison {
    /// By relative path.
    pub(crate) models: IndexMap<String, (ModelChange, Result<Comparison, Diagnostics>)>,
    pub(crate) unchanged: Vec<String>,
    pub(crate) files: Vec<PathBuf>,
}

/// What has become of one model of a folder.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ModelChange {
    /// It, or a file that it reads, differs.
    Changed,
    /// Only the new side has it.
    Added,
    /// Only the old side has it.
    Removed,
    /// The old version has errors, so there is nothing to compare the new one with.
    Mended,
}

impl LibraryReport {
    /// The worst over all models. One that has errors cannot be trusted.
    pub fn assessment(&self) -> Assessment {
        let each =
            self.models.values().map(|report| report.as_ref().map_or(Assessment::Untrustworthy, Report::assessment));
        each.max().unwrap_or(Assessment::Accepted)
    }

    /// The reports by relative path.
    pub fn reports(&self) -> impl Iterator<Item = (&str, &Report)> {
        self.models.iter().filter_map(|(path, report)| Some((path.as_str(), report.as_ref().ok()?)))
    }

    /// The models that could not be read or run.
    pub fn errors(&self) -> impl Iterator<Item = (&str, &Diagnostics)> {
        self.models.iter().filter_map(|(path, report)| Some((path.as_str(), report.as_ref().err()?)))
    }

    /// Every file that was read.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// A line for each analysis, and the count of the verdicts.
    pub fn to_text(&self) -> String {
        let warnings: String = self.warnings().iter().map(|line| format!("  warning: {line}\n")).collect();
        let blocks = [self.listing().whole(), warnings, self.conclusion() + "\n"];
        blocks.into_iter().filter(|block| !block.is_empty()).collect::<Vec<_>>().join("\n")
    }

    /// Under `models`, the result of each as [`Report::to_json`] gives it.
    pub fn to_json(&self) -> String {
        let entry = |report: &Result<Report, Diagnostics>| match report {
            Ok(report) => json!(report),
            Err(errors) => json!({ "errors": messages(errors), "analyses": {} }),
        };
        let models: IndexMap<_, _> = self.models.iter().map(|(path, report)| (path, entry(report))).collect();
        document(json!({ "models": models, "without_target": self.without_target }))
    }

    /// The lines of all models, with a column that names each.
    pub fn to_csv(&self) -> String {
        csv::render(self.reports().map(|(path, report)| (Some(path), report)))
    }

    /// The same as the text, as a page that needs nothing else.
    pub fn to_html(&self) -> String {
        html::overview(self.assessment(), &self.conclusion(), &self.listing(), &self.warnings())
    }

    fn listing(&self) -> Listing {
        let mut rows = Vec::new();
        for (path, report) in &self.models {
            let Ok(report) = report else {
                rows.push([&one_line(path), "", "", "", "ERROR"].map(String::from).into());
                continue;
            };
            rows.extend(report.analyses.iter().map(|(name, section)| line(path, name, &section.outcome)));
        }
        Listing::new(&["model", "analysis", "beta", "target", "verdict", ""], rows)
    }

    fn warnings(&self) -> Vec<String> {
        let of_model = |(path, report)| {
            tables::all_warnings(report).into_iter().map(move |line| format!("{}: {line}", one_line(path)))
        };
        self.reports().flat_map(of_model).collect()
    }

    fn conclusion(&self) -> String {
        let outcomes = self.reports().flat_map(|(_, report)| report.analyses.values().map(|section| &section.outcome));
        let counts = [(self.errors().count(), "with errors"), (self.without_target.len(), "without a target")];
        let others = counts
            .into_iter()
            .filter(|count| count.0 > 0)
            .map(|(count, what)| format!("{} {what}", counted(count, "model")));
        cases::tally(outcomes)
            .map(|tally| format!("Targets: {tally}"))
            .into_iter()
            .chain(others)
            .collect::<Vec<_>>()
            .join("; ")
    }
}

impl LibraryComparison {
    /// That of the new results of the models that were run. One that has errors cannot be trusted.
    pub fn assessment(&self) -> Assessment {
        let each = self
            .models
            .values()
            .map(|(_, found)| found.as_ref().map_or(Assessment::Untrustworthy, Comparison::assessment));
        each.max().unwrap_or(Assessment::Accepted)
    }

    /// The models that differ, by relative path.
    pub fn comparisons(&self) -> impl Iterator<Item = (&str, ModelChange, &Comparison)> {
        self.models.iter().filter_map(|(path, (change, found))| Some((path.as_str(), *change, found.as_ref().ok()?)))
    }

    /// The models that differ, and could not be read or run.
    pub fn errors(&self) -> impl Iterator<Item = (&str, &Diagnostics)> {
        self.models.iter().filter_map(|(path, (_, found))| Some((path.as_str(), found.as_ref().err()?)))
    }

    /// Every file that was read.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// Each model that differs, as [`Comparison::to_text`] gives it.
    pub fn to_text(&self) -> String {
        let block = |(path, (change, found)): (&String, &(ModelChange, Result<Comparison, Diagnostics>))| {
            let text = if *change == ModelChange::Changed { Comparison::to_text } else { Comparison::effects_as_text };
            let body = found.as_ref().map_or("It has errors.\n".into(), text);
            format!("== {} ({})\n{body}\n", one_line(path), json!(change).as_str().unwrap_or_default())
        };
        self.models.iter().map(block).collect::<String>() + &self.conclusion() + "\n"
    }

    /// Under `models`, each that differs as [`Comparison::to_json`] gives it, with its `change`.
    pub fn to_json(&self) -> String {
        let entry = |(change, found): &(ModelChange, Result<Comparison, Diagnostics>)| {
            let mut entry = match found {
                Ok(comparison) => comparison.as_json(),
                Err(errors) => json!({ "errors": messages(errors), "changes": [], "effects": [] }),
            };
            entry["change"] = json!(change);
            entry
        };
        let models: IndexMap<_, _> = self.models.iter().map(|(path, found)| (path, entry(found))).collect();
        document(json!({ "models": models, "unchanged": self.unchanged }))
    }

    pub(super) fn conclusion(&self) -> String {
        let count = |wanted: &[ModelChange]| self.models.values().filter(|found| wanted.contains(&found.0)).count();
        let [changed, added, removed] =
            [&[ModelChange::Changed, ModelChange::Mended][..], &[ModelChange::Added], &[ModelChange::Removed]]
                .map(count);
        format!(
            "Models: {changed} changed, {added} added, {removed} removed, {} skipped as unchanged.",
            self.unchanged.len()
        )
    }
}

/// A line for each row whose target is not met, the worst first.
pub fn unmet(outcome: &Outcome) -> Vec<String> {
    let is_met = |row: &Outcome| row.status == Status::Ok && row.verdict() == Some(Verdict::Met);
    let Some(target) = life::target(outcome).filter(|_| !is_met(outcome)) else { return Vec::new() };
    let line = |row: &Outcome| {
        let (beta, verdict) = (judged_beta(row), verdict_and_status(row));
        format!("target {target}{}: {verdict}, with a beta of {beta}", figures::place(row))
    };
    let rows: Vec<_> =
        outcome.worst_first().into_iter().map(|row| &outcome.rows()[row]).filter(|row| !is_met(row)).collect();
    let more = rows.len().checked_sub(LISTED_ROWS).filter(|&more| more > 0).map(|more| format!("and {more} more"));
    let rows = if rows.is_empty() { vec![outcome] } else { rows };
    rows.into_iter().take(LISTED_ROWS).map(line).chain(more).collect()
}

fn line(path: &str, analysis: &str, outcome: &Outcome) -> Vec<String> {
    let row = &outcome.rows()[outcome.worst_first()[0]];
    let of_rows =
        cases::tally(&outcome.sweep).map(|tally| format!("{tally}; the worst is that{}", figures::place(row)));
    let remarks =
        of_rows.into_iter().chain(cases::chosen(row)).chain(cases::governing(row).map(|mode| format!("by {mode}")));
    let (target, remarks) = (life::target(outcome).unwrap_or_default(), remarks.collect::<Vec<_>>().join("; "));
    vec![one_line(path), one_line(analysis), judged_beta(row), target, verdict_and_status(outcome), remarks]
}

fn messages(errors: &Diagnostics) -> Vec<String> {
    errors.iter().map(|error| error.message).collect()
}
