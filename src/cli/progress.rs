//! A line on the terminal which shows that work is going on.
//!
//! The line is short and never padded. So the `^C` that a terminal echoes stays on it, and is erased
//! with it, where after a line of the full width it would move the cursor down.

use std::io::{self, IsTerminal, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::{Duration, Instant};

/// How long a run takes before it shows progress.
const QUIET_TIME: Duration = Duration::from_millis(1500);
const FRAME_TIME: Duration = Duration::from_millis(100);
const FRAMES: &str = "⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏";
const ERASE_TO_END: &str = "\x1b[K";

/// Dropping it erases the line.
pub struct Progress(Arc<Mutex<Line>>);

#[derive(Default)]
struct Line {
    done: Option<usize>,
    is_drawn: bool,
    is_over: bool,
}

fn lock(line: &Mutex<Line>) -> MutexGuard<'_, Line> {
    line.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Puts `text` in place of the line that the cursor is on.
fn draw(text: &str) {
    let line = format!("\r{text}{ERASE_TO_END}");
    _ = anstream::AutoStream::always(io::stderr()).write_all(line.as_bytes());
}

fn animate(line: &Weak<Mutex<Line>>, doing: &str) {
    let started = Instant::now();
    std::thread::sleep(QUIET_TIME);
    for frame in FRAMES.chars().cycle() {
        let Some(shared) = line.upgrade() else { return };
        let mut line = lock(&shared);
        if line.is_over {
            return;
        }
        let done = line.done.map(|done| format!(" ({done} done)")).unwrap_or_default();
        draw(&format!("{frame} {doing} {}s{done}", started.elapsed().as_secs()));
        line.is_drawn = true;
        drop(line);
        std::thread::sleep(FRAME_TIME);
    }
}

impl Progress {
    /// `None` unless standard error is a terminal that can erase a line.
    pub fn begin(doing: &str) -> Option<Self> {
        if !io::stderr().is_terminal()
            || std::env::var_os("TERM").is_some_and(|term| term == "dumb")
        {
            return None;
        }
        let (line, doing) = (Arc::default(), doing.to_owned());
        let watched = Arc::downgrade(&line);
        std::thread::Builder::new().spawn(move || animate(&watched, &doing)).ok()?;
        Some(Self(line))
    }

    pub fn count(&self, done: usize) {
        lock(&self.0).done = Some(done);
    }

    /// Runs `write` with the line out of its way.
    pub fn suspend<T>(&self, write: impl FnOnce() -> T) -> T {
        let mut line = lock(&self.0);
        if std::mem::take(&mut line.is_drawn) {
            draw("");
        }
        write()
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        lock(&self.0).is_over = true;
        self.suspend(|| {});
    }
}
