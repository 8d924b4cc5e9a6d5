//! The formatter, and `rag fmt`.

use std::fs;

use rag::format_grammar;

use crate::support::Folder;

const UNTIDY: &str = "<S,#>->'é'  // é\n";
const TIDY: &str = "<S, #> -> 'é' // é\n";

#[track_caller]
fn assert_formats(text: &str, expected: &str) {
    assert_eq!(format_grammar("test.rag", text).unwrap(), expected);
    assert_eq!(format_grammar("test.rag", expected).unwrap(), expected);
}

#[test]
fn every_form_gets_its_spaces_and_keeps_its_spelling() {
    for (text, expected) in [
        ("Name :G", "Name: G"),
        ("Start:F [ # ,\"a\" ]B", "Start: F[#, \"a\"] B"),
        ("Import :\n'a b.rag'", "Import: 'a b.rag'"),
        ("Layout :/ +/", "Layout: / +/"),
        ("&N::=/ , /", "&N ::= / , /"),
        ("Word::=/a/", "Word ::= /a/"),
        ("@T-1\n&x:&N ;&x!=F[ * ];<S,&x>->&x", "@T-1 &x : &N; &x != F[*]; <S, &x> -> &x"),
        ("<S,( A?'\\u{61}' )>->{ }", "<S, (A ? '\\u{61}')> -> {}"),
        ("<S,#>->~ 'a'~ /b/~ `c```< A >", "<S, #> -> ~'a' ~/b/ ~`c` `` <A>"),
        ("⟨ S,λ ⟩→‘a’", "⟨S, λ⟩ → ‘a’"),
        ("<S, >->", "<S,> ->"),
        ("Accept:'a''b'=>A|#", "Accept: 'a' 'b' => A | #"),
        ("Reject:(A?#)", "Reject: (A ? #)"),
        ("Never:<S,&v>=><A[&v]><B>", "Never: <S, &v> => <A[&v]> <B>"),
        ("Unique : S", "Unique: S"),
    ] {
        assert_formats(text, &format!("{expected}\n"));
    }
}

#[test]
fn comments_and_single_blank_lines_stay() {
    assert_formats("", "");
    assert_formats(
        "\n\n  //a  \n\n\n\nName: G Start: S//b\n\t// c\n\n<S, #> -> 'a' // d\n\n // e\n 'b'\n\n//f\n\n",
        "//a\n\nName: G\nStart: S //b\n// c\n\n<S, #> ->\n    'a' // d\n    // e\n    'b'\n\n//f\n",
    );
}

#[test]
fn a_long_item_breaks_before_its_head_then_at_its_arrow_then_in_its_body() {
    let [a, b, c] = ['a', 'b', 'c'].map(|letter| format!("'{}'", letter.to_string().repeat(49)));
    for (text, expected) in [
        (format!("&x != {a}; <S, {b}> -> #"), format!("&x != {a}; <S, {b}> -> #")),
        (format!("&x != {a}; <S1, #> -> {b}"), format!("&x != {a};\n<S1, #> -> {b}")),
        (format!("<S, {a}> -> {b} {c}"), format!("<S, {a}> ->\n    {b} {c}")),
        (format!("<S, #> -> {a} {b} {c}"), format!("<S, #> ->\n    {a} {b}\n    {c}")),
        (format!("<S, #> -> {a}\n {b} {c}"), format!("<S, #> ->\n    {a}\n    {b} {c}")),
        (format!("<S[{a}, {b}], {c}> -> #"), format!("<S[{a}, {b}],\n    {c}> -> #")),
        (format!("Accept: {a} => {b} | {c}"), format!("Accept: {a}\n    => {b} | {c}")),
    ] {
        assert_formats(&text, &format!("{expected}\n"));
    }
}

#[test]
fn neighbours_are_lined_up_unless_the_gap_would_be_wide() {
    assert_formats(
        "&A ::= /a/\nWord ::= /b/\n@If <A, '字'> -> #\n@Else <B, #> -> #\n\n<C, #>   -> #\n",
        "&A   ::= /a/\nWord ::= /b/\n@If   <A, '字'> -> #\n@Else <B, #>    -> #\n\n<C, #> -> #\n",
    );
    let uneven = format!("<A, #> -> #\n<{}, #> -> #\n", "B".repeat(40));
    assert_formats(&uneven, &uneven);
}

#[test]
fn a_rule_that_lacks_its_arrow_is_not_hidden_in_the_one_above() {
    let text = "<S, #> -> 'a'\n<S, #> 'b'\nAccept 'a'\n";
    assert_formats(text, text);
    assert_formats("<S, #> ->\n<T, #>\n'b'", "<S, #> -> <T, #> 'b'\n");
}

#[test]
fn the_deepest_nesting_is_formatted() {
    let text = format!("<S, {}#{}> -> #", "F[A B, C ".repeat(256), "]".repeat(256));
    let formatted = format_grammar("test.rag", &text).unwrap();
    assert!(formatted.split_whitespace().eq(text.split_whitespace()));
    assert_formats(&text, &formatted);
}

