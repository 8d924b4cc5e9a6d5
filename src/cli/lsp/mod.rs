//! `rag lsp`: a loop over the library's plain functions.
//!
//! One thread reads messages, one checks grammars and one runs their tests. All report to the loop,
//! which alone holds the state and writes. It never runs a grammar, so none can delay an answer.

mod background;
mod convert;
mod documents;
mod frames;
mod language;
mod lines;
mod requests;
mod server;
mod uris;

use std::path::PathBuf;
use std::sync::mpsc;
use std::{io, thread};

use clap::Args;

use super::console::{Console, Status, Stop};
use super::limits::LimitOptions;
use super::options::Loading;
use background::Background;
use documents::Documents;
use language::Language;
use server::{Event, Server};

/// Speak the Language Server Protocol on standard input and output
#[derive(Args)]
#[command(after_help = "\
Examples:
  rag lsp --timeout 5
  rag lsp --grammar grammars/languages/proto3.rag

Exit status:
  0  the editor asked it to shut down
  1  the editor left without asking")]
#[command(mut_arg("timeout", |option| option.default_value("2")))]
#[command(mut_arg("max_memory", |option| option.default_value("256")))]
#[command(mut_arg("max_size", |option| option.default_value("16")))]
pub struct Lsp {
    /// Serve the language that this grammar defines, and not .rag files
    #[arg(long, value_name = "FILE")]
    grammar: Option<PathBuf>,
    /// The encoding of imports without a byte-order mark, such as latin1 [default: utf-8]
    #[arg(long, value_name = "NAME", value_parser = super::options::encoding)]
    encoding: Option<String>,
    /// Some editors pass this to every server
    #[arg(long = "stdio", hide = true)]
    _stdio: bool,
    /// And this. The server ends with its input, so it need not watch that process
    #[arg(long = "clientProcessId", hide = true)]
    _client: Option<String>,
    #[command(flatten)]
    limits: LimitOptions,
}

impl Lsp {
    pub fn run(self, console: &mut Console) -> Result<(), Stop> {
        let loading = Loading { start: None, encoding: self.encoding.clone() };
        let grammar =
            self.grammar.map(|path| loading.load_started(&path, &self.limits)).transpose()?;
        let (sender, events) = mpsc::channel();
        let findings = sender.clone();
        let tell = move |stub, finding| _ = findings.send(Event::Found(stub, Box::new(finding)));
        let background = Background::start(grammar.map(Language), &self.limits.limits(), tell)?;
        thread::Builder::new().spawn(move || {
            let mut input = io::stdin().lock();
            let messages = std::iter::from_fn(|| frames::read(&mut input)).map(Event::Received);
            _ = messages.chain([Event::Disconnected]).try_for_each(|event| sender.send(event).ok());
        })?;
        let documents = Documents {
            encoding: self.encoding,
            limits: self.limits.limits(),
            ..Documents::default()
        };
        if !Server::new(console.out(), background, documents).serve(&events)? {
            console.record(Status::Failure);
        }
        Ok(())
    }
}
