//! Reads and parses a grammar's file and all that it imports.

use std::path::{Path, PathBuf};

use indexmap::IndexSet;

use super::expand::extend;
use super::sources::{Disk, FileSystem, Sources, Unsaved};
use super::{Definition, File};
use crate::diagnostic::{Diagnostic, Error, Source, Span, nearest};
use crate::encoding::{MAX_GRAMMAR_BYTES, too_large};
use crate::limits::{Limits, Meter, untimed};
use crate::sorting::Order;
use crate::syntax::tree::{Import, Item, Tree};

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

/// The copies of a file's text: the source, and its strings in the lexemes, the tree and the rules.
const BYTES_PER_BYTE: usize = 4;

/// Where a grammar comes from.
#[derive(Clone, Copy)]
pub(crate) struct Root<'a> {
    pub path: &'a Path,
    /// The text, if it is not to be read from `path`.
    pub text: Option<&'a str>,
    /// The encoding of files that are not UTF-8 and have no byte-order mark.
    pub encoding: Option<&'a str>,
}

pub(crate) struct Parsed {
    pub file: File,
    pub items: Vec<(Item, Span)>,
    pub lexemes: Vec<Span>,
    pub comments: Vec<Span>,
    /// The files that it may change: those that it extends, with all that they import but libraries.
    pub changes: IndexSet<usize>,
    /// Whether some item or import is missing because of an error.
    pub has_gaps: bool,
}

impl Parsed {
    /// A file of rules that some lines of a grammar stand for.
    pub(super) fn generated(
        name: &str,
        text: &str,
        meter: &Meter,
        errors: &mut Vec<Diagnostic>,
    ) -> Self {
        let mut parsed = Self::new(Source::new(name, text), (None, name.to_owned()), meter, errors);
        parsed.file.is_generated = true;
        parsed
    }

    fn new(
        source: Source,
        (path, label): (Option<PathBuf>, String),
        meter: &Meter,
        errors: &mut Vec<Diagnostic>,
    ) -> Self {
        meter.admit(BYTES_PER_BYTE * source.text.len());
        let (Tree { items, lexemes, comments }, mistakes) =
            crate::syntax::parse(&source.text, meter);
        let has_gaps = !mistakes.is_empty();
        errors.extend(mistakes.into_iter().map(|mistake| mistake.report(&source)));
        let (imports, bases, types, changes) = Default::default();
        let file = File { source, path, label, imports, bases, types, is_generated: false };
        Self { file, items, lexemes, comments, changes, has_gaps }
    }
}

/// The files of a grammar, whatever is wrong in them.
pub(crate) struct Opened {
    pub files: Vec<Parsed>,
    pub(super) errors: Vec<Diagnostic>,
    pub(super) meter: Meter,
}

impl File {
    /// The name and the text of each built-in library.
    pub fn libraries() -> impl Iterator<Item = (&'static str, &'static str)> {
        LIBRARIES.into_iter()
    }
}

/// What makes two imports the same.
#[derive(PartialEq, Eq, Hash)]
enum Identity {
    Library(&'static str),
    Path(PathBuf),
}

struct Entry {
    parsed: Parsed,
    /// Where its imports are looked for, in order. Only a link gives a file more than one. That of
    /// the name it was first read by comes first, since grammars rely on a link's own neighbours.
    folders: IndexSet<PathBuf>,
}

/// An `Import:` line with a path.
struct Wanted {
    importer: usize,
    path: String,
    line: Span,
    /// Whether the line is `Extend:`.
    is_base: bool,
}

/// Why an import fails.
struct Refusal {
    message: String,
    help: Option<String>,
}

struct Reader<'a> {
    system: &'a dyn FileSystem,
    meter: Meter,
    bytes: usize,
    identities: IndexSet<Identity>,
    /// In the order of `identities`.
    files: Vec<Entry>,
    /// Not found so far. A link to the importer may yet turn up, and add a folder.
    missing: Vec<Wanted>,
    errors: Vec<Diagnostic>,
}

