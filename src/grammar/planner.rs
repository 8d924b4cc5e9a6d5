//! Compiles one rule into a [`Plan`].

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::analysis::mark_usage;
use super::binding::{self, Move};
use super::matcher::{Check, Length};
use super::plan::{Action, Origin, Plan, Premise, Timing, Usage};
use super::rule::{Element, Kind, Part, Rule, for_each_part, variables};
use super::template::{Slot, Template};
use super::types::{Type, TypeId};
use crate::algebra::{Side, Store, Value};
use crate::limits::Limit;

/// A slot, and the pattern that its value has yet to match.
type Goal<'a> = (Slot, &'a [Part]);

/// The strings met so far. Equal ones get one handle, so that rules which start alike look alike.
type Literals = rustc_hash::FxHashMap<String, Value>;

struct Planner<'a> {
    rule: &'a Rule,
    types: &'a [Arc<Type>],
    store: &'a mut Store,
    literals: &'a mut Literals,
    plan: Plan,
    /// The place in the body that has been reached.
    element: usize,
    variables: Vec<Option<Slot>>,
    queries: Vec<Option<Slot>>,
    /// Conditions that are not planned yet.
    conditions: Vec<usize>,
    /// Queries to plan once their operands are known, each after those inside it.
    eager: Vec<&'a Part>,
}

pub(super) fn plan(
    rule: &Rule,
    types: &[Arc<Type>],
    timing: Timing,
    (store, literals): (&mut Store, &mut Literals),
) -> Result<Plan, Limit> {
    let (Some(body), Ok(moves)) = (&rule.body, binding::order(rule)) else {
        return Ok(Plan::default());
    };
    let mut eager = Vec::new();
    if timing == Timing::Eager {
        for expression in body.iter().map(|element| element.sides().0).chain([&rule.value[..]]) {
            for_each_part(expression, &mut |part| {
                if let Kind::Query { number, .. } = part.kind {
                    eager.push((part.span.start < rule.head_span.end, number, part));
                }
            });
        }
        eager.sort_by_key(|&(in_value, number, _)| (in_value, number));
    }
    let planner = Planner {
        rule,
        types,
        store,
        literals,
        plan: Plan { slots: rule.arguments.len(), ..Plan::default() },
        element: 0,
        variables: vec![None; rule.variables.len()],
        queries: vec![None; rule.queries],
        conditions: (0..rule.conditions.len()).collect(),
        eager: eager.into_iter().map(|(.., part)| part).collect(),
    };
    planner.run(body, &moves)
}

impl<'a> Planner<'a> {
    fn run(mut self, body: &'a [Element], moves: &[Move]) -> Result<Plan, Limit> {
        let rule = self.rule;
        self.patterns(
            Slot::below(rule.arguments.len())
                .zip(rule.arguments.iter().map(Vec::as_slice))
                .collect(),
        )?;
        let mut stretches = vec![Slot::default(); body.len()];
        for &next in moves {
            self.settle()?;
            match next {
                Move::Run(element) => self.run_element(element)?,
                Move::Take { element, variable } => self.take(element, variable)?,
                Move::Defer(element) => {
                    stretches[element] = self.slot();
                    self.act(Action::Stretch { slot: stretches[element] });
                    self.element = element + 1;
                }
                Move::Resume(element) => {
                    let (left, right) = body[element].sides();
                    let left = self.template(left)?;
                    let slot = self.query(
                        Origin::Element(element),
                        left,
                        Template::Slot(stretches[element]),
                    );
                    self.patterns(vec![(slot, right)])?;
                }
            }
        }
        for variable in 0..rule.variables.len() {
            self.variable(variable)?;
        }
        self.settle()?;
        self.plan.value = Some(self.template(&rule.value)?);
        self.plan.variables = self.variables.into_iter().flatten().collect();
        self.plan.queries = self.queries.into_iter().flatten().collect();
        mark_usage(&mut self.plan);
        Ok(self.plan)
    }

    fn slot(&mut self) -> Slot {
        self.plan.slots += 1;
        Slot::new(self.plan.slots - 1)
    }

    fn act(&mut self, action: Action) {
        self.plan.actions.push((action, self.element));
    }

    fn premise(&mut self, origin: Origin, left: Template, slot: Slot) -> &mut Premise {
        let (usage, place) = (Usage::LookedInto, self.plan.premises.len());
        let premise = Premise { origin, left, slot, usage, is_text: false, is_deferred: false };
        self.plan.premises.push(premise);
        &mut self.plan.premises[place]
    }

