//! Unbound rules (Definition 15), with every name resolved.

use crate::id::id;
use std::convert::Infallible;
use std::sync::Arc;

use super::types::TypeId;
use crate::algebra::{Operator, Token, term};
use crate::diagnostic::Span;

id! {
    /// A rule's place in its grammar's list.
    RuleId
}

id! {
    /// A token's place in its grammar's lexicon. At equal length the lexer reads the first.
    TokenId
}

/// A concatenation, with no `#` in it.
pub(crate) type Expression = Vec<Part>;

#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub kind: Kind,
    pub span: Span,
}

impl Part {
    /// The operator that it applies, if it is an application.
    pub fn operator(&self) -> Option<Operator> {
        match self.kind {
            Kind::Operator(operator, _) => Some(operator),
            _ => None,
        }
    }

    /// The arguments that it applies an operator to.
    pub fn arguments(&self) -> &[Expression] {
        match &self.kind {
            Kind::Operator(_, arguments) => arguments,
            _ => &[],
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    /// At least one.
    Terminals(String),
    /// By its place in [`Rule::variables`].
    Variable(usize),
    /// A `*` to the right of `!=`. Anywhere else it is a variable of its own.
    Wildcard,
    Operator(Operator, Vec<Expression>),
    /// A rule's queries are numbered from 0.
    Query {
        number: usize,
        meta: Expression,
        input: Expression,
    },
}

#[derive(Clone, Debug)]
pub(crate) enum Element {
    Text(Part),
    Pair { left: Expression, right: Expression, message: Option<Box<Message>>, span: Span },
}

/// What to report if a pair or a condition is to blame. No engine looks at it.
#[derive(Clone, Debug)]
pub(crate) struct Message {
    pub text: Expression,
    /// The variable after `@`, if there is one.
    pub subject: Expression,
}

impl Message {
    /// Each occurrence of a variable in it.
    pub fn variables(&self) -> impl Iterator<Item = (usize, &Span)> {
        [&self.text, &self.subject].into_iter().flat_map(|expression| variables(expression))
    }
}

impl Element {
    /// A pair without a message.
    pub fn pair(left: Expression, right: Expression, span: &Span) -> Self {
        Self::Pair { left, right, message: None, span: span.clone() }
    }

    pub fn message(&self) -> Option<&Message> {
        match self {
            Self::Text(_) => None,
            Self::Pair { message, .. } => message.as_deref(),
        }
    }

    /// What it reads, and the pattern that it matches.
    pub fn sides(&self) -> (&[Part], &[Part]) {
        match self {
            Self::Text(part) => (std::slice::from_ref(part), &[]),
            Self::Pair { left, right, .. } => (left, right),
        }
    }

    pub fn span(&self) -> &Span {
        match self {
            Self::Text(Part { span, .. }) | Self::Pair { span, .. } => span,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    /// Without its `&`. That of a `*` starts with `*`.
    pub name: String,
    /// Where it first appears.
    pub span: Span,
    /// It takes only what belongs to all of these.
    pub types: Vec<TypeId>,
}

impl Variable {
    pub fn is_anonymous(&self) -> bool {
        self.name.starts_with('*')
    }
}

/// `~ahead`, which generates nothing and so is no element of the body.
#[derive(Clone, Debug)]
pub(crate) struct Lookahead {
    /// How many elements stand before it.
    pub before: usize,
    pub ahead: Ahead,
    pub span: Span,
}

/// What the rest of the text may not start with.
#[derive(Clone, Debug)]
pub(crate) enum Ahead {
    /// Terminals or a variable. It is empty for `''`.
    Text(Expression),
    Type(TypeId),
    Token(Operator),
}

/// Where a rule comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Maker {
    Written,
    /// Its body is the token's text, and then the layout if there is one.
    Token(TokenId),
    /// Its body is the layout, if there is one.
    EmptyToken,
}

/// `&variable != other`.
#[derive(Clone, Debug)]
pub(crate) struct Condition {
    pub variable: usize,
    pub other: Expression,
    pub message: Option<Box<Message>>,
    pub span: Span,
    /// If it comes from `otherwise`, the rule above whose arguments it keeps out.
    pub rival: Option<RuleId>,
}

/// What a rule that a short form stands for does for the written rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// It is that rule again: for another alternative, or between other bounds of precedence.
    Version,
    /// It generates one of that rule's groups, so its premises are that rule's.
    Group,
    /// It only passes from one level of precedence to the next.
    Link,
}

/// Arguments that a rule with `otherwise` does not take: those that `head` does.
#[derive(Clone, Debug)]
pub(crate) struct Exclusion {
    pub rival: RuleId,
    /// The rival's head, with the types and conditions that are about that alone, and an empty body.
    pub head: Arc<Rule>,
}

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    /// By its place in [`super::Definition::files`].
    pub file: usize,
    /// Within its file, from 1. That of a token is 0.
    pub number: usize,
    /// What follows its `@`.
    pub name: Option<String>,
    pub maker: Maker,
    /// The written rule that it is made from, unless it has that rule's own number.
    pub expanded_from: Option<(RuleId, Role)>,
    pub span: Span,
    pub head_span: Span,
    pub operator: Operator,
    pub arguments: Vec<Expression>,
    pub value: Expression,
    /// `None` for `{}`.
    pub body: Option<Vec<Element>>,
    pub variables: Vec<Variable>,
    pub conditions: Vec<Condition>,
    /// Where conditions are numbered, these follow them.
    pub exclusions: Vec<Exclusion>,
    /// In order.
    pub lookaheads: Vec<Lookahead>,
    pub queries: usize,
}

impl Rule {
    pub fn elements(&self) -> &[Element] {
        self.body.as_deref().unwrap_or_default()
    }