impl Root<'_> {
    pub fn open(self, unsaved: &Unsaved, limits: &Limits) -> Result<Opened, Diagnostic> {
        self.open_in(&Disk { encoding: self.encoding, unsaved }, limits)
    }

    fn open_in(self, system: &dyn FileSystem, limits: &Limits) -> Result<Opened, Diagnostic> {
        let (identities, files, missing, errors) = Default::default();
        let meter = Meter::new(limits);
        let mut reader = Reader { system, meter, bytes: 0, identities, files, missing, errors };
        let (name, real) = (self.path.to_string_lossy(), system.real_path(self.path));
        let text = self.text.map_or_else(|| system.text(self.path), |text| Ok(text.to_owned()));
        (text.and_then(|text| reader.add(Identity::Path(real), self.path, &text))).map_err(
            |cause| Diagnostic::about(&name, format!("cannot read this grammar: {cause}")),
        )?;
        reader.follow_all_imports();
        let mut files = Vec::from_iter(reader.files.into_iter().map(|entry| entry.parsed));
        extend::open_bases(&mut files, &reader.meter, &mut reader.errors);
        Diagnostic::unless_stopped(&name, &reader.meter)?;
        Ok(Opened { files, errors: reader.errors, meter: reader.meter })
    }
}

impl Sources {
    pub fn load(&self) -> Result<Definition, Error> {
        let root = Root { path: &self.root, text: None, encoding: None };
        root.open_in(self, &untimed())?.into_definition()
    }
}

fn folder_of(path: &Path) -> PathBuf {
    path.parent().map(Path::to_owned).unwrap_or_default()
}

