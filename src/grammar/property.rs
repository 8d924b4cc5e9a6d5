//! `Always:`, `Never:` and `Unique:`, and the patterns that callers give as text.
//!
//! `<a, pattern> => pairs` becomes two rules, so that it binds and runs just as a rule does:
//!
//! ```text
//! <Property_Given[pattern], Property[variables]> -> #
//! <Property[variables], #> -> pairs
//! ```
//!
//! They are kept apart from the grammar's own, and added to a copy of it when the property is run.

use std::borrow::Cow;

use indexmap::IndexMap;

use super::expand::extend::with_bases;
use super::lexicon::Declarations;
use super::resolver::{Resolver, Surroundings, parse_expression};
use super::rule::{self, Expression, Rule};
use super::scope::Scopes;
use super::statement::{Claim, Conditional, Statement};
use super::{Case, Definition, binding};
use crate::algebra::Operators;
use crate::diagnostic::{Diagnostic, Error, MAX_ERRORS, Source, Span};
use crate::limits::{Meter, untimed};
use crate::syntax::tree::{self, Item, Kind, Name, Pair, Part};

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

    /// This grammar with each property as a rule that a test runs, which is how the lints see it.
    pub fn with_properties_as_tests(&self) -> Cow<'_, Self> {
        let own = || self.properties.iter().filter(|it| it.file == 0);
        if own().next().is_none() {
            return Cow::Borrowed(self);
        }
        let mut extended = self.with_rules(own().map(|it| it.whole.clone()));
        extended.cases.extend(own().map(|Statement { line, whole, .. }| {
            let part = |kind| vec![rule::Part { kind, span: whole.span.clone() }];
            let meta = part(rule::Kind::Operator(whole.operator, Vec::new()));
            let query = part(rule::Kind::Query { number: 0, meta, input: Vec::new() });
            Case { line: *line, input: String::new(), query, accept: true, values: Vec::new() }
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
        let Item::Property(property) = item else { continue };
        if errors.len() >= MAX_ERRORS || !around.scopes.meter.admit(0) {
            break;
        }
        let (given, body) = match property {
            tree::Property::Always(it) | tree::Property::Never(it) => {
                (it.given.clone(), &it.body[..])
            }
            tree::Property::Unique(left) => {
                let right = vec![Part { kind: Kind::Wildcard, span: span.end..span.end }];
                let start = left.first().map_or(span.end, |part| part.span.start);
                (Pair { left: left.clone(), right, message: None, span: start..span.end }, &[][..])
            }
        };
        let earlier = errors.len();
        let subject =
            Resolver::new(source, operators, errors).answer(&given.left, "a property's subject");
        // Each mistake is reported once, in the first rule that has it.
        let [whole, given, then] = rules_for(&given, body, (&name, span)).map(|written| {
            let mut resolver =
                (errors.len() == earlier).then(|| Resolver::new(source, operators, errors))?;
            let rule = resolver.plain_rule(&written, (file, span), &mut around)?;
            errors.extend(binding::check(&rule, &around.scopes.types, source, around.scopes.meter));
            Some(rule)
        });
        let (Some(whole), Some(given), Some(then)) = (whole, given, then) else { continue };
        let conditional = Box::new(Conditional { given, then });
        let claim = match property {
            tree::Property::Always(_) => Claim::Always(conditional),
            tree::Property::Never(_) => Claim::Never(conditional),
            tree::Property::Unique(_) => Claim::Unique,
        };
        statements.push(Statement { file, line: source.line(span.start), subject, claim, whole });
    }
    statements
}

/// The whole of a property as one rule, and its two halves.
fn rules_for(given: &Pair, body: &[tree::Element], (name, span): (&str, &Span)) -> [tree::Rule; 3] {
    let mut variables = IndexMap::new();
    gather_variables(&given.right, &mut variables);
    let then = apply(name, variables.into_values().map(|it| vec![it.clone()]).collect(), span);
    let rule = |left, right, body| tree::Rule {
        name: None,
        premises: Vec::new(),
        head: Pair { left, right, message: None, span: given.span.clone() },
        body: Some(body),
    };
    let whole = apply(&format!("{name}_{}", span.start), Vec::new(), span);
    let matched = apply(&format!("{name}_Given"), vec![given.right.clone()], span);
    [
        rule(whole, Vec::new(), [&[tree::Element::Pair(given.clone())], body].concat()),
        rule(matched, then.clone(), Vec::new()),
        rule(then, Vec::new(), body.to_vec()),
    ]
}

fn apply(name: &str, arguments: Vec<tree::Expression>, span: &Span) -> tree::Expression {
    let name = Name { text: name.to_owned(), span: span.clone() };
    vec![Part { kind: Kind::Operator(name, arguments), span: span.clone() }]
}

fn gather_variables<'a>(pattern: &'a [Part], variables: &mut IndexMap<&'a str, &'a Part>) {
    for part in pattern {
        match &part.kind {
            Kind::Variable(name) => _ = variables.entry(name).or_insert(part),
            Kind::Operator(_, arguments) => {
                arguments.iter().for_each(|argument| gather_variables(argument, variables));
            }
            _ => {}
        }
    }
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
