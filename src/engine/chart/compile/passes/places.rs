//! For spans: each operator that can end up in a value gets the place of the rule that builds it.
//!
//! ```text
//! <Sum, Add[&a, &b]> -> <Sum, &a> '+' <Atom, &b>                                        before
//! <Sum, Add[&a, &b, &p]> -> start(&s) <Sum, &a> '+' <Atom, &b> stretch(&s, &p)
//! ```
//!
//! What is built before the rule's end gets a pending place, which the end resolves. A judgment reads
//! nothing, so it takes its caller's place as one more argument. Since places are in slots like any
//! value, the passes that follow carry them along.

use rustc_hash::FxHashMap;

use super::Unit;
use super::escapes::{Escapes, Running};
use crate::algebra::Store;
use crate::engine::chart::compile::call::{CalleeId, Invocation};
use crate::engine::chart::compile::library::Native;
use crate::engine::chart::compile::op::{Builder, Locate, Op};
use crate::engine::chart::compile::routine::{Callees, Routine, Signature};
use crate::grammar::analysis::fixed_point;
use crate::grammar::plan::Origin;
use crate::grammar::template::{Slot, Template};
use crate::limits::Limit;

/// A callee, and the place of a rule among its own.
type Rule = (CalleeId, usize);

struct Placer<'a> {
    escapes: Escapes,
    store: &'a Store,
    /// For each judgment that builds operators which escape, the callee that takes a place for them.
    placed: Vec<Option<CalleeId>>,
    /// An explanation knows where each rule began, and cannot wait for its end: the place is what it has read so far.
    explains: bool,
}

fn locate(how: Locate, reads: &[Slot], sets: Option<Slot>) -> Op {
    Op::Locate { how, reads: reads.to_vec(), sets }
}

pub(super) fn run(Unit { callees, store, mode, has_places, .. }: &mut Unit) -> Result<(), Limit> {
    if !*has_places {
        return Ok(());
    }
    let (escapes, count) = (Escapes::new(callees, Running::Escapes), callees.rules.len());
    let mut placer =
        Placer { escapes, store, placed: vec![None; count], explains: mode.keeps_rules() };
    let judgments = placer.find_judgments(callees);
    for callee in CalleeId::below(count) {
        let Signature { operator, arity, is_textless, .. } = callees.signatures[callee];
        if !is_textless && (operator.is_some() || arity == 0) {
            placer.place_reader(callee, callees);
        }
    }
    for &callee in &judgments {
        let own = callees.signatures[callee];
        let placed = |rule| placer.judgment((callee, rule), callees).0;
        let rules = (0..callees.rules[callee].len()).map(placed).collect();
        callees.add(Signature { arity: own.arity + 1, ..own }, rules);
    }
    // A judgment that is run as an answer has no caller's place, but may have that of a query.
    for callee in judgments {
        let (own, Some(placed)) = (callees.signatures[callee], placer.placed[callee]) else {
            continue;
        };
        let code = vec![locate(Locate::Pending, &[], Some(Slot::new(own.arity)))];
        let mut routine = Routine { code, slots: own.arity + 1, ..callees.rules[callee][0] };
        routine.end_with(Invocation::new(
            placed,
            Slot::below(own.arity + 1).map(Template::Slot).collect(),
        ));
        let entry = callees.add(own, vec![routine]);
        callees.versions.redirect(callee, entry);
    }
    Ok(())
}

