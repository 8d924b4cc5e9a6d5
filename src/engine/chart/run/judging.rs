//! Runs a judgment as a function.
//!
//! A call that reads no text needs no position, lookahead or waiter. While just one rule applies to
//! each such call, rules run on a plain stack above the candidate's slots, and a call in last place is
//! a jump. At anything else the stack is *spilled* into frames, and the machine goes on from there.

use super::machine::{Activation, Cursor, Machine};
use crate::algebra::Value;
use crate::derivation::log::Entry;
use crate::engine::chart::compile::{Alternative, Callee, Invocation, Op, Pc, Tail};
use crate::engine::chart::observe::Observer;
use crate::fast_path::FastPath;
use crate::limits::Limit;

/// Which rules apply to a call.
enum Rules {
    None,
    /// It has passed its tests, and goes on here.
    One(Pc),
    Several,
}

/// How a judgment has ended.
pub(super) enum Judged {
    /// The candidate has its value, or has failed.
    Done(bool),
    /// The candidate is at an operation that the machine has to run itself.
    Spilled,
}

impl<O: Observer> Machine<'_, O> {
    #[inline(always)]
    pub fn may_judge(&self, c: &Cursor) -> bool {
        self.parse.agenda.is_alone() && !self.is_focus(c.at) && self.takes(FastPath::JudgeOnStack)
    }

    /// `c` is at a call of a judgment.
    #[inline(never)]
    pub fn judge(&mut self, c: &mut Cursor) -> Result<Judged, Limit> {
        let (ops, mut top) = (self.program.ops.as_slice(), Activation { pc: c.pc, base: 0 });
        self.stack.clear();
        loop {
            match &ops[top.pc] {
                Op::Call(call) => match self.enter(call, top)? {
                    Rules::None => return Ok(Judged::Done(false)),
                    Rules::Several => break,
                    Rules::One(pc) => {
                        let above = top.base + call.own_slots;
                        if call.caller.tail == Tail::Same && !self.stack.is_empty() {
                            self.slots
                                .copy_within(above..above + self.program.sites[pc].slots, top.base);
                            top.pc = pc;
                        } else {
                            self.stack
                                .push(std::mem::replace(&mut top, Activation { pc, base: above }));
                        }
                    }
                },
                Op::Return(value) => {
                    let value = value.evaluate(&self.slots[top.base..], &mut self.work.store)?;
                    top = self.stack.pop().expect("the candidate's own rule is left at its call");
                    if self.stack.is_empty() {
                        c.step();
                        self.receive(value, Entry::NOTHING, c);
                        return Ok(Judged::Done(true));
                    }
                    if let Op::Receive { slot, .. } = ops[top.pc.plus(1)] {
                        self.slots[top.base + slot.index()] = value;
                    }
                    top.pc = top.pc.plus(2);
                }
                Op::Seek { chain, slot } => {
                    self.seek(*chain, (top.base, *slot), c)?;
                    top.pc = top.pc.plus(1);
                }
                op => match self.test(op, top.base)? {
                    Some(true) => top.pc = top.pc.plus(1),
                    Some(false) => return Ok(Judged::Done(false)),
                    None => break,
                },
            }
        }
        self.spill(top, c).map(|()| Judged::Spilled)
    }

    /// Puts the arguments of `call` above the slots of its `caller`, and picks the rule.
    #[inline(always)]
    fn enter(&mut self, call: &Invocation, caller: Activation) -> Result<Rules, Limit> {
        if !call.is_judgment || self.is_audit_due() || !self.parse.calls.count_unsampled_call() {
            return Ok(Rules::Several);
        }
        let callee = &self.program.callees[call.callee];
        let (base, room) = (caller.base + call.own_slots, 2 * self.program.all_slots.len());
        if self.slots.len() < base + room {
            self.slots.resize(2 * (base + room), Value::EMPTY);
        }
        let (below, above) = self.slots.split_at_mut(base);
        for (argument, slot) in call.arguments.iter().zip(above) {
            *slot = argument.evaluate(&below[caller.base..], &mut self.work.store)?;
        }
        match callee.dispatch.by_head(&self.slots[base..], &mut self.work.store) {
            [only] => Ok(Rules::One(only.entry)),
            several => self.pick(callee, several, base),
        }
    }

    #[inline(never)]
    fn pick(
        &mut self,
        callee: &Callee,
        alternatives: &[Alternative],
        base: usize,
    ) -> Result<Rules, Limit> {
        let (mut found, mut scratch) = (Rules::None, base);
        self.work.spend(alternatives.len() as u64 / 8);
        'rules: for alternative in alternatives {
            for op in &self.program.ops[alternative.entry.index()..alternative.body.index()] {
                match self.test(op, scratch)? {
                    Some(true) => {}
                    Some(false) => continue 'rules,
                    None => return Ok(Rules::Several),
                }
            }
            let Rules::None = found else { return Ok(Rules::Several) };
            // The others are tried out of the way of the slots that this one has set.
            (found, scratch) =
                (Rules::One(alternative.body), base + self.program.sites[alternative.entry].slots);
            self.slots.copy_within(base..base + callee.arity, scratch);
        }
        Ok(found)
    }

    /// Makes the rules on the stack wait for their calls, and `top` the running candidate.
    fn spill(&mut self, top: Activation, c: &mut Cursor) -> Result<(), Limit> {
        for place in 0..=self.stack.len() {
            let Activation { pc, base } = self.stack.get(place).copied().unwrap_or(top);
            self.slots.copy_within(base..base + self.program.sites[pc].slots, 0);
            c.pc = pc;
            if let (Op::Call(call), true) = (&self.program.ops[pc], place < self.stack.len()) {
                c.call = self.waiter(&call.caller.tail, c)?;
            }
        }
        Ok(())
    }
}
