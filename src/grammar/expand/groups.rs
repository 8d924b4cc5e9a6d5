//! A group becomes an operator. Its arguments are the variables that are known before it, and its value
//! is what it binds for the rest of the rule.
//!
//! ```text
//! <Call[&s], Call[&xs]> -> '(' <Exp[&s], &xs> ** ',' ')'                             before
//! <Call[&s], Call[&xs]> -> '(' <First[&s], &xs> ')'
//! <First[&s], #> -> #         <First[&s], &xs &rest> -> <Exp[&s], &xs> <Others[&s], &rest>
//! <Others[&s], #> -> #        <Others[&s], &xs &rest> -> ',' <Exp[&s], &xs> <Others[&s], &rest>
//! ```
//!
//! Several variables come back in one term. Their values so far are then passed along as arguments, so
//! that a round still ends with the call of the next, and the term is built once.
//!
//! A body that is all alternatives becomes one rule for each.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::counts::{self, NUMERALS, Rounds, Stage};
use super::renumber::{Changes, renumber};
use super::{Count, Family, Group, Helper, Item, Namer, Written, blank, lone, memory, unwritten};
use crate::algebra::{Operator, Operators};
use crate::diagnostic::{Diagnostic, MAX_ERRORS, Source, Span};
use crate::grammar::binding;
use crate::grammar::rule::{Ahead, Element, Expression, Kind, Lookahead, Part, Rule};
use crate::grammar::rule::{Message, Variable, variables};
use crate::grammar::scope::Scopes;
use crate::syntax::tree::Name;

/// What the expansion of one rule draws on.
pub(in crate::grammar) struct Setting<'a, 'm> {
    pub source: &'a Source,
    pub scopes: &'a mut Scopes<'m>,
    pub operators: &'a mut Operators,
    pub namer: &'a mut Namer,
    pub errors: &'a mut Vec<Diagnostic>,
}

type Variables = FxHashSet<usize>;

/// Items side by side, with a pair in the place of each group.
#[derive(Clone, Default)]
struct Sequence {
    elements: Vec<Element>,
    lookaheads: Vec<Lookahead>,
    /// The variables that it binds.
    bound: Variables,
    /// Those of them that one of its groups binds, and so has checked the types of.
    gathered: Variables,
}

/// What the rules of one group have in common.
struct Frame<'a> {
    /// The variables that it is given.
    inputs: Vec<usize>,
    /// The variables that it gives.
    outputs: Vec<usize>,
    /// The operator that holds those, if they are several.
    tuple: Option<Operator>,
    /// For each, a variable for its value so far, if they are several and so are the rounds.
    so_far: Vec<usize>,
    /// A variable for the value of the later rounds.
    rest: usize,
    span: &'a Span,
}

/// A stage's operator, and the count that it is run with.
type Call = (Operator, Option<Expression>);

struct Expander<'a, 'm> {
    setting: Setting<'a, 'm>,
    written: &'a Rule,
    /// Those of the written rule, and then those that are made here.
    variables: Vec<Variable>,
    /// How often the written rule has each of its own.
    mentions: Vec<usize>,
    rules: Vec<Rule>,
    operators_made: usize,
}

/// The plain rules for `written`, unless a group has an error. Those of binding are reported too.
pub(in crate::grammar) fn expand(written: Written, setting: Setting) -> Option<Family> {
    let (level, otherwise) = (written.level.clone(), written.otherwise.clone());
    let place = (written.rule.file, written.rule.number);
    let Setting { source, scopes, operators, namer, errors } = setting;
    let (versions, groups) = match written.body.iter().any(|it| matches!(it, Item::Group(_))) {
        true => split(&written, Setting { source, scopes, operators, namer, errors })?,
        false => (vec![written.into_plain()], Vec::new()),
    };
    for rule in versions.iter().chain(&groups) {
        if errors.len() < MAX_ERRORS {
            errors.extend(binding::check(rule, &scopes.types, source, scopes.meter));
        }
    }
    Some(Family { versions, groups, level, otherwise, place })
}

