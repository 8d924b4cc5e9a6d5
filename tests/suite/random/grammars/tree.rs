//! Terms and rules as plain trees, which share nothing with the library's.

use std::fmt;
use std::rc::Rc;

/// A concatenation.
pub type Term = Vec<Item>;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Item {
    Terminal(char),
    /// By its place in [`Rule::variables`].
    Variable(usize),
    Node(Kind, Rc<[Term]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    /// With its one-letter name.
    Operator(char),
    Query,
    Pair,
    Inverse,
}

pub fn node(kind: Kind, operands: impl IntoIterator<Item = Term>) -> Item {
    Item::Node(kind, operands.into_iter().collect())
}

pub fn terminals(text: &str) -> Term {
    text.chars().map(Item::Terminal).collect()
}

/// The text of a term that is all terminals.
pub fn text(term: &[Item]) -> Option<String> {
    term.iter().map(|item| if let Item::Terminal(c) = item { Some(c) } else { None }).collect()
}

/// Whether any item at any depth is `wanted`.
pub fn holds(term: &[Item], wanted: &impl Fn(&Item) -> bool) -> bool {
    term.iter().any(|item| match item {
        _ if wanted(item) => true,
        Item::Node(_, operands) => operands.iter().any(|operand| holds(operand, wanted)),
        _ => false,
    })
}

pub fn is_answer(term: &[Item]) -> bool {
    !holds(term, &|item| matches!(item, Item::Node(Kind::Query | Kind::Pair | Kind::Inverse, _)))
}

/// The number of items at any depth, other than inverses.
pub fn size(term: &[Item]) -> usize {
    let of_item = |item: &Item| match item {
        Item::Node(kind, operands) => {
            let inside: usize = operands.iter().map(|operand| size(operand)).sum();
            inside + usize::from(*kind != Kind::Inverse)
        }
        _ => 1,
    };
    term.iter().map(of_item).sum()
}

/// The quoted spelling.
pub fn spell(term: &[Item]) -> String {
    let runs = term.chunk_by(|a, b| matches!((a, b), (Item::Terminal(_), Item::Terminal(_))));
    let words = runs.map(|run| match &run[0] {
        Item::Terminal(_) => format!("'{}'", escape(&text(run).unwrap())),
        Item::Variable(number) => format!("&v{number}"),
        Item::Node(kind, operands) => {
            let operands: Vec<String> = operands.iter().map(|operand| spell(operand)).collect();
            match kind {
                Kind::Operator(name) if operands.is_empty() => name.to_string(),
                Kind::Operator(name) => format!("{name}[{}]", operands.join(", ")),
                Kind::Query => format!("({})", operands.join(" ? ")),
                Kind::Pair => format!("<{}>", operands.join(", ")),
                Kind::Inverse => format!("!({})", operands[0]),
            }
        }
    });
    if term.is_empty() { "#".to_owned() } else { words.collect::<Vec<_>>().join(" ") }
}

fn escape(text: &str) -> String {
    let escaped = text.chars().map(|c| match c {
        '\'' | '\\' | '\n' | '\t' | '\r' => c.escape_default().to_string(),
        _ if c.is_control() => c.escape_unicode().to_string(),
        _ => c.to_string(),
    });
    escaped.collect()
}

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

const FEW: Type = Type {
    name: "FEW",
    regex: "a?|bab|é",
    contains: |s| FEW.members.contains(&s),
    members: &["", "a", "bab", "é"],
};

pub const FINITE_TYPES: [&Type; 2] = [&ONE, &FEW];

pub const TYPES: [&Type; 6] = [
    &ONE,
    &FEW,
    &Type {
        name: "AS",
        regex: "a*",
        contains: |s| s.chars().all(|c| c == 'a'),
        members: &["", "a", "aaa"],
    },
    &Type {
        name: "SOME",
        regex: "[ab]+",
        contains: |s| !s.is_empty() && s.chars().all(|c| c == 'a' || c == 'b'),
        members: &["b", "ab", "bba"],
    },
    &Type {
        name: "ENDED",
        regex: "[^b]*b",
        contains: |s| s.strip_suffix('b').is_some_and(|front| !front.contains('b')),
        members: &["b", "ab", "éab"],
    },
    &Type { name: "ANY", regex: "(?s).*", contains: |_| true, members: &["", "a", "bé", "abab"] },
];

#[derive(Clone, Debug, PartialEq)]
pub struct Rule {
    pub variables: Vec<Option<&'static Type>>,
    /// Each variable with what it must differ from.
    pub conditions: Vec<(usize, Term)>,
    pub head: Item,
    pub value: Term,
    /// `None` for `{}`.
    pub body: Option<Term>,
}

impl Rule {
    /// Whether its head has the same operator as `atom`.
    pub fn is_for(&self, atom: &Item) -> bool {
        matches!((&self.head, atom), (Item::Node(a, _), Item::Node(b, _)) if a == b)
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (variable, of) in self.variables.iter().enumerate() {
            of.map_or(Ok(()), |of| write!(f, "&v{variable} : &{}; ", of.name))?;
        }
        for (variable, other) in &self.conditions {
            write!(f, "&v{variable} != {}; ", spell(other))?;
        }
        let body = self.body.as_deref().map_or("{}".to_owned(), spell);
        let head = spell(std::slice::from_ref(&self.head));
        write!(f, "<{head}, {}> -> {body}", spell(&self.value))
    }
}

/// The start of every grammar.
pub fn start() -> Item {
    node(Kind::Operator('S'), [])
}

/// The `.rag` file of `rules`.
pub fn source(rules: &[Rule]) -> String {
    let is_used = |of: &&'static Type| rules.iter().any(|rule| rule.variables.contains(&Some(*of)));
    let types =
        TYPES.into_iter().filter(is_used).map(|of| format!("&{} ::= /{}/\n", of.name, of.regex));
    let rules = rules.iter().map(|rule| format!("{rule}\n"));
    std::iter::once("Start: S\n".to_owned()).chain(types).chain(rules).collect()
}
