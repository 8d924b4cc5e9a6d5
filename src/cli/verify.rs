//! `rag verify`.

use std::path::PathBuf;

use clap::Args;
use rag::{Answer, Verdict};

use super::console::{self, Console, Status, Stop};
use super::limits::LimitOptions;
use super::options::Loading;
use super::{input, report};

/// Check a derivation or a flat proof, without using either engine
#[derive(Args)]
#[command(mut_arg("start", |start| start.help("Require the derivations to start from this answer")), after_help = "\
Example:
  rag derive grammars/thesis/or.rag 'F∨T' --quoted | rag verify grammars/thesis/or.rag -")]
pub struct Verify {
    /// The .rag file
    grammar: PathBuf,
    /// Derivations, as exported JSON, as flat proofs or in the quoted spelling; `-` is standard input
    file: PathBuf,
    #[command(flatten)]
    loading: Loading,
    #[command(flatten)]
    limits: LimitOptions,
}

/// `answer`, cut to fit on a line with two others.
fn shortened(answer: &Answer) -> String {
    console::shortened(answer.as_str(), 80)
}

impl Verify {
    pub fn run(self, console: &mut Console) -> Result<(), Stop> {
        let (grammar, name) =
            (self.loading.load(&self.grammar, &self.limits)?, input::name_of(&self.file));
        // Twice what `derive` writes under the same limit, which leaves room to reformat it.
        let max_bytes = self.limits.max_size.saturating_mul(2 << 20);
        let text = (input::open(&self.file, self.loading.encoding.as_deref())
            .and_then(|reader| reader.read_all(max_bytes)))
        .map_err(|error| Stop::unreadable(&name, error))?;
        console.begin_progress("verifying");
        let verification = grammar.verify(&name, &text, &self.limits.limits())?;
        console.end_progress();
        if let Some(fault) = verification.fault() {
            console.record(Status::Failure);
            console.print(&match (fault.step(), fault.node()) {
                (Some(step), _) => format!("invalid at step {step}\n"),
                (_, Some(node)) => format!("invalid at node {node}\n"),
                _ => "invalid\n".to_owned(),
            })?;
            console.report(&fault.to_string());
            return Ok(());
        }
        if let Some(limit) = verification.limit() {
            console.record(Status::Undecided);
            console.print("undecided\n")?;
            console.report(&report::cut_short(
                &name,
                Verdict::Undecided,
                limit,
                None,
                &self.limits,
            ));
            return Ok(());
        }
        let other_start = |start: &Answer| {
            verification.claims().iter().map(rag::Claim::start).find(|other| *other != start)
        };
        if let Some(start) = grammar.start()
            && let Some(other) = other_start(&start)
        {
            let (other, start) = (shortened(other), shortened(&start));
            if self.loading.start.is_some() {
                console.record(Status::Failure);
                console.print("invalid at step 0\n")?;
                console.report(&format!(
                    "{name}: error: step 0 is wrong: it starts from {other}, not from {start}"
                ));
                return Ok(());
            }
            console.report(&format!(
                "{name}: note: it starts from {other}, while the grammar's start is {start}"
            ));
        }
        for claim in verification.claims() {
            let [start, value, input] =
                [claim.start(), claim.value(), claim.input()].map(shortened);
            let (steps, plural) = (claim.steps(), if claim.steps() == 1 { "" } else { "s" });
            console.print(&format!(
                "valid: <{start}, {value}> derives {input} in {steps} step{plural}\n"
            ))?;
        }
        Ok(())
    }
}
