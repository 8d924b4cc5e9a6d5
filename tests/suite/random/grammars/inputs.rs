//! Inputs that a random grammar has a fair chance to accept, or to reject late.

use std::slice::from_ref;

use fastrand::Rng;

use super::bindings::Bindings;
use super::tree::{Item, Kind, Term, node, size, terminals, text};
use super::{Layout, Sample};

const SHORT: [&str; 10] = ["a", "b", "aa", "ab", "ba", "bb", "aaa", "aab", "aba", "bab"];
/// For each sketch, the long rules that it picks before it looks for a way to end.
const EFFORTS: [usize; 13] = [0, 1, 2, 2, 3, 3, 4, 5, 6, 8, 12, 20, 40];
const LONGEST: usize = 60;
/// The most calls of a sketch, the deepest of them, and the largest answer.
const CALLS: usize = 250;
const DEEPEST: usize = 60;
const LARGEST: usize = 120;

/// Distinct inputs, shortest first.
pub fn inputs(sample: &Sample, rng: &mut Rng) -> Vec<String> {
    let short = rng.choose_multiple(SHORT, if sample.idiom.is_some() { 3 } else { 7 });
    let mut inputs: Vec<String> = short.into_iter().chain([""]).map(String::from).collect();
    for effort in EFFORTS {
        let mut sketch = Sketch { sample, rng, effort, calls: 0, depth: 0 };
        let Some(Drawn { text: mut drawn, .. }) = sketch.answer(&sample.start()) else { continue };
        drawn.truncate(LONGEST);
        inputs.extend(text(&drawn));
        if !drawn.is_empty() && rng.u8(..3) == 0 {
            let place = rng.usize(..drawn.len());
            let others = [&terminals("abé ")[..], &drawn].concat();
            drawn.splice(
                place..place + rng.usize(..2),
                rng.choice(others).filter(|_| rng.u8(..4) > 0),
            );
            inputs.extend(text(&drawn));
        }
    }
    inputs.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
    inputs.dedup();
    inputs
}

#[derive(Default)]
struct Drawn {
    text: Term,
    value: Term,
}

/// Applies random rules. It pays no heed to lookaheads or the lexer, and guesses at queries.
struct Sketch<'a> {
    sample: &'a Sample,
    rng: &'a mut Rng,
    effort: usize,
    calls: usize,
    depth: usize,
}

impl Sketch<'_> {
    fn answer(&mut self, answer: &[Item]) -> Option<Drawn> {
        let mut whole = Drawn::default();
        for atom in answer {
            let part = self.atom(atom)?;
            whole.text.extend(part.text);
            whole.value.extend(part.value);
        }
        Some(whole)
    }

    fn atom(&mut self, atom: &Item) -> Option<Drawn> {
        if let Item::Terminal(_) = atom {
            return Some(Drawn { text: vec![atom.clone()], value: vec![atom.clone()] });
        }
        self.calls += 1;
        if self.calls > CALLS || self.depth > DEEPEST || size(from_ref(atom)) > LARGEST {
            return None;
        }
        self.depth += 1;
        let member = self.sample.kind_of(atom).and_then(|kind| self.rng.choice(kind.members));
        let drawn = match atom.fixed_text().or(member.copied()) {
            Some(text) => self.token(terminals(text)),
            None => self.operator(atom),
        };
        self.depth -= 1;
        drawn.filter(|drawn| size(&drawn.value) <= LARGEST)
    }

    fn token(&mut self, value: Term) -> Option<Drawn> {
        let layout = match &self.sample.layout {
            Some(Layout::Regex(of)) if self.rng.u8(..4) > 0 => {
                terminals(self.rng.choice(of.members)?)
            }
            Some(Layout::Answer(answer)) => {
                let effort = std::mem::replace(&mut self.effort, self.rng.usize(..3));
                let layout = self.answer(answer);
                self.effort = effort;
                layout?.text
            }
            _ => Vec::new(),
        };
        Some(Drawn { text: [&value[..], &layout].concat(), value })
    }

    fn operator(&mut self, atom: &Item) -> Option<Drawn> {
        let heads = |rule| Bindings::of_head(rule, atom);
        let mut ways: Vec<Bindings> =
            self.sample.rules_of(atom).into_iter().flat_map(heads).collect();
        self.rng.shuffle(&mut ways);
        let pairs =
            |way: &Bindings| way.rule.elements().iter().filter(|it| it.sides().1.is_some()).count();
        if let Some(shortest) =
            (0..ways.len()).min_by_key(|&way| (pairs(&ways[way]), ways[way].rule.elements().len()))
        {
            if self.effort > 0 && ways.len() > 1 && self.rng.usize(..self.effort + 2) > 1 {
                self.effort -= 1;
                let last = ways.len() - 1;
                ways.swap(shortest, last);
            } else if self.rng.u8(..8) > 0 {
                ways.sort_by_key(pairs);
            }
        }
        ways.into_iter().find_map(|way| self.rule(&way))
    }

    fn rule(&mut self, head: &Bindings) -> Option<Drawn> {
        let (rule, body) = (head.rule, head.rule.body.as_ref()?);
        let mut bindings = self.rng.choice(head.ranging(rule.free_variables()))?;
        let mut texts: Vec<Option<Term>> = vec![None; body.len()];
        let is_ready =
            |bindings: &Bindings, read| bindings.knows(read) || rule.typed_alone(read).is_some();
        while let Some(place) = (0..body.len())
            .find(|&it| texts[it].is_none() && is_ready(&bindings, body[it].sides().0))
        {
            // A second draw often meets a pattern that the first did not.
            let element = &body[place];
            let (text, next) =
                self.element(element, &bindings).or_else(|| self.element(element, &bindings))?;
            (texts[place], bindings) = (Some(text), next);
        }
        let value = guess(&bindings.substitute(&rule.value));
        Some(Drawn { text: texts.into_iter().flatten().flatten().collect(), value })
    }

    fn element<'r>(
        &mut self,
        element: &Item,
        bindings: &Bindings<'r>,
    ) -> Option<(Term, Bindings<'r>)> {
        let (read, pattern) = element.sides();
        let mut bindings = bindings.clone();
        if let Some(variable) = bindings.rule.typed_alone(read).filter(|_| !bindings.knows(read)) {
            let member = self.rng.choice(bindings.rule.variables[variable]?.members)?;
            bindings = bindings.with(variable, &terminals(member))?;
        }
        let read = guess(&bindings.substitute(read));
        let Some(pattern) = pattern else { return Some((read, bindings)) };
        let Drawn { text, value } = self.answer(&read)?;
        Some((text, self.rng.choice(bindings.matching(pattern, &value))?))
    }
}

/// `expression` with each query as its own text.
fn guess(expression: &[Item]) -> Term {
    let of_item = |item: &Item| match item {
        Item::Node(Kind::Query, operands) => guess(&operands[1]),
        Item::Node(kind, operands) => vec![node(*kind, operands.iter().map(|it| guess(it)))],
        _ => vec![item.clone()],
    };
    expression.iter().flat_map(of_item).collect()
}
