//! grammars/languages/typed-lambda.rag, against a type checker of our own.

use std::fmt;

use fastrand::Rng;
use rag::{Grammar, Verdict};

use crate::support::{limits, load, values};

fn typed_lambda() -> Grammar {
    load("grammars/languages/typed-lambda.rag")
}

/// Some start with keywords, some with each other, and some are the start of a keyword.
const NAMES: [&str; 9] = ["x", "x'", "xx", "i", "ifx", "then_", "elsex", "tru", "true1"];

#[derive(Clone, PartialEq)]
enum Type {
    Bool,
    Arrow(Box<Self>, Box<Self>),
}

impl Type {
    fn arrow(from: Self, to: Self) -> Self {
        Self::Arrow(from.into(), to.into())
    }

    fn random(rng: &mut Rng) -> Self {
        match rng.u8(..4) {
            0 => Self::arrow(Self::random(rng), Self::random(rng)),
            _ => Self::Bool,
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool => write!(f, "Bool"),
            Self::Arrow(from, to) if **from == Self::Bool => write!(f, "Bool->{to}"),
            Self::Arrow(from, to) => write!(f, "({from})->{to}"),
        }
    }
}

/// The innermost binding is last.
type Context = [(&'static str, Type)];

enum Term {
    Constant(bool),
    Variable(&'static str),
    Lambda(&'static str, Type, Box<Self>),
    Apply(Box<Self>, Box<Self>),
    If(Box<[Self; 3]>),
}

/// Where a term stands, which decides whether it needs parentheses.
#[derive(Clone, Copy)]
struct Place {
    is_argument: bool,
    is_last: bool,
}

const ALONE: Place = Place { is_argument: false, is_last: true };

impl Term {
    /// A term that aims at the type `wanted`, but takes no heed of shadowing and sometimes slips.
    fn random(rng: &mut Rng, context: &Context, wanted: &Type, depth: u32) -> Self {
        let (name, other) = (NAMES[rng.usize(..NAMES.len())], Type::random(rng));
        let fitting: Vec<_> = context.iter().filter(|(_, has)| has == wanted).collect();
        let part = |rng: &mut Rng, wanted: &Type| Self::random(rng, context, wanted, depth - 1);
        match (rng.u8(..50), wanted) {
            (0, _) => Self::Variable(name),
            (1..3, _) => Self::random(rng, context, &other, depth),
            (3..20, _) if depth > 0 => {
                let function = part(rng, &Type::arrow(other.clone(), wanted.clone()));
                Self::Apply(function.into(), part(rng, &other).into())
            }
            (20..28, _) if depth > 0 => {
                Self::If([&Type::Bool, wanted, wanted].map(|wanted| part(rng, wanted)).into())
            }
            (..42, _) if !fitting.is_empty() => Self::Variable(rng.choice(fitting).unwrap().0),
            (_, Type::Bool) => Self::Constant(rng.bool()),
            (_, Type::Arrow(from, to)) => {
                let inner = [context, &[(name, *from.clone())]].concat();
                Self::Lambda(name, *from.clone(), Self::random(rng, &inner, to, depth).into())
            }
        }
    }

    fn check(&self, context: &Context) -> Option<Type> {
        match self {
            Self::Constant(_) => Some(Type::Bool),
            Self::Variable(name) => Some(context.iter().rfind(|(x, _)| x == name)?.1.clone()),
            Self::Lambda(name, from, body) => {
                let inner = [context, &[(*name, from.clone())]].concat();
                Some(Type::arrow(from.clone(), body.check(&inner)?))
            }
            Self::Apply(function, argument) => match function.check(context)? {
                Type::Arrow(from, to) if *from == argument.check(context)? => Some(*to),
                _ => None,
            },
            Self::If(parts) => {
                let [test, yes, no] = parts.each_ref().map(|part| part.check(context));
                yes.filter(|yes| test == Some(Type::Bool) && no.as_ref() == Some(yes))
            }
        }
    }

    /// Its tokens with a space between each two, and few parentheses that it does not need.
    fn spell(&self, rng: &mut Rng, place: Place) -> String {
        let needs_parentheses = match self {
            Self::Constant(_) | Self::Variable(_) => false,
            Self::Lambda(..) | Self::If(_) => !place.is_last,
            Self::Apply(..) => place.is_argument,
        };
        if needs_parentheses || rng.u8(..20) == 0 {
            return format!("( {} )", self.spell(rng, ALONE));
        }
        match self {
            Self::Constant(truth) => truth.to_string(),
            Self::Variable(name) => (*name).to_owned(),
            Self::Lambda(name, from, body) => {
                let from = from.to_string().replace("->", " -> ");
                format!("\\ {name} : {from} . {}", body.spell(rng, ALONE))
            }
            Self::Apply(function, argument) => {
                let function = function.spell(rng, Place { is_argument: false, is_last: false });
                format!("{function} {}", argument.spell(rng, Place { is_argument: true, ..place }))
            }
            Self::If(parts) => {
                let [test, yes, no] = parts.each_ref().map(|part| part.spell(rng, ALONE));
                format!("if {test} then {yes} else {no}")
            }
        }
    }
}

/// Widens some spaces, and drops some that do not part two words.
fn respace(rng: &mut Rng, spelled: &str) -> String {
    let in_word = |c: char| c.is_alphanumeric() || "_'".contains(c);
    spelled.split(' ').fold(String::new(), |text, token| {
        let is_needed = text.ends_with(in_word) && token.starts_with(in_word);
        text + ["", "", " ", "\n\t"][rng.usize(if is_needed { 2 } else { 0 }..4)] + token
    })
}

#[test]
fn random_terms_have_the_type_that_a_checker_gives_them_or_are_rejected() {
    let (grammar, mut well_typed) = (typed_lambda(), 0);
    for seed in 0..2000 {
        let rng = &mut Rng::with_seed(seed);
        let wanted = Type::arrow(Type::random(rng), Type::random(rng));
        let term = Term::random(rng, &[], &wanted, 4);
        let spelled = term.spell(rng, ALONE);
        let text = respace(rng, &spelled);
        let expected = Vec::from_iter(term.check(&[]).map(|found| format!("'{found}'")));
        assert_eq!(values(&grammar, &text), expected, "on {text:?}");
        well_typed += expected.len();
    }
    assert!((500..1500).contains(&well_typed), "{well_typed} were well-typed");
}

#[test]
fn words_that_touch_are_one_word() {
    let grammar = typed_lambda();
    for (term, spaced) in [
        ("iftrue then x else x", "if true then x else x"),
        ("if truethen x else x", "if true then x else x"),
        ("if x thenx else x", "if x then x else x"),
        ("if x then xelse x", "if x then x else x"),
        ("if x then x elsex", "if x then x else x"),
        ("fx", "f x"),
        ("fif x then x else x", "f if x then x else x"),
    ] {
        let check = |body| values(&grammar, &format!("\\f:Bool->Bool.\\x:Bool.{body}"));
        assert_eq!(check(spaced), ["'(Bool->Bool)->Bool->Bool'"]);
        assert!(check(term).is_empty(), "{term} was accepted");
    }
}

/// Well-typed terms that are `n` long or deep, each in its own way.
fn large_terms(n: usize) -> [String; 7] {
    let lambdas: String = (0..n).map(|i| format!("\\else{i}:Bool. ")).collect();
    let arguments: String = (0..n).map(|i| format!(" else{i}")).collect();
    let nested = |before: &str, core, after: &str| before.repeat(n) + core + &after.repeat(n);
    [
        nested("( ", "true", " )"),
        nested("if true then false else ", "true", ""),
        nested("if ", "true", " then true else false"),
        format!("\\f:Bool->Bool.{}", nested("f (", "true", ")")),
        format!("\\f:(Bool->Bool)->Bool.{}", nested("f \\x:Bool.", "x", "")),
        format!("\\x:{}.x", nested("(", "Bool", " -> Bool)")),
        format!("\\f:{}.if true then {lambdas}f{arguments} else f", nested("Bool -> ", "Bool", "")),
    ]
}

#[test]
fn long_and_deep_terms_take_close_to_linear_work() {
    let grammar = typed_lambda();
    let steps = |term: &str| {
        let outcome = grammar.check(term, &limits()).unwrap();
        assert_eq!(outcome.verdict(), Verdict::Accept);
        outcome.steps()
    };
    for (shape, (small, large)) in large_terms(250).iter().zip(large_terms(2000)).enumerate() {
        let (small, large) = (steps(small), steps(&large));
        assert!(large < 16 * small, "shape {shape}: {small} steps grew to {large}");
    }
}
