//! The `[parameters]`, `[variables]` and `[labels]` tables.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use crate::syntax::expression::check_name;
use crate::syntax::toml::Field;
use crate::syntax::{Characteristic, Definition, Document, Expr, ExprKind, Label, Problem, Role};

pub fn read_parameters(document: &mut Document, table: Field) {
    define_each(document, table, parameter);
}

pub fn read_variables(document: &mut Document, table: Field) {
    define_each(document, table, variable);
}

pub fn read_labels(document: &mut Document, table: Field) {
    for entry in table.entries() {
        if entry.is_table() {
            entry.allow_keys(&["unit", "note"]);
            document.labels.push((entry.name(), label(entry)));
        } else {
            entry.report(entry.must_be("a table").help(format!("write `{} = {{ unit = \"…\" }}`", entry.key())));
        }
    }
}

/// Keeps the first definition of each name. Values and functions do not share their names.
pub fn remove_repeats(definitions: &mut Vec<Definition>) -> Vec<Problem> {
    let mut first_places = FxHashMap::default();
    let mut problems = Vec::new();
    definitions.retain(|Definition { name, role, .. }| {
        match first_places.entry((name.value.clone(), matches!(role, Role::Function { .. }))) {
            Entry::Vacant(place) => {
                place.insert(name.span);
                true
            }
            Entry::Occupied(first) => {
                let problem = Problem::at(name.span, format!("`{}` is defined twice", name.value));
                problems.push(problem.related(*first.get(), "first defined here"));
                false
            }
        }
    });
    problems
}

/// A number, or nested arrays of numbers.
pub fn constant(field: Field) -> Option<Expr> {
    let kind = if field.is_list() {
        ExprKind::Array(field.list_of(constant)?)
    } else {
        ExprKind::Number(field.number_where("a number or a list of numbers", |_| true)?)
    };
    Some(Expr { kind, span: field.span() })
}

fn define_each(document: &mut Document, table: Field, read: fn(Field) -> Option<(Role, Expr)>) {
    for entry in table.entries() {
        let (name, label) = (entry.name(), label(entry));
        match entry.accept(check_name(&name)).and(read(entry)) {
            Some((role, body)) => document.definitions.push(Definition { name, role, body, label }),
            None => document.broken.push(name),
        }
    }
}

fn parameter(entry: Field) -> Option<(Role, Expr)> {
    let value = main_field(entry, "value", &["value", "unit", "note"])?;
    if value.is_text() {
        let help = "write a number without quotes, a formula in `equations`, or a distribution under `[variables]`";
        return value.refuse(value.must_be("a number or a list of numbers").help(help));
    }
    Some((Role::Parameter, constant(value)?))
}

fn variable(entry: Field) -> Option<(Role, Expr)> {
    let body = main_field(entry, "dist", &["dist", "count", "characteristic", "unit", "note"]).and_then(distribution);
    let count = match entry.get("count") {
        Some(field) => Some(count(field)?),
        None => None,
    };
    let characteristic = entry.get("characteristic").and_then(characteristic);
    Some((Role::Variable { count, characteristic }, body?))
}

fn characteristic(field: Field) -> Option<Characteristic> {
    let value = |field: Field| if field.is_text() { field.expression() } else { constant(field) };
    if !field.is_table() {
        return value(field).map(Characteristic::Value);
    }
    field.allow_keys(&["quantile"]);
    value(field.require("quantile")?).map(Characteristic::Quantile)
}

/// The entry itself in the short form, `d = 22`, or its `main` key in the long one, `d = { value = 22 }`.
fn main_field<'a>(entry: Field<'a>, main: &str, known: &[&str]) -> Option<Field<'a>> {
    if !entry.is_table() {
        return Some(entry);
    }
    entry.allow_keys(known);
    entry.require(main)
}

fn distribution(field: Field) -> Option<Expr> {
    if field.is_text() {
        return field.expression();
    }
    let problem = field.must_be("a distribution in quotes, such as `\"normal(10, 2)\"`");
    field.refuse(problem.help("a fixed value belongs under `[parameters]`"))
}

fn count(field: Field) -> Option<Expr> {
    if field.is_text() {
        return field.expression();
    }
    let count = field.whole_number("a whole number of at least 1", 1..=u64::MAX)?;
    Some(Expr { kind: ExprKind::Number(count as f64), span: field.span() })
}

fn label(entry: Field) -> Label {
    Label { unit: entry.get("unit").and_then(Field::string), note: entry.get("note").and_then(Field::string) }
}
