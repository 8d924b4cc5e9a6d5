//! Completions and the REPL, on the terminal that tmux provides.

use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use super::{ECHO, INCREMENT, MIXED};
use crate::support::Folder;

/// Only a test that fails waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

/// A tmux server of its own, with one window.
struct Terminal(Folder);

impl Terminal {
    fn open(command: &str) -> Self {
        let files =
            [("g.rag", INCREMENT), ("mixed.rag", MIXED), ("echo.rag", ECHO), ("my dir/input", "0")];
        let terminal = Self(Folder::with(&files));
        let binaries = Path::new(env!("CARGO_BIN_EXE_rag")).parent().unwrap().display();
        let settings = format!("PATH=\"{binaries}:$PATH\" HOME=\"$PWD\" XDG_STATE_HOME=\"$PWD\"");
        terminal.tmux(&["new-session", "-d", &format!("{settings} {command}")]);
        terminal
    }

    fn command(&self) -> Command {
        let mut tmux = Command::new("tmux");
        tmux.args(["-u", "-f", "/dev/null", "-S"]).arg(self.0.path(".socket"));
        tmux.current_dir(self.0.path("")).env("SHELL", "/bin/sh");
        tmux
    }

    fn tmux(&self, arguments: &[&str]) -> String {
        let output = self.command().args(arguments).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    fn press(&self, keys: &[&str]) {
        self.tmux(&[&["send-keys"], keys].concat());
    }

    /// Waits until the screen passes `test`, and gives it.
    fn wait(&self, test: impl Fn(&str) -> bool) -> String {
        let started = Instant::now();
        loop {
            let screen = self.tmux(&["capture-pane", "-p"]).trim_end().to_owned();
            if test(&screen) {
                return screen;
            }
            assert!(started.elapsed() < PATIENCE, "the screen stays as:\n{screen}");
            std::thread::sleep(Duration::from_millis(50));
        }
    }

    fn wait_for_ending(&self, ending: &str) -> String {
        self.wait(|screen| screen.ends_with(ending))
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        _ = self.command().arg("kill-server").output();
    }
}

fn assert_completes(shell: &str, setup: &str) {
    let terminal = Terminal::open(shell);
    terminal.press(&[&format!("{setup}; PS1='ready'': '"), "Enter"]);
    for (typed, completed) in [
        ("rag che", "rag check"),
        ("rag --color never che", "rag --color never check"),
        ("rag check g", "rag check g.rag"),
        ("rag check --quiet g", "rag check --quiet g.rag"),
        ("rag check g.rag --form", "--format"),
        ("rag check g.rag a b --qui", "a b --quiet"),
        ("rag check g.rag --format j", "--format json"),
        ("rag check g.rag --format=j", "--format=json"),
        ("rag check g.rag -f my", r"-f my\ dir/"),
        ("rag check g.rag --file=my", r"--file=my\ dir/"),
        (r"rag check g.rag -f my\ dir/i", r"-f my\ dir/input"),
        ("rag test g.rag mi", "rag test g.rag mixed.rag"),
        ("rag lint g.rag --enc", "--encoding"),
        ("rag completions z", "rag completions zsh"),
    ] {
        terminal.wait_for_ending("ready:");
        terminal.press(&[typed, "Tab"]);
        terminal.wait(|screen| screen.trim_end_matches('=').ends_with(completed));
        terminal.press(&["C-u"]);
    }
    terminal.press(&["rag check ", "Tab", "Tab"]);
    terminal.wait(|screen| {
        screen.lines().any(|line| line.contains("g.rag ") && line.contains("mixed.rag "))
    });
}

#[test]
#[ignore = "needs tmux"]
fn bash_completes_commands_options_values_and_files() {
    assert_completes("bash --norc", r#"eval "$(rag completions bash)""#);
}

#[test]
#[ignore = "needs tmux and zsh"]
fn zsh_completes_commands_options_values_and_files() {
    let setup = r#"bindkey -e; autoload compinit; compinit -u -D; eval "$(rag completions zsh)""#;
    assert_completes("zsh -f", setup);
}

#[test]
#[ignore = "needs tmux"]
fn the_repl_checks_each_pasted_line() {
    // A terminal may or may not put brackets round a paste. If it does, the paste waits for Enter.
    for is_bracketed in [false, true] {
        let terminal = Terminal::open("rag repl g.rag");
        terminal.wait_for_ending("\n>");
        terminal.tmux(&["set-buffer", "0\ns0\nss0\n"]);
        if is_bracketed {
            terminal.tmux(&["paste-buffer", "-p"]);
            terminal.press(&["Enter"]);
        } else {
            terminal.tmux(&["paste-buffer"]);
        }
        let screen = terminal.wait_for_ending("accept 'sss0'\n>");
        let verdicts = screen.lines().filter(|line| line.starts_with("accept"));
        assert!(verdicts.eq(["accept 's0'", "accept 'ss0'", "accept 'sss0'"]), "{screen}");
    }
}

#[test]
#[ignore = "needs tmux"]
fn an_interrupt_leaves_no_trace_of_the_progress_line() {
    let terminal = Terminal::open("rag repl mixed.rag --timeout 600");
    terminal.wait_for_ending("\n>");
    terminal.press(&["loop", "Enter"]);
    terminal.wait(|screen| screen.contains(" running "));
    terminal.press(&["C-c"]);
    let screen = terminal.wait(|screen| screen.contains("cancelled") && screen.ends_with("\n>"));
    assert!(screen.contains("> loop\nundecided\n"), "{screen}");
}

#[test]
#[ignore = "needs tmux"]
fn the_repl_keeps_a_tab_and_outlives_a_bad_byte_and_prompts_apart_from_its_results() {
    for term in ["screen", "dumb"] {
        let terminal = Terminal::open(&format!("TERM={term} rag repl echo.rag > results"));
        terminal.wait_for_ending("\n>");
        terminal.press(if term == "dumb" {
            &["-H", "61", "ff", "0d"]
        } else {
            &["-H", "61", "ff"]
        });
        terminal.wait(|screen| screen.contains("not UTF-8") && screen.ends_with("\n>"));
        terminal.tmux(&["set-buffer", "a\tb\n"]);
        terminal.tmux(&["paste-buffer"]);
        terminal.wait(|screen| screen.ends_with("b\n>"));
        assert_eq!(
            std::fs::read_to_string(terminal.0.path("results")).unwrap(),
            "accept 'a\\tb'\n"
        );
    }
}
