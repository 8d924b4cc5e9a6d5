//! Rewrites that keep every value, and make a call more often have just one way to go on.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::compile::pair;
use super::op::{Call, CalleeId, Op, Routine, Signature, live_slots};
use super::program::Rewrites;
use crate::algebra::{Store, Value};
use crate::grammar::template::{Slot, Template};
use crate::grammar::types::Type;

/// The most callees that are made for known arguments, and the most operations in each.
const SPECIALIZED: (usize, usize) = (256, 64);
/// The most operations in a rule that is inlined.
const INLINED: usize = 6;
/// How many times in a row rules may part ways and still share what comes next.
const SHARING_ROUNDS: usize = 8;

pub(super) struct Rewriter<'a> {
    /// By callee.
    pub rules: Vec<Vec<Routine>>,
    pub signatures: Vec<Signature>,
    pub store: &'a Store,
}

impl Rewriter<'_> {
    pub fn run(&mut self, rewrites: Rewrites, types: &[Arc<Type>]) {
        if rewrites.specialize {
            self.specialize();
        }
        if rewrites.inline_tokens {
            self.inline_tokens(types);
        }
        for callee in (0..self.rules.len()).filter(|_| rewrites.loop_left_recursion) {
            self.loop_left_recursion(CalleeId(callee));
        }
        // Each round works on the callees that the last one made.
        let mut done = 0;
        for _ in (0..SHARING_ROUNDS).filter(|_| rewrites.share_starts) {
            let made = std::mem::replace(&mut done, self.rules.len())..done;
            made.for_each(|callee| self.share_starts(CalleeId(callee)));
        }
    }

    /// A new callee, whose values are among those of `like`.
    fn add_callee(&mut self, like: CalleeId, arity: usize, mut rules: Vec<Routine>) -> CalleeId {
        let callee = CalleeId(self.rules.len());
        for routine in &mut rules {
            (routine.callee, routine.slots) = (Some(callee), routine.slots.max(arity));
        }
        self.signatures.push(Signature { arity, ..self.signatures[like.0] });
        self.rules.push(rules);
        callee
    }

    /// Gives `Star[Letter]` rules of its own, which call `Letter` where `Star[&a]` runs `&a`.
    fn specialize(&mut self) {
        let runs_argument = |routine: &Routine, arity| {
            routine
                .code
                .iter()
                .any(|op| matches!(op, Op::Run { left: Template::Slot(slot), .. } if *slot < arity))
        };
        let is_generic = |(rules, signature): (&Vec<Routine>, &Signature)| {
            rules.iter().map(|routine| routine.code.len()).sum::<usize>() <= SPECIALIZED.1
                && rules.iter().any(|routine| runs_argument(routine, signature.arity))
        };
        let generic: Vec<bool> = self.rules.iter().zip(&self.signatures).map(is_generic).collect();
        let originals: FxHashMap<usize, Vec<Routine>> = (0..generic.len())
            .filter(|&callee| generic[callee])
            .map(|callee| (callee, self.rules[callee].clone()))
            .collect();
        // Each new callee, by the callee and the arguments that it stands for.
        let mut made: IndexMap<(CalleeId, Vec<Value>), CalleeId, FxBuildHasher> =
            IndexMap::default();
        let mut caller = 0;
        while caller < self.rules.len() {
            let mut rules = std::mem::take(&mut self.rules[caller]);
            let own = caller
                .checked_sub(generic.len())
                .and_then(|index| made.get_index(index))
                .map(|((_, own), _)| own.clone());
            let known = |argument: &Template| match (argument, &own) {
                (Template::Known(value), _) => Some(*value),
                (Template::Slot(slot), Some(own)) => own.get(*slot).copied(),
                _ => None,
            };
            for code in rules.iter_mut().map(|routine| &mut routine.code) {
                for pc in 0..code.len() {
                    if let (Op::Run { left, .. }, Some(Op::Receive { slot, .. })) =
                        (&code[pc], code.get(pc + 1))
                        && let Some(left) = known(left)
                    {
                        code.splice(
                            pc..pc + 2,
                            pair(Template::Known(left), *slot, None, self.store),
                        );
                    }
                    let Op::Call(call) = &mut code[pc] else { continue };
                    let (Some(original), Some(arguments)) = (
                        originals.get(&call.callee.0),
                        call.arguments.iter().map(known).collect::<Option<Vec<_>>>(),
                    ) else {
                        continue;
                    };
                    let key = (call.callee, arguments);
                    if !made.contains_key(&key) && made.len() < SPECIALIZED.0 {
                        made.insert(
                            key.clone(),
                            self.add_callee(call.callee, call.arguments.len(), original.clone()),
                        );
                    }
                    call.callee = made.get(&key).copied().unwrap_or(call.callee);
                }
            }
            self.rules[caller] = rules;
            caller += 1;
        }
    }

    /// Puts the one rule of an operator that only reads text in the place of each call to it.
    fn inline_tokens(&mut self, types: &[Arc<Type>]) {
        for op in self.rules.iter_mut().flatten().flat_map(|routine| &mut routine.code) {
            if let Op::Prefix { slot, of, starts, .. } = *op
                && types[of].lengths == (1..=1)
            {
                *op = Op::Single { slot, of, starts };
            }
        }
        let only_reads = |op: &Op| {
            matches!(op, Op::Literal(_) | Op::Prefix { .. } | Op::Single { .. } | Op::Return(_))
        };
        let token = |(rules, signature): (&Vec<Routine>, &Signature)| match &rules[..] {
            [only]
                if signature.arity == 0
                    && only.code.len() <= INLINED
                    && only.code.iter().all(only_reads) =>
            {
                Some(only.clone())
            }
            _ => None,
        };
        let tokens: Vec<Option<Routine>> =
            self.rules.iter().zip(&self.signatures).map(token).collect();
        for routine in self.rules.iter_mut().flatten() {
            let mut ops = std::mem::take(&mut routine.code).into_iter();
            while let Some(op) = ops.next() {
                match &op {
                    Op::Call(call) if tokens[call.callee.0].is_some() => {
                        if let (Some(token), Some(Op::Receive { slot, .. })) =
                            (&tokens[call.callee.0], ops.next())
                        {
                            inline(token, slot, routine);
                        }
                    }
                    _ => routine.code.push(op),
                }
            }
        }
    }

    /// Turns `E -> E x | y` into `E -> y Loop[v]` and `Loop[v] -> x Loop[w] | #`, where the argument
    /// is the value so far. One symbol of lookahead then usually says whether to go round again.
    fn loop_left_recursion(&mut self, callee: CalleeId) {
        let arity = self.signatures[callee.0].arity;
        let is_recursive = |routine: &Routine| matches!(&routine.code[..], [Op::Call(call), Op::Receive { slot, .. }, ..] if call.repeats(Some(callee)) && *slot == arity);
        let (mut rounds, mut bases): (Vec<_>, Vec<_>) =
            std::mem::take(&mut self.rules[callee.0]).into_iter().partition(is_recursive);
        if let Some(first) = rounds.first() {
            let exit = Routine { code: vec![Op::Return(Template::Slot(arity))], ..first.clone() };
            rounds.iter_mut().for_each(|routine| _ = routine.code.drain(..2));
            let again = CalleeId(self.rules.len());
            for routine in rounds.iter_mut().chain(&mut bases) {
                let Some(Op::Return(value)) = routine.code.pop() else { continue };
                end_with_call(
                    routine,
                    Call::new(again, (0..arity).map(Template::Slot).chain([value]).collect()),
                );
            }
            rounds.push(exit);
            self.add_callee(callee, arity + 1, rounds);
        }
        self.rules[callee.0] = bases;
    }

    /// Turns rules that start alike into one, which ends by calling what is left of them.
    fn share_starts(&mut self, callee: CalleeId) {
        let mut groups: IndexMap<Vec<Op>, Vec<Routine>, FxBuildHasher> = IndexMap::default();
        for routine in std::mem::take(&mut self.rules[callee.0]) {
            let tests = routine.code.iter().take_while(|op| op.is_test()).count();
            groups.entry(routine.code[..=tests].to_vec()).or_default().push(routine);
        }
        for (start, mut group) in groups {
            let is_shared = |(pc, op): &(usize, &Op)| {
                !matches!(op, Op::Return(_) | Op::Gate)
                    && group[1..].iter().all(|other| other.code.get(*pc) == Some(op))
            };
            let mut shared = group[0].code.iter().enumerate().take_while(is_shared).count();
            shared -= usize::from(shared > 0 && group[0].code[shared - 1].is_call());
            let is_worthwhile = group.len() > 1 && shared >= start.len();
            let Some(arguments) = is_worthwhile.then(|| handover(&group, shared)).flatten() else {
                self.rules[callee.0].append(&mut group);
                continue;
            };
            let mut head = Routine { code: group[0].code[..shared].to_vec(), ..group[0].clone() };
            group.iter_mut().for_each(|routine| _ = routine.code.drain(..shared));
            end_with_call(
                &mut head,
                Call::new(self.add_callee(callee, arguments.len(), group), arguments),
            );
            self.rules[callee.0].push(head);
        }
    }
}

