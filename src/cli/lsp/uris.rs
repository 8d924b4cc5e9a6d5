//! Between URIs and paths, and files for the built-in libraries.

use std::fmt::Write as _;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use lsp_types::Uri;
use serde_json::Value;
use tempfile::{NamedTempFile, TempDir};

fn escape(bytes: &[u8], also_kept: &[u8]) -> String {
    bytes.iter().fold(String::new(), |mut escaped, &byte| {
        match byte.is_ascii_alphanumeric() || b"-._~".contains(&byte) || also_kept.contains(&byte) {
            true => escaped.push(char::from(byte)),
            false => _ = write!(escaped, "%{byte:02X}"),
        }
        escaped
    })
}

/// Makes each URI in `params` one that RFC 3986 allows. Many editors leave more characters unescaped.
pub fn mend(params: &mut Value) {
    match params {
        Value::Array(items) => items.iter_mut().for_each(mend),
        Value::Object(fields) => {
            for (name, value) in fields {
                match (name.as_str(), value) {
                    ("uri" | "rootUri", Value::String(uri)) if uri.parse::<Uri>().is_err() => {
                        *uri = mended(uri.as_bytes());
                    }
                    (_, value) => mend(value),
                }
            }
        }
        _ => {}
    }
}

fn mended(uri: &[u8]) -> String {
    let is_escape =
        |at: usize| uri.get(at + 1..at + 3).is_some_and(|it| it.iter().all(u8::is_ascii_hexdigit));
    let kept = |at| if is_escape(at) { &b"%:/?@!$&'()*+,;="[..] } else { b":/?@!$&'()*+,;=" };
    (0..uri.len()).map(|at| escape(&uri[at..=at], kept(at))).collect()
}

/// A text that is no file, such as an untitled one, gets a name that no file is likely to have.
pub fn path(uri: &Uri) -> PathBuf {
    if !uri.scheme().is_some_and(|scheme| scheme.eq_lowercase("file")) {
        return escape(uri.as_str().as_bytes(), b"").into();
    }
    let host = uri.authority().map_or("", |authority| authority.as_str());
    native(host, &uri.path().as_estr().decode().into_bytes())
}

#[cfg(unix)]
fn native(_host: &str, path: &[u8]) -> PathBuf {
    <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(path).into()
}

#[cfg(not(unix))]
fn native(host: &str, path: &[u8]) -> PathBuf {
    let path = String::from_utf8_lossy(path);
    if host.is_empty() {
        path.trim_start_matches('/').into()
    } else {
        format!("//{host}{path}").into()
    }
}

/// `path` is absolute.
pub fn uri(path: &Path) -> Option<Uri> {
    let path = if cfg!(unix) {
        format!("//{}", escape(path.as_os_str().as_encoded_bytes(), b"/"))
    } else {
        let path =
            path.to_str()?.replace('\\', "/").replacen("//?/UNC/", "//", 1).replacen("//?/", "", 1);
        let slashes = if path.starts_with("//") { "" } else { "///" };
        format!("{slashes}{}", escape(path.as_bytes(), b"/:"))
    };
    format!("file:{path}").parse().ok()
}

/// Read-only copies of the built-in libraries, which any editor can open.
#[derive(Default)]
pub struct Copies {
    /// Where they go if the cache cannot be written.
    spare: Option<TempDir>,
}

/// What the folder of a copy is called, before the hash that keeps releases apart.
const FOLDER: &str = "library-";

impl Copies {
    pub fn is_copy(path: &Path) -> bool {
        let folder = path.parent().and_then(Path::file_name).unwrap_or_default();
        let hash = folder.to_str().and_then(|name| name.strip_prefix(FOLDER));
        hash.is_some_and(|hash| hash.len() == 16 && u64::from_str_radix(hash, 16).is_ok())
    }

    pub fn path(&mut self, name: &str, text: &str) -> io::Result<PathBuf> {
        let cached = dirs::cache_dir().and_then(|cache| copy(&cache.join("rag"), name, text).ok());
        if let Some(path) = cached {
            return Ok(path);
        }
        let spare = self.spare.take().map_or_else(tempfile::tempdir, Ok)?;
        copy(self.spare.insert(spare).path(), name, text)
    }
}

fn copy(cache: &Path, name: &str, text: &str) -> io::Result<PathBuf> {
    let mut hasher = DefaultHasher::new();
    text.hash(&mut hasher);
    let folder = cache.join(format!("{FOLDER}{:016x}", hasher.finish()));
    let path = folder.join(format!("{name}.rag"));
    if !std::fs::read(&path).is_ok_and(|saved| saved == text.as_bytes()) {
        std::fs::create_dir_all(&folder)?;
        // Another server may be reading it, so it appears whole.
        let mut new = NamedTempFile::new_in(&folder)?;
        new.write_all(text.as_bytes())?;
        let mut permissions = new.as_file().metadata()?.permissions();
        permissions.set_readonly(true);
        new.as_file().set_permissions(permissions)?;
        new.persist(&path)?;
    }
    Ok(path)
}
