//! Which rule a pair that generates text tries next.

use super::Drawer;
use super::sizes::{ENDLESS, Weight};
use super::text::Goal;
use crate::generate::dice::Dice;
use crate::grammar::RuleId;

/// The dead ends that any pair may meet, and how many more for each rule of its room.
const BASE_DEAD_ENDS: u64 = 16;
const DEAD_ENDS_PER_RULE: u64 = 3;
/// How often a pair that has been proved is drawn afresh.
const REDRAWS: u32 = 2;
/// A draw multiplies each rule's weight by one of these. Many a bug needs a few rules often and
/// some others not at all (Groce and others, *Swarm Testing*, 2012).
const FAVOURS: [u64; 4] = [1, USUAL_FAVOUR, USUAL_FAVOUR, 3 * USUAL_FAVOUR];
const USUAL_FAVOUR: u64 = 16;

/// A hasty draw doubles the odds of ending a branch up to this many times.
const MAX_HASTE: usize = 5;

/// The rules for one pair.
pub(super) struct Rules {
    goal: Goal,
    untried: Vec<(RuleId, Weight)>,
    /// The count of dead ends at which it gives up.
    deadline: u64,
    is_proved: bool,
    redraws: u32,
    /// The rule that is being tried, if its record is to be kept.
    attempt: Option<(RuleId, Attempt)>,
}

#[derive(Clone, Copy)]
enum Attempt {
    /// As a way to end the proof.
    Ending,
    /// Though it has no room, after so many rules had been applied.
    Overdrawn(u64),
}

/// How a rule has done in the draws so far.
#[derive(Clone, Copy, Default)]
pub(super) struct Record {
    /// How often it was tried as a way to end a proof, and how often it did.
    tries: u64,
    endings: u64,
    /// How often it led to a proof without room, and how many rules were applied in all those tries.
    proofs: u64,
    effort: u64,
}

impl Record {
    /// A rule that seldom fits, as that for a variable, should be taken when it does.
    fn boost(self) -> u64 {
        const MOST: u64 = 8;
        ((self.tries + 1) / (self.endings + 1)).min(MOST)
    }

    /// The value that is wanted may rule out all the small rules. Of the others, a lambda then gets
    /// nearer to an end, while brackets or an application only put it off.
    fn weight(self) -> u64 {
        /// What one proof for each rule that is applied would score.
        const SCALE: u64 = 1 << 10;
        let score = SCALE * (self.proofs + 1) / (self.effort + 2);
        1 + score.pow(3)
    }
}

impl Rules {
    pub fn prove(&mut self, records: &mut [Record], applied: u64) {
        self.is_proved = true;
        self.end_try(records, applied);
    }

    fn end_try(&mut self, records: &mut [Record], applied: u64) {
        let Some((rule, attempt)) = self.attempt.take() else { return };
        let (record, proofs) = (&mut records[rule], u64::from(self.is_proved));
        match attempt {
            Attempt::Ending => {
                (record.tries, record.endings) = (record.tries + 1, record.endings + proofs)
            }
            Attempt::Overdrawn(before) => {
                (record.proofs, record.effort) =
                    (record.proofs + proofs, record.effort + applied - before)
            }
        }
    }
}

impl Drawer {
    pub(super) fn rules_for(&mut self, goal: Goal) -> Rules {
        let operator = goal.application.operator;
        let all = self.definition.rules_of(operator);
        _ = self.terms.budget.spend(all.len() as u64 / 8);
        let possible = all.iter().filter(|&&rule| self.sizes.rules[rule].least != ENDLESS);
        let weighed = possible.map(|&rule| (rule, self.sizes.weight(operator, rule, goal.room)));
        let allowed =
            DEAD_ENDS_PER_RULE.saturating_mul(goal.room as u64).saturating_add(BASE_DEAD_ENDS);
        Rules {
            goal,
            untried: weighed.collect(),
            deadline: allowed.saturating_mul(self.patience).saturating_add(self.dead_ends),
            is_proved: false,
            redraws: 0,
            attempt: None,
        }
    }

