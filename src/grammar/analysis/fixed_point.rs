//! Least solutions, by worklists.

use std::collections::VecDeque;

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
