//! Resolves the names in parsed files, and checks that each thing stands where it may.

use std::sync::Arc;

use indexmap::IndexMap;

use super::files::Parsed;
use super::rule::{self, Condition, Element, Expression, Kind, Part, Rule, Variable};
use super::scope::{Meaning, Scopes};
use super::{Case, Definition, binding, layout};
use crate::algebra::{Operators, Token};
use crate::diagnostic::{Diagnostic, Error, MAX_ERRORS, Source, Span};
use crate::syntax::tree::{self, Expectation, Item, Premise, Subject};

const WILDCARD: &str = "`*` matches any answer in a pattern; terminals go in quotes, and to repeat A, run Star[A] or Plus[A] from `Import: Combinators`";

pub(super) fn resolve(mut files: Vec<Parsed>, errors: &mut Vec<Diagnostic>) -> Definition {
    let scopes = Scopes::new(&mut files, errors);
    let mut operators = Operators::default();
    let mut rules = Vec::new();
    for (file, parsed) in files.iter().enumerate() {
        let written = parsed.items.iter().filter_map(|(item, span)| match item {
            Item::Rule(rule) => Some((rule, span)),
            _ => None,
        });
        for (index, (written, span)) in written.enumerate() {
            if errors.len() >= MAX_ERRORS {
                break;
            }
            let (source, earlier) = (&parsed.file.source, errors.len());
            let mut resolver = Resolver::new(source, &mut operators, errors);
            let find_type = |name: &tree::Name| scopes.find(name, file, &files);
            if let Some(rule) = resolver.rule(written, (file, index + 1), span, find_type) {
                errors.extend(binding::check(&rule, &scopes.types, source));
                rules.push(rule);
            }
            if errors.len() > earlier {
                layout::blame(&mut errors[earlier], source, written, span);
            }
        }
    }
    for parsed in &files {
        let mut resolver = Resolver::new(&parsed.file.source, &mut operators, errors);
        for (item, span) in &parsed.items {
            match item {
                Item::Layout(_) => resolver.unsupported(span, "layout"),
                Item::TokenKind { .. } => resolver.unsupported(span, "a kind of token"),
                Item::Property(_) => resolver.unsupported(span, "a property"),
                Item::Test { subject: Subject::Query(_), .. } => {
                    resolver.unsupported(span, "a test of a query");
                }
                _ => {}
            }
        }
    }
    let root = &files[0];
    let header = Header::read(root, &mut Resolver::new(&root.file.source, &mut operators, errors));
    let rules_of = rule_function(&rules, &operators, &files, errors);
    let first_head = rules.first().filter(|rule| rule.file == 0).map(Rule::head_term);
    let is_closed =
        |head: &Vec<Token>| !head.iter().any(|token| matches!(token, Token::Unknown(_)));
    let written_start = header.start.map(|(start, _)| start);
    Definition {
        name: header.name.map_or_else(|| root.file.label.clone(), |(name, _)| name),
        start: written_start.as_deref().map(rule::open_term).or(first_head.filter(is_closed)),
        written_start,
        files: files.into_iter().map(|parsed| parsed.file).collect(),
        operators: Arc::new(operators),
        types: scopes.types.into(),
        rules,
        rules_of,
        cases: header.cases,
    }
}

/// Reads an expression without variables. Its queries are numbered as a rule's are.
pub(crate) fn closed_expression(
    source: &Source,
    operators: &mut Operators,
) -> Result<Expression, Error> {
    let written = crate::syntax::parse_expression(&source.text).map_err(|mistakes| {
        Error::new(mistakes.into_iter().map(|mistake| mistake.report(source)).collect())
    })?;
    let mut errors = Vec::new();
    let mut resolver = Resolver::new(source, operators, &mut errors);
    resolver.refuse_wildcards(&written, "an answer");
    let expression = resolver.expression(&written);
    for (_, span) in rule::variables(&expression).into_iter().take(MAX_ERRORS) {
        errors.push(Diagnostic::error(source, span, "a variable has no value outside a rule"));
    }
    if errors.is_empty() { Ok(expression) } else { Err(Error::new(errors)) }
}

/// Each operator's rules, which must all come from one file.
fn rule_function(
    rules: &[Rule],
    operators: &Operators,
    files: &[Parsed],
    errors: &mut Vec<Diagnostic>,
) -> Vec<Vec<usize>> {
    let mut rules_of = vec![Vec::new(); operators.len()];
    for (id, rule) in rules.iter().enumerate() {
        let earlier: &mut Vec<usize> = &mut rules_of[rule.operator.index()];
        if earlier.last().is_some_and(|&last| rules[last].file != rule.file) {
            let first = &rules[earlier[0]];
            let (here, there) = (&files[first.file].file.source, &files[rule.file].file.source);
            let operator = operators.outline(rule.operator);
            let message = format!("{operator} has rules in both {} and {}", here.name, there.name);
            errors.push(
                Diagnostic::error(here, &first.head_span, message)
                    .help("all rules of an operator come from one file; rename one of the two")
                    .note(there, &rule.head_span, "the other rules start here"),
            );
        }
        earlier.push(id);
    }
    rules_of
}

/// What counts in the loaded file alone.
#[derive(Default)]
struct Header {
    name: Option<(String, Span)>,
    start: Option<(Expression, Span)>,
    cases: Vec<Case>,
}

