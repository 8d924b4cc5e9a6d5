//! How often each rule is used in a proof.

use std::fmt;
use std::sync::Arc;

use crate::algebra::{Operator, Token};
use crate::engine::{Compiled, Engine, Runner};
use crate::fast_path::FastPaths;
use crate::grammar::rule::{Kind, Maker, Part, Role, for_each_part};
use crate::grammar::statement::{Claim, Statement};
use crate::grammar::{Citation, Definition, Rule, RuleId};
use crate::limits::Limits;
use crate::outcome::Outcome;

/// The uses of a grammar's rules in the proofs of its tests and properties. Tokens, the built-in
/// libraries and rules whose body is `{}` are left out.
#[derive(Clone)]
pub struct Coverage {
    definition: Arc<Definition>,
    /// By rule. One that is left out has none.
    uses: Vec<Option<u64>>,
}

/// A rule, and how often it was used.
#[derive(Clone, Debug)]
pub struct RuleUse {
    rule: Citation,
    description: String,
    uses: u64,
}

impl RuleUse {
    /// The rule.
    pub fn rule(&self) -> &Citation {
        &self.rule
    }

    /// Its number, operator and place, for a person to read.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// How many nodes of the proofs are instances of it.
    pub fn uses(&self) -> u64 {
        self.uses
    }
}

impl Coverage {
    pub(crate) fn of(definition: &Arc<Definition>, is_wanted: impl Fn(Operator) -> bool) -> Self {
        let counts = |rule: &Rule| {
            let is_own = rule.file == 0 || definition.files[rule.file].path.is_some();
            let is_written = !rule.is_token() && rule.expanded_from.is_none();
            is_own && is_written && rule.body.is_some() && is_wanted(rule.operator)
        };
        let uses = definition.rules.iter().map(|rule| counts(rule).then_some(0)).collect();
        Self { definition: Arc::clone(definition), uses }
    }

    /// That of the rules which a proof for `statement` can hold. The claim of a `Never:` has no proof.
    pub(super) fn for_property(definition: &Arc<Definition>, statement: &Statement) -> Self {
        let (mut is_reached, mut pending) = (vec![false; definition.operators.len()], Vec::new());
        let mention = |expression: &[Part], pending: &mut Vec<Operator>| {
            for_each_part(expression, &mut |part| pending.extend(part.operator()));
        };
        pending.extend(definition.lexicon.opening);
        let elements = statement.whole.elements();
        let proved = match statement.claim {
            Claim::Never if statement.hypotheses == elements.len() => 1,
            Claim::Never => statement.hypotheses,
            _ => elements.len(),
        };
        elements[..proved].iter().for_each(|element| mention(element.sides().0, &mut pending));
        while let Some(operator) = pending.pop() {
            if !std::mem::replace(&mut is_reached[operator.index()], true) {
                let rules = definition.rules_of(operator).iter().map(|&id| &definition.rules[id]);
                rules.flat_map(Rule::built).for_each(|built| mention(built, &mut pending));
            }
        }
        Self::of(definition, |operator| is_reached[operator.index()])
    }

    /// The proofs of the test at `index`, if that is of a query.
    pub(crate) fn prove_query(&self, index: usize, limits: &Limits) -> Option<Outcome> {
        let case = self.definition.cases.get(index)?;
        Some(evaluator(&self.definition, &case.query).prove("", limits))
    }

    /// Adds the uses in `other`, which is of the same grammar.
    pub fn add(&mut self, other: &Self) {
        for (own, more) in self.uses.iter_mut().zip(&other.uses) {
            own.iter_mut().for_each(|own| *own += more.unwrap_or(0));
        }
    }

    pub(crate) fn add_proofs(&mut self, outcome: &Outcome) {
        let nodes = outcome.derivations().iter().flat_map(|it| &it.proof.nodes);
        nodes.flat_map(|node| node.bound_rules()).for_each(|bound| self.add_use(bound.rule));
    }

    pub(super) fn add_use(&mut self, rule: RuleId) {
        let rule = match self.definition.rules.get(rule.index()).and_then(|it| it.expanded_from) {
            Some((written, Role::Version)) => written,
            _ => rule,
        };
        self.uses.get_mut(rule.index()).into_iter().flatten().for_each(|uses| *uses += 1);
    }

    pub(super) fn has_unused(&self) -> bool {
        self.uses.contains(&Some(0))
    }

    /// Each rule with its uses, in the order of their files and numbers.
    pub fn rules(&self) -> impl Iterator<Item = RuleUse> {
        RuleId::each(&self.uses).filter_map(|(id, &uses)| {
            let (rule, description) = (self.definition.cite(id), self.definition.describe(id));
            Some(RuleUse { rule, description, uses: uses? })
        })
    }

    /// The rules that were never used.
    pub fn unused(&self) -> impl Iterator<Item = Citation> {
        let unused = RuleId::each(&self.uses).filter(|(_, uses)| **uses == Some(0));
        unused.map(|(id, _)| self.definition.cite(id))
    }
}

impl fmt::Debug for Coverage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let unused = Vec::from_iter(self.unused().map(|rule| rule.to_string()));
        f.debug_struct("Coverage").field("unused", &unused).finish_non_exhaustive()
    }
}

/// A runner whose start has the values of `expression` for the empty text, by one new rule.
fn evaluator(definition: &Definition, expression: &[Part]) -> Runner {
    let (mut definition, mut queries) = (definition.clone(), 0);
    let operator = Arc::make_mut(&mut definition.operators).intern("the test", 0);
    for_each_part(expression, &mut |part| {
        queries += usize::from(matches!(part.kind, Kind::Query { .. }))
    });
    let span = expression.first().map_or(0..0, |part| part.span.clone());
    let definition = definition.with_rules([Rule {
        file: 0,
        number: 0,
        name: None,
        maker: Maker::Written,
        expanded_from: None,
        exclusions: Vec::new(),
        head_span: span.clone(),
        span,
        operator,
        arguments: Vec::new(),
        value: expression.to_vec(),
        body: Some(Vec::new()),
        variables: Vec::new(),
        conditions: Vec::new(),
        lookaheads: Vec::new(),
        queries,
    }]);
    Runner {
        operators: Arc::clone(&definition.operators),
        compiled: Arc::new(Compiled::new(Arc::new(definition), FastPaths::ALL)),
        start: [Token::Constant(operator)].into(),
        engine: Engine::Chart,
    }
}
