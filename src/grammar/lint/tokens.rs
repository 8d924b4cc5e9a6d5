//! Tokens that the lexer never reads, and lookaheads that never hold.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::FxHashSet;

use super::Warnings;
use super::survey::{Survey, pairs, texts};
use crate::algebra::{Operator, quote};
use crate::diagnostic::Diagnostic;
use crate::grammar::lexicon::{Layout, Spelling};
use crate::grammar::rule::{Ahead, Element, Kind, Lookahead, Part};
use crate::grammar::types::Type;
use crate::grammar::{Definition, Rule};

/// The work allowed for comparing all of a grammar's kinds with its other tokens.
const STEPS: usize = 500_000;

/// What takes a text that a token matches.
#[derive(Clone, Copy)]
enum Rival {
    Token(Operator),
    Layout,
}

struct Loss {
    example: String,
    rival: Rival,
}

fn spelling_of(definition: &Definition, token: Operator) -> Option<&Spelling> {
    Some(&definition.lexicon.tokens[definition.lexicon.id_of(token)?].1)
}

fn is_layout_first(layout: Option<&Type>, text: &str) -> bool {
    layout.and_then(|it| it.longest_prefix(text)).is_some_and(|(read, _)| !read.is_empty())
}

/// One terminal for each stretch of them that none of `states` tells apart.
fn representatives(states: &[(&Type, &[u32])]) -> BTreeSet<char> {
    let ranges = states.iter().flat_map(|(of, codes)| of.first(codes)).flatten();
    let edges = ranges.flat_map(|it| [Some(*it.start()), (*it.end()..=char::MAX).nth(1)]);
    edges.flatten().collect()
}

/// How the shortest member of `kind` is lost, if all of them are. It runs the automata side by side.
fn loss_of_kind(
    definition: &Definition,
    (token, kind): (Operator, &Type),
    layout: Option<&Type>,
    steps: &mut usize,
) -> Option<Loss> {
    let lexer = &*definition.types[definition.lexicon.lexer?];
    let types: Vec<&Type> = [kind, lexer].into_iter().chain(layout).collect();
    let start: Vec<_> = types.iter().map(|of| of.start()).collect();
    let (mut pending, mut seen) = (VecDeque::from([(String::new(), start)]), FxHashSet::default());
    let mut loss = None;
    while let Some((text, codes)) = pending.pop_front() {
        let states: Vec<_> = types.iter().copied().zip(codes.iter().map(Vec::as_slice)).collect();
        for terminal in representatives(&states) {
            *steps = steps.checked_sub(text.len() + codes.iter().map(Vec::len).sum::<usize>())?;
            let next: Vec<_> = states.iter().map(|(of, codes)| of.rest(terminal, codes)).collect();
            if next[0].is_empty() {
                continue;
            }
            let example = format!("{text}{terminal}");
            let is_layout = is_layout_first(layout, &example);
            if !seen.insert((next.clone(), is_layout)) {
                continue;
            }
            if Type::is_final(&next[0]) {
                let rival = match definition.token_of(&example)? {
                    winner if winner != token => Rival::Token(winner),
                    _ if is_layout => Rival::Layout,
                    _ => return None,
                };
                loss.get_or_insert(Loss { example: example.clone(), rival });
            }
            pending.push_back((example, next));
        }
    }
    loss
}

