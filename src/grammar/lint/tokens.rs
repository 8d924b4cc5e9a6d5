//! Tokens that the lexer never reads, and lookaheads that never hold.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::FxHashSet;

use super::Warnings;
use super::survey::{Survey, pairs, texts};
use crate::algebra::{Operator, quote};
use crate::diagnostic::Diagnostic;
use crate::grammar::lexicon::{Layout, Spelling};
use crate::grammar::rule::{Ahead, Element, Kind, Lookahead, Part};
use crate::grammar::types::{Codes, Type};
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

/// Runs the automata of a kind, the lexer and the layout side by side.
struct Comparer<'a> {
    definition: &'a Definition,
    layout: Option<&'a Type>,
    /// The lexer and any layout, each with its start.
    others: Vec<(&'a Type, Codes)>,
    /// The work that is left for all kinds.
    steps: usize,
}

impl<'a> Comparer<'a> {
    fn new(definition: &'a Definition, layout: Option<&'a Type>) -> Self {
        let lexer = definition.lexicon.lexer.map(|lexer| &*definition.types[lexer]);
        let others = lexer.into_iter().chain(layout).map(|of| (of, of.start())).collect();
        Self { definition, layout, others, steps: STEPS }
    }

    fn spend(&mut self, steps: usize) -> Option<()> {
        self.steps = self.steps.saturating_sub(steps);
        (self.steps > 0).then_some(())
    }

    /// Shows `goes_on` a shortest member of `kind` for each way to read one, with how that is lost if it
    /// is. `None` unless it has seen them all.
    fn compare(
        &mut self,
        (token, kind): (Operator, &'a Type),
        mut goes_on: impl FnMut(Option<Loss>) -> bool,
    ) -> Option<()> {
        self.spend(1)?;
        let (types, start): (Vec<_>, Vec<_>) =
            [(kind, kind.start())].into_iter().chain(self.others.iter().cloned()).unzip();
        let (mut pending, mut seen) =
            (VecDeque::from([(String::new(), start)]), FxHashSet::default());
        while let Some((text, codes)) = pending.pop_front() {
            let states: Vec<_> =
                types.iter().copied().zip(codes.iter().map(Vec::as_slice)).collect();
            for terminal in representatives(&states) {
                self.spend(text.len() + codes.iter().map(Vec::len).sum::<usize>())?;
                let next: Vec<_> =
                    states.iter().map(|(of, codes)| of.rest(terminal, codes)).collect();
                if next[0].is_empty() {
                    continue;
                }
                let example = format!("{text}{terminal}");
                let is_layout = is_layout_first(self.layout, &example);
                if !seen.insert((next.clone(), is_layout)) {
                    continue;
                }
                if Type::is_final(&next[0]) {
                    let rival = match self.definition.token_of(&example)? {
                        winner if winner != token => Some(Rival::Token(winner)),
                        _ => is_layout.then_some(Rival::Layout),
                    };
                    goes_on(rival.map(|rival| Loss { example: example.clone(), rival }))
                        .then_some(())?;
                }
                pending.push_back((example, next));
            }
        }
        Some(())
    }

    /// How the shortest member of a kind is lost, if all of them are.
    fn total_loss(&mut self, kind: (Operator, &'a Type)) -> Option<Loss> {
        let mut first = None;
        self.compare(kind, |loss| loss.map(|loss| _ = first.get_or_insert(loss)).is_some())?;
        first
    }
}

/// A kind of the loaded file of which an imported kind takes some texts, and leaves it others.
pub(super) fn hidden_by_imports<'a>(survey: &'a Survey) -> Warnings<'a> {
    let definition = survey.definition;
    let kinds = definition.lexicon.tokens.iter().filter_map(|(token, spelling)| match spelling {
        Spelling::Kind(of) => Some((survey.first_rule(*token)?, &*definition.types[*of])),
        Spelling::Fixed(_) => None,
    });
    // A kind of a few words that the grammar reads is there to be taken out of the names.
    let is_keywords =
        |rule: &Rule, kind: &Type| survey.covers(rule) && *kind.lengths.end() < u32::MAX;
    let imported: FxHashSet<Operator> = (kinds.clone())
        .filter(|(rule, kind)| rule.file != 0 && !is_keywords(rule, kind))
        .map(|(rule, _)| rule.operator)
        .collect();
    let later = kinds.skip_while(|(rule, _)| rule.file == 0);
    let mut comparer = Comparer::new(definition, None);
    Box::new(later.filter(|(rule, _)| rule.file == 0 && survey.covers(rule)).filter_map(move |(rule, kind)| {
        let (mut hidden, mut wins) = (None, false);
        comparer.compare((rule.operator, kind), |loss| {
            match loss {
                Some(Loss { example, rival: Rival::Token(winner) }) if imported.contains(&winner) => {
                    hidden.get_or_insert((example, winner));
                }
                other => wins |= other.is_none(),
            }
            hidden.is_none() || !wins
        });
        let (example, winner) = hidden.filter(|_| wins)?;
        let [name, other] = [rule.operator, winner].map(|it| survey.operators.name(it));
        let message = format!("the imported kind {other} hides some of what {name} matches");
        let help = format!(
            "at equal length the first kind wins, so declare {name} above the Import: line, or keep the two apart"
        );
        let winner = survey.first_rule(winner)?;
        let note = format!("{} is read as {other}", quote(&example));
        let warning = Diagnostic::warning(definition.source(rule), &rule.head_span, message).help(help);
        Some(warning.note(definition.source(winner), &winner.head_span, note))
    }))
}

/// A token that another, or the layout, always takes the place of.
pub(super) fn losers<'a>(survey: &'a Survey) -> Warnings<'a> {
    let definition = survey.definition;
    // After plain text, and at the start of a query, no layout has been skipped.
    let follows_layout = |rule: &Rule| rule.queries == 0 && texts(rule).next().is_none();
    let layout = match definition.lexicon.layout {
        Some(Layout::Regex { one, .. }) => Some(&*definition.types[one]),
        _ => None,
    };
    let layout =
        layout.filter(|_| survey.rules().all(|(_, it)| it.is_token() || follows_layout(it)));
    let mut comparer = Comparer::new(definition, layout);
    Box::new(definition.lexicon.tokens.iter().filter_map(move |(token, spelling)| {
        let rule = survey.first_rule(*token).filter(|rule| survey.covers(rule))?;
        let Loss { example, rival } = match spelling {
            Spelling::Kind(of) => {
                comparer.total_loss((*token, &definition.types[*of]))?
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
                let is_imported = survey.first_rule(winner)?.file != rule.file;
                let help = match survey.is_kind(winner) {
                    true if is_imported => format!(
                        "at equal length the first kind wins, so declare {name} above the Import: that brings {other}"
                    ),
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
