//! Splits text into lexemes. It works lazily, since a derivation can be very long.

use std::fmt;

use super::{Mistake, advice};
use crate::algebra::abridge;
use crate::diagnostic::Span;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Lexeme<'a> {
    Name(&'a str),
    Variable(&'a str),
    String(String),
    /// A fixed token, by its text.
    Token(String),
    Regex(&'a str),
    /// The digits of a level or a count.
    Number(&'a str),
    /// What follows `@`.
    RuleName(&'a str),
    /// Punctuation, in its ASCII form.
    Mark(&'static str),
    /// Stands in for text that was already reported.
    Invalid,
}

impl fmt::Display for Lexeme<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) => write!(f, "`{}`", abridge(name, 40)),
            Self::Variable(name) => write!(f, "`&{}`", abridge(name, 40)),
            Self::String(_) => f.write_str("a string"),
            Self::Token(_) => f.write_str("a token"),
            Self::RuleName(name) => write!(f, "`@{}`", abridge(name, 40)),
            Self::Regex(_) => f.write_str("a regex"),
            Self::Number(_) => f.write_str("a number"),
            Self::Mark(mark) => write!(f, "`{mark}`"),
            Self::Invalid => f.write_str("something unreadable"),
        }
    }
}

/// Each mark comes before any that it starts with.
const MARKS: [&str; 23] = [
    "<", ">", ",", "[", "]", "(", ")", "#", "?", "->", "=>", "::=", ":", "!=", "!", ";", "|", "{",
    "}", "*", "~", "++", "+",
];

const BACKQUOTE: char = '`';

fn in_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// Whether `rest`, which follows a variable's name, starts with a prime and not with a string, as it
/// does in `&x','`. It is a string if the rest of its line reads well that way.
fn starts_with_prime(rest: &str) -> bool {
    /// The characters of the line that are looked at.
    const LOOKED_AT: usize = 400;
    let after = rest.trim_start_matches('\'');
    if after.len() == rest.len() || after.starts_with(|c| in_name(c) || matches!(c, '&' | '\\')) {
        return false;
    }
    let ends_in_variable =
        |text: &str| text.ends_with(in_name) && text.trim_end_matches(in_name).ends_with('&');
    let (mut line, mut open) =
        (rest.char_indices().take_while(|(_, c)| !matches!(c, '\n' | '\r')), None);
    while let Some((at, c)) = line.next() {
        match (open, c) {
            _ if at > LOOKED_AT => return false,
            (None, '/') if rest[at..].starts_with("//") => break,
            (None, '\'' | '"' | '/' | BACKQUOTE) => open = Some((at, c)),
            (Some(_), '\\') => _ = line.next(),
            (Some((_, '\'')), '\'') if ends_in_variable(&rest[..at]) => return true,
            (Some((0, _)), '\'')
                if at == 1 || (rest[..at].contains("//") && !after.starts_with([':', '/'])) =>
            {
                return true;
            }
            (Some((_, closing)), _) if c == closing => open = None,
            _ => {}
        }
    }
    open.is_some()
}

/// White space, and the invisible characters that come along with pasted text.
fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}')
}

/// What the last lexemes were, as far as it decides whether digits are a number.
#[derive(Clone, Copy, PartialEq, Eq)]
enum After {
    NumberIntroduction,
    Number,
    Other,
}

