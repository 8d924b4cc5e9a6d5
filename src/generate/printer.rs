//! The shortest texts of an [`Outline`], with the layout that its tokens need.
//!
//! The listing knows no lexer, so it would try every place for every space. This works from the
//! bottom up instead. A shorter text is not always the better part: it may need a space beside it,
//! or fail a lookahead. So each goal keeps its shortest text for each way of starting and ending.

use std::rc::Rc;

use super::clause::Forbidden;
use super::members::Members;
use super::outline::{GoalId, Outline, Production, Symbol};
use super::spacing::{Known, Piece, Spacing, Style, atoms};
use super::terms::Terms;
use crate::engine::Runner;
use crate::grammar::Definition;
use crate::grammar::analysis::fixed_point;
use crate::grammar::rule::Maker;
use crate::limits::{Budget, Limit, bytes_of};

/// The most texts that a goal keeps.
const MAX_PHRASES: usize = 6;

#[derive(Default)]
struct Phrase {
    pieces: Vec<Rc<Known>>,
    /// As it is written on its own.
    text: String,
    length: usize,
}

impl Phrase {
    fn order(&self) -> (usize, &str) {
        (self.length, &self.text)
    }

    /// What its neighbours can see of it: its first piece of text, its last, and the lookaheads after that.
    fn edges(&self) -> (Option<&Rc<Known>>, &[Rc<Known>]) {
        let has_text = |piece: &Rc<Known>| match &**piece {
            Piece::Text(text) | Piece::Token(_, text) => !text.is_empty(),
            Piece::Not(_) => false,
        };
        let last = self.pieces.iter().rposition(has_text).unwrap_or(0);
        (self.pieces.iter().find(|piece| has_text(piece)), &self.pieces[last..])
    }
}

/// The best phrase for each of a few edges, the shortest first.
type Phrases = Vec<Rc<Phrase>>;

/// Adds `new` to `phrases` if it is among the best, and says whether it is.
fn offer(phrases: &mut Phrases, new: Rc<Phrase>) -> bool {
    match phrases.iter().position(|old| old.edges() == new.edges()) {
        Some(old) if phrases[old].order() <= new.order() => return false,
        Some(old) => _ = phrases.remove(old),
        None => {}
    }
    let place = phrases.partition_point(|old| old.order() <= new.order());
    phrases.insert(place, new);
    phrases.truncate(MAX_PHRASES);
    place < MAX_PHRASES
}

struct Printer<'a> {
    definition: &'a Definition,
    spacing: Spacing,
    members: Members,
    terms: Terms,
    /// By goal.
    phrases: Vec<Phrases>,
    memory: usize,
}

/// Some texts of `outline` than which it has none shorter.
pub(super) fn shortest(
    runner: &Runner,
    outline: &Outline,
    budget: &mut Budget,
) -> Result<Vec<String>, Limit> {
    let (definition, spacing) = (&*runner.compiled.definition, Spacing::new(runner, budget)?);
    let (members, mut terms) = (Members::default(), Terms::new(&definition.types));
    terms.swap_budget(budget.clone());
    let phrases = vec![Vec::new(); outline.productions.len()];
    let mut printer = Printer { definition, spacing, members, terms, phrases, memory: 0 };
    let each = GoalId::each(&outline.productions);
    let productions = Vec::from_iter(each.flat_map(|(of, all)| all.iter().map(move |it| (of, it))));
    let mut users = vec![Vec::new(); outline.productions.len()];
    for (place, (_, production)) in productions.iter().enumerate() {
        for symbol in &production.symbols {
            if let Symbol::Goal(goal) = *symbol {
                users[goal].push(place);
            }
        }
    }
    let mut result = Ok(());
    fixed_point(productions.len(), &users, |place| {
        let ((goal, production), mut has_changed) = (productions[place], false);
        result = result.and_then(|()| {
            for phrase in printer.phrases_of(production)? {
                let bytes = bytes_of(&phrase.pieces) + phrase.text.len();
                let is_own = Rc::strong_count(&phrase) == 1;
                let is_kept = offer(&mut printer.phrases[goal], phrase);
                printer.memory += if is_kept && is_own { bytes } else { 0 };
                has_changed |= is_kept;
            }
            Ok(())
        });
        has_changed.then_some(goal.index())
    });
    *budget = printer.terms.budget;
    let whole = &printer.phrases[GoalId::START];
    let best = whole.iter().take_while(|phrase| phrase.length == whole[0].length);
    result.map(|()| best.map(|phrase| phrase.text.clone()).collect())
}

