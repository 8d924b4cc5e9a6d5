//! Writes text and tokens out, with layout that keeps the tokens apart.
//!
//! What a lexer or a lookahead sees is the text after it, so the text is written from its end.

use std::sync::Arc;

use super::clause::Forbidden;
use super::listing::{Listing, Progress};
use super::outline::{Outline, Precision};
use super::terms::Terms;
use super::{MAX_TRIAL_STEPS, share};
use crate::algebra::{Atom, Token};
use crate::engine::Runner;
use crate::grammar::Workspace;
use crate::grammar::lexicon::{Layout, Lexicon, TokenId};
use crate::grammar::types::Extent;
use crate::limits::{Budget, Limit};

/// The characters after a gap that layout by rules is shown.
const FOLLOWING: usize = 4;

/// A text that grows at its start.
#[derive(Default)]
pub(super) struct Draft {
    /// It is at the end of these.
    atoms: Vec<Atom>,
    /// Lowering it takes the latest text back.
    pub len: usize,
}

impl Draft {
    pub fn of(text: &str) -> Self {
        let mut draft = Self::default();
        draft.prepend(text);
        draft
    }

    pub fn prepend(&mut self, text: &str) {
        if self.len + text.len() > self.atoms.len() {
            self.atoms.splice(..0, vec![Atom(0); self.len + text.len()]);
        }
        for terminal in text.chars().rev() {
            self.len += 1;
            let at = self.atoms.len() - self.len;
            self.atoms[at] = Atom(terminal.into());
        }
    }

    fn atoms(&self) -> &[Atom] {
        &self.atoms[self.atoms.len() - self.len..]
    }

    pub fn chars(&self) -> impl Iterator<Item = char> {
        self.atoms().iter().filter_map(|atom| atom.terminal())
    }
}

pub(super) struct Spacing {
    lexicon: Arc<Lexicon>,
    /// The layout that is used, the shortest first.
    gaps: Vec<String>,
}

impl Spacing {
    pub fn new(runner: &Runner, budget: &mut Budget) -> Result<Self, Limit> {
        let lexicon = Arc::clone(&runner.compiled.definition.lexicon);
        Ok(Self { lexicon, gaps: gaps(runner, budget)? })
    }

    /// The plainest layout that is not empty, if there is any.
    pub fn space(&self) -> &str {
        self.gaps.iter().find(|gap| !gap.is_empty()).map_or("", String::as_str)
    }

    /// Puts a token and its layout before `draft`, unless no layout lets it be read as what it is and
    /// satisfies the lookaheads `before` it. The empty token has no id.
    pub fn put_token(
        &self,
        (token, text): (Option<TokenId>, &str),
        (wants_space, before): (bool, &[&Forbidden<String>]),
        draft: &mut Draft,
        terms: &mut Terms,
    ) -> Result<bool, Limit> {
        let (end, may_be_empty) = (draft.len, self.gaps[0].is_empty());
        let (last, first) = self.gaps.split_at(usize::from(wants_space && end > 0 && may_be_empty));
        for gap in first.iter().chain(last) {
            terms.tick()?;
            draft.prepend(gap);
            let mut fits = self.is_gap(gap, draft, terms)?;
            draft.prepend(text);
            fits = fits && self.reads(token, text, draft, terms)?;
            // Layout has to be able to stop here, as it cannot before two `-` that open a comment.
            fits = fits && (text.is_empty() || !may_be_empty || self.is_gap("", draft, terms)?);
            for forbidden in before {
                fits = fits && !self.forbids(forbidden, draft, terms)?;
            }
            if fits {
                return Ok(true);
            }
            draft.len = end;
        }
        Ok(false)
    }

    pub fn forbids(
        &self,
        forbidden: &Forbidden<String>,
        draft: &Draft,
        terms: &mut Terms,
    ) -> Result<bool, Limit> {
        let (Workspace { automata, budget, .. }, text) = (&mut terms.work, draft.atoms());
        Ok(match forbidden {
            Forbidden::Text(start) => draft.chars().take(start.chars().count()).eq(start.chars()),
            Forbidden::Type(of) => {
                automata.of(*of).prefix(text, Extent::Shortest, budget)?.is_some()
            }
            Forbidden::Token(token) => self
                .lexicon
                .read_token(text, automata, budget)?
                .is_some_and(|(read, _)| read == *token),
        })
    }

    /// Whether the lexer reads `text`, which `draft` starts with, as `token`.
    pub fn reads(
        &self,
        token: Option<TokenId>,
        text: &str,
        draft: &Draft,
        terms: &mut Terms,
    ) -> Result<bool, Limit> {
        let (Some(token), Workspace { automata, budget, .. }) = (token, &mut terms.work) else {
            return Ok(true);
        };
        let read = self.lexicon.read_token(draft.atoms(), automata, budget)?;
        Ok(read == Some((token, text.chars().count() as u32)))
    }

    /// Whether the layout at the start of `draft` can be just the `gap` that it starts with.
    fn is_gap(&self, gap: &str, draft: &Draft, terms: &mut Terms) -> Result<bool, Limit> {
        let (Workspace { store, automata, budget }, length) =
            (&mut terms.work, gap.chars().count());
        let (Some(Layout::Answer(_)), Some(opening)) = (&self.lexicon.layout, self.lexicon.opening)
        else {
            return Ok(
                self.lexicon.read_layout(draft.atoms(), automata, budget)? as usize == length
            );
        };
        let following = String::from_iter(draft.chars().skip(length).take(FOLLOWING));
        let operands = [store.apply(opening, &[])?, store.text(gap)?, store.text(&following)?];
        Ok(terms.ask(operands)?.is_none_or(|values| !values.is_empty()))
    }
}

/// The layouts to choose from, the shortest first: none, a space and a line end, and where those
/// two are no layout, the shortest that there are.
fn gaps(runner: &Runner, budget: &mut Budget) -> Result<Vec<String>, Limit> {
    /// How many are wanted, and the steps in which a listing has to find them.
    const ENOUGH: usize = 3;
    const STEPS: u32 = 2_000;
    let definition = &runner.compiled.definition;
    let Some(opening) = definition.lexicon.opening else { return Ok(vec![String::new()]) };
    let layout = std::cell::LazyCell::new(|| Runner {
        start: [Token::Constant(opening)].into(),
        ..runner.relaxed()
    });
    let is_layout = |text: &str, budget: &Budget| match definition.lexicon.layout {
        Some(Layout::Regex { any, .. }) => definition.types[any].contains(text),
        _ => {
            let budget = Budget::new(&share(budget, MAX_TRIAL_STEPS));
            layout.find_verdict(text, budget).is_ok_and(|search| search.is_accepted)
        }
    };
    let plain = ["", " ", "\n"].into_iter().filter(|gap| is_layout(gap, budget));
    let mut gaps: Vec<String> = plain.map(String::from).collect();
    if gaps.iter().all(String::is_empty) {
        let outline = Outline::new(&layout, (None, Precision::Syntax), budget)?;
        let mut listing = Listing::new(&layout, &outline, budget)?;
        for _ in 0..STEPS {
            match listing.step(usize::MAX, budget)? {
                Progress::Found(gap) if !gap.is_empty() && is_layout(&gap, budget) => {
                    gaps.push(gap)
                }
                Progress::Ended => break,
                _ if gaps.len() >= ENOUGH => break,
                _ => {}
            }
        }
    }
    // With no layout to be had, the recogniser refuses whatever is written.
    gaps.extend(gaps.is_empty().then(String::new));
    Ok(gaps)
}
