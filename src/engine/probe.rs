//! A run of the chart that reports what its candidates want where they get furthest.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::chart::{
    self, Expected, Failures, Findings, LONGEST_WORD, Mode, Resumable, Waiver, Watches,
};
use super::compiled::Compiled;
use super::runner::Runner;
use super::search::{Demand, Question, Search, Until};
use crate::algebra::{Atom, Token};
use crate::grammar::lexicon::{Lexicon, Spelling};
use crate::grammar::types::{Class, holds};
use crate::grammar::{Timing, Workspace};
use crate::limits::{Budget, Limit};

/// An observed run of the chart over an input.
pub(crate) struct Probe {
    pub search: Search,
    pub timing: Timing,
    pub evidence: Evidence,
    pub watches: Watches,
}

/// What a watched run has seen. Positions are among the store's atoms.
pub(crate) struct Evidence {
    /// The end of the longest prefix that some candidate matched, and the characters in that.
    pub furthest: u32,
    pub offset: usize,
    /// The first position that it has watched.
    from: u32,
    /// For the last of those.
    pub findings: BTreeMap<u32, Findings>,
    /// The limit that cut the run short.
    pub limit: Option<Limit>,
}

/// Guards to pass over, each with the values of the slots that it sets.
pub(crate) type Waivers = Vec<(Waiver, Vec<Vec<Token>>)>;

impl Evidence {
    /// That of a run over an input at `origin`, which was watched `from` a position on.
    pub fn take(failures: &mut Failures, (origin, from): (u32, u32), limit: Option<Limit>) -> Self {
        let (furthest, findings) = (failures.furthest().max(origin), failures.take_findings());
        Self { furthest, offset: (furthest - origin) as usize, from, findings, limit }
    }

    /// Whether no candidate got as far as where it began to watch.
    pub fn has_missed(&self) -> bool {
        self.furthest < self.from
    }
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
        let Probe { search: Search { mut work, values, limit, .. }, mut evidence, .. } =
            self.observe(timing, (prefix, prefix.chars().count()), budget, false)?;
        let (findings, mut next) =
            (evidence.findings.remove(&evidence.from).unwrap_or_default(), Vec::new());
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

    /// Runs the chart, and watches its candidates from the word at `offset` on.
    pub(crate) fn probe(
        &self,
        timing: Timing,
        input: (&str, usize),
        budget: Budget,
    ) -> Result<Probe, Limit> {
        self.observe(timing, input, budget, true)
    }

    /// If it is not `curious`, it notes only what is expected.
    fn observe(
        &self,
        timing: Timing,
        (input, offset): (&str, usize),
        budget: Budget,
        is_curious: bool,
    ) -> Result<Probe, Limit> {
        let loaded = self.load(timing, (input, Demand::Verdict), budget)?;
        let watches = Watches::new(loaded.1.input.bounds().0);
        self.observe_in(timing, loaded, (watches, Some(offset)), is_curious)
    }

    /// The same for a `question` whose operands are in `work`. Without an offset it watches nothing.
    pub(crate) fn observe_in(
        &self,
        timing: Timing,
        (mut work, question): (Workspace, Question),
        (watches, offset): (Watches, Option<usize>),
        is_curious: bool,
    ) -> Result<Probe, Limit> {
        let program = self.compiled.program(Mode::Explanation(timing), &work.budget)?;
        let (definition, (origin, end)) =
            (Arc::clone(&self.compiled.definition), question.input.bounds());
        let from = offset.map_or(u32::MAX, |offset| {
            word_start(&definition.lexicon, (origin, origin + offset as u32, end), &mut work)
        });
        let failures = Failures::new(definition, watches, from, is_curious);
        let (search, mut failures) = chart::search(program, work, failures, question, Until::END);
        let evidence = Evidence::take(&mut failures, (origin, from), search.limit);
        Ok(Probe { search, timing, evidence, watches: failures.watches })
    }

    /// This with the plans that have watchpoints.
    pub(crate) fn watched(&self) -> Self {
        Self { compiled: self.compiled.watched(), ..self.clone() }
    }

    /// What a run of `input` takes that passes over `waivers`, and watches nothing as yet.
    fn waiving(
        &self,
        timing: Timing,
        (input, waivers): ((&str, Demand), &Waivers),
        budget: Budget,
    ) -> Result<(&chart::Program, (Workspace, Question), Failures), Limit> {
        let program = self.compiled.program(Mode::Explanation(timing), &budget)?;
        let (mut work, question) = self.load(timing, input, budget)?;
        let mut watches = Watches::new(question.input.bounds().0);
        for (waiver, terms) in waivers {
            let values = terms.iter().map(|term| work.store.intern(term));
            watches.waivers.insert(*waiver, values.collect::<Result<_, _>>()?);
        }
        let failures =
            Failures::new(Arc::clone(&self.compiled.definition), watches, u32::MAX, true);
        Ok((program, (work, question), failures))
    }

    /// A run of `input` that passes over `waivers`, and has yet to begin.
    pub(crate) fn resumable(
        &self,
        timing: Timing,
        (input, waivers): (&str, &Waivers),
        budget: Budget,
    ) -> Result<Resumable<'_>, Limit> {
        let (program, loaded, failures) =
            self.waiving(timing, ((input, Demand::Verdict), waivers), budget)?;
        Resumable::new(program, loaded, failures)
    }

    /// The search for one value of `input` that passes over `waivers`, and the layout that it has read.
    pub(crate) fn find_waived_value(
        &self,
        timing: Timing,
        (input, waivers): (&str, &Waivers),
        budget: Budget,
    ) -> Result<(Search, Watches), Limit> {
        let (program, (work, question), failures) =
            self.waiving(timing, ((input, Demand::Values), waivers), budget)?;
        let until = Until { values: 1, ..Until::END };
        let (search, failures) = chart::search(program, work, failures, question, until);
        Ok((search, failures.watches))
    }
}

/// The first place after `origin` from which the lexer reads a word that goes on up to `at`, or else `at`.
pub(crate) fn word_start(
    lexicon: &Lexicon,
    (origin, at, end): (u32, u32, u32),
    work: &mut Workspace,
) -> u32 {
    let start = (at.saturating_sub(LONGEST_WORD).max(origin)..at).find(|&start| {
        let text = &work.store.atoms()[start as usize..end.min(at + LONGEST_WORD) as usize];
        let token = lexicon.read_token(text, &mut work.automata, &mut work.budget).ok().flatten();
        token.is_some_and(|(token, length)| {
            matches!(lexicon.tokens[token].1, Spelling::Kind(_)) && start + length >= at
        })
    });
    start.unwrap_or(at)
}
