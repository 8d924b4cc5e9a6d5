//! What an explained rejection and a proof cost beside `check`.

use std::path::Path;

use crate::process::{Contender, ROUNDS, race, show};
use crate::workloads::Workload;

/// For each workload, a size at which its proof has some tens of megabytes at most.
const PROVED: [(&str, usize); 10] = [
    ("ladder", 100_000),
    ("imp", 3_000),
    ("scopes", 400),
    ("wrapped", 400),
    ("words", 200_000),
    ("blanks", 1_000_000),
    ("lines", 200_000),
    ("letters", 20_000),
    ("counted", 10_000),
    ("queries", 1_000_000),
];

pub fn compare(workloads: &[&Workload], folder: &Path) {
    println!(
        "\n| workload | size | accepted | rejected at its end | times as long | size proved | its proof | a tenth of the size |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|--:|");
    for workload in workloads {
        let Some(&(name, proved)) = PROVED.iter().find(|it| it.0 == workload.name) else {
            continue;
        };
        let (case, file, accepting) = crate::prepare(workload, workload.size, folder);
        let spoiled = file + "-spoiled";
        std::fs::write(&spoiled, case.input + "`").unwrap();
        let rejecting = Contender {
            status: 1,
            ..Contender::rag(&["check", workload.grammar, "--file", &spoiled])
        };
        let [accepted, rejected] = race(&[accepting, rejecting], ROUNDS, folder)[..] else {
            unreachable!()
        };
        println!(
            "| {name} | {} | {} | {} | {:.1} | {proved} | {} | {} |",
            workload.size,
            show(accepted),
            show(rejected),
            rejected.seconds / accepted.seconds,
            prove(workload, proved, folder),
            prove(workload, proved / 10, folder)
        );
    }
}

/// The size of a proof, and the time that it takes.
fn prove(workload: &Workload, size: usize, folder: &Path) -> String {
    let (_, file, _) = crate::prepare(workload, size, folder);
    let proving =
        Contender::rag(&["derive", workload.grammar, "--file", &file, "--format", "proof"]);
    let seconds = race(&[proving], ROUNDS / 3, folder)[0].seconds;
    let bytes = std::fs::metadata(Contender::output_in(folder)).unwrap().len();
    format!("{:.1} MB in {seconds:.2} s", bytes as f64 / 1e6)
}