    fn run_element(&mut self, element: usize) -> Result<(), Limit> {
        let written = &self.rule.elements()[element];
        let (read, right) = written.sides();
        let left = self.template(read)?;
        self.settle()?;
        let Element::Pair { .. } = written else {
            match (left, &read[0].kind) {
                (Template::Known(literal), Kind::Terminals(_)) => {
                    self.act(Action::Literal(literal))
                }
                (text, _) => self.act(Action::Text(text)),
            }
            self.element = element + 1;
            return Ok(());
        };
        let slot = self.slot();
        let is_text = left.terminals(self.store).is_some();
        self.premise(Origin::Element(element), left.clone(), slot).is_text = is_text;
        self.act(Action::Pair { left, slot });
        self.element = element + 1;
        self.patterns(vec![(slot, right)])
    }

    fn take(&mut self, element: usize, variable: usize) -> Result<(), Limit> {
        let (slot, types) = (self.slot(), &self.rule.variables[variable].types);
        self.act(Action::Prefix { slot, of: types[0] });
        self.element = element + 1;
        self.variables[variable] = Some(slot);
        if types.len() > 1 {
            self.act(Action::Match(members(slot, &types[1..]).collect()));
        }
        if let Element::Pair { right, .. } = &self.rule.elements()[element] {
            let origin = Origin::Element(element);
            self.premise(origin, Template::Slot(slot), slot).is_text = true;
            self.patterns(vec![(slot, right)])?;
        }
        Ok(())
    }

    fn query(&mut self, origin: Origin, meta: Template, input: Template) -> Slot {
        let slot = self.slot();
        self.premise(origin, meta.clone(), slot).is_deferred = matches!(origin, Origin::Element(_));
        self.act(Action::Query { meta, input, slot, origin });
        slot
    }

    fn is_known(&self, expression: &[Part]) -> bool {
        variables(expression).iter().all(|(variable, _)| self.variables[*variable].is_some())
    }

    /// Plans every condition, and every eager query, whose operands have become known.
    fn settle(&mut self) -> Result<(), Limit> {
        for condition in std::mem::take(&mut self.conditions) {
            let written = &self.rule.conditions[condition];
            match self.variables[written.variable].filter(|_| self.is_known(&written.other)) {
                Some(left) => {
                    let right = self.template(&written.other)?;
                    self.act(Action::Differ { left, right, condition });
                }
                None => self.conditions.push(condition),
            }
        }
        for query in std::mem::take(&mut self.eager) {
            if self.is_known(std::slice::from_ref(query)) {
                self.template(std::slice::from_ref(query))?;
            } else {
                self.eager.push(query);
            }
        }
        Ok(())
    }

    /// The slot of a variable that is needed now. If it is not bound, it is free.
    fn variable(&mut self, variable: usize) -> Result<Slot, Limit> {
        if let Some(slot) = self.variables[variable] {
            return Ok(slot);
        }
        let range = binding::range(self.rule, variable, self.types).unwrap_or_default();
        let members =
            range.iter().map(|member| self.store.text(member)).collect::<Result<_, _>>()?;
        let slot = self.slot();
        self.act(Action::Range { slot, members });
        self.variables[variable] = Some(slot);
        Ok(slot)
    }

    /// Compiles `expression`, planning first whatever in it has to be run.
    fn template(&mut self, expression: &[Part]) -> Result<Template, Limit> {
        let mut parts = Vec::new();
        for Part { kind, .. } in expression {
            let part = match kind {
                Kind::Terminals(text) => Template::Known(match self.literals.get(text) {
                    Some(&literal) => literal,
                    None => *self.literals.entry(text.clone()).or_insert(self.store.text(text)?),
                }),
                Kind::Variable(variable) => Template::Slot(self.variable(*variable)?),
                Kind::Operator(operator, arguments) => {
                    let arguments: Vec<_> = arguments
                        .iter()
                        .map(|argument| self.template(argument))
                        .collect::<Result<_, _>>()?;
                    match arguments.iter().map(known).collect::<Option<Vec<Value>>>() {
                        Some(values) => Template::Known(self.store.apply(*operator, &values)?),
                        None => Template::Apply(*operator, arguments),
                    }
                }
                Kind::Query { number, meta, input } => {
                    let slot = match self.queries[*number] {
                        Some(slot) => slot,
                        None => {
                            let (meta, input) = (self.template(meta)?, self.template(input)?);
                            self.query(Origin::Query(*number), meta, input)
                        }
                    };
                    self.queries[*number] = Some(slot);
                    Template::Slot(slot)
                }
            };
            parts.push(part);
        }
        let Some(values) = parts.iter().map(known).collect::<Option<Vec<Value>>>() else {
            return Ok(Template::concat(parts));
        };
        let whole = values
            .into_iter()
            .try_fold(Value::EMPTY, |front, back| self.store.concat(front, back))?;
        Ok(Template::Known(if whole.len() > 1 { self.store.flatten(whole)? } else { whole }))
    }

