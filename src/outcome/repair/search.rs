//! The search for an edit that mends one error.

use std::cmp::Reverse;
use std::ops::Range;

use indexmap::IndexSet;

use super::insertions::{Insertion, Word, insertions};
use super::reparse::{Reach, Reparse};
use super::units::{Unit, is_in_word};
use crate::engine::{Findings, Wants};
use crate::grammar::lexicon::Spelling;
use crate::limits::Limit;
use crate::sorting::Order;

/// A slip may lie so many units before the place where it shows.
const BACK: usize = 4;
/// An edit has to let the parse read so many more units.
const PROGRESS: usize = 3;
/// Edits are tried on so many characters after the error, and so many of those that tie go on to the next round.
const ROUNDS: [(usize, usize); 3] = [(120, 24), (2000, 4), (usize::MAX, 1)];
/// The most units that are skipped and put in near an error, and how far back that may begin.
const SKIPPED: usize = 24;
const INSERTED: usize = 8;
const SKIP_BACK: usize = 2;
/// The most that are skipped before the rest of the text is given up, and that may close what is open.
const FAR: usize = 400;
const CLOSERS: usize = 200;
/// How many insertions are tried for each of those.
const CHOICES: usize = 20;
/// The words that are offered as names, and the characters in which they are looked for.
const WORDS: [usize; 2] = [5, 3];
const NEIGHBOURHOOD: usize = 2000;

/// An edit of the text that is being parsed.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Change {
    pub span: Range<usize>,
    pub text: String,
    /// The units that it deletes and puts in. A replacement counts once.
    pub cost: usize,
    ends_in_guess: bool,
}

/// A change that has mended the error.
struct Success {
    change: Change,
    /// How far the parse then gets, in the text as it is. It is past the end if that is accepted.
    reach: usize,
    /// The pieces that it reads: in all, and among the units that it has to get past.
    pieces: usize,
    first_pieces: usize,
}

pub(super) struct Search<'a, 'p> {
    parse: &'a mut Reparse<'p>,
    error: usize,
    /// No edit starts before this.
    floor: usize,
    /// Whether a guard that may have a message has failed at the error itself.
    is_at_guard: bool,
    /// The last units before the error, and those from it on.
    before: Vec<Unit>,
    after: Vec<Unit>,
    words: Vec<Word>,
    /// What could have come at the error.
    expected: Vec<Insertion>,
    /// Whether text that is read in one piece counts as progress. An edit that opens a string gets far that way,
    /// but so does any in a regular language.
    is_lax: bool,
}

impl<'a, 'p> Search<'a, 'p> {
    pub fn new(
        parse: &'a mut Reparse<'p>,
        (error, wants): (usize, &Wants),
        floor: usize,
    ) -> Result<Self, Limit> {
        let origin = parse.run.origin();
        let is_at_guard = parse.run.parts().1.watches.has_failed_guard(origin + error as u32);
        let frontier = parse.frontier()?;
        let floor = floor.max(frontier.end).min(error);
        let mut before = parse.units(frontier.start.min(error)..error, usize::MAX)?;
        before.retain(|unit| unit.span.start >= floor);
        before.drain(..before.len().saturating_sub(BACK));
        let after = parse.units(error..parse.text.len(), FAR + PROGRESS)?;
        let (words, expected, is_lax) = Default::default();
        let mut search =
            Self { parse, error, floor, is_at_guard, before, after, words, expected, is_lax };
        search.words = search.words()?;
        search.expected = search.insertions(wants);
        Ok(search)
    }

