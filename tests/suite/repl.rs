//! `rag repl`, on a pipe.

use std::fs;
use std::io::{BufRead, BufReader, PipeReader, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use assert_cmd::cargo::{cargo_bin, cargo_bin_cmd};

const PEANO: &str = "grammars/thesis/peano-add.rag";

/// The exit status, standard output and standard error after `lines`.
fn repl(grammar: impl AsRef<Path>, lines: &str) -> (i32, String, String) {
    let mut rag = cargo_bin_cmd!("rag");
    rag.args(["repl", "--timeout", "600", "--max-steps", "1000000"]).arg(grammar.as_ref());
    let output = rag.write_stdin(lines).output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code().unwrap(), out, err)
}

/// As [`repl`], for the grammar that `text` spells.
fn repl_on(text: &str, lines: &str) -> (i32, String, String) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("test.rag");
    fs::write(&path, text).unwrap();
    repl(path, lines)
}

/// A REPL that is given one line at a time. Its output and its reports come down one pipe.
struct Dialogue {
    child: Child,
    replies: BufReader<PipeReader>,
}

impl Dialogue {
    fn open(grammar: &Path) -> Self {
        let (replies, writer) = std::io::pipe().unwrap();
        let mut rag = Command::new(cargo_bin!("rag"));
        rag.args(["repl", "--timeout", "600"]).arg(grammar).stdin(Stdio::piped());
        let child = rag.stdout(writer.try_clone().unwrap()).stderr(writer).spawn().unwrap();
        Self { child, replies: BufReader::new(replies) }
    }

    fn send(&mut self, line: &str) {
        writeln!(self.child.stdin.as_mut().unwrap(), "{line}").unwrap();
    }

    /// All that it says up to the next line that accepts.
    fn ask(&mut self, line: &str) -> String {
        self.send(line);
        let mut reply = String::new();
        loop {
            let start = reply.len();
            assert_ne!(self.replies.read_line(&mut reply).unwrap(), 0, "{reply}");
            if reply[start..].starts_with("accept") {
                return reply;
            }
        }
    }
}

