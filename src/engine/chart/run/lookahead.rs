//! What comes next in the text, and whether a candidate or the waiters of a call can take it.

use super::follow::FollowSolver;
use super::frames::Frame;
use super::lexemes::Lexeme;
use super::machine::Machine;
use crate::engine::chart::observe::Observer;
use crate::fast_path::FastPath;
use crate::grammar::analysis::{First, Symbol, Symbols};
use crate::limits::Limit;

impl<O: Observer> Machine<'_, O> {
    /// Whether the observer wants to hear of every candidate at `at`.
    #[inline(always)]
    pub fn is_watched(&self, at: u32) -> bool {
        O::EXPLAINS && at >= self.observer.watches_from() && self.queries.is_outermost()
    }

    /// The symbol to look ahead at from position `at`.
    #[inline(always)]
    pub fn symbol(&self, at: u32) -> Symbol {
        if !self.takes(FastPath::Lookahead) || self.is_watched(at) {
            Symbol::WILD
        } else if at < self.parse.end() {
            Symbol::of(self.work.store.atoms()[at as usize])
        } else {
            Symbol::END
        }
    }

    /// The token that the lexer reads at `at`.
    #[inline(always)]
    pub fn lex(&mut self, at: u32) -> Result<Option<Lexeme>, Limit> {
        let text = (at, self.parse.text_end());
        match self.memo.lexemes.get(text) {
            Some(known) if self.takes(FastPath::RememberTokens) => Ok(known),
            _ => self.memo.lexemes.read(text, &self.program.lexicon, &mut self.work),
        }
    }

    /// Whether `set` has the symbol at the parse's position, which is `next`, or the token there.
    #[inline(always)]
    pub fn admits(&mut self, set: Symbols, next: Symbol) -> bool {
        self.admits_at(set, next, self.parse.agenda.at())
    }

    #[inline(always)]
    pub fn admits_at(&mut self, set: Symbols, next: Symbol, at: u32) -> bool {
        // A limit that stops the lexer will stop the next check of the limits too, and till then nothing is ruled out.
        (set.has(next)
            && (!next.is_blank() || set.may_be_blanks() || self.admits_after_blanks(&set, at)))
            || (set.has_tokens()
                && self.program.token_starts.has(next)
                && self.lex(at).map_or(true, |next| next.is_some_and(|it| set.has_token(it.class))))
    }

    /// Whether `set` has what comes after the blanks at `at`.
    #[inline]
    fn admits_after_blanks(&mut self, set: &Symbols, at: u32) -> bool {
        let end = self.memo.end_of_blanks((at, self.parse.end()), &self.work.store);
        // Past a deferred pair's stretch, a lookahead sees more than the next symbol tells.
        match self.symbol(end) {
            Symbol::END if end < self.parse.text_end() => true,
            next => {
                next == Symbol::WILD
                    || next.is_blank()
                    || set.has_after_blanks(next)
                    || !self.takes(FastPath::LookPastBlanks)
            }
        }
    }

    /// Whether the waiters of `call` can take what comes next.
    #[inline(always)]
    pub fn can_follow(&mut self, call: Frame, next: Symbol) -> bool {
        let follow = self.follow(call);
        self.admits(follow, next)
    }

    #[inline(always)]
    pub fn solver(&mut self) -> FollowSolver<'_> {
        FollowSolver {
            starts: &mut self.memo.starts,
            follows: &mut self.follows,
            frames: &mut self.frames,
            work: &mut self.work,
            program: self.program,
            first_open: self.parse.calls.first_open(),
            is_for_proof: O::PROVES,
        }
    }

    /// `first`, for the running candidate.
    #[inline]
    pub fn first(&mut self, first: &First) -> Symbols {
        if first.is_fixed() { first.fixed } else { self.first_in_slots(first) }
    }

    #[inline(never)]
    fn first_in_slots(&mut self, first: &First) -> Symbols {
        first.evaluate(|slot| {
            let answer = self.slots[slot];
            self.solver().first_of(answer)
        })
    }

    /// What the waiters of `call` can take next.
    #[inline(always)]
    pub fn follow(&mut self, call: Frame) -> Symbols {
        let known = self.follows.known(self.frames.get(call).follow());
        known.unwrap_or_else(|| self.solver().trace(call))
    }

    /// Whether a result of `call` could be of use, as far as is cheap to tell. What can follow an old
    /// call is always worked out, so that a deep chain is not unwound at every position in vain.
    #[inline(always)]
    pub fn may_follow(&mut self, call: Frame, next: Symbol) -> bool {
        let set = match self.frames.get(call).follow() {
            follow if follow.is_known() || !self.is_old(call) => self.follows.or_any(follow),
            _ => self.solver().settle(call),
        };
        self.admits(set, next)
    }

    /// What the running candidate can read next, if the rest of its rule starts as `first`.
    #[inline]
    pub fn next_symbols(&mut self, first: &First, call: Frame) -> Symbols {
        let first = self.first(first);
        if first.is_nullable() { first | self.follow(call) } else { first }
    }
}
