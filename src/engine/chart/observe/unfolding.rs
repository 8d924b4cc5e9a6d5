//! What the rules of a regular operator want where its scanner stops, as the marks on its codes tell.

use super::nesting::{MAX_ROW, Nesting};
use super::obstacle::{Expected, Instance, Scan};
use crate::algebra::Value;
use crate::derivation::log::Entry;
use crate::engine::chart::compile::{Mark, Program, Read, Scanner};
use crate::grammar::types::Paths;
use crate::grammar::{RuleId, Workspace};
use crate::limits::Limit;

/// Reads the marks of one way backwards, and keeps the rules that have begun and not ended.
#[derive(Default)]
struct Unwinding {
    /// The last [`Read`], with the code of its mark and its position.
    reading: Option<(Read, u32, u32)>,
    /// Innermost first, each with whether it is running its last pair.
    open: Vec<(Instance, bool)>,
    /// The rule whose beginning has yet to be met, and its round if it is a loop's.
    current: Option<(Instance, bool, Option<RuleId>)>,
    /// How many pairs have returned whose calls have yet to be met.
    finished: u32,
    /// How many of the last that are open are running their last pair.
    row: u32,
}

impl Unwinding {
    #[inline(always)]
    fn pass(&mut self, mark: Mark, code: u32, at: u32) {
        let instance = |pair, may_end| Instance {
            rule: RuleId::default(),
            start: at,
            site: None,
            pair,
            watchpoint: None,
            may_end,
        };
        match (mark, &mut self.current) {
            (Mark::Return, _) => self.finished += 1,
            (Mark::Call { is_last: false, .. }, _) if self.finished > 0 => self.finished -= 1,
            _ if self.finished > 0 => {}
            (Mark::Read { what, may_end }, None) => {
                (self.reading, self.current) =
                    (Some((what, code, at)), Some((instance(None, may_end), false, None)));
            }
            (Mark::Call { pair, may_end, is_last }, None) => {
                self.current = Some((instance(pair, may_end), is_last, None))
            }
            (Mark::Round(_, rule), Some((_, _, round @ None))) => *round = Some(rule),
            (Mark::Rule(_, base), &mut Some((own, is_last, round))) => {
                let (rule, mut row) =
                    (round.unwrap_or(base), self.open.iter().rev().take(self.row as usize));
                if !is_last || self.row < MAX_ROW || row.all(|(other, _)| other.rule != rule) {
                    self.open.push((Instance { rule, start: at, ..own }, is_last));
                    self.row = if is_last { self.row + 1 } else { 0 };
                }
                self.current = None;
            }
            _ => {}
        }
    }
}

/// How far the rules match the text from the start of `scan` on, and what each wants there, with the
/// list of the rules that are open.
pub(super) fn unfold(
    (scanner, program): (&Scanner, &Program),
    scan: &Scan,
    nesting: &mut Nesting,
    Workspace { store, budget, .. }: &mut Workspace,
) -> Result<(u32, Vec<(Expected, Entry)>), Limit> {
    let (start, mut paths, mut wanted) = (scan.read.start, Paths::default(), Vec::new());
    let text = &store.atoms()[start as usize..scan.end.min(scan.read.end + 1) as usize];
    let end = start + paths.follow(&program.types[scanner.of], text, budget, store.memory())?;
    for (way, code) in paths.open() {
        let mut unwinding = Unwinding::default();
        paths.back(way).for_each(|(code, read)| {
            scanner.mark(code).into_iter().for_each(|mark| unwinding.pass(mark, code, start + read))
        });
        budget.draw(u64::from(end - start), store.memory() + paths.memory())?;
        let Some((what, mark, since)) = unwinding.reading else { continue };
        let expected = match what {
            Read::Literal(text) => {
                Expected::Literal(Value::slice(text.bounds().0 + end - since, text.bounds().1))
            }
            Read::Text(text) => Expected::Terminal(
                store.leaf_atom(text, end - since).terminal().unwrap_or_default(),
            ),
            Read::Member { of, .. } if since == end => {
                Expected::Type(of, program.types[of].start())
            }
            Read::Member { of, codes } => Expected::Type(of, vec![code - (mark - codes)]),
            Read::Character { set, is_negated: true, .. } => Expected::NoneOf(set),
            Read::Character { set, .. } => Expected::OneOf(set),
        };
        let open = unwinding.open.into_iter().map(|(instance, _)| instance);
        wanted.push((expected, open.rfold(Entry::NOTHING, |outer, it| nesting.push(outer, it))));
    }
    Ok((end, wanted))
}
