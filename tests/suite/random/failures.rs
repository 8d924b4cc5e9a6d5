//! A rejection points at the end of the longest prefix that some candidate matched.

use std::collections::BTreeSet;
use std::slice::from_ref;

use rag::{Answer, Failure, Verdict};

use super::grammars::bindings::Bindings;
use super::grammars::tree::{Item, Kind, Term, holds, size, start, terminals, text};
use super::grammars::types::Type;
use super::grammars::{Notation, Sample, for_each_grammar_in};
use super::lexer::Lexer;
use super::naive::Naive;
use super::{STEPS, load, outcomes, within};

const FUEL: usize = 20_000;
const MOST_CALLS: usize = 100;
const LARGEST_CALL: usize = 40;
/// The longest input whose offset is worked out.
const LONGEST: usize = 8;

/// Follows every candidate from left to right. Its methods give `None` at a query, a forward
/// reference or a condition on a free variable, and when the fuel runs out.
struct Reach<'a> {
    sample: &'a Sample,
    naive: Naive<'a>,
    input: &'a [Item],
    started: BTreeSet<(Item, usize)>,
    furthest: usize,
}

impl Reach<'_> {
    fn answer(&mut self, answer: &[Item], at: usize) -> Option<()> {
        for (place, atom) in answer.iter().enumerate() {
            for end in at..=self.input.len() {
                if !self.naive.values(&answer[..place], &self.input[at..end]).ok()?.is_empty() {
                    self.atom(atom, end)?;
                }
            }
        }
        Some(())
    }

    fn atom(&mut self, atom: &Item, at: usize) -> Option<()> {
        self.text(from_ref(atom), at);
        if !self.started.insert((atom.clone(), at)) {
            return Some(());
        }
        if self.started.len() > MOST_CALLS || size(from_ref(atom)) > LARGEST_CALL {
            return None;
        }
        // These read any character before they look at it, and it counts only if it is one of theirs.
        if let Some(("OneOf" | "NoneOf", 1)) = atom.signature()
            && self.sample.imports.contains(&"Combinators")
        {
            let next = self.input.get(at..at + 1).unwrap_or_default();
            let fits = !self.naive.values(from_ref(atom), next).ok()?.is_empty();
            self.furthest = self.furthest.max(at + usize::from(fits));
            return Some(());
        }
        for rule in self.sample.rules_of(atom) {
            let Some(body) = &rule.body else { continue };
            let is_query = |item: &Item| matches!(item, Item::Node(Kind::Query, _));
            if holds(body, &is_query) || holds(&rule.value, &is_query) {
                return None;
            }
            let free = || rule.free_variables().into_iter();
            // Nothing fixes when a free variable becomes known, so nor when its condition is run.
            let is_free = |item: &Item| free().any(|it| *item == Item::Variable(it));
            let has_free = |(variable, other): &(usize, Term)| {
                is_free(&Item::Variable(*variable)) || holds(other, &is_free)
            };
            if rule.conditions.iter().any(has_free) {
                return None;
            }
            let heads = Bindings::of_head(rule, atom);
            for bindings in heads.iter().flat_map(|head| head.ranging(free())) {
                self.body(body, at, &bindings)?;
            }
        }
        Some(())
    }

    fn text(&mut self, text: &[Item], at: usize) {
        let matched = text.iter().zip(&self.input[at..]).take_while(|(a, b)| a == b).count();
        self.furthest = self.furthest.max(at + matched);
    }

    fn body(&mut self, body: &[Item], at: usize, bindings: &Bindings) -> Option<()> {
        let Some((element, body)) = body.split_first() else { return Some(()) };
        let (read, pattern) = element.sides();
        for end in at..=self.input.len() {
            let stretch = &self.input[at..end];
            let ways = match (read, pattern) {
                _ if !bindings.knows(read) => {
                    let [Item::Variable(variable)] = read else { return None };
                    if starts_a_member(bindings.rule.variables[*variable]?, &text(stretch)?) {
                        self.text(stretch, at);
                    }
                    bindings.matching_all([(read, stretch), (pattern.unwrap_or(read), stretch)])
                }
                (_, None) => {
                    self.text(&bindings.substitute(read), at);
                    bindings.matching(read, stretch)
                }
                (_, Some(pattern)) => {
                    let left = bindings.substitute(read);
                    if end == at {
                        self.answer(&left, at)?;
                    }
                    let values = self.naive.values(&left, stretch).ok()?;
                    values.iter().flat_map(|value| bindings.matching(pattern, value)).collect()
                }
            };
            ways.iter().try_for_each(|way| self.body(body, end, way))?;
        }
        Some(())
    }
}

