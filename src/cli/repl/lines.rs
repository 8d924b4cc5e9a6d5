//! Where the REPL's lines come from, and what Ctrl-C does.

use std::collections::VecDeque;
use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use rag::Cancel;
use rustyline::error::ReadlineError;
use rustyline::{Cmd, Config, DefaultEditor, KeyCode, KeyEvent, Modifiers};

use super::command::mistake;
use crate::cli::console::{Console, Stop};
use crate::cli::input::is_bytes;
use crate::cli::input::{Sources, terminals_of};

/// How many lines the history keeps.
const HISTORY: usize = 1000;
/// The exit status that shells give a program which Ctrl-C has ended.
const INTERRUPTED: i32 = 130;

const PROMPT: &str = "> ";
/// The terminals on which rustyline edits nothing, and would prompt on standard output.
const DUMB: [&str; 3] = ["dumb", "cons25", "emacs"];

/// A line, or why that one cannot be read.
type Line = Result<String, Stop>;

pub enum Lines {
    Edited(Box<Keyboard>),
    Plain { lines: Box<dyn Iterator<Item = Line>>, is_typed: bool },
}

pub struct Keyboard {
    editor: DefaultEditor,
    /// The file of its history, for as long as that can be written.
    history: Option<PathBuf>,
    /// The lines that are left of the last entry. A paste can put many in one.
    entered: VecDeque<String>,
    is_bytes: bool,
}

fn unreadable(error: ReadlineError) -> Stop {
    Stop::unreadable("<stdin>", error)
}

impl Lines {
    pub fn open(encoding: Option<&str>) -> Result<Self, Stop> {
        let is_typed = io::stdin().is_terminal();
        let is_dumb = |term: String| DUMB.contains(&term.to_ascii_lowercase().as_str());
        if !is_typed || std::env::var("TERM").is_ok_and(is_dumb) {
            let lines =
                Sources::lines().read::<String>(&[], encoding).flat_map(|group| match group {
                    Ok(inputs) => inputs.into_iter().map(|input| Ok(input.text)).collect(),
                    Err(stop) => vec![Err(stop)],
                });
            return Ok(Self::Plain { lines: Box::new(lines), is_typed });
        }
        let config = Config::builder().max_history_size(HISTORY).map_err(unreadable)?;
        // The prompt stays on the terminal even if the results go to a file.
        let config = config.behavior(rustyline::Behavior::PreferTerm).auto_add_history(true);
        let mut editor = DefaultEditor::with_config(config.build()).map_err(unreadable)?;
        // There is nothing to complete, and a paste need not come in brackets.
        editor.bind_sequence(
            KeyEvent(KeyCode::Tab, Modifiers::NONE),
            Cmd::Insert(1, "\t".to_owned()),
        );
        let folder = dirs::state_dir().or_else(dirs::data_local_dir);
        let history = folder.map(|folder| folder.join("rag").join("history"));
        if let Some(history) = &history {
            // There is none the first time.
            _ = editor.load_history(history);
        }
        let (entered, is_bytes) = (VecDeque::new(), is_bytes(encoding));
        Ok(Self::Edited(Box::new(Keyboard { editor, history, entered, is_bytes })))
    }

    pub fn is_typed(&self) -> bool {
        matches!(self, Self::Edited(..) | Self::Plain { is_typed: true, .. })
    }

    /// `None` at the end of the input.
    pub fn next(&mut self, console: &mut Console) -> Result<Option<Line>, Stop> {
        match self {
            Self::Plain { lines, is_typed } => {
                console.write_error(if *is_typed { PROMPT } else { "" });
                Ok(lines.next())
            }
            Self::Edited(keyboard) => match keyboard.next(console) {
                Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                    console.write_error("\n");
                    Ok(Some(Err(Stop::unreadable("<stdin>", "this line is not UTF-8"))))
                }
                line => Ok(line.map_err(unreadable)?.map(Ok)),
            },
        }
    }
}

impl Keyboard {
    fn next(&mut self, console: &mut Console) -> rustyline::Result<Option<String>> {
        if self.entered.is_empty()
            && let Some(entry) = self.read_entry(console)?
        {
            let entry = if self.is_bytes { terminals_of(entry.as_bytes()) } else { entry };
            let lines = entry.strip_suffix('\n').unwrap_or(&entry).split('\n');
            self.entered.extend(lines.map(str::to_owned));
        }
        Ok(self.entered.pop_front())
    }

    /// All that is typed or pasted up to Enter.
    fn read_entry(&mut self, console: &mut Console) -> rustyline::Result<Option<String>> {
        let Self { editor, history, .. } = self;
        let line = loop {
            match editor.readline(PROMPT) {
                Err(ReadlineError::Interrupted) => {}
                Err(ReadlineError::Eof) => return Ok(None),
                line => break line?,
            }
        };
        if let Some(path) = history {
            let folder = path.parent().map_or(Ok(()), std::fs::create_dir_all);
            if let Err(error) =
                folder.map_err(ReadlineError::Io).and_then(|()| editor.append_history(path))
            {
                let place = rag::reveal(&path.to_string_lossy());
                console.report(&format!("{place}: warning: cannot keep the history: {error}"));
                *history = None;
            }
        }
        Ok(Some(line))
    }
}

/// The switch of the run that is under way, which Ctrl-C throws.
#[derive(Clone, Default)]
pub struct Interrupt(Arc<Mutex<Option<Cancel>>>);

impl Interrupt {
    /// Between runs, Ctrl-C ends a REPL that reads a pipe, which has no other way to be left.
    pub fn install(is_typed: bool) -> Result<Self, Stop> {
        let interrupt = Self::default();
        let shared = interrupt.clone();
        let handler = move || match shared.replace(None) {
            Some(cancel) => cancel.cancel(),
            None if is_typed => {}
            None => std::process::exit(INTERRUPTED),
        };
        ctrlc::set_handler(handler)
            .map_err(|error| mistake(&format!("cannot catch Ctrl-C: {error}")))?;
        Ok(interrupt)
    }

    /// Runs `work`, which Ctrl-C cancels.
    pub fn during<T>(&self, work: impl FnOnce(&Cancel) -> T) -> T {
        let cancel = Cancel::new();
        self.replace(Some(cancel.clone()));
        let result = work(&cancel);
        self.replace(None);
        result
    }

    fn replace(&self, cancel: Option<Cancel>) -> Option<Cancel> {
        std::mem::replace(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner), cancel)
    }
}
