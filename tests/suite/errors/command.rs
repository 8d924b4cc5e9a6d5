//! `--recover`, `--brief` and `--strict`.

use serde_json::{Value, json};

use crate::support::Folder;

const SCOPES: &str = include_str!("../../cases/messages/scopes.rag");

#[test]
fn positions_in_json_count_the_file_as_it_was_given() {
    let folder =
        Folder::with(&[("g.rag", SCOPES), ("in", "let a = 1;\r\nlet b = 2 + ;\r\nlet c = z;\r\n")]);
    let (status, out, _) =
        folder.rag(&["check", "g.rag", "-f", "in", "--recover", "--spans", "--format", "json"]);
    let told: Value = serde_json::from_str(&out).unwrap();
    let errors = json!([
        {"span": [24, 25], "line": 2, "column": 13, "message": "expected an expression, found `;`"},
        {"span": [35, 36], "line": 3, "column": 9, "message": "z is not declared"},
    ]);
    assert_eq!((status, &told["verdict"], &told["errors"]), (1, &json!("reject"), &errors));
    assert_eq!(told["repair"]["edits"][0]["span"], json!([24, 24]));
    assert_eq!(told["repair"]["term"][2]["args"][1][0]["span"], json!([35, 36]));
    let (_, out, _) = folder.rag(&["check", "g.rag", "-f", "in", "--recover", "--format", "json"]);
    assert!(out.contains(r#""value":"Let['a'"#) && !out.contains(r#""term""#), "{out}");
}

#[test]
fn a_final_line_end_that_the_grammar_wants_is_no_error() {
    let folder = Folder::with(&[
        ("g.rag", include_str!("../../cases/recovery/indented.rag")),
        ("in", "a = = b\nc = d\ne = f\n"),
    ]);
    let (_, _, report) = folder.rag(&["check", "g.rag", "-f", "in", "--recover", "--brief"]);
    assert_eq!(report.matches("error:").count(), 1, "{report}");
}

#[test]
fn a_brief_report_says_nothing_of_the_grammar() {
    let bare = "Import: Lists\n<S, #> -> </[a-z]/, &x> <Contains[#, &x]> <Undefined>";
    let folder =
        Folder::with(&[("g.rag", SCOPES), ("bare.rag", bare), ("in", "let a = bee;\nlet = 2;")]);
    let report = "\
in:1:9: error: bee is not declared
  1 | let a = bee;
    |         ^^^
in:2:5: error: expected a name, found `=`
  2 | let = 2;
    |     ^
";
    let told = folder.rag(&["check", "g.rag", "-f", "in", "--recover", "--brief"]);
    assert_eq!(told, (1, "reject\n".to_owned(), report.to_owned()));
    let (_, _, report) = folder.rag(&["check", "bare.rag", "a", "--brief"]);
    assert!(report.starts_with("<input>:1:2: error: ") && report.lines().count() == 3, "{report}");
    assert!(["Contains", "rule", ".rag"].iter().all(|word| !report.contains(word)), "{report}");
}

#[test]
fn strict_takes_an_incomplete_accept_for_undecided() {
    let folder = Folder::with(&[
        ("g.rag", "<S, 'a' &x> -> <S, &x>\n<S, #> -> 'x'"),
        ("one.rag", "<S, #> -> 'x'"),
    ]);
    let status =
        |arguments: &[&str]| folder.rag(&[&["check", "--max-steps", "5000"], arguments].concat()).0;
    assert_eq!(
        [
            status(&["g.rag", "x"]),
            status(&["g.rag", "x", "--strict"]),
            status(&["g.rag", "x", "--strict", "-q"])
        ],
        [0, 3, 3]
    );
    assert_eq!(
        [status(&["one.rag", "x", "--strict"]), status(&["one.rag", "y", "--strict"])],
        [0, 1]
    );
}
