//! Files as people save them, binary files, and arguments that were meant as files.

use serde_json::{Value, json};

use super::{ECHO, INCREMENT, objects};
use crate::support::Folder;

const TWO_LINES: &str = "<S, 'ok'> -> 'é\\nb'";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

/// The exit status, standard output and standard error of `command` on `grammar` and `input`.
fn run(command: &str, grammar: &str, input: &[u8], options: &[&str]) -> (i32, Vec<u8>, String) {
    let folder = Folder::with(&[("g.rag", grammar)]);
    let mut rag = assert_cmd::cargo::cargo_bin_cmd!("rag");
    rag.current_dir(folder.path("")).args([command, "g.rag", "--color=never"]).args(options);
    let output = rag.write_stdin(input).output().unwrap();
    (output.status.code().unwrap(), output.stdout, String::from_utf8(output.stderr).unwrap())
}

#[test]
fn inputs_are_read_as_people_save_them() {
    let folder = Folder::with(&[("g.rag", TWO_LINES)]);
    let check = |bytes: &[u8], options: &[&str]| {
        std::fs::write(folder.path("input"), bytes).unwrap();
        let (status, _, report) =
            folder.rag(&[&["check", "g.rag", "-f", "input"], options].concat());
        (status, report)
    };
    assert_eq!(check("é\nb".as_bytes(), &["--exact"]), (0, String::new()));
    for marked in [
        "\u{feff}é\nb".into(),
        utf16("\u{feff}é\nb", u16::to_le_bytes),
        utf16("\u{feff}é\nb", u16::to_be_bytes),
    ] {
        assert_eq!((check(&marked, &[]), check(&marked, &["--exact"]).0), ((0, String::new()), 1));
    }
    for (text, note) in [
        ("é\r\nb", "accepted with CRLF read as LF;"),
        ("é\nb\n", "accepted without its final"),
        ("é\r\nb\r\n", "as LF and without its final"),
    ] {
        let (status, report) = check(text.as_bytes(), &[]);
        assert!(status == 0 && report.contains(note), "{report}");
        assert_eq!(
            (check(text.as_bytes(), &["--exact"]).0, folder.rag(&["check", "g.rag", text]).0),
            (1, 1)
        );
    }
    assert_eq!(check("é\nb\n\n".as_bytes(), &[]).0, 1);
    let (status, report) = check(b"ab\xe9", &[]);
    assert!(
        status == 2 && report.contains("offset 2") && report.contains("--encoding"),
        "{report}"
    );
    assert_eq!(check(b"\xe9\nb", &["--encoding", "latin1"]).0, 0);
    assert_eq!(check(&utf16("é\nb", u16::to_le_bytes), &["--encoding", "utf-16le"]).0, 0);
    assert_eq!(check(b"", &["--encoding", "klingon"]).0, 2);
}

#[test]
fn grammars_are_read_as_people_save_them() {
    let plain = "// A comment.\n<S, #> -> #\n&x : &LETTER; &x != 'b'; <S, 'é' &x> -> \"é\" &x\n";
    let pasted = "⟨S,\u{a0}λ⟩ → λ\r\n&x : &LETTER; &x ≠ ‘b’; ⟨S, ‘é’ &x⟩ → “é” &x";
    let latin1: Vec<u8> = plain.chars().map(|c| c as u8).collect();
    let folder = Folder::with(&[]);
    for (bytes, options) in [
        (format!("\u{feff}{}", plain.replace('\n', "\r\n")).into_bytes(), &[][..]),
        (plain.replace('\n', "\r").into_bytes(), &[]),
        (utf16(&format!("\u{feff}{plain}"), u16::to_le_bytes), &[]),
        (pasted.into(), &[]),
        (latin1, &["--encoding", "latin1"]),
        (plain.into(), &["--encoding", "latin1"]),
    ] {
        std::fs::write(folder.path("g.rag"), bytes).unwrap();
        let (_, out, report) = folder.rag(&[&["check", "g.rag", "éa", "éb"], options].concat());
        assert_eq!(out, "'éa': accept 'éa'\n'éb': reject\n", "{report}");
    }
}

