//! Hover, completion, the outline, semantic tokens and formatting.

use serde_json::{Value, json};

use super::client::{Editor, applied, covered, list, string};

const TEXT: &str = "Import: 'b.rag'
Word ::= /[a-z]+/ // A word.

// Not this.

// Reads <a> twice.
//
// Or never.
@Two &a != #; <Twice[&a],
    Both[&a]> -> <&a> <&a> `;`
<Twice[#], #> -> #
&d : &DIGIT; <S, &d> -> '😀' &d <Twice[Word]>
Accept: 'a'
Reject: 'b'
Never: <S, &v> => <Twice[&v]>
";
const FILES: [(&str, &str); 3] = [
    ("a.rag", TEXT),
    ("b.rag", "// Digits.\n\n// One digit.\n&DIGIT ::= /[0-9]/"),
    ("sub/c.rag", ""),
];

#[test]
fn hover_shows_the_comment_and_the_heads() {
    let mut editor = Editor::with(&FILES);
    let heads = "@Two <Twice[&a], Both[&a]>\n<Twice[#], #>";
    for (marked, expected) in [
        ("Twice[Word]", json!(format!("{heads}\n\nReads <a> twice.\n\nOr never."))),
        ("Word]", json!("Word ::= /[a-z]+/\n\nA word.")),
        ("&DIGIT", json!("&DIGIT ::= /[0-9]/\n\nOne digit.")),
        ("&d <", json!("&d : &DIGIT")),
        ("Both", json!("Both[_]\n\nData: it has no rules here or in an import.")),
        ("b.rag", json!("Digits.")),
        ("Not this", Value::Null),
    ] {
        assert_eq!(editor.ask_at("hover", "a.rag", marked)["contents"]["value"], expected);
    }
    let mut editor = Editor::able(
        &FILES,
        json!({ "textDocument": { "hover": { "contentFormat": ["markdown"] } } }),
    );
    let value = format!("```rag\n{heads}\n```\n\nReads \\<a> twice.\n\nOr never.");
    assert_eq!(
        editor.ask_at("hover", "a.rag", "Twice")["contents"],
        json!({ "kind": "markdown", "value": value })
    );
}

/// The choices at the cursor in `line`, which is put at the end of the file.
fn complete(editor: &mut Editor, line: &str) -> Value {
    editor.write("a.rag", &format!("{TEXT}{}", line.replace('‸', "")));
    editor.ask_at("completion", "a.rag", &format!("[&v]>\n{line}"))
}

fn labels(choices: &Value) -> Vec<&str> {
    list(choices).map(|choice| string(&choice["label"])).collect()
}

#[test]
fn completion_offers_what_may_stand_at_the_cursor() {
    let editor = &mut Editor::with(&FILES);
    for (line, expected) in [
        ("<T, #> -> <Tw‸", &["Word", "Twice[_]", "Both[_]", "S", "T"][..]),
        ("<T[&x], #> -> <S, &y> <&‸", &["&x", "&y"]),
        ("<T[&x], &‸> -> <S, &y>", &["&x", "&y"]),
        ("&x : &D‸", &["&DIGIT", "&LETTER", "&WORD", "&ANSWER"]),
        ("<T, #> -> `‸`", &["`;`"]),
        ("Import: ‸", &["Combinators", "Lists", "Maps", "Numbers"]),
        ("Import: '‸'", &["b.rag", "sub/"]),
        ("Import: 'sub/‸", &["c.rag"]),
        ("<T, #> -> 'Tw‸'", &[]),
        ("<T, #> -> `;`‸", &[]),
        ("/‸", &[]),
        ("// Tw‸", &[]),
    ] {
        assert_eq!(labels(&complete(editor, line)), expected, "{line}");
    }
    assert!(labels(&complete(editor, "Acc‸")).contains(&"Accept:"));
    let choices = complete(editor, "Import: Lists Start: L‸");
    assert!(
        labels(&choices).contains(&"Length[_]") && !labels(&choices).contains(&"Lists_Next[_]")
    );
}

#[test]
fn a_completion_replaces_what_was_typed() {
    let snippets = json!({ "textDocument": { "completion": { "completionItem": { "snippetSupport": true } } } });
    let editor = &mut Editor::able(&FILES, snippets);
    for (line, label, expected) in [
        ("<T, '😀'> -> <Tw‸>", "Twice[_]", "<T, '😀'> -> <Twice[$1]>"),
        ("<T, #> -> <Tw‸[#]>", "Twice", "<T, #> -> <Twice[#]>"),
        ("<T[&long], &l‸> -> #", "&long", "<T[&long], &long> -> #"),
        ("<T, #> -> `‸` #", "`;`", "<T, #> -> `;` #"),
        ("Import: 'sub/c‸'", "c.rag", "Import: 'sub/c.rag'"),
    ] {
        let choices = complete(editor, line);
        let choice = list(&choices).find(|choice| choice["label"] == label).unwrap();
        assert_eq!(
            applied(&editor.text("a.rag"), &json!([choice["textEdit"]])),
            format!("{TEXT}{expected}")
        );
    }
}

#[test]
fn the_outline_groups_rules_under_their_operator() {
    let nested = json!({ "textDocument": { "documentSymbol": { "hierarchicalDocumentSymbolSupport": true } } });
    let names =
        |symbols: &Value| list(symbols).map(|symbol| symbol["name"].clone()).collect::<Vec<_>>();
    let outline = Editor::able(&FILES, nested).ask("documentSymbol", "a.rag", json!({})).unwrap();
    assert_eq!(names(&outline), ["Word", "Twice[_]", "S", "Tests", "Properties"]);
    assert_eq!(names(&outline[1]["children"]), ["@Two <Twice[&a], Both[&a]>", "<Twice[#], #>"]);
    assert_eq!(covered(TEXT, &outline[1]["selectionRange"]), "Twice");
    assert_eq!(covered(TEXT, &outline[3]["range"]), "Accept: 'a'\nReject: 'b'");
    let flat = Editor::with(&FILES).ask("documentSymbol", "a.rag", json!({})).unwrap();
    assert_eq!(
        (names(&flat), &flat[3]["location"]["range"]),
        (names(&outline), &outline[3]["range"])
    );
}

#[test]
fn semantic_tokens_tell_what_each_lexeme_is() {
    let text = "Import: Lists // 😀\r\nName ::= /a/\r\n@R &x : &WORD; <S, Leaf> -> '😀' `b` <Item[Name]>\r\nNever: <S, &v> => <S[&v";
    let mut editor = Editor::with(&[("a.rag", text)]);
    let data = editor.ask("semanticTokens/full", "a.rag", json!({})).unwrap()["data"].take();
    let legend = &editor.capabilities["semanticTokensProvider"]["legend"];
    let (mut line, mut column, mut found) = (0, 0, Vec::new());
    for token in serde_json::from_value::<Vec<usize>>(data).unwrap().chunks(5) {
        (line, column) = (line + token[0], token[1] + if token[0] == 0 { column } else { 0 });
        let at = |column| json!({ "line": line, "character": column });
        let mut words =
            vec![covered(text, &json!({ "start": at(column), "end": at(column + token[2]) }))];
        words.push(string(&legend["tokenTypes"][token[3]]));
        let modifiers = list(&legend["tokenModifiers"]).enumerate();
        words.extend(
            modifiers.filter(|(bit, _)| token[4] & (1 << bit) != 0).map(|(_, name)| string(name)),
        );
        found.push(words.join(" "));
    }
    let expected = "Import keyword, Lists namespace, // 😀 comment, \
        Name macro definition, ::= operator, /a/ regexp, \
        @R decorator, &x variable definition, &WORD type defaultLibrary, S function definition, Leaf enumMember, \
        -> operator, '😀' string, `b` macro, Item function defaultLibrary, Name macro, \
        Never keyword, S function, &v variable definition, => operator, S enumMember, &v variable";
    assert_eq!(found.join(", "), expected);
}

#[test]
fn formatting_edits_only_the_lines_that_change() {
    let text = "// 😀\r\n<S,'😀'>->'a'\r\n\r\nAccept: 'a'\r\n";
    let mut editor = Editor::with(&[("a.rag", text)]);
    let edits = editor.ask("formatting", "a.rag", json!({})).unwrap();
    assert_eq!(covered(text, &edits[0]["range"]), "<S,'😀'>->'a'\r\n");
    assert_eq!(applied(text, &edits), "// 😀\r\n<S, '😀'> -> 'a'\r\n\r\nAccept: 'a'\r\n");
    for (text, expected) in [("Start: S\n", json!([])), ("<S,#->", Value::Null)] {
        editor.write("a.rag", text);
        assert_eq!(editor.ask("formatting", "a.rag", json!({})), Ok(expected));
    }
}
