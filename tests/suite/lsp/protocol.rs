//! The life of a session, bad messages, and positions.

use serde_json::{Value, json};

use super::client::{Editor, applied, covered, frame, list, string};

const SMALL: [(&str, &str); 1] = [("a.rag", "<S, #> -> 'a'\n")];

fn assert_answers(editor: &mut Editor) {
    assert_eq!(editor.ask_at("hover", "a.rag", "S")["contents"]["value"], "<S, #>");
}

#[test]
fn a_session_has_its_order_and_its_exit_code() {
    let mut editor = Editor::spawn(&[], &["--stdio"]);
    assert_eq!(editor.request("shutdown", Value::Null)["error"]["code"], -32002);
    let mut editor = editor.initialized(json!({}));
    assert_eq!(editor.capabilities["positionEncoding"], "utf-16");
    assert_eq!(editor.request("initialize", json!({}))["error"]["code"], -32600);
    assert_eq!(editor.request("shutdown", Value::Null).get("result"), Some(&Value::Null));
    assert_eq!(editor.request("textDocument/hover", json!({}))["error"]["code"], -32600);
    editor.notify("exit", Value::Null);
    assert_eq!(editor.leave(), Some(0));

    let mut editor = Editor::with(&SMALL);
    editor.send("Content-Length: 99\r\n\r\n{");
    assert_eq!(editor.leave(), Some(1));
}

