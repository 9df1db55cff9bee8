//! The release's subcommands, flags and exit codes.

use super::{lines_of, released_project};
use crate::support::Answer;

#[test]
fn every_command_exits_as_it_did() {
    let project = released_project();
    for line in lines_of("commands.txt") {
        let (code, arguments) = line.split_once(' ').unwrap();
        let answer = project.formica(arguments);
        assert_eq!(answer.code, code.parse().ok(), "{arguments}\n{}{}", answer.stdout, answer.stderr);
    }
    for written in ["result.csv", "result.d", "rod.html", "merged.txt", "junit.xml", "model.rel", "other.rel"] {
        assert!(!project.read(written).is_empty(), "{written}");
    }
    assert!(project.read("samples.csv").starts_with("R,failed\n"));
}

#[test]
fn the_environment_still_counts() {
    let project = released_project();
    Answer::to(project.command("run searched.rel").env("FORMICA_PATH", "library").env("FORMICA_SIMD", "portable"))
        .exits(0);
}

#[test]
fn the_lines_that_scripts_read_keep_their_form() {
    let project = released_project();
    assert!(project.formica("test rod.rel edited.rel").stdout.trim_end().ends_with("1 passed, 1 failed"));
    assert!(project.formica("check wrong.rel --format short").stdout.starts_with("wrong.rel:3:1: error: "));
    assert_eq!(project.formica("eval 1+1").stdout, "2\n");
}
