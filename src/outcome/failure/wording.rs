//! Causes in words: as guards for JSON, and as the lines of a report.

use super::causes::{Reason, is_overruled};
use super::chain::{Chain, Level};
use super::replay::{Failed, Halt, Halted};
use super::sketch::Sketcher;
use super::words::Unknown;
use super::{Guard, Premise};
use crate::algebra::{Side, Token, Value, abridge};
use crate::diagnostic::Span;
use crate::engine::{Misfit, Needed, Obstacle};
use crate::grammar::plan::Origin;
use crate::grammar::rule::{Part, has_wildcard, open_term};
use crate::grammar::{Definition, RuleId};
use crate::sorting::Order;

/// The characters of a value that a guard keeps: at the ends of its chain, and between them.
const GUARD_WIDTH: usize = 10_000;
const LEVEL_WIDTH: usize = 1_000;
/// The premises at each end of a long chain that a guard keeps.
const KEPT: usize = 32;
/// The characters that a report gives a premise, and any other value or pattern.
const PREMISE_WIDTH: usize = 72;
const WIDTH: usize = 48;
/// Those that it gives a judgment which a `Show:` line is for.
const JUDGMENT_WIDTH: usize = 160;
/// The premises at the top and at the bottom of a long chain that a report shows.
const TOP: usize = 3;
const BOTTOM: usize = 4;
/// The most rules that a report lists in one place.
const MAX_RULES: usize = 8;

pub(super) struct Wording<'a> {
    pub definition: &'a Definition,
    pub values: Sketcher<'a>,
}

fn span_of(expression: &[Part]) -> Option<Span> {
    Some(expression.first()?.span.start..expression.last()?.span.end)
}

fn on_one_line(text: &str, width: usize) -> String {
    abridge(&Vec::from_iter(text.lines().map(str::trim)).join(" "), width)
}

