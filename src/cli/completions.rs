//! `rag completions`.

use std::io::Write;

use clap::{Args, CommandFactory};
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
        // The generator panics if it cannot write, as to a closed pipe.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "rag", &mut script);
        Ok(console.out().write_all(&script)?)
    }
}
