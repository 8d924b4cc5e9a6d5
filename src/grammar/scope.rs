//! Which type a name means in each file.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use super::expand::extend::{bases_first, keep_prevailing};
use super::files::Parsed;
use super::types::{Purpose, Type, TypeId};
use crate::diagnostic::{Diagnostic, Source, Span, nearest};
use crate::limits::Meter;
use crate::syntax::Mistake;
use crate::syntax::tree::{Item, Name};

const BUILT_IN: [(&str, &str); 2] = [("LETTER", "[A-Za-z]"), ("WORD", "[A-Za-z]*")];
/// The name that means no type at all.
const ANY: &str = "ANSWER";
/// The most parts in all of a grammar's regexes.
const MAX_PARTS: usize = 2_000_000;

/// What a type's name stands for.
#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Type(TypeId),
    Any,
    /// Something that an error was reported about.
    Broken,
}

pub(super) struct Scopes<'m> {
    pub meter: &'m Meter,
    pub types: Vec<Arc<Type>>,
    /// The regex of each type that was read from one.
    pub regexes: FxHashMap<TypeId, String>,
    /// The types of the regexes that stand in rules, by their text.
    inline: FxHashMap<String, TypeId>,
    /// Each file's own definitions.
    defined: Vec<IndexMap<String, (Meaning, Span)>>,
    /// Each file, then all that it imports, directly or not.
    visible: Vec<IndexSet<usize>>,
    /// Whether a definition may be missing because of an error.
    pub has_gaps: bool,
    /// The parts in all regexes so far.
    parts: usize,
}

impl<'m> Scopes<'m> {
    pub fn new(files: &mut [Parsed], meter: &'m Meter, errors: &mut Vec<Diagnostic>) -> Self {
        let built_in = BUILT_IN
            .iter()
            .flat_map(|(name, regex)| Type::new(&format!("&{name}"), regex, Purpose::Membership));
        let mut scopes = Self {
            meter,
            types: built_in.map(Arc::new).collect(),
            regexes: FxHashMap::default(),
            inline: FxHashMap::default(),
            defined: Vec::new(),
            visible: (0..files.len()).map(|file| visible_from(file, files, meter)).collect(),
            has_gaps: files.iter().any(|parsed| parsed.has_gaps),
            parts: 0,
        };
        for Parsed { file, items, .. } in files.iter_mut() {
            let mut defined: IndexMap<String, (Meaning, Span)> = IndexMap::new();
            for (item, _) in items.iter() {
                let Item::Type { name, regex } = item else { continue };
                if let Some((_, first)) = defined.get(&name.text) {
                    let message = format!("the type &{} is defined twice", name.text);
                    let error = Diagnostic::error(&file.source, &name.span, message);
                    errors.push(error.note(&file.source, first, "it is first defined here"));
                    continue;
                }
                let id = scopes.add(
                    &format!("&{}", name.text),
                    (regex, Purpose::Membership),
                    &file.source,
                    errors,
                );
                file.types.extend(id.map(|id| (id, name.span.clone())));
                let meaning = id.map_or(Meaning::Broken, Meaning::Type);
                defined.insert(name.text.clone(), (meaning, name.span.clone()));
            }
            scopes.defined.push(defined);
        }
        for file in bases_first(files) {
            for &base in files[file].changes.iter().take_while(|_| meter.admit(0)) {
                let Ok([own, theirs]) = scopes.defined.get_disjoint_mut([file, base]) else {
                    continue;
                };
                for (name, (meaning, _)) in theirs {
                    *meaning = own.get(name).map_or(*meaning, |(again, _)| *again);
                }
            }
        }
        scopes
    }

    /// The type of a regex that stands in a rule. Equal ones share it.
    pub fn inline(
        &mut self,
        regex: &Name,
        source: &Source,
        errors: &mut Vec<Diagnostic>,
    ) -> Option<TypeId> {
        if let Some(&known) = self.inline.get(&regex.text) {
            return Some(known);
        }
        let name = format!("/{}/", regex.text);
        let id = self.add(&name, (regex, Purpose::Membership), source, errors)?;
        self.inline.insert(regex.text.clone(), id);
        Some(id)
    }

