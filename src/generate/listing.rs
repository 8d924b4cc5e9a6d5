//! Every sentence, shortest first and then in the order of code points.
//!
//! Each round walks the tree of viable prefixes depth first, for the sentences of one length. A node
//! stands for all the prefixes that differ only by a renaming within kinds, so the chart runs once
//! for `abca`, `xyzx` and their like, and one of them that leads nowhere rules out the others.

use std::ops::Range;

use super::alphabet::{Alphabet, KindId};
use super::earley::{Earley, NEVER};
use super::outline::Outline;
use super::{MAX_TRIAL_STEPS, share};
use crate::engine::{Continuations, Runner};
use crate::grammar::Timing;
use crate::limits::{Budget, Limit, bytes_of};
use crate::sorting::Order;

/// What one step of the listing came to.
pub(crate) enum Progress {
    Working,
    /// A text that may be a sentence.
    Found(String),
    Ended,
}

struct Node {
    /// Its last character is of this kind, and is the prefix's `ordinal`th distinct one of the kind.
    kind: KindId,
    ordinal: usize,
    /// No sentence of this round or a later one that starts with it is shorter.
    bound: usize,
    /// `None` until the chart has been asked.
    children: Option<Range<usize>>,
    may_accept: bool,
}

/// A node on the way to the current prefix.
struct Visit {
    node: usize,
    /// Whether its character is the first of its own in the prefix.
    is_new: bool,
    /// The characters yet to try after it, last first, each with its node.
    untried: Vec<(char, usize)>,
}

pub(crate) struct Listing {
    runner: Runner,
    alphabet: Alphabet,
    earley: Earley,
    timing: Timing,
    /// The first is the empty prefix.
    nodes: Vec<Node>,
    /// The length of this round's sentences, or between rounds, the least for the next.
    length: usize,
    path: Vec<Visit>,
    prefix: String,
    /// The prefix's distinct characters of each kind, in the order in which they came.
    used: Vec<Vec<char>>,
}

impl Listing {
    pub fn new(runner: &Runner, outline: &Outline, budget: &mut Budget) -> Result<Self, Limit> {
        let alphabet = Alphabet::new(runner, &outline.value, budget)?;
        let earley = Earley::new(outline, budget)?;
        let has_queries = runner.compiled.definition.has_queries();
        Ok(Self {
            runner: runner.relaxed(),
            used: vec![Vec::new(); alphabet.kinds.len()],
            alphabet,
            earley,
            timing: if has_queries { Timing::Eager } else { Timing::Late },
            nodes: vec![Node {
                kind: KindId::default(),
                ordinal: 0,
                bound: 0,
                children: None,
                may_accept: false,
            }],
            length: 0,
            path: Vec::new(),
            prefix: String::new(),
        })
    }

    /// Whether `text` stands for others, which are not listed.
    pub fn is_sample(&self, text: &str) -> bool {
        text.chars().any(|c| self.alphabet.kinds[self.alphabet.kind_of(c)].is_large)
    }

    fn memory(&self) -> usize {
        bytes_of(&self.nodes) + self.earley.memory()
    }

    /// Enters or leaves one prefix.
    pub fn step(&mut self, max_length: usize, budget: &mut Budget) -> Result<Progress, Limit> {
        budget.draw(1, self.memory())?;
        let Some(visit) = self.path.last_mut() else {
            self.length = self.length.max(self.nodes[0].bound);
            let is_over = self.length == NEVER || self.length > max_length;
            return if is_over { Ok(Progress::Ended) } else { self.enter(0, false, budget) };
        };
        while let Some((terminal, node)) = visit.untried.pop() {
            let Node { kind, ordinal, bound, .. } = self.nodes[node];
            if bound <= self.length {
                let is_new = ordinal == self.used[kind].len();
                self.used[kind].extend(is_new.then_some(terminal));
                self.prefix.push(terminal);
                return self.enter(node, is_new, budget);
            }
        }
        self.leave();
        Ok(Progress::Working)
    }

    fn enter(&mut self, node: usize, is_new: bool, budget: &mut Budget) -> Result<Progress, Limit> {
        let children = match self.nodes[node].children.clone() {
            Some(children) => children,
            None => self.expand(node, budget)?,
        };
        let mut untried = Vec::new();
        for child in children.filter(|&child| self.nodes[child].bound <= self.length) {
            let Node { kind, ordinal, .. } = self.nodes[child];
            let (used, kind) = (&self.used[kind], &self.alphabet.kinds[kind]);
            match used.get(ordinal) {
                Some(&repeated) => untried.push((repeated, child)),
                None if kind.is_large => untried.push((kind.members[ordinal], child)),
                None => {
                    let unused = kind.members.iter().filter(|member| !used.contains(member));
                    untried.extend(unused.map(|&member| (member, child)));
                }
            }
        }
        untried.order_by(|a, b| b.cmp(a));
        _ = budget.spend(untried.len() as u64 / 4);
        let is_found = self.is_found(node);
        self.path.push(Visit { node, is_new, untried });
        Ok(if is_found { Progress::Found(self.prefix.clone()) } else { Progress::Working })
    }

    /// Whether `node`, which comes just after the path, may be a sentence of this round.
    fn is_found(&self, node: usize) -> bool {
        self.path.len() == self.length && self.nodes[node].may_accept
    }

    fn leave(&mut self) {
        let Some(Visit { node, is_new, .. }) = self.path.pop() else { return };
        if !self.is_found(node) {
            let children = &self.nodes[self.nodes[node].children.clone().unwrap_or_default()];
            self.nodes[node].bound =
                children.iter().map(|child| child.bound).min().unwrap_or(NEVER);
        }
        if is_new {
            self.used[self.nodes[node].kind].pop();
        }
        if self.prefix.pop().is_none() {
            self.length += 1;
        }
    }

    /// Finds what can follow the prefix, which `node` stands for.
    fn expand(&mut self, node: usize, budget: &mut Budget) -> Result<Range<usize>, Limit> {
        let continuations = self.continuations(budget)?;
        let needs = self.earley.needs(&self.prefix, &self.alphabet, budget)?;
        let first = self.nodes.len();
        for (kind, &need) in KindId::each(&needs).filter(|&(_, &need)| need != NEVER) {
            let (used, members) = (&self.used[kind], &self.alphabet.kinds[kind].members);
            let unused = members.iter().find(|member| !used.contains(member));
            for (ordinal, &terminal) in used.iter().chain(unused).enumerate() {
                if continuations.as_ref().is_none_or(|continuations| continuations.admits(terminal))
                {
                    let bound = need.saturating_add(self.path.len() + 1);
                    self.nodes.push(Node {
                        kind,
                        ordinal,
                        bound,
                        children: None,
                        may_accept: false,
                    });
                }
            }
        }
        let children = first..self.nodes.len();
        self.nodes[node].children = Some(children.clone());
        self.nodes[node].may_accept =
            continuations.is_none_or(|continuations| continuations.is_sentence);
        Ok(children)
    }

    /// What the chart makes of the prefix. `None` if it takes too long, and then nothing is ruled out.
    fn continuations(&mut self, budget: &mut Budget) -> Result<Option<Continuations>, Limit> {
        loop {
            let share = Budget::new(&share(budget, MAX_TRIAL_STEPS));
            let (continuations, steps) =
                self.runner.continuations(self.timing, &self.prefix, share)?;
            budget.draw(steps, self.memory())?;
            // Queries that run early rule out more, but can cost much more too, or never end.
            if continuations.is_some()
                || std::mem::replace(&mut self.timing, Timing::Late) == Timing::Late
            {
                return Ok(continuations);
            }
        }
    }
}
