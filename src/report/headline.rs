//! A result in one line.

use super::layout::one_line;
use super::phrases::{counted, verdict_and_status};
use super::{figures, life};
use crate::math::digits::short;
use crate::method::{Description, Outcome, Status};

const MOST_OUTPUTS: usize = 3;

pub fn of(outcome: &Outcome) -> String {
    let rows = outcome.rows();
    let row = outcome.worst_first().first().map_or(outcome, |&worst| &rows[worst]);
    let mut parts = Vec::new();
    parts.extend(row.solution.keys().filter_map(|name| Some(format!("{name} = {}", figures::solution(row, name)?))));
    let worst = life::worst(row);
    let judged = worst.as_ref().unwrap_or(row);
    if judged.pf.is_some() || judged.ci95.is_some() {
        let [beta, pf] =
            [figures::beta(judged), figures::pf(judged)].map(|figure| match figure.starts_with(['<', '>']) {
                true => figure,
                false => format!("= {figure}"),
            });
        parts.push(format!("beta {beta}, pf {pf}"));
    } else {
        parts.extend(row.outputs.iter().take(MOST_OUTPUTS).map(|(name, output)| match output {
            Description::Fixed { value } => format!("{name} = {}", short(*value, 5)),
            Description::Random(summary) => {
                let [mean, sd, ..] = figures::moments(summary);
                format!("{name}: mean {mean}, sd {sd}")
            }
        }));
    }
    if rows.len() > 1 {
        parts.push(format!("the worst of {}{}", counted(rows.len(), "row"), figures::place(row)));
    }
    match life::target(outcome) {
        Some(target) => parts.push(format!("target {target}: {}", verdict_and_status(outcome))),
        None if outcome.status != Status::Ok => parts.push(figures::status(outcome.status).into()),
        None => {}
    }
    one_line(&parts.join("; "))
}
