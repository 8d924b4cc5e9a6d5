//! Proof trees as flat certificates: tables of nodes and of terms that refer to each other by index.
//!
//! The tables are filled before anything is written, so a limit leaves out whole derivations and
//! what remains still verifies.

mod nodes;
mod recipes;
mod table;
mod terms;

use std::fmt::Write;
use std::io;

use super::Page;
use crate::derivation::json::{FORMAT, PROOF, write_string};
use crate::outcome::Outcome;
use nodes::Nodes;
use table::Row;

pub(super) fn write(outcome: &Outcome, page: &mut Page) -> io::Result<()> {
    let (runner, mut nodes) = (&outcome.runner, Nodes::new(outcome));
    _ = write!(page.text, r#"{{"format":{FORMAT},"kind":"{PROOF}","grammar":"#);
    write_string(&runner.compiled.definition.name, &mut page.text);
    _ = write!(page.text, r#","start":{},"input":"#, nodes.terms.of_tokens(&runner.start).0);
    write_string(outcome.input.as_deref().unwrap_or_default(), &mut page.text);
    page.text.push_str(r#","results":["#);
    let (mut whole_nodes, mut whole_terms) = (0, nodes.terms.table.rows());
    for (index, derivation) in outcome.derivations().iter().enumerate() {
        if !page.may_begin(index)? {
            break;
        }
        let room = page.budget.limits.size.saturating_sub(page.written + page.text.len());
        let tree = &derivation.proof.nodes;
        let added = nodes
            .add(tree, room, &mut page.budget)
            .and_then(|root| Ok((root, nodes.terms.of_value(tree[0].value, &mut page.budget)?)));
        page.limit = added.err();
        let Ok((Row(root), Row(value))) = added else { break };
        page.text.push_str(if index > 0 { "," } else { "" });
        _ = write!(page.text, r#"{{"value":{value},"node":{root}}}"#);
        (whole_nodes, whole_terms) = (nodes.table.rows(), nodes.terms.table.rows());
    }
    page.text.push_str(r#"],"terms":["#);
    page.send(nodes.terms.table.first(whole_terms))?;
    page.text.push_str(r#"],"nodes":["#);
    page.send(nodes.table.first(whole_nodes))?;
    let limit = outcome.limit().or(page.limit);
    _ = write!(page.text, r#"],"verdict":"{}","complete":{}"#, outcome.verdict(), limit.is_none());
    outcome.write_ending(limit, &mut page.text);
    page.text.push('\n');
    Ok(())
}
