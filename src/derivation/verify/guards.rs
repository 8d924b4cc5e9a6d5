//! What rules an instance out because of the text that it stands in: a lookahead, the lexer, or
//! the layout.

use std::ops::Range;

use super::lexer::{Lexeme, Text};
use super::terms::{Atom, Finger, Matching, Term, Terms};
use super::{Stop, Verifier, WIDTH, fault};
use crate::algebra::Token;
use crate::grammar::Rule;
use crate::grammar::lexicon::Layout;
use crate::grammar::rule::{Ahead, Maker};
use crate::limits::Limit;

/// The atoms after a lookahead that its fault shows.
const SHOWN_AHEAD: u64 = 24;

/// Whether an instance of `rule` may be right in one text and wrong in another.
pub(super) fn is_guarded(rule: &Rule) -> bool {
    rule.is_token() || !rule.lookaheads.is_empty()
}

impl Verifier<'_> {
    /// Why an instance of `rule` cannot stand in `text`. `places` are where each of its elements
    /// starts, and then where the last ends. Only the `variables` of its lookaheads are looked at.
    pub(super) fn broken_guard(
        &mut self,
        rule: &Rule,
        variables: &[Term],
        places: &[u64],
        text: &mut Text,
    ) -> Result<Option<String>, Limit> {
        if let (Maker::Token(_), &[start, end, ..]) = (rule.maker, places) {
            let read = self.lexer.read(text, start, &mut self.automata, &mut self.budget)?;
            let Some(Lexeme { token, end: read_end }) = read else {
                return Ok(Some(format!("the lexer reads no token at {start}")));
            };
            if (token, read_end) != (rule.operator, end) {
                let read = self.excerpt(text, start..read_end)?;
                let token = self.show(&[Token::Constant(token)]);
                return Ok(Some(format!("at {start} the lexer reads {read}, as {token}")));
            }
        }
        if let (true, &[.., start, end]) = (rule.is_token(), places)
            && let Some(layout_end) = self.layout_end(text, start)?.filter(|&found| found != end)
        {
            let (found, taken) =
                (self.excerpt(text, start..layout_end)?, self.excerpt(text, start..end)?);
            return Ok(Some(format!("the layout at {start} is {found}, and not {taken}")));
        }
        for lookahead in &rule.lookaheads {
            let at = places[lookahead.before];
            if self.comes_next(&lookahead.ahead, variables, text, at)? {
                let next = self.excerpt(text, at..at + SHOWN_AHEAD)?;
                let written = self.quote(rule, &lookahead.span);
                return Ok(Some(format!(
                    "its lookahead {written} fails at {at}, where the text goes on with {next}"
                )));
            }
        }
        Ok(None)
    }

    fn comes_next(
        &mut self,
        ahead: &Ahead,
        variables: &[Term],
        text: &mut Text,
        at: u64,
    ) -> Result<bool, Limit> {
        let (automata, budget) = (&mut self.automata, &mut self.budget);
        Ok(match ahead {
            Ahead::Text(parts) => Matching { terms: text.terms, variables, budget }.stands_at(
                parts,
                text.finger,
                at,
            )?,
            Ahead::Type(of) => text.member_end((*of, at), true, automata, budget)?.is_some(),
            Ahead::Token(token) => {
                self.lexer.read(text, at, automata, budget)?.is_some_and(|it| it.token == *token)
            }
        })
    }

    /// Where the layout ends that starts at `at`, if the layout is a regex.
    fn layout_end(&mut self, text: &mut Text, at: u64) -> Result<Option<u64>, Limit> {
        let Some(Layout::Regex { one, .. }) = self.definition.lexicon.layout else {
            return Ok(None);
        };
        text.layout_end((one, at), &mut self.automata, &mut self.budget).map(Some)
    }

    /// A stretch of `text`, for a message.
    fn excerpt(&mut self, text: &mut Text, stretch: Range<u64>) -> Result<String, Limit> {
        let mut tokens = Vec::new();
        for at in stretch.take(WIDTH) {
            match text.finger.atom(at, text.terms, &mut self.budget)? {
                Some(Atom::Terminal(terminal)) => tokens.push(Token::Terminal(terminal)),
                Some(Atom::Application(term)) => tokens.extend(text.terms.tokens(term).take(WIDTH)),
                None => break,
            }
        }
        Ok(self.show(&tokens))
    }

    /// Whether a derivation of `input` begins with the empty token that `check` puts before the
    /// start answer. `first` is the token that it does begin with. To leave that step out is right
    /// only where it is known to read nothing.
    pub(super) fn has_opening(&mut self, first: Option<Token>, input: &str) -> Result<bool, Stop> {
        let Some(opening) = self.definition.lexicon.opening else { return Ok(false) };
        if first == Some(Token::Constant(opening)) {
            return Ok(true);
        }
        let mut terms = Terms::new();
        let finger = &mut Finger::on(terms.text(input)?);
        let cause = match self.layout_end(&mut Text { terms: &terms, finger }, 0)? {
            Some(0) => return Ok(false),
            Some(_) => "the input begins with layout",
            None => "the grammar has layout by rules",
        };
        fault(format!("{cause}, so the empty token `` has to stand before the start answer"))
    }
}
