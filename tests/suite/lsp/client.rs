//! An editor, as far as the tests need one. It counts positions in UTF-16 by itself.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use indexmap::IndexMap;
use lsp_server::Message;
use serde_json::{Value, json};

use crate::support::Folder;

/// Marks the cursor in a piece of text to look for.
const CURSOR: char = '‸';

pub struct Editor {
    pub folder: Folder,
    server: Child,
    output: BufReader<ChildStdout>,
    /// The text and the version of each open file, by its name.
    open: IndexMap<String, (String, i64)>,
    /// Diagnostics that came while something else was waited for.
    unread: Vec<Value>,
    /// The server's answer to `initialize`.
    pub capabilities: Value,
}

impl Drop for Editor {
    fn drop(&mut self) {
        _ = self.server.kill();
        _ = self.server.wait();
    }
}

pub fn frame(body: &str) -> String {
    format!("Content-Length: {}\r\n\r\n{body}", body.len())
}

/// Where the cursor is in the first place that `marked` fits, or else the start of that place.
pub fn position(text: &str, marked: &str) -> Value {
    let start = text.find(&marked.replace(CURSOR, "")).unwrap_or_else(|| panic!("no {marked}"));
    let before = &text[..start + marked.find(CURSOR).unwrap_or(0)];
    let column = before.rsplit('\n').next().unwrap().encode_utf16().count();
    json!({ "line": before.matches('\n').count(), "character": column })
}

fn number(value: &Value) -> usize {
    usize::try_from(value.as_u64().unwrap()).unwrap()
}

fn span(text: &str, range: &Value) -> std::ops::Range<usize> {
    let offset = |position: &Value| {
        let lines = text.split_inclusive('\n').take(number(&position["line"]));
        let start: usize = lines.map(str::len).sum();
        let units: Vec<u16> =
            text[start..].encode_utf16().take(number(&position["character"])).collect();
        start + String::from_utf16(&units).unwrap().len()
    };
    offset(&range["start"])..offset(&range["end"])
}

pub fn covered<'a>(text: &'a str, range: &Value) -> &'a str {
    &text[span(text, range)]
}

pub fn applied(text: &str, edits: &Value) -> String {
    let mut edits: Vec<_> =
        list(edits).map(|edit| (span(text, &edit["range"]), string(&edit["newText"]))).collect();
    edits.sort_by_key(|(span, _)| span.start);
    let mut text = text.to_owned();
    edits.into_iter().rev().for_each(|(span, new)| text.replace_range(span, new));
    text
}

pub fn list(value: &Value) -> std::slice::Iter<'_, Value> {
    value.as_array().unwrap_or_else(|| panic!("{value} is no list")).iter()
}

pub fn string(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("{value} is no string"))
}

impl Editor {
    /// A server that has been told nothing yet.
    pub fn spawn(files: &[(&str, &str)], options: &[&str]) -> Self {
        let folder = Folder::with(files);
        let mut command = Command::new(env!("CARGO_BIN_EXE_rag"));
        command.args(["lsp", "--timeout", "inf"]).args(options);
        command.env("XDG_CACHE_HOME", folder.path(".cache")).env("HOME", folder.path(""));
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let output = BufReader::new(server.stdout.take().unwrap());
        Self {
            folder,
            server,
            output,
            open: IndexMap::new(),
            unread: Vec::new(),
            capabilities: Value::Null,
        }
    }

    pub fn initialized(mut self, capabilities: Value) -> Self {
        let params = json!({ "rootUri": self.uri(""), "capabilities": capabilities });
        self.capabilities = self.request("initialize", params)["result"]["capabilities"].take();
        self.notify("initialized", json!({}));
        self
    }

    /// With the first of `files` open.
    pub fn with(files: &[(&str, &str)]) -> Self {
        Self::able(files, json!({}))
    }

    pub fn able(files: &[(&str, &str)], capabilities: Value) -> Self {
        let mut editor = Self::spawn(files, &[]).initialized(capabilities);
        editor.write(files[0].0, files[0].1);
        editor
    }

    pub fn uri(&self, name: &str) -> String {
        let path = self.folder.path("").canonicalize().unwrap().join(name);
        format!("file://{}", path.display()).replace(' ', "%20").replace('é', "%C3%A9")
    }

    pub fn name(&self, uri: &str) -> String {
        uri.strip_prefix(&self.uri("")).unwrap().replace("%20", " ").replace("%C3%A9", "é")
    }

    pub fn text(&self, name: &str) -> String {
        let saved = || std::fs::read_to_string(self.folder.path(name)).unwrap();
        self.open.get(name).map_or_else(saved, |(text, _)| text.clone())
    }