    /// The nearest words on either side that are no keywords.
    fn words(&mut self) -> Result<Vec<Word>, Limit> {
        let (text, lexicon) = (&self.parse.text, &self.parse.definition().lexicon);
        let is_start = |&at: &usize| is_in_word(text[at]) && (at == 0 || !is_in_word(text[at - 1]));
        let before = Vec::from_iter(
            (self.error.saturating_sub(NEIGHBOURHOOD)..self.error).rev().filter(is_start),
        );
        let after = Vec::from_iter(
            (self.error..text.len().min(self.error + NEIGHBOURHOOD)).filter(is_start),
        );
        let mut words = IndexSet::new();
        for (starts, count) in [before, after].into_iter().zip(WORDS) {
            let most = words.len() + count;
            for start in starts {
                let token = self.parse.token_at(start)?.map(|(token, _)| token);
                let word = self.parse.text[start..]
                    .iter()
                    .take(NEIGHBOURHOOD)
                    .take_while(|&&c| is_in_word(c));
                if words.len() == most {
                    break;
                } else if token.is_none_or(|it| matches!(lexicon.tokens[it].1, Spelling::Kind(_))) {
                    words.insert((word.collect(), token));
                }
            }
        }
        Ok(words.into_iter().collect())
    }

    fn insertions(&mut self, wants: &Wants) -> Vec<Insertion> {
        let definition = self.parse.definition();
        let (work, observer) = self.parse.run.parts();
        insertions(wants, &self.words, definition, (&work.store, &observer.watches))
    }

    /// What could come after the text up to `end` and then `new`.
    fn expected_after(&mut self, end: usize, new: &str) -> Result<(Reach, Vec<Insertion>), Limit> {
        let (reach, Findings { text, layout, .. }) = self.parse.probe(end, new)?;
        Ok((reach, self.insertions(if text.expected.is_empty() { &layout } else { &text })))
    }

    /// The places at which an edit may start, the nearest first, each with what could come there.
    fn starts(&mut self, back: usize) -> Result<Vec<(usize, Vec<Insertion>)>, Limit> {
        let mut starts = vec![(self.error, self.expected.clone())];
        for start in Vec::from_iter(self.before.iter().rev().take(back).map(|unit| unit.span.start))
        {
            starts.push((start, self.expected_after(start, "")?.1));
        }
        Ok(starts)
    }

    /// Where the units from `start` on end.
    fn ends(&self, start: usize) -> impl Iterator<Item = usize> {
        let units = self.before.iter().chain(&self.after);
        units.filter(move |unit| unit.span.start >= start).map(|unit| unit.span.end)
    }

    /// `parts` side by side after the text up to `start`, with a space where two tokens might run together.
    fn joined(&self, start: usize, parts: &[Insertion], next: Option<char>) -> String {
        let has_layout = self.parse.definition().lexicon.layout.is_some();
        let is_apart = |c: char| c.is_whitespace() || "()[]{},;".contains(c);
        let (mut text, mut last) =
            (String::new(), start.checked_sub(1).map(|at| self.parse.text[at]));
        let touches = |last: Option<char>, next: Option<char>| {
            has_layout
                && last.zip(next).is_some_and(|(last, next)| !is_apart(last) && !is_apart(next))
        };
        for part in parts {
            text.extend((part.is_token && touches(last, part.text.chars().next())).then_some(' '));
            text += &part.text;
            last = text.chars().next_back().or(last);
        }
        let is_open = parts.last().map_or(last.is_some_and(is_in_word), |part| part.is_token);
        text.extend((is_open && touches(last, next)).then_some(' '));
        text
    }

    /// `parts` in the place of `span`.
    fn change(&mut self, mut span: Range<usize>, parts: &[Insertion], cost: usize) -> Change {
        // A token that is missing at the end of a line belongs there, and not in a comment after it.
        let origin = self.parse.run.origin();
        let watches = &self.parse.run.parts().1.watches;
        let early = (watches.before_layout(origin, origin + span.start as u32) - origin) as usize;
        let text = &self.parse.text;
        let ends_line = span.start == text.len() || text[early..span.start].contains(&'\n');
        if span.is_empty()
            && ends_line
            && early >= self.floor
            && parts.iter().all(|part| part.is_token)
        {
            span = early..early;
        }
        let ends_in_guess = parts.last().is_some_and(|part| part.is_guess);
        Change {
            text: self.joined(span.start, parts, text.get(span.end).copied()),
            span,
            cost,
            ends_in_guess,
        }
    }

