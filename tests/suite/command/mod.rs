//! The command line's promises to scripts: exit codes, JSON, pipes and colour.

mod files;
mod folders;
#[cfg(unix)]
mod terminal;

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::support::Folder;

const INCREMENT: &str = include_str!("../../../grammars/thesis/peano-increment.rag");
const ECHO: &str = "&TEXT ::= /(?s).*/  &t : &TEXT; <S, &t> -> &t";
const MIXED: &str = "<S, 'yes'> -> 'y'  <S, &v> -> 'loop' <G[#], &v>  <G[&a], &v> -> <G[&a 'a'], &v>  <G['b'], #> -> #";

fn objects(out: &str) -> Vec<Value> {
    out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn spawn(folder: &Folder, arguments: &[&str]) -> std::process::Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_rag"));
    command
        .current_dir(folder.path(""))
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap()
}

#[test]
fn check_prints_one_object_for_each_input() {
    let folder = Folder::with(&[("g.rag", INCREMENT), ("whole", "0"), ("lines", "s0\n\n")]);
    let (status, out, _) =
        folder.rag(&["check", "g.rag", "ss0", "s1", "-f", "whole", "--format", "json"]);
    let open = [3, 1].map(|rule| json!({"rule": rule, "offset": 0, "line": 1, "column": 1}));
    let failure = json!({"offset": 1, "line": 1, "column": 2, "expected": ["'0'", "'s'"], "open": open,
        "span": [1, 2], "message": "expected '0' or 's', found '1'"});
    let expected = [
        json!({"input": "ss0", "verdict": "accept", "complete": true, "values": ["'sss0'"]}),
        json!({"input": "s1", "verdict": "reject", "complete": true, "values": [], "failure": failure}),
        json!({"file": "whole", "verdict": "accept", "complete": true, "values": ["'s0'"]}),
    ];
    assert_eq!((status, objects(&out)), (1, expected.to_vec()));
    let (status, out, _) =
        folder.rag(&["check", "g.rag", "0", "--max-steps", "1", "--format", "json"]);
    let undecided = json!({"input": "0", "verdict": "undecided", "complete": false, "values": [], "limit": "steps"});
    assert_eq!((status, objects(&out)), (3, vec![undecided]));
    let lines =
        objects(&folder.rag(&["check", "g.rag", "--lines", "-f", "lines", "--format", "json"]).1);
    let places: Vec<Value> = lines
        .iter()
        .map(|line| json!([line["file"], line["line"], line["input"], line["verdict"]]))
        .collect();
    assert_eq!(places, [json!(["lines", 1, "s0", "accept"]), json!(["lines", 2, "", "reject"])]);
}

#[test]
fn derive_exports_terms_axioms_and_rules() {
    let folder = Folder::with(&[("or.rag", include_str!("../../../grammars/thesis/or.rag"))]);
    let (status, out, _) =
        folder.rag(&["derive", "or.rag", "T", "--start", "BOOL", "--format", "json"]);
    let start = json!([{"op": "BOOL", "args": []}]);
    let steps = json!([
        {"text": "<BOOL, T>", "term": [{"pair": [start, ["T"]]}]},
        {"text": "T", "term": ["T"], "axiom": 1, "rules": [3], "inverted": false},
    ]);
    let expected = json!({"format": 1, "grammar": "Or", "start": start, "input": "T", "verdict": "accept", "complete": true,
        "results": [{"value": "'T'", "term": ["T"], "steps": steps}]});
    assert_eq!((status, objects(&out)), (0, vec![expected]));
    let (status, out, _) = folder.rag(&["derive", "or.rag", "T", "--format", "json"]);
    let rejected = &objects(&out)[0];
    assert_eq!(
        (status, &rejected["results"], &rejected["failure"]["expected"]),
        (1, &json!([]), &json!(["'∨'"]))
    );
}

