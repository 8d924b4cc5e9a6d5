//! Where the readings of an input part.

use std::collections::BTreeSet;

use rag::Grammar;

use crate::many_values::{SUMS, TWO_READINGS};
use crate::support::{Folder, gallery, limits, parse};

/// Each ambiguity of `input` as `start..end answer: rule value | …`.
fn ambiguities(grammar: &str, input: &str) -> Vec<String> {
    let outcome = parse(grammar).recognize(input, &limits()).unwrap();
    let show = |ambiguity: &rag::Ambiguity| {
        let readings = ambiguity.readings().map(|(rule, value)| format!("{rule} {value}"));
        let readings = Vec::from_iter(readings).join(" | ");
        format!("{:?} {}: {readings}", ambiguity.span(), ambiguity.answer())
    };
    outcome.ambiguities().unwrap().iter().map(show).collect()
}

#[test]
fn only_the_innermost_stretches_are_listed() {
    let both = "E: 2 Add[Add[N, N], N] | 2 Add[N, Add[N, N]]";
    assert_eq!(ambiguities(SUMS, "n+n+n+n"), [format!("0..5 {both}"), format!("2..7 {both}")]);
    assert_eq!(ambiguities(SUMS, "n*(n+n+n)"), [format!("3..8 {both}")]);
    assert_eq!(ambiguities(SUMS, "n*(n+n)"), [""; 0]);
    assert_eq!(ambiguities(TWO_READINGS, "b;a;b;"), ["2..3 Item: 3 Name | 4 Keyword"]);
}

#[test]
fn equal_values_count() {
    let grammar = "<S, #> -> <S, &a> <S, &b>  <S, #> -> 'a'";
    assert_eq!(ambiguities(grammar, "aaa"), ["0..3 S: 1 # | 1 #"]);
    assert_eq!(ambiguities("<S, #> -> <S, #>  <S, #> -> 'a'", "a"), ["0..1 S: 1 # | 2 #"]);
}

#[test]
fn a_reading_that_leads_nowhere_is_none() {
    let grammar = "<S, #> -> <A, X> 'b'  <S, #> -> <A, &v> 'c'  <A, X> -> 'a'  <A, Y> -> 'a'";
    assert_eq!(ambiguities(grammar, "ab"), [""; 0]);
    assert_eq!(ambiguities(grammar, "ac"), ["0..1 A: 3 X | 4 Y"]);
}

#[test]
fn the_end_of_a_right_recursive_list_is_found() {
    let grammar = "<S, 'a' &v> -> 'a' <S, &v>  <S, One> -> 'a'  <S, Two> -> 'aa'";
    assert_eq!(ambiguities(grammar, "aaaaaa"), ["4..6 S: 1 'a' One | 3 Two"]);
}

#[test]
fn values_that_are_looked_into_part_where_they_are_made() {
    let grammar = "<S, &k> -> '(' <A, &v> ')' <Kind[&v], &k>  <A, X> -> 'a'  <A, Y> -> 'a'  <Kind[&v], Of[&v]> -> #";
    assert_eq!(ambiguities(grammar, "(a)"), ["1..2 A: 2 X | 3 Y"]);
}

#[test]
fn the_rule_around_answers_for_types_concatenations_and_queries() {
    let typed = "&A ::= /a+/  &x : &A; &y : &A; &z : &A; <S, Cut[&x, &y, &z]> -> &x &y &z";
    let cuts = "1 Cut['a', 'a', 'aa'] | 1 Cut['a', 'aa', 'a'] | 1 Cut['aa', 'a', 'a']";
    assert_eq!(ambiguities(typed, "aaaa"), [format!("0..4 S: {cuts}")]);
    let optional = "<A, #> -> #  <A, X> -> 'a'  <B, #> -> #  <B, Y> -> 'a'";
    assert_eq!(
        ambiguities(&format!("<S, &v> -> <A B, &v>  {optional}"), "a"),
        ["0..1 S: 1 X | 1 Y"]
    );
    assert_eq!(ambiguities(&format!("Start: A B  {optional}"), "a"), ["0..1 A B: 1 Y | 2 X"]);
    let asked = format!("<T, &v> -> '-' <S, &v>  <S, (A B ? 'a')> -> 'x'  {optional}");
    assert_eq!(ambiguities(&asked, "-x"), ["1..2 S: 2 X | 2 Y"]);
}

