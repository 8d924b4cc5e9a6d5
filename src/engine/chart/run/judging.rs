//! Runs a judgment as a function.
//!
//! A call that reads no text needs no position, lookahead or waiter. While just one rule applies to
//! each such call, rules run on a plain stack above the candidate's slots, and a call in last place is
//! a jump. At anything else the stack is *spilled* into frames, and the machine goes on from there.

use super::calls::Calls;
use super::chain_index::ChainIndex;
use super::machine::{Activation, Cursor, Machine, is_check_due};
use super::matching::test;
use crate::algebra::Value;
use crate::derivation::log::Entry;
use crate::engine::chart::compile::{Alternative, Callee, ChainId, Op, Pc, Program, Tail};
use crate::engine::chart::observe::Observer;
use crate::fast_path::FastPath;
use crate::grammar::Workspace;
use crate::grammar::template::Slot;
use crate::limits::Limit;

/// Why rules stop running on the stack.
enum Halt {
    /// The candidate's call has this value.
    Returned(Value),
    Failed,
    /// It takes so many slots to go on.
    Room(usize),
    /// It is at this operation, and the chain's index is due.
    Seek(ChainId, Slot),
    /// It is at something that takes the whole machine.
    Other,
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
        self.parse.agenda.is_alone() && !self.is_noted(c) && self.takes(FastPath::JudgeOnStack)
    }

    /// `c` is at a call of a judgment.
    #[inline(never)]
    pub fn judge(&mut self, c: &mut Cursor) -> Result<Judged, Limit> {
        let mut top = Activation { pc: c.pc, base: 0 };
        self.stack.clear();
        loop {
            let Self { program, slots, stack, memo, work, parse, .. } = self;
            match run(program, (slots, stack, &mut top), &mut memo.chains, &mut parse.calls, work)?
            {
                Halt::Returned(value) => {
                    c.step();
                    self.receive(value, Entry::NOTHING, c);
                    return Ok(Judged::Done(true));
                }
                Halt::Failed => return Ok(Judged::Done(false)),
                Halt::Room(slots) => self.slots.resize(2 * slots, Value::EMPTY),
                Halt::Seek(chain, slot) => {
                    self.skip_cells(chain, (top.base, slot), c)?;
                    top.pc = top.pc.plus(1);
                }
                Halt::Other => return self.spill(top, c).map(|()| Judged::Spilled),
            }
        }
    }

    /// Makes the rules on the stack wait for their calls, and `top` the running candidate.
    fn spill(&mut self, top: Activation, c: &mut Cursor) -> Result<(), Limit> {
        for place in 0..=self.stack.len() {
            let Activation { pc, base } = self.stack.get(place).copied().unwrap_or(top);
            self.slots.copy_within(base..base + self.program.sites[pc].slots, 0);
            c.pc = pc;
            if let (Op::Call(call), true) = (&self.program.ops[pc], place < self.stack.len()) {
                (c.call, c.log) = (self.waiter(&call.caller.tail, c)?, self.entered(c));
            }
        }
        Ok(())
    }
}

/// Runs rules from `top` on. It borrows only the parts of the machine that it needs, which lets them
/// stay in registers.
#[inline(never)]
fn run(
    program: &Program,
    (slots, stack, top): (&mut [Value], &mut Vec<Activation>, &mut Activation),
    chains: &mut [ChainIndex],
    calls: &mut Calls,
    work: &mut Workspace,
) -> Result<Halt, Limit> {
    let (ops, Activation { mut pc, mut base }) = (program.ops.as_slice(), *top);
    let room = 2 * program.all_slots.len();
    let halt = loop {
        match &ops[pc] {
            Op::Call(call) => {
                let above = base + call.own_slots;
                if slots.len() < above + room {
                    break Halt::Room(above + room);
                }
                if !call.is_judgment || is_check_due(program, work) || !calls.count_unsampled_call()
                {
                    break Halt::Other;
                }
                let (own, new) = slots[base..].split_at_mut(call.own_slots);
                for (argument, slot) in call.arguments.iter().zip(&mut *new) {
                    *slot = argument.evaluate(own, &mut work.store)?;
                }
                let callee = &program.callees[call.callee];
                let entry = match callee.dispatch.by_head(new, &mut work.store) {
                    [only] => only.entry,
                    several => match pick(program, (callee, several), new, chains, work)? {
                        Ok(body) => body,
                        Err(halt) => break halt,
                    },
                };
                if matches!(call.caller.tail, Tail::Same) && !stack.is_empty() {
                    slots.copy_within(above..above + program.sites[entry].slots, base);
                } else {
                    stack.push(Activation { pc, base: std::mem::replace(&mut base, above) });
                }
                pc = entry;
            }
            Op::Return(value) => {
                let value = value.evaluate(&slots[base..], &mut work.store)?;
                Activation { pc, base } =
                    stack.pop().expect("the candidate's rule is left at its call");
                if stack.is_empty() {
                    break Halt::Returned(value);
                }
                if let Op::Receive { slot, .. } = ops[pc.plus(1)] {
                    slots[base + slot.index()] = value;
                }
                pc = pc.plus(2);
            }
            &Op::Seek { chain, slot, .. } => match chains[chain].is_due() {
                true => break Halt::Seek(chain, slot),
                false => pc = pc.plus(1),
            },
            op => match test(op, &mut slots[base..], chains, work)? {
                Some(true) => pc = pc.plus(1),
                Some(false) => break Halt::Failed,
                None => break Halt::Other,
            },
        }
    };
    *top = Activation { pc, base };
    Ok(halt)
}

/// Where the one rule goes on whose tests pass on the arguments in `slots`.
#[inline(never)]
fn pick(
    program: &Program,
    (callee, alternatives): (&Callee, &[Alternative]),
    slots: &mut [Value],
    chains: &mut [ChainIndex],
    work: &mut Workspace,
) -> Result<Result<Pc, Halt>, Limit> {
    let (mut found, mut scratch) = (None, 0);
    work.spend(alternatives.len() as u64 / 8);
    'rules: for alternative in alternatives {
        for op in &program.ops[alternative.entry.index()..alternative.body.index()] {
            match test(op, &mut slots[scratch..], chains, work)? {
                Some(true) => {}
                Some(false) => continue 'rules,
                None => return Ok(Err(Halt::Other)),
            }
        }
        if found.replace(alternative.body).is_some() {
            return Ok(Err(Halt::Other));
        }
        // The others are tried out of the way of the slots that this one has set.
        scratch = program.sites[alternative.entry].slots;
        slots.copy_within(..callee.arity, scratch);
    }
    Ok(found.ok_or(Halt::Failed))
}
