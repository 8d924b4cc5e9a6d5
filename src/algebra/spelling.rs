//! How terms are written down.

use std::borrow::Cow;
use std::fmt;

use super::{Atom, Operators, Token};

/// Which spelling to use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Style {
    /// Terminals in quotes, so that the text can be read back.
    pub quoted: bool,
    /// `⟨ ⟩ λ` for `< > #`.
    pub unicode: bool,
    /// For a person: terminals and tokens are [revealed](reveal).
    pub revealed: bool,
}

impl Style {
    /// The thesis's spelling.
    pub const PLAIN: Self = Self { quoted: false, unicode: false, revealed: false };
    /// The spelling of source files and of values.
    pub const QUOTED: Self = Self { quoted: true, ..Self::PLAIN };
}

/// What a piece of spelled text stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Terminal,
    Operator,
    Punctuation,
    /// Text by which a `Show:` line shows a value or a judgment.
    Shown,
    /// The name of a rule's variable.
    Variable,
}

/// Where spelled text goes.
pub(crate) trait Sink {
    fn put(&mut self, role: Role, text: &str);

    fn put_terminal(&mut self, terminal: char) {
        self.put(Role::Terminal, terminal.encode_utf8(&mut [0; 4]));
    }
}

impl Sink for String {
    #[inline(always)]
    fn put(&mut self, _: Role, text: &str) {
        // Most pieces are one mark, which is not worth a call to copy.
        match text.as_bytes() {
            [] => {}
            [mark] => self.push(char::from(mark & 0x7f)),
            _ => self.push_str(text),
        }
    }

    #[inline]
    fn put_terminal(&mut self, terminal: char) {
        self.push(terminal);
    }
}

/// What stands to the left, in the operand being written.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Left {
    Nothing,
    Terminal,
    Operator,
    Other,
}

/// The brackets that are open.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Bracket {
    Arguments,
    Query,
    Pair,
    Inverse,
}

/// Spells a term one token at a time.
pub(crate) struct Speller<'a> {
    operators: &'a Operators,
    style: Style,
    left: Left,
    open: Vec<Bracket>,
    revealer: Revealer,
}

impl<'a> Speller<'a> {
    pub fn new(operators: &'a Operators, style: Style) -> Self {
        Self {
            operators,
            style,
            left: Left::Nothing,
            open: Vec::new(),
            revealer: Revealer::default(),
        }
    }

    pub fn token(&mut self, token: Token, out: &mut impl Sink) {
        self.separate(token, out);
        self.write(token, out);
    }

    /// Writes what goes between the last token and `token`, and belongs to neither.
    #[inline]
    pub fn separate(&mut self, token: Token, out: &mut impl Sink) {
        let right = match token {
            Token::Terminal(_) if self.left == Left::Terminal => return,
            Token::Next | Token::Close => return self.finish(out),
            Token::Terminal(_) => Left::Terminal,
            Token::Constant(_) | Token::Operator(_) | Token::Unknown(_) => Left::Operator,
            Token::Query | Token::Pair | Token::Inverse => Left::Other,
        };
        if self.left == Left::Nothing {
            return;
        }
        self.finish(out);
        if self.style.quoted || (self.left != Left::Other && right != Left::Other) {
            out.put(Role::Punctuation, " ");
        }
    }

    /// Writes `token` itself, after [`Self::separate`].
    pub fn write(&mut self, token: Token, out: &mut impl Sink) {
        let Style { quoted, unicode, revealed } = self.style;
        let (mark, left) = match token {
            Token::Terminal(terminal) => return self.terminal(terminal, out),
            Token::Constant(operator) => {
                // Of names, only a fixed token's has escapes that can be read back.
                match self.operators.name(operator) {
                    name if revealed && name.starts_with('`') => {
                        out.put(Role::Operator, &reveal(name))
                    }
                    name => out.put(Role::Operator, name),
                }
                ("", Left::Operator)
            }
            Token::WILDCARD => ("*", Left::Operator),
            Token::Unknown(number) => {
                out.put(Role::Operator, &format!("w{number}"));
                ("", Left::Operator)
            }
            Token::Operator(operator) => {
                out.put(Role::Operator, self.operators.name(operator));
                self.opening(Bracket::Arguments, "[")
            }
            Token::Query => self.opening(Bracket::Query, "("),
            Token::Pair => self.opening(Bracket::Pair, if unicode { "⟨" } else { "<" }),
            Token::Inverse => self.opening(Bracket::Inverse, "!("),
            Token::Next => match self.open.last() {
                Some(Bracket::Query) => (if quoted { " ? " } else { "?" }, Left::Nothing),
                _ => (", ", Left::Nothing),
            },
            Token::Close => match self.open.pop() {
                Some(Bracket::Arguments) => ("]", Left::Operator),
                Some(Bracket::Pair) => (if unicode { "⟩" } else { ">" }, Left::Other),
                _ => (")", Left::Other),
            },
        };
        out.put(Role::Punctuation, mark);
        self.left = left;
    }

    /// Ends the operand, or the whole term.
    #[inline]
    pub fn finish(&mut self, out: &mut impl Sink) {
        match self.left {
            Left::Nothing => out.put(Role::Punctuation, if self.style.unicode { "λ" } else { "#" }),
            Left::Terminal if self.style.quoted => out.put(Role::Terminal, "'"),
            _ => {}
        }
    }

    fn opening(&mut self, bracket: Bracket, mark: &'static str) -> (&'static str, Left) {
        self.open.push(bracket);
        (mark, Left::Nothing)
    }

