//! Terms and rules as plain trees, which share nothing with the library's.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::fmt;
use std::rc::Rc;

use super::types::Type;

/// A concatenation.
pub type Term = Vec<Item>;

/// An operator's name and arity.
pub type Signature = (&'static str, usize);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Item {
    Terminal(char),
    /// By its place in [`Rule::variables`].
    Variable(usize),
    Wildcard,
    Node(Kind, Rc<[Term]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    /// The name of a fixed token is its text in backquotes.
    Operator(&'static str),
    Query,
    Pair,
    Inverse,
}

pub fn node(kind: Kind, operands: impl IntoIterator<Item = Term>) -> Item {
    Item::Node(kind, operands.into_iter().collect())
}

pub fn operator(name: &str, arguments: impl IntoIterator<Item = Term>) -> Item {
    thread_local!(static NAMES: RefCell<BTreeSet<&'static str>> = RefCell::default());
    let name = NAMES.with_borrow_mut(|names| {
        let kept = names.get(name).copied().unwrap_or_else(|| String::from(name).leak());
        names.insert(kept);
        kept
    });
    node(Kind::Operator(name), arguments)
}

pub fn fixed_token(text: &str) -> Item {
    operator(&format!("`{text}`"), [])
}

impl Item {
    /// The name and the arity of the operator that it applies.
    pub fn signature(&self) -> Option<Signature> {
        let Self::Node(Kind::Operator(name), arguments) = self else { return None };
        Some((name, arguments.len()))
    }

    /// Its text, if it is a fixed token.
    pub fn fixed_text(&self) -> Option<&'static str> {
        self.signature()?.0.strip_prefix('`')?.strip_suffix('`')
    }

    /// As an element of a body: what it reads, and its right component if it is a pair.
    pub fn sides(&self) -> (&[Self], Option<&[Self]>) {
        match self {
            Self::Node(Kind::Pair, sides) => (&sides[0], Some(&sides[1])),
            _ => (std::slice::from_ref(self), None),
        }
    }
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

/// Every item of `term` at any depth.
pub fn items(term: &[Item]) -> Vec<&Item> {
    let mut found = Vec::from_iter(term);
    let mut next = 0;
    while let Some(&item) = found.get(next) {
        if let Item::Node(_, operands) = item {
            found.extend(operands.iter().flatten());
        }
        next += 1;
    }
    found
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
        Item::Wildcard => "*".to_owned(),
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

/// What the rest of the text may not start with.
#[derive(Clone, Debug, PartialEq)]
pub enum Ahead {
    /// Terminals, or one variable.
    Text(Term),
    Regex(&'static Type),
    Token(Item),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Lookahead {
    /// How many items of the body stand before it.
    pub before: usize,
    pub ahead: Ahead,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Rule {
    pub name: Option<String>,
    pub variables: Vec<Option<&'static Type>>,
    /// Each variable with a pattern that it must not match.
    pub conditions: Vec<(usize, Term)>,
    pub head: Item,
    pub value: Term,
    /// `None` for `{}`.
    pub body: Option<Term>,
    pub lookaheads: Vec<Lookahead>,
    /// Whether `<a, *>` is written `<a>`, or bare if `a` is a fixed token.
    pub is_terse: bool,
}

impl Rule {
    /// Whether its head has the same operator as `atom`.
    pub fn is_for(&self, atom: &Item) -> bool {
        self.head.signature() == atom.signature()
    }

    pub fn elements(&self) -> &[Item] {
        self.body.as_deref().unwrap_or_default()
    }

    /// Every item in it, at any depth.
    pub fn items(&self) -> Vec<&Item> {
        let ahead = self.lookaheads.iter().map(|lookahead| match &lookahead.ahead {
            Ahead::Text(text) => &text[..],
            Ahead::Token(token) => std::slice::from_ref(token),
            Ahead::Regex(_) => &[],
        });
        let conditions = self.conditions.iter().map(|(_, other)| &other[..]);
        let sides = [std::slice::from_ref(&self.head), &self.value, self.elements()];
        sides.into_iter().chain(conditions).chain(ahead).flat_map(items).collect()
    }

    /// The variable that is all of `read`, if it is typed. It stands for terminals, which generate only themselves.
    pub fn typed_alone(&self, read: &[Item]) -> Option<usize> {
        let &[Item::Variable(variable)] = read else { return None };
        self.variables[variable].map(|_| variable)
    }

    /// The variables that nothing in it binds.
    pub fn free_variables(&self) -> Vec<usize> {
        let is_bound = |&variable: &usize| {
            let is_in = |term| holds(term, &|item| *item == Item::Variable(variable));
            is_in(std::slice::from_ref(&self.head))
                || self.elements().iter().map(Item::sides).any(|(read, pattern)| {
                    self.typed_alone(read) == Some(variable) || pattern.is_some_and(is_in)
                })
        };
        (0..self.variables.len()).filter(|variable| !is_bound(variable)).collect()
    }

    fn spell_body(&self, body: &[Item]) -> String {
        let mut words = Vec::new();
        let mut from = 0;
        for place in 0..=body.len() {
            let ahead = self.lookaheads.iter().filter(|it| it.before == place);
            let mut here = Vec::from_iter(ahead.map(|it| match &it.ahead {
                Ahead::Text(text) => format!("~{}", spell(text)),
                Ahead::Regex(of) => format!("~/{}/", of.regex),
                Ahead::Token(token) => format!("~{}", spell(std::slice::from_ref(token))),
            }));
            let short = match body.get(place).map(Item::sides) {
                Some((left, Some([Item::Wildcard]))) if self.is_terse => match left {
                    [token] if token.fixed_text().is_some() => Some(spell(left)),
                    _ => Some(format!("<{}>", spell(left))),
                },
                _ => None,
            };
            if !here.is_empty() || short.is_some() || place == body.len() {
                words.extend((from < place).then(|| spell(&body[from..place])));
                from = place + usize::from(short.is_some());
                here.extend(short);
                words.append(&mut here);
            }
        }
        if words.is_empty() { "#".to_owned() } else { words.join(" ") }
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name.iter().try_for_each(|name| write!(f, "@{name} "))?;
        for (variable, of) in self.variables.iter().enumerate() {
            of.map_or(Ok(()), |of| write!(f, "&v{variable} : &{}; ", of.name))?;
        }
        for (variable, other) in &self.conditions {
            write!(f, "&v{variable} != {}; ", spell(other))?;
        }
        let body = self.body.as_deref().map_or("{}".to_owned(), |body| self.spell_body(body));
        let head = spell(std::slice::from_ref(&self.head));
        write!(f, "<{head}, {}> -> {body}", spell(&self.value))
    }
}

/// The start of every grammar.
pub fn start() -> Item {
    node(Kind::Operator("S"), [])
}
