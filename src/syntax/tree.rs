//! A `.rag` file as it was written. How anything is spelled is the text at its span.

use crate::diagnostic::Span;

#[derive(Debug, Default)]
pub(crate) struct Tree {
    /// Every lexeme lies in exactly one of these.
    pub items: Vec<(Item, Span)>,
    pub lexemes: Vec<Span>,
    /// Each from its `//` to the end of its line.
    pub comments: Vec<Span>,
}

/// A name or a regex. `text` lacks the `&`, `@`, quotes or slashes that `span` has.
#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub text: String,
    pub span: Span,
}

/// A concatenation. The parser lets anything stand anywhere; `grammar` knows what may.
pub(crate) type Expression = Vec<Part>;

#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub kind: Kind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    /// A string, or `#`.
    Terminals(String),
    /// A fixed token, by its text.
    Token(String),
    Variable(String),
    /// `*`.
    Wildcard,
    Operator(Name, Vec<Expression>),
    Query(Expression, Expression),
}

#[derive(Clone, Debug)]
pub(crate) struct Pair {
    pub left: Expression,
    /// In `<a>` it is a wildcard, with an empty span.
    pub right: Expression,
    pub message: Option<Box<Message>>,
    pub span: Span,
}

/// `! text`, or `! text @ &subject`.
#[derive(Clone, Debug)]
pub(crate) struct Message {
    pub text: Expression,
    pub subject: Option<Name>,
}

/// What follows `~`.
#[derive(Clone, Debug)]
pub(crate) enum Ahead {
    Terminals(String),
    Variable(Name),
    Regex(Name),
    /// A fixed token, by its text.
    Token(String),
    /// A name, which should be that of a kind of token.
    Kind(Name),
}

/// One alternative in the left component of a pair.
#[derive(Clone, Debug)]
pub(crate) enum Left {
    Answer(Expression),
    Regex(Name),
}

/// How often an item is repeated. A number that is too large to hold is `u64::MAX`.
#[derive(Clone, Debug)]
pub(crate) enum Count {
    Between(u64, Option<u64>),
    Variable(Name),
}

#[derive(Clone, Debug)]
pub(crate) struct Repetition {
    pub item: Element,
    pub count: Count,
    /// That of `*`, `**`, `{2,4}` or the like.
    pub mark: Span,
    pub separator: Option<Element>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum Element {
    Text(Part),
    Pair(Pair),
    Lookahead {
        ahead: Ahead,
        span: Span,
    },
    Regex(Name),
    /// A pair with alternatives or a regex on its left.
    Choice {
        lefts: Vec<Left>,
        right: Expression,
        message: Option<Box<Message>>,
        span: Span,
    },
    /// What stands in parentheses, or a whole body that `|` divides.
    Group {
        alternatives: Vec<Vec<Element>>,
        span: Span,
    },
    Repetition(Box<Repetition>),
}

impl Element {
    pub fn span(&self) -> &Span {
        match self {
            Self::Text(Part { span, .. })
            | Self::Pair(Pair { span, .. })
            | Self::Lookahead { span, .. }
            | Self::Regex(Name { span, .. })
            | Self::Choice { span, .. }
            | Self::Group { span, .. } => span,
            Self::Repetition(repetition) => &repetition.span,
        }
    }
}

/// How the rules of one level group.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Associativity {
    Left,
    Right,
    None,
}

/// `left 3`, or the like. A number that is too large to hold is `u64::MAX`.
#[derive(Clone, Debug)]
pub(crate) struct Level {
    pub associativity: Associativity,
    pub number: u64,
    pub span: Span,
}

/// What stands before a rule's head.
#[derive(Clone, Debug)]
pub(crate) enum Premise {
    Typed { variable: Name, type_name: Name },
    Differs { variable: Name, other: Expression, message: Option<Box<Message>>, span: Span },
    Level(Level),
    Otherwise(Span),
}

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    /// What follows its `@`.
    pub name: Option<Name>,
    pub premises: Vec<Premise>,
    pub head: Pair,
    /// `None` for `{}`.
    pub body: Option<Vec<Element>>,
}