#[test]
fn every_byte_is_a_terminal_and_comes_back_as_it_was() {
    let all: Vec<u8> = (0..=255).collect();
    for start in [&b"\xff\xfe"[..], b"\xfe\xff", b"\xef\xbb\xbf", b"\xff\xfe\0\0", b""] {
        let bytes = [start, &all, b"\r\n"].concat();
        let raw = run("check", ECHO, &bytes, &["--encoding=bytes", "--format=raw"]);
        assert_eq!(raw, (0, bytes.clone(), String::new()));
        let json = run("check", ECHO, &bytes, &["--encoding=bytes", "--format=json"]).1;
        let json: Value = serde_json::from_slice(&json).unwrap();
        let terminals = json["input"].as_str().unwrap().chars().map(u32::from);
        assert!(terminals.eq(bytes.into_iter().map(u32::from)));
    }
}

#[test]
fn bytes_are_exact_and_do_not_apply_to_the_grammar() {
    let bytes = ["--encoding", "bytes"];
    for command in ["check", "derive", "trace"] {
        let status = |input: &[u8]| run(command, TWO_LINES, input, &bytes).0;
        assert_eq!([b"\xe9\nb".as_slice(), b"\xe9\nb\n", b"\xe9\r\nb"].map(status), [0, 1, 1]);
    }
    let lines =
        run("check", ECHO, b"\xff\r\n\x80", &["--encoding=bytes", "--lines", "--format=raw"]);
    assert_eq!(lines.1, b"\xff\r\n\x80\n");

    let folder = Folder::with(&[("g.rag", TWO_LINES), ("proof", "<S, 'ok'> => 'é\\nb'")]);
    assert_eq!(folder.rag(&["verify", "g.rag", "proof", "--encoding=bytes"]).0, 0);
    std::fs::write(folder.path("g.rag"), b"<S, #> -> '\xe9'").unwrap();
    let (status, _, report) = folder.rag(&["check", "g.rag", "", "--encoding=bytes"]);
    assert!(status == 2 && report.ends_with("save it as UTF-8\n"), "{report}");
}

#[test]
fn a_terminal_that_is_no_byte_cannot_be_written_as_one() {
    let (status, out, report) =
        run("check", "<S, 'a€'> -> #", b"", &["--encoding=bytes", "--format=raw"]);
    assert!(status == 2 && out.is_empty() && report.contains("U+20AC"), "{report}");
}

#[test]
#[cfg(unix)]
fn an_argument_can_be_bytes_too() {
    use std::os::unix::ffi::OsStrExt;
    let folder = Folder::with(&[("g.rag", ECHO)]);
    let check = |options: &[&str]| {
        let mut rag = assert_cmd::cargo::cargo_bin_cmd!("rag");
        rag.args(["check", "--format=raw"]).arg(folder.path("g.rag")).args(options);
        rag.arg(std::ffi::OsStr::from_bytes(b"\xff\xc3\xa9")).assert()
    };
    check(&["--encoding=bytes"]).code(0).stdout(&b"\xff\xc3\xa9\n"[..]);
    check(&[]).code(2).stdout("");
}

#[test]
fn json_names_the_retries_that_an_input_needed() {
    for (input, retried) in [
        ("é\nb", Value::Null),
        ("é\r\nb", json!(["crlf"])),
        ("é\nb\n", json!(["final-line-end"])),
        ("é\r\nb\r\n", json!(["crlf", "final-line-end"])),
        ("wrong\r\n", Value::Null),
    ] {
        let out = run("check", TWO_LINES, input.as_bytes(), &["--format=json"]).1;
        assert_eq!(objects(str::from_utf8(&out).unwrap())[0]["retried"], retried, "{input:?}");
    }
}

#[test]
fn a_report_says_when_a_mark_decided_the_encoding() {
    let report =
        |input: &[u8], encoding| run("check", TWO_LINES, input, &["--encoding", encoding]).2;
    for input in [&b"\xef\xbb\xbf\xe9\nb"[..], b"\xff\xfeabc", b"\xff\xfeab"] {
        let report = report(input, "latin1");
        assert!(report.contains("its byte-order mark"), "{report}");
        assert!(report.contains("--encoding bytes") && !report.contains("name its"), "{report}");
    }
    assert!(!report(b"\xff\xfea\0", "utf-16le").contains("mark"));
    assert_eq!(report("\u{feff}é\nb".as_bytes(), "latin1"), "");
    let unnamed = run("check", TWO_LINES, b"\xef\xbb\xbf\xe9", &[]).2;
    assert!(unnamed.contains("its byte-order mark") && !unnamed.contains("name its"), "{unnamed}");
}

