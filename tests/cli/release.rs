//! What worked with release 0.1.0 still works. `tests/released` holds what that program accepted and wrote.

#[cfg(unix)]
mod commands;
mod language;
mod library;
mod results;
mod stored;

use std::fs;

use walkdir::WalkDir;

use crate::support::{Project, repository};

fn fixture(name: &str) -> String {
    fs::read_to_string(repository("tests/released").join(name)).unwrap()
}

/// Without comments and blank lines.
fn lines_of(name: &str) -> Vec<String> {
    let lines: Vec<_> =
        fixture(name).lines().filter(|line| !line.is_empty() && !line.starts_with('#')).map(String::from).collect();
    assert!(!lines.is_empty(), "{name} is empty");
    lines
}

/// What follows each `$`, with the lines below it.
fn sections_of(name: &str) -> Vec<(String, Vec<String>)> {
    let lines = lines_of(name);
    let sections = lines.chunk_by(|_, next| !next.starts_with('$'));
    sections.map(|section| (section[0][1..].trim().to_owned(), section[1..].to_vec())).collect()
}

/// A folder that holds the models, with `cache` and `parts` beside them.
fn released_project() -> Project {
    [("models", ""), ("cache", "cache/"), ("parts", "parts/")]
        .into_iter()
        .fold(Project::of("").without("model.rel"), |project, (folder, place)| with_copy(project, folder, place))
}

fn with_copy(project: Project, folder: &str, place: &str) -> Project {
    let folder = repository("tests/released").join(folder);
    let files = WalkDir::new(&folder).into_iter().map(Result::unwrap).filter(|entry| entry.file_type().is_file());
    files.fold(project, |project, file| {
        let name = file.path().strip_prefix(&folder).unwrap().display();
        project.with(&format!("{place}{name}"), fs::read(file.path()).unwrap())
    })
}
