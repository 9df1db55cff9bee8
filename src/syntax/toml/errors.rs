//! Explains a file that is not valid TOML.

use toml::de::{DeTable, Error};

use super::File;
use super::tidy::CURLY_QUOTES;
use crate::syntax::{Problem, Span};

/// The earliest error only: after it, the parser is guessing.
pub fn first_problem(file: &File, errors: &[Error], recovered: &DeTable) -> Option<Problem> {
    let error = errors.iter().min_by_key(|error| error.span().map_or(usize::MAX, |span| span.start))?;
    if error.message().contains("recurs") {
        let problem = Problem::new("tables and arrays are nested deeper than the limit");
        return Some(problem.or_at(place(file, error)));
    }
    let span = place(file, error);
    if error.message().starts_with("duplicate key") {
        return Some(duplicate(file, span, recovered));
    }
    let problem = Problem::at(span, format!("invalid TOML: {}", error.message()));
    Some(Problem { help: hint(line_at(file.text, span.start as usize)).map(String::from), ..problem })
}

/// An error may point into a word that was rewritten, so its ends are moved onto whole characters.
fn place(file: &File, error: &Error) -> Span {
    let span = file.span(error.span().unwrap_or_default());
    let whole = |offset: u32| (0..=offset).rfind(|&offset| file.text.is_char_boundary(offset as usize)).unwrap_or(0);
    Span { start: whole(span.start), end: whole(span.end), ..span }
}

fn duplicate(file: &File, span: Span, recovered: &DeTable) -> Problem {
    let key = file.text[span.start as usize..span.end as usize].trim_matches(['"', '\'']);
    let problem = Problem::at(span, format!("`{key}` is defined twice"));
    match latest_key_before(file, recovered, key, span) {
        Some(first) => problem.related(first, "first defined here"),
        None => problem,
    }
}

fn latest_key_before(file: &File, table: &DeTable, wanted: &str, limit: Span) -> Option<Span> {
    let places = table.iter().flat_map(|(key, value)| {
        let here = (key.get_ref() == wanted).then(|| file.span(key.span()));
        [here, value.get_ref().as_table().and_then(|inner| latest_key_before(file, inner, wanted, limit))]
    });
    places.flatten().filter(|span| *span < limit).max()
}

fn line_at(text: &str, offset: usize) -> &str {
    let start = text[..offset].rfind('\n').map_or(0, |end| end + 1);
    text[start..].lines().next().unwrap_or_default()
}

fn hint(line: &str) -> Option<&'static str> {
    if line.contains(CURLY_QUOTES) {
        return Some("replace the curly quotes with straight ones, `\"`");
    }
    let value = line.split_once('=')?.1.split('#').next()?.trim();
    let is_numeric = value.chars().all(|c| c.is_ascii_digit() || "+-.,eE ".contains(c));
    match value.chars().next()? {
        '"' if value.contains('\\') => Some("a backslash starts an escape; write paths with `/`, or in single quotes"),
        '"' | '\'' | '[' | '{' => None,
        _ if is_numeric => Some("write a number like `0.5`, `20000` or `2e4`, with a digit on each side of the point"),
        _ => Some("a text or a distribution needs quotes, and equations belong in `equations` under `[model]`"),
    }
}
