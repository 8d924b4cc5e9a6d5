//! Makes a counterexample small.
//!
//! Each move puts another proof in the place of one in the sentence's tree, so what comes out is
//! very likely a sentence again. It is kept if it still breaks the property and is shorter, or as
//! long and earlier in the order of code points. So shrinking ends.

use std::ops::Range;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::examiner::{Breach, Examiner, Judged};
use super::holes;
use crate::algebra::Token;
use crate::generate::{Aim, Drawer};
use crate::limits::{Budget, Limit};
use crate::sentences::Branch;
use crate::sorting::Order;

/// The most texts that are tried.
const MAX_TRIES: usize = 20_000;
/// How many small proofs are drawn for an answer, and up to what size.
const SMALL_DRAWS: usize = 24;
const SMALL_SIZE: usize = 4;
/// How many of those, and of the sentence's other parts, are put in the place of a name.
const SUBSTITUTES: usize = 12;
/// The words that others are renamed to.
const PLAIN_WORDS: [&str; 11] = ["0", "1", "2", "a", "b", "c", "d", "A", "B", "C", "D"];
/// The steps for drawing new sentences when no move is left, in case a smaller one fails too.
const FRESH_STEPS: u64 = 200_000;

pub(super) struct Shrinker<'a> {
    examiner: &'a Examiner<'a>,
    drawer: Drawer,
    budget: &'a mut Budget,
    /// The best so far, which the caller has even if a limit strikes.
    best: &'a mut (String, Breach),
    /// The one that is being shrunk. It ends in `space`, so that its last token can be moved.
    text: String,
    space: String,
    /// Its proof, with each pair before those within it.
    nodes: Rc<[Branch]>,
    tried: FxHashSet<String>,
    small: FxHashMap<Vec<Token>, Rc<[String]>>,
}

/// Shorter texts come first, and then those with plainer names: `a` before `b`, and `A` before `W`.
fn order(text: &str) -> (usize, &str) {
    (text.len(), text)
}

impl<'a> Shrinker<'a> {
    pub fn new(
        examiner: &'a Examiner<'a>,
        drawer: Drawer,
        best: &'a mut (String, Breach),
        budget: &'a mut Budget,
    ) -> Self {
        let (space, (text, nodes, tried, small)) = (drawer.space().to_owned(), Default::default());
        Self { examiner, drawer, budget, best, text, space, nodes, tried, small }
    }

    pub fn run(mut self) -> Result<(), Limit> {
        self.shrink(self.best.0.clone())?;
        let (size, answer) = (self.nodes.len(), &*self.examiner.runner.start);
        let end = self.budget.spent() + FRESH_STEPS;
        while self.budget.spent() < end {
            let (claim, dice) = (&self.best.1.claim, &mut self.drawer.dice);
            let has_holes = (1..holes::MAX_TOKENS).contains(&claim.len()) && dice.one_in(2);
            let value = has_holes.then(|| holes::punch(claim, dice));
            let size = if has_holes { 0 } else { 1 + dice.below(size).min(dice.below(size)) };
            let aim = Aim { value: value.as_ref(), ..Aim::new(answer, size) };
            if let Some(text) = self.drawer.draw(aim, self.budget)?
                && text.replace(&self.space, "").len() < self.best.0.len()
                && self.breaks(&text)?
            {
                self.shrink(text)?;
            }
        }
        Ok(())
    }

    fn shrink(&mut self, text: String) -> Result<(), Limit> {
        let spaced = text.clone() + &self.space;
        let is_spaced = !self.space.is_empty() && self.breaks(&spaced)?;
        self.adopt(if is_spaced { spaced } else { text })?;
        while self.replace_pairs()?
            || self.simplify_words()?
            || self.splice()?
            || self.substitute()?
        {}
        // Last of all, since a part that has lost its layout cannot be moved.
        let mut text = self.text.clone();
        self.tried.clear();
        let spaces = self.text.rmatch_indices(&self.space).filter(|_| !self.space.is_empty());
        for span in Vec::from_iter(spaces.map(|(at, space)| at..at + space.len())) {
            let (before, after) = (&text[..span.start], &text[span.end..]);
            // A lexer may tell two words apart without a space, but a reader does not.
            let joins_words = before.ends_with(is_in_word) && after.starts_with(is_in_word);
            let tighter = [before, after].concat();
            if !joins_words && self.breaks(&tighter)? {
                text = tighter;
            }
        }
        Ok(())
    }

