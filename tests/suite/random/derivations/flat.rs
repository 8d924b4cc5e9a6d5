//! Flat proofs verify, and stop verifying when they are changed to something false.
//!
//! The oracle writes every term out, and compares each node with the stretch of text that it spans.

use std::slice::from_ref;

use fastrand::Rng;
use rag::{Format, Rendering};
use serde_json::{Value as Json, json};

use super::accepted;
use crate::random::grammars::tree::{
    Item, Kind, Rule, Term, holds, node, operator, terminals, text,
};
use crate::random::grammars::{Notation, for_each_grammar_in};
use crate::random::proof::restrict;
use crate::random::{STEPS, load, within};
use crate::support::{limits, render};

/// The bytes of the longest proof that is worth spoiling.
const LONGEST: usize = 2500;
const CHANGES: usize = 40;

struct Node {
    answer: Term,
    value: Term,
    /// `None` for the input.
    within: Option<Term>,
    start: usize,
    end: usize,
}

fn require(truth: bool) -> Option<()> {
    truth.then_some(())
}

fn pick<'a, T>(table: &'a [T], index: &Json) -> Option<&'a T> {
    table.get(index.as_u64()? as usize)
}

fn pick_all<'a, T>(table: &'a [T], indices: &Json) -> Option<Vec<&'a T>> {
    indices.as_array()?.iter().map(|index| pick(table, index)).collect()
}

fn read_term(row: &Json, earlier: &[Term]) -> Option<Term> {
    Some(match row {
        Json::String(text) => terminals(text),
        Json::Array(_) => pick_all(earlier, row)?.into_iter().flatten().cloned().collect(),
        _ => {
            vec![operator(
                row["op"].as_str()?,
                pick_all(earlier, &row["args"])?.into_iter().cloned(),
            )]
        }
    })
}

/// An instance of a rule, with the children that it has not used yet.
struct Instance<'a> {
    variables: Vec<Option<&'a Term>>,
    children: std::vec::IntoIter<&'a Node>,
}

impl Instance<'_> {
    fn evaluate(&mut self, expression: &[Item]) -> Option<Term> {
        let mut answer = Vec::new();
        for item in expression {
            match item {
                Item::Terminal(_) | Item::Wildcard => answer.push(item.clone()),
                Item::Variable(number) => answer.extend_from_slice(self.variables[*number]?),
                Item::Node(kind, operands) => {
                    let operands: Vec<Term> =
                        operands.iter().map(|it| self.evaluate(it)).collect::<Option<_>>()?;
                    if *kind != Kind::Query {
                        answer.push(node(*kind, operands));
                        continue;
                    }
                    let child = self.children.next()?;
                    require(child.answer == operands[0])?;
                    require(child.within.as_ref() == Some(&operands[1]))?;
                    require((child.start, child.end) == (0, operands[1].len()))?;
                    answer.extend_from_slice(&child.value);
                }
            }
        }
        Some(answer)
    }
}

fn mentions(rule: &Rule, variable: usize) -> bool {
    let conditions = rule
        .conditions
        .iter()
        .map(|(left, right)| [&[Item::Variable(*left)], right.as_slice()].concat());
    let sides = [vec![rule.head.clone()], rule.value.clone()].into_iter().chain(rule.body.clone());
    rule.variables[variable].is_some()
        || sides.chain(conditions).any(|side| holds(&side, &|it| *it == Item::Variable(variable)))
}

