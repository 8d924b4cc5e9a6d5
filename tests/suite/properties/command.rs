//! `rag test`, with properties, coverage and JSON.

use serde_json::{Value, json};

use crate::support::Folder;

const GRAMMAR: &str = "\
<S, Zero> -> '0'
@Next <S, Next[&n]> -> 's' <S, &n>
<Even[Zero], #> -> #
<Even[Next[Next[&n]]], #> -> <Even[&n]>
<Even[Minus[&n]], #> -> <Even[&n]>
Accept: 'ss0'
Always: <S, &n> => <Even[&n]>
Never: <S, Next[&n]> => <Even[&n]> <Even[Next[&n]]>
Never: <S, Next[&n]> => <Even[&n]>
Accept: (Even[Next[Next[Zero]]] ? #)
Accept: (Even[Next[Zero]] ? #)
Reject: '0'
Unique: S
";

fn test(options: &str) -> (i32, String, String) {
    let arguments = ["test", "g.rag", "--cases", "5", "--timeout", "600"];
    let arguments = Vec::from_iter(arguments.into_iter().chain(options.split_whitespace()));
    Folder::with(&[("g.rag", GRAMMAR)]).rag(&arguments)
}

fn objects(options: &str) -> Vec<Value> {
    let (_, out, _) = test(&format!("--format json {options}"));
    out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn json_has_an_object_for_each_test_and_property_in_order() {
    let objects = objects("");
    let heads = objects.iter().map(|it| json!([it["line"], it["kind"], it["passed"], it["cases"]]));
    let expected = json!([
        [6, "accept", true, null],
        [7, "always", false, 2],
        [8, "never", true, 5],
        [9, "never", false, 1],
        [10, "accept", true, null],
        [11, "accept", false, null],
        [12, "reject", false, null],
        [13, "unique", true, 5]
    ]);
    assert_eq!(Value::from_iter(heads), expected);
    let (always, found) = (&objects[1], &objects[1]["counterexample"]);
    assert_eq!(json!([always["file"], always["undecided"]]), json!(["g.rag", 0]));
    assert_eq!(json!([found["input"], found["value"]]), json!(["s0", "Next[Zero]"]));
}

#[test]
fn a_limit_leaves_a_property_open() {
    let (status, out, err) = test("--format json --max-steps 3");
    assert!(status == 3 && out.contains(r#""line":13,"kind":"unique","passed":null"#), "{out}");
    assert!(err.contains("g.rag:13:1: undecided: the limit of 3 steps was reached"), "{err}");
}

#[test]
fn a_report_gives_the_sentence_its_value_the_cause_and_the_seed() {
    let (status, out, err) = test("--seed 7");
    assert_eq!(status, 1);
    assert!(
        out.starts_with("FAIL g.rag: 4 passed, 4 failed\n     line 8: holds for 5 sentences\n"),
        "{out}"
    );
    for part in [
        "g.rag:7:1: failed: 's0' breaks this property\n  value: Next[Zero]\n  Even[Next[Zero]] has no value",
        "the property needs Even[Next[Zero]]",
        "found after 2 sentences, with --seed 7",
        "the pairs hold:\n    <Even[Zero], #>, by rule 3",
        "g.rag:11:1: failed: (Even[Next[Zero]] ? #) should have a value, but has none\n<query>: rejected: Even",
    ] {
        assert!(err.contains(part), "{part}\n{err}");
    }
    assert!(!err.contains("Property") && !err.contains("rule 0"), "{err}");
}

#[test]
fn coverage_counts_the_rules_in_the_proofs_of_what_passed() {
    let coverage = objects("--coverage").pop().unwrap();
    assert_eq!(json!([coverage["kind"], coverage["unused"]]), json!(["coverage", [5]]));
    let folder = Folder::with(&[("g.rag", GRAMMAR.split("Always").next().unwrap())]);
    let (_, out, _) = folder.rag(&["test", "g.rag", "--coverage"]);
    let rows = Vec::from_iter(out.lines().map(str::trim));
    let counted = [
        "coverage: 2 of 5 rules",
        "1  rule 1 for S (g.rag:1:1)",
        "2  rule 2 @Next for S (g.rag:2:1)",
    ];
    assert_eq!(rows[1..4], counted);
    assert!(rows[4].starts_with("never  rule 3"));
}

#[test]
fn a_misspelt_pair_in_a_property_is_warned_of() {
    let rules = "<S, A> -> 'a'\n<Wrong[A], #> -> #\nNever: <S, &v> => <Wrogn[&v]>";
    let (status, _, report) = Folder::with(&[("g.rag", rules)]).rag(&["test", "g.rag"]);
    assert_eq!(status, 0);
    assert!(report.starts_with("g.rag:3:") && report.contains("Wrogn"), "{report}");
}

#[test]
fn only_picks_a_property_by_its_name_and_a_duration_takes_the_place_of_the_usual_count() {
    let named = GRAMMAR.replace(
        "Never: <S, Next[&n]> => <Even[&n]> <",
        "@Parity Never: <S, Next[&n]> => <Even[&n]> <",
    );
    let folder = Folder::with(&[("g.rag", &named)]);
    let (status, out, _) = folder.rag(&[
        "test",
        "g.rag",
        "--only",
        "Parity",
        "--duration",
        "600",
        "--cases",
        "7",
        "--format",
        "json",
    ]);
    let object: Value = serde_json::from_str(&out).unwrap();
    assert_eq!(
        (status, json!([object["name"], object["passed"], object["cases"]])),
        (0, json!(["Parity", true, 7]))
    );
    let (_, out, _) =
        folder.rag(&["test", "g.rag", "--only", "Parity", "--duration", "0", "--format", "json"]);
    assert!(out.contains(r#""cases":0"#), "{out}");
    let (status, _, err) = folder.rag(&["test", "g.rag", "--only", "Parit"]);
    assert!(
        status == 2 && err.contains("no property is named Parit\n  help: there are Parity"),
        "{err}"
    );
}
