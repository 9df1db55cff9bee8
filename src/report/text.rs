//! The result as a summary for people.

use super::figures::{self, MISSING};
use super::layout::{bars, one_line, shortened, table};
use super::{Report, Section, design};
use crate::math::digits::{grouped, plain, short, significant};
use crate::method::{Description, Outcome, Status, Summary};

const SHOWN_INPUTS: usize = 40;
const DEFINITION_WIDTH: usize = 64;
/// With more random outputs than this, each gets one line.
const DETAILED_OUTPUTS: usize = 4;
const HISTOGRAM_LINES: usize = 3;

pub fn render(report: &Report) -> String {
    let heading: Vec<_> =
        [&report.model.title, &report.model.source].into_iter().flatten().map(|line| one_line(line) + "\n").collect();
    let mut blocks = vec![heading.concat()];
    let mut shown_inputs = Vec::new();
    for (name, section) in &report.analyses {
        let outcome = &section.outcome;
        blocks.push(format!("{}\n{}", title(name, outcome), table(2, &headline(report, section))));
        if outcome.sweep.is_empty() {
            blocks.push(outcome.steps.iter().map(|step| format!("  {step}\n")).collect());
            blocks.extend(
                [
                    outputs(report, outcome),
                    design::design_points(report, outcome),
                    design::sensitivities(report, outcome),
                ]
                .concat(),
            );
        } else {
            blocks.push(sweep(report, &outcome.sweep));
        }
        blocks.push(warnings(outcome));
        let new: Vec<_> = section.inputs.iter().filter(|input| !shown_inputs.contains(input)).collect();
        blocks.push(inputs(report, &new, new.len() < section.inputs.len()));
        shown_inputs = section.inputs.iter().collect();
    }
    blocks.retain(|block| !block.is_empty());
    blocks.join("\n")
}

fn title(name: &str, outcome: &Outcome) -> String {
    let partial = if outcome.partial { " (PARTIAL)" } else { "" };
    let (method, is_sampled) = match outcome.method {
        "mc" => ("Monte Carlo", true),
        "fosm" => ("FOSM", false),
        "form" => ("FORM", false),
        "sorm" => ("SORM", false),
        "sobol" => ("Sobol's sequence", true),
        "importance" => ("importance sampling", true),
        "directional" => ("directional simulation", true),
        "subset" => ("subset simulation", true),
        other => (other, true),
    };
    let most = outcome.rows().iter().map(|row| row.evaluations).max().unwrap_or(0);
    let noun = if outcome.method == "mc" { "sample" } else { "evaluation" };
    let work = match most {
        1 => format!("1 {noun}"),
        _ if outcome.rows().iter().any(|row| row.evaluations < most) => {
            format!("up to {} {noun}s a row", grouped(most))
        }
        _ => format!("{} {noun}s", grouped(most)),
    };
    let seed =
        if is_sampled || !outcome.outputs.is_empty() { format!(", seed {}", outcome.seed) } else { String::new() };
    format!("Analysis {}{partial}: {method}, {work}{seed}", one_line(name))
}

