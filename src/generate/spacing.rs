//! Writes text and tokens out, with layout that keeps the tokens apart.
//!
//! What a lexer or a lookahead sees is the text after it, so the text is written from its end.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::clause::Forbidden;
use super::listing::{Listing, Progress};
use super::oracle::Oracle;
use super::outline::Outline;
use super::terms::{Term, Terms};
use super::{MAX_TRIAL_STEPS, share};
use crate::algebra::{Atom, Token};
use crate::engine::Runner;
use crate::grammar::Definition;
use crate::grammar::lexicon::{Layout, TokenId};
use crate::grammar::types::Extent;
use crate::limits::{Budget, Limit};
use crate::outcome::Verdict;

/// The characters after a gap that layout by rules is shown.
const FOLLOWING: usize = 4;

#[derive(Clone, PartialEq, Eq)]
pub(super) enum Piece<Text> {
    Text(Text),
    /// Layout comes after it. The empty token has no id.
    Token(Option<TokenId>, Text),
    Not(Forbidden<Text>),
}

/// A piece whose text is known.
pub(super) type Known = Piece<Box<[Atom]>>;

pub(super) fn atoms(text: &str) -> Box<[Atom]> {
    text.chars().map(|terminal| Atom(terminal.into())).collect()
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Style {
    /// As little layout as there can be.
    Tight,
    /// A space between any two tokens.
    Spaced,
}

pub(super) struct Spacing {
    definition: Arc<Definition>,
    /// The layout that is used, the shortest first.
    gaps: Arc<[Box<[Atom]>]>,
    oracle: Oracle,
    /// For layout by rules, whether it can be a gap before some text.
    fits: FxHashMap<(usize, Vec<Atom>), bool>,
}

impl Spacing {
    pub fn new(runner: &Runner, budget: &mut Budget) -> Result<Self, Limit> {
        let definition = Arc::clone(&runner.compiled.definition);
        let gaps = gaps(runner, budget)?.iter().map(|gap| atoms(gap)).collect();
        Ok(Self { definition, gaps, oracle: Oracle::new(runner), fits: FxHashMap::default() })
    }

    /// The plainest layout that is not empty, if there is any.
    pub fn space(&self) -> String {
        let gap = self.gaps.iter().find(|gap| !gap.is_empty());
        gap.into_iter().flatten().filter_map(|atom| atom.terminal()).collect()
    }

    /// The text of `pieces`, unless no layout lets them all be read as what they are.
    pub fn write(
        &mut self,
        pieces: &[&Known],
        style: Style,
        terms: &mut Terms,
    ) -> Result<Option<String>, Limit> {
        let gaps = self.gaps.clone();
        let widest = gaps.last().map_or(0, |gap| gap.len());
        let width = |piece: &&Known| match piece {
            Piece::Text(text) | Piece::Token(_, text) => text.len() + widest,
            Piece::Not(_) => 0,
        };
        let mut buffer = vec![Atom(0); pieces.iter().map(width).sum()];
        let mut at = buffer.len();
        for (place, piece) in pieces.iter().enumerate().rev() {
            terms.tick()?;
            let put = |buffer: &mut [Atom], end: usize, text: &[Atom]| {
                buffer[end - text.len()..end].copy_from_slice(text);
                end - text.len()
            };
            match piece {
                Piece::Text(text) => at = put(&mut buffer, at, text),
                Piece::Not(forbidden) if self.forbids(forbidden, &buffer[at..], terms)? => {
                    return Ok(None);
                }
                Piece::Not(_) => {}
                Piece::Token(token, text) => {
                    let is_inside = at < buffer.len() && (place > 0 || token.is_some());
                    let skipped = usize::from(
                        style == Style::Spaced && is_inside && gaps.len() > 1 && gaps[0].is_empty(),
                    );
                    let mut written = None;
                    for gap in (skipped..gaps.len()).chain(0..skipped) {
                        let end = put(&mut buffer, at, &gaps[gap]);
                        let start = put(&mut buffer, end, text);
                        let whole = &buffer[start..];
                        if self.is_gap(gap, &buffer[end..], terms)?
                            && self.reads(*token, text.len(), whole, terms)?
                            && (text.is_empty() || self.is_clear(whole, terms)?)
                            && self.allow(&pieces[..place], whole, terms)?
                        {
                            written = Some(start);
                            break;
                        }
                    }
                    let Some(start) = written else { return Ok(None) };
                    at = start;
                }
            }
        }
        Ok(buffer[at..].iter().map(|atom| atom.terminal()).collect())
    }

    /// Whether the lookaheads that `before` ends with allow `text`.
    fn allow(&self, before: &[&Known], text: &[Atom], terms: &mut Terms) -> Result<bool, Limit> {
        for piece in before.iter().rev() {
            let Piece::Not(forbidden) = piece else { break };
            if self.forbids(forbidden, text, terms)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub fn forbids(
        &self,
        forbidden: &Forbidden<Box<[Atom]>>,
        text: &[Atom],
        Terms { automata, budget, .. }: &mut Terms,
    ) -> Result<bool, Limit> {
        Ok(match forbidden {
            Forbidden::Text(start) => text.starts_with(start),
            Forbidden::Type(of) => {
                automata.of(*of).prefix(text, Extent::Shortest, budget)?.is_some()
            }
            Forbidden::Token(token) => {
                let read = self.definition.lexicon.read_token(text, automata, budget)?;
                read.is_some_and(|(read, _)| read == *token)
            }
        })
    }

    /// Whether the lexer reads the first `length` atoms of `text` as `token`.
    pub fn reads(
        &self,
        token: Option<TokenId>,
        length: usize,
        text: &[Atom],
        Terms { automata, budget, .. }: &mut Terms,
    ) -> Result<bool, Limit> {
        let Some(token) = token else { return Ok(true) };
        let read = self.definition.lexicon.read_token(text, automata, budget)?;
        Ok(read == Some((token, length as u32)))
    }

    /// Whether layout that comes before `text` can stop there, as it cannot before two `-` that open a comment.
    fn is_clear(&mut self, text: &[Atom], terms: &mut Terms) -> Result<bool, Limit> {
        Ok(!self.gaps[0].is_empty() || self.is_gap(0, text, terms)?)
    }

    /// Whether the layout at the start of `text` can be just the gap that it starts with.
    fn is_gap(&mut self, gap: usize, text: &[Atom], terms: &mut Terms) -> Result<bool, Limit> {
        let (lexicon, length) = (&self.definition.lexicon, self.gaps[gap].len());
        let (Some(Layout::Answer(_)), Some(opening)) = (&lexicon.layout, lexicon.opening) else {
            let read = lexicon.read_layout(text, &mut terms.automata, &mut terms.budget)?;
            return Ok(read as usize == length);
        };
        let key = (gap, text[..text.len().min(length + FOLLOWING)].to_vec());
        if let Some(&fits) = self.fits.get(&key) {
            return Ok(fits);
        }
        let mark = terms.mark();
        let mut term = |atoms: &[Atom]| -> Term {
            terms.text(&String::from_iter(atoms.iter().filter_map(|atom| atom.terminal())))
        };
        let (input, following) = (term(&key.1[..length]), term(&key.1[length..]));
        let question = [terms.import(&[Token::Constant(opening)]), input, following];
        let values = self.oracle.ask(question, MAX_TRIAL_STEPS, terms)?;
        terms.undo(&mark);
        self.oracle.forget();
        Ok(*self.fits.entry(key).or_insert(values.is_none_or(|values| !values.is_empty())))
    }
}

/// The layouts to choose from, the shortest first: none, a space and a line end, and where those
/// two are no layout, the shortest that there are.
fn gaps(runner: &Runner, budget: &mut Budget) -> Result<Vec<String>, Limit> {
    /// How many are wanted, and the steps in which a listing has to find them.
    const ENOUGH: usize = 3;
    const STEPS: u32 = 2_000;
    let Some(opening) = runner.compiled.definition.lexicon.opening else {
        return Ok(vec![String::new()]);
    };
    let layout = Runner { start: [Token::Constant(opening)].into(), ..runner.relaxed() };
    let is_layout = |text: &str, budget: &Budget| {
        layout.recognize(text, &share(budget, MAX_TRIAL_STEPS)).verdict() == Verdict::Accept
    };
    let plain = ["", " ", "\n"].into_iter().filter(|gap| is_layout(gap, budget));
    let mut gaps: Vec<String> = plain.map(String::from).collect();
    if gaps.iter().all(String::is_empty) {
        let mut listing = Listing::new(&layout, &Outline::new(&layout, None, budget)?, budget)?;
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
