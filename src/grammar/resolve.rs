//! From parsed files to a [`Definition`].

use std::sync::Arc;

use super::expand::{self, Family, Namer, binders, extend, groups, otherwise, precedence};
use super::files::{Opened, Parsed, Root, YIELDING};
use super::lexicon::{Declarations, Layout};
use super::resolver::{Resolver, Surroundings, parse_expression};
use super::rule::{self, Expression, Rule};
use super::scope::Scopes;
use super::tokens::in_reading_order;
use super::types::Purpose;
use super::{Case, Definition, descriptions, indentation, property, shows};
use crate::algebra::{Operators, Token};
use crate::diagnostic::{Diagnostic, Error, MAX_ERRORS, Source, Span};
use crate::limits::{Limits, Meter, untimed};
use crate::sorting::Order;
use crate::syntax::tree::{self, Expectation, Item, Subject};

impl Definition {
    pub fn load(root: Root<'_>) -> Result<Self, Error> {
        Self::load_within(root, &untimed())
    }

    pub fn load_within(root: Root<'_>, limits: &Limits) -> Result<Self, Error> {
        root.open(&Default::default(), limits)?.into_definition()
    }
}

impl Opened {
    pub(super) fn into_definition(self) -> Result<Definition, Error> {
        let (definition, errors) = self.resolve()?;
        if errors.is_empty() { Ok(definition) } else { Err(Error::new(errors)) }
    }

    /// The grammar, which is only fit to run if there are no errors. It fails only at a limit.
    pub fn resolve(mut self) -> Result<(Definition, Vec<Diagnostic>), Diagnostic> {
        let definition = resolve(self.files, &self.meter, &mut self.errors);
        Diagnostic::unless_stopped(&definition.files[0].source.name, &self.meter)?;
        Ok((definition, self.errors))
    }
}

fn resolve(mut files: Vec<Parsed>, meter: &Meter, errors: &mut Vec<Diagnostic>) -> Definition {
    files.extend(binders::expand(&files, meter, errors));
    let (mut scopes, mut operators) =
        (Scopes::new(&mut files, meter, errors), Operators::default());
    let mut declarations = Declarations::of_kinds(&files, &mut scopes, &mut operators, errors);
    let around = Surroundings { files: &files, scopes: &mut scopes, declarations: &declarations };
    let mut namer = Namer::new(&files);
    let mut families = families(around, &mut operators, &mut namer, errors);
    declarations.layout = layout(&files, &mut scopes, &mut operators, errors);
    let root = &files[0];
    let header = Header::read(root, &mut operators, errors);
    let around = Surroundings { files: &files, scopes: &mut scopes, declarations: &declarations };
    let properties = property::statements(around, &mut operators, errors);
    let shows = shows::read(&files, &mut operators, errors);
    extend::replace(&mut families, &files, errors);
    keep_to_one_file(&mut families, &operators, &files, errors);
    otherwise::restrict(&mut families, (&files, &scopes), errors);
    let (rules, levels) = expand::in_order(families, &mut namer);
    let first_head = rules.first().filter(|rule| rule.file == 0).map(Rule::head_term);
    let is_closed =
        |head: &Vec<Token>| !head.iter().any(|token| matches!(token, Token::Unknown(_)));
    let written_start = (header.start.map(|(start, _)| start))
        .or_else(|| extend::start(&files, &mut operators, errors));
    let descriptions = descriptions::read(&files, errors);
    declarations.regexes = scopes.regexes;
    let mut definition = Definition {
        name: header.name.map_or_else(|| root.file.label.clone(), |(name, _)| name),
        start: written_start.as_deref().map(rule::open_term).or(first_head.filter(is_closed)),
        written_start,
        files: files.into_iter().map(|parsed| parsed.file).collect(),
        operators: Arc::new(operators),
        types: scopes.types.into(),
        rules,
        helpers: Arc::default(),
        unlevelled: None,
        rules_of: Vec::new(),
        cases: header.cases,
        properties,
        shows,
        declarations,
        descriptions,
        lexicon: Arc::default(),
    };
    if meter.admit(0) {
        definition.define_tokens(Vec::new());
        meter.admit(definition.lexicon.lexer.map_or(0, |lexer| definition.types[lexer].memory()));
        precedence::expand(&mut definition, &levels, (&mut namer, meter), errors);
    }
    for rule in definition.rules.iter_mut().filter(|it| !it.is_token()) {
        rule.number +=
            if definition.files[rule.file].is_generated { namer.last_number() } else { 0 };
    }
    definition.helpers = Arc::new(namer.into_helpers());
    definition
}

/// Reads an expression without variables. Its queries are numbered as a rule's are.
pub(crate) fn closed_expression(
    source: &Source,
    operators: &mut Operators,
) -> Result<Expression, Error> {
    let written = parse_expression(source)?;
    let mut errors = Vec::new();
    let expression = Resolver::new(source, operators, &mut errors).closed(&written);
    if errors.is_empty() { Ok(expression) } else { Err(Error::new(errors)) }
}

