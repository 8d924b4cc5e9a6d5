//! What to do about a syntax error. Most come from the habits of other notations, such as BNF.

use super::lexer::Lexeme::{self, Mark, Name, Number, Regex, RuleName, Token, Variable};

pub(crate) const KEYWORDS: [&str; 13] = [
    "Name", "Start", "Import", "Extend", "Layout", "Describe", "Binder", "Show", "Accept",
    "Reject", "Always", "Never", "Unique",
];

/// The words that may stand among a rule's types and conditions. Anywhere else they are names.
pub(crate) const PREMISE_WORDS: [&str; 4] = ["left", "right", "none", "otherwise"];

const LEVEL: &str = "a level is a side, a number and `;`, as in `left 1; <E, #> -> <E> '+' <E>`";
const COUNT: &str =
    "a count follows an item, as in 'a'{3}, 'a'{2,4}, 'a'{2,} or 'a'{&n}; `{}` is a whole body";
const RULE: &str = "a rule starts with a pair, as in <S, #> -> 'text'";
const PAIR: &str = "a pair has two components, what is run and its value, as in <A, &value>";
const HEAD: &str = "a rule's head has two components, an operator and its value, as in <A, &value>";
const TYPE: &str = "a type is defined as in &NAME ::= /[a-z]+/";
const KIND: &str = "a kind of token is defined as in Name ::= /[a-z]+/";
const RULE_OR_KIND: &str = "a rule starts with a pair, as in <S, #> -> 'text'; a kind of token is a regex, as in Name ::= /[a-z]+/";
const RULE_NAME: &str = "a rule's name is one word before its types and conditions, as in `@Var &x : &WORD; <S, &x> -> &x`";
const LAYOUT: &str =
    "the layout is a regex, as in `Layout: /\\s+/`, or an answer, as in `Layout: Blank`";
const PROPERTY: &str = "a property is written as in `Always: <Program, &value> => <Check[&value]>`";
pub(crate) const BINDER: &str =
    "a binder is written as in `Binder: Lam[&x, *, &body] => Var[&x] in &body`";
pub(crate) const SHOW: &str = "it names an answer, as in `Show: Term`, or has a pattern or a pair, as in `Show: Entry[&x, &t] => &x ':' &t`";
const MESSAGE: &str =
    "a message ends a pair of a body or a condition, as in <Known[&x] ! &x ' is unknown' @ &x>";
const PREMISE: &str = "each type or condition stands before its rule and ends in `;`, as in `&x : &LETTER; &x != 'a';`";

