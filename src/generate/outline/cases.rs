//! The productions that one rule gives a goal: one for each way to share the value out.

use super::{Builder, GOALS, GoalId, Keep, Production, SOLUTIONS, Symbol};
use crate::algebra::quote;
use crate::generate::clause::{Forbidden, Pair, Query, Step};
use crate::generate::oracle::is_computation;
use crate::generate::terms::{Application, Item, Term};
use crate::generate::unify::Split;
use crate::grammar::rule::Maker;
use crate::limits::{Limit, bytes_of};
use crate::syntax::is_token_name;

/// The steps that the chart gets for a judgment or a query, and the most values that are told apart.
const CHART_STEPS: u64 = 10_000;
const MAX_VALUES: usize = 16;

/// An instance of a rule, as far as it has been worked out.
#[derive(Clone)]
pub(super) struct Case {
    maker: Maker,
    head: Option<(Application, Option<Term>)>,
    /// Each with whether it has been asked for its solutions.
    steps: Vec<(Step, bool)>,
    queries: Vec<Query>,
}

impl Case {
    pub fn new(
        maker: Maker,
        head: Option<(Application, Option<Term>)>,
        steps: impl IntoIterator<Item = Step>,
        queries: impl IntoIterator<Item = Query>,
    ) -> Self {
        let steps = steps.into_iter().map(|step| (step, false)).collect();
        Self { maker, head, steps, queries: queries.into_iter().collect() }
    }

    fn pairs(&self) -> impl Iterator<Item = (usize, Pair)> {
        self.steps.iter().enumerate().filter_map(|(place, (step, _))| match *step {
            Step::Pair(pair) => Some((place, pair)),
            _ => None,
        })
    }
}

