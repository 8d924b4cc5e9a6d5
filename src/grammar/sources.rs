//! Where the texts of a grammar come from: the disk, or a caller who holds them.

use std::collections::{BTreeMap, HashMap};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::File;
use crate::encoding::Saved;

/// All that the reader of a grammar asks about its files.
pub(super) trait FileSystem {
    /// The name by which to read the file at `path`, or why there is none. It is wanted by the
    /// import at byte `at` of the grammar's `importer`.
    fn find(&self, path: PathBuf, importer: &File, at: usize) -> Result<PathBuf, String>;

    /// The one name of a file that may have several.
    fn real_path(&self, path: &Path) -> PathBuf {
        path.to_owned()
    }

    fn is_link(&self, _: &Path) -> bool {
        false
    }

    fn text(&self, path: &Path) -> Result<String, String>;
}

/// Texts that stand in for files, each under its [`File::real_path`].
pub(super) type Unsaved = HashMap<PathBuf, Arc<str>>;

pub(super) struct Disk<'a> {
    /// That of files which are not UTF-8 and have no byte-order mark.
    pub encoding: Option<&'a str>,
    pub unsaved: &'a Unsaved,
}

impl File {
    /// The one name of the file at `path`, which need not have been saved yet.
    pub fn real_path(path: &Path) -> PathBuf {
        let unsaved = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
        path.canonicalize().ok().or_else(unsaved).unwrap_or_else(|| path.to_owned())
    }
}

impl FileSystem for Disk<'_> {
    fn find(&self, path: PathBuf, _: &File, _: usize) -> Result<PathBuf, String> {
        // A pipe or a device could keep the reader waiting for ever.
        if path.is_file() || self.unsaved.contains_key(&File::real_path(&path)) {
            return Ok(path);
        }
        Err(path.metadata().map_or_else(|error| error.to_string(), |_| "it is not a file".into()))
    }

    fn real_path(&self, path: &Path) -> PathBuf {
        File::real_path(path)
    }

    fn is_link(&self, path: &Path) -> bool {
        path.is_symlink()
    }

    fn text(&self, path: &Path) -> Result<String, String> {
        if let Some(text) = self.unsaved.get(&File::real_path(path)) {
            return Ok(text.to_string());
        }
        let saved = std::fs::File::open(path).and_then(|file| Saved::read(file, self.encoding));
        saved.map(|saved| saved.text).map_err(|error| error.to_string())
    }
}

/// The files of a grammar, in memory.
#[derive(Serialize, Deserialize)]
pub(crate) struct Sources {
    pub(super) root: PathBuf,
    texts: BTreeMap<PathBuf, Given>,
}

#[derive(Serialize, Deserialize)]
struct Given {
    text: String,
    /// The files that its imports are known to lead to, each after the import's byte offset. Among
    /// files that came from a disk with links, the paths alone would not tell.
    imports: Vec<(usize, PathBuf)>,
}

impl Sources {
    pub fn new(
        root: &Path,
        texts: impl IntoIterator<Item = (impl AsRef<Path>, impl AsRef<str>)>,
    ) -> Self {
        let given = |text: &str| Given { text: text.to_owned(), imports: Vec::new() };
        let texts = texts.into_iter().map(|it| (normal(it.0.as_ref()), given(it.1.as_ref())));
        Self { root: normal(root), texts: texts.collect() }
    }

    /// Those that load as `files` did.
    pub fn of(files: &[File]) -> Self {
        let name = |file: &File| PathBuf::from(&file.source.name);
        let texts = files.iter().filter(|file| file.path.is_some()).map(|file| {
            let imports = file.imports.iter().map(|(it, line)| (line.start, name(&files[*it])));
            (name(file), Given { text: file.source.text.clone(), imports: imports.collect() })
        });
        Self { root: name(&files[0]), texts: texts.collect() }
    }

    fn get(&self, path: &Path) -> Result<&Given, String> {
        self.texts.get(path).ok_or_else(|| "it is not among the sources that were given".to_owned())
    }
}

impl FileSystem for Sources {
    fn find(&self, path: PathBuf, importer: &File, at: usize) -> Result<PathBuf, String> {
        let known = &self.get(Path::new(&importer.source.name))?.imports;
        let known = known.iter().find(|(own, _)| *own == at);
        let path = known.map_or_else(|| normal(&path), |(_, known)| known.clone());
        self.get(&path).map(|_| path)
    }

    fn text(&self, path: &Path) -> Result<String, String> {
        self.get(path).map(|given| given.text.clone())
    }
}

/// `path` without `.`, and without each `..` that follows a folder's name. It is in Unicode, as
/// messages show it.
fn normal(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for part in Path::new(&*path.to_string_lossy()).components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir if normal.file_name().is_some() => _ = normal.pop(),
            _ => normal.push(part),
        }
    }
    normal
}