    pub fn is_token(&self) -> bool {
        self.maker != Maker::Written
    }

    /// What people are shown for each of its variables.
    pub fn shown_names(&self) -> Vec<String> {
        let name = |it: &Variable| if it.is_anonymous() { "_".to_owned() } else { it.name.clone() };
        self.variables.iter().map(name).collect()
    }

    /// Whether it is made from a short form, and does this for the written rule.
    pub fn has_role(&self, role: Role) -> bool {
        self.expanded_from.is_some_and(|(_, own)| own == role)
    }

    /// The rule that its condition or exclusion at `place` leaves some arguments to, if it does.
    pub fn rival(&self, place: usize) -> Option<RuleId> {
        match self.conditions.get(place) {
            Some(condition) => condition.rival,
            None => Some(self.exclusions[place - self.conditions.len()].rival),
        }
    }

    /// Its head's arguments, both sides of each element, its value and the right of each condition.
    pub fn expressions(&self) -> impl Iterator<Item = &[Part]> {
        let sides = self.elements().iter().flat_map(|element| <[_; 2]>::from(element.sides()));
        let conditions = self.conditions.iter().map(|condition| &condition.other);
        let others = self.arguments.iter().chain([&self.value]).chain(conditions);
        sides.chain(others.map(Vec::as_slice))
    }

    /// Those of its conditions, and then those of its pairs.
    pub fn messages(&self) -> impl Iterator<Item = &Message> {
        let conditions = self.conditions.iter().filter_map(|it| it.message.as_deref());
        conditions.chain(self.elements().iter().filter_map(Element::message))
    }

    /// Its expressions that build answers: each pair's left component, and its value.
    pub fn built(&self) -> impl Iterator<Item = &[Part]> {
        let pairs = self.elements().iter().filter(|it| matches!(it, Element::Pair { .. }));
        pairs.map(|pair| pair.sides().0).chain([self.value.as_slice()])
    }

    /// The head's left component, with each variable as the [`Token::Unknown`] of its number.
    pub fn head_term(&self) -> Vec<Token> {
        let kind = Kind::Operator(self.operator, self.arguments.clone());
        open_term(&[Part { kind, span: self.head_span.clone() }])
    }