impl Header {
    fn read(root: &Parsed, resolver: &mut Resolver) -> Self {
        let mut header = Self::default();
        for (item, span) in &root.items {
            match item {
                Item::Name(name) => {
                    resolver.set_once(&mut header.name, "Name:", name.text.clone(), span)
                }
                Item::Start(start) => {
                    let start = resolver.answer(start, "the start");
                    resolver.set_once(&mut header.start, "Start:", start, span);
                }
                Item::Test { subject: Subject::Input(input), expectation } => {
                    let (accept, values) = match expectation {
                        Expectation::Accept(values) => (true, values.as_slice()),
                        Expectation::Reject => (false, &[][..]),
                    };
                    let answer = |value: &tree::Expression| {
                        rule::open_term(&resolver.answer(value, "a test's value"))
                    };
                    let (line, input) = (root.file.source.line(span.start), input.clone());
                    header.cases.push(Case {
                        line,
                        input,
                        accept,
                        values: values.iter().map(answer).collect(),
                    });
                }
                _ => {}
            }
        }
        header
    }
}

struct Resolver<'a> {
    source: &'a Source,
    operators: &'a mut Operators,
    errors: &'a mut Vec<Diagnostic>,
    variables: IndexMap<String, Variable>,
    queries: usize,
    is_broken: bool,
}

impl<'a> Resolver<'a> {
    fn new(
        source: &'a Source,
        operators: &'a mut Operators,
        errors: &'a mut Vec<Diagnostic>,
    ) -> Self {
        Self { source, operators, errors, variables: IndexMap::new(), queries: 0, is_broken: false }
    }

    fn error(&mut self, span: &Span, message: String, help: &str) {
        self.is_broken = true;
        if self.errors.len() < MAX_ERRORS {
            self.errors.push(Diagnostic::error(self.source, span, message).help(help));
        }
    }

    fn unsupported(&mut self, span: &Span, what: &str) {
        self.error(span, format!("{what} is not supported yet"), "leave it out");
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

    fn set_once<T>(&mut self, setting: &mut Option<(T, Span)>, key: &str, value: T, span: &Span) {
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

    fn expression(&mut self, written: &[tree::Part]) -> Expression {
        let mut expression = Vec::with_capacity(written.len());
        for tree::Part { kind, span } in written {
            let kind = match kind {
                tree::Kind::Terminals(text) if text.is_empty() => continue,
                tree::Kind::Terminals(text) => Kind::Terminals(text.clone()),
                tree::Kind::Variable(name) => Kind::Variable(self.variable(name, span)),
                tree::Kind::Token(_) => {
                    self.unsupported(span, "a token");
                    continue;
                }
                tree::Kind::Wildcard => {
                    self.unsupported(span, "a wildcard");
                    continue;
                }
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

    fn answer(&mut self, written: &[tree::Part], place: &str) -> Expression {
        self.refuse_wildcards(written, place);
        let answer = self.pattern(written, place);
        for (_, span) in rule::variables(&answer) {
            self.error(span, format!("{place} cannot hold a variable"), "write out its value");
        }
        answer
    }

    fn rule(
        &mut self,
        written: &tree::Rule,
        (file, number): (usize, usize),
        span: &Span,
        find_type: impl Fn(&tree::Name) -> Result<Meaning, Diagnostic>,
    ) -> Option<Rule> {
        if let Some(name) = &written.name {
            self.unsupported(&name.span, "a rule's name");
        }
        let mut conditions = Vec::new();
        for premise in &written.premises {
            match premise {
                Premise::Typed { variable, type_name } => {
                    let index = self.variable(&variable.text, &variable.span);
                    match find_type(type_name) {
                        Ok(Meaning::Type(id)) => self.variables[index].types.push(id),
                        Ok(Meaning::Any) => {}
                        broken => {
                            self.is_broken = true;
                            self.errors.extend(broken.err());
                        }
                    }
                }
                Premise::Differs { variable, other, span } => conditions.push(Condition {
                    variable: self.variable(&variable.text, &variable.span),
                    other: self.pattern(other, "a condition"),
                    span: span.clone(),
                }),
            }
        }
        let head = self.pattern(&written.head.left, "the left of a rule's head");
        self.refuse_wildcards(&written.head.right, "a rule's value");
        let value = self.expression(&written.head.right);
        let body = (written.body.as_ref())
            .map(|body| body.iter().filter_map(|element| self.element(element)).collect());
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
        (!self.is_broken).then(|| Rule {
            file,
            number,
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

    fn element(&mut self, written: &tree::Element) -> Option<Element> {
        match written {
            tree::Element::Text(part) => {
                let (text, place) = (std::slice::from_ref(part), "a body's text");
                self.refuse_wildcards(text, place);
                self.pattern(text, place).pop().map(Element::Text)
            }
            tree::Element::Pair(pair) => {
                self.refuse_wildcards(&pair.left, "a pair's left component");
                Some(Element::Pair {
                    left: self.expression(&pair.left),
                    right: self.pattern(&pair.right, "a pair's right component"),
                    span: pair.span.clone(),
                })
            }
            tree::Element::Lookahead { span, .. } => {
                self.unsupported(span, "a lookahead");
                None
            }
        }
    }
}
