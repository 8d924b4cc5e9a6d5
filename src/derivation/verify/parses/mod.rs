//! Which parse each step belongs to, so that its guards can be checked against that parse's text.
//!
//! A *parse* is the pairs and the text that stand side by side in the whole configuration, or in the
//! inverse that a query holds. Under an even number of inverses it runs from one pair to its text,
//! and under an odd number the other way. Its steps are kept until it ends, in whatever order they
//! come and whatever comes between them.

mod placing;

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::guards::is_guarded;
use super::step::{Rewrite, operand_around};
use super::{Stop, Verifier, fault};
use crate::algebra::{Token, term};
use crate::grammar::Citation;
use crate::id::id;
use crate::limits::bytes_of;
pub(super) use placing::Scene;

id! {
    /// A parse goes by the number of the step at which it began.
    ParseId
}

#[derive(Default)]
pub(super) struct Parses {
    /// That of each pair of the configuration, from left to right.
    owners: Vec<ParseId>,
    open: FxHashMap<ParseId, Parse>,
    /// The bytes that those take.
    pub memory: usize,
}

#[derive(Default)]
struct Parse {
    is_inverted: bool,
    /// How many pairs it has now.
    pairs: usize,
    /// Empty until it is known.
    text: Vec<Token>,
    steps: Vec<Step>,
    memory: usize,
}

/// A step of Axiom 1.
struct Step {
    number: usize,
    /// Where it is in the file.
    offset: usize,
    claimed: Option<Vec<Citation>>,
    /// From the left. There are several if it does not show which of some equal pairs it rewrote.
    readings: Vec<Reading>,
}

/// What some items side by side hold.
#[derive(Clone, Copy, Default)]
struct Census {
    pairs: usize,
    /// Not counting those in pairs.
    atoms: u64,
}

struct Reading {
    /// What stands left of the pair in its parse.
    before: Census,
    body: Census,
    /// Left out if some rule without a guard makes the step.
    sides: Option<Sides>,
}

struct Sides {
    pair: Vec<Token>,
    body: Vec<Token>,
}

impl Census {
    fn of(term: &[Token]) -> Self {
        let pairs = items(term).filter(|item| term[item.start] == Token::Pair).count();
        Self { pairs, atoms: (items(term).count() - pairs) as u64 }
    }
}

impl Step {
    fn memory(&self) -> usize {
        let sides = self.readings.iter().flat_map(|reading| &reading.sides);
        let tokens: usize = sides.map(|it| bytes_of(&it.pair) + bytes_of(&it.body)).sum();
        let claimed = self.claimed.as_deref().map_or(0, bytes_of);
        size_of::<Self>() + bytes_of(&self.readings) + claimed + tokens
    }
}

impl Parses {
    /// Those of a derivation's first configuration.
    pub fn starting() -> Self {
        let first = Parse { pairs: 1, ..Parse::default() };
        Self {
            owners: vec![ParseId(0)],
            open: FxHashMap::from_iter([(ParseId(0), first)]),
            memory: 0,
        }
    }
}

fn items(term: &[Token]) -> impl Iterator<Item = Range<usize>> {
    let from = |start: usize| (start < term.len()).then(|| start..term::item_end(term, start));
    std::iter::successors(from(0), move |item| from(item.end))
}

fn count_pairs(term: &[Token]) -> usize {
    term.iter().filter(|&&token| token == Token::Pair).count()
}

/// For each pair in `operand` of `term`, its place among all the pairs of `term`. `None` if
/// anything but text stands between them.
fn places_of_pairs(term: &[Token], operand: Range<usize>) -> Option<Vec<usize>> {
    let (mut place, mut places) = (count_pairs(&term[..operand.start]), Vec::new());
    let operand = &term[operand];
    for item in items(operand).map(|item| &operand[item]) {
        if item[0] == Token::Pair {
            places.push(place);
            place += count_pairs(item);
        } else if !term::is_answer(item) {
            return None;
        }
    }
    Some(places)
}

fn tangled<T>() -> Result<T, Stop> {
    fault(
        "the text beside its pair is being rewritten too, so its tokens and lookaheads have no \
         text to be checked against; finish one parse before the other takes its text",
    )
}