    /// The body, with each variable as the [`Token::Unknown`] of its number.
    pub fn body_term(&self) -> Vec<Token> {
        let mut term = Vec::new();
        let Ok(()) =
            write_elements::<Infallible>(self.elements(), &mut term, &mut |_, _| Ok(false));
        term
    }
}

/// Calls `visit` on every part of `expression` at any depth, a part before what it holds.
pub(crate) fn for_each_part<'a>(expression: &'a [Part], visit: &mut impl FnMut(&'a Part)) {
    for part in expression {
        visit(part);
        match &part.kind {
            Kind::Operator(_, arguments) => {
                arguments.iter().for_each(|argument| for_each_part(argument, visit));
            }
            Kind::Query { meta, input, .. } => {
                for_each_part(meta, visit);
                for_each_part(input, visit);
            }
            Kind::Terminals(_) | Kind::Variable(_) | Kind::Wildcard => {}
        }
    }
}

/// Gives every part of `expression` one span. All the spans of a rule lie in its own file.
pub(crate) fn move_to(expression: &mut [Part], span: &Span) {
    for part in expression {
        part.span = span.clone();
        if let Kind::Operator(_, arguments) = &mut part.kind {
            arguments.iter_mut().for_each(|argument| move_to(argument, span));
        }
    }
}

/// Each occurrence of a variable in `expression`.
pub(crate) fn variables(expression: &[Part]) -> Vec<(usize, &Span)> {
    let mut found = Vec::new();
    for_each_part(expression, &mut |part| {
        if let Kind::Variable(variable) = part.kind {
            found.push((variable, &part.span));
        }
    });
    found
}

pub(crate) fn has_wildcard(expression: &[Part]) -> bool {
    let mut found = false;
    for_each_part(expression, &mut |part| found |= matches!(part.kind, Kind::Wildcard));
    found
}

/// Appends `expression` to `term`. `substitute` sees each variable and query first, and says
/// whether it has written something in its place.
pub(crate) fn write_term<E>(
    expression: &[Part],
    term: &mut Vec<Token>,
    substitute: &mut impl FnMut(&Kind, &mut Vec<Token>) -> Result<bool, E>,
) -> Result<(), E> {
    for Part { kind, .. } in expression {
        match kind {
            Kind::Terminals(text) => term.extend(term::terminals(text)),
            Kind::Operator(operator, arguments) => {
                term.push(Token::applying(*operator, arguments.len()));
                for (index, argument) in arguments.iter().enumerate() {
                    write_term(argument, term, substitute)?;
                    term.push(if index + 1 < arguments.len() { Token::Next } else { Token::Close });
                }
            }
            Kind::Wildcard => term.push(Token::WILDCARD),
            _ if substitute(kind, term)? => {}
            Kind::Variable(variable) => term.push(Token::Unknown(*variable as u32)),
            Kind::Query { meta, input, .. } => {
                term.push(Token::Query);
                write_term(meta, term, substitute)?;
                term.push(Token::Next);
                write_term(input, term, substitute)?;
                term.push(Token::Close);
            }
        }
    }
    Ok(())
}

/// As [`write_term`], for the elements of a body.
pub(crate) fn write_elements<E>(
    elements: &[Element],
    term: &mut Vec<Token>,
    substitute: &mut impl FnMut(&Kind, &mut Vec<Token>) -> Result<bool, E>,
) -> Result<(), E> {
    for element in elements {
        match element {
            Element::Text(part) => write_term(std::slice::from_ref(part), term, substitute)?,
            Element::Pair { left, right, .. } => {
                term.push(Token::Pair);
                write_term(left, term, substitute)?;
                term.push(Token::Next);
                write_term(right, term, substitute)?;
                term.push(Token::Close);
            }
        }
    }
    Ok(())
}

/// `expression` with each variable as the [`Token::Unknown`] of its number.
pub(crate) fn open_term(expression: &[Part]) -> Vec<Token> {
    let mut term = Vec::new();
    let Ok(()) = write_term::<Infallible>(expression, &mut term, &mut |_, _| Ok(false));
    term
}
