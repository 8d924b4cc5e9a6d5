//! Errors, warnings, tests and quick fixes.

use serde_json::{Value, json};

use super::client::{Editor, covered, list, string};

/// It asks for ever longer arguments.
const RUNAWAY: &str =
    "<S, #> -> 'a' <Loop[#]>\n<Loop[&x], #> -> <Loop[&x 'a']>\n<Loop['b'], #> -> #\n";

/// Each as its severity, what it covers, and the first line of its message.
fn summary(text: &str, diagnostics: &[Value]) -> Vec<String> {
    let line = |each: &Value| {
        let message = string(&each["message"]).lines().next().unwrap();
        format!("{} [{}] {message}", each["severity"], covered(text, &each["range"]))
    };
    diagnostics.iter().map(line).collect()
}

fn next(editor: &mut Editor, name: &str) -> Vec<String> {
    summary(&editor.text(name), &editor.diagnostics(name))
}

#[test]
fn errors_and_warnings_follow_each_edit_and_go_with_the_file() {
    let mut editor = Editor::with(&[("a.rag", "// 😀\r\n<S, '😀' &v> -> 'a'\r\n")]);
    assert_eq!(next(&mut editor, "a.rag"), ["1 [&v] nothing binds &v"]);
    editor.write("a.rag", "<S, '😀'> -> <Missing>");
    assert_eq!(next(&mut editor, "a.rag"), ["2 [Missing] Missing is run, but has no rules"]);
    editor.write("a.rag", "<S, #> -> 'a'");
    assert_eq!(next(&mut editor, "a.rag"), [""; 0]);
    editor.write("a.rag", "&T ::= /a/\n&T ::= /b/");
    let message = editor.diagnostics("a.rag")[0]["message"].take();
    assert!(string(&message).ends_with("a.rag:1:1: note: it is first defined here"), "{message}");
    editor.close("a.rag");
    assert_eq!(editor.diagnostics("a.rag").len(), 0);
}

#[test]
fn an_import_counts_as_it_stands_in_the_editor() {
    let main = "Import: 'é b/mid.rag'\n<S, #> -> <B>";
    let mut editor = Editor::with(&[
        ("a.rag", main),
        ("é b/mid.rag", "Import: 'b.rag'"),
        ("é b/b.rag", "<B, #> -> 'b'"),
    ]);
    assert_eq!(next(&mut editor, "a.rag"), [""; 0]);
    editor.write("é b/b.rag", "\n<B, &v> -> 'b'");
    let path = editor.folder.path("é b/b.rag").canonicalize().unwrap();
    let expected = format!("1 [Import: 'é b/mid.rag'] {}:2:5: nothing binds &v", path.display());
    assert_eq!(next(&mut editor, "a.rag"), [expected]);
    editor.close("é b/b.rag");
    assert_eq!(next(&mut editor, "a.rag"), [""; 0]);
}

#[test]
fn an_import_need_never_have_been_saved() {
    let mut editor = Editor::with(&[("a.rag", "Import: 'new.rag'\n<S, #> -> <B>")]);
    assert!(next(&mut editor, "a.rag")[0].contains("cannot import"));
    editor.write("new.rag", "<B, #> -> 'b'");
    assert_eq!(next(&mut editor, "a.rag"), [""; 0]);
}

#[test]
fn a_change_on_the_disk_is_noticed_by_a_watcher_and_on_saving() {
    let files = [("a.rag", "Import: 'b.rag'\n<S, #> -> <B>"), ("b.rag", "<B, #> -> 'b'")];
    for (watches, reports) in [(true, true), (true, false), (false, false)] {
        let capabilities =
            json!({ "workspace": { "didChangeWatchedFiles": { "dynamicRegistration": watches } } });
        let mut editor = Editor::able(&files, capabilities);
        if watches {
            assert_eq!(editor.receive()["method"], "client/registerCapability");
        }
        assert_eq!(next(&mut editor, "a.rag"), [""; 0]);
        std::fs::remove_file(editor.folder.path("b.rag")).unwrap();
        let (saved, deleted) = (
            json!({ "uri": editor.uri("a.rag") }),
            json!({ "uri": editor.uri("b.rag"), "type": 3 }),
        );
        match reports {
            true => {
                editor.notify("workspace/didChangeWatchedFiles", json!({ "changes": [deleted] }))
            }
            false => editor.notify("textDocument/didSave", json!({ "textDocument": saved })),
        }
        assert!(next(&mut editor, "a.rag")[0].contains("cannot import"));
    }
}

