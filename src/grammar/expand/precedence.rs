//! An operator with levels becomes a ladder.
//!
//! ```text
//! left 1;  <E, Add[&a, &b]> -> <E, &a> '+' <E, &b>                                   before
//! right 2; <E, Pow[&a, &b]> -> <E, &a> '^' <E, &b>          <E, X> -> 'x'
//!
//! <E, Add[&a, &b]>  -> <E, &a> '+' <E1, &b>                 <E, &v>  -> <E1, &v>
//! <E1, Pow[&a, &b]> -> <E2, &a> '^' <E1, &b>                <E1, &v> -> <E2, &v>      <E2, X> -> 'x'
//! ```
//!
//! What an operand may be depends on two [`Bounds`], one for each edge. Each pair of bounds that can arise
//! is a rung with an operator of its own. It links to a tighter rung that has most of its rules, and holds
//! only the others.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use super::{Helper, Namer, blank, lone, memory, unwritten};
use crate::algebra::Operator;
use crate::diagnostic::{Diagnostic, MAX_ERRORS};
use crate::grammar::Definition;
use crate::grammar::analysis::Textless;
use crate::grammar::rule::{Element, Kind, Role, Rule, RuleId};
use crate::limits::Meter;
use crate::sorting::Order;
use crate::syntax::tree::{Associativity, Level};

/// The most levels of one operator. The work grows with their square, or faster.
const MAX_LEVELS: usize = 1000;

/// The lowest level that may be on the left edge of a derivation, and on its right edge.
type Bounds = [u64; 2];
/// Above every level.
const TOP: u64 = u64::MAX;

/// A rule with a level and an operand.
struct Ranked {
    id: RuleId,
    level: u64,
    associativity: Associativity,
    /// The places of its left and right operands in its body.
    operands: [Option<usize>; 2],
}

/// The bounds on a rule's left and right operands.
type Instance = [Option<Bounds>; 2];

/// The bounds that a rung links to, unless it is the tightest, and the instances that those lack.
type Rung<'a> = (Option<Bounds>, Vec<(&'a Ranked, Instance)>);

/// The rules of one operator that have levels.
struct Table {
    rules: Vec<Ranked>,
    /// For each side, the levels of the rules with an operand there.
    open: [BTreeSet<u64>; 2],
    /// The same for the rules with no other operand: the postfix ones, and the prefix ones.
    only: [BTreeSet<u64>; 2],
}

impl Table {
    fn new(rules: Vec<Ranked>) -> Self {
        let levels = |has: &dyn Fn(&Ranked) -> bool| {
            rules.iter().filter(|rule| has(rule)).map(|rule| rule.level).collect()
        };
        let open = [0, 1].map(|side| levels(&|rule| rule.operands[side].is_some()));
        let only = [1, 0].map(|other| levels(&|rule| rule.operands[other].is_none()));
        Self { rules, open, only }
    }

    /// The highest bounds that rule out just what `bounds` do.
    fn tightened(&self, mut bounds: Bounds) -> Bounds {
        let next =
            |levels: &BTreeSet<u64>, bound: u64| levels.range(bound..).next().map_or(TOP, |it| *it);
        loop {
            // A rule with two operands is on both edges, so below the other bound only those with one count.
            let raised = [0, 1].map(|side| {
                let least = next(&self.only[side], bounds[side]).min(bounds[1 - side]);
                next(&self.open[side], bounds[side].max(least))
            });
            if std::mem::replace(&mut bounds, raised) == raised {
                return bounds;
            }
        }
    }

    /// For each rule, what it asks of its operands within `bounds`, if it may stand there.
    fn instances(&self, bounds: Bounds) -> Vec<Option<Instance>> {
        let instance = |&Ranked { level, associativity, operands, .. }: &Ranked| {
            let past = |own| level + u64::from(associativity != own);
            let mut inner =
                [[bounds[0], past(Associativity::Left)], [past(Associativity::Right), bounds[1]]];
            if operands[0] == operands[1] {
                inner = [[0, 1].map(|edge| inner[0][edge].max(inner[1][edge])); 2];
            }
            let may_stand = (0..2).all(|side| operands[side].is_none() || level >= bounds[side]);
            may_stand
                .then(|| [0, 1].map(|side| operands[side].map(|_| self.tightened(inner[side]))))
        };
        self.rules.iter().map(instance).collect()
    }