#[test]
fn a_malformed_frame_or_message_gets_an_error_and_the_next_an_answer() {
    let mut editor = Editor::with(&SMALL);
    let (unreadable, invalid) = (-32700, -32600);
    for (bytes, code, id) in [
        (frame("{ not json").into_bytes(), unreadable, Value::Null),
        (frame("").into_bytes(), unreadable, Value::Null),
        (frame(&"[".repeat(100_000)).into_bytes(), unreadable, Value::Null),
        (b"Content-Length: 2\r\n\r\n\xff\xfe".to_vec(), unreadable, Value::Null),
        (b"Content-Length: many\r\n\r\n{}".to_vec(), unreadable, Value::Null),
        (b"Content-Length: 18446744073709551615\r\n\r\n{}".to_vec(), unreadable, Value::Null),
        (b"Content-Type: text\r\n\r\n{}".to_vec(), unreadable, Value::Null),
        (b"Content-Length: 3\r\n\r\n{\"too\": \"long\"}".to_vec(), unreadable, Value::Null),
        (frame(r#"[1, "shutdown"]"#).into_bytes(), invalid, Value::Null),
        (frame(r#"{"id": 7}"#).into_bytes(), invalid, json!(7)),
        (frame(r#"{"id": 1.5, "method": "exit"}"#).into_bytes(), invalid, json!(1.5)),
        (frame(r#"{"id": "x", "method": "no/such"}"#).into_bytes(), -32601, json!("x")),
        (frame(r#"{"id": 8, "method": "textDocument/hover"}"#).into_bytes(), -32602, json!(8)),
    ] {
        editor.send(&bytes);
        let response = editor.receive();
        assert_eq!((&response["error"]["code"], &response["id"]), (&json!(code), &id));
        assert_answers(&mut editor);
    }
}

#[test]
fn what_needs_no_answer_gets_none() {
    let mut editor = Editor::with(&SMALL);
    editor.send(frame(r#"{"id": null, "error": {}}"#) + "\r\n\r\nstray\n");
    editor.send("content-length:20\nOther: header\n\n{\"method\":\"no/such\"}");
    editor.notify("$/cancelRequest", json!({ "id": 99 }));
    assert_answers(&mut editor);
    editor.notify("textDocument/didChange", json!({ "textDocument": 3 }));
    assert!(string(&editor.receive()["params"]["message"]).contains("didChange was ignored"));
    assert!(editor.ask("formatting", "shut.rag", json!({})).unwrap_err().ends_with("is not open"));
}

#[test]
fn a_request_that_is_cancelled_before_its_turn_is_not_worked_on() {
    let mut editor = Editor::with(&SMALL);
    // This is more than a pipe holds. So the server is stuck in its first answer until that is read,
    // and it has taken in the cancellation by the time that the padding has been sent.
    let padding = "x".repeat(1 << 18);
    editor.send_request(2, &padding, Value::Null);
    editor.send_request(
        3,
        "textDocument/documentSymbol",
        json!({ "textDocument": { "uri": editor.uri("a.rag") } }),
    );
    editor.notify("$/cancelRequest", json!({ "id": 3 }));
    editor.notify(&padding, Value::Null);
    assert_eq!(editor.receive()["id"], 2);
    let response = editor.receive();
    assert_eq!((&response["id"], &response["error"]["code"]), (&json!(3), &json!(-32800)));
}

#[test]
fn columns_count_the_agreed_unit_after_any_line_end() {
    // Before `Rest` are 14 characters in ASCII, and 300 of four bytes or two UTF-16 units each.
    let line = format!("<S, #> -> '{}' <Rest>", "𝔸".repeat(300));
    for (offered, unit, width) in
        [("utf-7", "utf-16", 2), ("utf-8", "utf-8", 4), ("utf-32", "utf-32", 1)]
    {
        let text = format!("// é\r\n// 😀\r\r\n{line}\r\n<Rest, #> -> #");
        let mut editor = Editor::able(
            &[("a.rag", &text)],
            json!({ "general": { "positionEncodings": [offered] } }),
        );
        assert_eq!(editor.capabilities["positionEncoding"], unit);
        let at = |column: usize| json!({ "line": 3, "character": 14 + 300 * width + column });
        let hover = editor.ask("hover", "a.rag", json!({ "position": at(1) })).unwrap();
        assert_eq!(hover["range"], json!({ "start": at(0), "end": at(4) }));
    }
}

#[test]
fn a_byte_order_mark_counts_only_where_the_editor_has_it() {
    let main = "\u{feff}Import: 'b.rag' <S, #> -> <B> <Bb>";
    let mut editor = Editor::with(&[("a.rag", main), ("b.rag", "\u{feff}<B, #> -> #")]);
    assert_eq!(covered(main, &editor.diagnostics("a.rag")[0]["range"]), "Bb");
    let definition = editor.ask_at("definition", "a.rag", "B>");
    assert_eq!(definition[0]["range"]["start"], json!({ "line": 0, "character": 1 }));
}

#[test]
fn an_edit_may_have_a_range_and_that_may_lie_past_the_end() {
    let mut editor = Editor::with(&[("a.rag", "<S, '😀'> -> <T>\r\n<T, #> -> 'a'")]);
    let change = |line, from, to, text| {
        let at = |column: u32| json!({ "line": line, "character": column });
        json!({ "range": { "start": at(from), "end": at(to) }, "text": text })
    };
    let changes =
        [change(0, 14, 15, "U"), change(0, 99, 99, " 'b'"), change(9, 0, 0, "\r\n<U,#>->#")];
    let document = json!({ "uri": editor.uri("a.rag"), "version": 2 });
    editor.notify(
        "textDocument/didChange",
        json!({ "textDocument": document, "contentChanges": changes }),
    );
    let edits = editor.ask("formatting", "a.rag", json!({})).unwrap();
    let edited = "<S, '😀'> -> <U> 'b'\r\n<T, #> -> 'a'\r\n<U,#>->#";
    assert_eq!(applied(edited, &edits), rag::format_grammar("", edited).unwrap());
    let uses = editor.ask(
        "documentHighlight",
        "a.rag",
        json!({ "position": { "line": 2, "character": 1 } }),
    );
    assert_eq!(uses.unwrap()[0]["range"]["start"], json!({ "line": 0, "character": 14 }));
}

#[test]
fn a_text_that_is_no_file_is_served_too() {
    let mut editor = Editor::with(&SMALL);
    let document = json!({ "uri": "untitled:Untitled-1", "version": 1, "languageId": "rag", "text": "<A, #> -> <A>" });
    editor.notify("textDocument/didOpen", json!({ "textDocument": document }));
    let params = json!({ "textDocument": document, "position": { "line": 0, "character": 1 }, "newName": "B" });
    let edit = editor.request("textDocument/rename", params);
    assert_eq!(list(&edit["result"]["changes"]["untitled:Untitled-1"]).len(), 2);
}

#[test]
fn every_request_is_answered_at_every_stage_of_typing_a_file() {
    let whole = "Import: 'é' &T ::= /😀/ K ::= /k/ // c\r\n@N &x : &T; &x != F[*]; ⟨S[&x], (K ? \"\\q\")> -> ~ `é` ~K <&x>\nNever: <S, &v> => <λ>\0 x";
    let deep = format!("<S, {}", "F[".repeat(300));
    let mut editor = Editor::with(&SMALL);
    for text in whole.char_indices().map(|(cut, _)| &whole[..cut]).chain([deep.as_str()]) {
        editor.write("a.rag", text);
        editor.diagnostics("a.rag");
        let end = json!({ "line": 9, "character": 0 });
        let params = json!({ "position": end, "newName": "Z" });
        for method in ["completion", "hover", "definition", "documentSymbol", "semanticTokens/full"]
        {
            editor.ask(method, "a.rag", params.clone()).unwrap();
        }
        if let Ok(edit) = editor.ask("rename", "a.rag", params) {
            assert!(string(&editor.after(&edit)["a.rag"]).contains('Z'), "{text}");
        }
    }
}

#[test]
fn a_uri_with_characters_that_should_be_escaped_is_served_under_its_own_spelling() {
    let (main, part) = ("[id]^|{x}`/50%.rag", "[id]^|{x}`/b.rag");
    let mut editor =
        Editor::with(&[(main, "Import: 'b.rag' <S, #> -> <B> <Bb>"), (part, "<B, #> -> #")]);
    assert_eq!(editor.diagnostics(main).len(), 1);
    let definition = editor.ask_at("definition", main, "S,");
    assert_eq!(definition[0]["uri"], editor.uri(main));
    assert!(string(&editor.ask_at("definition", main, "B>")[0]["uri"]).ends_with("/b.rag"));
}

#[test]
fn a_lone_surrogate_takes_one_column_and_edits_carry_their_version() {
    let versioned = json!({ "workspace": { "workspaceEdit": { "documentChanges": true } } });
    let mut editor = Editor::able(&SMALL, versioned);
    let uri = editor.uri("a.rag");
    let halves: [(&[u8], u32); 5] = [
        (br"\ud83d", 1),
        (br"\uDE00\ud83d", 2),
        (br"\ud83d\ud83d\ude00", 3),
        (br"\\\\ud83d", 7),
        (b"\xed\xa0\xbd", 1),
    ];
    for (version, (half, width)) in (2..).zip(halves) {
        let document = json!({ "uri": uri, "version": version });
        let params = json!({ "textDocument": document, "contentChanges": [{ "text": "<S, #> -> '@' <S>" }] });
        let message = json!({ "method": "textDocument/didChange", "params": params }).to_string();
        let (before, after) = message.split_once("'@'").unwrap();
        let body = [before.as_bytes(), b"'", half, b"'", after.as_bytes()].concat();
        editor.send([format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), &body].concat());
        let params = json!({ "position": { "line": 0, "character": 1 }, "newName": "T" });
        let change = editor.ask("rename", "a.rag", params).unwrap()["documentChanges"][0].take();
        assert_eq!(change["textDocument"], document);
        assert_eq!(change["edits"][1]["range"]["start"]["character"], 14 + width);
    }
}

#[test]
fn what_an_editor_has_not_announced_is_not_used() {
    let files = [("a.rag", "// Why.\n<Word, Data> -> `t` <Wrod>\nAccept: 't'\n")];
    let kinds = json!({ "valueSet": Vec::from_iter(1..=25) });
    let all = json!({ "textDocument": {
        "rename": { "prepareSupport": true },
        "codeAction": { "codeActionLiteralSupport": {}, "isPreferredSupport": true },
        "hover": { "contentFormat": ["plaintext", "markdown"] },
        "completion": { "completionItemKind": kinds, "completionItem": { "documentationFormat": ["plaintext"] } },
        "documentSymbol": { "symbolKind": kinds },
    } });
    for (capabilities, is_used) in [(json!({}), false), (all, true)] {
        let mut editor =
            Editor::spawn(&files, &["--clientProcessId", "1"]).initialized(capabilities);
        editor.write(files[0].0, files[0].1);
        let diagnostic = editor.diagnostics("a.rag").remove(0);
        let params =
            json!({ "range": diagnostic["range"], "context": { "diagnostics": [diagnostic] } });
        let actions = editor.ask("codeAction", "a.rag", params).unwrap();
        let completions = editor.ask_at("completion", "a.rag", "‸Data");
        let symbols = editor.ask("documentSymbol", "a.rag", json!({})).unwrap();
        let has_new_kind = |items| list(items).any(|it| it["kind"].as_u64() > Some(18));
        let uses = [
            editor.capabilities["renameProvider"].is_object(),
            editor.capabilities["codeActionProvider"].is_object(),
            list(&actions).any(|it| it.get("isPreferred").is_some()),
            list(&actions).len() > 0,
            editor.ask_at("hover", "a.rag", "Word")["contents"]["kind"] == "plaintext",
            list(&completions).any(|it| it["documentation"].is_object()),
            has_new_kind(&completions),
            has_new_kind(&symbols),
        ];
        assert_eq!(uses, [is_used; 8]);
    }
}
