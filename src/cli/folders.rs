//! Finding the grammars in folders.

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::console::Stop;
use super::input::name_of;

/// The grammars that `paths` name: files as they are, and the `.rag` files anywhere in folders.
pub fn grammar_files(paths: &[PathBuf]) -> Vec<Result<PathBuf, Stop>> {
    let files = |path: &PathBuf| if path.is_dir() { search(path) } else { vec![Ok(path.clone())] };
    paths.iter().flat_map(files).collect()
}

/// Links are followed, but each folder is searched once, however many of them lead to it.
fn search(folder: &Path) -> Vec<Result<PathBuf, Stop>> {
    let mut searched: HashSet<PathBuf> = folder.canonicalize().into_iter().collect();
    let is_wanted = |entry: &walkdir::DirEntry| {
        let path = entry.path();
        let mut is_new = || path.canonicalize().map_or(true, |real| searched.insert(real));
        entry.depth() == 0 || (!is_clutter(path) && (!entry.file_type().is_dir() || is_new()))
    };
    let entries = WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter();
    let (mut grammars, mut errors) = (Vec::new(), Vec::new());
    for entry in entries.filter_entry(is_wanted) {
        match entry {
            Ok(entry) if is_grammar(entry.path()) => grammars.push(Ok(entry.into_path())),
            Ok(_) => {}
            Err(error) => errors.push(error),
        }
    }
    // The walk leaves its errors in the file system's order.
    errors.sort_by(|a, b| a.path().cmp(&b.path()));
    let reports = errors.iter().filter_map(|error| report(error, folder));
    let mut found: Vec<_> = reports.map(Err).chain(grammars).collect();
    if found.is_empty() {
        let report = format!("{}: error: there is no .rag file in this folder", name_of(folder));
        found.push(Err(Stop::Error(report)));
    }
    found
}

fn is_grammar(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("rag")) && path.is_file()
}

/// Whether a tool left it there: it is hidden, or it is a folder that is tagged as a cache.
fn is_clutter(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
        || path.join("CACHEDIR.TAG").exists()
}

/// The report on `error`, unless no grammar can have been missed because of it.
fn report(error: &walkdir::Error, folder: &Path) -> Option<Stop> {
    let path = error.path().unwrap_or(folder);
    if error.loop_ancestor().is_some() || (path != folder && is_clutter(path)) {
        return None;
    }
    let cause = match (error.io_error(), path.read_link()) {
        (Some(cause), Ok(target)) if cause.kind() == io::ErrorKind::NotFound => {
            format!("it is a link to {}, which is not there", name_of(&target))
        }
        (Some(cause), _) => cause.to_string(),
        (None, _) => "it cannot be searched".to_owned(),
    };
    Some(Stop::unreadable(&name_of(path), cause))
}
