//! Model files that carry their own expected results.

use crate::support::{Answer, formica_in, repository};

fn assert_tests_pass(folder: &str) {
    let answer = Answer::to(formica_in(&repository("")).args(["test", folder])).exits(0);
    assert!(answer.stdout.starts_with("ok "), "{folder} tests nothing");
}

#[test]
fn worked_models_meet_their_expectations() {
    assert_tests_pass("models");
}

#[test]
fn worked_models_check_without_warnings() {
    let answer = Answer::to(formica_in(&repository("")).args(["check", "models"])).exits(0);
    assert_eq!(answer.stderr, "");
}

#[test]
fn every_folder_of_cases_meets_its_expectations() {
    for folder in repository("tests/cases").read_dir().unwrap() {
        assert_tests_pass(folder.unwrap().path().to_str().unwrap());
    }
}
