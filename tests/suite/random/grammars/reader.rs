//! Reads rules that are known to be well written: those of the idioms, and of the built-in libraries.

use std::cell::OnceCell;

use super::tree::{Ahead, Item, Kind, Lookahead, Rule, Term, node, operator, terminals};
use super::types::{self, Type};

const LIBRARIES: [(&str, &str); 3] = [
    ("Combinators", include_str!("../../../../grammars/std/combinators.rag")),
    ("Maps", include_str!("../../../../grammars/std/maps.rag")),
    ("Numbers", include_str!("../../../../grammars/std/numbers.rag")),
];

pub fn library(name: &str) -> &'static [Rule] {
    thread_local!(static READ: [OnceCell<&'static [Rule]>; LIBRARIES.len()] = Default::default());
    let place = LIBRARIES.iter().position(|(it, _)| *it == name).unwrap();
    let read = || -> &[Rule] {
        let lines = LIBRARIES[place].1.lines().map(|line| line.split("//").next().unwrap());
        let of_rules = lines.filter(|line| !line.starts_with("Name:") && !line.contains("::="));
        rules(&of_rules.collect::<Vec<_>>().join("\n")).leak()
    };
    READ.with(|all| *all[place].get_or_init(read))
}

pub fn rules(text: &str) -> Vec<Rule> {
    let words = words(text);
    let mut reader = Reader { words: &words, names: Vec::new(), types: Vec::new() };
    std::iter::from_fn(|| (!reader.words.is_empty()).then(|| reader.rule())).collect()
}

/// An answer, without variables.
pub fn answer(text: &str) -> Term {
    Reader { words: &words(text), names: Vec::new(), types: Vec::new() }.term()
}

fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '&'
}

fn words(mut text: &str) -> Vec<&str> {
    let mut words = Vec::new();
    while let Some(first) = text.trim_start().chars().next() {
        text = text.trim_start();
        let length = match first {
            '\'' | '`' => text[1..].find(first).unwrap() + 2,
            '-' | '!' => 2,
            _ => text.find(|c| !is_in_name(c)).unwrap_or(text.len()).max(1),
        };
        words.push(text.split_at(length).0);
        text = &text[length..];
    }
    words
}

struct Reader<'a> {
    words: &'a [&'a str],
    /// The variables of the rule in hand.
    names: Vec<&'a str>,
    types: Vec<Option<&'static Type>>,
}

impl<'a> Reader<'a> {
    fn next(&mut self) -> &'a str {
        self.words.split_off_first().unwrap()
    }

    fn takes(&mut self, word: &str) -> bool {
        self.words.first() == Some(&word) && self.next() == word
    }

    fn expect(&mut self, word: &str) {
        assert!(self.takes(word), "{word} is missing before {:?}", self.words);
    }

    fn variable(&mut self, name: &'a str) -> usize {
        self.names.iter().position(|it| *it == name).unwrap_or_else(|| {
            self.names.push(name);
            self.types.push(None);
            self.names.len() - 1
        })
    }

    fn is_at_rule(&self) -> bool {
        match self.words {
            [] | [_, ":" | "!=", ..] => true,
            ["<", rest @ ..] => rest.iter().skip_while(|it| **it != ">").nth(1) == Some(&"->"),
            _ => false,
        }
    }

    fn rule(&mut self) -> Rule {
        let mut conditions = Vec::new();
        while !self.takes("<") {
            let name = self.next();
            let variable = self.variable(name);
            match self.next() {
                ":" => self.types[variable] = Some(types::named(&self.next()[1..])),
                _ => conditions.push((variable, self.term())),
            }
            self.expect(";");
        }
        let [mut head, value] = self.operands(">").try_into().unwrap();
        self.expect("->");
        let (mut body, mut lookaheads) = (Vec::new(), Vec::new());
        let is_void = self.takes("{") && self.takes("}");
        while !self.is_at_rule() {
            if self.takes("~") {
                let ahead = match self.part() {
                    token if token[0].signature().is_some() => Ahead::Token(token[0].clone()),
                    text => Ahead::Text(text),
                };
                lookaheads.push(Lookahead { before: body.len(), ahead });
            } else {
                body.extend(self.part());
            }
        }
        self.names.clear();
        let (variables, body) = (std::mem::take(&mut self.types), (!is_void).then_some(body));
        let (name, head, is_terse) = (None, head.remove(0), false);
        Rule { name, variables, conditions, head, value, body, lookaheads, is_terse }
    }

    fn operands(&mut self, end: &str) -> Vec<Term> {
        let mut operands = vec![self.term()];
        while self.takes(",") || self.takes("?") {
            operands.push(self.term());
        }
        self.expect(end);
        operands
    }

    fn term(&mut self) -> Term {
        let mut term = Vec::new();
        while self.words.first().is_some_and(|word| !",?;>])".contains(word)) {
            term.extend(self.part());
        }
        term
    }

    fn part(&mut self) -> Term {
        vec![match self.next() {
            "#" => return Vec::new(),
            word if word.starts_with('\'') => return terminals(word.trim_matches('\'')),
            "*" => Item::Wildcard,
            "<" => node(Kind::Pair, self.operands(">")),
            "(" => node(Kind::Query, self.operands(")")),
            word if word.starts_with('&') => Item::Variable(self.variable(word)),
            name if self.takes("[") => operator(name, self.operands("]")),
            name => operator(name, []),
        }]
    }
}
