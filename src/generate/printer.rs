//! A shortest text of an [`Outline`], with the layout that its tokens need.
//!
//! It is written from its end, by the shortest production of each nonterminal. Only where a lookahead
//! or the lexer refuses that is another tried, so the time is linear in the text.

use super::outline::{Nonterminal, Outline, Production, Symbol};
use super::spacing::{Draft, Spacing};
use super::terms::Terms;
use crate::algebra::Value;
use crate::engine::Runner;
use crate::grammar::Definition;
use crate::grammar::rule::{Maker, Role};
use crate::limits::{Budget, Limit, bytes_of};
use crate::sorting::Order;

/// The choices that are taken back, without getting any further, before it gives up.
const MAX_RETRIES: usize = 2_000;
/// How far up a nonterminal is looked for, to keep it from being put in brackets again and again.
const MAX_ANCESTORS: usize = 256;
/// What stands in the text for a foreign part.
const FOREIGN: &str = "\u{fffc}";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Style {
    /// As little layout as there can be.
    Tight,
    /// Spaces where a person would put them.
    Plain,
}

pub(crate) enum Printed {
    Text(String),
    /// The outline has no text at all.
    Nothing,
    /// No way was found to write one.
    Stuck,
}

/// A production that is being written, and how many of its symbols are left.
#[derive(Clone, Copy)]
struct Cursor {
    frame: usize,
    left: usize,
}

struct Frame<'a> {
    of: Nonterminal,
    production: &'a Production,
    /// Where its call stands.
    parent: Option<Cursor>,
}

/// What goes back when a choice is taken back.
#[derive(Clone, Copy, Default)]
struct State {
    frames: usize,
    written: usize,
    foreign: usize,
    /// Whether the text so far starts with what should have no space before it.
    clings: bool,
    /// Whether it starts with white space that was left empty.
    is_blank: bool,
}

pub(super) struct Printer<'a> {
    definition: &'a Definition,
    outline: &'a Outline,
    spacing: &'a Spacing,
    style: Style,
    frames: Vec<Frame<'a>>,
    state: State,
    draft: Draft,
    /// Each foreign part, from the last, with the number of characters after it.
    pub foreign: Vec<(usize, Value)>,
}

impl Outline {
    /// A text than which it has none much shorter.
    pub fn print(
        &self,
        runner: &Runner,
        style: Style,
        budget: &mut Budget,
    ) -> Result<Printed, Limit> {
        let (spacing, mut terms) =
            (Spacing::new(runner, budget)?, Terms::new(runner, budget.clone())?);
        let printed =
            Printer::new(self, &runner.compiled.definition, &spacing, style).print(&mut terms);
        *budget = terms.work.budget;
        printed
    }
}

impl<'a> Printer<'a> {
    pub fn new(
        outline: &'a Outline,
        definition: &'a Definition,
        spacing: &'a Spacing,
        style: Style,
    ) -> Self {
        let (frames, state, draft, foreign) = Default::default();
        Self { definition, outline, spacing, style, frames, state, draft, foreign }
    }

