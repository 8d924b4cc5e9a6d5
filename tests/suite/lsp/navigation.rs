//! Definition, references and rename.

use serde_json::{Value, json};

use super::client::{Editor, covered, position, string};

const MAIN: &str = "Import: 'parts/b.rag' Import: Lists
Word ::= /[a-z]+/
&d : &DIGIT; <S, F[&d] F> -> '😀' <F[&d], &n> <Word> `if` &d
<S, &n> -> <Length[#], &n> ~Word ~ `if` <F>
Accept: (F['1'] ? '') => F['1']
";
const PART: &str =
    "&DIGIT ::= /[0-9]/\r\n<F['😀'], #> -> #\r\n<F, #> -> `if`\r\n<F[&n], F[&n]> -> #\r\n";

fn editor() -> Editor {
    Editor::with(&[
        ("a.rag", MAIN),
        ("parts/b.rag", PART),
        ("sibling.rag", "Import: 'parts/b.rag'\n&DIGIT ::= /0/ &d : &DIGIT; <T, #> -> <F[&d]> <S>"),
        ("stranger.rag", "Import: Lists\n<F[&n], #> -> `if`"),
    ])
}

fn places(editor: &mut Editor, method: &str, name: &str, marked: &str) -> Vec<String> {
    let locations = editor.ask_at(method, name, marked);
    editor.places(&locations)
}

fn rename(editor: &mut Editor, name: &str, marked: &str, new: &str) -> Result<Value, String> {
    let params = json!({ "position": position(&editor.text(name), marked), "newName": new });
    editor.ask("rename", name, params).map(|edit| editor.after(&edit))
}

#[test]
fn each_kind_of_name_has_its_definition() {
    let editor = &mut editor();
    for (marked, expected) in [
        ("<‸F[&d]", &["parts/b.rag:2 F", "parts/b.rag:4 F"][..]),
        ("<F‸>", &["parts/b.rag:3 F"]),
        ("&DI‸GIT", &["parts/b.rag:1 &DIGIT"]),
        ("~‸Word", &["a.rag:2 Word"]),
        ("~ ‸`if`", &["a.rag:3 `if`"]),
        ("<S, &‸n>", &["a.rag:4 &n"]),
        ("parts/", &["parts/b.rag:1 "]),
        ("😀", &[]),
    ] {
        assert_eq!(places(editor, "definition", "a.rag", marked), expected, "{marked}");
    }
    let binding = editor.ask_at("definition", "a.rag", "<S, &‸n>");
    assert_eq!(binding[0]["range"]["start"], position(MAIN, "[#], ‸&n"));
}

#[test]
fn a_part_finds_what_only_its_importer_defines() {
    let editor = &mut Editor::with(&[
        ("part.rag", "<List, #> -> <Element>"),
        ("stranger.rag", "<Element, #> -> 's'"),
        ("whole.rag", "Import: 'part.rag'\n<Element, #> -> 'e'"),
    ]);
    assert_eq!(places(editor, "definition", "part.rag", "Element"), ["whole.rag:2 Element"]);
}

#[test]
fn a_library_opens_as_a_read_only_copy_in_which_nothing_is_renamed() {
    let editor = &mut editor();
    let definition = editor.ask_at("definition", "a.rag", "Length");
    let copy = editor.name(string(&definition[0]["uri"]));
    let text = editor.text(&copy);
    assert_eq!(text, std::fs::read_to_string("grammars/std/lists.rag").unwrap());
    assert_eq!(definition[0]["range"]["start"], position(&text, "<‸Length[#]"));
    assert!(editor.folder.path(&copy).metadata().unwrap().permissions().readonly());

    editor.write(&copy, &text);
    assert!(places(editor, "references", &copy, "<‸Length[#]").contains(&"a.rag:4 Length".into()));
    for (name, marked) in [("a.rag", "Length"), (&copy, "<‸Lists_Next"), (&copy, "&shorter")] {
        let refusal = rename(editor, name, marked, "Other").unwrap_err();
        assert!(refusal.contains("belongs to the built-in library Lists"), "{refusal}");
    }
}

#[test]
fn references_reach_every_grammar_that_shares_the_name_and_no_other() {
    let editor = &mut editor();
    editor.write("parts/b.rag", PART);
    let mut found = places(editor, "references", "parts/b.rag", "<‸F[&n]");
    found.sort();
    let lines = [
        "a.rag:3",
        "a.rag:3",
        "a.rag:5",
        "a.rag:5",
        "parts/b.rag:2",
        "parts/b.rag:4",
        "parts/b.rag:4",
        "sibling.rag:2",
    ];
    assert_eq!(found, lines.map(|line| format!("{line} F")));
    // The sibling's S and its own &DIGIT are other things.
    assert_eq!(places(editor, "references", "a.rag", "<‸S"), ["a.rag:3 S", "a.rag:4 S"]);
    let params =
        json!({ "position": position(PART, "&DIGIT"), "context": { "includeDeclaration": false } });
    let uses = editor.ask("references", "parts/b.rag", params).unwrap();
    assert_eq!(editor.places(&uses), ["a.rag:3 &DIGIT"]);
}

#[test]
fn rename_edits_open_and_saved_files_across_imports() {
    let editor = &mut editor();
    let sibling = editor.text("sibling.rag");
    let unsaved = format!("// A new line.\r\n{PART}");
    editor.write("parts/b.rag", &unsaved);
    let changed = |old: &str, new: &str| json!({ "a.rag": MAIN.replace(old, new), "parts/b.rag": unsaved.replace(old, new) });
    let mut with_sibling = changed("F[", "Größe[");
    with_sibling["sibling.rag"] = sibling.replace("F[", "Größe[").into();
    assert_eq!(rename(editor, "a.rag", "<‸F[&d]", "Größe"), Ok(with_sibling));
    assert_eq!(rename(editor, "a.rag", "&DIGIT", "&D"), Ok(changed("&DIGIT", "&D")));
    assert_eq!(rename(editor, "a.rag", "`if`", "when"), Ok(changed("`if`", "`when`")));
    assert_eq!(
        rename(editor, "a.rag", "Word", "Id"),
        Ok(json!({ "a.rag": MAIN.replace("Word", "Id") }))
    );
    let one_rule = MAIN.replacen("&n", "&m", 1);
    assert_eq!(rename(editor, "a.rag", "&n", "m"), Ok(json!({ "a.rag": one_rule })));
    let prepared = editor.ask_at("prepareRename", "a.rag", "&DIGIT");
    assert_eq!(
        (covered(MAIN, &prepared["range"]), string(&prepared["placeholder"])),
        ("DIGIT", "DIGIT")
    );
}

#[test]
fn rename_refuses_what_would_change_the_meaning() {
    let editor = &mut editor();
    editor.write("c.rag", "Import: Lists &w : &WORD; <C, Item[&w]> -> &w ``");
    for (name, marked, new, reason) in [
        ("a.rag", "<‸F[&d]", "Length", "Length[_] is already used, at "),
        ("a.rag", "<‸F>", "T", "sibling.rag:2:30"),
        ("a.rag", "&n", "d", "&d is already used"),
        ("a.rag", "&DIGIT", "WORD", "&WORD is built in"),
        ("a.rag", "Word", "two words", "a name is letters"),
        ("a.rag", "Word", "`w`", "a name is letters"),
        ("a.rag", "&n", "λ", "a name is letters"),
        ("a.rag", "`if`", "`open", "between two backquotes"),
        ("a.rag", "Lists", "Maps", "only an operator"),
        ("c.rag", "&WORD", "W", "&WORD is built in"),
        ("c.rag", "``", "a", "`` is built in"),
        ("c.rag", "Item", "Thing", "built-in library Lists"),
    ] {
        let refusal = rename(editor, name, marked, new).unwrap_err();
        assert!(refusal.contains(reason), "{marked} to {new}: {refusal}");
    }
}

#[test]
fn broken_rules_and_properties_have_their_names_too() {
    let text = "<A[&x], &x> -> <B[&x %\n&T ::= /[\n&t : &T; <B[&t], #> -> 'open\n\
                Always: <A[#], &x> => <B[&x], &y> <A[&y]>\nUnique: A[#]\nLayout: A[#]";
    let editor = &mut Editor::with(&[("a.rag", text)]);
    assert_eq!(places(editor, "definition", "a.rag", "=> <‸B"), ["a.rag:3 B"]);
    assert_eq!(places(editor, "definition", "a.rag", "&T;"), ["a.rag:2 &T"]);
    assert_eq!(places(editor, "references", "a.rag", "&x %"), ["a.rag:1 &x"; 3]);
    assert_eq!(places(editor, "references", "a.rag", "&x> =>"), ["a.rag:4 &x"; 2]);
    assert_eq!(
        rename(editor, "a.rag", "A[", "Z"),
        Ok(json!({ "a.rag": text.replace("A[", "Z[") }))
    );
}

const BINDING: &str = "Import: 'steps.rag'
Binder: Lam[&x, &t] => Var[&x] in &t
Show: Lam[&x, Var[&y]] => &x '.' &y
Show: <Step[Lam[&x, &t]], Var[&y]> => &t
<Closed[&t], #> -> <Free[&t], #> <Alike[&t, &t]> <Alike[&t]> <Free[&t], Item[*]>
";
const STEPS: &str = "<Step[Lam[&x, &t]], &u> -> <Substitute[&t, Var[&x], &t], &u>";

#[test]
fn the_judgments_of_binders_are_described_and_defined_by_their_lines() {
    let files = [("a.rag", BINDING), ("steps.rag", STEPS), ("plain.rag", "<S, Free['a']> -> #")];
    let editor = &mut Editor::with(&files);
    files[1..].iter().for_each(|(name, text)| editor.write(name, text));
    for (name, marked, expected) in [
        ("a.rag", "Free", "<Free[&term], &items>\n\nGiven by the Binder: lines"),
        ("a.rag", "Alike[&t, ", "differ only in their bound names"),
        ("a.rag", "Alike[&t]", "Data"),
        ("plain.rag", "Free", "Data"),
    ] {
        let hover = editor.ask_at("hover", name, marked);
        assert!(string(&hover["contents"]["value"]).contains(expected), "{marked}: {hover}");
    }
    for (name, marked) in [("a.rag", "Free"), ("steps.rag", "Substitute")] {
        let line = "a.rag:2 Binder: Lam[&x, &t] => Var[&x] in &t";
        assert_eq!(places(editor, "definition", name, marked), [line]);
    }
    assert!(rename(editor, "plain.rag", "Free", "Loose").is_ok());
}

#[test]
fn rename_reaches_binder_and_show_lines_and_keeps_the_names_that_binders_give() {
    let editor = &mut Editor::with(&[("a.rag", BINDING), ("steps.rag", STEPS)]);
    editor.write("steps.rag", STEPS);
    for (old, new) in [("Lam", "Fun"), ("Var", "Ref"), ("Step", "Go")] {
        let changed =
            json!({ "a.rag": BINDING.replace(old, new), "steps.rag": STEPS.replace(old, new) });
        assert_eq!(rename(editor, "a.rag", old, new), Ok(changed));
    }
    for (name, marked, new, given) in [
        ("a.rag", "Free", "Loose", "Free[_]"),
        ("a.rag", "Item", "One", "Item[_]"),
        ("a.rag", "Lam", "Alike", "Alike[_, _]"),
        ("steps.rag", "Substitute", "Put", "Substitute[_, _, _]"),
    ] {
        let refusal = rename(editor, name, marked, new).unwrap_err();
        assert!(refusal.contains(&format!("{given} is given by the `Binder:` lines")), "{refusal}");
    }
}
