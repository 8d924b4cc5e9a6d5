//! Definition 21, decided by brute force.
//!
//! Axioms 2 and 3 carry a step into any context, and turn it round under an odd number of inverses.
//! So every step puts the two sides of Axiom 1 or 4 into one context, and all contexts are tried.

use std::collections::BTreeSet;
use std::slice::from_ref;

use super::grammars::bindings::Bindings;
use super::grammars::tree::{Item, Kind, Rule, Term, is_answer, node, size};

const HOLE: Item = Item::Variable(0);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reason {
    pub axiom: u64,
    /// Numbered from 1.
    pub rules: Vec<u64>,
    pub inverted: bool,
}

/// `!term`, by the equations of Definition 14.
fn inverse(term: Term) -> Term {
    match &term[..] {
        [Item::Node(Kind::Inverse, inner)] => inner[0].clone(),
        _ if is_answer(&term) => term,
        _ => vec![node(Kind::Inverse, [term])],
    }
}

/// `context` with `filling` in its hole, if it has one, and no inverse that could be cancelled.
fn fill(context: &[Item], filling: &[Item]) -> Term {
    let filled = context.iter().flat_map(|item| match item {
        Item::Terminal(_) | Item::Wildcard => vec![item.clone()],
        Item::Variable(_) => filling.to_vec(),
        Item::Node(Kind::Inverse, inner) => inverse(fill(&inner[0], filling)),
        Item::Node(kind, operands) => {
            vec![node(*kind, operands.iter().map(|operand| fill(operand, filling)))]
        }
    });
    filled.collect()
}

pub fn normal_form(term: &[Item]) -> Term {
    fill(term, &[])
}

/// A pair or a query, with the term around it.
struct Site {
    context: Term,
    redex: Item,
    inverted: bool,
}

fn sites(term: &[Item]) -> Vec<Site> {
    let mut found = Vec::new();
    for (place, item) in term.iter().enumerate() {
        let Item::Node(kind, operands) = item else { continue };
        let around = |inner: Item| [&term[..place], &[inner], &term[place + 1..]].concat();
        if matches!(kind, Kind::Pair | Kind::Query) {
            found.push(Site { context: around(HOLE), redex: item.clone(), inverted: false });
        }
        for (which, operand) in operands.iter().enumerate() {
            for Site { context, redex, inverted } in sites(operand) {
                let mut operands = operands.to_vec();
                operands[which] = context;
                let inverted = inverted != (*kind == Kind::Inverse);
                found.push(Site { context: around(node(*kind, operands)), redex, inverted });
            }
        }
    }
    found
}

/// Adds each run of neighbouring items, at any depth of `term`, whose size is `wanted`.
fn runs<'a>(term: &'a [Item], wanted: usize, found: &mut BTreeSet<&'a [Item]>) {
    for start in 0..=term.len() {
        let mut from_here = (start..=term.len()).map(|end| &term[start..end]);
        found.extend(from_here.find(|run| size(run) >= wanted).filter(|run| size(run) == wanted));
        if let Some(Item::Node(_, operands)) = term.get(start) {
            operands.iter().for_each(|operand| runs(operand, wanted, found));
        }
    }
}

/// Every reason for `before => after`. Both are in normal form.
pub fn reasons(rules: &[Rule], before: &[Item], after: &[Item]) -> Vec<Reason> {
    let mut found = Vec::new();
    for (inverted, holder, other) in [(false, before, after), (true, after, before)] {
        for site in sites(holder).iter().filter(|site| site.inverted == inverted) {
            let Item::Node(kind, sides) = &site.redex else { unreachable!() };
            let mut results = BTreeSet::new();
            if let Some(wanted) = size(other).checked_sub(size(&site.context) - 1) {
                runs(other, wanted, &mut results);
            }
            results.retain(|result| is_answer(&sides[0]) && fill(&site.context, result) == other);
            let (left, right) = (&sides[0], inverse(sides[1].clone()));
            for result in results {
                if *kind == Kind::Pair {
                    let ways = concatenations(rules, left, &right, result).into_iter();
                    found.extend(ways.map(|rules| Reason { axiom: 1, rules, inverted }));
                } else if is_answer(result)
                    && right == [node(Kind::Pair, [left.clone(), result.to_vec()])]
                {
                    found.push(Reason { axiom: 4, rules: Vec::new(), inverted });
                }
            }
        }
    }
    found
}

/// Definition 19: each list of rules whose concatenation has `<left, value> -> body` as an instance.
fn concatenations(rules: &[Rule], left: &[Item], value: &[Item], body: &[Item]) -> Vec<Vec<u64>> {
    let Some((atom, others)) = left.split_first() else {
        return (value.is_empty() && body.is_empty()).then(Vec::new).into_iter().collect();
    };
    if let Item::Terminal(_) = atom {
        let rests = value.strip_prefix(from_ref(atom)).zip(body.strip_prefix(from_ref(atom)));
        return rests
            .map_or(Vec::new(), |(value, body)| concatenations(rules, others, value, body));
    }
    let mut found = Vec::new();
    for (number, rule) in (1..).zip(rules).filter(|(_, rule)| rule.is_for(atom)) {
        let Some(pattern) = &rule.body else { continue };
        for (v, b) in (0..=value.len()).flat_map(|v| (0..=body.len()).map(move |b| (v, b))) {
            let sides = [
                (&pattern[..], &body[..b]),
                (&rule.value[..], &value[..v]),
                (from_ref(&rule.head), from_ref(atom)),
            ];
            let ways = Bindings::new(rule).matching_all(sides);
            if ways.iter().any(|way| !way.completions().is_empty()) {
                let rests = concatenations(rules, others, &value[v..], &body[b..]);
                found.extend(rests.into_iter().map(|rest| [vec![number], rest].concat()));
            }
        }
    }
    found
}
