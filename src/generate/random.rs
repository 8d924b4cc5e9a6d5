//! Random texts, made by running the rules forwards from the start answer.
//!
//! Where the recogniser would read the input, this writes it. Patterns, conditions and queries work
//! as they do there, and a dead end takes back the latest choice. A try that takes long is given up.

use rustc_hash::FxHashMap;

use super::alphabet::plainest;
use super::dice::Dice;
use super::estimate::{ENDLESS, sizes};
use super::{MAX_TRIAL_STEPS, share};
use crate::algebra::{Operator, Value, term};
use crate::engine::{Evaluator, Runner};
use crate::grammar::analysis::Textless;
use crate::grammar::lexicon::{Layout, Spelling};
use crate::grammar::matcher::{Attempt, Matcher};
use crate::grammar::plan::{Action, Origin, Plan};
use crate::grammar::rule::Element;
use crate::grammar::template::Slot;
use crate::grammar::types::TypeId;
use crate::grammar::{Definition, RuleId};
use crate::limits::{Budget, Limit, bytes_of};

/// The fewest steps that a try may take. Half of the tries get twice as many, a quarter four times,
/// and so on, since no one figure suits all grammars.
const BASE_STEPS: u64 = 500;
/// How many more it may take for each character that it aims at.
const STEPS_PER_CHARACTER: u64 = 50;
/// The length up to which sentences are aimed at, until they start to repeat.
const REACH: usize = 60;
/// How many members of a type are tried for one variable.
const MEMBERS: usize = 2;

pub(super) struct Proposer {
    dice: Dice,
    reach: usize,
    /// How many tries in a row have failed.
    failures: usize,
    /// A guess at each rule's smallest derivation.
    sizes: Vec<u64>,
    textless: Textless,
    /// The characters that are drawn from for each code of a type.
    classes: FxHashMap<(TypeId, u32), Vec<char>>,
}

/// An answer that is being run, one atom after another.
#[derive(Clone, Copy)]
struct Run {
    rest: Value,
    text: Value,
    value: Value,
    /// The activation that waits for it, by its place in [`Try::waiting`].
    waiter: Option<usize>,
    /// Once the whole text is this long, it should end as soon as it can.
    goal: usize,
}

/// A rule that is being applied for an atom of `run`.
#[derive(Clone)]
struct Activation {
    rule: RuleId,
    /// The place of its next action.
    action: usize,
    slots: Vec<Value>,
    /// The text of each element. That of a deferred pair is written after those which follow it.
    texts: Vec<Value>,
    run: Run,
}

enum Task {
    Run(Run),
    Apply(Activation),
}

/// One try at a sentence.
struct Try<'a> {
    proposer: &'a mut Proposer,
    definition: &'a Definition,
    evaluator: Evaluator<'a>,
    dice: Dice,
    /// What to do next, and under it what to do instead, each with the length of the text by then.
    tasks: Vec<(Task, usize)>,
    /// Activations, each with the element and the slot of the pair that it waits for.
    waiting: Vec<(Activation, usize, Slot)>,
    /// The members that were drawn. They are used again, so that names come to match.
    members: FxHashMap<TypeId, Vec<Value>>,
    length: usize,
}

impl Proposer {
    pub fn new(runner: &Runner, seed: u64, budget: &mut Budget) -> Result<Self, Limit> {
        let definition = &runner.compiled.definition;
        Ok(Self {
            dice: Dice(seed),
            reach: REACH,
            failures: 0,
            sizes: sizes(definition, budget)?,
            textless: Textless::new(definition),
            classes: FxHashMap::default(),
        })
    }

    /// Aims at longer sentences from now on.
    pub fn reach_further(&mut self) {
        self.reach = self.reach.saturating_add(1);
    }