/// A token that another, or the layout, always takes the place of.
pub(super) fn losers<'a>(survey: &'a Survey) -> Warnings<'a> {
    let (definition, mut steps) = (survey.definition, STEPS);
    // After plain text, and at the start of a query, no layout has been skipped.
    let follows_layout = |rule: &Rule| rule.queries == 0 && texts(rule).next().is_none();
    let layout = match definition.lexicon.layout {
        Some(Layout::Regex { one, .. }) => Some(&*definition.types[one]),
        _ => None,
    };
    let layout =
        layout.filter(|_| survey.rules().all(|(_, it)| it.is_token() || follows_layout(it)));
    Box::new(definition.lexicon.tokens.iter().filter_map(move |(token, spelling)| {
        let rule = survey.first_rule(*token).filter(|rule| survey.covers(rule))?;
        let Loss { example, rival } = match spelling {
            Spelling::Kind(of) => {
                loss_of_kind(definition, (*token, &definition.types[*of]), layout, &mut steps)?
            }
            Spelling::Fixed(text) => is_layout_first(layout, text)
                .then(|| Loss { example: text.clone(), rival: Rival::Layout })?,
        };
        let (name, example) = (survey.operators.name(*token), quote(&example));
        let warn = |cause: &str| {
            let message = format!("the lexer never reads {name}: {cause}");
            Diagnostic::warning(definition.source(rule), &rule.head_span, message)
        };
        let (warning, winner, note) = match rival {
            Rival::Layout => (
                warn("the layout takes its start first").help("leave that out of the layout"),
                definition.lexicon.opening?,
                format!("this skips the start of {example}"),
            ),
            Rival::Token(winner) => {
                let other = survey.operators.name(winner);
                let help = match survey.is_kind(winner) {
                    true => format!(
                        "at equal length the first kind wins, so declare {name} above {other}"
                    ),
                    false => {
                        "at equal length a fixed token wins, so use those or this kind, not both"
                            .into()
                    }
                };
                let warning = warn("all that it matches is another token").help(help);
                (warning, winner, format!("{example} is read as {other}"))
            }
        };
        let winner = survey.first_rule(winner)?;
        Some(warning.note(definition.source(winner), &winner.head_span, note))
    }))
}

/// A pair that asks a token for a text which the lexer does not read as that token.
pub(super) fn texts_asked_for<'a>(survey: &'a Survey) -> Warnings<'a> {
    let all = survey.rules().flat_map(|(_, rule)| pairs(rule).map(move |pair| (rule, pair)));
    Box::new(all.filter_map(|(rule, (left, right))| {
        let [part] = left else { return None };
        let token = part.operator().filter(|&it| survey.definition.lexicon.id_of(it).is_some())?;
        let text = match right {
            [] => "",
            [Part { kind: Kind::Terminals(text), .. }] => text,
            _ => return None,
        };
        let name = survey.operators.name(token);
        let help = match survey.definition.token_of(text) {
            Some(winner) if winner == token => return None,
            Some(winner) => format!("the lexer reads that as {}", survey.operators.name(winner)),
            None => format!("a token's value is its text; to take any, write <{name}>"),
        };
        let value = if text.is_empty() { "#".to_owned() } else { quote(text) };
        let message = format!("{name} never has the value {value}");
        Some(Diagnostic::warning(survey.definition.source(rule), &part.span, message).help(help))
    }))
}

/// Whether `next` always starts with what `ahead` rules out.
fn contradicts(definition: &Definition, ahead: &Ahead, next: &Element) -> bool {
    let Some(first) = next.sides().0.first() else { return false };
    let is_run = matches!(next, Element::Pair { .. });
    let text = match (&first.kind, first.operator().and_then(|it| spelling_of(definition, it))) {
        (Kind::Terminals(text), _) => text,
        (_, Some(Spelling::Fixed(text))) if is_run => text,
        _ => "",
    };
    match ahead {
        Ahead::Token(token) => is_run && first.operator() == Some(*token),
        Ahead::Type(of) => definition.types[*of].longest_prefix(text).is_some(),
        Ahead::Text(forbidden) => forbidden.iter().all(|it| match (&it.kind, &first.kind) {
            (Kind::Terminals(start), _) => text.starts_with(start),
            (Kind::Variable(one), Kind::Variable(other)) => !is_run && one == other,
            _ => false,
        }),
    }
}

pub(super) fn lookaheads<'a>(survey: &'a Survey) -> Warnings<'a> {
    let definition = survey.definition;
    let all = survey.rules().flat_map(|(_, rule)| rule.lookaheads.iter().map(move |it| (rule, it)));
    Box::new(all.filter_map(move |(rule, Lookahead { before, ahead, span })| {
        let warn = |cause: &str| {
            let message = format!("this lookahead never holds: {cause}");
            Diagnostic::warning(definition.source(rule), span, message)
        };
        let empty = match ahead {
            Ahead::Text(text) if text.is_empty() => "for the end of the input, write ~/(?s:.)/",
            Ahead::Type(of) if definition.types[*of].contains("") => {
                "its regex has to need a character; try + in place of *"
            }
            _ => {
                let next = rule.elements().get(*before)?;
                return contradicts(definition, ahead, next).then(|| {
                    warn("the rule goes on to read what it rules out")
                        .help("`~` says what must not come next")
                });
            }
        };
        Some(warn("every text starts with the empty one").help(empty))
    }))
}