/// The rules for the alternatives of the body, and those for its groups.
fn split<'a>(
    Written { rule, body, .. }: &'a Written,
    setting: Setting<'a, '_>,
) -> Option<(Vec<Rule>, Vec<Rule>)> {
    let (mut mentions, mut is_bound) =
        (vec![0; rule.variables.len()], vec![false; rule.variables.len()]);
    let outside = rule.expressions().flat_map(numbers).chain(in_messages(rule));
    outside.chain(rule.conditions.iter().map(|it| it.variable)).for_each(|it| mentions[it] += 1);
    for_each_mention(body, &rule.variables, &mut |variable, _, binds| {
        mentions[variable] += 1;
        is_bound[variable] |= binds;
    });
    // A variable that nothing binds ranges over its type, and so is known from the start.
    let free = (0..is_bound.len()).filter(|&variable| !is_bound[variable]);
    let known = free.chain(rule.arguments.iter().flat_map(|it| numbers(it))).collect();
    let (earlier, variables) = (setting.errors.len(), rule.variables.clone());
    let mut expander =
        Expander { setting, written: rule, variables, mentions, rules: vec![], operators_made: 0 };
    let alternatives = match &body[..] {
        [Item::Group(group)] if group.is_once() => &group.alternatives[..],
        _ => std::slice::from_ref(body),
    };
    let versions = alternatives.iter().map(|items| expander.version(items, &known));
    let versions = versions.collect::<Option<_>>()?;
    (expander.setting.errors.len() == earlier).then_some((versions, expander.rules))
}

fn numbers(expression: &[Part]) -> impl Iterator<Item = usize> {
    variables(expression).into_iter().map(|(variable, _)| variable)
}

fn in_messages(rule: &Rule) -> impl Iterator<Item = usize> {
    rule.messages().flat_map(Message::variables).map(|(variable, _)| variable)
}

/// Whether `read` is a typed variable alone, which takes its value from the input if it has none.
fn takes_text(read: &[Part], all: &[Variable]) -> bool {
    matches!(read, [Part { kind: Kind::Variable(it), .. }] if !all[*it].types.is_empty())
}

/// Tells `visit` of each variable in `items` at any depth, and whether it could be bound there.
fn for_each_mention(items: &[Item], all: &[Variable], visit: &mut impl FnMut(usize, &Span, bool)) {
    for item in items {
        let mut each = |expression, binds| {
            variables(expression).into_iter().for_each(|(it, span)| visit(it, span, binds));
        };
        match item {
            Item::Element(element) => {
                let (read, pattern) = element.sides();
                each(read, takes_text(read, all));
                each(pattern, true);
                let said = element.message().into_iter().flat_map(Message::variables);
                said.for_each(|(it, span)| visit(it, span, false));
            }
            Item::Lookahead(Ahead::Text(text), _) => each(text, false),
            Item::Lookahead(..) => {}
            Item::Group(group) => {
                for items in group.alternatives.iter().chain([&group.separator]) {
                    for_each_mention(items, all, visit);
                }
                if let Count::Variable(variable, span) = &group.count {
                    visit(*variable, span, false);
                }
            }
        }
    }
}

impl Sequence {
    fn of(element: Element) -> Self {
        Self { elements: vec![element], ..Self::default() }
    }

    fn then(mut self, next: &Self) -> Self {
        let moved =
            |it: &Lookahead| Lookahead { before: self.elements.len() + it.before, ..it.clone() };
        self.lookaheads.extend(next.lookaheads.iter().map(moved));
        self.elements.extend_from_slice(&next.elements);
        self.bound.extend(&next.bound);
        self.gathered.extend(&next.gathered);
        self
    }
}

