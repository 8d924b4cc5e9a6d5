//! Rules as the passes see them.

use super::op::{CalleeId, Invocation, Op};
use crate::grammar::RuleId;
use crate::grammar::analysis::Values;
use crate::grammar::template::{Slot, Template};

/// The operations of one rule, or of one of the chart's own routines.
#[derive(Clone, Debug)]
pub(super) struct Routine {
    pub rule: Option<RuleId>,
    pub callee: Option<CalleeId>,
    /// A rule's ends with `Return`.
    pub code: Vec<Op>,
    pub slots: usize,
}

impl Routine {
    pub fn new_slot(&mut self) -> Slot {
        self.slots += 1;
        Slot::new(self.slots - 1)
    }

    /// Ends the code, which has no `Return`, by returning the value of `call`.
    pub fn end_with(&mut self, call: Invocation) {
        let slot = self.new_slot();
        let ending = [Op::Call(call.into()), Op::receive(slot), Op::Return(Template::Slot(slot))];
        self.code.extend(ending);
    }
}

/// What is known of a callee before its routines are analysed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Signature {
    pub arity: usize,
    pub values: Values,
    pub is_textless: bool,
}

/// The routines and the signature of each callee.
pub(super) struct Callees {
    pub rules: Vec<Vec<Routine>>,
    pub signatures: Vec<Signature>,
}

impl Callees {
    /// The id that the next callee will have.
    pub fn next_id(&self) -> CalleeId {
        CalleeId::new(self.rules.len())
    }

    /// A new callee, whose values and texts are parts of those of `like`.
    pub fn add(&mut self, like: CalleeId, arity: usize, mut rules: Vec<Routine>) -> CalleeId {
        let callee = self.next_id();
        for routine in &mut rules {
            (routine.callee, routine.slots) = (Some(callee), routine.slots.max(arity));
        }
        self.signatures.push(Signature { arity, ..self.signatures[like] });
        self.rules.push(rules);
        callee
    }
}