    /// How far `change` lets the parse get, looking `horizon` characters ahead, if that is far enough.
    fn attempt(&mut self, change: &Change, horizon: usize) -> Result<Option<Success>, Limit> {
        let (Change { span, text, .. }, whole) = (change, self.parse.text.len());
        let from = span.end.max(self.error);
        let units = &self.after[self.after.partition_point(|unit| unit.span.start < from)..];
        let next = units.first().map_or(whole, |unit| unit.span.start);
        let mut ends = units.iter().filter(|unit| !unit.is_blank).map(|unit| unit.span.end);
        let (units, enough) = (ends.clone().take(PROGRESS).count(), ends.nth(PROGRESS - 1));
        // It is cut at the end of a line, so that few tokens are cut in two.
        let cut = from.saturating_add(horizon).max(enough.unwrap_or(whole)).min(whole);
        let cut =
            cut + self.parse.text[cut..].iter().take(horizon).take_while(|&&c| c != '\n').count();
        let Reach { is_accepted, offset, is_at_guard, pieces } =
            self.parse.attempt(span, text, from..cut)?;
        let Some(reach) =
            offset.checked_sub(span.start + text.chars().count()).map(|past| span.end + past)
        else {
            return Ok(None);
        };
        let is_in_pieces = self.is_lax || pieces.len() >= PROGRESS.min(units);
        let is_enough = match enough.or((units > 0).then_some(whole)) {
            _ if is_accepted => is_in_pieces,
            // The guard is an error of its own, unless it is this one, or refuses a name that has been made up.
            _ if is_at_guard && reach >= from => {
                let is_refused = change.ends_in_guess && !self.is_lax && reach <= next;
                !(is_refused || self.is_at_guard && reach == from)
            }
            end => end.is_some_and(|end| reach >= end) && is_in_pieces,
        };
        let first_pieces =
            pieces.partition_point(|&end| end + reach <= enough.unwrap_or(whole) + offset).min(2);
        let reach = reach + usize::from(is_accepted && cut == whole);
        Ok(is_enough.then(|| Success {
            change: change.clone(),
            reach,
            pieces: pieces.len(),
            first_pieces,
        }))
    }

    /// The one of `changes` that gets furthest, or else the first of those.
    fn best(&mut self, mut changes: Vec<Change>) -> Result<Option<Change>, Limit> {
        for (horizon, kept) in ROUNDS {
            let mut successes = Vec::new();
            for change in &changes {
                successes.extend(self.attempt(change, horizon)?);
            }
            // One that reads far fewer pieces than another has hidden the text in a comment or a string.
            let most = successes.iter().map(|it| it.first_pieces).max().unwrap_or(0);
            successes.retain(|it| it.first_pieces > 0 || most < 2);
            let most = successes.iter().map(|it| it.pieces).max().unwrap_or(0);
            successes.retain(|it| 2 * (it.pieces + 2) >= most);
            // How far each is tried depends on where it ends.
            let horizon = self.error.saturating_add(horizon);
            successes.order_by_key(|it| Reverse(it.reach.min(horizon)));
            let furthest = successes.first().map_or(0, |it| it.reach.min(horizon));
            successes.retain(|it| it.reach >= furthest);
            changes = successes.into_iter().take(kept).map(|it| it.change).collect();
            if changes.len() < 2 || furthest < horizon {
                break;
            }
        }
        Ok(changes.into_iter().next())
    }

