//! Takes a chain apart, by trying on its end the rules that search it, with all else unknown.

use super::chain_index::{Cell, MAX_TEXT};
use crate::algebra::{Side, Value};
use crate::engine::chart::compile::{CalleeId, Chain, ChainId, Op, Program};
use crate::engine::search::Demand;
use crate::grammar::Workspace;
use crate::grammar::analysis::Symbol;
use crate::grammar::matcher::Check;
use crate::grammar::template::{Slot, Template};
use crate::limits::Limit;

/// How many calls deep the text that a rule starts with is looked for.
const MAX_DEPTH: usize = 4;

/// What one rule makes of a chain.
enum Finding {
    Never,
    /// It applies only if the key is this, or the text starts with this.
    Needs(Value),
    /// Unless the key is the one given, it only passes the search on to the rest.
    PassesOn(Cell),
    Unknown,
}

struct Evaluation<'a> {
    program: &'a Program,
    work: &'a mut Workspace,
    chain: ChainId,
    /// The argument that is searched for, unless the text is.
    key: Option<Slot>,
}

/// The slots of a rule, of which only some are known.
struct Slots {
    values: Vec<Value>,
    is_known: Vec<bool>,
}

impl Slots {
    fn new(arguments: &[Option<Value>], count: usize) -> Self {
        let slots = || arguments.iter().copied().chain(std::iter::repeat(None)).take(count);
        Self {
            values: slots().map(Option::unwrap_or_default).collect(),
            is_known: slots().map(|it| it.is_some()).collect(),
        }
    }

    fn get(&self, slot: Slot) -> Option<Value> {
        self.is_known[slot].then(|| self.values[slot])
    }

    fn evaluate(&self, template: &Template, work: &mut Workspace) -> Result<Option<Value>, Limit> {
        let mut reads = Vec::new();
        template.reads(&mut reads);
        let is_known = reads.into_iter().all(|slot| self.is_known[slot]);
        is_known.then(|| template.evaluate(&self.values, &mut work.store)).transpose()
    }

    /// The value that `check` compares with `slot`, if it is such a check.
    fn compared_with(&self, slot: Slot, check: &Check) -> Option<Value> {
        match *check {
            Check::Same { subject, other } if subject == slot => self.get(other),
            Check::Same { subject, other } if other == slot => self.get(subject),
            _ => None,
        }
    }
}

/// The cell at the end of `value`, if a search of this kind of chain can pass over that.
pub(super) fn cell(
    chain: ChainId,
    value: Value,
    program: &Program,
    work: &mut Workspace,
) -> Result<Option<Cell>, Limit> {
    let (callee, arguments, key) = match program.chains[chain] {
        Chain::Argument { callee, chain, key } => {
            let arguments =
                Slot::below(program.callees[callee].arity).map(|it| (it == chain).then_some(value));
            (callee, arguments.collect(), key)
        }
        Chain::Answers(demand) => match call_of(value, demand, program, work) {
            Some((callee, arguments)) => (callee, arguments, None),
            None => return Ok(None),
        },
        Chain::Keyed(_) => return Ok(None),
    };
    let (mut evaluation, mut keys, mut rest) =
        (Evaluation { program, work, chain, key }, Vec::new(), None);
    for rule in &program.callees[callee].dispatch.on(Symbol::WILD).alternatives {
        match evaluation.rule(rule.entry.index(), &arguments, 0)? {
            Finding::Never => {}
            Finding::Needs(key) => keys.push(key),
            Finding::PassesOn(cell) if rest.is_none() && cell.rest != value => {
                keys.extend(cell.key);
                rest = Some(cell.rest);
            }
            _ => return Ok(None),
        }
    }
    let has_one_key = keys.iter().all(|&key| work.store.equal(key, keys[0]));
    Ok(rest.filter(|_| has_one_key).map(|rest| Cell { key: keys.first().copied(), rest }))
}

/// The call that running `answer` is, if it is one application.
fn call_of(
    answer: Value,
    demand: Demand,
    program: &Program,
    work: &Workspace,
) -> Option<(CalleeId, Vec<Option<Value>>)> {
    let application = work.store.sole_application(answer)?;
    let callee = program.callee_of(work.store.operator(application), demand)?;
    Some((callee, work.store.all_arguments(application).iter().copied().map(Some).collect()))
}