impl Placer<'_> {
    /// Those that need a place, in the order in which their callees are to be added.
    fn find_judgments(&mut self, callees: &Callees) -> Vec<CalleeId> {
        let mut found = Vec::new();
        fixed_point(callees.rules.len(), &callees.callers(), |index| {
            let callee = CalleeId::new(index);
            let is_open = callees.signatures[callee].is_textless && self.placed[callee].is_none();
            let mut rules = 0..callees.rules[callee].len();
            (is_open && rules.any(|rule| self.judgment((callee, rule), callees).1)).then(|| {
                self.placed[callee] = Some(callees.next_id().plus(found.len()));
                found.push(callee);
                index
            })
        });
        found
    }

    /// The rule with a place as its last argument, and whether it uses that.
    fn judgment(&self, rule: Rule, callees: &Callees) -> (Routine, bool) {
        let (mut routine, arity) =
            (callees.rules[rule.0][rule.1].clone(), callees.signatures[rule.0].arity);
        let (place, mut is_used) = (routine.new_slot(), false);
        self.rewrite(rule, &mut routine, &mut |_, _, _| (is_used = true, place).1);
        let moved = |slot: Slot| match slot {
            _ if slot == place => Slot::new(arity),
            _ => slot.plus(usize::from((arity..place.index()).contains(&slot.index()))),
        };
        routine.code.iter_mut().for_each(|op| op.substitute(&|slot| Template::Slot(moved(slot))));
        (routine, is_used)
    }

    fn place_reader(&self, callee: CalleeId, callees: &mut Callees) {
        let (own, mut rules) =
            (callees.signatures[callee], std::mem::take(&mut callees.rules[callee]));
        let mut has_places = false;
        let mut starts = Vec::new();
        for (index, routine) in rules.iter_mut().enumerate() {
            let reads = |pc: &usize| routine.may_read(*pc, &callees.signatures);
            let readers = Vec::from_iter((0..routine.code.len()).filter(reads));
            // What it puts beside the value of its last pair is built first, so that a tail frame will do.
            let builds_first = readers.len() > 1
                && !self.explains
                && readers.last().is_some_and(|last| last + 3 == routine.code.len())
                && matches!(&routine.code[..], [.., Op::Receive { slot, .. }, Op::Return(value)]
                    if value.parts().contains(&Template::Slot(*slot)));
            let (start, mut resolutions) = (routine.new_slot(), Vec::new());
            // Places by how many operations have read before them, and by what they are for.
            let mut places = FxHashMap::default();
            self.rewrite((callee, index), routine, &mut |pc, builder, routine| {
                let read = readers.partition_point(|&reader| reader < pc);
                *places.entry((read, builder)).or_insert_with(|| {
                    let place = routine.new_slot();
                    let has_ended = read == readers.len();
                    let op = match own.operator {
                        None => locate(Locate::Whole, &[], Some(place)),
                        _ if self.explains => locate(Locate::Stretch(builder), &[], Some(place)),
                        _ if has_ended && !builds_first => {
                            locate(Locate::Stretch(builder), &[start], Some(place))
                        }
                        _ => {
                            let resolution = Locate::Resolve(builder);
                            resolutions.push(locate(resolution, &[start, place], None));
                            locate(Locate::Pending, &[], Some(place))
                        }
                    };
                    let early = if has_ended && builds_first { 2 } else { 0 };
                    routine.code.insert(routine.code.len() - early, op);
                    place
                })
            });
            // All that a token's rule reads after the token is layout. The machine notes that of a regex.
            let pc = usize::from(matches!(routine.code[0], Op::Token { .. }));
            if own.is_token && !matches!(routine.code[pc], Op::Layout { .. } | Op::Return(_)) {
                let begins = routine.new_slot();
                routine.code.insert(pc, locate(Locate::Start, &[], Some(begins)));
                resolutions.push(locate(Locate::Layout, &[begins], None));
            }
            let end = routine.code.len() - 1;
            routine.code.splice(end..end, resolutions);
            has_places |= !places.is_empty();
            starts.push(start);
        }
        // All note their start, so that those which began alike still do.
        for (routine, start) in
            rules.iter_mut().zip(starts).filter(|_| has_places && !self.explains)
        {
            let tests = Op::leading_tests(&routine.code);
            routine.code.insert(tests, locate(Locate::Start, &[], Some(start)));
        }
        callees.rules[callee] = rules;
    }

    /// Writes `routine` again. `place_for` gives the slot of the place for what is built at an operation,
    /// and may first append what sets it.
    fn rewrite(
        &self,
        rule: Rule,
        routine: &mut Routine,
        place_for: &mut dyn FnMut(usize, Builder, &mut Routine) -> Slot,
    ) {
        let written = routine.clone();
        // Values that an operation has built without their place, each with the slot that has it with that.
        let mut rebuilt: Vec<(Slot, Slot)> = Vec::new();
        routine.code.clear();
        for (pc, op) in written.code.iter().enumerate() {
            let is_wanted = written.result_of(pc).is_some_and(|it| self.escapes.slot(rule, it));
            let mut op = op.clone();
            let mut place = |template: &mut Template, escapes| {
                let place = &mut || place_for(pc, Builder::Rule, routine);
                let placed = self.escapes.placed((template, escapes), place, self.store);
                placed.into_iter().for_each(|placed| *template = placed);
            };
            match &mut op {
                Op::Return(value) => place(value, true),
                Op::Set { slot, value } => place(value, self.escapes.slot(rule, *slot)),
                Op::Run { left, .. } if is_wanted => place(left, true),
                Op::Call(call) if is_wanted => {
                    for (index, argument) in call.arguments.iter_mut().enumerate() {
                        place(argument, self.escapes.argument(call.callee, index));
                    }
                    if let Some(placed) = self.placed[call.callee] {
                        call.callee = placed;
                        call.arguments.push(Template::Slot(place_for(
                            pc,
                            Builder::Premise,
                            routine,
                        )));
                    }
                }
                Op::Query { operands, .. } if is_wanted => {
                    place(&mut operands[0], true);
                    if let Op::Receive { origin: Some(Origin::Query(_)), .. } = written.code[pc + 1]
                    {
                        operands[3] = Template::Slot(place_for(pc, Builder::Premise, routine));
                    }
                }
                Op::Compute { native: Native::Compare(_), slot, .. } => {
                    rebuilt.push((*slot, *slot))
                }
                Op::Find(find) => rebuilt.extend(find.passed.map(|it| (it, it))),
                _ => {}
            }
            if let Op::Return(value) = &mut op {
                rebuilt.retain(|&(slot, _)| self.escapes.slot(rule, slot));
                for (slot, placed) in &mut rebuilt {
                    let reads = [*slot, place_for(pc, Builder::Rule, routine)];
                    *placed = routine.new_slot();
                    routine.code.push(locate(Locate::Rebuild, &reads, Some(*placed)));
                    *value = value
                        .substitute(&|it| Template::Slot(if it == *slot { *placed } else { it }));
                }
            }
            routine.code.push(op);
        }
    }
}

/// Drops the starts that nothing reads.
pub(super) fn tidy(unit: &mut Unit) -> Result<(), Limit> {
    for routine in unit.callees.rules.iter_mut().flatten() {
        let mut reads = Vec::new();
        routine.code.iter().for_each(|op| op.slots(&mut reads, &mut Vec::new()));
        routine.code.retain(|op| !matches!(op, Op::Locate { how: Locate::Start, sets: Some(it), .. } if !reads.contains(it)));
    }
    Ok(())
}
