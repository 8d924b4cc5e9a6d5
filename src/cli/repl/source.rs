//! A grammar that follows the changes to its files.

use std::path::{Path, PathBuf};

use rag::{Answer, Grammar};

use crate::cli::console::{Console, Stop};
use crate::cli::input::name_of;
use crate::cli::options::Searching;
use crate::cli::report::Hint;

pub struct Source {
    path: PathBuf,
    /// Without `--start`, so that the grammar's own can be gone back to.
    searching: Searching,
    /// The last version that loaded.
    grammar: Grammar,
    /// The bytes of its files. A time stamp can miss an edit that comes soon after another.
    contents: Vec<Option<Vec<u8>>>,
    /// The report on the version that is there now, if that is broken.
    fault: Option<String>,
    pub start: Option<Answer>,
    pub hint: Hint,
}

impl Source {
    pub fn open(path: &Path, searching: &Searching) -> Result<Self, Stop> {
        let (start, mut searching) = (searching.loading.start()?, searching.clone());
        searching.loading.start = None;
        let grammar = searching.load(path)?;
        let (contents, hint) = (contents(&grammar), Hint::new(&grammar, true));
        Ok(Self { path: path.to_owned(), searching, grammar, contents, fault: None, start, hint })
    }

    /// What messages call it.
    pub fn place(&self) -> String {
        name_of(&self.path)
    }

    pub fn grammar(&self) -> Grammar {
        self.start
            .as_ref()
            .map_or_else(|| self.grammar.clone(), |start| self.grammar.with_start(start))
    }

    /// Loads the grammar again if it has changed, and says so. A broken one is tried every time,
    /// since the mend may be in a file that the old version does not import.
    pub fn refresh(&mut self, console: &mut Console) {
        if self.fault.is_none() && contents(&self.grammar) == self.contents {
            return;
        }
        match self.searching.load(&self.path) {
            Ok(grammar) => {
                self.hint = Hint::new(&grammar, true);
                (self.contents, self.grammar, self.fault) = (contents(&grammar), grammar, None);
                console.report(&format!("{}: note: reloaded", self.place()));
            }
            Err(Stop::Error(report) | Stop::Undecided(report))
                if self.fault.as_ref() != Some(&report) =>
            {
                console.report(&report);
                console.report(&format!(
                    "{}: warning: the last version that loaded stays in use",
                    self.place()
                ));
                self.fault = Some(report);
            }
            Err(_) => {}
        }
    }
}

/// A pipe can be read only once, so it counts as never changing.
fn contents(grammar: &Grammar) -> Vec<Option<Vec<u8>>> {
    let read = |path: &Path| path.is_file().then(|| std::fs::read(path).ok()).flatten();
    grammar.files().map(read).collect()
}