fn headline(report: &Report, section: &Section) -> Vec<Vec<String>> {
    let outcome = &section.outcome;
    let mut rows = Vec::new();
    let mut row = |name: &str, value: String| rows.push(vec![name.to_owned(), value]);
    let with_interval = |value, interval: Option<String>| {
        interval.map_or(String::clone(&value), |ends| format!("{value}  (95 %: {ends})"))
    };
    if outcome.status != Status::Ok {
        row("status", figures::status(outcome.status).into());
    }
    if let Some(failure) = &section.failure {
        row("failure", shortened(failure, DEFINITION_WIDTH));
        if outcome.sweep.is_empty() {
            row("pf", with_interval(figures::pf(outcome), figures::pf_interval(outcome)));
            row("beta", with_interval(figures::beta(outcome), figures::beta_interval(outcome)));
        }
    }
    if let Some(sorm) = &outcome.sorm {
        let [breitung, hohenbichler, tvedt] =
            [sorm.breitung, sorm.hohenbichler, sorm.tvedt].map(|pf| pf.map_or(MISSING.into(), |pf| significant(pf, 3)));
        row("formulas", format!("Breitung {breitung}, Hohenbichler {hohenbichler}, Tvedt {tvedt}"));
    }
    for name in outcome.solution.keys() {
        let value = format!(
            "{name} = {} {}",
            figures::solution(outcome).unwrap_or_default(),
            one_line(report.unit(name).unwrap_or_default())
        );
        row(
            "solution",
            with_interval(
                value.trim_end().to_owned(),
                outcome.solution_ci95.map(|[low, high]| figures::range(low, high)),
            ),
        );
    }
    if let Some((target, verdict)) = outcome.target.zip(outcome.verdict) {
        row("target", format!("{}: {}", figures::target(target), figures::verdict(verdict)));
    }
    rows
}

fn outputs(report: &Report, outcome: &Outcome) -> Vec<String> {
    let (mut fixed, mut random) = (Vec::new(), Vec::new());
    for (name, description) in &outcome.outputs {
        match description {
            Description::Fixed { value } => {
                fixed.push([vec![name.clone(), plain(*value)], labels(report, name)].concat())
            }
            Description::Random(summary) => random.push((name, &**summary)),
        }
    }
    let mut blocks = vec![table(2, &fixed)];
    if random.len() <= DETAILED_OUTPUTS {
        blocks.extend(random.iter().map(|(name, summary)| detailed(report, name, summary)));
    } else {
        let header =
            ["", "mean", "sd"].map(String::from).into_iter().chain(random[0].1.quantiles.keys().map(|p| percent(p)));
        let line = |(name, summary): &(&String, &Summary)| {
            [vec![name.to_string()], brief(summary), labels(report, name)].concat()
        };
        blocks.push(table(2, &[header.collect()].into_iter().chain(random.iter().map(line)).collect::<Vec<_>>()));
    }
    blocks
}

fn brief(summary: &Summary) -> Vec<String> {
    let quantiles =
        summary.quantiles.values().map(|quantile| figures::estimate(quantile.value, quantile.standard_error));
    figures::moments(summary).into_iter().take(2).chain(quantiles).collect()
}

fn detailed(report: &Report, name: &str, summary: &Summary) -> String {
    let note = report.label(name).and_then(|label| label.note.as_deref()).map(|note| format!(": {}", one_line(note)));
    let mut text = format!("  {}{}\n", with_unit(report, name), note.unwrap_or_default());
    let [mean, sd, skewness, kurtosis] = figures::moments(summary);
    let [min, max] = [summary.min, summary.max].map(|value| figures::sample_value(value, summary));
    let median = figures::estimate(summary.median.value, summary.median.standard_error);
    let names = ["mean", "sd", "skewness", "excess kurtosis", "min", "median", "max"].map(String::from);
    text += &table(4, &[names.into(), vec![mean, sd, skewness, kurtosis, min, median, max]]);
    if !summary.quantiles.is_empty() {
        text += &table(4, &[summary.quantiles.keys().map(|p| percent(p)).collect(), brief(summary).split_off(2)]);
    }
    let shares = &summary.histogram.shares;
    if !shares.is_empty() {
        let [low, high] = summary.histogram.range.map(|value| figures::sample_value(value, summary));
        text.extend(bars(shares, HISTOGRAM_LINES).iter().map(|line| format!("    {}\n", line.trim_end())));
        text += &format!("    {low} {high:>width$}\n", width = shares.len().saturating_sub(low.chars().count() + 1));
    }
    text
}

