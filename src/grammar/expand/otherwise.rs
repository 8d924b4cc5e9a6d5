//! `otherwise` becomes a condition for each rule above whose head overlaps its own.
//!
//! ```text
//! <Same[&x, &x], Yes> -> #          otherwise; <Same[&a, &b], No> -> #               before
//! <Same[&x, &x], Yes> -> #          &b != &a; <Same[&a, &b], No> -> #
//! ```
//!
//! The engine indexes searches by conditions, and the generators steer by them. Where one condition cannot
//! say it, the rule gets an [`Exclusion`], which holds the other head whole.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::renumber::{Changes, renumber};
use super::{Family, blank, memory};
use crate::algebra::Operator;
use crate::diagnostic::{Diagnostic, MAX_ERRORS};
use crate::grammar::files::Parsed;
use crate::grammar::rule::{Condition, Exclusion, Expression, Kind, Part, Rule, RuleId};
use crate::grammar::rule::{move_to, open_term, variables};
use crate::grammar::scope::Scopes;
use crate::grammar::types::Type;

/// Which of the arguments that one rule takes fit another.
enum Overlap {
    None,
    All,
    /// Those for which this variable matches this pattern.
    Where(usize, Expression),
    /// Some, perhaps.
    Unknown,
}

/// A rule's head, with one part for each terminal.
struct Head {
    rule: Arc<Rule>,
    arguments: Vec<Expression>,
    /// How often each variable occurs.
    uses: Vec<usize>,
}

impl Head {
    /// That of `rule` alone, with the types and conditions that are about nothing else.
    fn of(rule: &Rule) -> Self {
        let mentioned = rule.arguments.iter().flat_map(|argument| variables(argument));
        let own = FxHashSet::from_iter(mentioned.map(|(variable, _)| variable));
        let is_own = |it: &&Condition| {
            own.contains(&it.variable)
                && variables(&it.other).iter().all(|(it, _)| own.contains(it))
        };
        let conditions = rule.conditions.iter().filter(is_own).cloned().collect();
        let head = Rule { conditions, ..blank(rule, rule.operator, rule.arguments.clone()) };
        let rule = renumber(head, &rule.variables, &Changes::default());
        let mut uses = vec![0; rule.variables.len()];
        rule.expressions().flat_map(variables).for_each(|(variable, _)| uses[variable] += 1);
        Self {
            arguments: rule.arguments.iter().map(|it| atoms(it)).collect(),
            rule: Arc::new(rule),
            uses,
        }
    }
}

fn atoms(pattern: &[Part]) -> Expression {
    let kinds = |part: &Part| match &part.kind {
        Kind::Terminals(text) => text.chars().map(|c| Kind::Terminals(c.into())).collect(),
        Kind::Operator(operator, arguments) => {
            vec![Kind::Operator(*operator, arguments.iter().map(|it| atoms(it)).collect())]
        }
        other => vec![other.clone()],
    };
    let parts = pattern.iter().flat_map(|part| {
        kinds(part).into_iter().map(|kind| Part { kind, span: part.span.clone() })
    });
    parts.collect()
}

fn sole_variable(pattern: &[Part]) -> Option<usize> {
    if let [Part { kind: Kind::Variable(variable), .. }] = pattern { Some(*variable) } else { None }
}

fn is_atom(part: &Part) -> bool {
    !matches!(part.kind, Kind::Variable(_))
}

/// Matches a rival's patterns against a rule's own, wherever there is just one way to.
struct Comparison<'a> {
    rival: &'a Head,
    own: &'a Rule,
    types: &'a [Arc<Type>],
    /// What each of the rival's variables stands against.
    bound: Vec<Option<&'a [Part]>>,
    /// What the rule's own variables have to match.
    tests: Vec<(usize, Expression)>,
    /// Whether those tests are all that it takes to fit the rival.
    is_exact: bool,
}

impl<'a> Comparison<'a> {
    fn run(rival: &'a Head, own: (&'a Rule, &'a [Expression]), types: &'a [Arc<Type>]) -> Overlap {
        let (bound, is_exact) = (vec![None; rival.uses.len()], rival.rule.conditions.is_empty());
        let mut comparison = Self { rival, own: own.0, types, bound, tests: Vec::new(), is_exact };
        if !comparison.all_overlap(&rival.arguments, own.1) {
            return Overlap::None;
        }
        match comparison.tests.pop() {
            _ if !comparison.is_exact || !comparison.tests.is_empty() => Overlap::Unknown,
            Some((variable, pattern)) => Overlap::Where(variable, pattern),
            None => Overlap::All,
        }
    }

    fn all_overlap(&mut self, theirs: &'a [Expression], ours: &'a [Expression]) -> bool {
        theirs.iter().zip(ours).all(|(theirs, ours)| self.overlap(theirs, ours))
    }

    /// False if no answer matches both.
    fn overlap(&mut self, mut theirs: &'a [Part], mut ours: &'a [Part]) -> bool {
        for take in [<[Part]>::split_first, <[Part]>::split_last] {
            while let (Some((a, their_rest)), Some((b, our_rest))) = (take(theirs), take(ours))
                && is_atom(a)
                && is_atom(b)
            {
                let agree = match (&a.kind, &b.kind) {
                    (Kind::Terminals(a), Kind::Terminals(b)) => a == b,
                    (Kind::Operator(a, theirs), Kind::Operator(b, ours)) => {
                        a == b && self.all_overlap(theirs, ours)
                    }
                    _ => false,
                };
                if !agree {
                    return false;
                }
                (theirs, ours) = (their_rest, our_rest);
            }
        }
        match (sole_variable(theirs), sole_variable(ours)) {
            (Some(variable), _) => return self.bind(variable, ours),
            (_, Some(variable)) => match self.with_wildcards(theirs) {
                Some(pattern) => self.tests.push((variable, pattern)),
                None => self.is_exact = false,
            },
            _ if theirs.is_empty() && ours.is_empty() => {}
            _ if theirs.is_empty() || ours.is_empty() => {
                self.is_exact = false;
                return !theirs.iter().chain(ours).any(is_atom);
            }
            _ => self.is_exact = false,
        }
        true
    }