    fn rung(&self, bounds: Bounds) -> Rung<'_> {
        let all = self.instances(bounds);
        let [lefts, rights] = bounds.map(|bound| [bound, bound.saturating_add(1), TOP]);
        let tighter =
            lefts.iter().flat_map(|&left| rights.map(|right| self.tightened([left, right])));
        let tighter = IndexSet::<Bounds>::from_iter(tighter.filter(|&other| other != bounds));
        let split = |next: Bounds| {
            let mut own = Vec::new();
            for ((rule, ours), theirs) in self.rules.iter().zip(&all).zip(self.instances(next)) {
                match theirs {
                    None => own.extend(ours.map(|instance| (rule, instance))),
                    _ => (theirs == *ours).then_some(())?,
                }
            }
            Some((Some(next), own))
        };
        // If every rule starts with the rung itself or the next, one token of lookahead can choose.
        let cost = |(next, own): &Rung| {
            let forks = |left: Option<Bounds>| left.is_some_and(|it| it != bounds) && left != *next;
            (own.iter().any(|(_, [left, _])| forks(*left)), own.len())
        };
        tighter.into_iter().filter_map(split).min_by_key(cost).unwrap_or_default()
    }
}

/// The places of the operands of `rule`.
fn operands(rule: &Rule, textless: &Textless) -> [Option<usize>; 2] {
    let reads = |element: &Element| !textless.element(element);
    let is_own = |&place: &usize| {
        matches!(&rule.elements()[place], Element::Pair { left, .. }
            if matches!(&left[..], [only] if only.operator() == Some(rule.operator)))
    };
    let elements = rule.elements().iter();
    [elements.clone().position(reads), elements.clone().rposition(reads)]
        .map(|it| it.filter(is_own))
}

/// The rules with levels, by their operators. `levels` are by written rule.
fn tables(
    definition: &Definition,
    levels: &FxHashMap<RuleId, Level>,
    errors: &mut Vec<Diagnostic>,
) -> IndexMap<Operator, Vec<Ranked>> {
    let (textless, mut tables) = (Textless::new(definition), IndexMap::<_, Vec<_>>::new());
    let mut idle = BTreeSet::from_iter(levels.keys().copied());
    for (id, rule) in RuleId::each(&definition.rules).filter(|(_, it)| !it.has_role(Role::Group)) {
        let written = definition.written_rule(id);
        let Some(&Level { number, associativity, .. }) = levels.get(&written) else { continue };
        let operands = operands(rule, &textless);
        if operands != [None; 2] {
            idle.remove(&written);
            let ranked = Ranked { id, level: number, associativity, operands };
            tables.entry(rule.operator).or_default().push(ranked);
        }
    }
    let place = |id: RuleId| {
        (definition.source(&definition.rules[id]), &levels[&definition.written_rule(id)].span)
    };
    for id in idle.into_iter().take(MAX_ERRORS) {
        let ((source, span), name) =
            (place(id), definition.operators.name(definition.rules[id].operator));
        let help = format!(
            "delete the level, or begin or end the body with a pair that runs {name}, outside any group"
        );
        errors.push(
            Diagnostic::error(source, span, "this rule has a level, but no operand").help(help),
        );
    }
    for (&operator, rules) in &tables {
        let (name, mut firsts) = (definition.operators.name(operator), FxHashMap::default());
        // Of two rules that disagree, one that extends a grammar is to blame.
        let mut rules = Vec::from_iter(rules);
        rules.order_by_key(|rule| std::cmp::Reverse(definition.rules[rule.id].file));
        for rule in rules {
            let (first, (source, span)) =
                (*firsts.entry(rule.level).or_insert(rule), place(rule.id));
            if firsts.len() > MAX_LEVELS {
                let message = format!("{name} has more than the limit of {MAX_LEVELS} levels");
                errors.push(Diagnostic::error(source, span, message));
                break;
            } else if first.associativity != rule.associativity && errors.len() < MAX_ERRORS {
                let (other, there) = place(first.id);
                let message = format!("level {} of {name} has two sides", rule.level);
                let help = format!(
                    "write `{}` here too, or give this rule another number",
                    &other.text[there.clone()]
                );
                let error = Diagnostic::error(source, span, message).help(help);
                errors.push(error.note(other, there, "the other side is here"));
            }
        }
    }
    tables
}

