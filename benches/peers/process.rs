//! Measures whole processes.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use wait4::Wait4;

pub const ROUNDS: usize = 9;

#[derive(Clone, Copy)]
pub struct Cost {
    /// User and system time.
    pub seconds: f64,
    pub megabytes: f64,
}

pub fn show(cost: Cost) -> String {
    format!("{:.3} s, {:.0} MB", cost.seconds, cost.megabytes)
}

/// A command, what it has to print if that is known, and its exit status.
pub struct Contender {
    pub command: Vec<String>,
    pub output: Option<String>,
    pub status: i32,
}

/// Runs `command` with its output in a file, and prints its status and cost. A child's peak memory starts
/// from its parent's, so this is done by a small process of its own.
pub fn measure(output: &str, command: &[String]) {
    let output = std::fs::File::create(output).unwrap();
    let usage = Command::new(&command[0])
        .args(&command[1..])
        .stdin(Stdio::null())
        .stdout(output)
        .spawn()
        .unwrap()
        .wait4()
        .unwrap();
    println!(
        "{} {} {}",
        usage.status.code().unwrap(),
        (usage.rusage.utime + usage.rusage.stime).as_secs_f64(),
        usage.rusage.maxrss as f64 / 1e6
    );
}

impl Contender {
    /// One that has to succeed, whatever it prints.
    pub fn new(command: &[&str]) -> Self {
        Self {
            command: command.iter().map(|&word| word.to_owned()).collect(),
            output: None,
            status: 0,
        }
    }

    pub fn rag(arguments: &[&str]) -> Self {
        Self::new(&[&[env!("CARGO_BIN_EXE_rag")], arguments].concat())
    }

    /// The file with what the last run has printed.
    pub fn output_in(folder: &Path) -> PathBuf {
        folder.join("output")
    }

    fn run(&self, folder: &Path) -> Cost {
        let output = Self::output_in(folder);
        let mut command = Command::new(std::env::current_exe().unwrap());
        let measured = command.arg("measure").arg(&output).args(&self.command).output().unwrap();
        let figures = String::from_utf8(measured.stdout).unwrap();
        let errors = String::from_utf8_lossy(&measured.stderr);
        let [status, seconds, megabytes] = Vec::from_iter(figures.split_whitespace())[..] else {
            panic!("{:?} could not be measured: {errors}", self.command)
        };
        assert_eq!(status.parse(), Ok(self.status), "{:?} said: {errors}", self.command);
        assert!(
            self.output.as_ref().is_none_or(|own| std::fs::read_to_string(output).unwrap() == *own),
            "{:?} gave a wrong answer",
            self.command
        );
        Cost { seconds: seconds.parse().unwrap(), megabytes: megabytes.parse().unwrap() }
    }
}

/// The median cost of each contender. They run in turns, so that a noisy spell hits them alike.
pub fn race(contenders: &[Contender], rounds: usize, folder: &Path) -> Vec<Cost> {
    let mut costs = vec![Vec::new(); contenders.len()];
    for _ in 0..rounds {
        contenders
            .iter()
            .zip(&mut costs)
            .for_each(|(contender, costs)| costs.push(contender.run(folder)));
    }
    let median = |mut costs: Vec<Cost>| {
        costs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        costs[costs.len() / 2]
    };
    costs.into_iter().map(median).collect()
}
