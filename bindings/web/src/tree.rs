//! A value or a proof as the rows of an outline. They are a flat list, so that neither side recurses.

use rag::{Answer, Application, Atom, Limit, Outcome, ProofNode, Term};
use serde::Serialize;
use serde_json::Value as Json;

use crate::{Offsets, name_of};

const MAX_ROWS: usize = 200_000;
/// The characters of a text that a label shows.
const WIDTH: usize = 60;
const ALL: usize = usize::MAX;
/// The empty token, which reads any layout before the start answer.
const OPENING: &str = "``";

/// Its depth, its label, and its stretch of the input. A row's children come straight after it.
type Row = (usize, String, Option<[usize; 2]>);

#[derive(Serialize)]
pub struct Tree {
    rows: Vec<Row>,
    /// What has kept it from being whole.
    limit: Json,
}

enum Part<'a> {
    Text(String),
    Operator(Application<'a>),
    /// An argument that has no part, or several.
    Sequence(Vec<Part<'a>>),
}

impl Tree {
    /// The operators and the texts of the value at `index`.
    pub fn of_value(outcome: &Outcome, index: usize, offsets: &Offsets) -> Self {
        let value = outcome.terms().take(outcome.values().len()).nth(index);
        Self::unfold(value.map(|it| parts(it, ALL)).unwrap_or_default(), outcome, |part| match part
        {
            Part::Text(text) => (quoted(&text), None, Vec::new()),
            Part::Sequence(parts) if parts.is_empty() => ("#".to_owned(), None, parts),
            Part::Sequence(parts) => (format!("{} items", parts.len()), None, parts),
            Part::Operator(operator) => {
                let span = operator.span().map(|span| offsets.span(&span));
                match with_text_arguments(operator, ALL) {
                    Some(label) => (label, span, Vec::new()),
                    None => (operator.name().to_owned(), span, arguments(operator)),
                }
            }
        })
    }

    /// The pairs that read some of the input, in the proof at `index`.
    pub fn of_proof(outcome: &Outcome, index: usize, offsets: &Offsets) -> Self {
        let root = outcome.derivations().get(index).map(|derivation| derivation.tree());
        let reads = |node: &ProofNode| !node.is_query() && !node.span().is_empty();
        Self::unfold(Vec::from_iter(root), outcome, |node| {
            // An answer can be exponentially long, so only its start is looked at.
            let labels =
                parts(node.answer(), WIDTH + 1).into_iter().filter_map(|part| match part {
                    Part::Operator(it) if it.name() != OPENING => {
                        with_text_arguments(it, WIDTH + 1)
                            .or_else(|| Some(format!("{}[…]", it.name())))
                    }
                    Part::Text(text) => Some(quoted(&text)),
                    _ => None,
                });
            // Under a token there is only its layout.
            let is_token = node.rules().all(|rule| rule.token().is_some());
            let premises = node.premises().filter(|it| !is_token && reads(it)).collect();
            (Vec::from_iter(labels).join(" "), Some(offsets.span(&node.span())), premises)
        })
    }

    /// `open` gives a node's label, its span and its children.
    fn unfold<T>(
        roots: Vec<T>,
        outcome: &Outcome,
        open: impl Fn(T) -> (String, Option<[usize; 2]>, Vec<T>),
    ) -> Self {
        let mut limit = outcome.limit().filter(|_| roots.is_empty());
        let (mut rows, mut path) = (Vec::new(), vec![roots.into_iter()]);
        while let Some(siblings) = path.last_mut() {
            let Some(node) = siblings.next() else {
                path.pop();
                continue;
            };
            if rows.len() == MAX_ROWS {
                limit = Some(Limit::Size);
                break;
            }
            let (label, span, children) = open(node);
            rows.push((path.len() - 1, label, span));
            path.push(children.into_iter());
        }
        Self { rows, limit: name_of(limit) }
    }
}

/// The operators among the first `atoms` of `term`, and the runs of text between them.
fn parts(term: Term<'_>, atoms: usize) -> Vec<Part<'_>> {
    let mut parts = Vec::new();
    for atom in term.atoms().take(atoms) {
        match (atom, parts.last_mut()) {
            (Atom::Terminal(character), Some(Part::Text(text))) => text.push(character),
            (Atom::Terminal(character), _) => parts.push(Part::Text(character.into())),
            (Atom::Operator(operator), _) => parts.push(Part::Operator(operator)),
        }
    }
    parts
}

/// One part for each argument, except that the parts of an only argument need no row to hold them.
fn arguments(operator: Application<'_>) -> Vec<Part<'_>> {
    let one = |argument| match <[Part; 1]>::try_from(parts(argument, ALL)) {
        Ok([only]) => only,
        Err(parts) => Part::Sequence(parts),
    };
    match Vec::from_iter(operator.arguments())[..] {
        [only] => parts(only, ALL),
        ref several => several.iter().copied().map(one).collect(),
    }
}

/// `operator` on one line, if no other is among the first `atoms` of an argument.
fn with_text_arguments(operator: Application, atoms: usize) -> Option<String> {
    let terminal = |atom: Atom| if let Atom::Terminal(it) = atom { Some(it) } else { None };
    let text = |it: Term| it.atoms().take(atoms).map(terminal).collect::<Option<String>>();
    let texts = operator.arguments().map(|argument| text(argument).map(|text| quoted(&text)));
    Some(match texts.collect::<Option<Vec<_>>>()? {
        texts if texts.is_empty() => operator.name().to_owned(),
        texts => format!("{}[{}]", operator.name(), texts.join(", ")),
    })
}

fn quoted(text: &str) -> String {
    let end = text.char_indices().nth(WIDTH).map_or(text.len(), |(end, _)| end);
    let rest = if end < text.len() { "…" } else { "" };
    format!("{}{rest}", Answer::from_text(&text[..end]).as_str())
}