    /// A text that is very likely a sentence, unless this try fails.
    pub fn propose(
        &mut self,
        runner: &Runner,
        max_length: usize,
        budget: &mut Budget,
    ) -> Option<String> {
        // Where long texts keep failing, short ones get most of the tries.
        let halvings = self.dice.below(self.failures.min(self.reach.ilog2() as usize) + 1);
        let goal = self.dice.below(self.reach.min(max_length) + 2) >> halvings;
        let steps = (BASE_STEPS + STEPS_PER_CHARACTER * goal as u64)
            << self.dice.roll().trailing_zeros().min(16);
        _ = budget.spend(1);
        let (evaluator, start) =
            runner.evaluator(Budget::new(&share(budget, steps.min(MAX_TRIAL_STEPS)))).ok()?;
        let mut attempt = Try {
            dice: Dice(self.dice.roll()),
            proposer: self,
            definition: &runner.compiled.definition,
            evaluator,
            tasks: Vec::new(),
            waiting: Vec::new(),
            members: FxHashMap::default(),
            length: 0,
        };
        attempt.begin(start, None, goal);
        let text = attempt.search(max_length).ok().flatten();
        attempt.evaluator.work.settle();
        _ = budget.spend(attempt.evaluator.work.budget.spent());
        self.failures = if text.is_some() { 0 } else { self.failures.saturating_add(1) };
        text
    }
}

