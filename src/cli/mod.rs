//! The command line: a thin layer on the library, with one file for each command.

mod allowance;
mod batch;
mod check;
mod completions;
mod console;
mod derive;
mod expand;
mod fields;
mod fmt;
mod folders;
mod generate;
mod input;
mod limits;
mod lint;
mod lsp;
mod man;
mod options;
mod print;
mod progress;
mod reduce;
mod repl;
mod report;
mod rules;
mod test;
mod trace;
mod verify;

use std::ffi::OsString;

use clap::{Arg, ArgAction, ColorChoice, CommandFactory, FromArgMatches, Parser, Subcommand};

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
  0    every input is accepted
  1    an input is rejected
  2    bad usage, an unreadable file, or an error in the grammar
  3    undecided: a limit stopped a search before it found a value
  141  the reader of the output left before its end"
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
    Test(test::TestGrammars),
    Lint(lint::Lint),
    Fmt(fmt::Fmt),
    Expand(expand::Expand),
    Lsp(lsp::Lsp),
    Generate(generate::Generate),
    Print(print::Print),
    Reduce(reduce::Reduce),
    Rules(rules::Rules),
    Repl(repl::Repl),
    Completions(completions::Completions),
    Man(man::Man),
}

/// Every command that takes a grammar accepts these, so that a script can pass the same to each.
const COMMON: [&str; 9] = [
    "start",
    "engine",
    "max-steps",
    "timeout",
    "max-memory",
    "max-size",
    "encoding",
    "jobs",
    "exact",
];

/// `command`, with each common option that it has no use for as a hidden one.
fn accept_common(command: clap::Command) -> clap::Command {
    let has =
        |name: &str| command.get_arguments().any(|argument| argument.get_long() == Some(name));
    let missing: Vec<&str> =
        COMMON.into_iter().filter(|name| has("encoding") && !has(name)).collect();
    let action = |name| if name == "exact" { ArgAction::SetTrue } else { ArgAction::Set };
    command.args(
        missing.into_iter().map(|name| Arg::new(name).long(name).action(action(name)).hide(true)),
    )
}

fn parse(arguments: &[OsString]) -> Result<Cli, clap::Error> {
    let rag = Cli::command().mut_subcommands(accept_common);
    Cli::from_arg_matches(&rag.try_get_matches_from(arguments)?)
}

/// What `--color` says among `arguments` that cannot be parsed, or that ask for help.
fn color_among(arguments: &[OsString]) -> ColorChoice {
    let options = arguments.iter().take_while(|argument| *argument != "--");
    let words = options.map(|argument| argument.to_str().unwrap_or_default());
    let mut words =
        words.flat_map(|word| word.splitn(2, '=')).skip_while(|word| *word != "--color");
    words.nth(1).and_then(|when| when.parse().ok()).unwrap_or_default()
}

/// Runs the `rag` command on this process's standard streams, and gives its exit status. The first
/// of the `arguments` is the command's name.
pub fn main(arguments: Vec<OsString>) -> u8 {
    let cli = parse(&arguments);
    let mut console =
        Console::new(cli.as_ref().map_or_else(|_| color_among(&arguments), |cli| cli.color));
    let result = match cli {
        Ok(cli) => run(cli.command, &mut console),
        Err(usage) => console.show_usage(&usage),
    };
    console.finish(result)
}

fn run(command: Command, console: &mut Console) -> Result<(), Stop> {
    match command {
        Command::Check(command) => command.run(console),
        Command::Derive(command) => command.run(console),
        Command::Verify(command) => command.run(console),
        Command::Trace(command) => command.run(console),
        Command::Test(command) => command.run(console),
        Command::Lint(command) => command.run(console),
        Command::Fmt(command) => command.run(console),
        Command::Expand(command) => command.run(console),
        Command::Lsp(command) => command.run(console),
        Command::Generate(command) => command.run(console),
        Command::Print(command) => command.run(console),
        Command::Reduce(command) => command.run(console),
        Command::Rules(command) => command.run(console),
        Command::Repl(command) => command.run(console),
        Command::Completions(command) => command.run(console),
        Command::Man(command) => command.run(console),
    }
}
