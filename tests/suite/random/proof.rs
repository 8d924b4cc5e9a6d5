//! A derivation that can be read from JSON, spoiled, written again, and judged without the verifier.

use fastrand::Rng;
use serde_json::{Value as Json, json};

use super::grammars::tree::{
    Item, Kind, Rule, Term, is_answer, node, operator, spell, start, terminals, text,
};
use super::grammars::types::TYPES;
use super::steps::{Reason, normal_form, reasons};

#[derive(Clone, Debug)]
pub struct Line {
    pub term: Term,
    annotation: Option<Reason>,
}

#[derive(Clone, Debug)]
pub struct Proof {
    pub rules: Vec<Rule>,
    pub lines: Vec<Line>,
    value: Term,
    input: String,
}

fn read_term(json: &Json) -> Term {
    let operands = |list: &Json| list.as_array().unwrap().iter().map(read_term).collect::<Vec<_>>();
    let items =
        json.as_array().unwrap().iter().flat_map(|item| match (item, item["op"].as_str()) {
            (Json::String(text), _) => terminals(text),
            (_, Some(name)) => {
                vec![operator(name, operands(&item["args"]))]
            }
            _ if item["pair"].is_array() => vec![node(Kind::Pair, operands(&item["pair"]))],
            _ if item["query"].is_array() => vec![node(Kind::Query, operands(&item["query"]))],
            _ => vec![node(Kind::Inverse, [read_term(&item["inverse"])])],
        });
    items.collect()
}

fn write_term(term: &[Item]) -> Json {
    let items = term.iter().map(|item| {
        let Item::Node(kind, operands) = item else {
            return json!(text(std::slice::from_ref(item)));
        };
        let operands: Vec<Json> = operands.iter().map(|operand| write_term(operand)).collect();
        match kind {
            Kind::Operator(name) => json!({"op": name, "args": operands}),
            Kind::Pair => json!({"pair": operands}),
            Kind::Query => json!({"query": operands}),
            Kind::Inverse => json!({"inverse": operands[0]}),
        }
    });
    items.collect()
}

impl Proof {
    /// From one of the `results` of an export.
    pub fn read(rules: &[Rule], input: &str, result: &Json) -> Self {
        let line = |step: &Json| Line {
            term: read_term(&step["term"]),
            annotation: step["axiom"].as_u64().map(|axiom| Reason {
                axiom,
                rules: serde_json::from_value(step["rules"].clone()).unwrap(),
                inverted: step["inverted"].as_bool().unwrap(),
            }),
        };
        let lines = result["steps"].as_array().unwrap().iter().map(line).collect();
        Self {
            rules: rules.to_vec(),
            lines,
            value: read_term(&result["term"]),
            input: input.into(),
        }
    }

    pub fn to_json(&self) -> String {
        let step = |Line { term, annotation }: &Line| match annotation {
            None => json!({"term": write_term(term)}),
            Some(Reason { axiom, rules, inverted }) => {
                json!({"term": write_term(term), "axiom": axiom, "rules": rules, "inverted": inverted})
            }
        };
        let steps: Vec<Json> = self.lines.iter().map(step).collect();
        let result =
            json!({"value": spell(&self.value), "term": write_term(&self.value), "steps": steps});
        let start = write_term(&[start()]);
        json!({"format": 1, "start": start, "input": self.input, "results": [result]}).to_string()
    }

    pub fn to_text(&self) -> String {
        let line = |Line { term, annotation }: &Line| {
            let Some(Reason { axiom, rules, inverted }) = annotation else { return spell(term) };
            let rules: String = rules.iter().map(|rule| format!(" {rule}")).collect();
            let rules = if rules.is_empty() { "terminals".into() } else { format!("rules{rules}") };
            let inverted = if *inverted { ", inverted" } else { "" };
            format!("{} // Axiom {axiom}, {rules}{inverted}", spell(term))
        };
        self.lines.iter().map(line).collect::<Vec<_>>().join("\n=> ")
    }

