//! Resolves the names in one item, and checks that each thing stands where it may.

use indexmap::IndexMap;

use super::files::Parsed;
use super::lexicon::Declarations;
use super::rule::{
    self, Ahead, Condition, Element, Expression, Kind, Lookahead, Maker, Part, Rule, Variable,
};
use super::scope::{Meaning, Scopes};
use super::types::Purpose;
use crate::algebra::{Operator, Operators};
use crate::diagnostic::{Diagnostic, Error, MAX_ERRORS, Source, Span, nearest};
use crate::syntax::is_token_name;
use crate::syntax::token_name;
use crate::syntax::tree::{self, Premise};

const WILDCARD: &str = "`*` matches any answer in a pattern; terminals go in quotes, and to repeat A, run Star[A] or Plus[A] from `Import: Combinators`";

const AHEAD: &str =
    "`~` takes a string, a variable, a /regex/ or a token; a pair cannot be negated";

/// Parses all of `source` as one expression.
pub(super) fn parse_expression(source: &Source) -> Result<tree::Expression, Error> {
    crate::syntax::parse_expression(&source.text).map_err(|mistakes| {
        Error::new(mistakes.into_iter().map(|mistake| mistake.report(source)).collect())
    })
}

/// What the names in a rule can refer to.
pub(super) struct Surroundings<'a, 'm> {
    pub files: &'a [Parsed],
    pub scopes: &'a mut Scopes<'m>,
    pub declarations: &'a Declarations,
}

pub(super) struct Resolver<'a> {
    source: &'a Source,
    operators: &'a mut Operators,
    errors: &'a mut Vec<Diagnostic>,
    variables: IndexMap<String, Variable>,
    queries: usize,
    is_broken: bool,
    is_in_condition: bool,
}

impl<'a> Resolver<'a> {
    pub fn new(
        source: &'a Source,
        operators: &'a mut Operators,
        errors: &'a mut Vec<Diagnostic>,
    ) -> Self {
        let (variables, queries, is_broken, is_in_condition) = Default::default();
        Self { source, operators, errors, variables, queries, is_broken, is_in_condition }
    }

    pub fn error(&mut self, span: &Span, message: String, help: &str) {
        self.is_broken = true;
        if self.errors.len() < MAX_ERRORS {
            self.errors.push(Diagnostic::error(self.source, span, message).help(help));
        }
    }

    /// Reports each `*` in `written`, which is not matched against anything.
    fn refuse_wildcards(&mut self, written: &[tree::Part], place: &str) {
        for tree::Part { kind, span } in written {
            match kind {
                tree::Kind::Wildcard => {
                    self.error(span, format!("{place} cannot hold `*`"), WILDCARD)
                }
                tree::Kind::Operator(_, arguments) => {
                    arguments.iter().for_each(|argument| self.refuse_wildcards(argument, place));
                }
                tree::Kind::Query(meta, input) => {
                    self.refuse_wildcards(meta, place);
                    self.refuse_wildcards(input, place);
                }
                _ => {}
            }
        }
    }

    pub fn set_once<T>(
        &mut self,
        setting: &mut Option<(T, Span)>,
        key: &str,
        value: T,
        span: &Span,
    ) {
        match setting {
            Some((_, first)) => {
                let help =
                    format!("the first is on line {}; keep one", self.source.line(first.start));
                self.error(span, format!("this is a second {key}"), &help);
            }
            None => *setting = Some((value, span.clone())),
        }
    }

    fn variable(&mut self, name: &str, span: &Span) -> usize {
        let entry = self.variables.entry(name.to_owned());
        let index = entry.index();
        entry.or_insert_with(|| Variable {
            name: name.to_owned(),
            span: span.clone(),
            types: Vec::new(),
        });
        index
    }

    fn anonymous(&mut self, span: &Span) -> Kind {
        Kind::Variable(self.variable(&format!("*{}", self.variables.len()), span))
    }

    fn token(&mut self, text: &str) -> Operator {
        self.operators.intern(&token_name(text), 0)
    }

