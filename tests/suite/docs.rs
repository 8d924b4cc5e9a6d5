//! The commands and outputs that the README and the docs show.
//!
//! A `console` block holds lines `$ command`, each followed by its standard output and then its
//! standard error. A `rag` block that starts with `// name.rag` is saved under that name first.
#![cfg(unix)]

use std::path::{Path, PathBuf};

use crate::support::{Folder, limits, parse};

fn pages() -> Vec<PathBuf> {
    let docs = std::fs::read_dir("docs").unwrap().map(|entry| entry.unwrap().path());
    let docs = docs.filter(|path| path.extension().is_some_and(|ending| ending == "md"));
    ["README.md", "grammars/README.md"].map(PathBuf::from).into_iter().chain(docs).collect()
}

/// The fenced blocks of `page`, each with its language.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("\n```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap_or_default())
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

#[test]
fn every_command_prints_what_its_page_shows() {
    let (mut count, mut wrong) = (0, Vec::new());
    for page in pages() {
        let folder = Folder::with(&[]);
        for shown in ["grammars", "benches", "docs", "tests"] {
            std::os::unix::fs::symlink(std::fs::canonicalize(shown).unwrap(), folder.path(shown))
                .unwrap();
        }
        for (language, block) in blocks(&std::fs::read_to_string(&page).unwrap()) {
            let name = block.lines().next().and_then(|line| line.strip_prefix("// "));
            if let Some(name) = name
                .filter(|name| language == "rag" && name.ends_with(".rag") && !name.contains('/'))
            {
                std::fs::write(folder.path(name), format!("{block}\n")).unwrap();
            }
            for session in
                format!("\n{block}").split("\n$ ").skip(1).filter(|_| language == "console")
            {
                let (command, shown) = session.split_once('\n').unwrap_or((session, ""));
                let printed = run(command, &folder.path(""));
                count += 1;
                if printed.trim_end() != shown.trim_end() {
                    wrong.push(format!("{}\n$ {command}\n{printed}", page.display()));
                }
            }
        }
    }
    assert!(wrong.is_empty(), "these print something else:\n\n{}", wrong.join("\n"));
    assert!(count > 50, "only {count} commands were found");
}

#[test]
fn every_grammar_with_tests_passes_them() {
    let mut count = 0;
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap();
        for (_, block) in blocks(&text)
            .filter(|(language, block)| *language == "rag" && block.contains("\nAccept:"))
        {
            let grammar = parse(block);
            for test in grammar.tests() {
                let outcome = test.run(&grammar, &limits()).unwrap();
                assert_eq!(
                    test.is_met_by(&outcome),
                    Some(true),
                    "{}: {:?}",
                    page.display(),
                    test.input()
                );
                count += 1;
            }
        }
    }
    assert!(count > 10, "only {count} tests were found");
}

#[test]
fn every_link_to_a_file_leads_to_one() {
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap();
        let prose = text.split('`').step_by(2).collect::<String>();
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
