//! What a watched machine records: proofs, and why candidates stopped at one position.

use indexmap::IndexSet;

use super::frames::{Frame, NO_FRAME};
use super::machine::{Cursor, Machine};
use super::program::Op;
use crate::algebra::Value;
use crate::derivation::log::{Entry, Log, NOTHING};
use crate::engine::Recording;
use crate::grammar::RuleId;
use crate::grammar::matcher::Test;
use crate::grammar::plan::Origin;
use crate::grammar::types::{Codes, TypeId};

/// Links hide the rules that they stand for, so none is made this close before the focus.
const UNLINKED: u32 = 200;
/// The most guards and mismatches that are kept, and the most callers traced for each finding.
const MOST: usize = 64;

/// The fast paths, each of which tests can switch off.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shortcuts {
    pub lookahead: bool,
    pub links: bool,
    pub untabled_calls: bool,
    /// Off, frames are compacted at every position.
    pub rare_compaction: bool,
}

impl Default for Shortcuts {
    fn default() -> Self {
        Self { lookahead: true, links: true, untabled_calls: true, rare_compaction: true }
    }
}

/// Something that a candidate could have read next.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Expected {
    /// The rest of a literal.
    Literal(Value),
    /// The next character of computed text.
    Terminal(char),
    /// More of a type, with the codes that are left to match.
    Type(TypeId, Codes),
    /// More of a deferred pair's stretch.
    Anything,
    End,
}

/// Something other than the input that stopped a candidate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Obstacle {
    Query {
        meta: Value,
        input: Value,
        origin: Origin,
    },
    /// A condition, by its place in the rule, and the value of both its sides.
    Condition(usize, Value),
    /// A value that did not fit a pattern or a type.
    Mismatch(Value),
}

/// What the outermost parse met at the focus.
#[derive(Default)]
pub(crate) struct Findings {
    pub expected: IndexSet<Expected>,
    pub guards: IndexSet<(RuleId, Obstacle)>,
    pub mismatches: IndexSet<(RuleId, Obstacle)>,
    /// The rules that had begun before the focus, innermost first.
    pub open: IndexSet<RuleId>,
}

#[derive(Default)]
pub(crate) struct Watch {
    pub shortcuts: Shortcuts,
    pub recording: Recording,
    pub log: Log,
    /// The position at which nothing is ruled out by lookahead, and findings are kept.
    pub focus: Option<u32>,
    pub findings: Findings,
    /// The furthest position up to which some candidate matched the input.
    pub furthest: u32,
}

impl Watch {
    pub(super) fn may_link(&self, at: u32) -> bool {
        self.shortcuts.links && self.focus.is_none_or(|focus| at > focus || at + UNLINKED < focus)
    }
}

impl<const WATCHED: bool> Machine<'_, WATCHED> {
    /// The proof of the rule that `c` is finishing.
    #[inline]
    pub fn instance(&mut self, c: &Cursor) -> Entry {
        if !WATCHED || self.watch.recording == Recording::Nothing {
            return NOTHING;
        }
        let site = &self.program.sites[c.pc];
        site.rule
            .map_or(c.log, |rule| self.watch.log.instance(rule, &self.slots[..site.slots], c.log))
    }

    /// `way`, made ready for [`Self::add_way`].
    #[inline]
    pub fn choice(&mut self, way: Entry) -> Entry {
        if WATCHED && self.watch.recording == Recording::AllProofs {
            self.watch.log.choice(way)
        } else {
            way
        }
    }

    #[inline]
    pub fn add_way(&mut self, choice: Entry, way: Entry) {
        if WATCHED && self.watch.recording == Recording::AllProofs {
            self.watch.log.add_way(choice, way);
        }
    }

    #[inline]
    pub fn is_focus(&self, at: u32) -> bool {
        self.watch.focus == Some(at) && self.queries.is_outermost()
    }

    /// A candidate has matched the input up to `at`, and could have read `expected` there.
    pub fn note_reading(&mut self, at: u32, expected: Option<Expected>, c: &Cursor) {
        if self.queries.is_outermost() {
            self.watch.furthest = self.watch.furthest.max(at);
        }
        if let Some(expected) = expected.filter(|_| self.is_focus(at))
            && self.watch.findings.expected.insert(expected)
        {
            self.note_open_rules(&Cursor { at, ..*c });
        }
    }

    /// A typed variable has been matched from `c` up to `at`.
    pub fn note_type(&mut self, of: TypeId, at: u32, c: &Cursor) {
        let expected = self.is_focus(at).then(|| {
            // The step that ended the scan may have made the automaton forget where it was.
            let (automaton, atoms) = (self.work.automata.of(of), self.work.store.atoms());
            let read = atoms[c.at as usize..at as usize].iter();
            let state =
                read.fold(automaton.start(), |state, &atom| automaton.step(state, atom, &mut 0));
            Expected::Type(of, automaton.codes(state).to_vec())
        });
        self.note_reading(at, expected, c);
    }

    pub fn note_condition(&mut self, condition: usize, value: Value, c: &Cursor) {
        self.note_obstacle(Obstacle::Condition(condition, value), c);
    }

    pub fn note_query(&mut self, id: usize, asker: Frame) {
        let (query, frames) = (&self.queries.all[id], &self.frames);
        let c = Cursor {
            pc: frames.pc(asker),
            call: frames.parent(asker),
            at: self.parse.at,
            log: NOTHING,
        };
        if let Op::Query { origin, .. } = self.program.ops[c.pc - 1] {
            self.note_obstacle(
                Obstacle::Query { meta: query.meta, input: query.input, origin },
                &c,
            );
        }
    }

    pub fn note_mismatch(&mut self, test: &Test, c: &Cursor) {
        // A head that does not match only means that its rule is not the one.
        let is_head = self.program.sites[c.pc - 1].rule != self.program.sites[c.pc].rule;
        if self.is_focus(c.at) && !is_head {
            let mut reads = Vec::new();
            test.slots(&mut reads, &mut Vec::new());
            self.note_obstacle(Obstacle::Mismatch(self.slots[reads[0]]), c);
        }
    }

    fn note_obstacle(&mut self, obstacle: Obstacle, c: &Cursor) {
        let Some(rule) = self.program.sites[c.pc].rule.filter(|_| self.is_focus(c.at)) else {
            return;
        };
        let findings = &mut self.watch.findings;
        let list = if let Obstacle::Mismatch(_) = obstacle {
            &mut findings.mismatches
        } else {
            &mut findings.guards
        };
        if list.len() < MOST && list.insert((rule, obstacle)) {
            self.note_open_rules(c);
        }
    }

    fn note_open_rules(&mut self, c: &Cursor) {
        let (mut pc, mut call) = (c.pc, c.call);
        for _ in 0..MOST {
            if call == NO_FRAME {
                break;
            }
            if call < self.parse.young || c.at > self.parse.at {
                self.watch.findings.open.extend(self.program.sites[pc].rule);
            }
            (pc, call) = (self.frames.pc(call), self.frames.parent(call));
        }
    }
}
