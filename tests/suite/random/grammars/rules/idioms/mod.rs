//! Families of everyday grammars, in the many ways that people write them.
//!
//! A fast path has to tell its shape from one that is only like it, so some are then spoiled a little.

mod environments;
mod judgments;
mod ladders;
mod regular;

use super::super::reader::library;
use super::super::tree::{Item, Rule, operator};
use super::super::types::SOME;
use super::{Author, Notation};

/// Ways for the start to use an idiom's `Main`.
const STARTS: [&str; 12] = [
    "<S, &v> -> <Main, &v>",
    "<S, &v> -> <Main, &v>",
    "<S, &v> -> <Main, &v>",
    "<S, &v> -> <Main, &v>",
    "<S, &v> -> <Main, &v> 'a'",
    "<S, #> -> <Main, &dropped>",
    "<S, K> -> 'b' <Main, &dropped> ';'",
    "<S, P[&v, &w]> -> <Main, &v> <Main, &w>",
    "<S, &v> -> <Main, &v> ';' <Main, &v>",
    "&v != #; <S, &v> -> <Main, &v>",
    "<S, &v> -> <&later, &v> <Later, &later>  <Later, Main> -> ';'",
    "&text : &ANY; <S, &v> -> &text <Same[(Main ? &text)], &v>  <Same[&v], &v> -> #
     <S, #> -> 'é' <Main, &dropped>",
];

impl Author<'_> {
    /// Writes an operator `Main`, and a rule of the start that runs it.
    pub(super) fn idiom(&mut self) {
        let first = self.sample.rules.len();
        let (name, write) = self.pick::<(_, fn(&mut Self))>(&[
            ("regular operators", Self::regular),
            ("regular operators", Self::regular),
            ("ladders", Self::ladder),
            ("environments as syntax", Self::own_environment),
            ("environments in maps", Self::map_environment),
            ("judgments", Self::judgments),
            ("dropped values", Self::dropping),
        ]);
        self.sample.idiom = Some(name);
        write(self);
        while self.chance(25) {
            let place = self.rng.usize(first..self.sample.rules.len());
            self.spoil(place);
        }
        self.operators.push(("Main", 0));
        let start = self.pick(&STARTS).to_owned();
        let with_mark = |rule: String, text| rule.replace(&format!("'{text}'"), &self.mark(text));
        let start = ["a", "b", ";"].into_iter().fold(start, with_mark);
        self.write(&start);
    }

    fn spoil(&mut self, place: usize) {
        let mut rule = self.sample.rules[place].clone();
        match self.rng.u8(..6) {
            0 => rule.value.extend(self.literal()),
            1 => rule.value.reverse(),
            2 => {
                let variable = self.rng.choice(0..rule.variables.len());
                rule.conditions.extend(variable.map(|variable| (variable, self.literal())));
            }
            3 | 4 if self.notation == Notation::Whole && rule.body.is_some() => {
                self.add_lookahead(&mut rule);
            }
            3 => self.sample.rules.push(Rule { value: vec![operator("K", [])], ..rule.clone() }),
            _ => {
                let others = vec![self.operators[0], rule.head.signature().unwrap()];
                let operators = std::mem::replace(&mut self.operators, others);
                self.current = 1;
                let rules = self.any_rules();
                self.sample.rules.extend(rules);
                self.operators = operators;
            }
        }
        self.sample.rules[place] = rule;
    }

    fn write_one_of(&mut self, choices: &[&str]) {
        let rules = self.pick(choices);
        self.write(rules);
    }

    /// Imports a library if the rules so far need it, or copies in those of its rules that they need.
    fn import(&mut self, name: &'static str) {
        let own = self.sample.rules.len();
        let (mut next, mut unused) = (0, library(name).iter().collect::<Vec<_>>());
        while let Some(rule) = self.sample.rules.get(next) {
            let needed: Vec<_> = rule.items().into_iter().map(Item::signature).collect();
            let copied = unused.extract_if(.., |it| needed.contains(&it.head.signature()));
            self.sample.rules.extend(copied.cloned());
            next += 1;
        }
        if next > own && self.notation == Notation::Whole && self.chance(85) {
            self.sample.rules.truncate(own);
            self.sample.imports.push(name);
        }
    }

    /// An answer that generates `text`, perhaps as a token.
    fn word(&mut self, text: &str) -> String {
        if self.chance(self.taste.tokens) { format!("`{text}`") } else { format!("'{text}'") }
    }

    /// The same as an element of a body.
    fn mark(&mut self, text: &str) -> String {
        if self.chance(self.taste.tokens) { format!("<`{text}`, *>") } else { format!("'{text}'") }
    }

    /// Writes `Word`, which reads a name and has it as its value.
    fn names(&mut self) {
        if self.chance(self.taste.tokens) {
            self.sample.kinds.retain(|kind| **kind != SOME);
            self.sample.kinds.insert(0, &SOME);
            return self.write("<Word, &w> -> <SOME, &w>");
        }
        self.write_one_of(&[
            "&w : &SOME; <Word, &w> -> &w",
            "&w : &SOME; <Word, &w> -> &w",
            "&c : &ONE; <Word, &c> -> &c",
            "&c : &ONE; <Word, &c> -> &c  &c : &ONE; <Word, &c &w> -> &c <Word, &w>",
        ]);
    }
}
