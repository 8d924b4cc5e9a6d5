//! A call that would only return at once is not made. Most calls of repetitions, options and the
//! operators of a level of precedence are of that kind.
//!
//! ```text
//! <Terms[&a], &a> -> #      <Terms[&a], &v> -> &blanks '+' …       unless + comes after blanks, it is &a
//! ```

use crate::algebra::Store;
use crate::engine::chart::compile::call::{Epsilon, Invocation};
use crate::engine::chart::compile::op::Op;
use crate::engine::chart::compile::routine::Routine;
use crate::grammar::analysis::{First, Symbol, Symbols};
use crate::grammar::lexicon::Lexicon;
use crate::grammar::plan::Forbidden;
use crate::grammar::template::Template;

/// How many calls deep an empty rule may lie.
const ROUNDS: usize = 3;

/// What it takes to tell what a lookahead looks for.
#[derive(Clone, Copy)]
pub(in crate::engine::chart::compile) struct Starts<'a> {
    pub types: &'a [Symbols],
    pub lexicon: &'a Lexicon,
    pub store: &'a Store,
}

/// `firsts` is what each routine can start with at each operation.
pub(in crate::engine::chart::compile) fn run(
    routines: &mut [Routine],
    firsts: &[Vec<First>],
    callees: usize,
    starts: Starts,
) {
    let mut rules = vec![Vec::new(); callees];
    for (routine, firsts) in routines.iter().zip(firsts) {
        let first = firsts[0].evaluate(|_| Symbols::ANY);
        routine.callee.into_iter().for_each(|callee| rules[callee].push((routine, first)));
    }
    let mut epsilons = vec![None; callees];
    for _ in 0..ROUNDS {
        for (callee, rules) in rules.iter().enumerate().rev() {
            epsilons[callee] =
                epsilons[callee].take().or_else(|| epsilon(rules, &epsilons, starts));
        }
    }
    for op in routines.iter_mut().flat_map(|routine| &mut routine.code) {
        if let Op::Call(call) = op {
            call.epsilon = of_call(call, &epsilons);
        }
    }
}

fn of_call(call: &Invocation, epsilons: &[Option<Epsilon>]) -> Option<Epsilon> {
    let epsilon = epsilons[call.callee].as_ref()?;
    Some(Epsilon {
        value: epsilon.value.substitute(&|slot| call.arguments[slot].clone()),
        ..*epsilon
    })
}

/// A callee has an [`Epsilon`] if just one of its rules can read nothing, and that one has nothing else to do.
fn epsilon(
    rules: &[(&Routine, Symbols)],
    epsilons: &[Option<Epsilon>],
    starts: Starts,
) -> Option<Epsilon> {
    let mut nullable = rules.iter().filter(|(_, first)| first.is_nullable());
    let ((routine, _), None) = (nullable.next()?, nullable.next()) else { return None };
    let mut epsilon = of_rule(routine, epsilons, starts)?;
    rules
        .iter()
        .filter(|(_, first)| !first.is_nullable())
        .for_each(|(_, first)| epsilon.unless |= *first);
    Some(epsilon)
}

fn of_rule(
    routine: &Routine,
    epsilons: &[Option<Epsilon>],
    Starts { types, lexicon, store }: Starts,
) -> Option<Epsilon> {
    let (mut unless, mut received) = (Symbols::NONE, None);
    for (op, next) in routine.code.iter().zip(routine.code.iter().skip(1).map(Some).chain([None])) {
        unless |= match (op, next) {
            (Op::Unless { forbidden: Forbidden::Type(of), .. }, _) => {
                Some(types[*of]).filter(|it| !it.is_nullable())?
            }
            (Op::Unless { forbidden: Forbidden::Token(token), .. }, _) => {
                Symbols::of_token(lexicon.class_of(*token))
            }
            (Op::Unless { forbidden: Forbidden::Text(text), .. }, _) => {
                Symbols::of(Symbol::of(store.leaf_atom(text.terminals(store)?, 0)))
            }
            (Op::Call(call), Some(Op::Receive { slot, .. })) if received.is_none() => {
                let inner = of_call(call, epsilons)?;
                received = Some((*slot, inner.value));
                inner.unless
            }
            (Op::Receive { .. }, _) => Symbols::NONE,
            (Op::Return(value), _) => {
                let value = value.substitute(&|slot| match &received {
                    Some((own, value)) if *own == slot => value.clone(),
                    _ => Template::Slot(slot),
                });
                return Some(Epsilon { value, unless });
            }
            _ => return None,
        };
    }
    None
}
