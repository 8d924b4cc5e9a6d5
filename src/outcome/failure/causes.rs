//! From what may have stopped candidates to what did, the likeliest cause first.

use std::cell::LazyCell;
use std::cmp::Reverse;

use super::chain::{Chain, Level};
use super::judge::{Goal, Judge};
use super::leading::Leading;
use super::replay::{Failed, matches};
use crate::algebra::Value;
use crate::engine::{Findings, Misfit, Obstacle, Pair, Stop, Suspect};
use crate::grammar::plan::{Origin, WatchId};
use crate::grammar::{Definition, RuleId};
use crate::limits::Limit;
use crate::sorting::Order;

/// The most causes that are looked into.
const MAX_CAUSES: usize = 64;

pub(super) enum Reason {
    /// A condition, a lookahead, or the pattern of a pair that reads text.
    Obstacle(RuleId, Obstacle),
    Chain(Chain),
}

pub(super) struct Cause {
    pub reason: Reason,
    /// Where in the input its rule began, among the store's atoms.
    pub start: u32,
    /// The innermost in that rule that it is in.
    pub watchpoint: Option<WatchId>,
    /// Whether its candidate could have read what comes next.
    pub could_go_on: bool,
}

#[derive(Default)]
pub(super) struct Causes {
    pub found: Vec<Cause>,
    /// What stopped rules inside judgments, whether or not those failed.
    pub inner: Vec<Reason>,
    pub limit: Option<Limit>,
}

impl Judge<'_> {
    /// `following` is the input from the failure on. It is a `dead_end` if no candidate wanted any.
    pub(super) fn causes(
        &mut self,
        findings: &Findings,
        following: Value,
        is_dead_end: bool,
    ) -> Causes {
        let mut causes = Causes::default();
        // A rule that began sooner was reached later, when those inside it had got through.
        let mut suspects: Vec<_> =
            self.doubted(&findings.suspects, following).into_iter().enumerate().collect();
        suspects.order_by_key(|(order, it)| (!it.could_go_on, it.start, Reverse(*order)));
        for (_, suspect) in &suspects {
            if causes.found.len() < MAX_CAUSES && !is_judged(suspect, &findings.suspects) {
                self.examine(suspect, following, &mut causes);
            }
        }
        for reader in findings.readers.iter().filter(|_| is_dead_end) {
            if causes.found.is_empty() {
                self.examine(reader, following, &mut causes);
            }
        }
        let definition = self.definition;
        let inner = findings.inner.iter().filter(|it| !is_overruled(it.0, it.1, definition));
        for &(rule, obstacle) in inner.take(MAX_CAUSES) {
            let reason = self.reason(rule, obstacle, &mut causes.limit);
            causes.inner.push(reason);
        }
        causes
    }

    /// `suspects`, of which none could go on if its rule cannot start with the fixed token that is next.
    fn doubted(&mut self, suspects: &[Suspect], following: Value) -> Vec<Suspect> {
        let (definition, mut suspects) = (self.definition, suspects.to_vec());
        let token = match self.lex(following) {
            Some(next) if next.is_fixed => Some(next.operator),
            None if following.is_empty() && definition.lexicon.lexer.is_some() => None,
            _ => return suspects,
        };
        let leading = LazyCell::new(|| Leading::new(definition));
        for Suspect { rule, stop, could_go_on, .. } in &mut suspects {
            if let Some(rule) = *rule
                && let Stop::Obstacle(Obstacle::Mismatch {
                    origin: Some(Origin::Element(at)), ..
                })
                | Stop::Pair(Pair { is_written: true, .. }, Origin::Element(at)) = *stop
            {
                let rest = &definition.rules[rule].elements()[at + 1..];
                *could_go_on = *could_go_on && leading.admits(rest, token);
            }
        }
        suspects
    }

    fn examine(&mut self, suspect: &Suspect, following: Value, causes: &mut Causes) {
        let Suspect { rule, start, watchpoint, could_go_on, .. } = *suspect;
        let reason = match (&suspect.stop, rule) {
            (Stop::Obstacle(obstacle), Some(rule))
                if !is_overruled(rule, *obstacle, self.definition) =>
            {
                self.reason(rule, *obstacle, &mut causes.limit)
            }
            (Stop::Pair(pair, origin), _) if causes.limit.is_none() => {
                match self.failure_of(pair, *origin, following) {
                    Ok(Some(failed)) => self.chain(Level { rule, failed }, &mut causes.limit),
                    Ok(None) => return,
                    Err(limit) => return causes.limit = Some(limit),
                }
            }
            _ => return,
        };
        causes.found.push(Cause { reason, start, watchpoint, could_go_on });
    }

    fn reason(&mut self, rule: RuleId, obstacle: Obstacle, limit: &mut Option<Limit>) -> Reason {
        let Obstacle::Query { meta, input, following, origin } = obstacle else {
            return Reason::Obstacle(rule, obstacle);
        };
        // The text after a deferred pair is spoken of only if that is what is wrong.
        let alone = Goal { meta, input, following: Value::EMPTY };
        let matters =
            !following.is_empty() && self.ask(alone).is_ok_and(|values| !values.is_empty());
        let goal = if matters { Goal { following, ..alone } } else { alone };
        self.chain(Level { rule: Some(rule), failed: Failed { goal, origin, unfit: None } }, limit)
    }

    pub(super) fn chain(&mut self, first: Level, limit: &mut Option<Limit>) -> Reason {
        let (chain, cut) = self.follow(first);
        *limit = limit.or(cut);
        Reason::Chain(chain)
    }

    /// How `pair` fails on the empty text, if it does.
    fn failure_of(
        &mut self,
        pair: &Pair,
        origin: Origin,
        following: Value,
    ) -> Result<Option<Failed>, Limit> {
        let goal = Goal { meta: pair.left, input: Value::EMPTY, following };
        let (mut slots, mut unfit) = (pair.slots.clone(), None);
        for &value in self.ask(goal)?.iter() {
            slots[pair.slot] = value;
            match matches(&pair.pattern, &mut slots, &mut self.evaluator.work)? {
                Ok(_) => return Ok(None),
                Err(check) => unfit = unfit.or(Some((value, Misfit::of(check, &slots)))),
            }
        }
        Ok(Some(Failed { goal, origin, unfit }))
    }
}

/// Whether `obstacle` is an `otherwise`, which is no more to blame than a head that does not match.
pub(super) fn is_overruled(rule: RuleId, obstacle: Obstacle, definition: &Definition) -> bool {
    matches!(obstacle, Obstacle::Condition(place, _) if definition.rules[rule].rival(place).is_some())
}

/// Whether `suspect` is one value of a judgment that is among `all`, which speaks for all its values.
fn is_judged(suspect: &Suspect, all: &[Suspect]) -> bool {
    let Stop::Obstacle(Obstacle::Mismatch { origin: Some(origin), .. }) = suspect.stop else {
        return false;
    };
    let is_its_pair = |stop: &Stop| matches!(stop, Stop::Pair(pair, own) if *own == origin && !pair.pattern.is_empty());
    all.iter().any(|other| other.rule == suspect.rule && is_its_pair(&other.stop))
}