impl Wording<'_> {
    /// The guard that `reason` is, if it is one.
    pub fn guard(&self, reason: &Reason) -> Option<Guard> {
        let spell_up_to =
            |value, width| self.values.store.spell_up_to(value, self.values.operators, width);
        let mut because = Vec::new();
        match *reason {
            Reason::Obstacle(rule, Obstacle::Condition(place, value)) => {
                let spell = |value| spell_up_to(value, GUARD_WIDTH);
                let other = &self.definition.rules[rule].conditions[place].other;
                let other = span_of(other).filter(|_| has_wildcard(other));
                let source = &self.definition.source(&self.definition.rules[rule]).text;
                let other = other.map_or_else(|| spell(value), |span| source[span].to_owned());
                let text = format!("{} != {other}", spell(value));
                because.push(Premise { rule: self.definition.cite(rule), text, omitted: 0 });
            }
            Reason::Obstacle(..) => {}
            Reason::Chain(Chain { ref levels, .. }) => {
                let omitted = levels.len().saturating_sub(2 * KEPT);
                let kept = levels
                    .iter()
                    .enumerate()
                    .filter(|(at, _)| !(KEPT..KEPT + omitted).contains(at));
                for (at, level) in kept {
                    let Some(rule) = level.rule.map(|rule| self.definition.cite(rule)) else {
                        continue;
                    };
                    let (goal, is_end) =
                        (level.failed.goal, because.is_empty() || at + 1 == levels.len());
                    let spell =
                        |value| spell_up_to(value, if is_end { GUARD_WIDTH } else { LEVEL_WIDTH });
                    let text = match level.failed.group(self.definition, self.values.store) {
                        Some(group) => on_one_line(group, LEVEL_WIDTH),
                        None if is_query(level.failed) => {
                            format!("({} ? {})", spell(goal.meta), spell(goal.input))
                        }
                        None => spell(goal.meta),
                    };
                    because.push(Premise {
                        rule,
                        text,
                        omitted: if at == KEPT + omitted { omitted } else { 0 },
                    });
                }
            }
        }
        let Premise { rule, text, .. } = because.first()?.clone();
        Some(Guard { rule, text, because })
    }

    /// The cause in one line.
    pub fn headline(&mut self, reason: &Reason) -> String {
        let (lead, rule, obstacle) = match *reason {
            Reason::Chain(ref chain) => {
                let is_guard = chain.levels.iter().any(|level| level.rule.is_some());
                return format!(
                    "{}{}",
                    if is_guard { "a guard fails: " } else { "" },
                    self.cause(chain)
                );
            }
            Reason::Obstacle(rule, it @ Obstacle::Mismatch { .. }) => {
                ("a value does not fit", rule, it)
            }
            Reason::Obstacle(rule, it) => ("a guard fails", rule, it),
        };
        format!("{lead}: {}", self.obstacle(rule, obstacle, &self.name(rule)))
    }

    /// The headline and the details for the `chain` of a property's claim, whose own operator nobody wrote.
    pub fn claim(&mut self, mut chain: Chain) -> (String, Vec<String>) {
        chain.levels.remove(0);
        if chain.levels.is_empty() {
            let stop = chain.halts.first().map(|it| self.stop(it));
            return (stop.unwrap_or_default(), Vec::new());
        }
        (self.cause(&chain), self.details(&Reason::Chain(chain)))
    }

    fn cause(&mut self, Chain { levels, halts, .. }: &Chain) -> String {
        let Level { rule, failed } = levels[levels.len() - 1];
        let user = rule.map_or_else(|| "the pair".to_owned(), |rule| self.name(rule));
        let mut tried = halts.iter().filter(|it| match it.halt {
            Halt::Obstacle(obstacle) => !is_overruled(it.rule, obstacle, self.definition),
            halt => !matches!(halt, Halt::Head { .. }),
        });
        let why = match (tried.next(), tried.next()) {
            (None, _) if !halts.is_empty() => ", since it matches the head of no rule".to_owned(),
            (Some(&Halted { rule, halt: Halt::Obstacle(obstacle), .. }), None) => {
                format!(", since {}", self.obstacle(rule, obstacle, &self.name(rule)))
            }
            _ => String::new(),
        };
        self.failed(rule, failed, &user) + &why
    }

    /// The lines that go under the headline.
    pub fn details(&mut self, reason: &Reason) -> Vec<String> {
        let Chain { levels, halts, rivals } = match *reason {
            Reason::Chain(ref chain) => chain,
            Reason::Obstacle(rule, obstacle) => {
                let what = format!("in {}", self.name(rule));
                return vec![self.note(rule, &self.span(rule, obstacle), &what)];
            }
        };
        let mut lines = Vec::new();
        let folded =
            if levels.len() > TOP + BOTTOM + 1 { TOP..levels.len() - BOTTOM } else { 0..0 };
        for (at, &Level { rule, failed }) in levels.iter().enumerate() {
            if folded.contains(&at) {
                lines.extend((at == folded.start).then(|| self.fold(&levels[folded.clone()])));
                continue;
            }
            let (premise, is_last) = (self.premise(rule, failed), at + 1 == levels.len());
            let Some(rule) = rule else {
                lines.extend((!is_last).then(|| format!("  {premise} has no value")));
                continue;
            };
            let span = failed.origin.span(&self.definition.rules[rule]);
            let lead = if lines.is_empty() { "" } else { "for that, " };
            lines.push(match is_last {
                true => {
                    self.note(rule, &span, &format!("{lead}{} needs {premise}", self.name(rule)))
                }
                false => format!("  {lead}{} needs {premise}", self.located(rule, &span)),
            });
        }
        self.list("no rule applies to it:", halts, &mut lines);
        self.list("no other rule applies in its place:", rivals, &mut lines);
        lines
    }

    /// A cause in one line, with its place in the grammar.
    pub fn brief(&mut self, reason: &Reason) -> String {
        let (rule, span) = match *reason {
            Reason::Obstacle(rule, obstacle) => (rule, self.span(rule, obstacle)),
            Reason::Chain(ref chain) => match chain.levels[chain.levels.len() - 1] {
                Level { rule: Some(rule), failed } => {
                    (rule, failed.origin.span(&self.definition.rules[rule]))
                }
                _ => return self.headline(reason),
            },
        };
        format!("{} ({})", self.headline(reason), self.place(rule, &span))
    }

    /// The answer that lacks a word, and a note on the pair that runs it.
    pub fn environment(&mut self, &Unknown { rule, origin, left }: &Unknown) -> (String, String) {
        let span = origin.span(&self.definition.rules[rule]);
        (
            self.values.sketch(left, PREMISE_WIDTH),
            self.note(rule, &span, &format!("in {}", self.name(rule))),
        )
    }

    fn fold(&self, levels: &[Level]) -> String {
        let mut rules: Vec<RuleId> = levels
            .iter()
            .filter_map(|level| Some(self.definition.written_rule(level.rule?)))
            .collect();
        rules.order();
        rules.dedup();
        let mut cited: Vec<_> = rules
            .iter()
            .take(MAX_RULES)
            .map(|&rule| self.definition.cite(rule).to_string())
            .collect();
        cited.extend((rules.len() > MAX_RULES).then(|| "others".to_owned()));
        let plural = if rules.len() > 1 { "s" } else { "" };
        format!("  … {} more premises, of rule{plural} {} …", levels.len(), cited.join(", "))
    }

    /// Says why each of some rules stops. If they are many, those that got past their heads come first.
    fn list(&mut self, title: &str, halts: &[Halted], lines: &mut Vec<String>) {
        let mut halts = halts.to_vec();
        let shown = if halts.len() > MAX_RULES + 1 { MAX_RULES } else { halts.len() };
        if shown < halts.len() {
            halts.order_by_key(|it| match it.halt {
                Halt::Head { value, misfit, .. } => 1 + usize::from(value == misfit.part),
                _ => 0,
            });
        }
        lines.extend((shown > 0).then(|| format!("  {title}")));
        lines.extend(halts[..shown].iter().map(|it| format!("    {}", self.stop(it))));
        lines
            .extend((shown < halts.len()).then(|| format!("    and {} more", halts.len() - shown)));
    }

    fn stop(&mut self, &Halted { rule, halt, .. }: &Halted) -> String {
        let located = self.located(rule, &self.definition.rules[rule].head_span);
        format!("{located}: {}", self.halt(rule, halt))
    }

    fn halt(&mut self, rule: RuleId, halt: Halt) -> String {
        match halt {
            Halt::Head { argument, value, misfit } => {
                let pattern =
                    self.written(rule, span_of(&self.definition.rules[rule].arguments[argument]));
                let whole =
                    format!("{} does not match {pattern}", self.values.sketch(value, WIDTH));
                let (part, needed) = self.misfit(misfit);
                match misfit.needed {
                    Needed::Parts => whole,
                    Needed::Operator(_) | Needed::End(..) if misfit.part == value => whole,
                    _ if misfit.part == value && needed == pattern => whole,
                    _ if misfit.part == value => format!("{whole}, which has to be {needed}"),
                    _ => format!("{whole}: it has {part} in place of {needed}"),
                }
            }
            Halt::Nothing => "it generates nothing".to_owned(),
            Halt::Text => "it has to read some text".to_owned(),
            Halt::Obstacle(obstacle) => self.obstacle(rule, obstacle, "it"),
            Halt::Premise(failed) => self.failed(Some(rule), failed, "it"),
        }
    }

    /// A pair as a `Show:` line wants it, with the pattern that it has in `rule`.
    fn judgment(&mut self, rule: Option<RuleId>, failed: Failed) -> Option<String> {
        let pattern = match (rule, failed.origin) {
            _ if is_query(failed) => return None,
            (Some(rule), Origin::Element(at)) => {
                open_term(self.definition.rules[rule].elements()[at].sides().1)
            }
            _ => vec![Token::WILDCARD],
        };
        Some(abridge(&self.values.judgment(failed.goal.meta, &pattern)?, JUDGMENT_WIDTH))
    }

    fn premise(&mut self, rule: Option<RuleId>, failed: Failed) -> String {
        if let Some(group) = failed.group(self.definition, self.values.store) {
            return on_one_line(group, PREMISE_WIDTH);
        } else if let Some(judgment) = self.judgment(rule, failed) {
            return judgment;
        }
        let meta = self.values.sketch(failed.goal.meta, PREMISE_WIDTH);
        match is_query(failed) {
            true => format!("({meta} ? {})", self.values.sketch(failed.goal.input, WIDTH)),
            false => meta,
        }
    }

    /// `user` is what to call `rule`, which has the premise.
    fn failed(&mut self, rule: Option<RuleId>, failed: Failed, user: &str) -> String {
        let premise = self.premise(rule.filter(|_| failed.unfit.is_none()), failed);
        match failed.unfit {
            Some((value, misfit)) => {
                let tokens = self.values.tokens(value).filter(|_| !is_query(failed));
                let fact = (tokens.and_then(|it| self.values.judgment(failed.goal.meta, &it)))
                    .filter(|it| it.chars().count() <= JUDGMENT_WIDTH)
                    .unwrap_or_else(|| self.gives(&premise, value));
                fact + &self.unfit(value, misfit, user)
            }
            None if self.judgment(rule, failed).is_some() => format!("{premise} does not hold"),
            None if is_query(failed) && !failed.goal.following.is_empty() => {
                let following = self.values.store.glimpse(
                    failed.goal.following,
                    self.values.operators,
                    WIDTH / 2,
                );
                format!("{premise} has no value where {following} follows")
            }
            None => format!("{premise} has no value"),
        }
    }

    fn gives(&mut self, giver: &str, value: Value) -> String {
        format!("{giver} gives {}", self.values.sketch(value, WIDTH))
    }

    /// What follows the mention of `value`.
    fn unfit(&mut self, value: Value, misfit: Misfit, user: &str) -> String {
        let (part, needed) = self.misfit(misfit);
        let difference = match misfit.needed {
            Needed::Value(needed) => self.values.difference([misfit.part, needed], WIDTH),
            _ => None,
        };
        match difference {
            Some([has, needs]) => format!(", which has {has} where {user} needs {needs}"),
            None if misfit.needed == Needed::Parts => {
                ", which does not match the pattern".to_owned()
            }
            None if misfit.part == value => format!(", but {user} needs {needed}"),
            None => format!(", which has {part} where {user} needs {needed}"),
        }
    }

    /// The part that does not fit, and what would.
    fn misfit(&mut self, Misfit { part, needed }: Misfit) -> (String, String) {
        let operators = self.values.operators;
        let needed = match needed {
            Needed::Value(value) => match self.values.difference([part, value], WIDTH) {
                Some(difference) => return difference.into(),
                None => self.values.sketch(value, WIDTH),
            },
            Needed::Operator(operator) => {
                let (name, arity) = (operators.name(operator), operators.arity(operator));
                let blanks = vec![[Token::WILDCARD]; arity].join(&Token::Next);
                let shown = self
                    .values
                    .shown(&[&[Token::Operator(operator)], &blanks[..], &[Token::Close]].concat());
                shown.unwrap_or_else(|| format!("{name}[{}]", vec!["*"; arity].join(", ")))
            }
            Needed::Type(of) => {
                format!("a member of {}", abridge(&self.definition.types[of].name, WIDTH))
            }
            Needed::End(Side::Front, value) => format!("{} *", self.values.sketch(value, WIDTH)),
            Needed::End(Side::Back, value) => format!("* {}", self.values.sketch(value, WIDTH)),
            Needed::Parts => "more".to_owned(),
        };
        (self.values.sketch(part, WIDTH), needed)
    }

    fn obstacle(&mut self, id: RuleId, obstacle: Obstacle, user: &str) -> String {
        let rule = &self.definition.rules[id];
        if let Obstacle::Condition(place, _) = obstacle
            && let Some(rival) = rule.rival(place)
        {
            return format!("it has `otherwise`, and the arguments fit {}", self.name(rival));
        }
        let written = self.written(id, Some(self.span(id, obstacle)));
        match obstacle {
            Obstacle::Lookahead(_) => format!("{written} does not hold"),
            Obstacle::Condition(place, value) => {
                let (condition, value) =
                    (&rule.conditions[place], self.values.sketch(value, WIDTH));
                let name = &rule.variables[condition.variable].name;
                match self.written(id, span_of(&condition.other)) {
                    _ if has_wildcard(&condition.other) => {
                        format!("{written} is false for {value}")
                    }
                    other if other == value => format!("&{name} may not be {value}"),
                    _ => format!("{written} is false: both are {value}"),
                }
            }
            Obstacle::Mismatch { value, misfit, origin } => {
                let giver = match origin {
                    Some(Origin::Element(at)) => {
                        self.written(id, span_of(rule.elements()[at].sides().0))
                    }
                    Some(Origin::Query(_)) => written,
                    None => "the text".to_owned(),
                };
                self.gives(&giver, value) + &self.unfit(value, misfit, user)
            }
            Obstacle::Query { .. } => format!("{written} has no value"),
        }
    }

    fn span(&self, rule: RuleId, obstacle: Obstacle) -> Span {
        let rule = &self.definition.rules[rule];
        match obstacle {
            Obstacle::Query { origin, .. } | Obstacle::Mismatch { origin: Some(origin), .. } => {
                origin.span(rule)
            }
            Obstacle::Mismatch { .. } => rule.span.clone(),
            Obstacle::Condition(place, _) => {
                rule.conditions.get(place).map_or(&rule.head_span, |it| &it.span).clone()
            }
            Obstacle::Lookahead(place) => rule.lookaheads[place].span.clone(),
        }
    }

    /// A part of `rule` as it is written. What has no span is `#`.
    fn written(&self, rule: RuleId, span: Option<Span>) -> String {
        let source = self.definition.source(&self.definition.rules[rule]);
        on_one_line(span.map_or("#", |span| &source.text[span]), WIDTH)
    }

    fn name(&self, rule: RuleId) -> String {
        match self.definition.cite(rule) {
            it if it.number == 0 && it.token.is_none() => "the property".to_owned(),
            it => format!("rule {it}"),
        }
    }

    fn place(&self, rule: RuleId, span: &Span) -> String {
        self.definition.source(&self.definition.rules[rule]).place(span.start)
    }

    fn located(&self, rule: RuleId, span: &Span) -> String {
        format!("{} ({})", self.name(rule), self.place(rule, span))
    }

    fn note(&self, rule: RuleId, span: &Span, note: &str) -> String {
        self.definition.source(&self.definition.rules[rule]).note(span, note)
    }
}

/// Whether it is written as a query, or is a pair that was checked against some text.
fn is_query(failed: Failed) -> bool {
    matches!(failed.origin, Origin::Query(_)) || !failed.goal.input.is_empty()
}
