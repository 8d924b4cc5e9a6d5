//! A run of the chart that reports what its candidates want at one point of the input.

use std::sync::Arc;

use super::chart::{self, Expected, Failures, Findings, Focus};
use super::compiled::Compiled;
use super::runner::Runner;
use super::search::{Demand, Search, Until};
use crate::algebra::Atom;
use crate::fast_path::FastPath;
use crate::grammar::Timing;
use crate::grammar::types::{Class, holds};
use crate::limits::{Budget, Limit};

/// An observed run of the chart over an input.
pub(crate) struct Probe {
    pub search: Search,
    /// The characters in the longest prefix that some candidate matched.
    pub furthest: usize,
    pub findings: Findings,
}

/// What the chart makes of a prefix of its input.
pub(crate) struct Continuations {
    pub is_sentence: bool,
    /// Between them, they hold every character that some candidate can read next.
    next: Vec<Class>,
}

impl Continuations {
    pub fn admits(&self, terminal: char) -> bool {
        self.next.iter().any(|class| holds(class, terminal))
    }
}

impl Runner {
    /// This without lookahead or a lexer. Those would take a prefix for the whole input.
    pub(crate) fn relaxed(&self) -> Self {
        let Compiled { definition, fast_paths, .. } = &*self.compiled;
        let relaxed = || Arc::new(Compiled::new(Arc::new(definition.relaxed()), *fast_paths));
        let compiled =
            if definition.looks_ahead() { relaxed() } else { Arc::clone(&self.compiled) };
        Self { compiled, ..self.clone() }
    }

    /// The continuations of `prefix`, unless a limit cut the run short, and the steps that it took.
    pub(crate) fn continuations(
        &self,
        timing: Timing,
        prefix: &str,
        budget: Budget,
    ) -> Result<(Option<Continuations>, u64), Limit> {
        let focus = Focus { offset: prefix.chars().count(), near: u32::MAX, moves_on: false };
        let Probe { search: Search { mut work, values, limit, .. }, findings, .. } =
            self.observe(timing, (prefix, focus), budget, Failures::incurious)?;
        let mut next = Vec::new();
        for expected in findings.text.expected.keys() {
            match expected {
                Expected::Literal(rest) => {
                    let first = work.store.first_atom(*rest).and_then(Atom::terminal);
                    next.extend(first.map(|first| vec![first..=first]));
                }
                Expected::Terminal(terminal) => next.push(vec![*terminal..=*terminal]),
                Expected::Type(of, codes) => {
                    next.extend(self.compiled.definition.types[*of].first(codes).cloned());
                }
                Expected::Class(class) => next.push(class.clone()),
                Expected::OneOf(characters) => {
                    let terminals = work.store.atoms_of(*characters).filter_map(Atom::terminal);
                    next.extend(terminals.map(|terminal| vec![terminal..=terminal]));
                }
                Expected::Anything | Expected::NoneOf(_) | Expected::Token(_) => {
                    next.push(vec![char::MIN..=char::MAX])
                }
                Expected::End => {}
            }
        }
        self.compiled.recycle(work.automata);
        let continuations =
            limit.is_none().then_some(Continuations { is_sentence: !values.is_empty(), next });
        Ok((continuations, work.budget.spent()))
    }

    /// Runs the chart, and keeps what its candidates want at `focus`.
    pub(crate) fn probe(
        &self,
        timing: Timing,
        input: &str,
        focus: Focus,
        budget: Budget,
    ) -> Result<Probe, Limit> {
        let near =
            if self.compiled.fast_paths.takes(FastPath::RareShortCuts) { focus.near } else { 0 };
        self.observe(timing, (input, Focus { near, ..focus }), budget, |failures| failures)
    }

    /// Whether a probe reads some regular operator by an automaton, where that is not near its focus.
    pub(crate) fn has_far_automata(&self, budget: &Budget) -> Result<bool, Limit> {
        let program = self.compiled.explaining(Timing::Late, budget)?;
        Ok(program.types.len() > program.made_types.index())
    }

    fn observe(
        &self,
        timing: Timing,
        (input, focus): (&str, Focus),
        budget: Budget,
        adjust: fn(Failures) -> Failures,
    ) -> Result<Probe, Limit> {
        let program = self.compiled.explaining(timing, &budget)?;
        let (work, question) = self.load(timing, (input, Demand::Verdict), budget)?;
        let (origin, _) = question.input.bounds();
        let definition = Arc::clone(&self.compiled.definition);
        let failures = adjust(Failures::new(definition, focus, origin));
        let (search, failures) = chart::search(program, work, failures, question, Until::END);
        let furthest = failures.furthest().saturating_sub(origin) as usize;
        Ok(Probe { findings: failures.into_findings(), search, furthest })
    }
}