impl Printer<'_> {
    fn phrases_of(&mut self, production: &Production) -> Result<Phrases, Limit> {
        self.terms.budget.draw(1, self.memory)?;
        let symbols = match production.maker {
            Maker::Written => &production.symbols[..],
            Maker::Token(_) => &production.symbols[..production.symbols.len().min(1)],
            Maker::EmptyToken => return self.phrases([Piece::Token(None, Box::default())]),
        };
        let is_empty =
            |symbol: &Symbol| matches!(*symbol, Symbol::Goal(it) if self.phrases[it].is_empty());
        if symbols.iter().any(is_empty) {
            return Ok(Vec::new());
        }
        let mut so_far = vec![Rc::new(Phrase::default())];
        for symbol in symbols {
            let (backs, mut longer) = (self.phrases_for(symbol, production.maker)?, Vec::new());
            for (front, back) in
                so_far.iter().flat_map(|it| backs.iter().map(move |back| (it, back)))
            {
                self.join(front, back)?.into_iter().for_each(|it| _ = offer(&mut longer, it));
            }
            so_far = longer;
        }
        Ok(so_far)
    }

    fn phrases_for(&mut self, symbol: &Symbol, maker: Maker) -> Result<Phrases, Limit> {
        let piece = |text: &String| match maker {
            Maker::Token(token) => Piece::Token(Some(token), atoms(text)),
            _ => Piece::Text(atoms(text)),
        };
        match symbol {
            Symbol::Goal(goal) => Ok(self.phrases[*goal].clone()),
            Symbol::Anything => Ok(vec![Rc::default()]),
            Symbol::Text(text) => self.phrases([piece(text)]),
            Symbol::Member(of) => {
                let members =
                    self.members.shortest(*of, self.definition, &mut self.terms.budget)?;
                Ok(self.phrases(members.iter().map(piece))?.into_iter().take(1).collect())
            }
            Symbol::Not(forbidden) => self.phrases([Piece::Not(match forbidden {
                Forbidden::Text(text) => Forbidden::Text(atoms(text)),
                Forbidden::Type(of) => Forbidden::Type(*of),
                Forbidden::Token(token) => Forbidden::Token(*token),
            })]),
        }
    }

    /// A phrase for each of `pieces` that can be written.
    fn phrases(&mut self, pieces: impl IntoIterator<Item = Known>) -> Result<Phrases, Limit> {
        let phrases = pieces.into_iter().map(|piece| self.phrase(vec![Rc::new(piece)]).transpose());
        phrases.flatten().collect()
    }

    fn join(&mut self, front: &Rc<Phrase>, back: &Rc<Phrase>) -> Result<Option<Rc<Phrase>>, Limit> {
        if front.pieces.is_empty() || back.pieces.is_empty() {
            return Ok(Some(Rc::clone(if front.pieces.is_empty() { back } else { front })));
        }
        // Saying again what has been said since the last text would make a cycle of rules endless.
        let (_, ending) = front.edges();
        let is_said = |piece: &&Rc<Known>| match &***piece {
            Piece::Text(text) => text.is_empty(),
            Piece::Token(token, _) => token.is_none() && ending.last() == Some(piece),
            Piece::Not(_) => ending.contains(piece),
        };
        self.phrase(
            front.pieces.iter().chain(back.pieces.iter().skip_while(is_said)).cloned().collect(),
        )
    }

    fn phrase(&mut self, pieces: Vec<Rc<Known>>) -> Result<Option<Rc<Phrase>>, Limit> {
        let known = Vec::from_iter(pieces.iter().map(|piece| &**piece));
        let text = self.spacing.write(&known, Style::Tight, &mut self.terms)?;
        Ok(text.map(|text| Rc::new(Phrase { pieces, length: text.chars().count(), text })))
    }
}
