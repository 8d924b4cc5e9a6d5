//! Why an input is rejected. It is found by two more runs: one to learn the furthest point that
//! any candidate reaches, and one without lookahead there, to see what each candidate wants.

use std::fmt::Write;

use crate::algebra::{Store, Value, abridge, escape_controls, quote};
use crate::diagnostic::{Span, excerpt, locate};
use crate::engine::{Expected, Findings, Obstacle, Runner};
use crate::grammar::lexicon::Spelling;
use crate::grammar::rule::has_wildcard;
use crate::grammar::{Citation, RuleId, Timing};
use crate::limits::{Budget, Limit, Limits};

/// The characters of a value that a guard's text keeps.
const GUARD_WIDTH: usize = 10_000;
/// Those that a report shows.
const SHOWN_WIDTH: usize = 32;
/// The most expectations, guards and open rules that a report lists.
const MAX_EXPECTED: usize = 24;
const MAX_GUARDS: usize = 4;
const MAX_OPEN: usize = 4;

/// The furthest point that a rejected input gets to, and what stops it there.
#[derive(Clone, Debug)]
pub struct Failure {
    offset: usize,
    line: usize,
    column: usize,
    expected: Vec<String>,
    /// The expected types of which a member has begun before the point.
    begun: Vec<String>,
    guards: Vec<Guard>,
    /// Whether the notes name a guard, a pair or a pattern that failed.
    has_cause: bool,
    limit: Option<Limit>,
    /// The token or the character at the point, as a report names it.
    found: String,
    /// The text of the line before the point and from it, as far as a report shows it.
    context: (String, String),
    /// The lines of a report that follow those above.
    notes: Vec<String>,
}

/// A query with no value, or a condition that failed.
#[derive(Clone, Debug)]
pub struct Guard {
    rule: Citation,
    text: String,
}

impl Guard {
    /// The rule that it belongs to.
    pub fn rule(&self) -> &Citation {
        &self.rule
    }

    /// The guard with its actual operands, such as `(IsTrue ? 'False')` or `'a' != 'a'`.
    pub fn text(&self) -> &str {
        &self.text
    }
}

impl Failure {
    /// The number of characters in the longest prefix that some candidate matched.
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// The line of that point, from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The column of that point, in characters from 1.
    pub fn column(&self) -> usize {
        self.column
    }

    /// What could have come next, in order: literals in quotes, types, or `end of input`.
    pub fn expected(&self) -> &[String] {
        &self.expected
    }

    /// The guards that stopped candidates at that point.
    pub fn guards(&self) -> &[Guard] {
        &self.guards
    }

    /// The limit that cut the explanation short, if one did. The verdict is sure all the same.
    pub fn limit(&self) -> Option<Limit> {
        self.limit
    }

    /// A report for a person to read, about an input that starts on line `first_line` of `file`.
    pub fn report(&self, file: &str, first_line: usize) -> String {
        let line = self.line + first_line.saturating_sub(1);
        let cause = match (self.expected.as_slice(), self.has_cause) {
            ([], true) => "the text fits up to here, but a guard or a pattern fails".to_owned(),
            ([], false) => "no rule can go on from here".to_owned(),
            _ => format!("expected {}, found {}", self.alternatives(), self.found),
        };
        let (before, after) = &self.context;
        let place = format!("{}:{line}:{}", escape_controls(file), self.column);
        let mut report = format!("{place}: rejected: {cause}\n{}", excerpt(line, before, after, 0));
        for note in &self.notes {
            _ = write!(report, "\n{note}");
        }
        report
    }

    fn alternatives(&self) -> String {
        let all = &self.expected;
        let show = |text: &String| {
            let more = if self.begun.contains(text) { "more of " } else { "" };
            format!("{more}{}", abridge(text, SHOWN_WIDTH))
        };
        let mut shown: Vec<String> = all.iter().take(MAX_EXPECTED).map(show).collect();
        shown.extend(
            (all.len() > MAX_EXPECTED).then(|| format!("{} more", all.len() - MAX_EXPECTED)),
        );
        match shown.split_last() {
            Some((last, others)) if !others.is_empty() => {
                format!("{} or {last}", others.join(", "))
            }
            _ => shown.concat(),
        }
    }
}

