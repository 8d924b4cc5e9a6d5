//! `rag verify`: its exit codes, and what goes to which stream.

use assert_cmd::cargo::cargo_bin_cmd;

const OR: &str = "grammars/thesis/or.rag";
const RIGHT: &str = "<OR, 'T'>\n=> 'F∨' <BOOL, 'T'>\n=> 'F∨T'\n";
const VALID: &str = "valid: <OR, 'T'> derives 'F∨T' in 2 steps\n";

/// The exit code, standard output and standard error.
fn rag(arguments: &[&str], input: impl Into<Vec<u8>>) -> (i32, String, String) {
    let mut command = cargo_bin_cmd!("rag");
    let output =
        command.args(arguments).args(["--timeout", "600"]).write_stdin(input).output().unwrap();
    let [out, error] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    (output.status.code().unwrap(), out, error)
}

#[test]
fn what_derive_prints_is_valid_and_exits_0() {
    for options in
        [&["--format", "json"][..], &["--quoted"], &["--quoted", "--unicode", "--explain"]]
    {
        let (_, derivation, _) = rag(&[&["derive", OR, "F∨T"], options].concat(), "");
        assert_eq!(rag(&["verify", OR, "-"], derivation), (0, VALID.into(), String::new()));
    }
}

#[test]
fn a_flat_proof_is_valid_until_a_node_is_changed() {
    let (_, proof, _) = rag(&["derive", OR, "F∨T", "--format", "proof"], "");
    assert_eq!(rag(&["verify", OR, "-"], &*proof), (0, VALID.into(), String::new()));
    assert_eq!(rag(&["verify", OR, "-", "--start", "BOOL"], &*proof).0, 1);
    let (code, out, error) = rag(&["verify", OR, "-"], proof.replace("F∨T", "F∨F"));
    assert_eq!((code, out.as_str()), (1, "invalid at node 0\n"));
    let why = "node 0 is wrong: it derives 'T' at 2, where the input has 'F'";
    assert!(error.contains(why), "{error}");
}

#[test]
fn a_batch_has_one_flat_proof_on_each_line_whatever_the_verdicts() {
    let (code, out, _) = rag(&["derive", OR, "--lines", "--format", "proof"], "F∨T\nF∨\nT∨T\n");
    let lines: Vec<serde_json::Value> = out.lines().map(|line| line.parse().unwrap()).collect();
    let verdicts: Vec<_> = lines.iter().map(|line| line["verdict"].as_str().unwrap()).collect();
    assert_eq!((code, verdicts), (1, vec!["accept", "reject", "accept"]));
    assert_eq!(lines[1]["failure"]["offset"], 2);
    assert_eq!(rag(&["verify", OR, "-"], out).1.lines().count(), 2);
}

#[test]
fn a_file_saved_as_utf_16_with_crlf_is_read() {
    let text = format!("\u{feff}{}", RIGHT.replace('\n', "\r\n"));
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes))).unwrap();
    let path = file.path().to_str().unwrap();
    assert_eq!(rag(&["verify", OR, path], ""), (0, VALID.into(), String::new()));
}

#[test]
fn a_bad_step_is_named_and_exits_1() {
    let (code, out, error) = rag(&["verify", OR, "-"], RIGHT.replace("'F∨T'", "'F∨F'"));
    assert_eq!((code, out.as_str()), (1, "invalid at step 2\n"));
    let why = ":3:4: error: step 2 is wrong: no rule rewrites <BOOL, 'T'> to 'F'";
    assert!(error.contains(why), "{error}");
}

#[test]
fn a_file_with_no_derivation_exits_1() {
    let (code, out, error) = rag(&["verify", OR, "-"], "");
    assert_eq!((code, out.as_str()), (1, "invalid\n"));
    assert!(error.contains("there is no derivation"), "{error}");
}

#[test]
fn a_file_that_cannot_be_read_exits_2() {
    for (file, input) in [("no-such-file", &b""[..]), ("-", b"<OR,"), ("-", b"{"), ("-", b"'\xff'")]
    {
        let (code, out, error) = rag(&["verify", OR, file], input);
        assert_eq!((code, out.as_str()), (2, ""));
        assert!(error.contains("error"), "{error}");
    }
}

#[test]
fn the_start_is_taken_from_the_file_unless_one_is_required() {
    let text = "<BOOL, 'T'> => 'T'";
    let (code, out, error) = rag(&["verify", OR, "-"], text);
    assert_eq!((code, out.as_str()), (0, "valid: <BOOL, 'T'> derives 'T' in 1 step\n"));
    assert!(error.contains("it starts from BOOL, while the grammar's start is OR"), "{error}");
    let (code, out, _) = rag(&["verify", OR, "-", "--start", "OR"], text);
    assert_eq!((code, out.as_str()), (1, "invalid at step 0\n"));
}

#[test]
fn a_check_that_a_limit_stops_exits_3() {
    let (code, out, error) = rag(&["verify", OR, "-", "--max-steps", "1"], RIGHT);
    assert_eq!((code, out.as_str()), (3, "undecided\n"));
    assert!(error.contains("--max-steps"), "{error}");
}

#[test]
fn an_accept_without_a_derivation_is_invalid_wherever_it_stands() {
    for format in ["json", "proof"] {
        let derive = |input| rag(&["derive", OR, input, "--format", format], "").1;
        let (proved, rejected) = (derive("F∨T"), derive("F∨"));
        let forged = rejected.replace(r#""verdict":"reject""#, r#""verdict":"accept""#);
        assert_eq!(rag(&["verify", OR, "-"], format!("{proved}{rejected}")).0, 0);
        for (before, after) in [(&*proved, ""), ("", &*proved)] {
            let (status, out, report) =
                rag(&["verify", OR, "-"], format!("{before}{forged}{after}"));
            assert_eq!((status, out.as_str()), (1, "invalid\n"));
            let line = 1 + before.lines().count();
            assert!(report.starts_with(&format!("<stdin>:{line}:1: error")), "{report}");
        }
    }
}