#[test]
fn the_rounds_of_a_cycle_of_queries_are_no_readings() {
    let grammar =
        "<S, (A ? 'a')> -> 'x'  <A, One> -> 'a'  <A, Two> -> <(A ? 'a') 'never', #>  <One, #> -> #";
    assert_eq!(ambiguities(grammar, "x"), [""; 0]);
}

#[test]
fn countless_readings_take_a_few_times_the_steps_of_one_proof() {
    let splits =
        "<A, &v> -> 'a' <A, &v>  <A, &v> -> <B, &v>  <B, &v> -> 'a' <B, &v>  <B, End> -> #";
    let cases = [
        (TWO_READINGS, "a;".repeat(3000), 3000),
        (SUMS, vec!["n"; 80].join("+"), 78),
        (splits, "a".repeat(3000), 1),
    ];
    for (grammar, input, count) in cases {
        let grammar = parse(grammar);
        // The verdict alone may come from an automaton, which knows of no readings.
        let steps = grammar.prove(&input, &limits().max_values(1)).unwrap().steps();
        let outcome = grammar.recognize(&input, &limits().max_steps(20 * steps)).unwrap();
        assert_eq!(outcome.ambiguities().map(<[_]>::len), Ok(count));
    }
}

/// A context-free grammar whose rules read something. `A` to `C` are its nonterminals.
struct ContextFree(Vec<(u8, Vec<u8>)>);

impl ContextFree {
    fn random(rng: &mut fastrand::Rng) -> Self {
        let mut rules = vec![(b'A', vec![b'a']), (b'B', vec![b'a']), (b'C', vec![b'b'])];
        for _ in 0..rng.usize(2..6) {
            let body = (0..rng.usize(2..5)).map(|_| b"aabAABC"[rng.usize(..7)]).collect();
            rules.push((b"AABC"[rng.usize(..4)], body));
        }
        Self(rules)
    }

    fn load(&self) -> Grammar {
        let rule = |(number, (head, body)): (usize, &(u8, Vec<u8>))| {
            let (mut value, mut text) = (String::new(), String::new());
            for (place, symbol) in body.iter().map(|&it| char::from(it)).enumerate() {
                if symbol.is_lowercase() {
                    text += &format!(" '{symbol}'");
                } else {
                    (value, text) =
                        (format!("{value} &v{place}"), format!("{text} <{symbol}, &v{place}>"));
                }
            }
            format!("<{}, R{number}{value}> ->{text}\n", char::from(*head))
        };
        parse(&self.0.iter().enumerate().map(rule).collect::<String>())
    }

    /// Each way for `body` to derive a stretch, as the stretches of its nonterminals.
    fn splits(
        &self,
        body: &[u8],
        input: &[u8],
        (from, to): (usize, usize),
    ) -> Vec<Vec<(u8, usize, usize)>> {
        let Some((&first, rest)) = body.split_first() else {
            return vec![Vec::new(); usize::from(from == to)];
        };
        let mut all = Vec::new();
        for end in (from + 1..=to).filter(|end| end + rest.len() <= to) {
            let own = first.is_ascii_uppercase().then_some((first, from, end));
            if own.map_or(input[from..end] == [first], |own| !self.ways(own, input).is_empty()) {
                let rests = self.splits(rest, input, (end, to)).into_iter();
                all.extend(rests.map(|rest| own.into_iter().chain(rest).collect()));
            }
        }
        all
    }