impl Runner {
    /// `steps` is what the search took to reject `input`.
    pub(super) fn diagnose(&self, input: &str, limits: &Limits, steps: u64) -> Failure {
        // Without lookahead there is more to do, and there may be no end of it.
        let spare = limits.steps.saturating_mul(40).clamp(10_000, 4_000_000);
        let limits = limits
            .clone()
            .max_steps(steps.saturating_mul(40).saturating_add(spare))
            .timeout(limits.time / 2);
        let attempt = |timing| {
            let first = self.probe(timing, input, None, Budget::new(&limits)).ok()?;
            let (offset, budget) = (first.furthest, first.search.work.budget.clone());
            if first.search.limit.is_some() {
                return Some((offset, first));
            }
            drop(first);
            Some((offset, self.probe(timing, input, Some(offset), budget).ok()?))
        };
        // Queries that are run early can cost much more than the search did, or never end.
        let has_queries = self.compiled.definition.has_queries();
        let eager = has_queries
            .then(|| attempt(Timing::Eager))
            .flatten()
            .filter(|(_, probe)| probe.search.limit.is_none());
        match eager.or_else(|| attempt(Timing::Late)) {
            Some((offset, probe)) => self.failure(
                input,
                offset,
                &probe.findings,
                &probe.search.work.store,
                probe.search.limit,
            ),
            None => {
                self.failure(input, 0, &Findings::default(), &Store::default(), Some(Limit::Memory))
            }
        }
    }

    fn failure(
        &self,
        input: &str,
        offset: usize,
        findings: &Findings,
        store: &Store,
        limit: Option<Limit>,
    ) -> Failure {
        const CONTEXT: usize = 200;
        let definition = &self.compiled.definition;
        let at = input.char_indices().nth(offset).map_or(input.len(), |(at, _)| at);
        let (line, before) = locate(input, at);
        let column = before.chars().count() + 1;
        let context = (
            before.chars().skip(column.saturating_sub(CONTEXT)).collect(),
            input[at..].chars().take(CONTEXT).collect(),
        );
        // Layout is named only where nothing else can go on, as in a comment that is not closed.
        let is_in_layout = findings.expected.is_empty() && findings.causes.is_empty();
        let wanted = if is_in_layout { &findings.layout } else { &findings.expected };
        let mut expected: Vec<String> =
            wanted.iter().filter_map(|expected| self.expectation(expected, store)).collect();
        expected.sort();
        expected.dedup();
        let begun = wanted.iter().filter_map(|expected| match expected {
            Expected::Type(of, codes) if *codes != definition.types[*of].start() => {
                Some(definition.types[*of].name.clone())
            }
            _ => None,
        });
        let mut obstacles: Vec<_> = findings.guards.iter().copied().collect();
        obstacles.sort_by_key(|&(rule, _)| rule);
        let mut seen = rustc_hash::FxHashSet::default();
        obstacles.retain(|&(rule, obstacle)| {
            seen.insert((rule, self.obstacle(rule, obstacle, store, GUARD_WIDTH)))
        });
        let guard = |&(rule, obstacle): &(RuleId, Obstacle)| Guard {
            rule: definition.cite(rule),
            text: self.obstacle(rule, obstacle, store, GUARD_WIDTH),
        };
        let guards = obstacles.iter().map(guard).collect();
        seen.clear();
        // The inner rules of a built-in library would crowd out the user's own.
        let is_own = |&&rule: &&RuleId| {
            definition.rules[rule].file == 0
                || definition.files[definition.rules[rule].file].path.is_some()
        };
        let open = (findings.open.iter().filter(is_own))
            .take(MAX_OPEN)
            .map(|&rule| format!("  inside {}", definition.describe(rule)));
        let stops = (findings.causes.iter())
            .filter(|&&(rule, obstacle)| {
                seen.insert((rule, self.obstacle(rule, obstacle, store, SHOWN_WIDTH)))
            })
            .take(MAX_GUARDS)
            .map(|&(rule, obstacle)| self.obstacle_note(rule, obstacle, store));
        let cut = limit.map(|limit| match limit {
            Limit::Steps => "  the verdict is sure, but this explanation is partial: it took far more work than the search".to_owned(),
            _ => format!("  the verdict is sure, but the {limit} limit cut this explanation short"),
        });
        let notes = open.chain(stops).chain(cut).collect();
        Failure {
            offset,
            line,
            column,
            expected,
            begun: begun.collect(),
            guards,
            limit,
            has_cause: !findings.causes.is_empty(),
            found: self.found(
                &input[at..],
                wanted.iter().any(|it| matches!(it, Expected::Token(_) | Expected::End)),
            ),
            context,
            notes,
        }
    }