    /// Whether `text` is new and breaks the property.
    fn breaks(&mut self, text: &str) -> Result<bool, Limit> {
        if self.tried.len() >= MAX_TRIES || !self.tried.insert(text.to_owned()) {
            return Ok(false);
        }
        let Judged::Fails(breach) = self.examiner.judge(text, self.budget)? else {
            return Ok(false);
        };
        if order(text) < order(&self.best.0) {
            *self.best = (text.to_owned(), breach);
        }
        Ok(true)
    }

    /// Puts `part` in the place of `span`, if that is a step forward.
    fn replace(&mut self, span: &Range<usize>, part: &str) -> Result<bool, Limit> {
        self.budget.draw(1, self.tried.len() * self.text.len())?;
        if order(part) >= order(&self.text[span.clone()]) {
            return Ok(false);
        }
        let text = [&self.text[..span.start], part, &self.text[span.end..]].concat();
        let breaks = self.breaks(&text)?;
        if breaks {
            self.adopt(text)?;
        }
        Ok(breaks)
    }

    fn adopt(&mut self, text: String) -> Result<(), Limit> {
        let outcome = self.examiner.prove(&text, self.budget)?;
        self.nodes = Branch::all(&text, &outcome, self.budget)?.into();
        self.text = text;
        Ok(())
    }

    /// Some of the shortest texts of `answer`, the shortest first.
    fn small_texts(&mut self, answer: &[Token]) -> Result<Rc<[String]>, Limit> {
        if let Some(texts) = self.small.get(answer) {
            return Ok(Rc::clone(texts));
        }
        let mut texts = Vec::new();
        for draw in 0..SMALL_DRAWS {
            let aim = Aim::new(answer, 1 + draw % SMALL_SIZE);
            let text = self.drawer.draw(aim, self.budget)?.filter(|text| !text.is_empty());
            texts.extend(text.map(|text| text + &self.space));
        }
        texts.order_by(|a, b| order(a).cmp(&order(b)));
        texts.dedup();
        Ok(Rc::clone(self.small.entry(answer.to_vec()).or_insert(texts.into())))
    }