fn families(
    mut around: Surroundings,
    operators: &mut Operators,
    namer: &mut Namer,
    errors: &mut Vec<Diagnostic>,
) -> Vec<Family> {
    let mut families = Vec::new();
    for (file, parsed) in around.files.iter().enumerate() {
        let written = parsed.items.iter().filter_map(|(item, span)| match item {
            Item::Rule(rule) => Some((rule, span)),
            _ => None,
        });
        for (index, (written, span)) in written.enumerate() {
            if errors.len() >= MAX_ERRORS || !around.scopes.meter.admit(0) {
                break;
            }
            let (source, earlier) = (&parsed.file.source, errors.len());
            let mut resolver = Resolver::new(source, operators, errors);
            if let Some(rule) = resolver.rule(written, (file, index + 1), span, &mut around) {
                let scopes = &mut *around.scopes;
                families.extend(groups::expand(
                    rule,
                    groups::Setting { source, scopes, operators, namer, errors },
                ));
            }
            if errors.len() > earlier {
                indentation::blame(&mut errors[earlier], source, written, span);
            }
        }
    }
    families
}

/// The one `Layout:` of all the files, with its place.
fn layout(
    files: &[Parsed],
    scopes: &mut Scopes,
    operators: &mut Operators,
    errors: &mut Vec<Diagnostic>,
) -> Option<(Layout, (usize, Span))> {
    let lines = in_reading_order(files).into_iter().filter_map(|(file, item, span)| match item {
        Item::Layout(layout) => Some((file, layout, span)),
        _ => None,
    });
    let mut lines = Vec::from_iter(lines);
    extend::keep_prevailing(&mut lines, |it| it.0, files);
    let mut lines = lines.into_iter();
    let (file, written, span) = lines.next()?;
    let source = &files[file].file.source;
    errors.extend(lines.take(MAX_ERRORS).map(|(other, _, second)| {
        Diagnostic::error(&files[other].file.source, second, "this is a second Layout:")
            .help("a grammar with all its imports has one; keep one")
            .note(source, span, "the first is here")
    }));
    let layout = match written {
        tree::Layout::Answer(answer) => {
            Layout::Answer(Resolver::new(source, operators, errors).answer(answer, "the layout"))
        }
        tree::Layout::Regex(regex) => {
            let one = scopes.add("layout", (regex, Purpose::Lexing), source, errors)?;
            Layout::Regex { one, any: scopes.push(scopes.types[one].repeated()) }
        }
    };
    Some((layout, (file, span.clone())))
}

/// All rules of an operator come from one file, and those that extend it. Those of a library may give way to the user's.
fn keep_to_one_file(
    families: &mut Vec<Family>,
    operators: &Operators,
    files: &[Parsed],
    errors: &mut Vec<Diagnostic>,
) {
    let is_built_in = |rule: &Rule| files[rule.file].file.path.is_none();
    let mut is_own = vec![false; operators.len()];
    families
        .iter()
        .map(Family::rule)
        .for_each(|rule| is_own[rule.operator.index()] |= !is_built_in(rule));
    let yields =
        |rule: &Rule| is_built_in(rule) && YIELDING.contains(&operators.name(rule.operator));
    families.retain(|it| !(is_own[it.rule().operator.index()] && yields(it.rule())));
    let mut rules = Vec::from_iter(families.iter().map(Family::rule));
    rules.order_by_key(|rule| files[rule.file].changes.len());
    // Each operator's first rule, and the file of its latest.
    let mut met: Vec<Option<(&Rule, usize)>> = vec![None; operators.len()];
    for rule in rules {
        let (first, latest) = met[rule.operator.index()].get_or_insert((rule, rule.file));
        if std::mem::replace(latest, rule.file) != rule.file
            && !files[rule.file].changes.contains(&first.file)
        {
            let (here, there) = (&files[first.file].file.source, &files[rule.file].file.source);
            let operator = operators.outline(rule.operator);
            let message = format!("{operator} has rules in both {} and {}", here.name, there.name);
            let help = match is_built_in(first) || is_built_in(rule) {
                true => "all rules of an operator come from one file; rename one of the two",
                false => {
                    "rename one of the two; to add rules to a file's operator, write `Extend:` for `Import:`"
                }
            };
            errors.push(Diagnostic::error(here, &first.head_span, message).help(help).note(
                there,
                &rule.head_span,
                "the other rules start here",
            ));
        }
    }
}

/// What counts in the loaded file alone.
#[derive(Default)]
struct Header {
    name: Option<(String, Span)>,
    start: Option<(Expression, Span)>,
    cases: Vec<Case>,
}

impl Header {
    fn read(root: &Parsed, operators: &mut Operators, errors: &mut Vec<Diagnostic>) -> Self {
        let mut header = Self::default();
        for (item, span) in &root.items {
            let mut resolver = Resolver::new(&root.file.source, operators, errors);
            match item {
                Item::Name(name) => {
                    resolver.set_once(&mut header.name, "Name:", name.text.clone(), span)
                }
                Item::Start(start) => {
                    let start = resolver.answer(start, "the start");
                    resolver.set_once(&mut header.start, "Start:", start, span);
                }
                Item::Test { subject, expectation } => {
                    let (input, query) = match subject {
                        Subject::Input(input) => (input.clone(), Vec::new()),
                        Subject::Query(query) => (
                            root.file.source.text[query.span.clone()].to_owned(),
                            resolver.closed(std::slice::from_ref(query)),
                        ),
                    };
                    let (accept, values) = match expectation {
                        Expectation::Accept(values) => (true, values.as_slice()),
                        Expectation::Reject => (false, &[][..]),
                    };
                    let answer = |value: &tree::Expression| {
                        rule::open_term(&resolver.answer(value, "a test's value"))
                    };
                    header.cases.push(Case {
                        line: root.file.source.line(span.start),
                        input,
                        query,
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
