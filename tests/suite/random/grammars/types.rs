//! Regular languages, as types, kinds of token, lookaheads and layout.

/// A type, as a regex for the library and as a predicate for the oracles.
#[derive(Debug)]
pub struct Type {
    pub name: &'static str,
    pub regex: &'static str,
    pub contains: fn(&str) -> bool,
    /// All of its members if it is finite, and otherwise a few. Whatever starts a member is
    /// completed to one by some ending of one of these.
    pub members: &'static [&'static str],
}

impl PartialEq for Type {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

pub const ONE: Type =
    Type { name: "ONE", regex: "[ab]", contains: |s| s == "a" || s == "b", members: &["a", "b"] };

pub const FEW: Type = Type {
    name: "FEW",
    regex: "a?|bab|é",
    contains: |s| FEW.members.contains(&s),
    members: &["", "a", "bab", "é"],
};

pub const FINITE_TYPES: [&Type; 2] = [&ONE, &FEW];

pub const SOME: Type = Type {
    name: "SOME",
    regex: "[ab]+",
    contains: |s| !s.is_empty() && s.chars().all(|c| c == 'a' || c == 'b'),
    members: &["b", "ab", "bba"],
};

const ENDED: Type = Type {
    name: "ENDED",
    regex: "[^b]*b",
    contains: |s| s.strip_suffix('b').is_some_and(|front| !front.contains('b')),
    members: &["b", "ab", "éab"],
};

const AS: Type = Type {
    name: "AS",
    regex: "a*",
    contains: |s| s.chars().all(|c| c == 'a'),
    members: &["", "a", "aaa"],
};

const ANY: Type =
    Type { name: "ANY", regex: "(?s).*", contains: |_| true, members: &["", "a", "bé", "abab"] };

pub const TYPES: [&Type; 6] = [&ONE, &FEW, &AS, &SOME, &ENDED, &ANY];

const CHARACTER: Type = Type {
    name: "CHARACTER",
    regex: "(?s:.)",
    contains: |s| s.chars().count() == 1,
    members: &["a", "b", "é"],
};

const BLANKS: Type = Type {
    name: "BLANKS",
    regex: " *",
    contains: |s| s.chars().all(|c| c == ' '),
    members: &["", " ", "  "],
};

const RUN: Type = Type {
    name: "RUN",
    regex: "a+",
    contains: |s| !s.is_empty() && (AS.contains)(s),
    members: &["a", "aa", "aaaa"],
};

/// A longer match can fail late, so that the lexer has to fall back on a shorter one.
const PAIRS: Type = Type {
    name: "PAIRS",
    regex: "(ab)+",
    contains: |s| !s.is_empty() && s.trim_start_matches("ab").is_empty(),
    members: &["ab", "abab"],
};

/// Kinds of token, which overlap. Each has its type's name.
pub const KINDS: [&Type; 6] = [&ONE, &SOME, &RUN, &PAIRS, &ENDED, &CHARACTER];

/// What a `~/regex/` looks for.
pub const AHEAD: [&Type; 7] = [&ONE, &CHARACTER, &CHARACTER, &RUN, &PAIRS, &ENDED, &FEW];

pub const LAYOUTS: [&Type; 5] = [
    &Type { name: "SPACE", regex: " ", contains: |s| s == " ", members: &[" ", "  "] },
    &BLANKS,
    &Type {
        name: "COMMENT",
        regex: " +|éa*",
        contains: |s| {
            s.strip_prefix('é').map_or((BLANKS.contains)(s) && !s.is_empty(), AS.contains)
        },
        members: &[" ", " ", "é", "éa "],
    },
    // Its longest matches read less of "éab" than its repetition could.
    &Type {
        name: "GREEDY",
        regex: " |é|éa|ab",
        contains: |s| [" ", "é", "éa", "ab"].contains(&s),
        members: &[" ", " ", "é", "éa", "éab"],
    },
    // A token can start with it.
    &Type { name: "BOTH", regex: "[ b]", contains: |s| s == " " || s == "b", members: &[" ", "b"] },
];

fn is_digits(text: &str) -> bool {
    text.chars().all(|c| c.is_ascii_digit())
}

fn is_whole(text: &str) -> bool {
    !text.is_empty() && is_digits(text)
}

fn is_white(text: &str) -> bool {
    text.chars().all(|c| " \t\r\n".contains(c))
}

const fn of_library(name: &'static str, contains: fn(&str) -> bool) -> Type {
    Type { name, regex: "", contains, members: &[] }
}

/// Those that only idioms and the built-in libraries use. Numbers reads no text, so it needs no members.
static OTHERS: [Type; 15] = [
    CHARACTER,
    BLANKS,
    RUN,
    Type {
        name: "DIGITS",
        regex: "[0-9]+",
        contains: is_whole,
        members: &["0", "1", "2", "03", "19"],
    },
    Type { name: "COMBINATORS_CHARACTER", ..CHARACTER },
    Type {
        name: "COMBINATORS_SPACE",
        regex: r"[ \t\r\n]",
        contains: |s| s.len() == 1 && is_white(s),
        members: &[" "],
    },
    Type { name: "COMBINATORS_SPACES", regex: r"[ \t\r\n]*", contains: is_white, ..BLANKS },
    of_library("NUMBERS_DIGIT", |s| s.len() == 1 && is_digits(s)),
    of_library("NUMBERS_EVEN", |s| ["2", "4", "6", "8"].contains(&s)),
    of_library("NUMBERS_COPRIME", |s| is_digits(s) && s.ends_with(['1', '3', '7', '9'])),
    of_library("NUMBERS_WHOLE", is_whole),
    of_library("NUMBERS_POINTED", |s| {
        s.split_once('.').is_some_and(|(a, b)| is_whole(a) && is_whole(b))
    }),
    of_library("NUMBERS_TRIMMED", |s| is_digits(s) && !s.starts_with('0')),
    of_library("NUMBERS_SHORT", |s| is_digits(s) && s.len() < 10),
    of_library("NUMBERS_LONG", |s| is_digits(s) && s.len() >= 10),
];

pub fn named(name: &str) -> &'static Type {
    let mut all = TYPES.into_iter().chain(&OTHERS);
    all.find(|of| of.name == name).unwrap_or_else(|| panic!("there is no type &{name}"))
}
