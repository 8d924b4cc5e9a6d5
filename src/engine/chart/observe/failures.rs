//! The observer that notes how far candidates get, and why they stop at one position.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::observer::{CallId, Expected, Observer, Obstacle};
use crate::grammar::RuleId;
use crate::limits::bytes_of;

/// The most guards and causes that are kept, and the most callers traced for each finding.
const MOST: usize = 64;

/// What the outermost parse met at the focus.
#[derive(Default)]
pub(crate) struct Findings {
    pub expected: IndexSet<Expected>,
    /// What layout by rules could have gone on with.
    pub layout: IndexSet<Expected>,
    /// The queries and conditions that stopped a candidate.
    pub guards: IndexSet<(RuleId, Obstacle)>,
    /// The obstacles of any kind, but for those that only chose among the rules of a pair which
    /// generates no text and had a value all the same.
    pub causes: IndexSet<(RuleId, Obstacle)>,
    /// The rules that had begun before the focus, innermost first.
    pub open: IndexSet<RuleId>,
}

/// A call at the focus that generates no text.
struct Judgment {
    caller: CallId,
    /// The pair that made it, unless that is inside another judgment.
    pair: Option<(RuleId, Obstacle)>,
    has_value: bool,
}

#[derive(Default)]
pub(crate) struct Failures {
    focus: Option<u32>,
    furthest: u32,
    findings: Findings,
    /// Each with the call that its rule answers.
    obstacles: Vec<((RuleId, Obstacle), CallId)>,
    /// A caller comes before the calls that it makes.
    judgments: IndexMap<CallId, Judgment, FxBuildHasher>,
}

impl Failures {
    pub fn new(focus: Option<u32>) -> Self {
        Self { focus, ..Self::default() }
    }

    /// The furthest position up to which some candidate matched the input.
    pub fn furthest(&self) -> u32 {
        self.furthest
    }

    /// A run that was cut short tells nothing of guards, since any of them might yet have held.
    pub fn into_findings(self, is_complete: bool) -> Findings {
        if !is_complete {
            return self.findings;
        }
        // The calls that had a value, and those made from within them.
        let (mut harmless, mut failed) = (FxHashSet::default(), Vec::new());
        for (&call, judgment) in &self.judgments {
            if judgment.has_value || harmless.contains(&judgment.caller) {
                harmless.insert(call);
            } else {
                failed.extend(judgment.pair);
            }
        }
        let among = |is_harmless: bool| {
            let (all, harmless) = (self.obstacles.iter(), &harmless);
            all.filter(move |(_, call)| harmless.contains(call) == is_harmless).map(|(it, _)| *it)
        };
        let is_guard = |(_, it): &(RuleId, Obstacle)| {
            !matches!(it, Obstacle::Mismatch(..) | Obstacle::Lookahead(_))
        };
        let mut causes: IndexSet<_> = failed.into_iter().chain(among(false)).collect();
        let mut guards: IndexSet<_> = among(false).chain(among(true)).filter(is_guard).collect();
        causes.truncate(MOST);
        guards.truncate(MOST);
        Findings { causes, guards, ..self.findings }
    }
}

impl Observer for Failures {
    const EXPLAINS: bool = true;

    fn memory(&self) -> usize {
        bytes_of(&self.obstacles) + self.judgments.len() * 2 * size_of::<Judgment>()
    }

    #[inline(always)]
    fn focus(&self) -> Option<u32> {
        self.focus
    }

    fn holds_calls(&self) -> bool {
        !self.judgments.is_empty() || !self.obstacles.is_empty()
    }

    #[inline(always)]
    fn reached(&mut self, at: u32) {
        self.furthest = self.furthest.max(at);
    }

    fn expected(
        &mut self,
        expected: Expected,
        is_layout: bool,
        open: impl Iterator<Item = RuleId>,
    ) {
        if is_layout {
            self.findings.layout.insert(expected);
        } else if self.findings.expected.insert(expected) {
            self.findings.open.extend(open.take(MOST));
        }
    }

    fn stopped(
        &mut self,
        obstacle: (RuleId, Obstacle),
        call: CallId,
        open: impl Iterator<Item = RuleId>,
    ) {
        self.obstacles.push((obstacle, call));
        if self.obstacles.len() <= MOST && !self.judgments.contains_key(&call) {
            self.findings.open.extend(open.take(MOST));
        }
    }

    fn judging(
        &mut self,
        (call, caller): (CallId, CallId),
        pair: Option<(RuleId, Obstacle)>,
        open: impl Iterator<Item = RuleId>,
    ) {
        let pair = pair.filter(|_| !self.judgments.contains_key(&caller));
        self.judgments.insert(call, Judgment { caller, pair, has_value: false });
        if pair.is_some() && self.findings.open.is_empty() {
            self.findings.open.extend(open.take(MOST));
        }
    }

    fn returned(&mut self, call: CallId) {
        self.judgments.entry(call).and_modify(|judgment| judgment.has_value = true);
    }

    fn restarted(&mut self) {
        *self = Self { furthest: self.furthest, ..Self::new(self.focus) };
    }
}
