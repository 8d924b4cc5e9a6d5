//! An operator that runs or reads its arguments gets rules of its own for each shape that they have.
//!
//! ```text
//! <Star[&a], &v &r> -> <&a, &v> <Star[&a], &r>              before, used as Star[Item[&env] ';']
//! <Items[&env], &v ';' &r> -> <Item[&env], &v> ';' <Items[&env], &r>
//! ```

use rustc_hash::FxHashMap;

use super::escapes::Escapes;
use crate::algebra::{Store, Value};
use crate::engine::chart::compile::call::{CalleeId, Invocation};
use crate::engine::chart::compile::library::Role;
use crate::engine::chart::compile::op::Op;
use crate::engine::chart::compile::routine::{Callees, Routine, Signature};
use crate::engine::search::Demand;
use crate::grammar::analysis::closure;
use crate::grammar::plan::Origin;
use crate::grammar::template::{Slot, Template};
use crate::limits::{Budget, Limit};

/// The most callees that are made.
const MAX_CALLEES: usize = 2048;
/// The most operations in an operator that is specialized.
const MAX_OPS: usize = 64;
/// The largest shape of an argument, and the most parts of an answer that are run one by one.
const MAX_SIZE: usize = 24;

/// A callee, and its arguments in terms of those of the callee that is made for them.
pub(super) type Shape = (CalleeId, Vec<Template>);

/// A callee as it was, with whether each of its arguments is syntax to it.
struct Generic {
    rules: Vec<Routine>,
    is_syntax: Vec<bool>,
}

/// How a callee came to be made.
struct Lineage {
    generic: CalleeId,
    size: usize,
    caller: CalleeId,
}

struct Specializer<'a> {
    callees: &'a mut Callees,
    store: &'a Store,
    /// For spans: an operator that escapes has to be built by the rule in which it is written.
    escapes: Option<&'a Escapes>,
    generics: FxHashMap<CalleeId, Generic>,
    made: FxHashMap<Shape, CalleeId>,
    lineages: FxHashMap<CalleeId, Lineage>,
}

/// Returns the callees that it has made.
pub(super) fn run(
    callees: &mut Callees,
    escapes: Option<&Escapes>,
    store: &Store,
    budget: &Budget,
) -> Result<FxHashMap<Shape, CalleeId>, Limit> {
    let (generics, (made, lineages)) = (generics(callees), Default::default());
    let mut specializer = Specializer { callees, store, escapes, generics, made, lineages };
    let mut caller = CalleeId(0);
    while caller < specializer.callees.next_id() {
        budget.check_clock()?;
        let mut rules = std::mem::take(&mut specializer.callees.rules[caller]);
        rules.iter_mut().for_each(|routine| specializer.rewrite(routine, caller));
        specializer.callees.rules[caller] = rules;
        caller = caller.plus(1);
    }
    Ok(specializer.made)
}

/// An argument is syntax if a rule runs it, reads it or passes it on as syntax, and none examines it.
fn generics(callees: &Callees) -> FxHashMap<CalleeId, Generic> {
    let mut firsts = vec![0];
    callees.signatures.iter().for_each(|it| firsts.push(firsts[firsts.len() - 1] + it.arity));
    let mut clauses: Vec<(usize, Option<usize>)> = Vec::new();
    for (callee, rules) in CalleeId::each(&callees.rules) {
        let Signature { arity, role, .. } = callees.signatures[callee];
        let mut uses = |template: &Template, premise| {
            let mut reads = Vec::new();
            template.reads(&mut reads);
            let arguments = reads.into_iter().filter(|slot| slot.index() < arity);
            clauses.extend(arguments.map(|slot| (firsts[callee] + slot.index(), premise)));
        };
        if let Some(Role::CharacterSet { .. }) = role {
            uses(&Template::Slot(Slot(0)), None);
        }
        for op in rules.iter().flat_map(|routine| &routine.code) {
            match op {
                Op::Run { left: read, .. } | Op::Text(read) => uses(read, None),
                Op::Call(call) => (call.arguments.iter().zip(firsts[call.callee]..))
                    .for_each(|(argument, place)| uses(argument, Some(place))),
                _ => {}
            }
        }
    }
    let is_used = closure(firsts[firsts.len() - 1], clauses);
    let generic = |(callee, rules): (CalleeId, &Vec<Routine>)| {
        let Signature { arity, role, .. } = callees.signatures[callee];
        let mut is_syntax = is_used[firsts[callee]..][..arity].to_vec();
        let is_small = rules.iter().map(|routine| routine.code.len()).sum::<usize>() <= MAX_OPS;
        for routine in rules.iter().filter(|_| is_small) {
            is_syntax.iter_mut().zip(routine.examines(arity)).for_each(|(it, is)| *it &= !is);
        }
        let is_generic = is_small && role.is_none() && is_syntax.contains(&true);
        is_generic.then(|| (callee, Generic { rules: rules.clone(), is_syntax }))
    };
    CalleeId::each(&callees.rules).filter_map(generic).collect()
}