fn check_rule(rule: &Rule, claim: &Node, whole: &[Item], mut instance: Instance) -> Option<()> {
    for (of, value) in rule.variables.iter().zip(&instance.variables) {
        require(
            of.is_none_or(|of| value.and_then(|it| text(it)).is_some_and(|it| (of.contains)(&it))),
        )?;
    }
    for (variable, other) in &rule.conditions {
        require(*instance.variables[*variable]? != instance.evaluate(other)?)?;
    }
    require(instance.evaluate(from_ref(&rule.head))? == claim.answer)?;
    let mut at = claim.start;
    for item in rule.body.as_ref()? {
        if let Item::Node(Kind::Pair, sides) = item {
            let left = instance.evaluate(&sides[0])?;
            let child = instance.children.next()?;
            require(child.answer == left && child.value == instance.evaluate(&sides[1])?)?;
            require(child.within == claim.within && child.start == at)?;
            at = child.end;
        } else {
            let text = instance.evaluate(from_ref(item))?;
            require(whole[at..].starts_with(&text))?;
            at += text.len();
        }
    }
    require(instance.evaluate(&rule.value)? == claim.value)?;
    require(at == claim.end && instance.children.next().is_none())
}

fn read_node(
    row: &Json,
    rules: &[Rule],
    input: &Term,
    terms: &[Term],
    earlier: &[Node],
) -> Option<Node> {
    let [start, end] = serde_json::from_value(row["span"].clone()).ok()?;
    let within = if row["in"].is_null() { None } else { Some(pick(terms, &row["in"])?) };
    let whole = within.unwrap_or(input);
    let stretch = whole.get(start..end)?;
    let (answer, value) = (pick(terms, &row["answer"])?, pick(terms, &row["value"])?);
    let claim =
        Node { answer: answer.clone(), value: value.clone(), within: within.cloned(), start, end };
    let children = pick_all(earlier, &row["children"])?;
    let given = row["variables"].as_object().map_or(0, |variables| variables.len());
    if !row["rule"].is_null() {
        let rule = rules.get((row["rule"].as_u64()? as usize).checked_sub(1)?)?;
        let numbers = 0..rule.variables.len();
        let variables: Vec<_> =
            numbers.clone().map(|it| pick(terms, &row["variables"][format!("v{it}")])).collect();
        require(numbers.into_iter().all(|it| variables[it].is_some() == mentions(rule, it)))?;
        require(given == variables.iter().flatten().count())?;
        check_rule(rule, &claim, whole, Instance { variables, children: children.into_iter() })?;
    } else if children.is_empty() {
        require(given == 0 && text(answer).is_some() && answer == value && answer == stretch)?;
    } else {
        let ends = children.iter().try_fold(start, |at, child| {
            (child.start == at && child.within == claim.within).then_some(child.end)
        });
        require(given == 0 && ends == Some(end))?;
        require(children.iter().flat_map(|child| &child.answer).eq(answer))?;
        require(children.iter().flat_map(|child| &child.value).eq(value))?;
    }
    Some(claim)
}

/// `Some` if all that `proof` says is true.
fn judge(proof: &Json, rules: &[Rule]) -> Option<()> {
    let (mut terms, mut nodes, mut used) = (Vec::new(), Vec::new(), Vec::new());
    let input = terminals(proof["input"].as_str()?);
    for row in proof["terms"].as_array()? {
        terms.push(read_term(row, &terms)?);
    }
    for row in proof["nodes"].as_array()? {
        nodes.push(read_node(row, rules, &input, &terms, &nodes)?);
        used.extend(row["children"].as_array()?);
    }
    for result in proof["results"].as_array()? {
        let root = pick(&nodes, &result["node"])?;
        require(root.answer == *pick(&terms, &proof["start"])?)?;
        require(root.value == *pick(&terms, &result["value"])?)?;
        require(root.within.is_none() && (root.start, root.end) == (0, input.len()))?;
        used.push(&result["node"]);
    }
    require(!nodes.is_empty() && (0..nodes.len()).all(|index| used.contains(&&json!(index))))
}

