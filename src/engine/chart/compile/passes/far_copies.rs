//! For a run that explains a rejection, each callee keeps its rules as they are written, and gets a
//! rewritten copy for calls that are far from the focus.
//!
//! A rule that began far away may still be open at the focus. So the copies have only the rewrites after
//! which a rule still knows which it is and where it began, and their calls go by distance too.

use super::splice::{forward, splice};
use super::{character_sets, left_recursion, regular, shared_starts, specialize};
use crate::algebra::Store;
use crate::engine::chart::compile::call::CalleeId;
use crate::engine::chart::compile::op::Op;
use crate::engine::chart::compile::routine::{Callees, Routine};
use crate::limits::{Budget, Limit};

pub(super) fn run(callees: &mut Callees, store: &Store, budget: &Budget) -> Result<(), Limit> {
    let (written, own_types) = (callees.rules.clone(), callees.next_type());
    specialize::run(callees, store, budget)?;
    character_sets::run(callees, store);
    let counts: Vec<usize> = callees.rules.iter().map(Vec::len).collect();
    regular::run(callees, None, store, budget)?;
    // An automaton is no one rule of the several that it was made of.
    for (rules, _) in callees.rules.iter_mut().zip(counts).filter(|(rules, it)| rules.len() < *it) {
        rules[0].rule = None;
    }
    left_recursion::run(callees);
    shared_starts::run(callees);
    let blanks = callees.rules.iter().map(|rules| {
        let [only] = &rules[..] else { return None };
        let is_blank = matches!(only.code[..], [Op::Prefix { of, starts, .. }, Op::Return(_)]
            if of >= own_types && starts.is_nullable());
        is_blank.then(|| only.clone())
    });
    let blanks: Vec<Option<Routine>> = blanks.collect();
    for (rules, signature) in
        callees.rules.iter_mut().zip(&mut callees.signatures).skip(written.len())
    {
        // Its arguments are not those of the operator.
        signature.operator = None;
        // With the blanks before it in sight, an operator that does not come next costs no call.
        for routine in rules {
            let tests = Op::leading_tests(&routine.code);
            if let Op::Call(call) = &routine.code[tests]
                && let Some(blank) = &blanks[call.callee]
            {
                splice(blank, tests, routine);
                forward(&mut routine.code);
            }
        }
    }
    for (callee, rules) in CalleeId::below(written.len()).zip(written) {
        let (far, signature) =
            (std::mem::replace(&mut callees.rules[callee], rules), callees.signatures[callee]);
        let is_same =
            far.iter().map(|it| &it.code).eq(callees.rules[callee].iter().map(|it| &it.code));
        if !is_same && !signature.is_textless {
            callees.signatures[callee].far = Some(callees.add(signature, far));
        }
    }
    Ok(())
}
