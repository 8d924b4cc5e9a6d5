//! The command line: a thin layer on the library, with one file for each command.

mod batch;
mod check;
mod completions;
mod console;
mod derive;
mod generate;
mod input;
mod lint;
mod man;
mod options;
mod repl;
mod report;
mod test;
mod trace;
mod verify;

use std::process::ExitCode;

use clap::{ColorChoice, Parser, Subcommand};

use console::{Console, Stop};

/// Check strings against Recursive Adaptable Grammars, and print and verify their derivations.
#[derive(Parser)]
#[command(
    name = "rag",
    version,
    max_term_width = 100,
    after_help = "\
Example:
  rag check grammars/thesis/triple.rag xyxyxy

Exit status:
  0  every input is accepted
  1  an input is rejected
  2  bad usage, an unreadable file, or an error in the grammar
  3  undecided: a limit stopped a search before it found a value"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// When to use colour
    #[arg(long, global = true, value_name = "WHEN", default_value_t, display_order = 900)]
    color: ColorChoice,
}

#[derive(Subcommand)]
enum Command {
    Check(check::Check),
    Derive(derive::Derive),
    Verify(verify::Verify),
    Trace(trace::Trace),
    Test(test::Test),
    Lint(lint::Lint),
    Generate(generate::Generate),
    Repl(repl::Repl),
    Completions(completions::Completions),
    Man(man::Man),
}

pub fn main() -> ExitCode {
    let cli = Cli::parse();
    let console = &mut Console::new(cli.color);
    let result = match cli.command {
        Command::Check(command) => command.run(console),
        Command::Derive(command) => command.run(console),
        Command::Verify(command) => command.run(console),
        Command::Trace(command) => command.run(console),
        Command::Test(command) => command.run(console),
        Command::Lint(command) => command.run(console),
        Command::Generate(command) => command.run(console),
        Command::Repl(command) => command.run(console),
        Command::Completions(command) => command.run(console),
        Command::Man(command) => command.run(console),
    };
    match result.and_then(|()| console.flush()) {
        Ok(()) | Err(Stop::ClosedPipe) => {}
        Err(Stop::Error(report)) => console.fail(&report),
    }
    console.exit_code()
}
