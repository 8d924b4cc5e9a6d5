//! How well and how fast `--recover` finds slips in real files.

use rag::{Grammar, Limits};

use crate::slips::{LUA, LUA_COMMENT, PROTO, PROTO_COMMENT, Score, packaged, score};

/// The damaged files of each language.
const FILES: usize = 300;

pub fn measure() {
    println!(
        "\n| grammar | slips found | extra errors for each file | files repaired | median | ninth decile |\n|---|--:|--:|--:|--:|--:|"
    );
    for (name, corpus, comment) in [("lua", LUA, LUA_COMMENT), ("proto3", PROTO, PROTO_COMMENT)] {
        let (grammar, files) =
            (Grammar::load(format!("grammars/languages/{name}.rag")).unwrap(), packaged(corpus));
        if files.is_empty() {
            println!("| {name} is skipped: install {} | | | | | |", corpus.0.join(", "));
            continue;
        }
        let Score { found, extra, repaired, times } =
            score(&grammar, (&files, comment), FILES, &Limits::default());
        let [found, extra, repaired] =
            [found, extra, repaired].map(|count| count as f64 / FILES as f64);
        let [median, decile] = [5, 9].map(|tenths| times[FILES * tenths / 10].as_millis());
        println!(
            "| {name} | {:.1}% | {extra:.2} | {:.1}% | {median} ms | {decile} ms |",
            100.0 * found / 3.0,
            100.0 * repaired
        );
    }
}
