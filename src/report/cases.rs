//! The lines and tables that cases, a choice and instances add to a result.

use super::figures::{self, MISSING};
use super::layout::{DEFINITION_WIDTH, Listing, one_line, shortened};
use crate::math::digits::{decimals, grouped, plain, short};
use crate::method::{InstanceReport, Outcome, Verdict};

/// A shorter table shows its worst rows well enough by itself.
const ROWS_AT_A_GLANCE: usize = 10;
const WORST_ROWS: usize = 5;

pub fn are_cases(outcome: &Outcome) -> bool {
    outcome.rows()[0].id.is_some()
}

pub fn headline(outcome: &Outcome) -> Vec<[String; 2]> {
    let mut lines = Vec::new();
    if are_cases(outcome) {
        let (count, worst) = (grouped(outcome.sweep.len() as u64), &outcome.sweep[outcome.worst_first()[0]]);
        lines.push(["rows".into(), tally(&outcome.sweep).map_or(count.clone(), |tally| format!("{count}: {tally}"))]);
        let mode = governing(worst).map(|mode| format!(", by {mode}")).unwrap_or_default();
        let line = format!("beta {}{}{mode}", super::phrases::judged_beta(worst), figures::place(worst));
        lines.extend((worst.pf.is_some() || worst.ci95.is_some()).then(|| ["worst".into(), line]));
    }
    if let Some((choice, name)) = outcome.choice.as_ref().zip(chosen(outcome)) {
        let values: Vec<_> =
            choice.chosen_values.iter().map(|(name, value)| format!("{name} = {}", plain(*value))).collect();
        lines.push(["chosen".into(), one_line(&format!("{name}: {}", values.join(", ")))]);
    }
    lines.extend(governing(outcome).map(|mode| ["governing".into(), mode]));
    let figure = |(name, &value): (&String, &f64)| {
        [one_line(name), if value.is_nan() { MISSING.into() } else { short(value, 5) }]
    };
    lines.into_iter().chain(outcome.summary.iter().map(figure)).collect()
}

/// Such as "12 met, 1 missed".
pub fn tally<'a>(rows: impl IntoIterator<Item = &'a Outcome>) -> Option<String> {
    let verdicts: Vec<_> = rows.into_iter().filter_map(Outcome::verdict).collect();
    let counted = |(verdict, word)| {
        let count = verdicts.iter().filter(|&&own| own == verdict).count();
        (count > 0).then(|| format!("{} {word}", grouped(count as u64)))
    };
    let words = [(Verdict::Met, "met"), (Verdict::Missed, "missed"), (Verdict::Undecided, "undecided")];
    words.into_iter().filter_map(counted).reduce(|first, next| format!("{first}, {next}"))
}

pub fn chosen(row: &Outcome) -> Option<String> {
    let choice = row.choice.as_ref()?;
    let none = || format!("none (nearest: {})", choice.nearest.as_deref().unwrap_or_default());
    Some(one_line(&choice.chosen.clone().unwrap_or_else(none)))
}

pub fn governing(row: &Outcome) -> Option<String> {
    row.governing.as_ref().map(|mode| shortened(mode, DEFINITION_WIDTH))
}

/// The worst rows of a long table of cases, from the listing of them all.
pub fn worst(outcome: &Outcome, all: &Listing) -> Option<Listing> {
    let is_wanted =
        are_cases(outcome) && all.rows.len() > ROWS_AT_A_GLANCE && outcome.sweep.iter().any(|row| row.pf.is_some());
    let rows = outcome.worst_first().into_iter().take(WORST_ROWS).map(|row| all.rows[row].clone());
    is_wanted.then(|| Listing { header: all.header.clone(), rows: rows.collect() })
}

pub fn instances(outcome: &Outcome) -> Listing {
    let has_modes = outcome.instances.values().any(|report| report.share.is_some());
    let row = |(name, InstanceReport { importance, share, beta }): (&String, &InstanceReport)| {
        let of_modes =
            [beta.map(|beta| decimals(beta, 3)), share.map(figures::share)].map(|text| text.unwrap_or(MISSING.into()));
        [name.clone(), figures::share(*importance)]
            .into_iter()
            .chain(of_modes.into_iter().filter(|_| has_modes))
            .collect()
    };
    let header = ["Instances", "importance", "least beta", "share of pf"];
    Listing::new(&header[..if has_modes { 4 } else { 2 }], outcome.instances.iter().map(row).collect())
}
