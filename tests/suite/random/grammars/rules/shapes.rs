//! Shapes of one operator that are common in real grammars and have fast paths, but that chance would seldom write.

use super::super::tree::{Item, Kind, Rule, Term, node, terminals};
use super::super::types::ONE;
use super::Author;

impl Author<'_> {
    /// All rules of the current operator, in one of the shapes that its arity allows.
    pub(super) fn shape(&mut self) -> Vec<Rule> {
        let arity = self.operators[self.current].1;
        let mut rules = match (arity, self.rng.u8(..4)) {
            (0, 0 | 1) if self.current > 0 => return vec![self.reader()],
            (1, 0 | 1) => vec![self.base_rule(), self.star()],
            (2, 0..3) => return (0..arity).map(|option| self.choice(option)).collect(),
            _ => {
                let reads = self.pick(&[&["a"][..], &["a", "b"], &["é", "b"], &[""], &["", "é"]]);
                let mut rules = vec![self.base_rule()];
                rules.extend(reads.iter().map(|letter| self.run(letter)));
                rules
            }
        };
        if self.current == 0 || self.chance(30) {
            rules.extend(self.any_rules());
        }
        rules
    }

    /// A head whose arguments are plain variables, with those variables.
    fn plain_head(&mut self) -> (Item, Vec<Term>) {
        let head = self.head(|author| vec![author.bind(None)]);
        (head, self.bound.iter().map(|&variable| vec![Item::Variable(variable)]).collect())
    }

    /// A pair that runs `left`, and the variable that takes its value.
    fn running(&mut self, left: Term) -> (Item, Item) {
        let result = self.bind(None);
        (node(Kind::Pair, [left, vec![result.clone()]]), result)
    }

    /// A rule that only reads text.
    fn reader(&mut self) -> Rule {
        let (head, parts) = (self.plain_head().0, self.rng.usize(1..=2));
        let part = |_| if self.rng.bool() { vec![self.bind_typed()] } else { self.literal() };
        let body = (0..parts).flat_map(part).collect();
        self.finish(head, |author| author.expression(1, false), Some(body))
    }

    /// `<F[&a], &first &rest> -> <&a, &first> <F[&a], &rest>`.
    fn star(&mut self) -> Rule {
        let (head, arguments) = self.plain_head();
        let (once, first) = self.running(arguments[0].clone());
        let (again, rest) = self.running(vec![head.clone()]);
        self.finish(head, |_| vec![first, rest], Some(vec![once, again]))
    }

    /// `<G[&a, &b], &v> -> <&a, &v>`, or the same for another argument.
    fn choice(&mut self, option: usize) -> Rule {
        let (head, arguments) = self.plain_head();
        let (pair, result) = self.running(arguments[option].clone());
        self.finish(head, |_| vec![result], Some(vec![pair]))
    }

    /// A rule that reads `letter`, or any one if that is empty, beside a call just like its own.
    fn run(&mut self, letter: &str) -> Rule {
        let head = self.plain_head().0;
        let read =
            if letter.is_empty() { self.bind(Some(&ONE)) } else { terminals(letter).remove(0) };
        let (again, rest) = self.running(vec![head.clone()]);
        let mut value = if self.chance(70) { vec![read.clone(), rest] } else { vec![rest] };
        let mut body = vec![read, again];
        if self.chance(25) {
            body.reverse();
            value.reverse();
        }
        self.finish(head, |_| value, Some(body))
    }

    /// An argument that is fit to be run: a word, an operator, or a chain of them such as an environment.
    pub(super) fn runnable(&mut self, depth: usize) -> Term {
        let operator = self.rng.choice(self.operators[self.current..].iter().copied());
        match operator.filter(|_| depth > 0 && self.chance(60)) {
            Some(operator) => vec![self.apply(operator, |author| author.runnable(depth - 1))],
            None if self.chance(30) => vec![self.bound_variable()],
            None if self.chance(self.taste.tokens) => vec![self.any_token()],
            None => self.literal(),
        }
    }
}