    /// What `rest` starts with: a token if one `is_due` and the lexer reads one, and else a character.
    fn found(&self, rest: &str, is_due: bool) -> String {
        let definition = &self.compiled.definition;
        let Some(first) = rest.chars().next() else { return "the end of input".to_owned() };
        let lexer = definition.lexicon.lexer.filter(|_| is_due).map(|it| &definition.types[it]);
        let Some((text, token)) = lexer.and_then(|lexer| {
            lexer.longest_prefix(
                &rest[..rest.char_indices().nth(GUARD_WIDTH).map_or(rest.len(), |(at, _)| at)],
            )
        }) else {
            return quote(&first.to_string());
        };
        let (operator, spelling) = &definition.lexicon.tokens[token as usize];
        let name = self.operators.name(*operator);
        match spelling {
            Spelling::Fixed(_) => name.to_owned(),
            Spelling::Kind(_) => format!("{name} {}", quote(&abridge(text, SHOWN_WIDTH))),
        }
    }

    fn expectation(&self, expected: &Expected, store: &Store) -> Option<String> {
        match expected {
            Expected::Literal(rest) => Some(store.glimpse(*rest, &self.operators, usize::MAX / 8)),
            Expected::Terminal(terminal) => Some(quote(&terminal.to_string())),
            Expected::Type(of, codes) => {
                let of = &self.compiled.definition.types[*of];
                of.first(codes).next().map(|_| of.name.clone())
            }
            Expected::Token(token) => {
                let (operator, _) = self.compiled.definition.lexicon.tokens[*token];
                Some(self.operators.name(operator).to_owned())
            }
            // A deferred pair takes anything, and says what is wrong with it later, as a guard.
            Expected::Anything => None,
            Expected::End => Some("end of input".to_owned()),
        }
    }

    fn obstacle(&self, rule: RuleId, obstacle: Obstacle, store: &Store, width: usize) -> String {
        let show = |value: Value| store.glimpse(value, &self.operators, width);
        let rule = &self.compiled.definition.rules[rule];
        let written =
            |span: Span| escape_controls(&self.compiled.definition.source(rule).text[span]);
        match obstacle {
            Obstacle::Lookahead(place) => written(rule.lookaheads[place].span.clone()),
            Obstacle::Condition(place, value) if has_wildcard(&rule.conditions[place].other) => {
                let condition = &rule.conditions[place];
                let pattern = condition.other[0].span.start
                    ..condition.other[condition.other.len() - 1].span.end;
                format!("{} != {}", show(value), written(pattern))
            }
            Obstacle::Query { meta, input, .. } => format!("({} ? {})", show(meta), show(input)),
            Obstacle::Condition(_, value) => format!("{0} != {0}", show(value)),
            Obstacle::Mismatch(value, _) | Obstacle::Pair(value, _) => show(value),
        }
    }

    fn obstacle_note(&self, id: RuleId, obstacle: Obstacle, store: &Store) -> String {
        let definition = &self.compiled.definition;
        let (rule, text) = (&definition.rules[id], self.obstacle(id, obstacle, store, SHOWN_WIDTH));
        let (span, what) = match obstacle {
            Obstacle::Query { origin, .. } | Obstacle::Pair(_, origin) => {
                (origin.span(rule), format!("{text} has no value"))
            }
            Obstacle::Condition(condition, _) => {
                (rule.conditions[condition].span.clone(), format!("{text} is false"))
            }
            Obstacle::Lookahead(place) => {
                (rule.lookaheads[place].span.clone(), format!("{text} does not hold"))
            }
            Obstacle::Mismatch(_, Some(origin)) => {
                (origin.span(rule), format!("the value {text} does not fit this pair"))
            }
            Obstacle::Mismatch(_, None) => {
                (rule.span.clone(), format!("the value {text} does not fit a pattern or type"))
            }
        };
        definition.source(rule).note(&span, &format!("{what}, in rule {}", definition.cite(id)))
    }
}
