//! Rules as the passes see them.

use std::sync::Arc;

use indexmap::IndexSet;

use super::call::{CalleeId, Invocation, Versions};
use super::chain::{Chain, ChainId};
use super::library::Role;
use super::op::Op;
use super::site::ScannerId;
use crate::algebra::Operator;
use crate::grammar::RuleId;
use crate::grammar::analysis::{Symbols, Values};
use crate::grammar::template::{Slot, Template};
use crate::grammar::types::{Type, TypeId};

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

    /// Which of its first `arity` slots it examines, so that they have to stay slots.
    pub fn examines(&self, arity: usize) -> Vec<bool> {
        let mut examines = vec![false; arity];
        let examined = self.code.iter().flat_map(Op::examined);
        examined.filter(|slot| slot.index() < arity).for_each(|slot| examines[slot] = true);
        examines
    }

    /// About the bytes that it takes, and will take once it is laid out.
    pub fn memory(&self) -> usize {
        4 * self.code.len() * size_of::<Op>()
    }

    /// Those that it calls.
    pub fn callees(&self) -> impl Iterator<Item = CalleeId> + Clone {
        self.code.iter().filter_map(|op| match op {
            Op::Call(call) => Some(call.callee),
            _ => None,
        })
    }

    /// Whether it starts with a pair that a rejection never blames, and so can be parted after that.
    pub fn can_part(&self, signatures: &[Signature]) -> bool {
        let next = self.code.iter().skip(2).find(|op| !matches!(op, Op::Watch(_)));
        matches!(&self.code[0], Op::Call(call) if !signatures[call.callee].is_textless)
            && !matches!(next, None | Some(Op::Match(_) | Op::MatchEach(_)))
    }

    /// The slot that gets the value of the call at `pc`.
    pub fn result_of(&self, pc: usize) -> Option<Slot> {
        match self.code.get(pc + 1)? {
            Op::Receive { slot, .. } => Some(*slot),
            _ => None,
        }
    }

    /// Whether the operation at `pc` may read text.
    pub fn may_read(&self, pc: usize, signatures: &[Signature]) -> bool {
        match &self.code[pc] {
            Op::Call(call) => !signatures[call.callee].is_textless,
            op => matches!(
                op,
                Op::Literal(_)
                    | Op::Text(_)
                    | Op::Prefix { .. }
                    | Op::Single { .. }
                    | Op::Repeat { .. }
                    | Op::Token { .. }
                    | Op::Layout { .. }
                    | Op::Stretch { .. }
                    | Op::Run { .. }
            ),
        }
    }

    /// Its code with these `arguments`, and with its other slots moved to start at `base`.
    pub fn instantiate(&self, arguments: &[Template], base: usize) -> Vec<Op> {
        let template_of = |slot: Slot| match arguments.get(slot.index()) {
            Some(argument) => argument.clone(),
            None => Template::Slot(Slot::new(base + slot.index() - arguments.len())),
        };
        let mut code = self.code.clone();
        code.iter_mut().for_each(|op| op.substitute(&template_of));
        code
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
    /// Whether its rules are those of a built-in library.
    pub is_built_in: bool,
    pub role: Option<Role>,
    /// Whether a pass has made arguments of values that are only built, so that calls may differ by those.
    pub carries_values: bool,
    /// Whether its rules are what is left of some that began where its caller did.
    pub is_rest: bool,
    pub scanner: Option<ScannerId>,
}

/// The routines and the signature of each callee.
#[derive(Clone)]
pub(super) struct Callees {
    pub rules: Vec<Vec<Routine>>,
    pub signatures: Vec<Signature>,
    pub versions: Versions,
    /// The grammar's, and then those that passes have made.
    pub types: Vec<Arc<Type>>,
    pub chains: IndexSet<Chain>,
}

impl Callees {
    pub fn memory(&self) -> usize {
        self.rules.iter().flatten().map(Routine::memory).sum()
    }

    /// The id that the next callee will have.
    pub fn next_id(&self) -> CalleeId {
        CalleeId::new(self.rules.len())
    }

    /// For each callee, those that call it.
    pub fn callers(&self) -> Vec<Vec<usize>> {
        let mut callers = vec![Vec::new(); self.rules.len()];
        for (caller, rules) in self.rules.iter().enumerate() {
            rules.iter().flat_map(Routine::callees).for_each(|callee| callers[callee].push(caller));
        }
        callers
    }

    pub fn chain(&mut self, chain: Chain) -> ChainId {
        ChainId::new(self.chains.insert_full(chain).0)
    }

    /// The id that the next type will have.
    pub fn next_type(&self) -> TypeId {
        TypeId::new(self.types.len())
    }

    /// The operation that reads a member of a new type into `slot`.
    pub fn reading(&mut self, new: Type, slot: Slot) -> Op {
        let (of, starts) = (self.next_type(), Symbols::starting(&new));
        self.types.push(Arc::new(new));
        Op::prefix(slot, of, starts)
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