/// The arguments that the rules of `group` need from operation `pc` on. Slots keep their numbers, so
/// there are none if a rule would set one of those that are now arguments.
fn handover(group: &[Routine], pc: usize) -> Option<Vec<Template>> {
    let rests = || group.iter().map(|routine| &routine.code[pc..]);
    let live: Vec<Slot> = rests().flat_map(|rest| live_slots(rest).swap_remove(0)).collect();
    let mut arguments = vec![Template::EMPTY; live.iter().max().map_or(0, |last| last + 1)];
    live.into_iter().for_each(|slot| arguments[slot] = Template::Slot(slot));
    let mut sets = Vec::new();
    rests().flatten().for_each(|op| op.slots(&mut Vec::new(), &mut sets));
    sets.iter().all(|&slot| slot >= arguments.len()).then_some(arguments)
}

fn end_with_call(routine: &mut Routine, call: Call) {
    let slot = routine.new_slot();
    routine.code.extend([
        Op::Call(call.into()),
        Op::receive(slot),
        Op::Return(Template::Slot(slot)),
    ]);
}

/// Appends the code of `token` to that of `routine`, with its value going to the slot `result`.
fn inline(token: &Routine, result: Slot, routine: &mut Routine) {
    fn rename(template: &mut Template, place: &impl Fn(Slot) -> Slot) {
        match template {
            Template::Slot(slot) => *slot = place(*slot),
            Template::Apply(_, parts) | Template::Concat(parts) => {
                parts.iter_mut().for_each(|part| rename(part, place))
            }
            Template::Known(_) => {}
        }
    }
    let base = routine.slots;
    routine.slots += token.slots;
    let place = |slot| {
        if token.code.last() == Some(&Op::Return(Template::Slot(slot))) {
            result
        } else {
            base + slot
        }
    };
    for mut op in token.code.iter().cloned() {
        match &mut op {
            Op::Prefix { slot, .. } | Op::Single { slot, .. } => *slot = place(*slot),
            Op::Return(Template::Slot(_)) => break,
            Op::Return(value) => {
                rename(value, &place);
                op = Op::Set { slot: result, value: value.clone() };
            }
            _ => {}
        }
        routine.code.push(op);
    }
}
