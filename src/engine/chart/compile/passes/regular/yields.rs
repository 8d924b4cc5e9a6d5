//! Which callees only read text, and what their values are then.

use crate::algebra::{Atom, Store, Value};
use crate::engine::chart::compile::call::CalleeId;
use crate::engine::chart::compile::op::Op;
use crate::engine::chart::compile::routine::{Callees, Routine};
use crate::grammar::analysis::fixed_point;
use crate::grammar::matcher::Check;
use crate::grammar::template::Template;

/// Rules with more operations, or values with more pieces, are not looked into.
const MAX_PIECES: usize = 1024;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Yield {
    /// Whether it has no arguments, and nothing but the text decides whether its rules apply.
    pub is_plain: bool,
    /// Whether each of its values is the text that it has read.
    pub is_text: bool,
    pub constant: Option<Value>,
}

/// A piece of a rule's text or of its value.
#[derive(Clone, Copy, PartialEq)]
enum Piece {
    Atom(Atom),
    /// What the operation at this place has read.
    Read(usize),
    Other,
}

/// The greatest solution, which holds of every finite derivation.
pub(super) fn of_each(callees: &Callees, store: &Store) -> Vec<Yield> {
    let hopeful = callees.signatures.iter().map(|signature| Yield {
        is_plain: signature.arity == 0,
        is_text: true,
        constant: signature.values.constant.or(Some(Value::EMPTY)),
    });
    let mut yields: Vec<Yield> = hopeful.collect();
    fixed_point(yields.len(), &callees.callers(), |callee| {
        let mut own = Some(yields[callee]).filter(|own| own.is_plain)?;
        let is_constant = callees.signatures[CalleeId::new(callee)].values.constant.is_some();
        for routine in &callees.rules[callee] {
            let Some([text, value]) = pieces(routine, &yields, store) else {
                own.is_plain = false;
                break;
            };
            own.is_text &= text == value;
            own.constant = own.constant.filter(|_| is_constant || value.is_empty());
        }
        (std::mem::replace(&mut yields[callee], own) != own).then_some(callee)
    });
    yields
}

/// What `routine` reads and what it returns, if it is plain.
fn pieces(routine: &Routine, yields: &[Yield], store: &Store) -> Option<[Vec<Piece>; 2]> {
    if routine.code.len() > MAX_PIECES {
        return None;
    }
    let (mut text, mut slots) = (Vec::new(), vec![Vec::new(); routine.slots]);
    let mut awaited: Option<Yield> = None;
    for (pc, op) in routine.code.iter().enumerate() {
        match op {
            Op::Literal(literal) => text.extend(store.atoms_of(*literal).map(Piece::Atom)),
            Op::Prefix { slot, .. } => {
                text.push(Piece::Read(pc));
                slots[*slot] = vec![Piece::Read(pc)];
            }
            Op::Call(call) => awaited = Some(yields[call.callee]).filter(|it| it.is_plain),
            Op::Receive { slot, .. } => {
                let callee = awaited.take()?;
                let value = callee.constant.map(|it| evaluate(&Template::Known(it), &slots, store));
                let own = vec![if callee.is_text { Piece::Read(pc) } else { Piece::Other }];
                slots[*slot] = value.unwrap_or(own);
                text.extend(if callee.is_text {
                    slots[*slot].clone()
                } else {
                    vec![Piece::Read(pc)]
                });
            }
            Op::Set { slot, value } => slots[*slot] = evaluate(value, &slots, store),
            Op::Match(checks) => {
                let holds = |check: &Check| match *check {
                    Check::Is { subject, value } => {
                        slots[subject].iter().copied().eq(store.atoms_of(value).map(Piece::Atom))
                    }
                    _ => false,
                };
                checks.iter().all(holds).then_some(())?;
            }
            Op::Return(value) => return Some([text, evaluate(value, &slots, store)]),
            _ => return None,
        }
    }
    None
}

fn evaluate(template: &Template, slots: &[Vec<Piece>], store: &Store) -> Vec<Piece> {
    let mut pieces = Vec::new();
    for part in template.parts() {
        match part {
            _ if pieces.len() > MAX_PIECES => return vec![Piece::Other],
            Template::Known(value) => pieces.extend(store.atoms_of(*value).map(Piece::Atom)),
            Template::Slot(slot) => pieces.extend(&slots[*slot]),
            _ => pieces.push(Piece::Other),
        }
    }
    pieces
}
