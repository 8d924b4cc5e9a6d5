//! Reads the quoted spelling back: values, and the configurations of a derivation.
//!
//! These nest as deep as a run can make them, so this reader keeps its own stack.

use super::lexer::{Lexeme, Lexer};
use super::{Mistake, token_name};
use crate::algebra::{Operators, Token, term};
use crate::diagnostic::Span;

/// One configuration of a derivation.
pub(crate) struct Configuration {
    pub term: Vec<Token>,
    pub span: Span,
    /// Whether `=>` came before it.
    pub follows: bool,
}

/// A bracket that is waiting to be closed.
struct Open<'a> {
    /// Where its token is in the term.
    at: usize,
    /// The operator's name, until its arity is known.
    name: &'a str,
    operands: usize,
}

pub(crate) struct Reader<'a> {
    text: &'a str,
    lexemes: std::iter::Peekable<Lexer<'a>>,
    max_tokens: usize,
}

impl<'a> Reader<'a> {
    pub fn new(text: &'a str, max_tokens: usize) -> Self {
        Self { text, lexemes: Lexer::new(text).peekable(), max_tokens }
    }

    fn take(&mut self, mark: &'static str) -> Option<Span> {
        let wanted = |next: &Result<_, _>| matches!(next, Ok((Lexeme::Mark(m), _)) if *m == mark);
        self.lexemes.next_if(wanted)?.ok().map(|(_, span)| span)
    }

    /// The next configuration. It ends at `=>`, or at the end of a line with no bracket open.
    pub fn configuration(
        &mut self,
        operators: &mut Operators,
    ) -> Result<Option<Configuration>, Mistake> {
        let arrow = self.take("=>");
        match (self.term(operators, true)?, arrow) {
            (Some((term, span)), arrow) => {
                Ok(Some(Configuration { term, span, follows: arrow.is_some() }))
            }
            (None, Some(arrow)) => Err(Mistake::new(arrow, "expected a configuration after `=>`")),
            (None, None) => Ok(None),
        }
    }

    fn term(
        &mut self,
        operators: &mut Operators,
        by_line: bool,
    ) -> Result<Option<(Vec<Token>, Span)>, Mistake> {
        let (mut term, mut open) = (Vec::new(), Vec::<Open>::new());
        let mut whole: Option<Span> = None;
        loop {
            if by_line
                && open.is_empty()
                && let Some(Ok((lexeme, next))) = self.lexemes.peek()
            {
                let gap = whole.as_ref().map_or("", |whole| &self.text[whole.end..next.start]);
                if *lexeme == Lexeme::Mark("=>") || gap.contains(['\n', '\r']) {
                    break;
                }
            }
            let Some((lexeme, mut span)) = self.lexemes.next().transpose()? else { break };
            let mut opening = |token, name, term: &mut Vec<Token>| {
                open.push(Open { at: term.len(), name, operands: 1 });
                term.push(token);
            };
            match lexeme {
                Lexeme::String(text) => term.extend(term::terminals(&text)),
                Lexeme::Mark("#") => {}
                Lexeme::Token(text) => {
                    term.push(Token::Constant(operators.intern(&token_name(&text), 0)));
                }
                Lexeme::Name(name) => match self.take("[") {
                    // `Next` holds the operator's place until it closes.
                    Some(_) => opening(Token::Next, name, &mut term),
                    None => term.push(Token::Constant(operators.intern(name, 0))),
                },
                Lexeme::Mark("<") => opening(Token::Pair, "", &mut term),
                Lexeme::Mark("(") => opening(Token::Query, "", &mut term),
                Lexeme::Mark("!") => {
                    let missing = || Mistake::new(span.clone(), "expected `(` after `!`");
                    span.end = self.take("(").ok_or_else(missing)?.end;
                    opening(Token::Inverse, "", &mut term);
                }
                _ => punctuate(&lexeme, &mut open, &mut term, operators)
                    .map_err(|message| Mistake::new(span.clone(), message))?,
            }
            if term.len() > self.max_tokens {
                let most = self.max_tokens;
                return Err(Mistake::new(span, format!("a term may hold {most} symbols at most")));
            }
            whole = Some(whole.map_or(span.start, |whole| whole.start)..span.end);
        }
        match (whole, open.last()) {
            (Some(whole), Some(last)) => {
                let message = format!("expected {}, found the end", awaited(last, &term));
                Err(Mistake::new(whole.end..whole.end, message))
            }
            (whole, _) => Ok(whole.map(|whole| (term, whole))),
        }
    }
}

/// What the bracket `open` needs next.
fn awaited(open: &Open, term: &[Token]) -> &'static str {
    match (term[open.at], open.operands) {
        (Token::Pair, 1) => "`,`",
        (Token::Pair, _) => "`>`",
        (Token::Query, 1) => "`?`",
        (Token::Query | Token::Inverse, _) => "`)`",
        _ => "`,` or `]`",
    }
}

/// Takes `lexeme` as the end of an operand.
fn punctuate(
    lexeme: &Lexeme,
    open: &mut Vec<Open>,
    term: &mut Vec<Token>,
    operators: &mut Operators,
) -> Result<(), String> {
    let Some(last) = open.last_mut() else { return Err(format!("did not expect {lexeme} here")) };
    let mark = if let Lexeme::Mark(mark) = lexeme { *mark } else { "" };
    match (term[last.at], last.operands, mark) {
        (Token::Pair, 1, ",") | (Token::Query, 1, "?") | (Token::Next, _, ",") => {
            last.operands += 1;
            term.push(Token::Next);
            return Ok(());
        }
        (Token::Pair, 2, ">") | (Token::Query, 2, ")") | (Token::Inverse, _, ")") => {}
        (Token::Next, arity, "]") => {
            term[last.at] = Token::Operator(operators.intern(last.name, arity))
        }
        _ => return Err(format!("expected {}, found {lexeme}", awaited(last, term))),
    }
    term.push(Token::Close);
    open.pop();
    Ok(())
}

/// The answer that is all of `text`.
pub(crate) fn read_answer(text: &str, operators: &mut Operators) -> Result<Vec<Token>, Mistake> {
    match Reader::new(text, usize::MAX).term(operators, false)? {
        Some((term, _)) if term::is_answer(&term) => Ok(term),
        Some((_, span)) => Err(Mistake::new(span, "an answer holds no pair, query or inverse")),
        None => Err(Mistake::new(0..0, "expected an answer").help("the empty answer is written #")),
    }
}
