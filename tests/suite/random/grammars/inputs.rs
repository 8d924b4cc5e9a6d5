//! Inputs that a random grammar has a fair chance to accept, or to reject late.

use fastrand::Rng;

use super::tree::{Item, Kind, Rule, start};

const SHORT: [&str; 11] = ["", "a", "b", "aa", "ab", "ba", "bb", "aaa", "aab", "aba", "bab"];
/// For each sketch, the rules that it applies before it looks for a way to end.
const EFFORTS: [usize; 8] = [1, 2, 3, 4, 6, 9, 20, 40];
const LONGEST: usize = 60;

/// Distinct inputs, shortest first.
pub fn inputs(rules: &[Rule], rng: &mut Rng) -> Vec<String> {
    let mut inputs: Vec<String> = SHORT.map(String::from).into();
    for effort in EFFORTS {
        let mut sketch = Sketch { rules, rng, effort, calls: 0, text: Vec::new() };
        sketch.run(&start());
        let mut text = sketch.text;
        text.truncate(LONGEST);
        inputs.push(text.iter().collect());
        if !text.is_empty() && rng.u8(..3) == 0 {
            let place = rng.usize(..text.len());
            text.splice(place..place + rng.usize(..2), rng.choice(['a', 'b', 'é']));
            inputs.push(text.iter().collect());
        }
    }
    inputs.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
    inputs.dedup();
    inputs
}

/// Writes out random rules as if they were context-free, and guesses at their variables.
struct Sketch<'a> {
    rules: &'a [Rule],
    rng: &'a mut Rng,
    effort: usize,
    calls: usize,
    text: Vec<char>,
}

impl Sketch<'_> {
    fn run(&mut self, atom: &Item) {
        self.calls += 1;
        let has_pairs = |rule: &Rule| {
            rule.body.iter().flatten().any(|item| matches!(item, Item::Node(Kind::Pair, _)))
        };
        let (apt, others): (Vec<&Rule>, _) = (self.rules.iter().filter(|rule| rule.is_for(atom)))
            .partition(|rule| has_pairs(rule) == (self.calls <= self.effort));
        let rule = self.rng.choice(apt).or_else(|| self.rng.choice(others));
        let Some(rule) = rule.filter(|_| self.calls < 4 * LONGEST) else { return };
        // A variable is often what the last pair read.
        let mut last = Vec::new();
        for element in rule.body.iter().flatten() {
            let (atoms, from) = match element {
                Item::Node(Kind::Pair, sides) => (sides[0].as_slice(), self.text.len()),
                _ => (std::slice::from_ref(element), self.text.len()),
            };
            for atom in atoms {
                match atom {
                    Item::Terminal(c) => self.text.push(*c),
                    Item::Node(..) => self.run(atom),
                    Item::Variable(variable) => match rule.variables[*variable] {
                        Some(of) => self.text.extend(self.rng.choice(of.members).unwrap().chars()),
                        None => self.text.extend(last.iter().take(LONGEST)),
                    },
                }
            }
            if !matches!(element, Item::Terminal(_)) {
                last = self.text[from..].to_vec();
            }
        }
    }
}