fn starts_a_member(of: &Type, prefix: &str) -> bool {
    let mut endings = (of.members.iter())
        .flat_map(|member| member.char_indices().map(|(at, _)| &member[at..]).chain([""]));
    endings.any(|ending| (of.contains)(&format!("{prefix}{ending}")))
}

/// The offset at which `input` fails, and whether the text before that is accepted.
fn expected_failure(sample: &Sample, input: &[Item]) -> Option<(usize, bool)> {
    let naive = Naive::new(sample, FUEL);
    let mut reach = Reach { sample, naive, input, started: BTreeSet::new(), furthest: 0 };
    reach.atom(&start(), 0)?;
    let values = reach.naive.values(&[start()], &input[..reach.furthest]).ok()?;
    Some((reach.furthest, !values.is_empty()))
}

/// Asserts that `failure` is where a token starts or none does, and that it expects no text but tokens.
fn assert_speaks_of_tokens(sample: &Sample, input: &[Item], failure: &Failure) {
    let lexer = Lexer::new(sample);
    let next = |&at: &usize| {
        let end = at + lexer.token(&input[at..])?.length;
        Some(end + lexer.layout(&input[end..]))
    };
    let starts: Vec<usize> = std::iter::successors(Some(lexer.layout(input)), next).collect();
    assert!(starts.contains(&failure.offset()), "{failure:?} on {:?}", text(input));
    // A soft keyword, as in `<Name, 'match'>`, is a token that goes by its text.
    let elements = sample.all_rules().flat_map(|rule| rule.elements());
    let soft_keywords = elements.filter_map(|element| match element.sides() {
        ([kind], Some(value)) if sample.kind_of(kind).is_some() => text(value),
        _ => None,
    });
    let soft_keywords = Vec::from_iter(soft_keywords.map(|it| Answer::from_text(&it).to_string()));
    let is_raw = |it: &String| {
        (it.starts_with(['\'', '&', '/']) && !soft_keywords.contains(it)) || it.contains("layout")
    };
    assert!(!failure.expected().iter().any(is_raw), "{failure:?} on {:?}", text(input));
}

/// How many failures were put to each test.
#[derive(Debug)]
struct Tally {
    grammars: u64,
    exact: u64,
    of_tokens: u64,
}

fn assert_failures_are_right(notation: Notation) -> Tally {
    let (mut failures, mut exact, mut of_tokens) = (0, 0, 0);
    let count = for_each_grammar_in(notation, 100, |sample, inputs| {
        let grammar = load(sample);
        // From the longest, since those get furthest.
        let all: Vec<_> = outcomes(&grammar, inputs).collect();
        let rejected = all.iter().rev().filter(|(_, outcome)| outcome.verdict() == Verdict::Reject);
        for (input, _) in rejected.step_by(3) {
            // An explanation has a large allowance of steps, so memory is what ends a runaway soon.
            let outcome = grammar.check(input, &within(STEPS).max_memory(1 << 20)).unwrap();
            let Some(failure) = outcome.failure() else { continue };
            let length = input.chars().count();
            let (offset, expected) = (failure.offset(), failure.expected());
            assert!(offset <= length, "on {input:?}");
            assert_eq!((failure.line(), failure.column()), (1, offset + 1));
            assert!(expected.is_sorted_by(|a, b| a < b), "{expected:?} on {input:?}");
            let literals = expected.iter().filter_map(|it| it.parse::<Answer>().ok()?.to_text());
            for literal in literals {
                assert!(!literal.is_empty(), "on {input:?}");
                let is_there = literal.chars().next() == input.chars().nth(offset);
                assert!(!is_there || sample.looks_ahead(), "on {input:?}");
            }
            failures += 1;
            let input = terminals(input);
            if sample.reads_only_tokens() {
                assert_speaks_of_tokens(sample, &input, failure);
                of_tokens += 1;
            }
            if let Some(wanted) = (length <= LONGEST && !sample.looks_ahead())
                .then(|| expected_failure(sample, &input))
                .flatten()
            {
                let may_end = expected.iter().any(|it| it == "end of input");
                assert_eq!((offset, may_end), wanted, "on {:?}", text(&input));
                exact += 1;
            }
        }
    });
    println!(
        "failures, {count} grammars: {failures} consistent, {exact} of them worked out, {of_tokens} at tokens"
    );
    Tally { grammars: count, exact, of_tokens }
}

#[test]
fn a_failure_is_at_the_furthest_point_that_a_candidate_reaches() {
    let tally = assert_failures_are_right(Notation::Core);
    assert!(tally.exact >= tally.grammars / 4, "too little was tested");
}

#[test]
fn a_failure_among_tokens_is_at_the_start_of_one() {
    let tally = assert_failures_are_right(Notation::Whole);
    assert!(tally.of_tokens >= tally.grammars / 20, "too little was tested");
}
