//! Compares a result with the `expect` table that mirrors it.

use serde_json::Value;

use crate::math::digits::plain;
use crate::syntax::Expectation;

/// One line for each expectation that the result does not meet.
pub fn mismatches(expected: &Expectation, result: &Value) -> Vec<String> {
    let mut lines = Vec::new();
    compare(expected, Some(result), "", &mut lines);
    lines
}

fn compare(expected: &Expectation, found: Option<&Value>, path: &str, lines: &mut Vec<String>) {
    let Some(found) = found.filter(|value| !value.is_null()) else {
        return lines.push(format!("{path}: the result has no such value"));
    };
    match expected {
        Expectation::Table(entries) => {
            for (key, expected) in entries {
                compare(expected, member(found, key), format!("{path}.{key}").trim_start_matches('.'), lines);
            }
        }
        Expectation::List(items) => {
            for (position, expected) in items.iter().enumerate() {
                compare(expected, found.get(position), &format!("{path}[{}]", position + 1), lines);
            }
        }
        Expectation::Between(low, high) if !found.as_f64().is_some_and(|number| (*low..=*high).contains(&number)) => {
            lines.push(format!("{path}: expected {} to {}, found {found}", plain(*low), plain(*high)));
        }
        Expectation::Text(text) if found.as_str() != Some(text) => {
            lines.push(format!("{path}: expected {text:?}, found {found}"))
        }
        Expectation::Flag(flag) if found.as_bool() != Some(*flag) => {
            lines.push(format!("{path}: expected {flag}, found {found}"))
        }
        _ => {}
    }
}

/// A quantile's key is a number, so `"1e-3"` finds `"0.001"`.
fn member<'v>(table: &'v Value, key: &str) -> Option<&'v Value> {
    table.get(key).or_else(|| table.get(key.parse::<f64>().ok()?.to_string()))
}