pub(super) struct Lexer<'a> {
    text: &'a str,
    at: usize,
    after: After,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, at: 0, after: After::Other }
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let taken = &rest[..rest.find(|c| !wanted(c)).unwrap_or(rest.len())];
        self.at += taken.len();
        taken
    }

    /// Takes the next character, unless it ends the line.
    fn take_on_line(&mut self) -> Option<char> {
        let c = self.rest().chars().next().filter(|c| !matches!(c, '\n' | '\r'))?;
        self.at += c.len_utf8();
        Some(c)
    }

    /// Takes the comment that comes next, if one does.
    pub fn comment(&mut self) -> Option<Span> {
        self.take_while(is_blank);
        let start = self.at;
        self.rest().starts_with("//").then(|| {
            self.take_while(|c| !matches!(c, '\n' | '\r'));
            start..self.at
        })
    }

    fn is_before_variable(&self) -> bool {
        let mut ahead = Self::new(self.rest());
        while ahead.comment().is_some() {}
        ahead.rest().starts_with('&')
    }

    fn lexeme(&mut self) -> Option<Result<Lexeme<'a>, Mistake>> {
        let start = self.at;
        if let Some(mark) = MARKS.iter().find(|mark| self.rest().starts_with(**mark)) {
            self.at += mark.len();
            return Some(Ok(Lexeme::Mark(mark)));
        }
        let first = self.take_on_line()?;
        Some(match first {
            '⟨' | '〈' | '\u{2329}' => Ok(Lexeme::Mark("<")),
            '⟩' | '〉' | '\u{232a}' => Ok(Lexeme::Mark(">")),
            '→' => Ok(Lexeme::Mark("->")),
            '⇒' => Ok(Lexeme::Mark("=>")),
            '≠' => Ok(Lexeme::Mark("!=")),
            '\'' | '"' => self.quoted(start, first).map(Lexeme::String),
            '‘' | '’' => self.quoted(start, '’').map(Lexeme::String),
            '“' | '”' => self.quoted(start, '”').map(Lexeme::String),
            BACKQUOTE => self.quoted(start, BACKQUOTE).map(Lexeme::Token),
            '@' if self.is_before_variable() => Ok(Lexeme::Mark("@")),
            '@' => match self.take_while(|c| in_name(c) || c == '-') {
                "" => Err(Mistake::new(start..self.at, "expected a rule's name after `@`").help(
                    "it is letters, digits, `_` and `-`, as in @T-App; terminals go in quotes",
                )),
                name => Ok(Lexeme::RuleName(name)),
            },
            '/' if !self.rest().starts_with('*') => self.regex(start),
            '&' => match self.take_while(in_name) {
                name if name.is_empty() || name == "λ" || name.starts_with(char::is_numeric) => {
                    Err(Mistake::new(start..self.at, "expected a name after `&`")
                        .help("a name is letters, digits and `_`, and starts with no digit"))
                }
                _ => {
                    if starts_with_prime(self.rest()) {
                        self.take_while(|c| c == '\'');
                    }
                    Ok(Lexeme::Variable(&self.text[start + 1..self.at]))
                }
            },
            _ if in_name(first) => {
                self.take_while(in_name);
                match &self.text[start..self.at] {
                    "λ" => Ok(Lexeme::Mark("#")),
                    digits
                        if self.after == After::NumberIntroduction
                            && digits.bytes().all(|byte| byte.is_ascii_digit()) =>
                    {
                        Ok(Lexeme::Number(digits))
                    }
                    _ if first.is_numeric() => {
                        Err(Mistake::new(start..self.at, "a name cannot start with a digit")
                            .help("terminals go in quotes, as in '0'"))
                    }
                    name => Ok(Lexeme::Name(name)),
                }
            }
            '\0' => {
                self.at = self.text.len();
                Err(Mistake::new(start..start + 1, "unexpected NUL character")
                    .help("if the file is UTF-16 without a byte-order mark, name its encoding"))
            }
            _ => {
                let code = u32::from(first);
                let message = format!("unexpected character `{first}` (U+{code:04X})");
                let help = advice::on_character(first, &self.text[..start]);
                Err(Mistake::new(start..self.at, message).help(help))
            }
        })
    }

    /// The text of a string or a token.
    fn quoted(&mut self, start: usize, closing: char) -> Result<String, Mistake> {
        let (mut text, mut mistake) = (String::new(), None);
        while let Some(c) = self.take_on_line() {
            match c {
                _ if c == closing => return mistake.map_or(Ok(text), Err),
                '\\' => match self.escape(closing) {
                    Ok(c) => text.push(c),
                    Err(bad) => mistake = mistake.or(Some(bad)),
                },
                _ => text.push(c),
            }
        }
        if closing == BACKQUOTE {
            return Err(Mistake::new(start..self.at, "this token has no closing backquote").help(
                r"a token stands between two backquotes, as in `while`; in it, a backquote is \`",
            ));
        }
        Err(Mistake::new(start..self.at, format!("this string has no closing {closing}"))
            .help(r"a string ends on the line where it starts; in it, a line break is \n and a quote is \'"))
    }

    fn escape(&mut self, closing: char) -> Result<char, Mistake> {
        let start = self.at - 1;
        let escaped = match self.take_on_line() {
            Some('n') => Some('\n'),
            Some('t') => Some('\t'),
            Some('r') => Some('\r'),
            Some(c @ ('\\' | '\'' | '"')) => Some(c),
            Some(BACKQUOTE) if closing == BACKQUOTE => Some(BACKQUOTE),
            Some('x') => {
                let is_hex = |digits: &&str| digits.bytes().all(|byte| byte.is_ascii_hexdigit());
                let digits = self.rest().get(..2).filter(is_hex);
                self.at += digits.map_or(0, str::len);
                digits.and_then(|digits| u8::from_str_radix(digits, 16).ok()).map(char::from)
            }
            Some('u') if self.rest().starts_with('{') => {
                self.at += 1;
                let digits = self.take_while(|c| c.is_ascii_hexdigit());
                let closed = self.rest().starts_with('}');
                self.at += usize::from(closed);
                u32::from_str_radix(digits, 16).ok().filter(|_| closed).and_then(char::from_u32)
            }
            _ => None,
        };
        escaped.ok_or_else(|| {
            let escape = abridge(&self.text[start..self.at], 16);
            Mistake::new(start..self.at, format!("`{escape}` is not an escape"))
                .help(r#"the escapes are \n \t \r \\ \' \", \x41 with two hex digits, and \u{…} with a Unicode scalar in hex"#)
        })
    }

    fn regex(&mut self, start: usize) -> Result<Lexeme<'a>, Mistake> {
        while let Some(c) = self.take_on_line() {
            match c {
                '/' => return Ok(Lexeme::Regex(&self.text[start + 1..self.at - 1])),
                '\\' => _ = self.take_on_line(),
                _ => {}
            }
        }
        Err(Mistake::new(start..self.at, "this regex has no closing /")
            .help(r"in a regex, a slash is \/; a comment starts with `//`; terminals go in quotes"))
    }
}

impl<'a> Iterator for Lexer<'a> {
    type Item = Result<(Lexeme<'a>, Span), Mistake>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.comment().is_some() {}
        let start = self.at;
        let lexeme = self.lexeme()?;
        self.after = match (self.after, &lexeme) {
            (_, Ok(Lexeme::Name("left" | "right" | "none") | Lexeme::Mark("{")))
            | (After::Number, Ok(Lexeme::Mark(","))) => After::NumberIntroduction,
            (_, Ok(Lexeme::Number(_))) => After::Number,
            _ => After::Other,
        };
        Some(lexeme.map(|lexeme| (lexeme, start..self.at)))
    }
}

/// The ASCII form of the punctuation that `text` starts with, if it does.
pub(crate) fn mark(text: &str) -> Option<&'static str> {
    // It is a mark only before a variable, which `text` may have been cut off from.
    if text == "@" {
        return Some("@");
    }
    match Lexer::new(text).next()? {
        Ok((Lexeme::Mark(mark), _)) => Some(mark),
        _ => None,
    }
}
