//! What stands in the input where it goes wrong.

use std::ops::Range;

use crate::algebra::{Atom, abridge, quote};
use crate::engine::Runner;
use crate::grammar::Workspace;
use crate::grammar::lexicon::{Layout, Spelling};
use crate::grammar::types::TypeId;

/// The characters of a token that a report shows.
const WIDTH: usize = 32;
/// How far before the point a comment may have opened, whose first marks were read as tokens.
const LONGEST_OPENER: usize = 3;

pub(super) struct Found {
    pub text: String,
    /// In characters.
    pub length: usize,
    pub unfinished: Option<Unfinished>,
}

/// The start of a token or of layout that never comes to an end.
pub(super) struct Unfinished {
    /// A kind of token, or `comment` for layout.
    pub name: String,
    /// Among the store's atoms.
    pub stretch: Range<usize>,
}

/// What `input` has at `at`, both among the store's atoms: a token if one `is_due` and the lexer
/// reads one, and else a character.
pub(super) fn found(
    (input, at): (Range<usize>, usize),
    is_due: bool,
    runner: &Runner,
    work: &mut Workspace,
) -> Found {
    let lexicon = &runner.compiled.definition.lexicon;
    let Workspace { store, automata, budget } = work;
    let rest = &store.atoms()[at..input.end];
    let spell = |length: usize| {
        let text = rest.iter().take(length.min(WIDTH + 1)).filter_map(|atom| atom.terminal());
        abridge(&quote(&String::from_iter(text)), WIDTH)
    };
    if rest.is_empty() || !is_due {
        let text = if rest.is_empty() { "the end of input".to_owned() } else { spell(1) };
        return Found { text, length: rest.len().min(1), unfinished: None };
    }
    let token = lexicon.read_token(rest, automata, budget).ok().flatten();
    let text = match token.map(|(token, length)| (&lexicon.tokens[token], length as usize)) {
        Some(((operator, Spelling::Fixed(_)), _)) => {
            abridge(runner.operators.name(*operator), WIDTH)
        }
        Some(((operator, _), length)) => {
            format!("{} {}", runner.operators.name(*operator), spell(length))
        }
        None => spell(1),
    };
    let length = token.map_or(1, |(_, length)| length as usize);
    // How many atoms start a member of a type, if none of their prefixes is one.
    let mut unfinished = |of: TypeId, text: &[Atom]| {
        let automaton = automata.of(of);
        let mut state = automaton.start();
        for (count, &atom) in text.iter().enumerate() {
            state = automaton.step(state, atom, &mut 0);
            if state.is_dead() || state.is_final() {
                return if state.is_dead() { count } else { 0 };
            }
        }
        text.len()
    };
    if let Some(Layout::Regex { one, .. }) = lexicon.layout {
        let mut starts = at.saturating_sub(LONGEST_OPENER).max(input.start)..=at;
        let runs_to_the_end = |&start: &usize| {
            let text = &store.atoms()[start..input.end];
            text.len() > LONGEST_OPENER && unfinished(one, text) == text.len()
        };
        if let Some(start) = starts.find(runs_to_the_end) {
            let stretch = start..input.end;
            return Found {
                text,
                length,
                unfinished: Some(Unfinished { name: "comment".to_owned(), stretch }),
            };
        }
    }
    let kinds = lexicon.tokens.iter().filter_map(|(operator, spelling)| match spelling {
        Spelling::Kind(of) => Some((unfinished(*of, rest), *operator)),
        Spelling::Fixed(_) => None,
    });
    // One more character than the lexer's token may be chance, as in `[=`.
    let read = token.map_or(0, |(_, length)| length as usize + 1);
    let longest = kinds.filter(|&(length, _)| length > read).max_by_key(|&(length, _)| length);
    let unfinished = longest.map(|(length, operator)| Unfinished {
        name: runner.operators.name(operator).to_owned(),
        stretch: at..at + length,
    });
    Found { text, length, unfinished }
}
