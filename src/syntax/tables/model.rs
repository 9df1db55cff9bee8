//! The `[model]` table.

use crate::syntax::expression::{check_name, read_equations};
use crate::syntax::toml::{Field, Key};
use crate::syntax::{Document, Import, Name, Placed, Problem};

/// The version of the file format that this release reads.
const FORMAT: u64 = 1;

const KEYS: &[Key<Document>] = &[
    ("equations", equations),
    ("title", |document, field| document.title = field.string()),
    ("source", |document, field| document.source = field.string()),
    ("import", |document, field| document.imports = imports(field)),
    ("extends", |document, field| document.extends = path(field)),
    ("format", |_, field| _ = field.whole_number("1", FORMAT..=FORMAT)),
];

pub fn read(document: &mut Document, table: Field) {
    table.fill(document, KEYS);
}

/// Looked for first, because this release cannot judge anything else in such a file.
pub fn newer_format(root: Field) -> Option<Problem> {
    let field = root.get("model")?.get("format")?;
    let format = field.as_number().filter(|&format| format.fract() == 0.0 && format > FORMAT as f64)?;
    let message = format!("this file is in format {format}, and this release reads only format {FORMAT}");
    Some(Problem::at(field.span(), message).help("use a newer release of Formica"))
}

fn equations(document: &mut Document, field: Field) {
    let Some(block) = field.snippet() else { return };
    let equations = read_equations(&block);
    document.definitions.extend(equations.definitions);
    document.broken.extend(equations.broken);
    equations.problems.into_iter().for_each(|problem| field.report(problem));
}

fn imports(field: Field) -> Vec<Import> {
    let items = if field.is_list() { field.items().unwrap_or_default() } else { vec![field] };
    items.into_iter().filter_map(import).collect()
}

fn import(field: Field) -> Option<Import> {
    if !field.is_table() {
        return Some(Import { path: path(field)?, prefix: None });
    }
    field.allow_keys(&["file", "as"]);
    let path = field.require("file").and_then(path);
    let prefix = match field.get("as") {
        Some(field) => Some(prefix(field)?),
        None => None,
    };
    Some(Import { path: path?, prefix })
}

fn prefix(field: Field) -> Option<Name> {
    let name = field.placed(field.string()?);
    field.accept(check_name(&name).map(|()| name))
}

fn path(field: Field) -> Option<Placed<String>> {
    match field.text()? {
        "" => field.refuse(Problem::new("the path is empty")),
        path => Some(field.placed(path.to_owned())),
    }
}