#[test]
fn a_file_keeps_its_line_ends_and_its_encoding() {
    fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
        text.encode_utf16().flat_map(bytes).collect()
    }
    type Save = fn(&str) -> Vec<u8>;
    let ways: [(Save, &[&str]); 7] = [
        (|text| text.replace('\n', "\r\n").into(), &[]),
        (|text| text.replace('\n', "\r").into(), &[]),
        (|text| format!("\u{feff}{text}").into(), &["--encoding", "latin1"]),
        (|text| utf16(&format!("\u{feff}{text}"), u16::to_le_bytes), &[]),
        (|text| utf16(&format!("\u{feff}{text}"), u16::to_be_bytes), &[]),
        (|text| utf16(text, u16::to_le_bytes), &["--encoding", "utf-16le"]),
        (|text| text.chars().map(|c| c as u8).collect(), &["--encoding", "latin1"]),
    ];
    let folder = Folder::with(&[]);
    for (save, options) in ways {
        fs::write(folder.path("g.rag"), save(&UNTIDY.repeat(2))).unwrap();
        assert_eq!(folder.rag(&[&["fmt", "g.rag"], options].concat()).0, 0);
        assert_eq!(fs::read(folder.path("g.rag")).unwrap(), save(&TIDY.repeat(2)));
    }
}

#[test]
fn check_lists_what_would_change_and_a_broken_file_is_left_alone() {
    let broken = "<S,#> -> <";
    let folder = Folder::with(&[("a.rag", broken), ("in/b.rag", UNTIDY), ("in/c.rag", TIDY)]);
    let read = |name| fs::read_to_string(folder.path(name)).unwrap();
    let (status, listed, _) = folder.rag(&["fmt", "--check", "in"]);
    assert_eq!((status, listed.replace('\\', "/")), (1, "in/b.rag\n".to_owned()));
    assert_eq!(read("in/b.rag"), UNTIDY);

    let (status, _, report) = folder.rag(&["fmt", "a.rag", "absent.rag", "in"]);
    assert!(status == 2 && report.contains("a.rag:1:11: error") && report.contains("absent.rag"));
    assert_eq!([read("a.rag"), read("in/b.rag")], [broken, TIDY]);
    assert_eq!(folder.rag(&["fmt", "--check", "in"]), (0, String::new(), String::new()));
    assert_eq!(fs::read_dir(folder.path("in")).unwrap().count(), 2);
}

#[test]
fn a_dash_is_a_filter() {
    let run = |arguments: &[&str], text: &str| {
        assert_cmd::cargo::cargo_bin_cmd!("rag").args(arguments).write_stdin(text).assert()
    };
    run(&["fmt", "-"], UNTIDY).code(0).stdout(TIDY);
    run(&["fmt", "-"], TIDY).code(0).stdout(TIDY);
    run(&["fmt", "-"], "<").code(2).stdout("");
    run(&["fmt", "--check", "-"], UNTIDY).code(1).stdout("<stdin>\n");
}

#[test]
#[cfg(unix)]
fn a_file_is_replaced_through_its_link_and_with_its_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = Folder::with(&[("in/real.rag", UNTIDY)]);
    let (real, link) = (folder.path("in/real.rag"), folder.path("link.rag"));
    fs::set_permissions(&real, fs::Permissions::from_mode(0o754)).unwrap();
    symlink("in/real.rag", &link).unwrap();
    assert_eq!(folder.rag(&["fmt", "link.rag"]).0, 0);
    assert!(link.is_symlink());
    assert_eq!(fs::read_to_string(&real).unwrap(), TIDY);
    assert_eq!(fs::metadata(&real).unwrap().permissions().mode() & 0o777, 0o754);
}

#[test]
#[cfg(unix)]
fn a_file_stays_the_same_file_and_so_keeps_its_other_names_and_its_attributes() {
    use std::os::unix::fs::MetadataExt;
    let padded = UNTIDY.replace("->", "          ->");
    for text in [UNTIDY, &padded] {
        let folder = Folder::with(&[("g.rag", text)]);
        fs::hard_link(folder.path("g.rag"), folder.path("other")).unwrap();
        let inode = || fs::metadata(folder.path("g.rag")).unwrap().ino();
        let before = inode();
        assert_eq!(folder.rag(&["fmt", "g.rag"]).0, 0);
        assert_eq!(fs::read_to_string(folder.path("other")).unwrap(), TIDY);
        assert_eq!((inode(), fs::read_dir(folder.path("")).unwrap().count()), (before, 2));
    }
}

#[test]
fn a_file_is_refused_if_its_encoding_would_write_a_string_with_other_bytes() {
    // Shift_JIS has U+2252 at both 81E0 and 8790, and writes the first.
    let rule = |start: &str, bytes: &[u8]| [start.as_bytes(), b"'", bytes, b"'\n"].concat();
    let format = |bytes: &[u8]| rag::format_grammar_bytes("g.rag", bytes, Some("shift_jis"));
    let (untidy, tidy) = ("<S,#>->", "<S, #> -> ");
    assert_eq!(format(&rule(untidy, b"\x81\xe0")), Ok(rule(tidy, b"\x81\xe0")));
    assert_eq!(format(&rule(tidy, b"\x87\x90")), Ok(rule(tidy, b"\x87\x90")));
    let error = format(&rule(untidy, b"\x87\x90")).unwrap_err().to_string();
    assert!(error.contains("cannot be written back in Shift_JIS"), "{error}");
}
