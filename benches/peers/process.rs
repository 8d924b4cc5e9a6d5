//! Measures whole processes.

use std::path::Path;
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

/// A command that has to succeed, and what it has to print if that is known.
pub struct Contender {
    pub command: Vec<String>,
    pub output: Option<String>,
}

/// Runs `command` with its output in a file, and prints what it cost. A child's peak memory starts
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
    assert!(usage.status.success(), "{command:?} failed");
    println!(
        "{} {}",
        (usage.rusage.utime + usage.rusage.stime).as_secs_f64(),
        usage.rusage.maxrss as f64 / 1e6
    );
}

impl Contender {
    fn run(&self, folder: &Path) -> Cost {
        let output = folder.join("output");
        let mut command = Command::new(std::env::current_exe().unwrap());
        let measured = command
            .arg("measure")
            .arg(&output)
            .args(&self.command)
            .stderr(Stdio::inherit())
            .output()
            .unwrap();
        assert!(measured.status.success());
        assert!(
            self.output.as_ref().is_none_or(|own| std::fs::read_to_string(output).unwrap() == *own),
            "{:?} gave a wrong answer",
            self.command
        );
        let figures = String::from_utf8(measured.stdout).unwrap();
        let (seconds, megabytes) = figures.trim().split_once(' ').unwrap();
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
