//! grammars/languages/snobol4.rag, against recorded outputs of SPITBOL and a matcher of our own.

use std::collections::BTreeMap;

use fastrand::Rng;
use rag::{Answer, Grammar};

use crate::support::{json_lines, load, values};

fn snobol4() -> Grammar {
    load("grammars/languages/snobol4.rag")
}

/// Asserts that `program` has the one value `output`, or is rejected if that is `None`.
fn assert_gives(grammar: &Grammar, program: &str, output: Option<&str>) {
    let expected = Vec::from_iter(output.map(|text| Answer::from_text(text).to_string()));
    assert_eq!(values(grammar, program), expected, "on {program:?}");
}

/// Some are close to keywords, and one is the start of another.
const NAMES: [&str; 3] = ["n", "nils", "LEN_2"];

/// A variable is its place in [`NAMES`].
enum Pattern {
    Literal(String),
    Variable(usize),
    Nil,
    Fail,
    Abort,
    Len(usize),
    Arbnx(Box<Self>),
    Unevaluated(Box<Self>),
    Immediate(Box<Self>, usize),
    Conditional(Box<Self>, usize),
    And(Box<Self>, Box<Self>),
    Or(Box<Self>, Box<Self>),
}

fn random_text(rng: &mut Rng, longest: usize) -> String {
    (0..rng.usize(..=longest)).map(|_| if rng.u8(..4) == 0 { 'b' } else { 'a' }).collect()
}

impl Pattern {
    fn random(rng: &mut Rng, depth: u32) -> Self {
        let (variable, choice) = (rng.usize(..NAMES.len()), rng.u8(..16));
        if depth == 0 || rng.u8(..8) == 0 {
            return match choice {
                0 => Self::Nil,
                1 => Self::Fail,
                2 => Self::Abort,
                3..7 => Self::Variable(variable),
                7..12 => Self::Len(rng.usize(..3)),
                _ => Self::Literal(random_text(rng, 2)),
            };
        }
        let mut part = || Box::new(Self::random(rng, depth - 1));
        match choice {
            0..2 => Self::Arbnx(part()),
            2..4 => Self::Unevaluated(part()),
            4..7 => Self::Immediate(part(), variable),
            7..9 => Self::Conditional(part(), variable),
            9..13 => Self::And(part(), part()),
            _ => Self::Or(part(), part()),
        }
    }

    /// Its tokens, in parentheses if it binds less tightly than `needed`.
    fn tokens(&self, needed: u8) -> Vec<String> {
        let token = |text: &str| vec![text.to_owned()];
        let enclosed = |inner| [token("("), inner, token(")")].concat();
        let (binding, parts) = match self {
            Self::Or(p, q) => (0, vec![p.tokens(0), token("|"), q.tokens(1)]),
            Self::And(p, q) => (1, vec![p.tokens(1), token("&"), q.tokens(2)]),
            Self::Immediate(p, v) => (2, vec![p.tokens(2), token("$"), token(NAMES[*v])]),
            Self::Conditional(p, v) => (2, vec![p.tokens(2), token("."), token(NAMES[*v])]),
            Self::Unevaluated(p) => (3, vec![token("*"), p.tokens(3)]),
            Self::Arbnx(p) => (3, vec![token("ARBNX"), enclosed(p.tokens(0))]),
            Self::Len(k) => (3, vec![token("LEN"), enclosed(token(&k.to_string()))]),
            Self::Literal(text) => (3, vec![token(&format!("'{text}'"))]),
            Self::Variable(v) => (3, vec![token(NAMES[*v])]),
            Self::Nil => (3, vec![token("nil")]),
            Self::Fail => (3, vec![token("fail")]),
            Self::Abort => (3, vec![token("abort")]),
        };
        if binding < needed { enclosed(parts.concat()) } else { parts.concat() }
    }
}

type Store = [String; NAMES.len()];

/// What ends a match, other than running out of alternatives.
enum Stop {
    Matched(usize),
    Aborted,
    Endless,
    TooLong,
}

/// `Ok` is failure: the caller goes on to its next alternative.
type Attempt = Result<(), Stop>;

/// What is done with the cursor after a match.
type Then<'a> = &'a dyn Fn(&mut Matcher, usize) -> Attempt;

/// Backtracks by returning, where the grammar's machine keeps a stack.
struct Matcher {
    subject: String,
    store: Store,
    pending: Vec<(usize, String)>,
    fuel: u32,
}

impl Matcher {
    /// Far more rounds of one ARBNX than a subject here has characters.
    const ENDLESS: u32 = 40;

