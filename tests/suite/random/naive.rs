//! The meaning of a grammar as a least fixed point, computed with no thought for speed.
//!
//! A table holds, for each atom and the rest of a text, the prefixes known so far to be generated, with
//! their values. Each round works every entry out afresh from the rules, until a round adds nothing.

use std::collections::BTreeSet;
use std::rc::Rc;
use std::slice::from_ref;

use rustc_hash::FxHashMap;

use super::grammars::bindings::Bindings;
use super::grammars::tree::{Ahead, Item, Kind, Term, node, size};
use super::grammars::{Layout, Sample};
use super::lexer::{Lexer, prefixes};

/// The deepest calls and the largest terms that are followed.
const DEEPEST: usize = 150;
const LARGEST: usize = 200;

#[derive(Debug)]
pub struct OutOfFuel;

type Values = BTreeSet<Term>;

/// The lengths of the prefixes that something generates, each with a value.
type Readings = BTreeSet<(usize, Term)>;

/// A pair whose left component is not known yet, and the stretch of text that it has to generate.
#[derive(Clone)]
struct Goal<'a> {
    pair: &'a Item,
    start: usize,
    end: usize,
}

/// How far a rule has got in a text.
#[derive(Clone)]
struct Progress<'a> {
    bindings: Bindings<'a>,
    /// The items of the body that are past, and the atoms of the text.
    place: usize,
    at: usize,
    goals: Vec<Goal<'a>>,
}

pub struct Naive<'a> {
    sample: &'a Sample,
    lexer: Lexer<'a>,
    /// With each entry, the round in which it was last worked out.
    table: FxHashMap<(Item, Term), (Rc<Readings>, usize)>,
    round: usize,
    has_grown: bool,
    depth: usize,
    fuel: usize,
}

impl<'a> Naive<'a> {
    pub fn new(sample: &'a Sample, fuel: usize) -> Self {
        let (lexer, table) = (Lexer::new(sample), FxHashMap::default());
        Self { sample, lexer, table, round: 0, has_grown: false, depth: 0, fuel }
    }

    /// All values of `text` under `answer`.
    pub fn values(&mut self, answer: &[Item], text: &[Item]) -> Result<Values, OutOfFuel> {
        loop {
            (self.round, self.has_grown) = (self.round + 1, false);
            let values = self.of_prefix(answer, text, text.len())?;
            if !self.has_grown {
                return Ok(values);
            }
        }
    }

    fn burn(&mut self, term: &[Item]) -> Result<(), OutOfFuel> {
        let size = size(term);
        self.fuel = self.fuel.checked_sub(1 + size / 16).ok_or(OutOfFuel)?;
        if self.depth > DEEPEST || size > LARGEST { Err(OutOfFuel) } else { Ok(()) }
    }

    /// Adds each of `fronts` followed by each of `backs` to `values`.
    fn join(
        &mut self,
        fronts: &Values,
        backs: &Values,
        values: &mut Values,
    ) -> Result<(), OutOfFuel> {
        for (front, back) in fronts.iter().flat_map(|a| backs.iter().map(move |b| (a, b))) {
            let value = [&front[..], back].concat();
            self.burn(&value)?;
            values.insert(value);
        }
        Ok(())
    }

    /// The values of so much of `text`. What looks ahead sees all of it.
    fn of_prefix(
        &mut self,
        answer: &[Item],
        text: &[Item],
        length: usize,
    ) -> Result<Values, OutOfFuel> {
        let readings = self.of_answer(answer, text)?.into_iter();
        Ok(readings.filter(|(end, _)| *end == length).map(|(_, value)| value).collect())
    }

    /// Definition 19.
    fn of_answer(&mut self, answer: &[Item], text: &[Item]) -> Result<Readings, OutOfFuel> {
        self.burn(answer)?;
        let mut readings = Readings::from([(0, Vec::new())]);
        for atom in answer {
            for (at, front) in std::mem::take(&mut readings) {
                for (length, back) in self.of_atom(atom, &text[at..])?.iter() {
                    let value = [&front[..], back].concat();
                    self.burn(&value)?;
                    readings.insert((at + length, value));
                }
            }
        }
        Ok(readings)
    }

    fn of_atom(&mut self, atom: &Item, text: &[Item]) -> Result<Rc<Readings>, OutOfFuel> {
        if let Item::Terminal(_) = atom {
            let reading = (text.first() == Some(atom)).then(|| (1, vec![atom.clone()]));
            return Ok(Rc::new(reading.into_iter().collect()));
        }
        self.burn(text)?;
        let key = (atom.clone(), text.to_vec());
        let (known, round) = self.table.entry(key.clone()).or_default();
        let known = Rc::clone(known);
        if std::mem::replace(round, self.round) == self.round {
            return Ok(known);
        }
        self.depth += 1;
        let mut readings = self.of_token(atom, text)?;
        for rule in self.sample.rules_of(atom).into_iter().filter(|rule| rule.body.is_some()) {
            for head in Bindings::of_head(rule, atom) {
                for bindings in head.ranging(rule.free_variables()) {
                    let progress = Progress { bindings, place: 0, at: 0, goals: Vec::new() };
                    self.advance(progress, text, &mut readings)?;
                }
            }
        }
        self.depth -= 1;
        self.has_grown |= readings != *known;
        let readings = Rc::new(readings);
        self.table.insert(key, (Rc::clone(&readings), self.round));
        Ok(readings)
    }

