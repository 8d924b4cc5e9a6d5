//! The productions that one rule gives a goal: one for each way to share the value out.

use super::goal::Freezer;
use super::{Builder, ENTRY_BYTES, Nonterminal, Precision, Production, Symbol, Task, tells};
use crate::algebra::{Operator, quote};
use crate::generate::VARIABLE;
use crate::generate::clause::{Head, Pair, Query, Step};
use crate::generate::oracle::is_computation;
use crate::generate::terms::{Item, Term};
use crate::generate::unify::Split;
use crate::grammar::RuleId;
use crate::grammar::rule::Maker;
use crate::limits::Limit;
use crate::syntax::is_token_name;

/// The most values of a judgment or a query that are told apart.
const MAX_VALUES: usize = 16;

/// An instance of a rule, as far as it has been worked out.
#[derive(Clone, Default)]
struct Case {
    /// Each with the solution that it has taken, if it is a pair that has waited for one.
    steps: Vec<(Step, Option<Nonterminal>)>,
    queries: Vec<Query>,
    /// How many forks it has passed.
    forks: usize,
}

impl Case {
    /// Those that have taken no solution, with their places.
    fn pairs(&self) -> Vec<(usize, Pair)> {
        let pair = |(place, step): (usize, &_)| match *step {
            (Step::Pair(pair), None) => Some((place, pair)),
            _ => None,
        };
        self.steps.iter().enumerate().filter_map(pair).collect()
    }
}

/// What there is to do next about a case.
enum Next {
    Fork(Split),
    /// The pair at this place takes each solution of its goal.
    Wait(usize, Head),
    Produce,
}

