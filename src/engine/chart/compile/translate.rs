//! From plans to routines, action by action.
//!
//! Each rule is translated twice: to find its value, and only to find whether it has one. In the
//! second, the values that it would only build on are not asked for either.

use rustc_hash::FxHashMap;

use super::call::{CalleeId, Caller, Invocation, Tail};
use super::library::{Role, roles};
use super::mode::Mode;
use super::op::Op;
use super::routine::{Callees, Routine, Signature};
use crate::algebra::{Operator, Store, Value};
use crate::engine::search::Demand;
use crate::fast_path::{FastPath, FastPaths};
use crate::grammar::analysis::{Symbols, Textless, Values, values};
use crate::grammar::lexicon::{Layout, Lexicon};
use crate::grammar::matcher::Check;
use crate::grammar::plan::{Action, Origin, Usage, Watchpoint};
use crate::grammar::template::{Slot, Template};
use crate::grammar::{Definition, Plans, RuleId};
use crate::limits::Limit;

/// `types` is what the members of each type can start with.
pub(super) fn translate(
    (definition, Plans { plans, watchpoints, .. }): (&Definition, &Plans),
    types: &[Symbols],
    (mode, paths): (Mode, FastPaths),
    store: &mut Store,
) -> Result<Callees, Limit> {
    let roles = roles(definition, store)?;
    let mut callees = declare(definition, values(definition, plans, types, store), &roles);
    let lexicon = &*definition.lexicon;
    let watchpoints = watchpoints.as_deref().filter(|_| matches!(mode, Mode::Explanation(_)));
    for demand in [Demand::Values, Demand::Verdict] {
        let callee = callees.versions.get(CalleeId::CONCATENATION, demand);
        callees.rules[callee].push(concatenation(callee, demand));
        for ((id, rule), plan) in RuleId::each(&definition.rules).zip(plans) {
            let own = CalleeId::of(rule.operator);
            let callee = callees.versions.get(own, demand);
            let is_translated = demand == Demand::Verdict && callee == own;
            let Some(value) = plan.value.as_ref().filter(|_| !is_translated) else { continue };
            let mut demands = vec![Demand::Values; plan.slots];
            for premise in &plan.premises {
                demands[premise.slot] = match premise.usage {
                    Usage::Dropped if paths.has(FastPath::DropValues) => Demand::Verdict,
                    Usage::Dropped | Usage::Built => demand,
                    Usage::LookedInto => Demand::Values,
                };
            }
            let translator = Translator {
                callees: &callees,
                demands: &demands,
                lexicon,
                types,
                watchpoints,
                mode,
                store,
            };
            let mut code = Vec::new();
            plan.actions.iter().for_each(|action| translator.write(action.clone(), &mut code));
            code.push(returning(value.clone(), demand));
            let routine = Routine { rule: Some(id), callee: Some(callee), code, slots: plan.slots };
            callees.rules[callee].push(routine);
        }
    }
    Ok(callees)
}

/// The callees of concatenation and of each operator, without their rules.
fn declare(
    definition: &Definition,
    values: Vec<Values>,
    roles: &FxHashMap<Operator, Role>,
) -> Callees {
    let (textless, operators) = (Textless::new(definition), &definition.operators);
    let mut signatures = vec![Signature {
        operator: None,
        arity: 1,
        values: Values { constant: None, starts: Symbols::ANY },
        is_textless: false,
        is_token: false,
        is_built_in: false,
        role: None,
        carries_values: false,
        is_rest: false,
        scanner: None,
    }];
    signatures.extend(operators.iter().zip(values).map(|(operator, values)| Signature {
        operator: Some(operator),
        arity: operators.arity(operator),
        values,
        is_textless: textless.operator(operator),
        is_built_in: definition.rules_of(operator).iter().all(|&rule| definition.is_built_in(rule)),
        role: roles.get(&operator).copied(),
        is_token:
            definition.rules_of(operator).iter().any(|&rule| definition.rules[rule].is_token()),
        carries_values: false,
        is_rest: false,
        scanner: None,
    }));
    let rules = vec![Vec::new(); signatures.len()];
    let mut callees = Callees {
        rules,
        signatures,
        versions: Default::default(),
        types: definition.types.to_vec(),
        chains: Default::default(),
    };
    let nothing = Values::ONLY_EMPTY;
    for callee in CalleeId::below(callees.rules.len()) {
        let own = callees.signatures[callee];
        let is_data = own.operator.is_some_and(|it| definition.rules_of(it).is_empty());
        let valueless = match is_data || own.values.constant == nothing.constant {
            true => callee,
            false => callees.add(Signature { values: nothing, ..own }, Vec::new()),
        };
        callees.versions.push(valueless);
    }
    callees
}

fn slots(slots: &[u32]) -> Template {
    Template::concat(slots.iter().map(|&slot| Template::Slot(Slot(slot))).collect())
}

fn returning(value: Template, demand: Demand) -> Op {
    Op::Return(if demand == Demand::Values { value } else { Template::EMPTY })
}

fn running(slot: u32, demand: Demand) -> Op {
    Op::Run { left: slots(&[slot]), demand, caller: Caller::default() }
}

fn receiving(slot: u32) -> Op {
    Op::receive(Slot(slot))
}