    /// What `atom` reads if it is a token: its text, which is its value, and then the layout.
    fn of_token(&mut self, atom: &Item, text: &[Item]) -> Result<Readings, OutOfFuel> {
        let length = match atom.fixed_text() {
            Some("") => Some(0),
            _ => self.sample.is_token(atom).then(|| self.lexer.length_of(atom, text)).flatten(),
        };
        let Some((value, rest)) = length.map(|length| text.split_at(length)) else {
            return Ok(Readings::new());
        };
        let gaps = match &self.sample.layout {
            Some(Layout::Answer(answer)) => {
                self.of_answer(answer, rest)?.iter().map(|it| it.0).collect()
            }
            _ => vec![self.lexer.layout(rest)],
        };
        Ok(gaps.into_iter().map(|gap| (value.len() + gap, value.to_vec())).collect())
    }

    /// Whether `rest` starts with what a lookahead rules out.
    fn meets(&self, ahead: &Ahead, bindings: &Bindings, rest: &[Item]) -> bool {
        match ahead {
            Ahead::Text(text) => rest.starts_with(&bindings.substitute(text)),
            Ahead::Regex(of) => !prefixes(of, rest).is_empty(),
            Ahead::Token(token) => self.lexer.length_of(token, rest).is_some(),
        }
    }

    /// Takes a rule to its end in every way, and adds what it reads to `readings`.
    fn advance(
        &mut self,
        mut now: Progress,
        text: &[Item],
        readings: &mut Readings,
    ) -> Result<(), OutOfFuel> {
        self.burn(&[])?;
        let (rule, rest) = (now.bindings.rule, &text[now.at..]);
        if let Some(ready) = now.goals.iter().position(|it| now.bindings.knows(it.pair.sides().0)) {
            let Goal { pair, start, end } = now.goals.remove(ready);
            for (length, bindings) in self.element(pair, &now.bindings, &text[start..])? {
                if start + length == end {
                    self.advance(Progress { bindings, ..now.clone() }, text, readings)?;
                }
            }
            return Ok(());
        }
        let mut here = rule.lookaheads.iter().filter(|it| it.before == now.place);
        if here.any(|it| self.meets(&it.ahead, &now.bindings, rest)) {
            return Ok(());
        }
        let Some(element) = rule.elements().get(now.place) else {
            let values = self.evaluate(&now.bindings.substitute(&rule.value))?;
            readings.extend(values.into_iter().map(|value| (now.at, value)));
            return Ok(());
        };
        now.place += 1;
        let read = element.sides().0;
        if now.bindings.knows(read) || rule.typed_alone(read).is_some() {
            for (length, bindings) in self.element(element, &now.bindings, rest)? {
                let next = Progress { bindings, at: now.at + length, ..now.clone() };
                self.advance(next, text, readings)?;
            }
            return Ok(());
        }
        for end in now.at..=text.len() {
            let mut next = Progress { at: end, ..now.clone() };
            next.goals.push(Goal { pair: element, start: now.at, end });
            self.advance(next, text, readings)?;
        }
        Ok(())
    }

    /// The lengths that an item of a body can read, each with the bindings after it.
    fn element<'r>(
        &mut self,
        element: &Item,
        bindings: &Bindings<'r>,
        text: &[Item],
    ) -> Result<Vec<(usize, Bindings<'r>)>, OutOfFuel> {
        let (read, pattern) = element.sides();
        if !bindings.knows(read) {
            let of = bindings.rule.variables[bindings.rule.typed_alone(read).unwrap()].unwrap();
            let ways = prefixes(of, text).into_iter().flat_map(|length| {
                let sides = [read, pattern.unwrap_or(read)].map(|side| (side, &text[..length]));
                bindings.matching_all(sides).into_iter().map(move |way| (length, way))
            });
            return Ok(ways.collect());
        }
        let read = bindings.substitute(read);
        let Some(pattern) = pattern else {
            return Ok(Vec::from_iter(
                text.starts_with(&read).then(|| (read.len(), bindings.clone())),
            ));
        };
        let mut readings = Readings::new();
        for left in self.evaluate(&read)? {
            readings.extend(self.of_answer(&left, text)?);
        }
        let ways = |(length, value): (usize, Term)| {
            bindings.matching(pattern, &value).into_iter().map(move |way| (length, way))
        };
        Ok(readings.into_iter().flat_map(ways).collect())
    }

    /// The answers that an expression without variables can come to.
    fn evaluate(&mut self, expression: &[Item]) -> Result<Values, OutOfFuel> {
        self.burn(expression)?;
        let is_node = |item: &Item| matches!(item, Item::Node(..));
        let Some(at) = expression.iter().position(is_node) else {
            return Ok(Values::from([expression.to_vec()]));
        };
        let Item::Node(kind, operands) = &expression[at] else { unreachable!() };
        let mut lists: Vec<Vec<Term>> = vec![Vec::new()];
        for operand in operands.iter() {
            let answers = self.evaluate(operand)?;
            let extend =
                |list: Vec<Term>| answers.iter().map(move |it| [&list, from_ref(it)].concat());
            lists = lists.into_iter().flat_map(extend).collect();
        }
        let mut fronts = Values::new();
        for list in lists {
            let middles = match kind {
                Kind::Query => self.of_prefix(&list[0], &list[1], list[1].len())?,
                _ => Values::from([vec![node(*kind, list)]]),
            };
            self.join(&Values::from([expression[..at].to_vec()]), &middles, &mut fronts)?;
        }
        let (backs, mut values) = (self.evaluate(&expression[at + 1..])?, Values::new());
        self.join(&fronts, &backs, &mut values).map(|()| values)
    }
}
