//! Rules as the passes see them.

use super::op::{CalleeId, Invocation, Op, Versions};
use crate::algebra::Operator;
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
    /// The one whose rules it has, or parts of them.
    pub operator: Option<Operator>,
    pub arity: usize,
    pub values: Values,
    pub is_textless: bool,
    pub is_token: bool,
    /// Whether a pass has made arguments of values that are only built, so that calls may differ by those.
    pub carries_values: bool,
}

/// The routines and the signature of each callee.
pub(super) struct Callees {
    pub rules: Vec<Vec<Routine>>,
    pub signatures: Vec<Signature>,
    pub versions: Versions,
}

impl Callees {
    /// The id that the next callee will have.
    pub fn next_id(&self) -> CalleeId {
        CalleeId::new(self.rules.len())
    }

    pub fn add(&mut self, signature: Signature, mut rules: Vec<Routine>) -> CalleeId {
        let callee = self.next_id();
        for routine in &mut rules {
            (routine.callee, routine.slots) = (Some(callee), routine.slots.max(signature.arity));
        }
        self.signatures.push(signature);
        self.rules.push(rules);
        callee
    }
}