#[test]
fn an_error_outranks_undecided_which_outranks_a_rejection() {
    let folder = Folder::with(&[
        ("g.rag", MIXED),
        ("broken.rag", "<S, &v> -> #"),
        ("library.rag", "<F[&a], #> -> #"),
    ]);
    let status =
        |arguments: &[&str]| folder.rag(&[&["check", "--max-steps", "500"], arguments].concat()).0;
    assert_eq!(status(&["g.rag", "y", "y"]), 0);
    assert_eq!(status(&["g.rag", "y", "n"]), 1);
    assert_eq!(status(&["g.rag", "loop", "n"]), 3);
    assert_eq!(status(&["g.rag", "loop", "-f", "missing"]), 2);
    assert_eq!(status(&["library.rag", "", "--start", "F[#]"]), 0);
    for wrong in [
        &["broken.rag", "y"][..],
        &["missing.rag", "y"],
        &["library.rag", ""],
        &["g.rag", "y", "--start", "F["],
        &["g.rag", "--timeout=-1"],
    ] {
        assert_eq!(status(wrong), 2, "{wrong:?}");
    }
    assert_eq!(folder.rag(&["check", "g.rag", "n", "--quiet"]), (1, String::new(), String::new()));
}

#[test]
fn test_tells_failures_from_limits_and_from_errors() {
    let with = |tests: &str| format!("{MIXED}\n{tests}");
    let folder = Folder::with(&[
        ("good/a.rag", &with("Accept: 'y' => 'yes'  Reject: 'n'")),
        ("good/deeper/b.rag", &with("Accept: 'y'")),
        ("wrong.rag", &with("Accept: 'y' => 'no'  Accept: 'n'  Reject: 'y'")),
        ("open.rag", &with("Reject: 'loop'")),
        ("empty/notes.txt", ""),
    ]);
    let run = |path| {
        let (status, out, _) = folder.rag(&["test", path, "--max-steps", "500"]);
        (status, out.lines().last().unwrap().to_owned())
    };
    assert_eq!(run("good"), (0, "3 passed, 0 failed".to_owned()));
    assert_eq!(run("wrong.rag"), (1, "0 passed, 3 failed".to_owned()));
    assert_eq!(run("open.rag"), (3, "0 passed, 0 failed, 1 undecided".to_owned()));
    assert_eq!(run("empty").0, 2);
}

#[test]
fn trace_shows_the_candidate_sets_of_chapter_5() {
    let folder = Folder::with(&[
        ("g.rag", include_str!("../../../grammars/thesis/abc-queries.rag")),
        ("left.rag", include_str!("../../../grammars/thesis/triple-left.rag")),
    ]);
    let (status, out, _) = folder.rag(&["trace", "g.rag", "abc"]);
    // R1 to R4 and the first sub-parse of section 5.6.2.
    let schemas = [
        "(<S, w1>, w1)",
        "(<A, w2><(B?w2), w3><(C?w2), w4>, #)",
        "(<(B?#), w3><(C?#), w4>, #)",
        "(a<A, w5><(B?a w5), w3><(C?a w5), w4>, #)",
    ];
    assert_eq!(status, 0);
    assert!(
        schemas.iter().all(|schema| out.contains(schema))
            && out.contains("\n      R1   (<B, w1>, w1)\n"),
        "{out}"
    );
    let (status, _, report) = folder.rag(&["trace", "left.rag", "aaa"]);
    assert!(status == 3 && report.contains("left-recursive"), "{report}");
}

#[test]
fn control_characters_are_escaped_except_in_raw() {
    let folder =
        Folder::with(&[("echo.rag", ECHO), ("g.rag", INCREMENT), ("broken.rag", "<S, \u{1b}[2J")]);
    let text = "a\u{1b}[2J\u{7f}\u{9b}\r";
    for arguments in [
        &["check", "echo.rag", text, text][..],
        &["check", "echo.rag", text, "--format", "json"],
        &["check", "g.rag", text],
        &["check", "g.rag", "-f", text],
        &["check", "g.rag", "0", "--start", text],
        &["check", "broken.rag", ""],
        &["check", text, ""],
        &["check", "g.rag", "0", "--encoding", text],
        &[text],
        &["derive", "echo.rag", text],
        &["derive", "echo.rag", text, "--format", "json"],
        &["trace", "echo.rag", text],
    ] {
        let (_, out, report) = folder.rag(arguments);
        assert!(!(out + &report).contains(|c: char| c.is_control() && c != '\n'), "{arguments:?}");
    }
    assert_eq!(folder.rag(&["check", "echo.rag", text, "--format", "raw"]).1, format!("{text}\n"));
}

