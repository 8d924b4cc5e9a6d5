//! Reading an [`Answer`] from its spelling.

use std::str::FromStr;

use super::lexer::{Lexeme, Lexer};
use super::read_answer;
use crate::algebra::{Answer, Operators, Token};
use crate::diagnostic::{Error, Source};

impl Answer {
    /// Its bare text, if it is all terminals.
    pub fn to_text(&self) -> Option<String> {
        let mut lexemes = Lexer::new(self.as_str()).flatten().map(|(lexeme, _)| lexeme);
        match (lexemes.next()?, lexemes.next()) {
            (Lexeme::String(text), None) => Some(text),
            (Lexeme::Mark("#"), None) => Some(String::new()),
            _ => None,
        }
    }

    pub(crate) fn to_term(&self, operators: &mut Operators) -> Vec<Token> {
        read_answer(self.as_str(), operators).expect("an answer's spelling reads back")
    }
}

impl FromStr for Answer {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let (source, mut operators) = (Source::new("answer", text), Operators::default());
        let term =
            read_answer(&source.text, &mut operators).map_err(|mistake| mistake.report(&source))?;
        Ok(Self::new(&term, &operators))
    }
}
