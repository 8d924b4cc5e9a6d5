//! Terms in JSON. They nest as deep as a run makes them, so both directions keep their own stack.

use serde_json::Value as Json;

use crate::algebra::{Answer, Operators, Token, term};
use crate::diagnostic::{Diagnostic, Error};
use crate::grammar::Citation;

/// The version in the `format` field of an exported derivation.
pub(crate) const FORMAT: u64 = 1;
/// The `kind` of a flat proof. A derivation that is exported step by step has none.
pub(crate) const PROOF: &str = "proof";

/// A rule's number, or a string: `"Numbers:12"` for an imported one, and its spelling for a token.
pub(crate) fn citation(rule: &Citation) -> Json {
    match (rule.token(), rule.import()) {
        (Some(token), _) => token.into(),
        (_, Some(import)) => format!("{import}:{}", rule.number).into(),
        _ => rule.number.into(),
    }
}

pub(crate) fn read_citation(json: &Json) -> Option<Citation> {
    match json {
        Json::String(text) if crate::syntax::is_operator(text, 0) => Some(Citation::of_token(text)),
        Json::String(text) => {
            let (import, number) = text.rsplit_once(':')?;
            Some(Citation::of_rule(Some(import.to_owned()), number.parse().ok()?))
        }
        _ => Some(Citation::of_rule(None, json.as_u64()?.try_into().ok()?)),
    }
}

/// Appends `text` as a JSON string, with every control character escaped.
pub(crate) fn write_string(text: &str, out: &mut String) {
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~') && !matches!(byte, b'"' | b'\\')) {
        out.push('"');
        out.push_str(text);
        out.push('"');
    } else {
        write_terminals(text.chars(), out);
    }
}

/// As [`write_string`].
pub(crate) fn write_terminals(terminals: impl Iterator<Item = char>, out: &mut String) {
    out.push('"');
    terminals.for_each(|c| write_char(c, out));
    out.push('"');
}

#[inline]
pub(crate) fn write_char(c: char, out: &mut String) {
    match c {
        '"' => out.push_str("\\\""),
        '\\' => out.push_str("\\\\"),
        '\n' => out.push_str("\\n"),
        _ if c.is_control() => out.push_str(&format!("\\u{:04x}", u32::from(c))),
        _ => out.push(c),
    }
}

/// At least the bytes that `token` takes in a step's `term` and `text` together.
pub(crate) fn weight(token: Token, operators: &Operators) -> usize {
    match token {
        Token::Terminal(c) if c.is_control() => 13,
        Token::Terminal('"' | '\'' | '\\') => 6,
        Token::Terminal(c) => 2 * c.len_utf8(),
        Token::Constant(operator) | Token::Operator(operator) => {
            32 + 2 * operators.name(operator).len()
        }
        Token::Query | Token::Pair | Token::Inverse | Token::Unknown(_) => 26,
        Token::Next | Token::Close => 14,
    }
}