/// Writes out the `levels` of the written rules.
pub(in crate::grammar) fn expand(
    definition: &mut Definition,
    levels: &FxHashMap<RuleId, Level>,
    (namer, meter): (&mut Namer, &Meter),
    errors: &mut Vec<Diagnostic>,
) {
    // An operator whose rules are lost to an error would seem to read no text.
    if levels.is_empty() || !errors.is_empty() {
        return;
    }
    let tables = tables(definition, levels, errors);
    if !errors.is_empty() || !meter.admit(definition.rules.iter().map(memory).sum()) {
        return;
    }
    let unlevelled: Arc<[Rule]> = definition.rules.as_slice().into();
    for (operator, rules) in tables {
        let mut ladder = Ladder { definition, namer, operator, rungs: IndexMap::new() };
        ladder.build(&Table::new(rules), &unlevelled, meter);
    }
    definition.unlevelled = Some(unlevelled);
    definition.rules.order_by_key(Rule::is_token);
    definition.index_rules();
}

struct Ladder<'a> {
    definition: &'a mut Definition,
    namer: &'a mut Namer,
    operator: Operator,
    /// The operator for each pair of bounds that has been met. The first is the written one.
    rungs: IndexMap<Bounds, Operator>,
}

impl Ladder<'_> {
    fn operator(&mut self, bounds: Bounds) -> Operator {
        let (operators, count) = (Arc::make_mut(&mut self.definition.operators), self.rungs.len());
        *self.rungs.entry(bounds).or_insert_with(|| {
            let (helper, arity) =
                (Helper { owner: self.operator, group: None }, operators.arity(self.operator));
            self.namer.operator((&format!("L{count}"), arity), helper, operators)
        })
    }

    fn add(&mut self, rule: Rule, from: RuleId, role: Role) {
        let rule = self.namer.made_from(rule, self.definition.written_rule(from), role);
        self.definition.rules.push(rule);
    }

    fn build(&mut self, table: &Table, unlevelled: &[Rule], meter: &Meter) {
        let ranked = BTreeSet::from_iter(table.rules.iter().map(|rule| rule.id));
        let (mut unplaced, mut done) = (ranked.clone(), 0);
        self.rungs.insert(table.tightened([0, 0]), self.operator);
        while let Some((&bounds, &operator)) = self.rungs.get_index(done)
            && meter.admit(size_of::<Rule>())
        {
            done += 1;
            let (next, own) = table.rung(bounds);
            for (&Ranked { id, operands, .. }, instance) in own {
                let mut rule = Rule { operator, ..unlevelled[id].clone() };
                for (place, bounds) in
                    operands.into_iter().zip(instance).filter_map(|(a, b)| a.zip(b))
                {
                    if let Some(Element::Pair { left, .. }) =
                        rule.body.as_mut().map(|it| &mut it[place])
                        && let Kind::Operator(run, _) = &mut left[0].kind
                    {
                        *run = self.operator(bounds);
                    }
                }
                meter.admit(memory(&rule));
                match unplaced.remove(&id) {
                    true => self.definition.rules[id] = rule,
                    false => self.add(rule, id, Role::Version),
                }
            }
            if let Some(next) = next {
                let first = table.rules[0].id;
                let link = link(&unlevelled[first], operator, self.operator(next));
                self.add(link, first, Role::Link);
            }
        }
        let tightest = self.operator([TOP; 2]);
        for id in self.definition.rules_of(self.operator).to_vec() {
            if !ranked.contains(&id) {
                self.definition.rules[id].operator = tightest;
            }
        }
    }
}

/// `<from[&a, …], &v> -> <to[&a, …], &v>`, with as many arguments as `written` has.
fn link(written: &Rule, from: Operator, to: Operator) -> Rule {
    let (mut variables, span) = (Vec::new(), &written.head_span);
    let mut variable =
        |name: &str| lone(Kind::Variable(unwritten(name, span, &mut variables)), span);
    let arguments =
        Vec::from_iter((1..=written.arguments.len()).map(|it| variable(&format!("a{it}"))));
    let (left, value) = (lone(Kind::Operator(to, arguments.clone()), span), variable("value"));
    let body = Some(vec![Element::pair(left, value.clone(), span)]);
    Rule { value, body, variables, ..blank(written, from, arguments) }
}

impl Definition {
    /// This grammar as if no rule had a level, which is how the lints and figures see it.
    pub fn without_levels(&self) -> Cow<'_, Self> {
        let Some(unlevelled) = &self.unlevelled else { return Cow::Borrowed(self) };
        let written = unlevelled.iter().filter(|rule| !rule.is_token());
        let rules = written.chain(self.rules.iter().filter(|rule| rule.is_token()));
        let mut plain = Self { rules: rules.cloned().collect(), ..self.clone() };
        plain.index_rules();
        Cow::Owned(plain)
    }
}
