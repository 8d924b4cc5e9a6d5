//! What may be typed next. The item at the cursor is mostly broken, so this goes by its lexemes.

use std::path::Path;

use indexmap::IndexSet;

use super::highlight::{Class, unnamed};
use super::hover::Description;
use super::names::Symbol;
use super::project::{BUILT_IN_TYPES, Document, Project};
use crate::diagnostic::Span;
use crate::grammar::File;
use crate::sorting::Order;
use crate::syntax::KEYWORDS;

#[derive(Clone, Debug)]
pub struct Completion {
    pub text: String,
    /// How many arguments are still to be written after `text`.
    pub arguments: usize,
    pub class: Class,
    pub description: Description,
}

#[derive(Clone, Debug, Default)]
pub struct Completions {
    /// What each of them replaces. It ends at the cursor or after it, on the same line.
    pub span: Span,
    pub choices: Vec<Completion>,
}

impl Completion {
    fn plain(text: String, class: Class) -> Self {
        Self { text, arguments: 0, class, description: Description::default() }
    }
}

impl Project {
    pub fn complete(&self, offset: usize) -> Completions {
        let root = self.root();
        let is_in_comment = |comment: &Span| comment.start < offset && offset <= comment.end;
        if !root.text().is_char_boundary(offset) || root.tree.comments.iter().any(is_in_comment) {
            return Completions::default();
        }
        let (word, before) = root.word_at(offset);
        let earlier = |back: usize| before.iter().nth_back(back).map_or("", |span| root.at(span));
        let typed = &root.text()[word.start..offset];
        let mut span = word.start..offset;
        let choices = match (earlier(1), earlier(0), typed.chars().next()) {
            (_, _, Some(quote @ ('\'' | '"' | '`'))) if typed[1..].ends_with(quote) => Vec::new(),
            ("Import" | "Extend", ":", Some('\'' | '"')) => {
                let (folder, _) = typed[1..].rsplit_once('/').unwrap_or_default();
                span.start += typed.rfind('/').unwrap_or(0) + 1;
                root.neighbours(folder)
            }
            ("Import", ":", _) => libraries(),
            ("Name" | "Extend", ":", _) => Vec::new(),
            (variable, ":", None | Some('&')) if variable.starts_with('&') => self.types(&word),
            (_, _, Some('&')) => root.variables(&word),
            (_, _, Some('`')) => {
                // An editor may have put in the closing backquote.
                span.end += usize::from(word.end == offset + 1 && root.at(&word).ends_with('`'));
                self.operators(&word, true)
            }
            (_, _, Some(first)) if !starts_name(first) => Vec::new(),
            _ => {
                let starts_line = root.file.source.line_before(word.start).trim().is_empty();
                let keywords = KEYWORDS.iter().filter(|_| starts_line);
                let keywords =
                    keywords.map(|word| Completion::plain(format!("{word}:"), Class::Keyword));
                keywords.chain(self.operators(&word, false)).collect()
            }
        };
        Completions { span, choices }
    }

    fn types(&self, word: &Span) -> Vec<Completion> {
        let mut types = self.offer(word, |symbol| matches!(symbol, Symbol::Type(_)));
        for (name, prose) in BUILT_IN_TYPES {
            let mut built_in = Completion::plain(format!("&{name}"), Class::Type);
            prose.clone_into(&mut built_in.description.prose);
            if types.iter().all(|other| other.text != built_in.text) {
                types.push(built_in);
            }
        }
        types
    }

    fn operators(&self, word: &Span, are_fixed_tokens: bool) -> Vec<Completion> {
        self.offer(word, |symbol| {
            matches!(symbol, Symbol::Operator { .. }) && symbol.is_fixed_token() == are_fixed_tokens
        })
    }

