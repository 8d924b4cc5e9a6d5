//! lua.rag against tree-sitter's parser and Lua's compiler, on the Lua that Debian's packages install.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::process::{Contender, ROUNDS, race, show};

const FOLDERS: [&str; 2] = ["/usr/share/lua", "/usr/share/nvim"];
const MIN_BYTES: usize = 1_000_000;
/// Each with its command, and how to get it.
const PEERS: [(&str, &[&str], &str); 2] = [
    ("tree-sitter", &["tree-sitter-lua-peer"], "cargo install --path .ci/tree-sitter"),
    ("luac -p", &["luac5.4", "-p"], "apt-get install lua5.4"),
];

pub const GRAMMAR: &str = "grammars/languages/lua.rag";

/// Each distinct file as the body of a function.
pub fn functions() -> Vec<String> {
    let paths = FOLDERS
        .into_iter()
        .flat_map(walkdir::WalkDir::new)
        .flatten()
        .map(|entry| entry.into_path());
    let paths = paths.filter(|path| path.extension().is_some_and(|ending| ending == "lua"));
    let texts: BTreeSet<String> = paths.flat_map(std::fs::read_to_string).collect();
    let bodies = texts.iter().filter(|text| !text.starts_with('#'));
    bodies.map(|text| format!("do local _ = function(...)\n{text}\nend end\n")).collect()
}

/// Returns the file of the program, if there is enough Lua for one.
pub fn compare(folder: &Path) -> Option<String> {
    let (program, file) = (functions().concat(), folder.join("all.lua").display().to_string());
    if program.len() < MIN_BYTES {
        println!("\nLua is skipped: install lua-penlight, luarocks and neovim-runtime.");
        return None;
    }
    std::fs::write(&file, &program).unwrap();
    let own = std::env::current_exe().unwrap().display().to_string();
    let mut contenders = vec![
        Contender::rag(&["check", GRAMMAR, "--file", &file]),
        Contender::new(&[&own, "locate", GRAMMAR, &file]),
    ];
    let mut names = Vec::new();
    for (name, command, cure) in PEERS {
        if Command::new(command[0]).stdin(Stdio::null()).output().is_ok() {
            names.push(name);
            contenders.push(Contender::new(&[command, &[&file]].concat()));
        } else {
            println!("\n{name} is skipped. To get it: {cure}");
        }
    }
    let costs = race(&contenders, ROUNDS, folder);
    println!(
        "\n| workload | size | rag | peer | its cost | rag is faster by |\n|---|--:|--:|---|--:|--:|"
    );
    for (name, &cost) in names.into_iter().zip(&costs[2..]) {
        // Only tree-sitter builds a tree, and that has positions.
        let (job, own) =
            if name == "tree-sitter" { ("lua, `locate`", costs[1]) } else { ("lua", costs[0]) };
        let ratio = cost.seconds / own.seconds;
        println!(
            "| {job} | {} | {} | {name} | {} | {ratio:.2} |",
            program.len(),
            show(own),
            show(cost)
        );
    }
    Some(file)
}
