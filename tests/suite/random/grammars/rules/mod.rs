//! Random rules that always load, and that mostly generate something.

mod idioms;
mod notation;
mod shapes;

use fastrand::Rng;

use super::Sample;
use super::tree::{Item, Kind, Rule, Signature, Term, node, terminals};
use super::types::{FINITE_TYPES, ONE, TYPES, Type};

/// The operators that can have rules of any shape.
const RUNNABLE: [Signature; 6] = [("S", 0), ("A", 0), ("F", 1), ("B", 0), ("G", 2), ("H", 1)];
/// Operators that never have any.
const DATA: [Signature; 2] = [("K", 0), ("P", 2)];
const LITERALS: [&str; 12] = ["a", "a", "a", "a", "b", "b", "b", "b", "ab", "ba", "aab", "é"];

#[derive(Clone, Copy, PartialEq)]
pub enum Notation {
    Whole,
    /// Without tokens, lookahead, wildcards, names and imports, so that Definition 21 says all there is to say.
    Core,
}

/// How often a grammar uses each feature, in percent. Each is absent from many grammars, since a
/// fast path may only be taken where some feature is missing.
struct Taste {
    queries: u8,
    types: u8,
    conditions: u8,
    value_patterns: u8,
    operators: u8,
    meta_syntax: u8,
    forward_references: u8,
    unguarded_recursion: u8,
    shapes: u8,
    shared_starts: u8,
    tokens: u8,
    lookaheads: u8,
    wildcards: u8,
    names: u8,
}

struct Author<'a> {
    rng: &'a mut Rng,
    taste: Taste,
    operators: Vec<Signature>,
    notation: Notation,
    /// What is written so far.
    sample: Sample,
    /// The place of the operator whose rules are being written, and the value they all have, if any.
    current: usize,
    constant: Option<Term>,
    /// The variables of the rule in hand: the types of all, the bound ones, and the free ones.
    variables: Vec<Option<&'static Type>>,
    bound: Vec<usize>,
    free: Vec<usize>,
}

pub fn sample(notation: Notation, rng: &mut Rng) -> Sample {
    let is_whole = u8::from(notation == Notation::Whole);
    // A grammar with tokens often has no other text.
    let tokens = is_whole * rng.choice([0, 0, 0, 0, 30, 70, 100, 100]).unwrap();
    let mut often = |most: u8| if rng.bool() { rng.u8(most / 3..=most) } else { 0 };
    let mut taste = Taste {
        queries: often(30),
        types: often(40),
        conditions: often(40),
        value_patterns: often(35),
        operators: often(35),
        meta_syntax: often(40),
        forward_references: often(60),
        unguarded_recursion: often(70),
        shapes: often(100),
        shared_starts: often(60),
        tokens,
        lookaheads: is_whole * often(50),
        wildcards: is_whole * often(100),
        names: is_whole * often(60),
    };
    if tokens == 100 && rng.bool() {
        taste = Taste { queries: 0, types: 0, meta_syntax: 0, shapes: 0, lookaheads: 0, ..taste };
    }
    let has_idiom = rng.u8(..100) < 50;
    // An idiom is mostly alone, since what chance writes is seldom regular or deterministic.
    let has_others = !has_idiom || rng.u8(..4) == 0;
    let is_chosen = |&(name, _): &Signature| name == "S" || has_others && rng.bool();
    let operators: Vec<_> = RUNNABLE.into_iter().filter(is_chosen).collect();
    let (count, (sample, variables, bound, free)) = (operators.len(), Default::default());
    let (current, constant) = (0, None);
    let mut author = Author {
        rng,
        taste,
        operators,
        notation,
        sample,
        current,
        constant,
        variables,
        bound,
        free,
    };
    author.declare_tokens();
    if has_idiom {
        author.idiom();
    }
    for place in (0..count).filter(|_| has_others) {
        let rules = author.rules_of(place);
        let rules: Vec<Rule> = rules.into_iter().map(|rule| author.with_lookaheads(rule)).collect();
        author.sample.rules.extend(rules);
    }
    author.with_abbreviations()
}