/// The routines at `ACCEPT`, `AROUND` and `CONSTANT`, and those that start a parse.
pub(super) fn own_routines() -> [Routine; 5] {
    let routine = |slots, code| Routine { rule: None, callee: None, code, slots };
    let start = |demand| {
        let run = Op::Run {
            left: slots(&[0]),
            demand,
            caller: Caller { tail: Tail::Same, merges: false },
        };
        routine(2, vec![run, receiving(1), Op::Return(slots(&[1]))])
    };
    [
        routine(0, vec![receiving(0), Op::Accept]),
        routine(2, vec![receiving(2), Op::Return(slots(&[0, 2, 1]))]),
        routine(1, vec![receiving(1), Op::Return(slots(&[0]))]),
        start(Demand::Values),
        start(Demand::Verdict),
    ]
}

/// Definition 19.
fn concatenation(callee: CalleeId, demand: Demand) -> Routine {
    let [first, rest] = [1, 2].map(|slot| running(slot, demand));
    let value = returning(slots(&[3, 4]), demand);
    let code = vec![Op::Part, first, receiving(3), rest, receiving(4), value];
    Routine { rule: None, callee: Some(callee), code, slots: 5 }
}

struct Translator<'a> {
    callees: &'a Callees,
    /// What is asked of the premise that sets each slot.
    demands: &'a [Demand],
    lexicon: &'a Lexicon,
    types: &'a [Symbols],
    watchpoints: Option<&'a [Watchpoint]>,
    mode: Mode,
    store: &'a Store,
}

impl Translator<'_> {
    fn write(&self, (action, element): (Action, usize), code: &mut Vec<Op>) {
        let is_cut = |check: &Check| matches!(check, Check::Cut { .. });
        match action {
            Action::Match(checks) if checks.iter().any(is_cut) => code.push(Op::MatchEach(checks)),
            Action::Match(checks) => code.push(Op::Match(checks)),
            Action::Differ { left, right, condition } => {
                code.push(Op::Differ { left, right, condition })
            }
            Action::Exclude { checks, condition } => code.push(Op::Exclude { checks, condition }),
            Action::Unless { forbidden, lookahead } => {
                code.push(Op::Unless { forbidden, lookahead })
            }
            Action::Spelled { kind, text } => code.push(Op::Spelled { kind, text }),
            Action::Token { token, slot } => {
                code.push(Op::Token { token, class: self.lexicon.class_of(token), slot })
            }
            Action::Layout { slot } => {
                let starts = match self.lexicon.layout {
                    Some(Layout::Regex { any, .. }) => self.types[any],
                    _ => Symbols::EMPTY,
                };
                code.push(Op::Layout { slot, starts })
            }
            Action::Following { slot } => code.push(Op::Following { slot }),
            Action::Watch(id) => {
                code.extend(self.watchpoints.map(|all| Op::Watch(all[id].clone().into())))
            }
            Action::Watched(id) => {
                code.extend(self.watchpoints.map(|all| Op::Watched(all[id].clone().into())))
            }
            Action::Range { slot, members } => code.push(Op::Range { slot, members }),
            Action::Literal(literal) => code.push(Op::Literal(literal)),
            Action::Text(text) => code.push(Op::Text(text)),
            Action::Prefix { slot, of } => code.push(Op::prefix(slot, of, self.types[of])),
            Action::Stretch { slot } => code.push(Op::Stretch { slot }),
            Action::Pair { left, slot } => {
                // Rules that differ only in their origins could not share their starts.
                let origin = self.mode.keeps_rules().then_some(Origin::Element(element));
                code.extend(self.callees.pair(left, self.demands[slot], (slot, origin), self.store))
            }
            Action::Query { meta, input, following, slot, origin } => code.extend([
                Op::Delay,
                Op::Query {
                    operands: [meta, input, following, Template::EMPTY].into(),
                    demand: self.demands[slot],
                },
                Op::Receive { slot, first: Symbols::ANY, origin: Some(origin) },
            ]),
        }
    }
}

impl Callees {
    /// Adds a callee that runs `start`, so that passes see that answer as they see those in rules.
    pub fn add_start(&mut self, start: Value, demand: Demand, store: &Store) -> CalleeId {
        let mut code = self.pair(Template::Known(start), demand, (Slot(0), None), store).to_vec();
        code.push(returning(slots(&[0]), demand));
        let like = self.signatures[self.versions.get(CalleeId::CONCATENATION, demand)];
        self.add(
            Signature { arity: 0, ..like },
            vec![Routine { rule: None, callee: None, code, slots: 1 }],
        )
    }

    /// The operations that run `left` and put its value in `slot`.
    pub fn pair(
        &self,
        left: Template,
        demand: Demand,
        (slot, origin): (Slot, Option<Origin>),
        store: &Store,
    ) -> [Op; 2] {
        let receive = Op::Receive { slot, first: Symbols::ANY, origin };
        match (Invocation::of(&left, store), left.terminals(store)) {
            (Some(call), _) => {
                let callee = self.versions.get(call.callee, demand);
                [Op::Call(Invocation { callee, ..call }.into()), receive]
            }
            (_, Some(text)) => [Op::Literal(text), Op::Set { slot, value: left }],
            _ => [Op::Run { left, demand, caller: Caller::default() }, receive],
        }
    }
}
