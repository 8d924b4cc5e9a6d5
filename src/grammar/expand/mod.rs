//! From short forms to the plain rules that they stand for. Each file opens with a rule before and after.
//!
//! Every rule that is made here knows the [written one](Rule::expanded_from), and every operator its
//! [owner](Helper). So nothing that runs a grammar needs to know of short forms, and nothing that speaks
//! to people needs to show what they became.

pub(super) mod binders;
mod counts;
pub(super) mod extend;
pub(super) mod groups;
pub(super) mod otherwise;
pub(super) mod precedence;
mod print;
pub(super) mod renumber;

use rustc_hash::{FxHashMap, FxHashSet};

use super::files::Parsed;
use super::lexicon::Place;
use super::rule::{Ahead, Element, Expression, Kind, Lookahead, Part, Role, Rule, RuleId};
use super::rule::{Variable, for_each_part};
use crate::algebra::{Operator, Operators};
use crate::diagnostic::Span;
use crate::syntax::tree::{self, Level};

/// A rule as it is written, with every name resolved.
pub(super) struct Written {
    /// All but its body. Its variables are those of its groups too.
    pub rule: Rule,
    pub body: Vec<Item>,
    pub level: Option<Level>,
    pub otherwise: Option<Span>,
}

pub(super) enum Item {
    Element(Element),
    Lookahead(Ahead, Span),
    Group(Group),
}

/// Some rounds, each of which is one of the alternatives.
pub(super) struct Group {
    pub alternatives: Vec<Vec<Item>>,
    pub count: Count,
    /// What stands between each two rounds.
    pub separator: Vec<Item>,
    pub span: Span,
}

pub(super) enum Count {
    Between(u64, Option<u64>),
    Variable(usize, Span),
}

impl Group {
    pub fn once(alternatives: Vec<Vec<Item>>, span: Span) -> Self {
        Self { alternatives, count: Count::Between(1, Some(1)), separator: Vec::new(), span }
    }

    pub fn is_once(&self) -> bool {
        matches!(self.count, Count::Between(1, Some(1)))
    }
}

impl Written {
    /// The rule that it is, if it has no group.
    pub fn into_plain(self) -> Rule {
        let (mut rule, mut elements) = (self.rule, Vec::new());
        for item in self.body {
            match item {
                Item::Element(element) => elements.push(element),
                Item::Lookahead(ahead, span) => {
                    rule.lookaheads.push(Lookahead { before: elements.len(), ahead, span });
                }
                Item::Group(_) => {}
            }
        }
        Rule { body: rule.body.map(|_| elements), ..rule }
    }
}

/// The plain rules that one written rule stands for.
pub(super) struct Family {
    /// One for each alternative of its body.
    versions: Vec<Rule>,
    groups: Vec<Rule>,
    level: Option<Level>,
    otherwise: Option<Span>,
    /// Its file and number, or those of the rule that it has replaced.
    place: (usize, usize),
}

impl Family {
    /// The one that has the written rule's number.
    pub fn rule(&self) -> &Rule {
        &self.versions[0]
    }
}

/// An operator that a short form has made.
#[derive(Debug)]
pub(super) struct Helper {
    /// The operator of the written rule.
    pub owner: Operator,
    /// Where the group stands that it generates. A level of precedence has none.
    pub group: Option<Place>,
}

pub(super) type Helpers = FxHashMap<Operator, Helper>;

/// Gives new operators their names, and new rules their numbers.
pub(super) struct Namer {
    /// Every name with a `_` in it, as each new one has.
    taken: FxHashSet<String>,
    helpers: Helpers,
    /// By file, the last number that a rule has.
    numbers: Vec<usize>,
}

impl Namer {
    pub fn new(files: &[Parsed]) -> Self {
        let lexemes = files.iter().flat_map(|parsed| {
            parsed.lexemes.iter().map(|span| &parsed.file.source.text[span.clone()])
        });
        let is_rule = |(item, _): &&(tree::Item, Span)| matches!(item, tree::Item::Rule(_));
        Self {
            taken: lexemes.filter(|it| it.contains('_')).map(str::to_owned).collect(),
            helpers: Helpers::default(),
            numbers: files.iter().map(|it| it.items.iter().filter(is_rule).count()).collect(),
        }
    }

    /// A new operator, whose name is that of its owner and then `suffix`.
    fn operator(
        &mut self,
        (suffix, arity): (&str, usize),
        helper: Helper,
        operators: &mut Operators,
    ) -> Operator {
        let mut name = format!("{}_{suffix}", operators.name(helper.owner));
        while !self.taken.insert(name.clone()) {
            name.push('_');
        }
        let operator = operators.intern(&name, arity);
        self.helpers.insert(operator, helper);
        operator
    }

    /// `rule`, with the next number of its file.
    fn made_from(&mut self, rule: Rule, written: RuleId, role: Role) -> Rule {
        self.numbers[rule.file] += 1;
        let (number, expanded_from) = (self.numbers[rule.file], Some((written, role)));
        Rule { number, name: None, expanded_from, ..rule }
    }

    /// How many rules the loaded file has by now.
    pub fn last_number(&self) -> usize {
        self.numbers[0]
    }

    pub fn into_helpers(self) -> Helpers {
        self.helpers
    }
}

/// The first rule of each family and then the others, and the levels of those first rules.
pub(super) fn in_order(
    families: Vec<Family>,
    namer: &mut Namer,
) -> (Vec<Rule>, FxHashMap<RuleId, Level>) {
    let (mut rules, mut others, mut levels) = (Vec::new(), Vec::new(), FxHashMap::default());
    for Family { versions, groups, level, .. } in families {
        let (id, mut versions) = (RuleId::new(rules.len()), versions.into_iter());
        rules.extend(versions.next());
        others.extend(versions.map(|rule| namer.made_from(rule, id, Role::Version)));
        others.extend(groups.into_iter().map(|rule| namer.made_from(rule, id, Role::Group)));
        levels.extend(level.map(|level| (id, level)));
    }
    rules.append(&mut others);
    (rules, levels)
}

/// A rule with the place of `written`, and as yet nothing but this head and an empty body.
fn blank(written: &Rule, operator: Operator, arguments: Vec<Expression>) -> Rule {
    Rule {
        name: None,
        span: written.span.clone(),
        head_span: written.head_span.clone(),
        operator,
        arguments,
        value: Vec::new(),
        body: Some(Vec::new()),
        variables: Vec::new(),
        conditions: Vec::new(),
        exclusions: Vec::new(),
        lookaheads: Vec::new(),
        queries: 0,
        ..*written
    }
}

fn lone(kind: Kind, span: &Span) -> Expression {
    vec![Part { kind, span: span.clone() }]
}

/// Adds to `variables` one that nobody wrote, and gives its place. Messages do not show its name.
fn unwritten(name: &str, span: &Span, variables: &mut Vec<Variable>) -> usize {
    variables.push(Variable { name: format!("*{name}"), span: span.clone(), types: Vec::new() });
    variables.len() - 1
}

/// About the bytes that `rule` takes.
fn memory(rule: &Rule) -> usize {
    let mut bytes = size_of::<Rule>() + size_of_val(&rule.exclusions[..]);
    for expression in rule.expressions() {
        for_each_part(expression, &mut |part| {
            let text = if let Kind::Terminals(text) = &part.kind { text.len() } else { 0 };
            bytes += 2 * size_of::<Part>() + text;
        });
    }
    let names = rule.variables.iter().map(|variable| size_of::<Variable>() + variable.name.len());
    bytes + names.sum::<usize>() + 2 * size_of_val(&rule.lookaheads[..])
}
