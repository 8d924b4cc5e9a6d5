//! Least solutions, by worklists.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

/// Visits each of `count` things, and again whenever something that it uses has changed. `visit`
/// returns what it changed, if anything, and `users` lists for each such thing those that use it.
pub(crate) fn fixed_point(
    count: usize,
    users: &[Vec<usize>],
    mut visit: impl FnMut(usize) -> Option<usize>,
) {
    // Grammars are mostly written from the top down, so the end is the place to start.
    let mut pending: VecDeque<usize> = (0..count).rev().collect();
    let mut is_pending = vec![true; count];
    while let Some(next) = pending.pop_front() {
        is_pending[next] = false;
        for &user in visit(next).iter().flat_map(|&changed| &users[changed]) {
            if !std::mem::replace(&mut is_pending[user], true) {
                pending.push_back(user);
            }
        }
    }
}

/// For each of `count` nonterminals, the least cost of a derivation and the place of the production
/// that it starts with, if it has one (Knuth, 1977). A production has a nonterminal, a cost of its own
/// and the nonterminals in its body. Those that are given never lead round in a circle.
pub(crate) fn shortest<Body: IntoIterator<Item = usize>>(
    count: usize,
    productions: impl IntoIterator<Item = (usize, usize, Body)>,
) -> Vec<Option<(usize, usize)>> {
    let (mut best, mut users) = (vec![None; count], vec![Vec::new(); count]);
    let (mut open, mut ready) = (Vec::new(), BinaryHeap::new());
    for (place, (of, cost, body)) in productions.into_iter().enumerate() {
        let missing = body.into_iter().map(|callee| users[callee].push(place)).count();
        ready.extend((missing == 0).then_some(Reverse((cost, place))));
        open.push((of, cost, missing));
    }
    while let Some(Reverse((cost, place))) = ready.pop() {
        let of = open[place].0;
        best[of].get_or_insert((cost, place));
        for user in std::mem::take(&mut users[of]) {
            let (_, sum, missing) = &mut open[user];
            (*sum, *missing) = (cost.saturating_add(*sum), *missing - 1);
            ready.extend((*missing == 0).then_some(Reverse((*sum, user))));
        }
    }
    best
}

/// For each of `count` facts, whether it follows from Horn `clauses`: a conclusion holds if all the
/// premises that are listed with it do. It takes linear time.
pub(crate) fn closure<Premises: IntoIterator<Item = usize>>(
    count: usize,
    clauses: impl IntoIterator<Item = (usize, Premises)>,
) -> Vec<bool> {
    let (mut holds, mut waiting) = (vec![false; count], vec![Vec::new(); count]);
    let (mut missing, mut pending) = (Vec::new(), Vec::new());
    for (conclusion, premises) in clauses {
        let clause = missing.len();
        let premises = premises.into_iter().map(|premise| waiting[premise].push(clause)).count();
        pending.extend((premises == 0).then_some(conclusion));
        missing.push((conclusion, premises));
    }
    while let Some(fact) = pending.pop() {
        holds[fact] = true;
        for clause in std::mem::take(&mut waiting[fact]) {
            let (conclusion, premises) = &mut missing[clause];
            *premises -= 1;
            pending.extend((*premises == 0).then_some(*conclusion));
        }
    }
    holds
}
