//! Resolves the names in one item, and checks that each thing stands where it may.

mod body;

use indexmap::IndexMap;

use super::expand::Written;
use super::files::Parsed;
use super::lexicon::Declarations;
use super::rule::{self, Condition, Expression, Kind, Maker, Message, Part, Rule, Variable};
use super::scope::{Meaning, Scopes};
use super::shows::Form;
use crate::algebra::{Operator, Operators};
use crate::diagnostic::{Diagnostic, Error, MAX_ERRORS, Source, Span};
use crate::syntax::token_name;
use crate::syntax::tree::{self, Premise};
use crate::syntax::{SHOW, is_token_name};

const WILDCARD: &str = "`*` matches any answer in a pattern, and repeats the item of a body that it follows, as in <A, &a>*; terminals go in quotes";

/// The highest level of precedence.
const MAX_LEVEL: u64 = 1_000_000_000;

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

    fn message(&mut self, written: Option<&tree::Message>) -> Option<Box<Message>> {
        let tree::Message { text, subject } = written?;
        self.refuse_wildcards(text, "a message");
        let text = self.pattern(text, "a message");
        let subject = subject.iter().map(|tree::Name { text, span }| Part {
            kind: Kind::Variable(self.variable(text, span)),
            span: span.clone(),
        });
        Some(Box::new(Message { text, subject: subject.collect() }))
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

    pub fn show(
        &mut self,
        tree::Show { subject, value, template }: &tree::Show,
        span: &Span,
    ) -> Form {
        let Some(template) = template else {
            return Form::Syntax(self.answer(subject, "a `Show:` without `=>`"));
        };
        let mut pattern = self.pattern(subject, "what is shown");
        if !matches!(pattern[..], [Part { kind: Kind::Operator(..), .. }]) {
            self.error(span, "what is shown is one operator with its arguments".to_owned(), SHOW);
        }
        pattern.extend(value.iter().flat_map(|value| self.pattern(value, "what is shown")));
        for tree::Part { kind, span } in template {
            match kind {
                tree::Kind::Variable(name) if !self.variables.contains_key(name) => {
                    self.error(span, format!("&{name} is not in what is shown"), SHOW);
                }
                tree::Kind::Variable(_) | tree::Kind::Terminals(_) => {}
                _ => self.error(
                    span,
                    "only strings and variables can follow this `=>`".to_owned(),
                    SHOW,
                ),
            }
        }
        let template = self.expression(template);
        if value.is_some() {
            Form::Judgment { pattern, template }
        } else {
            Form::Term { pattern, template }
        }
    }

    pub fn rule(
        &mut self,
        written: &tree::Rule,
        (file, number): (usize, usize),
        span: &Span,
        around: &mut Surroundings,
    ) -> Option<Written> {
        let (mut conditions, mut level, mut otherwise) = (Vec::new(), None, None);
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
                Premise::Differs { variable, other, message, span } => {
                    let variable = self.variable(&variable.text, &variable.span);
                    self.is_in_condition = true;
                    let other = self.pattern(other, "a condition");
                    self.is_in_condition = false;
                    let (message, span) = (self.message(message.as_deref()), span.clone());
                    conditions.push(Condition { variable, other, message, span, rival: None });
                }
                Premise::Level(own) => {
                    if own.number > MAX_LEVEL {
                        let message = format!("this level is higher than the limit of {MAX_LEVEL}");
                        self.error(&own.span, message, "only the order of the levels matters");
                    }
                    self.set_once(&mut level, "level for this rule", own.clone(), &own.span);
                }
                Premise::Otherwise(span) => self.set_once(&mut otherwise, "`otherwise`", (), span),
            }
        }
        let head = self.pattern(&written.head.left, "the left of a rule's head");
        self.refuse_wildcards(&written.head.right, "a rule's value");
        let value = self.expression(&written.head.right);
        let body = self.items(written.body.as_deref().unwrap_or_default(), around);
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
        let rule = Rule {
            file,
            number,
            name: written.name.as_ref().map(|name| name.text.clone()),
            maker: Maker::Written,
            expanded_from: None,
            lookaheads: Vec::new(),
            span: span.clone(),
            head_span: written.head.span.clone(),
            operator,
            arguments,
            value,
            body: written.body.as_ref().map(|_| Vec::new()),
            variables: self.variables.values().cloned().collect(),
            conditions,
            exclusions: Vec::new(),
            queries: self.queries,
        };
        let (level, otherwise) = (level.map(|(it, _)| it), otherwise.map(|((), span)| span));
        (!self.is_broken).then_some(Written { rule, body, level, otherwise })
    }

    /// As [`Self::rule`], for one that is made of a property, and so may have no short form.
    pub fn plain_rule(
        &mut self,
        written: &tree::Rule,
        (file, span): (usize, &Span),
        around: &mut Surroundings,
    ) -> Option<Rule> {
        use tree::Element::{Lookahead, Pair, Text};
        let body = written.body.iter().flatten();
        for short in body.filter(|it| !matches!(it, Text(_) | Pair(_) | Lookahead { .. })) {
            let message = "a property cannot hold a group, a repetition or a regex".to_owned();
            self.error(
                short.span(),
                message,
                "put it in a rule, and run that rule's operator here",
            );
        }
        self.rule(written, (file, 0), span, around).map(Written::into_plain)
    }
}
