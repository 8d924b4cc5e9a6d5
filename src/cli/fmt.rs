//! `rag fmt`.

use std::fs;
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use rag::unstable_editor::format_within;
use tempfile::NamedTempFile;

use super::console::{Console, Status, Stop};
use super::folders::grammar_files;
use super::input::{name_of, open_bytes};
use super::limits::{LimitOptions, limits_are_for_loading};
use super::report;

/// Far more than a grammar may hold, so that the library is the one to name its limit.
const MAX_BYTES: u64 = 64 << 20;

/// Rewrite grammars in the standard layout
#[derive(Args)]
#[command(
    mut_args(limits_are_for_loading),
    after_help = "\
Examples:
  rag fmt --check grammars
  rag fmt - < grammars/thesis/triple.rag

Exit status:
  0  every file is in the standard layout now
  1  with --check, a file would change
  2  bad usage, a syntax error, or a file that cannot be read or written
  3  a limit was reached"
)]
pub struct Fmt {
    /// Grammars, or folders to search for .rag files; `-` formats standard input to standard output
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Change nothing, and list the files that would change
    #[arg(long)]
    check: bool,
    /// The encoding of files without a byte-order mark, such as latin1 [default: utf-8]
    #[arg(long, value_name = "NAME", value_parser = super::options::encoding)]
    encoding: Option<String>,
    #[command(flatten)]
    limits: LimitOptions,
}

impl Fmt {
    pub fn run(self, console: &mut Console) -> Result<(), Stop> {
        for file in grammar_files(&self.paths) {
            file.and_then(|file| self.format(&file, console))
                .or_else(|stop| console.survive(stop))?;
        }
        Ok(())
    }

    fn format(&self, path: &Path, console: &mut Console) -> Result<(), Stop> {
        let (name, mut bytes) = (name_of(path), Vec::new());
        (open_bytes(path).and_then(|file| file.take(MAX_BYTES).read_to_end(&mut bytes)))
            .map_err(|error| Stop::unreadable(&name, error))?;
        let formatted =
            format_within(&name, &bytes, self.encoding.as_deref(), &self.limits.limits())
                .map_err(|error| report::not_loaded(&name, error, &self.limits))?;
        if !self.check && path == Path::new("-") {
            Ok(console.out().write_all(&formatted)?)
        } else if formatted == bytes {
            Ok(())
        } else if self.check {
            console.record(Status::Failure);
            console.print(&format!("{name}\n"))
        } else {
            rewrite(path, &bytes, &formatted)
                .map_err(|error| Stop::Error(format!("{name}: error: cannot rewrite it: {error}")))
        }
    }
}

/// Writes into the file itself, since a new one would lack its other names, its owner and its attributes.
/// A copy comes first, so that the text outlives a crash and a full disk shows in time.
fn rewrite(path: &Path, old: &[u8], new: &[u8]) -> io::Result<()> {
    let real = path.canonicalize()?;
    let Some(folder) = real.parent().filter(|_| real.is_file()) else {
        return Err(io::Error::other("it is not a file"));
    };
    let mut file = fs::File::options().write(true).open(&real)?;
    let mut copy =
        NamedTempFile::with_prefix_in("rag-fmt-", folder).or_else(|_| NamedTempFile::new())?;
    fill(copy.as_file_mut(), new)?;
    fill(&mut file, new).or_else(|error| {
        if fill(&mut file, old).is_ok() {
            return Err(error);
        }
        let (_, kept) = copy.keep()?;
        Err(io::Error::other(format!("{error}; its text is in {}", kept.display())))
    })
}

fn fill(file: &mut fs::File, bytes: &[u8]) -> io::Result<()> {
    file.rewind()?;
    file.write_all(bytes)?;
    file.set_len(bytes.len() as u64)?;
    file.sync_all()
}
