//! Random rules with `otherwise`, against trying every value for each variable.

use std::collections::BTreeSet;

use fastrand::Rng;
use rag::Grammar;

use super::{assert_refused, assert_values, texts, with_expansion};
use crate::support::parse;

/// In a pattern, `x` and `y` are variables, and `a` and `b` terminals.
struct Head {
    patterns: [String; 2],
    /// Whether `x` is typed to be all `a`s.
    is_typed: bool,
    /// What `x` has to differ from.
    other: Option<char>,
    is_otherwise: bool,
}

fn write(pattern: &str) -> String {
    let part = |c| if "xy".contains(c) { format!("&{c} ") } else { format!("'{c}' ") };
    pattern.chars().map(part).collect::<String>() + "#"
}

impl Head {
    fn draw(rng: &mut Rng) -> Self {
        let mut pattern =
            || (0..rng.usize(..5).div_ceil(3)).map(|_| b"xxyyab"[rng.usize(..6)] as char).collect();
        let patterns: [String; 2] = [pattern(), pattern()];
        let has = |c| patterns.concat().contains(c);
        let other = (has('x') && rng.u8(..3) == 0).then(|| if has('y') { 'y' } else { 'a' });
        Self { is_typed: has('x') && rng.u8(..4) == 0, other, is_otherwise: rng.bool(), patterns }
    }

    fn rule(&self, number: usize) -> String {
        let premises = [
            self.is_otherwise.then(|| "otherwise; ".to_owned()),
            self.is_typed.then(|| "&x : &AS; ".to_owned()),
            self.other.map(|other| format!("&x != {}; ", write(&other.to_string()))),
        ];
        let [first, second] = self.patterns.each_ref().map(|it| write(it));
        format!(
            "{}<F[{first}, {second}], R{number}> -> #\n",
            String::from_iter(premises.into_iter().flatten())
        )
    }

    fn fits(&self, arguments: [&String; 2], all: &[String]) -> bool {
        all.iter().flat_map(|x| all.iter().map(move |y| (x, y))).any(|(x, y)| {
            let value = |pattern: &str| pattern.replace('x', x).replace('y', y);
            (0..2).all(|it| value(&self.patterns[it]) == *arguments[it])
                && !(self.is_typed && x.contains('b'))
                && self.other.is_none_or(|other| value(&other.to_string()) != *x)
        })
    }
}

#[test]
fn a_rule_with_otherwise_takes_just_what_fits_none_above_it() {
    let (rng, all, mut loaded) = (&mut Rng::with_seed(0), texts("ab", 2), 0);
    for _ in 0..200 {
        let heads = Vec::from_iter((0..rng.usize(2..5)).map(|_| Head::draw(rng)));
        let start = "&AS ::= /a*/ <S, &v> -> </[ab]*/, &p> ',' </[ab]*/, &q> <F[&p, &q], &v>\n";
        let text =
            heads.iter().enumerate().fold(start.to_owned(), |text, (at, it)| text + &it.rule(at));
        let loads = Grammar::parse("test.rag", &text).is_ok();
        let (grammars, mut used) = (loads.then(|| with_expansion(&text)), BTreeSet::new());
        for (p, q) in all.iter().flat_map(|p| all.iter().map(move |q| (p, q))) {
            let fitting =
                Vec::from_iter((0..heads.len()).filter(|&it| heads[it].fits([p, q], &all)));
            let applying =
                fitting.iter().copied().filter(|&it| !heads[it].is_otherwise || it == fitting[0]);
            let expected = Vec::from_iter(applying.clone().map(|number| format!("R{number}")));
            grammars.iter().for_each(|it| assert_values(it, &format!("{p},{q}"), &expected, &text));
            used.extend(applying);
        }
        assert!(loads || used.len() < heads.len(), "every rule can apply in\n{text}");
        loaded += usize::from(loads);
    }
    assert!(loaded > 100, "only {loaded} grammars load");
}

#[test]
fn a_derivation_by_a_rule_that_otherwise_rules_out_does_not_verify() {
    for above in ["<F['a', &y], #>", "<F['a', 'b'], #>", "&x != &y; <F[&x, &y], #>"] {
        let grammar = |word| {
            parse(&format!("<S, #> -> <F['a', 'b']> {above} -> {{}} {word} <F[&p, &q], #> -> 'x'"))
        };
        assert_refused(&grammar(""), &grammar("otherwise;"), "x");
    }
}
