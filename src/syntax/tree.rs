//! A `.rag` file as it was written.

use crate::diagnostic::Span;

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
    Variable(String),
    Operator(String, Vec<Expression>),
    Query(Expression, Expression),
}

#[derive(Clone, Debug)]
pub(crate) struct Pair {
    pub left: Expression,
    pub right: Expression,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum Element {
    Text(Part),
    Pair(Pair),
}

/// What stands before a rule's head.
#[derive(Clone, Debug)]
pub(crate) enum Premise {
    Typed { variable: Name, type_name: Name },
    Differs { variable: Name, other: Expression, span: Span },
}

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub premises: Vec<Premise>,
    pub head: Pair,
    /// `None` for `{}`.
    pub body: Option<Vec<Element>>,
}

#[derive(Clone, Debug)]
pub(crate) enum Import {
    Library(String),
    Path(String),
}

#[derive(Clone, Debug)]
pub(crate) enum Expectation {
    Reject,
    /// With exactly these values, or with any if there are none.
    Accept(Vec<Expression>),
}

#[derive(Clone, Debug)]
pub(crate) enum Item {
    Name(String),
    Start(Expression),
    Import(Import),
    Type { name: Name, regex: Name },
    Rule(Rule),
    Test { input: String, expectation: Expectation },
}