    fn expression(&mut self, written: &[tree::Part]) -> Expression {
        let mut expression = Vec::with_capacity(written.len());
        for tree::Part { kind, span } in written {
            let kind = match kind {
                tree::Kind::Terminals(text) if text.is_empty() => continue,
                tree::Kind::Terminals(text) => Kind::Terminals(text.clone()),
                tree::Kind::Variable(name) => Kind::Variable(self.variable(name, span)),
                tree::Kind::Token(text) => Kind::Operator(self.token(text), Vec::new()),
                tree::Kind::Wildcard if self.is_in_condition => Kind::Wildcard,
                tree::Kind::Wildcard => self.anonymous(span),
                tree::Kind::Operator(name, arguments) => Kind::Operator(
                    self.operators.intern(&name.text, arguments.len()),
                    arguments.iter().map(|argument| self.expression(argument)).collect(),
                ),
                tree::Kind::Query(meta, input) => {
                    let (meta, input) = (self.expression(meta), self.expression(input));
                    self.queries += 1;
                    Kind::Query { number: self.queries - 1, meta, input }
                }
            };
            expression.push(Part { kind, span: span.clone() });
        }
        expression
    }

    /// An expression without queries. `place` says where it stands.
    fn pattern(&mut self, written: &[tree::Part], place: &str) -> Expression {
        let pattern = self.expression(written);
        rule::for_each_part(&pattern, &mut |part| {
            if matches!(part.kind, Kind::Query { .. }) {
                let help = "a query may stand in a rule's value, or in a pair's left component";
                self.error(&part.span, format!("{place} cannot hold a query"), help);
            }
        });
        pattern
    }

    /// An expression without variables, which may hold queries.
    pub fn closed(&mut self, written: &[tree::Part]) -> Expression {
        self.refuse_wildcards(written, "an answer");
        let expression = self.expression(written);
        self.refuse_variables(&expression, "a variable has no value outside a rule");
        expression
    }

    fn refuse_variables(&mut self, expression: &[Part], message: &str) {
        for (variable, span) in rule::variables(expression) {
            if !self.variables[variable].is_anonymous() {
                self.error(span, message.to_owned(), "write out its value");
            }
        }
    }

    pub fn answer(&mut self, written: &[tree::Part], place: &str) -> Expression {
        self.refuse_wildcards(written, place);
        let answer = self.pattern(written, place);
        self.refuse_variables(&answer, &format!("{place} cannot hold a variable"));
        answer
    }

    pub fn rule(
        &mut self,
        written: &tree::Rule,
        (file, number): (usize, usize),
        span: &Span,
        around: &mut Surroundings,
    ) -> Option<Rule> {
        let mut conditions = Vec::new();
        for premise in &written.premises {
            match premise {
                Premise::Typed { variable, type_name } => {
                    let index = self.variable(&variable.text, &variable.span);
                    match around.scopes.find(type_name, file, around.files) {
                        Ok(Meaning::Type(id)) => self.variables[index].types.push(id),
                        Ok(Meaning::Any) => {}
                        broken => {
                            self.is_broken = true;
                            self.errors.extend(broken.err());
                        }
                    }
                }
                Premise::Differs { variable, other, span } => {
                    let variable = self.variable(&variable.text, &variable.span);
                    self.is_in_condition = true;
                    let other = self.pattern(other, "a condition");
                    self.is_in_condition = false;
                    conditions.push(Condition { variable, other, span: span.clone() });
                }
            }
        }
        let head = self.pattern(&written.head.left, "the left of a rule's head");
        self.refuse_wildcards(&written.head.right, "a rule's value");
        let value = self.expression(&written.head.right);
        let (mut elements, mut lookaheads) = (Vec::new(), Vec::new());
        for element in written.body.iter().flatten() {
            match element {
                tree::Element::Text(part) => elements.extend(self.text(part)),
                tree::Element::Pair(pair) => elements.push(self.pair(pair)),
                tree::Element::Lookahead { ahead, span } => {
                    let (ahead, before) = (self.ahead(ahead, span, around), elements.len());
                    self.is_broken |= ahead.is_none();
                    lookaheads.extend(ahead.map(|ahead| Lookahead {
                        before,
                        ahead,
                        span: span.clone(),
                    }));
                }
            }
        }
        let body = written.body.as_ref().map(|_| elements);
        let Ok([Part { kind: Kind::Operator(operator, arguments), .. }]) =
            <[Part; 1]>::try_from(head)
        else {
            let help = "terminals and concatenations have their rules already; name an operator, as in <S, #>";
            self.error(
                &written.head.span,
                "a rule's head must start with one operator".to_owned(),
                help,
            );
            return None;
        };
        let name = self.operators.name(operator);
        if is_token_name(name) || around.declarations.kinds.contains_key(&operator) {
            let message = format!("{name} is a token, so it cannot have rules");
            let help =
                "a token reads its text and then the layout; give this operator another name";
            self.error(&written.head.span, message, help);
        }
        (!self.is_broken).then(|| Rule {
            file,
            number,
            name: written.name.as_ref().map(|name| name.text.clone()),
            maker: Maker::Written,
            lookaheads,
            span: span.clone(),
            head_span: written.head.span.clone(),
            operator,
            arguments,
            value,
            body,
            variables: self.variables.values().cloned().collect(),
            conditions,
            queries: self.queries,
        })
    }