impl Builder<'_> {
    pub(super) fn perform(&mut self, Task { goal, mut path }: Task) -> Result<(), Limit> {
        self.terms.draw(1, self.entries * ENTRY_BYTES)?;
        let Some((case, unknowns)) = self.begin(goal)? else { return Ok(()) };
        let caller = goal.map(|(_, rule)| self.definition.rules[rule].operator);
        let is_judgment = caller.is_some_and(|it| self.clauses.textless.operator(it));
        let (mut next, mut forks) = (Some(case), Vec::new());
        loop {
            while let Some(mut case) = next.take() {
                self.terms.draw(1, self.entries * ENTRY_BYTES)?;
                let way = path.get(case.forks).copied();
                let holds = match (self.next(&mut case, is_judgment)?, way) {
                    (None, _) => false,
                    (Some(Next::Produce), _) => {
                        self.produce(goal, &case, &unknowns)?;
                        false
                    }
                    (Some(Next::Fork(split)), Some(way)) => {
                        self.terms.unify(split.term, split.ways[way])?
                    }
                    (Some(Next::Fork(split)), None) => {
                        forks.push((self.terms.mark(), case, split));
                        break;
                    }
                    (Some(Next::Wait(place, head)), Some(way)) => {
                        case.steps[place].1 = self.take_solution(head, caller, way)?;
                        case.steps[place].1.is_some()
                    }
                    (Some(Next::Wait(_, head)), None) => {
                        self.wait(head, caller, Task { goal, path: path.clone() })?;
                        false
                    }
                };
                case.forks += 1;
                next = holds.then_some(case);
            }
            let Some((mark, case, Split { term, ways })) = forks.last_mut() else { return Ok(()) };
            self.terms.undo(mark);
            let Some(way) = ways.pop() else {
                forks.pop();
                continue;
            };
            path.truncate(case.forks);
            path.push(ways.len());
            next =
                self.terms.unify(*term, way)?.then(|| Case { forks: path.len(), ..case.clone() });
        }
    }

    /// The instance of a task's rule and the unknowns of its goal, unless the head does not fit.
    fn begin(&mut self, goal: Option<(usize, RuleId)>) -> Result<Option<(Case, Vec<Term>)>, Limit> {
        let Some(((goal, _), rule)) =
            goal.and_then(|(at, rule)| Some((self.goals.get_index(at)?, rule)))
        else {
            let steps = vec![(Step::Pair(self.wanted.start), None)];
            return Ok(Some((Case { steps, ..Case::default() }, Vec::new())));
        };
        let (mut parts, unknowns) = goal.frozen.thaw(self.terms)?;
        let value = parts.pop_if(|_| goal.has_value);
        let head = (self.terms.apply(goal.operator, &parts), value);
        Ok(self.clauses.instantiate(rule, head, self.terms)?.map(|instance| {
            let steps = self.clauses.body(instance).map(|step| (step, None)).collect();
            (Case { steps, queries: self.clauses.queries(instance).collect(), forks: 0 }, unknowns)
        }))
    }

    /// It is `None` if the case does not hold.
    fn next(&mut self, case: &mut Case, is_judgment: bool) -> Result<Option<Next>, Limit> {
        for (step, solution) in std::mem::take(&mut case.steps) {
            match step {
                Step::Pair(pair)
                    if !self.terms.sole(pair.answer).is_some_and(|it| self.terms.is_run(it)) =>
                {
                    let Some(parts) = self.clauses.divide(pair, self.terms)? else {
                        return Ok(None);
                    };
                    case.steps.extend(parts.into_iter().map(|part| (part, None)));
                }
                _ => case.steps.push((step, solution)),
            }
        }
        if !self.terms.settle()? {
            return Ok(None);
        }
        if let Some(split) = self.compute(case)? {
            return Ok(Some(Next::Fork(split)));
        }
        Ok(Some(match self.terms.split()? {
            Some(split) => Next::Fork(split),
            None => self
                .awaited(case, is_judgment)?
                .map_or(Next::Produce, |(at, head)| Next::Wait(at, head)),
        }))
    }

    /// Takes out a judgment or a query without unknowns, and gives its values.
    fn compute(&mut self, case: &mut Case) -> Result<Option<Split>, Limit> {
        if self.wanted.showing.is_some_and(|it| it.has_variables) {
            return Ok(None);
        }
        let judgments = case
            .pairs()
            .into_iter()
            .filter(|(_, it)| self.clauses.is_judgment(it.answer, self.terms));
        let queries = case.queries.iter().enumerate().map(|(place, &query)| (Err(place), query));
        let all = Vec::from_iter(judgments.map(|(at, it)| (Ok(at), it.into())).chain(queries));
        for &(place, query) in &all {
            if self.terms.is_ground(query.meta)? && self.terms.is_ground(query.input)? {
                match place {
                    Ok(step) => _ = case.steps.remove(step),
                    Err(query) => _ = case.queries.remove(query),
                }
                let split = self.terms.solve(query)?.filter(|split| split.ways.len() <= MAX_VALUES);
                return Ok(split.or(Some(Split { term: Term::EMPTY, ways: vec![Term::EMPTY] })));
            }
        }
        all.iter().find_map(|&(_, query)| self.guess(query).transpose()).transpose()
    }

    /// Guesses the unknown in a `query` whose value is a text, for the query to be tried on. A conversion
    /// mostly leaves a plain text as it is, as that of a numeral or of escapes does, or only gives it a sign.
    fn guess(&mut self, query: Query) -> Result<Option<Split>, Limit> {
        let terms = &mut *self.terms;
        if let (Precision::Guesses, Some(value)) = (self.wanted.precision, query.value)
            && let Some(text) = terms.text_of(value)?.filter(|it| !it.is_empty())
            && let Some(unknown) =
                terms.find(query.meta, |_, _| true)?.or(terms.find(query.input, |_, _| true)?)
        {
            let ways = text.strip_prefix('-').into_iter().chain([&*text]).map(|it| terms.text(it));
            let ways = ways.collect::<Result<_, _>>()?;
            self.outline.has_guessed = true;
            return Ok(Some(Split { term: terms.term(&[Item::Unknown(unknown)]), ways }));
        }
        Ok(None)
    }

    /// The application that `pair` runs, unless that is unknown.
    fn head(&mut self, pair: Pair) -> Result<Option<Head>, Limit> {
        let Some(item) = self.terms.sole(pair.answer) else { return Ok(None) };
        Ok(self.terms.application(item)?.map(|application| (application, pair.value)))
    }

    /// The first pair that has a value to go on, and unknowns to bind. That is how
    /// `<Atom, &a> <More[&a], &tree>` tells `Atom` what to print. A judgment is run backwards only for that,
    /// and then so are its premises.
    fn awaited(&mut self, case: &Case, is_judgment: bool) -> Result<Option<(usize, Head)>, Limit> {
        if self.wanted.precision < Precision::Solutions {
            return Ok(None);
        }
        let (judgments, pairs): (Vec<_>, Vec<_>) = case
            .pairs()
            .into_iter()
            .partition(|(_, it)| self.clauses.is_judgment(it.answer, self.terms));
        let free = Vec::from_iter(
            pairs.iter().filter_map(|(_, it)| self.terms.sole(it.value?)?.unknown()),
        );
        for (index, &(place, pair)) in pairs.iter().chain(&judgments).enumerate() {
            let terms = &mut *self.terms;
            let binds = match (index < pairs.len(), pair.value) {
                (true, Some(value)) if tells(value, terms)? => {
                    !terms.is_ground(value)? || !terms.is_ground(pair.answer)?
                }
                (true, _) => false,
                _ if is_judgment => !terms.is_ground(pair.answer)?,
                _ => terms.find(pair.answer, |unknown, _| free.contains(&unknown))?.is_some(),
            };
            if binds
                && let Some(head) = self.head(pair)?
                && (index < pairs.len() || !is_computation(head.0.operator, self.definition))
            {
                return Ok(Some((place, head)));
            }
        }
        Ok(None)
    }

    /// Has `task` run again for each solution of `head`, now and later.
    fn wait(&mut self, head: Head, caller: Option<Operator>, task: Task) -> Result<(), Limit> {
        let (goal, _) = self.goal(head, caller, true)?;
        let solutions = self.solutions.entry(goal).or_default();
        self.pending.extend((0..solutions.found.len()).map(|way| task.taking(way)));
        solutions.waiters.push(task);
        self.entries += 1;
        Ok(())
    }

    fn take_solution(
        &mut self,
        head: Head,
        caller: Option<Operator>,
        way: usize,
    ) -> Result<Option<Nonterminal>, Limit> {
        let (goal, originals) = self.goal(head, caller, true)?;
        let solution = self.solutions.get(&goal).and_then(|it| it.found.get_index(way));
        // With another goal than the one that it waited for, the outline would lack texts.
        let (solution, &nonterminal) = solution.ok_or(Limit::Steps)?;
        for (original, found) in originals.into_iter().zip(solution.thaw(self.terms)?.0) {
            if !self.terms.unify(original, found)? {
                return Ok(None);
            }
        }
        Ok(Some(nonterminal))
    }

    /// The nonterminal for what the `unknowns` of the goal at `place` have become.
    fn solution(&mut self, place: usize, unknowns: &[Term]) -> Result<Nonterminal, Limit> {
        if self.goals.get_index(place).is_none_or(|(goal, _)| !goal.is_awaited) {
            return Ok(self.goals[place]);
        }
        let mut freezer = Freezer::default();
        unknowns.iter().try_for_each(|&unknown| freezer.add(unknown, self.terms))?;
        if let Some(&known) =
            self.solutions.get(&place).and_then(|it| it.found.get(&freezer.frozen))
        {
            return Ok(known);
        }
        let nonterminal = self.nonterminal();
        let solutions = self.solutions.entry(place).or_default();
        let (way, _) = solutions.found.insert_full(freezer.frozen, nonterminal);
        self.pending.extend(solutions.waiters.iter().map(|task| task.taking(way)));
        Ok(nonterminal)
    }

    /// Whether `symbols` are the text of a token, which the lexer reads as another.
    fn is_misread(&mut self, rule: RuleId, symbols: &[Symbol]) -> bool {
        let (definition, rule) = (self.definition, &self.definition.rules[rule]);
        let [Symbol::Text(text)] = symbols else { return false };
        let Some(read) = definition.token_of(text).filter(|&read| read != rule.operator) else {
            return false;
        };
        let [wanted, read] = [rule.operator, read].map(|it| definition.operators.name(it));
        let what = if is_token_name(read) { "the keyword" } else { "a" };
        let note = || format!("{} is no {wanted}, since it is {what} {read}", quote(text));
        self.outline.misread.get_or_insert_with(note);
        true
    }

    fn produce(
        &mut self,
        goal: Option<(usize, RuleId)>,
        case: &Case,
        unknowns: &[Term],
    ) -> Result<(), Limit> {
        let (rule, mut symbols) = (goal.map(|(_, rule)| rule), Vec::new());
        let caller = rule.map(|rule| self.definition.rules[rule].operator);
        let (maker, mut token) = (rule.map(|it| self.definition.rules[it].maker), None);
        for &step in &case.steps {
            match step {
                (_, Some(solution)) => symbols.push(Symbol::Call(solution)),
                (Step::Text(text), _) if self.spell(text, &mut symbols)? => {
                    token =
                        token.or(matches!(maker, Some(Maker::Token(_))).then_some(symbols.len()));
                }
                (Step::Text(_), _) => return Ok(()),
                (Step::Pair(pair), _) => match self.head(pair)? {
                    Some((it, _)) if self.clauses.textless.operator(it.operator) => {}
                    Some(head) => {
                        let (goal, _) = self.goal(head, caller, false)?;
                        symbols.push(Symbol::Call(self.goals[goal]));
                    }
                    None => symbols.push(Symbol::Anything),
                },
                (Step::Not(forbidden), _) => {
                    symbols.extend(forbidden.known(self.terms)?.map(Symbol::Not))
                }
            }
        }
        if !rule.is_some_and(|rule| self.is_misread(rule, &symbols[..token.unwrap_or(0)])) {
            let of = goal.map_or(Ok(Nonterminal::START), |(at, _)| self.solution(at, unknowns))?;
            self.outline.productions[of].push(Production { rule, symbols, token });
            self.entries += 1;
        }
        Ok(())
    }

    /// Appends what `text` generates, unless it holds an operator, which no input does.
    fn spell(&mut self, text: Term, symbols: &mut Vec<Symbol>) -> Result<bool, Limit> {
        let start = symbols.len();
        for item in self.terms.flatten(text)? {
            let alone = self.terms.term(&[item]);
            match (item, self.terms.text_of(alone)?, symbols[start..].last_mut()) {
                (_, Some(text), Some(Symbol::Text(run))) => run.push_str(&text),
                (_, Some(text), _) => symbols.push(Symbol::Text(text)),
                (Item::Unknown(_), ..) => {
                    symbols.push(self.terms.type_of(item).map_or(Symbol::Anything, Symbol::Member));
                }
                (Item::Known(value), ..) if self.terms.operator(item) == Some(VARIABLE) => {
                    symbols.push(Symbol::Foreign(value, 1));
                }
                _ => return Ok(false),
            }
        }
        Ok(true)
    }
}

impl Task {
    /// This task, which takes `way` at its next fork.
    fn taking(&self, way: usize) -> Self {
        Self { goal: self.goal, path: [&self.path[..], &[way]].concat() }
    }
}
