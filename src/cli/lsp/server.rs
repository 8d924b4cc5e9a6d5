//! The loop: the life of a session, notifications, and diagnostics.

use std::collections::VecDeque;
use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::Receiver;

use indexmap::IndexSet;
use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use lsp_types::notification::{self as note, Notification as _};
use lsp_types::request::{Completion, Initialize, RegisterCapability, Request as _, Shutdown};
use lsp_types::{LogMessageParams, MessageType, Range, TextDocumentPositionParams, Uri};
use rag::unstable_editor::{Checked, Origin};
use serde_json::{Value, from_value, json};

use super::background::{Background, Finding, Stub, Ticket};
use super::convert::{self, Client};
use super::documents::{Check, Document, Documents};
use super::frames::Malformed;
use super::lines::Lines;
use super::requests::{Answerer, Refusal};
use super::uris::{self, Copies};

pub enum Event {
    Received(Result<Message, Malformed>),
    Found(Stub, Box<Finding>),
    Disconnected,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Uninitialized,
    Running,
    ShutDown,
}

pub struct Server<W> {
    out: W,
    phase: Phase,
    client: Client,
    documents: Documents,
    copies: Copies,
    background: Background,
    /// What has arrived and not been dealt with.
    queue: VecDeque<Event>,
    /// The documents with findings that the editor has not been sent.
    unpublished: IndexSet<String>,
    /// The request for the next tokens that is being worked on, and what those are to replace.
    completion: Option<(Ticket, RequestId, Range)>,
}

impl<W: Write> Server<W> {
    pub fn new(out: W, background: Background, documents: Documents) -> Self {
        let (phase, (client, copies, queue, unpublished, completion)) =
            (Phase::Uninitialized, Default::default());
        Self { out, phase, client, documents, copies, background, queue, unpublished, completion }
    }

    /// Runs until the editor leaves, and says whether it asked for a shutdown first.
    pub fn serve(mut self, events: &Receiver<Event>) -> io::Result<bool> {
        loop {
            self.queue.extend(events.try_iter());
            // Tests that fail in a burst make one message.
            if !matches!(self.queue.front(), Some(Event::Found(..))) {
                self.publish()?;
            }
            match self.queue.pop_front().or_else(|| events.recv().ok()) {
                None | Some(Event::Disconnected) => break,
                Some(Event::Found(stub, finding)) => self.take_finding(&stub, *finding)?,
                Some(Event::Received(message)) => match message {
                    Ok(Message::Notification(note)) if note.method == note::Exit::METHOD => break,
                    Ok(Message::Notification(note)) => self.take_notification(note)?,
                    Ok(Message::Request(request)) => self.take_request(request)?,
                    Ok(Message::Response(_)) => {}
                    Err(malformed) => malformed.answer(&mut self.out)?,
                },
            }
        }
        Ok(self.phase == Phase::ShutDown)
    }

    fn notify(&mut self, method: &str, params: Value) -> io::Result<()> {
        Message::from(Notification::new(method.to_owned(), params)).write(&mut self.out)
    }

    fn take_request(&mut self, Request { id, method, mut params }: Request) -> io::Result<()> {
        uris::mend(&mut params);
        let refuse = |code, message: &str| Err(Refusal { code, message: message.to_owned() });
        let result = match (self.phase, method.as_str()) {
            (Phase::Uninitialized, Initialize::METHOD) => Ok(self.initialize(&params)),
            (Phase::Uninitialized, _) => {
                refuse(ErrorCode::ServerNotInitialized, "initialize comes first")
            }
            (Phase::ShutDown, _) => refuse(ErrorCode::InvalidRequest, "the server has shut down"),
            (_, Initialize::METHOD) => {
                refuse(ErrorCode::InvalidRequest, "initialize comes only once")
            }
            (_, Shutdown::METHOD) => {
                self.phase = Phase::ShutDown;
                self.documents.open.clear();
                Ok(Value::Null)
            }
            _ if self.is_cancelled(&id) => refuse(ErrorCode::RequestCanceled, "it was cancelled"),
            (_, Completion::METHOD) if self.background.language.is_some() => {
                match self.complete(&id, params) {
                    Ok(earlier) => {
                        return earlier
                            .map_or(Ok(()), |id| self.answer_completion(id, Value::Null));
                    }
                    Err(refusal) => Err(refusal),
                }
            }
            _ if self.background.language.is_some() => {
                refuse(ErrorCode::MethodNotFound, &format!("there is no method {method}"))
            }
            _ => {
                let Self { client, documents, copies, .. } = self;
                let answer = || Answerer { client, documents, copies }.answer(&method, params);
                catch_unwind(AssertUnwindSafe(answer)).unwrap_or_else(|_| {
                    refuse(
                        ErrorCode::InternalError,
                        "this is a fault in rag; its log has the cause",
                    )
                })
            }
        };
        Message::from(match result {
            Ok(result) => Response::new_ok(id, result),
            Err(Refusal { code, message }) => Response::new_err(id, code as i32, message),
        })
        .write(&mut self.out)
    }