    /// Tries for each pair nothing, what it holds, its operator's other texts here, and small new ones.
    fn replace_pairs(&mut self) -> Result<bool, Limit> {
        let (mut place, mut has_shrunk) = (0, false);
        'nodes: while place < self.nodes.len() && self.tried.len() < MAX_TRIES {
            let (nodes, text) = (Rc::clone(&self.nodes), self.text.clone());
            let node = &nodes[place];
            let is_kin = |it: &&Branch| {
                node.holds(it) || (it.operator == node.operator && it.operator.is_some())
            };
            let mut parts =
                Vec::from_iter(nodes.iter().filter(is_kin).map(|it| &text[it.span.clone()]));
            // A rung of a ladder has no text that the one above it lacks.
            let is_rung = place > 0
                && nodes[place - 1].span == node.span
                && nodes[place - 1].operator.is_some();
            let small = if is_rung { Rc::default() } else { self.small_texts(&node.answer)? };
            parts.extend(small.iter().map(String::as_str).chain([""]));
            parts.order_by_key(|part| order(part));
            parts.dedup();
            for part in parts {
                // Two types that have to agree can only change together.
                let (own, all) = (&text[node.span.clone()], 0..text.len());
                let is_twin = !part.is_empty() && text.matches(own).count() > 1;
                if self.replace(&node.span, part)?
                    || (is_twin && self.replace(&all, &text.replace(own, part))?)
                {
                    has_shrunk = true;
                    continue 'nodes;
                }
            }
            place += 1;
        }
        Ok(has_shrunk)
    }

    /// Goes on from the place of one pair with a later one of its operator, and drops all between them.
    fn splice(&mut self) -> Result<bool, Limit> {
        let nodes = Rc::clone(&self.nodes);
        for (place, first) in nodes.iter().enumerate() {
            for later in nodes[place..].iter().filter(|it| it.operator == first.operator) {
                if first.span.end <= later.span.start
                    && self.replace(&(first.span.start..later.span.start), "")?
                {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Shortens names, numbers and strings, and makes them plain: one at a time, or all that are alike.
    fn simplify_words(&mut self) -> Result<bool, Limit> {
        let (text, mut has_shrunk) = (self.text.clone(), false);
        for word in IndexSet::<&str>::from_iter(words(&text).map(|span| &text[span])) {
            let ends = word.char_indices().skip(1).flat_map(|(at, _)| [&word[..at], &word[at..]]);
            // A name such as `v7` may have to keep its first letter.
            let stem = word.trim_end_matches(|c: char| c.is_ascii_digit());
            let numbered = PLAIN_WORDS.map(|plain| stem.to_owned() + plain);
            let plain = PLAIN_WORDS.into_iter().chain(ends).map(str::to_owned);
            for plain in plain.chain(numbered.into_iter().filter(|_| stem != word)) {
                let (all, renamed) = (0..self.text.len(), rename(&self.text, word, &plain));
                has_shrunk |= self.replace(&all, &renamed)?;
            }
        }
        if has_shrunk {
            return Ok(true);
        }
        let plain = words(&text).flat_map(|span| PLAIN_WORDS.map(|plain| (span.clone(), plain)));
        let inner = text.char_indices().filter(|&(_, c)| !self.space.contains(c));
        let dropped = Vec::from_iter(inner.map(|(at, c)| (at..at + c.len_utf8(), "")));
        for (span, part) in plain.chain(dropped) {
            if self.replace(&span, part)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Lifts a pair out from under what binds a name in it, with another text in the name's place.
    fn substitute(&mut self) -> Result<bool, Limit> {
        let (nodes, text) = (Rc::clone(&self.nodes), self.text.clone());
        let own = |node: &Branch| &text[node.span.clone()];
        let count = |within: &str, word: &str| {
            words(within).filter(|it| within[it.clone()] == *word).count()
        };
        let mut met = FxHashSet::default();
        for name in nodes.iter() {
            let word = own(name).trim();
            if count(&text, word) < 2 || !met.insert((word, name.operator)) {
                continue;
            }
            let small = self.small_texts(&name.answer)?;
            let kin = nodes.iter().filter(|it| it.operator == name.operator);
            let others = kin.map(|it| &text[it.span.clone()]);
            let others = others.chain(small.iter().map(String::as_str)).map(str::trim);
            let mut others = Vec::from_iter(others.filter(|other| count(other, word) == 0));
            others.order_by_key(|other| (words(other).all(|it| it.len() == 1), order(other)));
            others.dedup();
            let users = nodes.iter().filter(|it| it.holds(name));
            for user in users.filter(|it| count(own(it), word) < count(&text, word)) {
                for other in others.iter().take(SUBSTITUTES) {
                    let part = rename(own(user), word, other);
                    for outer in nodes.iter().filter(|outer| outer.holds(user)) {
                        if self.replace(&outer.span, &part)? {
                            return Ok(true);
                        }
                    }
                }
            }
        }
        Ok(false)
    }
}

/// Greek letters are mostly signs, as the `λ` of `λx` is.
fn is_in_word(c: char) -> bool {
    c == '_' || (c.is_alphanumeric() && !('Α'..='ω').contains(&c))
}

/// The longest runs of letters, digits and underscores.
fn words(text: &str) -> impl Iterator<Item = Range<usize>> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let start = end + text[end..].find(is_in_word)?;
        end = text[start..].find(|c| !is_in_word(c)).map_or(text.len(), |length| start + length);
        Some(start..end)
    })
}

/// `text` with `new` for each whole `word`.
fn rename(text: &str, word: &str, new: &str) -> String {
    let (mut renamed, mut done) = (String::new(), 0);
    for span in words(text).filter(|span| text[span.clone()] == *word) {
        renamed.extend([&text[done..span.start], new]);
        done = span.end;
    }
    renamed + &text[done..]
}
