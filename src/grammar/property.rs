//! `Always:`, `Never:` and `Unique:`, and the patterns that callers give as text.

use std::borrow::Cow;

use super::expand::extend::with_bases;
use super::lexicon::Declarations;
use super::resolver::{Resolver, Surroundings, parse_expression};
use super::rule::{self, Expression, Rule};
use super::scope::Scopes;
use super::shows::Form;
use super::statement::{Claim, Statement};
use super::{Case, Definition, binding};
use crate::algebra::Operators;
use crate::diagnostic::{Diagnostic, Error, MAX_ERRORS, Source, Span};
use crate::limits::{Meter, untimed};
use crate::syntax::tree::{self, Element, Item, Kind, Name, Pair, Part, Premise};

/// What the rules that a property makes are named after, unless the grammar has that word in it.
const NAME: &str = "Property";

impl Definition {
    /// This grammar with more rules, whose fixed tokens do not count for the lexer.
    pub fn with_rules(&self, rules: impl IntoIterator<Item = Rule>) -> Self {
        let mut extended = self.clone();
        extended.rules.extend(rules);
        extended.index_rules();
        extended
    }

    /// This grammar as the lints see it: with each property as a rule that a test runs, and with a
    /// test for each syntax that values are shown by.
    pub fn with_properties_as_tests(&self) -> Cow<'_, Self> {
        if self.properties.is_empty() && self.shows.is_empty() {
            return Cow::Borrowed(self);
        }
        let mut extended = self.with_rules(self.properties.iter().map(|it| it.whole.clone()));
        let properties = self.properties.iter().map(|Statement { whole, .. }| {
            let kind = rule::Kind::Operator(whole.operator, Vec::new());
            (vec![rule::Part { kind, span: whole.span.clone() }], (whole.file, whole.span.clone()))
        });
        let syntaxes = self.shows.iter().filter_map(|show| match &show.form {
            Form::Syntax(answer) => Some((answer.clone(), show.place.clone())),
            _ => None,
        });
        extended.cases.extend(properties.chain(syntaxes).map(|(mut meta, (file, mut span))| {
            // A test stands in the loaded file.
            if file != 0 {
                span = 0..0;
                rule::move_to(&mut meta, &span);
            }
            let (line, kind) = (
                self.files[0].source.line(span.start),
                rule::Kind::Query { number: 0, meta, input: Vec::new() },
            );
            let query = vec![rule::Part { kind, span }];
            Case { line, input: String::new(), query, accept: true, values: Vec::new() }
        }));
        Cow::Owned(extended)
    }
}

/// The properties of the loaded file, and then of those that it extends.
pub(super) fn statements(
    mut around: Surroundings,
    operators: &mut Operators,
    errors: &mut Vec<Diagnostic>,
) -> Vec<Statement> {
    let (files, mut statements) = (around.files, Vec::new());
    let mut name = NAME.to_owned();
    while around.scopes.meter.admit(0) && files.iter().any(|it| it.file.source.text.contains(&name))
    {
        name.push('_');
    }
    let items = |file: usize| files[file].items.iter().map(move |item| (file, item));
    for (file, (item, span)) in with_bases(files).into_iter().flat_map(items) {
        let source = &files[file].file.source;
        let Item::Property(own_name, property) = item else { continue };
        if errors.len() >= MAX_ERRORS || !around.scopes.meter.admit(0) {
            break;
        }
        let unique;
        let (claim, implication) = match property {
            tree::Property::Always(it) => (Claim::Always, it),
            tree::Property::Never(it) => (Claim::Never, it),
            tree::Property::Unique(left) => {
                let right = vec![Part { kind: Kind::Wildcard, span: span.end..span.end }];
                let start = left.first().map_or(span.end, |part| part.span.start);
                let pair = Pair { left: left.clone(), right, message: None, span: start..span.end };
                unique = tree::Implication {
                    hypotheses: vec![Element::Pair(pair)],
                    ..Default::default()
                };
                (Claim::Unique, &unique)
            }
        };
        let tree::Implication { premises, hypotheses, body } = implication;
        let earlier = errors.len();
        let mut resolver = Resolver::new(source, operators, errors);
        for premise in premises {
            if let Premise::Level(tree::Level { span, .. }) | Premise::Otherwise(span) = premise {
                resolver.error(
                    span,
                    "only a rule can have this".to_owned(),
                    "a property takes types and conditions",
                );
            }
        }
        let Some(Element::Pair(subject)) = hypotheses.first() else {
            let help = "its sentences are those of that pair, as in `Always: <Program, &value> => <Check[&value]>`";
            let place = hypotheses.first().map_or(span, Element::span);
            resolver.error(place, "a property's first hypothesis is a plain pair".to_owned(), help);
            continue;
        };
        resolver.answer(&subject.left, "a property's subject");
        let left = apply(&format!("{name}_{}", span.start), Vec::new(), span);
        let head = Pair { left, right: Vec::new(), message: None, span: subject.span.clone() };
        let (name, body) = (own_name.clone(), Some([&hypotheses[..], body].concat()));
        let written = tree::Rule { name, premises: premises.clone(), head, body };
        // Each mistake is reported once.
        let whole = (errors.len() == earlier).then(|| {
            Resolver::new(source, operators, errors).plain_rule(&written, (file, span), &mut around)
        });
        let Some(whole) = whole.flatten() else { continue };
        let hypotheses =
            hypotheses.iter().filter(|it| !matches!(it, Element::Lookahead { .. })).count();
        let statement = Statement { file, line: source.line(span.start), claim, whole, hypotheses };
        let check = |rule| binding::check(rule, &around.scopes.types, source, around.scopes.meter);
        errors.extend(check(&statement.whole));
        if errors.len() == earlier {
            // The hypotheses may need nothing that only the claim binds.
            let operator = statement.whole.operator;
            let [given, _] = statement.cut(hypotheses, operator, |_| operator);
            errors.extend(binding::check(
                &given,
                &around.scopes.types,
                source,
                around.scopes.meter,
            ));
        }
        // One with the name of a base's takes its place.
        let is_taken = |it: &Statement| {
            it.file != file && it.whole.name.is_some() && it.whole.name == statement.whole.name
        };
        if !statements.iter().any(is_taken) {
            statements.push(statement);
        }
    }
    statements
}

fn apply(name: &str, arguments: Vec<tree::Expression>, span: &Span) -> tree::Expression {
    let name = Name { text: name.to_owned(), span: span.clone() };
    vec![Part { kind: Kind::Operator(name, arguments), span: span.clone() }]
}

/// Reads a pattern, as the right component of a pair is read.
pub(crate) fn read_pattern(
    source: &Source,
    operators: &mut Operators,
) -> Result<Expression, Error> {
    let right = parse_expression(source)?;
    let (span, mut errors) = (0..source.text.len(), Vec::new());
    let pair = |left, right| Pair { left, right, message: None, span: span.clone() };
    let body = Some(vec![tree::Element::Pair(pair(Vec::new(), right))]);
    let head = pair(apply(NAME, Vec::new(), &span), Vec::new());
    let written = tree::Rule { name: None, premises: Vec::new(), head, body };
    let meter = &Meter::new(&untimed());
    let (scopes, declarations) =
        (&mut Scopes::new(&mut [], meter, &mut errors), &Declarations::default());
    let mut around = Surroundings { files: &[], scopes, declarations };
    let rule =
        Resolver::new(source, operators, &mut errors).plain_rule(&written, (0, &span), &mut around);
    rule.map(|rule| rule.elements()[0].sides().1.to_vec()).ok_or_else(|| Error::new(errors))
}