#[test]
fn a_failing_test_has_its_reason_on_its_line() {
    let text = "<S, 'v'> -> 'ab'\nAccept: 'ab' Accept: 'ax'\nReject: 'ab'\nAccept: 'ab' => 'w'\n\
                Reject: (S ? 'x')\nAccept: (S ? 'ab') => 'w'";
    let mut editor = Editor::with(&[("a.rag", text)]);
    assert_eq!(
        summary(text, &editor.at_least(4, "a.rag")),
        [
            "1 [Accept: 'ax'] test failed: input:1:2: rejected: expected 'b', found 'x'",
            "1 [Reject: 'ab'] test failed: it is accepted, with 'v'",
            "1 [Accept: 'ab' => 'w'] test failed: found 'v'",
            "1 [Accept: (S ? 'ab') => 'w'] test failed: found 'v'",
        ]
    );
}

#[test]
fn editing_an_import_runs_the_tests_of_its_importer() {
    let main = "Import: 'b.rag'\n<S, &v> -> <B, &v>\nAccept: 'b' => '1'";
    let mut editor = Editor::with(&[("a.rag", main), ("b.rag", "<B, '1'> -> 'b'")]);
    editor.write("b.rag", "<B, '2'> -> 'b'");
    assert_eq!(editor.at_least(1, "a.rag")[0]["message"], "test failed: found '2'");
}

#[test]
fn a_test_that_reaches_a_limit_is_undecided() {
    let mut editor = Editor::spawn(&[], &["--max-steps", "1000"]).initialized(json!({}));
    let text = format!("{RUNAWAY}Reject: 'a'");
    editor.write("a.rag", &text);
    let expected = "3 [Reject: 'a'] test undecided: the limit on steps was reached";
    assert_eq!(summary(&text, &editor.at_least(1, "a.rag")), [expected]);
}

#[test]
fn runaway_tests_block_no_answer_and_the_next_edit_cancels_them() {
    // Each runs until it has filled its memory, so to wait for them all would take hours.
    let text = format!("{RUNAWAY}Accept: 'x'\n{}", "Accept: 'a'\n".repeat(3000));
    let mut editor = Editor::with(&[("a.rag", &text)]);
    assert!(summary(&text, &editor.at_least(1, "a.rag"))[0].starts_with("1 [Accept: 'x']"));
    assert_eq!(editor.ask_at("hover", "a.rag", "S")["contents"]["value"], "<S, #>");
    editor.write("a.rag", "<S, #> -> 'a'\nReject: 'a'");
    assert_eq!(editor.at_least(1, "a.rag")[0]["message"], "test failed: it is accepted, with #");

    editor.write("a.rag", &text);
    editor.at_least(1, "a.rag");
    editor.request("shutdown", Value::Null);
    assert_eq!(editor.leave(), Some(0));
}

#[test]
fn advice_becomes_a_quick_fix() {
    let mut editor = Editor::able(
        &[("a.rag", "")],
        json!({ "textDocument": { "codeAction": { "codeActionLiteralSupport": {} } } }),
    );
    for (text, fixed) in [
        (
            "<S, '😀'> -> <Trem['a']>\n<Term[&x], #> -> &x",
            &["<S, '😀'> -> <Term['a']>\n<Term[&x], #> -> &x"][..],
        ),
        ("<S, &valeu> -> <'a', &value>", &["<S, &value> -> <'a', &value>"]),
        ("&x : &WROD; <S, #> -> &x", &["&x : &WORD; <S, #> -> &x"]),
        ("Import: Lsits", &["Import: Lists"]),
        ("Import: 'Lists'", &["Import: Lists"]),
        ("// S\n<S, #> -> <Star['a']>", &["Import: Combinators\n// S\n<S, #> -> <Star['a']>"]),
        (
            "Start: S // c\r\n<S, #> -> <Star['a']>",
            &["Start: S // c\r\nImport: Combinators\r\n<S, #> -> <Star['a']>"],
        ),
        ("<S, #> -> <Term>\n<Term[&x], #> -> &x", &[]),
    ] {
        editor.write("a.rag", text);
        let diagnostic = editor.diagnostics("a.rag").remove(0);
        let params =
            json!({ "range": diagnostic["range"], "context": { "diagnostics": [diagnostic] } });
        let actions = editor.ask("codeAction", "a.rag", params).unwrap();
        let texts: Vec<Value> =
            list(&actions).map(|action| editor.after(&action["edit"])["a.rag"].take()).collect();
        assert_eq!(texts, fixed, "{diagnostic}");
    }
}
