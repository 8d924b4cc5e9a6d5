//! The library's answers in the protocol's terms, as far as the editor understands them.

use lsp_types::{
    CompletionItem, CompletionItemKind, CompletionTextEdit, Diagnostic, DiagnosticSeverity,
    Documentation, InsertTextFormat, MarkupContent, MarkupKind, Position, Range, SemanticToken,
    SymbolKind, TextEdit,
};
use rag::unstable_editor::{Class, Completion, Description, Heading, Highlight, Problem, Severity};
use serde::de::DeserializeOwned;
use serde_json::{Value, from_value, json};

use super::lines::{Lines, Unit};

/// The protocol's type of semantic token for each class, in the order of the legend.
const TOKEN_TYPES: [(Class, &str); 12] = [
    (Class::Operator, "function"),
    (Class::Data, "enumMember"),
    (Class::Token, "macro"),
    (Class::Type, "type"),
    (Class::Variable, "variable"),
    (Class::File, "namespace"),
    (Class::RuleName, "decorator"),
    (Class::Keyword, "keyword"),
    (Class::Mark, "operator"),
    (Class::String, "string"),
    (Class::Regex, "regexp"),
    (Class::Comment, "comment"),
];
const TOKEN_MODIFIERS: [&str; 2] = ["definition", "defaultLibrary"];

/// A file that is pointed into, with its version if it is open.
pub struct Target {
    pub uri: String,
    pub version: Option<i32>,
}

/// What the editor has said that it can do.
#[derive(Default)]
pub struct Client {
    pub unit: Unit,
    pub watches_files: bool,
    /// Whether a code action may be an edit, and whether it may be marked as the one to take.
    pub takes_actions: bool,
    pub prefers_actions: bool,
    takes_versions: bool,
    prepares_renames: bool,
    has_folders: bool,
    /// `None` if it knows only bare strings.
    hover_format: Option<MarkupKind>,
    completion_format: Option<MarkupKind>,
    completion_kinds: Vec<CompletionItemKind>,
    symbol_kinds: Vec<SymbolKind>,
    has_snippets: bool,
    nests_symbols: bool,
}

/// Those in the list at `path` that are understood here.
fn listed<T: DeserializeOwned>(capabilities: &Value, path: &str) -> Vec<T> {
    let items = capabilities.pointer(path).and_then(Value::as_array).into_iter().flatten();
    items.filter_map(|item| from_value(item.clone()).ok()).collect()
}

