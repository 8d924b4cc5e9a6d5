//! Reads and parses a grammar's file and all that it imports.

use std::path::{Path, PathBuf};

use indexmap::IndexSet;

use super::File;
use crate::diagnostic::{Diagnostic, Source, Span, nearest};
use crate::encoding::{MAX_GRAMMAR_BYTES, Saved, too_large};
use crate::syntax::tree::{Import, Item, Name, Tree};

/// The built-in libraries. Derivations cite their rules by number, so they only grow at the end.
pub(super) const LIBRARIES: [(&str, &str); 4] = [
    ("Combinators", include_str!("../../grammars/std/combinators.rag")),
    ("Lists", include_str!("../../grammars/std/lists.rag")),
    ("Maps", include_str!("../../grammars/std/maps.rag")),
    ("Numbers", include_str!("../../grammars/std/numbers.rag")),
];

/// The operators that the libraries have gained since their release. A file may have had rules of its
/// own for one, so such rules take the place of the library's. No other library rule may use them.
pub(super) const YIELDING: [&str; 1] = ["Set"];

/// Where a grammar comes from.
#[derive(Clone, Copy)]
pub(crate) struct Root<'a> {
    pub path: &'a Path,
    /// The text, if it is not to be read from `path`.
    pub text: Option<&'a str>,
    /// The encoding of files that are not UTF-8 and have no byte-order mark.
    pub encoding: Option<&'a str>,
}

pub(super) struct Parsed {
    pub file: File,
    pub items: Vec<(Item, Span)>,
    /// Whether some item or import is missing because of an error.
    pub has_gaps: bool,
}

/// What makes two imports the same.
#[derive(PartialEq, Eq, Hash)]
enum Identity {
    Library(&'static str),
    Path(PathBuf),
}

struct Reader<'a> {
    encoding: Option<&'a str>,
    bytes: usize,
    identities: IndexSet<Identity>,
    /// Each file with its folder, in the order of `identities`.
    files: Vec<(Parsed, PathBuf)>,
    errors: &'a mut Vec<Diagnostic>,
}

pub(super) fn read(root: Root, errors: &mut Vec<Diagnostic>) -> Result<Vec<Parsed>, Diagnostic> {
    let (identities, files) = (IndexSet::new(), Vec::new());
    let mut reader = Reader { encoding: root.encoding, bytes: 0, identities, files, errors };
    let name = root.path.to_string_lossy();
    let text = root.text.map_or_else(|| reader.text(root.path), |text| Ok(text.to_owned()));
    let identity = Identity::Path(root.path.canonicalize().unwrap_or_default());
    (text.and_then(|text| reader.add(identity, root.path, &text)))
        .map_err(|cause| Diagnostic::about(&name, format!("cannot read this grammar: {cause}")))?;
    let mut importer = 0;
    while importer < reader.files.len() {
        reader.follow_imports(importer);
        importer += 1;
    }
    Ok(reader.files.into_iter().map(|(parsed, _)| parsed).collect())
}

impl Reader<'_> {
    fn text(&self, path: &Path) -> Result<String, String> {
        let saved = std::fs::File::open(path).and_then(|file| Saved::read(file, self.encoding));
        saved.map(|saved| saved.text).map_err(|error| error.to_string())
    }

    fn add(&mut self, identity: Identity, path: &Path, text: &str) -> Result<usize, String> {
        self.bytes += text.len();
        if self.bytes > MAX_GRAMMAR_BYTES {
            return Err(too_large(MAX_GRAMMAR_BYTES).to_string());
        }
        let source = Source::new(&path.to_string_lossy(), text);
        let (Tree { items, .. }, mistakes) = crate::syntax::parse(&source.text);
        let has_gaps = !mistakes.is_empty();
        self.errors.extend(mistakes.into_iter().map(|mistake| mistake.report(&source)));
        let label = self.label(&identity, &path.file_stem().unwrap_or_default().to_string_lossy());
        let own = matches!(identity, Identity::Path(_)).then(|| path.to_owned());
        let file = File { source, path: own, label, imports: Vec::new(), types: Vec::new() };
        let folder = path.parent().map(Path::to_owned).unwrap_or_default();
        self.files.push((Parsed { file, items, has_gaps }, folder));
        Ok(self.identities.insert_full(identity).0)
    }

    /// `stem`, numbered if that is needed to tell an imported file from a library or an earlier one.
    fn label(&self, identity: &Identity, stem: &str) -> String {
        let is_import = matches!(identity, Identity::Path(_)) && !self.files.is_empty();
        let imports = self.files.iter().skip(1).map(|(parsed, _)| parsed.file.label.as_str());
        let taken: Vec<&str> = imports
            .chain(LIBRARIES.map(|(name, _)| name))
            .filter(|label| is_import && label.starts_with(stem))
            .collect();
        let numbered = (2..).map(|number| format!("{stem}~{number}"));
        std::iter::once(stem.to_owned())
            .chain(numbered)
            .find(|label| !taken.contains(&label.as_str()))
            .unwrap_or_default()
    }

    fn follow_imports(&mut self, importer: usize) {
        let items = std::mem::take(&mut self.files[importer].0.items);
        for (item, span) in &items {
            let imported = match item {
                Item::Import(Import::Library(name)) => self.library(&name.text),
                Item::Import(Import::Path(Name { text: path, .. })) => {
                    let is_library = LIBRARIES.iter().any(|(name, _)| name == path);
                    let help =
                        is_library.then(|| format!("for the library, write `Import: {path}`"));
                    let path = self.files[importer].1.join(path);
                    let cannot = |cause| format!("cannot import {}: {cause}", path.display());
                    self.file(&path).map_err(|cause| (cannot(cause), help))
                }
                _ => continue,
            };
            let parsed = &mut self.files[importer].0;
            match imported {
                Ok(index) => parsed.file.imports.push((index, span.clone())),
                Err((message, help)) => {
                    parsed.has_gaps = true;
                    let error = Diagnostic::error(&parsed.file.source, span, message);
                    self.errors.push(help.into_iter().fold(error, Diagnostic::help));
                }
            }
        }
        self.files[importer].0.items = items;
    }

    fn library(&mut self, wanted: &str) -> Result<usize, (String, Option<String>)> {
        let Some(&(name, text)) = LIBRARIES.iter().find(|(name, _)| *name == wanted) else {
            let names = LIBRARIES.map(|(name, _)| name);
            let help = match nearest(wanted, names) {
                Some(name) => format!("did you mean {name}?"),
                None => {
                    format!("the libraries are {}; a file's path goes in quotes", names.join(", "))
                }
            };
            return Err((format!("there is no library {wanted}"), Some(help)));
        };
        match self.identities.get_index_of(&Identity::Library(name)) {
            Some(index) => Ok(index),
            None => (self.add(Identity::Library(name), Path::new(name), text))
                .map_err(|cause| (format!("cannot import {name}: {cause}"), None)),
        }
    }

    fn file(&mut self, path: &Path) -> Result<usize, String> {
        let real = path.canonicalize().map_err(|error| error.to_string())?;
        // A pipe or a device could keep the reader waiting for ever.
        if !real.is_file() {
            return Err("it is not a file".to_owned());
        }
        let identity = Identity::Path(real);
        match self.identities.get_index_of(&identity) {
            Some(index) => Ok(index),
            None => self.add(identity, path, &self.text(path)?),
        }
    }
}