    #[inline]
    fn terminal(&mut self, terminal: char, out: &mut impl Sink) {
        if std::mem::replace(&mut self.left, Left::Terminal) != Left::Terminal {
            self.revealer = Revealer::default();
            if self.style.quoted {
                out.put(Role::Terminal, "'");
            }
        }
        if self.style.revealed
            && let Some(escape) = self.revealer.escape(terminal)
        {
            out.put(Role::Terminal, &escape);
        } else if terminal.is_control() || (self.style.quoted && !is_plain(Atom(terminal.into()))) {
            out.put(Role::Terminal, &escape(terminal, &mut [0; 4]));
        } else {
            out.put_terminal(terminal);
        }
    }
}

pub(crate) fn spell(term: &[Token], operators: &Operators, style: Style) -> String {
    let mut text = String::with_capacity(term.len());
    let mut speller = Speller::new(operators, style);
    for &token in term {
        speller.token(token, &mut text);
    }
    speller.finish(&mut text);
    text
}

/// Whether `atom` is one byte inside quotes, which is itself.
#[inline(always)]
pub(super) fn is_plain(atom: Atom) -> bool {
    (atom.0.wrapping_sub(0x20) < 0x5f) & (atom.0 != u32::from('\'')) & (atom.0 != u32::from('\\'))
}

/// `terminal` as it stands inside quotes.
pub(super) fn escape(terminal: char, buffer: &mut [u8; 4]) -> Cow<'_, str> {
    Cow::Borrowed(match terminal {
        '\'' => "\\'",
        '\\' => "\\\\",
        '\n' => "\\n",
        '\t' => "\\t",
        '\r' => "\\r",
        _ if terminal.is_control() => return Cow::Owned(terminal.escape_unicode().to_string()),
        _ => terminal.encode_utf8(buffer),
    })
}

/// `text` spelled as the value that it is.
pub(crate) fn quote(text: &str) -> String {
    let term: Vec<Token> = super::term::terminals(text).collect();
    spell(&term, &Operators::default(), Style::QUOTED)
}

/// `text` with nothing left in it that a terminal would act on.
pub(crate) fn escape_controls(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        match c.is_control() {
            true => escaped.push_str(&escape(c, &mut [0; 4])),
            false => escaped.push(c),
        }
    }
    escaped
}

/// Whether a reader would see `c` for what it is, when it stands after `previous`.
fn is_visible(c: char, previous: Option<char>) -> bool {
    // Letters, marks and symbols by their category, which are drawn as nothing all the same.
    let is_blank = matches!(c, '\u{34f}' | '\u{115f}'..='\u{1160}' | '\u{17b4}'..='\u{17b5}'
        | '\u{180b}'..='\u{180f}' | '\u{2800}' | '\u{3164}' | '\u{fe00}'..='\u{fe0f}' | '\u{ffa0}'
        | '\u{e0100}'..='\u{e01ef}');
    // The standard library escapes what is not printable, and a combining mark only at the start.
    let is_mark = || String::from_iter(['a', c]).escape_debug().count() == 2;
    let has_base = || previous.is_some_and(|it| it.is_alphabetic() || !it.is_ascii());
    match c {
        '\0'..='\x7f' => !c.is_ascii_control(),
        // The standard library is slow to say so of these common letters.
        'À'..='ɏ' | 'А'..='я' | 'ぁ'..='ゖ' | '一'..='鿐' | '가'..='힣' => true,
        _ => !is_blank && (c.escape_debug().len() == 1 || (has_base() && is_mark())),
    }
}

/// Does as [`reveal`] to a text that comes a piece at a time.
#[derive(Default)]
pub(crate) struct Revealer {
    /// The last character, unless it was escaped.
    previous: Option<char>,
}

impl Revealer {
    /// What to show in place of the next character, if it cannot stand for itself.
    #[inline(always)]
    fn escape(&mut self, c: char) -> Option<String> {
        self.previous = (matches!(c, ' '..='~') || is_visible(c, self.previous)).then_some(c);
        self.previous.is_none().then(|| match c {
            '\n' | '\t' | '\r' => c.escape_default().to_string(),
            _ => c.escape_unicode().to_string(),
        })
    }

    /// The next piece.
    pub fn reveal<'t>(&mut self, text: &'t str) -> Cow<'t, str> {
        if text.bytes().fold(true, |all, byte| all & (b' '..=b'~').contains(&byte)) {
            self.previous = text.chars().next_back().or(self.previous);
            return Cow::Borrowed(text);
        }
        let mut shown = String::with_capacity(text.len());
        for c in text.chars() {
            match self.escape(c) {
                Some(escape) => shown.push_str(&escape),
                None => shown.push(c),
            }
        }
        Cow::Owned(shown)
    }

    /// A writer that reveals what passes through it to `out`.
    pub fn before(out: impl fmt::Write) -> impl fmt::Write {
        struct Revealing<W>(Revealer, W);
        impl<W: fmt::Write> fmt::Write for Revealing<W> {
            fn write_str(&mut self, text: &str) -> fmt::Result {
                self.1.write_str(&self.0.reveal(text))
            }
        }
        Revealing(Self::default(), out)
    }
}

/// `text` for a message: whatever cannot be seen, or turns the text round, is given by its code point.
pub fn reveal(text: &str) -> String {
    Revealer::default().reveal(text).into_owned()
}

/// `text`, cut to `width` characters.
pub(super) fn cut(text: &str, width: usize) -> String {
    match text.char_indices().nth(width) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text.to_owned(),
    }
}

/// `text` for a message, cut to `width` characters.
pub(crate) fn abridge(text: &str, width: usize) -> String {
    reveal(&cut(text, width))
}