impl Evaluation<'_> {
    fn rule(
        &mut self,
        entry: usize,
        arguments: &[Option<Value>],
        depth: usize,
    ) -> Result<Finding, Limit> {
        let (code, count) = (&self.program.ops[entry..], self.program.sites[entry].slots);
        let mut slots = Slots::new(arguments, count.max(arguments.len()));
        self.work.spend(1 + count as u64 / 8);
        // Whether each test so far is known to pass, but for one that the key differs from `unless`.
        let (mut is_sure, mut unless, mut needs) = (depth == 0, None, None);
        for (pc, op) in code.iter().enumerate() {
            match op {
                Op::Match(checks) => {
                    for check in checks {
                        let (mut reads, mut sets) = (Vec::new(), Vec::new());
                        check.slots(&mut reads, &mut sets);
                        if !reads.into_iter().all(|slot| slots.is_known[slot]) {
                            is_sure = false;
                            needs =
                                needs.or(self.key.and_then(|key| slots.compared_with(key, check)));
                        } else if check.passes(0, &mut slots.values, self.work)? {
                            sets.into_iter().for_each(|slot| slots.is_known[slot] = true);
                        } else {
                            return Ok(Finding::Never);
                        }
                    }
                }
                Op::Differ { left, right, .. } => {
                    match (slots.get(*left), slots.evaluate(right, self.work)?) {
                        (Some(left), Some(right)) if self.work.store.equal(left, right) => {
                            return Ok(Finding::Never);
                        }
                        (Some(_), Some(_)) => {}
                        (None, Some(other)) if self.key == Some(*left) && unless.is_none() => {
                            unless = Some(other)
                        }
                        (Some(other), None)
                            if self.key.is_some_and(|key| *right == Template::Slot(key))
                                && unless.is_none() =>
                        {
                            unless = Some(other)
                        }
                        _ => is_sure = false,
                    }
                }
                Op::Seek { chain, slot, unless: text } if is_sure && *chain == self.chain => {
                    let Some(rest) = slots.get(*slot) else { continue };
                    if let Some(text) = *text {
                        unless = self.leading_terminals(slots.values[text])?;
                        if unless.is_none() {
                            break;
                        }
                    }
                    let is_run = matches!(code[pc + 1], Op::Run { .. });
                    let text = if is_run { self.start_of(rest, depth)? } else { None };
                    return Ok(
                        text.map_or(Finding::PassesOn(Cell { key: unless, rest }), Finding::Needs)
                    );
                }
                Op::Seek { .. } | Op::Locate { .. } => {}
                _ if op.is_test() => is_sure = false,
                _ if self.key.is_some() => break,
                _ => {
                    needs = self.text_at(&code[pc..], &slots, depth)?;
                    break;
                }
            }
        }
        Ok(needs.map_or(Finding::Unknown, Finding::Needs))
    }

    /// Some terminals that the text has to start with, for `code` to get to its end.
    fn text_at(
        &mut self,
        code: &[Op],
        slots: &Slots,
        depth: usize,
    ) -> Result<Option<Value>, Limit> {
        let text = match &code[0] {
            Op::Literal(text) => Some(*text),
            Op::Text(text) => slots.evaluate(text, self.work)?,
            Op::Token { slot: Some(slot), .. }
            | Op::Prefix { slot, .. }
            | Op::Single { slot, .. } => {
                let checks = code.iter().take_while(|op| !matches!(op, Op::Return(_))).flat_map(
                    |op| match op {
                        Op::Match(checks) => &checks[..],
                        _ => &[],
                    },
                );
                checks.into_iter().find_map(|check| slots.compared_with(*slot, check))
            }
            Op::Run { left, .. } => {
                let answer = slots.evaluate(left, self.work)?;
                return answer.map_or(Ok(None), |answer| self.start_of(answer, depth));
            }
            Op::Call(call) => {
                let arguments =
                    call.arguments.iter().map(|argument| slots.evaluate(argument, self.work));
                let arguments = arguments.collect::<Result<Vec<_>, _>>()?;
                return self.start_of_call(call.callee, &arguments, depth);
            }
            _ => None,
        };
        text.map_or(Ok(None), |text| self.leading_terminals(text))
    }

    fn leading_terminals(&mut self, text: Value) -> Result<Option<Value>, Limit> {
        let atoms = self.work.store.atoms_of(text).take(MAX_TEXT as usize);
        let count = atoms.take_while(|atom| atom.terminal().is_some()).count() as u32;
        (count > 0).then(|| Ok(self.work.store.peel(text, Side::Front, count)?.0)).transpose()
    }

    /// The same, for `answer` to be run.
    fn start_of(&mut self, answer: Value, depth: usize) -> Result<Option<Value>, Limit> {
        let (first, _) = self.work.store.peel(answer, Side::Front, answer.len().min(1))?;
        match call_of(first, Demand::Values, self.program, self.work) {
            Some((callee, arguments)) => self.start_of_call(callee, &arguments, depth),
            None => self.leading_terminals(answer),
        }
    }

    fn start_of_call(
        &mut self,
        callee: CalleeId,
        arguments: &[Option<Value>],
        depth: usize,
    ) -> Result<Option<Value>, Limit> {
        let rules = &self.program.callees[callee].dispatch.on(Symbol::WILD).alternatives;
        let (&[only], true) = (&rules[..], depth < MAX_DEPTH) else { return Ok(None) };
        Ok(match self.rule(only.entry.index(), arguments, depth + 1)? {
            Finding::Needs(text) => Some(text),
            _ => None,
        })
    }
}