    /// Starts to look for the tokens that can come at the start of the word at the cursor. Returns the
    /// request that this calls off.
    fn complete(&mut self, id: &RequestId, params: Value) -> Result<Option<RequestId>, Refusal> {
        let TextDocumentPositionParams { text_document, position } = from_value(params)?;
        let lines = &self.documents.get(&text_document)?.lines;
        let (cursor, ticket) = (lines.offset(position), Ticket::default());
        let before =
            lines.text()[..cursor].trim_end_matches(|c: char| c.is_alphanumeric() || c == '_');
        if let Some(language) = self.background.language.clone() {
            self.background.complete(&ticket, language, before.to_owned());
        }
        let earlier =
            self.completion.replace((ticket, id.clone(), lines.range(&(before.len()..cursor))));
        Ok(earlier.map(|(_, id, _)| id))
    }

    fn answer_completion(&mut self, id: RequestId, items: Value) -> io::Result<()> {
        Message::from(Response::new_ok(id, items)).write(&mut self.out)
    }

    fn is_cancelled(&self, id: &RequestId) -> bool {
        let id = json!(id);
        self.queue.iter().any(|event| {
            matches!(event, Event::Received(Ok(Message::Notification(note)))
                if note.method == note::Cancel::METHOD && note.params["id"] == id)
        })
    }

    /// Takes only what it needs, so that an oddity elsewhere in `params` does no harm.
    fn initialize(&mut self, params: &Value) -> Value {
        (self.phase, self.client) = (Phase::Running, Client::new(&params["capabilities"]));
        let folders = params["workspaceFolders"].as_array().into_iter().flatten();
        for uri in folders.map(|folder| &folder["uri"]).chain([&params["rootUri"]]) {
            from_value::<Uri>(uri.clone()).iter().for_each(|uri| self.documents.add_folder(uri));
        }
        let server = json!({ "name": "rag", "version": env!("CARGO_PKG_VERSION") });
        let capabilities = match self.background.language {
            Some(_) => self.client.language_capabilities(),
            None => self.client.server_capabilities(),
        };
        json!({ "capabilities": capabilities, "serverInfo": server })
    }

    fn take_notification(
        &mut self,
        Notification { method, mut params }: Notification,
    ) -> io::Result<()> {
        let spelled = params["textDocument"]["uri"].as_str().unwrap_or_default().to_owned();
        uris::mend(&mut params);
        let taken = match method.as_str() {
            _ if self.phase != Phase::Running => Ok(()),
            note::Initialized::METHOD => return self.ask_to_watch_files(),
            note::DidOpenTextDocument::METHOD => {
                from_value(params).map(|params| self.open(params, spelled))
            }
            note::DidChangeTextDocument::METHOD => {
                from_value(params).map(|params| self.change(params))
            }
            note::DidCloseTextDocument::METHOD => match from_value(params) {
                Ok(params) => return self.close(params),
                Err(error) => Err(error),
            },
            // Even an editor that says it watches files may not see them all, or any.
            note::DidSaveTextDocument::METHOD => {
                self.check_where(|sources| {
                    sources.iter().skip(1).any(|at| matches!(at, Origin::Path(_)))
                });
                Ok(())
            }
            note::DidChangeWatchedFiles::METHOD => {
                from_value(params).map(|params| self.notice(&params))
            }
            note::DidChangeWorkspaceFolders::METHOD => {
                from_value(params).map(|params| self.change_folders(&params))
            }
            _ => Ok(()),
        };
        taken.or_else(|error| {
            let message = format!("{method} was ignored: {error}");
            self.notify(
                note::LogMessage::METHOD,
                json!(LogMessageParams { typ: MessageType::ERROR, message }),
            )
        })
    }

    fn ask_to_watch_files(&mut self) -> io::Result<()> {
        if !self.client.watches_files || self.background.language.is_some() {
            return Ok(());
        }
        let registration = json!({
            "id": "watch",
            "method": note::DidChangeWatchedFiles::METHOD,
            "registerOptions": { "watchers": [{ "globPattern": "**/*.rag" }] },
        });
        let params = json!({ "registrations": [registration] });
        let request = Request::new(0.into(), RegisterCapability::METHOD.to_owned(), params);
        Message::from(request).write(&mut self.out)
    }

    fn open(&mut self, params: lsp_types::DidOpenTextDocumentParams, spelled: String) {
        let lsp_types::TextDocumentItem { uri, version, text, .. } = params.text_document;
        let (key, path) = (uri.as_str().to_owned(), uris::path(&uri));
        let lines = Lines::new(text.into(), self.client.unit);
        let document = Document { uri: spelled, path, version, lines, check: Check::default() };
        let (index, _) = self.documents.open.insert_full(key, document);
        self.check_after_edit(index);
    }