    fn run(&mut self, pattern: &Pattern, built: &Store, at: usize, then: Then) -> Attempt {
        self.fuel = self.fuel.checked_sub(1).ok_or(Stop::TooLong)?;
        let rest = &self.subject[at..];
        match pattern {
            Pattern::Literal(text) if rest.starts_with(text) => then(self, at + text.len()),
            Pattern::Variable(v) if rest.starts_with(&built[*v]) => {
                then(self, at + built[*v].len())
            }
            Pattern::Len(k) if *k <= rest.len() => then(self, at + k),
            Pattern::Literal(_) | Pattern::Variable(_) | Pattern::Len(_) | Pattern::Fail => Ok(()),
            Pattern::Nil => then(self, at),
            Pattern::Abort => Err(Stop::Aborted),
            Pattern::Arbnx(p) => self.repeat(p, 0, built, at, then),
            Pattern::Unevaluated(p) => self.run(p, &self.store.clone(), at, then),
            Pattern::Immediate(p, v) => self.run(p, built, at, &|this, end| {
                this.store[*v] = this.subject[at..end].to_owned();
                then(this, end)
            }),
            Pattern::Conditional(p, v) => self.run(p, built, at, &|this, end| {
                this.pending.push((*v, this.subject[at..end].to_owned()));
                then(this, end)?;
                this.pending.pop();
                Ok(())
            }),
            Pattern::And(p, q) => self.run(p, built, at, &|this, at| this.run(q, built, at, then)),
            Pattern::Or(p, q) => {
                self.run(p, built, at, then)?;
                self.run(q, built, at, then)
            }
        }
    }

    fn repeat(&mut self, p: &Pattern, round: u32, built: &Store, at: usize, then: Then) -> Attempt {
        if round == Self::ENDLESS {
            return Err(Stop::Endless);
        }
        self.run(p, built, at, &|this, at| this.repeat(p, round + 1, built, at, then))?;
        self.run(p, built, at, then)
    }

    fn succeed(&mut self, at: usize) -> Attempt {
        for (variable, text) in self.pending.drain(..) {
            self.store[variable] = text;
        }
        Err(Stop::Matched(at))
    }

    fn report(&self, outcome: &str) -> String {
        let variables = NAMES.iter().zip(&self.store).map(|(name, text)| format!(";{name}={text}"));
        outcome.to_owned() + &variables.collect::<String>()
    }
}

fn source(rng: &mut Rng, store: &Store, subject: &str, pattern: &Pattern) -> String {
    let declarations = NAMES.iter().zip(store).map(|(name, text)| format!("{name} = '{text}' ; "));
    let head = format!("{}'{subject}' ?", declarations.collect::<String>());
    let tokens = head.split(' ').map(str::to_owned).chain(pattern.tokens(0));
    tokens.map(|token| token + ["", "", " ", "\t\n"][rng.usize(..4)]).collect()
}

#[test]
fn every_recorded_case_gives_its_one_value_or_is_rejected() {
    let (grammar, cases) = (snobol4(), json_lines("tests/cases/snobol4.jsonl"));
    assert_eq!(cases.len(), 94);
    for case in cases {
        assert_gives(&grammar, case["input"].as_str().unwrap(), case["output"].as_str());
    }
}

#[test]
fn random_programs_agree_with_a_recursive_matcher() {
    let (grammar, mut kinds) = (snobol4(), BTreeMap::<_, u32>::new());
    for seed in 0..2000 {
        let rng = &mut Rng::with_seed(seed);
        let store: Store = std::array::from_fn(|_| random_text(rng, 2));
        let (subject, pattern) = (random_text(rng, 8), Pattern::random(rng, 5));
        let program = source(rng, &store, &subject, &pattern);
        let mut matcher =
            Matcher { subject, store: store.clone(), pending: Vec::new(), fuel: 2000 };
        let (kind, output) = match matcher.run(&pattern, &store, 0, &Matcher::succeed) {
            Ok(()) => ("failed", Some(matcher.report("FAIL"))),
            Err(Stop::Aborted) => ("aborted", Some(matcher.report("ABORT"))),
            Err(Stop::Matched(at)) => ("matched", Some(matcher.report(&at.to_string()))),
            Err(Stop::Endless) => ("endless", None),
            Err(Stop::TooLong) => continue,
        };
        assert_gives(&grammar, &program, output.as_deref());
        *kinds.entry(kind).or_default() += 1;
    }
    assert!(kinds.len() == 4 && kinds.values().all(|&count| count >= 100), "{kinds:?}");
}

#[test]
fn lengths_and_cursors_may_have_several_digits() {
    let (grammar, subject) = (snobol4(), "a".repeat(120));
    for (pattern, output) in [
        ("LEN(10)", "10"),
        ("LEN(99) & LEN(002)", "101"),
        ("LEN(120)", "120"),
        ("LEN(121)", "FAIL"),
        ("LEN(100000000000000000000) | LEN(00)", "0"),
        ("ARBNX(LEN(11))", "110"),
    ] {
        assert_gives(&grammar, &format!("'{subject}' ? {pattern}"), Some(output));
    }
}

#[test]
fn a_string_keeps_its_spaces_and_symbols_and_is_measured_in_characters() {
    let program = r#" v = ' ;?'; w = '|'; ' ;?é😀"\ ' ? v & LEN(4) . w & ' ' "#;
    assert_gives(&snobol4(), program, Some(r#"8;v= ;?;w=é😀"\"#));
}

#[test]
fn a_keyword_cannot_be_declared() {
    let grammar = snobol4();
    for keyword in ["nil", "fail", "abort", "LEN", "ARBNX"] {
        assert_gives(&grammar, &format!("{keyword} = ''; 'a' ? 'a'"), None);
        let name = format!("{keyword}1");
        let program = format!("{name} = 'a'; 'a' ? {name}");
        assert_gives(&grammar, &program, Some(&format!("1;{name}=a")));
    }
}
