//! The meaning of a grammar as a least fixed point, computed with no thought for speed.
//!
//! A table holds the values known so far for each atom and exact text. Each round works every entry
//! out afresh from the rules, trying every way to cut the text, until a round adds nothing.

use std::collections::BTreeSet;
use std::rc::Rc;
use std::slice::from_ref;

use rustc_hash::FxHashMap;

use super::bindings::Bindings;
use super::grammars::tree::{Item, Kind, Rule, Term, node, size};

/// The deepest calls and the largest terms that are followed.
const MOST: (usize, usize) = (150, 200);

#[derive(Debug)]
pub struct OutOfFuel;

type Values = BTreeSet<Term>;

/// A pair's two components, and the stretch of text that it has to generate.
type Goal<'a> = (&'a [Term], &'a [Item]);

pub struct Naive<'a> {
    rules: &'a [Rule],
    /// The values of each atom and text, and the round in which they were last worked out.
    table: FxHashMap<(Item, Term), (Rc<Values>, usize)>,
    round: usize,
    has_grown: bool,
    depth: usize,
    fuel: usize,
}

impl<'a> Naive<'a> {
    pub fn new(rules: &'a [Rule], fuel: usize) -> Self {
        Self { rules, table: FxHashMap::default(), round: 0, has_grown: false, depth: 0, fuel }
    }

    /// All values of `text` under `answer`.
    pub fn values(&mut self, answer: &[Item], text: &[Item]) -> Result<Values, OutOfFuel> {
        loop {
            (self.round, self.has_grown) = (self.round + 1, false);
            let values = self.of_answer(answer, text)?;
            if !self.has_grown {
                return Ok(values);
            }
        }
    }

    fn burn(&mut self, term: &[Item]) -> Result<(), OutOfFuel> {
        let size = size(term);
        self.fuel = self.fuel.checked_sub(1 + size / 16).ok_or(OutOfFuel)?;
        if self.depth > MOST.0 || size > MOST.1 { Err(OutOfFuel) } else { Ok(()) }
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

    /// Definition 19.
    fn of_answer(&mut self, answer: &[Item], text: &[Item]) -> Result<Values, OutOfFuel> {
        self.burn(answer)?;
        let Some((atom, others)) = answer.split_first() else {
            return Ok(text.is_empty().then(Vec::new).into_iter().collect());
        };
        let mut values = Values::new();
        for (front, back) in cuts(text, others.is_empty()) {
            let fronts = match atom {
                Item::Terminal(_) if front != from_ref(atom) => continue,
                Item::Terminal(_) => Rc::new(Values::from([front.to_vec()])),
                _ => self.of_operator(atom, front)?,
            };
            if !fronts.is_empty() {
                let backs = self.of_answer(others, back)?;
                self.join(&fronts, &backs, &mut values)?;
            }
        }
        Ok(values)
    }

    fn of_operator(&mut self, atom: &Item, text: &[Item]) -> Result<Rc<Values>, OutOfFuel> {
        self.burn(text)?;
        let key = (atom.clone(), text.to_vec());
        let (known, round) = self.table.entry(key.clone()).or_default();
        let known = Rc::clone(known);
        if std::mem::replace(round, self.round) == self.round {
            return Ok(known);
        }
        let mut values = Values::new();
        self.depth += 1;
        for rule in self.rules.iter().filter(|rule| rule.is_for(atom)) {
            let Some(body) = &rule.body else { continue };
            for bindings in Bindings::new(rule).matching(from_ref(&rule.head), from_ref(atom)) {
                self.cut(body, text, &[], &bindings, &mut values)?;
            }
        }
        self.depth -= 1;
        self.has_grown |= values != *known;
        let values = Rc::new(values);
        self.table.insert(key, (Rc::clone(&values), self.round));
        Ok(values)
    }

    /// Shares `text` out among `body` in every way, and adds the rule's values to `values`.
    /// A pair is among the `goals` from when it has a stretch until its left component is known.
    fn cut<'t>(
        &mut self,
        body: &'t [Item],
        text: &'t [Item],
        goals: &[Goal<'t>],
        bindings: &Bindings,
        values: &mut Values,
    ) -> Result<(), OutOfFuel> {
        self.burn(&[])?;
        if let Some(ready) = goals.iter().position(|(sides, _)| bindings.knows(&sides[0])) {
            let mut goals = goals.to_vec();
            let (sides, stretch) = goals.remove(ready);
            for left in self.evaluate(&bindings.substitute(&sides[0]))? {
                for value in self.of_answer(&left, stretch)? {
                    for next in bindings.matching(&sides[1], &value) {
                        self.cut(body, text, &goals, &next, values)?;
                    }
                }
            }
        } else if let Some((element, body)) = body.split_first() {
            for (stretch, text) in cuts(text, body.is_empty()) {
                let (literal, goal) = match element {
                    Item::Node(Kind::Pair, sides) => {
                        (typed_alone(bindings.rule, &sides[0]), Some((&**sides, stretch)))
                    }
                    _ => (Some(from_ref(element)), None),
                };
                let ways = literal.map(|literal| bindings.matching(literal, stretch));
                for next in ways.unwrap_or_else(|| vec![bindings.clone()]) {
                    self.cut(body, text, &[goals, goal.as_slice()].concat(), &next, values)?;
                }
            }
        } else if text.is_empty() {
            for next in bindings.completions() {
                if goals.is_empty() {
                    values.extend(self.evaluate(&next.substitute(&next.rule.value))?);
                } else {
                    self.cut(body, text, goals, &next, values)?;
                }
            }
        }
        Ok(())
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
                Kind::Query => self.of_answer(&list[0], &list[1])?,
                _ => Values::from([vec![node(*kind, list)]]),
            };
            self.join(&Values::from([expression[..at].to_vec()]), &middles, &mut fronts)?;
        }
        let (backs, mut values) = (self.evaluate(&expression[at + 1..])?, Values::new());
        self.join(&fronts, &backs, &mut values).map(|()| values)
    }
}

/// `left`, if it is one typed variable. That stands for terminals, which generate only themselves.
pub fn typed_alone<'t>(rule: &Rule, left: &'t [Item]) -> Option<&'t [Item]> {
    matches!(left, [Item::Variable(n)] if rule.variables[*n].is_some()).then_some(left)
}

/// Each way to cut `text` in two, or if the front `is_last`, only the way that leaves nothing.
fn cuts(text: &[Item], is_last: bool) -> impl Iterator<Item = (&[Item], &[Item])> {
    (if is_last { text.len() } else { 0 }..=text.len()).map(|cut| text.split_at(cut))
}