    /// The production for the shortest text.
    fn best(&self, of: Nonterminal) -> Option<&'a Production> {
        Some(&self.outline.productions[of][self.outline.best[of]?.1])
    }

    pub fn print(&mut self, terms: &mut Terms) -> Result<Printed, Limit> {
        let Some(production) = self.best(Nonterminal::START) else {
            return Ok(Printed::Nothing);
        };
        self.frames.push(Frame { of: Nonterminal::START, production, parent: None });
        let (mut cursor, mut option) = (Cursor { frame: 0, left: production.symbols.len() }, 0);
        let (mut choices, mut furthest, mut retries) = (Vec::new(), 0, 0);
        loop {
            terms.draw(1, bytes_of(&self.frames) + bytes_of(&choices))?;
            if cursor.left == 0 {
                let Some(parent) = self.frames[cursor.frame].parent else { break };
                cursor = parent;
                continue;
            }
            let (frames, foreign) = (self.frames.len(), self.foreign.len());
            let state = State { frames, written: self.draft.len, foreign, ..self.state };
            let (next, has_others) = self.step(cursor, option, terms)?;
            choices.extend(has_others.then_some((cursor, option + 1, state)));
            if let Some(next) = next {
                (cursor, option) = (next, 0);
                continue;
            }
            retries = if self.draft.len > furthest { 0 } else { retries + 1 };
            furthest = furthest.max(self.draft.len);
            let Some(choice) = choices.pop().filter(|_| retries < MAX_RETRIES) else {
                return Ok(Printed::Stuck);
            };
            (cursor, option, self.state) = choice;
            self.frames.truncate(self.state.frames);
            self.foreign.truncate(self.state.foreign);
            self.draft.len = self.state.written;
        }
        Ok(Printed::Text(self.draft.chars().collect()))
    }

    /// Takes an `option` for the symbol before `cursor`. It gives where to go on from unless that
    /// fails, and whether there may be another option.
    fn step(
        &mut self,
        cursor: Cursor,
        option: usize,
        terms: &mut Terms,
    ) -> Result<(Option<Cursor>, bool), Limit> {
        let (before, production) =
            (Cursor { left: cursor.left - 1, ..cursor }, self.frames[cursor.frame].production);
        let (holds, has_others) = match &production.symbols[before.left] {
            &Symbol::Call(of) => {
                let Some(production) = self.production(of, option, cursor) else {
                    return Ok((None, false));
                };
                // What a token's rule has after its text is its layout.
                let left = match production.rule.map(|rule| self.definition.rules[rule].maker) {
                    Some(Maker::Token(_)) => 1,
                    Some(Maker::EmptyToken) => 0,
                    _ => production.symbols.len(),
                };
                let is_empty_token = left == 0 && !production.symbols.is_empty();
                self.frames.push(Frame { of, production, parent: Some(before) });
                let inner = Cursor { frame: self.frames.len() - 1, left };
                // No space opens a text.
                self.state.clings |= is_empty_token && cursor.frame == 0;
                let holds = !is_empty_token || self.put("", inner, true, terms)?;
                return Ok((holds.then_some(inner), self.outline.productions[of].len() > 1));
            }
            &Symbol::Foreign(value, _) if production.token.is_none_or(|it| it == 1) => {
                let holds = self.put(FOREIGN, before, production.rule.is_none(), terms)?;
                self.foreign.push((self.draft.len.saturating_sub(1), value));
                (holds, false)
            }
            Symbol::Not(forbidden) => {
                (!self.spacing.forbids(forbidden, &self.draft, terms)?, false)
            }
            // A token is written whole, for the lexer to read.
            _ => {
                let (mut text, mut has_others, mut is_blank) = (String::new(), false, false);
                for symbol in
                    &production.symbols[before.left..production.token.unwrap_or(cursor.left)]
                {
                    match symbol {
                        Symbol::Text(own) => text += own,
                        Symbol::Member(of) => {
                            let members = &self.outline.graphs[of].shortest;
                            text.extend(members.get(option).or(members.last()).cloned());
                            has_others |= option + 1 < members.len();
                            is_blank = members.iter().any(|it| it == " ");
                        }
                        _ => {}
                    }
                }
                let holds = self.put(&text, before, false, terms)?;
                self.state.is_blank |= is_blank && text.is_empty();
                (holds, has_others)
            }
        };
        Ok((holds.then_some(before), has_others))
    }

    /// The production of `of` that is at `option` in the order of their lengths.
    fn production(&self, of: Nonterminal, option: usize, cursor: Cursor) -> Option<&'a Production> {
        let best = self.best(of)?;
        let Some(other) = option.checked_sub(1) else { return Some(best) };
        let parent = |at: &Cursor| self.frames[at.frame].parent;
        let mut ancestors = std::iter::successors(Some(cursor), parent).take(MAX_ANCESTORS);
        if ancestors.any(|at| self.frames[at.frame].of == of) {
            return None;
        }
        let others = self.outline.productions[of].iter().filter(|&it| !std::ptr::eq(it, best));
        let mut others =
            Vec::from_iter(others.filter_map(|it| Some((self.outline.length(&it.symbols)?, it))));
        others.order_by_key(|&(length, _)| length);
        others.get(other).map(|&(_, production)| production)
    }

    /// Writes the `text` at `cursor`, with layout after it if it is of a token or `is_spaced`.
    fn put(
        &mut self,
        text: &str,
        cursor: Cursor,
        is_spaced: bool,
        terms: &mut Terms,
    ) -> Result<bool, Limit> {
        let Frame { production, parent, .. } = self.frames[cursor.frame];
        let token = match production.rule.map(|rule| self.definition.rules[rule].maker) {
            Some(Maker::Token(token)) => Some(token),
            _ => None,
        };
        let is_word = |c: char| c.is_alphanumeric() || FOREIGN.contains(c);
        let joins_words = text.ends_with(is_word) && self.draft.chars().next().is_some_and(is_word);
        if self.style == Style::Plain && self.state.is_blank && joins_words {
            self.draft.prepend(" ");
        }
        self.state.is_blank &= text.is_empty();
        let Some(call) = parent.filter(|_| token.is_some() || is_spaced) else {
            self.draft.prepend(text);
            self.state.clings &= text.is_empty();
            return Ok(true);
        };
        let around = self.frames[call.frame].production;
        let lookaheads =
            around.symbols[..call.left].iter().rev().map_while(|symbol| match symbol {
                Symbol::Not(forbidden) => Some(forbidden),
                _ => None,
            });
        // One of some signs, as in (`λ` | `\\`), stands where its group does.
        let outer = self.frames[call.frame]
            .parent
            .filter(|_| self.is_group(around) && around.symbols.len() == 1);
        let Cursor { frame, left } = outer.unwrap_or(call);
        let [clings_left, clings_right] = self.clinging(self.frames[frame].production, left);
        let clings = clings_right || self.state.clings;
        let wants_space = self.style == Style::Plain && !clings;
        self.state.clings = if text.is_empty() { self.state.clings } else { clings_left };
        let (token, before) =
            ((token.filter(|_| text != FOREIGN), text), Vec::from_iter(lookaheads));
        self.spacing.put_token(token, (wants_space, &before), &mut self.draft, terms)
    }

    fn is_group(&self, production: &Production) -> bool {
        production.rule.is_some_and(|rule| self.definition.rules[rule].has_role(Role::Group))
    }

    /// The text of `symbol`, if it is a fixed token or a group of just one.
    fn fixed(&self, symbol: &Symbol) -> Option<&'a str> {
        let Symbol::Call(callee) = *symbol else { return None };
        let production = self.best(callee)?;
        if let ([only], true) = (&production.symbols[..], self.is_group(production)) {
            return self.fixed(only);
        }
        let rule = &self.definition.rules[production.rule?];
        let Symbol::Text(text) = production.symbols.first()? else { return None };
        (rule.is_token() && !self.definition.lexicon.is_kind(rule.operator)).then_some(text)
    }

    /// Whether a person would write the symbol at `place` with no space before it, and after it.
    fn clinging(&self, production: &Production, place: usize) -> [bool; 2] {
        let is_word = |text: &str| text.ends_with(|c: char| c.is_ascii_alphanumeric());
        let is_text = |symbol: &&Symbol| !matches!(symbol, Symbol::Not(_));
        let (before, after) = (&production.symbols[..place], &production.symbols[place + 1..]);
        let (previous, next) = (before.iter().rfind(is_text), after.iter().find(is_text));
        let Some(text) = self.fixed(&production.symbols[place]).filter(|it| !is_word(it)) else {
            return [false; 2];
        };
        let is_group = self.is_group(production);
        let [first, last] =
            [production.symbols.iter().find(is_text), production.symbols.iter().rfind(is_text)]
                .map(|end| end.and_then(|it| self.fixed(it)).filter(|_| !is_group));
        let [starts_with_sign, ends_with_sign] =
            [first, last].map(|it| it.is_some_and(|it| !is_word(it)));
        let is_infix =
            text.starts_with(['+', '-', '*', '/', '=', '<', '>', '|', '^', '%']) && text != "/\\";
        match text {
            "," | ";" | ")" | "]" => [true, false],
            "(" | "[" => [previous.is_some_and(|it| self.fixed(it).is_none()), true],
            "{" | "}" => [false; 2],
            "." => [true, first.is_none()],
            ":" => [previous.is_some(), starts_with_sign && !ends_with_sign],
            _ if is_group || (previous.is_none() && next.is_none()) => [false; 2],
            _ if previous.is_none() => {
                [false, !is_infix || ends_with_sign || (text == "-" && after.len() == 1)]
            }
            _ => [next.is_none(), false],
        }
    }
}
