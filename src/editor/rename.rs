//! Renaming. It refuses whatever would make two things one, or leave a use behind.

use std::path::PathBuf;

use super::names::{Mention, Symbol};
use super::navigation::{Occurrence, Occurrences, Reach, read_all};
use super::project::{BUILT_IN_TYPES, Document, Files, Origin, Project};
use crate::diagnostic::Span;
use crate::syntax::{is_operator, is_token_name, token_name, token_text};

const EMPTY_TOKEN: &str = "``";

/// One text to write in many places.
#[derive(Clone, Debug)]
pub struct Renaming {
    pub text: String,
    pub files: Vec<Occurrences>,
}

impl Project {
    /// What a new name for the one at `offset` would replace, or why it cannot have one.
    pub fn prepare_rename(&self, offset: usize) -> Result<Span, String> {
        self.renamable(offset).map(Mention::name_span)
    }

    /// Renames every one of the [references](Self::references), or says why not.
    pub fn rename(
        &self,
        offset: usize,
        typed: &str,
        others: impl Iterator<Item = PathBuf>,
        files: &Files,
    ) -> Result<Renaming, String> {
        let old = &self.renamable(offset)?.symbol;
        let new = renamed(old, typed)?;
        let (meaning, others) = (self.meaning(0, old), read_all(old, others, files));
        let reach = self.reach(&meaning, &others);
        refuse_libraries(old, reach.users.values().copied())?;
        for grammar in &reach.grammars {
            [old, &new].into_iter().try_for_each(|it| grammar.refuse_binders(it))?;
        }
        if new != *old {
            self.refuse_taken(&new, &reach)?;
        }
        let place = |mention: &Mention| Occurrence {
            span: mention.name_span(),
            is_definition: mention.defines(),
        };
        let places = |user: &Document| Occurrences::new(user, user.mentions_of(old).map(place));
        let files = reach.users.into_values().map(places).collect();
        Ok(Renaming { text: new.name().to_owned(), files })
    }

    fn renamable(&self, offset: usize) -> Result<&Mention, String> {
        let mention = (self.root().mention_at(offset))
            .filter(|mention| !matches!(mention.symbol, Symbol::Import { .. }))
            .ok_or("only an operator, a variable, a type or a token can be renamed")?;
        let (symbol, meaning) = (&mention.symbol, self.meaning(0, &mention.symbol));
        refuse_libraries(symbol, self.users(&meaning))?;
        self.refuse_binders(symbol)?;
        if symbol.name() == EMPTY_TOKEN || (is_built_in(symbol) && meaning.home.is_none()) {
            return Err(format!("{} is built in, and cannot be renamed", symbol.outline()));
        }
        Ok(mention)
    }

    fn refuse_binders(&self, symbol: &Symbol) -> Result<(), String> {
        let operator = |name: &str| Symbol::Operator { name: name.to_owned(), arity: 1 };
        // The value of `Free` is made of items.
        let judgment = if *symbol == operator("Item") { &operator("Free") } else { symbol };
        self.by_binders(judgment).map_or(Ok(()), |_| {
            Err(format!("{} is given by the `Binder:` lines, which fix its name", symbol.outline()))
        })
    }

    fn refuse_taken(&self, new: &Symbol, reach: &Reach) -> Result<(), String> {
        if is_built_in(new) {
            return Err(format!("{} is built in; choose another name", new.outline()));
        }
        let around: Vec<&Document> = match new {
            Symbol::Variable { .. } => vec![self.root()],
            _ => reach.grammars.iter().flat_map(|grammar| &grammar.documents).collect(),
        };
        let first_use = |document: &Document| {
            let mention = document.mentions_of(new).next()?;
            Some(document.file.source.place(mention.span.start))
        };
        around.into_iter().find_map(first_use).map_or(Ok(()), |place| {
            Err(format!("{} is already used, at {place}; choose another name", new.outline()))
        })
    }
}

fn is_built_in(symbol: &Symbol) -> bool {
    matches!(symbol, Symbol::Type(name) if BUILT_IN_TYPES.iter().any(|(own, _)| own == name))
}

fn refuse_libraries<'a>(
    symbol: &Symbol,
    mut users: impl Iterator<Item = &'a Document>,
) -> Result<(), String> {
    let library = users.find_map(|user| match user.origin {
        Origin::Library(name) => Some(name),
        Origin::Path(_) => None,
    });
    library.map_or(Ok(()), |library| {
        let name = symbol.outline();
        Err(format!("{name} belongs to the built-in library {library}, and cannot be renamed"))
    })
}

/// `old` under the name that was typed, with or without its `&` or backquotes.
fn renamed(old: &Symbol, typed: &str) -> Result<Symbol, String> {
    let name = if old.is_fixed_token() {
        let name = if is_token_name(typed) { typed.to_owned() } else { token_name(typed) };
        token_text(&name)
            .filter(|text| !text.is_empty())
            .ok_or("a fixed token is some text between two backquotes, as in `while`")?;
        name
    } else {
        let name = typed.strip_prefix(old.sigil()).unwrap_or(typed);
        if is_token_name(name) || !is_operator(name, 0) {
            return Err("a name is letters, digits and `_`, and starts with no digit".to_owned());
        }
        name.to_owned()
    };
    Ok(match *old {
        Symbol::Operator { arity, .. } => Symbol::Operator { name, arity },
        Symbol::Variable { item, .. } => Symbol::Variable { name, item },
        Symbol::Type(_) | Symbol::Import { .. } => Symbol::Type(name),
    })
}