impl Client {
    pub fn new(capabilities: &Value) -> Self {
        let has = |path| capabilities.pointer(path) == Some(&Value::Bool(true));
        let format = |path| listed(capabilities, path).into_iter().next();
        let units = listed(capabilities, "/general/positionEncodings");
        let literals = capabilities.pointer("/textDocument/codeAction/codeActionLiteralSupport");
        Self {
            unit: units.iter().find_map(Unit::named).unwrap_or_default(),
            watches_files: has("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            takes_actions: literals.is_some_and(Value::is_object),
            prefers_actions: has("/textDocument/codeAction/isPreferredSupport"),
            takes_versions: has("/workspace/workspaceEdit/documentChanges"),
            prepares_renames: has("/textDocument/rename/prepareSupport"),
            has_folders: has("/workspace/workspaceFolders"),
            hover_format: format("/textDocument/hover/contentFormat"),
            completion_format: format(
                "/textDocument/completion/completionItem/documentationFormat",
            ),
            completion_kinds: listed(
                capabilities,
                "/textDocument/completion/completionItemKind/valueSet",
            ),
            symbol_kinds: listed(capabilities, "/textDocument/documentSymbol/symbolKind/valueSet"),
            has_snippets: has("/textDocument/completion/completionItem/snippetSupport"),
            nests_symbols: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
        }
    }

    /// Those of a server for a grammar's own language.
    pub fn language_capabilities(&self) -> Value {
        let all = self.server_capabilities();
        let [unit, sync] = ["positionEncoding", "textDocumentSync"].map(|name| &all[name]);
        json!({ "positionEncoding": unit, "textDocumentSync": sync, "completionProvider": {} })
    }

    pub fn server_capabilities(&self) -> Value {
        let legend = json!({
            "tokenTypes": TOKEN_TYPES.map(|(_, name)| name),
            "tokenModifiers": TOKEN_MODIFIERS,
        });
        // Whole texts cost little here, and a message that is lost does no lasting harm.
        let change = lsp_types::TextDocumentSyncKind::FULL;
        let either = |is_known, options, bare| if is_known { options } else { json!(bare) };
        json!({
            "positionEncoding": self.unit.name(),
            "textDocumentSync": { "openClose": true, "change": change, "save": true },
            "definitionProvider": true,
            "referencesProvider": true,
            "documentHighlightProvider": true,
            "renameProvider": either(self.prepares_renames, json!({ "prepareProvider": true }), true),
            "hoverProvider": true,
            "completionProvider": { "triggerCharacters": ["&", "<", "`", "/"] },
            "documentSymbolProvider": true,
            "semanticTokensProvider": { "legend": legend, "full": true },
            "documentFormattingProvider": true,
            "codeActionProvider": either(self.takes_actions, json!({ "codeActionKinds": ["quickfix"] }), false),
            "workspace": { "workspaceFolders": { "supported": true, "changeNotifications": self.has_folders } },
        })
    }

    /// With versions, an editor refuses edits to a text that it has changed since.
    pub fn workspace_edit(&self, changes: Vec<(Target, Vec<TextEdit>)>) -> Value {
        let changes = changes.into_iter();
        if !self.takes_versions {
            return json!({ "changes": Value::from_iter(changes.map(|(it, edits)| (it.uri, json!(edits)))) });
        }
        let versioned = changes.map(|(Target { uri, version }, edits)| {
            json!({ "textDocument": { "uri": uri, "version": version }, "edits": edits })
        });
        json!({ "documentChanges": Value::from_iter(versioned) })
    }

    pub fn hover(&self, description: &Description) -> Value {
        let content = markup(description, self.hover_format.as_ref());
        match self.hover_format {
            Some(_) => json!(content),
            // A bare string would be taken for Markdown.
            None => json!({ "language": "text", "value": content.value }),
        }
    }

    pub fn completion(&self, choice: Completion, range: Range) -> CompletionItem {
        let Completion { text, arguments, class, description } = choice;
        let with_arguments = |argument: fn(usize) -> String| match arguments {
            0 => text.clone(),
            _ => {
                format!("{text}[{}]", (1..=arguments).map(argument).collect::<Vec<_>>().join(", "))
            }
        };
        let is_snippet = self.has_snippets && arguments > 0;
        let new_text =
            if is_snippet { with_arguments(|number| format!("${number}")) } else { text.clone() };
        let content = markup(&description, self.completion_format.as_ref());
        let documentation = (!content.value.is_empty()).then_some(match self.completion_format {
            Some(_) => Documentation::MarkupContent(content),
            None => Documentation::String(content.value),
        });
        // Every editor knows the kinds of the protocol's first version.
        let known = |kind, older| if self.completion_kinds.contains(&kind) { kind } else { older };
        CompletionItem {
            label: with_arguments(|_| "_".to_owned()),
            kind: Some(match class {
                Class::Operator => CompletionItemKind::FUNCTION,
                Class::Data => known(CompletionItemKind::ENUM_MEMBER, CompletionItemKind::VALUE),
                Class::Token => known(CompletionItemKind::CONSTANT, CompletionItemKind::TEXT),
                Class::Type => CompletionItemKind::CLASS,
                Class::Variable => CompletionItemKind::VARIABLE,
                Class::File => CompletionItemKind::MODULE,
                Class::Folder => known(CompletionItemKind::FOLDER, CompletionItemKind::FILE),
                _ => CompletionItemKind::KEYWORD,
            }),
            documentation,
            insert_text_format: is_snippet.then_some(InsertTextFormat::SNIPPET),
            text_edit: Some(CompletionTextEdit::Edit(TextEdit { range, new_text })),
            filter_text: Some(text),
            ..CompletionItem::default()
        }
    }

    /// The types of `lsp-types` have a deprecated field that must be filled, so this writes JSON.
    pub fn symbols(&self, headings: &[Heading], uri: &str, lines: &Lines) -> Vec<Value> {
        let symbol = |Heading { title, class, span, focus, children }: &Heading| {
            let kind = match class {
                Class::Operator => SymbolKind::FUNCTION,
                Class::RuleName => SymbolKind::METHOD,
                Class::Token => SymbolKind::CONSTANT,
                Class::Type => SymbolKind::CLASS,
                _ if self.symbol_kinds.contains(&SymbolKind::EVENT) => SymbolKind::EVENT,
                _ => SymbolKind::PROPERTY,
            };
            let range = lines.range(span);
            match self.nests_symbols {
                true => json!({
                    "name": title,
                    "kind": kind,
                    "range": range,
                    "selectionRange": lines.range(focus),
                    "children": self.symbols(children, uri, lines),
                }),
                false => {
                    json!({ "name": title, "kind": kind, "location": { "uri": uri, "range": range } })
                }
            }
        };
        headings.iter().map(symbol).collect()
    }
}

fn markup(Description { code, prose }: &Description, format: Option<&MarkupKind>) -> MarkupContent {
    let (kind, parts) = if format == Some(&MarkupKind::Markdown) {
        let fence = "`".repeat(code.split(|c| c != '`').map(str::len).fold(2, usize::max) + 1);
        let block =
            if code.is_empty() { String::new() } else { format!("{fence}rag\n{code}\n{fence}") };
        (MarkupKind::Markdown, [block, escape(prose)])
    } else {
        (MarkupKind::PlainText, [code.clone(), prose.clone()])
    };
    MarkupContent { kind, value: parts.join("\n\n").trim().to_owned() }
}

/// Comments are plain text, and full of what Markdown would take for tags and emphasis.
fn escape(prose: &str) -> String {
    let escaped =
        prose.chars().flat_map(|c| r"\`*_<[#~".contains(c).then_some('\\').into_iter().chain([c]));
    escaped.collect()
}

/// A fixed token of a grammar's own language, to put in the place of `range`.
pub fn token(text: &str, range: Range) -> CompletionItem {
    let is_word = text.starts_with(char::is_alphabetic);
    CompletionItem {
        label: text.to_owned(),
        kind: is_word.then_some(CompletionItemKind::KEYWORD),
        text_edit: Some(CompletionTextEdit::Edit(TextEdit { range, new_text: text.to_owned() })),
        ..CompletionItem::default()
    }
}

pub fn diagnostic(problem: &Problem, lines: &Lines) -> Diagnostic {
    Diagnostic {
        range: lines.range(&problem.span),
        severity: Some(match problem.severity {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
            Severity::Undecided => DiagnosticSeverity::INFORMATION,
        }),
        source: Some("rag".to_owned()),
        message: problem.message.clone(),
        ..Diagnostic::default()
    }
}

pub fn semantic_tokens(highlights: &[Highlight], lines: &Lines) -> Vec<SemanticToken> {
    let mut last = Position::default();
    let token = |highlight: &Highlight| {
        let token_type =
            TOKEN_TYPES.iter().position(|(class, _)| *class == highlight.class)? as u32;
        let Range { start, end } = lines.range(&highlight.span);
        let before = std::mem::replace(&mut last, start);
        Some(SemanticToken {
            delta_line: start.line - before.line,
            delta_start: start.character
                - if start.line == before.line { before.character } else { 0 },
            length: end.character - start.character,
            token_type,
            token_modifiers_bitset: u32::from(highlight.is_definition)
                | (u32::from(highlight.is_built_in) << 1),
        })
    };
    highlights.iter().filter_map(token).collect()
}

/// One edit from the first line that differs to the last, so that the cursor and marks outside stay.
pub fn difference(lines: &Lines, new: &str) -> Option<TextEdit> {
    fn shared<'a>(pairs: impl Iterator<Item = (&'a str, &'a str)>) -> usize {
        pairs.take_while(|(old, new)| old == new).map(|(line, _)| line.len()).sum()
    }
    let old = lines.text();
    let start = shared(old.split_inclusive('\n').zip(new.split_inclusive('\n')));
    let (old_rest, new_rest) =
        (old[start..].split_inclusive('\n'), new[start..].split_inclusive('\n'));
    let tail = shared(old_rest.rev().zip(new_rest.rev()));
    let range = lines.range(&(start..old.len() - tail));
    (old != new).then(|| TextEdit::new(range, new[start..new.len() - tail].to_owned()))
}
