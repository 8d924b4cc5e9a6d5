//! Steps through the rules of a pair on the empty text, to see where each of them stops.

use super::judge::{Goal, Judge, Stop};
use crate::algebra::{Store, Value};
use crate::engine::{Misfit, Obstacle};
use crate::grammar::matcher::{Attempt, Check, Matcher};
use crate::grammar::plan::{Action, Origin};
use crate::grammar::template::Slot;
use crate::grammar::types::Type;
use crate::grammar::{Definition, RuleId, Workspace};
use crate::limits::Limit;

/// Why a rule does not apply.
#[derive(Clone, Copy)]
pub(super) enum Halt {
    /// An argument, by its place, does not match its pattern.
    Head {
        argument: usize,
        value: Value,
        misfit: Misfit,
    },
    /// Its body is `{}`, or a variable has no member to take.
    Nothing,
    /// It would have to read something.
    Text,
    Obstacle(Obstacle),
    Premise(Failed),
}

/// A pair or a query without a value, or with none that fits.
#[derive(Clone, Copy)]
pub(super) struct Failed {
    pub goal: Goal,
    pub origin: Origin,
    /// A value that it has, and why that does not fit.
    pub unfit: Option<(Value, Misfit)>,
}

impl Failed {
    /// The group that it is, as that is written.
    pub fn group<'a>(&self, definition: &'a Definition, store: &Store) -> Option<&'a str> {
        definition.written_group(store.operator(store.sole_application(self.goal.meta)?))
    }
}

/// The furthest that one rule gets.
#[derive(Clone, Copy)]
pub(super) struct Halted {
    pub rule: RuleId,
    /// How many of its premises held.
    pub progress: usize,
    pub halt: Halt,
    /// Its place among the judge's.
    pub stop: usize,
}

/// What the rules of an operator make of one application.
#[derive(Default)]
pub(super) struct Replay {
    pub values: Vec<Value>,
    /// One for each rule that stops somewhere.
    pub halts: Vec<Halted>,
    /// The premises that have to be worked out before the rest means anything.
    pub missing: Vec<Goal>,
}

/// One way through a rule, up to an action.
pub(super) struct Way {
    action: usize,
    slots: Vec<Value>,
    progress: usize,
    /// The premise whose value the action may be about to match, and that value.
    last: Option<(Failed, Value)>,
}

impl Way {
    pub fn new(action: usize, slots: Vec<Value>, last: Option<(Failed, Value)>) -> Self {
        Self { action, slots, progress: 0, last }
    }
}

/// The slots of each way in which `checks` pass, or else the check that fails.
pub(super) fn matches<'a>(
    checks: &'a [Check],
    slots: &mut [Value],
    work: &mut Workspace,
) -> Result<Result<Vec<Vec<Value>>, &'a Check>, Limit> {
    let plain = checks.iter().take_while(|check| !matches!(check, Check::Cut { .. })).count();
    for check in &checks[..plain] {
        if !check.passes(0, slots, work)? {
            return Ok(Err(check));
        }
    }
    let (mut matcher, mut ways) = (Matcher::new(&checks[plain..]), Vec::new());
    loop {
        work.tick(ways.len() * size_of_val(slots))?;
        match matcher.resume(slots, work)? {
            Attempt::Matched => ways.push(slots.to_vec()),
            Attempt::Failed => {}
            Attempt::Exhausted if ways.is_empty() => return Ok(Err(&checks[plain])),
            Attempt::Exhausted => return Ok(Ok(ways)),
        }
    }
}

/// The argument that the value in `slot` is a part of, by the checks of a head.
fn argument_of(mut slot: Slot, checks: &[Check]) -> Slot {
    for check in checks.iter().rev() {
        let mut sets = Vec::new();
        check.slots(&mut Vec::new(), &mut sets);
        if sets.contains(&slot) {
            slot = check.subject();
        }
    }
    slot
}

