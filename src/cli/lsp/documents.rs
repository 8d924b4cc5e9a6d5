//! The files that the editor has open, and the folders that it works in.

use std::path::{Path, PathBuf};

use indexmap::{IndexMap, IndexSet};
use lsp_types::{TextDocumentIdentifier, Uri};
use rag::Limits;
use rag::unstable_editor::{Files, Origin, Problem, Project};
use walkdir::{DirEntry, WalkDir};

use super::background::Ticket;
use super::convert::Target;
use super::lines::Lines;
use super::uris::{self, Copies};

/// The most files and folders that are looked at in each folder of the workspace.
const MAX_ENTRIES: usize = 200_000;

/// The latest check of a document.
#[derive(Default)]
pub struct Check {
    pub ticket: Ticket,
    /// `None` until the first report.
    pub problems: Option<Vec<Problem>>,
    /// The files that it rests on, or `None` if any may matter.
    pub sources: Option<Vec<Origin>>,
}

pub struct Document {
    /// As the editor has spelled it.
    pub uri: String,
    pub path: PathBuf,
    pub version: i32,
    pub lines: Lines,
    pub check: Check,
}

impl Document {
    pub fn target(&self) -> Target {
        Target { uri: self.uri.clone(), version: Some(self.version) }
    }

    pub fn origin(&self) -> Origin {
        let library = || Origin::of_library_text(self.lines.text());
        (Copies::is_copy(&self.path).then(library).flatten())
            .unwrap_or_else(|| Origin::of_path(&self.path))
    }
}

#[derive(Default)]
pub struct Documents {
    /// By their [mended](uris::mend) URIs.
    pub open: IndexMap<String, Document>,
    pub folders: IndexSet<PathBuf>,
    pub encoding: Option<String>,
    pub limits: Limits,
}

impl Documents {
    pub fn get(
        &self,
        TextDocumentIdentifier { uri }: &TextDocumentIdentifier,
    ) -> Result<&Document, String> {
        self.open.get(uri.as_str()).ok_or_else(|| format!("{} is not open", uri.as_str()))
    }

    pub fn add_folder(&mut self, uri: &Uri) {
        self.folders.insert(uris::path(uri));
    }

    /// The files as `viewer` sees them. Its own text wins if a link has let a file be opened twice.
    pub fn files(&self, viewer: &Document) -> Files {
        let mut files = Files::new(self.encoding.clone(), self.limits.clone());
        for document in self.open.values().chain([viewer]) {
            files.insert(&document.path, document.lines.whole().clone());
        }
        files
    }

    pub fn project(&self, document: &Document) -> Result<Project, rag::Diagnostic> {
        match document.origin() {
            Origin::Library(name) => Project::of_library(name),
            Origin::Path(_) => Project::read(&document.path, &self.files(document)),
        }
    }

    /// The grammars that might import `document`: those that are open, and those in the workspace.
    /// Outside any workspace, its own folder stands in. Nothing is searched until one is asked for.
    pub fn neighbours<'a>(&'a self, document: &'a Document) -> impl Iterator<Item = PathBuf> {
        let is_inside = self.folders.iter().any(|folder| document.path.starts_with(folder));
        let own = document.path.parent().filter(|_| !is_inside);
        let folders = self.folders.iter().map(PathBuf::as_path).chain(own);
        let open = self.open.values().filter(|open| !Copies::is_copy(&open.path));
        let mut met = IndexSet::from([document.path.clone()]);
        (open.map(|open| open.path.clone()).chain(folders.flat_map(grammars_in)))
            .filter(move |path| met.insert(path.clone()))
    }
}

/// Unlike a command's search this is bounded, since an editor may be started in any folder at all.
fn grammars_in(folder: &Path) -> impl Iterator<Item = PathBuf> {
    let is_searched = |entry: &DirEntry| {
        let name = entry.file_name().to_string_lossy();
        let is_generated = || name == "node_modules" || entry.path().join("CACHEDIR.TAG").exists();
        let is_inner_folder = entry.depth() > 0 && entry.file_type().is_dir();
        !(is_inner_folder && (name.starts_with('.') || is_generated()))
    };
    let entries = WalkDir::new(folder).sort_by_file_name().into_iter().filter_entry(is_searched);
    let paths = entries.take(MAX_ENTRIES).flatten().map(DirEntry::into_path);
    paths.filter(|path| {
        path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("rag")) && path.is_file()
    })
}