    fn ways(
        &self,
        (head, from, to): (u8, usize, usize),
        input: &[u8],
    ) -> Vec<Vec<(u8, usize, usize)>> {
        let rules = self.0.iter().filter(|(own, _)| *own == head);
        rules.flat_map(|(_, body)| self.splits(body, input, (from, to))).collect()
    }

    fn innermost(&self, input: &[u8]) -> Vec<(usize, usize)> {
        let (mut pending, mut seen, mut found) =
            (vec![(b'A', 0, input.len())], BTreeSet::new(), BTreeSet::new());
        while let Some(node) = pending.pop() {
            let ways = self.ways(node, input);
            found.extend((ways.len() > 1).then_some((node.1, node.2)));
            pending.extend(ways.into_iter().flatten().filter(|&child| seen.insert(child)));
        }
        let holds = |outer: &(usize, usize)| {
            found.iter().any(|it| it != outer && outer.0 <= it.0 && it.1 <= outer.1)
        };
        found.iter().copied().filter(|it| !holds(it)).collect()
    }
}

#[test]
fn the_stretches_are_those_found_by_trying_every_split() {
    let (mut rng, mut ambiguous) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..300 {
        let rules = ContextFree::random(&mut rng);
        let grammar = rules.load();
        for _ in 0..12 {
            let input: String =
                (0..rng.usize(3..9)).map(|_| if rng.u8(..5) > 0 { 'a' } else { 'b' }).collect();
            let outcome = grammar.recognize(&input, &limits()).unwrap();
            let spans =
                outcome.ambiguities().unwrap().iter().map(|it| (it.span().start, it.span().end));
            let expected = rules.innermost(input.as_bytes());
            assert_eq!(Vec::from_iter(spans), expected, "{:?} on {input}", rules.0);
            ambiguous += usize::from(!expected.is_empty());
        }
    }
    assert!(ambiguous > 200, "only {ambiguous} inputs were ambiguous");
}

#[test]
fn the_command_shows_them() {
    let folder = Folder::with(&[("sums.rag", SUMS), ("two.rag", TWO_READINGS)]);
    let long = format!("({})+n+n", "n*(".repeat(12) + "n" + &")".repeat(12));
    let runs = [
        ("two stretches", vec!["sums.rag", "n+n*n+n", "--ambiguities"]),
        ("none", vec!["sums.rag", "n+n", "--ambiguities"]),
        ("long values", vec!["sums.rag", &long]),
        (
            "long values, with the option",
            vec!["sums.rag", &long, "--ambiguities", "--max-values=1"],
        ),
        ("JSON", vec!["two.rag", "b;a;", "--ambiguities", "--format=json"]),
    ];
    insta::assert_snapshot!(gallery(runs.map(|(title, arguments)| {
        let (status, out, report) = folder.rag(&[&["check"], &arguments[..]].concat());
        assert_eq!(status, 0);
        (title, out + &report)
    })));
}

#[test]
fn a_stretch_ends_before_the_layout_of_its_last_token() {
    let rules = "Name ::= /[a-z]+/  <Sum, Add[&a, &b]> -> <Sum, &a> `+` <Sum, &b> <Nothing>
        <Sum, &x> -> <Name, &x> <Mark>  <Nothing, #> -> #
        <Mark, #> -> #  <Mark, #> -> '! '  <Mark, #> -> '?' ``";
    for layout in ["Layout: / +/", "Layout: Gap  <Gap, #> -> ~' '  <Gap, #> -> ' ' <Gap>"] {
        let grammar = parse(&format!("Start: Sum  {layout}  {rules}"));
        for (input, span) in [
            ("a + b + c   ", 0..9),
            ("  a+b+c", 2..7),
            ("a + b + c ?  ", 0..11),
            ("a + b + c ! ", 0..12),
        ] {
            let outcome = grammar.recognize(input, &limits()).unwrap();
            let spans = Vec::from_iter(outcome.ambiguities().unwrap().iter().map(|it| it.span()));
            assert_eq!(spans, [span], "{layout} on {input:?}");
        }
    }
}
