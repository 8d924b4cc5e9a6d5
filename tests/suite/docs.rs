//! The commands and outputs that the README and the docs show.
//!
//! A `console` block holds lines `$ command`, each followed by its standard output and then its
//! standard error. A block that starts with `// name.rag` or `# name.txt` is saved under that name first.
//!
//! `UPDATE_DOCS=1 cargo test --test suite docs` writes what the commands print into the pages, to be
//! reviewed as a diff.
#![cfg(unix)]

use std::path::{Path, PathBuf};

use crate::support::{Folder, assert_tests_pass, parse};

const FENCE: &str = "\n```";
const PROMPT: &str = "\n$ ";

fn pages() -> Vec<PathBuf> {
    let docs = std::fs::read_dir("docs").unwrap().map(|entry| entry.unwrap().path());
    let docs = docs.filter(|path| path.extension().is_some_and(|ending| ending == "md"));
    ["README.md", "grammars/README.md"].map(PathBuf::from).into_iter().chain(docs).collect()
}

/// The fenced blocks of `page`, each with its language.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split(FENCE).skip(1).step_by(2).map(|block| block.split_once('\n').unwrap_or_default())
}

/// `page` without its code, which a run of backquotes opens and the next run of as many closes.
fn prose(page: &str) -> String {
    let (mut prose, mut open, mut rest) = (String::new(), None, page);
    while let Some(at) = rest.find('`') {
        let after = rest[at..].trim_start_matches('`');
        let length = rest.len() - at - after.len();
        if open.is_none() {
            prose += &rest[..at];
            open = Some(length);
        } else if open == Some(length) {
            open = None;
        }
        rest = after;
    }
    assert_eq!(open, None, "some code is never closed");
    prose + rest
}

fn run(command: &str, folder: &Path) -> String {
    let binaries = Path::new(env!("CARGO_BIN_EXE_rag")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let mut shell = std::process::Command::new("sh");
    let output = shell
        .args(["-c", command])
        .current_dir(folder)
        .env("PATH", path)
        .env("NO_COLOR", "1")
        .output()
        .unwrap();
    String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
}

/// The name of the file that `block` is, if its first line gives one.
fn file_name(block: &str) -> Option<&str> {
    let (mark, name) = block.lines().next()?.split_once(' ')?;
    let is_named =
        (mark == "//" && name.ends_with(".rag")) || (mark == "#" && name.ends_with(".txt"));
    (is_named && !name.contains(['/', ' '])).then_some(name)
}

/// A page, after its commands have been run.
#[derive(Default)]
struct Replay {
    /// The page with the outputs that they gave.
    text: String,
    commands: usize,
    /// Each command that printed something else than is shown, with what it printed.
    wrong: Vec<String>,
}

impl Replay {
    fn of(page: &str) -> Self {
        let folder = Folder::with(&[]);
        for shown in ["grammars", "benches", "docs", "tests"] {
            std::os::unix::fs::symlink(std::fs::canonicalize(shown).unwrap(), folder.path(shown))
                .unwrap();
        }
        let mut replay = Self::default();
        let mut parts: Vec<String> = page.split(FENCE).map(str::to_owned).collect();
        for part in parts.iter_mut().skip(1).step_by(2) {
            let (language, block) = part.split_once('\n').unwrap_or_default();
            if language == "console" {
                let mut sessions = part.split(PROMPT);
                let head = sessions.next().unwrap().to_owned();
                *part =
                    sessions.fold(head, |all, one| all + PROMPT + &replay.session(one, &folder));
            } else if let Some(name) = file_name(block) {
                std::fs::write(folder.path(name), format!("{block}\n")).unwrap();
            }
        }
        Self { text: parts.join(FENCE), ..replay }
    }

    /// The command that `session` starts with, and then its output.
    fn session(&mut self, session: &str, folder: &Folder) -> String {
        let (command, shown) = session.split_once('\n').unwrap_or((session, ""));
        let printed = run(command, &folder.path(""));
        self.commands += 1;
        if printed.trim_end() == shown.trim_end() {
            return session.to_owned();
        }
        let actual = format!("{command}\n{printed}").trim_end().to_owned();
        self.wrong.push(actual.clone());
        actual
    }
}

#[test]
fn every_command_prints_what_its_page_shows() {
    let updates = std::env::var_os("UPDATE_DOCS").is_some_and(|value| value == "1");
    let (mut count, mut wrong) = (0, Vec::new());
    for page in pages() {
        let replay = Replay::of(&std::fs::read_to_string(&page).unwrap());
        count += replay.commands;
        if updates && !replay.wrong.is_empty() {
            std::fs::write(&page, &replay.text).unwrap();
        }
        wrong.extend(
            replay.wrong.iter().map(|actual| format!("{}{PROMPT}{actual}", page.display())),
        );
    }
    let advice = if updates { "the pages now show it" } else { "UPDATE_DOCS=1 rewrites the pages" };
    assert!(wrong.is_empty(), "these print something else; {advice}:\n\n{}", wrong.join("\n\n"));
    assert!(count > 50, "only {count} commands were found");
}

#[test]
fn a_replay_changes_only_the_outputs_that_are_wrong() {
    let page = |second: &str| {
        format!(
            "Text\n```text\n# a.txt\n```\n\n```console\n$ cat a.txt\n# a.txt\n\n$ echo 2{second}\n```\nEnd\n"
        )
    };
    for shown in ["", "\n3\n4"] {
        let replay = Replay::of(&page(shown));
        assert_eq!(replay.text, page("\n2"));
        assert_eq!(replay.wrong, ["echo 2\n2"]);
    }
}

#[test]
fn every_grammar_with_tests_passes_them() {
    let mut count = 0;
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap();
        for (_, block) in blocks(&text)
            .filter(|(language, block)| *language == "rag" && block.contains("\nAccept:"))
        {
            count += assert_tests_pass(&parse(block), &page).len();
        }
    }
    assert!(count > 10, "only {count} tests were found");
}

#[test]
fn every_link_to_a_file_leads_to_one() {
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap();
        let prose = prose(&text);
        for target in prose.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next()) {
            let is_local = !target.is_empty() && !target.contains("://");
            assert!(
                !is_local || page.with_file_name(target).exists(),
                "{}: {target}",
                page.display()
            );
        }
    }
}

#[test]
fn the_index_names_every_grammar() {
    let index = std::fs::read_to_string("grammars/README.md").unwrap();
    for path in ["grammars/thesis", "grammars/languages", "grammars/std"]
        .into_iter()
        .flat_map(|folder| std::fs::read_dir(folder).unwrap())
    {
        let path = path.unwrap().path();
        let link = format!("({})", path.strip_prefix("grammars").unwrap().display());
        assert!(path.is_dir() || index.contains(&link), "{link} is missing");
    }
}