impl Frame<'_> {
    fn variable(&self, variable: usize) -> Expression {
        lone(Kind::Variable(variable), self.span)
    }

    fn each(&self, variables: &[usize]) -> Vec<Expression> {
        variables.iter().map(|&variable| self.variable(variable)).collect()
    }

    /// The value of the group, if those of its outputs are `values`.
    fn pack(&self, values: Vec<Expression>) -> Expression {
        match self.tuple {
            Some(tuple) => lone(Kind::Operator(tuple, values), self.span),
            None => values.concat(),
        }
    }

    fn arguments(&self, count: Option<Expression>, so_far: Vec<Expression>) -> Vec<Expression> {
        self.each(&self.inputs).into_iter().chain(count).chain(so_far).collect()
    }

    fn pair(&self, operator: Operator, arguments: Vec<Expression>, right: Expression) -> Element {
        let left = lone(Kind::Operator(operator, arguments), self.span);
        Element::pair(left, right, self.span)
    }
}

impl Expander<'_, '_> {
    fn error(&mut self, span: &Span, message: String, help: &str) {
        if self.setting.errors.len() < MAX_ERRORS {
            self.setting
                .errors
                .push(Diagnostic::error(self.setting.source, span, message).help(help));
        }
    }

    fn lacks(&mut self, variable: usize, span: &Span) {
        let name = &self.variables[variable].name;
        let message =
            format!("this group or alternative needs &{name}, which is not known before it");
        let help = format!(
            "bind &{name} first; only a pair outside any group can wait for a later variable"
        );
        self.error(span, message, &help);
    }

    /// `rule` with `body`, as a rule of its own. `None` at a limit.
    fn finish(&self, rule: Rule, body: Sequence, mut changes: Changes) -> Option<Rule> {
        changes.untyped.extend(body.gathered);
        let rule = Rule { body: Some(body.elements), lookaheads: body.lookaheads, ..rule };
        let rule = renumber(rule, &self.variables, &changes);
        self.setting.scopes.meter.admit(memory(&rule)).then_some(rule)
    }

    /// The written rule with just `items` as its body.
    fn version(&mut self, items: &[Item], known: &Variables) -> Option<Rule> {
        let (written, mut body) = (self.written, self.sequence(items, known)?);
        let is_missing = |it: &usize| !known.contains(it) && !body.bound.contains(it);
        let subjects = written.conditions.iter().map(|condition| condition.variable);
        let mentioned = written.expressions().flat_map(numbers).chain(subjects.clone());
        let mentioned = mentioned.chain(in_messages(written));
        let mut empty: Variables = mentioned.filter(is_missing).collect();
        // A condition is about a variable, so that has to stay one.
        for subject in subjects.filter(|subject| empty.remove(subject)) {
            let span = self.variables[subject].span.clone();
            let right = lone(Kind::Variable(subject), &span);
            body.elements.push(Element::pair(Vec::new(), right, &span));
            body.gathered.insert(subject);
        }
        let rule = Rule {
            name: written.name.clone(),
            value: written.value.clone(),
            conditions: written.conditions.clone(),
            ..blank(written, written.operator, written.arguments.clone())
        };
        self.finish(rule, body, Changes { empty, ..Changes::default() })
    }

    /// Follows the binding order of `items`, to tell each group what is known before it.
    fn sequence(&mut self, items: &[Item], given: &Variables) -> Option<Sequence> {
        let (mut sequence, mut learnt) = (Sequence::default(), Variables::default());
        let (mut waiting, mut needs) = (Vec::new(), Vec::new());
        for item in items {
            let element = match item {
                Item::Group(group) => {
                    let pair =
                        self.group(group, &|it| given.contains(&it) || learnt.contains(&it))?;
                    sequence.gathered.extend(numbers(pair.sides().1));
                    pair
                }
                Item::Element(element) => element.clone(),
                Item::Lookahead(ahead, span) => {
                    let (before, ahead, span) =
                        (sequence.elements.len(), ahead.clone(), span.clone());
                    if let Ahead::Text(text) = &ahead {
                        needs.extend(
                            variables(text).into_iter().map(|(it, span)| (it, span.clone())),
                        );
                    }
                    sequence.lookaheads.push(Lookahead { before, ahead, span });
                    continue;
                }
            };
            let (read, pattern) = element.sides();
            if takes_text(read, &self.variables) {
                learnt.extend(numbers(read));
                sequence.bound.extend(numbers(read));
            }
            let said = element.message().into_iter().flat_map(Message::variables);
            let needed = variables(read).into_iter().chain(said);
            needs.extend(needed.map(|(it, span)| (it, span.clone())));
            sequence.bound.extend(numbers(pattern));
            waiting.push((Vec::from_iter(numbers(read)), Vec::from_iter(numbers(pattern))));
            while let Some(ready) = (waiting.iter()).position(|(read, _)| {
                read.iter().all(|it| given.contains(it) || learnt.contains(it))
            }) {
                learnt.extend(waiting.swap_remove(ready).1);
            }
            sequence.elements.push(element);
        }
        sequence.bound.retain(|variable| !given.contains(variable));
        for (variable, span) in needs {
            if !given.contains(&variable) && !sequence.bound.contains(&variable) {
                self.lacks(variable, &span);
            }
        }
        Some(sequence)
    }