    /// The wanted symbols that are written anywhere but in `word`. A type has to be defined.
    fn offer(&self, word: &Span, is_wanted: impl Fn(&Symbol) -> bool) -> Vec<Completion> {
        let mut symbols: IndexSet<&Symbol> = IndexSet::new();
        for (index, document) in self.documents.iter().enumerate() {
            let others = document.mentions.iter().filter(|at| index > 0 || at.span != *word);
            let written = others.map(|mention| &mention.symbol).filter(|symbol| is_wanted(symbol));
            symbols.extend(written.filter(|symbol| index == 0 || !document.hides(symbol)));
        }
        let (glossary, rest) = (self.glossary(), &self.root().text()[word.end..]);
        let complete = |symbol: &Symbol| {
            let defined = glossary.get(symbol);
            let class = Class::of(symbol, defined.map(|defined| defined.mentions[0]));
            let description = defined.map(|defined| defined.document.describe(&defined.mentions));
            let arguments = match symbol {
                Symbol::Operator { arity, .. } if !rest.starts_with('[') => *arity,
                _ => 0,
            };
            (class != Class::Type || defined.is_some()).then(|| Completion {
                text: format!("{}{}", symbol.sigil(), symbol.name()),
                arguments,
                class,
                description: description.unwrap_or_default(),
            })
        };
        symbols.into_iter().filter_map(complete).collect()
    }
}

fn starts_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn libraries() -> Vec<Completion> {
    let describe = |(name, _): (&'static str, &str)| {
        let mut library = Completion::plain(name.to_owned(), Class::File);
        library.description.prose = Project::of_library(name).ok()?.root().header();
        Some(library)
    };
    File::libraries().filter_map(describe).collect()
}

impl Document {
    /// The lexeme that is being typed at `offset`, which may be empty yet, and all those before it.
    fn word_at(&self, offset: usize) -> (Span, &[Span]) {
        let lexemes = &self.tree.lexemes;
        let begun = &lexemes[..lexemes.partition_point(|lexeme| lexeme.start < offset)];
        let is_word = |span: &Span| {
            let written = self.at(span);
            written.starts_with(|c| matches!(c, '&' | '/') || starts_name(c))
                || unnamed(written, "").is_some_and(|class| class != Class::Mark)
        };
        match begun.split_last() {
            Some((last, before)) if offset <= last.end && is_word(last) => (last.clone(), before),
            _ => (offset..offset, begun),
        }
    }

    /// A library's helpers are named after it, as in `Lists_Next`.
    fn hides(&self, symbol: &Symbol) -> bool {
        let prefix = symbol.name().split_once('_').map(|(prefix, _)| prefix);
        self.is_library() && prefix.is_some_and(|own| own.eq_ignore_ascii_case(&self.file.label))
    }

    /// Those of the item that `word` is in.
    fn variables(&self, word: &Span) -> Vec<Completion> {
        let item = self.tree.items.partition_point(|(_, span)| span.end <= word.start);
        let others = self.mentions.iter().filter(|other| other.item == item && other.span != *word);
        let variables: IndexSet<&Symbol> = (others.map(|mention| &mention.symbol))
            .filter(|symbol| matches!(symbol, Symbol::Variable { .. }))
            .collect();
        variables
            .iter()
            .map(|symbol| Completion::plain(symbol.outline(), Class::Variable))
            .collect()
    }

    /// The grammars and folders in `folder`, which is relative to this file.
    fn neighbours(&self, folder: &str) -> Vec<Completion> {
        let Some(own) = self.file.path.as_deref() else { return Vec::new() };
        let entries = own.parent().unwrap_or(Path::new("")).join(folder).read_dir();
        let choice = |entry: std::fs::DirEntry| {
            let (path, name) = (entry.path(), entry.file_name().into_string().ok()?);
            let name = name.replace('\\', r"\\").replace('\'', r"\'");
            match path.is_dir() {
                _ if name.starts_with('.') || path == own => None,
                true => Some(Completion::plain(format!("{name}/"), Class::Folder)),
                false => name.ends_with(".rag").then(|| Completion::plain(name, Class::File)),
            }
        };
        let mut choices: Vec<_> =
            entries.into_iter().flatten().flatten().filter_map(choice).collect();
        choices.order_by(|a, b| a.text.cmp(&b.text));
        choices
    }
}
