//! Answers such as `Or[&name, &others]`, which only choose among their arguments.
//!
//! An environment that is used as meta-syntax is a long chain of these. Most of it cannot start
//! with the next symbol, and since an answer never changes, what can be skipped is remembered.

use super::frames::Frame;
use super::machine::{Cursor, Machine};
use super::reading::Terminals;
use crate::algebra::Value;
use crate::engine::chart::compile::{CalleeId, Pc};
use crate::engine::chart::observe::Observer;
use crate::engine::search::Demand;
use crate::grammar::analysis::Symbol;
use crate::grammar::template::Slot;

impl<'p, O: Observer> Machine<'p, O> {
    /// The application that `answer` is, its callee, and the arguments that it chooses among.
    #[inline]
    fn options(&self, answer: Value, demand: Demand) -> Option<(usize, CalleeId, &'p [Slot])> {
        let application = self.work.store.sole_application(answer)?;
        let callee = self.program.callee_of(self.work.store.operator(application), demand)?;
        let options = &*self.program.callees[callee].choice_of;
        (!options.is_empty()).then_some((application, callee, options))
    }

    #[inline]
    pub fn is_choice(&self, answer: Value, demand: Demand) -> bool {
        !O::PROVES && !O::EXPLAINS && self.options(answer, demand).is_some()
    }

    /// A part of `answer` that has the same results at `at`, or `None` if it has none.
    #[inline(never)]
    pub fn narrow(&mut self, mut answer: Value, demand: Demand, at: u32) -> Option<Value> {
        let next = self.symbol(at);
        // The first text that fits, and the choice that it was found in.
        let mut fitting: Option<(Value, Value)> = None;
        loop {
            answer = self.skip(answer, demand, next);
            let whole = fitting.map_or(answer, |(_, choice)| choice);
            let Some((application, _, options)) = self.options(answer, demand) else {
                return match fitting {
                    Some((text, _)) if !self.could_fit(answer, next, at) => Some(text),
                    _ => Some(whole),
                };
            };
            let mut rest = None;
            for &slot in options {
                let option = self.work.store.all_arguments(application)[slot];
                if !self.could_fit(option, next, at) {
                    continue;
                }
                let is_taken = match self.work.store.sole_application(option) {
                    Some(_) => rest.replace(option).is_some(),
                    None => fitting.replace((option, answer)).is_some(),
                };
                if is_taken {
                    return Some(whole);
                }
            }
            self.work.spend(1);
            let Some(rest) = rest else { return fitting.map(|(text, _)| text) };
            answer = rest;
        }
    }

    fn could_start(&mut self, answer: Value, next: Symbol) -> bool {
        let first = self.lookahead().first_of(answer).widened(self.program.token_starts);
        first.has(next) || first.is_nullable()
    }

    fn could_fit(&mut self, answer: Value, next: Symbol, at: u32) -> bool {
        let mut trial = Cursor::new(Pc::ACCEPT, Frame::NONE, at);
        self.could_start(answer, next)
            && !matches!(self.terminals(answer, &mut trial), Terminals::Differ)
    }

    fn skip(&mut self, start: Value, demand: Demand, next: Symbol) -> Value {
        let (mut answer, mut first, mut skipped) = (start, None, 0);
        while let Some((application, callee, options)) = self.options(answer, demand) {
            let key = (application as u32, callee, next);
            if let Some(&known) = self.skips.get(&key) {
                answer = known;
                break;
            }
            first = first.or(Some(key));
            let (mut count, mut only) = (0, answer);
            for &slot in options {
                let option = self.work.store.all_arguments(application)[slot];
                if self.could_start(option, next) {
                    (count, only) = (count + 1, option);
                }
            }
            if count != 1 {
                break;
            }
            (answer, skipped) = (only, skipped + 1);
        }
        self.work.spend(skipped);
        self.skips.extend(first.filter(|_| skipped > 0).map(|key| (key, answer)));
        answer
    }
}
