//! The keys and columns of the release's results. A later one may add others.

use serde_json::Value;

use super::{released_project, sections_of};

#[test]
fn every_json_key_keeps_its_type() {
    let (project, mut lost) = (released_project(), Vec::new());
    for (command, objects) in sections_of("json-keys.txt") {
        let result = project.formica(&format!("{command} --format json")).json();
        for object in objects {
            let (path, keys) = object.split_once(' ').unwrap();
            for (key, kind) in keys.split(' ').map(|key| key.split_once(':').unwrap()) {
                if !values_at(&result, &format!("{path}/{key}")).into_iter().any(|value| is_of(kind, value)) {
                    lost.push(format!("{command}: {path} has no {kind} under {key}"));
                }
            }
        }
    }
    assert!(lost.is_empty(), "{}", lost.join("\n"));
}

#[test]
fn every_csv_column_keeps_its_name() {
    let project = released_project();
    for (command, header) in sections_of("csv-columns.txt") {
        let table = project.formica(&format!("{command} --format csv")).exits(0).stdout;
        let columns: Vec<_> = table.lines().next().unwrap().split(',').collect();
        let lost: Vec<_> = header[0].split(',').filter(|name| !columns.contains(name)).collect();
        assert!(lost.is_empty(), "{command} lacks {lost:?}");
    }
}

fn values_at<'a>(root: &'a Value, path: &str) -> Vec<&'a Value> {
    let path = path.replace("[]", "/[]");
    path.split('/').filter(|step| !step.is_empty()).fold(vec![root], |values, step| match step {
        "[]" => values.into_iter().filter_map(Value::as_array).flatten().collect(),
        key => values.into_iter().filter_map(|value| value.get(key)).collect(),
    })
}

fn is_of(kind: &str, value: &Value) -> bool {
    match kind {
        // The key must stay, but may get a value where it had none.
        "null" => true,
        "boolean" => value.is_boolean(),
        "integer" => value.is_u64(),
        "number" => value.is_number(),
        "string" => value.is_string(),
        "array" => value.is_array(),
        "object" => value.is_object(),
        _ => panic!("{kind} is no type"),
    }
}