impl Drop for Dialogue {
    fn drop(&mut self) {
        _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

#[test]
fn a_pipe_gets_results_alone() {
    let expected = (0, "accept 'ss0'\naccept '0'\n".to_owned(), String::new());
    assert_eq!(repl(PEANO, "s0+s0\n0\n"), expected);
    assert_eq!(repl(PEANO, "\u{feff}s0+s0\r\n0"), expected);
    assert_eq!(repl(PEANO, "s0+s0\n0\n:quit\nnonsense\n"), expected);
}

#[test]
fn the_exit_status_is_that_of_the_worst_line_and_no_line_ends_it() {
    let grammar = "<S, #> -> 'a'   <S, #> -> 'b' <Loop[#], #>
                   <Loop[&n], #> -> <Loop[&n '|'], #>   <Loop[Never], #> -> #";
    for (lines, status, report) in [
        ("x", 1, "rejected: expected 'a' or 'b', found 'x'"),
        ("b\nx", 3, "undecided: the limit of 1000000 steps"),
        (":nonsense\nb", 2, "there is no command :nonsense"),
        (":\u{1b}[2J", 2, "there is no command :\\u{1b}[2J"),
        (":derive", 2, "there is no input yet"),
        (":eval (S ?", 2, "error"),
        (":eval", 2, "needs an expression"),
        (":start [", 2, "error"),
        (":check 'open", 2, "error"),
        (":check 'a' S", 2, "cannot hold an operator"),
        (":generate many", 2, "takes a number"),
    ] {
        let (found, out, err) = repl_on(grammar, &format!("{lines}\na\n"));
        assert_eq!(found, status, "{lines}");
        assert!(out.ends_with("accept #\n") && err.contains(report), "{lines}: {out}{err}");
    }
}

#[test]
fn every_text_can_be_typed() {
    let echo = r"&TEXT ::= /(?s).*/  &text : &TEXT; <S, &text> -> &text";
    for (line, value) in [
        ("", "#"),
        (":check #", "#"),
        ("#", "'#'"),
        (" 'a' ", r"' \'a\' '"),
        ("::quit", "':quit'"),
        (":check \"a\"", "'\"a\"'"),
        (r":c 'two\nlines '", r"'two\nlines '"),
    ] {
        assert_eq!(repl_on(echo, &format!("{line}\n")).1, format!("accept {value}\n"), "{line}");
    }
}

#[test]
fn derive_trace_and_generate_print_what_their_commands_do() {
    for (lines, command) in [
        ("s0+0\n:derive\n", vec!["derive", PEANO, "s0+0", "--explain"]),
        ("0\n:d s0+0\n", vec!["derive", PEANO, "s0+0", "--explain"]),
        ("s0\n:trace\n", vec!["trace", PEANO, "s0"]),
        ("0\n:generate 4\n", vec!["generate", PEANO, "--count", "4"]),
    ] {
        let expected =
            cargo_bin_cmd!("rag").args(command).args(["--timeout", "600"]).unwrap().stdout;
        let (_, out, _) = repl(PEANO, lines);
        assert_eq!(out.split_once('\n').unwrap().1.as_bytes(), expected, "{lines}");
    }
}

#[test]
fn an_expression_gives_its_values() {
    let (status, out, _) = repl(PEANO, ":eval (I ? 's0')\n:eval (D ? '0')\n");
    assert_eq!((status, out.as_str()), (1, "'ss0'\nno value\n"));
}

#[test]
fn the_start_answer_can_be_changed_and_changed_back() {
    assert_eq!(repl(PEANO, ":start I\ns0\n:start\ns0\n").1, "accept 'ss0'\naccept 's0'\n");
    let (status, out, err) = repl_on("<Say[&text], #> -> &text", "hi\n:start Say['hi']\nhi\n");
    assert_eq!((status, out.as_str()), (2, "accept #\n"));
    assert!(err.contains("no start answer"), "{err}");
}

#[test]
fn it_follows_changes_to_a_grammar_and_its_imports_and_keeps_the_last_that_loaded() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    write("main.rag", "Import: 'one.rag'  <S, &v> -> <T, &v>");
    write("one.rag", "<T, '1'> -> 'x'");
    let mut repl = Dialogue::open(&folder.path().join("main.rag"));
    assert_eq!(repl.ask("x"), "accept '1'\n");

    write("one.rag", "<T, '2'> -> 'x'");
    assert!(repl.ask("x").ends_with("note: reloaded\naccept '2'\n"));

    write("main.rag", "Import: 'two.rag'  <S, &v &v> -> <T, &v>");
    let reply = repl.ask("x");
    assert!(
        reply.contains("cannot import") && reply.ends_with("stays in use\naccept '2'\n"),
        "{reply}"
    );
    assert_eq!(repl.ask("x"), "accept '2'\n");

    write("two.rag", "<T, '3'> -> 'x'");
    assert!(repl.ask("x").ends_with("note: reloaded\naccept '33'\n"));

    repl.send(":start T");
    assert!(repl.ask("x").ends_with("accept '3'\n"));
    write("two.rag", "<T, '4'> -> 'x'");
    assert!(repl.ask("x").ends_with("note: reloaded\naccept '4'\n"));
}

#[cfg(unix)]
#[test]
fn an_interrupt_stops_the_run_and_not_the_repl() {
    let mut repl = Dialogue::open(Path::new(PEANO));
    // It is under way once it has printed a sentence.
    repl.send(":generate 999999999");
    repl.replies.read_line(&mut String::new()).unwrap();
    let kill = format!("kill -INT {}", repl.child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    let reply = repl.ask("s0+s0");
    assert!(reply.contains("the run was cancelled") && reply.ends_with("accept 'ss0'\n"));
}

#[test]
fn every_command_works_with_tokens_and_layout() {
    let grammar = r"Start: Let  Layout: /\s+/  Name ::= /[a-c]+/
                    <Let, Bound[&x]> -> `let` <Name, &x> `;`";
    let lines =
        " let  ab ; \n:derive\n:eval (Let ? 'let b;')\n:generate 1\n:start Name\n ca \nlet\n";
    let (status, out, err) = repl_on(grammar, lines);
    let out: Vec<&str> = out.lines().collect();
    assert_eq!((status, out[0]), (1, "accept Bound['ab']"), "{err}");
    assert!(out[1].contains("Let, Bound[ab]>"), "{out:?}");
    assert_eq!(
        out[out.len() - 4..],
        ["Bound['b']", "'leta;' => Bound['a']", "accept 'ca'", "reject"]
    );
}

#[test]
fn a_line_that_is_not_utf_8_is_one_error_and_the_next_is_read() {
    for bad in [&b"\xff"[..], b"s\xe9", b"\xffs\xfe0+0", b"0+0\xf0\x9f"] {
        for (before, after) in [("", "\n0+0\ns0+0"), ("0+0\n", "\ns0+0\n"), ("0+0\ns0+0\n", "")] {
            let mut rag = cargo_bin_cmd!("rag");
            rag.args(["repl", PEANO])
                .write_stdin([before.as_bytes(), bad, after.as_bytes()].concat());
            let ran = rag.assert().code(2).stdout("accept '0'\naccept 's0'\n");
            let report = String::from_utf8_lossy(&ran.get_output().stderr);
            assert_eq!(report.matches("is not UTF-8").count(), 1, "{report}");
        }
    }
}