    /// Reads `regex` as a type that messages call `name`. There is no second error about the total size.
    pub fn add(
        &mut self,
        name: &str,
        (regex, purpose): (&Name, Purpose),
        source: &Source,
        errors: &mut Vec<Diagnostic>,
    ) -> Option<TypeId> {
        if self.parts > MAX_PARTS || !self.meter.admit(0) {
            return None;
        }
        let read = Type::new(name, &regex.text, purpose).map_err(|mistake| {
            let inside = regex.span.start + 1;
            let span = inside + mistake.span.start..inside + mistake.span.end;
            errors.push(Mistake { span, ..mistake }.report(source));
        });
        let read = read.ok()?;
        self.parts += read.parts;
        if self.parts > MAX_PARTS {
            let message =
                format!("the grammar's types have more than the limit of {MAX_PARTS} parts");
            errors.push(Diagnostic::error(source, &regex.span, message));
            return None;
        }
        let id = self.push(read);
        self.regexes.insert(id, regex.text.clone());
        Some(id)
    }

    pub fn push(&mut self, new: Type) -> TypeId {
        self.meter.admit(new.memory());
        self.types.push(Arc::new(new));
        TypeId::new(self.types.len() - 1)
    }

    pub fn find(&self, name: &Name, file: usize, files: &[Parsed]) -> Result<Meaning, Diagnostic> {
        let source = |file: usize| &files[file].file.source;
        let mut definitions: Vec<_> = (self.visible[file].iter())
            .filter_map(|&other| Some((other, self.defined[other].get(&name.text)?)))
            .collect();
        keep_prevailing(&mut definitions, |it| it.0, files);
        let mut definitions = definitions.into_iter();
        let error = |message: String| Diagnostic::error(source(file), &name.span, message);
        match (definitions.next(), definitions.next()) {
            (Some((first, (_, here))), Some((second, (_, there)))) if first != file => {
                Err(error(format!("the type &{} is imported twice", name.text))
                    .help("define it in this file, where its own definition wins")
                    .note(source(first), here, "one definition is here")
                    .note(source(second), there, "the other is here"))
            }
            (Some((_, (meaning, _))), _) => Ok(*meaning),
            _ => match BUILT_IN.iter().position(|(built_in, _)| *built_in == name.text) {
                Some(place) => Ok(Meaning::Type(TypeId::new(place))),
                None if name.text == ANY => Ok(Meaning::Any),
                None if self.has_gaps => Ok(Meaning::Broken),
                None => Err(error(format!("there is no type &{}", name.text))
                    .help(self.advice(name, file, files))),
            },
        }
    }

    fn advice(&self, name: &Name, file: usize, files: &[Parsed]) -> String {
        let Name { text, .. } = name;
        let mut items = self.visible[file].iter().flat_map(|&other| &files[other].items);
        if items.any(|(item, _)| matches!(item, Item::TokenKind { name, .. } if name.text == *text))
        {
            return format!(
                "{text} is a kind of token, read as in <{text}, &x>; a type is defined with `&{text} ::=`"
            );
        }
        let defined = self.visible[file].iter().flat_map(|&other| self.defined[other].keys());
        let known = defined.map(String::as_str).chain(BUILT_IN.map(|(name, _)| name)).chain([ANY]);
        match nearest(&name.text, known) {
            Some(near) => format!("did you mean &{near}?"),
            None => format!("define it with a regex, as in &{} ::= /[a-z]+/", name.text),
        }
    }
}

/// `file`, and then all that it imports, directly or not.
pub(super) fn visible_from(file: usize, files: &[Parsed], meter: &Meter) -> IndexSet<usize> {
    let mut visible = IndexSet::from([file]);
    let mut next = 0;
    while let Some(&importer) = visible.get_index(next)
        && meter.admit(4 * size_of::<usize>())
    {
        visible.extend(files[importer].file.imports.iter().map(|(imported, _)| *imported));
        next += 1;
    }
    visible
}
