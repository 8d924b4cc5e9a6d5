//! `rag check` against another version of itself, whose checkout `RAG_BASELINE` names.

use std::path::{Path, PathBuf};

use crate::process::{Contender, race, show};
use crate::workloads::Workload;

/// The two are close, so it takes more runs to tell them apart.
const ROUNDS: usize = 21;

/// `own` is pairs of a grammar that both versions can read and an input for it.
pub fn compare(workloads: &[&Workload], own: &[[&str; 2]], folder: &Path) {
    let Some(checkout) = std::env::var_os("RAG_BASELINE").map(PathBuf::from) else { return };
    let old = checkout.join("target/release/rag").display().to_string();
    println!(
        "\n| workload | size | rag | the baseline | rag is faster by |\n|---|--:|--:|--:|--:|"
    );
    let row = |name: &str, size: usize, new: Contender, grammar: &Path| {
        let mut command = new.command.clone();
        (command[0], command[2]) = (old.clone(), grammar.display().to_string());
        let baseline = Contender { command, output: new.output.clone(), status: 0 };
        let [new, old] = race(&[new, baseline], ROUNDS, folder)[..] else { unreachable!() };
        let ratio = old.seconds / new.seconds;
        println!("| {name} | {size} | {} | {} | {ratio:.2} |", show(new), show(old));
    };
    for workload in workloads {
        // Today's grammar may use notation that the baseline lacks.
        let grammar = checkout.join(workload.grammar);
        if grammar.exists() {
            let (.., rag) = crate::prepare(workload, workload.size, folder);
            row(workload.name, workload.size, rag, &grammar);
        }
    }
    for &[grammar, input] in own {
        let size = std::fs::read_to_string(input).unwrap().chars().count();
        row(
            grammar,
            size,
            Contender::rag(&["check", grammar, "--file", input]),
            Path::new(grammar),
        );
    }
}
