//! Which rule a pair that generates text tries next.

use super::Drawer;
use super::sizes::{Path, Weight, last};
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
const FAVOURS: [u64; 4] = [1, 16, 16, 48];
/// That of a variable in all but one of so many draws for a test. A term that drops its variables hides
/// what became of them.
const NAME_FAVOUR: u64 = 256;
const NAMELESS_ODDS: usize = 8;

/// One pair in so many may take a detour, such as brackets that are not needed: in general, and for a test.
const DETOUR_ODDS: [usize; 2] = [8, 32];
/// Half the draws for a test double the odds of ending a branch up to this many times.
const MAX_HASTE: usize = 5;

/// The rules for one pair.
pub(super) struct Rules {
    goal: Goal,
    untried: Vec<(Path, Weight)>,
    /// The count of dead ends at which it gives up.
    deadline: u64,
    is_proved: bool,
    redraws: u32,
    /// The rule that is being tried though it has no room, and how many had been applied before it.
    overdrawn: Option<(RuleId, u64)>,
}

/// How often a rule has led to a proof without room, and how many rules were applied in all those tries.
#[derive(Clone, Copy, Default)]
pub(super) struct Record {
    proofs: u64,
    effort: u64,
}

impl Record {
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
        if let Some((rule, before)) = self.overdrawn.take() {
            records[rule].proofs += u64::from(self.is_proved);
            records[rule].effort += applied - before;
        }
    }
}

impl Drawer {
    pub(super) fn rules_for(&mut self, goal: Goal) -> Rules {
        let operator = goal.application.operator;
        let all = self.sizes.paths(operator, &self.definition);
        _ = self.terms.work.budget.spend(all.len() as u64 / 8);
        let takes_detours =
            self.part_size.is_none() && self.dice.one_in(DETOUR_ODDS[usize::from(self.is_testing)]);
        let all =
            all.iter().filter(|path| takes_detours || !self.sizes.rules[last(path)].is_detour);
        let weighed = all.map(|it| (it.clone(), self.sizes.weight(operator, last(it), goal.room)));
        let allowed =
            DEAD_ENDS_PER_RULE.saturating_mul(goal.room as u64).saturating_add(BASE_DEAD_ENDS);
        Rules {
            goal,
            untried: weighed.collect(),
            deadline: allowed.saturating_mul(self.patience).saturating_add(self.dead_ends),
            is_proved: false,
            redraws: 0,
            overdrawn: None,
        }
    }

    /// The path to try next, with the goal as it stands for that.
    pub(super) fn next_rule(&mut self, rules: &mut Rules) -> Option<(Path, Goal)> {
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
        if let Some(place) = self.pick_by_weight(&rules.untried) {
            return Some((rules.untried.swap_remove(place).0, rules.goal));
        }
        let untried = rules.untried.iter().map(|(path, _)| last(path));
        let fits = |rule: RuleId| {
            let own = self.sizes.rules[rule];
            own.cost > 0 && own.least <= least.max(rules.goal.room)
        };
        let any_fits = untried.clone().any(fits);
        let may_try = |rule: RuleId| match any_fits {
            true => fits(rule),
            false => rules.goal.debt < self.max_debt && !self.sizes.rules[rule].is_detour,
        };
        // A rule that branches puts the end off much further than one that does not.
        let debt = |rule: RuleId| self.sizes.rules[rule].branches.clamp(1, 2).pow(2);
        let weight =
            |rule: RuleId| self.records[rule].weight().div_ceil((debt(rule) as u64).pow(2));
        let weights = untried.map(|rule| if may_try(rule) { weight(rule) } else { 0 });
        let (path, _) = rules.untried.swap_remove(self.dice.weighted(weights)?);
        rules.overdrawn = Some((last(&path), self.applied));
        let debt = rules.goal.debt + if any_fits { 0 } else { debt(last(&path)) };
        Some((path, Goal { debt, ..rules.goal }))
    }

    /// The place of a rule. Whether that ends the proof is settled before the draw's taste has its say,
    /// so that sizes do not depend on the taste.
    fn pick_by_weight(&mut self, rules: &[(Path, Weight)]) -> Option<usize> {
        let total =
            |way: fn(Weight) -> u64| rules.iter().map(|(_, weight)| way(*weight)).sum::<u64>();
        let haste = Dice(!self.taste).below(2 * MAX_HASTE).saturating_sub(MAX_HASTE - 1);
        let to_end = total(|it| it.to_end) << if self.is_testing { haste } else { 0 };
        let ends = self.dice.weighted([to_end, total(|it| it.to_grow)].into_iter())? == 0;
        let wants_names = ends && self.is_testing && !Dice(self.taste).one_in(NAMELESS_ODDS);
        let weight = |(path, weight): &(Path, Weight)| {
            let favour = match last(path) {
                rule if wants_names && self.sizes.rules[rule].reads_name => NAME_FAVOUR,
                rule => FAVOURS[Dice(self.taste ^ u64::from(rule.0)).below(FAVOURS.len())],
            };
            favour * if ends { weight.to_end } else { weight.to_grow }
        };
        self.dice.weighted(rules.iter().map(weight))
    }
}
