//! What a line of the REPL asks for.

use rag::Answer;

use crate::cli::console::Stop;
use crate::cli::generate::DEFAULT_COUNT;

pub const HELP: &str = "\
Commands:
  TEXT              check TEXT as it stands; an empty line is the empty input
  ::TEXT            check :TEXT, which starts with a colon
  :check INPUT      check INPUT
  :derive [INPUT]   derive INPUT, or else the last input
  :trace [INPUT]    trace INPUT, or else the last input
  :eval EXPRESSION  evaluate an expression such as (I ? 's0')
  :start [ANSWER]   start from ANSWER, or else from the grammar's own again
  :generate [N]     list the N shortest sentences
  :help             print this
  :quit             leave, as Ctrl-D does

A command can be cut to its first letters. An INPUT is bare text, or else # or a string in single
quotes, as in a grammar: 'two\\nlines'. Ctrl-C stops a run. The grammar is reloaded when it changes.";

const NAMES: [&str; 8] = ["check", "derive", "trace", "eval", "start", "generate", "help", "quit"];

/// `None` for an input stands for the last one.
pub enum Command<'a> {
    Check(Option<String>),
    Derive(Option<String>),
    Trace(Option<String>),
    Evaluate(&'a str),
    Start(Option<Answer>),
    Generate(usize),
    Help,
    Quit,
}

pub fn mistake(message: &str) -> Stop {
    Stop::Error(format!("rag: error: {message}"))
}

impl<'a> Command<'a> {
    pub fn parse(line: &'a str) -> Result<Self, Stop> {
        let Some(command) = line.strip_prefix(':') else {
            return Ok(Self::Check(Some(line.to_owned())));
        };
        if command.starts_with(':') {
            return Ok(Self::Check(Some(command.to_owned())));
        }
        let (word, argument) = command.split_once(char::is_whitespace).unwrap_or((command, ""));
        let name = NAMES.into_iter().find(|name| !word.is_empty() && name.starts_with(word));
        Ok(match (name.unwrap_or_default(), argument.trim()) {
            ("check", argument) => Self::Check(input(argument)?),
            ("derive", argument) => Self::Derive(input(argument)?),
            ("trace", argument) => Self::Trace(input(argument)?),
            ("eval", "") => return Err(mistake(":eval needs an expression, such as (I ? 's0')")),
            ("eval", expression) => Self::Evaluate(expression),
            ("start", "") => Self::Start(None),
            ("start", answer) => Self::Start(Some(answer.parse()?)),
            ("generate", "") => Self::Generate(DEFAULT_COUNT),
            ("generate", count) => Self::Generate(
                count
                    .parse()
                    .map_err(|_| mistake(":generate takes a number of sentences, such as 10"))?,
            ),
            ("help", _) => Self::Help,
            ("quit", _) => Self::Quit,
            _ => {
                return Err(mistake(&format!(
                    "there is no command :{}\n  help: :help lists them; to check a text that starts with a colon, double it",
                    rag::reveal(word)
                )));
            }
        })
    }
}

fn input(argument: &str) -> Result<Option<String>, Stop> {
    if argument != "#" && !argument.starts_with('\'') {
        return Ok((!argument.is_empty()).then(|| argument.to_owned()));
    }
    let text = argument.parse::<Answer>()?.to_text();
    text.map(Some).ok_or_else(|| mistake("an input is text, and cannot hold an operator"))
}
