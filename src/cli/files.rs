//! Finding model files, and writing results without harm to other files.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use super::Refusal;

/// The files themselves, and the `.rel` files in the folders, except under hidden folders.
pub fn models_in(paths: &[PathBuf]) -> Result<Vec<PathBuf>, Refusal> {
    let mut models = Vec::new();
    for path in paths {
        if !path.is_dir() {
            models.push(path.clone());
            continue;
        }
        let earlier = models.len();
        let is_visible = |entry: &DirEntry| entry.depth() == 0 || !entry.file_name().to_string_lossy().starts_with('.');
        for entry in WalkDir::new(path).follow_links(true).sort_by_file_name().into_iter().filter_entry(is_visible) {
            match entry {
                Ok(entry) if entry.file_type().is_file() && is_model(entry.path()) => models.push(entry.into_path()),
                // A link back to a folder above leads only to files that are found anyway.
                Err(cause) if cause.loop_ancestor().is_none() => return Err(Refusal::Call(cause.to_string())),
                _ => {}
            }
        }
        if models.len() == earlier {
            return Err(Refusal::Call(format!("{} holds no .rel file", path.display())));
        }
    }
    Ok(models)
}

/// Refuses, before a long run, a place where its result could not or should not go.
pub fn check_destination(path: &Path) -> Result<(), Refusal> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    let cause = if is_model(path) {
        "that is the name of a model file"
    } else if path.is_dir() {
        "it is a folder"
    } else if folder.is_some_and(|folder| !folder.is_dir()) {
        "its folder does not exist"
    } else {
        return Ok(());
    };
    Err(cannot_write(path, cause))
}

/// Whether two paths lead to one file, which need not exist yet.
pub fn is_same(a: &Path, b: &Path) -> bool {
    let resolved = |path: &Path| {
        let in_folder = || Some(Path::new(".").join(path).parent()?.canonicalize().ok()?.join(path.file_name()?));
        path.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| path.to_owned())
    };
    resolved(a) == resolved(b)
}

pub fn write(path: &Path, fill: impl FnOnce(&mut (dyn Write + Send)) -> Result<(), Refusal>) -> Result<(), Refusal> {
    let mut file = BufWriter::new(File::create(path).map_err(|cause| cannot_write(path, cause))?);
    fill(&mut file)?;
    file.flush().map_err(|cause| cannot_write(path, cause))
}

pub fn cannot_write(path: &Path, cause: impl std::fmt::Display) -> Refusal {
    Refusal::Call(format!("cannot write {}: {cause}", path.display()))
}

fn is_model(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("rel"))
}
