//! Derivations as a page that steps through them.
//!
//! The page is `page.html` with its style, its scripts and one JSON object put in. The types of
//! that object are in `derivation.js`. Each step is sent as an edit of the one before it.

mod moves;

use std::fmt::Write;
use std::io;
use std::ops::Range;

use indexmap::IndexSet;
use serde_json::{Value as Json, json};

use super::hidden::Hidden;
use super::line::{Cell, Spelled, runs};
use super::view::{Entry, ProofView};
use super::{Page, Rendering};
use crate::algebra::{Revealer, Role, Token, reveal};
use crate::derivation::Derivation;
use crate::grammar::{Definition, RuleId};
use crate::outcome::Outcome;
use moves::{Move, Moves};

const TEMPLATE: &str = include_str!("page.html");
const STYLE: &str = include_str!("page.css");
const SCRIPT: &str =
    concat!(include_str!("derivation.js"), include_str!("list.js"), include_str!("page.js"));

/// The rules that are shown for one pair, whose left component can have any number of operators.
const MAX_RULES: usize = 16;

pub(super) fn write(
    outcome: &Outcome,
    rendering: &Rendering,
    hidden: &Hidden,
    page: &mut Page,
) -> io::Result<()> {
    let template = TEMPLATE.replace("/* style */", STYLE).replace("/* script */", SCRIPT);
    let (opening, closing) =
        template.split_once("/* data */").expect("the page has a place for it");
    let definition = &*outcome.runner.compiled.definition;
    let (rendering, mut rules) = (&rendering.unicode(true), IndexSet::new());
    let name = embed(&reveal(&definition.name).into());
    _ = write!(page.text, r#"{opening}{{"grammar":{name},"input":["#);
    let mut revealer = Revealer::default();
    for (offset, terminal) in outcome.input.as_deref().unwrap_or_default().char_indices() {
        page.text.push_str(if offset > 0 { "," } else { "" });
        page.text.push_str(&embed(&revealer.reveal(terminal.encode_utf8(&mut [0; 4])).into()));
    }
    page.text.push_str(r#"],"derivations":["#);
    for (index, derivation) in outcome.derivations().iter().enumerate() {
        if !page.has_room()? {
            break;
        }
        page.text.push_str(if index > 0 { "," } else { "" });
        write_derivation(derivation, rendering, hidden, &mut rules, page)?;
    }
    let rules = embed(&rules.into_iter().map(|rule| describe_rule(rule, definition)).collect());
    let limit = embed(&outcome.limit().or(page.limit).map(|limit| limit.to_string()).into());
    _ = write!(page.text, r#"],"rules":{rules},"limit":{limit}}}{closing}"#);
    Ok(())
}

/// `json` with no `<` in it, so that nothing can end its element or start a comment.
fn embed(json: &Json) -> String {
    json.to_string().replace('<', r"\u003c")
}

/// `cells` as strings, each led by the initial of its role.
fn encode(cells: &[Cell]) -> Json {
    let initial = |role| match role {
        Role::Terminal | Role::Shown => 't',
        Role::Operator => 'o',
        Role::Punctuation | Role::Variable => 'p',
    };
    runs(cells).map(|(role, text)| format!("{}{text}", initial(role))).collect()
}

fn describe_rule(id: RuleId, definition: &Definition) -> Json {
    let (rule, citation) = (&definition.rules[id], reveal(&definition.cite(id).to_string()));
    let source = if rule.is_token() {
        let layout = if definition.lexicon.layout.is_some() { ", and then the layout" } else { "" };
        format!("The token {citation} generates its text{layout}.")
    } else {
        let lines = definition.source(rule).text[rule.span.clone()].lines();
        Vec::from_iter(lines.map(|line| reveal(line.trim()))).join("\n  ")
    };
    json!({"citation": citation, "source": source})
}

fn write_derivation(
    derivation: &Derivation,
    rendering: &Rendering,
    hidden: &Hidden,
    rules: &mut IndexSet<RuleId>,
    page: &mut Page,
) -> io::Result<()> {
    let (view, style) = (ProofView::new(derivation, rendering, hidden), rendering.style);
    let value = view.glimpses.spell(derivation.proof.nodes[0].value, style);
    _ = write!(page.text, r#"{{"value":{},"nodes":["#, embed(&encode(&value.0)));
    for (place, entry) in view.entries.iter().enumerate() {
        if !page.has_room()? {
            break;
        }
        page.text.push_str(if place > 0 { ",\n" } else { "\n" });
        page.text.push_str(&embed(&describe_node(&view, entry, rules)));
    }
    page.text.push_str(r#"],"steps":["#);
    let (mut moves, mut before) = (Moves::new(derivation, &view), Spelled::default());
    while let Some(next) = moves.next(page)? {
        let step = &next.step;
        let after = Spelled::new(&step.term, &step.operators, style);
        page.text.push_str(if step.reason.is_some() { ",\n" } else { "\n" });
        page.text.push_str(&embed(&describe_move(&next, &before, &after)));
        before = after;
    }
    page.text.push_str("]}");
    Ok(())
}

fn describe_node(view: &ProofView, entry: &Entry, rules: &mut IndexSet<RuleId>) -> Json {
    let instances = view.bound_rules(entry).take(MAX_RULES).map(|bound| {
        let variables = view.definition.rules[bound.rule].variables.iter().zip(&bound.variables);
        let named = variables.filter(|(variable, _)| !variable.is_anonymous());
        let bindings = named.map(|(variable, &value)| {
            json!([variable.name, encode(&view.glimpses.spell(value, view.style).0)])
        });
        json!([
            rules.insert_full(view.definition.written_rule(bound.rule)).0,
            bindings.collect::<Json>()
        ])
    });
    json!({
        "parent": entry.parent,
        "query": entry.is_query,
        "label": encode(&view.label(entry).0),
        "span": [entry.span.start, entry.span.end],
        "text": encode(&view.text(entry).0),
        "cites": view.citation(entry),
        "rules": instances.collect::<Json>(),
    })
}

fn describe_move(Move { step, place, steps }: &Move, before: &Spelled, after: &Spelled) -> Json {
    let (old, new) = (&before.line.0, &after.line.0);
    let head = old.iter().zip(new).take_while(|(a, b)| a == b).count();
    let ends = old[head..].iter().rev().zip(new[head..].iter().rev());
    let tail = ends.take_while(|(a, b)| a == b).count();
    let margins = |spelled: &Spelled, tokens: &Range<usize>| {
        let extent = spelled.extent(tokens);
        [extent.start, spelled.line.0.len() - extent.end]
    };
    json!({
        "keep": [head, tail],
        "put": encode(&new[head..new.len() - tail]),
        "old": step.replaced.as_ref().map(|replaced| margins(before, replaced)),
        "new": step.reason.as_ref().map(|_| margins(after, &step.rewritten)),
        "axiom": step.axiom(),
        "node": place,
        "steps": steps,
        "depth": step.depth,
        "matched": step.term.iter().take_while(|token| matches!(token, Token::Terminal(_))).count(),
    })
}