impl Verifier<'_> {
    /// Follows a step of Axiom 4, which ends a query's parse, or if it is inverted begins one.
    pub(super) fn follow_query(&mut self, rewrite: &Rewrite) -> Result<(), Stop> {
        let place = count_pairs(&rewrite.holder[..rewrite.range.start]);
        if rewrite.inverted {
            self.parses.owners.insert(place, ParseId::new(self.step));
            self.parses
                .open
                .insert(ParseId::new(self.step), Parse { pairs: 1, ..Parse::default() });
            return Ok(());
        }
        let owner = self.parses.owners.remove(place);
        match self.parses.open.remove(&owner) {
            Some(parse) if parse.is_inverted && parse.pairs == 1 => self.close(&parse),
            _ => tangled(),
        }
    }

    /// Follows a step of Axiom 1, which is any of `rewrites`. They are all in one parse.
    pub(super) fn follow_pair(
        &mut self,
        rewrites: &[Rewrite],
        claimed: Option<&[Citation]>,
    ) -> Result<(), Stop> {
        let Rewrite { holder, ref range, result, inverted, .. } = rewrites[0];
        let Parses { owners, open, .. } = &mut self.parses;
        // It could belong to any of the parses, and the derivation proves as much without it.
        if holder[range.clone()] == *result && open.len() > 1 {
            return Ok(());
        }
        let operand = operand_around(holder, range.start);
        let Some(places) = places_of_pairs(holder, operand.clone()) else { return tangled() };
        let (place, made) = (count_pairs(&holder[..range.start]), count_pairs(result));
        let members: Vec<ParseId> = if inverted {
            let taken: Vec<_> =
                owners.splice(place..place + made, [ParseId::new(self.step)]).collect();
            places.iter().filter(|&&it| it != place).map(|&it| owners[it]).chain(taken).collect()
        } else {
            places.iter().map(|&it| owners[it]).collect()
        };
        let text = || {
            [&holder[operand.start..range.start], result, &holder[range.end..operand.end]].concat()
        };
        let owner = members.first().copied().unwrap_or(ParseId::new(self.step));
        let begun = || Parse { is_inverted: true, text: text(), ..Parse::default() };
        let mut parse = open.remove(&owner).unwrap_or_else(begun);
        let is_whole = parse.pairs == members.len() && members.iter().all(|&it| it == owner);
        if !is_whole || parse.is_inverted != inverted {
            return tangled();
        }
        let now = if inverted { 1 } else { made };
        owners.splice(place..=place, std::iter::repeat_n(owner, now));
        parse.pairs = places.len() - 1 + now;

        let step = Step {
            number: self.step,
            offset: self.span.start,
            claimed: claimed.map(<[_]>::to_vec),
            readings: rewrites.iter().map(|it| self.reading(it, operand.start)).collect(),
        };
        let memory = step.memory() + if members.is_empty() { bytes_of(&parse.text) } else { 0 };
        self.parses.memory += memory;
        parse.memory += memory;
        parse.steps.push(step);
        if parse.pairs > 0 {
            self.parses.open.insert(owner, parse);
            return Ok(());
        }
        parse.text = text();
        parse.steps.reverse();
        self.close(&parse)
    }

    /// `rewrite`, in a parse that begins at `start` of its configuration.
    fn reading(&self, rewrite: &Rewrite, start: usize) -> Reading {
        let Rewrite { holder, range, result, rules, .. } = rewrite;
        let is_guarded = rules.iter().any(|&rule| is_guarded(&self.definition.rules[rule]));
        let sides = || Sides { pair: holder[range.clone()].to_vec(), body: result.to_vec() };
        Reading {
            before: Census::of(&holder[start..range.start]),
            body: Census::of(result),
            sides: is_guarded.then(sides),
        }
    }

    /// Ends `parse`, whose steps lead from its text to its pair.
    fn close(&mut self, parse: &Parse) -> Result<(), Stop> {
        self.check_guards(parse)?;
        self.parses.memory -= parse.memory;
        Ok(())
    }
}