/// Makes one small change, at any depth of `part`.
fn change(part: &mut Json, rng: &mut Rng) {
    match part {
        Json::Number(number) => {
            let old = number.as_u64().unwrap();
            *part =
                json!(rng.choice([old + 1, old.saturating_sub(1), rng.clone().u64(..=old + 3)]));
        }
        Json::String(text) if text.starts_with(char::is_uppercase) => {
            *text = rng.choice(["S", "A", "B"]).unwrap().to_owned();
        }
        Json::String(text) => {
            if rng.bool() {
                text.pop();
            }
            text.extend(rng.choice([None, Some('a'), Some('b')]).unwrap());
        }
        Json::Array(items) if items.is_empty() => items.push(json!(0)),
        Json::Array(items) => {
            let (one, other) = (rng.usize(..items.len()), rng.usize(..items.len()));
            match rng.u8(..12) {
                0 => _ = items.remove(one),
                1 => items.insert(one, items[other].clone()),
                2 => items.swap(one, other),
                _ => change(&mut items[one], rng),
            }
        }
        Json::Object(fields) => {
            let key = rng.choice(fields.keys()).unwrap().clone();
            match rng.u8(..16) {
                0 => _ = fields.remove(&key),
                1 => _ = fields.insert("in".into(), json!(rng.u64(..6))),
                _ => change(&mut fields[&key], rng),
            }
        }
        _ => unreachable!("a proof's tables hold nothing else"),
    }
}

#[test]
fn a_flat_proof_verifies_until_it_is_changed_to_something_false() {
    let (mut verified, mut refused, mut still_true) = (0, 0, 0);
    let count = for_each_grammar_in(Notation::Core, 150, |sample, inputs| {
        let rules = &sample.rules[..];
        let (grammar, mut rng) = (load(sample), Rng::with_seed(inputs.concat().len() as u64));
        for (input, checked) in accepted(&grammar, inputs) {
            let outcome = match rng.bool() {
                true => grammar.prove(input, &within(STEPS)).unwrap(),
                false => grammar.derive_all(input, 3, &within(STEPS)).unwrap(),
            };
            if !outcome.is_complete() {
                continue;
            }
            let text = render(&outcome, Rendering::new(Format::Proof));
            let verification = grammar.verify("proof", &text, &limits()).unwrap();
            assert!(verification.is_valid(), "{text}\n{verification:?}");
            assert_eq!(verification.claims().len(), outcome.derivations().len());
            for (claim, derivation) in verification.claims().iter().zip(outcome.derivations()) {
                assert!(
                    claim.value() == derivation.value() && checked.values().contains(claim.value())
                );
            }
            verified += 1;
            if text.len() > LONGEST {
                continue;
            }
            let steps = outcome.derivations().iter().map(|it| it.steps().count() - 1);
            assert!(steps.eq(verification.claims().iter().map(rag::Claim::steps)), "{text}");
            let proof: Json = text.parse().unwrap();
            assert!(judge(&proof, rules).is_some(), "{text}");
            for _ in 0..CHANGES {
                let (mut proof, mut changed) = (proof.clone(), rules.to_vec());
                let parts =
                    ["nodes", "nodes", "nodes", "terms", "terms", "results", "start", "input"];
                if rng.u8(..8) == 0 {
                    let cited = &rng.choice(proof["nodes"].as_array().unwrap()).unwrap()["rule"];
                    restrict(&mut changed[cited.as_u64().unwrap_or(1) as usize - 1], &mut rng);
                } else {
                    change(&mut proof[rng.choice(parts).unwrap()], &mut rng);
                }
                let other = (changed != rules).then(|| load(&sample.with(&changed)));
                let found = other.as_ref().unwrap_or(&grammar).verify(
                    "proof",
                    &proof.to_string(),
                    &limits(),
                );
                let is_true = judge(&proof, &changed).is_some();
                assert_eq!(
                    found.as_ref().is_ok_and(|it| it.is_valid()),
                    is_true,
                    "{proof}\n{found:?}"
                );
                *(if is_true { &mut still_true } else { &mut refused }) += 1;
            }
        }
    });
    println!(
        "flat proofs, {count} grammars: {verified} verified, {refused} refused, {still_true} still true"
    );
    assert!(verified >= count && refused >= 10 * count, "too little was tested");
}
