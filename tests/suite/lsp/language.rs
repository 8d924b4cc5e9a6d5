//! `--grammar`: a server for a grammar's own language.

use serde_json::json;

use super::client::{Editor, covered, list, string};

fn serving(grammar: &str) -> Editor {
    Editor::spawn(&[], &["--grammar", grammar]).initialized(json!({}))
}

/// What each diagnostic of `text` covers, and its message.
fn errors(editor: &mut Editor, text: &str) -> Vec<String> {
    editor.write("it.txt", text);
    let all = editor.diagnostics("it.txt");
    all.iter()
        .map(|it| format!("{}: {}", covered(text, &it["range"]), string(&it["message"])))
        .collect()
}

#[test]
fn errors_follow_each_edit() {
    let mut editor = serving("tests/cases/messages/scopes.rag");
    let wanted = ["😀: a declaration ends with a semicolon", "bee: bee is not declared"];
    assert_eq!(errors(&mut editor, "let a = 1 😀;\r\nlet b = a + bee;\r\n"), wanted);
    assert_eq!(errors(&mut editor, "let a = 1;\n"), [""; 0]);
    assert!(editor.capabilities["hoverProvider"].is_null());
    assert!(editor.ask("hover", "it.txt", json!({})).is_err());
}

#[test]
fn line_ends_that_an_editor_adds_are_no_errors() {
    let mut editor = serving("tests/cases/recovery/indented.rag");
    assert_eq!(errors(&mut editor, "a = b\r\nc = d\r\n"), [""; 0]);
    assert_eq!(
        errors(&mut editor, "a = b\r\nc = = d\r\ne = f\r\n"),
        ["=: expected Name, found `=`"]
    );
    assert_eq!(errors(&mut serving("grammars/thesis/triple.rag"), "aaa\n"), [""; 0]);
}

#[test]
fn the_tokens_that_can_come_next_are_completed() {
    let mut editor = serving("grammars/languages/proto3.rag");
    editor.write(
        "it.txt",
        "syntax = \"proto3\";\nmessage = M {}\nservice S { rpc F(M) ret }\n// note\n",
    );
    let mut labels = |marked| {
        let items = editor.ask_at("completion", "it.txt", marked);
        Vec::from_iter(list(&items).map(|item| string(&item["label"]).to_owned()))
    };
    assert_eq!(labels("ret‸"), ["returns"]);
    assert_eq!(labels("S { ‸"), [";", "option", "rpc", "}"]);
    assert_eq!(labels("// no‸"), [""; 0]);
}