    pub fn send(&mut self, bytes: impl AsRef<[u8]>) {
        self.server.stdin.as_ref().unwrap().write_all(bytes.as_ref()).unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(frame(
            &json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string(),
        ));
    }

    pub fn send_request(&mut self, id: i32, method: &str, params: Value) {
        self.send(frame(
            &json!({ "jsonrpc": "2.0", "id": id, "method": method, "params": params }).to_string(),
        ));
    }

    fn read(&mut self) -> Value {
        let header: Vec<String> = (&mut self.output).lines().take(2).map(Result::unwrap).collect();
        let length = header.first().expect("the server has ended").strip_prefix("Content-Length: ");
        serde_json::from_reader((&mut self.output).take(length.unwrap().parse().unwrap())).unwrap()
    }

    /// The next message that is not diagnostics.
    pub fn receive(&mut self) -> Value {
        loop {
            let mut message = self.read();
            if message["method"] != "textDocument/publishDiagnostics" {
                return message;
            }
            self.unread.push(message["params"].take());
        }
    }

    /// The whole response.
    pub fn request(&mut self, method: &str, params: Value) -> Value {
        self.send_request(1, method, params);
        let response = self.receive();
        assert!(
            matches!(serde_json::from_value(response.clone()), Ok(Message::Response(_))),
            "{response}"
        );
        assert_eq!(response["id"], 1, "{response}");
        response
    }

    /// The result of `textDocument/method` about a file, or the message of its error.
    pub fn ask(&mut self, method: &str, name: &str, mut params: Value) -> Result<Value, String> {
        params["textDocument"] = json!({ "uri": self.uri(name) });
        let mut response = self.request(&format!("textDocument/{method}"), params);
        assert_ne!(response["error"]["code"], -32603, "{method} panicked");
        match response.get_mut("result") {
            Some(result) => Ok(result.take()),
            None => Err(string(&response["error"]["message"]).to_owned()),
        }
    }

    pub fn ask_at(&mut self, method: &str, name: &str, marked: &str) -> Value {
        let params = json!({
            "position": position(&self.text(name), marked),
            "context": { "includeDeclaration": true },
        });
        self.ask(method, name, params).unwrap()
    }

    /// Opens a file with this text, or changes it to that.
    pub fn write(&mut self, name: &str, text: &str) {
        let (uri, version) = (self.uri(name), self.open.get(name).map_or(1, |(_, last)| last + 1));
        self.open.insert(name.to_owned(), (text.to_owned(), version));
        let document = json!({ "uri": uri, "version": version, "languageId": "rag", "text": text });
        let method = if version == 1 { "textDocument/didOpen" } else { "textDocument/didChange" };
        self.notify(
            method,
            json!({ "textDocument": document, "contentChanges": [{ "text": text }] }),
        );
    }

    pub fn close(&mut self, name: &str) {
        self.open.shift_remove(name);
        self.notify("textDocument/didClose", json!({ "textDocument": { "uri": self.uri(name) } }));
    }

    /// The next diagnostics of a file as it stands now.
    pub fn diagnostics(&mut self, name: &str) -> Vec<Value> {
        let (uri, version) =
            (self.uri(name), json!(self.open.get(name).map(|(_, version)| version)));
        loop {
            let is_wanted = |params: &Value| params["uri"] == uri && params["version"] == version;
            if let Some(index) = self.unread.iter().position(is_wanted) {
                return list(&self.unread.remove(index)["diagnostics"]).cloned().collect();
            }
            let mut message = self.read();
            self.unread.push(message["params"].take());
        }
    }

    /// The first diagnostics of a file that number at least `count`.
    pub fn at_least(&mut self, count: usize, name: &str) -> Vec<Value> {
        std::iter::repeat_with(|| self.diagnostics(name)).find(|all| all.len() >= count).unwrap()
    }

    /// Each as `file:line text`.
    pub fn places(&self, locations: &Value) -> Vec<String> {
        let place = |location: &Value| {
            let (name, range) = (self.name(string(&location["uri"])), &location["range"]);
            format!(
                "{name}:{} {}",
                number(&range["start"]["line"]) + 1,
                covered(&self.text(&name), range)
            )
        };
        list(locations).map(place).collect()
    }

    /// Each file that a workspace edit changes, by its name, with its new text.
    pub fn after(&self, edit: &Value) -> Value {
        let changes = edit["changes"].as_object().unwrap().iter();
        changes
            .map(|(uri, edits)| (self.name(uri), applied(&self.text(&self.name(uri)), edits)))
            .collect()
    }

    /// Closes the server's input, and waits for its exit code.
    pub fn leave(mut self) -> Option<i32> {
        self.server.wait().unwrap().code()
    }
}
