//! The release's model language.

use formica::Model;

use super::{released_project, sections_of};
use crate::support::repository;

#[test]
fn every_table_and_key_is_still_understood() {
    let project = released_project();
    for model in ["language", "frames", "spearman", "normal"] {
        project.formica(&format!("run {model}.rel")).exits(0);
    }
    project.formica("test language.rel beam.rel").exits(0).prints("2 passed, 0 failed");
}

#[test]
fn every_expression_keeps_its_value() {
    let (file, mut changed) = (repository("tests/released/models/unsaved.rel"), Vec::new());
    for (import, lines) in sections_of("expressions.txt") {
        let text = if import.is_empty() { String::new() } else { format!("model.import = '{import}'") };
        let model = Model::from_text(file.to_str().unwrap(), &text).unwrap();
        for (named, released) in lines.iter().map(|line| line.split_once(" → ").unwrap()) {
            let mut forms = vec![named.to_owned(), without_argument_names(named)];
            forms.dedup();
            for form in forms {
                let value = model.evaluate(&form).map_or_else(|errors| errors.to_string(), |value| value.text);
                if !agrees(&value, released) {
                    changed.push(format!("{form} was {released}, and is {value}"));
                }
            }
        }
    }
    assert!(changed.is_empty(), "{}", changed.join("\n"));
}

fn without_argument_names(call: &str) -> String {
    let is_in_name = |c: char| c.is_alphanumeric() || c == '_';
    let pieces = call.split_inclusive(" = ");
    pieces.map(|piece| piece.strip_suffix(" = ").map_or(piece, |rest| rest.trim_end_matches(is_in_name))).collect()
}

/// Numbers may move by a few times the tolerance of an integral.
fn agrees(value: &str, released: &str) -> bool {
    let [value, released] = [value, released].map(|text| text.split(['[', ']', ',', ' ']).collect::<Vec<_>>());
    let is_near = |(now, then): (&&str, &&str)| match (now.parse::<f64>(), then.parse::<f64>()) {
        (Ok(now), Ok(then)) => now == then || (now - then).abs() < 1e-5 * then.abs() + 1e-14,
        _ => now == then,
    };
    value.len() == released.len() && value.iter().zip(&released).all(is_near)
}
