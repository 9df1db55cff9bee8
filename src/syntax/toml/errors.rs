//! Explains a file that is not valid TOML.

use toml::de::{DeTable, Error};

use super::File;
use super::tidy::CURLY_QUOTES;
use crate::syntax::{Problem, Span};

/// The earliest error only: after it, the parser is guessing.
pub fn first_problem(file: &File, errors: &[Error], recovered: &DeTable) -> Option<Problem> {
    let error = errors.iter().min_by_key(|error| error.span().map_or(usize::MAX, |span| span.start))?;
    let span = place(file, error);
    let problem = match error.message() {
        message if message.contains("recurs") => Problem::new("tables and arrays are nested deeper than the limit"),
        message if message.starts_with("duplicate key") => duplicate(file, span, recovered),
        message if message.starts_with("invalid multi-line") => unclosed_block(file.text, span),
        message => on_line(file.text, span, message),
    };
    Some(problem.or_at(span))
}

/// An error may point into a word that was rewritten, so its ends are moved onto whole characters.
fn place(file: &File, error: &Error) -> Span {
    let span = file.span(error.span().unwrap_or_default());
    let whole = |offset: u32| (0..=offset).rfind(|&offset| file.text.is_char_boundary(offset as usize)).unwrap_or(0);
    Span { start: whole(span.start), end: whole(span.end), ..span }
}

fn duplicate(file: &File, span: Span, recovered: &DeTable) -> Problem {
    let key = file.text[span.start as usize..span.end as usize].trim_matches(['"', '\'']);
    let problem = Problem::new(format!("`{key}` is defined twice"));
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

/// The parser notices only at the end of the file, which is far from the mistake.
fn unclosed_block(text: &str, span: Span) -> Problem {
    let opening = ["'''", "\"\"\""].map(|quotes| text[..span.start as usize].rfind(quotes)).into_iter().flatten().max();
    let span = opening.map_or(span, |start| Span { start: start as u32, end: start as u32 + 3, ..span });
    Problem::at(span, "these quotes are never closed").help("end the text with the same three quotes")
}

/// Looks for the usual causes on the line of the error.
fn on_line(text: &str, span: Span, message: &str) -> Problem {
    let (before, after) = text.split_at(span.start as usize);
    let (before, after) = (before.rsplit('\n').next().unwrap_or_default(), after.lines().next().unwrap_or_default());
    let line = format!("{before}{after}");
    let problem = Problem::new(format!("invalid TOML: {message}"));
    if line.contains(CURLY_QUOTES) {
        return problem.help("replace the curly quotes with straight ones, `\"`");
    }
    let Some(equals) = before.find('=') else { return problem };
    let value = line[equals + 1..].split('#').next().unwrap_or_default().trim();
    match value.chars().next() {
        None => Problem::new("expected a value after `=`"),
        Some('"') if value.contains('\\') => {
            problem.help("a backslash starts an escape; write paths with `/`, or in single quotes")
        }
        Some('"' | '\'' | '[' | '{') => problem,
        Some(_) if value.chars().all(|c| c.is_ascii_digit() || "+-−.,eE ".contains(c)) => {
            Problem::new(format!("`{value}` is not a valid number"))
                .help("write a number like `0.5`, `20000` or `2e4`, with a digit on each side of the point")
        }
        Some(_) => Problem::new("this value is neither a number nor text in quotes")
            .help("put quotes around a text or a distribution; formulas belong in `equations` under `[model]`"),
    }
}