impl Try<'_> {
    fn search(&mut self, max_length: usize) -> Result<Option<String>, Limit> {
        while let Some((task, length)) = self.tasks.pop() {
            self.length = length;
            self.evaluator.work.tick(bytes_of(&self.tasks) + bytes_of(&self.waiting))?;
            match task {
                _ if length > max_length => {}
                Task::Run(Run { rest: Value::EMPTY, waiter: None, text, .. }) => {
                    return Ok(term::text(&self.evaluator.work.store.tokens(text)?));
                }
                Task::Run(run) => self.run(run)?,
                Task::Apply(activation) => self.apply(activation)?,
            }
        }
        Ok(None)
    }

    /// Adds a task that comes after `text`.
    fn push(&mut self, task: Task, text: Value) {
        self.evaluator.work.spend(1);
        self.tasks.push((task, self.length + text.len() as usize));
    }

    fn begin(&mut self, answer: Value, waiter: Option<usize>, goal: usize) {
        let (text, value) = (Value::EMPTY, Value::EMPTY);
        self.push(Task::Run(Run { rest: answer, text, value, waiter, goal }), text);
    }

    fn run(&mut self, mut run: Run) -> Result<(), Limit> {
        let store = &mut self.evaluator.work.store;
        if let (Value::EMPTY, Some(waiter)) = (run.rest, run.waiter) {
            let (mut activation, element, slot) = self.waiting[waiter].clone();
            (activation.texts[element], activation.slots[slot]) = (run.text, run.value);
            self.push(Task::Apply(activation), Value::EMPTY);
            return Ok(());
        }
        let first;
        (first, run.rest) = store.peel_run(run.rest)?;
        let Some(application) = store.sole_application(first) else {
            (run.text, run.value) =
                (store.concat(run.text, first)?, store.concat(run.value, first)?);
            self.push(Task::Run(run), first);
            return Ok(());
        };
        let (operator, arguments) =
            (store.operator(application), store.all_arguments(application).to_vec());
        if self.proposer.textless.operator(operator) {
            return self.compute(first, run);
        }
        for rule in self.rules(operator, run.goal.saturating_sub(self.length)) {
            let mut slots = arguments.clone();
            slots.resize(self.evaluator.plans[rule].slots, Value::EMPTY);
            let texts = vec![Value::EMPTY; self.definition.rules[rule].elements().len()];
            self.push(Task::Apply(Activation { rule, action: 0, slots, texts, run }), Value::EMPTY);
        }
        Ok(())
    }

    /// Leaves an `answer` that generates no text to the chart, which is much quicker at it.
    fn compute(&mut self, answer: Value, run: Run) -> Result<(), Limit> {
        let mut values = self.evaluator.ask(answer, Value::EMPTY)?;
        self.dice.shuffle(&mut values);
        for value in values {
            let value = self.evaluator.work.store.concat(run.value, value)?;
            self.push(Task::Run(Run { value, ..run }), Value::EMPTY);
        }
        Ok(())
    }

    /// The rules of `operator`, with the one to try first at the end. The more `room` there is, the
    /// less likely that is one of the smallest.
    fn rules(&mut self, operator: Operator, room: usize) -> Vec<RuleId> {
        let sizes = &self.proposer.sizes;
        let mut rules = self.definition.rules_of(operator).to_vec();
        rules.retain(|&rule| sizes[rule] != ENDLESS);
        self.dice.shuffle(&mut rules);
        let least = rules.iter().map(|&rule| sizes[rule]).min();
        if room == 0 {
            rules.sort_by_key(|&rule| std::cmp::Reverse(sizes[rule]));
        } else if !self.dice.one_in(1 + room / 4) {
            rules.sort_by_key(|&rule| Some(sizes[rule]) != least);
        }
        rules
    }

    fn apply(&mut self, mut activation: Activation) -> Result<(), Limit> {
        let (plan, work) = (&self.evaluator.plans[activation.rule], &mut self.evaluator.work);
        let Some(&(ref action, element)) = plan.actions.get(activation.action) else {
            return self.complete(&activation, plan);
        };
        activation.action += 1;
        let slots = &activation.slots;
        match *action {
            Action::Match(ref checks) => {
                let (mut matcher, mut ways) = (Matcher::new(checks), Vec::new());
                loop {
                    work.tick(ways.len() * bytes_of(&activation.slots))?;
                    match matcher.resume(&mut activation.slots, work)? {
                        Attempt::Matched => ways.push(activation.clone()),
                        Attempt::Failed => {}
                        Attempt::Exhausted => break,
                    }
                }
                self.choose(ways);
            }
            Action::Differ { left, ref right, .. } => {
                let right = right.evaluate(slots, &mut work.store)?;
                if !work.store.equal(slots[left], right) {
                    self.choose(vec![activation]);
                }
            }
            Action::Range { slot, ref members } => self.choose_value(&activation, slot, members),
            Action::Literal(text) => self.write(activation, element, text),
            Action::Text(ref text) => {
                let text = text.evaluate(slots, &mut work.store)?;
                self.write(activation, element, text);
            }
            Action::Prefix { slot, of } => {
                for _ in 0..MEMBERS {
                    let member =
                        self.member(of, activation.run.goal.saturating_sub(self.length))?;
                    activation.slots[slot] = member;
                    self.write(activation.clone(), element, member);
                }
            }
            Action::Exclude { ref checks, .. } => {
                if !Matcher::passes(checks, &mut activation.slots, work)? {
                    self.choose(vec![activation]);
                }
            }
            Action::Token { token, slot } => {
                let text = match &self.definition.lexicon.tokens[token].1 {
                    Spelling::Fixed(text) => work.store.text(text)?,
                    Spelling::Kind(of) => self.member(*of, 0)?,
                };
                slot.into_iter().for_each(|slot| activation.slots[slot] = text);
                self.write(activation, element, text);
            }
            Action::Layout { slot } => {
                let Some(Layout::Regex { any, .. }) = self.definition.lexicon.layout else {
                    return Ok(());
                };
                let plain =
                    [" ", "\n"].into_iter().find(|it| self.definition.types[any].contains(it));
                activation.slots[slot] = work.store.text(plain.unwrap_or_default())?;
                let text = activation.slots[slot];
                self.write(activation, element, text);
            }
            // What depends on the text that is yet to come is left to the recogniser.
            Action::Unless { .. }
            | Action::Spelled { .. }
            | Action::Following { .. }
            | Action::Stretch { .. } => self.choose(vec![activation]),
            Action::Pair { ref left, slot } => {
                let answer = left.evaluate(slots, &mut work.store)?;
                self.wait(activation, answer, element, slot);
            }
            Action::Query { ref meta, slot, origin: Origin::Element(deferred), .. } => {
                let answer = meta.evaluate(slots, &mut work.store)?;
                self.wait(activation, answer, deferred, slot);
            }
            Action::Query { ref meta, ref input, slot, .. } => {
                let meta = meta.evaluate(slots, &mut work.store)?;
                let input = input.evaluate(slots, &mut work.store)?;
                let values = self.evaluator.ask(meta, input)?;
                self.choose_value(&activation, slot, &values);
            }
        }
        Ok(())
    }

    fn choose(&mut self, mut ways: Vec<Activation>) {
        self.dice.shuffle(&mut ways);
        ways.into_iter().for_each(|way| self.push(Task::Apply(way), Value::EMPTY));
    }

    fn choose_value(&mut self, activation: &Activation, slot: Slot, values: &[Value]) {
        let way = |&value: &Value| {
            let mut way = activation.clone();
            way.slots[slot] = value;
            way
        };
        self.choose(values.iter().map(way).collect());
    }

    fn write(&mut self, mut activation: Activation, element: usize, text: Value) {
        activation.texts[element] = text;
        self.push(Task::Apply(activation), text);
    }

    /// Runs a pair, with a share of the room. Whatever it leaves goes to the pairs after it.
    fn wait(&mut self, activation: Activation, answer: Value, element: usize, slot: Slot) {
        let mut room = activation.run.goal.saturating_sub(self.length);
        let later = &self.definition.rules[activation.rule].elements()[element + 1..];
        let may_grow = |element: &Element| {
            matches!(element, Element::Pair { .. }) && !self.proposer.textless.element(element)
        };
        let rivals = later.iter().filter(|element| may_grow(element)).count();
        if rivals > 0 && !self.dice.one_in(rivals + 3) {
            room = self.dice.below(2 * room / (rivals + 1));
        } else if !later.is_empty() {
            // Left recursion writes nothing on its way down, so it has to use up room like this.
            room = room.saturating_sub(1);
        }
        self.waiting.push((activation, element, slot));
        self.begin(answer, Some(self.waiting.len() - 1), self.length + room);
    }

    fn complete(&mut self, activation: &Activation, plan: &Plan) -> Result<(), Limit> {
        let (Some(value), mut run) = (&plan.value, activation.run) else { return Ok(()) };
        let store = &mut self.evaluator.work.store;
        let value = value.evaluate(&activation.slots, store)?;
        run.value = store.concat(run.value, value)?;
        run.text =
            activation.texts.iter().try_fold(run.text, |front, &back| store.concat(front, back))?;
        self.push(Task::Run(run), Value::EMPTY);
        Ok(())
    }

    /// A member of a type, by a random walk through its codes. It is empty if the type is.
    fn member(&mut self, of: TypeId, room: usize) -> Result<Value, Limit> {
        let drawn = self.members.entry(of).or_default();
        if let Some(&again) = self.dice.pick(drawn).filter(|_| self.dice.one_in(2)) {
            return Ok(again);
        }
        let (type_, mut text) = (&self.definition.types[of], String::new());
        let (mut codes, eagerness) = (type_.start(), self.dice.below(room / 4 + 1));
        while let Some(&code) = self.dice.pick(&codes) {
            self.evaluator.work.tick(text.len())?;
            let chosen = [code];
            let Some(class) = type_.first(&chosen).next() else {
                if codes.len() == 1 || self.dice.one_in(1 + eagerness) {
                    break;
                }
                continue;
            };
            let class = self.proposer.classes.entry((of, code)).or_insert_with(|| plainest(class));
            let ascii = class.iter().take_while(|c| c.is_ascii()).count();
            let among = if ascii == 0 || self.dice.one_in(8) { class.len() } else { ascii };
            let terminal = class[self.dice.below(among)];
            text.push(terminal);
            codes = type_.rest(terminal, &chosen);
        }
        let member = self.evaluator.work.store.text(&text)?;
        drawn.push(member);
        Ok(member)
    }
}
