//! What each lexeme is. An editor with no grammar of its own can colour a whole file by this.

use rustc_hash::FxHashMap;

use super::names::{Mention, Role, Symbol};
use super::project::{BUILT_IN_TYPES, Document, Project};
use crate::diagnostic::Span;
use crate::sorting::Order;
use crate::syntax::{KEYWORDS, PREMISE_WORDS, mark};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// An operator with rules.
    Operator,
    /// One without.
    Data,
    Token,
    Type,
    Variable,
    /// The name of a grammar or a library, or a path.
    File,
    Folder,
    RuleName,
    Keyword,
    /// A mark that is no bracket or separator.
    Mark,
    String,
    Regex,
    Comment,
}

/// It lies within one line.
#[derive(Clone, Debug)]
pub struct Highlight {
    pub span: Span,
    pub class: Class,
    pub is_definition: bool,
    pub is_built_in: bool,
}

/// The definitions of a symbol, which all lie in one document.
pub(super) struct Defined<'a> {
    pub document: &'a Document,
    pub mentions: Vec<&'a Mention>,
}

impl Class {
    /// `definition` is the first that `symbol` has.
    pub(super) fn of(symbol: &Symbol, definition: Option<&Mention>) -> Self {
        match (symbol, definition.map(|mention| &mention.role)) {
            (Symbol::Variable { .. }, _) => Self::Variable,
            (Symbol::Type(_), _) => Self::Type,
            (Symbol::Import { .. }, _) => Self::File,
            (_, Some(Role::Head(_))) => Self::Operator,
            (_, None) if !symbol.is_fixed_token() => Self::Data,
            _ => Self::Token,
        }
    }
}

impl Project {
    /// The [definer](Self::definer) of every operator and type at once.
    pub(super) fn glossary(&self) -> FxHashMap<&Symbol, Defined<'_>> {
        let mut documents: Vec<&Document> = self.documents.iter().collect();
        documents.order_by_key(|document| document.is_library());
        let mut glossary = FxHashMap::default();
        for document in documents {
            let is_global = |mention: &&Mention| !matches!(mention.role, Role::Use | Role::Binding);
            for mention in document.mentions.iter().filter(is_global) {
                let defined = glossary
                    .entry(&mention.symbol)
                    .or_insert_with(|| Defined { document, mentions: Vec::new() });
                if std::ptr::eq(defined.document, document) {
                    defined.mentions.push(mention);
                }
            }
        }
        glossary
    }

    /// In the order of the text.
    pub fn highlights(&self) -> Vec<Highlight> {
        let (root, glossary) = (self.root(), self.glossary());
        let plain = |span: &Span, class| Highlight {
            span: span.clone(),
            class,
            is_definition: false,
            is_built_in: false,
        };
        let named = |mention @ Mention { symbol, span, .. }: &Mention| {
            let defined = glossary.get(symbol);
            let class = Class::of(symbol, defined.map(|defined| defined.mentions[0]));
            let is_given = self.by_binders(symbol).is_some();
            let class = if is_given { Class::Operator } else { class };
            let is_built_in = is_given
                || match defined {
                    Some(defined) => defined.document.is_library(),
                    None => {
                        class == Class::Type
                            && BUILT_IN_TYPES.iter().any(|(name, _)| *name == symbol.name())
                    }
                };
            Highlight { is_definition: mention.defines(), is_built_in, ..plain(span, class) }
        };
        let lexemes = root.tree.lexemes.iter().filter_map(|span| {
            match root.mention_at(span.start).filter(|mention| mention.span == *span) {
                Some(mention) => Some(named(mention)),
                None => Some(plain(span, unnamed(root.at(span), &root.text()[span.end..])?)),
            }
        });
        let comments = root.tree.comments.iter().map(|span| plain(span, Class::Comment));
        let mut highlights: Vec<Highlight> = lexemes.chain(comments).collect();
        highlights.order_by_key(|highlight| highlight.span.start);
        highlights
    }
}

/// The class of a lexeme that stands for no symbol. `rest` is the text after it.
pub(super) fn unnamed(lexeme: &str, rest: &str) -> Option<Class> {
    match (mark(lexeme), lexeme.chars().next()?) {
        (Some("#"), _) | (_, '\'' | '"' | '‘' | '’' | '“' | '”') => Some(Class::String),
        (Some("->" | "=>" | "::=" | "!=" | "?" | "|" | "*" | "+" | "++" | "~" | "!" | "@"), _) => {
            Some(Class::Mark)
        }
        (Some(_), _) => None,
        (_, '/') if lexeme.len() > 1 => Some(Class::Regex),
        (_, '@') => Some(Class::RuleName),
        (_, '`') => Some(Class::Token),
        _ if KEYWORDS.contains(&lexeme) && mark(rest) == Some(":") => Some(Class::Keyword),
        _ if lexeme == "in" && rest.trim_start().starts_with('&') => Some(Class::Keyword),
        _ if PREMISE_WORDS.contains(&lexeme)
            && rest.trim_start().starts_with(|c: char| c == ';' || c.is_ascii_digit()) =>
        {
            Some(Class::Keyword)
        }
        (_, first) => (first.is_alphabetic() && mark(rest) != Some(":")).then_some(Class::File),
    }
}