#[test]
fn utf16_without_a_mark_gets_one_hint() {
    let hint = "UTF-16 without a byte-order mark, name its encoding with --encoding";
    for bytes in [u16::to_le_bytes, u16::to_be_bytes] {
        for (command, text, options) in [
            ("check", "s0", &[][..]),
            ("check", "é0", &[]),
            ("check", "s0", &["--format=json"]),
            ("check", "s0\n0\n0\n", &["--lines"]),
            ("derive", "s0", &[]),
            ("trace", "s0", &[]),
        ] {
            let report = run(command, INCREMENT, &utf16(text, bytes), options).2;
            assert_eq!(report.matches(hint).count(), 1, "{command} {options:?}: {report}");
        }
    }
    assert_eq!(run("check", ECHO, b"a\0", &[]).2, "");
    assert!(!run("check", INCREMENT, b"a\0", &["--encoding=bytes"]).2.contains(hint));
}

#[test]
fn a_rejected_argument_that_names_a_file_gets_a_hint() {
    let folder = Folder::with(&[("g.rag", INCREMENT), ("input.txt", "0"), ("s0", "")]);
    for command in ["check", "derive", "trace"] {
        for (argument, status, is_hinted) in [
            ("input.txt", 1, true),
            ("-", 1, true),
            ("absent", 1, false),
            (".", 1, false),
            ("s0", 0, false),
        ] {
            let (found, _, report) = folder.rag(&[command, "g.rag", argument]);
            assert_eq!((found, report.contains(" -f ")), (status, is_hinted), "{report}");
        }
    }
    assert!(folder.rag(&["check", "g.rag", "--lines", "input.txt"]).2.contains(" -f "));
    assert_eq!(folder.rag(&["check", "g.rag", "input.txt", "--quiet"]).2, "");
}

#[test]
fn positions_count_the_characters_of_a_file_that_was_read_with_lf_for_crlf() {
    let lines = include_str!("../../cases/notation/lines.rag");
    let json = |grammar: &str, input: &str, option: &str| {
        let out = run("check", grammar, input.as_bytes(), &["--format=json", option]).1;
        objects(str::from_utf8(&out).unwrap()).remove(0)
    };
    let given = "ab\r\nc\nde \r\n";
    let located = json(lines, given, "--spans");
    let spans = located["terms"][0].as_array().unwrap().iter().map(|line| &line["span"]);
    // Each line's rule reads the lines after it too.
    assert_eq!(Value::from_iter(spans.cloned()), json!([[0, 11], [4, 11], [6, 11]]));
    assert_eq!(located["input"], given);

    let failure = json(lines, "ab\r\nc\r\nde!\r\n", "--spans")["failure"].take();
    assert_eq!(json!([failure["offset"], failure["line"], failure["column"]]), json!([9, 3, 3]));
    assert_eq!(failure["open"][0]["offset"], 7);
    assert_eq!(json(lines, "ab\r\n\r\nc\r\n", "--spans")["failure"]["offset"], 4);

    let twice = "<S, #> -> 'é\\n\\n' <X> '\\n.'  <X, A> -> 'x\\ny'  <X, B> -> 'x\\ny'";
    let ambiguous = json(twice, "é\r\n\r\nx\r\ny\r\n.\r\n", "--ambiguities");
    assert_eq!(ambiguous["ambiguities"][0]["span"], json!([5, 9]));
    assert_eq!(ambiguous["input"], "é\r\n\r\nx\r\ny\r\n.");

    for format in ["--format=tree", "--format=dot"] {
        let tree = String::from_utf8(run("derive", lines, given.as_bytes(), &[format]).1).unwrap();
        assert!(["0..11", "4..5", "6..9"].iter().all(|span| tree.contains(span)), "{tree}");
    }
}