    /// A fixed token that stands bare is short for its pair.
    fn text(&mut self, written: &tree::Part) -> Option<Element> {
        let (text, place) = (std::slice::from_ref(written), "a body's text");
        self.refuse_wildcards(text, place);
        let part = self.pattern(text, place).pop()?;
        let (tree::Kind::Token(_), span) = (&written.kind, written.span.clone()) else {
            return Some(Element::Text(part));
        };
        let nowhere = span.end..span.end;
        let right = vec![Part { kind: self.anonymous(&nowhere), span: nowhere }];
        Some(Element::Pair { left: vec![part], right, span })
    }

    fn pair(&mut self, written: &tree::Pair) -> Element {
        self.refuse_wildcards(&written.left, "a pair's left component");
        Element::Pair {
            left: self.expression(&written.left),
            right: self.pattern(&written.right, "a pair's right component"),
            span: written.span.clone(),
        }
    }

    /// `None` if an error was reported about it.
    fn ahead(
        &mut self,
        written: &tree::Ahead,
        span: &Span,
        around: &mut Surroundings,
    ) -> Option<Ahead> {
        let mut text = |kind, span: &Span| {
            Some(Ahead::Text(self.expression(&[tree::Part { kind, span: span.clone() }])))
        };
        match written {
            tree::Ahead::Terminals(terminals) => {
                text(tree::Kind::Terminals(terminals.clone()), span)
            }
            tree::Ahead::Variable(name) => {
                text(tree::Kind::Variable(name.text.clone()), &name.span)
            }
            tree::Ahead::Regex(regex) => {
                let name = format!("/{}/", regex.text);
                around
                    .scopes
                    .add(&name, (regex, Purpose::Membership), self.source, self.errors)
                    .map(Ahead::Type)
            }
            tree::Ahead::Token(text) if text.is_empty() => {
                let help = "to rule out layout here, look ahead at what it starts with";
                self.error(span, "the lexer never reads the empty token".to_owned(), help);
                None
            }
            tree::Ahead::Token(text) => Some(Ahead::Token(self.token(text))),
            tree::Ahead::Kind(name) => {
                let operator = self.operators.intern(&name.text, 0);
                let is_kind = around.declarations.kinds.contains_key(&operator);
                if !is_kind && !around.scopes.has_gaps {
                    let kinds = around.declarations.kinds.keys().map(|&it| self.operators.name(it));
                    let help = match nearest(&name.text, kinds) {
                        Some(near) => format!("did you mean {near}?"),
                        None => AHEAD.to_owned(),
                    };
                    self.error(&name.span, format!("{} is not a kind of token", name.text), &help);
                }
                is_kind.then_some(Ahead::Token(operator))
            }
        }
    }
}