    /// False if the rival's `variable` can take nothing that `ours` matches.
    fn bind(&mut self, variable: usize, ours: &'a [Part]) -> bool {
        let terminal = |part: &'a Part| {
            if let Kind::Terminals(text) = &part.kind { Some(&**text) } else { None }
        };
        for of in &self.rival.rule.variables[variable].types {
            match ours.iter().map(terminal).collect::<Option<String>>() {
                Some(text) if !self.types[*of].contains(&text) => return false,
                Some(_) => {}
                None if ours.iter().any(|part| part.operator().is_some()) => return false,
                None => {
                    let has_type = |own: usize| self.own.variables[own].types.contains(of);
                    self.is_exact &= sole_variable(ours).is_some_and(has_type);
                }
            }
        }
        let earlier = *self.bound[variable].get_or_insert(ours);
        match (sole_variable(ours), sole_variable(earlier)) {
            _ if open_term(earlier) == open_term(ours) => {}
            (Some(own), _) => self.tests.push((own, earlier.to_vec())),
            (_, Some(own)) => self.tests.push((own, ours.to_vec())),
            _ => self.is_exact = false,
        }
        true
    }

    /// The rival's `pattern` with `*` for each variable, if that means the same.
    fn with_wildcards(&self, pattern: &[Part]) -> Option<Expression> {
        let mut parts = Expression::new();
        for Part { kind, span } in pattern {
            let kind = match (kind, parts.last_mut().map(|last| &mut last.kind)) {
                (Kind::Terminals(next), Some(Kind::Terminals(text))) => {
                    text.push_str(next);
                    continue;
                }
                (&Kind::Variable(it), _) => {
                    let is_plain =
                        self.rival.uses[it] == 1 && self.rival.rule.variables[it].types.is_empty();
                    is_plain.then_some(Kind::Wildcard)?
                }
                (Kind::Operator(operator, arguments), _) => {
                    let arguments = arguments.iter().map(|argument| self.with_wildcards(argument));
                    Kind::Operator(*operator, arguments.collect::<Option<_>>()?)
                }
                (other, _) => other.clone(),
            };
            parts.push(Part { kind, span: span.clone() });
        }
        Some(parts)
    }
}

/// Whether `rival` counts as above `own`, which has `otherwise`.
fn is_above(rival: &Family, own: &Family, files: &[Parsed]) -> bool {
    match (rival.place.0, own.place.0) {
        (theirs, ours) if theirs == ours => {
            (rival.place, rival.rule().number) < (own.place, own.rule().number)
        }
        (theirs, ours) => files[theirs].changes.contains(&ours) || rival.otherwise.is_none(),
    }
}

/// Keeps each rule with `otherwise` from the arguments that fit one above it. The place of a family is
/// the id that its first rule will have.
pub(in crate::grammar) fn restrict(
    families: &mut [Family],
    (files, scopes): (&[Parsed], &Scopes),
    errors: &mut Vec<Diagnostic>,
) {
    let with_otherwise = families.iter().filter(|family| family.otherwise.is_some());
    let mut heads: IndexMap<Operator, Vec<(usize, Head)>> =
        with_otherwise.map(|family| (family.rule().operator, Vec::new())).collect();
    for (place, rule) in families.iter().map(Family::rule).enumerate() {
        heads.get_mut(&rule.operator).into_iter().for_each(|it| it.push((place, Head::of(rule))));
    }
    for own in 0..families.len() {
        let Some(span) = families[own].otherwise.clone().filter(|_| scopes.meter.admit(0)) else {
            continue;
        };
        let rivals = heads[&families[own].rule().operator].iter();
        let rivals = Vec::from_iter(
            rivals.filter(|(it, _)| is_above(&families[*it], &families[own], files)),
        );
        for rule in families[own].versions.iter_mut().take_while(|_| scopes.meter.admit(0)) {
            let arguments = Vec::from_iter(rule.arguments.iter().map(|argument| atoms(argument)));
            for (place, head) in &rivals {
                let (rival, theirs) = (RuleId::new(*place), head.rule.file);
                match Comparison::run(head, (rule, &arguments), &scopes.types) {
                    Overlap::None => continue,
                    Overlap::Where(variable, mut other) => {
                        move_to(&mut other, &span);
                        let (span, rival) = (span.clone(), Some(rival));
                        rule.conditions.push(Condition {
                            variable,
                            other,
                            message: None,
                            span,
                            rival,
                        });
                    }
                    // A file that extends a grammar may well leave nothing to the last rule of that.
                    Overlap::All if !files[theirs].changes.contains(&rule.file) => {
                        let message =
                            "this rule can never apply: all that it takes fits a rule above it";
                        let error = Diagnostic::error(&files[rule.file].file.source, &span, message)
                            .help("make the head of that rule narrower, or delete `otherwise`; bodies play no part")
                            .note(&files[theirs].file.source, &head.rule.head_span, "that rule is here");
                        errors.extend((errors.len() < MAX_ERRORS).then_some(error));
                        break;
                    }
                    Overlap::All | Overlap::Unknown => {
                        rule.exclusions.push(Exclusion { rival, head: Arc::clone(&head.rule) });
                    }
                }
                scopes.meter.admit(memory(&head.rule));
            }
        }
    }
}
