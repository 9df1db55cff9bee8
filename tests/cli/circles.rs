//! No file of `method` imports one that imports it in turn, directly or through others.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use walkdir::WalkDir;

use crate::support::repository;

/// A module's or an item's names, from below `method`.
type Route = Vec<String>;
type Imports = BTreeMap<Route, BTreeSet<Route>>;

#[test]
fn the_files_of_method_import_in_no_circle() {
    let imports = imports(&modules());
    assert!(imports.values().flatten().count() > 500, "the imports were not understood");
    assert_eq!(on_or_above_a_circle(imports), BTreeSet::new());
}

#[test]
fn a_circle_is_seen_through_re_exports() {
    let files = [
        ("", "pub use a::A;\npub use inner::{B, C};"),
        ("a", "use super::{B as Other, C};"),
        ("inner", "pub use b::B;\npub use c::C;"),
        ("inner/b", "fn f() -> crate::method::A {}"),
        ("inner/c", ""),
    ];
    let modules = files.map(|(name, code)| (route_of(name), code.to_owned())).into();
    assert_eq!(on_or_above_a_circle(imports(&modules)), ["a", "inner/b"].map(route_of).into());
}

fn route_of(file: &str) -> Route {
    file.trim_end_matches(".rs").split('/').filter(|name| !["", "mod"].contains(name)).map(str::to_owned).collect()
}

/// The code of each, without its comments and unit tests.
fn modules() -> BTreeMap<Route, String> {
    let root = repository("src/method");
    let files = WalkDir::new(&root).into_iter().flatten().filter(|entry| entry.file_type().is_file());
    let module = |file: walkdir::DirEntry| {
        let text = fs::read_to_string(file.path()).unwrap();
        let lines = text.lines().take_while(|line| *line != "#[cfg(test)]");
        let code: Vec<_> = lines.filter(|line| !line.trim_start().starts_with("//")).collect();
        (route_of(file.path().strip_prefix(&root).unwrap().to_str().unwrap()), code.join("\n"))
    };
    files.map(module).collect()
}

/// A re-export is no import: the file that uses the item imports the one that defines it.
fn imports(modules: &BTreeMap<Route, String>) -> Imports {
    let of = |(module, code): (&Route, &String)| {
        let statements = code.split(';').filter(|statement| !statement.trim_start().starts_with("pub use "));
        let paths = statements.flat_map(|statement| {
            let text = statement.trim_start();
            let starts = ["crate::method::", "super::"].into_iter().flat_map(|start| text.match_indices(start));
            let inline = starts.map(|(at, _)| at).filter(|&at| !text[..at].ends_with("::")).map(|at| &text[at..]);
            text.strip_prefix("use ").into_iter().chain(inline).flat_map(paths_in).collect::<Vec<_>>()
        });
        let homes = paths.filter_map(|path| home(module, &path, modules));
        (module.clone(), homes.filter(|home| home != module).collect())
    };
    modules.iter().map(of).collect()
}

/// The paths of the `use` tree with which the text starts.
fn paths_in(text: &str) -> Vec<Route> {
    let end = text.find(|c: char| !(c.is_alphanumeric() || "_:".contains(c))).unwrap_or(text.len());
    let stem: Route = text[..end].split("::").filter(|name| !["", "self"].contains(name)).map(str::to_owned).collect();
    let Some(list) = text[end..].strip_prefix('{') else { return vec![stem] };
    let (mut depth, mut starts) = (0, vec![0]);
    for (at, c) in list.char_indices() {
        match c {
            '}' if depth == 0 => break,
            ',' if depth == 0 => starts.push(at + 1),
            _ => depth += i32::from(c == '{') - i32::from(c == '}'),
        }
    }
    let branches = starts.into_iter().map(|at| list[at..].trim_start()).filter(|branch| !branch.starts_with('}'));
    branches.flat_map(paths_in).map(|rest| [stem.clone(), rest].concat()).collect()
}

/// The module that defines what a path names, if that is in `method`.
fn home(from: &[String], path: &[String], modules: &BTreeMap<Route, String>) -> Option<Route> {
    let child = |name: &String| [from, std::slice::from_ref(name)].concat();
    match path {
        [] => Some(from.to_vec()),
        [root, top, rest @ ..] if root == "crate" => home(&[], rest, modules).filter(|_| top == "method"),
        [up, rest @ ..] if up == "super" => home(from.split_last()?.1, rest, modules),
        [name, rest @ ..] if modules.contains_key(&child(name)) => home(&child(name), rest, modules),
        [name, ..] => {
            let exports =
                modules[from].split(';').filter_map(|statement| statement.trim_start().strip_prefix("pub use "));
            match exports.flat_map(paths_in).find(|export| export.last() == Some(name)) {
                Some(export) => home(from, &export, modules),
                None => Some(from.to_vec()),
            }
        }
    }
}

/// What is left when the files that import nothing are taken away, again and again.
fn on_or_above_a_circle(mut imports: Imports) -> BTreeSet<Route> {
    loop {
        let left: BTreeSet<_> = imports.keys().cloned().collect();
        imports.retain(|_, imported| !imported.is_disjoint(&left));
        if imports.len() == left.len() {
            return left;
        }
    }
}