    /// The first bad step of the JSON, and of the text. That states no start, value or input, and
    /// has no way to say that a step is not inverted.
    pub fn first_faults(&self) -> [Option<usize>; 2] {
        let terms: Vec<Term> = self.lines.iter().map(|line| normal_form(&line.term)).collect();
        let last = terms.len() - 1;
        let is_start = matches!(&terms[0][..], [Item::Node(Kind::Pair, sides)]
            if sides.iter().all(|side| is_answer(side)) && self.lines[0].annotation.is_none());
        let is_stated = terms[0] == [node(Kind::Pair, [vec![start()], self.value.clone()])];
        let mut faults = [(!is_start || !is_stated).then_some(0), (!is_start).then_some(0)];
        for step in 1..=last {
            if faults[1].is_some() {
                break;
            }
            let reasons = reasons(&self.rules, &terms[step - 1], &terms[step]);
            let holds = |is_text: bool| {
                reasons.iter().any(|reason| {
                    self.lines[step].annotation.as_ref().is_none_or(|claim| {
                        claim == reason
                            || (is_text && *claim == Reason { inverted: false, ..reason.clone() })
                    })
                })
            };
            for (fault, is_text) in faults.iter_mut().zip([false, true]) {
                *fault = fault.or((!holds(is_text)).then_some(step));
            }
        }
        let end = text(&terms[last]);
        let is_wrong = [end.as_ref() != Some(&self.input), end.is_none()];
        [0, 1].map(|form| faults[form].or(is_wrong[form].then_some(last)))
    }

    /// This proof with one random change, which may leave it right.
    pub fn spoiled(&self, rng: &mut Rng) -> Self {
        let mut proof = self.clone();
        let (lines, step) = (&mut proof.lines, rng.usize(..self.lines.len()));
        match rng.u8(..10) {
            0 => _ = lines.remove(step),
            1 => lines.insert(step, lines[step].clone()),
            2 => lines.swap(step, step.saturating_sub(1)),
            3..=5 => lines[step].term = edited(&lines[step].term, rng),
            6 | 7 => {
                misstate(&mut lines[step].annotation, self.rules.len() as u64, rng);
                return proof;
            }
            _ => {
                let mut used =
                    lines.iter().flat_map(|line| &line.annotation).flat_map(|it| &it.rules);
                let number = used.clone().nth(step).or(used.next()).unwrap();
                restrict(&mut proof.rules[*number as usize - 1], rng);
            }
        }
        // Without annotations the verifier has to try every rule.
        if rng.bool() {
            lines.iter_mut().for_each(|line| line.annotation = None);
        }
        proof
    }
}

/// `term` with one small change at any depth.
fn edited(term: &[Item], rng: &mut Rng) -> Term {
    let place = rng.usize(..=term.len());
    let end = term.len().min(place + 1);
    let letter = Item::Terminal(if rng.bool() { 'a' } else { 'b' });
    let middle = match (term.get(place), rng.u8(..12)) {
        (Some(Item::Node(kind, operands)), 0..7) if !operands.is_empty() => {
            let (mut operands, which) = (operands.to_vec(), rng.usize(..operands.len()));
            operands[which] = edited(&operands[which], rng);
            vec![node(*kind, operands)]
        }
        (Some(Item::Node(_, operands)), 7) => operands.concat(),
        (Some(_), 0 | 8) => Vec::new(),
        (Some(item), 1 | 9) => vec![item.clone(); 2],
        (_, 2 | 10) => vec![node(Kind::Inverse, [term[place..end].to_vec()])],
        _ => vec![letter],
    };
    [&term[..place], &middle, &term[end..]].concat()
}

fn misstate(annotation: &mut Option<Reason>, rules: u64, rng: &mut Rng) {
    let reason = annotation.get_or_insert(Reason { axiom: 1, rules: Vec::new(), inverted: false });
    match (rng.u8(..6), reason.rules.last_mut()) {
        (0, _) => reason.axiom = rng.u64(1..=4),
        (1, _) => reason.inverted = !reason.inverted,
        (2, Some(_)) => _ = reason.rules.pop(),
        (3 | 4, Some(rule)) => *rule = rng.u64(1..=rules + 1),
        _ => reason.rules.push(rng.u64(1..=rules)),
    }
}

/// Takes some instances away from `rule`, in a way that lets it load.
pub fn restrict(rule: &mut Rule, rng: &mut Rng) {
    let Some(variable) = rng.choice(0..rule.variables.len()) else {
        return rule.body = None;
    };
    match &mut rule.variables[variable] {
        of @ None if rng.bool() => *of = rng.choice(TYPES),
        _ => rule.conditions.push((variable, terminals(rng.choice(["", "a", "b"]).unwrap()))),
    }
}
