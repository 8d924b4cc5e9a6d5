//! Each request, as a call of the library.

use lsp_server::ErrorCode;
use lsp_types::request::{self as ask, Request};
use lsp_types::{DocumentHighlight, DocumentHighlightKind, Range, SemanticTokens};
use lsp_types::{TextDocumentIdentifier, TextDocumentPositionParams, TextEdit};
use rag::unstable_editor::{
    Occurrence, Occurrences, Origin, Problem, Project, check, format_within,
};
use serde_json::{Value, from_value, json};

use super::convert::{self, Client, Target};
use super::documents::{Document, Documents};
use super::lines::Lines;
use super::uris::{self, Copies};

pub struct Refusal {
    pub code: ErrorCode,
    pub message: String,
}

impl From<String> for Refusal {
    fn from(message: String) -> Self {
        Self { code: ErrorCode::RequestFailed, message }
    }
}

impl From<serde_json::Error> for Refusal {
    fn from(error: serde_json::Error) -> Self {
        Self { code: ErrorCode::InvalidParams, message: error.to_string() }
    }
}

type Answer = Result<Value, Refusal>;

pub struct Answerer<'a> {
    pub client: &'a Client,
    pub documents: &'a Documents,
    pub copies: &'a mut Copies,
}

/// Where a request points.
struct Cursor<'a> {
    document: &'a Document,
    project: Project,
    offset: usize,
}

impl<'a> Answerer<'a> {
    pub fn answer(mut self, method: &str, params: Value) -> Answer {
        match method {
            ask::GotoDefinition::METHOD => self.definition(&from_value(params)?),
            ask::References::METHOD => self.references(&from_value(params)?),
            ask::DocumentHighlightRequest::METHOD => self.occurrences(&from_value(params)?),
            ask::PrepareRenameRequest::METHOD => self.prepare_rename(&from_value(params)?),
            ask::Rename::METHOD => self.rename(&from_value(params)?),
            ask::HoverRequest::METHOD => self.hover(&from_value(params)?),
            ask::Completion::METHOD => self.complete(&from_value(params)?),
            ask::DocumentSymbolRequest::METHOD => self.outline(&from_value(params)?),
            ask::SemanticTokensFullRequest::METHOD => self.highlight(&from_value(params)?),
            ask::Formatting::METHOD => self.format(&from_value(params["textDocument"].clone())?),
            ask::CodeActionRequest::METHOD => self.fixes(&from_value(params)?),
            _ => Err(Refusal {
                code: ErrorCode::MethodNotFound,
                message: format!("there is no method {method}"),
            }),
        }
    }

    fn project(&self, document: &Document) -> Result<Project, String> {
        self.documents.project(document).map_err(|error| error.message().to_owned())
    }