    fn operator(&mut self, arity: usize, span: &Span) -> Operator {
        self.operators_made += 1;
        let (Rule { operator, file, number, .. }, made) = (self.written, self.operators_made);
        let helper = Helper { owner: *operator, group: Some((*file, span.clone())) };
        let suffix = format!("{number}_{made}");
        self.setting.namer.operator((&suffix, arity), helper, self.setting.operators)
    }

    fn frame<'g>(&mut self, group: &'g Group, is_known: &dyn Fn(usize) -> bool) -> Frame<'g> {
        let (mut inside, span) = (IndexMap::<usize, usize, FxBuildHasher>::default(), &group.span);
        for items in group.alternatives.iter().chain([&group.separator]) {
            for_each_mention(items, &self.variables, &mut |it, _, _| {
                *inside.entry(it).or_default() += 1
            });
        }
        let inputs = inside.keys().copied().filter(|&variable| is_known(variable)).collect();
        inside.retain(|&variable, count| !is_known(variable) && *count < self.mentions[variable]);
        let outputs = Vec::from_iter(inside.into_keys());
        let tuple = (outputs.len() > 1).then(|| self.operator(outputs.len(), span));
        let has_rounds = tuple.is_some() && !matches!(group.count, Count::Between(_, Some(..=1)));
        let names = outputs.iter().map(|&it| format!("{}_so_far", self.written.variables[it].name));
        let so_far = names
            .filter(|_| has_rounds)
            .map(|name| unwritten(&name, span, &mut self.variables))
            .collect();
        Frame {
            inputs,
            outputs,
            tuple,
            so_far,
            rest: unwritten("rest", span, &mut self.variables),
            span,
        }
    }

    /// Reports what is wrong with the variables of the separator and the count of `group`.
    fn check(
        &mut self,
        group: &Group,
        (rounds, separator): (&[Sequence], &Sequence),
        is_known: &dyn Fn(usize) -> bool,
    ) {
        let mut shared = None;
        for_each_mention(&group.separator, &self.variables, &mut |it, span, _| {
            if separator.bound.contains(&it) && rounds.iter().any(|round| round.bound.contains(&it))
            {
                shared.get_or_insert((it, span.clone()));
            }
        });
        if let Some((variable, span)) = shared {
            let message =
                format!("both an item and its separator bind &{}", self.variables[variable].name);
            let help = "give each its own variable, as in <A, &items> ** <S, &separators>";
            self.error(&span, message, help);
        }
        if let Count::Variable(variable, span) = &group.count
            && !is_known(*variable)
        {
            self.lacks(*variable, span);
        }
    }

    /// Makes the rules of `group`, and gives the pair that runs them.
    fn group(&mut self, group: &Group, is_known: &dyn Fn(usize) -> bool) -> Option<Element> {
        let frame = self.frame(group, is_known);
        let given = frame.inputs.iter().copied().collect();
        let rounds = group.alternatives.iter().map(|items| self.sequence(items, &given));
        let rounds: Vec<Sequence> = rounds.collect::<Option<_>>()?;
        let separator = self.sequence(&group.separator, &given)?;
        self.check(group, (&rounds, &separator), is_known);
        let stages = counts::stages(&group.count, !group.separator.is_empty(), frame.span);
        let call = |stage: &Stage| {
            let count =
                if let Rounds::Counted(count) = &stage.rounds { Some(count.clone()) } else { None };
            let arity = frame.inputs.len() + usize::from(count.is_some()) + frame.so_far.len();
            (self.operator(arity, frame.span), count)
        };
        let calls = Vec::from_iter(stages.iter().map(call));
        let later = Vec::from_iter(rounds.iter().map(|round| separator.clone().then(round)));
        for (place, stage) in stages.iter().enumerate() {
            let rounds = if place == 0 { &rounds } else { &later };
            self.stage(&frame, (stage, calls[place].0), rounds, calls.get(place + 1))?;
        }
        let (operator, count) = calls.into_iter().next()?;
        let arguments = frame.arguments(count, vec![Vec::new(); frame.so_far.len()]);
        Some(frame.pair(operator, arguments, frame.pack(frame.each(&frame.outputs))))
    }

    fn stage(
        &mut self,
        frame: &Frame,
        (stage, operator): (&Stage, Operator),
        rounds: &[Sequence],
        next: Option<&Call>,
    ) -> Option<()> {
        let (nothing, span) = (Sequence::default(), frame.span);
        let Rounds::Counted(_) = stage.rounds else {
            let own = (operator, None);
            if stage.may_end {
                self.rule(frame, &own, nothing, None)?;
            }
            let next = if let Rounds::Any = stage.rounds { Some(&own) } else { next };
            let mut rounds = rounds.iter().filter(|_| !matches!(stage.rounds, Rounds::Zero));
            return rounds.try_for_each(|round| self.rule(frame, &own, round.clone(), next));
        };
        let [zero, more, any, fewer] = ["count", "count", "count", "fewer"]
            .map(|name| unwritten(name, span, &mut self.variables));
        for (variable, regex) in [zero, more].into_iter().zip(NUMERALS) {
            let Setting { scopes, source, errors, .. } = &mut self.setting;
            let regex = Name { text: regex.to_owned(), span: span.clone() };
            self.variables[variable].types.push(scopes.inline(&regex, source, errors)?);
        }
        let (with, less) =
            (|count| (operator, Some(frame.variable(count))), self.operator(1, span));
        let decrement = counts::decrement(less, self.written, span);
        self.setting.scopes.meter.admit(decrement.iter().map(memory).sum());
        self.rules.extend(decrement);
        self.rule(frame, &with(if stage.may_end { any } else { zero }), nothing, next)?;
        let count_down = Sequence::of(frame.pair(less, frame.each(&[more]), frame.variable(fewer)));
        rounds.iter().try_for_each(|round| {
            self.rule(frame, &with(more), count_down.clone().then(round), Some(&with(fewer)))
        })
    }

    /// Adds the rule by which the stage of `own` generates `round`, and goes on with `next` or ends.
    fn rule(
        &mut self,
        frame: &Frame,
        own: &Call,
        mut round: Sequence,
        next: Option<&Call>,
    ) -> Option<()> {
        let value_of = |(place, output): (usize, &usize)| {
            let parts = frame.so_far.get(place).into_iter().chain(round.bound.get(output));
            parts.flat_map(|&variable| frame.variable(variable)).collect()
        };
        let values: Vec<Expression> = frame.outputs.iter().enumerate().map(value_of).collect();
        let rest = if values.is_empty() { Vec::new() } else { frame.variable(frame.rest) };
        let value = match next.cloned() {
            None => frame.pack(values),
            Some((next, count)) => {
                let (passed, kept) =
                    if frame.tuple.is_some() { (values, vec![]) } else { (vec![], values) };
                round.elements.push(frame.pair(next, frame.arguments(count, passed), rest.clone()));
                [kept.concat(), rest].concat()
            }
        };
        let arguments = frame.arguments(own.1.clone(), frame.each(&frame.so_far));
        let rule = Rule { value, ..blank(self.written, own.0, arguments) };
        let untyped = frame.inputs.iter().copied().collect();
        let rule = self.finish(rule, round, Changes { untyped, ..Changes::default() })?;
        self.rules.push(rule);
        Some(())
    }
}
