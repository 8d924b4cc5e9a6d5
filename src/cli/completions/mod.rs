//! `rag completions`.

use clap::builder::PossibleValue;
use clap::{Arg, Args, Command, CommandFactory};
use clap_complete::Shell;

use super::Cli;
use super::console::{Console, Stop};

/// Print a script that lets a shell complete rag's commands and options
#[derive(Args)]
#[command(after_help = "\
Examples:
  rag completions bash > ~/.local/share/bash-completion/completions/rag
  rag completions fish > ~/.config/fish/completions/rag.fish")]
pub struct Completions {
    /// The shell to write it for
    shell: Shell,
}

impl Completions {
    pub fn run(self, console: &mut Console) -> Result<(), Stop> {
        console.print(&match self.shell {
            Shell::Bash => bash(),
            // After a pattern with two colons, zsh would take options for more operands.
            Shell::Zsh => generated(Shell::Zsh).replace("\n'*::", "\n'*:"),
            shell => generated(shell),
        })
    }
}

fn generated(shell: Shell) -> String {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "rag", &mut script);
    String::from_utf8_lossy(&script).into_owned()
}

/// The generated script offers options where a file is wanted, and splits a name at its spaces.
fn bash() -> String {
    let mut rag = Cli::command();
    rag.build();
    let commands = rag.get_subcommands().map(|command| bash_cases(command.get_name(), command));
    let cases: String = std::iter::once(bash_cases("", &rag)).chain(commands).collect();
    let script = include_str!("rag.bash");
    format!("{script}_rag_words() {{\n  case $1 in\n{cases}    *) return 1 ;;\n  esac\n}}\n")
}

/// The cases of `_rag_words` for `command`.
fn bash_cases(name: &str, command: &Command) -> String {
    let case = |option: &str, words: Vec<String>| {
        format!("    '{name} {option}') echo '{}' ;;\n", words.join(" "))
    };
    let options = || command.get_arguments().filter(|argument| !argument.is_hide_set());
    let subcommands = command.get_subcommands().map(|command| command.get_name().to_owned());
    let operands = subcommands.chain(command.get_positionals().flat_map(values));
    let mut cases = case("", operands.collect()) + &case("-", options().flat_map(flags).collect());
    for option in options().filter(|option| option.get_action().takes_values()) {
        cases.extend(flags(option).map(|flag| case(&flag, values(option))));
    }
    cases
}

fn flags(option: &Arg) -> impl Iterator<Item = String> {
    let short = option.get_short().map(|short| format!("-{short}"));
    short.into_iter().chain(option.get_long().map(|long| format!("--{long}")))
}

fn values(argument: &Arg) -> Vec<String> {
    argument.get_possible_values().iter().map(PossibleValue::get_name).map(str::to_owned).collect()
}