fn sweep(report: &Report, rows: &[Outcome]) -> String {
    let mut columns: Vec<Vec<String>> = Vec::new();
    let mut column = |header: String, cell: &dyn Fn(&Outcome) -> Option<String>| {
        if rows.iter().any(|row| cell(row).is_some()) {
            columns
                .push([header].into_iter().chain(rows.iter().map(|row| cell(row).unwrap_or(MISSING.into()))).collect());
        }
    };
    for name in rows[0].at.keys() {
        column(with_unit(report, name), &|row| Some(plain(row.at[name])));
    }
    if let Some(name) = rows.iter().find_map(|row| row.solution.keys().next()) {
        column(with_unit(report, name), &figures::solution);
    }
    column("pf".into(), &|row| (row.pf.is_some() || row.ci95.is_some()).then(|| figures::pf(row)));
    column("95 % interval".into(), &figures::pf_interval);
    column("beta".into(), &|row| (row.pf.is_some() || row.ci95.is_some()).then(|| figures::beta(row)));
    column("target".into(), &|row| row.verdict.map(|verdict| figures::verdict(verdict).into()));
    if rows.iter().any(|row| row.status != Status::Ok) {
        column("status".into(), &|row| Some(figures::status(row.status).into()));
    }
    for name in rows.iter().flat_map(|row| row.outputs.keys()).collect::<indexmap::IndexSet<_>>() {
        let random = |row: &Outcome| {
            if let Description::Random(summary) = row.outputs.get(name)? { Some(summary.clone()) } else { None }
        };
        column(with_unit(report, name), &|row| {
            if let Description::Fixed { value } = row.outputs.get(name)? { Some(short(*value, 6)) } else { None }
        });
        let quantiles = rows
            .iter()
            .find_map(random)
            .map(|summary| summary.quantiles.keys().map(|p| percent(p)).collect::<Vec<_>>());
        for (position, figure) in
            ["mean".into(), "sd".into()].into_iter().chain(quantiles.unwrap_or_default()).enumerate()
        {
            let header = if position == 0 { format!("{} {figure}", with_unit(report, name)) } else { figure };
            column(header, &|row| random(row).map(|summary| brief(&summary).swap_remove(position)));
        }
    }
    table(
        2,
        &(0..=rows.len()).map(|row| columns.iter().map(|column| column[row].clone()).collect()).collect::<Vec<_>>(),
    )
}

fn warnings(outcome: &Outcome) -> String {
    let lines = |outcome: &Outcome| {
        let place: String =
            outcome.at.iter().map(|(name, value)| format!(" {name} = {}", plain(*value))).collect::<Vec<_>>().join(",");
        let place = if place.is_empty() { place } else { format!(" at{place}") };
        outcome.warnings.iter().map(|warning| format!("  warning{place}: {}\n", warning.message)).collect::<String>()
    };
    [outcome].into_iter().chain(&outcome.sweep).map(lines).collect()
}

fn inputs(report: &Report, inputs: &[&(String, String)], are_changes: bool) -> String {
    if inputs.is_empty() {
        return String::new();
    }
    let line = |(name, written): &&(String, String)| {
        [vec![name.clone(), shortened(written, DEFINITION_WIDTH)], labels(report, name)].concat()
    };
    let mut text = table(4, &inputs.iter().take(SHOWN_INPUTS).map(line).collect::<Vec<_>>());
    if inputs.len() > SHOWN_INPUTS {
        text += &format!("    and {} more\n", inputs.len() - SHOWN_INPUTS);
    }
    format!("  {}\n{text}", if are_changes { "Inputs that differ from the analysis above" } else { "Inputs" })
}

fn labels(report: &Report, name: &str) -> Vec<String> {
    let label = report.label(name).cloned().unwrap_or_default();
    [label.unit, label.note].map(|text| one_line(&text.unwrap_or_default())).into()
}

fn with_unit(report: &Report, name: &str) -> String {
    report.unit(name).map_or(name.to_owned(), |unit| format!("{name} [{}]", one_line(unit)))
}

fn percent(probability: &str) -> String {
    format!("{} %", short(100.0 * probability.parse().unwrap_or(f64::NAN), 12))
}
