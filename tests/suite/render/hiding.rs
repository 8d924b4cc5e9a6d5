//! `--hide`.

use rag::{Format, Outcome, Rendering, Verdict};
use serde_json::Value as Json;

use super::{IMP, PEANO_ADD, TWO_ROUNDS, hiding, page_data, rag};
use crate::support::{grammars_in, limits, load, parse, render};

const NESTED: &str = "
    <S, (A ? 'b')> -> <A, #> <A C, #>
    <A, #> -> <B, #>  <B, #> -> 'b'  <C, #> -> #";

#[test]
fn a_hidden_operator_is_a_leaf_unless_it_runs_beside_another() {
    let outcome = parse(NESTED).derive("bb", &limits()).unwrap();
    assert_eq!(
        hiding(&outcome, Format::Tree, &["A", "B"]),
        "\
<S, #>         0..2  'bb'  rule 1
├─ <A, #>      0..1  'b'   rule 2, folded
├─ <A C, #>    1..2  'b'   rules 2 4
│  └─ <B, #>   1..2  'b'   rule 3
└─ (A?b) => #  0..1  'b'   rule 2, folded
"
    );
    let written = |format| hiding(&outcome, format, &["A"]);
    assert_eq!(written(Format::Dot).matches("[label=<").count(), 5);
    assert_eq!(
        page_data(&written(Format::Html))["derivations"][0]["nodes"].as_array().unwrap().len(),
        5
    );
    assert_eq!(written(Format::Inference).matches(r"{\vdots}").count(), 2);
    assert_eq!(written(Format::Inference).matches(r"\textit{B}").count(), 1);
    assert_eq!(written(Format::Proof), render(&outcome, Rendering::new(Format::Proof)));
}

#[test]
fn a_hidden_library_leaves_only_the_calls_into_it() {
    let outcome = load(IMP).prove(TWO_ROUNDS, &limits()).unwrap();
    let [whole, folded] =
        [&[][..], &["Numbers"]].map(|names| hiding(&outcome, Format::Tree, names));
    let others = |tree: &str| tree.lines().filter(|line| !line.contains("Numbers:")).count();
    assert_eq!(others(&whole), others(&folded));
    // Each round has a comparison and two sums, and one more comparison ends the loop.
    assert_eq!(folded.matches("Numbers:").count(), 7);
    assert!(whole.matches("Numbers:").count() > 7);
}

/// Asserts that the moves of a page lead through the derivation's configurations, and that one which
/// stands for several steps marks a pair and its text.
fn assert_moves_replay(outcome: &Outcome, name: &str) -> usize {
    let data = page_data(&hiding(outcome, Format::Html, &[name]));
    let text = render(outcome, Rendering::new(Format::Text).unicode(true));
    let (mut lines, mut merged) = (text.lines().filter(|line| !line.is_empty()), 0);
    let number = |json: &Json| json.as_u64().unwrap() as usize;
    let spell = |runs: &Json| -> String {
        runs.as_array().unwrap().iter().map(|run| &run.as_str().unwrap()[1..]).collect()
    };
    let cut = |cells: &[char], margins: &Json| {
        let (start, end) = (number(&margins[0]), cells.len() - number(&margins[1]));
        [&cells[..start], &cells[start..end], &cells[end..]].map(String::from_iter)
    };
    for derivation in data["derivations"].as_array().unwrap() {
        let mut before = Vec::new();
        for step in derivation["steps"].as_array().unwrap() {
            let [head, _, tail] = cut(&before, &step["keep"]);
            let after = head + &spell(&step["put"]) + &tail;
            let line = lines.nth(number(&step["steps"]) - 1).unwrap();
            assert_eq!(after, line.trim_start_matches("⇒ "));
            let after: Vec<char> = after.chars().collect();
            if step["steps"] != 1 {
                let mut marks = [cut(&before, &step["old"]), cut(&after, &step["new"])];
                marks.rotate_left(number(&step["depth"]) % 2);
                let [[_, pair, _], [_, text, _]] = marks;
                let node = &derivation["nodes"][number(&step["node"])];
                assert!(pair.starts_with('⟨') && pair.ends_with('⟩'), "{pair}");
                let bare = |text: &str| text.replace(['\'', 'λ', ' '], "");
                assert_eq!(bare(&text), bare(&spell(&node["text"])));
                merged += 1;
            }
            before = after;
        }
    }
    assert_eq!(lines.next(), None);
    merged
}

#[test]
fn the_page_takes_one_move_for_all_the_steps_of_a_hidden_operator() {
    let (head, mut merged) = (regex::Regex::new(r"(?m)^<(\w+)").unwrap(), 0);
    for path in grammars_in("grammars/thesis") {
        let (grammar, source) = (load(&path), std::fs::read_to_string(&path).unwrap());
        let names = head.captures_iter(&source).map(|found| found[1].to_owned());
        let tests = grammar
            .tests()
            .into_iter()
            .filter(|test| test.verdict() == Verdict::Accept && !test.is_query());
        let Some(test) = tests.min_by_key(|test| test.input().len().abs_diff(5)) else { continue };
        let outcome = grammar.derive(test.input(), &limits()).unwrap();
        for name in std::collections::BTreeSet::from_iter(names) {
            merged += assert_moves_replay(&outcome, &name);
        }
    }
    assert!(merged > 30, "{merged}");
}

#[test]
fn the_option_can_be_repeated_and_refuses_what_it_cannot_hide() {
    let tree = rag(&[PEANO_ADD, "s0+s0", "--format", "tree", "--hide", "N", "--hide", "R"])
        .assert()
        .success();
    let tree = String::from_utf8_lossy(&tree.get_output().stdout);
    assert!(tree.lines().all(|line| !line.contains("<N, 0>") && !line.contains("(D?")), "{tree}");
    for (format, name, why) in [
        ("tree", "Numbrs", "did you mean Numbers?"),
        ("dot", "value", "did you mean Value?"),
        ("html", "Add[&x]", "cannot hide Add[&x]: no operator with rules"),
        ("text", "Numbers", "--hide needs --format tree, dot, html or inference"),
    ] {
        let run =
            rag(&[IMP, "x := 1", "--format", format, "--hide", name]).assert().code(2).stdout("");
        let error = String::from_utf8_lossy(&run.get_output().stderr);
        assert!(error.contains(why), "{error}");
    }
}
