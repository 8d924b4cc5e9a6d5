//! Random groups, against an evaluator that runs them as they are written.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::{assert_values, spelled, texts, with_expansion};
use crate::support::values;

const VARIABLES: [&str; 3] = ["&x", "&y", "&z"];
const LONGEST: usize = 5;

enum Item {
    Text(char),
    /// `</[ab]/, &variable>`.
    Letter(usize),
    /// `<'a' | 'bb', &variable>`.
    Choice(usize),
    Unless(char),
    Group {
        alternatives: Vec<Vec<Item>>,
        least: usize,
        most: Option<usize>,
        separator: Option<char>,
    },
}

type Bindings = [Option<String>; 3];
/// Where a way through some items ends, and what is known there.
type Ways = BTreeSet<(usize, Bindings)>;

fn draw(rng: &mut Rng, depth: usize) -> Item {
    let letter = if rng.bool() { 'a' } else { 'b' };
    match rng.u8(..if depth == 0 { 6 } else { 14 }) {
        0 | 1 => Item::Text(letter),
        2 | 3 => Item::Letter(rng.usize(..3)),
        4 => Item::Choice(rng.usize(..3)),
        5 => Item::Unless(letter),
        _ => {
            let counts = [
                (1, Some(1)),
                (0, Some(1)),
                (0, None),
                (1, None),
                (2, Some(2)),
                (1, Some(3)),
                (2, None),
                (0, Some(0)),
            ];
            let (least, most) = counts[rng.usize(..counts.len())];
            let separator = (most.is_none() && least < 2 && rng.bool()).then_some(letter);
            let alternatives = (0..rng.usize(1..3)).map(|_| sequence(rng, depth - 1)).collect();
            Item::Group { alternatives, least, most, separator }
        }
    }
}

fn sequence(rng: &mut Rng, depth: usize) -> Vec<Item> {
    (0..rng.usize(1..3)).map(|_| draw(rng, depth)).collect()
}

fn write(alternatives: &[Vec<Item>]) -> String {
    let item = |item: &Item| match item {
        Item::Text(c) => format!("'{c}'"),
        Item::Letter(variable) => format!("</[ab]/, {}>", VARIABLES[*variable]),
        Item::Choice(variable) => format!("<'a' | 'bb', {}>", VARIABLES[*variable]),
        Item::Unless(c) => format!("~'{c}'"),
        Item::Group { alternatives, least, most, separator } => {
            let suffix = match (least, most, separator) {
                (0, _, Some(c)) => format!(" ** '{c}'"),
                (_, _, Some(c)) => format!(" ++ '{c}'"),
                (1, Some(1), _) => String::new(),
                (0, Some(1), _) => "?".to_owned(),
                (0, None, _) => "*".to_owned(),
                (1, None, _) => "+".to_owned(),
                (_, None, _) => format!("{{{least},}}"),
                (_, Some(most), _) if least == most => format!("{{{least}}}"),
                (_, Some(most), _) => format!("{{{least},{most}}}"),
            };
            format!("({}){suffix}", write(alternatives))
        }
    };
    let sequence = |items: &Vec<Item>| Vec::from_iter(items.iter().map(item)).join(" ");
    Vec::from_iter(alternatives.iter().map(sequence)).join(" | ")
}

fn mentions(items: &[Item], variable: usize) -> bool {
    items.iter().any(|item| match item {
        Item::Letter(own) | Item::Choice(own) => *own == variable,
        Item::Group { alternatives, .. } => alternatives.iter().any(|it| mentions(it, variable)),
        _ => false,
    })
}

/// Each pair reads its value. So an empty round changes nothing, and a few rounds find all there is.
fn run(items: &[Item], input: &str, from: (usize, Bindings)) -> Ways {
    let step =
        |ways: Ways, item| ways.into_iter().flat_map(|way| run_item(item, input, way)).collect();
    items.iter().fold(Ways::from([from]), step)
}

fn run_item(item: &Item, input: &str, (at, known): (usize, Bindings)) -> Ways {
    let read = |variable: usize, texts: [&str; 2]| {
        let fits = |text: &&str| {
            input[at..].starts_with(*text)
                && known[variable].as_deref().is_none_or(|it| it == *text)
        };
        let bind = |text: &str| {
            let mut known = known.clone();
            known[variable] = Some(text.to_owned());
            (at + text.len(), known)
        };
        texts.into_iter().filter(fits).map(bind).collect()
    };
    let (alternatives, least, most, separator) = match item {
        Item::Text(c) => {
            return input[at..].starts_with(*c).then_some((at + 1, known)).into_iter().collect();
        }
        Item::Unless(c) => {
            return (!input[at..].starts_with(*c)).then_some((at, known)).into_iter().collect();
        }
        Item::Letter(variable) => return read(*variable, ["a", "b"]),
        Item::Choice(variable) => return read(*variable, ["a", "bb"]),
        Item::Group { alternatives, least, most, separator } => {
            (alternatives, *least, *most, *separator)
        }
    };
    let is_new = |it: usize| known[it].is_none() && mentions(std::slice::from_ref(item), it);
    let before =
        [0, 1, 2].map(|it| if is_new(it) { Some(String::new()) } else { known[it].clone() });
    let (mut all, mut ways) = (Ways::new(), Ways::from([(at, before)]));
    for round in 0..=most.unwrap_or(least + LONGEST + 1) {
        all.extend(ways.iter().filter(|_| round >= least).cloned());
        let separator = separator.filter(|_| round > 0).map(String::from).unwrap_or_default();
        for (at, so_far) in std::mem::take(&mut ways) {
            for items in alternatives.iter().filter(|_| input[at..].starts_with(&separator)) {
                for (end, own) in run(items, input, (at + separator.len(), known.clone())) {
                    let mut joined = so_far.clone();
                    for variable in (0..3).filter(|&it| is_new(it)) {
                        joined[variable].as_mut().unwrap().extend(own[variable].as_deref());
                    }
                    ways.insert((end, joined));
                }
            }
        }
    }
    all
}

#[test]
fn random_groups_have_the_values_that_a_direct_evaluator_finds() {
    let (rng, inputs, mut accepted) = (&mut Rng::with_seed(0), texts("ab", LONGEST), 0);
    for _ in 0..300 {
        let body = Vec::from_iter((0..rng.usize(1..3)).map(|_| sequence(rng, 2)));
        let used =
            Vec::from_iter((0..3).filter(|&it| body.iter().any(|items| mentions(items, it))));
        let arguments = |of: &dyn Fn(usize) -> String| {
            used.iter().fold("V[#".to_owned(), |all, &it| all + ", " + &of(it)) + "]"
        };
        let text =
            format!("<S, {}> -> {}", arguments(&|it| VARIABLES[it].to_owned()), write(&body));
        let grammars = with_expansion(&text);
        for input in &inputs {
            let ways = body.iter().flat_map(|items| run(items, input, Default::default()));
            let whole = ways.filter(|(end, _)| *end == input.len());
            let found = whole.map(|(_, known)| {
                arguments(&|it| spelled(known[it].as_deref().unwrap_or_default()))
            });
            let expected = Vec::from_iter(BTreeSet::from_iter(found));
            accepted += usize::from(!expected.is_empty());
            // The longer inputs have many values, whose derivations show nothing new.
            match input.len() {
                ..=3 => assert_values(&grammars, input, &expected, &text),
                _ => assert_eq!(values(&grammars[0], input), expected, "on {input:?} by\n{text}"),
            }
        }
    }
    assert!(accepted > 1000, "only {accepted} inputs were accepted");
}
