//! What the rules of a regular operator want where its scanner stops, as the marks on its codes tell.

use super::nesting::Nesting;
use super::obstacle::{Expected, Instance, Scan};
use crate::algebra::Value;
use crate::derivation::log::Entry;
use crate::engine::chart::compile::{Mark, Program, Read, Scanner};
use crate::grammar::{RuleId, Workspace};
use crate::limits::Limit;

/// One way through the rules.
#[derive(Clone, Copy)]
struct Thread {
    current: Instance,
    outer: Entry,
    /// The code of the last mark of a [`Read`], and the position there.
    reading: (u32, u32),
}

/// How far the rules match the text from the start of `scan` on, and what each wants there, with the
/// list of the rules that are open.
pub(super) fn unfold(
    (scanner, program): (&Scanner, &Program),
    scan: &Scan,
    nesting: &mut Nesting,
    Workspace { store, budget, .. }: &mut Workspace,
) -> Result<(u32, Vec<(Expected, Entry)>), Limit> {
    let start = scan.read.start;
    let current = Instance { rule: RuleId::default(), start, site: 0, pair: None, may_end: false };
    let first = Thread { current, outer: Entry::NOTHING, reading: (0, start) };
    let pass = |mut thread: Thread, code: u32, read: u32| {
        // No operation of the machine has a number near these.
        let (site, at) = (u32::MAX - code, start + read);
        match scanner.mark(code) {
            Some(Mark::Rule(_, rule)) => thread.current = Instance { rule, start: at, ..current },
            Some(Mark::Round(_, rule)) => thread.current.rule = rule,
            Some(Mark::Call { pair, may_end, is_last }) => {
                let caller = Instance { site, pair, may_end, ..thread.current };
                thread.outer = nesting.push(thread.outer, caller, is_last);
            }
            Some(Mark::Return) => {
                (thread.current, thread.outer) =
                    nesting.pop(thread.outer).unwrap_or((current, Entry::NOTHING));
            }
            Some(Mark::Read { may_end, .. }) => {
                thread.current = Instance { site, pair: None, may_end, ..thread.current };
                thread.reading = (code, at);
            }
            _ => {}
        }
        budget.draw(0, nesting.memory())?;
        Ok(thread)
    };
    let text = &store.atoms()[start as usize..scan.end.min(scan.read.end + 1) as usize];
    let (read, threads) = program.types[scanner.of].follow(text, first, pass)?;
    let want = |(code, Thread { current, outer, reading: (mark, since) }): (u32, Thread)| {
        let (Some(Mark::Read { what, .. }), done) = (scanner.mark(mark), start + read - since)
        else {
            return None;
        };
        let rest = |text: Value| Value::slice(text.bounds().0 + done, text.bounds().1);
        let expected = match what {
            Read::Literal(text) => Expected::Literal(rest(text)),
            Read::Text(text) => Expected::Terminal(store.leaf_atom(text, done).terminal()?),
            Read::Member { of, .. } if done == 0 => Expected::Type(of, program.types[of].start()),
            Read::Member { of, codes } => Expected::Type(of, vec![code - (mark - codes)]),
            Read::Character { set, is_negated: true, .. } => Expected::NoneOf(set),
            Read::Character { set, .. } => Expected::OneOf(set),
        };
        Some((expected, nesting.push(outer, current, false)))
    };
    Ok((start + read, threads.into_iter().filter_map(want).collect()))
}