    /// Plans the match of some patterns. It cuts only where no check without alternatives is left,
    /// and checks types last, since they cost the most.
    fn patterns(&mut self, mut goals: Vec<Goal<'a>>) -> Result<(), Limit> {
        let (mut checks, mut typed) = (Vec::new(), Vec::new());
        goals.reverse();
        while !goals.is_empty() {
            let is_plain =
                |(_, pattern): &Goal| pattern.len() < 2 || self.measurable_end(pattern).is_some();
            let next = goals.iter().rposition(is_plain).unwrap_or(goals.len() - 1);
            match goals.remove(next) {
                (subject, pattern) if variables(pattern).is_empty() => {
                    checks.push(Check::Is { subject, value: self.ground(pattern)? });
                }
                (subject, [Part { kind: Kind::Variable(variable), .. }]) => {
                    match self.variables[*variable] {
                        Some(other) => checks.push(Check::Same { subject, other }),
                        None => {
                            self.variables[*variable] = Some(subject);
                            typed.extend(members(subject, &self.rule.variables[*variable].types));
                        }
                    }
                }
                (subject, [Part { kind: Kind::Operator(operator, arguments), .. }]) => {
                    let (first, arity) = (Slot::new(self.plan.slots), arguments.len());
                    self.plan.slots += arity;
                    checks.push(Check::Open { subject, operator: *operator, first, arity });
                    let inside = arguments.iter().enumerate().rev();
                    goals.extend(inside.map(|(place, pattern)| (first.plus(place), &pattern[..])));
                }
                goal => checks.push(self.split(goal, &mut goals)?),
            }
        }
        checks.append(&mut typed);
        if !checks.is_empty() {
            self.act(Action::Match(checks));
        }
        Ok(())
    }

    /// The check that takes one part off a pattern of several.
    fn split(
        &mut self,
        (subject, pattern): Goal<'a>,
        goals: &mut Vec<Goal<'a>>,
    ) -> Result<Check, Limit> {
        let measured = self.measurable_end(pattern);
        let side = measured.map_or(Side::Front, |(side, _)| side);
        let (end, others) = match side {
            Side::Front => pattern.split_at(1),
            Side::Back => (&pattern[pattern.len() - 1..], &pattern[..pattern.len() - 1]),
        };
        let rest = self.slot();
        goals.push((rest, others));
        if variables(end).is_empty() {
            return Ok(Check::Strip { subject, side, value: self.ground(end)?, rest });
        }
        let part = self.slot();
        goals.push((part, end));
        Ok(match measured {
            Some((_, length)) => Check::Peel { subject, side, length, part, rest },
            None => Check::Cut { subject, lengths: self.lengths(&end[0]), part, rest },
        })
    }

    fn ground(&mut self, pattern: &[Part]) -> Result<Value, Limit> {
        Ok(known(&self.template(pattern)?).unwrap_or_default())
    }

    /// An end of `pattern` at which stands a part of known length.
    fn measurable_end(&self, pattern: &[Part]) -> Option<(Side, Length)> {
        let length = |part: &Part| match (&part.kind, self.lengths(part).into_inner()) {
            (Kind::Variable(variable), _) if self.variables[*variable].is_some() => {
                self.variables[*variable].map(Length::Of)
            }
            (_, (shortest, longest)) => (shortest == longest).then_some(Length::Fixed(shortest)),
        };
        let front = length(pattern.first()?).map(|length| (Side::Front, length));
        front.or_else(|| Some((Side::Back, length(pattern.last()?)?)))
    }

    fn lengths(&self, part: &Part) -> RangeInclusive<u32> {
        match &part.kind {
            Kind::Terminals(text) => text.chars().count() as u32..=text.chars().count() as u32,
            Kind::Variable(variable) => match self.rule.variables[*variable].types.first() {
                Some(&id) => self.types[id].lengths.clone(),
                None => 0..=u32::MAX,
            },
            _ => 1..=1,
        }
    }
}

fn known(template: &Template) -> Option<Value> {
    match template {
        Template::Known(value) => Some(*value),
        _ => None,
    }
}

fn members(subject: Slot, types: &[TypeId]) -> impl Iterator<Item = Check> {
    types.iter().map(move |&of| Check::Member { subject, of })
}
