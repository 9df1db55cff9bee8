//! Finds where each byte of a decoded TOML string stands in the file.

use crate::syntax::Span;
use crate::syntax::snippet::{Origin, Snippet};

/// Places `decoded`, the value of the valid string that fills `span` of the file's `text`, quotes included.
pub fn locate<'a>(decoded: &'a str, text: &str, span: Span) -> Snippet<'a> {
    let written = &text[span.start as usize..span.end as usize];
    let start = span.start as usize + opening_length(written);
    let mut origin = Origin::starting_at(span.file, start);
    if written.starts_with('"') {
        anchor_escapes(&mut origin, decoded, &text[..span.end as usize], start);
    }
    Snippet { text: decoded, origin }
}

/// The opening quotes, and the line end that TOML drops after three of them.
fn opening_length(written: &str) -> usize {
    match written.as_bytes() {
        [b'"', b'"', b'"', rest @ ..] | [b'\'', b'\'', b'\'', rest @ ..] => match rest {
            [b'\n', ..] => 4,
            [b'\r', b'\n', ..] => 5,
            _ => 3,
        },
        _ => 1,
    }
}

fn anchor_escapes(origin: &mut Origin, decoded: &str, text: &str, start: usize) {
    let (mut in_text, mut in_file) = (0, start);
    while let Some(plain) = text[in_file..].find('\\') {
        in_text += plain;
        in_file += plain;
        let escaped = &text[in_file + 1..];
        let blank = escaped.len() - escaped.trim_ascii_start().len();
        if blank > 0 {
            // A backslash that ends a line drops all the space after it.
            origin.anchor(in_text, in_file);
            in_file += 1 + blank;
        } else {
            in_text += decoded[in_text..].chars().next().map_or(0, char::len_utf8);
            in_file += escape_length(escaped);
        }
        origin.anchor(in_text, in_file);
    }
}

fn escape_length(escaped: &str) -> usize {
    match escaped.as_bytes() {
        [b'x', ..] => r"\xFF".len(),
        [b'u', ..] => r"\uFFFF".len(),
        [b'U', ..] => r"\U0010FFFF".len(),
        _ => r"\n".len(),
    }
}