pub(crate) fn write_term(term: &[Token], operators: &Operators, out: &mut String) {
    let mut open = Vec::new();
    let mut last: Option<Token> = None;
    out.push('[');
    for &token in term {
        let is_terminal = matches!(token, Token::Terminal(_));
        let in_string = matches!(last, Some(Token::Terminal(_)));
        if !(in_string && is_terminal) {
            out.push_str(if in_string { "\"" } else { "" });
            let follows_item = last.is_some_and(|last| !last.opens() && last != Token::Next);
            out.push_str(if follows_item && !token.ends() { "," } else { "" });
            out.push_str(if is_terminal { "\"" } else { "" });
        }
        match token {
            Token::Terminal(c) => write_char(c, out),
            Token::Constant(operator) | Token::Operator(operator) => {
                out.push_str(r#"{"op":"#);
                write_string(operators.name(operator), out);
                out.push_str(if token.opens() { r#","args":[["# } else { r#","args":[]}"# });
            }
            Token::Query => out.push_str(r#"{"query":[["#),
            Token::Pair => out.push_str(r#"{"pair":[["#),
            Token::Inverse => out.push_str(r#"{"inverse":["#),
            Token::Next => out.push_str("],["),
            Token::Close => {
                out.push_str(if open.pop() == Some(Token::Inverse) { "]}" } else { "]]}" })
            }
            Token::Unknown(_) => unreachable!("a derivation holds no unknown"),
        }
        open.extend(token.opens().then_some(token));
        last = Some(token);
    }
    out.push_str(if matches!(last, Some(Token::Terminal(_))) { "\"]" } else { "]" });
}

impl Answer {
    /// Reads a JSON term, such as `[{"op":"Var","args":[["x"]]}]`. Any spans in it are dropped.
    ///
    /// # Errors
    ///
    /// If `json` is no such term.
    pub fn from_json(json: &str) -> Result<Self, Error> {
        let mut operators = Operators::default();
        let read = serde_json::from_str::<serde::de::IgnoredAny>(json)
            .map_err(|error| error.to_string())
            .and_then(|_| read_term(json, &mut operators, usize::MAX));
        let cause = match read {
            Ok(term) if term::is_answer(&term) => return Ok(Self::new(&term, &operators)),
            Ok(_) => "an answer holds no pair, query or inverse".to_owned(),
            Err(cause) => cause,
        };
        Err(Diagnostic::about("answer", format!("this is no JSON term: {cause}")).into())
    }
}

/// What the reader is inside of.
enum Inside {
    Term,
    /// A list of terms, and how many it has had.
    Operands(usize),
    /// An item whose first token is at `at`: its key other than `op`, its name, and its operands.
    Item {
        at: usize,
        key: Option<String>,
        name: Option<String>,
        operands: usize,
    },
}

/// Reads a term from `json`, which is well-formed.
pub(crate) fn read_term(
    json: &str,
    operators: &mut Operators,
    max_tokens: usize,
) -> Result<Vec<Token>, String> {
    const SHAPE: &str = "a term is an array of strings and of op, query, pair and inverse objects";
    let (mut term, mut inside, mut rest) = (Vec::new(), Vec::new(), json);
    loop {
        // In well-formed JSON the separators say nothing new.
        rest = rest.trim_start_matches([' ', '\n', '\r', '\t', ',', ':']);
        let Some(mark) = rest.chars().next() else { return Ok(term) };
        if mark != '"' {
            rest = &rest[mark.len_utf8()..];
        }
        match (mark, inside.last_mut()) {
            ('[', None) => inside.push(Inside::Term),
            ('[', Some(Inside::Operands(count))) => {
                term.extend((*count > 0).then_some(Token::Next));
                *count += 1;
                inside.push(Inside::Term);
            }
            ('"', Some(Inside::Term)) => term.extend(term::terminals(&read_string(&mut rest)?)),
            ('{', Some(Inside::Term)) => {
                inside.push(Inside::Item { at: term.len(), key: None, name: None, operands: 0 });
                term.push(Token::Close);
            }
            ('"', Some(Inside::Item { key, name, .. })) => {
                let field = read_string(&mut rest)?;
                rest = rest.trim_start_matches([' ', '\n', '\r', '\t', ':']);
                if field == "op" && name.is_none() && rest.starts_with('"') {
                    *name = Some(read_string(&mut rest)?);
                    continue;
                }
                if field == "span" && rest.starts_with('[') {
                    rest = rest.split_once(']').ok_or(SHAPE)?.1;
                    continue;
                }
                rest = rest.strip_prefix('[').filter(|_| key.is_none()).ok_or(SHAPE)?;
                let next = if field == "inverse" { Inside::Term } else { Inside::Operands(0) };
                *key = Some(field);
                inside.push(next);
            }
            (']', Some(_)) => {
                if let (Some(Inside::Operands(count)), Some(Inside::Item { operands, .. })) =
                    (inside.pop(), inside.last_mut())
                {
                    *operands = count;
                }
            }
            ('}', Some(Inside::Item { at, key, name, operands })) => {
                term[*at] = match (key.as_deref(), name, *operands) {
                    (Some("args"), Some(name), arity)
                        if crate::syntax::is_operator(name, arity) =>
                    {
                        Token::applying(operators.intern(name, arity), arity)
                    }
                    (Some("args"), Some(_), _) => {
                        return Err("an op is a name of letters, digits and _".to_owned());
                    }
                    (Some("query"), None, 2) => Token::Query,
                    (Some("pair"), None, 2) => Token::Pair,
                    (Some("inverse"), None, _) => Token::Inverse,
                    _ => return Err(SHAPE.to_owned()),
                };
                term.extend(term[*at].opens().then_some(Token::Close));
                inside.pop();
            }
            _ => return Err(SHAPE.to_owned()),
        }
        if term.len() > max_tokens {
            return Err(format!("a term may hold {max_tokens} symbols at most"));
        }
    }
}

fn read_string(rest: &mut &str) -> Result<String, String> {
    let mut strings = serde_json::Deserializer::from_str(rest).into_iter::<String>();
    let string = strings.next().transpose().map_err(|error| error.to_string())?;
    *rest = &rest[strings.byte_offset()..];
    Ok(string.unwrap_or_default())
}