    fn cursor(&self, place: &TextDocumentPositionParams) -> Result<Cursor<'a>, String> {
        let document = self.documents.get(&place.text_document)?;
        let offset = document.lines.offset(place.position);
        Ok(Cursor { document, project: self.project(document)?, offset })
    }

    /// A file that is open goes by the name that the editor has for it.
    fn locate(
        &mut self,
        found: Occurrences,
        viewer: &Document,
    ) -> Result<(Target, Vec<Range>), String> {
        let Occurrences { origin, text, places } = found;
        let ranges = |lines: &Lines| places.iter().map(|place| lines.range(&place.span)).collect();
        let mut open = std::iter::once(viewer).chain(self.documents.open.values().rev());
        if let Some(document) = open.find(|document| document.origin() == origin) {
            return Ok((document.target(), ranges(&document.lines)));
        }
        let path = match origin {
            Origin::Path(path) => path,
            Origin::Library(name) => (self.copies.path(name, &text))
                .map_err(|error| format!("cannot write a copy of the library {name}: {error}"))?,
        };
        let uri = uris::uri(&path).ok_or_else(|| format!("{} has no URI", path.display()))?;
        let target = Target { uri: uri.as_str().to_owned(), version: None };
        Ok((target, ranges(&Lines::new(text.into(), self.client.unit))))
    }

    fn locations(
        &mut self,
        found: impl IntoIterator<Item = Occurrences>,
        viewer: &Document,
    ) -> Answer {
        let mut locations = Vec::new();
        for file in found {
            let (Target { uri, .. }, ranges) = self.locate(file, viewer)?;
            locations.extend(ranges.into_iter().map(|range| json!({ "uri": uri, "range": range })));
        }
        Ok(json!(locations))
    }

    fn definition(&mut self, place: &TextDocumentPositionParams) -> Answer {
        let Cursor { document, project, offset } = self.cursor(place)?;
        let (others, files) = (self.documents.neighbours(document), self.documents.files(document));
        self.locations(project.definition(offset, others, &files), document)
    }

    fn references(&mut self, params: &lsp_types::ReferenceParams) -> Answer {
        let Cursor { document, project, offset } = self.cursor(&params.text_document_position)?;
        let (others, files) = (self.documents.neighbours(document), self.documents.files(document));
        let mut found = project.references(offset, others, &files);
        for file in &mut found {
            file.places.retain(|place| params.context.include_declaration || !place.is_definition);
        }
        self.locations(found, document)
    }

    fn occurrences(&self, place: &TextDocumentPositionParams) -> Answer {
        let Cursor { document, project, offset } = self.cursor(place)?;
        let highlight = |Occurrence { span, is_definition }| DocumentHighlight {
            range: document.lines.range(&span),
            kind: Some(if is_definition {
                DocumentHighlightKind::WRITE
            } else {
                DocumentHighlightKind::READ
            }),
        };
        Ok(json!(project.occurrences(offset).into_iter().map(highlight).collect::<Vec<_>>()))
    }

    fn prepare_rename(&self, place: &TextDocumentPositionParams) -> Answer {
        let Cursor { document: Document { lines, .. }, project, offset } = self.cursor(place)?;
        let span = project.prepare_rename(offset)?;
        Ok(json!({ "range": lines.range(&span), "placeholder": lines.text()[span] }))
    }

    fn rename(&mut self, params: &lsp_types::RenameParams) -> Answer {
        let Cursor { document, project, offset } = self.cursor(&params.text_document_position)?;
        let (others, files) = (self.documents.neighbours(document), self.documents.files(document));
        let renaming = project.rename(offset, &params.new_name, others, &files)?;
        let mut changes = Vec::new();
        for file in renaming.files {
            let (target, ranges) = self.locate(file, document)?;
            let edits = ranges.into_iter().map(|range| TextEdit::new(range, renaming.text.clone()));
            changes.push((target, edits.collect()));
        }
        Ok(self.client.workspace_edit(changes))
    }

    fn hover(&self, place: &TextDocumentPositionParams) -> Answer {
        let Cursor { document, project, offset } = self.cursor(place)?;
        Ok(json!(project.hover(offset).map(|(span, description)| {
            json!({ "contents": self.client.hover(&description), "range": document.lines.range(&span) })
        })))
    }

    fn complete(&self, place: &TextDocumentPositionParams) -> Answer {
        let Cursor { document, project, offset } = self.cursor(place)?;
        let completions = project.complete(offset);
        let range = document.lines.range(&completions.span);
        Ok(completions
            .choices
            .into_iter()
            .map(|choice| json!(self.client.completion(choice, range)))
            .collect())
    }

    fn outline(&self, params: &lsp_types::DocumentSymbolParams) -> Answer {
        let document = self.documents.get(&params.text_document)?;
        Ok(self
            .client
            .symbols(&self.project(document)?.outline(), &document.uri, &document.lines)
            .into())
    }

    fn highlight(&self, params: &lsp_types::SemanticTokensParams) -> Answer {
        let document = self.documents.get(&params.text_document)?;
        let data = convert::semantic_tokens(&self.project(document)?.highlights(), &document.lines);
        Ok(json!(SemanticTokens { result_id: None, data }))
    }

    /// A file with a syntax error gets no edits, and no complaint on top of its diagnostics.
    fn format(&self, document: &TextDocumentIdentifier) -> Answer {
        let lines = &self.documents.get(document)?.lines;
        let formatted = format_within("", lines.text().as_bytes(), None, &self.documents.limits);
        let formatted = formatted.ok().and_then(|bytes| String::from_utf8(bytes).ok());
        Ok(json!(formatted.map(|new| Vec::from_iter(convert::difference(lines, &new)))))
    }

    fn fixes(&self, params: &lsp_types::CodeActionParams) -> Answer {
        let document = self.documents.get(&params.text_document)?;
        if !self.client.takes_actions {
            return Ok(json!([]));
        }
        let (lines, asked) = (&document.lines, document.lines.span(params.range));
        // Editors ask whenever the cursor moves, so only a wish to mend something is worth a check.
        let problems = document.check.problems.clone().or_else(|| {
            let checked = || check(&document.path, &self.documents.files(document)).problems;
            (!params.context.diagnostics.is_empty()).then(checked)
        });
        let is_asked = |problem: &&Problem| {
            let range = lines.range(&problem.span);
            (problem.span.start <= asked.end && asked.start <= problem.span.end)
                || params.context.diagnostics.iter().any(|shown| shown.range == range)
        };
        let actions = problems.iter().flatten().filter(is_asked).flat_map(|problem| {
            problem.fixes.iter().map(|fix| {
                let edit = TextEdit::new(lines.range(&fix.span), fix.text.clone());
                let mut action = json!({
                    "title": fix.title,
                    "kind": "quickfix",
                    "diagnostics": [convert::diagnostic(problem, lines)],
                    "edit": self.client.workspace_edit(vec![(document.target(), vec![edit])]),
                });
                if self.client.prefers_actions {
                    action["isPreferred"] = json!(problem.fixes.len() == 1);
                }
                action
            })
        });
        Ok(actions.collect())
    }
}