impl Rule {
    /// The elements of its body, or of each alternative if that is all one group.
    pub fn elements(&self) -> impl Iterator<Item = &Element> {
        let sequences = match self.body.as_deref() {
            Some([Element::Group { alternatives, .. }]) => alternatives,
            _ => self.body.as_slice(),
        };
        sequences.iter().flatten()
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Import {
    Library(Name),
    Path(Name),
    /// The path after `Extend:`.
    Base(Name),
}

#[derive(Clone, Debug)]
pub(crate) enum Layout {
    Regex(Name),
    Answer(Expression),
}

/// What a test runs.
#[derive(Clone, Debug)]
pub(crate) enum Subject {
    Input(String),
    /// A part whose kind is [`Kind::Query`].
    Query(Part),
}

#[derive(Clone, Debug)]
pub(crate) enum Expectation {
    Reject,
    /// With exactly these values, or with any if there are none.
    Accept(Vec<Expression>),
}

/// `hypotheses => body`. Without `=>` the body is empty.
#[derive(Clone, Debug, Default)]
pub(crate) struct Implication {
    /// The types and conditions among the hypotheses.
    pub premises: Vec<Premise>,
    pub hypotheses: Vec<Element>,
    pub body: Vec<Element>,
}

/// `pattern => variable in scope`.
#[derive(Clone, Debug)]
pub(crate) struct Binder {
    pub pattern: Part,
    pub variable: Part,
    pub scope: Vec<Name>,
}

/// `subject`, `subject => template` or `<subject, value> => template`.
#[derive(Clone, Debug)]
pub(crate) struct Show {
    pub subject: Expression,
    pub value: Option<Expression>,
    pub template: Option<Expression>,
}

#[derive(Clone, Debug)]
pub(crate) enum Property {
    Always(Implication),
    Never(Implication),
    Unique(Expression),
}

/// What can be made out in a broken item. A bracket that is left open closes where it must.
#[derive(Clone, Debug)]
pub(crate) enum Fragment {
    Premise(Premise),
    /// A rule's head is one of these too.
    Element(Element),
}

#[derive(Clone, Debug)]
pub(crate) enum Item {
    Name(Name),
    Start(Expression),
    Import(Import),
    Layout(Layout),
    Type {
        name: Name,
        regex: Name,
    },
    TokenKind {
        name: Name,
        regex: Name,
    },
    Description {
        name: Name,
        text: Name,
    },
    Rule(Rule),
    Test {
        subject: Subject,
        expectation: Expectation,
    },
    /// With what follows its `@`.
    Property(Option<Name>, Property),
    Binder(Binder),
    Show(Show),
    /// Something that a mistake was reported in.
    Broken(Vec<Fragment>),
}

impl Item {
    /// The elements of its body or its hypotheses and claim, at any depth.
    pub fn elements(&self) -> Vec<&Element> {
        let mut all = match self {
            Self::Rule(rule) => Vec::from_iter(rule.body.iter().flatten()),
            Self::Property(_, Property::Always(it) | Property::Never(it)) => {
                it.hypotheses.iter().chain(&it.body).collect()
            }
            _ => Vec::new(),
        };
        let mut done = 0;
        while let Some(&element) = all.get(done) {
            match element {
                Element::Group { alternatives, .. } => all.extend(alternatives.iter().flatten()),
                Element::Repetition(it) => all.extend([&it.item].into_iter().chain(&it.separator)),
                _ => {}
            }
            done += 1;
        }
        all
    }

    /// Its expressions that make or match values, each with whether it is run.
    pub fn expressions(&self) -> Vec<(&[Part], bool)> {
        use std::slice::from_ref;
        let mut all: Vec<(&[Part], bool)> = match self {
            Self::Start(answer) | Self::Property(_, Property::Unique(answer)) => {
                vec![(answer, true)]
            }
            Self::Rule(Rule { head, .. }) => vec![(&head.left, true), (&head.right, false)],
            Self::Binder(it) => {
                vec![(from_ref(&it.pattern), false), (from_ref(&it.variable), false)]
            }
            Self::Test { subject: Subject::Query(query), .. } => vec![(from_ref(query), false)],
            _ => Vec::new(),
        };
        for element in self.elements() {
            match element {
                Element::Text(part) => {
                    all.push((from_ref(part), matches!(part.kind, Kind::Token(_))))
                }
                Element::Pair(pair) => all.extend([(&pair.left[..], true), (&pair.right, false)]),
                Element::Choice { lefts, right, .. } => {
                    all.extend(lefts.iter().filter_map(|left| match left {
                        Left::Answer(answer) => Some((&answer[..], true)),
                        Left::Regex(_) => None,
                    }));
                    all.push((right, false));
                }
                _ => {}
            }
        }
        all
    }
}
