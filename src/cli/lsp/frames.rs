//! Messages on a pipe. The reader of `lsp-server` stops at the first that is malformed, and allocates
//! whatever a header asks for; this one says what is wrong, and finds the next.

use std::io::{self, BufRead, Read, Write};

use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};

const LENGTH: &str = "content-length:";
/// Far more than any message about a grammar that can be loaded.
const MAX_BYTES: u64 = 256 << 20;

/// What came in place of a message.
pub struct Malformed {
    /// Null, unless it has one.
    id: Value,
    code: ErrorCode,
    cause: String,
}

impl Malformed {
    fn unreadable(cause: impl Into<String>) -> Self {
        Self { id: Value::Null, code: ErrorCode::ParseError, cause: cause.into() }
    }

    /// The response of `lsp-server` cannot have a null id.
    pub fn answer(&self, out: &mut impl Write) -> io::Result<()> {
        let error = json!({ "code": self.code as i32, "message": self.cause });
        let body = json!({ "jsonrpc": "2.0", "id": self.id, "error": error }).to_string();
        write!(out, "Content-Length: {}\r\n\r\n{body}", body.len())?;
        out.flush()
    }
}

/// The next message, or `None` at the end of the input.
pub fn read(input: &mut impl BufRead) -> Option<Result<Message, Malformed>> {
    let Some(length) = read_header(input)?.filter(|length| *length <= MAX_BYTES) else {
        let cause = format!("a header needs a Content-Length of at most {MAX_BYTES}");
        return Some(Err(Malformed::unreadable(cause)));
    };
    let mut body = Vec::new();
    let read = input.take(length).read_to_end(&mut body).ok()?;
    replace_lone_surrogates(&mut body);
    // An editor may pass on the bytes of a file that is not UTF-8.
    (read as u64 == length).then(|| parse(&String::from_utf8_lossy(&body)))
}

/// Puts U+FFFD, which is as wide in every unit, for each half of a pair that stands alone in `json`.
/// An editor's text may have one, and no Rust string can.
fn replace_lone_surrogates(json: &mut [u8]) {
    let unit = |json: &[u8], at: usize| {
        let digits = json.get(at..at + 6)?.strip_prefix(br"\u")?;
        u16::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()
    };
    let mut at = 0;
    while at < json.len() {
        let put = move |json: &mut [u8], new: &[u8]| json[at..at + new.len()].copy_from_slice(new);
        match (unit(json, at), &json[at..]) {
            (Some(0xd800..0xdc00), _) if matches!(unit(json, at + 6), Some(0xdc00..0xe000)) => {
                at += 6
            }
            (Some(0xd800..0xe000), _) => put(json, br"\ufffd"),
            (_, [0xed, 0xa0..0xc0, 0x80..0xc0, ..]) => put(json, "\u{fffd}".as_bytes()),
            _ => {}
        }
        at += if json[at] == b'\\' { 2 } else { 1 };
    }
}

/// The length that the next header gives, if it gives one.
fn read_header(input: &mut impl BufRead) -> Option<Option<u64>> {
    let (mut length, mut has_begun) = (None, false);
    loop {
        let mut line = Vec::new();
        input.read_until(b'\n', &mut line).ok().filter(|read| *read > 0)?;
        let line = String::from_utf8_lossy(&line).trim().to_ascii_lowercase();
        if line.is_empty() && has_begun {
            return Some(length);
        }
        has_begun |= !line.is_empty();
        // What is left of a broken message runs into the first line of the next.
        if let Some((_, value)) = line.rsplit_once(LENGTH) {
            length = value.trim().parse().ok();
        }
    }
}

fn parse(body: &str) -> Result<Message, Malformed> {
    let value: Value = serde_json::from_str(body)
        .map_err(|error| Malformed::unreadable(format!("this is not JSON: {error}")))?;
    let (id, is_object) = (value.get("id").cloned(), value.is_object());
    // Answering a response, even a broken one, could start an exchange without end.
    let is_response = ["result", "error"].iter().any(|field| value.get(field).is_some());
    match serde_json::from_value(value) {
        Ok(Message::Notification(_)) if id.is_some() => None,
        Ok(message) if is_object => Some(message),
        _ if is_response => Some(lsp_server::Response::new_ok(0.into(), ()).into()),
        _ => None,
    }
    .ok_or_else(|| Malformed {
        id: id.filter(|id| id.is_number() || id.is_string()).unwrap_or_default(),
        code: ErrorCode::InvalidRequest,
        cause: "a message is an object with a method, and any id is a string or an integer".into(),
    })
}
