//! What a watched machine records: proofs, and why candidates stopped at one position.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::frames::{Frame, NO_FRAME};
use super::machine::{Cursor, Machine};
use super::op::{CalleeId, Op};
use super::program::Callee;
use crate::algebra::Value;
use crate::derivation::log::{Entry, Log, NOTHING};
use crate::engine::Recording;
use crate::grammar::RuleId;
use crate::grammar::matcher::Test;
use crate::grammar::plan::Origin;
use crate::grammar::types::{Codes, TypeId};
use crate::limits::{Limit, bytes_of};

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
    Mismatch(Value, Option<Origin>),
    /// The left component of a pair that generates no text, and had no value.
    Pair(Value, Origin),
}

/// What the outermost parse met at the focus.
#[derive(Default)]
pub(crate) struct Findings {
    pub expected: IndexSet<Expected>,
    /// The queries and conditions that stopped a candidate.
    pub guards: IndexSet<(RuleId, Obstacle)>,
    /// The obstacles of any kind, but for those that only chose among the rules of a pair which
    /// generates no text and had a value all the same.
    pub causes: IndexSet<(RuleId, Obstacle)>,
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
    /// Each obstacle at the focus, with the call that its rule answers.
    pub(super) obstacles: Vec<(RuleId, Obstacle, Frame)>,
    /// The calls at the focus that generate no text, each with its pair if that names its operator.
    pub(super) textless: IndexMap<Frame, Option<(RuleId, Obstacle)>, FxBuildHasher>,
}

impl Watch {
    pub fn new(recording: Recording, focus: Option<u32>) -> Self {
        Self { recording, focus, ..Self::default() }
    }

    pub(super) fn memory(&self) -> usize {
        self.log.memory() + bytes_of(&self.obstacles) + self.textless.len() * 96
    }

    /// Starts the findings again, for another round of the outermost parse.
    pub(super) fn forget(&mut self) {
        (self.findings, self.obstacles, self.textless) = Default::default();
    }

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

    /// Whether the frames of the current parse have to stay where they are, since findings mention them.
    pub fn is_past_focus(&self) -> bool {
        (self.watch.textless.len() + self.watch.obstacles.len() > 0) && self.queries.is_outermost()
    }

    /// Whether a call is to be tabled though it need not be, which also keeps its results.
    pub fn must_table(&self, callee: &Callee, at: u32) -> bool {
        !self.watch.shortcuts.untabled_calls || (callee.is_textless && self.is_focus(at))
    }

    /// At the focus, `c` is making a call that generates no text, with its arguments in place.
    pub fn note_call(&mut self, callee: CalleeId, call: Frame, c: &Cursor) -> Result<(), Limit> {
        let mut pair = None;
        if let [Op::Call(_), Op::Receive { origin: Some(origin), .. }, ..] =
            self.program.ops[c.pc..]
            && let Some(rule) = self.program.sites[c.pc].rule
            && !self.watch.textless.contains_key(&c.call)
        {
            let arguments = &self.slots[..self.program.callees[callee.0].arity];
            pair = Some((
                rule,
                Obstacle::Pair(self.work.store.apply(callee.operator(), arguments)?, origin),
            ));
        }
        self.watch.textless.insert(call, pair);
        if pair.is_some() && self.watch.findings.open.is_empty() {
            self.note_open_rules(c);
        }
        Ok(())
    }

    /// Sorts the obstacles into the findings, once the outermost parse has no more to do at the focus.
    pub fn conclude_findings(&mut self) {
        // The calls that had a value, and those made from within them. A caller comes first.
        let mut harmless = FxHashSet::default();
        let mut causes = Vec::new();
        for (&call, pair) in &self.watch.textless {
            if self.first_result(call).is_some()
                || harmless.contains(&self.frames.get(call).parent())
            {
                harmless.insert(call);
            } else {
                causes.extend(*pair);
            }
        }
        let (telling, idle): (Vec<_>, Vec<_>) =
            self.watch.obstacles.iter().partition(|(.., call)| !harmless.contains(call));
        let findings = &mut self.watch.findings;
        let is_guard =
            |(_, obstacle): &(RuleId, Obstacle)| !matches!(obstacle, Obstacle::Mismatch(..));
        let plain = |&&(rule, obstacle, _): &&(RuleId, Obstacle, Frame)| (rule, obstacle);
        findings.causes = causes.into_iter().chain(telling.iter().map(plain)).collect();
        findings.guards = telling.iter().chain(&idle).map(plain).filter(is_guard).collect();
        findings.causes.truncate(MOST);
        findings.guards.truncate(MOST);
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
            pc: frames.get(asker).pc(),
            call: frames.get(asker).parent(),
            at: self.parse.at,
            log: NOTHING,
        };
        if let Op::Receive { origin: Some(origin), .. } = self.program.ops[c.pc] {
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
            let obstacle = match self.program.ops[c.pc - 1] {
                Op::Receive { slot, origin, .. } => Obstacle::Mismatch(self.slots[slot], origin),
                _ => {
                    let mut reads = Vec::new();
                    test.slots(&mut reads, &mut Vec::new());
                    Obstacle::Mismatch(self.slots[reads[0]], None)
                }
            };
            self.note_obstacle(obstacle, c);
        }
    }

    fn note_obstacle(&mut self, obstacle: Obstacle, c: &Cursor) {
        let Some(rule) = self.program.sites[c.pc].rule.filter(|_| self.is_focus(c.at)) else {
            return;
        };
        self.watch.obstacles.push((rule, obstacle, c.call));
        if self.watch.obstacles.len() <= MOST && !self.watch.textless.contains_key(&c.call) {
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
            (pc, call) = (self.frames.get(call).pc(), self.frames.get(call).parent());
        }
    }
}