impl Author<'_> {
    fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    fn literal(&mut self) -> Term {
        terminals(self.pick(&LITERALS))
    }

    fn rules_of(&mut self, place: usize) -> Vec<Rule> {
        self.current = place;
        self.constant =
            self.chance(15).then(|| if self.rng.bool() { self.literal() } else { Vec::new() });
        if self.chance(self.taste.shapes) {
            return self.shape();
        }
        let mut rules = vec![self.base_rule()];
        if self.chance(40) {
            let is_left = self.chance(self.taste.unguarded_recursion / 2);
            let letters = self.pick(&[&["a", "b"][..], &["a", "b"], &["a"], &["ab", "a", "b"]]);
            rules.extend(letters.iter().map(|letter| self.loop_rule(letter, is_left)));
        }
        let fewest = usize::from(place == 0 || rules.len() == 1);
        rules.extend((0..self.rng.usize(fewest..=2)).flat_map(|_| self.any_rules()));
        self.rng.shuffle(&mut rules);
        rules
    }

    /// A rule that takes any arguments and calls nothing.
    fn base_rule(&mut self) -> Rule {
        let head = self.head(|author| vec![author.bind(None)]);
        let body = if self.rng.bool() { self.text() } else { Vec::new() };
        self.finish(head, |author| author.expression(1, false), Some(body))
    }

    /// A rule that reads a letter and calls its own operator, with something around that value.
    fn loop_rule(&mut self, letter: &str, is_left: bool) -> Rule {
        let head = self.head(Self::argument_pattern);
        let read = if self.chance(self.taste.types) { self.text() } else { self.reading(letter) };
        let [prefix, suffix] = [60, 30].map(|odds| {
            if self.constant.is_none() && self.chance(odds) {
                self.part(1, true)
            } else {
                Vec::new()
            }
        });
        let call = self.apply(self.operators[self.current], |author| author.expression(0, false));
        let result = vec![self.bind(None)];
        let pair = vec![node(Kind::Pair, [vec![call], result.clone()])];
        let body = if is_left { [pair, read] } else { [read, pair] };
        self.finish(head, |_| [prefix, result, suffix].concat(), Some(body.concat()))
    }

    /// A rule of any shape, or two that start alike.
    fn any_rules(&mut self) -> Vec<Rule> {
        let head = self.head(Self::argument_pattern);
        if self.chance(3) {
            return vec![self.finish(head, |_| Vec::new(), None)];
        }
        let mut start = Vec::new();
        self.lengthen(&mut start);
        let scope = (self.variables.clone(), self.bound.clone(), self.free.clone());
        let mut rules = vec![self.end_rule(head.clone(), start.clone())];
        if self.chance(self.taste.shared_starts) {
            (self.variables, self.bound, self.free) = scope;
            rules.push(self.end_rule(head, start));
        }
        rules
    }

    fn lengthen(&mut self, body: &mut Term) {
        for _ in 0..self.pick(&[0, 1, 1, 1, 2]) {
            let is_guarded = (body.iter().flat_map(|element| element.sides().0))
                .any(|item| matches!(item, Item::Terminal(_)) || self.sample.is_token(item));
            let may_recur = is_guarded || self.chance(self.taste.unguarded_recursion);
            body.extend(if self.chance(35) { self.text() } else { vec![self.pair(may_recur)] });
        }
    }

    fn end_rule(&mut self, head: Item, mut body: Term) -> Rule {
        self.lengthen(&mut body);
        // A pair that is moved to the left may come before what binds its variables.
        for place in 1..body.len() {
            if matches!(body[place], Item::Node(Kind::Pair, _))
                && self.chance(self.taste.forward_references)
            {
                body[self.rng.usize(..place)..=place].rotate_right(1);
            }
        }
        self.finish(head, |author| author.expression(2, true), Some(body))
    }

    fn head(&mut self, argument: impl FnMut(&mut Self) -> Term) -> Item {
        self.apply(self.operators[self.current], argument)
    }

    fn finish(
        &mut self,
        head: Item,
        value: impl FnOnce(&mut Self) -> Term,
        body: Option<Term>,
    ) -> Rule {
        let value = self.constant.clone().unwrap_or_else(|| value(self));
        let mut conditions = Vec::new();
        while conditions.len() < 2 && self.chance(self.taste.conditions) {
            let Item::Variable(variable) = self.variable() else { break };
            conditions.push((variable, self.expression(1, false)));
        }
        let variables = std::mem::take(&mut self.variables);
        (self.bound, self.free) = Default::default();
        let (name, lookaheads, is_terse) = Default::default();
        Rule { name, variables, conditions, head, value, body, lookaheads, is_terse }
    }

    fn apply(
        &mut self,
        (name, arity): Signature,
        mut argument: impl FnMut(&mut Self) -> Term,
    ) -> Item {
        node(Kind::Operator(name), (0..arity).map(|_| argument(self)))
    }

    fn any_operator(&mut self) -> Signature {
        if self.chance(self.taste.tokens / 8) {
            return self.any_token().signature().unwrap();
        }
        let choices = [&self.operators[..], &DATA].concat();
        self.pick(&choices)
    }

    /// A new variable, which whatever it is put in will bind.
    fn bind(&mut self, of: Option<&'static Type>) -> Item {
        self.bound.push(self.variables.len());
        self.variables.push(of);
        Item::Variable(self.variables.len() - 1)
    }

    fn bind_typed(&mut self) -> Item {
        let of = self.pick(&TYPES);
        self.bind(Some(of))
    }

    fn bind_any(&mut self) -> Item {
        if self.chance(self.taste.types / 2) { self.bind_typed() } else { self.bind(None) }
    }

    /// A bound variable, or a terminal if there is none.
    fn bound_variable(&mut self) -> Item {
        self.rng.choice(&self.bound).map_or(Item::Terminal('a'), |&number| Item::Variable(number))
    }

    /// As [`Self::bound_variable`], or now and then a free one.
    fn variable(&mut self) -> Item {
        if !self.chance(self.taste.types / 4) {
            return self.bound_variable();
        }
        if self.free.is_empty() || self.chance(30) {
            let of = self.pick(&FINITE_TYPES);
            self.free.push(self.variables.len());
            self.variables.push(Some(of));
        }
        Item::Variable(self.free[self.rng.usize(..self.free.len())])
    }

    fn argument_pattern(&mut self) -> Term {
        if self.rng.bool() { vec![self.bind_any()] } else { self.pattern() }
    }

    fn pattern(&mut self) -> Term {
        if self.chance(self.taste.operators) {
            let operator = self.any_operator();
            let mut pattern = vec![self.apply(operator, Self::argument_pattern)];
            pattern.extend(self.chance(30).then(|| self.bind(None)));
            return pattern;
        }
        match self.rng.u8(..11) {
            0 => Vec::new(),
            1 => self.literal(),
            2 | 3 => [self.literal(), vec![self.bind_any()]].concat(),
            4 => [vec![self.bind_any()], self.literal()].concat(),
            5 => vec![self.bind_any(), self.bind_any()],
            6 => vec![self.bind(Some(&ONE)), self.bind(None)],
            7 => vec![self.bind(None), self.bind(Some(&ONE))],
            8 => [vec![self.bind(None)], self.literal(), vec![self.bind(None)]].concat(),
            9 => vec![self.bind_any(), self.bound_variable()],
            _ => vec![self.bound_variable()],
        }
    }

    fn expression(&mut self, depth: usize, may_query: bool) -> Term {
        let parts = self.pick(&[0, 1, 1, 1, 1, 2, 2, 3]);
        (0..parts).flat_map(|_| self.part(depth, may_query)).collect()
    }

    fn part(&mut self, depth: usize, may_query: bool) -> Term {
        if depth > 0 && may_query && self.chance(self.taste.queries) {
            vec![self.query(depth - 1)]
        } else if depth > 0 && self.chance(self.taste.operators) {
            let operator = self.any_operator();
            vec![self.apply(operator, |author| author.expression(depth - 1, may_query))]
        } else if self.chance(if self.bound.is_empty() { 20 } else { 70 }) {
            vec![self.variable()]
        } else {
            self.literal()
        }
    }

    fn query(&mut self, depth: usize) -> Item {
        let may_recur = self.chance(30);
        let meta = self.meta_syntax(depth, may_recur);
        node(Kind::Query, [meta, self.expression(depth.max(1), depth > 0)])
    }

    /// Something to run. Unless it `may_recur`, it names only operators after the current one.
    fn meta_syntax(&mut self, depth: usize, may_recur: bool) -> Term {
        let atoms = self.pick(&[1, 1, 1, 1, 1, 1, 1, 2, 2, 3]);
        let first = if may_recur { 0 } else { self.current + 1 };
        let atom = |_| {
            if self.chance(self.taste.meta_syntax) {
                vec![self.bound_variable()]
            } else if depth > 0 && self.chance(self.taste.queries / 2) {
                vec![self.query(depth - 1)]
            } else if first == self.operators.len() || (atoms > 1 && self.chance(35)) {
                if self.chance(self.taste.tokens) {
                    vec![self.any_token()]
                } else {
                    self.part(0, false)
                }
            } else {
                let operator = self.operators[self.rng.usize(first..self.operators.len())];
                vec![self.apply(operator, |author| match author.chance(author.taste.shapes) {
                    true => author.runnable(2),
                    false => author.expression(depth, depth > 0),
                })]
            }
        };
        (0..atoms).flat_map(atom).collect()
    }

    fn pair(&mut self, may_recur: bool) -> Item {
        let mut left = match self.chance(self.taste.types / 3) {
            true => vec![self.bind_typed()],
            false => self.meta_syntax(2, may_recur),
        };
        // Standing alone would bind a free variable, after others have relied on its being free.
        if matches!(left[..], [Item::Variable(alone)] if self.free.contains(&alone)) {
            left.extend(self.literal());
        }
        let is_pattern = self.chance(self.taste.value_patterns);
        let right = if is_pattern { self.pattern() } else { vec![self.bind_any()] };
        node(Kind::Pair, [left, right])
    }

    fn text(&mut self) -> Term {
        if self.chance(self.taste.tokens) {
            vec![self.token_pair()]
        } else if self.chance(self.taste.types) {
            vec![self.bind_typed()]
        } else if self.chance(self.taste.meta_syntax) {
            vec![self.bound_variable()]
        } else if self.current > 0 && self.chance(self.taste.operators.min(self.taste.queries)) {
            // Only a query's input can hold an operator.
            let operator = self.any_operator();
            vec![self.apply(operator, |author| vec![author.bound_variable()])]
        } else {
            self.literal()
        }
    }
}