#[test]
fn a_batch_keeps_its_order_on_any_number_of_threads() {
    let lengths = || (0..3000).map(|line| if line % 500 == 0 { 20_000 } else { line % 7 });
    let lines: String = lengths().map(|length| "s".repeat(length) + "0\r\n").collect();
    let expected: String = lengths().map(|length| "s".repeat(length + 1) + "0\n").collect();
    let folder = Folder::with(&[("g.rag", INCREMENT), ("lines", &lines)]);
    for jobs in ["1", "5"] {
        let result = folder
            .rag(&["check", "g.rag", "--lines", "-f", "lines", "--format", "raw", "--jobs", jobs]);
        assert!(result == (0, expected.clone(), String::new()));
    }
}

#[test]
fn an_input_that_needs_more_than_its_share_of_memory_gets_it() {
    let list = include_str!("../../../benches/grammars/list.rag");
    let folder =
        Folder::with(&[("g.rag", list), ("lines", &format!("a\n{}\nb", "a".repeat(500_000)))]);
    let run = |memory| {
        folder
            .rag(&[
                "check",
                "g.rag",
                "--lines",
                "-f",
                "lines",
                "--jobs",
                "8",
                "--max-memory",
                memory,
            ])
            .0
    };
    assert_eq!((run("16"), run("1")), (0, 3));
}

#[test]
fn every_command_on_a_grammar_takes_the_common_options() {
    let folder = Folder::with(&[("g.rag", INCREMENT), ("proof", "<N, '0'> => '0'")]);
    let common = [
        "--engine=chart",
        "--max-steps=99999",
        "--timeout=600",
        "--max-memory=99",
        "--encoding=utf-8",
        "--jobs=2",
        "--exact",
    ];
    for command in [
        &["check", "g.rag", "0"][..],
        &["derive", "g.rag", "0"],
        &["trace", "g.rag", "0"],
        &["verify", "g.rag", "proof"],
        &["test", "g.rag"],
        &["lint", "g.rag"],
        &["generate", "g.rag"],
        &["repl", "g.rag"],
    ] {
        assert_eq!(folder.rag(&[command, &common].concat()).0, 0, "{command:?}");
    }
}

#[test]
fn a_line_is_answered_before_the_next_is_written() {
    let folder = Folder::with(&[("g.rag", INCREMENT)]);
    let mut child = spawn(&folder, &["check", "g.rag", "--lines", "--format", "raw"]);
    let (mut input, mut output) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    for (line, value) in [("0", "s0"), ("ss0", "sss0")] {
        writeln!(input, "{line}").unwrap();
        assert_eq!(output.next().unwrap().unwrap(), value);
    }
    drop(input);
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let (folder, input) = (Folder::with(&[("g.rag", INCREMENT)]), "s".repeat(400) + "0");
    for command in ["derive", "trace", "check"] {
        let mut child = spawn(&folder, &[command, "g.rag"]);
        drop(child.stdout.take());
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(141), Vec::new()), "{command}");
    }
}

#[test]
fn a_reader_that_leaves_early_never_sees_success() {
    let folder = Folder::with(&[("g.rag", INCREMENT)]);
    let mut child = spawn(&folder, &["check", "g.rag", "--lines"]);
    let (mut input, output) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    writeln!(input, "0").unwrap();
    assert_eq!(BufReader::new(output).lines().next().unwrap().unwrap(), "<stdin>:1: accept 's0'");
    input.write_all(b"wrong\n0\n").unwrap();
    drop(input);
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(141), Vec::new()));
}

