//! Text to trees: `.rag` files, and configurations in the quoted spelling.

mod advice;
mod answer;
mod explain;
mod file;
mod lexer;
mod parser;
mod reader;
mod token;
pub(crate) mod tree;

pub(crate) use advice::{BINDER, KEYWORDS, PREMISE_WORDS, SHOW};
pub(crate) use file::{parse, parse_expression};
pub(crate) use lexer::mark;
pub(crate) use reader::{Reader, read_answer};
pub(crate) use token::{is_operator, is_token_name, token_name, token_text};

use crate::diagnostic::{Diagnostic, Source, Span};

/// Something wrong with a text, before it is known what the text is called.
#[derive(Clone, Debug)]
pub(crate) struct Mistake {
    pub span: Span,
    pub message: String,
    pub help: Option<&'static str>,
}

impl Mistake {
    pub fn new(span: Span, message: impl Into<String>) -> Self {
        Self { span, message: message.into(), help: None }
    }

    pub fn help(self, help: &'static str) -> Self {
        Self { help: Some(help), ..self }
    }

    pub fn report(self, source: &Source) -> Diagnostic {
        let error = Diagnostic::error(source, &self.span, self.message);
        self.help.into_iter().fold(error, Diagnostic::help)
    }
}
