//! What to do about a syntax error. Most come from the habits of other notations, such as BNF.

use super::lexer::Lexeme::{self, Mark, Name, Regex, Variable};

pub(crate) const KEYWORDS: [&str; 5] = ["Name", "Start", "Import", "Accept", "Reject"];

const RULE: &str = "a rule starts with a pair, as in <S, #> -> 'text'";
const PAIR: &str = "a pair has two components, what is run and its value, as in <A, &value>";
const TYPE: &str = "a type is defined as in &NAME ::= /[a-z]+/";
const PREMISE: &str = "each type or condition stands before its rule and ends in `;`, as in `&x : &LETTER; &x != 'a';`";

/// Advice on an unexpected lexeme. `before` is its line up to it, and `from` the line from it on.
pub(super) fn on_lexeme(
    before: &[&Lexeme],
    from: &[&Lexeme],
    expected: &[String],
) -> Option<&'static str> {
    let expects = |mark: &str| expected.contains(&format!("`{mark}`"));
    let keyword = match before {
        [Name(keyword), Mark(":"), ..] => *keyword,
        _ => "",
    };
    Some(match (before, from) {
        (_, [Mark(";"), ..]) if expected.is_empty() => {
            "`;` is only for types and conditions before a rule"
        }
        _ if keyword == "Name" => "a grammar's name is one word, without quotes",
        _ if keyword == "Import" => {
            "each import has its own line, as in `Import: Lists` or `Import: 'file.rag'`"
        }
        (_, [Mark("=>"), ..]) if keyword == "Reject" => "a rejected input has no values",
        (_, [Mark("->"), ..]) if keyword == "Accept" => "a test's values follow `=>`",
        ([Name("Accept" | "Reject"), Mark(":")], _) => "a test's input goes in quotes",
        ([], [Name(_), Mark(":"), ..]) => "the keywords are Name, Start, Import, Accept and Reject",
        ([] | [Name(_)], [Mark("::="), Regex(_), ..] | [Name(_), Mark("::="), Regex(_), ..]) => {
            TYPE
        }
        ([], [Name(_), Mark("->" | "::="), ..]) | ([Name(_)], [Mark("->" | "::="), ..]) => RULE,
        ([], [Mark("#"), ..]) => "a comment starts with `//`",
        ([.., Mark("::=")], _) => TYPE,
        (_, [Mark("|"), ..]) => "write one rule for each alternative",
        (_, [Mark("?"), ..]) => "a query goes in parentheses, as in (A ? 'text')",
        (_, [Mark("=>" | "::=" | ":"), ..]) if expects("->") => "a rule's arrow is `->`",
        _ if expects("?") => {
            "parentheses are for queries, as in (A ? 'text'); arguments go in square brackets"
        }
        (_, [Mark(">"), ..]) if expects(",") && !expects("]") => PAIR,
        (_, [Mark(","), ..]) if expects(">") => PAIR,
        _ if expects(";") => PREMISE,
        ([.., Variable(_), Mark(":")], _) | ([Variable(_)], _) => PREMISE,
        ([.., Mark("{" | "}")], _) => "`{}` is a whole body, the one that generates nothing",
        (_, [Mark("["), ..]) => {
            "square brackets follow an operator's name; a class such as [a-z] goes in a type"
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
        '/' => "a comment starts with `//`, and a regex goes in a type, as in &NAME ::= /[a-z]+/",
        '*' | '+' => {
            "terminals go in quotes; to repeat A, run Star[A] or Plus[A] from `Import: Combinators`"
        }
        '$' | '@' => "a variable starts with `&`; terminals go in quotes",
        '.' => "terminals and the paths of files go in quotes",
        _ => "terminals go in quotes, as in '+'",
    }
}