impl Judge<'_> {
    /// Tries each rule on `goal`, which is `application`. If it `must_fail`, so must a premise that
    /// is all a rule has left, and that is not worked out.
    pub(super) fn try_rules(
        &mut self,
        (goal, application): (Goal, usize),
        must_fail: bool,
    ) -> Result<Replay, Limit> {
        let (definition, plans) = (self.definition, self.evaluator.plans);
        let mut replay = Replay::default();
        for &rule in definition.rules_of(self.evaluator.work.store.operator(application)) {
            let plan = &plans[rule];
            let Some(value) = &plan.value else {
                replay.halts.push(self.halted(rule, Way::new(0, Vec::new(), None), Halt::Nothing));
                continue;
            };
            let mut slots = self.evaluator.work.store.all_arguments(application).to_vec();
            slots.resize(plan.slots, Value::EMPTY);
            let (step, way) = (Step { rule, goal, must_fail }, Way::new(0, slots, None));
            let (ends, furthest) =
                self.follow_ways(step, way, plan.actions.len(), &mut replay.missing)?;
            for slots in ends {
                let value = self.build(value, &slots)?;
                if !replay.values.iter().any(|&other| self.evaluator.work.store.equal(value, other))
                {
                    replay.values.push(value);
                }
                self.evaluator.work.spend(replay.values.len() as u64);
            }
            replay.halts.extend(furthest);
        }
        Ok(replay)
    }

    fn halted(
        &mut self,
        rule: RuleId,
        Way { action, slots, progress, .. }: Way,
        halt: Halt,
    ) -> Halted {
        self.stops.push(Stop { action, slots, is_doubtful: false });
        Halted { rule, progress, halt, stop: self.stops.len() - 1 }
    }

    /// The slots of each way that goes on from `way` up to the action `end`, and the furthest halt of the others.
    pub(super) fn follow_ways(
        &mut self,
        step: Step,
        way: Way,
        end: usize,
        missing: &mut Vec<Goal>,
    ) -> Result<(Vec<Vec<Value>>, Option<Halted>), Limit> {
        let (bytes, mut ways, mut ends) = (size_of_val(&way.slots[..]), vec![way], Vec::new());
        let mut furthest: Option<(Way, Halt)> = None;
        while let Some(mut way) = ways.pop() {
            self.tick((ways.len() + ends.len()) * bytes)?;
            if way.action == end {
                ends.push(way.slots);
                continue;
            }
            let step = Step { must_fail: step.must_fail && way.action + 1 == end, ..step };
            if let Some(halt) = self.step(step, &mut way, (&mut ways, missing))?
                && furthest.as_ref().is_none_or(|(furthest, _)| furthest.progress < way.progress)
            {
                furthest = Some((way, halt));
            }
        }
        Ok((ends, furthest.map(|(way, halt)| self.halted(step.rule, way, halt))))
    }

    /// Runs one action, and adds the ways that go on from it.
    fn step(
        &mut self,
        Step { rule, goal, must_fail }: Step,
        way: &mut Way,
        (ways, missing): (&mut Vec<Way>, &mut Vec<Goal>),
    ) -> Result<Option<Halt>, Limit> {
        let (action, element) = &self.evaluator.plans[rule].actions[way.action];
        let (work, slots) = (&mut self.evaluator.work, &mut way.slots);
        let (is_first, next, progress) = (way.action == 0, way.action + 1, way.progress);
        let go_on = |slots| Way { action: next, slots, progress, last: None };
        let with = |slots: &[Value], slot: Slot, value| {
            let mut slots = slots.to_vec();
            slots[slot] = value;
            slots
        };
        let (premise, slot, origin) = match action {
            Action::Pair { left, slot } => {
                let meta = self.build(left, slots)?;
                (Goal { meta, ..goal }, *slot, Origin::Element(*element))
            }
            Action::Query { meta, input, following, slot, origin } => {
                let [meta, input, following] =
                    [meta, input, following].map(|it| it.evaluate(slots, &mut work.store));
                (Goal { meta: meta?, input: input?, following: following? }, *slot, *origin)
            }
            Action::Match(checks) => {
                let check = match matches(checks, slots, work)? {
                    Ok(all) => {
                        let progress = progress + usize::from(way.last.is_some());
                        ways.extend(all.into_iter().map(|slots| Way { progress, ..go_on(slots) }));
                        return Ok(None);
                    }
                    Err(check) => check,
                };
                let misfit = Misfit::of(check, slots);
                return Ok(Some(match way.last {
                    Some((failed, value)) => {
                        Halt::Premise(Failed { unfit: Some((value, misfit)), ..failed })
                    }
                    None if is_first => {
                        let argument = argument_of(check.subject(), checks);
                        Halt::Head { argument: argument.index(), value: slots[argument], misfit }
                    }
                    None => Halt::Obstacle(Obstacle::Mismatch {
                        value: misfit.part,
                        misfit,
                        origin: None,
                    }),
                }));
            }
            Action::Range { slot, members } => {
                ways.extend(members.iter().map(|&member| go_on(with(slots, *slot, member))));
                return Ok(members.is_empty().then_some(Halt::Nothing));
            }
            test => {
                let halt = self.test(test, goal, slots)?;
                ways.extend(halt.is_none().then(|| go_on(std::mem::take(slots))));
                return Ok(halt);
            }
        };
        let failed = Failed { goal: premise, origin, unfit: None };
        let Some(values) = self.values(premise, must_fail)? else {
            missing.push(premise);
            return Ok(None);
        };
        // Its pattern belongs to it, so it has held only once that has matched.
        let has_pattern =
            matches!(self.evaluator.plans[rule].actions.get(next), Some((Action::Match(_), _)));
        ways.extend(values.iter().map(|&value| Way {
            progress: progress + usize::from(!has_pattern),
            last: Some((failed, value)),
            ..go_on(with(&way.slots, slot, value))
        }));
        Ok(values.is_empty().then_some(Halt::Premise(failed)))
    }

    /// Runs an action that goes on in one way at most. A slot that it leaves alone holds `#`.
    fn test(
        &mut self,
        test: &Action,
        goal: Goal,
        slots: &mut [Value],
    ) -> Result<Option<Halt>, Limit> {
        let work = &mut self.evaluator.work;
        let (holds, halt) = match test {
            Action::Differ { left, right, condition } => {
                let right = right.evaluate(slots, &mut work.store)?;
                let obstacle = Obstacle::Condition(*condition, right);
                (!work.store.equal(slots[*left], right), Halt::Obstacle(obstacle))
            }
            Action::Exclude { checks, condition } => {
                let left = checks.first().map_or(Value::EMPTY, |check| slots[check.subject()]);
                let obstacle = Obstacle::Condition(*condition, left);
                (!Matcher::passes(checks, slots, work)?, Halt::Obstacle(obstacle))
            }
            Action::Unless { forbidden, lookahead } => {
                let (text, lexicon) = (goal.following.bounds(), &self.definition.lexicon);
                let obstacle = Obstacle::Lookahead(*lookahead);
                (!forbidden.starts(text, slots, lexicon, work)?, Halt::Obstacle(obstacle))
            }
            Action::Following { slot } => {
                slots[*slot] = goal.following;
                return Ok(None);
            }
            Action::Stretch { .. } | Action::Layout { .. } => return Ok(None),
            Action::Text(text) => (text.evaluate(slots, &mut work.store)?.is_empty(), Halt::Text),
            Action::Prefix { of, .. } => {
                (Type::is_final(&self.definition.types[*of].start()), Halt::Text)
            }
            _ => (false, Halt::Text),
        };
        Ok((!holds).then_some(halt))
    }
}

/// What an action is run for.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub rule: RuleId,
    pub goal: Goal,
    pub must_fail: bool,
}
