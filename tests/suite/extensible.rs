//! `grammars/languages/extensible.rag`, against an evaluator that knows nothing of grammars.

use std::collections::HashMap;
use std::fmt::Write;
use std::rc::Rc;

use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::TestRunner;

use crate::support::{limits, load, values};

const GRAMMAR: &str = "grammars/languages/extensible.rag";

/// Some start as others do, and some are there from the start.
const SYMBOLS: [&str; 9] = ["+", "-", "*", "++", "+-", "<", "<=", "=", "⊕"];
/// Each as it is written and in tenths, with the fixity that it mostly gets.
const PRECEDENCES: [(&str, u32, &str); 8] = [
    ("0", 0, "infixr"),
    ("5", 50, "infix"),
    ("6", 60, "infixl"),
    ("06.0", 60, "infixl"),
    ("6.5", 65, "infixr"),
    ("7", 70, "infixl"),
    ("9", 90, "infixl"),
    ("10", 100, "infixr"),
];
const FIXITIES: [&str; 3] = ["infixl", "infixr", "infix"];

/// The number that an expression comes to, given its two parameters, unless it overflows.
type Meaning = Rc<dyn Fn(i128, i128) -> Option<i128>>;

/// Writes a random program, and works out what it means as it goes.
struct Author<'a> {
    runner: &'a mut TestRunner,
    text: String,
    operators: HashMap<&'static str, (u32, Meaning)>,
    fixities: HashMap<u32, &'static str>,
    is_legal: bool,
}

impl<'a> Author<'a> {
    fn new(runner: &'a mut TestRunner) -> Self {
        let operators = HashMap::from([
            ("+", (60, Rc::new(i128::checked_add) as Meaning)),
            ("-", (60, Rc::new(i128::checked_sub) as Meaning)),
            ("*", (70, Rc::new(i128::checked_mul) as Meaning)),
        ]);
        let fixities = HashMap::from([(60, "infixl"), (70, "infixl")]);
        Self { runner, text: String::new(), operators, fixities, is_legal: true }
    }

    fn below(&mut self, bound: usize) -> usize {
        (0..bound).new_tree(self.runner).unwrap().current()
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    fn write(&mut self, token: &str) {
        let space = self.pick(&["", " ", " ", "\n"]);
        write!(self.text, "{token}{space}").unwrap();
    }

    fn program(&mut self) -> Meaning {
        for _ in 0..self.below(6) {
            let (symbol, (written, precedence, usual)) =
                (self.pick(&SYMBOLS), self.pick(&PRECEDENCES));
            let fixity = if self.below(10) == 0 { self.pick(&FIXITIES) } else { usual };
            for token in [fixity, written, "x", symbol, "xs", "="] {
                self.write(token);
            }
            let body = self.expression(1, true);
            self.write(";");
            self.is_legal &= *self.fixities.entry(precedence).or_insert(fixity) == fixity;
            self.operators.insert(symbol, (precedence, body));
        }
        self.expression(2, false)
    }

    fn expression(&mut self, depth: u32, is_body: bool) -> Meaning {
        let (mut operands, mut operators) = (vec![self.operand(depth, is_body)], Vec::new());
        for _ in 0..self.below(if is_body { 3 } else { 6 }) {
            operators.push(self.operator());
            operands.push(self.operand(depth, is_body));
        }
        self.group(&operands, &operators)
    }

    fn operator(&mut self) -> (u32, Meaning) {
        let symbol = self.pick(&SYMBOLS);
        let declared = self.operators.get(symbol).cloned();
        if declared.is_none() && self.below(100) > 0 {
            return self.operator();
        }
        self.write(symbol);
        self.is_legal &= declared.is_some();
        declared.unwrap_or_else(|| self.operators["+"].clone())
    }

    fn operand(&mut self, depth: u32, is_body: bool) -> Meaning {
        let (token, meaning): (String, Meaning) = match self.below(6) {
            0 if depth > 0 => {
                self.write("(");
                (")".into(), self.expression(depth - 1, is_body))
            }
            1 | 2 if is_body => ("x".into(), Rc::new(|x, _| Some(x))),
            3 | 4 if is_body => ("xs".into(), Rc::new(|_, xs| Some(xs))),
            _ => {
                let number = self.below(13) as i128;
                (number.to_string(), Rc::new(move |_, _| Some(number)))
            }
        };
        self.write(&token);
        meaning
    }

    /// Splits at the loosest operator: the last of them if they group to the left, else the first.
    fn group(&mut self, operands: &[Meaning], operators: &[(u32, Meaning)]) -> Meaning {
        let Some(loosest) = operators.iter().map(|operator| operator.0).min() else {
            return operands[0].clone();
        };
        let places: Vec<_> = (0..operators.len()).filter(|&i| operators[i].0 == loosest).collect();
        let fixity = self.fixities[&loosest];
        self.is_legal &= fixity != "infix" || places.len() == 1;
        let at = if fixity == "infixl" { places[places.len() - 1] } else { places[0] };
        let left = self.group(&operands[..=at], &operators[..at]);
        let right = self.group(&operands[at + 1..], &operators[at + 1..]);
        let operator = operators[at].1.clone();
        Rc::new(move |x, xs| operator(left(x, xs)?, right(x, xs)?))
    }
}

#[test]
fn random_programs_have_the_one_value_that_an_evaluator_gives_them() {
    let (grammar, mut runner) = (load(GRAMMAR), TestRunner::deterministic());
    let (mut accepted, mut rejected) = (0, 0);
    for _ in 0..600 {
        let mut author = Author::new(&mut runner);
        let Some(number) = author.program()(0, 0) else { continue };
        let expected = Vec::from_iter(author.is_legal.then(|| format!("'{number}'")));
        assert_eq!(values(&grammar, &author.text), expected, "{}", author.text);
        *(if author.is_legal { &mut accepted } else { &mut rejected }) += 1;
    }
    assert!(accepted > 300 && rejected > 50, "{accepted} accepted, {rejected} rejected");
}

#[test]
fn an_operator_that_groups_to_the_right_writes_continued_fractions() {
    // 355/113, with each of the three divisions cut at 12 places.
    let program = "infixr 8 a & b = a + 1 / b; 3 & 7 & 15 & 1";
    assert_eq!(values(&load(GRAMMAR), program), ["'3.141592920353'"]);
}

#[test]
fn a_parameter_is_known_only_in_its_own_body() {
    let grammar = load(GRAMMAR);
    for program in [
        "infixl 5 a ~ b = c; 1",
        "infixl 5 a ~ b = a; a",
        "infixl 5 a ~ b = a; infixl 5 c % d = a; 1",
        "infixl 5 a ~ a = a; 1",
    ] {
        assert!(values(&grammar, program).is_empty(), "{program}");
    }
}

#[test]
fn long_and_deep_expressions_take_linear_steps() {
    let grammar = load(GRAMMAR);
    for (before, after) in [("1 - ", ""), ("1 ~ ", ""), ("(1 * ", ")")] {
        let [small, large] = [200, 2000].map(|count| {
            let (before, after) = (before.repeat(count), after.repeat(count));
            let program = format!("infixr 5 a ~ b = a - b; {before}1{after}");
            let outcome = grammar.check(&program, &limits()).unwrap();
            assert_eq!(outcome.values().len(), 1);
            outcome.steps()
        });
        assert!(large < 15 * small, "{before}: {small} steps, then {large}");
    }
}
