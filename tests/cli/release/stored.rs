//! Solver caches and shard parts that the release wrote.

use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::{fixture, released_project, with_copy};
use crate::support::{Answer, Project};

#[test]
fn its_cache_answers_every_call() {
    // No call can start through this launcher.
    let run = "run solver.rel --allow-exec --launcher no-such-launcher --format json";
    assert_gives(released_project().formica(&format!("{run} --cache cache")), "solver.json");
    assert_gives(with_copy(released_project(), "cache", ".formica-cache/").formica(run), "solver.json");
    assert_ne!(released_project().formica(run).code, Some(0), "a call was made without the cache");
}

#[test]
fn its_parts_merge_to_its_result() {
    let project = with_copy(Project::of(""), "parts", "");
    for model in ["sharded", "solver"] {
        let merged = project.formica(&format!("merge {model}-2.part {model}-1.part --format json"));
        assert_gives(merged, &format!("{model}.json"));
    }
}

#[test]
fn parts_of_different_releases_do_not_mix() {
    let [first, second] = ["parts/sharded-1.part", "parts/sharded-2.part"].map(fixture);
    let project = Project::of("")
        .with("1", &first)
        .with("other-1", as_written_by("0.0.9", &first))
        .with("other-2", as_written_by("0.0.9", &second));
    project.formica("merge 1 other-2").refuses("version");
    assert_gives(project.formica("merge other-1 other-2 --format json"), "sharded.json");
}

fn as_written_by(version: &str, part: &str) -> String {
    let (head, body) = part.trim_end().split_once('\n').unwrap();
    let body = body.replacen(r#""version":"0.1.0""#, &format!(r#""version":"{version}""#), 1);
    let mut head: Value = serde_json::from_str(head).unwrap();
    let seal = Sha256::digest(format!("{}/{}{body}", head["shard"]["number"], head["shard"]["count"]));
    head["sha256"] = json!(seal.iter().map(|byte| format!("{byte:02x}")).collect::<String>());
    format!("{head}\n{body}\n")
}

#[track_caller]
fn assert_gives(answer: Answer, released: &str) {
    assert_holds(&answer.exits(0).json(), &serde_json::from_str(&fixture(released)).unwrap(), released);
}

/// A later release has another version, and may add keys and warnings.
fn assert_holds(result: &Value, released: &Value, path: &str) {
    match released {
        Value::Object(members) => {
            for (key, member) in members.iter().filter(|(key, _)| !matches!(key.as_str(), "version" | "warnings")) {
                assert_holds(&result[key], member, &format!("{path}/{key}"));
            }
        }
        Value::Array(items) => {
            assert_eq!(result.as_array().map(Vec::len), Some(items.len()), "{path}");
            items.iter().enumerate().for_each(|(at, item)| assert_holds(&result[at], item, &format!("{path}/{at}")));
        }
        _ => {
            let numbers = result.as_f64().zip(released.as_f64());
            let is_near = numbers.is_some_and(|(now, then)| (now - then).abs() <= 1e-9 * then.abs());
            assert!(is_near || result == released, "{path} was {released}, and is {result}");
        }
    }
}
