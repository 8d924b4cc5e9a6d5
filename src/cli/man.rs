//! `rag man`.

use std::io::{self, Write};

use clap::{Args, Command, CommandFactory};
use clap_mangen::roff::{Roff, roman};

use super::Cli;
use super::console::{Console, Stop};

/// Print the manual page, which covers every command
#[derive(Args)]
#[command(after_help = "\
Examples:
  rag man | man -l -
  rag man > ~/.local/share/man/man1/rag.1")]
pub struct Man {}

impl Man {
    pub fn run(self, console: &mut Console) -> Result<(), Stop> {
        let mut rag = Cli::command().disable_help_subcommand(true);
        rag.build();
        let (page, out) = (clap_mangen::Man::new(rag.clone()), console.out());
        page.render_title(out)?;
        page.render_name_section(out)?;
        page.render_synopsis_section(out)?;
        page.render_description_section(out)?;
        page.render_options_section(out)?;
        write_afterword(&rag, "SH", out)?;
        Ok(rag.get_subcommands().try_for_each(|command| write_command(command, out))?)
    }
}

/// Writes what would be a page of its own as one section.
fn write_command(command: &Command, out: &mut impl Write) -> io::Result<()> {
    let (page, mut sections) = (clap_mangen::Man::new(command.clone()), Vec::new());
    page.render_synopsis_section(&mut sections)?;
    page.render_description_section(&mut sections)?;
    page.render_options_section(&mut sections)?;
    let title = format!("RAG {}", command.get_name().to_uppercase());
    Roff::new().control("SH", [title.as_str()]).to_writer(out)?;
    out.write_all(String::from_utf8_lossy(&sections).replace("\n.SH ", "\n.SS ").as_bytes())?;
    write_afterword(command, "SS", out)
}

/// Writes the examples and tables that end a command's help, each under its heading and line for line.
fn write_afterword(command: &Command, level: &str, out: &mut impl Write) -> io::Result<()> {
    let afterword = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    let mut roff = Roff::new();
    for block in afterword.split("\n\n") {
        let Some((heading, lines)) = block.split_once(":\n") else {
            roff.control("PP", []).text([roman(block)]);
            continue;
        };
        roff.control(level, [heading.to_uppercase().as_str()]).control("nf", []);
        lines
            .lines()
            .for_each(|line| _ = roff.text([roman(line.strip_prefix("  ").unwrap_or(line))]));
        roff.control("fi", []);
    }
    roff.to_writer(out)
}