impl Specializer<'_> {
    fn rewrite(&mut self, routine: &mut Routine, caller: CalleeId) {
        for op in std::mem::take(&mut routine.code) {
            match (routine.code.last(), op) {
                (Some(Op::Run { left, demand, .. }), Op::Receive { slot, origin, .. }) => {
                    let (left, demand) = (left.clone(), *demand);
                    routine.code.pop();
                    self.write_pairs(left, demand, (slot, origin), routine);
                }
                (_, Op::Text(Template::Known(Value::EMPTY))) => {}
                (_, Op::Text(text)) => routine
                    .code
                    .push(text.terminals(self.store).map_or(Op::Text(text), Op::Literal)),
                (_, op) => routine.code.push(op),
            }
        }
        for op in &mut routine.code {
            if let Op::Call(call) = op {
                self.specialize(call, caller);
            }
        }
    }

    /// Appends what runs `left`, one part after another as Definition 19 does.
    fn write_pairs(
        &self,
        left: Template,
        demand: Demand,
        (slot, origin): (Slot, Option<Origin>),
        routine: &mut Routine,
    ) {
        let parts: Vec<Template> =
            left.parts().iter().flat_map(|part| part.runs(self.store)).take(MAX_SIZE + 1).collect();
        // Copies that stand side by side are quicker to compare as one.
        let is_open = parts.iter().all(|part| matches!(part, Template::Slot(_)));
        if parts.len() == 1 || parts.len() > MAX_SIZE || (is_open && !parts.is_empty()) {
            return routine.code.extend(self.callees.pair(
                left,
                demand,
                (slot, origin),
                self.store,
            ));
        }
        let mut values = Vec::new();
        for part in parts {
            if let Some(text) = part.terminals(self.store) {
                routine.code.push(Op::Literal(text));
                values.push(part);
            } else {
                let own = routine.new_slot();
                routine.code.extend(self.callees.pair(part, demand, (own, origin), self.store));
                values.push(Template::Slot(own));
            }
        }
        if demand == Demand::Values {
            routine.code.push(Op::Set { slot, value: Template::concat(values) });
        }
    }

    fn specialize(&mut self, call: &mut Invocation, caller: CalleeId) {
        let Some(generic) = self.generics.get(&call.callee) else { return };
        let (mut passed, mut shapes) = (Vec::new(), Vec::new());
        for (index, argument) in call.arguments.iter().enumerate() {
            let (first, mut reads) = (passed.len(), Vec::new());
            let holds_data = self.escapes.is_some_and(|escapes| {
                let whole = (argument, escapes.argument(call.callee, index));
                escapes.placed(whole, &mut Slot::default, self.store).is_some()
            });
            if !generic.is_syntax[index] || argument.size() > MAX_SIZE || holds_data {
                passed.push(argument.clone());
                shapes.push(Template::Slot(Slot::new(first)));
                continue;
            }
            argument.reads(&mut reads);
            let reads: indexmap::IndexSet<Slot> = reads.into_iter().collect();
            passed.extend(reads.iter().copied().map(Template::Slot));
            let place = |slot| Slot::new(first + reads.get_index_of(&slot).unwrap_or_default());
            shapes.push(argument.substitute(&|slot| Template::Slot(place(slot))));
        }
        if shapes.iter().all(|shape| matches!(shape, Template::Slot(_))) {
            return;
        }
        let shape = (call.callee, shapes);
        if let Some(callee) =
            self.made.get(&shape).copied().or_else(|| self.make(shape, passed.len(), caller))
        {
            *call = Invocation::new(callee, passed);
        }
    }

    fn make(
        &mut self,
        (generic, shapes): Shape,
        arity: usize,
        caller: CalleeId,
    ) -> Option<CalleeId> {
        let size = shapes.iter().map(Template::size).sum();
        // An argument that grows as its operator recurs, as an environment does, has no end of shapes.
        let mut lineage =
            std::iter::successors(self.lineages.get(&caller), |it| self.lineages.get(&it.caller));
        if self.made.len() >= MAX_CALLEES
            || lineage.any(|it| it.generic == generic && it.size < size)
        {
            return None;
        }
        let rules = self.generics[&generic].rules.iter().map(|routine| Routine {
            code: routine.instantiate(&shapes, arity),
            slots: routine.slots - shapes.len() + arity,
            ..*routine
        });
        let signature = Signature { arity, ..self.callees.signatures[generic] };
        let callee = self.callees.add(signature, rules.collect());
        self.made.insert((generic, shapes), callee);
        self.lineages.insert(callee, Lineage { generic, size, caller });
        Some(callee)
    }
}
