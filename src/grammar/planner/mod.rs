//! Compiles one rule into a [`Plan`].

mod patterns;
mod plans;
mod watchpoints;

pub(crate) use plans::Plans;

use super::Definition;
use super::analysis::mark_usage;
use super::binding::{self, Move};
use super::lexicon::{Layout, Spelling};
use super::matcher::Check;
use super::plan::{Action, Forbidden, Origin, Plan, Premise, Timing, Usage};
use super::rule::{
    Ahead, Element, Kind, Maker, Part, Rule, for_each_part, has_wildcard, variables,
};
use super::template::{Slot, Template};
use super::types::TypeId;
use crate::algebra::{Store, Value};
use crate::limits::Limit;
use crate::sorting::Order;

/// What is the same for all the rules of a grammar.
#[derive(Clone, Copy)]
struct Setting<'a> {
    pub definition: &'a Definition,
    pub timing: Timing,
    pub looks_ahead: bool,
}

/// The strings met so far. Equal ones get one handle, so that rules which start alike look alike.
type Literals = rustc_hash::FxHashMap<String, Value>;

struct Planner<'a> {
    rule: &'a Rule,
    setting: Setting<'a>,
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

fn plan(
    rule: &Rule,
    setting: Setting,
    (store, literals): (&mut Store, &mut Literals),
) -> Result<Plan, Limit> {
    let (Some(body), Ok(moves)) = (&rule.body, binding::order(rule)) else {
        return Ok(Plan::default());
    };
    let mut eager = Vec::new();
    if setting.timing == Timing::Eager {
        for expression in body.iter().map(|element| element.sides().0).chain([&rule.value[..]]) {
            for_each_part(expression, &mut |part| {
                if let Kind::Query { number, .. } = part.kind {
                    eager.push((part.span.start < rule.head_span.end, number, part));
                }
            });
        }
        eager.order_by_key(|&(in_value, number, _)| (in_value, number));
    }
    let planner = Planner {
        rule,
        setting,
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
        self.patterns(head_goals(rule))?;
        for (place, exclusion) in rule.exclusions.iter().enumerate() {
            let checks = self.fitting(&exclusion.head)?;
            self.act(Action::Exclude { checks, condition: rule.conditions.len() + place });
        }
        if self.setting.timing == Timing::Eager {
            binding::free_in_conditions(rule).try_for_each(|free| self.variable(free).map(drop))?;
        }
        // Each deferred pair's stretch, and the text after it.
        let mut stretches = vec![(Slot::default(), Template::EMPTY); body.len()];
        for &next in moves {
            self.settle()?;
            match next {
                Move::Run(element) => self.run_element(element)?,
                Move::Take { element, variable } => self.take(element, variable)?,
                Move::Defer(element) => {
                    let slot = self.slot();
                    self.act(Action::Stretch { slot });
                    (stretches[element].0, self.element) = (slot, element + 1);
                    if self.setting.looks_ahead {
                        let slot = self.slot();
                        self.act(Action::Following { slot });
                        stretches[element].1 = Template::Slot(slot);
                    }
                }
                Move::Look(lookahead) => self.look(lookahead)?,
                Move::Resume(element) => {
                    let (left, right) = body[element].sides();
                    let left = self.template(left)?;
                    let (stretch, following) = stretches[element].clone();
                    let text = [Template::Slot(stretch), following];
                    let slot = self.query(Origin::Element(element), left, text);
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
        ask_the_lexer(&mut self.plan, rule.maker, self.setting.definition);
        Ok(self.plan)
    }

    /// The checks that pass if the arguments fit `head`, which has nothing but its head's variables.
    fn fitting(&mut self, head: &'a Rule) -> Result<Vec<Check>, Limit> {
        let rule = std::mem::replace(&mut self.rule, head);
        let variables = std::mem::replace(&mut self.variables, vec![None; head.variables.len()]);
        let mut checks = self.checks(head_goals(head))?;
        for condition in &head.conditions {
            let subject = self.variable(condition.variable)?;
            let equal = self.checks(vec![(subject, &condition.other)])?;
            checks.push(Check::Not { subject, checks: equal.into() });
        }
        (self.rule, self.variables) = (rule, variables);
        Ok(checks)
    }

    fn look(&mut self, lookahead: usize) -> Result<(), Limit> {
        let forbidden = match &self.rule.lookaheads[lookahead].ahead {
            Ahead::Text(text) => Some(Forbidden::Text(self.template(text)?)),
            Ahead::Type(of) => Some(Forbidden::Type(*of)),
            Ahead::Token(token) => {
                self.setting.definition.lexicon.id_of(*token).map(Forbidden::Token)
            }
        };
        forbidden
            .into_iter()
            .for_each(|forbidden| self.act(Action::Unless { forbidden, lookahead }));
        Ok(())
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
        let lexicon = &self.setting.definition.lexicon;
        if let Some(kind) = left.operator(self.store).and_then(|it| lexicon.id_of(it))
            && let (Spelling::Kind(_), [Part { kind: Kind::Terminals(_), .. }]) =
                (&lexicon.tokens[kind].1, right)
        {
            let text = self.ground(right)?;
            self.act(Action::Spelled { kind, text });
        }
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

    fn query(&mut self, origin: Origin, meta: Template, [input, following]: [Template; 2]) -> Slot {
        let slot = self.slot();
        self.premise(origin, meta.clone(), slot).is_deferred = matches!(origin, Origin::Element(_));
        self.act(Action::Query { meta, input, following, slot, origin });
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
                Some(left) if has_wildcard(&written.other) => {
                    let checks = self.checks(vec![(left, &written.other)])?;
                    self.act(Action::Exclude { checks, condition });
                }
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
        let range =
            binding::range(self.rule, variable, &self.setting.definition.types).unwrap_or_default();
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
                Kind::Wildcard => unreachable!("a wildcard is only matched against"),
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
                            self.query(Origin::Query(*number), meta, [input, Template::EMPTY])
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

    fn ground(&mut self, pattern: &[Part]) -> Result<Value, Limit> {
        Ok(known(&self.template(pattern)?).unwrap_or_default())
    }
}

/// Turns the actions that would read any text of a token's spelling into those that read the lexer's.
fn ask_the_lexer(plan: &mut Plan, maker: Maker, definition: &Definition) {
    let mut actions = plan.actions.iter_mut().map(|(action, _)| action);
    if let Maker::Token(token) = maker
        && let Some(text) = actions.next()
    {
        let slot = if let Action::Prefix { slot, .. } = *text { Some(slot) } else { None };
        *text = Action::Token { token, slot };
    }
    if maker != Maker::Written
        && let Some(Layout::Regex { .. }) = definition.lexicon.layout
        && let Some(layout) = actions.next()
        && let Action::Prefix { slot, .. } = *layout
    {
        *layout = Action::Layout { slot };
    }
}

fn head_goals(rule: &Rule) -> Vec<(Slot, &[Part])> {
    Slot::below(rule.arguments.len()).zip(rule.arguments.iter().map(Vec::as_slice)).collect()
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