    fn change(&mut self, params: lsp_types::DidChangeTextDocumentParams) {
        let open = self.documents.open.get_full_mut(params.text_document.uri.as_str());
        let Some((index, _, document)) = open else { return };
        document.version = params.text_document.version;
        for change in params.content_changes {
            document.lines = document.lines.edited(change.range, &change.text);
        }
        self.check_after_edit(index);
    }

    fn close(&mut self, params: lsp_types::DidCloseTextDocumentParams) -> io::Result<()> {
        let uri = params.text_document.uri;
        let Some(closed) = self.documents.open.shift_remove(uri.as_str()) else { return Ok(()) };
        let origin = closed.origin();
        self.check_where(|sources| sources.contains(&origin));
        self.notify(
            note::PublishDiagnostics::METHOD,
            json!({ "uri": closed.uri, "diagnostics": [] }),
        )
    }

    /// What happens on the disk to a file that is open makes no difference.
    fn notice(&mut self, params: &lsp_types::DidChangeWatchedFilesParams) {
        let open: Vec<Origin> = self.documents.open.values().map(Document::origin).collect();
        let changed = params.changes.iter().map(|change| Origin::of_path(&uris::path(&change.uri)));
        let changed: Vec<Origin> = changed.filter(|origin| !open.contains(origin)).collect();
        if !changed.is_empty() {
            self.check_where(|sources| sources.iter().any(|source| changed.contains(source)));
        }
    }

    fn change_folders(&mut self, params: &lsp_types::DidChangeWorkspaceFoldersParams) {
        for folder in &params.event.removed {
            self.documents.folders.shift_remove(&uris::path(&folder.uri));
        }
        params.event.added.iter().for_each(|folder| self.documents.add_folder(&folder.uri));
    }

    /// The edited document goes first, and then those that import it.
    fn check_after_edit(&mut self, edited: usize) {
        let origin = self.documents.open[edited].origin();
        let mut stale = self.stale(|sources| sources.contains(&origin));
        stale.retain(|&index| index != edited);
        std::iter::once(edited).chain(stale).for_each(|index| self.check(index));
    }

    fn check_where(&mut self, is_stale: impl Fn(&[Origin]) -> bool) {
        self.stale(is_stale).into_iter().for_each(|index| self.check(index));
    }

    /// The documents whose sources are stale, or not known.
    fn stale(&self, is_stale: impl Fn(&[Origin]) -> bool) -> Vec<usize> {
        let open = &self.documents.open;
        (0..open.len())
            .filter(|&index| open[index].check.sources.as_deref().is_none_or(&is_stale))
            .collect()
    }

    /// Calls off the last check of a document and its tests, and starts another.
    fn check(&mut self, index: usize) {
        self.documents.open[index].check = Check::default();
        let document = &self.documents.open[index];
        if let Some(language) = self.background.language.clone() {
            self.background.check_text(
                &document.check.ticket,
                language,
                document.lines.text().to_owned(),
            );
        } else if matches!(document.origin(), Origin::Path(_)) {
            let files = self.documents.files(document);
            self.background.check(&document.check.ticket, document.path.clone(), files);
        }
    }

    fn take_finding(&mut self, stub: &Stub, finding: Finding) -> io::Result<()> {
        if let Finding::NextTokens(tokens) = &finding
            && let Some((_, id, range)) = self.completion.take_if(|(ticket, ..)| ticket.has(stub))
        {
            let items = tokens.iter().map(|text| json!(convert::token(text, range)));
            return self.answer_completion(id, items.collect());
        }
        let mut open = self.documents.open.iter_mut();
        let Some((key, Document { check, .. })) =
            open.find(|(_, open)| open.check.ticket.has(stub))
        else {
            return Ok(());
        };
        match finding {
            Finding::Checked(Checked { problems, sources, tests }) => {
                (check.problems, check.sources) = (Some(problems), sources);
                tests.into_iter().for_each(|tests| self.background.test(&check.ticket, tests));
            }
            Finding::FailedTest(problem) => check.problems.get_or_insert_default().push(problem),
            Finding::NextTokens(_) => {}
        }
        self.unpublished.insert(key.clone());
        Ok(())
    }

    fn publish(&mut self) -> io::Result<()> {
        for key in std::mem::take(&mut self.unpublished) {
            let Some(Document { uri, version, lines, check, .. }) = self.documents.open.get(&key)
            else {
                continue;
            };
            let problems = check.problems.iter().flatten();
            let diagnostics = Vec::from_iter(problems.map(|it| convert::diagnostic(it, lines)));
            let params = json!({ "uri": uri, "diagnostics": diagnostics, "version": version });
            self.notify(note::PublishDiagnostics::METHOD, params)?;
        }
        Ok(())
    }
}
