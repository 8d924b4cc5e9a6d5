//! `rag lsp`.

use clap::Args;

use super::console::{Console, Stop};

/// Speak the Language Server Protocol on standard input and output
#[derive(Args)]
pub struct Lsp {}

impl Lsp {
    pub fn run(self, _: &mut Console) -> Result<(), Stop> {
        Err(Stop::Error("error: the language server is not supported yet".to_owned()))
    }
}
