//! Help, completions, the manual page, and output that nobody reads.

use std::io::Write;
use std::process::{Command, Stdio};

use assert_cmd::cargo::{cargo_bin, cargo_bin_cmd};

fn output(arguments: &[&str]) -> String {
    String::from_utf8(cargo_bin_cmd!("rag").args(arguments).unwrap().stdout).unwrap()
}

/// The commands that `rag --help` lists, but for `help`.
fn commands() -> Vec<String> {
    let help = output(&["--help"]);
    let lines =
        help.lines().skip_while(|line| *line != "Commands:").take_while(|line| !line.is_empty());
    let names = lines.filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    let names: Vec<String> =
        names.filter(|name| !["", "help"].contains(name)).map(String::from).collect();
    assert!(names.len() >= 10, "{help}");
    names
}

#[test]
fn each_command_has_an_example_whose_grammar_exists() {
    for command in commands() {
        let help = output(&[&command, "--help"]);
        let (_, examples) = help.split_once("\nExample").unwrap_or_else(|| panic!("{help}"));
        assert!(examples.contains(&format!("rag {command}")), "{help}");
        for path in examples.split_whitespace().filter(|word| word.starts_with("grammars/")) {
            assert!(std::path::Path::new(path).exists(), "{path} in {command}");
        }
    }
}

#[test]
fn the_manual_page_covers_every_command_with_its_options_and_examples() {
    let page = output(&["man"]).replace("\\-", "-");
    assert_eq!(page.matches("\n.TH ").count(), 1);
    assert!(page.contains(".SH \"EXIT STATUS\""));
    for command in commands() {
        let heading = format!("\"RAG {}\"", command.to_uppercase());
        let section = page.split("\n.SH ").find(|section| section.starts_with(&heading));
        let section = section.unwrap_or_else(|| panic!("no section for {command}"));
        assert!(section.contains(".SS EXAMPLE"), "{command}");
        let help = output(&[&command, "--help"]);
        for option in help.split_whitespace().filter(|word| word.starts_with("--")) {
            assert!(section.contains(option), "{command} {option}");
        }
    }
}

#[test]
fn completions_name_every_command_in_every_shell() {
    let commands = commands();
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        let script = output(&["completions", shell]);
        assert!(commands.iter().all(|command| script.contains(command)), "{shell}");
        assert!(script.contains("max-length"), "{shell}");
    }
    cargo_bin_cmd!("rag").args(["completions", "teletype"]).assert().code(2);
}

#[test]
fn a_closed_pipe_ends_every_command_quietly() {
    let grammar = "grammars/thesis/peano-add.rag --timeout 600";
    for (arguments, input) in [
        (format!("check {grammar} s0+s0"), ""),
        (format!("check {grammar} --lines"), "0\ns0\n"),
        (format!("derive {grammar} s0+s0"), ""),
        (format!("trace {grammar} s0+s0"), ""),
        (format!("verify {grammar} -"), "<S, '0'> => <N, '0'> => '0'"),
        (format!("test {grammar}"), ""),
        (format!("generate {grammar} --max-length 99"), ""),
        (format!("generate {grammar} --random --seed 1"), ""),
        (format!("repl {grammar}"), "0\n:derive\n"),
        // It has nothing to write.
        ("lint grammars/thesis/peano-add.rag".to_owned(), ""),
        ("fmt -".to_owned(), "Start: S"),
        ("completions bash".to_owned(), ""),
        ("man".to_owned(), ""),
        ("--help".to_owned(), ""),
    ] {
        let ((reader, stdout), (stdin, mut writer)) =
            (std::io::pipe().unwrap(), std::io::pipe().unwrap());
        writer.write_all(input.as_bytes()).unwrap();
        drop((reader, writer));
        let mut rag = Command::new(cargo_bin!("rag"));
        let output = rag
            .args(arguments.split(' '))
            .stdin(stdin)
            .stdout(stdout)
            .stderr(Stdio::piped())
            .output()
            .unwrap();
        let report = String::from_utf8_lossy(&output.stderr);
        let status = if arguments.starts_with("lint") { 0 } else { 141 };
        assert_eq!((output.status.code(), &*report), (Some(status), ""), "{arguments}");
    }
}