impl Builder<'_> {
    pub(super) fn explore(&mut self, goal: GoalId, case: Case) -> Result<(), Limit> {
        let (mut next, mut forks) = (Some(case), Vec::new());
        loop {
            self.terms.budget.draw(1, self.memory + self.terms.memory())?;
            if let Some(mut case) = next.take()
                && self.divide(&mut case)?
            {
                match self.fork(goal, &mut case)? {
                    Some(split) => forks.push((self.terms.mark(), case, split)),
                    None => self.produce(goal, &case)?,
                }
            }
            let Some((mark, case, Split { term, ways })) = forks.last_mut() else { return Ok(()) };
            self.terms.undo(mark);
            match ways.pop() {
                Some(way) => next = self.terms.unify(*term, way)?.then(|| case.clone()),
                None => _ = forks.pop(),
            }
        }
    }

    /// Leaves each pair with one operator or one untyped unknown, and says whether the case still holds.
    fn divide(&mut self, case: &mut Case) -> Result<bool, Limit> {
        for (step, is_solved) in std::mem::take(&mut case.steps) {
            let is_simple = |item| matches!(item, Item::Apply(_)) || self.is_untyped(item);
            match step {
                Step::Pair(pair) if !self.terms.sole(pair.answer).is_some_and(is_simple) => {
                    let Some(parts) = self.clauses.divide(pair, &mut self.terms)? else {
                        return Ok(false);
                    };
                    case.steps.extend(parts.into_iter().map(|part| (part, false)));
                }
                _ => case.steps.push((step, is_solved)),
            }
        }
        self.terms.settle()
    }

    /// The ways to learn more about `case`, if there is more to learn.
    fn fork(&mut self, goal: GoalId, case: &mut Case) -> Result<Option<Split>, Limit> {
        if self.oracle.is_none() || self.goals.len() > self.bound(GOALS) {
            return Ok(None);
        }
        if let Some(split) = self.compute(case)? {
            return Ok(Some(split));
        }
        self.terms.split()?.map_or_else(|| self.solve(goal, case), |split| Ok(Some(split)))
    }

    /// Takes out a judgment or a query without unknowns, and gives its values.
    fn compute(&mut self, case: &mut Case) -> Result<Option<Split>, Limit> {
        let mut found = None;
        for (place, Pair { answer, value }) in case.pairs() {
            if self.clauses.is_judgment(answer, &self.terms) && self.terms.is_ground(answer)? {
                found = Some((place, (answer, Term::EMPTY, value)));
                break;
            }
        }
        let mut found = found.map(|(place, question)| (case.steps.remove(place), question).1);
        for place in 0..case.queries.len() {
            let Query { meta, input, value } = case.queries[place];
            if found.is_none() && self.terms.is_ground(meta)? && self.terms.is_ground(input)? {
                found = Some((meta, input, Some(value)));
                case.queries.remove(place);
                break;
            }
        }
        let (Some((meta, input, value)), Some(oracle)) = (found, &mut self.oracle) else {
            return Ok(None);
        };
        let ways = oracle.ask([meta, input, Term::EMPTY], CHART_STEPS, &mut self.terms)?;
        Ok(Some(match (value, ways) {
            (_, Some(ways)) if ways.is_empty() => Split { term: Term::EMPTY, ways },
            (Some(term), Some(ways)) if ways.len() <= MAX_VALUES => Split { term, ways },
            _ => Split { term: Term::EMPTY, ways: vec![Term::EMPTY] },
        }))
    }

    /// The solutions of a pair that has something to go on, and whose arguments hold the value of
    /// one that has not. That is how `<Atom, &a> <More[&a], &tree>` tells `Atom` what to print.
    fn solve(&mut self, asker: GoalId, case: &mut Case) -> Result<Option<Split>, Limit> {
        let free = case.pairs().filter(|(_, it)| !self.clauses.is_judgment(it.answer, &self.terms));
        let free = Vec::from_iter(free.filter_map(|(_, it)| self.terms.sole(it.value?)?.unknown()));
        for (place, pair) in Vec::from_iter(case.pairs()) {
            let (Some(Item::Apply(application)), Some(value), false) =
                (self.terms.sole(pair.answer), pair.value, case.steps[place].1)
            else {
                continue;
            };
            let mut whole = self.terms.flatten(value)?;
            if whole.iter().all(|item| item.unknown().is_some())
                || is_computation(application.operator, self.definition)
                || self.terms.find(pair.answer, |unknown, _| free.contains(&unknown))?.is_none()
            {
                continue;
            }
            case.steps[place].1 = true;
            let goal = self.intern((application, Some(value)), Keep::Ground)?;
            if !self.solutions.contains_key(&goal) {
                self.schedule(goal);
            }
            let most = self.bound(SOLUTIONS);
            let solutions = self.solutions.entry(goal).or_default();
            solutions.askers.insert(asker);
            let are_whole = solutions.found.iter().all(|solution| solution.has_value);
            if solutions.found.len() <= most && are_whole {
                let ways = solutions.found.iter().map(|it| it.import(&mut self.terms)).collect();
                whole.insert(0, Item::Apply(application));
                return Ok(Some(Split { term: self.terms.term(&whole), ways }));
            }
        }
        Ok(None)
    }

    /// Whether `case` is of a token, whose text the lexer reads as another.
    fn is_misread(&mut self, case: &Case) -> Result<bool, Limit> {
        let (Maker::Token(token), Some(&(Step::Text(text), _))) = (case.maker, case.steps.first())
        else {
            return Ok(false);
        };
        let Some(text) = self.terms.text_of(text)? else { return Ok(false) };
        let (definition, wanted) = (self.definition, self.definition.lexicon.tokens[token].0);
        let Some(read) = definition.token_of(&text).filter(|&read| read != wanted) else {
            return Ok(false);
        };
        let [wanted, read] = [wanted, read].map(|it| definition.operators.name(it));
        let what = if is_token_name(read) { "the keyword" } else { "a" };
        self.misread.get_or_insert_with(|| {
            format!("{} is no {wanted}, since it is {what} {read}", quote(&text))
        });
        Ok(true)
    }

    fn produce(&mut self, goal: GoalId, case: &Case) -> Result<(), Limit> {
        if self.is_misread(case)? {
            return Ok(());
        }
        let mut symbols = Vec::new();
        for &(step, _) in &case.steps {
            match step {
                Step::Text(text) if self.spell(text, &mut symbols)? => {}
                Step::Text(_) => return Ok(()),
                Step::Pair(pair) => match self.terms.sole(pair.answer) {
                    Some(Item::Apply(it))
                        if is_computation(it.operator, self.definition)
                            && self.clauses.textless.operator(it.operator) => {}
                    Some(Item::Apply(application)) => {
                        let keep = if self.oracle.is_some() { Keep::Closed } else { Keep::All };
                        symbols.push(Symbol::Goal(self.intern((application, pair.value), keep)?));
                    }
                    _ => symbols.push(Symbol::Anything),
                },
                Step::Not(forbidden) => {
                    let forbidden = match forbidden {
                        Forbidden::Text(text) => self.terms.text_of(text)?.map(Forbidden::Text),
                        Forbidden::Type(of) => Some(Forbidden::Type(of)),
                        Forbidden::Token(token) => Some(Forbidden::Token(token)),
                    };
                    symbols.extend(forbidden.map(Symbol::Not));
                }
            }
        }
        self.memory += size_of::<Production>() + bytes_of(&symbols);
        self.productions[goal].push(Production { maker: case.maker, symbols });
        let Some(head) = case.head.filter(|_| self.solutions.contains_key(&goal)) else {
            return Ok(());
        };
        let (solution, most) = (self.export(head, Keep::All)?, self.bound(SOLUTIONS));
        let (solutions, bytes) =
            (self.solutions.entry(goal).or_default(), bytes_of(&solution.tokens));
        if solutions.found.len() <= most && solutions.found.insert(solution) {
            self.memory += bytes;
            solutions.askers.clone().into_iter().for_each(|asker| self.schedule(asker));
        }
        Ok(())
    }

    /// Appends what `text` generates, unless it holds an operator, which no input does.
    fn spell(&mut self, text: Term, symbols: &mut Vec<Symbol>) -> Result<bool, Limit> {
        let start = symbols.len();
        for item in self.terms.flatten(text)? {
            match (item, symbols[start..].last_mut()) {
                (Item::Terminal(terminal), Some(Symbol::Text(run))) => run.push(terminal),
                (Item::Terminal(terminal), _) => symbols.push(Symbol::Text(terminal.into())),
                (Item::Unknown(unknown), _) => {
                    symbols.push(
                        self.terms.cells[unknown].of.map_or(Symbol::Anything, Symbol::Member),
                    );
                }
                (Item::Apply(_), _) => return Ok(false),
            }
        }
        Ok(true)
    }
}