    /// The best insertion, deletion or replacement of one unit.
    pub fn simple(&mut self) -> Result<Option<Change>, Limit> {
        let mut changes = IndexSet::new();
        for (start, expected) in self.starts(BACK)? {
            let unit = self.before.iter().chain(&self.after).find(|unit| unit.span.start == start);
            // Where the lexer reads nothing, one character may be all that is wrong.
            let ends = unit
                .iter()
                .flat_map(|unit| [Some(unit.span.end), unit.token.is_none().then_some(start + 1)]);
            let ends = Vec::from_iter(ends.flatten());
            for part in &expected {
                changes.insert(self.change(start..start, std::slice::from_ref(part), 1));
            }
            for &end in &ends {
                changes.insert(self.change(start..end, &[], 1));
            }
            for (end, part) in ends.iter().flat_map(|&end| expected.iter().map(move |it| (end, it)))
            {
                changes.insert(self.change(start..end, std::slice::from_ref(part), 1));
            }
        }
        self.best(changes.into_iter().collect())
    }

    /// Up to `most` insertions at `start` that close what is open there, the innermost first, after Röhrich (1980).
    fn closers(
        &mut self,
        start: usize,
        mut expected: Vec<Insertion>,
        most: usize,
    ) -> Result<Vec<Insertion>, Limit> {
        let mut closers = Vec::new();
        'closers: while closers.len() < most {
            for next in std::mem::take(&mut expected).into_iter().take(CHOICES) {
                closers.push(next);
                let change = self.change(start..start, &closers, 0);
                let (reach, then) = self.expected_after(
                    change.span.start,
                    &self.joined(change.span.start, &closers, None),
                )?;
                // A check of the whole text may fail, once there is nothing left to close.
                let may_be_whole = reach.is_at_guard && start == self.parse.text.len();
                if reach.is_accepted || (may_be_whole && self.attempt(&change, 0)?.is_some()) {
                    break 'closers;
                } else if !then.is_empty() {
                    expected = then;
                    continue 'closers;
                }
                closers.pop();
            }
            break;
        }
        Ok(closers)
    }

    /// The best of the cheapest ways to skip to where the parse can go on. If it `may_close`, it first closes
    /// some of what is open.
    pub fn skipping(&mut self, may_close: bool) -> Result<Option<Change>, Limit> {
        let mut changes = Vec::new();
        for (back, (start, expected)) in self.starts(SKIP_BACK)?.into_iter().enumerate() {
            let most = if self.after.is_empty() && back == 0 { CLOSERS } else { INSERTED };
            let closers = self.closers(start, expected, if may_close { most } else { 0 })?;
            let ends = Vec::from_iter(
                [start].into_iter().chain(self.ends(start)).take(SKIPPED).enumerate(),
            );
            for count in
                (0..=closers.len()).filter(|&count| count <= INSERTED || count == closers.len())
            {
                for &(skipped, end) in ends.iter().filter(|(skipped, _)| skipped + count > 1) {
                    changes.push(self.change(start..end, &closers[..count], skipped + count));
                }
            }
        }
        changes.order_by_key(|change| change.cost);
        for (place, change) in changes.iter().enumerate() {
            if self.attempt(change, ROUNDS[0].0)?.is_some() {
                let rivals = changes[place..].iter().take_while(|it| it.cost <= change.cost + 2);
                return self.best(rivals.cloned().collect());
            }
        }
        Ok(None)
    }

    /// What is left if nothing else helps: to count any progress, to skip far, or to drop the rest of the text.
    pub fn last_resort(&mut self) -> Result<Option<Change>, Limit> {
        self.is_lax = true;
        if let Some(change) = self.simple()? {
            return Ok(Some(change));
        }
        let (error, whole) = (self.error, self.parse.text.len());
        let closers = self.closers(error, self.expected.clone(), CLOSERS)?;
        let ends = Vec::from_iter(self.ends(error).enumerate().take(FAR).skip(SKIPPED - 1));
        let skips = ends
            .into_iter()
            .flat_map(|it| (0..=closers.len().min(SKIP_BACK)).map(move |count| (it, count)));
        for ((skipped, end), count) in skips.chain([((FAR, whole), closers.len())]) {
            let change = self.change(error..end, &closers[..count], skipped + count);
            if self.attempt(&change, ROUNDS[0].0)?.is_some() {
                return Ok(Some(change));
            }
        }
        Ok(None)
    }
}