impl Reader<'_> {
    fn add(&mut self, identity: Identity, path: &Path, text: &str) -> Result<usize, String> {
        self.bytes += text.len();
        if self.bytes > MAX_GRAMMAR_BYTES {
            return Err(too_large(MAX_GRAMMAR_BYTES).to_string());
        }
        let label = self.label(&identity, &path.file_stem().unwrap_or_default().to_string_lossy());
        let own = matches!(identity, Identity::Path(_)).then(|| path.to_owned());
        let mut folders = IndexSet::from([folder_of(path)]);
        if let Identity::Path(real) = &identity
            && self.system.is_link(path)
        {
            folders.insert(folder_of(real));
        }
        let source = Source::new(&path.to_string_lossy(), text);
        let parsed = Parsed::new(source, (own, label), &self.meter, &mut self.errors);
        self.files.push(Entry { parsed, folders });
        Ok(self.identities.insert_full(identity).0)
    }

    /// `stem`, numbered if that is needed to tell an imported file from a library or an earlier one.
    fn label(&self, identity: &Identity, stem: &str) -> String {
        let is_import = matches!(identity, Identity::Path(_)) && !self.files.is_empty();
        let imports = self.files.iter().skip(1).map(|entry| entry.parsed.file.label.as_str());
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

    /// It ends because each round but the last finds an import, and their number is limited.
    fn follow_all_imports(&mut self) {
        let mut followed = 0;
        loop {
            while followed < self.files.len() {
                self.follow_imports(followed);
                followed += 1;
            }
            let missing = std::mem::take(&mut self.missing);
            let count = missing.len();
            missing.into_iter().for_each(|wanted| self.look_for(wanted));
            if self.missing.len() == count {
                break;
            }
        }
        for wanted in std::mem::take(&mut self.missing) {
            let refusal = self.not_found(&wanted);
            self.record(wanted.importer, wanted.line, Err(refusal));
        }
        for entry in &mut self.files {
            entry.parsed.file.imports.order_by_key(|(_, line)| line.start);
        }
    }

    fn follow_imports(&mut self, importer: usize) {
        let items = std::mem::take(&mut self.files[importer].parsed.items);
        for (item, line) in &items {
            match item {
                Item::Import(Import::Library(name)) => {
                    let imported = self.library(&name.text);
                    self.record(importer, line.clone(), imported);
                }
                Item::Import(import @ (Import::Path(path) | Import::Base(path))) => {
                    let (path, is_base) = (path.text.clone(), matches!(import, Import::Base(_)));
                    self.look_for(Wanted { importer, path, line: line.clone(), is_base });
                }
                _ => {}
            }
        }
        self.files[importer].parsed.items = items;
    }

    fn record(&mut self, importer: usize, line: Span, imported: Result<usize, Refusal>) {
        let parsed = &mut self.files[importer].parsed;
        match imported {
            Ok(index) => parsed.file.imports.push((index, line)),
            Err(Refusal { message, help }) => {
                parsed.has_gaps = true;
                let error = Diagnostic::error(&parsed.file.source, &line, message);
                self.errors.push(help.into_iter().fold(error, Diagnostic::help));
            }
        }
    }

    fn library(&mut self, wanted: &str) -> Result<usize, Refusal> {
        let Some(&(name, text)) = LIBRARIES.iter().find(|(name, _)| *name == wanted) else {
            let names = LIBRARIES.map(|(name, _)| name);
            let help = match nearest(wanted, names) {
                Some(name) => format!("did you mean {name}?"),
                None => {
                    format!("the libraries are {}; a file's path goes in quotes", names.join(", "))
                }
            };
            return Err(Refusal {
                message: format!("there is no library {wanted}"),
                help: Some(help),
            });
        };
        match self.identities.get_index_of(&Identity::Library(name)) {
            Some(index) => Ok(index),
            None => (self.add(Identity::Library(name), Path::new(name), text))
                .map_err(|cause| Refusal::of(Path::new(name), &cause)),
        }
    }

    fn candidates(&self, wanted: &Wanted) -> impl Iterator<Item = PathBuf> {
        self.files[wanted.importer].folders.iter().map(|folder| folder.join(&wanted.path))
    }

    fn find(&self, path: PathBuf, wanted: &Wanted) -> Result<PathBuf, String> {
        self.system.find(path, &self.files[wanted.importer].parsed.file, wanted.line.start)
    }

    fn look_for(&mut self, wanted: Wanted) {
        if !self.meter.admit(0) {
            return;
        }
        let Some(path) = self.candidates(&wanted).find_map(|it| self.find(it, &wanted).ok()) else {
            return self.missing.push(wanted);
        };
        let imported = self.file(&path).map_err(|cause| Refusal::of(&path, &cause));
        let base = imported.as_ref().ok().filter(|_| wanted.is_base);
        self.files[wanted.importer].parsed.file.bases.extend(base);
        self.record(wanted.importer, wanted.line, imported);
    }

    fn not_found(&self, wanted: &Wanted) -> Refusal {
        let mut candidates = self.candidates(wanted);
        let path = candidates.next().unwrap_or_default();
        let cause = self.find(path.clone(), wanted).err().unwrap_or_default();
        let help = match LIBRARIES.iter().find(|(name, _)| *name == wanted.path) {
            Some((name, _)) => Some(format!("for the library, write `Import: {name}`")),
            None => (candidates.next())
                .map(|other| format!("because of a link, {} was tried too", other.display())),
        };
        Refusal { help, ..Refusal::of(&path, &cause) }
    }

    fn file(&mut self, path: &Path) -> Result<usize, String> {
        let identity = Identity::Path(self.system.real_path(path));
        let Some(index) = self.identities.get_index_of(&identity) else {
            return self.add(identity, path, &self.system.text(path)?);
        };
        if self.system.is_link(path) {
            self.files[index].folders.insert(folder_of(path));
        }
        Ok(index)
    }
}

impl Refusal {
    fn of(path: &Path, cause: &str) -> Self {
        Self { message: format!("cannot import {}: {cause}", path.display()), help: None }
    }
}