/// Advice on an unexpected lexeme. `before` is its line up to it, and `from` the line from it on.
pub(super) fn on_lexeme(
    before: &[&Lexeme],
    from: &[&Lexeme],
    expected: &[String],
) -> Option<&'static str> {
    let expects = |mark: &str| expected.contains(&format!("`{mark}`"));
    let keyword = match before {
        [Name(keyword), Mark(":"), ..] | [RuleName(_), Name(keyword), Mark(":"), ..] => *keyword,
        _ => "",
    };
    Some(match (before, from) {
        ([.., Name("left" | "right" | "none")], [Mark(";" | ":"), ..])
        | ([.., Name(_), Number(_)], _)
        | ([], [Name("left" | "right" | "none"), ..]) => LEVEL,
        ([], [Name("otherwise"), ..]) => "it ends in `;`, as in `otherwise; <F[*], #> -> #`",
        (_, [Mark(";"), ..]) if expected.is_empty() => {
            "`;` is only for types and conditions before a rule"
        }
        ([.., Mark("~")], [Mark("<" | "("), ..]) => {
            "a lookahead sees only text: a pair, a group or a query cannot be negated"
        }
        ([.., Mark("~")], _) => "`~` says what must not come next, as in ~'text' or ~/[a-z]/",
        ([.., Mark("~"), Name(_)], [Mark("["), ..]) => {
            "a name after `~` is a kind of token, and has no arguments"
        }
        (_, [Mark("~"), ..]) => "a lookahead stands in a rule's body, outside its pairs",
        ([.., Mark(";")], [RuleName(_), ..]) | ([.., RuleName(_)] | [RuleName(_), Name(_)], _) => {
            RULE_NAME
        }
        ([] | [.., Mark(";")], [Mark("@"), ..]) => RULE_NAME,
        (_, [Mark("@"), ..]) | ([.., Mark("@"), Variable(_)], _) => MESSAGE,
        _ if expected == ["a message"] => MESSAGE,
        _ if keyword == "Describe" => {
            "it takes a name without arguments and a string, as in `Describe: Exp 'an expression'`"
        }
        _ if keyword == "Binder" => BINDER,
        _ if keyword == "Show" => SHOW,
        (_, [RuleName(_), ..]) => {
            "a variable starts with `&`; `@` names a rule, and stands before it"
        }
        ([.., Token(_)], [Mark("["), ..]) => "a token has no arguments",
        ([.., Mark("::=")], [Token(_), ..]) => {
            "a fixed token needs no definition: write it in the rules that read it"
        }
        _ if keyword == "Layout" => LAYOUT,
        ([Name("Always" | "Never"), Mark(":")], _) => PROPERTY,
        (_, [Mark("->"), ..]) if matches!(keyword, "Always" | "Never") => PROPERTY,
        _ if matches!(keyword, "Always" | "Never") && (expects("=>") || expected == ["a pair"]) => {
            PROPERTY
        }
        _ if keyword == "Unique" => "it takes the answer to try, as in `Unique: Program`",
        (_, [Mark("!"), ..]) if expects(">") || expects(";") => MESSAGE,
        (_, [Mark("!"), ..]) => "to say what must not come next, write `~`, as in ~'text'",
        _ if keyword == "Name" => "a grammar's name is one word, without quotes",
        _ if keyword == "Import" => {
            "each import has its own line, as in `Import: Lists` or `Import: 'file.rag'`"
        }
        _ if keyword == "Extend" => {
            "it takes a file's path, as in `Extend: 'base.rag'`; a library can only be imported"
        }
        (_, [Mark("=>"), ..]) if keyword == "Reject" => "a rejected input has no values",
        (_, [Mark("->"), ..]) if keyword == "Accept" => "a test's values follow `=>`",
        ([Name("Accept" | "Reject"), Mark(":")], _) => {
            "a test's input goes in quotes, and a query is written as in (A ? 'text')"
        }
        ([], [Name(_), Mark(":"), ..]) => {
            "the keywords are Name, Start, Import, Extend, Layout, Describe, Binder, Show, Accept, Reject, Always, Never and Unique"
        }
        ([], [Mark("::="), Regex(_), ..]) => TYPE,
        ([Token(_)], [Mark("::="), ..]) | ([], [Token(_), Mark("::="), ..]) => KIND,
        ([Name(_), Mark("::=")], [Mark("["), ..]) => KIND,
        ([Name(_), Mark("::=")], _) => RULE_OR_KIND,
        ([.., Regex(_)], [Name(_), ..]) => "a regex's flags go inside it, as in /(?i)select/",
        ([], [Name(_), Mark("->"), ..]) | ([Name(_)], [Mark("->"), ..]) => RULE,
        ([], [Mark("#"), ..]) => "a comment starts with `//`",
        ([.., Mark("::=")], _) => TYPE,
        (_, [Mark("|"), ..]) => {
            "`|` divides a rule's body, a group, or the left component of a pair in a body"
        }
        ([.., Mark("?" | "*" | "+")], [Mark("?" | "+" | "{"), ..]) => {
            "nothing is greedy or lazy; to repeat a repetition, put it in parentheses, as in ('a'+)?"
        }
        _ if expected == ["a separator"] => {
            "`**` and `++` stand between an item and its separator, as in <A, &a> ** ','"
        }
        (_, [Mark("+" | "++"), ..]) => {
            "`+` repeats the item of a body that it follows, as in <A, &a>+; terminals go in quotes"
        }
        (_, [Regex(_), ..]) | ([.., Mark("<"), Regex(_)], _) => {
            "a regex stands alone in a body, or as all of a left component, as in </[a-z]+/, &word>"
        }
        (_, [Mark("?"), ..]) => "a query goes in parentheses, as in (A ? 'text')",
        (_, [Mark("=>" | "::=" | ":"), ..]) if expects("->") => "a rule's arrow is `->`",
        _ if expects("?") => {
            "parentheses are for queries, as in (A ? 'text'); arguments go in square brackets"
        }
        ([.., before, Mark("{")], _) if **before != Mark("->") => COUNT,
        ([.., Number(_)] | [.., Number(_), Mark(",")] | [.., Mark("{"), Variable(_)], _)
        | (_, [Mark("{"), ..]) => COUNT,
        (_, [Mark(">"), ..]) if expects(",") && !expects("]") => HEAD,
        (_, [Mark(","), ..]) if expects(">") => PAIR,
        _ if expects(";") => PREMISE,
        ([.., Variable(_), Mark(":")], _) | ([Variable(_)], _) => PREMISE,
        ([.., Mark("->"), Mark("{")] | [.., Mark("{"), Mark("}")], _) => {
            "`{}` is a whole body, the one that generates nothing; to repeat, write ('a' 'b')*"
        }
        (_, [Mark("["), ..]) => {
            "square brackets follow an operator's name; a class goes in a regex, as in /[a-z]/, and what is optional has `?` after it"
        }
        (_, [Mark(","), ..]) if expected.is_empty() => {
            "the parts of a body stand side by side, without commas"
        }
        _ => return None,
    })
}

/// Advice on a character that starts no lexeme, and that `before` comes before.
pub(super) fn on_character(c: char, before: &str) -> &'static str {
    match c {
        '-' if before.ends_with(char::is_alphabetic) => {
            "a name is letters, digits and `_`; terminals go in quotes"
        }
        '-' | '–' | '—' | '−' => "a rule's arrow is `->`; terminals go in quotes",
        '=' => "a rule has `->`, a type has `::=` and a condition has `!=`; terminals go in quotes",
        '/' => "a comment starts with `//`, and ends with its line",
        '$' => "a variable starts with `&`; terminals go in quotes",
        '.' => "terminals and the paths of files go in quotes",
        _ => "terminals go in quotes, as in '+'",
    }
}