    /// The rule to try next, with the goal as it stands for that rule.
    pub(super) fn next_rule(&mut self, rules: &mut Rules) -> Option<(RuleId, Goal)> {
        rules.end_try(&mut self.records, self.applied);
        let least = self.sizes.operator(rules.goal.application.operator).least;
        let (Rules { goal, deadline, redraws, .. }, is_late) =
            (&*rules, self.dead_ends > rules.deadline);
        match (rules.is_proved, is_late) {
            (true, false) if *redraws < REDRAWS => {
                *rules =
                    Rules { deadline: *deadline, redraws: redraws + 1, ..self.rules_for(*goal) };
            }
            // A small proof here saves all that has been drawn around it.
            (false, true) if goal.room > least => {
                *rules = self.rules_for(Goal { room: least, ..*goal })
            }
            (false, false) => {}
            _ => return None,
        }
        if let Some((place, ends)) = self.pick_by_weight(&rules.untried) {
            let (rule, _) = rules.untried.swap_remove(place);
            rules.attempt = ends.then_some((rule, Attempt::Ending));
            if !ends || !self.is_rung(rule) {
                return Some((rule, rules.goal));
            }
            // Down a ladder, only a small end is looked for at first. Otherwise brackets at its foot
            // would be opened again and again for what a rule up here can give.
            rules.untried.push((rule, Weight { to_end: 0, to_grow: 0 }));
            return Some((rule, Goal { debt: self.max_debt, ..rules.goal }));
        }
        let is_retried = |rule: RuleId| self.is_rung(rule) && self.sizes.rules[rule].leaves > 0;
        let fits = |rule: RuleId| {
            self.sizes.rules[rule].least <= least.max(rules.goal.room) && !is_retried(rule)
        };
        let any_fits = rules.untried.iter().any(|&(rule, _)| fits(rule));
        let may_try = |rule| if any_fits { fits(rule) } else { rules.goal.debt < self.max_debt };
        let weight = |rule: RuleId| if may_try(rule) { self.records[rule].weight() } else { 0 };
        let weights = Vec::from_iter(rules.untried.iter().map(|&(rule, _)| weight(rule)));
        let (rule, _) = rules.untried.swap_remove(self.dice.weighted(weights.into_iter())?);
        rules.attempt = Some((rule, Attempt::Overdrawn(self.applied)));
        let is_free = any_fits || (self.is_rung(rule) && self.sizes.rules[rule].leaves > 0);
        Some((rule, Goal { debt: rules.goal.debt + usize::from(!is_free), ..rules.goal }))
    }

    /// Whether `rule` only passes on to an operator whose proofs can grow.
    fn is_rung(&self, rule: RuleId) -> bool {
        self.sizes.rules[rule].cost == 0 && self.sizes.rules[rule].appetite > 0
    }

    /// The place of a rule, and whether it is taken to end the proof. That is settled before the
    /// draw's taste has its say, so that sizes do not depend on the taste.
    fn pick_by_weight(&mut self, rules: &[(RuleId, Weight)]) -> Option<(usize, bool)> {
        let total =
            |way: fn(Weight) -> u64| rules.iter().map(|&(_, weight)| way(weight)).sum::<u64>();
        let haste = if self.is_hasty { 1 + Dice(!self.taste).below(MAX_HASTE) } else { 0 };
        let totals: [u64; 2] = [total(|it| it.to_end) << haste, total(|it| it.to_grow)];
        let (ends, taste) = (self.dice.weighted(totals.into_iter())? == 0, self.taste);
        let favour = |rule: RuleId| match self.sizes.rules[rule].cost {
            0 => USUAL_FAVOUR,
            _ => FAVOURS[Dice(taste ^ u64::from(rule.0)).below(FAVOURS.len())],
        };
        let weight = |&(rule, Weight { to_end, to_grow }): &(RuleId, Weight)| {
            favour(rule) * if ends { to_end * self.records[rule].boost() } else { to_grow }
        };
        Some((self.dice.weighted(rules.iter().map(weight))?, ends))
    }
}
