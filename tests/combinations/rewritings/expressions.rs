//! Just enough reading of expressions to take a call apart.

/// The text around the first call of a function, and that between its brackets.
pub struct Call<'a> {
    pub before: &'a str,
    pub inside: &'a str,
    pub after: &'a str,
}

pub fn find_call<'a>(text: &'a str, function: &str) -> Option<Call<'a>> {
    let opening = format!("{function}(");
    let starts_a_name = |&start: &usize| !text[..start].ends_with(is_name_letter);
    let start = text.match_indices(&opening).map(|(start, _)| start).find(starts_a_name)?;
    let rest = &text[start + opening.len()..];
    let end = find_outside_brackets(rest, ")")?;
    Some(Call { before: &text[..start], inside: &rest[..end], after: &rest[end + 1..] })
}

#[cfg(unix)]
pub fn mentions(text: &str, name: &str) -> bool {
    text.split(|letter| !is_name_letter(letter)).any(|word| word == name)
}

pub fn split_at_commas(list: &str) -> Vec<&str> {
    match find_outside_brackets(list, ",") {
        Some(comma) => [vec![list[..comma].trim()], split_at_commas(&list[comma + 1..])].concat(),
        None => vec![list.trim()],
    }
}

/// The elements of an argument such as `parts=[a, b]`.
pub fn listed<'a>(arguments: &'a str, key: &str) -> Option<Vec<&'a str>> {
    let value_of = |argument: &'a str| argument.strip_prefix(key)?.trim().strip_prefix('=');
    let list = split_at_commas(arguments).into_iter().find_map(value_of)?;
    Some(split_at_commas(list.trim().strip_prefix('[')?.strip_suffix(']')?))
}

pub fn find_outside_brackets(text: &str, wanted: &str) -> Option<usize> {
    let mut depth = 0;
    for (place, letter) in text.char_indices() {
        if depth == 0 && text[place..].starts_with(wanted) {
            return Some(place);
        }
        depth += i32::from("([".contains(letter)) - i32::from(")]".contains(letter));
    }
    None
}

fn is_name_letter(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}