#[test]
fn the_colour_option_holds_for_usage_errors_and_help() {
    let has_color = |arguments: &str, variable: &str| {
        let mut rag = Command::new(env!("CARGO_BIN_EXE_rag"));
        rag.args(arguments.split(' ')).env_remove("NO_COLOR").env(variable, "1");
        let output = rag.output().unwrap();
        output.stdout.contains(&0x1b) || output.stderr.contains(&0x1b)
    };
    for usage in ["check", "check --nonsense", "nonsense", "check g.rag --format no", "check -h"] {
        assert!(has_color(usage, "CLICOLOR_FORCE") && !has_color(usage, "NO_COLOR"), "{usage}");
        assert!(!has_color(&format!("{usage} --color never"), "CLICOLOR_FORCE"), "{usage}");
        assert!(!has_color(&format!("--color=never {usage}"), "CLICOLOR_FORCE"), "{usage}");
        assert!(has_color(&format!("{usage} --color always"), "NO_COLOR"), "{usage}");
    }
    assert!(!has_color("check --nonsense -- --color always", "NO_COLOR"));
}

#[test]
fn a_name_that_cannot_be_seen_is_escaped() {
    let folder = Folder::with(&[("g.rag", INCREMENT)]);
    let report = folder.rag(&["check", "g.rag", "-f", "e\u{301}\u{202e}字\u{200b}"]).2;
    assert!(report.starts_with("e\u{301}\\u{202e}字\\u{200b}: error"), "{report}");
}

#[test]
fn a_sample_of_values_that_nobody_asked_for_gets_a_plain_note() {
    let folder = Folder::with(&[(
        "g.rag",
        "<S, #> -> #  <S, 'x' &v> -> 'a' <S, &v>  <S, 'y' &v> -> 'a' <S, &v>",
    )]);
    let (status, out, report) = folder.rag(&["check", "g.rag", "aaaaaaaa", "--ambiguities"]);
    assert_eq!((status, out.split(" | ").count()), (0, 100));
    assert!(
        report.starts_with("'aaaaaaaa': note: only 100 values are listed\n<input>:"),
        "{report}"
    );
}

#[test]
fn what_turns_text_round_or_cannot_be_seen_is_escaped_for_people_and_kept_for_programs() {
    for hidden in ['\u{202e}', '\u{2066}', '\u{2028}', '\u{200b}', '\u{e0041}'] {
        let grammar = format!("&T ::= /a{hidden}/  &t : &T; <S, W[&t]> -> &t `{hidden}`");
        let (folder, input) = (Folder::with(&[("g.rag", &grammar)]), format!("a{hidden}{hidden}"));
        let run = |command: &str| {
            let mut arguments = Vec::from_iter(command.split(' '));
            arguments.insert(1, "g.rag");
            arguments.extend((arguments[0] != "generate").then_some(&*input));
            let (status, out, report) = folder.rag(&arguments);
            assert_eq!(status, 0, "{command}: {report}");
            out
        };
        let escape = hidden.escape_unicode().to_string();
        assert_eq!(run("check"), format!("accept W['a{escape}']\n"));
        for command in [
            "derive --explain",
            "derive --format tree",
            "derive --format dot",
            "derive --format html",
            "trace",
            "generate -n 1",
        ] {
            let out = run(command);
            assert!(!out.contains(hidden) && out.contains(&escape), "{command}: {out}");
        }
        for command in ["check --format json", "check --format raw", "derive --format json"] {
            assert!(run(command).contains(&format!("W['a{hidden}']")), "{command}");
        }
        let typed = run("derive --quoted --explain");
        let verify = |text: &str| {
            std::fs::write(folder.path("proof"), text).unwrap();
            folder.rag(&["verify", "g.rag", "proof"]).0
        };
        let miscited = typed.replace(&format!("token `{escape}`"), &format!("token `b{escape}`"));
        assert_eq!((verify(&typed), verify(&miscited)), (0, 1), "{typed}");
    }
    let letters = "e\u{301}ßЖ名한😀";
    let (_, out, _) = Folder::with(&[("g.rag", ECHO)]).rag(&["check", "g.rag", letters]);
    assert_eq!(out, format!("accept '{letters}'\n"));
}

#[test]
fn a_query_given_as_the_start_is_told_how_to_be_run() {
    let folder = Folder::with(&[("g.rag", INCREMENT)]);
    let (status, _, report) = folder.rag(&["check", "g.rag", "0", "--start", "(I ? '0')"]);
    assert!(
        status == 2 && report.contains("--start A text") && report.contains(":eval"),
        "{report}"
    );
    assert!(!folder.rag(&["check", "g.rag", "0", "--start", "I["]).2.contains(":eval"));
}
